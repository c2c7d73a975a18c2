"""How much of a database's radiation damping could be numerical error.

Matched power is |excitation|²/(8·damping) for each combination of the PTOs' motions. Where a combination radiates next
to nothing, both are noise, and their ratio is anything. The bound here is a positive matrix on the state.
"""

import numpy as np

from bem.arrays import Array, Complex, Real
from bem.database.schema import water_of
from bem.response.equations import Equations, adjoint, diagonal, hermitian, joined

PRECISION = 3e-7
"""Of a single-precision solve, against the whole impedance."""
DISCRETISATION = 5e-5
"""Against the strongest radiation: the error that even a perfectly symmetric database is taken to have."""
TOLERATED_POWER = 0.1
"""The false power that errors of excitation may give, against that in a crest of length 1/k, before the margin."""


def port_noise(equations: Equations, ports: list[int]) -> Complex:
    """(point, omega, port, port): the doubt in the damping that some ports see, when the others are as given."""
    if not ports:
        return np.zeros((1, 1, 0, 0))
    compliance = equations.solution[1][..., ports]
    shapes = compliance @ np.linalg.inv(equations.ports[ports] @ compliance)
    return adjoint(shapes) @ (_of_damping(equations) + _of_excitation(equations)) @ shapes


def _diagonal_of(matrices: Array) -> Real:
    return np.abs(np.diagonal(matrices, axis1=-2, axis2=-1))


def _of_damping(equations: Equations) -> Complex:
    radiation, omega = equations.radiation, equations.omega[:, None]
    inertia = _diagonal_of(equations.sweep.flat(equations.mechanics.mass, "influenced_dof", "radiating_dof"))
    size = _diagonal_of(radiation) + np.pad(omega * inertia, [(0, 0), (0, 0), (0, len(equations.mechanics.chambers))])
    damping = hermitian(radiation)
    # Dofs and chambers differ in units, so each is scaled by its own damping, unless that is itself next to nothing.
    own = np.maximum(_diagonal_of(damping), 1e-3 * size) + 1e-300
    scale = np.sqrt(own)[..., None] * np.sqrt(own)[..., None, :]
    negative = np.maximum(-np.linalg.eigvalsh(damping / scale)[..., :1], 0)
    unreciprocal = hermitian(1j * (equations.stored_radiation - radiation))
    values, axes = np.linalg.eigh(unreciprocal / scale)
    asymmetry = scale * (axes * np.abs(values)[..., None, :] @ adjoint(axes))
    rank = np.count_nonzero(equations.basis.any(axis=1))
    floor = PRECISION * size + DISCRETISATION * min(rank, 4) * _diagonal_of(damping) + np.minimum(negative, 0.01) * own
    return asymmetry + diagonal(floor)


def _of_excitation(equations: Equations) -> Complex:
    """The damping below which the error of the excitation alone would give the tolerated power."""
    database, directions = equations.database, len(equations.directions)
    residuals, estimates = [], []
    for kind, dim in (("force", "influenced_dof"), ("flux", "influenced_chamber")):
        core, name = (dim, "wave_direction"), f"excitation_{kind}"
        direct = equations.stored(name, *core)
        residuals.append(equations.stored(f"haskind_{kind}" if f"haskind_{kind}" in database else name, *core) - direct)
        estimates.append(equations.stored(f"{name}_error", *core) if f"{name}_error" in database else 0 * direct)
    residual, estimate = joined(residuals, -2), np.abs(joined(estimates, -2))
    errors = (residual @ adjoint(residual) + diagonal(np.square(estimate).sum(axis=-1))) / directions
    water = water_of(database)
    power = TOLERATED_POWER * water.energy_flux(equations.omega) / water.wavenumber(equations.omega)
    return errors / (8 * power[:, None, None])
