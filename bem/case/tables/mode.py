"""The table `[[body.mode]]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, PrivateAttr, ValidatorFunctionWrapHandler, WrapValidator

from bem.case.tables.section import CasePath, Finite, Name, NonNegative, Section
from bem.database.schema import RIGID_DOFS
from bem.database.structures import Structure
from bem.mesh.deflections.expressions import parsed
from bem.mesh.reading import Unit


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _arithmetic(text: str) -> str:
    parsed(text)
    return text


def _texts_or_function(value: Any, as_texts: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, str) or (isinstance(value, list | tuple) and len(value) != 3):
        raise ValueError('give three expressions, for x, y and z, as in ["0", "0", "cos(x / 10)"]')
    return value if callable(value) else as_texts(value)


def _unlike_other_dofs(name: str) -> str:
    if name in RIGID_DOFS:
        raise ValueError(f"{name!r} is a rigid dof. List it in the body's `dofs`, or give the mode another name")
    if "__" in name or name.startswith("_"):
        raise ValueError("a mode's name cannot hold __ or begin with _, since __ parts a body's name from a dof's")
    return name


Expression = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | float), AfterValidator(_arithmetic)]


class BodyMode(Section):
    """A generalised mode: one more dof, in which the body changes its shape."""

    name: Annotated[Name, AfterValidator(_unlike_other_dofs)]
    """The dof's label in the results."""
    displacement: Annotated[tuple[Expression, Expression, Expression], WrapValidator(_texts_or_function)] | None = None
    """The displacement along x, y and z for a unit of the mode, as three expressions in x, y and z. In Python, also a
    function of points."""
    file: CasePath | None = None
    """Values at the nodes of a structural model, instead of `displacement`: a CSV with a header, or a VTK file."""
    field: Name | None = None
    """Which of several modes in the `file`: a VTK array's name, or what its columns' names begin with. By default,
    the only one, or that of the mode's `name`."""
    units: Unit | None = None
    """The file's unit of length, for its nodes and their displacements. By default, metres."""
    axes: Literal["global", "body"] = "global"
    """Those of x, y, z and the displacement. The "body" axes go with its `position`, `rotation` and `draft`."""
    mass: NonNegative | None = None
    """Generalised mass in kg, of a normal mode: one with no inertial coupling to other dofs. By default the body's mass
    is spread evenly, which gives the couplings too."""
    stiffness: Finite = 0.0
    """Generalised stiffness of the structure, in N/m. That of buoyancy is added to it."""
    damping: NonNegative = 0.0
    """Generalised damping of the structure, in N s/m."""
    weight: bool | None = None
    """Whether to add the stiffness of the body's weight, spread evenly. By default, only if there is no `mass`."""
    _lowered: float = PrivateAttr(0.0)

    def lowered(self, height: float) -> Self:
        """The table whose axes are `height` m further down, as they are under a tide."""
        table = self.model_copy()
        table._lowered += height
        return table

    @property
    def drop(self) -> float:
        """How far its axes have been `lowered`, in m."""
        return self._lowered

    @property
    def structure(self) -> Structure:
        weight = self.mass is None if self.weight is None else self.weight
        return Structure(self.mass, self.stiffness, self.damping, weight)

    def _check(self) -> None:
        if (self.displacement is None) == (self.file is None):
            raise ValueError(f"mode {self.name!r} needs either a `displacement` or a `file`")
        if self.file is None and (self.field or self.units):
            raise ValueError("`field` and `units` are for a `file`; a `displacement` is in metres")
