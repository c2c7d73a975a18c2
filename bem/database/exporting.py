"""Writing a database for another tool: all of its files, or none."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from math import inf
from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from bem.database.formats.capytaine import write_capytaine, write_wecopttool
from bem.database.formats.csv import write_csv
from bem.database.formats.nemoh_results import write_nemoh
from bem.database.formats.wamit.writer import write_wamit
from bem.database.limits import with_estimated_limits
from bem.database.modes import in_schema_order, in_waves
from bem.database.pistons import piston_modes, require_one_placement
from bem.database.storage import require_database
from bem.errors import InputError, unknown_name


@dataclass(frozen=True)
class Format:
    """How to write a format into an empty folder, and what the database must hold for it."""

    write: Callable[[xr.Dataset, Path], None]
    needs: tuple[str, ...] = ()
    limits: tuple[float, ...] = ()
    knows_chambers: bool = False


def _write_bemio(database: xr.Dataset, folder: Path) -> None:
    # Every command opens a database, and only this one should wait for h5py to load.
    from bem.database.formats.bemio import write_bemio

    write_bemio(database, folder)


_FORCES = ("excitation_force", "hydrostatic_stiffness")
_BUOYANCY = ("rotation_center", "center_of_buoyancy", "disp_mass")

FORMATS = {
    "wamit": Format(write_wamit, _FORCES, limits=(0, inf)),
    "nemoh": Format(write_nemoh, _FORCES + _BUOYANCY),
    "bemio": Format(_write_bemio, _FORCES + _BUOYANCY, limits=(inf,)),
    "capytaine": Format(write_capytaine),
    "wecopttool": Format(write_wecopttool, (*_FORCES, "inertia_matrix")),
    "csv": Format(write_csv, knows_chambers=True),
}

# Only databases that came from other tools can lack these.
_WAMIT_FILES = {
    "excitation_force": ".3",
    "hydrostatic_stiffness": ".hst",
    "rotation_center": ".pot",
    "center_of_buoyancy": ".mmx",
    "disp_mass": ".mmx",
    "inertia_matrix": ".mmx",
}


def export(
    database: xr.Dataset, format: str, folder: str | PathLike[str], *, estimate_limits: bool = False
) -> list[Path]:
    """Write `database` into `folder` as "wamit", "nemoh", "bemio", "capytaine", "wecopttool" or "csv".

    Chambers become piston modes in every format but CSV. With `estimate_limits`, added mass at ω = 0 or ∞ is estimated
    where the format needs it and it was not solved. Returns the files written; if it fails, none are.
    """
    if format.lower() not in FORMATS:
        raise unknown_name("format", format, FORMATS)
    format = format.lower()
    prepared = _prepared(in_schema_order(require_database(database)), format, estimate_limits)
    return _write_together(Path(folder), lambda scratch: FORMATS[format].write(prepared, scratch))


def _prepared(database: xr.Dataset, name: str, estimate_limits: bool) -> xr.Dataset:
    format = FORMATS[name]
    if format.knows_chambers:
        return database
    require_one_placement(database)
    if "added_mass" not in database and "radiation_admittance" not in database:
        raise InputError(f"Nothing moves, so there are no coefficients for {name}. Give a body `dofs`, or a chamber.")
    if not in_waves(database).sizes["omega"]:
        raise InputError(f"The {name} format needs frequencies other than 0 and inf. Add some to `omegas`.")
    for variable, array in database.data_vars.items():
        if "omega" in array.dims and not np.isfinite(array.values).all():
            raise InputError(f"`{variable}` holds values that are not numbers. Solve again, or drop those frequencies.")
    # Solving the limits tells nothing about chambers alone, so there is no reason to ask for them.
    missing = [limit for limit in format.limits if limit not in database["omega"].values]
    if missing and "added_mass" in database and not estimate_limits:
        listed = " and ".join(f"{limit:g}" for limit in missing)
        raise InputError(
            f"The {name} format needs the added mass at the limit {'frequencies' if missing[1:] else 'frequency'} "
            f"{listed}. Add {listed} to `omegas` under [waves], as in `[0, {{ from = 0.1, to = 5, count = 50 }}, "
            "inf]`, and solve again; or use --estimate-limits."
        )
    database = piston_modes(database)
    if lacking := [variable for variable in format.needs if variable not in database]:
        files = " and ".join(dict.fromkeys(_WAMIT_FILES[variable] for variable in lacking))
        raise InputError(
            f"The {name} format needs {', '.join(lacking)}, which the database lacks. If it came from WAMIT, put the "
            f"run's {files} beside the .1 file; if from Capytaine, solve with diffraction problems and hydrostatics."
        )
    return with_estimated_limits(database, missing) if missing else database


def _write_together(folder: Path, write: Callable[[Path], None]) -> list[Path]:
    """Run `write` on a scratch folder, and move its files into `folder` only once all are whole."""
    created = list(takewhile(lambda each: not each.exists(), (folder, *folder.parents)))
    nearest = created[-1].parent if created else folder
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is a file. Name a folder to export into.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".export.", suffix=".partial", dir=folder) as name:
            scratch = Path(name)
            write(scratch)
            moves = {file: folder / file.relative_to(scratch) for file in sorted(scratch.rglob("*")) if file.is_file()}
            for target in moves.values():
                if target.is_dir() or target.parent.is_file():
                    raise InputError(f"{target}: something else is in its place. Export into another folder.")
            for file, target in moves.items():
                target.parent.mkdir(exist_ok=True)
                file.replace(target)
    except BaseException:
        for each in created:
            with suppress(OSError):
                each.rmdir()
        raise
    return list(moves.values())
