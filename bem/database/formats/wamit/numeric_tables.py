"""The rows of WAMIT's numeric files, and the arrays that they make."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import SupportsFloat

import numpy as np

from bem._io.numbers import parse_number
from bem._io.text import read_text
from bem.arrays import Array, Boolean, Complex, Integer, Real
from bem.errors import InputError

_MOST_MODES = 1200
_MOST_VALUES = 10**8


@dataclass(frozen=True)
class NumericTable:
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


def printed_real(value: SupportsFloat) -> str:
    """Fortran's ES14.6, which has room for two digits of exponent."""
    return f"{float(value) if abs(float(value)) >= 1e-99 else 0.0:14.6E}"


def printed_complex(value: complex) -> str:
    """The four columns of an amplitude: modulus, phase in degrees, real part and imaginary part."""
    return "".join(map(printed_real, (abs(value), np.angle(value, deg=True), value.real, value.imag)))


def read_table(path: Path, widths: tuple[int, ...], columns: str) -> NumericTable:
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
    return NumericTable(path, np.array(rows), np.array(lines))


def _require_whole(table: NumericTable, block: Integer) -> None:
    """Refuse a file whose last period has fewer rows than every other: it was cut short."""
    counted = table.rows[:, 0] > 0
    counts = np.bincount(block[counted])
    others = np.delete(counts, block[-1]) if counted[-1] else counts[:0]
    if others.any() and counts[block[-1]] < others[others > 0].min():
        table.refuse(block == block[-1], "the last period has fewer rows than the others. Is the file cut short?")


def radiation_of(table: NumericTable) -> tuple[Real, Integer, Real, Real]:
    """The first column's values, the modes that were solved, and added mass and damping as printed."""
    first, block = table.keys(0)
    force = table.modes(1)
    motion = table.modes(2)
    _require_whole(table, block)
    modes = np.intersect1d(force, motion)
    if not modes.size:
        raise InputError(f"{table.path}: no mode has both a force and a motion. Is it the .1 file of a WAMIT run?")
    size = max(force.max(), motion.max()) + 1
    both = (table.gathered((block, force, motion), table.rows[:, k], (len(first), size, size)) for k in (3, 4))
    added_mass, damping = (values[:, modes[:, None], modes] for values in both)
    return first, modes, added_mass, damping


def force_of(table: NumericTable, first: Real, modes: Integer) -> tuple[Real, Complex]:
    """Headings in degrees, and the exciting force as printed, at the values `first` of the first column."""
    path = table.path
    periods, block = table.keys(0)
    headings, heading = table.keys(1)
    mode = table.modes(2)
    _require_whole(table, block)
    nearest = np.array([abs(first - period).argmin() for period in periods])
    matched = np.isclose(first[nearest], periods, rtol=1e-5, atol=0)
    table.refuse(
        ~matched[block] & (table.rows[:, 0] > 0), "the .1 file does not have this period. Is one stale or cut short?"
    )
    if absent := [value for value in np.delete(first, nearest[matched]) if value > 0]:
        raise InputError(
            f"{path}: has no forces for {absent[0]:g}, which the added mass has. Is it stale or cut short?"
        )
    if unforced := np.setdiff1d(modes, mode).tolist():
        raise InputError(
            f"{path}: has no force in mode {unforced[0] + 1}, which has added mass. Is it cut short? If not, run it "
            "with IDIFF = 1."
        )
    shape = (len(periods), len(headings), mode.max() + 1)
    printed = table.gathered((block, heading, mode), table.rows[:, 5] + 1j * table.rows[:, 6], shape)
    forces = np.zeros((len(first), len(headings), len(modes)), dtype=complex)
    forces[nearest[matched]] = printed[matched][..., modes]
    return headings, forces


def read_stiffness(path: Path, modes: Integer) -> Real:
    """The matrix in a .hst file, as printed."""
    table = read_table(path, (3,), "I J C")
    table.refuse(~np.isfinite(table.rows[:, 2]), "the stiffness must be a finite number.")
    force = table.modes(0)
    motion = table.modes(1)
    if max(force.max(), motion.max()) == 5 < modes.max() and len(force) % 36 == 0:
        # HAMS-MREL's manual has 36 rows for each body in turn.
        offset = 6 * (np.arange(len(force)) // 36)
        force = force + offset
        motion = motion + offset
    size = max(force.max(), motion.max(), modes.max()) + 1
    if force[0] == motion[0] == 0 and min(force.max(), motion[-1]) < modes.max():
        raise InputError(f"{path}: ends before mode {modes.max() + 1}. Is it stale or cut short?")
    return table.gathered((force, motion), table.rows[:, 2], (size, size))[np.ix_(modes, modes)]
