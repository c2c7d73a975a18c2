"""A database's coefficients as curves over frequency, each measured against its peak."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from bem.arrays import Complex, Real
from bem.database.checks import WEAK_MODE, diagonal_peaks, natural_masses, per_peak
from bem.database.impedance import coefficient
from bem.database.modes import WALL_DIMS, labels_of, mode_peaks, of_modes
from bem.database.schema import RIGID_DOFS, WALL_CURVES, split_dof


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


def peak_scales(database: xr.Dataset) -> dict[str, Real]:
    """For each coefficient, the factors (i, j) that bring its curves to a peak of 1. Weak ones count as `WEAK_MODE`."""
    omegas = database["omega"].values
    read = partial(coefficient, database)
    fastest = omegas[omegas < np.inf].max(initial=0.0)
    weight = float(database["rho"] * database["g"])

    def between(rows: Real, columns: Real) -> Real:
        return per_peak(np.ones((len(rows), len(columns))), rows, columns)

    def of_waves(name: str, least: Real) -> Real:
        values = read(name)
        return between(np.ones(values.shape[1]), np.maximum(np.abs(values).max(axis=(0, 1)), least) ** 2)

    masses = diagonal_peaks(read("added_mass"))
    admittances = diagonal_peaks(read("radiation_admittance"))
    dofs = labels_of(database, "radiating_dof")
    turning = np.array([split_dof(database, dof)[1] in RIGID_DOFS[3:] for dof in dofs], dtype=bool)
    masses = np.maximum(masses, WEAK_MODE**2 * natural_masses(database, dofs, masses))
    # A prism's yaw moves a little water, at its corners alone. Beside the body's own inertia that is nothing.
    masses = np.maximum(masses, WEAK_MODE * turning * natural_masses(database, dofs, 0 * masses))
    masses = np.maximum(masses, WEAK_MODE * of_modes(database, "mode_natural_mass", dofs))
    arms = np.where(turning & (masses > 0), (masses / float(database["rho"])) ** (1 / 5), mode_peaks(database, dofs))
    dampings = np.maximum(diagonal_peaks(read("radiation_damping")), WEAK_MODE * fastest * masses)
    return {
        "added_mass": between(masses, masses),
        "radiation_damping": between(dampings, dampings),
        "radiation_admittance": between(admittances, admittances),
        "motion_flux": between(admittances, fastest * masses),
        "excitation_force": of_waves("excitation_force", WEAK_MODE * fastest**2 * masses / arms),
        "excitation_flux": of_waves("excitation_flux", WEAK_MODE * weight * admittances),
    }


def curves_of(database: xr.Dataset) -> ScaledCurves:
    """The curves of a database whose frequencies are ascending, finite and above zero."""
    omegas = database["omega"].values
    scales = peak_scales(database)
    of_damping = scales.pop("radiation_damping")
    curves = {name: coefficient(database, name) for name in scales}
    rates = np.repeat(omegas, database.sizes.get("position", 1))[:, None, None]
    curves["added_mass"] = curves["added_mass"] + 1j * coefficient(database, "radiation_damping") / rates
    admittance = curves["radiation_admittance"]
    conductances = np.maximum(diagonal_peaks(admittance.real), WEAK_MODE * diagonal_peaks(admittance))
    of_conductance = per_peak(np.ones(admittance.shape[-2:]), conductances, conductances)

    def on_walls(loads: xr.DataArray) -> Complex:
        peaks = abs(loads).max([dim for dim in loads.dims if dim not in WALL_DIMS])
        return (loads / peaks.where(peaks > 0, 1.0)).transpose("omega", ...).values

    def gains(of_losses: Real, name: str) -> Real:
        whole = np.where(scales[name] > 0, scales[name], np.inf)
        return np.broadcast_to(of_losses / whole, curves[name].shape).reshape(len(omegas), -1)[0]

    values = [
        *(curves[name] * scale for name, scale in scales.items()),
        *(on_walls(database[name]) for name in WALL_CURVES if name in database),
    ]
    flat = np.hstack([each.reshape(len(omegas), -1) for each in values])
    return ScaledCurves(omegas, flat, gains(of_damping, "added_mass"), gains(of_conductance, "radiation_admittance"))
