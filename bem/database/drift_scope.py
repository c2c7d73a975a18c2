"""What a database can say of mean drift."""

import json

import numpy as np
import xarray as xr

from bem.database.modes import labels_of
from bem.errors import InputError

_NOT_IN_OPEN_WATER = {
    "breakwater": "a breakwater or a wall takes part of the waves' momentum, and no surface in the water goes round it",
    "seabed": "a surveyed seabed takes part of the waves' momentum, as a flat one does not",
}


def drift_refusal(cause: str) -> str:
    """Why there is no mean drift with a "breakwater" or a "seabed"."""
    return f"[drift] is for bodies in open water over a flat bed: {_NOT_IN_OPEN_WATER[cause]}. Leave [drift] out"


def require_open_water(database: xr.Dataset) -> None:
    """Refuse a database to which mean drift does not apply."""
    solved = _solved(database)
    if solved.get("seabed") or "chamber_depth" in database:
        raise InputError(f"{drift_refusal('seabed')}.")
    in_wall = "chamber_body" in database and (database["chamber_body"] == "").any()
    if solved.get("breakwater") or "outline_kind" in database or in_wall:
        raise InputError(f"{drift_refusal('breakwater')}.")
    if not labels_of(database, "body"):
        raise InputError("[drift] gives the mean load on bodies, and there are none. Add a [[body]], or leave it out.")


def has_whole_far_field(database: xr.Dataset) -> bool:
    """Whether it has the far field of the waves, and of every dof and chamber, at even steps all round."""
    sources = {"excitation": "wave_direction", "motion": "radiating_dof", "chamber": "radiating_chamber"}
    if any(f"{name}_far_field" not in database and database.sizes.get(dim) for name, dim in sources.items()):
        return False
    if "theta" not in database.dims:
        return False
    return bool(np.allclose(np.diff(database["theta"].values), 2 * np.pi / database.sizes["theta"]))


def holds_every_body(database: xr.Dataset) -> bool:
    """Whether no body has been dropped since it was solved. The far field is still of them all."""
    bodies = labels_of(database, "body")
    was_of_several = any("__" in dof for dof in labels_of(database, "radiating_dof"))
    return len(bodies) >= max(len(_solved(database).get("body") or ()), 1 + was_of_several)


def _solved(database: xr.Dataset) -> dict[str, list[object]]:
    try:
        return dict(json.loads(database.attrs["case"]))
    except (KeyError, TypeError, ValueError):
        return {}
