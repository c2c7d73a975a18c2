"""Design against brute force

A chamber of 6 m by 10 m stands in an endless wall in 10 m of water, with the best linear turbine, in a JONSWAP sea of
2 m and 9 s. Its lip is swept from 1 to 7 m with and without a loss, and with no regard to validity, to show what the
loss does to the choice.

Then a caisson with a Wells turbine, in a breakwater 120 m long and at a site of 36 sea states, has its lip, length,
width and turbine optimised. The reference is the best valid design of a sweep of 5 values of each, 625 in all. The
optimum is also written out as a case of its own and solved from the start, sea and all. So is each end of the ranges
that are said to lose 5 %, where a bound or a limit of validity does not set it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

import bem
from validation import breakwaters
from validation.findings import Finding

OMEGAS = np.linspace(0.35, 1.95, 25)
HEIGHTS = np.linspace(0.75, 3.25, 6)
SITE = {
    "heights": HEIGHTS,
    "periods": np.linspace(6, 11, 6),
    "period": "peak",
    "occurrence": np.outer(1000 * np.exp(-HEIGHTS), np.ones(6)).tolist(),
}
BOUNDS = {"lip_draft": (1.0, 6.0), "length": (4.0, 14.0), "width": (4.0, 9.0), "diameter": (1.0, 2.5)}
WALL = {"extent": (0, 120), "width": 16}


def caisson(wall: dict[str, Any], diameter: float = 1.6, design: Any = None, **sizes: float) -> bem.Case:
    turbine = {"kind": "turbine", "curves": "wells", "diameter": diameter, "speed": 180, "generator_efficiency": 0.9}
    chamber = breakwaters.chambers(30, air_height=7, loss_coefficient=1.5, pto=turbine, **sizes)
    return breakwaters.case(wall, chamber, OMEGAS, amplitude=0.5, site=SITE, design=design)


def lips() -> Iterator[Finding]:
    sweep = {"lip_draft": np.linspace(1, 7, 13), "optimise": False, "valid": False}
    for coefficient in (0, 1.5):
        keys = {"length": 10, "air_height": 7, "pto": {"kind": "optimal_passive"}, "loss_coefficient": coefficient}
        sea = {"height": 2, "peak_period": 9}
        best = bem.design(
            breakwaters.case(breakwaters.ENDLESS, breakwaters.chambers(0, **keys), OMEGAS, sea=sea, design=sweep)
        )
        deep = (best["design_power"].sel(design_lip_draft=6) / best["sea_power"]).item()
        note = f"a lip of 6 m gives {deep:.0%} of its power"
        if best["optimum"].item() in best["bounds"].values:
            note = f"at an end of the sweep; {note}"
        yield Finding(f"Best lip with K = {coefficient:g}", best["optimum"].item(), "m", note=note)


def electricity(sizes: dict[str, float]) -> float:
    case = caisson(WALL, **sizes)
    return bem.respond(bem.solve(case), case)["annual_electricity"].item()


def run() -> Iterator[Finding]:
    yield from lips()
    best = bem.design(caisson(WALL, design=BOUNDS))
    grid = {key: np.linspace(*ends, 5) for key, ends in BOUNDS.items()}
    swept = bem.design(caisson(WALL, design=grid | {"optimise": False}))
    most = best["annual_electricity"].item()
    sizes = dict(zip(BOUNDS, best["optimum"].values.tolist(), strict=True))
    note = ", ".join(f"{key} {size:.3g} m" for key, size in sizes.items())
    yield Finding("Optimum over the sweep's best", most / swept["annual_electricity"].item(), at_least=0.995, note=note)
    yield Finding("Optimum against its case, solved anew", 100 * abs(most / electricity(sizes) - 1), "%", at_most=0.1)
    ranges = best["flat_range"].sel(power_lost=0.05)
    losses = [
        1 - electricity(sizes | {key: end}) / most
        for key in BOUNDS
        for end in ranges.sel(parameter=key).values.tolist()
        if not np.isclose(end, BOUNDS[key]).any() and not at_a_limit(best, key, end)
    ]
    error = 100 * np.abs(np.subtract(losses, 0.05)).max()
    yield Finding(
        "Worst error of the 5 % that a range's end loses", error, "points", at_most=1.5, note=f"{len(losses)} ends"
    )


def at_a_limit(best: Any, key: str, size: float) -> bool:
    profile = best.sel(parameter=key).dropna("profile_step", subset=["profile_value"])
    return bool(np.interp(size, profile["profile_value"], profile["profile_limit_ratio"]) > 0.97)
