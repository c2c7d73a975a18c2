"""From a case to its response at each position along the breakwater."""

import json
import warnings
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache, partial
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from bem import response
from bem.arrays import Real
from bem.breakwater.model import BreakwaterModel
from bem.case.tables.breakwater import Breakwater, Placement
from bem.case.tables.case import Case
from bem.case.tables.environment import WaveField
from bem.case.to_breakwater_model import breakwater_model
from bem.case.to_device import build_device
from bem.case.workflows.respond import check_response, device_response
from bem.case.workflows.solve import solve_models
from bem.database.checks import warn_if_poor
from bem.errors import AccuracyWarning, InputError, unknown_name
from bem.response import Damper, Device, Matched, Turbine
from bem.response.placement.domain import Room, group_sweep, mean_power
from bem.response.placement.search import even_spread, ranking, search
from bem.solver.run.frequencies import Execution, executing, sweep

MOST_RESULTS = 20_000_000
"""Layouts × frequencies × chambers × (directions + chambers)."""
MOST_SEARCHED = 1000
_SEARCH_REFINEMENT = 0.25

Builder = Callable[[float], BreakwaterModel]


def place(case: Case, *, checkpoint: str | PathLike[str] | None = None, client: Any = None) -> xr.Dataset:
    """The response with a dimension `position`, and `spacing` if that is swept; with `search`, the best layouts too.

    `checkpoint` and `client` are as for `solve`.
    """
    wall, table = _tables(case)
    case = case.model_copy(update={"field": WaveField()})
    build = cache(partial(breakwater_model, case))
    model = build(1.0)
    check_response(model.statics(), case)
    room, candidates = _room(model, table), np.unique(table.y)
    spacings = None if table.spacing is None else np.unique(table.spacing)
    even = even_spread(room, candidates) if table.search else None
    positions, layouts = group_sweep(room, candidates, spacings, trim=table.search)
    _check_size(case, table, layouts)

    with executing(checkpoint, client) as execution:
        database = _database(case, build, layouts.reshape(-1, len(room.home)), execution)
        # Whatever frequencies the sweep chose, the rest of the work keeps to them.
        waves = {"omegas": tuple(database["omega"].values.tolist()), "periods": None, "adaptive": False}
        settled = case.model_copy(update={"waves": case.waves.model_copy(update=waves)})
        device = build_device(case) if table.rematch else _held(_database(settled, build, room.home, execution), case)
        result = _on_grid(database, positions, spacings, case, device)
        result = result.assign(_from_tip(result, wall, room))
        if even is None:
            return result
        starts = np.array([even, layouts.reshape(-1, len(room.home))[result["mean_power"].values.argmax()]])
        return result.merge(_search(settled, build, device, room, starts, execution), combine_attrs="override")


def _database(case: Case, build: Builder, centers: Real, execution: Execution) -> xr.Dataset:
    def placed(refinement: float) -> BreakwaterModel:
        model = replace(build(refinement), centers=centers)
        # Far fields let a joint match tell the weak radiation of close chambers from noise, as it does in `respond`.
        joint = sum(isinstance(law, Matched) and not law.passive for law in build_device(case).ptos.values()) > 1
        numbers = centers.size * len(case.waves.frequencies) * len(model.angles)
        return replace(model, radiated=joint and numbers <= MOST_RESULTS / 4)

    return solve_models(case, placed, execution)


def _on_grid(database: xr.Dataset, positions: Real, spacings: Real | None, case: Case, device: Device) -> xr.Dataset:
    """The response of a database whose layouts run over `spacings`, and within each over `positions`."""
    checks = json.dumps([asdict(each) for each in warn_if_poor(database)], default=float)
    if spacings is not None:
        index = xr.Variable(("spacing", "position"), np.arange(database.sizes["position"]).reshape(len(spacings), -1))
        database = database.isel(position=index)
        database.coords["spacing"] = ("spacing", spacings, {"units": "m", "long_name": "Distance between centres"})
    database.coords["position"] = ("position", positions, {"units": "m", "long_name": "Position along the breakwater"})
    result = device_response(database, case, device, brief=True)
    kept = ("chamber_center", "chamber_width", "panel_corners", "panel_chamber", "space_coordinate")
    result = result.assign({name: database[name].variable for name in kept} | {"mean_power": mean_power(result)})
    return result.assign_attrs(case=database.attrs["case"], checks=checks)


def _search(case: Case, build: Builder, device: Device, room: Room, starts: Real, execution: Execution) -> xr.Dataset:
    """The ranking of a search from `starts`, the first of which is the even spread."""
    (wall, table), omegas = _tables(case), case.waves.frequencies
    candidates, moved = np.unique(table.y), starts[:, room.moved]
    in_range = ((moved >= candidates[0]) & (moved <= candidates[-1])).all(axis=1)
    # Other tables may name a chamber, and so tell it from its twins.
    named = case.plenum or case.load_case or not table.rematch
    kinds = [wall.chamber[index].model_copy(update={"name": "", "y": 0.0}) for index in room.moved]

    def power(database: xr.Dataset) -> Real:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AccuracyWarning)  # the sweep has given them
            return mean_power(device_response(database, case, device, brief=True)).values

    # Coarser chambers rank layouts almost alike, at a fraction of the cost. The best are then solved in full.
    rough = replace(build(1.0), resolution=replace(build(1.0).resolution, refinement=_SEARCH_REFINEMENT))
    best = search(
        room,
        candidates,
        room.moved if named else kinds,
        starts[in_range],
        lambda layouts: power(sweep(replace(rough, centers=layouts), omegas, execution)),
    )
    return ranking(room.names, best, starts[0], lambda layouts: power(_database(case, build, layouts, execution)))


def _tables(case: Case) -> tuple[Breakwater, Placement]:
    if case.breakwater is None or case.placement is None:
        raise InputError("placing chambers needs a [breakwater], and a [placement] with `chambers` and `y`.")
    if case.breakwater.method == "panels":
        raise InputError('breakwater.method: "panels" would mesh everything again for each position. Use "auto".')
    if not build_device(case).ptos:
        raise InputError('no chamber has a `pto`, so no position gives power. Add one, such as { kind = "optimal" }.')
    return case.breakwater, case.placement


def _room(model: BreakwaterModel, table: Placement) -> Room:
    names = list(model.chambers)
    for name in table.chambers:
        if name not in names:
            raise InputError(f"placement.chambers: {unknown_name('breakwater chamber', name, names)}")
    widths = np.array([shape.width for shape in model.chambers.values()])
    berths, moved = [np.array(model.berths(name)) for name in names], [names.index(name) for name in table.chambers]
    return Room(names, widths, model.centers, berths, moved, table.clearance, table.end_clearance)


def _check_size(case: Case, table: Placement, layouts: Real) -> None:
    results = layouts.size * len(case.waves.frequencies) * (len(case.directions) + layouts.shape[-1])
    if results > MOST_RESULTS:
        raise InputError(
            f"placement: the sweep would give {results:,} coefficients, too many for memory; the limit is "
            f"{MOST_RESULTS:,}. Use fewer positions, spacings, frequencies or directions."
        )
    if table.search and len(table.y) > MOST_SEARCHED:
        raise InputError(f"placement.y: a search takes at most {MOST_SEARCHED:,} positions. Use fewer.")


def _held(home: xr.Dataset, case: Case) -> Device:
    """The device with its matched PTOs fixed as they are in the database of the chambers' own positions."""
    device, direction = build_device(case), float(case.directions[0])
    if seas := case.site or case.sea:
        return response.tuned(home, device, seas.build(case.water.build(), direction))
    matched = response.regular_response(home.isel(wave_direction=[0]), device, case.waves.amplitude, brief=True)
    laws: dict[str, Turbine | Damper] = {}
    for name in (name for name, law in device.ptos.items() if isinstance(law, Matched)):
        kind = "turbine" if name in matched.coords.get("turbine", ()) else "damper"
        own = matched.isel(wave_direction=0).sel({kind: name}, drop=True)
        laws[name] = (
            Turbine(own.conductance, own.compliance) if kind == "turbine" else Damper(own.damping, own.stiffness)
        )
    return device.with_ptos(laws)


def _from_tip(result: xr.Dataset, wall: Breakwater, room: Room) -> dict[str, xr.DataArray]:
    """Positions as distances from the free end of the breakwater that is nearest to the middle of the sweep."""
    tips = np.array(wall.extent or room.berths[room.moved[0]].ravel())
    tips = tips[np.isfinite(tips)]
    if wall.shore and (shore := wall.build().shore):
        tips = tips[shore.distance(1j * tips) > 1e-6]
    if not len(tips):
        return {}
    tip = tips[np.abs(tips - float(result["position"].mean())).round(6).argmin()]
    distance = abs(result["position"] - tip).assign_attrs(units="m", long_name="Distance from the tip")
    return {
        "tip": xr.DataArray(tip, attrs={"units": "m", "long_name": "Position of the tip"}),
        "tip_distance": distance,
        "tip_wavelengths": (distance / result["wavelength"]).assign_attrs(
            units="1", long_name="Wavelengths from the tip"
        ),
    }
