"""Mean drift against exact solutions

`mean_drift`, from the control surface, is compared with series solutions over every row of their tables: a pile, four
piles near their trapped mode, a truncated cylinder, a thin tube and a thin disc. The cylinder is fixed, heaving,
damped, and free in surge, heave and pitch, with the motions that `bem.respond` finds. A figure is the largest
error in any of its columns, as a share of that column's peak. The far field's total is judged beside it. The pile's
table also splits its force into the two terms of pressure integration, which we do not compute.

The control surface's fineness was chosen with the pile, the piles and the cylinder in view. The tube and the disc were
first run after that.
"""

from collections.abc import Iterator
from math import pi
from typing import Any

import numpy as np
import xarray as xr

import bem
from bem.arrays import Array
from validation.findings import Finding, percent_of_peak
from validation.hulls import cylinder, tube
from validation.references import exact_table

SETTINGS = (
    ("by default", {}, 1.0),
    ("`tolerance = 1e-3`", {"tolerance": 1e-3}, 0.2),
    ("`order = 1`", {"order": 1}, None),
)
"""A label, the table [mesh], and the error allowed, in % of peak."""

MASS = 1025 * pi * 5**2 * 4
FLOAT = cylinder(5, 4, rotation_center=[0, 0, 0], mass=MASS, center_of_mass=[0, 0, -2], inertia=[9 * MASS] * 3)
FREEDOMS: dict[str, tuple[list[str], float]] = {
    "fixed": ([], 0),
    "heaving": (["Heave"], 0),
    "damped": (["Heave"], 1e5),
    "free": (["Surge", "Heave", "Pitch"], 0),
}
"""The cylinder's dofs, and its damper in N s/m."""
PILES = [
    cylinder(6, 15, dofs=[], position=[x, y, 0]) | {"name": str(number)}
    for number, (x, y) in enumerate([(10, 10), (-10, 10), (-10, -10), (10, -10)], start=1)
]
DISC = {"name": "disc", "shape": {"kind": "disc", "radius": 5.0}, "position": [0, 0, -2.5], "dofs": []}

Errors = dict[str, dict[str, float]]
"""In % of peak, for each method and column."""


def _case(depth: float, omegas: Array, bodies: list[dict[str, Any]], directions: Any = (0,), **tables: Any) -> bem.Case:
    waves = {"omegas": omegas.tolist(), "directions": list(directions)}
    return bem.Case(water={"depth": depth}, waves=waves, body=bodies, drift={}, **tables)


def _of_one_body(response: xr.Dataset, table: dict[str, Array], components: dict[str, str]) -> Errors:
    """`components` says what each of some columns is."""
    own = response["mean_drift"].squeeze()
    total = response["total_mean_drift"].squeeze()
    return {
        "control surface": {
            name: percent_of_peak(own.sel(component=each), table[name]) for name, each in components.items()
        },
        "far field": {
            name: percent_of_peak(total.sel(component=each), table[name])
            for name, each in components.items()
            if each == "Surge"
        },
    }


def fixed_body(name: str, depth: float, body: dict[str, Any], mesh: dict[str, Any], rows: Any = slice(None)) -> Errors:
    table = {column: values[rows] for column, values in exact_table(name).items()}
    case = _case(depth, table["omega"], [body], mesh=mesh)
    components = {"Fx": "Surge"} | ({"My": "Pitch"} if "My" in table else {})
    return _of_one_body(bem.respond(bem.solve(case), case), table, components)


def floating_cylinder(mesh: dict[str, Any], rows: Any = slice(None)) -> Errors:
    table = {column: values[rows] for column, values in exact_table("drift_cylinder").items()}
    database = bem.solve(_case(12, table["omega"], [FLOAT | {"dofs": FREEDOMS["free"][0]}], mesh=mesh))
    errors: Errors = {"control surface": {}, "far field": {}}
    for name, (dofs, damping) in FREEDOMS.items():
        ptos = [{"kind": "linear", "dof": "Heave", "damping": damping}] if damping else []
        case = _case(12, table["omega"], [FLOAT | {"dofs": dofs}], mesh=mesh, pto=ptos)
        found = _of_one_body(bem.respond(database, case), table, {f"Fx_{name}": "Surge", f"Fz_{name}": "Heave"})
        errors = {method: own | found[method] for method, own in errors.items()}
    return errors


def four_piles(mesh: dict[str, Any], rows: Any = slice(None)) -> Errors:
    table = {column: values[rows] for column, values in exact_table("pile_array").items()}
    case = _case(15, np.unique(table["omega"]), PILES, np.unique(table["b_deg"]).tolist(), mesh=mesh)
    places = {"omega": ("row", table["omega"]), "wave_direction": ("row", np.radians(table["b_deg"]))}
    response = bem.respond(bem.solve(case), case).sel(xr.Dataset(places), method="nearest")
    errors: Errors = {"control surface": {}, "far field": {}}
    for axis, component in (("x", "Surge"), ("y", "Sway")):
        exact = {pile["name"]: table[f"D{axis}{pile['name']}"] for pile in PILES}
        for name, values in exact.items():
            ours = response["mean_drift"].sel(body=name, component=component)
            errors["control surface"][f"D{axis}{name}"] = percent_of_peak(ours, values)
        total = response["total_mean_drift"].sel(component=component)
        errors["far field"][f"D{axis}"] = percent_of_peak(total, sum(exact.values()))
    return errors


def run() -> Iterator[Finding]:
    for label, mesh, most in SETTINGS:
        problems = {
            "`drift_pile`": fixed_body("drift_pile", 10, cylinder(5, 10, dofs=[], rotation_center=[0, 0, 0]), mesh),
            "`drift_cylinder`": floating_cylinder(mesh),
            "`pile_array`": four_piles(mesh),
            "`thin_tube`": fixed_body("thin_tube", 10, tube(4.5, 4.5, 3, chamber=[]), mesh),
            "`thin_disc`": fixed_body("thin_disc", 12, DISC, mesh),
        }
        for name, errors in problems.items():
            for method, own in errors.items():
                worst = max(own, key=own.__getitem__)
                yield Finding(f"{name}, {label}: {method}", own[worst], "% of peak", most, note=f"in {worst}")
