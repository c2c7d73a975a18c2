"""The simple PTOs in the time domain, and valves.

Air is isentropic. A passage is driven by its drop in specific enthalpy times the atmosphere's density, which is the
pressure drop to first order, and which makes drop × flux exactly the power that the air gives up.
"""

from dataclasses import dataclass
from math import hypot, sqrt

from bem.response.device.laws import Law, Orifice
from bem.simulation.machines.interface import Action, Machine, Reading


@dataclass(frozen=True)
class LinearLoad(Machine):
    """A damper and a spring on a stroke, in SI units. In an air passage it is a turbine, of conductance `damping`."""

    damping: float
    stiffness: float = 0.0
    linear = True

    def act(self, now: Reading) -> Action:
        return Action(self.damping * now.drive + self.stiffness * now.stroke, self.damping * now.drive**2)

    def stored(self, now: Reading) -> float:
        return self.stiffness * now.stroke**2 / 2


@dataclass(frozen=True)
class QuadraticLoss(Machine):
    """Drag on a stroke, or the loss at an opening: its load is coefficient·drive·|drive|, and its power is wasted."""

    coefficient: float

    def act(self, now: Reading) -> Action:
        load = self.coefficient * now.drive * abs(now.drive)
        return Action(load, loss=load * now.drive)


@dataclass(frozen=True)
class TunedTurbine(Machine):
    """A linear turbine of `impedance` (Pa s/m³) at `omega`, by a spring or a mass in series with its resistance.

    Its state is the drop that the spring holds, or else the drop across the resistance, in Pa.
    """

    impedance: complex
    omega: float
    linear = True

    def start(self) -> tuple[float]:
        return (0.0,)

    def act(self, now: Reading) -> Action:
        resistance = self.impedance.real
        reactance = self.impedance.imag
        rest = now.drive - now.state[0]
        if reactance >= 0:
            flux = rest / resistance
            rate = self.omega * reactance / resistance * rest
        else:
            flux = now.state[0] / resistance
            rate = -self.omega * resistance / reactance * rest
        return Action(flux, resistance * flux**2, rates=(rate,))

    def stored(self, now: Reading) -> float:
        resistance, reactance = self.impedance.real, self.impedance.imag
        return now.state[0] ** 2 / (2 * self.omega) * (1 / reactance if reactance > 0 else -reactance / resistance**2)


@dataclass(frozen=True)
class OrificeFlow(Machine):
    """An orifice, whose flux is factor·√drop times the density upstream. Its power counts as useful, as a turbine's."""

    factor: float
    """In m³/s/√Pa."""
    laminar: float
    """The drop, in Pa, below which the flux turns linear: the square root's infinite slope would stall a solver."""

    def act(self, now: Reading) -> Action:
        flux = now.density * self.factor * now.drive / sqrt(hypot(now.drive, self.laminar))
        return Action(flux, flux * now.drive)


@dataclass(frozen=True)
class Valve(Machine):
    """A one-way orifice that sees only the drop above `opening` Pa, the head of a water valve's seal."""

    factor: float
    """When fully open, in m³/s/√Pa."""
    half_open: float
    """The further drop, in Pa, at which half of its area is open."""
    opening: float = 0.0

    def act(self, now: Reading) -> Action:
        excess = max(now.drive - self.opening, 0.0)
        flux = now.density * self.factor * sqrt(excess) * excess / (excess + self.half_open)
        return Action(flux, loss=flux * now.drive)


@dataclass(frozen=True)
class Rectifier:
    """Valves on some chambers or plenums, which feed two ducts of `duct_volume` m³, each with a `pto`."""

    name: str
    chambers: tuple[str, ...]
    valve: Orifice
    opening_pressure: float
    duct_volume: float
    pto: Law

    @property
    def ducts(self) -> tuple[str, str]:
        return f"{self.name} high", f"{self.name} low"
