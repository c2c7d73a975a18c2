"""A case's caissons at many layouts along the face: what placement and design share."""

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from math import prod

import xarray as xr

from bem.arrays import Real
from bem.breakwater.model import BreakwaterModel
from bem.case.tables.case import Case
from bem.case.to_breakwater_model import at_layouts, wall_of
from bem.case.to_device import build_device
from bem.case.to_tide import levels_of
from bem.case.workflows.solve import solve_models
from bem.database.checks import warn_if_poor
from bem.errors import InputError
from bem.response.equations import require_small_sweep
from bem.response.tuning import matched_ptos
from bem.solver.run.frequencies import Execution, sweep

MOST_RESULTS = 20_000_000  # layouts × frequencies × chambers × (directions + chambers)

Builder = Callable[[Case, float], BreakwaterModel]


def require_movable(case: Case) -> None:
    """Refuse a breakwater whose sea would have to be solved again for each layout, or which gives no power."""
    if wall_of(case).method == "panels":
        raise InputError('breakwater.method: "panels" would mesh everything again for each position. Use "auto".')
    if not build_device(case).ptos:
        raise InputError('no chamber has a `pto`, so no position gives power. Add one, such as { kind = "optimal" }.')


def unmapped(build: Builder) -> Builder:
    """A builder of the same models without their maps and gauges, for layouts and designs that are only compared."""
    return lambda case, refinement: build(case, refinement).unmapped()


def placed_model(case: Case, own: Case, model: BreakwaterModel, centers: Real, rough: bool = False) -> BreakwaterModel:
    """The `model` of the `case` at one level of its tide, where it is its `own`, with the caissons at `centers`."""
    columns = {chamber.name: index for index, each in enumerate(wall_of(case).caissons) for chamber in each.chambers}
    # At a low tide, some caissons may be a plain wall.
    return at_layouts(own, model, centers[..., [columns[name] for name in model.chambers]], rough)


def layout_database(
    case: Case, build: Builder, centers: Real, execution: Execution, rough: bool = False, estimated: bool = False
) -> xr.Dataset:
    """The database with the caissons at `centers`, (caisson) or (layout, caisson). `rough` ones are for a search.

    Only one that is `estimated` has errors, and is refined to the case's tolerance.
    """

    def placed(own: Case, refinement: float) -> BreakwaterModel:
        model = placed_model(case, own, build(own, refinement), centers, rough)
        if rough:
            return model
        # Far fields let a joint match tell the weak radiation of close chambers from noise, as it does in `respond`.
        joint = sum(not law.passive for law in matched_ptos(build_device(case)).values()) > 1
        numbers = centers.size * len(case.waves.frequencies) * len(model.angles)
        return replace(model, radiated=joint and numbers <= MOST_RESULTS / 4)

    if rough and case.tide is None:
        return sweep(placed(case, 1.0), case.waves.frequencies, execution)
    if rough:
        case = case.model_copy(update={"mesh": case.mesh.model_copy(update={"extrapolate": False})})
    return solve_models(case, partial(placed, case), execution, placed, estimated)


def stored_checks(database: xr.Dataset) -> str:
    """A database's checks, as the attribute `checks` of a result that is saved without it. Those that fail warn."""
    return json.dumps([asdict(each) for each in warn_if_poor(database)], default=float)


def check_size(case: Case, layouts: Real) -> None:
    """Refuse more layouts than memory holds."""
    wall = wall_of(case)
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
