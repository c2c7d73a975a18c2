"""The sea before an endless wall, with nothing in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
import xarray as xr

from bem.arrays import Boolean, Complex, Real
from bem.breakwater.exterior.halfplane import HalfPlane
from bem.breakwater.exterior.plan.outline import TOUCH
from bem.breakwater.exterior.protocol import Outside, Ports, Span, bare_statics, covering, vertical_walls
from bem.breakwater.opening import Opening
from bem.mesh import Mesh
from bem.waves.depth_modes import DepthModes
from bem.waves.water import Water


def stretch_of_wall(spans: Sequence[Span], depth: float) -> Mesh:
    """Enough of the endless wall to draw around `spans` of y."""
    ends = [*np.ravel(spans)] or [0.0]
    first, last = 1j * np.array([[min(ends) - 2 * depth], [max(ends) + 2 * depth]])
    return vertical_walls(first, last, np.array([-depth, 0.0]))


@dataclass(frozen=True)
class EndlessWall:
    """The wall x = 0, which is an image."""

    radius = inf

    def statics(self, water: Water, directions: Real, spans: Sequence[Span]) -> xr.Dataset:
        return bare_statics(water, directions, stretch_of_wall(spans, water.depth))

    def berths(self, opening: Opening, reach: float) -> list[Span]:
        return [(-inf, inf)]

    def wet(self, points: Real) -> Boolean:
        return points[:, 0] > -TOUCH

    def solve(
        self, half_plane: HalfPlane, directions: Real, spans: Sequence[Span], openings: Sequence[Opening]
    ) -> Outside:
        modes = half_plane.modes
        if not modes.has_waves:
            return Outside([], np.zeros((0, len(directions)), complex))
        face = covering(spans, 1.5 / modes.k, order=6)
        ambient = _standing(modes, directions, face.nodes.real, face.nodes.imag)
        return _Reflection([Ports(face, half_plane.wave_share)], ambient, modes, directions)


def _standing(modes: DepthModes, directions: Real, x: Real, y: Real) -> Complex:
    """(point, direction): the propagating mode of incident waves and their reflections."""
    across, along = modes.k * np.cos(directions), modes.k * np.sin(directions)
    return 2 * modes.incident * np.cos(np.outer(x, across)) * np.exp(1j * np.outer(y, along))


@dataclass(frozen=True, eq=False)
class _Reflection(Outside):
    modes: DepthModes
    directions: Real

    def potential(self, points: Real, amounts: Complex) -> tuple[Complex, Real]:
        waves = _standing(self.modes, self.directions, points[:, 0], points[:, 1]) * self.modes.wave(points[:, 2:])[0]
        return waves @ amounts[: len(self.directions)], np.ones(len(points))

    def far_field(self, angles: Real, amounts: Complex) -> Complex:
        """Of the openings alone: the wall's own reflection is a plane wave. There is none behind the wall."""
        phases = np.exp(-1j * self.modes.k * np.outer(np.sin(angles), self.ports[0].face.nodes.imag))
        in_front = np.cos(angles)[:, None] > -1e-6
        return -0.5j * self.modes.surface * (in_front * phases) @ amounts[len(self.directions) :]
