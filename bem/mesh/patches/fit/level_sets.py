"""Smooth surfaces on which a polynomial in x, y and z is zero, fitted to facets by least squares.

Degree 1 holds every plane; degree 2 every cylinder, cone and ellipsoid; degree 4 a torus, or a good piece of a hull.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from bem.arrays import Integer, Real

_APEX = 3e-3  # the square of a gradient, over its mean, below which a point hardly moves: a cone's apex has none
_FLATTEST = 0.1  # the least extent that is scaled up to 1, as a share of the greatest
_RIDGE = 1e-13  # settles the terms that the facets leave open
_NEWTON_STEPS = 4


@cache
def _terms(degree: int) -> tuple[Integer, Real]:
    """The exponents (term, 3), and the matrices (3, term, term) that take coefficients to those of a derivative."""
    powers = np.array([each for each in product(range(degree + 1), repeat=3) if sum(each) <= degree])
    lowered = powers - np.eye(3, dtype=int)[:, None]
    return powers, (powers[:, None] == lowered[:, None]).all(axis=3) * powers.T[:, None].astype(float)


def _monomials(points: Real, degree: int) -> Real:
    """(point, term), of points (point, 3)."""
    table = np.ones((degree + 1, *points.T.shape))
    for power in range(degree):
        table[power + 1] = table[power] * points.T
    x, y, z = _terms(degree)[0].T
    return (table[x, 0] * table[y, 1] * table[z, 2]).T


def quadric_misses(points: Real, normals: Real, weights: Real) -> Real:
    """For each set of `weights` (..., point), the root mean square distance of the points from their best quadric."""
    terms = _monomials(points, 2)
    count = terms.shape[1]
    products = (terms[:, :, None] * terms[:, None]).reshape(len(terms), -1)
    grams = (weights @ products).reshape(*weights.shape[:-1], count, count) + _RIDGE * np.eye(count)
    rises = weights @ (normals.T[..., None] * (terms @ _terms(2)[1])).sum(axis=0)
    fits = (rises * np.linalg.solve(grams, rises[..., None])[..., 0]).sum(axis=-1)
    return np.sqrt(weights.sum(axis=-1) / np.maximum(fits, 1e-300))


@dataclass(frozen=True, eq=False)
class LevelSet:
    """`coefficients` (term, 4) give the polynomial and its gradient, from the monomials of (x - centre) @ scaling."""

    degree: int
    centre: Real
    scaling: Real
    coefficients: Real

    @classmethod
    def plane(cls, point: Real, normal: Real) -> "LevelSet":
        return cls._of(1, point, np.eye(3), _terms(1)[0] @ normal)

    @classmethod
    def _of(cls, degree: int, centre: Real, scaling: Real, values: Real) -> "LevelSet":
        return cls(degree, centre, scaling, np.column_stack([values, (scaling @ (_terms(degree)[1] @ values)).T]))

    @classmethod
    def near(cls, points: Real, normals: Real, weights: Real, degree: int, slack: float) -> "LevelSet":
        """The surface nearest to some points. `weights` sum to 1. A radian off their normals counts as `slack` m."""
        centre = weights @ points
        variances, axes = np.linalg.eigh((points - centre).T * weights @ (points - centre))
        scaling = axes / np.sqrt(np.maximum(variances, _FLATTEST**2 * variances[-1]))
        terms = _monomials((points - centre) @ scaling, degree)
        gram = terms.T * weights @ terms
        derivatives = np.tensordot(scaling, _terms(degree)[1], 1)
        stiffness = (derivatives.swapaxes(1, 2) @ gram @ derivatives).sum(axis=0)
        rise = np.einsum("xs,xst->t", normals.T * weights @ terms, derivatives)
        values = np.linalg.solve(gram + slack**2 * stiffness + _RIDGE * np.eye(len(gram)), rise)
        return cls._of(degree, centre, scaling, values / (values @ rise))

    def at(self, points: Real) -> tuple[Real, Real]:
        """The height of points (..., 3) above the surface, in m, and its normals there, which shrink at an apex."""
        terms = _monomials((points.reshape(-1, 3) - self.centre) @ self.scaling, self.degree)
        values = (terms @ self.coefficients).reshape(*points.shape[:-1], 4)
        values /= np.sqrt((values[..., 1:] ** 2).sum(axis=-1, keepdims=True) + _APEX * (self.degree > 1))
        return values[..., 0], values[..., 1:]

    def nearest(self, points: Real) -> Real:
        """The points, moved onto the surface along its normals."""
        for _ in range(_NEWTON_STEPS):
            heights, normals = self.at(points)
            points = points - heights[..., None] * normals
        return points

    def lifted(self, points: Real, axis: Real) -> Real:
        """The points, moved onto the surface along `axis`, which it faces."""
        for _ in range(_NEWTON_STEPS + 1):
            heights, normals = self.at(points)
            points = points - (heights / np.maximum(normals @ axis, 0.4))[..., None] * axis
        return points
