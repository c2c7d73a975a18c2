"""Completing a database, above all another tool's, with what the case says of its bodies."""

import warnings
from typing import Any

import numpy as np
import xarray as xr

from bem.case.tables.body import Body
from bem.case.tables.case import Case
from bem.case.tables.environment import Water, WaveField
from bem.database.schema import RIGID_DOFS, water_of
from bem.database.storage import require_database
from bem.errors import AccuracyWarning, InputError
from bem.response.device.kinematics import Kinematics, labels

_NEEDED = ("inertia_matrix", "hydrostatic_stiffness", "rotation_center")
_WEIGHT = ("mass", "center_of_mass")


def with_statics(database: xr.Dataset, case: Case) -> xr.Dataset:
    """The database with only the dofs that the case's bodies have, and with their statics wherever it lacks its own.

    For a database that another tool made, mass properties that the case gives take the place of the file's.
    """
    names = labels(require_database(database), "body")
    if not (labels(database, "influenced_dof") and case.body):
        return database
    tables = {body.name: body for body in case.body}
    if len(tables) == len(names) and not tables.keys() & set(names):
        tables = dict(zip(names, case.body, strict=True))
    database = _held(database, tables)
    wanted = _wanted(database, tables)
    if not wanted:
        return database
    if not tables.keys() >= set(names):
        raise InputError(
            f"the database's `{wanted[0]}` must come from the case, but its bodies ({', '.join(names)}) are not the "
            "case's. Give the case a [[body]] for each, with the same name."
        )
    from bem.case.to_panel_model import build_scene  # only now, since it loads the compiled kernels

    bodies = tuple(_as_in(database, name, tables[name]) for name in names)
    changes = {"body": bodies, "water": Water(**vars(water_of(database))), "field": WaveField()}
    dofs = list(labels(database, "influenced_dof"))
    statics = build_scene(case.model_copy(update=changes))[1]
    statics = statics.reindex(influenced_dof=dofs, radiating_dof=dofs, fill_value=0.0)
    return database.assign({name: statics[name].reset_coords(drop=True) for name in wanted})


def _held(database: xr.Dataset, tables: dict[str, Body]) -> xr.Dataset:
    kinematics = Kinematics(database)
    free = [
        label
        for label, (body, dof) in zip(kinematics.dofs, kinematics.owners, strict=True)
        if body not in tables or dof not in RIGID_DOFS or dof in tables[body].dofs
    ]
    return database if len(free) == len(kinematics.dofs) else database.sel(influenced_dof=free, radiating_dof=free)


def _wanted(database: xr.Dataset, tables: dict[str, Body]) -> list[str]:
    """The variables to take from the case."""
    bodies = {name: tables[name] for name in labels(database, "body") if name in tables}
    wanted = [name for name in _NEEDED if name not in database.variables]
    if "source" not in database.attrs:
        _warn_of_changes(database, bodies)
    elif any(body.mass or body.center_of_mass for body in bodies.values()):
        wanted += ["inertia_matrix", "hydrostatic_stiffness", *_WEIGHT]
    elif any(body.inertia for body in bodies.values()) or not np.diag(database.get("inertia_matrix", [[1]])).all():
        wanted.append("inertia_matrix")
    others = [name for name in (*_WEIGHT, "disp_mass", "center_of_buoyancy") if name not in database.variables]
    return wanted + others if wanted else []


def _warn_of_changes(database: xr.Dataset, bodies: dict[str, Body]) -> None:
    for name, body in bodies.items():
        for key in (*_WEIGHT, "rotation_center"):
            given = getattr(body, key)
            if given and key in database.variables and not np.allclose(given, Kinematics(database).of_body(key, name)):
                warnings.warn(
                    f"body {name!r}: the database was solved with another `{key}`, which is the one used. Solve again.",
                    AccuracyWarning,
                    stacklevel=2,
                )


def _as_in(database: xr.Dataset, name: str, body: Body) -> Body:
    """A body with the database's name and centre of rotation, and its mass too unless the case gives one."""
    changes: dict[str, Any] = {"name": name, "dofs": RIGID_DOFS, "chamber": (), "cut": ()}
    for key in ("rotation_center", *(key for key in _WEIGHT if getattr(body, key) is None)):
        if key in database.variables:
            value = Kinematics(database).of_body(key, name)
            changes[key] = tuple(value) if value.ndim else float(value)
    return body.model_copy(update=changes)
