"""Dividing patches until a polynomial of modest order can follow the potential on each, and placing their nodes.

These rules need only be roughly right. They set how soon the error falls as the order rises, not what it comes to.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean, Real
from bem.mesh.grading import Resolution
from bem.mesh.patches.gauss_nodes import GaussNodes
from bem.mesh.patches.sharp_edges import SharpEdges, sharp_edges
from bem.mesh.patches.surface import Patches, blending

# The most that one patch may span: in the turn of its lines, in wavelengths near the surface, in its own depth below
# the surface, in depths of the water, and in lengths of its hull.
_TURN, _WAVELENGTHS, _SUBMERGENCES, _DEPTHS, _HULLS = np.radians(65), 0.5, 2.5, 2.5, 0.52
_LAYER = 4.0  # the distance from an edge, or the width of a gap, may change by this factor over a patch
_EDGE_LAYER = 30.0  # the patch on an edge, whose nodes crowd toward it, may be this many times the edge's own scale
_FINEST = 1e-3  # an edge's scale is no less than this share of its length, nor a gap than this share of its patch
# A patch with less than this share of its hull's area counts for little. It is not divided for edges or gaps, which
# also ends the grading into corners. It may turn further, and has no more nodes for its edges.
_MINOR, _MINOR_TURN = 0.005, np.radians(100)
_EASY = 0.3  # a patch that spans less than this share of what it may, one way, has one node fewer that way
_WAVY = 0.5  # and one at the surface that spans more than this share of what the waves allow has one more
_CHORDS, _NEAREST_CHORDS = 24, 6  # that stand for a side, and that a point is measured from
_SAGITTA = np.pi / 16 / _CHORDS  # how far each strays from a quarter of a circle, as a share of its length
_SAMPLES = np.linspace(0, 1, 5)
_MOST_ROUNDS = 40
_AWASH = 1e-6  # of a patch's length: a side so near the surface is on it
# The slope of the cubic at a patch's other side, when it is zero at an edge. This one stretches the far nodes least.
_FAR_SLOPE = 1.5
_MORE_AT_EDGES, _MORE_AT_THIN_EDGES = 1, 2  # nodes, since crowding leaves fewer for the rest of the patch


@dataclass(frozen=True, eq=False)
class _Surroundings:
    """The whole wetted surface, as what makes the potential vary quickly."""

    patches: Patches
    depth: float

    @cached_property
    def edges(self) -> SharpEdges:
        return sharp_edges(self.patches, self.depth)

    @cached_property
    def _faces(self) -> tuple[Real, Real, float, KDTree]:
        """Points on the surface and its normals there, and a search for one that is near and has a like normal."""
        inner = (_SAMPLES[1:] + _SAMPLES[:-1]) / 2
        points, normals = (each.reshape(-1, 3) for each in _sampled(self.patches, inner))
        weight = float(np.median(self.patches.lengths.max(axis=1)))
        return points, normals, weight, KDTree(np.hstack([points, weight * normals]))

    def gaps(self, points: Real, normals: Real) -> Real:
        """The width of the water in front of points (..., 3) of the surface, if it ends on what faces them."""
        others, their_normals, weight, tree = self._faces
        found = tree.query(np.concatenate([points, -weight * normals], axis=-1), k=3)[1]
        offsets = others[found] - points[..., None, :]
        # Along the mean of the two normals, curvature does not falsify the distance to a point that is off to one side.
        ahead = np.einsum("...x,...x->...", offsets, normals[..., None, :] - their_normals[found]) / 2
        facing = np.einsum("...kx,...x->...k", their_normals[found], normals) < -0.8
        beside = np.linalg.norm(offsets, axis=-1) < ahead + weight / 4
        gaps = np.where(facing & beside & (ahead > 0), ahead, np.inf).min(axis=-1)
        heights, rise = points[..., 2], normals[..., 2]
        to_level = np.where(rise > 0, -heights, heights + self.depth)
        return np.minimum(gaps, np.where(abs(rise) > 0.8, to_level, np.inf))

    @cached_property
    def _chords(self) -> tuple[Real, Real]:
        """The edges as chords (chord, 2, 3), and the length over which the flow changes round each."""
        patch, axis, end = np.nonzero(self.edges.creased)
        points = blending(np.linspace(0, 1, _CHORDS + 1))[0] @ self.patches.sides[patch, axis, end]
        chords = np.stack([points[:, :-1], points[:, 1:]], axis=2)
        # Just inside the patch, where the gap under a hull or beside it is that at the edge.
        gaps = self.gaps(*_sampled(self.patches.select(patch), np.array([0.01, 0.5, 0.99])))
        rows = np.arange(len(patch))
        at_edge = np.where(axis[:, None] == 0, gaps[rows, 2 * end], gaps[rows, :, 2 * end]).min(axis=1)
        at_edge[~self.edges.singular[patch, axis, end]] = np.inf
        scales = np.minimum(self.edges.widths[patch, axis, end], at_edge)
        scales = np.maximum(scales, _FINEST * self.patches.lengths[patch, 1 - axis])
        return chords.reshape(-1, 2, 3), np.repeat(scales, _CHORDS)

    @cached_property
    def _searches(self) -> dict[float, KDTree]:
        """For the chords that allow the least size at a point: one of a larger scale counts as further off."""
        chords, scales = self._chords
        middles = chords.mean(axis=1)
        return {each: KDTree(np.column_stack([middles, each * scales / (_LAYER - 1)])) for each in (1.0, _EDGE_LAYER)}

    def from_edges(self, points: Real, allowed: float) -> Real:
        """The size that edges allow at `points` (..., 3). On an edge it is `allowed` times that edge's scale."""
        chords, scales = self._chords
        if not len(chords):
            return np.ones(points.shape[:-1])
        found = self._searches[allowed].query(np.insert(points, 3, 0.0, axis=-1), k=_NEAREST_CHORDS)[1]
        offsets = points[..., None, :] - chords[found, 0]
        steps = chords[found, 1] - chords[found, 0]
        along = np.clip((offsets * steps).sum(axis=-1) / (steps * steps).sum(axis=-1), 0, 1)
        distances = np.linalg.norm(offsets - along[..., None] * steps, axis=-1)
        distances = np.maximum(distances - _SAGITTA * np.linalg.norm(steps, axis=-1), 0)
        return (allowed * scales[found] + (_LAYER - 1) * distances).min(axis=-1)


def _sampled(patches: Patches, places: Real) -> tuple[Real, Real]:
    """Points and unit normals (patch, u, v, 3). A triangle's apex has no normal, so they keep just off the sides."""
    inside = np.clip(places, 1e-6, 1 - 1e-6)
    points, along_u, along_v = patches.at(inside, inside)
    normals = np.cross(along_u, along_v)
    return points, normals / np.linalg.norm(normals, axis=-1, keepdims=True)


def _areas(patches: Patches) -> Real:
    """Roughly, in m²."""
    _, along_u, along_v = patches.at([0.5], [0.5])
    return np.linalg.norm(np.cross(along_u, along_v), axis=-1).ravel()


def _both_ways(values: Real) -> Real:
    """(patch, u or v, along that, across it, ...) from (patch, u, v, ...)."""
    return np.stack([values, values.swapaxes(1, 2)], axis=1)


class _Demand(NamedTuple):
    """(patch, u or v): how much a patch spans, as a share of what it may, and the parameter at which to cut it."""

    share: Real
    cut: Real


def _evenly(share: Real) -> _Demand:
    pieces = np.maximum(np.ceil(share - 1e-6), 2)
    # An odd number of pieces loses one at each end first, so that mirror images are cut alike.
    return _Demand(share, np.where(pieces % 2, np.nan, 0.5))


def _in_layers(sizes: Real) -> _Demand:
    """Of a size (patch, u or v, along, across) that may change by `_LAYER`. A layer comes off where it is least."""
    ratios = sizes.max(axis=2) / sizes.min(axis=2)
    worst = np.where((ratios >= 0.99 * ratios.max(axis=2, keepdims=True))[:, :, None], sizes, np.inf).min(axis=3)
    least = 1.5 * worst.min(axis=2)
    first, last = worst[..., 0] < least, worst[..., -1] < least
    cut = np.select([first & ~last, last & ~first], [1 / _LAYER, 1 - 1 / _LAYER], 0.5)
    return _Demand(np.log(ratios.max(axis=2)) / np.log(1.02 * _LAYER), cut)


def _demands(
    patches: Patches, crowded: Boolean, minor: Boolean, extent: float, around: _Surroundings, resolution: Resolution
) -> list[_Demand]:
    points, normals = _sampled(patches, _SAMPLES)
    lengths = patches.lengths * resolution.refinement
    steps = np.diff(_both_ways(points), axis=2)
    steps /= np.linalg.norm(steps, axis=-1, keepdims=True)
    bends = np.linalg.norm(np.diff(steps, axis=2), axis=-1).sum(axis=2)[..., 1:-1].max(axis=2)
    turns = bends * steps.shape[2] / (steps.shape[2] - 1) * resolution.refinement
    turns /= np.where(minor[:, None], _MINOR_TURN, _TURN)
    smooth = np.maximum(turns, lengths / min(_DEPTHS * around.depth, _HULLS * extent))

    depths = -_both_ways(points)[..., 2]
    fall = (depths[:, :, -1] - depths[:, :, 0]).mean(axis=2) / patches.lengths
    of_waves = _WAVELENGTHS * resolution.wavelength * (1 - abs(fall) / 2)  # they decay faster than they oscillate
    wave_share = lengths / np.maximum(of_waves, _SUBMERGENCES * depths.min(axis=(2, 3)))
    # A patch that reaches down from the waves loses its top, since what is left may be larger.
    top = np.minimum(0.999 / np.maximum(wave_share, 1), 0.5)
    waves = _Demand(wave_share, np.select([fall > 0.5, fall < -0.5], [top, 1 - top], _evenly(wave_share).cut))

    on_edge, off_edge = (_both_ways(around.from_edges(points, allowed)) for allowed in (_EDGE_LAYER, 1.0))
    edges = _in_layers(np.where((crowded[..., 0] | crowded[..., 1])[..., None, None], on_edge, off_edge))
    # A gap matters while it is far narrower than the patch.
    spans = patches.lengths[..., None, None]
    gaps = np.maximum(_both_ways(around.gaps(points, normals)), _FINEST * extent)
    layers = (edges, _in_layers(np.minimum(gaps, spans / 2)))
    most = np.where(minor[:, None], 1.0, np.inf)
    return [waves, _evenly(smooth), *(_Demand(np.minimum(each.share, most), each.cut) for each in layers)]


def _cut(patches: Patches, crowded: Boolean, demands: list[_Demand]) -> tuple[Patches, Boolean]:
    """The pieces of each patch, cut one way for the first demand that it fails, and where they crowd."""
    shares = np.stack([each.share for each in demands], axis=1)
    rows = np.arange(len(patches))
    rule = (shares > 1).any(axis=2).argmax(axis=1)
    axis = (shares[rows, rule, 0] <= 1).astype(int)
    cuts = np.stack([each.cut for each in demands], axis=1)[rows, rule, axis]
    piece = 1 / np.ceil(shares[rows, rule, axis] - 1e-6).clip(3)
    marks = np.column_stack([0 * piece, *np.where(np.isnan(cuts), [piece, 1 - piece], [cuts, cuts]), 1 + 0 * piece])
    parents, place = np.nonzero(np.diff(marks) > 0)
    bounds = np.tile([0.0, 1.0], (len(parents), 2, 1))
    bounds[np.arange(len(parents)), axis[parents]] = np.column_stack([marks[parents, place], marks[parents, place + 1]])
    return patches.select(parents).within(bounds), crowded[parents] & (bounds == [0, 1])


def _with_nodes(patches: Patches, crowded: Boolean, minor: Boolean, demands: list[_Demand]) -> GaussNodes:
    at_edge = crowded[..., 0] | crowded[..., 1]
    slopes = np.where(crowded, 0.0, np.where(at_edge[..., None], _FAR_SLOPE, 1.0))
    easy = np.max([each.share for each in demands], axis=0) < _EASY
    for_edges = np.where(patches.thin[:, None], _MORE_AT_THIN_EDGES, _MORE_AT_EDGES * ~minor[:, None])
    wavy = (demands[0].share > _WAVY) & patches.at_surface[:, None]
    orders = np.where(at_edge, for_edges, -1 * easy) + wavy
    return GaussNodes(patches, orders, slopes, np.ones(len(patches)))


def _divided(patches: Patches, crowded: Boolean, around: _Surroundings, resolution: Resolution) -> GaussNodes:
    extent = patches.extent
    least_area = _MINOR * _areas(patches).sum() / resolution.refinement**2
    done = []
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        minor = np.less(_areas(patches), least_area)
        demands = _demands(patches, crowded, minor, extent, around, resolution)
        share = np.max([each.share for each in demands], axis=0)
        small = (share <= 1).all(axis=1) | (rounds_left == 0)
        done.append(_with_nodes(patches, crowded, minor, demands).of_patches(small))
        if small.all():
            break
        failed = [_Demand(each.share[~small], each.cut[~small]) for each in demands]
        patches, crowded = _cut(patches.select(~small), crowded[~small], failed)
        resolution.require_few(4 * (len(patches) + sum(len(each.patches) for each in done)))
    return GaussNodes.join(done)


def graded(
    hulls: Sequence[Patches], pools: Sequence[Patches], depth: float, resolution: Resolution
) -> tuple[list[GaussNodes], list[GaussNodes]]:
    """The nodes of each hull and of each chamber's water. To their orders, add the order that is wanted."""
    around = _Surroundings(Patches.join(hulls), depth)
    # The jump across a thin wall goes as r²·ln r at its waterline, and its equation feels that more than a hull's.
    at_surface = np.abs(around.patches.sides[..., 2]).max(axis=3) < _AWASH * around.patches.lengths[..., None]
    crowded = around.edges.singular | (at_surface & around.patches.thin[:, None, None])
    singular = np.split(crowded, np.cumsum([len(hull) for hull in hulls])[:-1])
    return (
        [_divided(hull, crowded, around, resolution) for hull, crowded in zip(hulls, singular, strict=True)],
        [_divided(pool, np.zeros((len(pool), 2, 2), dtype=bool), around, resolution) for pool in pools],
    )
