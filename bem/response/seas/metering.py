"""Electricity in a sea state, and over the climate of a site."""

from warnings import catch_warnings

import numpy as np

from bem.arrays import Real
from bem.database.schema import water_of
from bem.errors import AccuracyWarning
from bem.response.control.batches import Operation
from bem.response.control.problems import Settled
from bem.response.electricity import figures_of, rotor_ports, rotors_of, steps, turbine_powers
from bem.response.equations import CoupledEquations
from bem.response.quantities import Quantity
from bem.response.results import mean_width
from bem.response.seas.coverage import remainder_weights
from bem.response.seas.states import InSeas
from bem.response.turbine_doubts import warn_of_turbines
from bem.waves import Site
from bem.waves.seas import HOURS_A_YEAR


def sea_electricity(
    equations: CoupledEquations, turbines: Real, spent: Real, flux: float, weights: Real
) -> dict[str, Quantity]:
    """From the turbines' figures (point, turbine, figure), and the mean power that each port takes (point, row)."""
    if not turbines.size:
        return {}
    figures = figures_of(turbines)
    warn_of_turbines(equations, spent[:, rotor_ports(equations)], figures, "in the sea state")
    runs = figures.speed > 0
    waves = flux * _width(equations, weights)
    spent = spent * runs.any(axis=-1, keepdims=True)
    chain = steps(equations, waves, waves * runs.mean(axis=-1), spent, figures, figures.electric)
    return turbine_powers(figures, -1) | chain


def relieved(operation: Operation, settled: Settled, weights: Real, variance: Real, extreme: Real) -> Real:
    """(point, chamber): what relief valves leave of the `extreme` of a Gaussian pressure that has this `variance`."""
    turbines = operation.turbines
    if all(each.equipment.relief_pressure == np.inf for each in turbines.designs):
        return extreme
    turbines = turbines.at_speed(figures_of(settled.turbines).speed).on(operation.network, weights[None])
    membership = operation.equations.mechanics.membership[:, turbines.ports]
    first = membership.argmax(axis=0)  # the chambers of a plenum share its pressure
    peaks = turbines.peaks(2 * variance[:, first], extreme[:, first])
    return np.where(membership.any(axis=1), peaks @ membership.T, extreme)


def site_electricity(
    operation: Operation, site: Site, weights: Real, in_seas: InSeas, spent: Real
) -> dict[str, Quantity]:
    """By their final names. `in_seas` holds the states that occur, and then any cells of the power matrix."""
    equations = operation.equations
    if not in_seas.turbines.size:
        return {}
    water = water_of(equations.database)
    occurs = site.probability > 0
    shares = site.probability[occurs]
    each = in_seas.turbines[:, : len(shares)]
    runs = figures_of(each).speed > 0
    speed = shares @ figures_of(each).speed / np.maximum(shares @ runs, 1e-300)
    means = np.einsum("s,pstk->ptk", shares, each) + _of_remainder(operation, site, weights)
    figures = figures_of(means.clip(0))._replace(speed=speed)
    warn_of_turbines(equations, spent[:, rotor_ports(equations)], figures, "at the site")

    width = _width(equations, np.tensordot(site.probability, weights, 1))
    fluxes = np.broadcast_to(site.states.spectrum.energy_flux(water), occurs.shape)[occurs]
    waves = site.energy_flux(water) * width
    working = waves * (runs.mean(axis=-1) @ (shares * fluxes)) / (shares @ fluxes)
    while_shut = np.einsum("ps,psk->pk", shares * ~runs.any(axis=-1), in_seas.power[:, : len(shares)])
    metered = figures.electric * [law.equipment.availability for law in rotors_of(equations.device).values()]
    own = turbine_powers(figures._replace(electric=metered), -1)
    own |= steps(equations, waves, working, spent - while_shut, figures, metered)
    quantities = {
        f"site_{name}": each._replace(long_name=f"{each.long_name} at the site") for name, each in own.items()
    }
    energy = metered.sum(axis=-1) * HOURS_A_YEAR / 1e3
    quantities["annual_electricity"] = Quantity(energy, (), "kWh", "Annual electricity at the meter")
    cells = figures_of(in_seas.turbines[:, len(shares) :]).electric.sum(axis=-1)
    if cells.size:
        table = cells.reshape(-1, *site.scatter.occurrence.shape)
        dims = ("significant_height", "sea_state_period")
        quantities["electric_power_matrix"] = Quantity(table, dims, "W", "Mean electric power in each sea state")
    return quantities


def _width(equations: CoupledEquations, weights: Real) -> Real:
    """(point): NaN if the database does not give it."""
    width = mean_width(equations, weights)
    return np.full(1, np.nan) if width is None else width


def _of_remainder(operation: Operation, site: Site, weights: Real) -> Real | float:
    """(point, turbine, figure): what a sample lacks of its records.

    For each class of heights, that is the change from the sample's mean sea to the records'. So a turbine at its
    rating gains nothing from it, and a stalled one loses.
    """
    equations = operation.equations
    pairs = []
    shares = []
    heights = []
    for index, remainder in enumerate(remainder_weights(equations, site)):
        members = site.classes == index
        probability = site.probability[members]
        mean = np.average(weights[members], axis=0, weights=probability)
        pairs += [mean, np.maximum(mean + remainder / probability.sum(), 0)]
        shares += [-probability.sum(), probability.sum()]
        heights += 2 * [np.average(np.ravel(site.states.spectrum.significant_height)[members], weights=probability)]
    if not pairs:
        return 0.0
    with catch_warnings(action="ignore", category=AccuracyWarning):  # the states themselves have given them
        batches = operation.in_seas(np.array(pairs)[:, None], heights=np.array(heights))
        turbines = np.concatenate([each.turbines for each in batches])
    return np.einsum("s,pstk->ptk", shares, turbines.reshape(-1, len(shares), *turbines.shape[1:]))
