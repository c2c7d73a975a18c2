"""The error estimate of breakwaters

Each case is solved by default, and the stored `<name>_error` is set beside the true error of every coefficient at every
frequency. No row is left out, however sharp its resonance.

Nine cases have exact tables: four chambers in an endless wall, a row, three sections in a flume, a narrow U-OWC, a
chamber atop a slope, and a round caisson by both methods. The slope is judged against the split at the opening, whose
own error the estimate cannot see. Twelve more are judged against much finer runs. Some are solved with
`tolerance = 1e-3` too.

Earlier runs missed on the spikes of the four chambers and of the box in a flume, on the round caisson's facets, and on
a chamber from a mesh. The estimate was then given an allowance for each, and a wider margin. So the cases marked
"seen" are no longer a fair test. No constant was set on those marked "held out".

A row is covered if its estimate is no less than its true error. The estimate's size is the median of estimate over true
error. Rows whose true error is under a twentieth of the tolerance, as a share of their own curve's peak, are exempt
from both.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import bem
from bem.arrays import Array, Real
from bem.errors import RepairWarning
from bem.mesh import write_mesh
from validation.breakwaters import CENTERS, ENDLESS, case, chambers, drawn_as_mesh
from validation.findings import Finding, save_figure
from validation.references import exact_table
from validation.seabeds import chambers_at, grid, island, surveyed
from validation.studies.breakwater_sections import BERM, U_DUCT
from validation.studies.seabed_exact import CAISSON_DIRECTIONS, rows_of

Table = dict[str, Any]
Judged = tuple[xr.Dataset, dict[str, Array]]
"""A database, and the truth for some of its variables."""

COEFFICIENTS = ("radiation_admittance", "excitation_flux", "added_mass", "radiation_damping", "excitation_force")
OMEGAS = np.linspace(0.5, 1.5, 9)
FINER = {"refinement": 4, "order": 1}
FINER_PATCHES = {"refinement": 1.2, "order": 7}


def _truth(admittance: Any, flux: Any) -> dict[str, Array]:
    return {"radiation_admittance": np.asarray(admittance), "excitation_flux": np.asarray(flux)}


def _several(name: str, outside: Table, plant: list[Table], directions: tuple[int, ...], mesh: Table) -> Judged:
    table = exact_table(name)
    numbers = range(1, len(plant) + 1)
    admittance = [[table[f"Y{i}{j}"] for j in numbers] for i in numbers]
    flux = [[table[f"qe{j}_b{direction}"] for j in numbers] for direction in directions]
    database = bem.solve(case(outside, plant, table["omega"], directions, mesh=mesh))
    return database, _truth(np.moveaxis(admittance, -1, 0), np.moveaxis(flux, -1, 0))


def _round_caisson(method: str, mesh: Table) -> Judged:
    plant = chambers_at(30 * np.exp(1j * np.radians([0, 15, 90])))
    return _several("owc_caisson_box", {"piece": [island(30)], "method": method}, plant, CAISSON_DIRECTIONS, mesh)


def _row(mesh: Table) -> Judged:
    table = rows_of("owc_row", pitch=20, b_deg=150)
    database = bem.solve(case({"repeat": 20}, chambers(0), table["omega"], 150, mesh=mesh))
    return database, _truth(table["Y"], table["qe"])


def _flume(name: str, inside: Table, depth: float, mesh: Table) -> Judged:
    table = exact_table(name)
    flume = case({"repeat": 1}, [{"name": "c", "y": 0, **inside, "width": 1}], table["omega"], depth=depth, mesh=mesh)
    # The table's phase is zero at the back wall.
    phases = np.exp(1j * flume.breakwater.chamber[0].reach * table["k"])
    return bem.solve(flume), _truth(table["Y"], table["qe"] * phases)


def _narrow_duct(mesh: Table) -> Judged:
    table = exact_table("owc_u_duct_in_wall")
    chamber = {"name": "c", "y": 0, "width": 4, **U_DUCT, "length": 3.2, "duct": U_DUCT["duct"] | {"length": 1.6}}
    database = bem.solve(case(ENDLESS, [chamber], table["omega"], 130, mesh=mesh))
    return database, _truth(table["Y"], table["qe_b130"])


def _atop_slope(mesh: Table) -> Judged:
    table = rows_of("owc_slope", toe=120)
    points = grid(np.arange(0, 221, 10), np.arange(-200, 201, 10))
    with surveyed(points, np.interp(points.real, [0, 120], [8, 14])) as seabed:
        database = bem.solve(case({"repeat": 6}, chambers(0), table["omega"], 180, 14, seabed=seabed, mesh=mesh))
    return database, _truth(6 * table["Y_split"], 6 * table["qe_split"])


def _against(finer: Table, outside: Table, plant: list[Table], mesh: Table, **tables: Any) -> Judged:
    def solved(table: Table) -> xr.Dataset:
        return bem.solve(case(outside, plant, OMEGAS, (180, 140), mesh=table, **tables))

    reference = solved(finer)
    return solved(mesh), {name: reference[name].values for name in COEFFICIENTS if name in reference}


def _on_shoal(mesh: Table) -> Judged:
    points = grid(*2 * [np.arange(-120, 121, 4)])
    with surveyed(points, 10 - 3.5 * np.exp(-((abs(points - 15 - 10j) / 40) ** 2))) as seabed:
        wall = {"extent": (-30, 25), "width": 11}
        return _against({"refinement": 2.5, "order": 1}, wall, chambers([-20, 5], width=5), mesh, seabed=seabed)


def _meshed(section: list[tuple[float, float]], width: float, mesh: Table) -> Judged:
    """A chamber with 3-D panels inside, against the same one solved by its section."""
    chamber = {"name": "c", "y": 0, "width": width}
    reference = bem.solve(case(ENDLESS, [chamber | {"section": section}], OMEGAS, mesh=FINER))
    with TemporaryDirectory() as folder:
        write_mesh(drawn_as_mesh(section, width), path := Path(folder, "space.stl"))
        database = bem.solve(case(ENDLESS, [chamber | {"mesh": path}], OMEGAS, mesh=mesh))
    return database, _truth(reference["radiation_admittance"], reference["excitation_flux"])


def _on_berm(mesh: Table) -> Judged:
    section = [(5, -10), (2, -7), (0, -7), (0, 3), (-11, 3), (-11, -10)]
    with TemporaryDirectory() as folder:
        write_mesh(drawn_as_mesh(section, 30), path := Path(folder, "wall.stl"))
        return _against(FINER_PATCHES, {"mesh": path}, chambers(4, length=6, floor_depth=6), mesh)


FLOAT = {"name": "float", "shape": {"kind": "cylinder", "radius": 2.5, "draft": 3}, "dofs": ["Surge", "Heave"]}
THIN = FLOAT | {"shape": {"kind": "tube", "inner_radius": 2, "outer_radius": 2, "draft": 3}, "dofs": ["Surge"]}
BENT = {
    "outline": [[0, -40], [0, 30], [25, 60], [17, 67], [-12, 34], [-12, -40]],
    "reflection": [1, 0.5, 0.5, 0.3, 0.3, 0.5],
}

EXACT: dict[str, Callable[[Table], Judged]] = {
    "Four chambers": partial(_several, "owc_breakwater_4", ENDLESS, chambers(CENTERS["owc_breakwater_4"]), (180, 120)),
    "Row": _row,
    "Box in a flume": partial(_flume, "owc_2d", chambers(0)[0], 10),
    "U-duct in a flume": partial(_flume, "owc_u_duct", U_DUCT, 10),
    "Berm in a flume": partial(_flume, "owc_berm", BERM, 12),
    "Narrow U-OWC": _narrow_duct,
    "Atop a slope": _atop_slope,
    "Round caisson, plan": partial(_round_caisson, "plan"),
    "Round caisson, elements": partial(_round_caisson, "elements"),
}
REFINED: dict[str, Callable[[Table], Judged]] = {
    "Round head": partial(
        _against, FINER, {"extent": (0, 70), "width": 10, "head": "round"}, chambers([9, 30], length=6)
    ),
    "Bent, with armour": partial(_against, FINER, {"piece": [BENT]}, chambers([10, 25], lip_draft=2)),
    "Meshed box": partial(_meshed, [(0, -8), (0, -2.5), (-0.7, -2.5), (-0.7, 3), (-6, 3), (-6, -8)], 5),
}
HELD_OUT: dict[str, Callable[[Table], Judged]] = {
    "Wall on a shoal": _on_shoal,
    "Meshed, with a sloping back": partial(
        _meshed, [(0, -9), (0, -2), (-1, -2), (-1, 3), (-8, 3), (-8, -4), (-5, -9)], 7
    ),
    "Wall from a mesh": _on_berm,
    "Float before a wall": partial(
        _against, FINER_PATCHES, ENDLESS, chambers(0), body=[FLOAT | {"position": (4, 2, 0)}]
    ),
    "Thin tube before a wall": partial(
        _against, FINER_PATCHES, ENDLESS, chambers(0), body=[THIN | {"position": (5, -3, 0)}]
    ),
    "Three slim chambers": partial(
        _against, FINER, ENDLESS, chambers([0, 4.5, 11], width=3.5, length=5, lip_draft=4.5)
    ),
    "Long chambers, thin lips": partial(
        _against, FINER, ENDLESS, chambers([0, 10], width=8, length=16, wall_thickness=0, lip_draft=2)
    ),
    "Sloping floor in a row": partial(_against, FINER, {"repeat": 9}, chambers(0, length=15, floor_depth=(8, 4))),
    "Near a square head": partial(
        _against, FINER, {"extent": (0, 35), "width": 9}, chambers([2.5, 8], width=4, length=5, wall_thickness=2)
    ),
}
TIGHTENED = ("Row", "U-duct in a flume", "Berm in a flume", "Atop a slope", "Three slim chambers", "Near a square head")


def errors_and_estimates(database: xr.Dataset, truths: dict[str, Array]) -> Real:
    """(true or estimated, row), as shares of each curve's peak."""
    parts = []
    for name, truth in truths.items():
        truth = truth.reshape(database[name].shape)
        both = np.array([abs(database[name].values - truth), database[f"{name}_error"].values])
        parts.append((both / abs(truth).max(axis=0)).reshape(2, -1))
    return np.hstack(parts)


def _judged(name: str, rows: Real, of: int) -> Iterator[Finding]:
    errors, estimates = rows
    if len(errors):
        note = f"{len(errors):,} rows of {of:,}"
        yield Finding(f"{name}: rows covered", 100 * np.mean(estimates >= errors), "%", at_least=90, note=note)
        yield Finding(f"{name}: estimate over true error", np.median(estimates / errors), "×", at_most=5)


def run() -> Iterator[Finding]:
    warnings.simplefilter("ignore", bem.AccuracyWarning)  # of the spikes at which the tolerance is missed
    warnings.simplefilter("ignore", RepairWarning)  # of the files' long facets
    figure = Figure(figsize=(6, 5), layout="constrained")
    axes = figure.subplots()
    cases = EXACT | REFINED | HELD_OUT
    groups: list[tuple[str, Iterable[str], Table]] = [
        ("Seen", EXACT | REFINED, {"order": None}),
        ("Held out", HELD_OUT, {"order": None}),
        ("To 0.1 %", TIGHTENED, {"tolerance": 1e-3}),
    ]
    for label, names, mesh in groups:
        judged = []
        count = 0
        for name in names:
            database, truths = cases[name](mesh)
            rows = errors_and_estimates(database, truths)
            judged.append(rows[:, rows[0] >= database.tolerance / 20])
            count += rows.shape[1]
            covered = np.count_nonzero(judged[-1][1] >= judged[-1][0])
            note = f"estimated {100 * rows[1].max():.3g} %; covers {covered} of {judged[-1].shape[1]} rows"
            yield Finding(f"{label}: {name}: worst error", 100 * rows[0].max(), "% of peak", note=note)
        yield from _judged(label, np.hstack(judged), count)
        axes.loglog(*100 * np.hstack(judged), ".", markersize=3, label=label)
    span = np.array(axes.get_xlim())
    axes.fill_between(span, span, 5 * span, color="0.9", zorder=0, label="1 to 5 times the error")
    axes.set(xlabel="True error (% of peak)", ylabel="Estimated error (% of peak)", xlim=span)
    axes.legend()
    save_figure(figure, "breakwater_error")
