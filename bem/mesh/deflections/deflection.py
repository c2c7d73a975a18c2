"""The shape of a generalised mode, wherever its body has been put."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from bem.arrays import Point, Real
from bem.errors import InputError, naming


@dataclass(frozen=True, eq=False)
class Deflection:
    """A displacement in m for each unit of a mode. `source` is how messages name the mode.

    `shape` takes points (n, 3) to displacements (n, 3), in axes that are at `origin` and have the global directions
    of the columns of `axes`.
    """

    source: str
    shape: Callable[[Real], Real]
    origin: Point = (0.0, 0.0, 0.0)
    axes: Real = field(default_factory=lambda: np.eye(3))

    def local(self, points: Real) -> Real:
        """Global points in the shape's own axes."""
        return (points - self.origin) @ self.axes

    def unchecked(self, points: Real) -> Real:
        """(..., 3) at global `points`, and perhaps NaN where the shape has no value."""
        with naming(self.source):
            return (self.shape(self.local(points).reshape(-1, 3)) @ self.axes.T).reshape(points.shape)

    def at(self, points: Real) -> Real:
        """(..., 3) at global `points` of the body."""
        values = self.unchecked(points)
        if (lacking := ~np.isfinite(values).all(axis=-1)).any():
            raise InputError(
                f"{self.source}: its displacement is not a finite number at {np.round(points[lacking][0], 3).tolist()}"
                ". Look for a division by zero, an overflow, or a root or a power of something negative, which "
                "max(0, ...) prevents."
            )
        return values


def displacements(modes: Sequence[Deflection], points: Real) -> Real:
    """(..., 3, mode) at global `points` (..., 3)."""
    return np.stack([mode.at(points) for mode in modes], axis=-1) if modes else np.zeros((*points.shape, 0))
