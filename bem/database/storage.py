"""Datasets in NetCDF files, with complex values laid out as Capytaine lays them out."""

from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from bem.atomic import replacing
from bem.database.schema import FORMAT_VERSION
from bem.errors import InputError


def save_database(dataset: xr.Dataset, path: str | PathLike[str]) -> None:
    """Write a database or a response. An earlier file at `path` is replaced only once the new one is whole."""
    split = {
        name: (("complex", *array.dims), np.stack([array.values.real, array.values.imag]), array.attrs)
        for name, array in dataset.data_vars.items()
        if np.iscomplexobj(array)
    }
    stored = dataset.assign(split).assign_coords(complex=["re", "im"]) if split else dataset
    with replacing(Path(path)) as scratch:
        stored.to_netcdf(scratch, engine="netcdf4")


def open_database(path: str | PathLike[str]) -> xr.Dataset:
    """Read a file that `save_database` wrote, whole, with its complex values joined."""
    try:
        stored = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as NetCDF ({error}).") from error
    if stored.attrs.get("format_version", 0) > FORMAT_VERSION:
        raise InputError(
            f"{path}: written by a newer owcbem ({stored.attrs.get('owcbem_version')}). Upgrade to read it."
        )
    joined = {
        name: (array.sel(complex="re", drop=True) + 1j * array.sel(complex="im", drop=True)).assign_attrs(array.attrs)
        for name, array in stored.data_vars.items()
        if "complex" in array.dims
    }
    return stored.assign(joined).drop_vars("complex", errors="ignore")
