"""The kinds of power take-off, on chambers, joints and dofs."""

from typing import Annotated, Literal

from pydantic import Field

from bem.case.tables.section import Finite, Name, NonNegative, Positive, Section
from bem.case.tables.turbines import CurvesTurbineInput, WellsTurbineInput
from bem.response import Orifice

Matrix = tuple[tuple[Finite, ...], ...]


class LinearTurbine(Section):
    """A turbine whose flux is proportional to pressure."""

    kind: Literal["linear"]
    conductance: NonNegative
    """Flux out per unit pressure, in m³/s/Pa; 0 seals the chamber."""


class OrificeInput(Section):
    """A hole in the roof, or a turbine whose pressure goes as the square of its flux."""

    kind: Literal["orifice"]
    area_ratio: Annotated[float, Field(gt=0, le=1)]
    """Its area over that of the water surface."""
    discharge_coefficient: Annotated[float, Field(gt=0, le=2)] = Orifice.discharge_coefficient
    """The true flux over that of an ideal jet of the same area."""


class Optimal(Section):
    """A PTO that is matched for the most power."""

    kind: Literal["optimal", "optimal_passive"]
    """Complex-conjugate, jointly with all that are so marked, or passive with the best real coefficient."""


class OptimalTurbine(Optimal):
    """A turbine that is matched for the most power. In a sea, its limits are on significant amplitudes."""

    max_pressure: Positive | None = None
    """Largest amplitude of the pressure, in Pa."""
    max_level: Positive | None = None
    """Largest amplitude of the water level in the chamber, in m."""


class OptimalDamper(Optimal):
    """A damper, or a spring and damper, that is matched for the most power."""

    max_stroke: Positive | None = None
    """Largest amplitude of the motion, in m or rad. In a sea it limits the significant amplitude."""


class LinearDamper(Section):
    """A damper and a spring."""

    kind: Literal["linear"]
    damping: NonNegative = 0.0
    """In N s/m, or N m s/rad."""
    stiffness: Finite = 0.0
    """In N/m, or N m/rad. It may be negative."""


class OnDof(Section):
    """Something that acts on a dof."""

    dof: Name
    """A dof's label: "Heave", or "name__Heave" where several bodies have one."""
    relative_to: Name | None = None
    """Another dof, which takes the reaction. By default the ground does."""


class DofPto(OnDof):
    """A PTO on a dof."""

    name: Name | None = None
    """Its label in the results. By default, its dof."""


class LinearPto(LinearDamper, DofPto):
    """A damper and a spring on a dof."""


class OptimalPto(OptimalDamper, DofPto):
    """A matched PTO on a dof."""


class Matrices(Section):
    """Matrices on some dofs. Row i, column j is the force against dof i per unit motion of dof j."""

    dofs: Annotated[tuple[Name, ...], Field(min_length=1)]
    """The dofs, in the order of the rows and columns."""
    damping: Matrix | None = None
    """Force per unit velocity, in SI units."""
    stiffness: Matrix | None = None
    """Force per unit displacement, in SI units."""

    def _check(self) -> None:
        size = len(self.dofs)
        if len(set(self.dofs)) < size:
            raise ValueError("`dofs` names a dof twice")
        for key in ("mass", "damping", "stiffness"):
            rows = getattr(self, key, None)
            if rows is not None and [len(row) for row in rows] != [size] * size:
                raise ValueError(f"`{key}` must have {size} rows of {size} values, as there are {size} `dofs`")


class MatrixPto(Matrices):
    """Linear PTOs on several dofs, each of which may answer to the others' motion."""

    kind: Literal["matrix"]


ChamberPto = Annotated[
    LinearTurbine | OrificeInput | OptimalTurbine | WellsTurbineInput | CurvesTurbineInput, Field(discriminator="kind")
]
JointPto = Annotated[LinearDamper | OptimalDamper, Field(discriminator="kind")]
Pto = Annotated[LinearPto | OptimalPto | MatrixPto, Field(discriminator="kind")]
