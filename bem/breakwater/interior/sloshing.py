"""The inside of a chamber, reduced once for all frequencies and positions.

Less the constant -ip/(ρω) that the air pressure adds, the potential obeys the ordinary free-surface condition. The
panel equations are solved with the potential on the surface given. The map from that potential to the surface's
velocity has the chamber's sloshing modes as its eigenvectors, and frequency enters only through their resonances.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import linalg

from bem.arrays import Boolean, Real
from bem.breakwater.opening import ChamberResolution, Opening
from bem.mesh import Mesh
from bem.solver.linalg.threads import solve_dense


@dataclass(frozen=True, eq=False)
class Interior:
    """The response of a chamber's water to flow out through its opening, in the opening's basis.

    inertia: the potential on the opening when that on the surface is zero.
    resonances: ω²/g of each sloshing mode of the closed chamber. The first is zero: the water level itself.
    couplings: (mode, shape), how strongly each shape of flow drives each mode.
    modes: from points x + iy on the surface, with y from the chamber's centre, to the modes' values (point, mode).
    """

    opening: Opening
    inertia: Real
    resonances: Real
    couplings: Real
    modes: Callable[[np.ndarray], Real]

    def amplitudes(self, nu: float) -> Real:
        """(mode, shape): each mode's part in the surface potential, at ω²/g = `nu`."""
        return self.couplings / (self.resonances - nu)[:, None]

    def impedance(self, nu: float) -> Real:
        """The potential on the opening, integrated against each shape, for unit flow in each shape."""
        return self.inertia + self.couplings.T @ self.amplitudes(nu)


class ChamberShape(Protocol):
    """The geometry of a chamber, in its own axes. Equal shapes share their work."""

    @property
    def width(self) -> float:
        """Width of the opening, in m."""

    @property
    def walls(self) -> Mesh:
        """The wetted walls, to draw."""

    @property
    def surface(self) -> Mesh:
        """The water surface."""

    def __hash__(self) -> int: ...

    def panel_size(self, resolution: ChamberResolution) -> float:
        """The size of the panels that limit the shortest wave, in m."""

    def opening(self, resolution: ChamberResolution) -> Opening: ...

    def reduce(self, resolution: ChamberResolution) -> Interior: ...


def reach(shape: ChamberShape) -> float:
    """How far behind the face a chamber goes, in m."""
    return float(-shape.walls.vertices[:, 0].min())


def reduce_panels(
    single: Real, double: Real, areas: Real, surface: Boolean, outflow: Real, conserving: bool
) -> tuple[Real, Real, Real, Real]:
    """`Interior`'s inertia, resonances and couplings, and the modes on the surface's panels (panel, mode).

    `single` and `double` are the layers of a closed boundary whose normals point into the water, at its panels'
    centres, and `outflow` is (panel, shape). If `conserving`, a constant is a solution, and is made an exact mode.
    """
    left = np.eye(len(areas)) / 2 - double
    right = np.hstack([single @ outflow, -left[:, surface]])
    left[:, surface] = -single[:, surface]
    solution = solve_dense(left, right)
    inertia, coupling = np.hsplit((outflow.T * areas) @ solution, [outflow.shape[1]])
    root = np.sqrt(areas[surface])
    velocity = root[:, None] * solution[surface, outflow.shape[1] :] / root
    level = root / np.linalg.norm(root)
    space = linalg.null_space(level[None]) if conserving else np.eye(len(root))
    resonances, vectors = linalg.eigh(space.T @ (velocity + velocity.T) @ space / 2)
    modes = space @ vectors / root[:, None]
    couplings = (coupling @ modes).T
    if conserving:
        height = level[0] / root[0]
        resonances, modes = np.r_[0.0, resonances], np.c_[level / root, modes]
        couplings = np.vstack([height * areas @ outflow, couplings])
    return (inertia + inertia.T) / 2, resonances, couplings, modes
