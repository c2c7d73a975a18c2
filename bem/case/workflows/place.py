"""From a case to its response at each position along the breakwater."""

import json
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cache, partial
from math import prod
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.breakwater.model import BreakwaterModel
from bem.case.tables.analysis import SweepInput
from bem.case.tables.breakwater import FACE, Breakwater, Placement
from bem.case.tables.case import Case, at_frequencies
from bem.case.tables.environment import WaveField
from bem.case.to_breakwater_model import breakwater_model
from bem.case.to_device import build_device
from bem.case.to_levels import conditions_of, held_for
from bem.case.to_tide import levels_of
from bem.case.workflows.respond import check_response, device_response
from bem.case.workflows.solve import solve_models
from bem.database.checks import warn_if_poor
from bem.database.tide_levels import nearest_drawn
from bem.errors import AccuracyWarning, InputError, require_known
from bem.response.device.laws import Law
from bem.response.equations import require_small_sweep
from bem.response.merit import mean_power
from bem.response.placement.domain import PlacementDomain, group_sweep, on_grid, with_tip
from bem.response.placement.search import even_spread, ranking, search
from bem.response.seas.coverage import default_direction
from bem.response.tuning import matched_ptos, tuned_to_waves, tuned_to_waves_over_tide
from bem.response.verdicts import judged
from bem.solver.run.frequencies import Execution, executing, sweep

MOST_RESULTS = 20_000_000  # layouts × frequencies × chambers × (directions + chambers)
MOST_SEARCHED = 1000

Builder = Callable[[Case, float], BreakwaterModel]
Laws = dict[str, Law]


def place(case: Case, *, checkpoint: str | PathLike[str] | None = None, client: Any = None) -> xr.Dataset:
    """The response with a dimension `position`, and `spacing` if that is swept; with `search`, the best layouts too.

    `checkpoint` and `client` are as for `solve`.
    """
    wall, table = _tables(case)
    case = case.model_copy(update={"field": WaveField(), "breakwater": wall.model_copy(update={"loads": False})})
    build = _builder(case)
    check_response(build(case, 1.0).statics(), case)
    domain = _domain(build(case, 1.0), table, case.members(table.chambers), wall.repeat)
    candidates = np.unique(table.y)
    spacings = None if table.spacing is None else np.unique(table.spacing)
    even = even_spread(domain, candidates) if table.search else None
    positions, layouts = group_sweep(domain, candidates, spacings, trim=table.search)
    layouts = layouts.reshape(-1, len(domain.home))
    _check_size(case, table, layouts)

    with executing(checkpoint, client) as execution:
        database = _database(case, build, layouts, execution)
        # Whatever frequencies the sweep chose, the rest of the work keeps to them.
        case = at_frequencies(case, database["omega"].values, adaptive=False)
        fixed = {} if table.rematch else _held(_database(case, build, domain.home, execution), case)
        result = with_tip(_placement(database, positions, spacings, case, fixed), _free_ends(wall, domain))
        if even is not None:
            starts = np.array([even, layouts[result["mean_power"].values.argmax()]])
            result = result.merge(_search(case, build, fixed, domain, starts, execution), combine_attrs="override")
    return judged(result, case.states_amplitude)


def _builder(case: Case) -> Builder:
    """Each level of the tide is built once at each refinement, for the frequencies that the `case` has at first."""
    build = cache(breakwater_model)
    return lambda own, refinement: build(own.model_copy(update={"waves": case.waves, "mesh": case.mesh}), refinement)


def _database(case: Case, build: Builder, centers: Real, execution: Execution, rough: bool = False) -> xr.Dataset:
    caissons = _tables(case)[0].caissons
    columns = {chamber.name: index for index, each in enumerate(caissons) for chamber in each.chambers}

    def placed(own: Case, refinement: float) -> BreakwaterModel:
        model = build(own, refinement)
        # At a low tide, some caissons may be a plain wall.
        model = replace(model, centers=centers[..., [columns[name] for name in model.chambers]])
        if rough:
            return model.rough(model.centers)
        # Far fields let a joint match tell the weak radiation of close chambers from noise, as it does in `respond`.
        joint = sum(not law.passive for law in matched_ptos(build_device(case)).values()) > 1
        numbers = centers.size * len(case.waves.frequencies) * len(model.angles)
        return replace(model, radiated=joint and numbers <= MOST_RESULTS / 4)

    if rough and case.tide is None:
        return sweep(placed(case, 1.0), case.waves.frequencies, execution)
    if rough:
        case = case.model_copy(update={"mesh": case.mesh.model_copy(update={"extrapolate": False})})
    return solve_models(case, partial(placed, case), execution, placed)


def _placement(database: xr.Dataset, positions: Real, spacings: Real | None, case: Case, fixed: Laws) -> xr.Dataset:
    """The response at each layout, with what a report needs of the database."""
    checks = json.dumps([asdict(each) for each in warn_if_poor(database)], default=float)
    database = on_grid(database, positions, spacings)
    result = device_response(database, case, fixed, brief=True)
    drawing = nearest_drawn(database)
    kept = ("chamber_center", "chamber_width", "panel_corners", "panel_chamber", "space_coordinate")
    result = result.assign({name: drawing[name].variable for name in kept} | {"mean_power": mean_power(result)})
    return result.assign_attrs(case=database.attrs["case"], checks=checks)


def _held(home: xr.Dataset, case: Case) -> Laws:
    """The matched PTOs, as they are best at the chambers' own positions, over all the levels of any tide."""
    tide, levels, _ = conditions_of(home, case.model_copy(update={"sweep": SweepInput()}), {})
    if case.site or case.sea:
        return held_for(levels, [each.site or each.sea for each in levels], tide)
    waves = case.waves.amplitude, default_direction(home)
    if tide:
        return tuned_to_waves_over_tide([(each.database, each.device) for each in levels], tide.shares, *waves)
    return tuned_to_waves(home, levels[0].device, *waves).ptos


def _free_ends(wall: Breakwater, domain: PlacementDomain) -> Real:
    ends = np.array(wall.extent or domain.spans[domain.moved[0]].ravel())
    ends = ends[np.isfinite(ends)]
    return ends[wall.shore.build().seaward(FACE.at(ends)) > 1e-6] if wall.shore else ends


def _search(
    case: Case, build: Builder, fixed: Laws, domain: PlacementDomain, starts: Real, execution: Execution
) -> xr.Dataset:
    """The ranking of a search from `starts`, the first of which is the even spread."""
    wall, table = _tables(case)
    candidates = np.unique(table.y)
    # Other tables may name a chamber, and so tell it from its twins.
    named = case.plenum or case.load_case or case.sweep.ptos or not table.rematch
    rows = [row.model_copy(update={"name": "", "y": 0.0}) for row in wall.chamber for _ in row.members]
    kinds = [rows[index] for index in domain.moved]

    def responding(database: xr.Dataset) -> xr.Dataset:
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # the sweep has given them
            return device_response(database, case, fixed, brief=True)

    def rough_power(layouts: Real) -> Real:
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            return mean_power(responding(_database(case, build, layouts, execution, rough=True))).values

    best = search(domain, candidates, domain.moved if named else kinds, starts, rough_power)
    return ranking(domain.names, best, starts[0], lambda each: responding(_database(case, build, each, execution)))


def _tables(case: Case) -> tuple[Breakwater, Placement]:
    if case.breakwater is None or case.placement is None:
        raise InputError("placing chambers needs a [breakwater], and a [placement] with `chambers` and `y`.")
    if case.breakwater.method == "panels":
        raise InputError('breakwater.method: "panels" would mesh everything again for each position. Use "auto".')
    if not build_device(case).ptos:
        raise InputError('no chamber has a `pto`, so no position gives power. Add one, such as { kind = "optimal" }.')
    return case.breakwater, case.placement


def _domain(model: BreakwaterModel, table: Placement, chosen: Sequence[str], pitch: float | None) -> PlacementDomain:
    names = list(model.chambers)
    caissons = {chamber: index for index, name in enumerate(names) for chamber in (name, *model.rears[name])}
    require_known("breakwater chamber", chosen, caissons, "placement.chambers")
    widths = np.array([shape.width for shape in model.chambers.values()])
    spans = [np.array(model.allowed_spans(name)) for name in names]
    moved = list(dict.fromkeys(caissons[name] for name in chosen))
    if table.spacing is not None and len(moved) < 2:
        raise InputError("placement: `spacing` needs two `chambers` or more, on openings of their own.")
    return PlacementDomain(names, widths, model.centers, spans, moved, table.clearance, table.end_clearance, pitch)


def _check_size(case: Case, table: Placement, layouts: Real) -> None:
    wall, _ = _tables(case)
    chambers = sum(len(each.chambers) for each in wall.caissons)
    admittances = len(case.directions) if wall.repeat else 1
    results = len(layouts) * chambers * len(case.waves.frequencies) * (len(case.directions) + admittances * chambers)
    results *= len(levels_of(case)) if case.tide else 1
    if results > MOST_RESULTS:
        raise InputError(
            f"placement: the sweep would give {results:,} coefficients, too many for memory; the limit is "
            f"{MOST_RESULTS:,}. Use fewer positions, spacings, frequencies or directions."
        )
    points = prod(map(len, case.sweep.values.values()))
    require_small_sweep(len(layouts) * points, len(case.waves.frequencies), chambers, len(case.directions))
    if table.search and len(table.y) > MOST_SEARCHED:
        raise InputError(f"placement.y: a search takes at most {MOST_SEARCHED:,} positions. Use fewer.")
