"""U-ducts, sections and rear chambers

A U-OWC given by `duct`, and a chamber behind a berm given by `section`, each filling its flume, against two-dimensional
eigenfunction solutions. Rows on a sharp resonance (`cond` over 10) are left out; the duct's table has none. A U-OWC 4 m
wide in an endless wall radiates little, so its resonance is far sharper. Its table runs through that peak, and every
row is used. The section's panels were chosen with that table in view.

A caisson with a duct, a front chamber and a rear one is then solved in two other ways, and the figure is the worst
single curve. Whole, as a fixed body with two chambers and extrapolated, it shares no code with the matching at the
opening. With 3-D panels inside, at the default refinement, it shows the error of a `mesh` that is not a prism. That
misses its target, since those panels are too coarse to place the resonances between the surfaces. Such a mesh draws a
warning.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

import bem
from bem.breakwater.interior.meshed import MeshedChamber
from bem.case.to_breakwater_model import breakwater_model
from bem.errors import RepairWarning
from bem.mesh import Mesh
from bem.mesh.grading import cosine_spacing
from bem.solver.run.frequencies import executing, sweep
from validation.breakwaters import ENDLESS, case, drawn_as_mesh
from validation.findings import Finding, percent_of_peak
from validation.references import exact_table

U_DUCT: dict[str, Any] = {
    "length": 4,
    "wall_thickness": 0.5,
    "lip_draft": 7,
    "duct": {"length": 2, "wall_thickness": 0.5, "mouth_depth": 2},
}
BERM = {"section": [(0, 0), (0, -7), (-18.8, -7), (-18.8, 3), (-10.8, 3), (-10.8, -3), (-10, -3), (-10, 0)]}

TWIN = {
    "name": "front",
    "y": 0,
    "width": 6,
    "length": 3,
    "wall_thickness": 1,
    "lip_draft": 4,
    "duct": {"length": 2, "wall_thickness": 1, "mouth_depth": 3},
    "rear": [{"name": "back", "length": 3, "wall_thickness": 1, "lip_draft": 2}],
}
TWIN_SECTION = [
    *((0, -3), (0, 2), (-3, 2), (-3, -4), (-4, -4), (-4, 2), (-7, 2), (-7, -2), (-8, -2), (-8, 2)),
    *((-11, 2), (-11, -7), (-1, -7), (-1, -3)),
]
TWIN_DEPTH = 7.0
BLOCK = {"extent": (-5, 5), "width": 13}
OMEGAS = np.linspace(0.5, 1.3, 9)
DIRECTIONS = (180, 130)


def flume_errors(name: str, inside: dict[str, Any], depth: float, **tables: Any) -> tuple[float, float]:
    """The errors of admittance and of excitation flux against a two-dimensional table, in % of peak."""
    table = exact_table(name)
    rows = table["cond"] <= 10
    chamber = {"name": "c", "y": 0, "width": 1, **inside}
    flume = case({"repeat": 1}, [chamber], table["omega"][rows], depth=depth, **tables)
    database = bem.solve(flume)
    # The table's phase is zero at the back wall.
    phases = np.exp(-1j * flume.breakwater.chamber[0].reach * table["k"][rows])
    return (
        percent_of_peak(database["radiation_admittance"].values[:, 0, 0], table["Y"][rows]),
        percent_of_peak(database["excitation_flux"].values[:, 0, 0] * phases, table["qe"][rows]),
    )


def wall_errors() -> tuple[float, float]:
    """The same for a narrow U-OWC in an endless wall, in the worse of two headings."""
    table = exact_table("owc_u_duct_in_wall")
    chamber = {"name": "c", "y": 0, "width": 4, **U_DUCT, "length": 3.2, "duct": U_DUCT["duct"] | {"length": 1.6}}
    database = bem.solve(case(ENDLESS, [chamber], table["omega"], DIRECTIONS))
    fluxes = database["excitation_flux"].values[:, :, 0].T
    return (
        percent_of_peak(database["radiation_admittance"].values[:, 0, 0], table["Y"]),
        max(map(percent_of_peak, fluxes, (table[f"qe_b{direction}"] for direction in DIRECTIONS))),
    )


def worst_curve(ours: xr.Dataset, reference: xr.Dataset) -> float:
    """The largest difference of any admittance or excitation flux, in % of that curve's peak."""
    return max(
        percent_of_peak(ours[name].values[:, i, j], reference[name].values[:, i, j])
        for name in ("radiation_admittance", "excitation_flux")
        for i, j in np.ndindex(ours[name].shape[1:])
    )


def panelled_inside(omegas: ArrayLike, **tables: Any) -> xr.Dataset:
    """The database of `TWIN` with 3-D panels inside, which a case would not use for a prism."""
    twin = case(BLOCK, [TWIN], omegas, DIRECTIONS, TWIN_DEPTH, **tables)
    with warnings.catch_warnings(action="ignore", category=RepairWarning):
        space = MeshedChamber.of(drawn_as_mesh(TWIN_SECTION, 6), 6, None, None, TWIN_DEPTH, "inside")
    shapes = {"front": replace(space, roofs=(None, 0, 1))}
    with executing(None, None) as execution:
        return sweep(replace(breakwater_model(twin), chambers=shapes), twin.waves.frequencies, execution)


def whole_caisson(panels: int, floor: float = TWIN_DEPTH) -> Mesh:
    """The wetted faces of the block that holds `TWIN`, with so many `panels` between each two planes of its walls."""
    planes = [(-13, -11, -8, -7, -4, -3, -1, 0), (-5, -3, 0, 3, 5), sorted({-7, -floor, -4, -3, -2, 0})]
    steps = cosine_spacing(panels)[:-1]
    lines = [np.concatenate([*(a + (b - a) * steps for a, b in pairwise(each)), each[-1:]]) for each in planes]
    x, y, z = np.meshgrid(*((line[1:] + line[:-1]) / 2 for line in lines), indexing="ij")
    walls = ((x > -1) & (z < -3)) | ((abs(x + 3.5) < 0.5) & (z > -4)) | ((abs(x + 7.5) < 0.5) & (z > -2))
    solid = np.pad(walls | (x < -11) | (abs(y) > 3) | (z < -floor), 1).astype(int)
    faces = []
    for axis, unit in enumerate(np.eye(3, dtype=int)):
        first, second = np.roll(unit, 1), np.roll(unit, 2)
        outward = -np.diff(solid, axis=axis)
        for cell in np.argwhere(outward):
            nodes = (cell - 1 + unit + np.array([0 * unit, first, first + second, second]))[:: outward[*cell]]
            faces.append([[line[index] for line, index in zip(lines, node, strict=True)] for node in nodes])
    mesh = Mesh.from_corners(np.array(faces, dtype=float))
    return mesh.select(abs(mesh.centers[:, 2] + TWIN_DEPTH / 2) < 0.4999 * TWIN_DEPTH)


def run() -> Iterator[Finding]:
    for label, name, inside, depth in (("U-duct", "owc_u_duct", U_DUCT, 10), ("Berm", "owc_berm", BERM, 12)):
        for what, error in zip(("admittance", "excitation flux"), flume_errors(name, inside, depth), strict=True):
            yield Finding(f"{label}: {what}", error, "% of peak", at_most=1)
    for what, error in zip(("admittance", "excitation flux"), wall_errors(), strict=True):
        yield Finding(f"U-duct in an endless wall: {what}", error, "% of peak", at_most=1)
    coarse, fine = (max(flume_errors("owc_u_duct", U_DUCT, 10, mesh={"refinement": each})) for each in (1, 2))
    yield Finding("U-duct: order of convergence", np.log2(coarse / fine), at_least=1.5)

    section = bem.solve(case(BLOCK, [TWIN], OMEGAS, DIRECTIONS, TWIN_DEPTH))
    inside = panelled_inside(OMEGAS)
    yield Finding("Duct and two chambers: 3-D panels inside", worst_curve(inside, section), "% of peak", at_most=2)

    chambers = [{"name": "front", "at": (-5.5, 0)}, {"name": "back", "at": (-9.5, 0)}]
    body = {"name": "block", "mesh": whole_caisson(4), "dofs": [], "chamber": chambers}
    waves = {"omegas": OMEGAS, "directions": DIRECTIONS}
    whole = bem.solve(bem.Case(water={"depth": TWIN_DEPTH}, waves=waves, body=[body], mesh={"extrapolate": True}))
    yield Finding("Duct and two chambers: whole, as a body", worst_curve(whole, section), "% of peak", at_most=2)
