"""Reading the numeric files of WAMIT, and of HAMS in WAMIT's format."""

import re
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any, get_args

import numpy as np
import xarray as xr
from scipy.linalg import block_diag

from bem._io.numbers import parse_number
from bem._io.text import read_text
from bem.arrays import Array, Boolean, Complex, Integer, Real
from bem.database.formats.imported import imported
from bem.database.formats.wamit.run_files import MASSES, FirstColumn, RunBody, beside, describe_run, extra_modes
from bem.database.formats.wamit.writer import knows_weight, with_weight
from bem.database.modes import in_new_basis, is_rotation
from bem.database.schema import RIGID_DOFS, dof_label, empty_database
from bem.errors import InputError, require_known, warn
from bem.waves import Water

SUFFIXES = (".1", ".2", ".3", ".4", ".hst", ".pot", ".frc", ".cfg", ".mmx", ".out")

_MOST_MODES = 1200
_MOST_VALUES = 10**8
_ASSUMED = {
    "first_column": ("period", "the first column is the period"),
    "length_scale": (1.0, "ULEN is 1 m"),
    "depth": (inf, "the water is deep"),
    "gravity": (Water().gravity, f"gravity is {Water().gravity} m/s²"),
}


@dataclass(frozen=True)
class _Table:
    """A file's rows of numbers, and the line that each is on."""

    path: Path
    rows: Real
    lines: Integer

    def refuse(self, bad: Boolean, fault: str) -> None:
        if bad.any():
            raise InputError(f"{self.path}, line {self.lines[bad.argmax()]}: {fault}")

    def modes(self, column: int) -> Integer:
        """A column of mode numbers, counted from zero."""
        values = self.rows[:, column]
        self.refuse(~np.isin(values, np.arange(1, _MOST_MODES + 1)), f"a mode must be a whole number to {_MOST_MODES}.")
        return values.astype(int) - 1

    def keys(self, column: int) -> tuple[Real, Integer]:
        """The different values in a column, in the file's order, and which of them each row has."""
        self.refuse(~np.isfinite(self.rows[:, column]), f"column {column + 1} must be a finite number.")
        values, first, inverse = np.unique(self.rows[:, column], return_index=True, return_inverse=True)
        order = np.argsort(first)
        return values[order], np.argsort(order)[inverse]

    def gathered(self, index: tuple[Integer, ...], values: Array, shape: tuple[int, ...]) -> Array:
        """`values` at their places in an array of zeros, since WAMIT leaves out what symmetry makes zero."""
        if np.prod(shape, dtype=float) > _MOST_VALUES:
            raise InputError(f"{self.path}: its periods and modes would make more than {_MOST_VALUES:.0e} values.")
        array = np.zeros(shape, dtype=values.dtype)
        array[index] = values
        self.refuse((array[index] != values) & np.isfinite(values), "a later row gives this entry another value.")
        return array


def read_wamit(path: Path, options: dict[str, Any]) -> xr.Dataset:
    """The database of the run that `path` belongs to. `options` are those given to `open_database`."""
    file = path if path.suffix == ".1" else beside(path, f"{path.stem}.1")
    if file is None:
        raise InputError(f"{path}: there is no {path.stem}.1 beside it, with the run's added mass and damping.")
    table, run = _read_table(file, (4, 5), "PER I J A B"), describe_run(file)
    defaults = {"density": Water().density} | {key: value for key, (value, _) in _ASSUMED.items()}
    settings = _checked(defaults | run.settings | options, file)
    unknown = [key for key in _ASSUMED if key not in run.settings | options]
    water, length = Water(settings["depth"], settings["density"], settings["gravity"]), settings["length_scale"]

    first, modes, added_mass, damping = _radiation(table)
    omega = _frequencies(first, settings["first_column"], length, water)
    if _limits_are_swapped(first, added_mass):
        if "first_column" in unknown:
            raise InputError(
                f"{file}: its limit rows show that the first column is not the period. Say what it is with "
                "--first-column (omega, wavenumber or deep_wavenumber), or put the run's ControlFile.in beside it."
            )
        if settings["first_column"] not in ("period", "wavelength"):
            omega = np.where(first > 0, omega, np.where(first < 0, inf, 0))
    bodies = _bodies(run.bodies, modes.max() + 1, file)
    every = [(body, dof) for body in bodies for dof in (*RIGID_DOFS, *body.extra_modes)]
    labels = [dof_label(every[mode][0].name, every[mode][1], len(bodies) > 1) for mode in modes]
    if length != 1 and any(body.extra_modes for body in bodies):
        raise InputError(f"{file}: generalised modes have no known scale unless ULEN is 1. Run it again with ULEN = 1.")

    lever = length ** is_rotation(labels)
    mass, force = water.density * length**3 * np.outer(lever, lever), water.density * water.gravity * length**2 * lever
    rate = np.where(np.isfinite(omega), omega, 0)[:, None, None]
    variables = {"added_mass": mass * added_mass, "radiation_damping": mass * rate * damping}
    headings, forces = _forces(file, first, modes)
    variables |= {name: force * values.conj() for name, values in forces.items()}
    if stiffness := beside(file, f"{file.stem}.hst"):
        variables["hydrostatic_stiffness"] = np.outer(force, lever) * _stiffness(stiffness, modes)
    variables |= _statics(bodies, modes, water.density)

    empty = empty_database(water, np.radians(headings), bodies=[body.name for body in bodies], dofs=labels)
    database = imported(empty, omega, variables, file)
    for body in (body for body in bodies if body.angle):
        database = in_new_basis(database, body.name, block_diag(body.axes.T, body.axes.T), "turn it to global axes")
    _warn_of_assumptions(file, unknown, len(bodies) if not run.bodies else 1)
    return with_weight(database, 1) if run.stiffness_without_weight and knows_weight(database) else database


def _checked(settings: dict[str, Any], path: Path) -> dict[str, Any]:
    require_known("first column", [str(settings["first_column"])], get_args(FirstColumn))
    for key in ("density", "gravity", "length_scale", "depth"):
        if not (1e-9 < settings[key] < 1e9 or (key == "depth" and settings[key] == inf)):
            raise InputError(f"{path}: the {key.replace('_', ' ')} must be a positive number, not {settings[key]}.")
    return settings


def _warn_of_assumptions(path: Path, unknown: list[str], guessed_bodies: int) -> None:
    assumed = [_ASSUMED[key][1] for key in unknown]
    if guessed_bodies > 1:
        assumed.append(f"there are {guessed_bodies} bodies of six modes")
    if assumed:
        flags = ", ".join("--" + key.replace("_", "-") for key in unknown)
        alternative = f", or give `bem export` {flags}" if unknown else ""
        warn(
            f"{path}: assuming that {', that '.join(assumed)}. If not, put the run's {path.stem}.pot, .cfg and "
            f".mmx (from HAMS, ControlFile.in) beside it{alternative}."
        )


def _read_table(path: Path, widths: tuple[int, ...], columns: str) -> _Table:
    """Rows of any of `widths` numbers, after any lines of heading. Short rows end in NaN."""
    text = read_text(path, 2**30)
    rows: list[list[float]] = []
    lines = []
    for line_number, line in enumerate(text.split("\n"), 1):
        words = line.replace(",", " ").split()
        if not words or (not rows and line_number < 20 and not re.fullmatch(r"[-+.\d][-+.\dEeDd]*", words[0])):
            continue
        try:
            row = [parse_number(word) for word in words]
        except ValueError:
            row = []
        if len(row) not in widths or (len(row) < widths[-1] and row[0] > 0):
            raise InputError(f"{path}, line {line_number}: expected the numbers {columns}, not {line.strip()[:70]!r}.")
        rows.append(row + [np.nan] * (widths[-1] - len(row)))
        lines.append(line_number)
    if not rows:
        raise InputError(f"{path}: holds no rows of {columns}. Is it a numeric output file of WAMIT?")
    if re.search(r"E[-+]\d\d[ \t]*\n[^\n]*E[-+]\d\d[^\n]*[ \t][-+.\d]+(E[-+]?\d?)?\Z", text[-400:]):
        raise InputError(f"{path}, line {lines[-1]}: the file ends in the middle of a number. Copy it again.")
    return _Table(path, np.array(rows), np.array(lines))


def _require_whole(table: _Table, block: Integer) -> None:
    """Refuse a file whose last period has fewer rows than every other: it was cut short."""
    counted = table.rows[:, 0] > 0
    counts = np.bincount(block[counted])
    others = np.delete(counts, block[-1]) if counted[-1] else counts[:0]
    if others.any() and counts[block[-1]] < others[others > 0].min():
        table.refuse(block == block[-1], "the last period has fewer rows than the others. Is the file cut short?")


def _radiation(table: _Table) -> tuple[Real, Integer, Real, Real]:
    """The first column's values, the modes that were solved, and added mass and damping as printed."""
    (first, block), force, motion = table.keys(0), table.modes(1), table.modes(2)
    _require_whole(table, block)
    modes = np.intersect1d(force, motion)
    if not modes.size:
        raise InputError(f"{table.path}: no mode has both a force and a motion. Is it the .1 file of a WAMIT run?")
    size = max(force.max(), motion.max()) + 1
    both = (table.gathered((block, force, motion), table.rows[:, k], (len(first), size, size)) for k in (3, 4))
    added_mass, damping = (values[:, modes[:, None], modes] for values in both)
    return first, modes, added_mass, damping


def _frequencies(first: Real, meaning: str, length: float, water: Water) -> Real:
    """ω for each value of the first column. WAMIT marks ω = 0 by a negative value, and ω = ∞ by zero."""
    value = np.where(first > 0, first, 1.0)
    with np.errstate(over="ignore"):
        k = 2 * np.pi / value if meaning == "wavelength" else value / length
        dispersion = np.sqrt(water.gravity * k * (1 if meaning == "deep_wavenumber" else np.tanh(k * water.depth)))
        omega = {"period": 2 * np.pi / value, "omega": value}.get(meaning, dispersion)
    # Most runs ask for round frequencies, which come back as periods in single precision.
    rounded = np.array([float(f"{each:.4g}") for each in omega])
    if np.allclose(rounded[first > 0], omega[first > 0], rtol=1e-5, atol=0) and len(set(rounded)) == len(set(omega)):
        omega = rounded
    return np.where(first > 0, omega, np.where(first < 0, 0, inf))


def _limits_are_swapped(first: Real, added_mass: Real) -> bool:
    """Whether zero marks ω = 0, as HAMS has it beside frequencies. Added mass is always larger there than at ∞."""
    if not ((first < 0).any() and (first == 0).any()):
        return False
    at_negative, at_zero = (np.diagonal(added_mass[rows.argmax()]) for rows in (first < 0, first == 0))
    return bool(at_zero.sum() > at_negative.sum() and (at_zero > at_negative).mean() > 0.5)


def _bodies(known: list[RunBody], count: int, path: Path) -> list[RunBody]:
    """The bodies to which `count` modes belong."""
    if not known:
        number_of_bodies = -(-count // 6)
        return [RunBody(f"body{index + 1}" if count > 6 else "body") for index in range(number_of_bodies)]
    surplus = count - sum(6 + len(body.extra_modes) for body in known)
    if surplus > 0 and len(known) > 1:
        raise InputError(
            f"{path}: has {count} modes, more than its {len(known)} bodies account for. Put the .cfg file that gives "
            "NEWMDS beside it."
        )
    if surplus > 0:
        known[0].extra_modes = extra_modes(count - 6)
    return known


def _forces(path: Path, first: Real, modes: Integer) -> tuple[Real, dict[str, Complex]]:
    """Headings in degrees, and the exciting forces as printed, on the rows of the .1 file."""
    total = beside(path, f"{path.stem}.3", f"{path.stem}.2")
    if total is None:
        warn(f"{path}: there is no {path.stem}.3 beside it, so the database has no wave forces.")
        return np.zeros(0), {}
    headings, excitation = _force(total, first, modes)
    forces = {"excitation_force": excitation}
    if part := beside(path, f"{path.stem}.3fk"):
        own_headings, undisturbed = _force(part, first, modes)
        if not np.array_equal(headings, own_headings):
            raise InputError(f"{part}: its headings differ from those of {total.name}. Remove the stale one.")
        forces |= {"Froude_Krylov_force": undisturbed, "diffraction_force": excitation - undisturbed}
    return headings, forces


def _force(path: Path, first: Real, modes: Integer) -> tuple[Real, Complex]:
    table = _read_table(path, (7,), "PER BETA I modulus phase real imaginary")
    (periods, block), (headings, heading), mode = table.keys(0), table.keys(1), table.modes(2)
    _require_whole(table, block)
    nearest = np.array([abs(first - period).argmin() for period in periods])
    matched = np.isclose(first[nearest], periods, rtol=1e-5, atol=0)
    table.refuse(
        ~matched[block] & (table.rows[:, 0] > 0), "the .1 file does not have this period. Is one stale or cut short?"
    )
    if absent := [value for value in np.delete(first, nearest[matched]) if value > 0]:
        raise InputError(f"{path}: has no rows for {absent[0]:g}, which the .1 file has. Is it stale or cut short?")
    if unforced := np.setdiff1d(modes, mode).tolist():
        raise InputError(
            f"{path}: has no force in mode {unforced[0] + 1}, which the .1 file has. Run it with IDIFF = 1."
        )
    shape = (len(periods), len(headings), mode.max() + 1)
    printed = table.gathered((block, heading, mode), table.rows[:, 5] + 1j * table.rows[:, 6], shape)
    forces = np.zeros((len(first), len(headings), len(modes)), dtype=complex)
    forces[nearest[matched]] = printed[matched][..., modes]
    return headings, forces


def _stiffness(path: Path, modes: Integer) -> Real:
    table = _read_table(path, (3,), "I J C")
    table.refuse(~np.isfinite(table.rows[:, 2]), "the stiffness must be a finite number.")
    force, motion = table.modes(0), table.modes(1)
    size = max(force.max(), motion.max(), modes.max()) + 1
    if force[0] == motion[0] == 0 and min(force.max(), motion[-1]) < modes.max():
        raise InputError(f"{path}: ends before mode {modes.max() + 1}. Is it stale or cut short?")
    return table.gathered((force, motion), table.rows[:, 2], (size, size))[np.ix_(modes, modes)]


def _statics(bodies: list[RunBody], modes: Integer, density: float) -> dict[str, Array]:
    """Whatever is known of every body."""
    statics = {}
    for name in (name for name in bodies[0].statics if all(name in body.statics for body in bodies)):
        values = [body.statics[name] * (density if name in MASSES else 1) for body in bodies]
        if name != "inertia_matrix":
            statics[name] = np.array(values)
        elif all(len(inertia) == 6 + len(body.extra_modes) for inertia, body in zip(values, bodies, strict=True)):
            statics[name] = block_diag(*values)[np.ix_(modes, modes)]
    return statics
