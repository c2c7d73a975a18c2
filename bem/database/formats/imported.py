"""The last step of every reader: from arrays in our conventions to a database."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr

from bem.arrays import Array, Real
from bem.database.schema import VARIABLES, with_frequencies, with_variables
from bem.errors import InputError, RepairWarning, warn
from bem.waves.water import has_waves


def imported(labels: xr.Dataset, omega: Real, variables: Mapping[str, Array], source: Path) -> xr.Dataset:
    """`labels`, an empty database, with `variables` at ascending frequencies, less any that hold NaN."""
    varying = {name: np.array(values) for name, values in variables.items() if "omega" in VARIABLES[name].dims}
    sound = omega >= 0
    for name, values in varying.items():
        if name != "added_mass":
            values[~has_waves(omega)] = 0
        sound &= np.isfinite(values).all(axis=tuple(range(1, values.ndim)))
    if not sound.any():
        raise InputError(f"{source}: no frequency has all of its coefficients; each holds NaN. Run it again.")
    if not sound.all():
        failed = np.sort(omega[~sound])
        listed = ", ".join(f"{value:.4g}" for value in failed[:8]) + (" and more" if len(failed) > 8 else "")
        warn(f"{source}: left out ω = {listed} rad/s, where it holds NaN.", RepairWarning)
    unique, first = np.unique(omega[sound], return_index=True)
    rows = np.flatnonzero(sound)[first]
    steady = {name: values for name, values in variables.items() if name not in varying and np.isfinite(values).all()}
    kept = {name: values[rows] for name, values in varying.items()}
    database = with_variables(with_frequencies(labels, unique), kept | steady)
    return database.assign_attrs(source=source.name)
