"""Losses at openings: linearised against exact

The response replaces each quadratic loss by a linear resistance, and the simulation keeps the law itself, on the same
database. The chambers are one of 6 m by 10 m with a 2 m lip, a U-duct, a duct with front and rear chambers, and the
four of the exact tables in oblique waves, in an endless wall in 10 m of water; and a heaving tube with drag. K is 3.7
at a duct and 1.5 elsewhere, and also 3.7 and 10 for the single chamber. Regular waves of 1 m amplitude lie below, near
and above the resonance. The JONSWAP sea has a height of 2 m and a peak period of 8 s, and is simulated for half an
hour. The energy balance is that of two chambers in a short breakwater, and of the tube: air and lost power are set
against the energy that the far field lacks, which knows nothing of the losses' law.

A linearisation has no harmonics, and misses in two ways. The tube misses in a wave that gives it next to no power,
where harmonics hold as large a share of the pressure's square as the miss. The orifice misses with or without a loss,
and its harmonics carry little power. But the third puts the orifice's flux about 2° ahead of its pressure, as a little
more air would, and below the resonance that detunes the chamber. A balance of the first and third harmonics, made to
find that cause and so not judged, removes most of the miss.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import root

import bem
from validation import breakwaters, hulls
from validation.absorption import far_field_loss
from validation.findings import Finding, percent_of_peak
from validation.machines import BAND
from validation.studies.breakwater_sections import TWIN, U_DUCT

WAVES = BAND[[6, 12, 20]]
SEA = {"height": 2.0, "peak_period": 8.0}
LINEAR = {"kind": "linear", "conductance": 0.01}
ORIFICE: dict[str, Any] = {"kind": "orifice", "area_ratio": 0.015}


def single(coefficient: float, pto: dict[str, Any], omegas: Any, **tables: Any) -> bem.Case:
    chamber = breakwaters.chambers(0, length=10, lip_draft=2, air_height=8, pto=pto, loss_coefficient=coefficient)
    return breakwaters.case(breakwaters.ENDLESS, chamber, omegas, **tables)


def ducted(omegas: Any, **tables: Any) -> bem.Case:
    chamber = breakwaters.chambers(0, **U_DUCT, air_height=8, pto=LINEAR, loss_coefficient=3.7)
    return breakwaters.case(breakwaters.ENDLESS, chamber, omegas, **tables)


def twin(omegas: Any, **tables: Any) -> bem.Case:
    air = {"air_height": 7, "pto": {"kind": "linear", "conductance": 0.005}}
    rear = [{**each, **air, "loss_coefficient": 1.5} for each in TWIN["rear"]]
    chamber = {**TWIN, **air, "loss_coefficient": 3.7, "rear": rear}
    return breakwaters.case(breakwaters.ENDLESS, [chamber], omegas, **tables)


def several(outside: dict[str, Any], table: str, omegas: Any, **tables: Any) -> bem.Case:
    chambers = breakwaters.chambers(breakwaters.CENTERS[table], air_height=8, pto=LINEAR, loss_coefficient=1.5)
    return breakwaters.case(outside, chambers, omegas, 150, **tables)


def afloat(omegas: Any, **tables: Any) -> bem.Case:
    bore = {"name": "bore", "at": [0, 0], "air_height": 8, "pto": LINEAR, "loss_coefficient": 1.5}
    body = hulls.tube(3.5, 5, 4, dofs=["Heave"], chamber=[bore])
    drag = {"dof": "Heave", "quadratic_damping": 1025 / 2 * np.pi * (5**2 - 3.5**2)}
    return bem.Case(water={"depth": 12}, waves={"omegas": np.ravel(omegas)}, body=[body], friction=[drag], **tables)


def overtone_share(run: xr.Dataset, omega: float) -> float:
    """The share of the settled pressures' variance that is not at the wave's frequency."""
    pressure = run["pressure"].sel(time=slice(run.attrs["settled_from"], None))[:-1]
    fundamental = 2 * abs((pressure * np.exp(1j * omega * pressure["time"])).mean("time")) ** 2
    return 1 - (fundamental.sum() / pressure.var("time").sum()).item()


def in_time(name: str, case: Callable[..., bem.Case]) -> Iterator[Finding]:
    database = bem.solve(case(BAND))
    linear = bem.respond(database, case(BAND, sea=SEA))
    runs = [bem.simulate(database, case(omega)) for omega in WAVES]
    powers = linear["power"].sel(omega=WAVES).values.ravel()
    errors = np.abs([run["mean_power"].item() for run in runs] / powers - 1)
    worst = errors.argmax()
    overtones = overtone_share(runs[worst], WAVES[worst])
    share = powers[worst] / powers.max()
    note = (
        f"at {WAVES[worst]:.2g} rad/s, with {share:.1%} of the best one's power; {overtones:.1%} of p² is in harmonics"
    )
    yield Finding(f"{name}: worst regular wave", 100 * errors[worst], "%", at_most=3, note=note)
    sea = bem.simulate(database, case(BAND, sea=SEA, simulation={"duration": 1800}))
    error = sea["mean_power"].item() / linear["sea_power"].item() - 1
    lost = (linear["sea_lost_power"] / linear["sea_absorbed_power"]).item()
    yield Finding(f"{name}: sea", 100 * abs(error), "%", at_most=7, note=f"{lost:.0%} is lost")


def harmonic_balance(database: xr.Dataset, omega: float, orders: list[int]) -> float:
    """The power of the single chamber's orifice, with no loss and linear air, if its pressure has these harmonics."""
    rates = omega * np.array(orders)
    area = database["chamber_area"].item()
    water = database["radiation_admittance"].sel(omega=rates, method="nearest").values.ravel()
    admittance = water - 1j * rates * 8 * area / (1.4 * 101325)
    excitation = database["excitation_flux"].sel(omega=omega).item() * (rates == omega)
    cycle = np.exp(-1j * np.outer(np.linspace(0, 2 * np.pi, 2048, endpoint=False), orders))

    def flux(pressure: np.ndarray) -> np.ndarray:
        return 0.65 * ORIFICE["area_ratio"] * area * np.sign(pressure) * np.sqrt(2 * np.abs(pressure) / 1.225)

    def mismatch(parts: np.ndarray) -> np.ndarray:
        harmonics = parts.view(complex)
        passed = 2 * flux((cycle @ harmonics).real) @ cycle.conj() / len(cycle)
        return (admittance * harmonics + passed - excitation).view(float)

    pressure = (cycle @ root(mismatch, np.full(2 * len(orders), 1e3)).x.view(complex)).real
    return float(np.mean(pressure * flux(pressure)))


def third_harmonic() -> Finding:
    database = bem.solve(single(0, ORIFICE, BAND))
    simulated = bem.simulate(database, single(0, ORIFICE, WAVES[0]))["mean_power"].item()
    first, both = (abs(simulated / harmonic_balance(database, WAVES[0], orders) - 1) for orders in ([1], [1, 3]))
    note = f"{first:.1%} with the first harmonic alone"
    return Finding("The same orifice, longest wave: against a balance of two harmonics", 100 * both, "%", note=note)


def balance(name: str, case: bem.Case) -> Finding:
    response = bem.respond(bem.solve(case), case)
    error = percent_of_peak(response["power"] + response["lost_power"], far_field_loss(response))
    return Finding(f"{name}: air and lost power against the far field", error, "% of peak", at_most=1)


def run() -> Iterator[Finding]:
    for coefficient in (1.5, 3.7, 10):
        yield from in_time(f"One chamber, K = {coefficient:g}", partial(single, coefficient, LINEAR))
    yield from in_time("One chamber with an orifice", partial(single, 1.5, ORIFICE))
    yield from in_time("The same orifice with no loss", partial(single, 0, ORIFICE))
    yield third_harmonic()
    yield from in_time("U-duct, K = 3.7", ducted)
    yield from in_time("U-duct with a rear chamber", twin)
    yield from in_time("Four chambers", partial(several, breakwaters.ENDLESS, "owc_breakwater_4"))
    yield from in_time("Floating tube", afloat)
    yield balance("Short breakwater", several(breakwaters.SHORT, "owc_finite_breakwater", BAND[2:26:2]))
    yield balance("Floating tube", afloat(BAND[2:26:2]))
