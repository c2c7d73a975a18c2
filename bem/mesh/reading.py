"""From a user's file, or a Capytaine object, to a whole, sound mesh in metres."""

from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from bem.errors import InputError, unknown_name
from bem.mesh.formats import read_listing
from bem.mesh.formats.listing import Listing
from bem.mesh.panels import Mesh
from bem.mesh.repair.cleanup import repaired

Unit = Literal["m", "cm", "mm", "in", "ft"]

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}  # metres in each unit

# Length, breadth and height in metres that no hull or platform exceeds all together.
_TOO_LARGE = np.array([[1500, 0, 0], [0, 0, 350], [90, 90, 90], [150, 150, 50]])
_FARTHEST = 1e10


def _metres_in(units: str) -> float:
    if str(units).lower() not in UNITS:
        raise unknown_name("unit", str(units), UNITS)
    return UNITS[units.lower()]


def _unit_implied_by(gravity: float | None) -> str | None:
    """The unit other than the metre, if any, in which the Earth's gravity has this value."""
    matches = (unit for unit, metres in UNITS.items() if abs((gravity or 0.0) * metres / 9.81 - 1) < 0.03)
    return next((unit for unit in matches if unit != "m"), None)


def _check_metres(mesh: Mesh, source: str) -> None:
    """Refuse a mesh that would be implausibly large if its numbers were metres."""
    extent = np.ptp(mesh.vertices, axis=0)
    if (np.array([*sorted(extent[:2], reverse=True), extent[2]]) >= _TOO_LARGE).all(axis=1).any():
        raise InputError(
            f"{source}: the mesh measures {' × '.join(f'{length:.6g}' for length in extent)}, so it is probably in "
            'millimetres. Say which: units = "mm" (--units mm), or units = "m" if it really is so large.'
        )


def _mirrored(mesh: Mesh, axis: int, source: str) -> Mesh:
    coordinates = mesh.vertices[:, axis]
    if min(coordinates.max(), -coordinates.min()) > 1e-3 * np.ptp(coordinates):
        raise InputError(
            f"{source}: the symmetry flag for the plane {'xy'[axis]} = 0 is set, but panels lie on both sides of it. "
            "Clear the flag, or keep one half."
        )
    return Mesh.join([mesh, mesh.mirrored(axis)])


def _whole_body(listing: Listing, units: str | None, source: str) -> Mesh:
    mesh, notes = listing.mesh.select(slice(None)).translated([0, 0, -listing.waterline]), list(listing.notes)
    if listing.waterline:
        notes.append(f"moved the file's waterline from z = {listing.waterline:g} to z = 0")
    if not (sane := (np.abs(mesh.corners) < _FARTHEST).all(axis=(1, 2))).all():
        raise InputError(
            f"{source}: panel {sane.argmin() + 1} has a coordinate that is not finite, or beyond {_FARTHEST:g}. "
            "Export the mesh again."
        )
    for axis in listing.mirrors:
        mesh = _mirrored(mesh, axis, source)
    if units is None and (units := _unit_implied_by(listing.gravity)):
        notes.append(f"converted from {units} to metres, because the file gives gravity as {listing.gravity:g}")
    if units is None:
        _check_metres(mesh, source)
    return repaired(Mesh(mesh.vertices * _metres_in(units or "m"), mesh.faces), source, notes)


def is_capytaine(thing: object) -> bool:
    """Whether `thing` is one of Capytaine's objects, without importing Capytaine to ask."""
    return any(kind.__module__.partition(".")[0] == "capytaine" for kind in type(thing).__mro__)


def from_capytaine(thing: Any, *, units: str | None = None) -> Mesh:
    """The whole hull of a Capytaine mesh, symmetric mesh or body, repaired and checked as a file's is."""
    source = f"the Capytaine {type(thing).__name__} {getattr(thing, 'name', None) or ''}".strip()
    hull = getattr(thing, "mesh", thing)
    if not getattr(hull, "nb_faces", 0):
        raise InputError(f"{source} has no panels. Give a mesh, or a body that has one.")
    hull = hull.merged()
    return _whole_body(Listing(Mesh(hull.vertices, hull.faces)), units, source)


def read_mesh(path: str | PathLike[str] | Any, *, units: str | None = None) -> Mesh:
    """The whole body in a mesh file, in metres and in the file's own coordinates.

    The format is told by content, and symmetry flags are expanded. A Capytaine mesh or body may stand for the path.
    `units` is "m", "cm", "mm", "in" or "ft"; without it a mesh too large to be in metres is refused. Repairs are
    reported by a `RepairWarning`, and a mesh that bounds no body raises `InputError`.
    """
    if is_capytaine(path):
        return from_capytaine(path, units=units)
    return _whole_body(read_listing(Path(path)), units, str(path))
