"""WAMIT's free-surface pressure modes as chambers.

Such a mode has the amplitude -p/ρg. With Z = A + iB/ω, X its exciting force and S the chamber's area,

    admittance = -iω·(S + ω²Z/ρg)/ρg        pressure_force = -ω²Z/ρg        excitation_flux = -iωX/ρg

and motion_flux is +ω²Z/ρg, each with the entry of Z that joins its two modes.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bem.arrays import Real
from bem.database.formats.importing.long_waves import static_force
from bem.database.modes import CHAMBER_DIMS, DOF_DIMS, dofs_of, labels_of
from bem.database.schema import split_dof, water_of, with_variables
from bem.errors import InputError, warn

_AREA_TOLERANCE = 0.05
"""A given area further than this share from what long waves show is another chamber's, or in another unit."""
_UNCOUPLED = 1e-4
"""A coupling below this share of the two modes' own added masses is one that symmetry makes zero."""
_HOW = "Give --chamber AREA,X,Y for each, in m² and m"


def with_chambers(
    database: xr.Dataset, labels: list[str], given: Sequence[ArrayLike] | None, source: Path
) -> xr.Dataset:
    """The database with the dofs `labels` as chambers. Each that is `given` is an area, or that and a centre x, y."""
    if given is not None and len(given) != len(labels):
        raise InputError(f"{source}: has {len(labels)} pressure modes, but {len(given)} chambers are given.")
    if not labels:
        return database
    sizes = [_checked(each) for each in given] if given is not None else [np.zeros(0)] * len(labels)
    areas = np.array([_area(database, label, size, source) for label, size in zip(labels, sizes, strict=True)])
    centers = [_center(database, label, size, source) for label, size in zip(labels, sizes, strict=True)]

    # At ω = ∞ the relations have no limit that the file's added mass could give.
    database = database.isel(omega=np.isfinite(database["omega"].values))
    water = water_of(database)
    weight = water.density * water.gravity
    omega = database["omega"].values[:, None, None]
    loads = (omega**2 * database["added_mass"].values + 1j * omega * database["radiation_damping"].values) / weight
    pressure = np.isin(labels_of(database, "radiating_dof"), labels)
    values = {
        "radiation_admittance": -1j * omega * (np.diag(areas) + loads[:, pressure][..., pressure]) / weight,
        "pressure_force": -loads[:, ~pressure][..., pressure],
        "motion_flux": loads[:, pressure][..., ~pressure],
        "chamber_area": areas,
        "chamber_center": np.array(centers),
        "chamber_body": np.array([split_dof(database, label)[0] for label in labels]),
    }
    if "excitation_force" in database:
        values["excitation_flux"] = -1j * omega * database["excitation_force"].values[..., pressure] / weight

    names = [f"chamber{index + 1}" if labels[1:] else "chamber" for index in range(len(labels))]
    rest = database.drop_dims(DOF_DIMS) if pressure.all() else database.isel(dict.fromkeys(DOF_DIMS, ~pressure))
    rest = rest.assign_coords(dict.fromkeys(CHAMBER_DIMS, names))
    return with_variables(rest, values)


def _checked(given: ArrayLike) -> Real:
    size = np.atleast_1d(np.asarray(given, dtype=float))
    if size.shape not in ((1,), (3,)) or not (np.isfinite(size).all() and size[0] > 0):
        raise InputError(f"a chamber is its area in m², or that and its centre's x and y in m, not {size.tolist()}.")
    return size


def _area(database: xr.Dataset, label: str, given: Real, source: Path) -> float:
    """WAMIT does not print it, but a long wave lifts the whole surface, so that X tends to ρgS."""
    water = water_of(database)
    force = static_force(database, label)
    shown = None if force is None else force / (water.density * water.gravity)
    if given.size:
        if shown and abs(given[0] / shown - 1) > _AREA_TOLERANCE:
            warn(f"{source}: {label} is given an area of {given[0]:g} m², but long waves show {shown:.4g} m².")
        return float(given[0])
    if shown is None:
        raise InputError(
            f"{source}: does not give the area of the chamber of {label}, and no long wave shows it. {_HOW}. "
            "A mode that is not one uniform pressure cannot be read."
        )
    warn(f"{source}: does not give the area of the chamber of {label}. Long waves show {shown:.4g} m². {_HOW}.")
    return shown


def _center(database: xr.Dataset, label: str, given: Real, source: Path) -> Real:
    """It places the air's push on the roof. If the mode is coupled to no turning, it lies over the body's origin."""
    if given.size == 3:
        return np.array([*given[1:], 0.0])
    body = split_dof(database, label)[0]
    tilting = [owner == body and dof in ("Roll", "Pitch") for owner, dof in dofs_of(database)]
    peaks = abs(database["added_mass"].values).max(axis=0)
    own = labels_of(database, "radiating_dof").index(label)
    if (peaks[tilting, own] > _UNCOUPLED * np.sqrt(peaks[own, own] * np.diag(peaks)[tilting])).any():
        raise InputError(f"{source}: does not say where the chamber of {label} is, and it is off centre. {_HOW}.")
    origin = database["rotation_center"].sel(body=body).values if "rotation_center" in database else np.zeros(3)
    return origin * (1, 1, 0)
