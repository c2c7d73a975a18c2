"""Which of a database and a case gives the bodies' mass, inertia and hydrostatics.

A database that the solver made is whole, and wins; where the case says otherwise there is a warning. Any other yields
to the case, key by key: what the case does not give stays the file's, and what neither gives comes from the hull.
"""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from bem.arrays import Point, Real
from bem.database.bodies import Mass, RigidBody, body_variables
from bem.database.modes import DOF_DIMS, labels_of, of_body, rigid_columns
from bem.database.schema import RIGID_DOFS, split_dof, water_of, with_variables
from bem.errors import AccuracyWarning, InputError
from bem.mesh.hydrostatics import inertia_matrix, rigid_motion, weight_stiffness
from bem.mesh.moments import Moments

_INERTIA, _STIFFNESS = "inertia_matrix", "hydrostatic_stiffness"
_NEEDED = (_INERTIA, _STIFFNESS, "rotation_center")
_OF_BODIES = ("rotation_center", "mass", "center_of_mass", "disp_mass", "center_of_buoyancy")


@dataclass(frozen=True)
class StatedBody:
    """What a case says of a body. `meshed` is called only if the hull is needed."""

    mass: Mass
    rotation_center: Point | None
    dofs: tuple[str, ...] | None
    """None for whichever the database has."""
    meshed: Callable[[], RigidBody]
    dropped: tuple[str, ...] = ()
    """Keys that it had when the database was solved, and no longer has."""


def reconciled(database: xr.Dataset, stated: Mapping[str, StatedBody]) -> xr.Dataset:
    """The database with only the dofs that its `stated` bodies have, and with their statics settled by the rule."""
    database = _with_free_dofs(database, stated)
    if not (stated and labels_of(database, "influenced_dof")):
        return database
    if "source" not in database.attrs and all(name in database.variables for name in _NEEDED):
        for name, body in stated.items():
            _warn_of_changes(database, name, body)
        return database
    from_hull = {name: _entries_from_hull(database, name, body.mass) for name, body in stated.items()}
    database = _with_centers(database, stated)
    for name, body in stated.items():
        database = _with_mass(database, name, body.mass)
        if any(entries.any() for entries in from_hull[name].values()):
            statics = _of_hull(database, name, body)
            for key, entries in from_hull[name].items():
                database = _with_block(
                    database, key, name, np.where(entries, statics[key], _block(database, key, name))
                )
    return database


def _with_free_dofs(database: xr.Dataset, stated: Mapping[str, StatedBody]) -> xr.Dataset:
    owners = {label: split_dof(database, label) for label in labels_of(database, "influenced_dof")}
    held: set[tuple[str, str]] = set()
    for name, dofs in ((name, body.dofs) for name, body in stated.items() if body.dofs is not None):
        held |= {(name, dof) for dof in RIGID_DOFS if dof not in dofs}
        if absent := [dof for dof in dofs if (name, dof) not in owners.values()]:
            message = (
                f"body {name!r}: the database has no {', '.join(absent)}, so it is held there. Solve with those `dofs`."
            )
            warnings.warn(message, AccuracyWarning, stacklevel=2)
    free = [label for label, owner in owners.items() if owner not in held]
    return database if len(free) == len(owners) else database.sel(dict.fromkeys(DOF_DIMS, free))


def _warn_of_changes(database: xr.Dataset, name: str, body: StatedBody) -> None:
    given = {"mass": body.mass.amount, "center_of_mass": body.mass.center, "rotation_center": body.rotation_center}
    known = {key: value for key, value in given.items() if value is not None and key in database.variables}
    changed = [key for key, value in known.items() if not np.allclose(value, of_body(database, key, name))]
    if body.mass.inertia is not None and {"mass", "center_of_mass"} <= set(database.variables):
        stored = _block(database, _INERTIA, name)
        restated = _block(_with_mass(database, name, Mass(inertia=body.mass.inertia)), _INERTIA, name)
        changed += [] if np.allclose(restated, stored, atol=1e-9 * np.abs(stored).max()) else ["inertia"]
    for key in (*changed, *body.dropped):
        message = f"body {name!r}: the database was solved with another `{key}`, which is the one used. Solve again."
        warnings.warn(message, AccuracyWarning, stacklevel=2)


def _entries_from_hull(database: xr.Dataset, name: str, given: Mass) -> dict[str, Real]:
    """For each of a body's 6×6 matrices, the entries that the database cannot supply."""
    moves = _columns(database, name).any(axis=1)
    massless = moves & (np.diag(_block(database, _INERTIA, name)) == 0)
    # A stiffness holds a weight, which cannot be exchanged for another unless the file says what it was.
    knows_weight = {"mass", "center_of_mass"} <= set(database.variables)
    same_mass = given.amount is None or np.isclose(given.amount, _stored_mass(database, name) or 0.0)
    usable = _STIFFNESS in database and (knows_weight or (same_mass and given.center is None))
    return {_INERTIA: massless[:, None] | massless, _STIFFNESS: np.outer(moves, moves) & (not usable)}


def _stored_mass(database: xr.Dataset, name: str) -> float | None:
    if "mass" in database.variables:
        return float(of_body(database, "mass", name))
    return float(np.diag(_block(database, _INERTIA, name))[:3].max()) or None


def _with_centers(database: xr.Dataset, stated: Mapping[str, StatedBody]) -> xr.Dataset:
    """The database with the masses and centres that it lacks, if anything is to be done with them."""
    names, lacking = labels_of(database, "body"), [key for key in _OF_BODIES if key not in database.variables]
    wanted = [key for key in _NEEDED if key not in database.variables] or lacking
    untouched = all(
        body.mass.is_blank and not _entries_from_hull(database, name, body.mass)[_INERTIA].any()
        for name, body in stated.items()
    )
    if not lacking or (untouched and wanted is lacking):
        return database
    if not stated.keys() >= set(names):
        raise InputError(
            f"the database's `{wanted[0]}` must come from the case, but its bodies ({', '.join(names)}) are not the "
            "case's. Give the case a [[body]] for each, with the same name."
        )
    statics = [_of_hull(database, name, stated[name]) for name in names]
    for name, own in zip(names, statics, strict=True):
        own["center_of_mass"] = _fitted_center(database, name, own)
    return with_variables(database, {key: [own[key] for own in statics] for key in lacking})


def _fitted_center(database: xr.Dataset, name: str, statics: Mapping[str, Real]) -> Real:
    """The centre of mass that the file's inertia implies, along the axes on which its dofs show it."""
    stored = _block(database, _INERTIA, name)
    shown = np.outer(np.diag(stored)[:3], np.diag(stored)[3:]) > 0
    slopes = np.array([statics["mass"] * rigid_motion(axis, (0, 0, 0))[:, 3:][shown] for axis in np.eye(3)])
    misfit = (stored - statics[_INERTIA])[:3, 3:][shown]
    return statics["center_of_mass"] + np.linalg.lstsq(slopes.T, misfit)[0]


def _of_hull(database: xr.Dataset, name: str, body: StatedBody) -> dict[str, Real]:
    """A body's statics in all six dofs, from its hull, with the database's mass and centres where it has them."""
    solid = body.meshed()

    def point(key: str) -> Point | None:
        return tuple(of_body(database, key, name)) if key in database.variables else None

    mass = Mass(
        _stored_mass(database, name) or solid.mass.amount,
        point("center_of_mass") or solid.mass.center,
        solid.mass.inertia,
    )
    center = point("rotation_center") or solid.rotation_center
    return body_variables(replace(solid, dofs=RIGID_DOFS, rotation_center=center, mass=mass), water_of(database))


def _with_mass(database: xr.Dataset, name: str, given: Mass) -> xr.Dataset:
    """The database with what is `given` of a body's mass in place of its own, and all else as it was."""
    if given.is_blank:
        return database
    pivot, mass, center = (of_body(database, key, name) for key in ("rotation_center", "mass", "center_of_mass"))
    old = Moments(float(mass), center, np.zeros((3, 3)))
    new = Moments(given.amount or old.amount, center if given.center is None else np.array(given.center), old.second)
    inertia: Real = _block(database, _INERTIA, name) - inertia_matrix(old, pivot) + inertia_matrix(new, pivot)
    if given.inertia is not None:
        inertia = inertia_matrix(Moments.of_mass(new.amount, new.center, given.inertia), pivot)
    gravity = water_of(database).gravity
    before, after = (weight_stiffness(each.amount * gravity, each.center, pivot) for each in (old, new))
    database = _with_block(database, _STIFFNESS, name, _block(database, _STIFFNESS, name) - before + after)
    database = _with_block(database, _INERTIA, name, inertia)
    others = database["body"] != name
    centers = database["center_of_mass"].where(others, xr.DataArray(new.center, dims="space_coordinate"))
    return database.assign(mass=database["mass"].where(others, new.amount), center_of_mass=centers)


def _columns(database: xr.Dataset, name: str) -> Real:
    return rigid_columns([split_dof(database, label) for label in labels_of(database, "influenced_dof")], name)


def _matrix(database: xr.Dataset, key: str) -> Real:
    """A matrix with its columns in the order of its rows; zeros if the database lacks it."""
    dofs = labels_of(database, "influenced_dof")
    return (
        database[key].sel(radiating_dof=dofs).transpose(*DOF_DIMS).values
        if key in database
        else np.zeros((len(dofs),) * 2)
    )


def _block(database: xr.Dataset, key: str, name: str) -> Real:
    """A body's 6×6 part of a matrix, with zeros for the dofs that it lacks."""
    columns = _columns(database, name)
    return columns @ _matrix(database, key) @ columns.T


def _with_block(database: xr.Dataset, key: str, name: str, block: Real) -> xr.Dataset:
    """The inverse of `_block`. Other bodies and generalised modes keep their entries."""
    columns = _columns(database, name)
    matrix = np.where(
        np.outer(columns.any(axis=0), columns.any(axis=0)), columns.T @ block @ columns, _matrix(database, key)
    )
    return with_variables(database.sel(radiating_dof=labels_of(database, "influenced_dof")), {key: matrix})
