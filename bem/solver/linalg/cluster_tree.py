"""Grouping panels into a tree of clusters, and the matrix into blocks between clusters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bem.arrays import Integer, Real
from bem.green.blocks import DENSE
from bem.mesh.patches.gauss_nodes import Surface

_LEAF = 96
# Clusters up to this size act on themselves densely, and those blocks are the preconditioner.
_DIAGONAL = 640
# A block is of low rank if its clusters are at least this share of the smaller one's diameter apart.
_SEPARATION = 0.3


@dataclass(frozen=True, eq=False)
class Tree:
    """Nested ranges of the panels taken in `order`. Node 0 holds them all; a leaf's `children` are -1."""

    order: Integer
    spans: Integer
    children: Integer

    @property
    def sizes(self) -> Integer:
        return self.spans[:, 1] - self.spans[:, 0]

    @property
    def bands(self) -> Integer:
        """Nodes that share out the rows. No block crosses one, so threads can take them without meeting."""
        size = np.clip(len(self.order) // 12, 2 * _DIAGONAL, 4096)
        nodes = np.append(self.children[self.sizes > size], 0)
        return nodes[self.sizes[nodes] <= size]

    @cached_property
    def places(self) -> Integer:
        """Where each panel comes in `order`."""
        return np.argsort(self.order)


def cluster_tree(points: Real) -> Tree:
    """Halve the points again and again along their longest side, at the widest gap near the middle.

    Cutting at gaps keeps each float of a farm whole.
    """
    order = np.arange(len(points))
    spans = [(0, len(points))]
    children = []
    for start, stop in spans:
        if stop - start <= _LEAF:
            children.append((-1, -1))
            continue
        members = order[start:stop]
        along = points[members, np.ptp(points[members], axis=0).argmax()]
        ranked = np.argsort(along, kind="stable")
        order[start:stop] = members[ranked]
        offsets = abs(np.linspace(-1, 1, len(along) - 1))
        gaps = (np.diff(along[ranked]) + 1e-9 * np.ptp(along) + 1e-30) * np.maximum(0.55 - offsets, 0)
        middle = start + 1 + int(gaps.argmax())
        children.append((len(spans), len(spans) + 1))
        spans += [(start, middle), (middle, stop)]
    return Tree(order, np.array(spans), np.array(children))


def _boxes(tree: Tree, mesh: Surface) -> tuple[Real, Real, Real]:
    """Each node's least and greatest centre coordinates, and its largest panel radius."""
    centers, radii = mesh.centers[tree.order], mesh.radii[tree.order]
    boxes = [(centers[a:b].min(axis=0), centers[a:b].max(axis=0), radii[a:b].max()) for a, b in tree.spans]
    low, high, radius = map(np.array, zip(*boxes, strict=True))
    return low, high, radius


def partition(tree: Tree, rows: Surface, columns: Surface) -> list[tuple[Integer, Real]]:
    """For each band, its blocks (as `bem.green.blocks` lays them out) and their clusters' distances."""
    (low, high, radius), (far_low, far_high, far_radius) = _boxes(tree, rows), _boxes(tree, columns)
    diameters = np.linalg.norm(high - low, axis=1)
    bands = tree.bands
    i, j = (pairs.ravel() for pairs in np.meshgrid(bands, bands, indexing="ij"))
    found = []
    while len(i):
        gap = np.linalg.norm(np.maximum(0, np.maximum(low[i] - far_high[j], far_low[j] - high[i])), axis=1)
        # Inside the panels' cores the point rule is not smooth.
        core = np.sqrt(radius[i] * far_radius[j])
        apart = gap > np.maximum(_SEPARATION * np.minimum(diameters[i], diameters[j]), core)
        own = (i == j) & (rows is columns)
        leaves = tree.children[i, 0] < 0, tree.children[j, 0] < 0
        done = apart | (leaves[0] & leaves[1]) | (own & (tree.sizes[i] <= _DIAGONAL))
        distance = np.linalg.norm(low[i] + high[i] - far_low[j] - far_high[j], axis=1) / 2
        found.append(np.column_stack([tree.spans[i], tree.spans[j], np.where(apart, 0, DENSE), distance])[done])
        # A leaf stands in for its own first child, and has no second.
        first, second = (
            np.where(leaf[:, None], np.column_stack([nodes, -np.ones_like(nodes)]), tree.children[nodes])[~done]
            for nodes, leaf in zip((i, j), leaves, strict=True)
        )
        i, j = np.repeat(first, 2, axis=1).ravel(), np.tile(second, 2).ravel()
        i, j = i[(i >= 0) & (j >= 0)], j[(i >= 0) & (j >= 0)]
    table = np.concatenate(found)
    inside = [table[(table[:, 0] >= start) & (table[:, 1] <= stop)] for start, stop in tree.spans[bands]]
    return [(part[:, :5].astype(np.int64), part[:, 5].astype(np.float32)) for part in inside]
