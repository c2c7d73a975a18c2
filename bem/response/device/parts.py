"""What is attached to the bodies and chambers of a database: air, power take-offs, joints and moorings."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Literal, Self

import numpy as np

from bem.arrays import Point
from bem.errors import require_known
from bem.mesh.deflections.deflection import Deflection
from bem.response.device.laws import Air, Damper, Law, Parameter

Matrix = tuple[tuple[float, ...], ...]
Shapes = Mapping[tuple[str, str], Callable[[], Deflection]]
"""For a body's name and a mode's, what gives the mode's shape. Its file is read only if something is attached."""


@dataclass(frozen=True)
class Plenum:
    """The air over one or more chambers, at one pressure, and its way out. With no `pto` it is open.

    `air_heights` maps each chamber to its air volume over its area, in m. `volume` is that of the ducts, in m³.
    """

    name: str
    air_heights: Mapping[str, Parameter]
    pto: Law | None
    volume: Parameter = 0.0


@dataclass(frozen=True)
class Takeoff:
    """A PTO on a dof, or on its difference from another."""

    name: str
    dof: str
    pto: Law
    relative_to: str | None = None


def matrix_takeoffs(
    dofs: tuple[str, ...], damping: Matrix | None, stiffness: Matrix | None
) -> tuple[list[Takeoff], dict[tuple[str, str], Damper]]:
    """PTO matrices as a PTO on each dof, and the terms for `Device.cross`."""
    terms = np.zeros((len(dofs), len(dofs), 2))
    terms[..., 0], terms[..., 1] = damping or 0.0, stiffness or 0.0
    own = [Takeoff(dof, dof, Damper(*terms[i, i])) for i, dof in enumerate(dofs)]
    return own, {(row, column): Damper(*terms[i, j]) for (i, row), (j, column) in permutations(enumerate(dofs), 2)}


@dataclass(frozen=True)
class Coupling:
    """Constant matrices on some dofs: row i, column j is the force against dof i per unit motion of dof j."""

    dofs: tuple[str, ...]
    mass: Matrix | None = None
    damping: Matrix | None = None
    stiffness: Matrix | None = None


@dataclass(frozen=True)
class Friction:
    """A force -(damping + quadratic_damping·|v|)·v on a dof, or on its difference from another. Its power is lost."""

    dof: str
    damping: float
    relative_to: str | None = None
    quadratic_damping: float = 0.0


@dataclass(frozen=True)
class OpeningLoss:
    """A pressure drop coefficient·ρ·u·|u|/2 at a chamber's opening, where u is the flux through it over its `area`.

    The area is in m², and by default is the database's.
    """

    chamber: str
    coefficient: float
    area: float | None = None


@dataclass(frozen=True)
class Joint:
    """Joins `body` to another, or to the ground, at a point in global coordinates.

    A slider moves along `axis` and a hinge turns about it, against its `pto`, its `friction` and its own `stiffness`.
    """

    name: str
    kind: Literal["slider", "hinge", "locked"]
    body: str
    to: str | None
    at: Point
    axis: Point = (0.0, 0.0, 1.0)
    pto: Law = Damper()  # noqa: RUF009 - it is frozen
    friction: float = 0.0
    stiffness: float = 0.0


@dataclass(frozen=True)
class Mooring:
    """A straight, weightless line from a point of a body to an anchor: N/m and N s/m along it, pretension in N."""

    name: str
    body: str
    at: Point
    anchor: Point
    stiffness: float
    pretension: float = 0.0
    damping: float = 0.0


@dataclass(frozen=True)
class Device:
    """Everything that the response needs besides the database. A chamber in no plenum is open to the air.

    `cross` holds the off-diagonal terms of a PTO matrix: (i, j) maps to PTO i's force per unit motion of PTO j.
    `shapes` say how generalised modes move the points where things are attached, and chambers' roofs.
    """

    plenums: tuple[Plenum, ...] = ()
    takeoffs: tuple[Takeoff, ...] = ()
    joints: tuple[Joint, ...] = ()
    moorings: tuple[Mooring, ...] = ()
    frictions: tuple[Friction, ...] = ()
    couplings: tuple[Coupling, ...] = ()
    cross: Mapping[tuple[str, str], Damper] = field(default_factory=dict)
    air: Air = Air()  # noqa: RUF009 - it is frozen
    opening_losses: tuple[OpeningLoss, ...] = ()
    shapes: Shapes = field(default_factory=dict)

    @property
    def closed_plenums(self) -> tuple[Plenum, ...]:
        """The plenums that hold a pressure."""
        return tuple(each for each in self.plenums if each.pto is not None)

    @property
    def moving_joints(self) -> tuple[Joint, ...]:
        """The sliders and hinges."""
        return tuple(each for each in self.joints if each.kind != "locked")

    @property
    def mounts(self) -> dict[str, Law | None]:
        """Every place for a PTO, by name, and what is there."""
        parts: tuple[Plenum | Takeoff | Joint, ...] = (*self.plenums, *self.takeoffs, *self.moving_joints)
        return {each.name: each.pto for each in parts}

    @property
    def ptos(self) -> dict[str, Law]:
        """Every PTO by name: those of plenums, then of dofs, then of sliders and hinges."""
        return {name: law for name, law in self.mounts.items() if law is not None}

    def with_ptos(self, laws: Mapping[str, Law | None]) -> Self:
        """The same device with the named PTOs replaced. None opens a plenum, and frees a dof or a joint."""
        require_known("PTO", laws, self.mounts)
        return replace(
            self,
            plenums=tuple(replace(each, pto=laws.get(each.name, each.pto)) for each in self.plenums),
            takeoffs=tuple(replace(each, pto=laws.get(each.name, each.pto) or Damper()) for each in self.takeoffs),
            joints=tuple(replace(each, pto=laws.get(each.name, each.pto) or Damper()) for each in self.joints),
        )


def vented_by(device: Device, dry: Collection[str]) -> tuple[Plenum, ...]:
    """The closed plenums whose air escapes under the lips of the chambers that are `dry`."""
    return tuple(each for each in device.closed_plenums if any(name in dry for name in each.air_heights))
