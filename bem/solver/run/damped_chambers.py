"""A database as it would be with a damper on each chamber's water, and how its errors grow once that is taken away.

An open chamber's resonance magnifies the error of every coefficient, over a narrow band. A damped one does not, so its
error at one frequency tells of that at others. With the impedance W and the excitation side by side as G, and the
dampers R, the damped coefficients are D = (1 + W·R)⁻¹·G, and a small change in them is δG = (1 + W·R)·δD·(1 + R·G).
"""

import numpy as np
import xarray as xr

from bem.arrays import Array, Complex, Real
from bem.database.impedance import coefficient, radiation_impedance
from bem.database.schema import water_of
from bem.waves.water import has_waves


def damped(database: xr.Dataset) -> xr.Dataset:
    """With the dampers in the coefficients of the equations of motion. The other variables are left as they are."""
    if "radiation_admittance" not in database:
        return database
    whole = _side_by_side(database)
    parts = _parts(np.linalg.solve(_opening(whole, database), whole), database)
    if "added_mass" in parts:
        parts["added_mass"] = -parts["added_mass"].imag
        parts["radiation_damping"] = parts["radiation_damping"].real
    return _with_values(database, parts)


def undamped_sizes(database: xr.Dataset, sizes: dict[str, Real]) -> dict[str, Real]:
    """The sizes of the changes in a database's variables, from the `sizes` of those in its `damped` ones."""
    if "radiation_admittance" not in database:
        return sizes
    whole = _side_by_side(database)
    _, states, columns = whole.shape
    driven = np.eye(columns) + np.pad(_dampers(database).mT * whole, [(0, 0), (0, columns - states), (0, 0)])
    changes = abs(_side_by_side(_with_values(database, sizes)))
    # The phases are unknown, so the terms add as squares.
    squares = abs(_opening(whole, database)) ** 2 @ changes**2 @ abs(driven) ** 2
    grown = {name: abs(each) for name, each in _parts(np.sqrt(squares), database).items()}
    if "radiation_damping" in grown:
        # Long waves hardly radiate, and then little of the change is in the damping. It goes as a force's square.
        damping = abs(database["radiation_damping"].values)
        of_whole = grown["radiation_damping"] * _share(2 * damping, abs(_parts(whole, database)["radiation_damping"]))
        of_its_own = sizes["radiation_damping"] * _share(damping, abs(damped(database)["radiation_damping"].values))
        grown["radiation_damping"] = np.maximum(of_whole, of_its_own)
    return sizes | grown


def _share(part: Real, whole: Real) -> Real:
    """At most 1."""
    return np.divide(part, whole, out=np.ones(part.shape), where=whole > part)


def _omegas(database: xr.Dataset) -> Real:
    """(row): there is a row for each frequency and position."""
    return np.repeat(database["omega"].values, database.sizes.get("position", 1))


def _rates(database: xr.Dataset) -> Real:
    """(row): the frequencies, with 1 for the limits, which have no damping to set beside their added mass."""
    omegas = _omegas(database)
    return np.where(has_waves(omegas), omegas, 1.0)


def _dampers(database: xr.Dataset) -> Real:
    """(row, 1, state), in Pa s/m³: each needs as much pressure for a flux as its still water does. Dofs have none."""
    water = water_of(database)
    areas = database["chamber_area"].values
    per_area = has_waves(_omegas(database)) * water.density * water.gravity / _rates(database)
    return np.pad(per_area[:, None] / areas, [(0, 0), (database.sizes.get("radiating_dof", 0), 0)])[:, None]


def _opening(whole: Complex, database: xr.Dataset) -> Complex:
    """1 + W·R, which takes the dampers away."""
    states = whole.shape[1]
    return np.eye(states) + whole[..., :states] * _dampers(database)


def _side_by_side(database: xr.Dataset) -> Complex:
    """(row, state, state and then direction): the impedance and the excitation."""
    impedance = radiation_impedance(_rates(database), lambda name: coefficient(database, name))
    excitation = np.concatenate([coefficient(database, f"excitation_{kind}") for kind in ("force", "flux")], axis=-1)
    return np.concatenate([impedance, excitation.mT], axis=-1)


def _parts(whole: Array, database: xr.Dataset) -> dict[str, Array]:
    """The block of each variable, in its shape. The added mass and the damping are the two parts of one."""
    dofs = database.sizes.get("radiating_dof", 0)
    states = whole.shape[1]
    blocks = {
        "added_mass": whole[:, :dofs, :dofs] / _rates(database)[:, None, None],
        "radiation_damping": whole[:, :dofs, :dofs],
        "pressure_force": -whole[:, :dofs, dofs:states],
        "motion_flux": -whole[:, dofs:, :dofs],
        "radiation_admittance": whole[:, dofs:, dofs:states],
        "excitation_force": whole[:, :dofs, states:].mT,
        "excitation_flux": whole[:, dofs:, states:].mT,
    }
    return {name: block.reshape(database[name].shape) for name, block in blocks.items() if block.size}


def _with_values(database: xr.Dataset, values: dict[str, Array]) -> xr.Dataset:
    return database.assign({name: database[name].variable.copy(data=each) for name, each in values.items()})
