"""The keys that say how to read a mesh file, which bodies, breakwaters and their chambers share."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, model_validator

from bem.case.tables.section import Name, Section
from bem.mesh.reading import MeshOptions, Mirror, Unit, Up


class MeshFile(Section):
    """The keys that go with a table's `mesh`."""

    units: Unit | None = None
    """The mesh file's unit of length. By default, metres."""
    up: Up | None = None
    """The mesh file's axis that points up. By default, z."""
    mirror: Mirror | None = None
    """Completes a half or a quarter in the mesh file, once it is upright: "y" adds its image in the plane y = 0."""
    part: Annotated[int, Field(ge=0)] | Name | None = None
    """The number or name of the one structure to read from a mesh file that holds several."""
    _lowered: float = PrivateAttr(0.0)

    def lowered(self, height: float) -> Self:
        """The table whose mesh is read `height` m further down, as it is under a tide."""
        table = self.model_copy()
        table._lowered = height
        return table

    def mesh_options(self, any_size: bool = False) -> MeshOptions:
        return MeshOptions(self.units, self.up, self.mirror, self.part, any_size, self._lowered)

    @model_validator(mode="after")
    def _with_a_file(self) -> Self:
        mesh: Any = getattr(self, "mesh", None)
        given = [key for key in MeshFile.model_fields if getattr(self, key) is not None]
        if given and not isinstance(mesh, Path):
            raise ValueError(f"`{given[0]}` is for mesh files; everything else is whole, upright and in metres")
        return self
