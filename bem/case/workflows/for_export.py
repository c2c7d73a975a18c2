"""What `bem export` takes from a case: the structure of generalised modes, and the response whose drift it writes."""

import xarray as xr

from bem.case.plausibility.staleness import solved_tables
from bem.case.statics import with_modes_of
from bem.case.tables.case import Case
from bem.case.tables.drift import DriftInput
from bem.case.workflows.respond import respond
from bem.errors import InputError, naming, warn


def for_case(database: xr.Dataset, case: Case, holds_drift: bool) -> tuple[xr.Dataset, xr.Dataset | None]:
    """The database with the case's structure, and any response, for a format that `holds_drift` or does not."""
    if holds_drift and (case.drift is not None or "excitation_drift" in database):
        return with_modes_of(database, case), _with_drift(database, case)
    if not any(body.mode for body in case.body):
        raise InputError(
            "an export takes only mean drift and the structure of modes from a case, and here there is neither. For "
            "the drift, add [drift] and export to wamit or bemio. Otherwise leave --case out."
        )
    return with_modes_of(database, case), None


def solved_response(database: xr.Dataset) -> xr.Dataset | None:
    """The response to the case that a database records, if that asked for drift. A warning says if it cannot be had."""
    tables = solved_tables(database)
    if "drift" not in tables and "excitation_drift" not in database:
        return None
    try:
        if not tables:
            raise InputError("the database no longer records its case, as after it is moved or scaled.")
        with naming("in the case that was solved"):
            return _with_drift(database, Case(**tables))
    except InputError as error:
        warn(f"No mean drift is written: {error} Give --case with the case whose motions it should be for.")
        return None


def _with_drift(database: xr.Dataset, case: Case) -> xr.Dataset:
    response = respond(database, case.model_copy(update={"drift": DriftInput()}))
    if swept := [dim for dim in response["mean_drift"].dims if str(dim).startswith("swept_")]:
        raise InputError(f"[sweep] gives a drift for each `{swept[0]}`, and the files have room for one.")
    return response
