"""The outlines of charts, as arcs. A line that several charts share is fitted once, so they meet along it exactly."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bem.arrays import Integer, Real
from bem.mesh.panels import Mesh
from bem.mesh.patches.fit.arcs import ALONG, WIDEST_TURN, arc_through, between, distances_along, turning, with_ends
from bem.mesh.patches.fit.chains import Bounds, chains_of
from bem.mesh.patches.fit.charts import MeshChart
from bem.mesh.patches.fit.creases import RIBBON, SHARPEST
from bem.mesh.patches.surface import KNOTS, unit
from bem.mesh.repair.edges import groups, welded

_DAMPING = 0.03  # keeps a point from sliding far, to where two surfaces that nearly touch happen to cross
_FIRM = 1e3  # the weight of a plane beside that of a curved surface: flat faces stay flat
_STUB, _STUB_WIDTH = 8, 0.1  # a stub is shorter than so many slacks, and than this share of its charts' widths
_MOST_BENT = 0.1  # of its length: an arc whose ends had to move farther could curl, and is made straight
_STEPS = 3  # of Newton's method
_DEEPEST = 10  # halvings of a curve
_CROOKED = 0.01  # of its length: a line that strays farther is not straight, however short
_INSIDE = 0.02  # of its length: a curve is not parted at a kink this near its end


class ChartRim(NamedTuple):
    """The `arcs` that have a chart on their left, as seen from the water, and the most `slack` of any that shares them.

    Its patches need corners at any of `tips` (tip, 3) that it passes: there the root of a sheet ends.
    """

    arcs: Real
    slack: float
    tips: Real


def rims(charts: Sequence[MeshChart], kinds: Integer, bounds: Bounds) -> list[ChartRim]:
    """The outline of each chart. `kinds` are those of the charts."""
    mesh = welded(Mesh.from_corners(np.concatenate([chart.corners for chart in charts])))[0]
    labels = np.repeat(np.arange(len(charts)), [len(chart.panels) for chart in charts])
    chains = chains_of(mesh, labels, kinds[labels], bounds)
    around = [[charts[chart] for chart, _ in chain.users] for chain in chains]
    slacks = np.array([max(chart.slack for chart in each) for each in around])
    nodes = np.array([(chain.nodes[0], chain.nodes[-1]) for chain in chains])

    # Cuts that end near a corner, or near each other, leave stubs that settling could turn round. They vanish.
    widths = np.array([0 if _straight(each) else min(chart.width for chart in each) for each in around])
    lengths = np.array([distances_along(mesh.vertices[chain.nodes])[-1] for chain in chains])
    stubs = lengths < np.minimum(_STUB * slacks, _STUB_WIDTH * widths)
    for index in np.flatnonzero(stubs):
        meeting = [[chart for each in np.nonzero(nodes == node)[0] for chart in around[each]] for node in nodes[index]]
        stubs[index] = _may_merge(meeting, bounds.held(mesh.vertices[nodes[index], None]))
    junctions = groups(len(mesh.vertices), *nodes[stubs].T)[nodes]
    places = {}
    for junction in np.unique(junctions):
        there = [chart for index in np.nonzero(junctions == junction)[0] for chart in around[index]]
        points = mesh.vertices[nodes[junctions == junction]]
        held = np.fmax.reduce(bounds.held(points[:, None]))
        places[junction] = _settled(points[0] + (points - points[0]).mean(axis=0, keepdims=True), there, held)[0]

    outlines: list[list[Real]] = [[] for _ in charts]
    loosest = np.zeros(len(charts))
    for index in np.flatnonzero(~stubs):
        start, end = (places[junction] for junction in junctions[index])
        arcs = _arcs(mesh.vertices[chains[index].nodes], start, end, around[index], bounds)
        for chart, on_left in chains[index].users:
            outlines[chart] += arcs if on_left else [arc[::-1] for arc in arcs]
            loosest[chart] = max(loosest[chart], slacks[index])
    free = [any(kinds[chart] == RIBBON for chart, _ in chain.users) for chain in chains]
    branching = [len(chain.users) > 2 for chain in chains]
    tips = np.reshape([places[each] for each in np.intersect1d(junctions[free], junctions[branching])], (-1, 3))
    return [
        ChartRim(np.reshape(arcs, (-1, len(KNOTS), 3)), slack, tips)
        for arcs, slack in zip(outlines, loosest, strict=True)
    ]


def _may_merge(meeting: list[list[MeshChart]], held: Real) -> bool:
    """Whether one of two nodes is on every plane that the other is. Each has its charts, and its levels `held`."""
    first, second = (
        {chart.surface for chart in charts if not chart.curved} | set(np.flatnonzero(~np.isnan(levels)).tolist())
        for charts, levels in zip(meeting, held, strict=True)
    )
    return (first <= second or second <= first) and not any(chart.pinned for chart in meeting[0] + meeting[1])


def _straight(charts: Sequence[MeshChart]) -> bool:
    """Whether the line that these charts share stays as the facets have it."""
    return any(chart.pinned for chart in charts) or not any(chart.curved for chart in charts)


def _settled(points: Real, charts: Sequence[MeshChart], held: Real) -> Real:
    """Points (point, 3) moved to where the surfaces of `charts` meet, but for the coordinates that are `held`."""
    free = np.isnan(held)
    points = np.where(free, points, held)
    if _straight(charts):
        return points
    # The waterline keeps the area of the waterplane, as the surface keeps the volume.
    surfaces = {chart.surface: chart.flare * (held[2] == 0) for chart in charts if chart.surface}
    weights = np.array([1 if surface.degree > 1 else _FIRM for surface in surfaces])
    moves = np.zeros_like(points)
    for _ in range(_STEPS):
        found = [surface.at(points + moves) for surface in surfaces]
        heights = np.stack([each[0] for each in found], axis=1) - list(surfaces.values())
        normals = np.stack([each[1] for each in found], axis=1) * free
        pulls = normals.swapaxes(1, 2) * weights
        moves -= np.linalg.solve(pulls @ normals + _DAMPING * np.eye(3), pulls @ heights[..., None])[..., 0]
    farthest = _STUB * max(chart.slack for chart in charts)
    return points + moves * farthest / np.maximum(np.linalg.norm(moves, axis=1, keepdims=True), farthest)


def _arcs(
    line: Real, start: Real, end: Real, charts: Sequence[MeshChart], bounds: Bounds, depth: int = 0
) -> list[Real]:
    """Arcs from `start` to `end`, which are the ends of the polyline `line` as settled on the surfaces of `charts`."""
    lengths = distances_along(line)
    if _straight(charts):
        offsets = line - line[0]
        misses = np.linalg.norm(offsets - np.outer(offsets @ unit(offsets[-1]), unit(offsets[-1])), axis=1)
        slack = 2 * bounds.rounding if any(chart.pinned for chart in charts) else min(chart.slack for chart in charts)
        if misses.max() <= min(slack, _CROOKED * lengths[-1]):
            return [between(start, end)]
        at = lengths[misses.argmax()]
    else:
        points = np.column_stack([np.interp(ALONG * lengths[-1], lengths, each) for each in line.T])
        arc, miss = arc_through(_settled(points, charts, bounds.held(line)))
        slack = min(chart.slack for chart in charts if chart.curved)
        if (miss <= slack and turning(arc) < WIDEST_TURN) or depth == _DEEPEST or lengths[-1] < _STUB * slack:
            shift = np.linalg.norm(arc[[0, -1]] - [start, end], axis=1).max()
            return [with_ends(arc, start, end) if shift < _MOST_BENT * lengths[-1] else between(start, end)]
        kinks = np.linalg.norm(np.diff(unit(np.diff(line, axis=0)), axis=0), axis=1)
        kinks *= np.abs(lengths[1:-1] / lengths[-1] - 0.5) < 0.5 - _INSIDE
        at = lengths[1 + kinks.argmax()] if kinks.max(initial=0) > SHARPEST else lengths[-1] / 2
    point = np.array([[np.interp(at, lengths, each) for each in line.T]])
    middle = _settled(point, charts, bounds.held(line))[0]
    margin = 1e-9 * lengths[-1]
    first = _arcs(np.vstack([line[lengths < at - margin], point]), start, middle, charts, bounds, depth + 1)
    return first + _arcs(np.vstack([point, line[lengths > at + margin]]), middle, end, charts, bounds, depth + 1)
