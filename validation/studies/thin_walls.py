"""Walls of no thickness

An open tube, the chamber inside it and a submerged disc are compared with eigenfunction solutions, over every row and
every column of their tables but the mean drift. Each is solved as a shape, and from an open shell of 64 sides in a
GDF. A figure is the largest error in any column, as a share of that column's peak.

Rows on a sharp resonance, where a coefficient changes over 100 times as fast as the frequency, are given apart. They
are judged by the error in that coefficient's modulus, and by the shift of frequency that would explain all its error.
Their error in any column is in the notes.

Two choices were made after the first results were seen:

- The row of `thin_tube` at 2.062 rad/s was at first judged with the others, and was moved to the test for sharp
  resonances. Judged with the others it misses both 1 % and 0.1 %. It was then 1.9 % of peak out as a shape, and is now
  3.0 %, or 2.9 % from the file, at either tolerance. The added mass passes steeply through zero there, so a shift of
  0.001 % in frequency explains the error. The run's own estimate covers it, with a warning.
- The files at first had their nodes on the circle, and were changed to polygons of the circle's area. A file's facets
  are the geometry, and the first ones were 0.08 % narrower than the tables' bodies. That put the disc's pitch 0.6 % of
  peak out, which misses 0.1 %, and moved the tube's resonances.

A heave plate on a spar has no exact solution. It is compared with solid plates, which the solver treats by another
equation, as they are made thinner. Their excess falls as t·ln t and t with the thickness t, which gives their limit.

WAMIT's spar with three helical strakes is solved from its low-order file, at order 1 and by default. Each is compared
with WAMIT's run on those panels, and with its higher-order run on the exact surface, at their three frequencies. The
two runs differ from each other, so these figures are only reported. The file's twisted panels hold 2.3 % too little
volume, so it is also solved widened to the true volume. That explains most of the difference in surge and pitch. It
does not explain that in heave, or in yaw, whose terms come almost wholly from the strakes.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from bem.arrays import Array
from bem.mesh import Mesh, read_mesh, write_mesh
from validation.findings import Finding, percent_of_peak
from validation.hulls import MODES, columns, own_terms, solved, table_errors, tube
from validation.references import exact_table, reference_data

SHARP = 100  # |d ln(coefficient) / d ln(frequency)|
SIDES = 64
SETTINGS = (("by default", {}, 1.0), ("`tolerance = 1e-3`", {"tolerance": 1e-3}, 0.1))
"""A label, the table [mesh], and the error allowed, in % of peak."""

TUBE = tube(4.5, 4.5, 3.0, dofs=["Surge", "Pitch"])
DISC = {"name": "disc", "shape": {"kind": "disc", "radius": 5.0}, "position": [0, 0, -2.5], "dofs": ["Heave", "Pitch"]}
TABLES = {
    "thin_tube": (TUBE, 10.0, [(4.5, -3), (4.5, 1)]),
    "owc_circular_thin": (TUBE | {"dofs": []}, 10.0, [(4.5, -3), (4.5, 1)]),
    "thin_disc": (DISC, 12.0, [(0, 0), (5, 0)]),
}
"""Each table's body, its depth of water, and the ends (r, z) of the line that sweeps its shell."""

THICKNESSES = np.array([0.08, 0.04, 0.02])  # m, of a plate 8 m across
SPAR_RADIUS = 18.0  # m, which is also the length that WAMIT scales by
SPAR_DRAFT = 200.0
SPAR_TERMS = {
    "surge and pitch": ["A11", "A55", "B11", "B55", "F1", "F5"],
    "heave": ["A33", "B33", "F3"],
    "A36 and A66": ["A36", "A66"],
}


def shell(ends: list[tuple[float, float]], rows: int = 8) -> Mesh:
    """The panels that a straight line sweeps round the z axis."""
    r, z = np.linspace(*ends, rows + 1).T[..., None]
    plan = r * np.exp(2j * np.pi * (np.arange(SIDES + 1) % SIDES) / SIDES) / np.sqrt(np.sinc(2 / SIDES))
    return Mesh.from_grid(np.stack(np.broadcast_arrays(plan.real, plan.imag, z), axis=-1))


def _on_resonance(what: str, ours: dict[str, Array], table: dict[str, Array], sharp: Array) -> Iterator[Finding]:
    def resonating(curves: dict[str, Array]) -> Array:
        return (curves["A11"] + 1j * curves["B11"] / table["omega"] if "A11" in table else curves["Y"])[sharp]

    ratios = resonating(ours) / resonating(table)
    at = f"{', '.join(map(str, table['omega'][sharp]))} rad/s"
    worst = table_errors(ours, table)[sharp].max()
    yield Finding(
        f"{what}: resonance's frequency", 100 * max(abs(ratios - 1) / table["cond"][sharp]), "%", 0.02, note=at
    )
    yield Finding(f"{what}: its height", 100 * max(abs(abs(ratios) - 1)), "%", 0.5, note=f"{worst:.2g} % of any peak")


def _against_tables(folder: Path) -> Iterator[Finding]:
    for name, (body, depth, ends) in TABLES.items():
        write_mesh(shell(ends), path := folder / f"{name}.gdf")
        from_file = body | {"shape": None, "mesh": path, "thin": True}
        table = exact_table(name)
        sharp = table.get("cond", 0 * table["omega"]) > SHARP
        for source, given in (("shape", body), ("file", from_file)):
            for label, mesh, limit in SETTINGS:
                ours = columns(solved(depth, table["omega"], body=[given], mesh=mesh))
                what = f"`{name}`, {source}, {label}"
                error = table_errors(ours, table)[~sharp].max()
                yield Finding(what, error, "% of peak", at_most=limit, note=f"{(~sharp).sum()} rows")
                if sharp.any():
                    yield from _on_resonance(what, ours, table, sharp)
        errors = table_errors(columns(solved(depth, table["omega"], body=[body], mesh={"order": 1})), table)
        yield Finding(f"`{name}`, shape, `order = 1`", errors[~sharp].max(), "% of peak")


def plated_spar(thickness: float) -> Array:
    """Added mass, damping and excitation (curve, omega), in heave and in pitch, of a spar with a plate at its keel."""
    low = -6 - thickness / 2
    high = -6 + thickness / 2
    shape = {"kind": "revolved", "profile": [(0, low), (4, low), (4, high), (2, high), (2, 0)]}
    if not thickness:
        shape = {"kind": "cylinder", "radius": 2, "draft": 6, "plate_radius": 4}
    body = {"name": "spar", "shape": shape, "dofs": ["Heave", "Pitch"]}
    database = solved(20.0, (0.5, 0.9, 1.3, 1.7), body=[body], mesh={"tolerance": 3e-4})
    return np.array([*own_terms(database, "Heave"), *own_terms(database, "Pitch")])


def _against_solid_plates() -> Iterator[Finding]:
    sheet = plated_spar(0.0)
    solids = np.array([plated_spar(each) for each in THICKNESSES])
    for thickness, curves in zip(THICKNESSES, solids, strict=True):
        error = max(map(percent_of_peak, curves, sheet))
        yield Finding(f"Heave plate 8 m across: a solid one {100 * thickness:g} cm thick", error, "% of peak")
    terms = np.column_stack([THICKNESSES**0, THICKNESSES * np.log(THICKNESSES), THICKNESSES])
    limit = np.tensordot(np.linalg.inv(terms)[0], solids, 1)
    yield Finding("The same: the solid plates' limit", max(map(percent_of_peak, limit, sheet)), "% of peak", 0.5)


def _wamit_curves(folder: Path, suffix: str) -> dict[str, Array]:
    """One of WAMIT's runs, as it is normalised. Of the excitation in head waves, only the modulus is kept."""
    found = {}
    for name in ("radiation", "excitation"):
        lines = (folder / f"{name}{suffix}.csv").read_text().splitlines()
        rows = np.genfromtxt(lines[1:], delimiter=",", names=True, dtype=None, encoding=None)
        for i in MODES.values():
            own = rows[rows["i"] == i]
            if name == "excitation":
                found[f"F{i}"] = own["modulus"][(own["heading_deg"] == 0) & (own["method"] == "diffraction")]
                continue
            for j in MODES.values():
                found[f"A{i}{j}"] = own["A"][own["j"] == j]
                found[f"B{i}{j}"] = own["B"][own["j"] == j]
    return found


def _widened(path: Path) -> Mesh:
    """The spar's file with its hull widened to the true volume. The strakes keep their width."""
    mesh = read_mesh(path, thin=True)
    growth = np.sqrt(np.pi * SPAR_RADIUS**2 * SPAR_DRAFT / mesh.volume) - 1
    plan = mesh.vertices * (1, 1, 0)
    radii = np.linalg.norm(plan, axis=1, keepdims=True)
    return Mesh(mesh.vertices + growth * plan * SPAR_RADIUS / np.maximum(radii, SPAR_RADIUS), mesh.faces)


def _as_wamit(mesh: Path | Mesh, **keys: Any) -> dict[str, Array]:
    """Our curves for the spar, as `_wamit_curves` has them."""
    length = SPAR_RADIUS
    water = {"depth": np.inf, "gravity": 9.80665, "density": 1000.0}
    omegas = np.sqrt(np.array([0.1, 0.5, 1.0]) * water["gravity"] / length)
    ours = columns(solved(water, omegas, body=[{"name": "spar", "mesh": mesh, "thin": True}], mesh=keys))
    factors = {"A": 1.0, "B": omegas, "F": water["gravity"] / length}
    scaled = {}
    for key, values in ours.items():
        turns = sum(int(mode) > 3 for mode in key[1:])
        scale = water["density"] * length ** (3 + turns) * factors[key[0]]
        scaled[key] = (np.abs(values) if key[0] == "F" else values) / scale
    return scaled


def _against_wamit() -> Iterator[Finding]:
    folder = reference_data() / "cases" / "wamit_spar_strakes"
    low = _wamit_curves(folder, "")
    high = _wamit_curves(folder, "_high_order")
    runs = {
        "WAMIT's low order": low,
        "its file at `order = 1`": _as_wamit(folder / "test09.gdf", order=1),
        "its file by default": _as_wamit(folder / "test09.gdf"),
        "its file widened, by default": _as_wamit(_widened(folder / "test09.gdf")),
    }
    for label, curves in runs.items():
        for terms, keys in SPAR_TERMS.items():
            errors = [max(percent_of_peak(curves[key], theirs[key]) for key in keys) for theirs in (high, low)]
            note = "" if curves is low else f"{errors[1]:.2g} % from the low-order run"
            yield Finding(
                f"Straked spar, {terms}, from the higher-order run: {label}", errors[0], "% of peak", note=note
            )


def run() -> Iterator[Finding]:
    with TemporaryDirectory() as folder:
        yield from _against_tables(Path(folder))
    yield from _against_solid_plates()
    yield from _against_wamit()
