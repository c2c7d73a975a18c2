"""The error of mean drift: that of its own coefficients, and that of the motions and pressures which they multiply."""

import numpy as np

from bem.arrays import Complex, Real
from bem.database.schema import DRIFT_CURVES, error_name, has_errors, is_estimated
from bem.response.accuracy.imbalance import WaterColumns
from bem.response.accuracy.propagation import load_errors
from bem.response.control.batches import Operation
from bem.response.drift.far_momentum import FarMomentum
from bem.response.drift.load_forms import LoadForms, stored_forms
from bem.response.drift.wave_drift import WaveDrift
from bem.response.equations import CoupledEquations
from bem.response.quantities import Outcome

_OWN = (*DRIFT_CURVES, "excitation_far_field", "motion_far_field", "chamber_far_field")


def errors_of_drift(drift: WaveDrift, operation: Operation, outcome: Outcome, by_wave: bool = False) -> Real | None:
    """Those of `drift.at` the outcome's state, if the database has estimates. `by_wave` is as in `wave_errors`."""
    equations = drift.equations
    database = equations.database
    state = outcome.state
    if not all(is_estimated(database, name) for name in _OWN if name in database):
        return None
    if state.size and not has_errors(database):
        return None

    def with_state(own: Real, gradient: Complex, per_power: Real) -> Real:
        if not state.size:
            return own
        return np.hypot(own, load_errors(operation, outcome, gradient, _direct(outcome, gradient, per_power), by_wave))

    on_surfaces = None
    far_off = None
    if forms := drift.surfaces:
        on_surfaces = with_state(_of_forms(equations, forms, state), forms.gradient(state), np.zeros((1, 1, 1)))
    if far := drift.far:
        far_off = with_state(_of_fields(far, state), far.gradient(state), far.per_power)
    return drift.as_parts(on_surfaces, far_off, state.shape)


def _direct(outcome: Outcome, gradient: Complex, per_power: Real) -> Complex:
    """(point, omega, row, cause, direction): what each cause of error does to the loads while the state is held.

    A stray force or flux does work, which is part of the power that leaves the water. A stray pressure takes the place
    of as much of a chamber's, and does work on its flux.
    """
    equations = outcome.equations
    state = outcome.state
    flux = (equations.excitation - equations.radiation @ state)[..., equations.chambers, :]
    work = per_power[:, :, None] * np.concatenate([state, flux], axis=-2).conj()[:, :, None] / 2
    return work - np.concatenate([np.zeros_like(gradient), gradient[..., equations.chambers, :]], axis=-2)


def _stray_pressures(equations: CoupledEquations, columns: WaterColumns) -> tuple[Real, Real]:
    """(point, omega, chamber, column): those that the columns of water explain, for each wave and for each state."""
    error = columns.error * (1 - columns.unmagnified)
    of_waves = error * np.abs(equations.excitation[..., equations.chambers, :])
    return of_waves, error * np.abs(equations.radiation[..., equations.chambers, :])


def _of_forms(equations: CoupledEquations, forms: LoadForms, state: Complex) -> Real:
    """(point, omega, row, direction), with the entries' errors independent, but for a chamber's resonance."""
    columns = WaterColumns.of(equations)
    of_waves, of_states = (each[:, :, None] for each in _stray_pressures(equations, columns))
    by_row = WaterColumns(*(each[:, :, None] for each in columns))
    with_wave = np.abs(forms.linear[..., equations.chambers, :])
    with_state = np.abs(forms.quadratic[..., equations.chambers])
    one_side = with_state @ of_states
    stored = stored_forms(equations, error_name)
    constant = columns.left(stored.constant, (with_wave * of_waves).sum(axis=-2))
    linear = by_row.left(stored.linear.real, of_states.mT @ with_wave + 2 * with_state @ of_waves)
    quadratic = by_row.left(stored.quadratic.real, one_side + one_side.mT)
    squares = np.square(np.abs(state))[:, :, None]
    return np.sqrt(constant**2 + ((linear**2 / 2 + quadratic**2 @ squares) * squares).sum(axis=-2))


def _of_fields(far: FarMomentum, state: Complex) -> Real:
    """The same for the far field."""
    equations = far.equations
    columns = WaterColumns.of(equations)
    of_pressure = np.abs(far.stored_fields()[..., equations.columns + equations.dofs.stop :])
    explained = np.concatenate([of_pressure @ each for each in _stray_pressures(equations, columns)], axis=-1)
    waves, states = np.split(columns.left(far.stored_fields(errors=True), explained), [equations.columns], axis=-1)
    return far.errors(state, np.sqrt(waves**2 + states**2 @ np.square(np.abs(state))))
