"""The error estimate, on problems that it was not set on

The dozen problems in `validation/unseen.py`, and the statistics here, were fixed before any was run. They are meant to
be hard: thin walls, resonances, gaps, short waves, and coarse and smoothed files. Twice the estimate fell short on
problems like them, and its rule was changed. A heave plate led to the use of order p - 2, and that whole dozen was
replaced. Then a skirt and a bent duct of no thickness left only 20 % of the default's rows covered, and 78 % at `1e-3`.
That led to the lower power for thin walls that fold, and they were replaced by a collar and another duct, as was a wall
near the seabed, whose grading changed. The other nine had been run by then, and were kept. Two problems were made
cheaper before their errors were known, and two lost a dof whose coefficients are all zero.

Four have exact solutions. The other eight are compared with a run on a file's own facets, unsmoothed, and three orders
above the highest that either setting ended at, up to order 12. That run shares the solver's code, so it cannot show an
error that all orders have in common. Its own estimate is in the note: errors near or below that are uncertain.

A row is one curve at one frequency. The curves are each dof's own added mass, damping and complex excitation, and each
chamber's admittance and flux. A row is covered if `<name>_error` is no less than its true error. The estimate's size is
the median over rows of estimate over true error. Rows whose true error is under a twentieth of the tolerance, as a
share of their curve's peak, are exempt. Since most are, both figures are also given with none exempt.

**The narrow chamber misses `1e-3`**, and its estimate says so. Its admittance changes 1,000 times as fast as the
frequency, and above order 8 its error grows again.
"""

import warnings
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from bem.arrays import Array, Real
from bem.mesh import write_mesh
from bem.mesh.patches.gauss_nodes import MOST_ORDER
from validation.findings import Finding, save_figure
from validation.hulls import MODES, estimates, nodes, own_terms, solved
from validation.unseen import Problem, problems

SETTINGS = {"By default": (0.01, {}), "`tolerance = 1e-3`": (1e-3, {"tolerance": 1e-3})}
"""The tolerance, and the table [mesh] that asks for it."""
EXEMPT = 1 / 20  # of the tolerance
REFERENCE_TOLERANCE = 1e-5  # the least that a case takes, at which no facets of these files are smoothed
ORDERS_ABOVE = 3


def _solved(problem: Problem, mesh: dict[str, Any]) -> xr.Dataset:
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, panels in problem.files.items():
            write_mesh(panels, Path(folder, name))
        bodies = [each | {"mesh": Path(folder, each["mesh"])} if "mesh" in each else each for each in problem.bodies]
        return solved(problem.depth, problem.omegas, body=bodies, mesh=mesh)


def _curves(database: xr.Dataset) -> dict[str, Array]:
    """By the tables' names, which follow the body's if there are several."""
    found = {}
    for label in database["radiating_dof"].values if "added_mass" in database else ():
        body, _, dof = label.rpartition("__")
        mode = MODES[dof]
        names = (f"{body} {each}".strip() for each in (f"A{mode}{mode}", f"B{mode}{mode}", f"F{mode}"))
        found |= zip(names, own_terms(database, label), strict=True)
    if "excitation_flux" in database:
        found["Y"] = database["radiation_admittance"].values.ravel()
        found["qe"] = database["excitation_flux"].values.ravel()
    return found


def _rows(database: xr.Dataset, truth: dict[str, Array]) -> Real:
    """(2, row): the estimate and the true error, as shares of each curve's peak."""
    values = _curves(database)
    errors = _curves(estimates(database))
    return np.hstack([[errors[key], abs(values[key] - true)] / abs(true).max() for key, true in truth.items()])


def _truth(problem: Problem, order: int) -> tuple[dict[str, Array], str]:
    """The reference, and what it is."""
    if problem.exact:
        return problem.exact(), "exact"
    finer = _solved(problem, {"tolerance": REFERENCE_TOLERANCE, "order": min(order + ORDERS_ABOVE, MOST_ORDER)})
    return _curves(finer), f"against order {finer.order}, whose estimate is {100 * finer.estimated_error:.2g} %"


def _statistics(what: str, rows: Real, judged: bool) -> Iterator[Finding]:
    estimate, error = rows
    if not len(error):
        yield Finding(f"{what}: rows", 0)
        return
    ratios = estimate / error
    note = f"{len(error)} rows; the least estimate is {ratios.min():.2g} of its error"
    yield Finding(f"{what}: covered", 100 * np.mean(ratios >= 1), "%", at_least=90 if judged else None, note=note)
    note = f"{100 * np.mean(ratios > 5):.0f} % are over 5, and the worst is {ratios.max():,.0f}"
    yield Finding(f"{what}: estimate over error", np.median(ratios), "×", at_most=5 if judged else None, note=note)


def _plot(rows: dict[str, Real]) -> None:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    span = np.array([1e-5, 3])  # % of peak
    for axes, (label, (estimate, error)) in zip(figure.subplots(1, 2), rows.items(), strict=True):
        axes.loglog(100 * error, 100 * estimate, ".", markersize=4)
        axes.fill_between(span, span, 5 * span, color="0.88", label="1 to 5 times the error")
        axes.axvline(100 * EXEMPT * SETTINGS[label][0], color="0.4", linestyle=":", label="exempt to the left")
        axes.set(xlim=span, ylim=span, title=label.strip("`"))
        axes.set(xlabel="true error (% of peak)", ylabel="estimate (% of peak)")
    figure.axes[0].legend(loc="lower right")
    save_figure(figure, "error_estimate")


def run() -> Iterator[Finding]:
    gathered: dict[str, list[Real]] = {label: [] for label in SETTINGS}
    for name, problem in problems().items():
        databases = {label: _solved(problem, mesh) for label, (_, mesh) in SETTINGS.items()}
        truth, source = _truth(problem, max(each.order for each in databases.values()))
        for label, database in databases.items():
            estimate, error = found = _rows(database, truth)
            gathered[label].append(found)
            note = f"estimate {100 * estimate.max():.2g} %; {np.sum(estimate >= error)} of {len(error)} rows covered; "
            note += f"{nodes(database)}; {source}"
            yield Finding(
                f"{name}. {label}: error", 100 * error.max(), "% of peak", 100 * SETTINGS[label][0], note=note
            )
    rows = {label: np.hstack(each) for label, each in gathered.items()}
    for label, (tolerance, _) in SETTINGS.items():
        counted = rows[label][1] >= EXEMPT * tolerance
        yield from _statistics(f"{label}, rows not exempt", rows[label][:, counted], judged=True)
        yield from _statistics(f"{label}, all rows", rows[label], judged=False)
    _plot(rows)
