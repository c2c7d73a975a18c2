"""Losses at openings: linearised against exact

The response replaces each quadratic loss by a linear resistance, and the simulation keeps the law itself, on the same
database. The chambers are one of 6 m by 10 m with a 2 m lip, and the four of the exact tables in oblique waves, in an
endless wall in 10 m of water; and a heaving tube with drag. K is 1.5, and 3.7 and 10 for the single chamber. Regular
waves of 1 m amplitude lie below, near and above the resonance. The JONSWAP sea has a height of 2 m and a peak period of
8 s, and is simulated for half an hour. The energy balance is that of two chambers in a short breakwater, and of the
tube: air and lost power are set against the energy that the far field lacks, which knows nothing of the losses' law.
A linearisation has no harmonics, so it misses where they carry some per cent of the power: in waves of a third of a
resonance's frequency. The notes say how much of the simulated pressure they hold.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import bem
from validation import breakwaters, hulls
from validation.absorption import far_field_loss
from validation.findings import Finding, percent_of_peak
from validation.machines import BAND

WAVES = BAND[[6, 12, 20]]
SEA = {"height": 2.0, "peak_period": 8.0}
LINEAR = {"kind": "linear", "conductance": 0.01}
ORIFICE = {"kind": "orifice", "area_ratio": 0.015}


def single(coefficient: float, pto: dict[str, Any], omegas: Any, **tables: Any) -> bem.Case:
    chamber = breakwaters.chambers(0, length=10, lip_draft=2, air_height=8, pto=pto, loss_coefficient=coefficient)
    return breakwaters.case(breakwaters.ENDLESS, chamber, omegas, **tables)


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
    note = f"at {powers[worst] / powers.max():.1%} of the best one's power; {overtones:.1%} of p² is in harmonics"
    yield Finding(f"{name}: worst regular wave", 100 * errors[worst], "%", at_most=3, note=note)
    sea = bem.simulate(database, case(BAND, sea=SEA, simulation={"duration": 1800}))
    error = sea["mean_power"].item() / linear["sea_power"].item() - 1
    lost = (linear["sea_lost_power"] / linear["sea_absorbed_power"]).item()
    yield Finding(f"{name}: sea", 100 * abs(error), "%", at_most=7, note=f"{lost:.0%} is lost")


def balance(name: str, case: bem.Case) -> Finding:
    response = bem.respond(bem.solve(case), case)
    error = percent_of_peak(response["power"] + response["lost_power"], far_field_loss(response))
    return Finding(f"{name}: air and lost power against the far field", error, "% of peak", at_most=1)


def run() -> Iterator[Finding]:
    for coefficient in (1.5, 3.7, 10):
        yield from in_time(f"One chamber, K = {coefficient:g}", partial(single, coefficient, LINEAR))
    yield from in_time("One chamber with an orifice", partial(single, 1.5, ORIFICE))
    yield from in_time("The same orifice with no loss", partial(single, 0, ORIFICE))
    yield from in_time("Four chambers", partial(several, breakwaters.ENDLESS, "owc_breakwater_4"))
    yield from in_time("Floating tube", afloat)
    yield balance("Short breakwater", several(breakwaters.SHORT, "owc_finite_breakwater", BAND[2:26:2]))
    yield balance("Floating tube", afloat(BAND[2:26:2]))
