"""The table `[[body]]`."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from bem.case.tables.analysis import AirChamber
from bem.case.tables.capytaine_body import keys_of
from bem.case.tables.capytaine_modes import mode_keys
from bem.case.tables.mesh_file import MeshFile
from bem.case.tables.mode import BodyMode
from bem.case.tables.section import CasePath, Finite, Name, NonNegative, Positive, Section, Vector
from bem.case.tables.shapes import Revolved, Shape
from bem.database.schema import RIGID_DOFS
from bem.errors import require_unique, unknown_name
from bem.mesh import Mesh, is_capytaine
from bem.mesh.reading import MeshOptions, read_capytaine


def _file_or_object(value: Any, as_path: ValidatorFunctionWrapHandler) -> Any:
    return value if isinstance(value, Mesh) else as_path(value)


def _rigid_dofs(names: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        if name.capitalize() not in RIGID_DOFS:
            raise unknown_name("dof", name, RIGID_DOFS)
    return tuple(dof for dof in RIGID_DOFS if dof in map(str.capitalize, names))


def _as_tensor(value: Any) -> Any:
    if isinstance(value, list | tuple | np.ndarray) and all(np.isscalar(each) for each in value):
        if len(value) != 3:
            raise ValueError("give three moments [Ixx, Iyy, Izz], or three rows of the tensor")
        return [[each if row == column else 0.0 for column in range(3)] for row, each in enumerate(value)]
    return value


def _physical(tensor: tuple[Vector, Vector, Vector]) -> tuple[Vector, Vector, Vector]:
    rounding = 1e-6 * np.abs(tensor).max()
    if np.abs(np.transpose(tensor) - tensor).max() > rounding or np.linalg.eigvalsh(tensor)[0] < -rounding:
        raise ValueError("an inertia tensor must be symmetric, with no negative principal moment")
    return tensor


Inertia = Annotated[
    tuple[Vector, Vector, Vector],
    BeforeValidator(_as_tensor, json_schema_input_type=Vector | tuple[Vector, Vector, Vector]),
    AfterValidator(_physical),
]


class BodyChamber(AirChamber):
    """A chamber over water that a body encloses."""

    at: tuple[Finite, Finite]
    """A point [x, y] on the enclosed water, in global coordinates."""


class BodyCut(Section):
    """A plane through a body, at which to give shear forces and bending moments."""

    name: Name
    """The cut's label in the results."""
    point: Vector
    """A point on the plane, in global coordinates. Moments are taken about it."""
    normal: Vector
    """The plane's normal, toward the part that it cuts off."""
    mass: NonNegative | None = None
    """That part's mass in kg. By default, the body's is shared out as its displaced volume is."""
    center_of_mass: Vector | None = None
    """That part's centre of mass, in global coordinates."""
    inertia: Inertia | None = None
    """That part's inertia about its centre of mass, in kg m²: [Ixx, Iyy, Izz], or the tensor's rows."""

    def _check(self) -> None:
        if not any(self.normal):
            raise ValueError("`normal` cannot be zero")


class Body(MeshFile):
    """A body, which is rigid but for any modes."""

    name: Name
    """The body's label in the results."""
    mesh: Annotated[CasePath, WrapValidator(_file_or_object)] | None = None
    """A mesh file. In Python, also a `bem.mesh.Mesh`, or a Capytaine mesh or body."""
    shape: Shape | None = None
    """A shape that meshes itself, instead of `mesh`."""
    thin: bool = False
    """Whether the open shells of the mesh, or the open line of a `revolved` profile, are walls of no thickness."""
    position: Vector = (0.0, 0.0, 0.0)
    """Where the origin of the mesh or shape goes, in m."""
    rotation: Finite = 0.0
    """A turn about the vertical through that origin, in degrees anticlockwise."""
    draft: Positive | Literal["floating"] | None = None
    """Sets the mesh's height instead of `position`: the depth of its lowest point in m, or "floating" for the depth at
    which it displaces `mass`."""
    dofs: Annotated[tuple[str, ...], AfterValidator(_rigid_dofs)] = RIGID_DOFS
    """Any of Surge, Sway, Heave, Roll, Pitch and Yaw, along the global axes; [] for a fixed body."""
    rotation_center: Vector | None = None
    """The point about which it turns and moments are taken, in global coordinates. By default, `position`."""
    mass: Positive | None = None
    """Mass in kg. By default, the displaced mass, of which thin walls have none."""
    center_of_mass: Vector | None = None
    """Centre of mass in global coordinates. By default, the centre of buoyancy."""
    inertia: Inertia | None = None
    """Inertia about the centre of mass along the global axes, in kg m²: [Ixx, Iyy, Izz], or the tensor's rows. By
    default, that of the mass spread evenly through the displaced volume, or over thin walls that have none."""
    mode: tuple[BodyMode, ...] = ()
    """Generalised modes, which are further dofs after the rigid ones."""
    chamber: tuple[BodyChamber, ...] = ()
    """The chambers that the body carries."""
    cut: tuple[BodyCut, ...] = ()
    """Planes at which to give the loads inside the body."""

    @model_validator(mode="before")
    @classmethod
    def _as_capytaine_has_it(cls, data: Any) -> Any:
        """A Capytaine body brings its own dofs, mass, centres and inertia, unless they are given."""
        table = {str(key).lower(): value for key, value in data.items()} if isinstance(data, dict) else {}
        given = table.get("mesh")
        if not is_capytaine(given):
            return data
        hull = read_capytaine(given, MeshOptions(thin=bool(table.get("thin"))))
        own = {} if getattr(given, "dofs", None) is None else keys_of(given, hull, table)
        return own | table | {"mesh": hull} | mode_keys(given, table)

    @model_validator(mode="before")
    @classmethod
    def _with_a_thin_profile(cls, data: Any) -> Any:
        """The body's `thin` is its profile's too."""
        table = {str(key).lower(): value for key, value in data.items()} if isinstance(data, dict) else {}
        shape = table.get("shape")
        shape = shape.model_dump() if isinstance(shape, Revolved) else shape
        if table.get("thin") is True and isinstance(shape, dict) and "profile" in map(str.lower, map(str, shape)):
            return table | {"shape": shape | {"thin": True}}
        return data

    def mesh_options(self, any_size: bool = False) -> MeshOptions:
        return replace(super().mesh_options(any_size), thin=self.thin)

    def _check(self) -> None:
        if (self.mesh is None) == (self.shape is None):
            raise ValueError(f"body {self.name!r} needs either a `mesh` or a `shape`")
        require_unique("modes", (each.name.lower() for each in self.mode))
        if self.draft is not None and self.shape is not None:
            raise ValueError("a body's `draft` is for a `mesh`; give a shape's inside `shape`, or use `position`")
        if self.draft is not None and self.position[2]:
            raise ValueError("`draft` and the z of `position` both set the height; make that z 0")
        if self.draft == "floating" and self.mass is None:
            raise ValueError('draft = "floating" needs the `mass`')
