"""Keeping points out of a hull's patches. Its panels, which say what is in the water, cut across its curves."""

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Real
from bem.mesh.patches.surface import Patches

_DEEPEST, _CLEAR = 0.02, 1e-5  # in lengths of a patch: how far inside it a point may be, and how far outside it is put
_SAMPLES = (np.arange(6) + 0.5) / 6
_CANDIDATES = 6
_NEWTON_STEPS = 6


def _feet(patches: Patches, places: Real, points: Real) -> tuple[Real, Real]:
    """Each point's nearest on its own patch, from the parameters `places` (patch, u or v), and the normal there."""
    for _ in range(_NEWTON_STEPS):
        feet, along_u, along_v = (each[:, 0, 0] for each in patches.at(places[:, :1], places[:, 1:]))
        steps = np.linalg.pinv(np.stack([along_u, along_v], axis=2)) @ (points - feet)[..., None]
        places = np.clip(places + steps[..., 0], 1e-9, 1 - 1e-9)
    normals = np.cross(along_u, along_v)
    return feet, normals / np.linalg.norm(normals, axis=1, keepdims=True)


def kept_outside(hull: Patches, points: Real) -> Real:
    """The points, with any that are on the solid patches or just behind them moved into the water."""
    solid = hull.select(~hull.thin)
    if not (len(solid) and len(points)):
        return points
    lengths = solid.lengths.max(axis=1)
    distances, found = KDTree(solid.at(_SAMPLES, _SAMPLES)[0].reshape(-1, 3)).query(points, _CANDIDATES)
    patch, u, v = np.unravel_index(found, (len(solid), len(_SAMPLES), len(_SAMPLES)))
    near = np.flatnonzero((distances < lengths[patch] / 4).any(axis=1))
    patch = patch[near].ravel()
    targets = np.repeat(points[near], _CANDIDATES, axis=0)
    feet, normals = _feet(solid.select(patch), _SAMPLES[np.column_stack([u[near].ravel(), v[near].ravel()])], targets)
    gaps = np.linalg.norm(targets - feet, axis=1)
    best = _CANDIDATES * np.arange(len(near)) + gaps.reshape(-1, _CANDIDATES).argmin(axis=1)
    heights = np.einsum("px,px->p", targets - feet, normals)[best]
    sizes = lengths[patch[best]]
    # A point beyond a convex edge is behind one face's plane, but not square to it.
    inside = (gaps[best] < _CLEAR * sizes) | ((heights < -0.9 * gaps[best]) & (gaps[best] < _DEEPEST * sizes))
    moved = points.copy()
    moved[near[inside]] = (feet[best] + _CLEAR * sizes[:, None] * normals[best])[inside]
    moved[:, 2] = np.minimum(moved[:, 2], 0.0)
    return moved
