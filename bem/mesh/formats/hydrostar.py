"""Hydrostar's input mesh: keywords, a COORDINATES block of nodes, and PANEL blocks."""

import re

from bem.mesh.formats.listing import Line, Listing, Nodes, lines_of, node_rows, row, truncated
from bem.mesh.panels import Mesh

_MIRRORS = {0: (), 1: (1,), 2: (0, 1)}


def recognises(text: str) -> bool:
    return re.search(r"^[ \t]*COORDINATES\b", text, re.IGNORECASE | re.MULTILINE) is not None


def _arguments(line: Line) -> list[float]:
    """The numbers after a keyword."""
    if not (values := Line(line.number, re.sub(r"^\w+[\s:]*", "", line.text)).numbers()):
        raise line.error("this keyword needs a number after it.")
    return values


def read(text: str) -> Listing:
    nodes, block, numbered, waterline = Nodes(), "", False, 0.0
    mirrors: tuple[int, ...] = ()
    hull: list[range] = []
    panels: list[tuple[int, Line, list[float]]] = []
    for line in lines_of(text):
        word = line.text.split()[0].upper().split(":")[0]
        if (values := line.numbers() if block else []) and block == "COORDINATES":
            nodes.add(line, [float(len(nodes) + 1), *values] if len(values) == 3 else None)
        elif values:
            panels.append((line.whole(values[:1])[0] if numbered else len(panels) + 1, line, values[numbered:]))
        elif word == "COORDINATES":
            block = word
        elif word in ("PANEL", "PANELS"):
            block, numbered = "PANEL", re.search(r"TYPE\s*1", line.text, re.IGNORECASE) is not None
        elif word.startswith("END"):
            block = ""
        elif word in ("SYMMETRY", "SYMMETRY_BODY"):
            if (flag := line.whole(_arguments(line))[-1]) not in _MIRRORS:
                raise line.error("the symmetry must be 0 (none), 1 (about y = 0) or 2 (about x = 0 too).")
            mirrors = _MIRRORS[flag]
        elif word == "NBBODY" and _arguments(line)[0] != 1:
            raise line.error("the file holds several bodies. Save each in a file of its own.")
        elif word.removesuffix("_BODY") in ("TRANS", "ROTA", "NODE0") and any(_arguments(line)[-3:]):
            raise line.error("this keyword moves the mesh. Remove it, and place the body in the case instead.")
        elif word == "ZFSURFACE":
            waterline = _arguments(line)[0]
        elif word in ("NUMPANEL", "NUMFHULL", "NUMFPONT") and len(span := line.whole(_arguments(line))) == 3:
            hull.append(range(span[1], span[2] + 1))
    if block or not panels:
        raise truncated(text, "before ENDPANEL")
    last = max(number for number, _, _ in panels)
    if (claimed := max((span.stop - 1 for span in hull), default=0)) > last:
        raise truncated(text, f"after {last:,} of the {claimed:,} panels that its header promises")
    # Panels that are neither hull nor deck belong to tanks and to free surfaces.
    kept = [(line, values) for number, line, values in panels if not hull or any(number in span for span in hull)]
    for line, values in kept:
        nodes.add_panel(line, values)
    left = len(panels) - len(kept)
    notes = (f"left out {left:,} panels that NUMPANEL and NUMFPONT do not list",) if left else ()
    return Listing(nodes.mesh(), mirrors, waterline=waterline, notes=notes)


def write(mesh: Mesh) -> list[str]:
    return [
        *("NBBODY 1", f"NUMPANEL 1 1 {len(mesh)}"),
        *("COORDINATES", *node_rows(mesh), "ENDCOORDINATES"),
        *("PANEL TYPE 0", *map(row, mesh.faces + 1), "ENDPANEL", "ENDFILE"),
    ]
