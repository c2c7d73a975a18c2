"""The lips and openings of a database's chambers, where it lacks them and a case's tables say plainly what they are."""

from math import isclose, nan, pi
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from bem.case.plausibility.staleness import of_several_designs, solved_tables
from bem.case.tables.case import Case
from bem.database.modes import labels_of
from bem.database.schema import water_of, with_variables

_SAME_SURFACE = 0.1  # a coarse mesh of a circle is this near its area. Further off, the table is of something else
_NOT_PLAIN = ("mesh", "section", "duct", "rear")

Table = dict[str, Any]


class _Drawn(NamedTuple):
    """The lip's draft in m, and the areas of the opening and of the water's surface in m²."""

    lip_draft: float
    opening_area: float
    surface: float


def with_entrances(database: xr.Dataset, case: Case) -> xr.Dataset:
    """Supply `chamber_lip_draft` and `chamber_opening_area`, from the case that was solved or else from this one."""
    lacking = [key for key in ("lip_draft", "opening_area") if f"chamber_{key}" not in database]
    if not lacking or "chamber" not in database.dims or "chamber_area" not in database or of_several_designs(database):
        return database
    chambers = labels_of(database, "chamber")
    solved = solved_tables(database)
    tables = solved or case.model_dump(include={"body", "breakwater"}, exclude_none=True, warnings=False)
    drawn = _candidates(tables, water_of(database).depth)
    areas = database["chamber_area"].values.tolist()
    found = [_matching(drawn.get(name, []), area) for name, area in zip(chambers, areas, strict=True)]
    values = {f"chamber_{key}": [getattr(each, key) for each in found] for key in lacking}
    return with_variables(database, {name: each for name, each in values.items() if not np.isnan(each).all()})


def _matching(candidates: list[_Drawn], surface: float) -> _Drawn:
    """The one of this water surface, if there is no doubt of it."""
    alike = {each for each in candidates if isclose(each.surface, surface, rel_tol=_SAME_SURFACE)}
    return alike.pop() if len(alike) == 1 else _Drawn(nan, nan, nan)


def _candidates(tables: Table, depth: float) -> dict[str, list[_Drawn]]:
    """What each chamber may be, by its name."""
    drawn = {each["name"]: _wells(body, depth) for body in tables.get("body", ()) for each in body.get("chamber", ())}
    caissons = tables.get("breakwater", {}).get("chamber", ())
    return drawn | {each["name"]: [_box(each, depth)] for each in caissons if not any(map(each.get, _NOT_PLAIN))}


def _box(chamber: Table, depth: float) -> _Drawn:
    front_floor = float(np.ravel(chamber.get("floor_depth", depth))[0])
    height = chamber.get("sill_depth", front_floor) - chamber["lip_draft"]
    return _Drawn(chamber["lip_draft"], chamber["width"] * height, chamber["width"] * chamber["length"])


def _wells(body: Table, depth: float) -> list[_Drawn]:
    """The upright wells through a tube or a box. The narrowest way in is a well's section, or the gap under its rim."""
    shape = body.get("shape", {})
    if shape.get("kind") == "tube":
        plans = [(pi * shape["inner_radius"] ** 2, 2 * pi * shape["inner_radius"])]
    elif pools := shape.get("moonpools"):
        plans = [(each["length"] * each["width"], 2 * (each["length"] + each["width"])) for each in pools]
    else:
        return []
    draft = shape["draft"] - body["position"][2]
    return [_Drawn(draft, min(area, rim * (depth - draft)), area) for area, rim in plans]
