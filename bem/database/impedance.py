"""The radiation impedance W of dofs and chambers together.

With u the dofs' velocities and then the chambers' pressures, the water's forces and fluxes are excitation - W·u:

    W = [[B - iωA,       -pressure_force],
         [-motion_flux,  radiation_admittance]]
"""

from collections.abc import Callable

import numpy as np
import xarray as xr

from bem.arrays import Array, Complex, Real
from bem.database.modes import required
from bem.database.rows import by_heading
from bem.database.schema import VARIABLES, estimated_name


def coefficient(database: xr.Dataset, name: str, optional: bool = False) -> Array:
    """A variable, or its error, as (row, i, j): a row for each frequency and position. An `optional` one may be zeros.

    An endless row's admittance in several headings is (row, heading, i, j).
    """
    own = estimated_name(name)
    headings = ("wave_direction",) if own == "radiation_admittance" and by_heading(database) else ()
    dims = ("omega", "position", *headings, *VARIABLES[own].dims[1:])
    sizes = {dim: database.sizes.get(dim, int(dim == "position")) for dim in dims}
    frequencies, positions, *matrix = sizes.values()
    if 0 in matrix or (optional and name not in database):
        return np.zeros((frequencies * positions, *matrix))
    return required(database, name, "its dofs and chambers need").variable.set_dims(sizes).values.reshape(-1, *matrix)


def radiation_impedance(omega: Real, read: Callable[[str], Array]) -> Complex:
    """W at finite frequencies. `read` gives a variable of the database as (..., omega, influenced, radiating)."""
    bodies = read("radiation_damping") - 1j * omega[:, None, None] * read("added_mass")
    return in_blocks(bodies, -read("pressure_force"), -read("motion_flux"), read("radiation_admittance"))


def in_blocks(*blocks: Array) -> Array:
    """The matrices [[a, b], [c, d]], with their leading axes broadcast."""
    lead = np.broadcast_shapes(*(block.shape[:-2] for block in blocks))
    a, b, c, d = (np.broadcast_to(block, (*lead, *block.shape[-2:])) for block in blocks)
    return np.block([[a, b], [c, d]])


def reciprocal_part(impedance: Complex, dofs: int) -> Complex:
    """The part of W that is symmetric, but antisymmetric between a dof and a chamber, as the true one is."""
    signs = np.where(np.arange(impedance.shape[-1]) < dofs, 1, -1)
    return (impedance + np.outer(signs, signs) * impedance.mT) / 2
