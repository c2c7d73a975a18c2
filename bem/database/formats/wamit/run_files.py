"""What the other files of a WAMIT run say about its numeric files, which carry no units."""

import re
import tomllib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import dropwhile
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from bem._io.text import read_text
from bem.arrays import Real
from bem.database.formats.importing.findings import MASSES, FoundBody, extra_modes
from bem.database.formats.importing.run_text import beside, body_name, first_numbers, numbers_after
from bem.errors import InputError
from bem.mesh import read_mesh
from bem.mesh.moments import solid

OUR_MARK = 'written_by = "owcbem"'

_IPEROUT = {1: "period", 2: "omega", 3: "deep_wavenumber", 4: "wavenumber"}
_FLOATING = 0.05
"""The share by which a printed mass/ρ may differ from the volume. Beyond it, the mass is in some other unit."""


@dataclass(frozen=True)
class Run:
    """What is `stated` of a run, as in `Findings`, and its bodies if they are known. Masses are divided by ρ.

    It is `configured` if a file has said which modes there are beyond each body's six.
    """

    stated: Mapping[str, Any] = field(default_factory=dict)
    bodies: tuple[FoundBody, ...] = ()
    program: str = "WAMIT"
    configured: bool = False
    stiffness_without_weight: bool = False


def our_run(path: Path) -> Run | None:
    """The run that `bem export` described beside `path`, if it did."""
    file = beside(path, f"{path.stem}.toml")
    if not (file and OUR_MARK in read_text(file)):
        return None
    try:
        table = tomllib.loads(read_text(file))
        stated: dict[str, Any] = {key: float(table[key]) for key in ("depth", "density", "gravity", "length_scale")}
        bodies = tuple(_our_body(entry, stated["density"]) for entry in table["body"])
        return Run(stated | {"first_column": "period"}, bodies, "WAMIT", True, table["stiffness_without_weight"])
    except (ValueError, KeyError, TypeError, AttributeError, ZeroDivisionError) as error:
        raise InputError(f"{file}: is no longer as owcbem wrote it ({error}). Mend it, or export again.") from error


def _our_body(entry: dict[str, Any], density: float) -> FoundBody:
    count = 6 + len(entry["extra_modes"])
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(MASSES, (count, count)) | {"mass": (), "disp_mass": ()}
    shapes |= dict.fromkeys(("rotation_center", "center_of_mass", "center_of_buoyancy"), (3,))
    statics = {name: np.array(entry[name], dtype=float).reshape(shapes[name]) for name in shapes if name in entry}
    statics |= {name: statics[name] * (1 / density) for name in MASSES if name in statics}
    return FoundBody(str(entry["name"]), tuple(entry["extra_modes"]), statics=statics)


def wamit_run(path: Path, printed: Run | None) -> Run:
    """The run of the output file `path`. What its .out file `printed` is safer than inputs that may have changed."""
    named = _named_files(path)
    statics = beside(path, f"{path.stem}.mmx")
    run = printed or _from_inputs(path, named, with_meshes=not statics)
    if statics:
        run = _with_mmx(run, statics)
    for configuration in filter(None, (beside(path, "config.wam"), beside(path, *named["cfg"]))):
        run = _configured(run, configuration, sets_first_column=printed is None)
    return run


def meaning_of(code: float, meanings: dict[int, str], key: str, path: Path) -> str:
    """What the first column is, by the `code` that a control file gives for `key`."""
    if code not in meanings:
        raise InputError(f"{path}: {key} is {code:g}, not one of {', '.join(map(str, meanings))}.")
    return meanings[int(code)]


def with_printed_statics(body: FoundBody, block: str, path: Path) -> FoundBody:
    """The body with the volume and the centres that a .mmx or .out file prints, which are in its own coordinates."""
    statics = {"disp_mass": np.median(numbers_after(r"Volumes \(.*?\):", block, 3, path))}
    for name, label in (("center_of_buoyancy", "Center of Buoyancy"), ("center_of_mass", "Center of Gravity")):
        point = numbers_after(label + r".*?\):?", block, 3, path)
        if "rotation_center" in body.statics:
            statics[name] = body.statics["rotation_center"] + body.axes @ point
    return replace(body, statics={**body.statics, **statics})


def with_buoyancy(body: FoundBody, mesh: Path | None, origin: Real) -> FoundBody:
    """The body with the displacement, in the file's unit, of a `mesh` whose origin is at `origin`, if it is sound."""
    if mesh is None:
        return body
    try:
        with warnings.catch_warnings(action="ignore"):
            volume = solid(read_mesh(mesh, units="m").translated((0, 0, origin[2])).immersed().corners)
    except InputError:
        return body
    center = body.axes @ volume.center + origin * (1, 1, 0)
    return replace(body, statics={**body.statics, "disp_mass": volume.amount, "center_of_buoyancy": center})


def _lines(path: Path) -> list[str]:
    """The lines of a control file after its title, which may itself be blank."""
    lines = [line for line in read_text(path).split("\n")[1:] if line.strip()]
    return list(dropwhile(lambda line: not first_numbers(line), lines))


def _named_files(path: Path) -> dict[str, list[str]]:
    """Names that the run's inputs may have. Outputs are named after the .frc, and fnames.wam lists the rest."""
    listing = beside(path, "fnames.wam")
    listed = read_text(listing).lower().split() if listing else []
    listed = listed if f"{path.stem.lower()}.frc" in listed else []
    return {
        kind: [*(name for name in listed if name.endswith(f".{kind}")), f"{path.stem}.{kind}"]
        for kind in ("pot", "cfg", "gdf")
    }


def _from_inputs(path: Path, named: dict[str, list[str]], with_meshes: bool) -> Run:
    """What the .pot file says and, `with_meshes`, the .gdf files."""
    stated = {}
    bodies = []
    meshes = [beside(path, *named["gdf"])]
    if potential := beside(path, *named["pot"]):
        stated["depth"], placed = _potential_control(potential)
        meshes = [beside(path, re.split(r"[\\/]", name)[-1]) if name else meshes[0] for name, _ in placed]
        bodies = [placed_body(name, position) for name, position in placed]
    if with_meshes and meshes[0]:
        header = first_numbers(" ".join(_lines(meshes[0])[:1]))
        stated |= dict(zip(("length_scale", "gravity"), header, strict=False))
        pairs = zip(bodies, meshes, strict=False)
        bodies = [with_buoyancy(body, mesh, body.statics["rotation_center"]) for body, mesh in pairs]
    return Run(stated, tuple(bodies))


def placed_body(mesh_file: str, position: list[float]) -> FoundBody:
    """The body of a mesh file at XBODY(1-4)."""
    center = np.array(position[:3])
    return FoundBody(body_name(mesh_file), angle=np.radians(position[3]), statics={"rotation_center": center})


def _potential_control(path: Path) -> tuple[float, list[tuple[str, list[float]]]]:
    """The depth, and each body's mesh file and XBODY."""
    lines = _lines(path)
    rows = [first_numbers(line) for line in lines]
    meshes = [(index, re.match(r"\s*(\S+\.gdf)\b", line, re.I)) for index, line in enumerate(lines)]
    placed = [(mesh[1], [*rows, []][index + 1]) for index, mesh in meshes if mesh]
    first = rows[0] if rows else []
    if not placed:
        # Before version 7, a single body's XBODY followed HBOT on its line.
        first = next((row for row in rows[:3] if len(row) >= 5), [])
        placed = [("", first[1:5])]
    if not first or any(len(position) != 4 or not np.isfinite([first[0], *position]).all() for _, position in placed):
        raise InputError(f"{path}: expected HBOT, and each body's .gdf file followed by XBODY(1-4). Mend it.")
    return first[0] if first[0] > 0 else inf, placed


def _configured(run: Run, path: Path, sets_first_column: bool) -> Run:
    """The run with what a .cfg file says of its extra modes and, unless that is known, of its first column."""
    text = read_text(path)
    stated = {"first_column": "period", **run.stated}
    for code in re.findall(r"^\s*IPEROUT\s*=\s*(\d+)", text, re.I | re.M) if sets_first_column else ():
        stated["first_column"] = meaning_of(float(code), _IPEROUT, "IPEROUT", path)
    counts = re.findall(r"^\s*(NEWMDS|NMODESFSP)\s*(?:\(\s*(\d{1,3})\s*\))?\s*=\s*(\d{1,3})\b", text, re.I | re.M)
    counts = [(key.upper() == "NMODESFSP", int(number or 1), int(count)) for key, number, count in counts if int(count)]
    bodies = list(run.bodies) or [FoundBody("body")] * any(number == 1 for _, number, _ in counts)
    for pressure, number, count in counts:
        if 1 <= number <= len(bodies):
            if (not pressure, number) in [each[:2] for each in counts]:
                raise InputError(f"{path}: a body with both generalised modes and pressure modes cannot be read.")
            bodies[number - 1] = replace(bodies[number - 1], extra_modes=extra_modes(count), pressure_modes=pressure)
    return replace(run, stated=stated, bodies=tuple(bodies), configured=True)


def _with_mmx(run: Run, path: Path) -> Run:
    heading, *blocks = re.split(r"for body N\s*=", read_text(path), flags=re.I)
    stated = {**run.stated, **printed_scales(heading, path)}
    unplaced = [FoundBody(f"body{index + 1}" if blocks[1:] else "body") for index in range(len(blocks))]
    if len(blocks) != len(run.bodies or unplaced):
        raise InputError(
            f"{path}: describes {len(blocks)} bodies, and the run has {len(run.bodies)}. Remove the stale file."
        )
    bodies = []
    for known, block in zip(run.bodies or unplaced, blocks, strict=True):
        body = with_printed_statics(known, block, path)
        # The other form of the file holds masses in the units of a density that it does not state.
        if re.search(r"MASS\(I,J\)/RHO", block, re.I):
            inertia = numbers_after(r"MASS\(I,J\)/RHO", block, 108, path)[2::3].reshape(6, 6)
            if np.isclose(inertia[0, 0], body.statics["disp_mass"], rtol=_FLOATING):
                body = replace(body, statics={**body.statics, "inertia_matrix": inertia, "mass": inertia[0, 0]})
        bodies.append(body)
    return replace(run, stated=stated, bodies=tuple(bodies))


def printed_scales(text: str, path: Path) -> dict[str, float]:
    """Gravity and ULEN, as a .mmx or .out file prints them."""
    labels = {"gravity": "Gravity:", "length_scale": "Length scale:"}
    return {key: float(numbers_after(label, text, 1, path)[0]) for key, label in labels.items()}
