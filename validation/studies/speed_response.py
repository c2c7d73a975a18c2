"""The response of a large plant, beside its database

Twelve chambers with orifices in an endless wall, at 200 frequencies and 36 directions. The time of `bem.respond`,
which iterates the twelve orifices together in each of the 7,200 waves and again for the interaction factor, is set
against that of `bem.solve` in the same run, with the kernels already compiled.
"""

from collections.abc import Iterator
from math import inf
from time import perf_counter

import bem
from validation.findings import Finding


def plant(frequencies: int) -> bem.Case:
    chamber = {"width": 6, "length": 8, "wall_thickness": 0.8, "lip_draft": 3, "air_height": 5}
    chamber["pto"] = {"kind": "orifice", "area_ratio": 0.01}
    return bem.Case(
        water={"depth": 10},
        waves={
            "omegas": {"from": 0.4, "to": 2.0, "count": frequencies},
            "directions": {"from": 92.5, "to": 267.5, "count": 36},
        },
        breakwater={"extent": [-inf, inf], "chamber": [chamber | {"name": f"c{n}", "y": 7 * n} for n in range(12)]},
    )


def run() -> Iterator[Finding]:
    bem.respond(bem.solve(plant(2)), plant(2))
    case, start = plant(200), perf_counter()
    database = bem.solve(case)
    solved = perf_counter()
    bem.respond(database, case)
    solving, responding = solved - start, perf_counter() - solved
    yield Finding("Solving the database", solving, "s")
    yield Finding("The response", responding, "s")
    yield Finding("Response over database", responding / solving, at_most=1)
