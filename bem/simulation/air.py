"""Air in chambers and ducts, and the simple passages that it leaves by.

Air is isentropic. A passage is driven by its drop in specific enthalpy times the atmosphere's density, which is the
pressure drop to first order, and which makes drop × flux exactly the power that the air gives up.
"""

from dataclasses import dataclass
from math import expm1, hypot, log1p, sqrt

from bem.simulation.machines.interface import Action, Machine, Reading

LEAST_VOLUME = 0.1
"""The share of its still volume below which an air space is not squeezed."""


@dataclass(frozen=True)
class AirSpace:
    """Air at one pressure: over one chamber, over several, or in a duct."""

    name: str
    volume: float
    """In still water, in m³; 0 for incompressible air."""
    chambers: tuple[str, ...] = ()


@dataclass(frozen=True)
class Gas:
    """The state of the air in one space, from its excess: the volume it would take outside, less the volume it has."""

    volume: float
    pressure: float
    gamma: float
    linear: bool

    def state(self, excess: float, swept: float) -> tuple[float, float, float]:
        """Gauge pressure and the enthalpy that drives passages, in Pa, and density over the atmosphere's."""
        if self.linear:
            pressure = self.gamma * self.pressure * excess / self.volume
            return pressure, pressure, 1.0
        strain = log1p(max(excess / self._volume(swept), -0.999))
        heat = self.gamma - 1
        enthalpy = self.gamma * (expm1(heat * strain) / heat if heat else strain)
        return self.pressure * expm1(self.gamma * strain), self.pressure * enthalpy, 1 + expm1(strain)

    def energy(self, excess: float, swept: float) -> float:
        """The work that the air could do in coming back to the atmosphere's pressure, in J."""
        pressure, enthalpy, density = self.state(excess, swept)
        return pressure * excess / 2 if self.linear else self._volume(swept) * (density * enthalpy - pressure)

    def floods(self, swept: float) -> bool:
        """Whether water that has swept this volume has all but reached the roof."""
        return not self.linear and self._volume(swept) > self.volume - swept

    def _volume(self, swept: float) -> float:
        return max(self.volume - swept, LEAST_VOLUME * self.volume)


@dataclass(frozen=True)
class LinearTurbine(Machine):
    """A turbine whose flux is `conductance` (m³/s/Pa) times its pressure drop."""

    conductance: float
    linear = True

    def act(self, now: Reading) -> Action:
        return Action(self.conductance * now.drive, self.conductance * now.drive**2)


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
        resistance, reactance, rest = self.impedance.real, self.impedance.imag, now.drive - now.state[0]
        if reactance >= 0:
            flux, rate = rest / resistance, self.omega * reactance / resistance * rest
        else:
            flux, rate = now.state[0] / resistance, -self.omega * resistance / reactance * rest
        return Action(flux, resistance * flux**2, rates=(rate,))

    def stored(self, now: Reading) -> float:
        resistance, reactance = self.impedance.real, self.impedance.imag
        return now.state[0] ** 2 / (2 * self.omega) * (1 / reactance if reactance > 0 else -reactance / resistance**2)


@dataclass(frozen=True)
class Orifice(Machine):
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
