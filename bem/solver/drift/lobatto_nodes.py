"""Nodes on a control surface, at which the potential alone gives the velocity.

The velocity along the surface is the slope of a polynomial through them. With Lobatto's nodes, which include the sides
of each patch, the error of that slope enters a mean load only as its square.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.spatial import KDTree

from bem.arrays import Boolean, Complex, Integer, Real
from bem.mesh.patches.surface import unit
from bem.solver.drift.control_surface import ControlSurface

_OFF_HULL = 1e-4  # of a patch: a node on a hull takes the potential so far out in the water
_SAME = 1e-5  # of the step
_HAIR, _WITHIN = 1e-5, 0.05  # of the way from a node to the middle of its side
_BACK_TO_BACK = 0.05  # unit normals that add up to less are those of the two sides of a thin wall


@cache
def _lobatto(count: int) -> tuple[Real, Real, Real]:
    """Nodes and weights from 0 to 1, and the matrix that gives a polynomial's slopes there from its values."""
    highest = legendre.Legendre.basis(count - 1)
    nodes = np.array([-1, *highest.deriv().roots(), 1])
    powers = legendre.legvander(nodes, count - 1)
    slopes = legendre.legval(nodes, legendre.legder(np.eye(count))).T
    return (nodes + 1) / 2, 1 / (count * (count - 1) * highest(nodes) ** 2), 2 * slopes @ np.linalg.inv(powers)


class SideNodes(NamedTuple):
    """Some of the `nodes`, the `lengths` in m that they stand for, and points a little way toward their side's middle.

    Their `places` are only a hair that way, since a mode may jump at a side's end. `inward` are unit vectors
    from those sides into their patches.
    """

    nodes: Integer
    lengths: Real
    places: Real
    within: Real
    inward: Real


@dataclass(frozen=True, eq=False)
class LobattoNodes:
    """`count` nodes each way on every patch. The normal velocity is had from points a `step` in m to either side."""

    surface: ControlSurface
    count: int
    step: float

    @cached_property
    def _grid(self) -> tuple[Real, Real, Real]:
        nodes = _lobatto(self.count)[0]
        return self.surface.patches.at(nodes, nodes)

    @cached_property
    def positions(self) -> Real:
        """(node, 3)."""
        return self._grid[0].reshape(-1, 3)

    @cached_property
    def patch(self) -> Integer:
        return np.repeat(np.arange(len(self.surface.patches)), self.count**2)

    @cached_property
    def in_water(self) -> Boolean:
        return self.surface.in_water[self.patch]

    @cached_property
    def _patch_normals(self) -> Real:
        """Every patch is flat."""
        return unit(np.cross(*self._grid[1:]).sum(axis=(1, 2)))

    @cached_property
    def normals(self) -> Real:
        """(node, 3), out of the volume."""
        return self._patch_normals[self.patch]

    @cached_property
    def areas(self) -> Real:
        """Each node's weight in an integral, in m²."""
        weights = _lobatto(self.count)[1]
        return (np.linalg.norm(np.cross(*self._grid[1:]), axis=3) * np.outer(weights, weights)).ravel()

    @cached_property
    def points(self) -> Real:
        """(point, 3): where the potential is needed."""
        return self._samples[0]

    @cached_property
    def on_levels(self) -> Integer:
        """Those of the `points` that are on the surface or on the seabed."""
        return np.unique(self._samples[1][: len(self.positions)][~self.in_water])

    @cached_property
    def beside_hull(self) -> Integer:
        """Those of the `points` that stand for nodes on a hull."""
        return np.unique(self._samples[1][: len(self.positions)][self.off_hull.any(axis=1)])

    @cached_property
    def _samples(self) -> tuple[Real, Integer]:
        """The distinct points, and which is at each node, or just outside it; then, which is just inside it."""
        offsets = self.step * self.normals[self.in_water]
        outer = self.positions.copy()
        outer += np.minimum(self._nudges, self.step)[:, None] * self.off_hull
        outer[self.in_water] += offsets
        points = np.vstack([outer, self.positions[self.in_water] - offsets])
        _, first, which = np.unique(np.round(points / (_SAME * self.step)), True, True, axis=0)
        return points[first], which.ravel()

    @cached_property
    def _nudges(self) -> Real:
        return _OFF_HULL * self.surface.patches.lengths.max(axis=1)[self.patch]

    @cached_property
    def off_hull(self) -> Real:
        """(node, 3): for a node on a hull, a unit vector square off that into the water; else zero.

        The hull's potential may have a step at a vertex, of which all the patches round it must see the same half.
        """
        line = self.along(self.surface.on_hull)
        found = KDTree(self.positions[line.nodes]).query_ball_point(self.positions, self._nudges * ~self.in_water)
        counts = np.array([len(each) for each in found]) * ~self.in_water
        nodes = np.repeat(np.arange(len(counts)), counts)
        normals = line.inward[np.concatenate([[], *found[counts > 0]]).astype(int)]
        own_side = unit(self._toward_middles())
        # A thin wall has as many sides again, which face the other way.
        totals = np.zeros_like(self.positions)
        np.add.at(totals, nodes, normals)
        thin = (counts > 2) | (np.linalg.norm(totals, axis=1) < _BACK_TO_BACK)
        facing = ~thin[nodes] | (np.vecdot(normals, own_side[nodes]) > 0)
        sums = _BACK_TO_BACK * own_side * (thin & (counts > 0))[:, None]
        np.add.at(sums, nodes[facing], normals[facing])
        return unit(sums)

    def _toward_middles(self) -> Real:
        """(node, 3): the first step on the way from each to the middle of its patch."""
        nodes = 0.999 * _lobatto(self.count)[0] + 0.0005
        return self.surface.patches.at(nodes, nodes)[0].reshape(-1, 3) - self.positions

    @cached_property
    def _duals(self) -> Real:
        """(node, 3, 3): the gradient's three parts from the slopes in u, in v and along the normal."""
        along_u, along_v = (each.reshape(-1, 3) for each in self._grid[1:])
        areas = np.vecdot(np.cross(along_u, along_v), self.normals)[:, None]
        apex = self.areas < 1e-9 * self.areas.mean()
        scales = np.divide(1, areas, out=np.zeros_like(areas), where=~apex[:, None])
        of_u = np.cross(along_v, self.normals) * scales
        of_v = np.cross(self.normals, along_u) * scales
        return np.stack([of_u, of_v, self.normals], axis=2)

    def at_nodes(self, potentials: Complex) -> tuple[Complex, Complex]:
        """The potential and its normal derivative (..., node, problem), from its values at `points`.

        On the surface and the seabed, that derivative is left at zero.
        """
        outer, inner = np.split(self._samples[1], [len(self.positions)])
        values = np.take(potentials, outer, axis=-2).astype(complex)
        halves = np.zeros_like(values)
        halves[..., self.in_water, :] = (values[..., self.in_water, :] - potentials[..., inner, :]) / 2
        return values - halves, halves / self.step

    def gradient(self, values: Complex, normal: Complex) -> Complex:
        """(..., node, 3, problem), from the two of `at_nodes`."""
        derivative = _lobatto(self.count)[2]
        parts = np.ascontiguousarray(values).view(float)
        in_u = derivative @ parts.reshape(-1, self.count, self.count * parts.shape[-1])
        in_v = derivative @ parts.reshape(-1, self.count, parts.shape[-1])
        slopes = np.stack([in_u.reshape(parts.shape), in_v.reshape(parts.shape), normal.view(float)], axis=-2)
        return (self._duals @ slopes).view(complex)

    def along(self, sides: Boolean) -> SideNodes:
        """The nodes on some `sides` (patch, u or v, 0 or 1)."""
        patch, axis, end = np.nonzero(sides)
        numbers = np.arange(len(self.positions)).reshape(-1, self.count, self.count)
        nodes = np.stack([numbers[:, [0, -1]], numbers[:, :, [0, -1]].mT], axis=1)[patch, axis, end]
        tangents = np.stack(self._grid[:0:-1]).reshape(2, -1, 3)[axis[:, None], nodes]
        lengths = np.linalg.norm(tangents, axis=2) * _lobatto(self.count)[1]
        places = self.positions[nodes]
        to_middles = places.mean(axis=1, keepdims=True) - places
        near, within = ((places + share * to_middles).reshape(-1, 3) for share in (_HAIR, _WITHIN))
        inward = np.cross(self.normals[nodes], unit(tangents)) * np.where(axis == end, -1, 1)[:, None, None]
        return SideNodes(nodes.ravel(), lengths.ravel(), near, within, inward.reshape(-1, 3))
