"""From a case to its database."""

from pathlib import Path
from typing import Any

import xarray as xr

from bem.case.schema import Case
from bem.solver.sweep import Execution, Model, sweep


def build_model(case: Case, refinement: float) -> Model:
    """The case's hydrodynamic problem, meshed `refinement` times finer than the case asks."""
    if case.breakwater is not None and case.breakwater.method != "panels":
        from bem.case.breakwater_model import breakwater_model

        return breakwater_model(case, refinement)
    from bem.case.panel_model import panel_model

    return panel_model(case, refinement)


def solve(case: Case, *, checkpoint: str | Path | None = None, client: Any = None) -> xr.Dataset:
    """The hydrodynamic database of a case."""
    execution = Execution(Path(checkpoint) if checkpoint else None, client)
    return sweep(build_model(case, 1.0), list(case.waves.frequencies), execution)
