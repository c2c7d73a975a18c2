"""The variables of mean drift in regular waves."""

import numpy as np

from bem.arrays import Real
from bem.database.drift_scope import holds_every_body
from bem.response.control.batches import Operation
from bem.response.drift.drift_errors import errors_of_drift
from bem.response.drift.offsets import has_restraint, offsets
from bem.response.drift.steady_moments import steady_moments
from bem.response.drift.wave_drift import WaveDrift, with_yaw_about
from bem.response.quantities import Outcome, Quantity

# The two methods may differ by this many times their estimated errors, which are typical sizes and no bounds,
_ERRORS_ALLOWED = 3.0
# and by a share of the peak: the one that a default tolerance aims at, or what constant panels are good for.
_WITH_ESTIMATE = 0.01
_WITHOUT_ESTIMATE = 0.05
# In long waves, the horizontal load is what is left of far greater terms. So its peak counts as at least this share of
# the vertical load, and of the load that would reflect the waves.
_LEAST_PEAK = 0.1


def drift_in_waves(operation: Operation, outcome: Outcome, amplitude: Real) -> dict[str, Quantity]:
    """In waves of an `amplitude` (point, omega) in m."""
    drift = WaveDrift(outcome.equations)
    loads = drift.at(outcome.state)
    errors = errors_of_drift(drift, operation, outcome, by_wave=not operation.is_linear)
    squares = np.square(amplitude)[..., None, None, None]
    quantities = drift.quantities(loads * squares, None if errors is None else errors * squares)
    if drift.surfaces and drift.far and holds_every_body(drift.equations.database):
        words = "Difference between the two methods of drift, over what their errors allow"
        quantities["drift_mismatch_ratio"] = Quantity(_mismatch(drift, loads, errors), (), "1", words)
    if has_restraint(drift.equations):
        quantities |= offsets(drift, (drift.on_bodies(loads) + steady_moments(outcome)) * squares)
    return quantities


def _mismatch(drift: WaveDrift, loads: Real, errors: Real | None) -> Real:
    """(point, omega, direction): that of the worst of surge, sway and yaw; 0 where either method has no result."""
    arms = drift.centers - drift.middle[:, :, None]
    far_off = np.nan_to_num(loads[:, :, -1])
    difference = np.abs(with_yaw_about(loads[:, :, :-1], arms).sum(axis=2) - loads[:, :, -1])
    levers = np.repeat([1.0, drift.size], 3)[:, None]
    forces = np.abs(np.nan_to_num(loads[:, :, :-1, :3])).max(axis=(1, 2, 3, 4))
    least = _LEAST_PEAK * np.maximum(forces, drift.reflecting.max())
    peaks = np.maximum(np.abs(far_off / levers).max(axis=(1, 2, 3)), least)[:, None, None, None] * levers
    allowed = _WITHOUT_ESTIMATE * peaks
    if errors is not None:
        together = with_yaw_about(errors[:, :, :-1], arms, errors=True).sum(axis=2) + errors[:, :, -1]
        allowed = _WITH_ESTIMATE * peaks + _ERRORS_ALLOWED * together
    return np.nan_to_num(difference / (allowed + 1e-300)).max(axis=2)
