"""A database's coefficients as curves over frequency, each measured against its peak."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from bem.arrays import Array, Complex, Real
from bem.database.checks import WEAK_MODE, natural_masses
from bem.database.impedance import coefficient
from bem.database.modes import labels_of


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
    """The curves of a database whose frequencies are ascending, finite and above zero.

    A coupling is measured against the geometric mean of its two modes' peaks.
    """
    omegas = database["omega"].values
    dofs = labels_of(database, "radiating_dof")

    def table(name: str) -> Array:
        """(omega, position, row, column)."""
        return np.stack(np.split(coefficient(database, name), len(omegas)))

    def peaks(matrices: Array, least: Real | float = 0.0) -> Real:
        return np.maximum(np.abs(np.diagonal(matrices, axis1=2, axis2=3)).max(axis=(0, 1)), least)

    def scaled(values: Array, rows: Real, columns: Real) -> Array:
        scales = np.sqrt(np.outer(rows, columns))
        return (values / np.where(scales > 0, scales, np.inf)).reshape(len(values), -1)

    def of_waves(name: str, least: Real) -> Complex:
        values = table(name)
        return scaled(values, np.ones(values.shape[2]), np.maximum(np.abs(values).max(axis=(0, 1, 2)), least) ** 2)

    def gains(whole: Real, losses: Array, least: Real) -> Real:
        own = peaks(losses, least)
        return scaled(np.sqrt(np.outer(whole, whole)) * np.ones_like(losses[:1]), own, own)[0]

    added_mass, damping = table("added_mass"), table("radiation_damping")
    admittance, fastest = table("radiation_admittance"), omegas[-1]
    masses = peaks(added_mass, WEAK_MODE**2 * natural_masses(database, dofs, peaks(added_mass)))
    admittances, weight = peaks(admittance), float(database["rho"] * database["g"])
    values = [
        scaled(added_mass + 1j * damping / omegas[:, None, None, None], masses, masses),
        scaled(admittance, admittances, admittances),
        scaled(table("motion_flux"), admittances, fastest * masses),
        of_waves("excitation_force", WEAK_MODE * fastest**2 * masses),
        of_waves("excitation_flux", WEAK_MODE * weight * admittances),
    ]
    of_damping = gains(masses, damping, WEAK_MODE * fastest * masses)
    of_conductance = gains(admittances, admittance.real, WEAK_MODE * admittances)
    return ScaledCurves(omegas, np.hstack(values), of_damping, of_conductance)
