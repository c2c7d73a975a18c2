"""Annual electricity, beside its databases

Sixteen chambers in an endless wall in 8 m of water, at 30 frequencies and five levels of a tide, in a climate of 100
cells. Each has a loss at its opening, and a Wells turbine at a fixed speed. The figure is the time of `bem.solve` and
`bem.respond` together over that of `bem.solve`, in one run with the kernels already compiled. The same databases then
serve the plant without its losses, with the best speed for each sea, and with orifices in place of the turbines.
The best speeds miss the target: they are searched for in each sea, which settles the plant about 25 times over.
The solve has `order = 1`, which leaves out the default's error estimate and refinement.
"""

from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np

import bem
from validation import breakwaters
from validation.findings import Finding

TURBINE = {"kind": "turbine", "curves": "wells", "diameter": 1.5, "speed": 150}
GOVERNED = {**TURBINE, "speed": "best", "min_speed": 50, "max_speed": 250}
ORIFICE = {"kind": "orifice", "area_ratio": 0.01}
CLIMATE = {
    "heights": np.linspace(0.5, 5, 10),
    "periods": np.linspace(6, 15, 10),
    "period": "peak",
    "occurrence": np.ones((10, 10)),
}


def plant(pto: dict[str, Any], loss: float, count: int = 16) -> bem.Case:
    shape = {"width": 4.5, "length": 3.1, "wall_thickness": 1.65, "lip_draft": 2.5, "air_height": 7.4}
    chambers = breakwaters.chambers(6.25 * np.arange(count), **shape, pto=pto, loss_coefficient=loss)
    tables: dict[str, Any] = {"site": CLIMATE, "tide": {"levels": [-2, -1, 0, 1, 2]}}
    return breakwaters.case(breakwaters.ENDLESS, chambers, np.linspace(0.25, 2, 30), depth=8, **tables)


def run() -> Iterator[Finding]:
    small = plant(TURBINE, 1.5, 1)
    bem.respond(bem.solve(small), small)
    start = perf_counter()
    database = bem.solve(plant(TURBINE, 1.5))
    solving = perf_counter() - start
    yield Finding("Solving the databases", solving, "s")
    for what, case, most in (
        ("Turbines with losses", plant(TURBINE, 1.5), 1.5),
        ("Turbines without losses", plant(TURBINE, 0), 1.5),
        ("Turbines at their best speeds, with losses", plant(GOVERNED, 1.5), 1.5),
        ("Orifices with losses", plant(ORIFICE, 1.5), None),
    ):
        start = perf_counter()
        bem.respond(database, case)
        responding = perf_counter() - start
        note = f"the response takes {responding:.2g} s"
        yield Finding(f"{what}: the whole over the databases", 1 + responding / solving, "times", most, note=note)
