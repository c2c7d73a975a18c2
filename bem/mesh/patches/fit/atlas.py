"""Cutting smooth regions until each piece has a level set, and can be seen whole from one side."""

from collections.abc import Iterator

import numpy as np

from bem.arrays import Integer, Real
from bem.mesh.patches.fit.charts import APEX_SLOPE, MeshChart, Smoothing
from bem.mesh.patches.fit.cutting_planes import halving_the_turn, simplest
from bem.mesh.patches.surface import unit

_STEEPEST = 0.53  # the cosine between a chart's normals and its axis. An eighth of a sphere has 0.577
_FLATS_PER_DEGREE = 4  # with fewer facets, a surface of degree 3 or 4 would follow each one
_FEWEST_FLATS = 6  # a piece with fewer, that no quadric fits, is left as it is
_DEEPEST = 14  # cuts, one within another
_MOST_KINKS = 12  # in the outlines of wide faces. More mark a staircase of facets, not a line of the design
_KINK = 0.5  # radians
_ROUND_AN_APEX = 2.1  # radians: the most that one patch's corner may have


def axis_of(chart: MeshChart) -> tuple[Real, float]:
    """A direction that a chart faces, and the least cosine between that and its normals."""
    normals = chart.normals[chart.areas > 1e-6 * chart.areas.max()]
    middle = chart.areas @ chart.normals / chart.areas.sum()
    if (normals @ unit(middle)).min() < _STEEPEST < np.linalg.norm(middle):
        for step in range(3, 40):  # toward the centre of the least ball round the normals
            middle = middle + (normals[(normals @ middle).argmin()] - middle) / step
    return unit(middle), float((normals @ unit(middle)).min())


def charted(smoothing: Smoothing, mirrors: dict[int, float], rounding: float) -> list[MeshChart]:
    """Charts with surfaces, on the positive side of the `mirrors`. A quadric is fitted while its region is whole."""
    mesh = smoothing.joints.mesh
    regions = MeshChart(mesh.corners, np.arange(len(mesh))).parts(smoothing.joints.regions(smoothing.smooth))
    regions = [each for each in regions if all(each.corners[..., axis].max() > at for axis, at in mirrors.items())]
    charts = [chart for region in regions for chart in _quadrics(region, smoothing)]
    for axis, level in mirrors.items():
        halves = [chart.halves(np.eye(3)[axis], level, rounding)[1] for chart in charts]
        charts = [part for half in halves for part in smoothing.connected(half)]
    return [piece for chart in charts for piece in _described(chart, smoothing)]


def _quadrics(chart: MeshChart, smoothing: Smoothing) -> list[MeshChart]:
    """A region with its plane or quadric; or its parts, each with its own if it has one."""
    if fitted := smoothing.fit(chart, 1) or smoothing.fit(chart, 2):
        return [fitted]
    joints = smoothing.joints
    within = np.isin(joints.sides, chart.panels).all(axis=0) & smoothing.smooth
    parting = joints.parting(within, joints.uneven)
    wide = joints.regions(within & ~parting)[np.choose(joints.widths.argmax(axis=0), joints.sides)]
    parting[parting] = _kinks(joints.ends[parting], wide[parting]) <= _MOST_KINKS
    if not parting.any():
        return [chart]
    parts = chart.parts(joints.regions(within & ~parting)[chart.panels])
    return [smoothing.fit(part, 1) or smoothing.fit(part, 2) or part for part in parts]


def _kinks(ends: Real, outlines: Integer) -> Integer:
    """For each edge (edge, 2, 3), how many times the outline that it is part of has a kink."""
    places = np.column_stack([ends.reshape(-1, 3), np.repeat(outlines, 2)])
    _, first, nodes = np.unique(places, axis=0, return_index=True, return_inverse=True)
    nodes = nodes.ravel()
    away = unit(ends[:, ::-1] - ends).reshape(-1, 3)
    turns = np.linalg.norm([np.bincount(nodes, each) for each in away.T], axis=0)
    return np.bincount(outlines[first // 2], (np.bincount(nodes) == 2) & (turns > _KINK))[outlines]


def _described(chart: MeshChart, smoothing: Smoothing, depth: int = 0) -> Iterator[MeshChart]:
    """Pieces of a chart that each have a surface."""
    if chart.surface is not None:
        yield chart
        return
    flats = smoothing.joints.flats[chart.panels]
    count = len(np.unique(flats))
    for degree in range(1, max(2, min(4, count // _FLATS_PER_DEGREE)) + 1):
        if fitted := smoothing.fit(chart, degree):
            yield fitted
            return
    if 1 < count < _FEWEST_FLATS:
        pieces = chart.parts(flats)
    elif depth >= _DEEPEST:
        pieces = chart.parts(chart.panels)
    else:
        pieces = [part for half in chart.halves(*simplest(chart)) for part in smoothing.connected(half)]
    for piece in pieces:
        yield from _described(piece, smoothing, depth + 1)


def in_view(chart: MeshChart, smoothing: Smoothing, depth: int = 0) -> Iterator[MeshChart]:
    """Pieces of a chart with a surface, each of which faces one way, and has a cone's apex only at a corner."""
    apex = _apex(chart) if chart.curved else None
    if not chart.curved or depth >= _DEEPEST or (apex is None and axis_of(chart)[1] > _STEEPEST):
        yield chart
        return
    normal, level = halving_the_turn(chart)
    for half in chart.halves(normal, level if apex is None else float(apex @ normal)):
        for part in smoothing.connected(half):
            yield from in_view(part, smoothing, depth + 1)


def _apex(chart: MeshChart) -> Real | None:
    """The tip of a cone, if the chart goes far round it."""
    assert chart.surface is not None
    corners = chart.corners
    slopes = np.linalg.norm(chart.surface.at(corners)[1], axis=2)
    if slopes.min() > APEX_SLOPE:
        return None
    tip = corners.reshape(-1, 3)[slopes.argmin()]
    around = corners[(corners == tip).all(axis=2).any(axis=1)] - tip
    spokes = unit(around)
    steps = np.linalg.norm(np.cross(spokes, np.roll(spokes, 1, axis=1)), axis=2)
    return tip if np.arcsin(steps.clip(0, 1)).sum() > _ROUND_AN_APEX else None
