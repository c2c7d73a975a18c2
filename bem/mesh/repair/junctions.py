"""Edges as they would be if every panel that meets along a line shared its nodes.

A fin may stand on a hull's edges with nodes of its own, and three faces of a CAD model may each be divided apart.
"""

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean, Integer, Real
from bem.mesh.clip import ROUNDING
from bem.mesh.panels import Mesh
from bem.mesh.repair.edges import Edges, groups

HAIRLINE = 2e-3  # of a panel's size: what a file's rounding leaves between flat faces that touch
_TOUCH_TO_PANEL = 0.02  # the most that rounding is taken to be, so that no panel is lost in it
# How far apart the chords of one curve may be: that of 23 degrees of arc, and well within the panels beside them.
_CHORD_TO_LENGTH = 0.05
_CHORD_TO_WIDTH = 0.25
_ALIGNED = 0.9  # the cosine between two edges that run along one line
_FOLDED = 0.95  # the cosine between two panels that leave their edges in the same direction
_OVERLYING = 0.9999  # and that between two that lie in each other
_AT_ONCE = 250  # searches: each of a CAD file's slender triangles may find thousands of others
_SPECK = 0.02  # of the shortest edge that it is part of: what is left between two nodes that were meant to be one


def touching_distance(mesh: Mesh) -> float:
    """The distance in m within which two things of a mesh touch."""
    return float(min(ROUNDING * np.ptp(mesh.vertices, axis=0).max(), _TOUCH_TO_PANEL * np.median(mesh.sizes)))


def neighbours(corners: Real, margins: Real) -> tuple[Integer, Integer]:
    """The pairs of things with these `corners` (thing, corner, 3) that come within `margins`, each way round."""
    low = corners.min(axis=1) - margins[:, None]
    high = corners.max(axis=1) + margins[:, None]
    reaches = np.linalg.norm(high - low, axis=1)
    ranks = np.argsort(np.argsort(reaches))
    tree = KDTree((low + high) / 2)
    pairs = []
    for batch in np.array_split(np.arange(len(low)), 1 + len(low) // _AT_ONCE):
        found = tree.query_ball_point(tree.data[batch], reaches[batch])
        larger = np.repeat(batch, [len(each) for each in found])
        smaller = np.concatenate(found).astype(int)
        kept = np.flatnonzero(ranks[larger] > ranks[smaller])
        for lows, highs in zip(low.T, high.T, strict=True):
            kept = kept[(lows[larger[kept]] <= highs[smaller[kept]]) & (lows[smaller[kept]] <= highs[larger[kept]])]
        pairs.append([larger[kept], smaller[kept]])
    first, second = np.concatenate(pairs, axis=1)
    return np.r_[first, second], np.r_[second, first]


def folded(edges: Edges, edge: Integer, other: Integer, cosine: float = _FOLDED) -> Boolean:
    """Whether the panels of pairs of edges lie over each other, as two walls do that are close together."""
    dots = np.einsum("ex,ex->e", edges.inward[edge], edges.inward[other])
    return dots > cosine * edges.lengths[edge] * edges.lengths[other]


def _any_folded(edges: Edges, edge: Integer, other: Integer, cosine: float) -> Boolean:
    """Whether each pair of edges is on two lines that have a `folded` pair."""
    pairs = edges.line[edge] * len(edges.line) + edges.line[other]
    return np.isin(pairs, pairs[folded(edges, edge, other, cosine)])


def conforming(mesh: Mesh) -> Edges:
    """The edges of a welded mesh, each divided at the nodes of those that run along it."""
    edges = Edges.of(mesh)
    edge, node, along, margin = nodes_on_edges(edges)
    at_start = along <= margin
    at_end = (along >= 1 - margin) & ~at_start
    ends = np.r_[edges.start[edge[at_start]], edges.end[edge[at_end]]]
    labels = groups(len(mesh.vertices), np.r_[node[at_start], node[at_end]], ends)
    merged = np.unique(labels, return_index=True)[1][labels]
    within = ~at_start & ~at_end
    whole = np.arange(len(edges.panel))
    owners = np.r_[whole, edge[within], whole]
    order = np.lexsort((np.r_[0.0 * whole, along[within], 0.0 * whole + 1], owners))
    owners = owners[order]
    nodes = merged[np.r_[edges.start, node[within], edges.end]][order]
    steps = np.flatnonzero((np.diff(owners) == 0) & (np.diff(nodes) != 0))
    pieces = Edges(mesh, edges.panel[owners[steps]], nodes[steps], nodes[steps + 1])
    shortest = np.full(pieces.line.max() + 1, np.inf)
    np.minimum.at(shortest, pieces.line, edges.lengths[owners[steps]])
    # A sliver that lies along one line has no side to speak of.
    _, use, uses = np.unique(pieces.line * len(mesh) + pieces.panel, return_inverse=True, return_counts=True)
    return pieces.select((pieces.lengths > _SPECK * shortest[pieces.line]) & (uses[use] == 1))


def nodes_on_edges(edges: Edges) -> tuple[Integer, Integer, Real, Real]:
    """Edges, the nodes of others that lie on them, how far along, and how near an end would be at it, as shares."""
    tolerance = touching_distance(edges.mesh)
    edge, other = neighbours(edges.ends, tolerance + _CHORD_TO_LENGTH * edges.lengths * (edges.sharing == 1))
    directions = edges.vectors / edges.lengths[:, None]
    cosines = np.abs(np.einsum("ex,ex->e", directions[edge], directions[other]))
    apart = (edges.line[edge] != edges.line[other]) & (edges.panel[edge] != edges.panel[other])
    kept = apart & (cosines > _ALIGNED)
    # Faces that lie in each other do not meet at a line, though their edges may run along one.
    kept[kept] = ~_any_folded(edges, edge[kept], other[kept], _OVERLYING)
    edge = edge[kept]
    other = other[kept]
    offsets = edges.ends[other] - edges.ends[edge, :1]
    lengths = edges.lengths[edge, None]
    along = np.einsum("enx,ex->en", offsets, directions[edge])
    aside = offsets - along[..., None] * directions[edge, None]
    # Edges that leave one node at a small angle, as in a fan of triangles, part before their shared stretch ends.
    shared = along.clip(0, lengths)
    shares = (shared - along[:, :1]) / np.diff(along)
    gaps = np.linalg.norm(aside[:, :1] + shares[..., None] * np.diff(aside, axis=1), axis=2)
    reach = np.maximum(tolerance, _chord_gaps(edges, edge, other, np.sqrt(1 - cosines[kept].clip(0, 1) ** 2)))
    overlap = np.ptp(shared, axis=1) > 2 * _SPECK * np.minimum(edges.lengths[edge], edges.lengths[other])
    margins = np.minimum(gaps + tolerance, lengths / 3)
    on = (along > -margins) & (along < lengths + margins) & (overlap & (gaps.max(axis=1) <= reach))[:, None]
    nodes = np.column_stack([edges.start[other], edges.end[other]])
    return edge[np.nonzero(on)[0]], nodes[on], (along / lengths)[on], (margins / lengths)[on]


def _chord_gaps(edges: Edges, edge: Integer, other: Integer, sines: Real) -> Real:
    """How far apart pairs of edges may be, in m, and stand for one curve. Parallel ones have no such excuse."""
    longer = np.maximum(edges.lengths[edge], edges.lengths[other])
    widths = edges.mesh.areas[edges.panel] / edges.lengths
    narrower = np.minimum(widths[edge], widths[other])
    gaps = np.minimum(longer * sines.clip(HAIRLINE, _CHORD_TO_LENGTH), _CHORD_TO_WIDTH * narrower)
    free = (edges.sharing[edge] == 1) | (edges.sharing[other] == 1)
    waterline = edges.on_level(0.0, 0.0)
    return gaps * (free & ~_any_folded(edges, edge, other, _FOLDED) & ~waterline[edge] & ~waterline[other])


def stretches_of(edges: Edges) -> Integer:
    """A label for each panel, shared by those that are connected without passing a line where three or more meet."""
    count = len(edges.mesh)
    plain = edges.sharing == 2
    labels = groups(count + len(edges.line), edges.panel[plain], count + edges.line[plain])[:count]
    return np.unique(labels, return_inverse=True)[1]


def open_edges(edges: Edges) -> Boolean:
    """The edges at which the surface ends: no other panel shares them, or goes on from them across a seam."""
    free = edges.sharing == 1
    edge, other, gaps = edges.free_seams
    free[edge[~folded(edges, edge, other) | (gaps <= touching_distance(edges.mesh))]] = False
    return free
