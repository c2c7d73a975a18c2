"""WAMIT's low-order geometric data file: a title, ULEN and GRAV, ISX and ISY, a count, then four corners a panel.

A second count, and as many panels, may follow. Those are dipoles: walls of no thickness.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice, product
from pathlib import Path

from bem._io.text import decode, read_bytes
from bem.errors import InputError
from bem.mesh.formats.listing import MOST_BYTES, Line, Listing, data_lines, leading_numbers, lines_of, row, truncated
from bem.mesh.panels import Mesh
from bem.mesh.sheets import solids_and_sheets, with_sheets

# How many numbers each takes. A labelled panel has at most one more at every corner.
_CORNER = 3
_PANEL = 12
_LABELLED_PANEL = 16
_HEADER_LENGTHS = set(product((2, 3), (2,), (1, 2, 3)))  # WAMIT passes over what is left on a line
_DIPOLE_SETTING = re.compile(r"^[ \t]*NPDIPOLE\b", re.IGNORECASE | re.MULTILINE)


def _header(text: str) -> list[Line]:
    """The three lines of numbers after the title, which may be blank or run to several lines."""
    first = list(islice(lines_of(text), 8))
    for start in (1, 0, 2, 3, 4, 5):
        lines = first[start : start + 3]
        numbers = [leading_numbers(line) for line in lines]
        if tuple(map(len, numbers)) in _HEADER_LENGTHS and set(numbers[1]) <= {-1, 0, 1}:
            return lines
    return []


def recognises(text: str) -> bool:
    # The groups that a gmsh file names can look like this header.
    return bool(_header(text)) and not text.lstrip().lower().startswith("$meshformat")


def _rows(lines: Iterator[Line], count: int) -> list[list[float]]:
    """The numbers on enough `lines` to hold `count` panels, however they are labelled, and to show what follows."""
    rows = []
    total = 0
    for line in lines:
        # Whatever follows the panels is free text.
        values = line.numbers() if total < _PANEL * count else leading_numbers(line)
        rows.append(values)
        total += len(values) or 1
        if total > _LABELLED_PANEL * (count + 1):
            break
    return rows


def _divided(rows: list[list[float]], count: int, group: int | None) -> tuple[list[float], list[list[float]]]:
    """The numbers of `count` panels, to the end of their last line, and the rows after that.

    A whole number that is left on a line when a `group` of numbers has been read is a label, and is dropped.
    """
    kept: list[float] = []
    for index, values in enumerate(rows):
        if len(kept) >= _PANEL * count:
            return kept, [each for each in rows[index:] if each]
        labelled = group and len(values) == group - len(kept) % group + 1 and values[-1].is_integer()
        kept += values[:-1] if labelled else values
    return kept, []


def _after_the_panels(rest: list[list[float]], counts: Line, count: int) -> tuple[str, ...]:
    """What to say of the rows after the last panel, at which WAMIT stops reading."""
    numbers = list(chain.from_iterable(rest))
    if len(numbers) >= _PANEL and not _is_count(rest):
        raise _too_many(counts, count)
    return ("passed over the numbers after the last panel, as WAMIT does",) if any(numbers) else ()


def _is_count(rows: list[list[float]]) -> bool:
    return bool(rows) and len(rows[0]) == 1 and rows[0][0].is_integer()


def _too_many(counts: Line, count: int) -> InputError:
    return counts.error(
        f"the header promises {count:,} panels of 12 numbers, but more numbers follow. "
        "Correct the count, and check that decimals are written with points."
    )


def _panels(text: str, counts: Line, count: int) -> tuple[Mesh, list[list[float]], Line | None]:
    """The `count` panels after the line `counts`, the rows after them, and the line of the first of those."""
    rows = _rows((line for line in data_lines(text) if line.number > counts.number), count)
    # A line that holds a whole panel may go on, with its normal or its area.
    if len(lengths := {len(values) for values in rows[:count]}) == 1 and _PANEL < min(lengths) < _LABELLED_PANEL:
        rows = [values[:_PANEL] for values in rows]
    # A panel's number may end the line of its last corner, or of any. The right reading leaves the least over.
    narrow = all(len(values) <= _CORNER + 1 for values in rows[:count])
    readings = [_divided(rows, count, group) for group in (None, _CORNER if narrow else _PANEL)]
    exact = [(values, rest) for values, rest in readings if len(values) == _PANEL * count]
    if exact:
        values, rest = min(exact, key=lambda reading: len(reading[1]))
        if not _is_count(rest):
            return Mesh.from_corners(values), rest, None
        index = next(index for index, row in enumerate(rows) if row is rest[0])
        lines = (line for line in data_lines(text) if line.number > counts.number)
        return Mesh.from_corners(values), rest, next(islice(lines, index, None))
    found = len(readings[-1][0]) // _PANEL
    if found < count:
        raise truncated(text, f"after {found:,} of the {count:,} panels that its header promises")
    raise _too_many(counts, count)


def read(text: str) -> Listing:
    scales, flags, counts = _header(text)
    claimed, *definition = counts.numbers()[:2]
    # With IGDEF = 0 the patches of a high-order file are flat panels, listed as in a low-order one.
    if any(definition):
        raise counts.error(
            f"this is a high-order WAMIT file (IGDEF = {definition[0]:g}), which holds curved patches, not panels. "
            "Export a low-order GDF (WAMIT writes one, named *_low.gdf, when ILOWGDF > 0) or an STL."
        )
    count = counts.size(claimed, "panels") if claimed else 0  # thin walls alone have no hull
    mirrors = flags.mirrors(*flags.numbers())
    hull, rest, following = _panels(text, counts, count)
    dipoles = Mesh.join([])
    if following and rest[0][0] > 0 and sum(map(len, rest)) > _PANEL:
        counts = following
        count = counts.size(rest[0][0], "panels")
        dipoles, rest, _ = _panels(text, counts, count)
    counts.size(float(count), "panels")  # refuses a file with neither kind
    notes = _after_the_panels(rest, counts, count)
    return Listing(with_sheets(hull, dipoles), mirrors, scales.numbers()[1], notes=notes, dipoles=len(dipoles))


def settings_with_dipoles(path: Path) -> Path | None:
    """The configuration beside a GDF, if it says that some of the panels are dipoles, as WAMIT 7 has it."""
    for settings in (path.with_suffix(".cfg"), path.with_suffix(".CFG")):
        with suppress(InputError):
            if _DIPOLE_SETTING.search(decode(read_bytes(settings, MOST_BYTES))):
                return settings
    return None


def write(mesh: Mesh) -> list[str]:
    lines = ["Panel mesh, in metres", "1.0 9.81  ULEN GRAV", "0 0  ISX ISY"]
    solids, sheets = solids_and_sheets(mesh)
    for panels in (solids, sheets) if len(sheets) else (solids,):
        lines += [str(len(panels)), *map(row, panels.corners.reshape(-1, 3))]
    return lines
