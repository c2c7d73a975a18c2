"""A chamber's opening, and the few shapes that the flow through it can take."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, pi, sqrt, tanh

import numpy as np

from bem.arrays import Real
from bem.waves.water import wavenumber

# The flow changes fastest near an edge, and a polynomial resolves there a length that falls as its degree squared. So
# the shapes grow as the root of a side over the detail. The study `breakwater_endless` measures the error left.
_JAMB_SHAPES, _LIP_SHAPES = 0.5, 1.2
_WITH_SILL = 1.5  # times as many, since a sill is a second edge
DETAIL_IN_LIPS = 2  # the flow under a lip varies over its distance from its own image in the surface
_DETAIL_IN_RADIANS = 2  # and over that in which the shortest wave dies away
MOST_MODES = 20_000  # decaying depth modes: bounds the work for a tiny opening in deep water


@dataclass(frozen=True)
class Basis:
    """Orthonormal functions on an interval, constant on each of `cells` panels that shrink toward its sharp edges.

    They span `degree` polynomials times the r^(-1/3) of flow round a corner, the r^(-1/2) of flow round a thin plate,
    and a constant. If `on_bed`, the lower end is on the seabed and is no edge. Nor is the upper end, if it is
    `at_surface`.
    """

    low: float
    high: float
    cells: int
    degree: int
    on_bed: bool = False
    at_surface: bool = False

    @cached_property
    def _stations(self) -> Real:
        """Panel ends and middles in turn, from -1 (or 0 on the bed) to 1."""
        return np.sin(np.linspace(0 if self.on_bed else -pi / 2, pi / 2, 2 * self.cells + 1))

    @cached_property
    def edges(self) -> Real:
        """The panels' ends."""
        return np.interp(self._stations[::2], self._stations[[0, -1]], [self.low, self.high])

    @cached_property
    def values(self) -> Real:
        """(function, panel)."""
        s = self._stations[1::2]
        step = 2 if self.on_bed else 1
        polynomials = np.polynomial.chebyshev.chebvander(s, step * (self.degree - 1)).T[::step]
        from_edges = 1 + s if self.at_surface else 1 - s**2
        plate = polynomials[: 2 // step] / np.sqrt(from_edges)
        corner = polynomials / np.cbrt(from_edges)
        shapes = np.vstack([np.ones_like(s), plate, corner])
        if self.on_bed and self.at_surface:
            shapes = np.polynomial.chebyshev.chebvander(s, 2 * (len(self) - 1)).T[::2]
        root = np.sqrt(np.diff(self.edges))
        return np.linalg.qr((shapes * root).T)[0].T / root

    @cached_property
    def jumps(self) -> Real:
        """(function, edge): weights that integrate each function times another, from the other's antiderivative."""
        return -np.diff(self.values, axis=1, prepend=0, append=0)

    def __len__(self) -> int:
        """Known without `values`, so that a basis too large to make can be refused."""
        plates = min(self.degree, 1 if self.on_bed else 2)
        return min(self.cells, 1 + plates + self.degree)


@dataclass(frozen=True)
class Opening:
    """A rectangle. Velocities through it are sums of products of `along`, from its middle, and `down` (z)."""

    along: Basis
    down: Basis

    @property
    def width(self) -> float:
        return self.along.high - self.along.low

    @property
    def height(self) -> float:
        return self.down.high - self.down.low

    @property
    def least_side(self) -> float:
        return min(self.width, self.height)

    @cached_property
    def fluxes(self) -> Real:
        """The volume flux of each shape."""
        return np.kron(self.along.jumps @ self.along.edges, self.down.jumps @ self.down.edges)

    def __len__(self) -> int:
        return len(self.along) * len(self.down)


def whole_face(width: float, foot: float) -> Opening:
    """The rectangle of face that is `width` m wide and `foot` m deep."""
    return Opening(Basis(-width / 2, width / 2, 1, 1), Basis(-foot, 0.0, 1, 1))


@dataclass(frozen=True)
class ChamberResolution:
    """What decides how finely a chamber is divided: the water's depth, the largest wavenumber, and a multiplier.

    The flow through its opening has `more_shapes` each way than those ask for, or fewer if that is negative.
    """

    depth: float
    wavenumber: float
    refinement: float = 1.0
    more_shapes: int = 0

    def in_depth(self, depth: float) -> "ChamberResolution":
        """That for the same shortest period, where the water is `depth` m deep."""
        if depth == self.depth:
            return self
        nu = self.wavenumber * tanh(self.wavenumber * self.depth)
        return replace(self, depth=depth, wavenumber=float(wavenumber(nu, depth)))

    def count(self, panels: float) -> int:
        """`panels`, refined. Rounding to a multiple of 4 first keeps the usual refinements in exact proportion."""
        return max(2, round(4 * ceil(panels / 4) * self.refinement))

    def _shapes(self, wanted: float) -> int:
        """A single shape has no odd part, and would tell nothing of the error that two leave. Three tell that."""
        count = max(2, round(wanted)) + self.more_shapes
        return count if count >= 2 else 3

    def opening(self, width: float, lip: float, sill: float, length: float, density: float) -> Opening:
        """The opening of a chamber about `length` long, with `density` panels for each shape of the flow.

        With a `lip` of zero, it reaches the surface.
        """
        height = sill - lip
        on_bed = sill == self.depth
        detail = min(length, width, DETAIL_IN_LIPS * (lip or sill), _DETAIL_IN_RADIANS / max(self.wavenumber, 1e-9))
        waves = self.wavenumber * width / 2
        ends = 1 + _JAMB_SHAPES * sqrt(width / min(height, length))
        down = 1 + (1 + _LIP_SHAPES * sqrt(height / detail)) * (1 if on_bed else _WITH_SILL)
        # From 0.5 to 2 the shapes stay the same, so that the error falls smoothly enough to extrapolate.
        more = sqrt(min(2 * self.refinement, max(self.refinement / 2, 1.0)))
        return Opening(
            Basis(-width / 2, width / 2, self.count(density * (waves + ends + 2)), self._shapes(waves + ends * more)),
            Basis(-sill, -lip, self.count(density * down), self._shapes(down * more), on_bed, lip == 0),
        )
