"""Volume, waterplane, restoring stiffness and inertia, exact for the polyhedron that a mesh describes.

The divergence theorem is applied along horizontal lines, so the waterplane and a face on the seabed need no panels.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Real
from bem.mesh.panels import Mesh


@dataclass(frozen=True, eq=False)
class Moments:
    """A volume, an area or a mass: its `amount`, its centroid, and its second moments ∫ r rᵀ about that centroid."""

    amount: float
    center: Real
    second: Real

    @classmethod
    def of_points(cls, points: Real, weights: Real) -> "Moments":
        points, weights = points.reshape(-1, 3), weights.ravel()
        amount = float(weights.sum())
        center = weights @ points / amount if amount else np.zeros(3)
        return cls(amount, center, (points - center).T * weights @ (points - center))

    @classmethod
    def of_mass(cls, mass: float, center: ArrayLike, inertia: Real) -> "Moments":
        """A mass with the inertia tensor `inertia` about its `center`."""
        return cls(mass, np.asarray(center, dtype=float), np.trace(inertia) / 2 * np.eye(3) - inertia)

    def scaled(self, factor: float) -> "Moments":
        """The same distribution at another density."""
        return Moments(factor * self.amount, self.center, factor * self.second)

    @property
    def inertia(self) -> Real:
        """The inertia tensor about the centroid."""
        return np.trace(self.second) * np.eye(3) - self.second


def surface_quadrature(mesh: Mesh) -> tuple[Real, Real]:
    """Points and vector areas (panel, 9, 3) that integrate cubics exactly, on warped panels too."""
    nodes, weights = np.polynomial.legendre.leggauss(3)
    u, v = (grid.reshape(-1, 1) for grid in np.meshgrid((1 + nodes) / 2, (1 + nodes) / 2))
    a, b, c, d = mesh.corners.transpose(1, 0, 2)[:, :, None]
    twist = a - b + c - d
    areas = np.cross(b - a + v * twist, d - a + u * twist) * np.outer(weights, weights).reshape(-1, 1) / 4
    return a + u * (b - a) + v * (d - a) + u * v * twist, areas


def waterline(hull: Mesh) -> Real:
    """The edges (edge, 2, 3) of an immersed mesh that lie on z = 0. Seen from above, the body is on their left."""
    edges = np.stack([np.roll(hull.corners, -1, axis=1), hull.corners], axis=2).reshape(-1, 2, 3)
    return edges[(edges[..., 2] == 0).all(axis=1) & (edges[:, 0] != edges[:, 1]).any(axis=1)]


def _enclosed(points: Real, normals: Real, directions: Real) -> Moments:
    """Moments of the region inside a boundary, from its quadrature, by integrating along each of `directions`."""
    points, normals = points.reshape(-1, 3), normals.reshape(-1, 3)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2 if len(points) else np.zeros(3)
    lengths = directions @ (points - middle).T
    shares = (1 + np.array([-1, 1]) / np.sqrt(3))[:, None, None, None] / 2
    inner = points - shares * lengths[..., None] * directions[:, None]
    weights = lengths * (directions @ normals.T) / (2 * len(directions))
    return Moments.of_points(inner, np.stack([weights, weights]))


def solid(mesh: Mesh, cut_normal: ArrayLike = (0, 0, 1)) -> Moments:
    """The volume inside a mesh, which may be open on horizontal planes and on one with the normal `cut_normal`."""
    along = np.cross(np.asarray(cut_normal, dtype=float), (0, 0, 1))
    length = np.linalg.norm(along)
    return _enclosed(*surface_quadrature(mesh), along[None] / length if length > 1e-9 else np.eye(3)[:2])


def waterplane(hull: Mesh) -> Moments:
    """The area that an immersed mesh cuts out of the still surface."""
    start, end = waterline(hull).transpose(1, 0, 2)
    points = np.stack([(start + end + sign * (end - start) / np.sqrt(3)) / 2 for sign in (-1, 1)])
    normals = np.cross(end - start, (0, 0, 0.5))
    return _enclosed(points, np.stack([normals, normals]), np.eye(3)[:2])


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
    plane, volume = waterplane(hull), solid(hull)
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
