"""Parts of a mesh that lie inside other parts."""

import numpy as np

from bem.arrays import Boolean, Integer, Real
from bem.mesh.panels import Mesh

# Directions in plan that meshes are unlikely to be aligned with. One ray may slip through a chink, so all must agree.
_HEADINGS = (0.618, 2.371, 4.303)


def _windings(points: Real, corners: Real) -> Integer:
    """How many times a surface surrounds each point, by the panels that a level ray along x crosses.

    A level ray cannot escape through an open waterline or an open foot.
    """
    triangles = np.concatenate([corners[:, :3], corners[:, [0, 2, 3]]])
    low, high = triangles.min(axis=1), triangles.max(axis=1)
    windings = np.zeros(len(points), dtype=int)
    for batch in np.array_split(np.argsort(points[:, 2]), len(points) // 256 + 1):
        near = np.flatnonzero((low[:, 2] <= points[batch, 2].max()) & (high[:, 2] >= points[batch, 2].min()))
        seen = points[batch, None, 1:]
        point, triangle = np.nonzero(((low[near, 1:] <= seen) & (seen <= high[near, 1:])).all(axis=2))
        offsets = triangles[near[triangle]] - points[batch[point], None]
        weights = np.cross(np.roll(offsets, -1, axis=1), np.roll(offsets, -2, axis=1))[..., 0]
        facing = (weights > 0).all(axis=1).astype(int) - (weights < 0).all(axis=1)
        ahead = facing * np.einsum("tc,tc->t", weights, offsets[..., 0]) > 0
        np.add.at(windings, batch[point], facing * ahead)
    return windings


def _surrounded(mesh: Mesh, parts: Integer, among: Boolean) -> Boolean:
    """Which of the panels `among` seem buried, looking along x."""
    # Off the panel by more than rounding, and off the levels on which other panels' edges are likely to lie.
    points = mesh.centers + 1e-3 * np.sqrt(mesh.areas)[:, None] * (mesh.normals + np.array([0, 0, 0.0137]))
    windings = np.zeros(len(mesh), dtype=int)
    order = np.argsort(parts, kind="stable")
    for part, corners in enumerate(np.split(mesh.corners[order], np.flatnonzero(np.diff(parts[order])) + 1)):
        within = among & ((points >= corners.min(axis=(0, 1))) & (points <= corners.max(axis=(0, 1)))).all(axis=1)
        if (parts[within] != part).any():
            windings[within] += _windings(points[within], corners)
    return windings > 0


def buried(mesh: Mesh, parts: Integer) -> Boolean:
    """The panels whose front faces the inside of the other `parts`, rather than water."""
    hidden = np.full(len(mesh), parts.max() > 0)
    for heading in _HEADINGS:
        if hidden.any():
            hidden = _surrounded(mesh.rotated(heading), parts, hidden)
    return hidden
