"""The variables `<name>_error` of a response in a sea state and at a site.

A database's errors keep their sign over many frequencies, so those of a sea's waves are summed, and never average out.
"""

import numpy as np

from bem.arrays import Real
from bem.response.accuracy.error_bars import (
    IN_PHASE,
    Quantities,
    as_errors,
    at_turbines,
    in_proportion,
    of_powers,
    of_turbines,
    ratio,
)
from bem.response.accuracy.propagation import WaveErrors, wave_errors
from bem.response.control.batches import Operation
from bem.response.control.network import mean_square
from bem.response.electricity import figures_of, rotors_of
from bem.response.quantities import Outcome, Quantity
from bem.response.seas.states import InSeas


def errors_in_sea(operation: Operation, outcome: Outcome, weights: Real, known: Quantities) -> dict[str, Quantity]:
    """The errors of the `known` quantities, in a sea of these squared amplitudes (omega, direction)."""
    errors = wave_errors(operation, outcome)
    seas = weights[None]
    sizes = of_powers(known, "sea_", _in_each(errors.power, seas)[:, 0, 0], _in_each(errors.pto_power, seas)[:, 0])
    for name in ("motion", "pressure"):
        if (significant := known.get(f"significant_{name}")) is not None:
            shares = _shares(np.abs(getattr(outcome, name)), getattr(errors, name), seas)
            sizes[f"significant_{name}"] = significant.values * shares[:, 0]
    if ports := operation.turbines.ports:
        squares = mean_square(outcome.settled.values[..., ports, :], seas)
        powers = _of_turbines_in(operation, outcome, errors, seas, squares, outcome.settled.turbines)
        sizes |= {f"sea_{name}": each.sum(axis=(1, 2)) for name, each in powers.items()}
    return as_errors(known, sizes)


def errors_at_site(
    operation: Operation, typical: Outcome, seas: Real, shares: Real, in_seas: InSeas, known: Quantities
) -> dict[str, Quantity]:
    """The same at a site, whose states occur in `shares` of the time.

    `seas` (sea, omega, direction) and `in_seas` are of those states, and then of any cells of the power matrix. Each
    errs by the share that it would with the device as it settles in the `typical` sea.
    """
    equations = operation.equations
    errors = wave_errors(operation, typical)
    states = len(shares)
    as_typical = _in_each(typical.pto_power.sum(axis=-2, keepdims=True), seas)
    growth = ratio(in_seas.power[..., equations.ptos].sum(axis=-1, keepdims=True), as_typical)
    power = growth * _in_each(errors.power, seas)
    pto_power = growth[:, :states] * _in_each(errors.pto_power, seas[:states])
    sizes = of_powers(known, "site_", power[:, :states, 0] @ shares, shares @ pto_power)
    sizes["annual_energy"] = in_proportion(known, "annual_energy", "site_power", sizes["site_power"])
    if "power_matrix" in known:
        sizes["power_matrix"] = power[:, states:].reshape(known["power_matrix"].values.shape)
    if ports := operation.turbines.ports:
        squares = 2 * in_seas.variance[:, :states, ports]
        powers = _of_turbines_in(operation, typical, errors, seas[:states], squares, in_seas.turbines[:, :states])
        available = [law.equipment.availability for law in rotors_of(equations.device).values()]
        electric = (shares @ powers["electric_power"]) @ available
        sizes["site_shaft_power"] = (shares @ powers["shaft_power"]).sum(axis=-1)
        sizes["site_electric_power"] = electric
        sizes["annual_electricity"] = in_proportion(known, "annual_electricity", "site_electric_power", electric)
    return as_errors(known, sizes)


def _in_each(values: Real, seas: Real) -> Real:
    """(point, sea, row), from values (point, omega, row, direction) per unit squared amplitude."""
    return np.tensordot(values, seas, ([1, 3], [1, 2])).mT


def _shares(amplitudes: Real, errors: Real, seas: Real) -> Real:
    """(point, sea, row): the error of a significant amplitude, as a share of it."""
    return IN_PHASE * ratio(_in_each(amplitudes * errors, seas), _in_each(amplitudes**2, seas))


def _of_turbines_in(
    operation: Operation, outcome: Outcome, errors: WaveErrors, seas: Real, squares: Real, figures: Real
) -> dict[str, Real]:
    """Errors (point, sea, turbine), from the `squares` of the pressures' amplitudes and the turbines' `figures`."""
    pressure = np.abs(outcome.settled.values[..., operation.turbines.ports, :])
    shares = _shares(pressure, at_turbines(operation, errors), seas)
    point, sea = np.indices(shares.shape[:2]).reshape(2, -1)
    flat = (len(point), shares.shape[2])
    turbines = operation.turbines.on(operation.network, seas.mean(axis=0, keepdims=True))
    turbines = turbines[point].at_speed(figures_of(figures).speed.reshape(flat))
    spectra = seas.sum(axis=-1) + 1e-300
    omega = spectra @ operation.omega / spectra.sum(axis=1)
    powers = of_turbines(turbines, squares.reshape(flat), shares.reshape(flat), omega[sea], irregular=True)
    return {name: each.reshape(shares.shape) for name, each in powers.items()}
