"""A mode's shape from one displacement on each face of a mesh, as Capytaine has it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Integer, Real
from bem.mesh.panels import Mesh

_CANDIDATES = 12  # faces with the nearest centres, among which a point's own is sought
_NEIGHBOURS = 8  # from which a face's slope is fitted
_SAME_SIDE = 0.8  # the least cosine between their normals and its own
_SMOOTH = 0.3  # of their differences from it: a slope that leaves more unexplained has a jump among them
_IN_PLANE = 1e-3  # neighbours that spread less than this across a face say nothing of the slope that way
_ROUNDING = 1e-9
_BATCH = 20_000  # points at a time, to bound the memory


@dataclass(frozen=True, eq=False)
class Facewise:
    """`values` (face, 3) at the centres of `faces`. Each face has the slope of its neighbours, but beside a jump."""

    faces: Mesh
    values: Real

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.faces.centers)

    def _near(self, points: Real, count: int) -> Integer:
        return self._tree.query(points, min(count, len(self.faces)))[1].reshape(len(points), -1)

    @cached_property
    def _slopes(self) -> Real:
        """(face, direction, component)."""
        centers = self.faces.centers
        offsets = centers - centers.mean(axis=0)
        changes = self.values - self.values.mean(axis=0)
        overall = np.linalg.lstsq(offsets, changes)[0]
        if abs(offsets @ overall - changes).max() <= _ROUNDING * abs(self.values).max():
            return np.broadcast_to(overall, (len(centers), 3, 3))  # a rigid motion holds inside the body too
        near = self._near(centers, _NEIGHBOURS + 1)
        alike = np.vecdot(self.faces.normals[near], self.faces.normals[:, None])[..., None] > _SAME_SIDE
        offsets = alike * (centers[near] - centers[:, None])
        changes = alike * (self.values[near] - self.values[:, None])
        slopes = np.linalg.pinv(offsets, _IN_PLANE) @ changes
        misses = np.linalg.norm(offsets @ slopes - changes, axis=(1, 2))
        return slopes * (misses <= _SMOOTH * np.linalg.norm(changes, axis=(1, 2)))[:, None, None]

    @cached_property
    def _bounds(self) -> tuple[Real, Real]:
        """Each face's plane and those of its sides: their outward normals (face, 5, 3), and their offsets."""
        corners = self.faces.flat_corners
        normals = self.faces.normals[:, None]
        outward = np.concatenate([normals, np.cross(np.roll(corners, -1, axis=1) - corners, normals)], axis=1)
        outward /= np.maximum(np.linalg.norm(outward, axis=2, keepdims=True), 1e-300)
        return outward, np.vecdot(outward, corners[:, [0, 0, 1, 2, 3]])

    def _owners(self, points: Real) -> Integer:
        near = self._near(points, _CANDIDATES)
        outward, offsets = self._bounds
        beyond = np.einsum("pnsx,px->pns", outward[near], points) - offsets[near]
        distances = np.hypot(beyond[..., 0], beyond[..., 1:].max(axis=2).clip(0))
        return near[np.arange(len(points)), distances.argmin(axis=1)]

    def __call__(self, points: Real) -> Real:
        owners = np.concatenate([self._owners(each) for each in np.array_split(points, 1 + len(points) // _BATCH)])
        offsets = points - self.faces.centers[owners]
        return self.values[owners] + np.einsum("pd,pdc->pc", offsets, self._slopes[owners])
