"""The time domain against the frequency domain

A cylinder of radius 5 m in surge and heave, a floating tube with a chamber, and four chambers in an endless wall are
each solved at 45 frequencies from 0.3 to 2.5 rad/s, with no limit frequencies, and simulated from rest. The settled
mean power is set against the frequency domain's. The regular waves lie between the database's frequencies, and their
reference is solved at exactly their own. The sea is JONSWAP with a height of 1.5 m and a peak period of 8 s; its
reference sums over a database three times as fine. The orifices follow the square-root law in adiabatic air, and their
reference is the equivalent linearisation.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import bem
from validation import hulls
from validation.findings import Finding
from validation.machines import BAND, SEA, four_chambers

OMEGAS = (0.62, 0.93, 1.37)
FINE = np.linspace(BAND[0], BAND[-1], 3 * len(BAND) - 2)
LINEAR = {"kind": "linear", "conductance": 0.005}


def afloat(body: dict[str, Any], omegas: Any, **tables: Any) -> bem.Case:
    heave = {"kind": "linear", "dof": "Heave", "damping": 6e4, "stiffness": -5e4}
    waves = {"omegas": np.ravel(omegas), "amplitude": 0.5}
    return bem.Case(water={"depth": 12}, waves=waves, body=[body], pto=[heave], **tables)


def compare(
    shape: Callable[..., bem.Case], variants: dict[str, Callable[..., bem.Case]], limits: dict[str, float]
) -> Iterator[Finding]:
    reference = bem.solve(shape(np.r_[FINE, OMEGAS]))
    database = reference.sel(omega=BAND, method="nearest")
    for name, case in variants.items():
        linear = bem.respond(reference, case(FINE, sea=SEA))
        runs = [bem.simulate(database, case(omega)) for omega in OMEGAS]
        errors = [
            float(run["mean_power"] / linear["power"].sel(omega=omega).squeeze()) - 1
            for run, omega in zip(runs, OMEGAS, strict=True)
        ]
        limit = limits.get(name, 2)
        yield Finding(f"{name}: worst of three regular waves", 100 * np.abs(errors).max(), "%", at_most=limit)
        sea = bem.simulate(database, case(BAND, sea=SEA, simulation={"duration": 1000}))
        error = float(sea["mean_power"] / linear["sea_power"]) - 1
        yield Finding(f"{name}: irregular sea", 100 * abs(error), "%", at_most=limit)
    yield Finding(
        f"{name}: median error of the fit",
        100 * float(sea["fit_error"].median()),
        "%",
        note=f"{sea.attrs['memory_states']} states",
    )


def run() -> Iterator[Finding]:
    cylinder = partial(afloat, hulls.cylinder(5, 4, dofs=["Surge", "Heave"]))
    yield from compare(cylinder, {"Float": cylinder}, {})
    bore = {"name": "bore", "at": [0, 0], "air_height": 5, "pto": LINEAR}
    tube = partial(afloat, hulls.tube(3.5, 5, 4, dofs=["Heave"], chamber=[bore]))
    yield from compare(tube, {"Floating chamber": tube}, {})
    variants = {
        "Four orifices": partial(four_chambers, {"kind": "orifice", "area_ratio": 0.01}),
        "Four chambers, incompressible air": partial(four_chambers, LINEAR, air_height=0),
        "Four chambers": partial(four_chambers, LINEAR),
    }
    yield from compare(partial(four_chambers, None), variants, {"Four orifices": 7})
