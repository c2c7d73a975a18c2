"""Adaptive frequencies

Each case gives only the two ends of its band, with `adaptive = true`. The error is that of straight lines between the
frequencies solved, as a share of the peak, for the worst of admittance, conductance and excitation flux. Only the
sampling is on trial, so every solve of a case has the same coarse mesh: `order = 1` and `refinement = 0.5`.

The truth is a cubic spline through other solves on the same mesh: 121 even frequencies, with steps halved wherever the
spline fails to foretell a new solve to 0.05 % of the peak. It shares nothing with the adaptive method.

The even grid's count is the least that meets 1 %, found by trying every count in turn, so the even grid keeps any luck
that it has in where its points fall.
"""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

import bem
from bem.arrays import Complex, Real
from validation import breakwaters
from validation.findings import Finding, percent_of_peak, save_figure

TOLERANCE = 0.01
COARSE = {"order": 1, "refinement": 0.5}
Solver = Callable[..., tuple[Real, Complex]]


def _solver(**tables: object) -> Solver:
    def solve(omegas: Real, adaptive: bool = False) -> tuple[Real, Complex]:
        """The frequencies, and (admittance, flux) at each."""
        database = bem.solve(bem.Case(waves={"omegas": omegas, "adaptive": adaptive}, water={"depth": 10}, **tables))
        columns = [database[name].values[:, 0, 0] for name in ("radiation_admittance", "excitation_flux")]
        return database["omega"].values, np.stack(columns, axis=1)

    return solve


def _tube(inner: float, outer: float, draft: float) -> Solver:
    shape = {"kind": "tube", "inner_radius": inner, "outer_radius": outer, "draft": draft}
    body = {"name": "tube", "shape": shape, "dofs": [], "chamber": [{"name": "tube", "at": (0, 0)}]}
    return _solver(body=[body], mesh=COARSE)


CASES = {
    "Wide tube": (_tube(4.5, 5, 3), (0.45, 2.1)),
    "Slender tube": (_tube(1.5, 2, 5), (0.45, 2.1)),
    "Chamber in a wall, with sloshing": (
        _solver(breakwater={**breakwaters.ENDLESS, "chamber": breakwaters.chambers(0)}, mesh=COARSE),
        (0.45, 2.1),
    ),
}


def _truth(solve: Solver, band: tuple[float, float]) -> Callable[[Real], Complex]:
    """Splines through solved points, each step halved until the spline foretells its middle to a 20th of 1 %."""
    omegas, values = solve(np.linspace(*band, 61))
    doubtful = np.ones(len(omegas) - 1, dtype=bool)
    while doubtful.any():
        # The highest frequency decides the mesh.
        middles, found = (each[:-1] for each in solve([*((omegas[:-1] + omegas[1:]) / 2)[doubtful], band[1]]))
        misses = abs(CubicSpline(omegas, values)(middles) - found) / abs(np.vstack([values, found])).max(axis=0)
        missed = middles[misses.max(axis=1) > TOLERANCE / 20]
        order = np.argsort(np.append(omegas, middles))
        omegas, values = np.append(omegas, middles)[order], np.vstack([values, found])[order]
        doubtful = np.isin(omegas[:-1], missed) | np.isin(omegas[1:], missed)
    return CubicSpline(omegas, values)


def _error(omegas: Real, values: Complex, dense: Real, truth: Complex) -> float:
    admittance, flux = (np.interp(dense, omegas, column) for column in values.T)
    pairs = ((admittance, truth[:, 0]), (admittance.real, truth[:, 0].real), (flux, truth[:, 1]))
    return max(percent_of_peak(*pair) for pair in pairs)


def run() -> Iterator[Finding]:
    figure = Figure(figsize=(7, 7), layout="constrained")
    for axes, (name, (solve, band)) in zip(figure.subplots(len(CASES)), CASES.items(), strict=True):
        omegas, values = solve(band, adaptive=True)
        spline = _truth(solve, band)
        dense = np.interp(np.arange(0, len(spline.x) - 1, 1 / 32), np.arange(len(spline.x)), spline.x)
        truth = spline(dense)
        grids = (np.linspace(*band, size) for size in count(2))
        even = len(next(grid for grid in grids if _error(grid, spline(grid), dense, truth) <= 100 * TOLERANCE))
        yield Finding(f"{name}: error", _error(omegas, values, dense, truth), "% of peak", at_most=100 * TOLERANCE)
        note = f"{len(omegas)} against {even}"
        yield Finding(f"{name}: solves, over those of an even grid", len(omegas) / even, at_most=1 / 3, note=note)
        axes.plot(dense, abs(truth[:, 0]), color="0.6")
        axes.plot(omegas, abs(values[:, 0]), ".")
        axes.set(title=f"{name}: {note}", xlabel="ω (rad/s)", ylabel="|Admittance| (m³/s/Pa)")
    save_figure(figure, "adaptive_frequencies")
