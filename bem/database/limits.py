"""Added mass at zero and infinite frequency, which time-domain tools need."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from bem.database.modes import in_waves
from bem.database.schema import with_frequencies
from bem.database.transforms import infinite_added_mass


def missing_limits(database: xr.Dataset, limits: Sequence[float]) -> list[float]:
    """Those of `limits` (0, inf) for which the database has no row."""
    return [limit for limit in limits if limit not in database["omega"].values]


def with_limits(database: xr.Dataset, added_masses: dict[float, np.ndarray]) -> xr.Dataset:
    """Add rows at ω = 0 or ∞ to a database without chambers. They hold the given added masses, and zeros."""
    omega = np.union1d(database["omega"].values, list(added_masses))
    extended = with_frequencies(database.reindex(omega=omega, fill_value=0), omega)
    added_mass = extended["added_mass"].copy()
    for limit, matrix in added_masses.items():
        added_mass.loc[limit] = matrix
    return extended.assign(added_mass=added_mass)


def with_estimated_limits(database: xr.Dataset, limits: Sequence[float]) -> xr.Dataset:
    """Estimate the rows that are missing: at 0 from the lowest frequency, at ∞ by the Kramers-Kronig relation."""
    waves = in_waves(database)
    omega, added_mass, damping = (waves[name].values for name in ("omega", "added_mass", "radiation_damping"))
    estimates = {
        limit: infinite_added_mass(omega, added_mass, damping) if limit else added_mass[0]
        for limit in missing_limits(database, limits)
    }
    return with_limits(database, estimates)
