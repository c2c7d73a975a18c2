"""What the other files of a WAMIT or HAMS run say about its numeric files, which carry no units."""

import re
import tomllib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import dropwhile
from math import inf
from pathlib import Path
from typing import Any, Literal

import numpy as np

from bem._io.numbers import parse_number
from bem._io.text import read_text
from bem.arrays import Real
from bem.errors import InputError
from bem.mesh import read_mesh
from bem.mesh.moments import solid

FirstColumn = Literal["period", "omega", "deep_wavenumber", "wavenumber", "wavelength"]
OUR_MARK = 'written_by = "owcbem"'
MASSES = ("mass", "disp_mass", "inertia_matrix")

_IPEROUT = {1: "period", 2: "omega", 3: "deep_wavenumber", 4: "wavenumber"}
_HAMS_OUTPUT_TYPES = {1: "deep_wavenumber", 2: "wavenumber", 3: "omega", 4: "period", 5: "wavelength"}
# HAMS has these built in.
_HAMS_DENSITY, _HAMS_GRAVITY = 1025.0, 9.80665


@dataclass
class RunBody:
    """A body's modes, the angle in radians of its axes about z, and its `statics` by their names in the schema.

    Points are global. Masses and inertia are divided by the water's density.
    """

    name: str
    extra_modes: tuple[str, ...] = ()
    angle: float = 0.0
    statics: dict[str, Any] = field(default_factory=dict)

    @property
    def axes(self) -> Real:
        """The rotation from the body's axes to the global ones."""
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])

    def place(self, name: str, point: Real) -> None:
        """Keep a point that is given in the body's own coordinates, if the body's position is known."""
        if "rotation_center" in self.statics:
            self.statics[name] = self.statics["rotation_center"] + self.axes @ point


@dataclass
class Run:
    """The `settings` that were found, named as the options of `open_database`, and the bodies if they were."""

    settings: dict[str, Any] = field(default_factory=dict)
    bodies: list[RunBody] = field(default_factory=list)
    stiffness_without_weight: bool = False


def beside(path: Path, *names: str) -> Path | None:
    """The first of the files `names` in the folder of `path`, in any letter case."""
    files = sorted(each for each in path.parent.iterdir() if each.is_file())
    for name in names:
        if found := [each for each in files if each.name.lower() == name.lower()]:
            return min(found, key=lambda each: each.name != name)
    return None


def describe_run(path: Path) -> Run:
    """What can be learnt about the numeric file `path` from the files around it."""
    ours = beside(path, f"{path.stem}.toml")
    if ours and OUR_MARK in read_text(ours):
        return _our_run(ours)
    hams_input = path.resolve().parent.parent.parent / "Input" / "ControlFile.in"
    control = beside(path, "ControlFile.in") or (hams_input if hams_input.is_file() else None)
    return _hams_run(control) if control and not beside(path, f"{path.stem}.pot") else _wamit_run(path)


def _leading_numbers(line: str) -> list[float]:
    values = []
    for word in line.replace(",", " ").split():
        try:
            values.append(parse_number(word))
        except ValueError:
            break
    return values


def _after(label: str, text: str, count: int, path: Path) -> Real:
    """The `count` numbers that follow `label`, a regular expression."""
    found = re.search(label, text, re.I)
    values = _leading_numbers(text[found.end() : found.end() + 40 * count + 200]) if found else []
    if len(values) < count or not np.isfinite(values[:count]).all():
        words = re.split(r"[^\w ]", label)[0]
        raise InputError(f"{path}: expected {count} number(s) after {words!r}. Mend or remove it.")
    return np.array(values[:count])


def _lines(path: Path) -> list[str]:
    """The lines of a control file after its title, which may itself be blank."""
    lines = [line for line in read_text(path).split("\n")[1:] if line.strip()]
    return list(dropwhile(lambda line: not _leading_numbers(line), lines))


def _first_column(code: float, meanings: dict[int, str], key: str, path: Path) -> str:
    if code not in meanings:
        raise InputError(f"{path}: {key} is {code:g}, not one of {', '.join(map(str, meanings))}.")
    return meanings[int(code)]


def _our_run(path: Path) -> Run:
    try:
        table = tomllib.loads(read_text(path))
        settings = {key: float(table[key]) for key in ("depth", "density", "gravity", "length_scale")}
        run = Run(settings | {"first_column": "period"}, [], table["stiffness_without_weight"])
        for entry in table["body"]:
            body = RunBody(str(entry.pop("name")), tuple(entry.pop("extra_modes")))
            modes = 6 + len(body.extra_modes)
            shapes = dict.fromkeys(("rotation_center", "center_of_mass", "center_of_buoyancy"), (3,))
            for name, shape in (shapes | {"mass": (), "disp_mass": (), "inertia_matrix": (modes, modes)}).items():
                if name in entry:
                    scale = settings["density"] if name in MASSES else 1
                    body.statics[name] = np.array(entry[name], dtype=float).reshape(shape) / scale
            run.bodies.append(body)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: is no longer as owcbem wrote it ({error}). Mend or remove it.") from error
    return run


def _hams_run(control: Path) -> Run:
    text = read_text(control)
    (depth,), (kind,) = _after("Waterdepth", text, 1, control), _after("Output_frequency_type", text, 1, control)
    settings = {
        "depth": depth if depth > 0 else inf,
        "gravity": _HAMS_GRAVITY,
        "length_scale": 1.0,  # HAMS reads a reference length, but does not apply it to these files.
        "first_column": _first_column(kind, _HAMS_OUTPUT_TYPES, "Output_frequency_type", control),
    }
    body = RunBody("body", statics={"rotation_center": _after("Reference_body_center", text, 3, control)})
    if statics := beside(control, "Hydrostatic.in"):
        text = read_text(statics)
        inertia = _after("Body Mass Matrix:?", text, 36, statics).reshape(6, 6) / _HAMS_DENSITY
        if inertia.any():
            center = _after("Center of Gravity:?", text, 3, statics)
            body.statics |= {"inertia_matrix": inertia, "mass": inertia[0, 0], "center_of_mass": center}
    _add_buoyancy(body, beside(control, "HullMesh.pnl"), np.zeros(3))
    return Run(settings, [body])


def _wamit_run(path: Path) -> Run:
    run, named = Run(), _named_files(path)
    meshes: list[Path | None] = [beside(path, *named["gdf"])]
    if potential := beside(path, *named["pot"]):
        run.settings["depth"], placed = _potential_control(potential)
        meshes = [beside(path, re.split(r"[\\/]", name)[-1]) if name else meshes[0] for name, _ in placed]
        run.bodies = list(_bodies(placed))
    # A header that names ULEN is a safer guide than a mesh that may have been replaced since.
    if statics := beside(path, f"{path.stem}.mmx"):
        _read_statics(statics, run)
    elif meshes[0]:
        header = _leading_numbers(" ".join(_lines(meshes[0])[:1]))
        run.settings |= dict(zip(("length_scale", "gravity"), header, strict=False))
        for body, mesh in zip(run.bodies, meshes, strict=False):
            _add_buoyancy(body, mesh, body.statics["rotation_center"])
    for configuration in filter(None, (beside(path, "config.wam"), beside(path, *named["cfg"]))):
        _read_configuration(configuration, run)
    return run


def _named_files(path: Path) -> dict[str, list[str]]:
    """Names that the run's inputs may have. Outputs are named after the .frc, and fnames.wam lists the rest."""
    listing = beside(path, "fnames.wam")
    listed = read_text(listing).lower().split() if listing else []
    listed = listed if f"{path.stem.lower()}.frc" in listed else []
    return {
        kind: [*(name for name in listed if name.endswith(f".{kind}")), f"{path.stem}.{kind}"]
        for kind in ("pot", "cfg", "gdf")
    }


def _potential_control(path: Path) -> tuple[float, list[tuple[str, list[float]]]]:
    """The depth, and each body's mesh file and XBODY."""
    lines = _lines(path)
    rows = [_leading_numbers(line) for line in lines]
    meshes = [(index, re.match(r"\s*(\S+\.gdf)\b", line, re.I)) for index, line in enumerate(lines)]
    placed = [(mesh[1], [*rows, []][index + 1]) for index, mesh in meshes if mesh]
    first = rows[0] if rows else []
    if not placed:
        # Before version 7, a single body's XBODY followed HBOT on its line.
        first = next((row for row in rows[:3] if len(row) >= 5), [])
        placed = [("", first[1:5])]
    if not first or any(len(position) != 4 or not np.isfinite([first[0], *position]).all() for _, position in placed):
        raise InputError(f"{path}: expected HBOT, and each body's .gdf file followed by XBODY(1-4). Mend or remove it.")
    return first[0] if first[0] > 0 else inf, placed


def _bodies(placed: list[tuple[str, list[float]]]) -> Iterator[RunBody]:
    names = [re.sub("_+", "_", re.split(r"[\\/]", mesh)[-1][:-4]) or "body" for mesh, _ in placed]
    for index, (name, (_, position)) in enumerate(zip(names, placed, strict=True)):
        unique = name if names.count(name) == 1 else f"{name}_{index + 1}"
        yield RunBody(unique, angle=np.radians(position[3]), statics={"rotation_center": np.array(position[:3])})


def _read_configuration(path: Path, run: Run) -> None:
    text = read_text(path)
    run.settings.setdefault("first_column", "period")
    for code in re.findall(r"^\s*IPEROUT\s*=\s*(\d+)", text, re.I | re.M):
        run.settings["first_column"] = _first_column(float(code), _IPEROUT, "IPEROUT", path)
    for index, count in re.findall(r"^\s*NEWMDS\s*(?:\(\s*(\d{1,3})\s*\))?\s*=\s*(\d{1,3})\b", text, re.I | re.M):
        if 1 <= int(index or 1) <= len(run.bodies):
            run.bodies[int(index or 1) - 1].extra_modes = extra_modes(int(count))


def extra_modes(count: int) -> tuple[str, ...]:
    """Names for a body's generalised modes."""
    return tuple(f"Mode{7 + index}" for index in range(count))


def _read_statics(path: Path, run: Run) -> None:
    """Read a .mmx file."""
    heading, *blocks = re.split(r"for body N\s*=", read_text(path), flags=re.I)
    run.settings["gravity"] = float(_after("Gravity:", heading, 1, path)[0])
    run.settings["length_scale"] = float(_after("Length scale:", heading, 1, path)[0])
    if not run.bodies:
        run.bodies = [RunBody(f"body{index + 1}" if blocks[1:] else "body") for index in range(len(blocks))]
    if len(blocks) != len(run.bodies):
        raise InputError(
            f"{path}: describes {len(blocks)} bodies, and the .pot file {len(run.bodies)}. Remove the stale one."
        )
    for body, block in zip(run.bodies, blocks, strict=True):
        volume = np.median(_after(r"Volumes \(.*?\):", block, 3, path))
        body.statics["disp_mass"] = volume
        body.place("center_of_buoyancy", _after(r"Center of Buoyancy.*?\):?", block, 3, path))
        body.place("center_of_mass", _after(r"Center of Gravity.*?\):?", block, 3, path))
        # The other form of the file holds masses in the units of a density that it does not state.
        if re.search(r"MASS\(I,J\)/RHO", block, re.I):
            inertia = _after(r"MASS\(I,J\)/RHO", block, 108, path)[2::3].reshape(6, 6)
            if np.isclose(inertia[0, 0], volume, rtol=0.05):
                body.statics |= {"inertia_matrix": inertia, "mass": inertia[0, 0]}


def _add_buoyancy(body: RunBody, path: Path | None, origin: Real) -> None:
    """Take the displacement from a mesh whose origin is at `origin`, if it is a sound panel mesh."""
    if path is None:
        return
    try:
        with warnings.catch_warnings(action="ignore"):
            volume = solid(read_mesh(path, units="m").translated((0, 0, origin[2])).immersed().corners)
    except InputError:
        return
    center = body.axes @ volume.center + origin * (1, 1, 0)
    body.statics |= {"disp_mass": volume.amount, "center_of_buoyancy": center}
