"""Scatter tables: how often each pair of significant height and period occurs."""

import re

import numpy as np

from bem._io.delimited import Row, Sheet, is_number
from bem.arrays import Array
from bem.errors import RepairWarning, naming, warn
from bem.waves.seas import Scatter
from bem.waves.spectra import PeriodKind

HEIGHT = r"hs|hm0|hmo|h1/3|hsig|wvht|swh|(?:sig[a-z.]* )?(?:wave )?heights?"
PERIODS: dict[PeriodKind, str] = {
    "energy": r"te|tm-10|t-10|tm-1,0|energy periods?",
    "peak": r"tp|dpd|pp1d|peak periods?",
    "zero_crossing": r"tz|tm02|t02|apd|zero[- ](?:up-?|down-?)?crossing periods?",
    "mean": r"tm01|t01|t1|mean periods?",
}
MISSING = (99.0, 999.0, 9999.0)
_BLANKS = ("", "-", "--", "na", "n/a", "nan", "mm", "null", "none", "#n/a")
_RANGE = re.compile(r"[\[(]?([\d.,]+) ?(?:-|to|;) ?([\d.,]+)[\])]?")
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|all|σ)\b", re.IGNORECASE)


def find(pattern: str, text: str) -> re.Match[str] | None:
    """Where a name stands in some text as a word of its own."""
    return re.search(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])", text.lower().replace("_", " "))


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def _is_bin(cell: str) -> bool:
    return is_number(cell) or bool(_RANGE.fullmatch(cell))


def _bin(table: Sheet, row: Row, column: int) -> float:
    """A bin's centre, which may be written as its two ends."""
    span = None if is_number(row.cells[column]) else _RANGE.fullmatch(row.cells[column])
    if span is None:
        return table.number(row, column)
    ends = Row(row.line, list(span.groups()))
    return (table.number(ends, 0) + table.number(ends, 1)) / 2


def is_header(table: Sheet, index: int) -> bool:
    """Whether a row is a corner label followed by bins, above a row that starts with a bin."""
    cells, below = table.rows[index].cells, table.rows[index + 1 : index + 2]
    cells = cells[:-1] if _TOTAL.match(cells[-1]) else cells
    enough = len(cells) > (1 if find(HEIGHT, cells[0] if cells else "") else 2)
    return enough and not _is_bin(cells[0]) and _is_bin(cells[-1]) and any(_is_bin(r.cells[0]) for r in below)


def read_scatter(table: Sheet, index: int, kind: PeriodKind | None) -> Scatter:
    """The table whose header is row `index`. `kind` says what its periods are, if the file does not."""
    header = table.rows[index]
    first = next(column for column in range(1, len(header.cells)) if _is_bin(header.cells[column]))
    last = len(header.cells) - bool(_TOTAL.match(header.cells[-1]))
    across = [_bin(table, header, column) for column in range(first, last)]
    body = [row for row in table.rows[index + 1 :] if not _TOTAL.match(row.cells[0])]
    while body and not any(map(is_number, body[-1].cells[:2])) and not _is_bin(body[-1].cells[0]):
        body.pop()
    body = [row for row in body if not row.is_comment and row.cells != header.cells]
    down, cells = [_bin(table, row, 0) for row in body], np.zeros((len(body), len(across)))
    bins = f"{len(across)} bins that line {header.line} has after {header.cells[first - 1]!r}. Mend one of the two rows"
    for place, row in enumerate(body):
        if len(row.cells) > len(header.cells) - first + 1:
            raise table.error(row, f"there are more values than the {bins}.")
        if row.fields <= len(across):
            raise table.error(row, f"there are fewer values than the {bins}.")
        for column, cell in enumerate(row.cells[1 : len(across) + 1]):
            cells[place, column] = 0.0 if is_blank(cell) else table.number(row, column + 1)
    cells = _without_missing(table, body, cells)

    corner = " ".join(header.cells[:first])
    above = [" ".join(row.cells) for row in table.rows[:index][::-1]]
    named = [kinds for text in (corner, *above) if (kinds := [each for each in PERIODS if find(PERIODS[each], text)])]
    if kind is None and not (named and len(named[0]) == 1):
        raise table.error(
            header,
            "nothing says which period this table uses. Write Hs/Te, Hs/Tp or Hs/Tz in its corner, or give `period` "
            "in [site].",
        )
    if find("ft|feet|cm", corner):
        raise table.error(header, "heights must be in metres. Convert them.")
    height, period = find(HEIGHT, corner), find("|".join([*PERIODS.values(), "t|periods?"]), corner)
    if period and height and period.start() < height.start():
        down, across, cells = across, down, cells.T
    with naming(f"{table.path}, line {header.line}"):
        return Scatter.of(np.array(down), np.array(across), kind or named[0][0], cells)


def _without_missing(table: Sheet, body: list[Row], cells: Array) -> Array:
    """99 and 999 mark empty cells in a table of shares; in a table of counts they could be meant."""
    cells = np.where(np.isin(-cells, MISSING), 0.0, cells)
    marked = np.isin(cells, MISSING)
    rest = np.where(marked, 0.0, cells)
    if (cells < 0).any():
        raise table.error(body[(cells < 0).any(axis=1).argmax()], "an occurrence cannot be negative. Correct it.")
    if not marked.any() or abs(cells.sum() - 100) < 0.5:
        return cells
    if any(abs(rest.sum() / whole - 1) < 0.02 for whole in (1, 100)):
        return rest
    row, value = body[marked.any(axis=1).argmax()], cells[marked][0]
    if (rest % 1).any() or marked.sum() > 2 or value > 2 * rest.max():
        raise table.error(row, f"{value:g} looks like a mark for a missing value. Put 0 there, or the true occurrence.")
    warn(f"{table.path}, line {row.line}: {value:g} is read as a count, not as missing.", RepairWarning)
    return cells
