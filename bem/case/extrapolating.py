"""From a case to the two models that `extrapolate` solves, and to what it assumes of their error."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from math import sqrt

import xarray as xr

from bem.arrays import Real
from bem.case.tables.case import Case
from bem.errors import InputError
from bem.solver.panel_model import PanelModel
from bem.solver.run.extrapolation import Convergence, extrapolated
from bem.solver.run.frequencies import Execution, Model, check_result_size, sweep

_LEAST_RATIO = 1.2


def extrapolating(
    case: Case, coarse: Model, build: Callable[[float], Model], execution: Execution
) -> Callable[[Real], xr.Dataset]:
    """What solves `coarse` and a finer model at some frequencies, and extrapolates. Both are checked for size first."""
    # A user's panels can only be divided a whole number of times.
    ratio, labels = 2.0 if _has_users_mesh(case) else 1.5, coarse.statics()
    try:
        with warnings.catch_warnings(action="ignore"):  # the coarse model has given them
            fine = build(ratio)
        if isinstance(coarse, PanelModel) and isinstance(fine, PanelModel):
            # Counts of panels are rounded, so the meshes tell the ratio better than the request does.
            ratio = sqrt(len(fine.scene.hull) / len(coarse.scene.hull))
            # A lid of another shape would change the error by more than the panels' size does.
            scene = replace(fine.scene, lid=coarse.scene.lid)
            fine = replace(fine, scene=scene, labels=fine.labels.assign_coords(theta=labels["theta"]))
        check_result_size(fine.statics(), len(case.waves.frequencies), copies=6)
    except InputError as error:
        raise InputError(f"mesh.extrapolate needs a second, finer mesh, and {error}") from None
    if ratio < _LEAST_RATIO:
        raise InputError("mesh.extrapolate: the mesh is too coarse to be refined evenly. Raise `refinement` in [mesh].")

    def at(omegas: Real) -> xr.Dataset:
        return extrapolated(sweep(coarse, omegas, execution), sweep(fine, omegas, execution), ratio, _convergence(case))

    return at


def _has_users_mesh(case: Case) -> bool:
    return any(each.mesh is not None for each in (*case.body, case.breakwater) if each is not None)


def _convergence(case: Case) -> Convergence:
    # On even panels, the flow round a right-angled edge sets the order. Our own shrink toward edges, which makes it
    # 2 at best, and less on thin walls.
    order, wall = 4 / 3 if _has_users_mesh(case) else 1.75, case.breakwater
    if wall and wall.endless and not case.body and not any(each.mesh for each in wall.chamber):
        return Convergence(order, 2e-5)  # the flow on both sides of the openings is known in closed form
    # What the panels' integrals miss lets walls leak, and that tells most on enclosed water.
    return Convergence(order, 1e-3 if case.chambers else 5e-4)
