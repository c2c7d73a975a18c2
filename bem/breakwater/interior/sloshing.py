"""The inside of a chamber, reduced once for all frequencies and positions.

The panel equations are solved with the potential on the water surfaces given. The map from that potential to the
surfaces' velocity has the caisson's sloshing modes as its eigenvectors, and frequency enters only through their
resonances. Under an air pressure p, the free-surface condition is ∂φ/∂z = (ω²/g)·(φ + ip/(ρω)), so a chamber's pressure
drives each mode by that mode's integral over the chamber.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Protocol

import numpy as np
from scipy import linalg

from bem.arrays import Boolean, Integer, Real
from bem.breakwater.interior.inner_walls import FrontWall
from bem.breakwater.opening import ChamberResolution, Opening
from bem.mesh import Mesh
from bem.solver.linalg.threads import solve_dense


@dataclass(frozen=True, eq=False)
class Interior:
    """The response of a chamber's water to flow out through its opening, in the opening's basis.

    inertia: the potential on the opening when that on the surface is zero.
    resonances: ω²/g of each sloshing mode of the closed chamber. The first is zero: the water level itself.
    couplings: (mode, shape), how strongly each shape of flow drives each mode.
    volumes: (mode, chamber), each mode's integral over each chamber's water surface.
    modes: from points x + iy on the surface, with y from the chamber's centre, to the modes' values (point, mode).
    wall_inertia, wall_couplings: (component, shape) and (mode, component), as `inertia` and `couplings` but with the
        `wall_weights` of the inner walls in place of one shape.
    """

    opening: Opening
    inertia: Real
    resonances: Real
    couplings: Real
    volumes: Real
    modes: Callable[[np.ndarray], Real]
    wall_inertia: Real
    wall_couplings: Real

    def amplitudes(self, nu: float) -> Real:
        """(mode, shape): each mode's part in the surface potential, at ω²/g = `nu`."""
        return self.couplings / (self.resonances - nu)[:, None]

    def impedance(self, nu: float) -> Real:
        """The potential on the opening, integrated against each shape, for unit flow in each shape."""
        return self.inertia + self.couplings.T @ self.amplitudes(nu)

    def heads(self, nu: float) -> Real:
        """(mode, chamber): each mode's part in φ + ip/(ρω) on the surface, for ip/(ρω) = 1 and the opening closed."""
        # The level itself does not rise, even at ω = 0.
        gains = np.append(0.0, self.resonances[1:] / (self.resonances[1:] - nu))
        return self.volumes * gains[:, None]

    def drives(self, nu: float) -> Real:
        """(shape, chamber): minus the potential that the same pressure puts on the opening.

        By reciprocity it is also the flux down through each chamber's surface, for unit flow in each shape.
        """
        return self.couplings.T @ (self.volumes - self.heads(nu))

    def exchanges(self, nu: float) -> Real:
        """(chamber, chamber): the flux up through each surface, for the same pressure, as water passes between them."""
        return (self.volumes.T * self.resonances) @ (self.heads(nu) - self.volumes)

    def wall_impedance(self, nu: float) -> Real:
        """(component, shape): as `impedance`, for the potential on the inner walls."""
        return self.wall_inertia + self.wall_couplings.T @ self.amplitudes(nu)

    def wall_drives(self, nu: float) -> Real:
        """(component, chamber): as `drives`, for the potential on the inner walls."""
        return self.wall_couplings.T @ (self.volumes - self.heads(nu))


Roofs = tuple[int | None, ...]
"""For each water surface of a caisson, from the face backward, the number of the chamber over it; None if it is open.

Chambers are numbered from zero, in the order in which they first appear.
"""


@dataclass(frozen=True)
class Entrance:
    """The way into a chamber.

    lip_draft: how far its water can fall before its air escapes, in m.
    area: that of the narrowest passage that leads into it, in m².
    behind: the number of the chamber whose entrance its water passes first.
    """

    lip_draft: float
    area: float
    behind: int | None = None


def under_roofs(roofs: Roofs, surfaces: Integer) -> Boolean:
    """(chamber, panel): whether a panel, which is on that one of the water `surfaces`, is in the chamber."""
    chambers = np.array([-1 if roof is None else roof for roof in roofs])
    return np.asarray(chambers[surfaces] == np.arange(chambers.max() + 1)[:, None])


def roofed(pools: Sequence[Mesh], roofs: Roofs) -> list[Mesh]:
    """The water surface of each chamber, from those of its caisson."""
    return [Mesh.join(compress(pools, own)) for own in under_roofs(roofs, np.arange(len(pools)))]


class ChamberShape(Protocol):
    """The geometry of a caisson, in its own axes: all that lies behind one opening. Equal shapes share their work."""

    @property
    def roofs(self) -> Roofs: ...

    @property
    def width(self) -> float:
        """Width of the opening, in m."""

    @property
    def walls(self) -> Mesh:
        """The wetted walls, to draw."""

    @property
    def pools(self) -> list[Mesh]:
        """The water surfaces, from the face backward."""

    @property
    def entrances(self) -> list[Entrance]:
        """That of each chamber."""

    @property
    def front_wall(self) -> FrontWall: ...

    def __hash__(self) -> int: ...

    def panel_count(self, resolution: ChamberResolution) -> int:
        """Of the largest dense problem inside it."""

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
    The columns of `outflow` are also the weights against which the potential is integrated, on any panels but the
    surface's.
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
