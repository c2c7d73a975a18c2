"""Isentropic air: the linear spring of the frequency domain, and the full law of the time domain."""

from dataclasses import dataclass
from math import expm1, log1p
from typing import TypeVar

from bem.arrays import Real

Volume = TypeVar("Volume", float, Real)

LEAST_VOLUME = 0.1
"""The share of its still volume below which an air space is not squeezed."""


@dataclass(frozen=True)
class Air:
    """The atmosphere: pressure in Pa, density in kg/m³, and the ratio of specific heats."""

    pressure: float = 101325.0
    density: float = 1.225
    gamma: float = 1.4


def air_compliance(volume: Volume, air: Air) -> Volume:
    """How much `volume` m³ of air shrinks under a small pressure, in m³/Pa."""
    return volume / (air.gamma * air.pressure)


@dataclass(frozen=True)
class Gas:
    """The state of the air in one space, from its excess: the volume it would take outside, less the volume it has."""

    volume: float
    air: Air
    linear: bool

    def state(self, excess: float, swept: float) -> tuple[float, float, float]:
        """Gauge pressure and the enthalpy that drives passages, in Pa, and density over the atmosphere's."""
        if self.linear:
            pressure = excess / air_compliance(self.volume, self.air)
            return pressure, pressure, 1.0
        atmosphere, gamma = self.air.pressure, self.air.gamma
        strain = log1p(max(excess / self._volume(swept), -0.999))
        heat = gamma - 1
        enthalpy = gamma * (expm1(heat * strain) / heat if heat else strain)
        return atmosphere * expm1(gamma * strain), atmosphere * enthalpy, 1 + expm1(strain)

    def energy(self, excess: float, swept: float) -> float:
        """The work that the air could do in coming back to the atmosphere's pressure, in J."""
        pressure, enthalpy, density = self.state(excess, swept)
        return pressure * excess / 2 if self.linear else self._volume(swept) * (density * enthalpy - pressure)

    def floods(self, swept: float) -> bool:
        """Whether water that has swept this volume has all but reached the roof."""
        return not self.linear and self._volume(swept) > self.volume - swept

    def _volume(self, swept: float) -> float:
        return max(self.volume - swept, LEAST_VOLUME * self.volume)
