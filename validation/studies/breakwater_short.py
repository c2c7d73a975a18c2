"""Two chambers in a short breakwater, by each method

A block 40 m long and 12 m wide, with one chamber 4 m from a corner, in waves toward 180°, 135° and 225°. The table
comes from a finely graded panel solution, extrapolated, and is itself uncertain by 0.2 % of peak. The figure is the
worst single curve of admittance or excitation flux. All is at `order = 1`, but for the rows marked "by default": there
the walls of "mesh" are on patches.

The closed block's first three irregular frequencies are then crossed in fine steps. A spike would show as a departure
of the excitation flux from a low polynomial through the band.
"""

from collections.abc import Iterator
from math import hypot, pi, sqrt, tanh

import numpy as np

import bem
from validation.breakwaters import SHORT, case, chambers, table_errors
from validation.findings import Finding, percent_of_peak


def spike(method: str, half_waves: int, steps: int = 9) -> float:
    """The departure from a smooth curve, in % of peak, across a resonance of the closed block's inside."""
    k = hypot(pi / 12, half_waves * pi / 40)
    offsets = np.linspace(-1, 1, steps) ** 3
    omegas = sqrt(9.81 * k * tanh(10 * k)) * (1 + 0.01 * offsets)
    flux = bem.solve(case(SHORT | {"method": method}, chambers([7, 14]), omegas, 135))["excitation_flux"].values[:, 0]
    powers = np.vander(offsets, 4)
    return percent_of_peak(powers @ np.linalg.lstsq(powers, flux)[0], flux)


def run() -> Iterator[Finding]:
    for method in ("plan", "mesh", "panels"):
        error = max(table_errors("owc_finite_breakwater", SHORT | {"method": method}))
        yield Finding(f'Method "{method}"', error, "% of peak", at_most=2)
    for method in ("plan", "mesh"):
        error = max(table_errors("owc_finite_breakwater", SHORT | {"method": method}, mesh={"order": None}))
        yield Finding(f'Method "{method}", by default', error, "% of peak", at_most=2)
    for method in ("plan", "mesh"):
        error = max(spike(method, half_waves) for half_waves in (1, 2, 3))
        yield Finding(f'Method "{method}": largest spike at an irregular frequency', error, "% of peak", at_most=0.1)
