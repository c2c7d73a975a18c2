"""What a case says of the bodies of a database, which may be another tool's."""

import json
from functools import cache, partial

import xarray as xr

from bem.case.tables.body import Body
from bem.case.tables.case import Case
from bem.case.tables.environment import WaterInput
from bem.case.to_bodies import given_mass, rigid_body
from bem.database.mass import StatedBody, reconciled
from bem.database.modes import labels_of
from bem.database.schema import water_of
from bem.database.storage import require_database

_KEYS = ("mass", "center_of_mass", "inertia", "rotation_center")


def with_statics(database: xr.Dataset, case: Case) -> xr.Dataset:
    """The database reconciled with the case's bodies, which are matched to its own by name, or else in order."""
    names = labels_of(require_database(database), "body")
    tables = {body.name: body for body in case.body}
    if len(tables) == len(names) and not tables.keys() & set(names):
        tables = dict(zip(names, case.body, strict=True))
    solved = {body["name"]: body for body in json.loads(database.attrs.get("case", "{}")).get("body", ())}

    def stated(name: str, body: Body) -> StatedBody:
        in_its_water = case.model_copy(update={"water": WaterInput(**vars(water_of(database)))})
        dofs = body.dofs if name in solved or "dofs" in body.model_fields_set else None
        dropped = tuple(key for key in _KEYS if key in solved.get(name, ()) and getattr(body, key) is None)
        meshed = cache(partial(rigid_body, body, in_its_water))
        return StatedBody(given_mass(body), body.rotation_center, dofs, meshed, dropped)

    return reconciled(database, {name: stated(name, tables[name]) for name in names if name in tables})
