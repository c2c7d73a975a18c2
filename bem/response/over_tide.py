"""A response over the whole tide: means by the levels' shares of the time, and extremes at the worst level."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from bem.database.schema import described, estimated_name, water_of
from bem.database.site_map import MAP_DIMS
from bem.database.tide_levels import each_level, stacked
from bem.response.quantities import height_change
from bem.waves.tides import Tide

# Powers, shares and the waves' own description are means. What has any other unit is an amplitude or a load, so a
# variable that this module has never heard of is at its worst level, and is not averaged away.
_OF_MEANS = ("W", "W/m", "kWh", "1", "s", "m^2 s/rad")
_OF_VALIDITY = ("lip_ratio", "roof_ratio", "breaking_ratio", "lip_share", "roof_share")
_WHERE_BREAKING = ("breaking_height", "breaking_depth")  # which go with their ratio
_SETTINGS = ("conductance", "compliance", "orifice_area", "damping", "stiffness", "speed", "opening_area")
_PER_FLUX = ("capture_width", "efficiency")
_OVER_THE_YEAR = ("site_mean_drift", "site_total_mean_drift")  # loads that are already means over the time
_FIELDS = ("x", "theta", *MAP_DIMS)  # a map is of one sea, so it is that of the commonest level


def along_tide(responses: Sequence[xr.Dataset], tide: Tide) -> xr.Dataset:
    """The responses at each level as one. The year's totals are over all the levels, so they have no `tide`."""
    response = stacked(responses, tide.levels.tolist())
    response["tide_share"] = described("tide", tide.shares, "1", "Share of the time at the level")
    response["tide_share"].attrs["source"] = tide.source
    totals = [name for name in response.data_vars if str(name).startswith("annual_")]
    return response.assign({name: tidal_mean(response, response[name]) for name in totals})


def tidal_mean(response: xr.Dataset, values: xr.DataArray, weights: xr.DataArray | float = 1.0) -> xr.DataArray:
    """The mean of some of a response's `values` over its levels, by their shares of the time and any more `weights`."""
    if "tide" not in values.dims or "tide_share" not in response:
        return values
    shares = response.variables["tide_share"] * xr.DataArray(weights).variable
    total = shares.sum("tide")
    mean = (values.variable * shares).sum("tide", skipna=False) / total.where(total != 0, 1)
    coords = {name: each for name, each in values.coords.variables.items() if "tide" not in each.dims}
    return xr.DataArray(mean, coords, name=values.name, attrs=values.attrs)


def over_tide(response: xr.Dataset) -> xr.Dataset:
    """A response without its dimension `tide`, if it has one.

    Powers are means, and so is `chamber_dry`, which becomes a share of the time. Amplitudes, loads and ratios to limits
    are each at their worst level, a PTO's setting is its mean while it works, and the wave field and the water are
    those of the commonest level. Heights at gauges are root mean squares.
    """
    if "tide_share" not in response or "tide" not in response.dims:
        return response
    commonest = response.isel(tide=int(response["tide_share"].values.argmax()), drop=True)
    reduced = {}
    for name, values in response.data_vars.items():
        if "tide" in values.dims and not set(values.dims) & set(_FIELDS):
            reduced[name] = _reduced(response, str(name), values)
    return commonest.assign({name: each.variable for name, each in reduced.items() if each is not None})


def _reduced(response: xr.Dataset, name: str, values: xr.DataArray) -> xr.DataArray | None:
    if (estimated := estimated_name(name)) != name and estimated in response:
        # An error goes with its variable: to its worst level, or into its mean, since the levels err alike.
        if _is_at_worst(estimated, response[estimated]):
            return _at_largest(values, abs(response[estimated]))
        name = estimated
    if name == "governing_case":
        return _at_largest(values, response["peak_load"].max("load_case"))
    if name == "chamber_dry":
        return tidal_mean(response, values)
    if values.dtype.kind not in "fc":
        return None
    if name.endswith(("offshore_height", "chamber_depth", "chamber_center", "chamber_distance")):
        return None
    if name.endswith("gauge_height"):
        return (tidal_mean(response, values**2) ** 0.5).assign_attrs(values.attrs)
    if name.endswith("gauge_change"):
        prefix = name.removesuffix("gauge_change")
        height, plain = (
            tidal_mean(response, response[f"{prefix}{kind}gauge_height"] ** 2) ** 0.5 for kind in ("", "plain_")
        )
        return height_change(height, plain).assign_attrs(values.attrs)
    if name.endswith((*_OF_VALIDITY, *_WHERE_BREAKING)):
        ratios = response[name.rpartition("_")[0] + "_ratio"] if name.endswith(_WHERE_BREAKING) else values
        # A level with no share of the time, such as a storm's for the loads, adds nothing to the power that is judged.
        return _at_largest(values, ratios.where(response["tide_share"] > 0, -1.0))
    if name.endswith(_SETTINGS):
        return tidal_mean(response, values, values != 0)
    if name.endswith(_PER_FLUX):
        return tidal_mean(response, values, _flux(response, name))
    if name.endswith("power_matrix"):
        # A cell that never occurs takes the plain mean.
        occurrence = response["occurrence"]
        return tidal_mean(response, values, occurrence + (tidal_mean(response, occurrence) == 0))
    return _at_largest(values, abs(values)) if _is_at_worst(name, values) else tidal_mean(response, values)


def _is_at_worst(name: str, values: xr.DataArray) -> bool:
    if name.endswith(_PER_FLUX) or name in _OVER_THE_YEAR:
        return False
    return values.dtype.kind == "c" or name.endswith("_ratio") or values.attrs.get("units", "1") not in _OF_MEANS


def _flux(response: xr.Dataset, name: str) -> xr.DataArray:
    """What is in proportion to the waves' power at each level, for a variable that is measured against it."""
    if name.startswith(("sea_", "site_")):
        return response[f"{name.partition('_')[0]}_energy_flux"]
    waters = (water_of(level) for level in each_level(response[["water_depth"]]))
    return xr.DataArray([water.energy_flux(response["omega"].values) for water in waters], dims=("tide", "omega"))


def _at_largest(values: xr.DataArray, sizes: xr.DataArray) -> xr.DataArray:
    """Each of `values` at the level where its entry of `sizes` is greatest."""
    values = values.transpose("tide", ...)
    levels = sizes.transpose(*values.dims).values.argmax(axis=0)
    return xr.DataArray(np.take_along_axis(values.values, levels[None], 0)[0], dims=values.dims[1:], attrs=values.attrs)
