"""How the pressure on a caisson's inner walls loads it, and which of them are its front wall."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean, Complex, Real
from bem.breakwater.interior.air_seal import SAME_NODE
from bem.mesh import Mesh
from bem.mesh.plane import covered
from bem.mesh.repair.edges import groups

_SQUARE = 1e-4  # a normal with less than this along an axis is square to it, but for a file's rounding


@dataclass(frozen=True)
class FrontWall:
    """The wall before a caisson's first chamber.

    span: its two ends along the face, in m from the middle of the opening.
    draft: the depth of its tip, in m.
    in_face: the depth to which the sea presses on it from the face, in m. It is zero behind open water, such as a duct.
    distinct: whether it is one wall, with one chamber behind it, and as much of its front is wet as of its back.
    """

    span: tuple[float, float]
    draft: float
    in_face: float
    distinct: bool = True

    @property
    def width(self) -> float:
        return self.span[1] - self.span[0]


def wall_weights(centers: Complex, normals: Complex, on_front: Boolean | Real) -> Real:
    """(panel, component): the `WALL_COMPONENTS` of unit pressure on a unit area, with the moment about x = z = 0.

    `centers` and `normals` are x + iz. The normals point into the water.
    """
    landward = normals.real
    upward = -normals.imag
    return np.column_stack([landward, upward, landward * centers.imag + upward * centers.real, landward * on_front])


def front_shares(walls: Mesh, pools: Mesh, before: Mesh | None, lip: float, draft: float) -> Real:
    """The share of each panel of a meshed caisson that is the wall, `draft` m deep, before the water surface `pools`.

    Its back hangs from their shore. Its front hangs from that of the surface `before` them, or else from the top of
    the opening, `lip` m down. A sloping back wall or a duct's outer wall faces the same ways, but hangs from neither.
    """
    near = SAME_NODE * np.ptp(walls.vertices, axis=0).max()
    x, _, z = np.moveaxis(walls.corners, -1, 0)
    seaward, _, upward = walls.normals.T

    def shore(surface: Mesh) -> Boolean:
        in_plan = walls.corners[..., :2].reshape(-1, 2)
        return (z > -near) & covered(surface.corners[..., :2], in_plan, 10 * near).reshape(z.shape)

    top = z.max(axis=1)
    above_tip = top > near - draft
    ledges = np.abs(upward) > 1 - _SQUARE
    lintel = (x > -near) & (np.abs(z + lip) < near)
    back = _hanging(walls, above_tip & ((seaward < -_SQUARE) | ledges), shore(pools), near)
    outer = above_tip & ((seaward > _SQUARE) | (upward < -_SQUARE) | ledges)
    front = _hanging(walls, outer, lintel if before is None else shore(before), near)
    return (back | front) * np.minimum((top + draft) / np.maximum(np.ptp(z, axis=1), near), 1.0)


def _hanging(walls: Mesh, allowed: Boolean, start: Boolean, near: float) -> Boolean:
    """Those of the `allowed` panels that join, through each other, any of the corners `start` (panel, corner)."""
    panels = np.flatnonzero(allowed)
    touching = KDTree(walls.corners[panels].reshape(-1, 3)).query_pairs(near, output_type="ndarray")
    labels = groups(len(walls), *panels[touching.T // 4])
    return allowed & np.isin(labels, labels[allowed & start.any(axis=1)])
