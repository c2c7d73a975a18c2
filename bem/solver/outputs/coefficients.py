"""From potentials to the database's variables, whichever way the potentials were solved for."""

from math import inf
from typing import NamedTuple

import numpy as np

from bem.arrays import Array, Complex


class Columns(NamedTuple):
    """Potentials, with a last axis for the dofs' unit velocities, the chambers' unit ip/(ρω), and the unit waves."""

    moving: Complex
    pressed: Complex
    waves: Complex


def finite_rate(omega: float) -> float:
    """ω, or 0 at infinite frequency, where all that it multiplies falls to zero faster than it grows."""
    return omega if omega < inf else 0.0


def forces(prefix: str, loads: Columns, omega: float, density: float, direction_axis: int = 0) -> dict[str, Array]:
    """The four kinds of force, from integrals of the potential times a normal velocity."""
    rate = finite_rate(omega)
    return {
        f"{prefix}added_mass": -density * loads.moving.real,
        f"{prefix}radiation_damping": -density * rate * loads.moving.imag,
        f"{prefix}pressure_force": loads.pressed,
        f"{prefix}excitation_force": -1j * rate * density * np.moveaxis(loads.waves, -1, direction_axis),
    }


def pressures(suffix: str, potentials: Columns, omega: float, density: float) -> dict[str, Array]:
    """The three variables of a field, as pressures."""
    factor = 1j * finite_rate(omega) * density
    return {
        f"motion_{suffix}": factor * potentials.moving,
        f"chamber_{suffix}": -potentials.pressed,
        f"excitation_{suffix}": factor * np.moveaxis(potentials.waves, -1, 0),
    }
