"""Points at which to integrate modes over a mesh of flat panels, and through the volume that it bounds."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from bem.arrays import Boolean, Integer, Real
from bem.mesh.deflections.deflection import Deflection, just_outside
from bem.mesh.panels import Mesh

_CELLS = 2000  # that a hull is divided into at first, each with four points
_MOST_CELLS = 40_000  # beyond which none is halved again
_MOST_HALVINGS = 6
_SMOOTH = 2e-3  # of a mode's peak: a cell whose two rules differ by more has a kink, a jump or a short wave in it
_INSET = 0.01  # of a cell, for its corners: a jump that runs along its side does not trouble it
_RAYS = 600  # cells from which lines are sent through the volume, four from each
_ALONG_RAY = (6, 12, 24, 48, 96)  # Gauss points: the first that gives each mode's mass as the next does
_SAME_MASS = 1e-3
_TRIAL_RAYS = 200

_GAUSS = (1 + np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / np.sqrt(3)) / 2
_UNIT = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])
_CHECKED = np.vstack([_GAUSS, _INSET + (1 - 2 * _INSET) * _UNIT, [[0.5, 0.5]]])
_CORNER_SHARE = 1 / (12 * (1 - 2 * _INSET) ** 2)
_MISS = np.array([*[0.25] * 4, *[-_CORNER_SHARE] * 4, 4 * _CORNER_SHARE - 1])
"""Gauss's rule less one of the corners and the middle. Both are exact for cubics."""


class SurfacePoints(NamedTuple):
    """`points` (n, 3), their vector `areas` into the water, and the `panels` that they are on."""

    points: Real
    areas: Real
    panels: Integer

    @property
    def weights(self) -> Real:
        return np.linalg.norm(self.areas, axis=1)


def _at(cells: Real, places: Real) -> tuple[Real, Real]:
    """Points (cell, place, 3) at `places` ([cell], place, 2) of the unit square, and the vector area per unit of it."""
    u = places[..., :1]
    v = places[..., 1:]
    a, b, c, d = cells.transpose(1, 0, 2)[:, :, None]
    twist = a - b + c - d
    return a + u * (b - a) + v * (d - a) + u * v * twist, np.cross(b - a + v * twist, d - a + u * twist)


def _divided(cells: Real, counts: Integer) -> tuple[Real, Integer]:
    """Each cell in `counts` (cell, u or v) parts, and the cell that each came from."""
    totals = counts.prod(axis=1)
    parents = np.repeat(np.arange(len(cells)), totals)
    places = np.arange(len(parents)) - np.repeat(np.cumsum(totals) - totals, totals)
    starts = np.column_stack(np.divmod(places, counts[parents, 1]))
    return _at(cells[parents], (starts[:, None] + _UNIT) / counts[parents, None])[0], parents


def _even_cells(mesh: Mesh, count: int) -> tuple[Real, Integer]:
    sides = np.linalg.norm(np.roll(mesh.corners, -1, axis=1) - mesh.corners, axis=2)
    lengths = np.maximum(sides[:, :2], sides[:, 2:])
    spacing = max(np.sqrt(mesh.areas.sum() / count), lengths.sum() / (4 * max(count, len(mesh))), 1e-300)
    return _divided(mesh.corners, np.ceil(lengths / spacing).astype(int).clip(1))


def _gauss_points(cells: Real, panels: Integer, size: float) -> SurfacePoints:
    points, areas = (each.reshape(-1, 3) for each in _at(cells, _GAUSS))
    return SurfacePoints(just_outside(points, areas, size), areas / 4, np.repeat(panels, 4))


def size_of(mesh: Mesh) -> float:
    """The longest side of its box, in m."""
    return float(np.ptp(mesh.corners.reshape(-1, 3), axis=0).max()) if len(mesh) else 0.0


def on_surface(mesh: Mesh, modes: Sequence[Deflection] = ()) -> SurfacePoints:
    """Points that lie closer wherever one of the `modes` is not smooth."""
    size = size_of(mesh)
    cells, panels = _even_cells(mesh, _CELLS)
    peaks: Real = np.zeros(len(modes))
    fresh = np.ones(len(cells), dtype=bool)
    for _ in range(_MOST_HALVINGS if modes else 0):
        if not fresh.any():
            break
        rough = fresh.copy()
        rough[fresh], peaks = _rough(just_outside(*_at(cells[fresh], _CHECKED), size), modes, peaks)
        if not 0 < rough.sum() < (_MOST_CELLS - len(cells)) / 3:
            break
        cells, parents = _divided(cells, np.column_stack([1 + rough] * 2))
        panels = panels[parents]
        fresh = rough[parents]
    return _gauss_points(cells, panels, size)


def _rough(points: Real, modes: Sequence[Deflection], peaks: Real) -> tuple[Boolean, Real]:
    """Which cells need halving, given their `_CHECKED` points; and each mode's peak so far."""
    misses = []
    largest = []
    for mode in modes:
        values = np.nan_to_num(mode.unchecked(points))
        misses.append(abs(_MISS @ values).max(axis=1))
        largest.append(abs(values).max())
    peaks = np.maximum(peaks, largest)
    return np.asarray((np.transpose(misses) > _SMOOTH * peaks).any(axis=1)), peaks


def through_volume(solids: Mesh, direction: Real, modes: Sequence[Deflection]) -> tuple[Real, Real]:
    """Points (n, 3) inside a surface and their volumes, on lines along a horizontal unit `direction`.

    The surface may be open on planes that hold that direction. No point is in a moonpool or between two hulls.
    """
    facing = solids.normals @ direction
    exits = solids.select(facing > 1e-9)
    entries = solids.select(facing < -1e-9)
    starts, areas, _ = _gauss_points(*_even_cells(entries, _RAYS), 0.0)
    across = np.array([np.cross(direction, (0, 0, 1)), (0, 0, 1)]).T
    outlines = shapely.convex_hull(shapely.multipoints(exits.corners @ across))
    rays, hit = shapely.STRtree(outlines).query(shapely.points(starts @ across), "intersects")
    distances = np.vecdot(exits.centers[hit] - starts[rays], exits.normals[hit]) / (exits.normals[hit] @ direction)
    lengths = np.full(len(starts), np.inf)
    np.minimum.at(lengths, rays, np.where(distances > 0, distances, np.inf))
    lengths[np.isinf(lengths)] = 0.0

    def along(rays: Integer, count: int) -> tuple[Real, Real]:
        nodes, weights = np.polynomial.legendre.leggauss(count)
        points = starts[rays, None] + np.outer(lengths[rays], (1 + nodes) / 2)[..., None] * direction
        return points.reshape(-1, 3), np.outer(abs(areas[rays] @ direction) * lengths[rays], weights / 2).ravel()

    @cache
    def masses(count: int) -> Real:
        points, volumes = along(np.linspace(0, len(starts) - 1, _TRIAL_RAYS, dtype=int), count)
        return np.array([volumes @ np.nansum(mode.unchecked(points) ** 2, axis=1) for mode in modes])

    enough = (few for few, more in pairwise(_ALONG_RAY) if np.allclose(masses(few), masses(more), _SAME_MASS, 0))
    return along(np.arange(len(starts)), next(enough, _ALONG_RAY[-1]))
