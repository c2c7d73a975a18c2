"""The ball-screw generator of Mizutani, Matsuoka, Tsuchiya and Ohmata, and their closed-form wave forces.

A screw turns a flywheel and a generator through a one-way clutch while its stroke grows. Two of them, one at each end
of a float, make the paper's double converter and its four clutch states.
"""

from dataclasses import dataclass
from math import exp, pi

import numpy as np

from bem.arrays import Complex, Real
from bem.simulation.machines.interface import Action, Machine, Reading
from bem.waves.water import Water

FREE, ENGAGED = 0, 1
BACKLASH = 1e-6
"""By how much, in rad/s, the screw must outrun the flywheel to engage: at the moment of release they are equal."""
CREEP = 1e-2
"""The speed, in rad/s, below which friction fades, so that it stops the flywheel and never turns it backward."""


@dataclass(frozen=True)
class BallScrew(Machine):
    """Its state is the flywheel's speed while the clutch is free."""

    lead: float
    """Stroke per turn, in m."""
    flywheel: float
    """Inertia, in kg m²."""
    braking: float
    """The generator's torque per unit speed, in N m s/rad."""
    friction: float = 0.0
    """A constant torque that is lost, in N m."""
    signals = {"flywheel_speed": "rad/s", "engaged": "1"}  # noqa: RUF012

    @property
    def gear(self) -> float:
        """In rad/m."""
        return 2 * pi / self.lead

    def _speed(self, now: Reading) -> float:
        return self.gear * now.drive if now.mode == ENGAGED else now.state[0]

    def start(self) -> tuple[float]:
        return (0.0,)

    def act(self, now: Reading) -> Action:
        speed = self._speed(now)
        generator, friction = self.braking * speed, self.friction * min(speed / CREEP, 1.0)
        torque = generator + friction
        load, rate = (self.gear * torque, 0.0) if now.mode == ENGAGED else (0.0, -torque / self.flywheel)
        return Action(load, generator * speed, friction * speed, (rate,), (speed, now.mode))

    def stored(self, now: Reading) -> float:
        return self.flywheel * self._speed(now) ** 2 / 2

    def inertia(self, mode: int) -> float:
        return self.gear**2 * self.flywheel if mode == ENGAGED else 0.0

    def margin(self, now: Reading, load: float) -> float:
        return load if now.mode == ENGAGED else now.state[0] + BACKLASH - self.gear * now.drive

    def switch(self, now: Reading) -> tuple[int, tuple[float]]:
        return (FREE if now.mode == ENGAGED else ENGAGED), (self._speed(now),)


@dataclass(frozen=True)
class ClosedForm:
    """The paper's equations 1 to 3 for one dof: each body alone, in deep water, and in the wave's phase at x = 0."""

    waterplane: float
    """Its area in m², or for pitch its second moment in m⁴."""
    added_volume: float
    """Added mass over the water's density."""
    radiating: float
    """Damping over ρπ²g²/ω³."""
    draft: float
    pitch: bool = False

    @classmethod
    def cylinder(cls, radius: float, draft: float, added_mass: float, wave_ratio: float) -> "ClosedForm":
        """Heave, with the paper's coefficients C₁ and A₁."""
        return cls(pi * radius**2, 4 / 3 * added_mass * pi * radius**3, radius * wave_ratio / 4, draft)

    @classmethod
    def box(
        cls, length: float, width: float, draft: float, added_mass: float, wave_ratio: float, pitch: bool
    ) -> "ClosedForm":
        """Heave or pitch, with the paper's coefficients C₂ and A₂. The waves travel along its `length`."""
        strips = length**3 / 12 if pitch else length
        return cls(width * strips, added_mass * pi * width**2 * strips / 8, strips * wave_ratio**2 / 8, draft, pitch)


def closed_form_forces(dofs: list[ClosedForm], water: Water, omega: float) -> tuple[Real, Real, Real, Complex]:
    """Diagonal added mass, damping and stiffness, and the excitation per unit amplitude of a wave toward +x."""
    rho, g, k = water.density, water.gravity, omega**2 / water.gravity
    stiffness = np.array([rho * g * each.waterplane for each in dofs])
    # Positive pitch lowers the end at +x, so it follows minus the wave's slope.
    waves = np.array([(1 + exp(-k * each.draft)) * (-1j * k if each.pitch else 1) for each in dofs])
    added_mass = np.diag([rho * each.added_volume for each in dofs])
    damping = np.diag([rho * pi**2 * g**2 / omega**3 * each.radiating for each in dofs])
    return added_mass, damping, np.diag(stiffness), stiffness * waves
