"""The shape of a generalised mode, wherever its body has been put."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from bem.arrays import Point, Real
from bem.errors import InputError, naming
from bem.mesh.hydrostatics import rigid_motion

# Both are shares of a body's size.
_STEP = 1e-6  # of a finite difference: its error is then about a millionth, and its rounding far less
_OFF_HULL = 1e-9  # into the water, so that rounding does not decide whether a flat bottom is at z <= -5
_UNEVEN = 0.5  # slopes on the two sides of a point that differ by this share have a kink or a jump between them
_OVERFLOW = 1e50  # the coefficients of a larger displacement hold its square, and their checks the square of that
_RIGID = 1e-4  # of its largest displacement: a mode that strays less from a rigid motion is one


@dataclass(frozen=True, eq=False)
class Deflection:
    """A displacement in m for each unit of a mode. `source` is how messages name the mode.

    `shape` takes points (n, 3) to displacements (n, 3), in axes that are at `origin` and have the global directions
    of the columns of `axes`. A `skin` is known on the hull alone, and is taken not to stretch across it.
    """

    source: str
    shape: Callable[[Real], Real]
    origin: Point = (0.0, 0.0, 0.0)
    axes: Real = field(default_factory=lambda: np.eye(3))
    skin: bool = False

    def local(self, points: Real) -> Real:
        """Global points in the shape's own axes."""
        return (points - self.origin) @ self.axes

    def unchecked(self, points: Real) -> Real:
        """(..., 3) at global `points`, and NaN where the shape has no value."""
        with naming(self.source):
            values = self.shape(self.local(points).reshape(-1, 3))
        return (np.where(abs(values) < _OVERFLOW, values, np.nan) @ self.axes.T).reshape(points.shape)

    def at(self, points: Real) -> Real:
        """(..., 3) at global `points` of the body."""
        values = self.unchecked(points)
        if (lacking := np.isnan(values).any(axis=-1)).any():
            raise InputError(
                f"{self.source}: its displacement is not a finite number at {np.round(points[lacking][0], 3).tolist()}"
                ". Look for a division by zero, an overflow, or a root or a power of something negative, which "
                "max(0, ...) prevents."
            )
        return values

    def gradient(self, points: Real, size: float) -> Real:
        """(..., component, direction), on a body of about `size` m. At a kink or a jump it is the gentler side's."""
        step = _STEP * size
        here = self.unchecked(points)
        slopes = []
        for offset in step * np.eye(3):
            ahead = self.unchecked(points + offset) - here
            behind = here - self.unchecked(points - offset)
            gentler = np.where((abs(ahead) < abs(behind)) | np.isnan(behind), ahead, behind)
            smooth = abs(ahead - behind) <= _UNEVEN * abs(ahead + behind)
            slopes.append(np.where(smooth, (ahead + behind) / 2, np.where(ahead * behind < 0, 0.0, gentler)) / step)
        return np.nan_to_num(np.stack(slopes, axis=-1))

    def rotation(self, point: Real, extents: Real) -> Real:
        """The turn at a point, in rad, of a body whose box has these `extents`.

        It is the one that best fits the gradient over that box. So a beam turns with its axis, whether or not the
        mode says that its sections do.
        """
        arms = np.diag(extents)
        moves = arms @ self.gradient(point, extents.max()).T
        return np.linalg.lstsq(rigid_motion(arms, (0, 0, 0))[..., 3:].reshape(9, 3), moves.ravel())[0]

    def as_rigid(self, points: Real, center: Point | Real) -> Real:
        """(6): the rigid motion about a `center` that it is at all these `points`; zeros if it is none."""
        moves = self.unchecked(points).ravel()
        basis = rigid_motion(points, center).reshape(-1, 6)
        fit = np.linalg.pinv(basis) @ moves
        return fit if abs(basis @ fit - moves).max() <= _RIGID * abs(moves).max() else np.zeros(6)


def displacements(modes: Sequence[Deflection], points: Real) -> Real:
    """(..., 3, mode) at global `points` (..., 3)."""
    return np.stack([mode.at(points) for mode in modes], axis=-1) if modes else np.zeros((*points.shape, 0))


def just_outside(points: Real, areas: Real, size: float) -> Real:
    """`points` of a hull of about `size` m, moved by a hair along its vector `areas`."""
    return points + _OFF_HULL * size * areas / np.maximum(np.linalg.norm(areas, axis=-1, keepdims=True), 1e-300)
