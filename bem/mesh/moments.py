"""Volumes and their moments, exact for the polyhedron of some panels' corners (panel, 4, 3).

The divergence theorem is applied along horizontal lines, so the waterplane and a face on the seabed need no panels.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Real

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_PLACES = np.reshape(np.meshgrid((1 + _NODES) / 2, (1 + _NODES) / 2), (2, -1, 1))


@dataclass(frozen=True, eq=False)
class Moments:
    """A volume, an area or a mass: its `amount`, its centroid, and its second moments ∫ r rᵀ about that centroid."""

    amount: float
    center: Real
    second: Real

    @classmethod
    def of_points(cls, points: Real, weights: Real) -> "Moments":
        points = points.reshape(-1, 3)
        weights = weights.ravel()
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


def surface_quadrature(corners: Real) -> tuple[Real, Real]:
    """Points and vector areas (panel, 9, 3) that integrate cubics exactly, on warped panels too."""
    u, v = _PLACES
    a, b, c, d = corners.transpose(1, 0, 2)[:, :, None]
    twist = a - b + c - d
    areas = np.cross(b - a + v * twist, d - a + u * twist) * np.outer(_WEIGHTS, _WEIGHTS).reshape(-1, 1) / 4
    return a + u * (b - a) + v * (d - a) + u * v * twist, areas


def moments_within(points: Real, normals: Real, directions: Real) -> Moments:
    """Moments of the region inside a boundary, from its quadrature, by integrating along each of `directions`."""
    points, normals = points.reshape(-1, 3), normals.reshape(-1, 3)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2 if len(points) else np.zeros(3)
    lengths = directions @ (points - middle).T
    shares = (1 + np.array([-1, 1]) / np.sqrt(3))[:, None, None, None] / 2
    inner = points - shares * lengths[..., None] * directions[:, None]
    weights = lengths * (directions @ normals.T) / (2 * len(directions))
    return Moments.of_points(inner, np.stack([weights, weights]))


def solid(corners: Real, cut_normal: ArrayLike = (0, 0, 1)) -> Moments:
    """The volume inside a surface, which may be open on horizontal planes and on one with the normal `cut_normal`."""
    along = np.cross(np.asarray(cut_normal, dtype=float), (0, 0, 1))
    length = np.linalg.norm(along)
    return moments_within(*surface_quadrature(corners), along[None] / length if length > 1e-9 else np.eye(3)[:2])
