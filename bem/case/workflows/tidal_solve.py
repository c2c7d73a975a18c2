"""Solving the levels of a tide, and joining their databases."""

from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.case.tables.case import Case
from bem.case.workflows.tidal_models import Builder, TideLevel, model_of
from bem.database.dry_parts import with_dry_parts
from bem.database.schema import with_variables
from bem.database.tide_levels import at_the_level, in_words, stacked
from bem.errors import naming
from bem.progress import tell_of_step
from bem.solver.run.adaptive import with_more_frequencies
from bem.solver.run.fingerprint import fingerprint
from bem.solver.run.frequencies import Model
from bem.solver.run.refining import adapted_and_refined

Solver = Callable[[Real], xr.Dataset]
"""Gives a database at some frequencies."""
SolverOf = Callable[[Case, Model, Callable[[float], Model]], Solver]
"""Makes one from a case with no tide, its model, and what builds that at other refinements."""


def solved_levels(
    levels: list[TideLevel],
    drawn: xr.Dataset,
    build: Builder,
    solver: SolverOf,
) -> xr.Dataset:
    """The database along `tide`. Frequencies that `adaptive` adds at one level are solved at all.

    `levels` is emptied, so that each model's matrices are freed once it has no more to do.
    """
    waves = levels[0].case.waves
    # In deep water, floating bodies are the same at every level.
    keys = [fingerprint(level.model) for level in levels]
    solvers = _solvers(dict(zip(keys, levels, strict=True)), build, solver)
    adaptable = {key for key, level in zip(keys, levels, strict=True) if waves.adaptive and _has_modes(level.model)}
    heights = [level.height for level in levels]
    variables = [level.variables for level in levels]
    levels.clear()

    databases: dict[str, xr.Dataset] = {}
    omegas = waves.frequencies
    for number, key in enumerate(list(solvers), start=1):
        height = heights[keys.index(key)]
        tell_of_step(f"Level {number} of {len(set(keys))}: {in_words([height])}")
        solve = solvers[key] if waves.adaptive else solvers.pop(key)
        with naming(at_the_level(height)):
            databases[key] = adapted_and_refined(solve, omegas, waves.tolerance) if key in adaptable else solve(omegas)
        omegas = databases[key]["omega"].values
    for key, solve in solvers.items():
        if len(lacking := np.setdiff1d(omegas, databases[key]["omega"])):
            databases[key] = with_more_frequencies(databases[key], solve(lacking))
    parts = [
        with_variables(with_dry_parts(databases[key], drawn, own["chamber_dry"]), own)
        for key, own in zip(keys, variables, strict=True)
    ]
    return stacked(parts, heights)


def _has_modes(model: Model) -> bool:
    return bool({"radiating_dof", "radiating_chamber"} & set(model.statics().coords))


def _solvers(levels: dict[str, TideLevel], build: Builder, solver: SolverOf) -> dict[str, Solver]:
    """They share the finest directions of the far field that any asks for, or have none if one can afford none."""
    statics = [level.model.statics() for level in levels.values()]
    angles = max((each["theta"].values for each in statics if "theta" in each.coords), key=len, default=np.empty(0))
    if any("theta" not in each.coords and "chamber" in each.dims for each in statics):
        angles = np.empty(0)

    def finer(case: Case, refinement: float) -> Model:
        return model_of(build, case, refinement).with_far_field(angles)

    solvers = {}
    for key, level in levels.items():
        with naming(at_the_level(level.height)):
            solvers[key] = solver(level.case, level.model.with_far_field(angles), partial(finer, level.case))
    return solvers
