"""From a case to its database."""

import json
from collections.abc import Callable
from functools import partial
from os import PathLike
from typing import Any

import xarray as xr

from bem.case.schema import Case
from bem.mesh import Mesh
from bem.solver.capytaine_backend import check_frequencies
from bem.solver.sweep import Execution, Model, executing, sweep


def build_model(case: Case, refinement: float) -> Model:
    """The case's hydrodynamic problem, meshed `refinement` times finer than the case asks."""
    if case.breakwater is not None and case.breakwater.method != "panels":
        from bem.case.breakwater_model import breakwater_model

        return breakwater_model(case, refinement)
    from bem.case.panel_model import panel_model

    return panel_model(case, refinement)


def solve(case: Case, *, checkpoint: str | PathLike[str] | None = None, client: Any = None) -> xr.Dataset:
    """The hydrodynamic database of a case.

    `checkpoint` is a folder in which to keep each finished frequency, and to look for it next time. `client` is a Dask
    client, or a scheduler's address, over whose workers to spread the frequencies. Neither changes the result.
    """
    with executing(checkpoint, client) as execution:
        return solve_models(case, partial(build_model, case), execution)


def solve_models(case: Case, build: Callable[[float], Model], execution: Execution) -> xr.Dataset:
    """The database of the models that `build` makes of a refinement, at the frequencies that the case asks for."""
    omegas = case.waves.frequencies
    if case.backend == "capytaine":
        check_frequencies(case.water.build(), omegas)
    return sweep(build(1.0), omegas, execution).assign_attrs(case=_as_json(case))


def _as_json(case: Case) -> str:
    """Every key of the case, defaults included."""

    def text(value: object) -> str:
        return f"a mesh of {len(value)} panels, given in Python" if isinstance(value, Mesh) else str(value)

    return json.dumps(case.model_dump(by_alias=True, exclude_none=True, warnings=False), default=text)
