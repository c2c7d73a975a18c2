"""Generalised modes beside WAMIT

WAMIT's barge with eight beam modes (TEST16), its bending column (TEST18) and WEC-Sim's barge with four tabulated modes
are solved as shapes, by default. The tabulated modes are straight between their 81 values, as WAMIT had them. That run
kept its irregular frequencies, so it is compared at 15 periods from 4.5 s up.

An entry of added mass, damping or stiffness is judged against the root of its two modes' own peaks, and a force or a
motion against its own peak over the periods. Where WAMIT prints phases to whole degrees, moduli are compared. The
motions have WAMIT's masses and stiffnesses, and `weight = false`, since its runs add no weight to the modes.

The beam barge's damping, excitation and motions miss the target in modes 10 to 14, which hardly make waves at its two
periods: their damping is under 0.5 % of that of mode 7. The figures after those were chosen once the misses were seen,
to find their cause. It is WAMIT's elements, of which there are five along half the barge, for up to two waves of a
mode. WAMIT's two ways to the same force disagree, and its damping is not symmetric. Ours hardly changes with the
tolerance. Capytaine, with 208 and 832 panels on a quarter and extrapolated as the square of their size, comes to our
figures and not to WAMIT's. Its damping is from its forces at every heading, since its own is noisy in such weak modes.
"""

import json
from collections.abc import Iterator
from math import inf, pi
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

import bem
from bem.arrays import Array
from bem.database.checks import diagonal_peaks, per_peak
from bem.database.schema import RIGID_DOFS
from bem.mesh import Mesh
from bem.mesh.deflections.expressions import Expressions
from validation.findings import Finding
from validation.hulls import cylinder, nodes
from validation.references import reference_data
from validation.studies.flexible_modes import bending, modes

ROOTS = (2.365020, 3.926602, 5.497804, 7.068583, 8.639380, 10.210176, 11.780972, 13.351769)
"""Of a free beam's modes, which are even and odd in turn."""
BARGE = {"name": "barge", "shape": {"kind": "box", "length": 80, "width": 10, "draft": 5}, "center_of_mass": [0, 0, 0]}
LIMIT = 2.0  # %


class Run(NamedTuple):
    """Our database, its `motions` (period, dof), and WAMIT's number for each dof, from 0."""

    database: xr.Dataset
    motions: Array
    numbers: Array


def _structure(path: Path, count: int) -> tuple[Array, Array]:
    """The matrices of mass and stiffness in a .frc."""
    rows = [line.split() for line in path.read_text().splitlines()[4:]]
    return tuple(np.array([row for row in rows if len(row) == count], dtype=float).reshape(2, count, count))


def _run(folder: Path, frc: str, body: dict[str, Any], periods: Array, **mesh: Any) -> Run:
    about = json.loads((folder / "case.json").read_text())
    count = len(body["mode"])
    mass, stiffness = (each[6:, 6:] for each in _structure(folder / frc, 6 + count))
    depth = inf if about["water_depth"] == "infinite" else about["water_depth"]
    case = bem.Case(
        water={"depth": depth, "density": 1000.0, "gravity": about["g"]},
        waves={"periods": periods.tolist(), "directions": about["headings_deg"]},
        body=[body | {"mode": [each | {"mass": 0, "weight": False} for each in body["mode"]]}],
        mesh=mesh,
        matrix=[
            {"dofs": [each["name"] for each in body["mode"]]}
            | {"mass": (1000 / about["rho"] * mass).tolist(), "stiffness": (1000 / about["rho"] * stiffness).tolist()}
        ],
    )
    database = bem.solve(case)
    motions = bem.respond(database, case)["motion"].isel(wave_direction=0) / case.waves.amplitude
    numbers = np.array([*map(RIGID_DOFS.index, body["dofs"]), *range(6, 6 + count)])
    at = {"omega": 2 * pi / periods, "method": "nearest"}
    return Run(database.sel(**at), motions.sel(**at).transpose("omega", "dof").values, numbers)


def _filled(rows: Array, periods: Array, numbers: Array) -> Array:
    """(period, dof[, dof]) from rows of a period, one or two modes' numbers, and a value."""
    full = np.zeros((len(periods), *[numbers.max() + 1] * (rows.shape[1] - 2)), dtype=rows.dtype)
    for period, *places, value in rows:
        full[np.isclose(periods, period.real, rtol=1e-4), *(int(each.real) - 1 for each in places)] = value
    return full[:, numbers] if full.ndim == 2 else full[:, numbers][:, :, numbers]


def _error(ours: Array, theirs: Array) -> float:
    """In %, of matrices or of vectors."""
    peaks = diagonal_peaks(theirs) if theirs.ndim == 3 else abs(theirs).max(axis=0)
    misses = abs(ours - theirs)
    return 100 * (per_peak(misses, peaks, peaks) if theirs.ndim == 3 else misses / peaks).max()


def _curves(run: Run) -> dict[str, Array]:
    """As WAMIT scales them."""
    database = run.database
    return {
        "added mass": database["added_mass"].values / 1000,
        "damping": (database["radiation_damping"] / database["omega"]).values / 1000,
        "excitation": database["excitation_force"].values[:, 0].conj() / (1000 * float(database["g"])),
        "motions": run.motions.conj(),
    }


def _pairs(run: Run, radiation: Array, forces: Array, motions: Array) -> dict[str, tuple[Array, Array]]:
    """Our curves and WAMIT's, from its rows. Those of the `forces` and `motions` are real if they are moduli."""
    rows = (radiation[:, :4], np.delete(radiation, 3, axis=1), forces, motions)
    pairs = {}
    for (name, ours), own in zip(_curves(run).items(), rows, strict=True):
        moduli = np.iscomplexobj(ours) and not np.iscomplexobj(own)
        pairs[name] = abs(ours) if moduli else ours, _filled(own, run.database["period"].values, run.numbers)
    return pairs


def _judged(what: str, run: Run, pairs: dict[str, tuple[Array, Array]]) -> Iterator[Finding]:
    for name, pair in pairs.items():
        yield Finding(f"{what}: {name}", _error(*pair), "%", LIMIT, note=nodes(run.database))


def _table(path: Path, columns: tuple[int, ...], without: str = "haskind") -> Array:
    lines = path.read_text().splitlines()[2:]
    return np.loadtxt([line for line in lines if without not in line], delimiter=",", usecols=columns)


def _from_tables(folder: Path, frc: str, suffix: str, body: dict[str, Any]) -> tuple[Run, dict[str, Any]]:
    radiation = _table(folder / f"radiation{suffix}.csv", (0, 1, 2, 3, 4))
    forces = _table(folder / f"excitation{suffix}.csv", (0, 3, 4))
    motions = _table(folder / f"motions{suffix}.csv", (0, 2, 3))
    run = _run(folder, frc, body, np.unique(radiation[:, 0]))
    return run, _pairs(run, radiation, forces, motions)


def _beam_barge(folder: Path) -> Iterator[Finding]:
    keys = {"mass": 4e6, "inertia": [3e7, 2.13333e9, 2.13333e9], "dofs": ["Surge", "Heave", "Pitch"]}
    barge = BARGE | keys | {"mode": beam_modes(80, 8)}
    run, pairs = _from_tables(folder, "test16.frc", "", barge)
    periods = run.database["period"].values
    yield from _judged("Barge with beam modes", run, pairs)
    lower = ([each[:, :6, :6] if each.ndim == 3 else each[:, :6] for each in pair] for pair in pairs.values())
    yield Finding("The worst of those four, without modes 10 to 14", max(_error(*pair) for pair in lower), "%")
    fine = _curves(_run(folder, "test16.frc", barge, periods, tolerance=1e-4))
    change = max(_error(ours, fine[name]) for name, ours in _curves(run).items())
    yield Finding("Our largest change with `tolerance = 1e-4`", change, "%")
    damping = pairs["damping"][1]
    yield Finding("WAMIT's damping against its own transpose", _error(damping.mT, damping), "%")
    haskind = _filled(_table(folder / "excitation.csv", (0, 3, 4), "diffraction"), periods, run.numbers)
    yield Finding("WAMIT's excitation against its own by Haskind", _error(haskind, pairs["excitation"][1]), "%")
    coarse = _by_capytaine(4, periods, float(run.database["g"]))
    for name, values in _by_capytaine(8, periods, float(run.database["g"])).items():
        limit = values + (values - coarse[name]) / 3
        for whose, own in zip(("Our", "WAMIT's"), pairs[name], strict=True):
            of_modes = (np.einsum("wii->wi", own) if own.ndim == 3 else own)[:, 3:]
            yield Finding(f"{whose} {name} in modes 7 to 14, against Capytaine's", _error(of_modes, limit), "%")


def _quarter_barge(count: int) -> Mesh:
    """With `count` panels across and down, and six times as many along. They crowd toward its edges."""

    def face(*axes: ArrayLike) -> Mesh:
        return Mesh.from_grid(np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).squeeze())

    x = 40 * np.sin(np.linspace(0, pi / 2, 6 * count + 1))
    y = 5 * np.sin(np.linspace(0, pi / 2, count + 1))
    z = 2.5 * (np.cos(np.linspace(0, pi, count + 1)) - 1)
    return Mesh.join([face(x, y, [-5]).flipped(), face(x, [5], z), face([40], y, z).flipped()])


def _by_capytaine(count: int, periods: Array, gravity: float) -> dict[str, Array]:
    """(period, mode): each beam mode's own damping, and its force in head seas, as WAMIT scales them."""
    import capytaine

    quarter = _quarter_barge(count)
    mesh = capytaine.Mesh(quarter.vertices, quarter.faces)
    for plane in ("xOz", "yOz"):
        mesh = capytaine.ReflectionSymmetricMesh(mesh, plane=plane)
    shapes = {each["name"]: Expressions(tuple(map(str, each["displacement"]))) for each in beam_modes(80, 8)}
    body = capytaine.FloatingBody(mesh, {name: shape(mesh.faces_centers) for name, shape in shapes.items()})
    problems = xr.Dataset(coords={"period": periods, "wave_direction": np.linspace(0, pi / 2, 7), "g": gravity})
    solved = capytaine.BEMSolver(method="direct").fill_dataset(problems, body, hydrostatics=False, progress_bar=False)
    forces = abs(solved["excitation_force"].sel(period=periods, influenced_dof=list(shapes))) / (solved.rho * gravity)
    # Haskind's relation in deep water, with four quadrants of headings alike.
    damping = (forces**2).integrate("wave_direction") * solved["wavenumber"] / pi
    return {"damping": damping.values, "excitation": forces.isel(wave_direction=0).values}


def beam_modes(length: float, count: int) -> list[dict[str, Any]]:
    """The tables of a free beam's first modes, which are 1 at its bow."""
    fields = {}
    for index, root in enumerate(ROOTS[:count]):
        wave = "sin" if index % 2 else "cos"
        terms = (f"{name}({root} * x / {length / 2}) / {name}({root})" for name in (wave, f"{wave}h"))
        fields[str(7 + index)] = [0, 0, f"({' + '.join(terms)}) / 2"]
    return modes(fields)


def _elastic_barge(folder: Path) -> Iterator[Finding]:
    def read(suffix: str, width: int) -> Array:
        rows = (line.split() for line in (folder / f"barge.{suffix}").read_text().splitlines()[1:])
        return np.array([row for row in rows if len(row) == width], dtype=float)

    def as_complex(rows: Array) -> Array:
        return np.column_stack([rows[:, [0, 2]], rows[:, 5] + 1j * rows[:, 6]])

    places, *shapes = np.loadtxt(folder / "modes.txt").T
    fields = {
        str(number): lambda x, y, z, shape=shape: (0, 0, np.interp(x / 80 + 0.5, places, shape))
        for number, shape in enumerate(shapes, 7)
    }
    keys = {"mass": 4e6, "inertia": [6.666667e7, 2.166667e9, 2.166667e9], "dofs": ["Surge", "Heave", "Pitch"]}
    radiation = read("1", 5)
    periods = np.unique(radiation[radiation[:, 0] >= 4.5, 0])
    run = _run(folder, "barge.frc", BARGE | keys | {"mode": modes(fields)}, periods[:-2:5][:15])
    what = "Barge with tabulated modes"
    yield from _judged(what, run, _pairs(run, radiation, as_complex(read("3", 7)), as_complex(read("4", 7))))
    theirs = 1000 * 9.81 * _filled(np.insert(read("hst", 3), 0, 1, axis=1), np.ones(1), run.numbers)[0]
    ours = run.database["hydrostatic_stiffness"].values
    # Surge has no stiffness of its own, so its column is judged as heave's is.
    peaks = np.diag(theirs)[[1, *range(1, len(theirs))]]
    yield Finding(f"{what}: hydrostatic stiffness", 100 * per_peak(abs(ours - theirs), peaks, peaks).max(), "%", LIMIT)


def run() -> Iterator[Finding]:
    cases = reference_data() / "cases"
    yield from _beam_barge(cases / "wamit_beam_barge")
    column = cylinder(10, 200, dofs=[], mode=bending(200))
    yield from _judged("Column", *_from_tables(cases / "wamit_bending_column", "test18.frc", "_high_order", column))
    yield from _elastic_barge(cases / "wamit_elastic_barge")
