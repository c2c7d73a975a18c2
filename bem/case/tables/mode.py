"""The table `[[body.mode]]`."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from bem.case.tables.section import Finite, Name, NonNegative, Section
from bem.database.schema import RIGID_DOFS
from bem.mesh.deflections.expressions import parsed


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _arithmetic(text: str) -> str:
    parsed(text)
    return text


def _unlike_other_dofs(name: str) -> str:
    if name.capitalize() in RIGID_DOFS:
        raise ValueError(f"{name!r} is a rigid dof. List it in the body's `dofs`, or give the mode another name")
    if "__" in name or name.startswith("_"):
        raise ValueError("a mode's name cannot hold __ or begin with _, since __ parts a body's name from a dof's")
    return name


Expression = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | float), AfterValidator(_arithmetic)]


class BodyMode(Section):
    """A generalised mode: one more dof, in which the body changes its shape."""

    name: Annotated[Name, AfterValidator(_unlike_other_dofs)]
    """The dof's label in the results."""
    displacement: tuple[Expression, Expression, Expression]
    """The displacement along x, y and z for a unit of the mode, as three expressions in x, y and z."""
    mass: NonNegative | None = None
    """Generalised mass in kg."""
    stiffness: Finite = 0.0
    """Generalised stiffness of the structure, in N/m. That of buoyancy is added to it."""
    damping: NonNegative = 0.0
    """Generalised damping of the structure, in N s/m."""
