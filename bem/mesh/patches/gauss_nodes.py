"""The nodes that carry a polynomial potential on patches. To the point rule, each is one more small panel."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import roots_jacobi

from bem.arrays import Array, Boolean, Integer, Real
from bem.mesh.panels import Mesh
from bem.mesh.patches.surface import Patches, unit

MOST_ORDER = 12
# Each way on a patch. Edges and waves add up to three to the order, and the error of a patch that could gain no more
# would not show in the change from one order to the next.
MOST_NODES = MOST_ORDER + 3
_POINTED = 1e-6  # a side this much shorter than its patch is a triangle's apex
_FINER = 4  # more points each way than the most nodes, to integrate a patch's own shape


@cache
def _gauss(order: int, start: int, end: int) -> Real:
    """(2, MOST_NODES): nodes and weights from 0 to 1, for an integrand that vanishes at the ends to these powers."""
    roots, weights = roots_jacobi(order, end, start)
    rule = np.zeros((2, MOST_NODES))
    rule[0, :order] = (roots + 1) / 2
    rule[1, :order] = weights / (2 * (1 + roots) ** start * (1 - roots) ** end)
    return rule


def crowded(slopes: Real, t: Real) -> tuple[Real, Real]:
    """The cubic from 0 to 1 with these `slopes` (..., start or end), and its derivative, at `t` (..., point)."""
    start = slopes[..., :1]
    end = slopes[..., 1:]
    square = 3 - 2 * start - end
    cube = start + end - 2
    return t * (start + t * (square + t * cube)), start + t * (2 * square + 3 * t * cube)


class _Cells(NamedTuple):
    centers: Real
    normals: Real
    twists: Real
    perpendiculars: Real
    areas: Real
    sides: Real


@dataclass(frozen=True, eq=False)
class GaussNodes:
    """Patches with `orders` (patch, u or v) nodes each way, listed patch by patch with v running fastest.

    The potential is a polynomial in t, of which u or v is the cubic with `slopes` (patch, u or v, start or end). A
    slope of 0 crowds the nodes toward that side, and makes √distance from it smooth. `senses` are -1 for a patch whose
    normal is -∂/∂u × ∂/∂v: a mirror image keeps the order of its nodes.
    """

    patches: Patches
    orders: Integer
    slopes: Real
    senses: Real

    @classmethod
    def even(cls, patches: Patches, order: int) -> "GaussNodes":
        """Nodes that crowd nowhere."""
        count = len(patches)
        return cls(patches, np.full((count, 2), order), np.ones((count, 2, 2)), np.ones(count))

    @classmethod
    def join(cls, parts: Iterable["GaussNodes"]) -> "GaussNodes":
        parts = [cls.even(Patches.of([]), 1), *parts]
        arrays = (np.concatenate([getattr(part, name) for part in parts]) for name in ("orders", "slopes", "senses"))
        return cls(Patches.join(part.patches for part in parts), *arrays)

    def __len__(self) -> int:
        return int(self.first[-1])

    @cached_property
    def first(self) -> Integer:
        """Each patch's first node, and then the number of nodes."""
        return np.append(0, np.cumsum(self.orders.prod(axis=1)))

    @cached_property
    def patch(self) -> Integer:
        """The patch of each node."""
        return np.repeat(np.arange(len(self.patches)), np.diff(self.first))

    @cached_property
    def rules(self) -> Real:
        """(patch, u or v, node or weight, MOST_NODES): the Gauss rules in t, padded with zeros."""
        sides = np.linalg.norm(np.diff(self.patches.sides, axis=3), axis=4).sum(axis=3)
        pointed = sides < _POINTED * self.patches.lengths[:, ::-1, None]
        # Jacobi's nodes allow for a triangle's taper: a single one sits at the centroid.
        kinds, which = np.unique(np.dstack([self.orders, pointed]).reshape(-1, 3), axis=0, return_inverse=True)
        rules = np.reshape([_gauss(*kind) for kind in kinds.tolist()], (-1, 2, MOST_NODES))
        return rules[which.reshape(-1, 2)]

    def polynomials(self, t: Real) -> Real:
        """(patch, u or v, node that way, point): at each `t`, the polynomial that is one at that node alone."""
        most = self.orders.max(initial=1)
        nodes = self.rules[:, :, 0, :most]
        used = np.arange(most) < self.orders[..., None]
        values = used[..., None] * np.ones_like(t)
        for other in range(most):
            gaps = nodes - nodes[..., other, None]
            counted = used & used[..., other, None] & (gaps != 0)
            factors = (t - nodes[..., other, None, None]) / np.where(counted, gaps, 1.0)[..., None]
            values *= np.where(counted[..., None], factors, 1.0)
        return values

    def on_grid(self, t: Real, weights: Real) -> tuple[Real, Real, Real]:
        """Points (patch, u, v, 3) of a product rule (patch, u or v, point), and the two sides of each one's cell."""
        rules = np.stack([np.broadcast_to(each, (len(self.patches), 2, t.shape[-1])) for each in (t, weights)])
        return self.on_rules(rules[:, :, 0], rules[:, :, 1])

    def on_rules(self, of_u: Real, of_v: Real) -> tuple[Real, Real, Real]:
        """`on_grid`, with a rule (t or weight, [patch], point) of any length each way."""
        u, u_rates = crowded(self.slopes[:, 0], of_u[0])
        v, v_rates = crowded(self.slopes[:, 1], of_v[0])
        points, along_u, along_v = self.patches.at(u, v)
        return points, along_u * (u_rates * of_u[1])[..., None, None], along_v * (v_rates * of_v[1])[:, None, :, None]

    @cached_property
    def _cells(self) -> _Cells:
        most = self.orders.max(initial=1)
        used = np.arange(most) < self.orders[..., None]
        used = used[:, 0, :, None] & used[:, 1, None, :]
        points, side_u, side_v = (each[used] for each in self.on_grid(*np.moveaxis(self.rules[..., :most], 2, 0)))
        # A node's vector area, and its moment, are its polynomial's own integrals. So at any order a closed hull stays
        # closed, and a sphere that turns moves no water.
        t, weights = _gauss(min(most + _FINER, MOST_NODES), 0, 0)[:, : most + _FINER]
        places, along_u, along_v = self.on_grid(t, weights)
        fine = np.cross(along_u, along_v) * self.senses[:, None, None, None]
        fine = np.concatenate([fine, np.cross(places - self.patches.middles[:, None, None], fine)], axis=3)
        of_u, of_v = self.polynomials(t).swapaxes(0, 1)
        vectors, moments = np.hsplit((of_u @ np.moveaxis(fine, 3, 0) @ of_v.mT)[:, used].T, 2)
        moments -= np.cross(points - self.patches.middles[self.patch], vectors)
        areas = np.linalg.norm(vectors, axis=1)
        perpendiculars = unit(np.cross(side_u, side_v)) * self.senses[self.patch, None]
        lengths = np.linalg.norm([side_u, side_v], axis=2).T
        return _Cells(points, vectors / areas[:, None], moments / areas[:, None], perpendiculars, areas, lengths)

    @property
    def centers(self) -> Real:
        """(node, 3)."""
        return self._cells.centers

    @property
    def normals(self) -> Real:
        """(node, 3), into the water: the mean over the piece of surface that each node stands for."""
        return self._cells.normals

    @property
    def twists(self) -> Real:
        """(node, 3), in m: the mean over that piece of the normal's moment about the node."""
        return self._cells.twists

    @property
    def perpendiculars(self) -> Real:
        """(node, 3): the normals at the very nodes."""
        return self._cells.perpendiculars

    @property
    def areas(self) -> Real:
        """Each node's weight in an integral, in m²."""
        return self._cells.areas

    @cached_property
    def radii(self) -> Real:
        """Half the diagonal of the piece of surface that each node stands for."""
        return np.hypot(*self._cells.sides.T) / 2

    @cached_property
    def widths(self) -> Real:
        """The width of that piece."""
        return self.areas / self._cells.sides.max(axis=1)

    @cached_property
    def spacings(self) -> Real:
        """(patch, u or v): the mean distance between nodes."""
        return self.patches.lengths / self.orders

    @cached_property
    def limiting_size(self) -> float:
        """The spacing that limits the shortest wave: the widest on the patches that such a wave reaches."""
        return float(self.spacings[self.patches.at_surface].max(initial=self.spacings.min()))

    @cached_property
    def thin(self) -> Boolean:
        """Whether each node is on a thin wall, where it carries the jump of the potential."""
        return self.patches.thin[self.patch]

    @property
    def vertices(self) -> Real:
        """Points (n, 3) that mark out the surface."""
        return self.patches.nets.reshape(-1, 3)

    def of_patches(self, chosen: Array | slice) -> "GaussNodes":
        """The nodes of some of the patches."""
        return GaussNodes(self.patches.select(chosen), self.orders[chosen], self.slopes[chosen], self.senses[chosen])

    def raised(self, steps: int) -> "GaussNodes":
        """With so many more nodes each way on every patch."""
        return replace(self, orders=np.clip(self.orders + steps, 1, MOST_NODES))

    def translated(self, offset: ArrayLike) -> "GaussNodes":
        return replace(self, patches=self.patches.translated(offset))

    def mirrored(self, axis: int, at: float = 0.0) -> "GaussNodes":
        """The mirror image alone, node for node, in the plane where coordinate `axis` equals `at`."""
        return replace(self, patches=self.patches.mirrored(axis, at).flipped(), senses=-self.senses)


Surface = Mesh | GaussNodes
"""What the solver's unknowns lie on: flat panels with a constant potential, or patches with a polynomial one."""
