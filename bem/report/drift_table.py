"""Mean drift, offsets and tensions as one table for a spreadsheet."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import xarray as xr

from bem.database.modes import is_rotation
from bem.database.schema import error_name

_QUANTITIES = ("mean_drift", "total_mean_drift", "mean_offset", "mean_tension")
_OF = ("body", "dof", "mooring")


def drift_table(response: xr.Dataset) -> tuple[list[str], Iterator[list[object]]]:
    """The header, and a row for each value. A cell is empty if it does not apply, or is not known."""
    names = [prefix + name for prefix in ("sea_", "site_", "") for name in _QUANTITIES if prefix + name in response]
    dims = [str(dim) for dim in response["mean_drift"].dims[:-2]]
    header = ["wave_direction_deg" if dim == "wave_direction" else dim for dim in dims]
    rows = (row for name in names for row in _rows(response, name, dims))
    return ["quantity", *header, "of", "component", "value", "error", "units"], rows


def _rows(response: xr.Dataset, name: str, dims: list[str]) -> Iterator[list[object]]:
    array = response[name]
    errors = response[error_name(name)].values if error_name(name) in response else np.full(array.shape, np.nan)
    axes = [np.degrees(array[dim].values).round(10) if dim == "wave_direction" else array[dim] for dim in array.dims]
    places = product(*(np.asarray(axis).tolist() for axis in axes))
    units = array.attrs["units"].split(", ")
    for labels, *numbers in zip(places, array.values.ravel().tolist(), errors.ravel().tolist(), strict=True):
        at = dict(zip(array.dims, labels, strict=True))
        of = next((at[dim] for dim in _OF if dim in at), "")
        turns = int(is_rotation([at.get("component", at.get("dof", ""))])[0])
        cells = ["" if np.isnan(each) else each for each in numbers]
        yield [name, *(at.get(dim, "") for dim in dims), of, at.get("component", ""), *cells, units[turns]]
