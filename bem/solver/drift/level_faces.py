"""Patches that tile a level face of a control volume, up to the curves along which a hull passes through it.

Points are complex numbers x + iy. A curve is its points at a patch's `KNOTS`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from bem.arrays import Boolean, Complex, Integer, Real
from bem.mesh.delaunay import cross, subtended
from bem.mesh.patches.surface import KNOTS, blending
from bem.mesh.plane import as_points
from bem.mesh.repair.edges import groups

_SAME = 1e-5  # of the face's size: ends of curves that are closer are one point
_SLIVER = 1e-4  # a triangle narrower than this share of its length carries no flux, and would magnify rounding
_SQUEEZED = 0.3  # a curved side may leave this share of a tile's area to any part of it
_FLATTEST = np.sin(np.radians(25))  # of a corner of the quadrilateral that two triangles are joined into
# Across a triangle with a wider angle, a polynomial's slope magnifies its error. So many rounds of points mend those.
_WIDEST, _MENDING_ROUNDS = np.radians(130), 12
_ROOM = 0.4  # of a tile
_MOST_ROUNDS, _MOST_PIECES = 50, 200  # the second for each curve
_RAY = np.exp(0.7j)  # away from both planes of symmetry, and along no side
_SLOPES = blending(KNOTS)[1]


class UnfitError(Exception):
    """Why no control surface fits a hull, and what to do."""


class Tiles(NamedTuple):
    """`nets` (tile, knot, knot), facing up.

    `on_hull` (tile, u or v, 0 or 1) marks the sides along a hull. `seeds` lie well inside each tile's piece of water.
    """

    nets: Complex
    on_hull: Boolean
    seeds: Complex


class _Curves(NamedTuple):
    points: Complex
    of_hull: Boolean
    solid: Boolean

    def cut(self, places: Real) -> "_Curves":
        """Each in two at its share in `places`, or whole if that is 0."""
        chosen = places > 0
        at = places[chosen, None]
        pieces = [
            np.einsum("ckj,cj->ck", blending(knots)[0], self.points[chosen])
            for knots in (at * KNOTS, at + (1 - at) * KNOTS)
        ]
        marks = (np.concatenate([each[~chosen], each[chosen], each[chosen]]) for each in self[1:])
        return _Curves(np.concatenate([self.points[~chosen], *pieces]), *marks)


def _straight(start: Complex, end: Complex) -> Complex:
    return start[..., None] + KNOTS * (end - start)[..., None]


def borders(plan: shapely.Geometry) -> Complex:
    """The sides (side, 2) of a plan, which is on their left."""
    parts = shapely.get_parts(shapely.orient_polygons(plan))
    rings = [shapely.get_coordinates(ring) @ [1, 1j] for ring in shapely.get_rings(parts)]
    return np.concatenate([np.empty((0, 2)), *(np.column_stack([ring[:-1], ring[1:]]) for ring in rings)])


def tiles_of(plan: shapely.Geometry, on_planes: Boolean, hull: Complex, thin: Boolean, size: float) -> Tiles:
    """Of the water in a plan, outside the curves of a `hull`, of which some may be `thin` walls.

    Those of the plan's `borders` that are `on_planes` of symmetry cut the hull, and leave its curves open. Tiles
    are at most about `size` m long.
    """
    sides = borders(plan)
    rounding = _SAME * abs(sides - sides.mean()).max()
    counts = np.ceil(abs(sides[:, 1] - sides[:, 0]) / size).clip(1).astype(int)
    marks = [np.linspace(start, end, count + 1) for (start, end), count in zip(sides, counts, strict=True)]
    sides = np.concatenate([np.column_stack([each[:-1], each[1:]]) for each in marks])
    on_planes = np.repeat(on_planes, counts)
    walls = _straight(*sides[~on_planes].T)
    of_hull = np.arange(len(hull) + len(walls)) < len(hull)
    curves = _Curves(np.concatenate([hull, walls]), of_hull, np.pad(~thin, (0, len(walls))))
    lattice = _lattice(plan, size)
    others = np.append(sides[:, 0], lattice[~_enclosed(lattice, hull[~thin][:, [0, -1]])])
    others = others[_clear(others, hull, size) | np.isin(others, borders(plan))]
    mending = _MENDING_ROUNDS
    most_curves = _MOST_PIECES * len(curves.points)
    for _ in range(_MOST_ROUNDS):
        points, numbers = _welded(np.append(curves.points[:, [0, -1]], others), rounding)
        ends = numbers[: 2 * len(curves.points)].reshape(-1, 2)
        triangles = _sound(points, Delaunay(as_points(points - points.mean())).simplices)
        # A curve that is not yet a side of the triangles is halved, and so is one that bulges across its tile.
        cuts = 0.5 * ((_find(ends, _sides(triangles).reshape(-1, 2)) < 0) & (ends[:, 0] != ends[:, 1]))
        if not cuts.any():
            middles = points[triangles].mean(axis=1)
            wet = shapely.contains_xy(plan, as_points(middles)) & ~_enclosed(middles, points[ends[curves.solid]])
            bases, feet = _feet_of_wide_angles(points, triangles[wet])
            if mending and len(feet):
                mending -= 1
                along = _find(bases, ends)
                start, end = points[ends[along[along >= 0]]].T
                cuts[along[along >= 0]] = abs(feet[along >= 0] - start) / abs(end - start)
                others = np.append(others, feet[along < 0])
            else:
                tiles, along, squeezed = _tiles(points, triangles[wet], ends, curves.points, curves.of_hull)
                if not squeezed.any():
                    return tiles
                # Two curves that run on smoothly leave no angle for a tile between them, however short they are.
                cornered = squeezed & (np.count_nonzero(tiles.on_hull, axis=(1, 2)) > 1)
                others = np.append(others, tiles.nets[cornered].mean(axis=(1, 2)))
                bulging = along[squeezed & ~cornered]
                cuts[bulging[bulging >= 0]] = 0.5
        curves = curves.cut(cuts)
        if len(curves.points) > most_curves:
            break
    place = np.round(as_points(curves.points[-1:, 0])[0], 3).tolist()
    raise UnfitError(f"near x, y = {place} its waterline or its foot crosses or touches itself. Look at the mesh there")


def _lattice(plan: shapely.Geometry, size: float) -> Complex:
    """Points well inside a plan, in rows at most `size` apart, between which the tiles are square."""
    low, high = np.reshape(plan.bounds, (2, 2))
    counts = np.ceil((high - low) / size).astype(int)
    x, y = (np.linspace(*each[:2], each[2] + 1)[1:-1] for each in zip(low, high, counts, strict=True))
    points = np.add.outer(x, 1j * y).ravel()
    if not len(points):
        return points
    return points[shapely.contains_xy(plan.buffer(-_ROOM * size), as_points(points))]


def _clear(points: Complex, curves: Complex, size: float) -> Boolean:
    """Which points leave room for tiles of that `size` between themselves and the curves."""
    return KDTree(as_points(curves.ravel())).query(as_points(points))[0] >= _ROOM * size


def _welded(ends: Complex, rounding: float) -> tuple[Complex, Integer]:
    """The distinct points, and which of them each end is."""
    pairs = KDTree(as_points(ends.ravel())).query_pairs(rounding, output_type="ndarray")
    labels = groups(ends.size, *pairs.T)
    return ends.ravel()[np.unique(labels, return_index=True)[1]], labels.reshape(ends.shape)


def _sound(points: Complex, triangles: Integer) -> Integer:
    """The triangles that have a width, anticlockwise."""
    sides = points[np.roll(triangles, -1, axis=1)] - points[triangles]
    areas = cross(sides[:, 0], sides[:, 1])
    anticlockwise = np.where(areas[:, None] > 0, triangles, triangles[:, ::-1])
    lengths = np.sort(abs(sides), axis=1)
    return anticlockwise[abs(areas) > _SLIVER * lengths[:, 0] * lengths[:, 2]]


def _feet_of_wide_angles(points: Complex, triangles: Integer) -> tuple[Integer, Complex]:
    """For each angle that is too wide: the side that faces it, and the nearest point of that."""
    bases = _sides(triangles)
    apexes = points[np.roll(triangles, 1, axis=1)]
    start, end = np.moveaxis(points[bases], 2, 0)
    wide = subtended(start, end, apexes) > _WIDEST
    return bases[wide], (start + (end - start) * ((apexes - start) / (end - start)).real)[wide]


def _sides(polygons: Integer) -> Integer:
    """(polygon, side, start or end)."""
    return np.stack([polygons, np.roll(polygons, -1, axis=1)], axis=2)


def _find(wanted: Integer, among: Integer) -> Integer:
    """Where each pair of points (..., 2) is among other pairs, in either order; -1 if it is not."""
    keys, known = (pairs.min(axis=-1).astype(np.int64) << 32 | pairs.max(axis=-1) for pairs in (wanted, among))
    order = np.append(-1, np.argsort(known, kind="stable"))
    last = order[np.searchsorted(known[order[1:]], keys, side="right")]
    return np.where(np.append(known, -1)[last] == keys, last, -1)


def _enclosed(points: Complex, chords: Complex) -> Boolean:
    """Whether a ray from each point crosses an odd number of the `chords` (chord, 2)."""
    points = points / _RAY
    order = np.argsort(points.imag)
    crossings = np.zeros(len(points), dtype=int)
    for start, end in chords / _RAY:
        low, high = np.searchsorted(points.imag, sorted([start.imag, end.imag]), sorter=order)
        level = order[low:high]
        crossings[level] += cross(start - points[level], end - points[level]) * (end - start).imag > 0
    return crossings % 2 == 1


def _neighbours(triangles: Integer, ends: Integer) -> list[tuple[int, int]]:
    """Pairs of sides that are one edge, with no curve along it. Side 3t + i starts at corner i of triangle t."""
    sides = _sides(triangles).reshape(-1, 2)
    twins = _find(sides, sides)
    inner = (twins != np.arange(len(sides))) & (_find(sides, ends) < 0)
    return list(zip(np.flatnonzero(inner).tolist(), twins[inner].tolist(), strict=True))


def _quadrilaterals(points: Complex, triangles: Integer, pairs: Sequence[tuple[int, int]]) -> tuple[Integer, Integer]:
    """Corners (tile, 4), and a triangle of each. One that is joined to no other has its apex twice, at the end."""
    lengths = abs(np.diff(points[_sides(triangles)], axis=2)).ravel()
    free = np.ones(len(triangles), dtype=bool)
    corners = []
    owners = []
    for one, other in sorted(pairs, key=lambda pair: -lengths[pair[0]]):
        quad = [triangles[side // 3, (side + step) % 3] for side in (one, other) for step in (1, 2)]
        sides = np.roll(points[quad], -1) - points[quad]
        turns = cross(sides, np.roll(sides, -1)) / abs(sides * np.roll(sides, -1))
        if free[one // 3] and free[other // 3] and turns.min() > _FLATTEST:
            free[[one // 3, other // 3]] = False
            corners.append(quad)
            owners.append(one // 3)
    for triangle in np.flatnonzero(free).tolist():
        base = lengths[3 * triangle : 3 * triangle + 3].argmin()
        corners.append(triangles[triangle, (base + np.array([0, 1, 2, 2])) % 3].tolist())
        owners.append(triangle)
    return np.array(corners, dtype=int).reshape(-1, 4), np.array(owners, dtype=int)


def _tiles(
    points: Complex, triangles: Integer, ends: Integer, curves: Complex, of_hull: Boolean
) -> tuple[Tiles, Integer, Boolean]:
    """The tiles on some triangles, the hull's curve along each of their sides or -1, and which tiles those squeeze."""
    pairs = _neighbours(triangles, ends)
    corners, owners = _quadrilaterals(points, triangles, pairs)
    sides = _sides(corners)
    along = np.where(sides[..., 0] == sides[..., 1], -1, _find(sides, ends))
    curved = along >= 0
    straight = _straight(points[sides[..., 0]], points[sides[..., 1]])
    lines = straight.copy()
    forward = ends[along[curved], :1] == sides[curved][:, :1]
    lines[curved] = np.where(forward, curves[along[curved]], curves[along[curved], ::-1])
    nets = _coons(lines)
    flat = _jacobians(_coons(straight))
    squeezed = (_jacobians(nets) < _SQUEEZED * flat).any(axis=(1, 2))
    on_hull = np.zeros(along.shape, dtype=bool)
    on_hull[curved] = of_hull[along[curved]]
    tiles = Tiles(nets, on_hull[:, [[3, 1], [0, 2]]], _seeds(points[triangles], pairs)[owners])
    return tiles, np.where(on_hull, along, -1), squeezed & np.any(on_hull, axis=1)


def _coons(sides: Complex) -> Complex:
    """Coons's patches within sides (tile, 4, knot) that run anticlockwise."""
    u = KNOTS[:, None]
    v = KNOTS
    low = sides[:, 0, :, None]
    high = sides[:, 2, ::-1, None]
    left = sides[:, 3, None, ::-1]
    right = sides[:, 1, None, :]
    ruled = low + v * (high - low)
    return ruled + (1 - u) * (left - ruled[:, :1]) + u * (right - ruled[:, -1:])


def _jacobians(nets: Complex) -> Real:
    """At every knot but those where a triangle has its apex."""
    return cross(_SLOPES @ nets, nets @ _SLOPES.T)[..., :-1]


def _seeds(triangles: Complex, pairs: Sequence[tuple[int, int]]) -> Complex:
    """For each triangle (triangle, 3), the middle of the widest one that it is joined to by water."""
    links = np.reshape(pairs, (-1, 2)).T.astype(int) // 3
    pieces = groups(len(triangles), *links)
    sides = np.roll(triangles, -1, axis=1) - triangles
    widths = cross(sides[:, 0], sides[:, 1]) / abs(sides).max(axis=1)
    widest = {piece: triangle for triangle, piece in zip(widths.argsort(), pieces[widths.argsort()], strict=True)}
    return triangles[[widest[piece] for piece in pieces]].mean(axis=1)
