"""Speed of a design

One caisson with a loss and a Wells turbine has its lip, length, width and turbine optimised for annual electricity, at
a site of 36 sea states and with 25 frequencies. `bem.design` is timed whole, with the flatness of the optimum. One run
is `bem.solve` and `bem.respond` of the same case. Both are timed in one process, after a run of another caisson, and
each with no chamber's inside kept from before. The ratio is the median of three. Both have `order = 1`, which
leaves out the error estimate. A lower `refinement` speeds the run but not the search, so it raises the ratio.
"""

import time
from collections.abc import Callable, Iterator
from statistics import median

import bem
from validation import breakwaters
from validation.findings import Finding
from validation.studies.design import BOUNDS, WALL, caisson


def seconds(job: Callable[[bem.Case], object], case: bem.Case) -> float:
    start = time.perf_counter()
    job(case)
    return time.perf_counter() - start


def one_run(case: bem.Case) -> None:
    bem.respond(bem.solve(case), case)


def run() -> Iterator[Finding]:
    for name, wall in (("an endless wall", breakwaters.ENDLESS), ("a 120 m breakwater", WALL)):
        one_run(caisson(wall, lip_draft=2.5))
        pairs = []
        for thickness in (0.8, 0.85, 0.9):
            case = caisson(wall, design=BOUNDS, wall_thickness=thickness)
            designing = seconds(bem.design, case)
            pairs.append(
                (designing, seconds(one_run, caisson(wall, wall_thickness=thickness + 0.01, width=6 + thickness / 100)))
            )
        note = f"{median(each for each, _ in pairs):.2g} s beside {median(each for _, each in pairs):.2g} s"
        yield Finding(f"In {name}, over one run", median(a / b for a, b in pairs), "times", at_most=30, note=note)
