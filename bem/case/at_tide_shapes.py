"""Hulls and meshes that stand on the ground, redrawn for a still surface that is `level` m higher."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from bem.case.tables.body import Body
from bem.case.tables.case import Case
from bem.case.tables.mesh_file import MeshFile
from bem.case.tables.shape_kinds import Upright
from bem.case.tables.shapes import Revolved
from bem.case.to_bodies import user_mesh
from bem.errors import InputError
from bem.mesh.reading import read_file

FLUSH = 1e-4  # m: a top this near to a level is drawn up to it, by the few digits of a mesh file
AWASH = 0.005  # of the depth of a keel or a sill. Any wave uncovers a shallower lip, whose cost grows without limit

Points = tuple[tuple[float, float], ...]
Meshed = TypeVar("Meshed", bound=MeshFile)


def lowered_hull(body: Body, case: Case, level: float) -> Body | None:
    """The body with its shape or its mesh at the new height, or None if that is dry."""
    who = f"body {body.name!r}"
    x, y, z = body.position
    shape = body.shape
    changes: dict[str, Any]
    if shape is None:
        mesh, z = user_mesh(body, case, who)
        keel = z + mesh.vertices[:, 2].min()
        require_freeboard(who, z + mesh.vertices[:, 2].max(), level)
        changes = {"draft": None, "position": (x, y, z - level)}
    else:
        keel = z + shape.keel
        changes = {"position": (x, y, z - level)}
        if isinstance(shape, Upright) and z == 0:  # its walls are drawn up to the surface, and go on above it
            changes = {"shape": shape.model_copy(update={"draft": shape.draft + level})}
        elif isinstance(shape, Revolved) and z + max(height for _, height in shape.profile) < FLUSH:
            profile = with_walls_raised(who, shape.section, level, z)[: len(shape.profile)]
            changes["shape"] = shape.model_copy(update={"profile": profile})
    return body.model_copy(update=changes) if level - keel > AWASH * -keel else None


def require_freeboard(who: str, top: float, level: float) -> None:
    """Refuse a drawing that reaches the surface at level 0, and ends below it at this level."""
    if -FLUSH < top < level - FLUSH:
        raise InputError(
            f"{who} is drawn only up to z = {round(top, 3) + 0:g} m, so it has too little freeboard for this level. "
            "Draw it up to the highest tide."
        )


def with_walls_raised(who: str, outline: Sequence[tuple[float, float]], level: float, origin: float = 0.0) -> Points:
    """A closed outline [across, z] whose sides along the surface at level 0 follow a rising tide, on upright walls."""
    across, z = np.transpose(outline)
    z = z + origin
    flush = np.abs(z) < FLUSH
    on_top = flush & (np.roll(flush, 1) | np.roll(flush, -1))
    if level <= 0 or not on_top.any():
        return tuple(outline)
    walls = on_top != np.roll(on_top, 1)
    if ((across != np.roll(across, 1)) | (np.maximum(z, np.roll(z, 1)) > FLUSH))[walls].any():
        require_freeboard(who, 0.0, level)
    return tuple(zip(across.tolist(), (np.where(on_top, level, z) - origin).tolist(), strict=True))


def lowered_mesh_file(table: Meshed, level: float, who: str) -> Meshed:
    """A table whose `mesh`, if it has one, is read lower by `level`."""
    path = getattr(table, "mesh", None)
    if not isinstance(path, Path):
        return table
    if level > 0:
        vertices = read_file(path, table.mesh_options(any_size=True)).vertices
        for part in (vertices, vertices[np.abs(vertices[:, 0]) < FLUSH]):  # the whole, and what is on the face
            require_freeboard(f"the mesh of {who} ({path})", part[:, 2].max(initial=-np.inf), level)
    return table.lowered(level)
