"""Richardson's extrapolation from two meshes to an endlessly fine one, with an estimate of the error that is left."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

DOUBT = 0.5
"""The error left, as a share of the correction, since the true order is not quite the one assumed."""


@dataclass(frozen=True)
class Convergence:
    """The error falls as panel size to the power `order`, down to a share `precision` of the value."""

    order: float
    precision: float


def extrapolated(coarse: xr.Dataset, fine: xr.Dataset, ratio: float, convergence: Convergence) -> xr.Dataset:
    """`fine`, whose panels are `ratio` times smaller, with all that depends on frequency extrapolated.

    Each such variable gains `<name>_error`, the size of its likely error.
    """
    variables = {}
    for name, array in fine.data_vars.items():
        if "omega" not in array.dims or name not in coarse or coarse[name].shape != array.shape:
            continue
        correction = (array.variable - coarse[name].variable) / (ratio**convergence.order - 1)
        if "x" in array.dims:  # a point at the waterline may be in the water of one mesh only
            correction = correction * (coarse["wet"].variable & fine["wet"].variable)
        error = DOUBT * np.abs(correction.values) + convergence.precision * np.abs(array.values)
        meaning = {"long_name": f"{array.attrs['long_name']}: estimated error"}
        variables[name] = (array.dims, array.values + correction.values, array.attrs)
        variables[f"{name}_error"] = (array.dims, error, array.attrs | meaning)
    return fine.assign(variables).assign_attrs(extrapolation_ratio=ratio, extrapolation_order=convergence.order)
