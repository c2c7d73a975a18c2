"""What an export takes from a case: the structure of generalised modes, and the response whose drift it writes."""

import xarray as xr

from bem.case.plausibility import warn_if_implausible
from bem.case.plausibility.staleness import solved_case, solved_tables
from bem.case.statics import with_modes_of
from bem.case.tables.case import Case
from bem.case.tables.drift import DriftInput
from bem.case.to_levels import as_drawn_by, with_statics_at
from bem.case.workflows.respond import device_response
from bem.errors import InputError, warn
from bem.response.drift.drift_doubts import warn_of_drift

_JUDGED = ("mean_drift", "total_mean_drift", "drift_known", "drift_mismatch_ratio")
"""An export holds no power, offset or load in a sea, so it has no doubts of them."""


def for_case(database: xr.Dataset, case: Case, holds_drift: bool) -> tuple[xr.Dataset, xr.Dataset | None]:
    """The database with the case's structure, and any response, for a format that `holds_drift` or does not."""
    has_drift = holds_drift and (case.drift is not None or "excitation_drift" in database)
    if not has_drift and not any(body.mode for body in case.body):
        raise InputError(
            "an export takes only mean drift and the structure of modes from a case, and here there is neither. For "
            "the drift, add [drift] and export to wamit or bemio. Otherwise leave --case out."
        )
    warn_if_implausible(case, as_drawn_by(with_statics_at(database, case), case))
    return with_modes_of(database, case), _with_drift(database, case) if has_drift else None


def solved_response(database: xr.Dataset) -> xr.Dataset | None:
    """The response to the case that a database records, if that asked for drift. A warning says if it cannot be had."""
    if "drift" not in solved_tables(database) and "excitation_drift" not in database:
        return None
    try:
        return _with_drift(database, solved_case(database))
    except InputError as error:
        warn(
            f"No mean drift is written, since it needs the motions of a case: {error} Give --case, or in Python give "
            "`export` the `response=bem.respond(database, case)`."
        )
        return None


def _with_drift(database: xr.Dataset, case: Case) -> xr.Dataset:
    """The response in regular waves, for which seas matter only if the PTOs are set for them."""
    seas = {"sea": None, "site": None} if case.tuning.every == "wave" else {}
    case = case.model_copy(update={"drift": DriftInput(), "load_case": (), **seas})
    response = device_response(with_statics_at(database, case), case)
    if swept := [dim for dim in response["mean_drift"].dims if str(dim).startswith("swept_")]:
        raise InputError(f"[sweep] gives a drift for each `{swept[0]}`, and the files have room for one.")
    warn_of_drift(response[[name for name in _JUDGED if name in response]])
    return response
