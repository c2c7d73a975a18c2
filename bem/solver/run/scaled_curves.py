"""A database's coefficients as curves over frequency, each measured against its peak."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from bem.arrays import Array, Complex, Real
from bem.database.checks import WEAK_MODE, diagonal_peaks, natural_masses, per_peak
from bem.database.impedance import coefficient
from bem.database.modes import WALL_DIMS, labels_of
from bem.database.schema import WALL_CURVES


@dataclass(frozen=True, eq=False)
class ScaledCurves:
    """`values` (omega, curve) are analytic in ω, and peak at about 1.

    The first are added mass + i·damping/ω, and the next admittance. The parts of those that lose energy can be far
    smaller than the whole, so `damping` and `conductance` hold the factors that bring them to their own peaks.
    """

    omegas: Real
    values: Complex
    damping: Real
    conductance: Real

    def measured(self, omegas: Real, values: Complex) -> Complex:
        """The curves that users see, as shares of their peaks, from `values` like ours at other `omegas`."""
        masses, others = np.split(values, [len(self.damping)], axis=1)
        damping = omegas[:, None] * masses.imag * self.damping
        conductance = others[:, : len(self.conductance)].real * self.conductance
        return np.hstack([masses.real, damping, conductance, others])


def curves_of(database: xr.Dataset) -> ScaledCurves:
    """The curves of a database whose frequencies are ascending, finite and above zero."""
    omegas = database["omega"].values
    read = partial(coefficient, database)
    fastest = omegas[-1]
    weight = float(database["rho"] * database["g"])

    def scaled(values: Array, rows: Real, columns: Real) -> Array:
        return per_peak(values, rows, columns).reshape(len(omegas), -1)

    def of_waves(name: str, least: Real) -> Complex:
        values = read(name)
        return scaled(values, np.ones(values.shape[1]), np.maximum(np.abs(values).max(axis=(0, 1)), least) ** 2)

    def on_walls(loads: xr.DataArray) -> Complex:
        peaks = abs(loads).max([dim for dim in loads.dims if dim not in WALL_DIMS])
        return (loads / peaks.where(peaks > 0, 1.0)).transpose("omega", ...).values.reshape(len(omegas), -1)

    def gains(whole: Real, losses: Array, least: Real) -> Real:
        own = np.maximum(diagonal_peaks(losses), least)
        return scaled(np.sqrt(np.outer(whole, whole)) * np.ones_like(losses), own, own)[0]

    added_mass, damping, admittance = read("added_mass"), read("radiation_damping"), read("radiation_admittance")
    masses, admittances = diagonal_peaks(added_mass), diagonal_peaks(admittance)
    masses = np.maximum(masses, WEAK_MODE**2 * natural_masses(database, labels_of(database, "radiating_dof"), masses))
    rates = np.repeat(omegas, database.sizes.get("position", 1))[:, None, None]
    values = [
        scaled(added_mass + 1j * damping / rates, masses, masses),
        scaled(admittance, admittances, admittances),
        scaled(read("motion_flux"), admittances, fastest * masses),
        of_waves("excitation_force", WEAK_MODE * fastest**2 * masses),
        of_waves("excitation_flux", WEAK_MODE * weight * admittances),
        *(on_walls(database[name]) for name in WALL_CURVES if name in database),
    ]
    of_damping = gains(masses, damping, WEAK_MODE * fastest * masses)
    of_conductance = gains(admittances, admittance.real, WEAK_MODE * admittances)
    return ScaledCurves(omegas, np.hstack(values), of_damping, of_conductance)
