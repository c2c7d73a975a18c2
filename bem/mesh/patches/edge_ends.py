"""Cutting thin walls where an edge ends on them, as a chamber's lip does on its side walls.

The flow is singular at such a point. In the middle of a patch's side no polynomial follows it, and a thin wall then
leaks by an amount that swings with the order.
"""

from itertools import pairwise, product

import numpy as np
from scipy.spatial import KDTree

from bem.mesh.patches.sharp_edges import HALF_SIDE, nearest_on, sharp_edges
from bem.mesh.patches.surface import Patches

_ON_SIDE = 1e-3  # of a side's length: how far from it a point may be
_AT_CORNER = 0.01  # of a side's length: how near its end a point needs no cut
_ACROSS = 0.9  # the greatest cosine between a side and an edge that ends on it, rather than runs along it


def cut_at_edge_ends(patches: Patches, depth: float) -> Patches:
    """The same surface, with a corner of its thin patches at each point where an edge ends on one of their sides."""
    if not patches.thin.any():
        return patches
    curves = patches.sides.reshape(-1, *patches.sides.shape[3:])
    edges = curves[sharp_edges(patches, depth).creased.ravel()]
    tips = edges[:, [0, -1]].reshape(-1, 3)
    steps = edges[:, [1, -2]].reshape(-1, 3) - tips
    lengths = np.linalg.norm(np.diff(curves, axis=1), axis=2).sum(axis=1)
    sides = np.flatnonzero(patches.thin.repeat(4))
    found = KDTree(tips).query_ball_point(curves[sides, curves.shape[1] // 2], HALF_SIDE * lengths[sides])
    tip = np.concatenate([*found, []]).astype(int)
    side = np.repeat(sides, [len(each) for each in found])
    along, gaps, tangents = nearest_on(curves[side], tips[tip])
    across = np.abs((tangents * steps[tip]).sum(axis=1)) < _ACROSS * np.linalg.norm(steps[tip], axis=1)
    ending = across & (gaps < _ON_SIDE * lengths[side]) & (np.abs(along - 0.5) < 0.5 - _AT_CORNER)

    marks = [([0.0, 1.0], [0.0, 1.0]) for _ in range(len(patches))]
    for each, place in zip(side[ending], along[ending], strict=True):
        patch, fixed, _ = np.unravel_index(each, (len(patches), 2, 2))
        known = marks[patch][1 - fixed]
        if np.abs(np.subtract(known, place)).min() > _AT_CORNER:
            known.append(place)
    pieces = [list(product(pairwise(sorted(u)), pairwise(sorted(v)))) for u, v in marks]
    parents = np.repeat(np.arange(len(patches)), [len(each) for each in pieces])
    return patches.select(parents).within(np.concatenate(pieces))
