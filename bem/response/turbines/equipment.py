"""What stands round a turbine's rotor: its generator, its valves and its limits."""

from dataclasses import dataclass
from math import inf

from bem.response.turbines.rotor import Generator

VALVE_SPAN = 0.05
"""For each such share of its setting by which the pressure passes it, a relief valve bleeds what the rotor passes at
that setting. So it all but holds the pressure, and yet each pressure has one flux."""


@dataclass(frozen=True)
class Equipment:
    """Speeds are in rad/s, power in W, pressure in Pa and height in m."""

    generator: Generator | None = None
    """The load on a rotor whose speed is free."""
    min_speed: float = 0.0
    max_speed: float = inf
    generator_efficiency: float = 1.0
    rated_power: float = inf
    """The most electric power at any instant. The rest is wasted, and does not turn the rotor faster."""
    relief_pressure: float = inf
    cut_out_height: float = inf
    """The significant wave height above which the chamber is sealed."""
    availability: float = 1.0

    def is_shut(self, height: float) -> bool:
        """Whether it is, in a sea of this significant height. A sea at the cut-out itself, but for rounding, is not."""
        return height > self.cut_out_height * (1 + 1e-3)
