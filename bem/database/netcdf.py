"""Datasets in NetCDF files, with complex values laid out as Capytaine lays them out."""

import errno
import shutil
from pathlib import Path

import numpy as np
import xarray as xr

from bem._io.atomic import replacing
from bem.errors import InputError


def write_netcdf(dataset: xr.Dataset, path: Path, *, character_labels: bool = False) -> None:
    """Write `dataset` with checksums. An earlier result at `path` is replaced only once the new one is whole."""
    split = {
        name: (("complex", *array.dims), np.stack([array.values.real, array.values.imag]), array.attrs)
        for name, array in dataset.data_vars.variables.items()
        if np.iscomplexobj(array)
    }
    stored = (dataset.assign(split).assign_coords(complex=["re", "im"]) if split else dataset).drop_encoding()
    encoding: dict = {}
    for name, variable in stored.variables.items():
        if variable.dtype.kind in "fiu" and variable.ndim and variable.size:
            encoding[name] = {"fletcher32": True}
        elif variable.dtype.kind in "OU" and character_labels:
            encoding[name] = {"dtype": "S1"}
    with replacing(path) as scratch:
        scratch.touch()  # The NetCDF library blames permissions for every failure; this lets the system name its own.
        try:
            stored.to_netcdf(scratch, engine="netcdf4", encoding=encoding)
        except (OSError, RuntimeError) as error:
            raise write_failure(path, error) from error


def write_failure(path: Path, error: Exception) -> OSError:
    """The error to raise when the HDF5 library fails part of the way through a file."""
    free = shutil.disk_usage(path.parent).free / 2**20
    reason = str(error).splitlines()[0][:80]
    return OSError(errno.EIO, f"could not be written ({reason}). Is the disk full? {free:.0f} MB are free", str(path))


def read_netcdf(path: Path) -> xr.Dataset:
    """A whole file, with its complex values joined."""
    try:
        stored = xr.load_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False)
    except (OSError, RuntimeError, ValueError, AttributeError, KeyError, IndexError) as error:
        raise InputError(
            f"{path}: the NetCDF file is damaged or cut short ({error}). Copy it again, or compute it again."
        ) from error
    if "complex" not in stored.dims:
        return stored.drop_encoding()
    parts = [str(each) for each in stored["complex"].values]
    if sorted(parts) != ["im", "re"]:
        raise InputError(f"{path}: its `complex` dimension must have the two labels 're' and 'im'.")
    joined = {}
    for name, array in stored.data_vars.variables.items():
        if "complex" in array.dims:
            joined[name] = array.isel(complex=parts.index("re")).astype(complex)
            joined[name].values.imag = array.isel(complex=parts.index("im")).values
    return stored.assign(joined).drop_vars("complex").drop_encoding()
