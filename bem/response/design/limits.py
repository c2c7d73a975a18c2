"""One continuous measure of how near a design is to the limits of validity, for an optimiser to keep below 1."""

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.response.over_tide import over_tide
from bem.response.validity import ANY
from bem.response.verdicts import TOLERATED, limit_ratios


def nearness(response: xr.Dataset) -> xr.DataArray:
    """The greater of the ratios at the lip and the roof, at each point of any sweep.

    At a site, whose response needs `beyond`, it is the ratio that the `TOLERATED` share of the time, or of the energy,
    goes beyond. Seas that break count toward that share, unless they alone are more than it: no design could mend that.
    """
    response = over_tide(response)
    if "site_power" not in response:
        return _of_the_level(limit_ratios(response))
    power = response["site_power"].where(response["site_power"] != 0, 1.0)
    beyond = np.fmax(response["site_time_beyond"], response["site_power_beyond"] / power)
    ratios = xr.apply_ufunc(_tolerated, beyond, beyond["multiple"], input_core_dims=[["multiple"]] * 2, vectorize=True)
    breaks = response["site_invalid_time"].sel(limit="breaking", drop=True) > TOLERATED
    breaks |= response["site_invalid_power"].sel(limit="breaking", drop=True) / power > TOLERATED
    return xr.where(breaks, _of_the_level(ratios), ratios.sel(limit=ANY, drop=True))


def _of_the_level(ratios: xr.DataArray) -> xr.DataArray:
    return ratios.where(ratios["limit"].isin(["lip", "roof"]), 0.0).fillna(0).max("limit")


def _tolerated(beyond: Real, ratios: Real) -> float:
    """Where the falling share `beyond` each of the rising `ratios` comes down to what is tolerated."""
    if not beyond[0] > TOLERATED:
        return float(ratios[0])
    if beyond[-1] > TOLERATED:
        return float(ratios[-1])
    last = np.flatnonzero(beyond > TOLERATED)[-1]
    return float(np.interp(TOLERATED, beyond[[last + 1, last]], ratios[[last + 1, last]]))
