"""Dividing patches until a polynomial of modest order can follow the potential on each, and placing their nodes."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from bem.arrays import Boolean, Real
from bem.mesh.grading import Resolution
from bem.mesh.patches.demands import Demand, demands
from bem.mesh.patches.following import Following
from bem.mesh.patches.gauss_nodes import GaussNodes
from bem.mesh.patches.surface import Patches
from bem.mesh.patches.surroundings import Surroundings

# A patch with less than this share of its hull's area counts for little. It is not divided for edges or gaps, which
# also ends the grading into corners. It may turn further, and has no more nodes for its edges.
_MINOR = 0.005
# But a spar's heave is all at its foot, and a chamber's flow at its lip, however large the rest is. So a hull's area
# counts as no more than so many squares of its beam, and near a chamber the beam is so many widths of that water.
_BEAMS, _POOL_BEAM = 20.0, 1.5
_EASY = 0.3  # a patch that spans less than this share of what it may, one way, has one node fewer that way
_WAVY = 0.5  # and one at the surface that spans more than this share of what the waves allow has one more
_MOST_ROUNDS = 40
_MOST_FOR_MODES = 1500  # patches on a hull, beyond which its modes get no more
_FEWEST_NODES = 4  # on a patch, at the lowest order that is solved on it
# The slope of the cubic at a patch's other side, when it is zero at an edge. This one stretches the far nodes least.
_FAR_SLOPE = 1.5
_MORE_AT_EDGES, _MORE_AT_THIN_EDGES = 1, 2  # nodes, since crowding leaves fewer for the rest of the patch


def graded(
    hulls: Sequence[Patches],
    pools: Sequence[Patches],
    around: Surroundings,
    resolution: Resolution,
    modes: Sequence[Following | None] = (),
) -> tuple[list[GaussNodes], list[GaussNodes]]:
    """The nodes of each hull and of each chamber's water. To their orders, add the order that is wanted.

    `around` is of all the hulls, joined in their order. The first of them may have `modes` to follow.
    """
    whole = around.patches
    # The jump across a thin wall goes as r²·ln r at its waterline, and its equation feels that more than a hull's.
    crowded = around.edges.singular | (whole.awash & whole.thin[:, None, None])
    of_hulls = np.split(crowded, np.cumsum([len(hull) for hull in hulls])[:-1])
    return (
        [
            _divided(hull, sides, pools, around, resolution, own)
            for hull, sides, own in zip_longest(hulls, of_hulls, modes)
        ],
        [_divided(pool, np.zeros((len(pool), 2, 2), dtype=bool), [], around, resolution) for pool in pools],
    )


def _divided(
    hull: Patches,
    crowded: Boolean,
    pools: Sequence[Patches],
    around: Surroundings,
    resolution: Resolution,
    modes: Following | None = None,
) -> GaussNodes:
    patches = hull
    done: list[GaussNodes] = []
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        beams = _beams(patches, hull, pools)
        whole = np.minimum(hull.areas.sum(), _BEAMS * beams**2)
        minor = np.less(patches.areas, _MINOR * whole / resolution.refinement**2)
        asked = demands(patches, crowded, minor, beams, hull, around, resolution)
        if modes and len(patches) + sum(len(each.patches) for each in done) < _MOST_FOR_MODES:
            asked.append(_of_modes(patches, crowded, asked, modes))
        share = np.max([each.share for each in asked], axis=0)
        small = (share <= 1).all(axis=1) | (rounds_left == 0)
        done.append(_with_nodes(patches, crowded, minor, asked).of_patches(small))
        if small.all():
            break
        failed = [Demand(each.share[~small], each.cuts[~small]) for each in asked]
        patches, crowded = _cut(patches.select(~small), crowded[~small], failed)
        resolution.require_few(_FEWEST_NODES * (len(patches) + sum(len(each.patches) for each in done)))
    return GaussNodes.join(done)


def _of_modes(patches: Patches, crowded: Boolean, asked: list[Demand], modes: Following) -> Demand:
    """It is slow to work out, so it is asked only of patches that meet every other demand."""
    share = np.zeros((len(patches), 2))
    if (ready := np.max([each.share for each in asked], axis=(0, 2)) <= 1).any():
        share[ready] = modes.shares(patches.select(ready), crowded[ready])
    return Demand(share, np.full((len(patches), 2, 2), 0.5))


def _beams(patches: Patches, hull: Patches, pools: Sequence[Patches]) -> Real:
    """For each of a hull's `patches`, in m: the middle side of the hull's box, or less near a chamber's water."""
    beams = np.full(len(patches), np.median(np.ptp(hull.nets.reshape(-1, 3), axis=0)))
    low, high = patches.boxes[..., :2]
    for pool in pools:
        plan = pool.nets[..., :2].reshape(-1, 2)
        apart = np.maximum(low - plan.max(axis=0), plan.min(axis=0) - high).clip(0)
        beams = np.minimum(beams, _POOL_BEAM * np.sqrt(pool.areas.sum() + np.vecdot(apart, apart)))
    return beams


def _cut(patches: Patches, crowded: Boolean, asked: list[Demand]) -> tuple[Patches, Boolean]:
    """The pieces of each patch, cut one way for the first demand that it fails, and where they crowd."""
    fails = np.stack([each.share > 1 for each in asked], axis=1)
    rows = np.arange(len(patches))
    rule = fails.any(axis=2).argmax(axis=1)
    axis = fails[rows, rule].argmax(axis=1)
    cuts = np.stack([each.cuts for each in asked], axis=1)[rows, rule, axis]
    marks = np.pad(cuts, [(0, 0), (1, 1)], constant_values=(0, 1))
    parents, place = np.nonzero(np.diff(marks) > 0)
    bounds = np.tile([0.0, 1.0], (len(parents), 2, 1))
    bounds[np.arange(len(parents)), axis[parents]] = np.column_stack([marks[parents, place], marks[parents, place + 1]])
    return patches.select(parents).within(bounds), crowded[parents] & (bounds == [0, 1])


def _with_nodes(patches: Patches, crowded: Boolean, minor: Boolean, asked: list[Demand]) -> GaussNodes:
    at_edge = crowded[..., 0] | crowded[..., 1]
    slopes = np.where(crowded, 0.0, np.where(at_edge[..., None], _FAR_SLOPE, 1.0))
    easy = np.max([each.share for each in asked], axis=0) < _EASY
    for_edges = np.where(patches.thin[:, None], _MORE_AT_THIN_EDGES, _MORE_AT_EDGES * ~minor[:, None])
    wavy = (asked[0].share > _WAVY) & patches.at_surface[:, None]
    orders = np.where(at_edge, for_edges, -1 * easy) + wavy
    return GaussNodes(patches, orders, slopes, np.ones(len(patches)))
