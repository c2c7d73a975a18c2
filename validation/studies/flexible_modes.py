"""Generalised modes

A pile that bends, and a cylinder whose bottom or side alone bulges, are compared with eigenfunction solutions over
every row of their tables. A figure is the largest error in any column, as a share of that column's own peak, so weak
couplings count as much as the rest. The pile is also solved from 41 nodes on its axis, and the cylinder's bottom from
nodes on its shell. Beside each, the largest true error is divided by its estimate, among errors above 0.01 % of peak.

The six rigid motions of a moored barge are given as modes, with no `mass`. Its centre of mass is away from its centre
of rotation, and it weighs less than it displaces. Its coefficients and motions are compared with those of its dofs.

A hinge, a hatch and a mode of twelve waves have no exact solution. Each is compared with a run at `tolerance = 5e-4`,
which has other patches.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

import bem
from bem.arrays import Array
from bem.mesh.deflections.expressions import Expressions
from validation.findings import Finding, percent_of_peak
from validation.hulls import cylinder, estimates, nodes, solved, table_errors
from validation.references import exact_table

BENDING = {
    "7": "q**2",
    "8": "q**2 * (6*q - 5)",
    "9": "q**2 * (28*q**2 - 42*q + 15)",
    "10": "q**2 * (120*q**3 - 252*q**2 + 168*q - 35)",
}
"""Of q, which rises from 0 at the seabed to 1 at the surface."""
BOWL = "where(z < -3.9999, (1 - (x**2 + y**2) / 25)**2, 0)"
BULGE = "-z * (1 + z / 4) / 5"
BULGING = {"7": ["0", "0", BOWL], "8": [f"x * {BULGE}", f"y * {BULGE}", "0"], "9": ["0", "0", f"x / 5 * {BOWL}"]}
NUMBERS = {"Surge": "1", "Heave": "3", "Pitch": "5"}
COEFFICIENTS = ("added_mass", "radiation_damping", "excitation_force")
ROUGH = {
    "a hinge": "abs(x - 3) / 10",
    "a hatch": "where(abs(x - 4.3) < 1.6 and abs(y - 0.7) < 1.2 and z < -1.999, 1, 0)",
    "twelve waves": "sin(2 * pi * x / 2.5)",
}
"""Upward displacements of a barge 30 m by 8 m."""


def modes(fields: dict[str, Any]) -> list[dict[str, Any]]:
    """Their tables."""
    return [{"name": name, "displacement": field} for name, field in fields.items()]


def bending(depth: float) -> list[dict[str, Any]]:
    """The modes of a pile."""
    return modes({name: [text.replace("q", f"(1 + z / {depth})"), "0", "0"] for name, text in BENDING.items()})


def rigid_as_modes(center: tuple[float, float, float]) -> list[dict[str, Any]]:
    """The six rigid motions about a `center`."""
    x, y, z = (f"({axis} - {at})" for axis, at in zip("xyz", center, strict=True))
    fields = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, f"-{z}", y], [z, 0, f"-{x}"], [f"-{y}", x, 0]]
    return modes({f"rigid {number}": field for number, field in enumerate(fields, 1)})


def columns(database: xr.Dataset, between: str) -> dict[str, Array]:
    """A database's curves, by the tables' names, which have something `between` two modes' numbers."""
    names = [NUMBERS.get(dof, dof) for dof in database["radiating_dof"].values]
    found = {f"F{name}": database["excitation_force"].values[:, 0, index] for index, name in enumerate(names)}
    for row, column in np.ndindex(len(names), len(names)):
        pair = f"{names[row]}{between}{names[column]}"
        found[f"A{pair}"] = database["added_mass"].values[:, row, column]
        found[f"B{pair}"] = database["radiation_damping"].values[:, row, column]
    return found


def _against(what: str, database: xr.Dataset, table: dict[str, Array], between: str) -> Iterator[Finding]:
    ours = columns(database, between)
    table = {key: values for key, values in table.items() if key in ours}
    yield Finding(what, table_errors(ours, table).max(), "%", 0.5, note=f"{nodes(database)}, {len(table)} columns")


def _covered(what: str, database: xr.Dataset, table: dict[str, Array], between: str) -> Finding:
    ours = columns(database, between)
    bars = columns(estimates(database), between)
    errors = {key: abs(ours[key] - table[key]) for key in table.keys() & ours.keys()}
    ratios = [(error / bars[key])[error > 1e-4 * abs(table[key]).max()] for key, error in errors.items()]
    return Finding(f"{what}: true error over its estimate", np.concatenate(ratios).max(initial=0.0))


def _from_nodes(folder: Path, fields: dict[str, Any], points: Array, turning: bool) -> list[dict[str, Any]]:
    """The tables of modes that are read from these `points`. Rotations, if they are given, are zero."""
    tables = []
    for name, field in fields.items():
        values = Expressions(tuple(field))(points)
        header = "x,y,z,ux,uy,uz" + ",rx,ry,rz" * turning
        path = folder / f"{name}.csv"
        np.savetxt(path, np.hstack([points, values, 0 * values[:, : 3 * turning]]), "%.9g", ",", header=header)
        tables.append({"name": name, "file": path})
    return tables


def _against_tables(folder: Path) -> Iterator[Finding]:
    table = exact_table("flexible_pile")
    pile = solved(30.0, table["omega"], body=[cylinder(4, 30, dofs=["Surge"], mode=bending(30))])
    yield from _against("`flexible_pile`", pile, table, "_")
    yield _covered("`flexible_pile`", pile, table, "_")
    fields = {each["name"]: each["displacement"] for each in bending(30)}
    beam = _from_nodes(folder, fields, np.outer(np.linspace(-30, 0, 41), [0, 0, 1]), turning=False)
    pile = solved(30.0, table["omega"], body=[cylinder(4, 30, dofs=["Surge"], mode=beam)])
    yield from _against("`flexible_pile`, from a beam's nodes", pile, table, "_")

    table = exact_table("flexible_cylinder")
    float_ = solved(12.0, table["omega"], body=[cylinder(5, 4, dofs=list(NUMBERS), mode=modes(BULGING))])
    yield from _against("`flexible_cylinder`", float_, table, "")
    yield _covered("`flexible_cylinder`", float_, table, "")
    yield _bottom_stiffness("`flexible_cylinder`: hydrostatic stiffness", float_)
    profile = [*((r, -4.0) for r in np.linspace(0.25, 5, 20)), *((5.0, z) for z in np.linspace(-3.75, 0, 16))]
    rings = [(r * np.cos(angle), r * np.sin(angle), z) for r, z in profile for angle in np.arange(48) * np.pi / 24]
    shell = _from_nodes(folder, BULGING, np.array(rings), turning=False)
    float_ = solved(12.0, table["omega"], body=[cylinder(5, 4, dofs=list(NUMBERS), mode=shell)])
    yield from _against("`flexible_cylinder`, from a shell's nodes", float_, table, "")
    yield _bottom_stiffness("Its hydrostatic stiffness", float_)


def _bottom_stiffness(what: str, database: xr.Dataset) -> Finding:
    exact = {("Heave", "7"): 1 / 3, ("7", "Heave"): 1 / 3, ("7", "7"): 1 / 5, ("9", "9"): 1 / 60}
    stiffness = database["hydrostatic_stiffness"] / (1025 * 9.81 * np.pi * 25)
    return Finding(what, max(percent_of_peak(stiffness.loc[pair], value) for pair, value in exact.items()), "%", 0.5)


def moored_barge(flexible: bool, **tables: Any) -> bem.Case:
    """An unbalanced barge, whose six motions may be `flexible` modes."""
    center = (1.0, -0.5, -0.7)
    body = {
        "name": "barge",
        "shape": {"kind": "box", "length": 12, "width": 8, "draft": 2},
        "rotation_center": center,
        "mass": 1.7e5,
        "center_of_mass": [0, 0, -0.4],
        "inertia": [1.1e6, 2.3e6, 2.9e6],
    }
    leg = (1025 * 12 * 8 * 2 - 1.7e5) * 9.81 / 4
    lines = [
        {"name": f"{x} {y}", "body": "barge", "at": [x, y, -2], "anchor": [x, y, -20], "stiffness": 1e5}
        | {"pretension": leg}
        for x in (-5, 5)
        for y in (-3, 3)
    ]
    body |= {"dofs": [], "mode": rigid_as_modes(center)} if flexible else {}
    waves = {"omegas": [0.5, 1.0, 1.6], "directions": [30]}
    return bem.Case(water={"depth": 20}, waves=waves, body=[body], mooring=lines, **tables)


def _rigid_as_flexible() -> Iterator[Finding]:
    cases = [moored_barge(flexible) for flexible in (False, True)]
    databases = map(bem.solve, cases)
    rigid, flexible = (
        own.assign(motion=bem.respond(own, case).motion) for own, case in zip(databases, cases, strict=True)
    )
    error = max(percent_of_peak(flexible[name].values, rigid[name].values) for name in COEFFICIENTS)
    yield Finding("Rigid motions as modes: coefficients", error, "%", 0.01)
    pairs = zip(*(each["motion"].transpose("dof", ...).values for each in (flexible, rigid)), strict=True)
    yield Finding("Rigid motions as modes: motions", max(percent_of_peak(*pair) for pair in pairs), "%", 0.01)


def _rough() -> Iterator[Finding]:
    for what, rise in ROUGH.items():
        shape = {"kind": "box", "length": 30, "width": 8, "draft": 2}
        body = {"name": "barge", "shape": shape, "dofs": [], "mode": modes({"mode": [0, 0, rise]})}
        usual, fine = (solved(20.0, [0.8, 1.6], body=[body], mesh=mesh) for mesh in ({}, {"tolerance": 5e-4}))
        error = max(percent_of_peak(usual[name].values, fine[name].values) for name in COEFFICIENTS)
        note = f"{nodes(usual)}, estimated {100 * usual.estimated_error:.2g} %; against {nodes(fine)}"
        yield Finding(f"A barge with {what}", error, "%", 1.0, note=note)
        ratio = (abs(usual["added_mass"] - fine["added_mass"]) / usual["added_mass_error"]).max()
        yield Finding("Its added mass: that error over its estimate", float(ratio), "", 1.0)


def run() -> Iterator[Finding]:
    with TemporaryDirectory() as folder:
        yield from _against_tables(Path(folder))
    yield from _rigid_as_flexible()
    yield from _rough()
