"""A solution's error, from how it differs from another's, and that error as a share of each curve's peak."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from bem.arrays import Array, Real
from bem.database.impedance import coefficient
from bem.database.site_map import ENERGIES
from bem.solver.run.scaled_curves import peak_scales

# These are judged against their largest value anywhere. A grid is not, since it may have nodes all but on a hull.
_FIELDS = ("excitation_pressure", "excitation_gauge", "excitation_far_field")
_SLIGHT_DRIFT = 0.01  # of the drift in short waves, which is about ρg times a radius: less is judged as this much


def changes(earlier: xr.Dataset, later: xr.Dataset) -> Iterator[tuple[str, Array]]:
    """`later` less `earlier`, for each variable that depends on frequency."""
    for name, array in later.data_vars.items():
        if name in ENERGIES:  # a square could come out below zero, and a map needs no more than the finer mesh's
            continue
        if "omega" not in array.dims or name not in earlier or earlier[name].shape != array.shape:
            continue
        change = array.variable - earlier[name].variable
        if "x" in array.dims:  # a point at the waterline may be in the water of one mesh only
            change = change * (earlier["wet"].variable & later["wet"].variable)
        yield str(name), change.values


def with_errors(database: xr.Dataset, errors: dict[str, Real]) -> xr.Dataset:
    """The database with `<name>_error` for each of these variables."""
    variables = {}
    for name, error in errors.items():
        array = database[name]
        meaning = {"long_name": f"{array.attrs['long_name']}: estimated error"}
        variables[f"{name}_error"] = (array.dims, error, array.attrs | meaning)
    return database.assign(variables)


def sizes_of_changes(earlier: xr.Dataset, later: xr.Dataset) -> dict[str, Real]:
    """How much each variable has changed.

    Added mass and damping are the two parts of one function. The change in either part passes through zero where its
    error does not, so each takes account of the other.
    """
    sizes = {name: abs(change) for name, change in changes(earlier, later)}
    for prefix in ("", "cut_"):
        mass, damping = f"{prefix}added_mass", f"{prefix}radiation_damping"
        if mass in sizes:
            omegas = later["omega"].variable.set_dims(later[mass].sizes).values
            rates = np.where((omegas > 0) & (omegas < np.inf), omegas, np.inf)
            sizes[mass] = np.hypot(sizes[mass], sizes[damping] / rates)
            whole = np.hypot(later[mass].values, later[damping].values / rates)
            share = np.divide(sizes[mass], whole, out=np.zeros_like(whole), where=whole > 0)
            sizes[damping] = np.maximum(sizes[damping], share * abs(later[damping].values))
    return sizes


class WorstError(NamedTuple):
    """A `share` of its curve's peak, in the variable `name` at `omega` rad/s."""

    share: float
    name: str
    omega: float


def error_shares(database: xr.Dataset) -> dict[str, Real]:
    """For each variable that the tolerance is for, its largest error (omega) as a share of its curve's peak."""
    count = database.sizes["omega"]
    shares = {}
    for name, scale in peak_scales(database).items():
        if f"{name}_error" in database:
            errors = coefficient(database, f"{name}_error")
            shares[name] = (errors * scale).reshape(count, -1).max(axis=1, initial=0.0)
    for name in _FIELDS:
        if f"{name}_error" in database and (peak := abs(database[name].values).max(initial=0.0)):
            shares[name] = database[f"{name}_error"].values.reshape(count, -1).max(axis=1) / peak
    if "excitation_drift_error" in database:
        errors = database["excitation_drift_error"].values * _drift_scales(database)
        shares["excitation_drift"] = errors.reshape(count, -1).max(axis=1)
    return shares


def _radii(database: xr.Dataset) -> Real:
    return np.linalg.norm(database["hull_upper_corner"].values - database["hull_lower_corner"].values, axis=1) / 2


def largest_drift(database: xr.Dataset, name: str) -> Real:
    """For each entry of a coefficient of drift, the largest of its three forces, or the moment that this could have."""
    drift = database[name]
    arms = xr.Variable(("body", "component"), _radii(database)[:, None] ** np.repeat([0, 1], 3))
    forces = abs(drift.variable).isel(component=slice(3)).max("component")
    return (forces * arms).transpose(*drift.dims).values


def _drift_scales(database: xr.Dataset) -> Real:
    """(body, component): what brings a body's largest mean force to 1, and the moments that such a force could have."""
    peaks = abs(database["excitation_drift"].values).max(axis=(0, 1))
    radii = _radii(database)
    forces = np.maximum(peaks[:, :3].max(), _SLIGHT_DRIFT * float(database["rho"] * database["g"]) * radii)
    moments = np.maximum(peaks[:, 3:].max(axis=1), forces * radii)
    return database["drift_known"].values[:, None] / np.column_stack([forces, moments]).repeat(3, axis=1)


def worst_error(database: xr.Dataset) -> WorstError:
    """Of a database with no tide."""
    found = [
        WorstError(float(shares.max()), name, float(database["omega"][shares.argmax()]))
        for name, shares in error_shares(database).items()
    ]
    return max(found, default=WorstError(0.0, "", 0.0))
