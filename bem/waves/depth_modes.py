"""The depth modes of water with a flat bed."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, pi, sqrt, tanh

import numpy as np

from bem.arrays import Complex, Real
from bem.waves.water import Water, vertical_profile


@dataclass(frozen=True)
class DepthModes:
    """Functions of z, orthonormal over the depth: one that propagates, and `count` that decay. ω may be infinite."""

    water: Water
    omega: float
    count: int

    @property
    def has_waves(self) -> bool:
        return 0 < self.omega < inf

    @cached_property
    def k(self) -> float:
        """The wavenumber, in 1/m."""
        return float(self.water.wavenumber(self.omega))

    @cached_property
    def rates(self) -> Real:
        """Decay rates in 1/m: the roots of rate·tan(rate·depth) = -ω²/g."""
        target = self.omega**2 / self.water.gravity * self.water.depth
        whole = pi * np.arange(1, self.count + 1)
        roots = whole - np.arctan2(target, whole)
        for _ in range(4 if self.has_waves else 0):
            roots -= (roots + np.arctan2(target, roots) - whole) / (1 - target / (roots**2 + target**2))
        return roots / self.water.depth

    @cached_property
    def surface(self) -> float:
        """The propagating mode's value at z = 0."""
        depth, slope = self.water.depth, tanh(self.k * self.water.depth)
        return sqrt(2 / (depth * (1 - slope**2) + slope / self.k))

    @property
    def incident(self) -> complex:
        """How much of the propagating mode is in the potential of a wave of unit amplitude."""
        return -1j * self.water.gravity / (self.omega * self.surface)

    def phases(self, points: Complex, directions: Real) -> Complex:
        """(point, direction): the phase factor at points x + iy of waves that travel toward `directions`."""
        return np.exp(1j * np.outer(points, self.k * np.exp(-1j * directions)).real)

    def wave(self, z: Real) -> tuple[Real, Real]:
        """The propagating mode, and its integral from the seabed."""
        profile, slope = vertical_profile(self.k, self.water.depth, z)
        return self.surface * profile, self.surface * slope / self.k**2

    def decaying(self, z: Real, count: int | None = None) -> Real:
        """(mode, z): the first `count` decaying modes."""
        return self._scales[:count, None] * np.cos(np.outer(self.rates[:count], z + self.water.depth))

    def decaying_integrals(self, z: Real, count: int | None = None) -> Real:
        """(mode, z): their integrals from the seabed."""
        return (self._scales / self.rates)[:count, None] * np.sin(np.outer(self.rates[:count], z + self.water.depth))

    @cached_property
    def _scales(self) -> Real:
        return 1 / np.sqrt(self.water.depth / 2 + np.sin(2 * self.rates * self.water.depth) / (4 * self.rates))
