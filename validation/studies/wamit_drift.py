"""Mean drift beside WAMIT, on WAMIT's own meshes

These are WAMIT's standard test runs, and the hemisphere that is published with WEC-Sim. Each mesh is solved twice, and
both are set beside WAMIT's run on it. One is as WAMIT had it, with `order = 1` and no lid. Its far field, which is the
same method as WAMIT's momentum, is held to 3 %. The other is our default, which fits curved patches to the file and has
a lid. It is not judged, since it removes errors of the panels that WAMIT's run has. Where WAMIT also solved the true
surface with its higher-order method, the default is shown against that too.

A figure is the largest difference in surge and sway, over all waves, as a share of WAMIT's greatest. The hemisphere is
taken at every fourth frequency up to 4.4 rad/s, short of its first irregular one. WAMIT's pressure integration is no
reference at sharp edges, and is not used.

Two cases miss the 3 %. The rows that explain them were added afterwards.

The shallow cylinder's miss is in its shortest wave, beside an irregular frequency, where neither code is right without
a lid: WAMIT's force is a third too low. Its rows give that force with the lid and without. In the wave of 2 s, near the
heave resonance, the panels themselves leave 8 % in both codes, as WAMIT's higher order shows.

The spar's hull has twisted panels. WAMIT makes each flat, which leaves gaps between them. With thin walls, we keep the
twist even at `order = 1`, so the two codes do not solve the same surface. The rows for the hull without its strakes,
whose panels we do flatten, show what the gaps cost. Neither code has converged on these panels.

WAMIT's two runs of the platform differ from each other by 5 % in the shortest wave. Its low-order control surface is
far from its own higher-order one in heave, so compare that component by the higher order. The hemisphere's heave and
pitch differ because of its top panels' slope, which we carry on to the waterline. With the panels' own slope we come
near WAMIT's low order, and further from our curved patches.
"""

import csv
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

import bem
from bem.arrays import Real
from bem.database.schema import RIGID_DOFS
from bem.mesh import read_mesh
from bem.mesh.sheets import solids_and_sheets
from validation.findings import Finding, percent_of_peak
from validation.references import reference_data

DENSITY = 1000.0
GRAVITY = 9.80665
_AS_WAMIT = {"order": 1, "lid": False}


@dataclass(frozen=True)
class DriftRun:
    """Each body has its keys, and its radii of gyration. `length` is WAMIT's ULEN."""

    title: str
    folder: str
    depth: float
    bodies: list[tuple[dict[str, Any], tuple[float, float, float]]]
    length: float = 1.0
    has_higher_order: bool = False
    omegas: Real | None = None
    higher_order_radii: tuple[float, float, float] | None = None


def _body(mesh: str, at: tuple[float, float, float] = (0, 0, 0), **keys: Any) -> dict[str, Any]:
    return {"name": mesh.partition(".")[0], "mesh": mesh, "position": at, "center_of_mass": at} | keys


SHALLOW = DriftRun(
    "Shallow cylinder", "wamit_shallow_cylinder_drift", inf, [(_body("test01.gdf"), (1, 1, 1))], 1.0, True
)
SPAR = DriftRun(
    "Straked spar",
    "wamit_spar_strakes",
    inf,
    [(_body("test09.gdf", thin=True), (1, 1, 1))],
    18.0,
    True,
    higher_order_radii=(100, 100, 10),
)
RUNS = (
    DriftRun("Cylinder", "wamit_cylinder_drift", 7.14, [(_body("test03.gdf", (0, 0, -0.515)), (0.742, 0.742, 1.0))]),
    DriftRun(
        "Hemisphere",
        "wamit_hemisphere_drift",
        inf,
        [(_body("sphere.GDF"), (0.4, 0.4, 0.4))],
        omegas=np.arange(1, 23) * 0.2,
    ),
    SHALLOW,
    DriftRun(
        "Tension-leg platform",
        "wamit_tlp_drift",
        450.0,
        [(_body("test07.gdf", dofs=["Surge"], mass=53066.4 * DENSITY), (1, 1, 1))],
        43.125,
        True,
    ),
    DriftRun(
        "Cylinder and spheroid",
        "wamit_two_bodies_drift",
        inf,
        [(_body("test05c.gdf", (1.25, 0, 0)), (1, 1, 1)), (_body("test05s.gdf", (-0.5, 0, 0), rotation=90), (1, 1, 1))],
        has_higher_order=True,
    ),
    SPAR,
)


def theirs(run: DriftRun, table: str, method: str) -> tuple[Real, Real, Real]:
    """Frequencies, headings in degrees, and loads (omega, heading, mode) over ρga²L, or ρga²L² for moments."""
    lines = (reference_data() / "cases" / run.folder / table).read_text().splitlines()[1:]
    rows = [row for row in csv.DictReader(lines) if row["method"] == method and int(row["i"]) > 0]
    keys = ("period_s", "heading1_deg", "i", "modulus", "phase_deg")
    alike = [[float(row[key]) for key in keys] for row in rows if row["heading1_deg"] == row["heading2_deg"]]
    period, heading, mode, modulus, phase = np.reshape(alike, (-1, len(keys))).T
    omegas, row = np.unique(2 * np.pi / period, return_inverse=True)
    headings, column = np.unique(heading, return_inverse=True)
    loads = np.zeros((len(omegas), len(headings), 6 * len(run.bodies)))
    loads[row, column, mode.astype(int) - 1] = modulus * np.cos(np.radians(phase))
    kept = slice(None) if run.omegas is None else np.isclose(omegas[:, None], run.omegas, rtol=1e-4).any(axis=1)
    return omegas[kept], headings, loads[kept]


def ours(run: DriftRun, omegas: Real, headings: Real, mesh: dict[str, Any]) -> tuple[Real, Real]:
    """The same loads, by the far field (omega, heading, 6) and on each body (omega, heading, body, 6)."""
    bodies = []
    for keys, radii in run.bodies:
        source = hull = keys["mesh"]
        if isinstance(source, str):
            source = reference_data() / "cases" / run.folder / source
            hull = read_mesh(source, thin=keys.get("thin", False))
        volume = hull.translated((0, 0, keys["position"][2])).volume
        bodies.append(keys | {"mesh": source, "inertia": (DENSITY * volume * np.square(radii)).tolist()})
    case = bem.Case(
        water={"depth": run.depth, "density": DENSITY, "gravity": GRAVITY},
        waves={"omegas": omegas.tolist(), "directions": headings.tolist()},
        mesh=mesh,
        body=bodies,
        drift={},
    )
    with warnings.catch_warnings(action="ignore"):
        response = bem.respond(bem.solve(case), case)
    scale = DENSITY * GRAVITY * run.length ** np.repeat([1, 2], 3)
    return response["total_mean_drift"].values / scale, response["mean_drift"].values / scale


def _compared(run: DriftRun, table: str, mesh: dict[str, Any], label: str, limit: float | None) -> Iterator[Finding]:
    omegas, headings, momentum = theirs(run, table, "momentum")
    total, each = ours(run, omegas, headings, mesh)
    for method, forces, at_most in (("far field", total, limit), ("control surface", each.sum(axis=2), None)):
        error = percent_of_peak(forces[..., :2], momentum[..., :2])
        yield Finding(f"{run.title}, {label}: {method} from WAMIT's momentum", error, "% of peak", at_most=at_most)
    if np.abs(momentum[..., 5]).max() > 1e-3:
        error = 100 * np.abs(total - momentum[..., :6])[..., 5].max() / np.abs(momentum[..., :2]).max()
        yield Finding(f"{run.title}, {label}: yaw from WAMIT's momentum", float(error), "% of peak force × ULEN")
    surface = theirs(run, table, "control_surface")[2]
    if not surface.size:
        return
    surface = surface.reshape(each.shape)
    for index, (keys, _) in enumerate(run.bodies):
        # WAMIT gives each body's loads along its own axes.
        turn = np.radians(keys.get("rotation", 0))
        axes = np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
        surface[:, :, index] = surface[:, :, index] @ np.kron(np.eye(2), axes)
    own = percent_of_peak(surface.sum(axis=2)[..., :2], momentum[..., :2])
    for component in (0, 2, 4):
        # A hemisphere has no moment, and the spheroid next to none, so moments are measured against forces.
        peak = np.abs(surface[..., component if component < 3 else 0]).max()
        error = 100 * np.abs(each - surface)[..., component].max() / peak
        note = f"WAMIT's own two methods differ by {own:.2g} %" * (component == 0)
        what = f"{run.title}, {label}: {RIGID_DOFS[component].lower()} from WAMIT's control surface"
        yield Finding(what, float(error), "% of peak", note=note)


def _irregular_frequency() -> Iterator[Finding]:
    omegas, headings, momentum = theirs(SHALLOW, "drift.csv", "momentum")
    forces = {"WAMIT, with no lid": momentum[-1, 0, 0]}
    for label, mesh in (("same panels", _AS_WAMIT), ("same panels, with a lid", {"order": 1}), ("by default", {})):
        forces[label] = ours(SHALLOW, omegas[-1:], headings, mesh)[0][0, 0, 0]
    for label, force in forces.items():
        yield Finding(f"{SHALLOW.title}, surge in the shortest wave: {label}", float(force), "ρga²L")


def _flattened_hull() -> Iterator[Finding]:
    omegas, headings, momentum = theirs(SPAR, "drift.csv", "momentum")
    keys, radii = SPAR.bodies[0]
    whole = read_mesh(reference_data() / "cases" / SPAR.folder / keys["mesh"], thin=True)
    hull = solids_and_sheets(whole)[0]
    bare = replace(SPAR, bodies=[(keys | {"mesh": hull, "thin": False}, radii)])

    def surge(run: DriftRun, mesh: dict[str, Any]) -> float:
        return float(ours(run, omegas[-1:], headings[:1], mesh)[0][0, 0, 0])

    converged = surge(SPAR, {})
    for label, share in (
        ("WAMIT, on flattened panels", float(momentum[-1, 0, 0]) / converged),
        ("`order = 1`, on twisted panels", surge(SPAR, _AS_WAMIT) / converged),
        ("`order = 1` with no strakes, on flattened panels", surge(bare, _AS_WAMIT) / surge(bare, {})),
    ):
        yield Finding(f"{SPAR.title}, surge in the shortest wave, from our default: {label}", 100 * (share - 1), "%")


def run() -> Iterator[Finding]:
    for each in RUNS:
        yield from _compared(each, "drift.csv", _AS_WAMIT, "same panels", 3)
        yield from _compared(each, "drift.csv", {}, "same file, by default", None)
        if each.has_higher_order:
            own = replace(each, bodies=[(keys, each.higher_order_radii or radii) for keys, radii in each.bodies])
            yield from _compared(own, "drift_high_order.csv", {}, "by default, against the higher order", None)
    yield from _irregular_frequency()
    yield from _flattened_hull()
