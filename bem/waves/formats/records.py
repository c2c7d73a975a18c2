"""Measured seas, told apart by what their files hold: NDBC files, lists of sea states, spectra and scatter tables."""

from dataclasses import dataclass
from datetime import datetime
from itertools import compress
from math import pi
from os import PathLike
from pathlib import Path

import numpy as np

from bem._io.delimited import Row, Sheet, is_number, read_table
from bem.arrays import Real
from bem.errors import InputError
from bem.waves.formats.scatter import HEIGHT, MISSING, PERIODS, find, is_blank, is_header, read_scatter
from bem.waves.seas import Scatter
from bem.waves.spectra import PeriodKind, Spectrum

_TIME = ("yy", "yyyy", "mm", "dd", "hh")
_WEIGHT = r"occurrences?|probability|share|weight|count|hours|percent(?:age)?"
_FREQUENCY = r"f|freq|(?:angular )?frequency|omega|ω|w"
_DENSITY = r"s|e|(?:spectral |variance |energy )?density|spectrum|psd|energy"
_DIRECTION = r"mwd|(?:mean )?wave direction|direction|dir"


@dataclass(frozen=True, eq=False)
class SpectralRecords:
    """Spectra along one axis, and when each was measured, if the file says."""

    spectra: Spectrum
    times: tuple[datetime, ...] = ()


@dataclass(frozen=True, eq=False)
class Records:
    """Sea states by significant height and period, each with a weight.

    `bearings` are where the waves come from, in degrees clockwise from north; NaN where that was not measured.
    """

    heights: Real
    periods: Real
    kind: PeriodKind
    weights: Real
    bearings: Real


def read_seas(path: str | PathLike[str], period: PeriodKind | None = None) -> Scatter | Records | SpectralRecords:
    """Read a scatter table, an NDBC file, a list of sea states or a spectrum. `period` says which the file uses."""
    table = read_table(Path(path))
    # Titles may use the same words as headers, so the header is the last candidate above the values.
    start = next((index for index, row in enumerate(table.rows) if _is_values(row.cells)), len(table.rows))
    for index in reversed(range(min(start, 200))):
        row = table.rows[index]
        if _is_ndbc_spectral(row):
            return _read_ndbc_spectral(table, index)
        if is_header(table, index):
            return read_scatter(table, index, period)
        if _is_list(row):
            return _read_list(table, index, period)
        if _is_spectrum(row):
            return _read_spectrum(table, index)
    raise InputError(
        f"{path}: no header that names its columns was found above the values. A scatter table starts with a row such "
        "as 'Hs/Te, 5, 6, 7'; a list of sea states with 'Hs, Tp'; a spectrum with 'frequency (Hz), density (m2/Hz)'; "
        "and an NDBC file with 'YY MM DD hh'."
    )


def _is_values(cells: list[str]) -> bool:
    return cells[0][:1] in tuple("0123456789.,") and sum(map(is_number, cells)) >= max(2, len(cells) / 2)


def _names(row: Row) -> list[str]:
    return [name for cell in row.cells if (name := cell.lstrip("#").strip().lower()) or not cell]


def _data(table: Sheet, index: int) -> list[Row]:
    """The rows of values under a header: not units, comments, or the header again where files were joined."""
    rows = [row for row in table.rows[index + 1 :] if row.cells != table.rows[index].cells]
    rows = [row for row in rows if not row.is_comment and any(map(is_number, row.cells))]
    while len(rows) > 1 and rows[-1].cells[0][:1].isalpha() and not rows[0].cells[0][:1].isalpha():
        rows.pop()
    if not rows:
        raise table.error(table.rows[index], "there are no values under this header.")
    return rows


def _value(table: Sheet, row: Row, column: int) -> float:
    return np.nan if column >= len(row.cells) or is_blank(row.cells[column]) else table.number(row, column)


def _require_width(table: Sheet, header: Row, rows: list[Row]) -> None:
    width = len(_names(header))
    for row in rows:
        if len(row.cells) > width or row.fields < width:
            raise table.error(
                row, f"there are {len(row.cells)} values, but line {header.line} has {width} columns. Mend the row."
            )


def _is_ndbc_spectral(row: Row) -> bool:
    names = _names(row)
    return len(names) > 5 and names[0] in _TIME[:2] and is_number(names[-1])


def _read_ndbc_spectral(table: Sheet, index: int) -> SpectralRecords:
    """Densities in m²/Hz under frequencies in Hz. Records with a missing value are left out."""
    header = Row(table.rows[index].line, _names(table.rows[index]))
    first = sum(name in _TIME for name in header.cells)
    frequencies = np.array([table.number(header, column) for column in range(first, len(header.cells))])
    if len(frequencies) < 2 or frequencies[0] <= 0 or (np.diff(frequencies) <= 0).any():
        raise table.error(header, "the frequencies must be positive and ascending.")
    rows = _data(table, index)
    _require_width(table, header, rows)
    values = np.array([[_value(table, row, column) for column in range(len(header.cells))] for row in rows])
    density = values[:, first:]
    whole = np.count_nonzero(_missing_densities(density), axis=1) == 0
    if not whole.any():
        raise table.error(header, "every record has missing values (99, 999 or MM).")
    times = []
    for row, stamp, spectrum in zip(compress(rows, whole), values[whole, :first], density[whole], strict=True):
        try:
            year, month, day, *clock = map(int, stamp)
            times.append(datetime(year + 1900 * (year < 100), month, day, *clock[:2]))  # type: ignore[arg-type]
        except (ValueError, OverflowError):
            raise table.error(row, "the record does not start with a valid date and time.") from None
        if (spectrum < 0).any():
            raise table.error(row, "a spectral density cannot be negative.")
    return SpectralRecords(Spectrum(2 * pi * frequencies, density[whole] / (2 * pi)), tuple(times))


def _missing_densities(density: Real) -> Real:
    """A storm's peak can be 99 m²/Hz, but then the bands beside it are high too."""
    marks = np.isin(np.abs(density), MISSING)
    padded = np.pad(np.where(marks, 0, density), [(0, 0), (1, 1)])
    return np.isnan(density) | (marks & ~((density == 99) & (np.fmax(padded[:, :-2], padded[:, 2:]) > 30)))


def _is_spectrum(row: Row) -> bool:
    """Whether a row names a frequency and a density."""
    text = " ".join(row.cells)
    return bool(find(_FREQUENCY, text) and find(_DENSITY, text) and not any(map(is_number, row.cells)))


def _read_spectrum(table: Sheet, index: int) -> SpectralRecords:
    """Columns of Hz and m²/Hz, or of rad/s and m² s/rad, as the header says."""
    header, rows = table.rows[index], _data(table, index)
    words = " ".join(cell for row in table.rows[index:] if row.line < rows[0].line for cell in row.cells)
    in_hertz, in_radians = find("hz", words), find("rad|omega|ω", words)
    if bool(in_hertz) == bool(in_radians):
        raise table.error(header, "the header must give the units as either Hz and m²/Hz, or rad/s and m² s/rad.")
    # Units and second words may stand in cells of their own, where spaces separate the columns.
    names = [name for name in _names(header) if name[:1] not in ("(", "[")]
    columns = [_column(names, pattern) for pattern in (_FREQUENCY, _DENSITY)]
    width = len(names) if None not in columns and len(names) == len(rows[0].cells) else 2
    if width == 2:
        columns = [1, 0] if columns[1] == 0 else [0, 1]
    for row in rows:
        if len(row.cells) > width:
            raise table.error(row, f"there are {len(row.cells)} values, where the header names {width}. Mend the row.")
    values = np.array([[table.number(row, column or 0) for column in columns] for row in rows])
    order = np.argsort(values[:, 0], kind="stable")
    (frequency, density), rows = values[order].T, [rows[each] for each in order]
    (missing,) = _missing_densities(density[None])
    problems = {
        "this looks like a mark for a missing value. Delete the line, or fill it in.": missing,
        "frequencies and densities cannot be negative.": np.minimum(frequency, density) < 0,
        "this frequency is given twice.": np.diff(frequency, prepend=-1) == 0,
    }
    for problem, wrong in problems.items():
        if wrong.any():
            raise table.error(rows[wrong.argmax()], problem)
    if np.count_nonzero(frequency) < 2:
        raise table.error(header, "a spectrum needs at least two frequencies above zero.")
    factor = 2 * pi if in_hertz else 1.0
    return SpectralRecords(Spectrum(frequency[frequency > 0] * factor, density[None, frequency > 0] / factor))


def _column(names: list[str], pattern: str) -> int | None:
    return next(
        (column for column, name in enumerate(names) if (match := find(pattern, name)) and not match.start()), None
    )


def _is_list(row: Row) -> bool:
    """Whether a row names a column of heights and another of periods."""
    names = _names(row)
    return _column(names, HEIGHT) is not None and _column(names, "|".join(PERIODS.values())) is not None


def _read_list(table: Sheet, index: int, kind: PeriodKind | None) -> Records:
    """Named columns. Records without a height or a period are left out. `kind` chooses among several periods."""
    header, rows = table.rows[index], _data(table, index)
    _require_width(table, header, rows)

    def column(pattern: str, absent: float = np.nan, marks: tuple[float, ...] = MISSING) -> Real:
        place = _column(_names(header), pattern)
        if place is None:
            return np.full(len(rows), absent)
        if find("ft|feet|cm", _names(header)[place]):
            raise table.error(header, "heights must be in metres. Convert them.")
        values = np.array([_value(table, row, place) for row in rows])
        return np.where(np.isin(np.abs(values), marks), np.nan, values)

    heights, weights = column(HEIGHT), column(_WEIGHT, 1.0, ())
    periods = {each: column(PERIODS[each]) for each in ([kind] if kind else PERIODS)}
    used = max(periods, key=lambda each: np.isfinite(periods[each] + heights).sum())
    measured = np.isfinite(heights + periods[used] + weights) & ((periods[used] != 0) | (heights != 0))
    if not measured.any():
        raise table.error(header, f"no record has both a height and a {used.replace('_', '-')} period.")
    absurd = (heights < 0) | (heights > 40) | (periods[used] < 0.05) | (periods[used] > 60) | (weights < 0)
    if (measured & absurd).any():
        raise table.error(
            rows[(measured & absurd).argmax()],
            "heights must be 0 to 40 m, periods 0.05 to 60 s, and occurrences not negative. Mark a missing value 99.",
        )
    bearings = column(_DIRECTION, marks=MISSING[1:])
    return Records(heights[measured], periods[used][measured], used, weights[measured], bearings[measured])
