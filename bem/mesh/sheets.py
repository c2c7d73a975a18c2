"""Walls of no thickness. A mesh holds each of their panels twice, back to back, so that it still bounds the water."""

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean
from bem.mesh.moments import Moments, solid, surface_quadrature
from bem.mesh.panels import Mesh

_SAME = 1e-5  # of the usual panel's size: how far rounding may leave a corner of a panel from that of its back
_MOST_COPIES = 4  # of one panel: a thin wall in a plane of symmetry, with its mirror image


def backs(mesh: Mesh) -> Mesh:
    """The panels reversed. Each keeps its first diagonal, so that a warped one has no volume with its back."""
    triangles = (mesh.corners[:, 2] == mesh.corners[:, 3]).all(axis=1, keepdims=True)
    return Mesh(mesh.vertices, np.where(triangles, mesh.faces[:, [1, 0, 2, 2]], mesh.faces[:, [0, 3, 2, 1]]))


def two_sided(mesh: Mesh, thin: Boolean | slice = slice(None)) -> Mesh:
    """The panels, and then the backs of those that are `thin`, which by default they all are."""
    return Mesh(mesh.vertices, np.concatenate([mesh.faces, backs(mesh).faces[thin]]))


def one_sided(mesh: Mesh) -> tuple[Mesh, Boolean]:
    """The mesh with only the first of any two panels that lie back to back, and which of its panels had a back."""
    thin = np.zeros(len(mesh), dtype=bool)
    if not len(mesh):
        return mesh, thin
    tolerance = _SAME * np.median(mesh.sizes)
    distances, near = KDTree(mesh.centers).query(mesh.centers, k=_MOST_COPIES, distance_upper_bound=tolerance)
    close = np.isfinite(distances) & (near != np.arange(len(mesh))[:, None])
    first = np.nonzero(close)[0]
    second = near[close]
    misses = np.linalg.norm(mesh.corners[first, :, None] - mesh.corners[second, None], axis=3)
    alike = misses.min(axis=2).max(axis=1) <= tolerance
    opposed = alike & (np.einsum("px,px->p", mesh.normals[first], mesh.normals[second]) < 0)
    if not opposed.any():
        return mesh, thin
    thin[first[opposed]] = True
    kept = ~np.isin(np.arange(len(mesh)), first[alike & thin[first] & (second < first)])
    return mesh.select(kept), thin[kept]


def solids_and_sheets(mesh: Mesh) -> tuple[Mesh, Mesh]:
    """The panels that have water on one side, and one side of those that have it on both."""
    single, thin = one_sided(mesh)
    return single.select(~thin) if thin.any() else mesh, single.select(thin)


def with_sheets(solids: Mesh, sheets: Mesh) -> Mesh:
    """One mesh of `solids`, and of both sides of `sheets`."""
    return Mesh.join([solids, two_sided(sheets)])


def displaced(hull: Mesh) -> Moments:
    """The volume of a hull. Thin walls alone have none, and it is then centred on their area."""
    solids, sheets = solids_and_sheets(hull)
    return solid(solids.corners) if len(solids) else area_moments(sheets).scaled(0.0)


def area_moments(mesh: Mesh) -> Moments:
    """The area of some panels."""
    points, areas = surface_quadrature(mesh.corners)
    return Moments.of_points(points, np.linalg.norm(areas, axis=-1))
