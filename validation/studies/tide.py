"""Levels of a tide, against the case redrawn by hand

A breakwater with a plain caisson, a U-OWC and a pair of chambers on one opening is solved with a `[tide]`, and again as
a separate case at each level, with every depth and air height changed by hand. The figures are the worst coefficient
and the worst power at any level.

One conductance for a whole site and its tide is compared with the best of a sweep of 200 fixed ones.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

import bem
from bem.response.merit import merit
from validation.findings import Finding

LEVELS = (-1.5, 0.7, 2.0)
SITE = {"heights": [1, 2], "periods": [7, 10], "period": "peak", "occurrence": [[4, 3], [1, 2]]}
TURBINE = {"kind": "linear", "conductance": 0.003}


def caissons(level: float, pto: dict[str, Any] = TURBINE) -> list[dict[str, Any]]:
    """Three kinds of caisson, as they are drawn for a still surface `level` m up."""
    air = {"air_height": 6 - level, "pto": pto}
    box = {"width": 4, "length": 3, "wall_thickness": 0.5, **air}
    duct = {"length": 1.5, "wall_thickness": 0.4, "mouth_depth": 2 + level}
    rear = {"name": "rear", "length": 2, "wall_thickness": 0.3, "lip_draft": 4 + level, **air}
    floor = {"sill_depth": 5 + level, "floor_depth": [7 + level, 6 + level]}
    return [
        {"name": "plain", "y": 0, "lip_draft": 2 + level, **floor, **box},
        {"name": "u", "y": 6, "lip_draft": 5 + level, "duct": duct, **box},
        {"name": "front", "y": 12, "lip_draft": 2.5 + level, "rear": [rear], **box},
    ]


def wall(chambers: list[dict[str, Any]], level: float = 0.0, **tables: Any) -> bem.Case:
    own = {
        "water": {"depth": 8 + level},
        "waves": {"omegas": np.linspace(0.3, 2.2, 30)},
        "breakwater": {"extent": [-np.inf, np.inf], "chamber": chambers},
    }
    return bem.Case(**own | tables)


def run() -> Iterator[Finding]:
    case = wall(caissons(0), tide={"levels": LEVELS}, site=SITE)
    database = bem.solve(case)
    response = bem.respond(database, case)
    coefficients = []
    powers = []
    for level in LEVELS:
        by_hand = wall(caissons(level), level, site=SITE)
        its_database = bem.solve(by_hand)
        coefficients += [each.percent for each in bem.database.compare(database.sel(tide=level), its_database)]
        ratios = response["site_pto_power"].sel(tide=level) / bem.respond(its_database, by_hand)["site_pto_power"]
        powers.append(100 * float(abs(ratios - 1).max()))
    yield Finding("Coefficients", max(coefficients), "% of peak", at_most=0.1)
    yield Finding("Each turbine's mean power at a site", max(powers), "%", at_most=0.1)

    tables = {"tide": {"levels": LEVELS, "shares": [3, 2, 1]}, "site": SITE}
    sweep = wall(caissons(0)[:1], sweep={"conductance": np.geomspace(5e-4, 2e-2, 200)}, **tables)
    database = bem.solve(sweep)
    best = float(merit(bem.respond(database, sweep)).max())
    matched = wall(caissons(0, {"kind": "optimal_passive"})[:1], tuning={"every": "site"}, **tables)
    error = 100 * abs(float(merit(bem.respond(database, matched))) / best - 1)
    yield Finding("One setting for the whole tide: power against the sweep's best", error, "%", at_most=0.1)
