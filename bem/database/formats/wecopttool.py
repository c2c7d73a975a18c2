"""WecOptTool's NetCDF file: Capytaine's layout, with the time factor exp(+iωt)."""

import warnings
from pathlib import Path

import numpy as np
import xarray as xr

from bem.database.formats.capytaine import OPPOSITE_CONVENTION, as_capytaine
from bem.database.modes import FORCES, is_rotation
from bem.database.netcdf import write_netcdf
from bem.database.schema import with_frequencies
from bem.errors import AccuracyWarning, InputError


def write_wecopttool(database: xr.Dataset, folder: Path) -> None:
    """Write `wecopttool.nc`, for `WEC.from_bem`."""
    dataset = as_capytaine(database)
    omega = dataset["omega"].values
    harmonics = omega[-1] * np.arange(1, len(omega) + 1) / len(omega)
    # The tolerance passes frequencies that were printed with seven digits.
    if not np.allclose(omega, harmonics, rtol=2e-5, atol=0):
        step = float(f"{omega[-1] / 50:.2g}")
        raise InputError(
            "WecOptTool needs the frequencies ω, 2ω, 3ω ... and no others. Solve again with, for example, "
            f"`omegas = {{ from = {step:g}, to = {50 * step:g}, count = 50 }}` under [waves]."
        )
    labels = dataset["radiating_dof"].values
    for label in labels[is_rotation(labels) & (np.diag(dataset["inertia_matrix"].values) == 0)][:1]:
        message = f"{label} has no inertia, as when a WAMIT run leaves XPRDCT at zero. Set `inertia_matrix` before use."
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    conjugated = {name: dataset[name].copy(data=dataset[name].values.conj()) for name in FORCES}
    dataset = with_frequencies(dataset.assign(conjugated), harmonics).assign_attrs(time_convention=OPPOSITE_CONVENTION)
    write_netcdf(dataset, folder / "wecopttool.nc")
