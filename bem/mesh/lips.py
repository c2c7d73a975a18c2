"""How far enclosed water can fall before its air escapes, and the narrowest section that the water passes.

Air that is pushed down into the water follows the hull. So it escapes by the highest way along the hull from its own
waterline to any other: under a tube's rim, a duct's roof or the wall to the next chamber, or through a hole.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bem.arrays import Boolean, Integer, Real
from bem.mesh.clip import ROUNDING
from bem.mesh.panels import Mesh
from bem.mesh.plane import covered
from bem.mesh.repair.edges import Edges, groups, welded
from bem.mesh.repair.sides import Sides

_ON_SHORE = 1e-3  # of the waterline's usual edge: how far from a chamber's water surface rounding may leave its shore
_MOST_LEVELS = 100  # at which sections are cut. A bore with nodes at more levels than this is smooth between them
_UPRIGHT = 1e-6  # the vertical part of the normal of a wall that leaves the section as it is


class Lip(NamedTuple):
    """The lip's `draft` in m, and the `area` in m² of the narrowest section on the way to it."""

    draft: float
    area: float


class _Joins(NamedTuple):
    """Pairs of panels that meet, and the z of the highest point at which they do."""

    first: Integer
    second: Integer
    tops: Real


def lips(hull: Mesh, surfaces: Sequence[Mesh], depth: float) -> list[Lip]:
    """The lip of each of the water `surfaces` that `hull` encloses, in water of that `depth`.

    The area is the least horizontal section above the lip, or the gap from there down to the seabed if that is less.
    """
    if not surfaces:
        return []
    sides = Sides.of(hull, depth)
    if sides is None:
        edges = Edges.of(welded(hull)[0])
        joins = _joins(edges)
    else:
        edges = Edges.of(sides.mesh)
        joins = _Joins(sides.first, sides.second, sides.tops)
    rounding = ROUNDING * float(np.ptp(hull.vertices[:, 2]))
    waterline = np.flatnonzero(edges.on_level(0.0, rounding))
    middles = edges.ends[waterline, :, :2].mean(axis=1)
    margin = _ON_SHORE * float(np.median(edges.lengths[waterline]))
    if sides is not None:
        # The two sides of a thin wall share a waterline, and are told apart by the water that they face.
        facing = edges.mesh.normals[edges.panel[waterline], :2]
        middles += 3 * margin * facing / np.linalg.norm(facing, axis=1, keepdims=True)
    found = []
    for surface in surfaces:
        shore = edges.panel[waterline[covered(surface.corners[..., :2], middles, margin)]]
        level, walls = _escape(edges, joins, shore, edges.panel[waterline])
        found.append(Lip(-level, _narrowest(edges.mesh.select(walls), level + rounding, rounding, depth + level)))
    return found


def _joins(edges: Edges) -> _Joins:
    """Along shared edges, and along seams."""
    order = np.argsort(edges.line, kind="stable")
    shared = np.diff(edges.line[order]) == 0
    along, beside, _ = edges.free_seams
    one = np.r_[order[:-1][shared], along]
    other = np.r_[order[1:][shared], beside]
    tops = edges.ends[..., 2].max(axis=1)
    return _Joins(edges.panel[one], edges.panel[other], np.minimum(tops[one], tops[other]))


def _escape(edges: Edges, joins: _Joins, shore: Integer, waterline: Integer) -> tuple[float, Boolean]:
    """The z at which air passes from the panels of `shore` to others of the `waterline`, and those it touches first."""

    def reached(level: float) -> Boolean:
        passable = joins.tops >= level
        labels = groups(len(edges.mesh), joins.first[passable], joins.second[passable])
        return np.isin(labels, labels[shore])

    levels = np.unique(joins.tops)[::-1]
    elsewhere = waterline[~reached(levels[0])[waterline]]
    index = bisect_left(levels, True, key=lambda level: bool(reached(level)[elsewhere].any()))
    walls = reached(levels[max(index - 1, 0)])
    # Walls whose two faces do not meet, across a gap in the mesh, end where their panels do.
    level = levels[index] if index < len(levels) else edges.mesh.corners[walls, :, 2].min()
    return float(level), walls


def _narrowest(walls: Mesh, lowest: float, rounding: float, gap: float) -> float:
    """The least section in m² within `walls` above z = `lowest`, or round their foot, which is `gap` m off the bed."""
    corners = walls.corners - np.append(walls.vertices[:, :2].mean(axis=0), 0.0)
    bends = np.unique(np.round(corners[np.abs(walls.normals[:, 2]) > _UPRIGHT, :, 2] / rounding)) * rounding
    bends = bends[:: 1 + len(bends) // _MOST_LEVELS]
    levels = np.r_[bends - rounding, bends + rounding]
    levels = np.r_[lowest, -rounding, levels[(levels > lowest) & (levels < -rounding)]]
    areas, perimeters = np.transpose([_section(corners, level) for level in levels])
    return float(min(areas.min(), perimeters[0] * gap if gap > rounding else np.inf))


def _section(corners: Real, level: float) -> tuple[float, float]:
    """The area and the perimeter of the loops in which z = `level` cuts panels (panel, 4, 3)."""
    above = corners[..., 2] > level
    cut = above.any(axis=1) & ~above.all(axis=1)
    starts = corners[cut]
    ends = np.roll(starts, -1, axis=1)
    rise = np.roll(above[cut], -1, axis=1).astype(int) - above[cut]

    def crossings(sense: int) -> Real:
        start = starts[rise == sense]
        along = ends[rise == sense] - start
        return (start + along * (level - start[:, 2:]) / along[:, 2:])[:, :2]

    up = crossings(1)
    down = crossings(-1)
    area = abs(up[:, 0] @ down[:, 1] - up[:, 1] @ down[:, 0]) / 2
    return float(area), float(np.linalg.norm(up - down, axis=1).sum())
