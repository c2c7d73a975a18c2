"""How the pressure on a caisson's inner walls loads it, and which of them are its front wall."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bem.arrays import Boolean, Complex, Real
from bem.mesh import Mesh

_SIDEWAYS = 1e-4  # a normal with less than this along x is square to the face, but for a file's rounding


@dataclass(frozen=True)
class FrontWall:
    """The wall before a caisson's first chamber.

    span: its two ends along the face, in m from the middle of the opening.
    draft: the depth of its tip, in m.
    in_face: the depth to which the sea presses on it from the face, in m. It is zero behind open water, such as a duct.
    """

    span: tuple[float, float]
    draft: float
    in_face: float

    @property
    def width(self) -> float:
        return self.span[1] - self.span[0]


def wall_weights(centers: Complex, normals: Complex, on_front: Boolean) -> Real:
    """(panel, component): the `WALL_COMPONENTS` of unit pressure on a unit area, with the moment about x = z = 0.

    `centers` and `normals` are x + iz. The normals point into the water.
    """
    landward = normals.real
    upward = -normals.imag
    return np.column_stack([landward, upward, landward * centers.imag + upward * centers.real, landward * on_front])


def front_panels(walls: Mesh, pools: Sequence[Mesh], first: int, draft: float) -> Boolean:
    """Which panels of a meshed caisson are the wall, `draft` m deep, that stands before the pool numbered `first`."""
    x, _, z = walls.centers.T
    seaward = walls.normals[:, 0]
    own = pools[first].vertices[:, 0]
    before = pools[first - 1].vertices[:, 0] if first else np.array([np.inf])
    inner = (seaward < -_SIDEWAYS) & (x > own.min()) & (x < (before.min() + before.max()) / 2)
    outer = (seaward > _SIDEWAYS) & (x > (own.min() + own.max()) / 2) & (x < before.max())
    return (inner | outer) & (z > -draft)
