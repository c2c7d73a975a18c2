"""Mesh files as users bring them

Public meshes from WEC-Sim, HAMS, NEMOH, Capytaine, HydroChrono and the IEA 15 MW turbine are read as they are. A sound
file must give the displaced volume that its index lists. A faulty one must be refused with a message that names its
fault. The meshes of the WAMIT and HAMS reference cases, with their seams and lids, must be accepted once they are in
place, and left as they are.

A barge of twelve CAD triangles, in millimetres and floated by its mass, is then solved, and so is a Capytaine body of
the same size. Both are compared with the built-in box at `tolerance = 0.001`, over five frequencies from 0.4
to 2 rad/s.
"""

import csv
import json
import warnings
from collections.abc import Iterator
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import bem
from bem.errors import RepairWarning
from bem.mesh import check_closed, split_long
from validation.findings import ROOT, Finding, percent_of_peak
from validation.references import reference_data

FAULTS = {
    "volturnus_high_order.gdf": "high-order",
    "hams_cylinder_lid.pnl": "only a lid",
    "rm3_float_half_unflagged.obj": "half of a body",
    "f3of_flaps_holes.obj": "holes",
    "monopile_open_bottom.gdf": "open at its bottom",
}


def _wetted(path: Path, position: Any = (0, 0, 0), depth: float = inf) -> bem.mesh.Mesh:
    hull = bem.read_mesh(path).translated(position).immersed(depth)
    check_closed(hull, depth, path.name)
    return hull


def _files(folder: Path) -> Iterator[Finding]:
    errors, named = [], 0
    for row in csv.DictReader((folder / "index.csv").read_text().splitlines()):
        if row["file"] not in FAULTS:
            volume, listed = _wetted(folder / row["file"]).volume, float(row["wetted_volume_below_z0"])
            errors.append(100 * abs(volume - listed) / (listed or 1.0))
            continue
        try:
            _wetted(folder / row["file"])
        except bem.InputError as error:
            named += FAULTS[row["file"]] in str(error)
    yield Finding(f"Displaced volume, worst of {len(errors)} sound files", max(errors), "%", at_most=0.2)
    yield Finding("Faulty files refused with their fault named", named, at_least=len(FAULTS))
    pile = _wetted(folder / "monopile_open_bottom.gdf", (0, 0, -15), depth=30.0)
    yield Finding(
        "That open monopile on the seabed: volume against WAMIT", 100 * abs(pile.volume / 2344.25 - 1), "%", 0.2
    )


def _cases(folder: Path) -> Iterator[Finding]:
    errors, remeshed = [], 0
    for path in sorted(folder.glob("*/case.json")):
        case = json.loads(path.read_text())
        depth = inf if case["water_depth"] == "infinite" else case["water_depth"]
        for body in (each for each in case["bodies"] if "check" in each):
            hull = _wetted(path.parent / body["mesh"], body["XBODY"][:3], depth)
            errors.append(100 * abs(hull.volume / body["check"]["mesh_volume_xyz"][0] - 1))
            remeshed += len(split_long(hull, 0.01)) != len(hull)
    yield Finding(f"Displaced volume, worst of {len(errors)} reference hulls", max(errors), "%", at_most=0.2)
    yield Finding("Reference hulls remeshed", remeshed, at_most=0)


def _solved(settings: dict[str, Any], **body: Any) -> xr.Dataset:
    body |= {"name": "barge", "rotation_center": (0, 0, 0)}
    waves = {"omegas": np.linspace(0.4, 2.0, 5)}
    return bem.solve(bem.Case(water={"depth": 30}, waves=waves, mesh=settings, body=[body]))


def _curves(database: xr.Dataset) -> Iterator[Any]:
    for dof in (0, 2, 4):
        yield database["added_mass"].values[:, dof, dof]
        yield database["radiation_damping"].values[:, dof, dof]
        yield database["excitation_force"].values[:, 0, dof]


def _barges() -> Iterator[Finding]:
    import capytaine

    reference = _solved({"tolerance": 0.001}, shape={"kind": "box", "length": 20, "width": 8, "draft": 2})
    cad = {"mesh": ROOT / "meshes" / "barge_mm.stl", "units": "mm", "draft": "floating", "mass": 328_000}
    theirs = capytaine.FloatingBody(capytaine.mesh_parallelepiped((20, 8, 4), resolution=(40, 16, 8)))
    for name, database in (
        ("CAD barge", _solved({}, **cad)),
        ("CAD barge at `order = 1`", _solved({"order": 1}, **cad)),
        ("Capytaine body of 1,088 wetted panels", _solved({}, mesh=theirs)),
    ):
        worst = max(map(percent_of_peak, _curves(database), _curves(reference)))
        yield Finding(f"{name}: surge, heave and pitch coefficients against the box", worst, "% of peak")


def run() -> Iterator[Finding]:
    folder = reference_data()
    with warnings.catch_warnings(action="ignore", category=RepairWarning):
        findings = [*_files(folder / "meshes"), *_cases(folder / "cases"), *_barges()]
    yield from findings
