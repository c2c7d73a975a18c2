"""The variables of mean drift in regular waves."""

from bem.arrays import Real
from bem.response.control.batches import Operation
from bem.response.drift.wave_drift import WaveDrift
from bem.response.quantities import Outcome, Quantity


def drift_in_waves(operation: Operation, outcome: Outcome, amplitude: Real) -> dict[str, Quantity]:
    """In waves of an `amplitude` (point, omega) in m."""
    drift = WaveDrift(outcome.equations)
    return drift.quantities(drift.at(outcome.state) * amplitude[..., None, None, None] ** 2, None)
