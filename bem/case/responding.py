"""From a database and a case to the response."""

import warnings

import numpy as np
import xarray as xr

from bem import response
from bem.case.device import build_device, in_load_case, swept
from bem.case.environment import Water, WaveField
from bem.case.schema import Case
from bem.database.schema import RIGID_DOFS, water_of
from bem.database.storage import require_database
from bem.errors import InputError
from bem.response.kinematics import Kinematics, labels
from bem.response.mechanics import assemble

_STATICS = (
    *("inertia_matrix", "hydrostatic_stiffness", "rotation_center"),
    *("mass", "disp_mass", "center_of_mass", "center_of_buoyancy"),
)


def respond(database: xr.Dataset, case: Case) -> xr.Dataset:
    """What the case's device does in the database's waves, and in the case's sea state, site and load cases.

    The water, frequencies and directions are the database's, and any extra dimensions of it are kept.
    """
    database = with_statics(database, case)
    device, amplitude = swept(build_device(case), case)
    water, direction = water_of(database), float(np.append(database.get("wave_direction", []), 0.0)[0])
    sea = case.sea and case.sea.build(water, direction)
    site = case.site and case.site.build(water, direction)
    constant = case.tuning.every != "wave"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if case.tuning.every == "site" and site:
            device = response.tuned(database, device, site)
        held = response.tuned(database, device, sea) if constant and sea else device
        parts = [response.regular_response(database, held, amplitude)]
        if sea:
            parts.append(response.sea_response(database, held, sea))
        if site:
            parts.append(response.site_response(database, device, site, constant=constant))
        if case.load_case:
            devices = {table.name: in_load_case(held, table) for table in case.load_case}
            parts.append(response.load_cases(database, devices, sea or amplitude))
    # The parts share the database and the sea, and would each say the same of them.
    for each in {str(each.message): each for each in caught}.values():
        warnings.warn(each.message, stacklevel=2)
    return xr.merge(parts, compat="override", join="exact", combine_attrs="override")


def check_response(labelled: xr.Dataset, case: Case) -> None:
    """Raise now whatever `respond` would about the case's names and files, given a database's labels and statics."""
    device = swept(build_device(case), case)[0]
    for each in (device, *(in_load_case(device, table) for table in case.load_case)):
        assemble(labelled, each)
    for table in (case.sea, case.site):
        if table:
            table.build(water_of(labelled), 0.0)


def with_statics(database: xr.Dataset, case: Case) -> xr.Dataset:
    """The database, with the mass properties, centres and hydrostatics of the case's bodies wherever it has none."""
    require_database(database)
    names, dofs = labels(database, "body"), labels(database, "influenced_dof")
    missing = [name for name in _STATICS if name not in database.variables]
    if not (dofs and case.body and set(missing) & set(_STATICS[:3])):
        return database
    tables = {body.name: body for body in case.body}
    if not tables.keys() >= set(names):
        if len(tables) != len(names):
            raise InputError(
                f"the database has no `{missing[0]}`, and its bodies ({', '.join(names)}) are not those of the case. "
                "Give the case a [[body]] for each, with the same name or in the same order."
            )
        tables = dict(zip(names, case.body, strict=True))
    from bem.case.panel_model import build_scene  # only now, since it loads the compiled kernels

    bodies = []
    for name in names:
        changes = {"name": name, "dofs": RIGID_DOFS, "chamber": (), "cut": ()}
        if "rotation_center" not in missing:
            changes["rotation_center"] = tuple(Kinematics(database).of_body("rotation_center", name))
        bodies.append(tables[name].model_copy(update=changes))
    water = Water(**vars(water_of(database)))
    statics = build_scene(case.model_copy(update={"body": tuple(bodies), "water": water, "field": WaveField()}))[1]
    statics = statics.reindex(influenced_dof=list(dofs), radiating_dof=list(dofs), fill_value=0.0)
    return database.assign({name: statics[name].reset_coords(drop=True) for name in missing})
