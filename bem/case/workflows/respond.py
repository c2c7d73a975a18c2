"""From a database and a case to the response."""

import warnings

import numpy as np
import xarray as xr

from bem import response
from bem.case.statics import with_statics
from bem.case.tables.case import Case
from bem.case.to_device import build_device, in_load_case, swept
from bem.database.schema import water_of
from bem.response.device.mechanics import assemble


def respond(database: xr.Dataset, case: Case) -> xr.Dataset:
    """What the case's device does in the database's waves, and in the case's sea state, site and load cases.

    The water, frequencies and directions are the database's, and any extra dimensions of it are kept.
    """
    return device_response(database, case, build_device(case))


def device_response(database: xr.Dataset, case: Case, device: response.Device, *, brief: bool = False) -> xr.Dataset:
    """`respond`, with another device in place of the case's. `brief` is as in `regular_response`."""
    database = with_statics(database, case)
    device, amplitude = swept(device, case)
    water, direction = water_of(database), float(np.append(database.get("wave_direction", []), 0.0)[0])
    sea = case.sea and case.sea.build(water, direction)
    site = case.site and case.site.build(water, direction)
    constant = case.tuning.every != "wave"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if case.tuning.every == "site" and site:
            device = response.tuned(database, device, site)
        held = response.tuned(database, device, sea) if constant and sea else device
        parts = [response.regular_response(database, held, amplitude, brief=brief)]
        if sea:
            parts.append(response.sea_response(database, held, sea))
        if site:
            parts.append(response.site_response(database, device, site, constant=constant))
        if case.load_case:
            devices = {table.name: in_load_case(held, table) for table in case.load_case}
            parts.append(response.load_cases(database, devices, sea or amplitude))
    # The parts share the database and the sea, and would each say the same of them.
    for each in {str(each.message): each for each in caught}.values():
        warnings.warn(each.message, stacklevel=2)
    return xr.merge(parts, compat="override", join="exact", combine_attrs="override")


def check_response(labelled: xr.Dataset, case: Case) -> None:
    """Raise now whatever `respond` would about the case's names and files, given a database's labels and statics."""
    device = swept(build_device(case), case)[0]
    for each in (device, *(in_load_case(device, table) for table in case.load_case)):
        assemble(labelled, each)
    for table in (case.sea, case.site):
        if table:
            table.build(water_of(labelled), 0.0)
