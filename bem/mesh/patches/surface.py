"""An immutable surface of curved, four-sided patches."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from bem.arrays import Array, Boolean, Real

DEGREE = 6  # of a patch's shape each way. It follows a quarter of a circle to a millionth of the radius
_WAVE_REACH = 0.25  # of a patch's length
_AWASH = 1e-6  # of a patch's length: a side so near the surface is on it
_OFF_SIDES = 1e-6  # in u or v, since a triangle's apex has no normal
KNOTS = (1 - np.cos(np.linspace(0, np.pi, DEGREE + 1))) / 2
"""The values of a parameter, from 0 to 1, at which a shape is stored: Chebyshev's points."""
TO_POWERS = np.linalg.inv(polynomial.polyvander(2 * KNOTS - 1, DEGREE))
"""(power, knot): from values at the knots to the coefficients of the powers of 2u - 1."""


def unit(vectors: Real) -> Real:
    """Vectors (..., 3) of length one, or zero."""
    return vectors / np.maximum(np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True)), 1e-300)


def blending(u: ArrayLike) -> tuple[Real, Real]:
    """(..., knot): the weights of the knots' values in a curve's point at `u`, and in its derivative there."""
    powers = polynomial.polyvander(2 * np.asarray(u, dtype=float) - 1, DEGREE)
    slopes = 2 * np.arange(1, DEGREE + 1) * powers[..., :-1]
    return powers @ TO_POWERS, slopes @ TO_POWERS[1:]


@dataclass(frozen=True, eq=False)
class Patches:
    """Polynomial maps of the unit square (u, v), in metres. ∂/∂u × ∂/∂v points into the water.

    `nets` is (patch, knot of u, knot of v, 3). A triangle has one side shrunk to a point. Neighbours need not share
    corners. A patch marked `thin` has water on both sides, and is listed once.
    """

    nets: Real
    thin: Boolean

    @classmethod
    def of(cls, nets: ArrayLike, thin: ArrayLike = False) -> "Patches":
        nets = np.asarray(nets, dtype=float).reshape(-1, len(KNOTS), len(KNOTS), 3)
        return cls(nets, np.broadcast_to(np.asarray(thin, dtype=bool), len(nets)).copy())

    @classmethod
    def from_corners(cls, corners: ArrayLike, thin: ArrayLike = False) -> "Patches":
        """Patches with straight sides, from corners (patch, 4, 3) in the order of a `Mesh`'s."""
        a, b, c, d = np.reshape(corners, (-1, 4, 1, 1, 3)).swapaxes(0, 1)
        u = KNOTS[:, None, None]
        v = KNOTS[:, None]
        # Measuring from a corner keeps a side that lies in a coordinate plane exactly in it.
        low = a + u * (b - a)
        high = d + u * (c - d)
        return cls.of(low + v * (high - low), thin)

    @classmethod
    def join(cls, parts: Iterable["Patches"]) -> "Patches":
        parts = [cls.of([]), *parts]
        return cls(np.concatenate([part.nets for part in parts]), np.concatenate([part.thin for part in parts]))

    def __len__(self) -> int:
        return len(self.nets)

    def at(self, u: ArrayLike, v: ArrayLike) -> tuple[Real, Real, Real]:
        """Points (patch, u, v, 3) on a grid, and their derivatives in u and in v. Each patch may have its own grid."""
        along_u, slope_u = blending(u)
        along_v, slope_v = blending(v)
        origins = self.nets[:, :1, :1]
        nets = np.moveaxis(self.nets - origins, 3, 0)

        def blended(of_u: Real, of_v: Real) -> Real:
            return np.moveaxis(of_u @ nets @ of_v.swapaxes(-1, -2), 0, 3)

        return origins + blended(along_u, along_v), blended(slope_u, along_v), blended(along_u, slope_v)

    def with_normals(self, u: Real, v: Real) -> tuple[Real, Real]:
        """Points and unit normals (patch, u, v, 3) on a grid, which is kept just off the sides."""
        points, along_u, along_v = self.at(u.clip(_OFF_SIDES, 1 - _OFF_SIDES), v.clip(_OFF_SIDES, 1 - _OFF_SIDES))
        return points, unit(np.cross(along_u, along_v))

    def within(self, bounds: ArrayLike) -> "Patches":
        """The part of each patch between `bounds` (patch, u or v, low or high)."""
        low, high = np.moveaxis(np.broadcast_to(bounds, (len(self), 2, 2)), 2, 0)[..., None]
        knots = low + KNOTS * (high - low)
        return Patches(self.at(knots[:, 0], knots[:, 1])[0], self.thin)

    @cached_property
    def sides(self) -> Real:
        """(patch, u or v, 0 or 1, knot, 3): the curve on which that parameter has that value."""
        return np.stack([self.nets[:, [0, -1]], self.nets[:, :, [0, -1]].swapaxes(1, 2)], axis=1)

    @cached_property
    def lengths(self) -> Real:
        """(patch, u or v): the longest line of the net in that direction."""
        lines = (np.linalg.norm(np.diff(self.nets, axis=axis), axis=3).sum(axis=axis) for axis in (1, 2))
        return np.column_stack([each.max(axis=1) for each in lines])

    @cached_property
    def areas(self) -> Real:
        """Roughly, in m²."""
        _, along_u, along_v = self.at([0.5], [0.5])
        return np.linalg.norm(np.cross(along_u, along_v), axis=-1).ravel()

    @cached_property
    def boxes(self) -> Real:
        """(low or high, patch, 3): the corners of the box round each net."""
        return np.stack([self.nets.min(axis=(1, 2)), self.nets.max(axis=(1, 2))])

    @cached_property
    def extent(self) -> float:
        """The longest side of the box that holds them all."""
        return float(np.ptp(self.nets.reshape(-1, 3), axis=0).max())

    @cached_property
    def middles(self) -> Real:
        """(patch, 3): the points at u = v = ½."""
        return self.nets[:, DEGREE // 2, DEGREE // 2]

    @cached_property
    def awash(self) -> Boolean:
        """(patch, u or v, 0 or 1): whether that side lies on the still surface."""
        return np.abs(self.sides[..., 2]).max(axis=3) < _AWASH * self.lengths[..., None]

    @cached_property
    def at_surface(self) -> Boolean:
        """Which patches are so near the surface that the short waves which they cannot follow reach them."""
        return self.nets[..., 2].max(axis=(1, 2)) > -_WAVE_REACH * self.lengths.max(axis=1)

    def select(self, patches: Array | slice) -> "Patches":
        return Patches(self.nets[patches], self.thin[patches])

    def translated(self, offset: ArrayLike) -> "Patches":
        return Patches(self.nets + np.asarray(offset, dtype=float), self.thin)

    def rotated(self, angle: float) -> "Patches":
        """Turned anticlockwise about the z axis by `angle`, in radians."""
        cos = np.cos(angle)
        sin = np.sin(angle)
        return Patches(self.nets @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]), self.thin)

    def flipped(self) -> "Patches":
        """The same patches with their normals reversed, by reversing u."""
        return Patches(self.nets[:, ::-1], self.thin)

    def mirrored(self, axis: int, at: float = 0.0) -> "Patches":
        """The mirror image alone, in the plane where coordinate `axis` equals `at`."""
        nets = self.nets.copy()
        nets[..., axis] = 2 * at - nets[..., axis]
        return Patches(nets, self.thin).flipped()
