"""Bringing points that lie on a curved hull, or just inside it, into the water.

The panels say which points are wet. Their chords cut inside a curved hull, so such a point may be on the patches or
behind them, where the integrals give half of the potential or none.
"""

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Integer, Real
from bem.mesh.patches.surface import Patches

_CLEARANCE = 1e-4  # of a patch's shorter length: enough for its integrals to tell the side, too little to change a wave
_REACH = 0.05  # of the longest patch. No chord strays so far from its arc
_STEPS = 12  # toward a point's foot. Each divides the miss by the radius of curvature over the point's height


def kept_outside(hull: Patches, points: Real) -> Real:
    """`points` (point, 3), with those that are not clear of the solid patches moved to just off their wet side."""
    patches = hull.select(~hull.thin)
    if not (len(points) and len(patches)):
        return points
    reach = _REACH * patches.lengths.max()
    point, patch = _near(points, patches, reach)
    feet, normals = _feet(points[point], patches.select(patch))
    offsets = points[point] - feet
    distances = np.linalg.norm(offsets, axis=1)
    clearances = _CLEARANCE * patches.lengths.min(axis=1)[patch]
    least = np.full(len(points), reach)
    np.minimum.at(least, point, distances)
    nearest = distances <= least[point] + clearances
    # A point off a sharp edge may be behind one face's plane, but it is not square behind the face. Under a sloping
    # waterline it need only be square in plan.
    askew = np.cross(offsets, normals)
    askew[abs(feet[:, 2]) < clearances, :2] = 0
    square = np.linalg.norm(askew, axis=1) < clearances
    behind = nearest & square & (np.einsum("px,px->p", offsets, normals) < clearances)
    moved = points.copy()
    moved[point[behind]] = feet[behind]
    np.add.at(moved, point[behind], (clearances[:, None] * normals)[behind])  # off every face that meets there
    moved[:, 2] = np.minimum(moved[:, 2], 0.0)
    return moved


def _near(points: Real, patches: Patches, reach: float) -> tuple[Integer, Integer]:
    """Pairs of a point and a patch, among which are all that are within `reach` m of each other."""
    low = patches.boxes[0] - reach
    high = patches.boxes[1] + reach
    found = KDTree(points).query_ball_point((low + high) / 2, np.linalg.norm(high - low, axis=1) / 2)
    patch = np.repeat(np.arange(len(patches)), [len(each) for each in found])
    point = np.concatenate(found).astype(int)
    boxed = ((points[point] >= low[patch]) & (points[point] <= high[patch])).all(axis=1)
    return point[boxed], patch[boxed]


def _feet(points: Real, patches: Patches) -> tuple[Real, Real]:
    """The place on each patch that is nearest to its point, and the unit normal there, by Gauss and Newton's method."""
    places = np.full((len(points), 2), 0.5)
    for _ in range(_STEPS):
        feet, along_u, along_v = (each[:, 0, 0] for each in patches.at(places[:, :1], places[:, 1:]))
        tangents = np.stack([along_u, along_v], axis=2)
        slopes = np.einsum("pxa,px->pa", tangents, points - feet)
        held = ((places == 0) & (slopes < 0)) | ((places == 1) & (slopes > 0))
        steps = np.linalg.pinv(tangents * ~held[:, None]) @ (points - feet)[..., None]
        places = (places + steps[..., 0]).clip(0, 1)
    feet, normals = patches.with_normals(places[:, :1], places[:, 1:])
    return feet[:, 0, 0], normals[:, 0, 0]
