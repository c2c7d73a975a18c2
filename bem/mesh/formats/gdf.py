"""WAMIT's low-order geometric data file: a title, ULEN and GRAV, ISX and ISY, a count, then four corners a panel."""

from itertools import chain, islice

from bem.mesh.formats.listing import Line, Listing, data_lines, leading_numbers, lines_of, row, truncated
from bem.mesh.panels import Mesh


def _header(text: str) -> list[Line]:
    """The three lines of numbers after the title, which may be blank or run to several lines."""
    first = list(islice(lines_of(text), 8))
    for start in (1, 0, 2, 3, 4, 5):
        lines = first[start : start + 3]
        numbers = [leading_numbers(line) for line in lines]
        if list(map(len, numbers)) in ([2, 2, 1], [2, 2, 2]) and set(numbers[1]) <= {-1, 0, 1}:
            return lines
    return []


def recognises(text: str) -> bool:
    # The groups that a gmsh file names can look like this header.
    return bool(_header(text)) and not text.lstrip().lower().startswith("$meshformat")


def _without_labels(rows: list[list[float]], group: int) -> list[float]:
    """The numbers of `rows`, less any whole number that is left on a line when `group` numbers have been read."""
    kept: list[float] = []
    for values in rows:
        wanted = group - len(kept) % group
        kept += values[:-1] if len(values) == wanted + 1 and values[-1].is_integer() else values
    return kept


def read(text: str) -> Listing:
    scales, flags, counts = _header(text)
    claimed, *definition = counts.numbers()
    # With IGDEF = 0 the patches of a high-order file are flat panels, listed as in a low-order one.
    if any(definition):
        raise counts.error(
            f"this is a high-order WAMIT file (IGDEF = {definition[0]:g}), which holds curved patches, not panels. "
            "Export a low-order GDF (WAMIT writes one, named *_low.gdf, when ILOWGDF > 0) or an STL."
        )
    count, mirrors = counts.size(claimed, "panels"), flags.mirrors(*flags.numbers())
    lines = [line for line in data_lines(text) if line.number > counts.number]
    rows = [line.numbers() for line in lines]
    values = list(chain.from_iterable(rows))
    if len(values) != 12 * count:
        # A panel's number may end the line of its last corner, or of any.
        values = _without_labels(rows, 3 if max(map(len, rows), default=0) <= 4 else 12)
    if len(values) < 12 * count:
        raise truncated(text, f"after {len(values) // 12:,} of the {count:,} panels that its header promises")
    if len(values) > 12 * count:
        raise counts.error(
            f"the header promises {count:,} panels of 12 numbers, but {len(values):,} numbers follow. "
            "Correct the count, and check that decimals are written with points."
        )
    return Listing(Mesh.from_corners(values), mirrors, gravity=scales.numbers()[1])


def write(mesh: Mesh) -> list[str]:
    header = ["Panel mesh, in metres", "1.0 9.81  ULEN GRAV", "0 0  ISX ISY", str(len(mesh))]
    return header + [row(corner) for corner in mesh.corners.reshape(-1, 3)]
