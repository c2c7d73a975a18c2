"""Rigid bodies, their cuts and their chambers, in global coordinates."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bem.arrays import Real
from bem.database.schema import RIGID_DOFS
from bem.mesh.hydrostatics import Moments, solid
from bem.mesh.panels import Mesh

Point = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Mass:
    """What is known of a mass: its `amount` in kg, its `center`, and its `inertia` tensor about that centre."""

    amount: float | None = None
    center: Point | None = None
    inertia: Real | None = None

    def completed(self, default: Moments) -> Moments:
        """The mass, with whatever is not known taken from `default`, at the density that `amount` implies."""
        if self.amount is not None:
            default = default.scaled(self.amount / default.amount if default.amount else 0.0)
        return Moments.of_mass(
            default.amount if self.amount is None else self.amount,
            default.center if self.center is None else self.center,
            default.inertia if self.inertia is None else self.inertia,
        )


@dataclass(frozen=True, eq=False)
class Cut:
    """A plane through a body. `normal` points toward the part that it cuts off, and `mass` is that part's."""

    name: str
    point: Point
    normal: Point
    mass: Mass = field(default_factory=Mass)


@dataclass(frozen=True, eq=False)
class RigidBody:
    """A body whose `hull` is its wetted surface, closed but for the waterplane and the seabed."""

    name: str
    hull: Mesh
    dofs: tuple[str, ...] = RIGID_DOFS
    rotation_center: Point = (0.0, 0.0, 0.0)
    mass: Mass = field(default_factory=Mass)
    cuts: tuple[Cut, ...] = ()

    @cached_property
    def displacement(self) -> Moments:
        """The displaced volume."""
        return solid(self.hull)

    @property
    def columns(self) -> Real:
        """(6, dof): picks the body's dofs out of all six."""
        return np.eye(6)[:, [RIGID_DOFS.index(dof) for dof in self.dofs]]


@dataclass(frozen=True)
class Chamber:
    """The enclosed water round the point `at`. `body` carries its roof, or is empty if a fixed structure does."""

    name: str
    at: tuple[float, float]
    body: str = ""
