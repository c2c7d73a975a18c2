"""The variables `<name>_error` of a response in regular waves, and what those in seas share with them."""

from collections.abc import Mapping

import numpy as np

from bem.arrays import Real
from bem.database.schema import error_name, error_title
from bem.response.accuracy.propagation import WaveErrors, wave_errors
from bem.response.control.batches import Operation
from bem.response.control.turbine_ports import TurbinePorts
from bem.response.electricity import figures_of
from bem.response.quantities import Outcome, Quantity

Quantities = Mapping[str, Quantity]

IN_PHASE = np.sqrt(0.5)
"""The share of an error of unknown phase that changes an amplitude's size."""
_LARGEST_NUDGE = 0.1  # of a pressure: a turbine's curves are followed this far, and straight on beyond
_AS_POWER = ("power", "capture_width", "efficiency")


def regular_errors(operation: Operation, outcome: Outcome, amplitude: Real, known: Quantities) -> dict[str, Quantity]:
    """The errors of the `known` quantities, in waves of an `amplitude` (point, omega) in m."""
    errors = wave_errors(operation, outcome, by_wave=not operation.is_linear)
    size = amplitude[..., None, None]
    sizes = of_powers(known, "", (errors.power * size**2)[:, :, 0], errors.pto_power * size**2)
    sizes |= {"motion": errors.motion * size, "pressure": errors.pressure * size}
    if ports := operation.turbines.ports:
        point, omega, direction = np.indices(known["power"].values.shape).reshape(3, -1)
        pressure = np.abs(outcome.settled.values[..., ports, :])
        shares = IN_PHASE * ratio(at_turbines(operation, errors), pressure)[point, omega, :, direction]
        squares = np.square(pressure * size)[point, omega, :, direction]
        speed = figures_of(outcome.settled.turbines[point, omega, direction]).speed
        network = operation.network.waves(point, omega, direction)
        turbines = operation.turbines[point].at_speed(speed).on(network, np.ones((len(point), 1, 1)))
        powers = of_turbines(turbines, squares, shares, operation.omega[omega], irregular=False)
        sizes |= {name: each.sum(axis=-1).reshape(sizes["power"].shape) for name, each in powers.items()}
    return as_errors(known, sizes)


def of_powers(known: Quantities, prefix: str, power: Real, pto_power: Real) -> dict[str, Real]:
    """The errors of the powers, and of what is in proportion to their total, by the names of those."""
    names = [prefix + name for name in _AS_POWER if prefix + name in known]
    sizes = {name: in_proportion(known, name, f"{prefix}power", power) for name in names}
    return sizes | {f"{prefix}pto_power": pto_power}


def in_proportion(known: Quantities, name: str, source: str, error: Real) -> Real:
    """The error of a quantity that is a multiple of a `source`, which has this `error`."""
    return error * ratio(known[name].values, known[source].values)


def ratio(above: Real, below: Real) -> Real:
    """That of their sizes, or zero if there is nothing `below`."""
    return np.abs(above) / np.where(below == 0, np.inf, np.abs(below))


def at_turbines(operation: Operation, errors: WaveErrors) -> Real:
    """The error of the pressure at each turbine that has curves. The chambers of a plenum share it."""
    membership = operation.equations.mechanics.membership[:, operation.turbines.ports]
    return errors.pressure[..., membership.argmax(axis=0), :]


def of_turbines(turbines: TurbinePorts, squares: Real, shares: Real, omega: Real, irregular: bool) -> dict[str, Real]:
    """Errors (problem, turbine), if the pressures' amplitudes have these `squares`, and err by these `shares`.

    They come from the curves: the shaft is very sensitive where a rotor hardly drives, and not at all at its rating.
    """
    nudges = np.minimum(shares, _LARGEST_NUDGE)
    lower, higher = (turbines.figures(squares * (1 + sign * nudges) ** 2, omega, irregular) for sign in (-1, 1))
    reach = ratio(shares, 2 * nudges)
    return {
        "shaft_power": reach * np.abs(higher.shaft - lower.shaft),
        "electric_power": reach * np.abs(higher.electric - lower.electric),
    }


def as_errors(known: Quantities, sizes: Mapping[str, Real]) -> dict[str, Quantity]:
    """The `sizes` of the errors of those quantities that are `known`, named and described after them."""
    return {
        error_name(name): each._replace(values=sizes[name], long_name=error_title(each.long_name))
        for name, each in known.items()
        if name in sizes
    }
