"""Generalised modes on patches: which patches cannot follow them, and the normal velocity that they give each node."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.spatial import KDTree

from bem.arrays import Boolean, Integer, Real
from bem.mesh.deflections.deflection import Deflection, just_outside
from bem.mesh.patches.gauss_nodes import GaussNodes
from bem.mesh.patches.surface import Patches, unit

_SAMPLES = 20_000  # spread over a hull, at the least. A feature that falls between them all is not seen
_PER_CELL = 8  # Gauss points each way, in looking for what a patch cannot follow
_BEYOND_ORDER = 6  # more of them than a patch has nodes, in integrating against its polynomials
_MOST_CELLS = 32  # each way on a patch
_DEGREE = 3  # of the polynomial that should follow a mode on a patch: that of the order that is usually solved
GLIDING = 1e-2  # a mode whose motion is nearly all along the hull is measured against this share of its square
_ROUND_EDGE = 0.01  # of an edge's length: the width of face that a mode on the next face counts as moving
_EDGE_CELLS = 8
_MIRRORED = 1e-5  # of the hull's size: how far rounding may leave a patch from another's mirror image


class _Grid(NamedTuple):
    """Some patches, a rule (node or weight, point) each way, and the points and vector areas (patch, u, v, 3)."""

    chosen: Integer
    rules: tuple[Real, Real]
    points: Real
    areas: Real


@cache
def _composite(cells: int, each: int) -> Real:
    nodes, weights = legendre.leggauss(each)
    return np.stack([(np.arange(cells)[:, None] + (1 + nodes) / 2).ravel(), np.tile(weights / 2, cells)]) / cells


def _grids(nodes: GaussNodes, hull: Patches, each: int) -> Iterator[_Grid]:
    """Rules on patches of a `hull` with points about evenly spaced, in cells of `each` Gauss points."""
    spacing = np.sqrt(hull.areas.sum() / _SAMPLES)
    cells = (2 ** np.round(np.log2(nodes.patches.lengths / (each * spacing)))).clip(1, _MOST_CELLS).astype(int)
    for counts in np.unique(cells, axis=0):
        chosen = np.flatnonzero((cells == counts).all(axis=1))
        of_u, of_v = (_composite(int(count), each) for count in counts)
        points, side_u, side_v = nodes.of_patches(chosen).on_rules(of_u, of_v)
        areas = np.cross(side_u, side_v) * nodes.senses[chosen, None, None, None]
        yield _Grid(chosen, (of_u, of_v), just_outside(points, areas, hull.extent), areas)


def normal_velocities(nodes: GaussNodes, modes: Sequence[Deflection]) -> Real:
    """(node, mode): each mode's integral against each node's polynomial, over the node's area.

    So what a patch cannot follow is left out, where values at the nodes would mistake it for something smoother.
    """
    most = int(nodes.orders.max(initial=1))
    integrals = np.zeros((len(nodes.patches), most, most, len(modes)))
    for grid in _grids(nodes, nodes.patches, most + most % 2 + _BEYOND_ORDER):
        part = nodes.of_patches(grid.chosen)
        of_u, of_v = (part.polynomials(rule[0])[:, axis] for axis, rule in enumerate(grid.rules))
        own = slice(of_u.shape[1])
        for index, mode in enumerate(modes):
            integrals[grid.chosen, own, own, index] = of_u @ np.vecdot(mode.at(grid.points), grid.areas) @ of_v.mT
    used = np.arange(most) < nodes.orders[..., None]
    return integrals[used[:, 0, :, None] & used[:, 1, None, :]] / nodes.areas[:, None]


@dataclass(frozen=True, eq=False)
class Following:
    """The `modes` of a `hull`. One patch may fail to follow the share `allowed` of a mode's ∬(u·n)²."""

    hull: Patches
    modes: Sequence[Deflection]
    allowed: float

    def _velocities(self, patches: Patches) -> Iterator[tuple[_Grid, Real, int, Real, Real]]:
        """For each grid and mode: the weights, the mode's index, its displacements and their normal parts."""
        for grid in _grids(GaussNodes.even(patches, 1), self.hull, _PER_CELL):
            weights = np.linalg.norm(grid.areas, axis=-1)
            for index, mode in enumerate(self.modes):
                moves = mode.at(grid.points)
                yield grid, weights, index, moves, np.vecdot(moves, grid.areas) / np.maximum(weights, 1e-300)

    @cached_property
    def _squares(self) -> Real:
        """Each mode's ∬(u·n)² over the hull."""
        sums = np.zeros((len(self.modes), 2))
        for _, weights, index, moves, normal in self._velocities(self.hull):
            sums[index] += np.sum(weights * normal**2), GLIDING * np.sum(weights * np.vecdot(moves, moves))
        return np.where(sums[:, 1] > 0, sums.max(axis=1), np.inf)

    def misses(self, patches: Patches) -> Real:
        """(patch, u or v, mode): what a polynomial that way cannot follow, as a share of the mode's ∬(u·n)²."""
        misses = np.zeros((len(patches), 2, len(self.modes)))
        for grid, weights, index, _, normal in self._velocities(patches):
            rests = (_less_polynomial(normal.mT, grid.rules[0]).mT, _less_polynomial(normal, grid.rules[1]))
            misses[grid.chosen, :, index] = np.transpose([np.sum(weights * rest**2, axis=(1, 2)) for rest in rests])
        return misses / self._squares

    def _misses_round_edges(self, patches: Patches, sharp: Boolean) -> Real:
        """The same for the flow that spills over `sharp` sides (patch, u or v, 0 or 1), from faces that do move."""
        rule = _composite(_EDGE_CELLS, _PER_CELL)
        ends = np.array([0.0, 1.0])
        misses = np.zeros((len(patches), 2, len(self.modes)))
        on_u, _, across_u = (each.swapaxes(1, 2) for each in patches.at(rule[0], ends))
        on_v, across_v, _ = patches.at(ends, rule[0])
        for axis, (points, across) in enumerate(((on_u, across_u), (on_v, across_v))):
            rows, sides = np.nonzero(sharp[:, 1 - axis])
            outward = unit(across[rows, sides]) * (2 * sides - 1)[:, None, None]
            beyond = just_outside(points[rows, sides], outward, self.hull.extent)
            areas = _ROUND_EDGE * patches.lengths[rows, axis] ** 2
            for index, mode in enumerate(self.modes if len(rows) else ()):
                rest = _less_polynomial(np.nan_to_num(np.vecdot(mode.unchecked(beyond), outward)), rule)
                misses[:, axis, index] = np.bincount(rows, areas * (rest**2 @ rule[1]), len(patches))
        return misses / self._squares

    def shares(self, patches: Patches, sharp: Boolean) -> Real:
        """(patch, u or v): the worst miss, over what is allowed. Mirror images have the same, to keep the symmetry."""
        worst = (self.misses(patches) + self._misses_round_edges(patches, sharp)).max(axis=2).ravel() / self.allowed
        low, high = np.percentile(self.hull.nets.reshape(-1, 3), [0, 100], axis=0)
        places = patches.middles - (low + high) / 2
        places[:, :2] = abs(places[:, :2])
        chords = abs(np.diff(patches.sides.mean(axis=3), axis=2))[:, :, 0]
        keys = np.concatenate([np.broadcast_to(places[:, None], chords.shape), chords], axis=2).reshape(-1, 6)
        first, second = KDTree(keys).query_pairs(_MIRRORED * self.hull.extent, output_type="ndarray").T
        shares = worst.copy()
        np.maximum.at(shares, np.append(first, second), worst[np.append(second, first)])
        return shares.reshape(-1, 2)


def _less_polynomial(values: Real, rule: Real) -> Real:
    """What is left of values along the last axis, at a rule's points, by the polynomial that fits them best."""
    basis = legendre.legvander(2 * rule[0] - 1, _DEGREE)
    return values - (values * rule[1]) @ basis * (2 * np.arange(_DEGREE + 1) + 1) @ basis.T
