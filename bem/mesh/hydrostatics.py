"""Waterplane, restoring stiffness and inertia of a floating body."""

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Real
from bem.mesh.moments import Moments, enclosed, solid
from bem.mesh.panels import Mesh


def waterline(hull: Mesh) -> Real:
    """The edges (edge, 2, 3) of an immersed mesh that lie on z = 0. Seen from above, the body is on their left."""
    edges = np.stack([np.roll(hull.corners, -1, axis=1), hull.corners], axis=2).reshape(-1, 2, 3)
    return edges[(edges[..., 2] == 0).all(axis=1) & (edges[:, 0] != edges[:, 1]).any(axis=1)]


def waterplane(hull: Mesh) -> Moments:
    """The area that an immersed mesh cuts out of the still surface."""
    start, end = waterline(hull).transpose(1, 0, 2)
    points = np.stack([(start + end + sign * (end - start) / np.sqrt(3)) / 2 for sign in (-1, 1)])
    normals = np.cross(end - start, (0, 0, 0.5))
    return enclosed(points, np.stack([normals, normals]), np.eye(3)[:2])


def rigid_motion(points: ArrayLike, center: ArrayLike) -> Real:
    """The displacement (..., 3, 6) of `points` in each of the six rigid motions about `center`."""
    arms = np.asarray(points, dtype=float) - np.asarray(center, dtype=float)
    turns = np.cross(np.eye(3), arms[..., None, :]).swapaxes(-1, -2)
    return np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], axis=-1)


def weight_stiffness(weight: float, point: ArrayLike, center: ArrayLike) -> Real:
    """The 6×6 stiffness about `center` of a downward force `weight`, in N, that acts at `point` of the body."""
    x, y, z = np.asarray(point, dtype=float) - np.asarray(center, dtype=float)
    stiffness = np.zeros((6, 6))
    stiffness[3:5, 3:] = weight * np.array([[-z, 0, x], [0, -z, y]])
    return stiffness


def buoyancy_stiffness(hull: Mesh, center: ArrayLike) -> Real:
    """The 6×6 stiffness of buoyancy alone about `center`, divided by ρg."""
    plane, volume = waterplane(hull), solid(hull.corners)
    rise = rigid_motion(plane.center, center)[2]
    stiffness = plane.amount * np.outer(rise, rise) - weight_stiffness(volume.amount, volume.center, center)
    stiffness[3:5, 3:5] += plane.inertia[:2, :2]
    return stiffness


def inertia_matrix(mass: Moments, center: ArrayLike, moments_about: ArrayLike | None = None) -> Real:
    """The 6×6 load per unit acceleration about `center`. Moments are about `center` too, unless told otherwise."""
    motion = rigid_motion(mass.center, center)
    load = motion if moments_about is None else rigid_motion(mass.center, moments_about)
    matrix = mass.amount * load.T @ motion
    matrix[3:, 3:] += mass.inertia
    return matrix
