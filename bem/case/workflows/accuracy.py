"""Whether a database meets its case's tolerance, and what to say if it does not."""

import xarray as xr

from bem.breakwater.refinements import panels_of
from bem.case.tables.case import Case
from bem.database.schema import has_levels
from bem.database.tide_levels import each_level
from bem.errors import warn
from bem.mesh.repair.edges import place
from bem.response.margins import in_percent
from bem.solver.panel_model import PanelModel
from bem.solver.run.estimates import WorstError, worst_error
from bem.solver.run.frequencies import Model
from bem.solver.run.refining import PRECISION

_THINNEST = 4e-4  # of its body's size. Single precision loses the difference between the two faces of a thinner plate


def judged(database: xr.Dataset, case: Case, model: Model) -> tuple[xr.Dataset, list[str]]:
    """The database with its tolerance and estimated error as attributes, and the warnings that it was given."""
    if not any(str(name).endswith("_error") for name in database.data_vars):
        doubts = _without_estimate(case, model)
    else:
        worst = max(map(worst_error, each_level(database) if has_levels(database) else [database]))
        database = database.assign_attrs(estimated_error=worst.share)
        doubts = []
        unjudged = case.mesh.order == 1 or "extrapolation_ratio" in database.attrs
        if case.mesh.tolerance is not None or not unjudged:
            database = database.assign_attrs(tolerance=case.mesh.wanted_error)
            doubts = [_missed(worst, case, model)] if worst.share > case.mesh.wanted_error else []
    for doubt in doubts:
        warn(doubt)
    return database, doubts


def _without_estimate(case: Case, model: Model) -> list[str]:
    if (panels := panels_of(model)) and panels.scene.patched:
        return [
            f"the error of the {len(panels.scene.hull):,} panels was not estimated, since any finer model would be too "
            "large. They were solved as they are, with a constant potential."
        ]
    if case.mesh.tolerance is not None and case.backend != "native":
        return ['mesh.tolerance is not used: Capytaine has constant panels only. Use backend = "native".']
    return []


def _too_thin(model: PanelModel | None) -> str:
    if not (model and model.scene.patched):
        return ""
    share, thickness, middle = model.scene.patched.thinnest_plate()
    if share > _THINNEST:
        return ""
    return (
        f"The plate or wall at {place(middle)} is only {thickness:.2g} m thick, which is too thin to resolve as a "
        "solid. Make it a thin wall: one sheet of panels with `thin = true`, a `disc`, or a `tube` with equal radii."
    )


def _missed(worst: WorstError, case: Case, model: Model) -> str:
    tolerance = case.mesh.wanted_error
    found = (
        f"the estimated error of `{worst.name}` is {in_percent(worst.share)} of its peak at {worst.omega:.4g} rad/s, "
        f"above the tolerance of {100 * tolerance:g} %."
    )
    panels = panels_of(model)
    if plate := _too_thin(panels):
        return f"{found} {plate}"
    if case.mesh.order and panels:
        return f"{found} Raise `order` in [mesh], or leave it out."
    if case.mesh.extrapolate and not isinstance(model, PanelModel):
        return f"{found} A breakwater that is extrapolated is refined no further. Leave out `extrapolate` in [mesh]."
    if case.mesh.tolerance is not None and panels is None:
        return f"{found} It could be refined no further, within memory and the precision of its sums."
    if case.mesh.tolerance is not None:
        return (
            f"{found} It could be refined no further. Single precision is the limit near {100 * PRECISION:g} %, and "
            "at a very sharp resonance. Elsewhere, try a larger `refinement` in [mesh]."
        )
    if case.mesh.refinement < 1:
        return f"{found} Raise `refinement` in [mesh], or set `tolerance = {tolerance:g}` there."
    kept = panels is not None and panels.order == 1
    cause = "The mesh was kept as it is, since refining it" if kept else "Refining further"
    return f"{found} {cause} would be much slower. To have it done, set `tolerance = {tolerance:g}` in [mesh]."
