"""Smooth interpolation among any number of points, which may lie along lines, on surfaces or through a solid.

Each small group of points has a cubic polyharmonic spline, and a point between groups blends theirs.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from bem.arrays import Integer, Real

_GROUP = 64  # points that share a spline
_SUPPORT = 256  # points that it passes through, so that its own are well inside them
_NEIGHBOURS = 8  # of each of its own, which it passes through too, however coarse the points are beside it
_BLENDED = 4  # nearest points, whose groups' splines are blended
_DEGREE = 3  # of a spline's polynomial, which keeps it accurate up to a model's edges
_DETERMINED = 1e-2  # a polynomial that is less than this on the points, as x² + y² - 1 on a cylinder, is left out
_BATCH = 4096  # points at a time, to bound the memory


def _monomials(points: Real, degree: int) -> Real:
    """(point, term): those of exactly this degree."""
    terms = combinations_with_replacement(range(3), degree)
    return np.column_stack([points[:, list(term)].prod(axis=1) for term in terms])


def _polynomials(points: Real, mixes: list[Real]) -> Real:
    return np.hstack([_monomials(points, degree) @ mix for degree, mix in enumerate(mixes)])


def _mixes(points: Real) -> list[Real]:
    """For each degree, the combinations of its monomials that the points can tell from those of lower degree."""
    mixes: list[Real] = [np.ones((1, 1))]
    for degree in range(1, _DEGREE + 1):
        lower = orth(_polynomials(points, mixes))
        terms = _monomials(points, degree)
        _, sizes, directions = np.linalg.svd(terms - lower @ (lower.T @ terms), full_matrices=False)
        mixes.append(directions[sizes > _DETERMINED * np.sqrt(len(points))].T)
    return mixes


class _Spline(NamedTuple):
    """`to_unit` takes offsets from the `center` to axes in which the points spread equally, for the polynomial."""

    center: Real
    radius: float
    to_unit: Real
    knots: Real
    mixes: list[Real]
    coefficients: Real

    def terms(self, points: Real) -> Real:
        offsets = points - self.center
        distances = cdist(offsets / self.radius, self.knots)
        return np.hstack([distances * distances * distances, _polynomials(offsets @ self.to_unit, self.mixes)])


def _through(points: Real, values: Real) -> _Spline:
    center = points.mean(axis=0)
    offsets = points - center
    variances, axes = np.linalg.eigh(offsets.T @ offsets / len(points))
    radius = float(np.sqrt(variances[-1])) or 1.0
    to_unit = axes / np.sqrt(np.maximum(variances, (_DETERMINED * radius) ** 2))
    spline = _Spline(center, radius, to_unit, offsets / radius, _mixes(offsets @ to_unit), values)
    rows = spline.terms(points)
    extra = rows.shape[1] - len(points)
    matrix = np.vstack([rows, np.pad(rows[:, len(points) :].T, [(0, 0), (0, extra)])])
    return spline._replace(coefficients=np.linalg.solve(matrix, np.pad(values, [(0, extra), (0, 0)])))


@dataclass(frozen=True, eq=False)
class Scattered:
    """`values` (point, component) at distinct `points` (point, 3)."""

    points: Real
    values: Real

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)

    @cached_property
    def _groups(self) -> Integer:
        """Each point's, from halving them across their longest side."""
        groups = np.zeros(len(self.points), dtype=int)
        pending = [np.arange(len(self.points))] if len(self.points) > _SUPPORT else []
        while pending:
            members = pending.pop()
            groups[members] = members[0]
            if len(members) > _GROUP:
                along = self.points[members, np.ptp(self.points[members], axis=0).argmax()]
                pending += np.array_split(members[np.argsort(along, kind="stable")], 2)
        return groups

    @cached_property
    def _splines(self) -> dict[int, _Spline]:
        """Made as they are needed, since most of a structural model is far from the water."""
        return {}

    def _spline(self, group: int) -> _Spline:
        if group not in self._splines:
            own = self.points[self._groups == group]
            around = self._tree.query(own.mean(axis=0), _SUPPORT)[1]
            support = np.union1d(around, self._tree.query(own, _NEIGHBOURS)[1])
            support = support[support < len(self.points)]
            self._splines[group] = _through(self.points[support], self.values[support])
        return self._splines[group]

    def _shares(self, points: Real) -> tuple[Integer, Real]:
        """(point, near): groups, and their weights, which fall to zero as a point ceases to be among the nearest."""
        if len(self.points) <= _SUPPORT:
            return np.zeros((len(points), 1), dtype=int), np.ones((len(points), 1))
        distances, near = self._tree.query(points, _BLENDED + 1)
        weights = (1 - distances[:, :-1] / distances[:, -1:]) ** 2 + 1e-30
        return self._groups[near[:, :-1]], weights / weights.sum(axis=1, keepdims=True)

    def __call__(self, points: Real) -> Real:
        groups, weights = self._shares(points)
        pairs, which = np.unique(groups * len(points) + np.arange(len(points))[:, None], return_inverse=True)
        shares = np.bincount(which.ravel(), weights.ravel())
        owners, rows = np.divmod(pairs, len(points))
        starts = np.union1d(np.flatnonzero(np.diff(owners)) + 1, np.arange(0, len(pairs), _BATCH))
        values = np.zeros((len(points), self.values.shape[1]))
        for batch in np.split(np.arange(len(pairs)), starts[1:]) if len(pairs) else ():
            spline = self._spline(int(owners[batch[0]]))
            values[rows[batch]] += shares[batch, None] * (spline.terms(points[rows[batch]]) @ spline.coefficients)
        return values
