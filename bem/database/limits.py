"""Added mass at zero and infinite frequency, which time-domain tools need."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy.special import xlogy

from bem.arrays import Real
from bem.database.modes import in_waves
from bem.database.schema import with_frequencies


def with_limits(database: xr.Dataset, added_masses: dict[float, np.ndarray]) -> xr.Dataset:
    """Add rows at ω = 0 or ∞ to a database without chambers. They hold the given added masses, and zeros."""
    omega = np.union1d(database["omega"].values, list(added_masses))
    extended = with_frequencies(database.reindex(omega=omega, fill_value=0), omega)
    for limit, matrix in added_masses.items():
        extended["added_mass"].loc[limit] = matrix
    return extended


def with_estimated_limits(database: xr.Dataset, missing: Sequence[float]) -> xr.Dataset:
    """Estimate the rows that are `missing`: at 0 from the lowest frequency, at ∞ by the Kramers-Kronig relation."""
    waves = in_waves(database)
    omega, added_mass, damping = (waves[name].values for name in ("omega", "added_mass", "radiation_damping"))
    estimates = {
        limit: infinite_added_mass(omega, added_mass, damping) if limit else added_mass[0] for limit in missing
    }
    return with_limits(database, estimates)


def infinite_added_mass(omega: Real, added_mass: Real, damping: Real) -> Real:
    """An estimate of added mass at ω = ∞ from coefficients (ω, i, j) at finite, ascending frequencies.

    Each frequency gives one, by the Kramers-Kronig relation A(∞) = A(ω) - (2/π) PV∫ B(ν)/(ν² - ω²) dν. Their median
    ignores the few that are spoilt by an unresolved resonance or by the end of the band. The integral is exact for
    damping that runs straight between the frequencies solved.
    """
    if len(omega) == 1:
        return added_mass[0]
    knots = np.concatenate([[0], omega, [2 * omega[-1] - omega[-2]]])
    ends = [(1, 1), (0, 0), (0, 0)]
    slopes = np.diff(np.pad(damping, ends), axis=0) / np.diff(knots)[:, None, None]
    kinks = np.diff(np.pad(slopes, ends), axis=0)
    below, above = knots - omega[:, None], knots + omega[:, None]
    kernel = (xlogy(below, abs(below)) - xlogy(above, above)) / (np.pi * omega[:, None])
    return np.median(added_mass - np.tensordot(kernel, kinks, axes=1), axis=0)
