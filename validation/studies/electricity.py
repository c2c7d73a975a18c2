"""Shaft and electric power against a simulation

One chamber of 6 × 8 m in an endless wall, with and without a loss coefficient of 1.5, in JONSWAP seas of peak period
8 s: a small one of 0.75 m, and one of 2.5 m that stalls the Wells rotors at their fixed speed. The rotors are the
built-in Wells and impulse curves, and a `wells` rotor of blade elements with guide vanes. Each runs at a fixed speed,
and under a law of torque with its inertia. The frequency domain averages over a Gaussian pressure at one speed; the
simulation is one seeded record of 400 peak periods, with the air's full equations. The last rows add a rating and a
relief valve in the larger sea, and try a regular wave.

The allowance for the blade elements' leap of flux at stall was added after this study's first run, in which the two
Wells rotors at a fixed speed missed in the larger sea by 9.7 and 8.4 %. Those rows are no independent check of it.

Four rows miss. A valve that bleeds 70 % of the air's power leaves a nearly square pressure, which the averages take as
too round. The impulse turbine's pressure is more peaked than a Gaussian (kurtosis 3.4), so a tight rating takes more.
The limit of speed cuts off the Wells rotor's upward swings: its mean is 175 rad/s, where the mean torques balance at
192. The response warns in all four.
"""

import warnings
from collections.abc import Iterator
from itertools import product
from math import inf
from typing import Any

import numpy as np

import bem
from validation.findings import Finding

CHAMBER = {"name": "c", "y": 0, "width": 6, "length": 8, "wall_thickness": 0.8, "lip_draft": 3, "air_height": 6}
OMEGAS = np.linspace(0.3, 2.25, 40)
ROTORS: dict[str, dict[str, Any]] = {
    "Wells curves": {"kind": "turbine", "curves": "wells", "diameter": 1.8, "speed": 130},
    "Impulse curves": {"kind": "turbine", "curves": "impulse", "diameter": 1.0, "speed": 100},
    "`wells` rotor": {"kind": "wells", "diameter": 1.8, "speed": 130, "solidity": 0.6, "guide_vane_angle": 15},
}
GENERATORS = {
    "Wells curves": {"inertia": 60, "coefficient": 0.01},
    "Impulse curves": {"inertia": 40, "coefficient": 0.035},
    "`wells` rotor": {"inertia": 60, "quadratic": 0.01},
}
RATED = {"generator_efficiency": 0.9, "rated_power": 30e3}


def case(pto: dict[str, Any], loss: float = 0.0, **tables: Any) -> bem.Case:
    wall = {"extent": [-inf, inf], "chamber": [CHAMBER | {"pto": pto, "loss_coefficient": loss}]}
    return bem.Case(**{"water": {"depth": 10}, "waves": {"omegas": OMEGAS}, "breakwater": wall} | tables)


def in_sea(pto: dict[str, Any], loss: float, height: float) -> bem.Case:
    return case(pto, loss, sea={"height": height, "peak_period": 8}, simulation={"duration": 3200, "settling": 300})


def run() -> Iterator[Finding]:
    database = bem.solve(case(ROTORS["Wells curves"]))

    def errors(each: bem.Case) -> list[float]:
        """Of the shaft's power and the electric, in per cent."""
        with warnings.catch_warnings(action="ignore"):
            response = bem.respond(database, each)
            simulation = bem.simulate(database, each)
        if not each.sea:
            response = response.sel(omega=0.8, method="nearest")
        prefix = "sea_" if each.sea else ""
        names = ("shaft_power", "electric_power")
        return [100 * (response[prefix + name].item() / simulation[f"mean_{name}"].item() - 1) for name in names]

    for (name, rotor), controlled in product(ROTORS.items(), (False, True)):
        pto = rotor | ({"generator": GENERATORS[name]} if controlled else {})
        what = f"{name}, {'controlled' if controlled else 'fixed'} speed"
        for height in (0.75, 2.5):
            worst = max(abs(errors(in_sea(pto, loss, height))[0]) for loss in (0, 1.5))
            yield Finding(f"{what}, {height:g} m: error of shaft power", worst, "%", at_most=7)
    for name in ("Wells curves", "Impulse curves"):
        extras = {
            "a rating": {},
            "a rating and a relief valve": {"relief_pressure": 5000},
            "a rating and a control law": {"generator": GENERATORS[name], "max_speed": 200},
        }
        for what, extra in extras.items():
            worst = max(map(abs, errors(in_sea(ROTORS[name] | RATED | extra, 1.5, 2.5))))
            yield Finding(f"{name} with {what}: error of shaft or electric power", worst, "%", at_most=7)
        wave = {"waves": {"omegas": OMEGAS, "amplitude": 0.5}, "simulation": {"omega": 0.8}}
        error = errors(case(ROTORS[name], 1.5, **wave))[0]
        yield Finding(f"{name}, regular wave: error of shaft power", abs(error), "%", at_most=7)
