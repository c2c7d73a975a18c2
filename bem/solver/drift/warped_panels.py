"""Closing the cracks that flattening leaves between warped panels, for points that are right beside them.

Through a crack, such a point would see a part of the body's inside, where the potential is zero. A constant dipole's
potential is the solid angle of its panel, so the true corners put that right.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from bem.arrays import Integer, Real
from bem.mesh import Mesh

_FLAT = 1e-9  # of a panel's radius: a smaller warp is rounding
_REACH = 3.0  # radii, beyond which the cracks round a panel all but cancel


def crack_closing(hull: Mesh, points: Real, chosen: Integer) -> csr_array:
    """(point, panel): from the hull's potentials, what to add at the `chosen` points.

    They must be on the surface or on the seabed, where a panel's image does as much again.
    """
    warps = np.linalg.norm(hull.corners - hull.flat_corners, axis=2).max(axis=1)
    warped = np.flatnonzero(warps > _FLAT * hull.radii)
    found = KDTree(points[chosen]).query_ball_point(hull.centers[warped], _REACH * hull.radii[warped])
    panel = np.repeat(warped, [len(each) for each in found])
    point = chosen[np.concatenate([[], *found]).astype(int)]
    true, flat = (_solid_angles(each[panel] - points[point, None]) for each in (hull.corners, hull.flat_corners))
    return csr_array((2 * (true - flat) / (4 * np.pi), (point, panel)), (len(points), len(hull)))


def _solid_angles(corners: Real) -> Real:
    """Of panels (panel, 4, 3) at the origin, and positive on their wet side, by Van Oosterom and Strackee's formula."""
    angles = np.zeros(len(corners))
    for triangle in ([0, 1, 2], [0, 2, 3]):
        arms = corners[:, triangle]
        lengths = np.linalg.norm(arms, axis=2)
        facing = np.vecdot(np.roll(arms, 1, axis=1), np.roll(arms, 2, axis=1))
        angles -= 2 * np.arctan2(np.linalg.det(arms), lengths.prod(axis=1) + np.vecdot(lengths, facing))
    return angles
