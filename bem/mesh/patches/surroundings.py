"""What makes the potential vary quickly on a wetted surface: its sharp edges, and narrow gaps in the water."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Real
from bem.mesh.patches.sharp_edges import SharpEdges, sharp_edges
from bem.mesh.patches.surface import Patches, blending

LAYER = 4.0  # the distance from an edge, or the width of a gap, may change by this factor over a patch
EDGE_LAYER = 30.0  # the patch on an edge, whose nodes crowd toward it, may be this many times the edge's own scale
FINEST = 1e-3  # an edge's scale is no less than this share of its length, nor a gap than this share of its hull
_CHORDS, _NEAREST_CHORDS = 24, 6  # that stand for a side, and that a point is measured from
_SAGITTA = np.pi / 16 / _CHORDS  # how far each strays from a quarter of a circle, as a share of its length
_FACE_PLACES = (np.arange(4) + 0.5) / 4  # each way on a patch: the points that a gap may end on
_NEAREST_FACES = 3  # of those points, since the very nearest may be behind a wall
_FACING = 0.8  # the cosine between two faces with a gap between them. A wider wedge does not squeeze the flow
_ASIDE = 0.25  # of a typical patch: how far to one side the nearest of those points may be, though the face is ahead
_FLUSH = 1e-6  # of a typical patch: a sheet this close to the plane of a face carries it on, and leaves no gap
_BY_SIDES = np.array([0.01, 0.5, 0.99])  # just inside a patch, where the gap is that at its edge


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The whole wetted surface, in water `depth` m deep."""

    patches: Patches
    depth: float

    @cached_property
    def edges(self) -> SharpEdges:
        return sharp_edges(self.patches, self.depth)

    @cached_property
    def _faces(self) -> tuple[Real, Real, float, KDTree]:
        """Points on the surface and its normals there, and a search for one that is near and has a like normal."""
        points, normals = (each.reshape(-1, 3) for each in self.patches.with_normals(_FACE_PLACES, _FACE_PLACES))
        weight = float(np.median(self.patches.lengths.max(axis=1)))
        return points, normals, weight, KDTree(np.hstack([points, weight * normals]))

    def gaps(self, points: Real, normals: Real) -> Real:
        """The width of the water in front of points (..., 3) of the surface, if it ends on what faces them."""
        others, their_normals, weight, tree = self._faces
        found = tree.query(np.concatenate([points, -weight * normals], axis=-1), k=_NEAREST_FACES)[1]
        offsets = others[found] - points[..., None, :]
        # Along the mean of the two normals, curvature does not falsify the distance to a point that is off to one side.
        ahead = np.vecdot(offsets, normals[..., None, :] - their_normals[found]) / 2
        facing = np.vecdot(their_normals[found], normals[..., None, :]) < -_FACING
        beside = np.linalg.norm(offsets, axis=-1) < ahead + _ASIDE * weight
        gaps = np.where(facing & beside & (ahead > _FLUSH * weight), ahead, np.inf).min(axis=-1)
        rise = normals[..., 2]
        to_level = np.where(rise > 0, -points[..., 2], points[..., 2] + self.depth)
        return np.minimum(gaps, np.where(abs(rise) > _FACING, to_level, np.inf))

    @cached_property
    def _chords(self) -> tuple[Real, Real]:
        """The edges as chords (chord, 2, 3), and the length over which the flow changes round each."""
        patch, axis, end = np.nonzero(self.edges.creased)
        points = blending(np.linspace(0, 1, _CHORDS + 1))[0] @ self.patches.sides[patch, axis, end]
        chords = np.stack([points[:, :-1], points[:, 1:]], axis=2)
        gaps = self.gaps(*self.patches.select(patch).with_normals(_BY_SIDES, _BY_SIDES))
        rows = np.arange(len(patch))
        at_edge = np.where(axis[:, None] == 0, gaps[rows, 2 * end], gaps[rows, :, 2 * end]).min(axis=1)
        # A thin wall has no face toward the seabed, but the flow under its edge is squeezed all the same.
        under = points[..., 2].min(axis=1) + self.depth
        clear = self.patches.thin[patch] & (under > _FLUSH * self.patches.extent)
        at_edge = np.minimum(at_edge, np.where(clear, under, np.inf))
        at_edge[~self.edges.singular[patch, axis, end]] = np.inf
        scales = np.minimum(self.edges.widths[patch, axis, end], at_edge)
        scales = np.maximum(scales, FINEST * self.patches.lengths[patch, 1 - axis])
        return chords.reshape(-1, 2, 3), np.repeat(scales, _CHORDS)

    @cached_property
    def _searches(self) -> dict[float, KDTree]:
        """For the chords that allow the least size at a point: one of a larger scale counts as further off."""
        chords, scales = self._chords
        middles = chords.mean(axis=1)
        return {each: KDTree(np.column_stack([middles, each * scales / (LAYER - 1)])) for each in (1.0, EDGE_LAYER)}

    def from_edges(self, points: Real, allowed: float) -> Real:
        """The size that edges allow at `points` (..., 3). On an edge it is `allowed` times that edge's scale."""
        chords, scales = self._chords
        if not len(chords):
            return np.ones(points.shape[:-1])
        found = self._searches[allowed].query(np.insert(points, 3, 0.0, axis=-1), k=_NEAREST_CHORDS)[1]
        offsets = points[..., None, :] - chords[found, 0]
        steps = chords[found, 1] - chords[found, 0]
        along = np.clip(np.vecdot(offsets, steps) / np.vecdot(steps, steps), 0, 1)
        distances = np.linalg.norm(offsets - along[..., None] * steps, axis=-1)
        distances = np.maximum(distances - _SAGITTA * np.linalg.norm(steps, axis=-1), 0)
        return (allowed * scales[found] + (LAYER - 1) * distances).min(axis=-1)
