"""Saving a dataset, and opening one from any file that holds hydrodynamic coefficients."""

from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from bem.database.formats.capytaine import read_capytaine
from bem.database.formats.wamit.reader import SUFFIXES, read_wamit
from bem.database.formats.wamit.run_files import FirstColumn
from bem.database.geometry import with_crest_widths
from bem.database.netcdf import is_netcdf, read_netcdf, write_netcdf
from bem.database.schema import FORMAT_VERSION
from bem.errors import InputError


def save_database(dataset: xr.Dataset, path: str | PathLike[str]) -> None:
    """Write a database or a response. An earlier file at `path` is replaced only once the new one is whole."""
    if Path(path).is_dir():
        raise InputError(f"{path}: is a folder. Name a file, such as {Path(path) / 'hydrodynamics.nc'}.")
    write_netcdf(dataset.assign_attrs(format_version=FORMAT_VERSION), Path(path))


def open_database(
    path: str | PathLike[str],
    *,
    density: float | None = None,
    gravity: float | None = None,
    depth: float | None = None,
    length_scale: float | None = None,
    first_column: FirstColumn | None = None,
) -> xr.Dataset:
    """Read a file that owcbem wrote, a Capytaine NetCDF file, or the numeric files of a WAMIT or HAMS run.

    For WAMIT and HAMS, name any one of the files, such as `hull.1`. The options are for these alone, and take the place
    of what the run's other files say: `density` in kg/m³, `gravity` in m/s², `depth` in m, `length_scale` (ULEN) in m,
    and the meaning of the `first_column`. A folder stands for the one database in it.
    """
    file = _file_at(Path(path))
    options = {
        "density": density,
        "gravity": gravity,
        "depth": depth,
        "length_scale": length_scale,
        "first_column": first_column,
    }
    given = {name: value for name, value in options.items() if value is not None}
    if not is_netcdf(file):
        if file.suffix.lower() in SUFFIXES:
            return read_wamit(file, given)
        raise InputError(
            f"{file}: is {'not a file of coefficients' if file.stat().st_size else 'empty'}. Give the hydrodynamics.nc "
            "that `bem run` writes, a Capytaine NetCDF file, or the .1 file of a WAMIT or HAMS run."
        )
    if given:
        raise InputError(
            f"{file}: holds its own water and units. Leave out {', '.join(given)}: that is for WAMIT files."
        )
    dataset = read_netcdf(file)
    version = dataset.attrs.get("format_version")
    if not isinstance(version, int | np.integer):
        return read_capytaine(dataset, file)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{file}: has format version {version}, and this owcbem reads up to {FORMAT_VERSION}. "
            "It was written by a newer owcbem: upgrade to read it."
        )
    # The first files of format 1 lack this variable, which follows from their panels.
    return dataset if "chamber_crest_width" in dataset else with_crest_widths(dataset)


def require_database(dataset: xr.Dataset, source: object = "the dataset") -> xr.Dataset:
    """`dataset`, if it is a hydrodynamic database rather than a response or a time series."""
    held = {"added_mass", "radiation_admittance", "excitation_pressure", "excitation_elevation", "excitation_far_field"}
    if held & set(dataset.data_vars) and "power" not in dataset:
        return dataset
    kind = "a response, not a database" if {"power", "mean_power"} & set(dataset.data_vars) else "no database"
    raise InputError(f"{source}: holds {kind} of coefficients. Give the hydrodynamics.nc that `bem run` writes.")


def _file_at(path: Path) -> Path:
    if path.is_dir():
        found = list(path.glob("hydrodynamics.nc")) or sorted(path.glob("*.1")) or sorted(path.glob("*.nc"))
        if len(found) != 1:
            listed = ", ".join(each.name for each in found) or "no .nc or .1 file"
            raise InputError(f"{path}: is a folder that holds {listed}. Name the file to read.")
        path = found[0]
    try:
        if path.is_file():
            path.open("rb").close()
            return path
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    raise InputError(f"{path}: there is no such file. Check the path.")
