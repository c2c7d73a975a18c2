"""From a database and a case to the response."""

import warnings

import xarray as xr

from bem import response
from bem.case.plausibility import warn_if_implausible
from bem.case.statics import with_statics
from bem.case.tables.case import Case
from bem.case.to_device import build_device, in_load_case, swept
from bem.database.schema import water_of, with_frequencies
from bem.errors import each_warning_once
from bem.response.device.mechanics import assemble
from bem.response.electricity import true_rotors, with_electricity
from bem.response.equations import build_equations
from bem.response.seas.coverage import default_direction, sea_weights
from bem.response.tuning import tuning_seas
from bem.response.verdicts import judged
from bem.waves import SeaState, Site
from bem.waves.water import has_waves


def respond(database: xr.Dataset, case: Case) -> xr.Dataset:
    """What the case's device does in the database's waves, and in the case's sea state, site and load cases.

    The water, frequencies and directions are the database's, and any extra dimensions of it are kept.
    """
    database = with_statics(database, case)
    warn_if_implausible(case, database)
    return judged(device_response(database, case, build_device(case)), case.states_amplitude)


def seas_of(case: Case, database: xr.Dataset) -> tuple[SeaState | None, Site | None]:
    """The case's sea state and site, in a database's water."""
    where = water_of(database), default_direction(database)
    return case.sea.build(*where) if case.sea else None, case.site.build(*where) if case.site else None


def device_response(database: xr.Dataset, case: Case, device: response.Device, *, brief: bool = False) -> xr.Dataset:
    """`respond` on the case's own database, with another device and no verdict. `brief` is as in `regular_response`."""
    with each_warning_once():
        result = _response(database, case, device, brief)
        if rotors := true_rotors(swept(device, case)[0]):
            without_loads = case.model_copy(update={"load_case": ()})
            result = with_electricity(result, _response(database, without_loads, device.with_ptos(rotors), True))
    return result


def _response(database: xr.Dataset, case: Case, device: response.Device, brief: bool) -> xr.Dataset:
    device, amplitude = swept(device, case)
    sea, site = seas_of(case, database)
    every = case.tuning.every
    with each_warning_once():
        tuned_to = tuning_seas(every, sea, site)
        held = response.tuned(database, device, tuned_to) if tuned_to else device
        parts = [response.regular_response(database, held, amplitude, brief=brief)]
        if sea:
            parts.append(response.sea_response(database, held, sea))
        if site:
            at_site = held if every == "site" else device
            parts.append(response.site_response(database, at_site, site, constant=every != "wave"))
        if case.load_case:
            devices = {table.name: in_load_case(held, table, case) for table in case.load_case}
            parts.append(response.load_cases(database, devices, sea or amplitude))
    return xr.merge(parts, compat="override", join="exact", combine_attrs="override")


def check_response(labelled: xr.Dataset, case: Case) -> None:
    """Raise now whatever `respond` would about the case, given a database's labels and statics."""
    device, amplitude = swept(build_device(case), case)
    for each in (device, *(in_load_case(device, table, case) for table in case.load_case)):
        assemble(labelled, each)
    omegas = case.waves.frequencies[has_waves(case.waves.frequencies)]
    all_seas = [each for each in seas_of(case, labelled) if each]
    if not len(omegas):
        return
    build_equations(with_frequencies(labelled, omegas), device, amplitude)
    with warnings.catch_warnings(action="ignore"):  # the response will give them, for the frequencies that it has
        for seas in all_seas:
            sea_weights(omegas, labelled["wave_direction"].values, seas)
