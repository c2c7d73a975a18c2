"""The outlines of charts, as arcs. A line that several charts share is fitted once, so they meet along it exactly."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean, Integer, Real
from bem.mesh.panels import Mesh
from bem.mesh.patches.fit.arcs import (
    ALONG,
    WIDEST_TURN,
    arc_through,
    between,
    distances_along,
    turning,
    unit,
    with_ends,
)
from bem.mesh.patches.fit.charts import MeshChart
from bem.mesh.patches.fit.creases import RIBBON, SHARPEST, SHEET, SOLID
from bem.mesh.patches.fit.sheet_roots import ROOT_GAP, Roots
from bem.mesh.patches.surface import KNOTS
from bem.mesh.repair.edges import Edges, groups, welded

_ONE_NODE = 0.15  # of the shorter edge: ends this close across a seam stand for one node
_DAMPING = 0.03  # keeps a point from sliding far, to where two surfaces that nearly touch happen to cross
_FIRM = 1e3  # the weight of a plane beside that of a curved surface: flat faces stay flat
_STUB, _STUB_WIDTH = 8, 0.1  # a stub is shorter than so many slacks, and than this share of its charts' widths
_MOST_BENT = 0.1  # of its length: an arc whose ends had to move farther could curl, and is made straight
_STEPS = 3
_DEEPEST = 10  # halvings of a curve


def _subset(edges: Edges, chosen: Boolean) -> Edges:
    return Edges(edges.mesh, edges.panel[chosen], edges.start[chosen], edges.end[chosen])


def _bordering(edges: Edges, charts: Integer, roots: Roots) -> Edges:
    """The edges that are not merely between two panels of one chart."""
    edges = _subset(edges, edges.start != edges.end)
    chart = charts[edges.panel]
    some = np.zeros(len(chart), dtype=int)
    some[edges.line] = chart
    parting = np.bincount(edges.line, (chart != some[edges.line]) | roots.among(edges)) > 0
    return _subset(edges, (parting | (np.bincount(edges.line, edges.sense) != 0))[edges.line])


def _noded(edges: Edges, edge: Integer, node: Integer, gaps: Real | float) -> Edges:
    """The edges, each led through those nodes paired with it that are beside it, and within `gaps` m."""
    offsets = edges.mesh.vertices[node] - edges.ends[edge, 0]
    along = np.einsum("ex,ex->e", offsets, edges.vectors[edge]) / edges.lengths[edge] ** 2
    near = np.linalg.norm(offsets - along[:, None] * edges.vectors[edge], axis=1) <= gaps
    on = near & (along > 0) & (along < 1) & (node != edges.start[edge]) & (node != edges.end[edge])
    every = np.arange(len(edges.panel))
    edge = np.concatenate([every, edge[on], every])
    node = np.concatenate([edges.start, node[on], edges.end])
    order = np.lexsort([np.concatenate([0 * every, along[on], 0 * every + 1]), edge])
    edge = edge[order]
    node = node[order]
    steps = np.flatnonzero((np.diff(edge) == 0) & (np.diff(node) != 0))
    return Edges(edges.mesh, edges.panel[edge[steps]], node[steps], node[steps + 1])


def _conforming(edges: Edges, roots: Roots, rounding: float) -> Edges:
    """The edges, with a node wherever another's node lies on them."""
    nodes = np.unique(edges.start)
    found = KDTree(edges.mesh.vertices[nodes]).query_ball_point(edges.ends.mean(axis=1), edges.lengths / 2)
    edge = np.repeat(np.arange(len(found)), [len(each) for each in found])
    node = nodes[np.concatenate(found).astype(int)]
    rooted = roots.among(edges)
    both = rooted[edge] & np.isin(node, [edges.start[rooted], edges.end[rooted]])
    return _noded(edges, edge, node, rounding + both * ROOT_GAP * edges.lengths[edge])


def _stitched(edges: Edges, loose: Boolean) -> Edges:
    """The borders, with the two sides of each seam among the `loose` edges led through the nodes of both."""
    edge, other, _ = edges.seams(np.flatnonzero(loose))
    if not len(edge):
        return edges
    edge, other = np.append(edge, other), np.append(other, edge)
    ends = np.column_stack([edges.start, edges.end])
    apart = np.linalg.norm(edges.ends[edge, :, None] - edges.ends[other, None], axis=3)
    pair, this, that = np.nonzero(apart < _ONE_NODE * np.minimum(*edges.lengths[[edge, other]])[:, None, None])
    labels = groups(len(edges.mesh.vertices), ends[edge[pair], this], ends[other[pair], that])
    ends = np.unique(labels, return_index=True)[1][labels[ends]]
    moved = Edges(edges.mesh, edges.panel, *ends.T)
    real = np.repeat(moved.lengths[edge] > 0, 2)
    return _noded(moved, np.repeat(edge, 2)[real], ends[other].ravel()[real], np.inf)


def _chains(
    lines: dict[tuple[int, int], list[tuple[int, int]]], vertices: Real, bounds: "Bounds"
) -> Iterator[list[int]]:
    """The nodes along each run of `lines` that the same charts share, on the same planes and without a branch."""
    beside = defaultdict(list)
    planes = np.isnan(bounds.held(vertices[np.array(list(lines), dtype=int).reshape(-1, 2)])).tolist()
    for ((low, high), users), on in zip(lines.items(), planes, strict=True):
        charts = sorted(chart for chart, _ in users) + on
        beside[low].append((high, charts))
        beside[high].append((low, charts))
    stops = {node for node, others in beside.items() if len(others) != 2 or others[0][1] != others[1][1]}
    walked: set[tuple[int, int]] = set()
    for node in [*sorted(stops), *sorted(beside, key=lambda node: tuple(vertices[node]))]:
        for other, _ in beside[node]:
            if (node, other) not in walked:
                chain = [node, other]
                while chain[-1] not in stops and chain[-1] != node:
                    chain.append(next(each for each, _ in beside[chain[-1]] if each != chain[-2]))
                walked.update(pairwise(chain), pairwise(chain[::-1]))
                yield chain


@dataclass(frozen=True)
class Bounds:
    """The planes (axis, level) that a point stays on if it is within `rounding` m of them."""

    planes: Sequence[tuple[int, float]]
    rounding: float

    def held(self, points: Real) -> Real:
        """(..., 3): the level that each coordinate keeps along the polylines `points` (..., point, 3), or NaN."""
        levels = np.full((*points.shape[:-2], 3), np.nan)
        for axis, level in self.planes:
            levels[..., axis][np.abs(points[..., axis] - level).max(axis=-1) <= self.rounding] = level
        return levels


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
        if misses.max() <= min(slack, 0.01 * lengths[-1]):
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
        kinks *= np.abs(lengths[1:-1] / lengths[-1] - 0.5) < 0.48
        at = lengths[1 + kinks.argmax()] if kinks.max(initial=0) > SHARPEST else lengths[-1] / 2
    point = np.array([[np.interp(at, lengths, each) for each in line.T]])
    middle = _settled(point, charts, bounds.held(line))[0]
    margin = 1e-9 * lengths[-1]
    first = _arcs(np.vstack([line[lengths < at - margin], point]), start, middle, charts, bounds, depth + 1)
    return first + _arcs(np.vstack([point, line[lengths > at + margin]]), middle, end, charts, bounds, depth + 1)


class Outline(NamedTuple):
    """The `arcs` that have a chart on their left, as seen from the water, and the most `slack` of any that shares them.

    Its patches need corners at any of `tips` (tip, 3) that it passes: there the root of a sheet ends.
    """

    arcs: Real
    slack: float
    tips: Real


def rims(charts: Sequence[MeshChart], kinds: Integer, bounds: Bounds) -> list[Outline]:
    """The outline of each chart. `kinds` are those of the charts."""
    mesh = welded(Mesh.from_corners(np.concatenate([chart.corners for chart in charts])))[0]
    labels = np.repeat(np.arange(len(charts)), [len(chart.panels) for chart in charts])
    roots = Roots(mesh, kinds[labels] == SHEET, kinds[labels] != RIBBON)
    edges = _bordering(Edges.of(mesh), labels, roots)
    edges = _bordering(_conforming(edges, roots, bounds.rounding), labels, roots)
    inner = np.isnan(bounds.held(edges.ends)[:, :2]).all(axis=1) & ~edges.on_level(0.0, 0.0)
    edges = _stitched(edges, inner & (edges.sharing == 1) & (kinds[labels[edges.panel]] == SOLID))
    edges = _bordering(edges, labels, roots)

    lines = defaultdict(list)
    for start, end, chart in zip(edges.start.tolist(), edges.end.tolist(), labels[edges.panel].tolist(), strict=True):
        lines[min(start, end), max(start, end)].append((chart, start))
    real = {line: users for line, users in lines.items() if any(kinds[chart] != RIBBON for chart, _ in users)}
    chains = list(_chains(real, mesh.vertices, bounds))
    users = [real[min(chain[:2]), max(chain[:2])] for chain in chains]
    around = [[charts[chart] for chart, _ in sharing] for sharing in users]
    slacks = np.array([max(chart.slack for chart in each) for each in around])
    nodes = np.array([(chain[0], chain[-1]) for chain in chains]).reshape(-1, 2)
    # Cuts that end near a corner, or near each other, leave stubs, which settling could turn round.
    widths = np.array([min(chart.width for chart in each) * (not _straight(each)) for each in around])
    lengths = np.array([distances_along(mesh.vertices[chain])[-1] for chain in chains])
    stubs = lengths < np.minimum(_STUB * slacks, _STUB_WIDTH * widths)
    junctions = groups(len(mesh.vertices), *nodes[stubs].T)[nodes]
    places = {}
    for junction in np.unique(junctions):
        meeting = [chart for index in np.nonzero(junctions == junction)[0] for chart in around[index]]
        points = mesh.vertices[nodes[junctions == junction]]
        held = np.fmax.reduce(bounds.held(points[:, None]))
        places[junction] = _settled(points[0] + (points - points[0]).mean(axis=0, keepdims=True), meeting, held)[0]

    outlines: list[list[Real]] = [[] for _ in charts]
    loosest = np.zeros(len(charts))
    for index in np.flatnonzero(~stubs):
        start, end = (places[junction] for junction in junctions[index])
        arcs = _arcs(mesh.vertices[chains[index]], start, end, around[index], bounds)
        for chart, first in users[index]:
            outlines[chart] += arcs if first == nodes[index, 0] else [arc[::-1] for arc in arcs]
            loosest[chart] = max(loosest[chart], slacks[index])
    free = np.array([any(kinds[chart] == RIBBON for chart, _ in each) for each in users], dtype=bool)
    branching = np.array([len(each) > 2 for each in users], dtype=bool)
    tips = np.reshape([places[each] for each in np.intersect1d(junctions[free], junctions[branching])], (-1, 3))
    return [
        Outline(np.reshape(arcs, (-1, len(KNOTS), 3)), slack, tips)
        for arcs, slack in zip(outlines, loosest, strict=True)
    ]
