"""Tables of numbers as people save them: any common separator, decimal mark and encoding."""

import csv
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from bem._io.numbers import parse_number
from bem._io.text import read_text
from bem.errors import InputError

_GROUPED = r"[1-9]\d{0,2}(?:%s\d{3})+"
_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][+-]?\d+)?")
_THOUSANDS = {mark: re.compile(rf"[+-]?{_GROUPED % re.escape(mark)}(?:[{other}]\d*)?") for mark, other in (",.", ".,")}
_SPACED = re.compile(rf"[+-]?{_GROUPED % '[ ’]'}(?:[.,]\d*)?")
_SPREADSHEET_ERROR = re.compile(r"#(?:[\w/¡¿]+[!?]|N/A|NV)")
_TIDY = str.maketrans({"−": "-", "–": "-", "\u200b": None, "'": "’"})


class Row(NamedTuple):
    line: int
    cells: list[str]
    fields: int = 0
    """How many cells there were, counting empty ones at the end."""

    @property
    def is_comment(self) -> bool:
        """A spreadsheet's #DIV/0! or #N/A also starts with #, but stands where a value should."""
        return self.cells[0].startswith("#") and not _SPREADSHEET_ERROR.fullmatch(self.cells[0])


@dataclass(frozen=True)
class Sheet:
    """The rows of a file that are not empty, each without its trailing empty cells."""

    path: Path
    rows: list[Row]

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.path}, line {row.line}: {problem}")

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that the file uses where they cannot be separating thousands."""
        cells = {_bare(cell) for row in self.rows for cell in row.cells}
        plain = [cell for cell in cells if _NUMBER.fullmatch(cell)]
        return {mark for mark in ".," for cell in plain if mark in cell and not _THOUSANDS[mark].fullmatch(cell)}

    def number(self, row: Row, column: int) -> float:
        """A cell's value. Anything but a finite number is an error."""
        cell = row.cells[column] if column < len(row.cells) else ""
        text = _bare(cell)
        if not is_number(cell):
            found = repr(cell[:40]) if cell else "nothing"
            raise self.error(row, f"column {column + 1} should hold a number, but has {found}. Correct it.")
        for mark, other in (",.", ".,"):
            if mark in text and _THOUSANDS[mark].fullmatch(text):
                if other in text or text.count(mark) > 1 or self._decimal_marks == {other}:
                    text = text.replace(mark, "")
                    break
                if self._decimal_marks != {mark} and (mark == "," or self._decimal_marks):
                    raise self.error(row, f"{cell!r} may have a decimal mark or separate thousands. Use one mark only.")
        value = parse_number(text.replace(",", "."))
        if abs(value) > 1e100:
            raise self.error(row, f"{cell[:40]!r} is too large to be meant. Correct it.")
        return value


def _bare(cell: str) -> str:
    text = cell.removesuffix("%").strip()
    return re.sub("[ ’]", "", text) if _SPACED.fullmatch(text) else text


def is_number(cell: str) -> bool:
    text = _bare(cell)
    return any(pattern.fullmatch(text) for pattern in (_NUMBER, *_THOUSANDS.values()))


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip().strip('"') for cell in cells]


def _row(line: int, cells: list[str]) -> Row:
    filled = max((index + 1 for index, cell in enumerate(cells) if cell), default=0)
    return Row(line, cells[:filled], len(cells))


def read_table(path: Path, limit: int = 2**26) -> Sheet:
    """Split a text file of at most `limit` bytes at whichever separator leaves the most of it as numbers."""
    text = unicodedata.normalize("NFKC", read_text(path, limit)).translate(_TIDY)
    if "\0" in text or text.startswith("PK\x03\x04"):
        raise InputError(f"{path}: not a text file. Unpack it, or save the sheet as CSV.")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]
    sample = [line for _, line in lines[:: len(lines) // 200 + 1]]

    def numeric_digits(separator: str) -> int:
        """The digits in numbers, less two for each other cell, over the rows that hold several numbers."""
        rows = [[cell for cell in _split(line, separator) if cell] for line in sample]
        scores = ([sum(map(str.isdigit, cell)) if is_number(cell) else -2 for cell in cells] for cells in rows)
        return sum(max(sum(row), 0) for row in scores if sum(each > 0 for each in row) > 1)

    try:
        separator = max("\t;|, ", key=numeric_digits)
        rows = [_row(number, cells) for number, line in lines if any(cells := _split(line, separator))]
    except csv.Error as error:
        raise InputError(f"{path}: cannot be read as a table ({error}).") from None
    if not rows:
        raise InputError(f"{path}: the file is empty.")
    margin = min(next(index for index, cell in enumerate(row.cells) if cell) for row in rows)
    rows = [Row(line, cells[margin:], fields - margin) for line, cells, fields in rows]
    return Sheet(path, rows)
