"""AQWA's input deck: nodes in the category COOR, and QPPL and TPPL plates in ELM1, ELM2 and so on."""

import re
from collections import defaultdict
from collections.abc import Iterator

from bem._io.numbers import parse_number
from bem.errors import InputError
from bem.mesh.formats.listing import Line, Listing, Nodes, node_lists, truncated
from bem.mesh.panels import MOST_PANELS, Mesh

_CATEGORY = re.compile(r"\s*\d*\s*(COOR|ELM\d|EL\d\d)\b")
_GROUP = re.compile(r"\(\s*(\d{1,9})\s*(?:,\s*(-?\d{1,9})\s*)?\)")
_GRAVITY = re.compile(r"^[ \t\d]*(?:END[ \t\d]*)?ACCG[ \t]*(\d+\.?\d*(?:[ED][+-]?\d{1,2})?)", re.MULTILINE)


def recognises(text: str) -> bool:
    return re.search(r"^[ \t]*(\d+[ \t]*)?COOR\b", text, re.IGNORECASE | re.MULTILINE) is not None


def _node(line: Line) -> tuple[int, list[float]]:
    """A node's structure (0 if it has none), and its number, x, y and z."""
    text = line.text.rstrip()
    structure, number, fields = text[4:6].strip(), text[6:11].strip(), [text[at : at + 10] for at in (20, 30, 40)]
    # Neighbouring fields may touch, so columns come first; tabs leave only the order of the words.
    in_columns = len(text) > 40 and "\t" not in text and not text[11:20].strip() and not text[50:51].strip()
    if in_columns and number and all(len(field.split()) <= 1 for field in fields):
        values = [line.real(field.strip() or "0") for field in (structure, number, *fields)]
    else:
        values = Line(line.number, re.sub(r"(?<=[\d.])-", " -", text)).numbers()
        if len(values) == 4:
            values[:1] = divmod(values[0], 100_000)
        if len(values) != 5 or values[0] > 99:
            raise line.error("expected a node's number, x, y and z. List every node: generated nodes are not read.")
    return line.whole(values[:1])[0], values[1:]


def _plates(line: Line, corners: int) -> Iterator[list[float]]:
    """The nodes of the plates on a card, which is written (count)(first node, step)(first node, step)..."""
    groups = _GROUP.findall(line.text)[: corners + 1]
    if len(groups) <= corners:
        raise line.error(f"expected a count and {corners} nodes, each in brackets. Check that the file is whole.")
    for step in range(line.size(float(groups[0][0]), "panels")):
        yield [float(int(first) + step * int(stride or 0)) for first, stride in groups[1:]]


def read(text: str) -> Listing:
    text = text.upper()
    nodes: dict[int, Nodes] = defaultdict(Nodes)
    category, structure, mirrors, waterline, plates, tubes = "", 0, set(), 0.0, 0, 0
    for line in (Line(*each) for each in enumerate(text.split("\n"), 1) if each[1].strip()[:1] not in "*"):
        if heading := _CATEGORY.match(line.text):
            category = heading[1]
            if category != "COOR":
                if structure:
                    raise line.error("the deck holds several structures. Save each in a deck of its own.")
                structure = int(category.strip("ELM"))
            continue
        # END may have a line to itself, or begin the category's last card.
        last = line.text.lstrip().startswith("END")
        card = Line(line.number, line.text.replace("END", "   ", 1)) if last else line
        if category == "COOR" and card.text.strip() and not re.search("NOD5|STRC", card.text):
            owner, values = _node(card)
            nodes[structure or owner or 1].add(card, values)
        elif category.startswith("EL") and (kind := re.search("QPPL|TPPL|TUBE|STUB|SYMX|SYMY|ZLWL", card.text)):
            if kind[0].endswith("PPL"):
                for numbers in _plates(card, 4 if kind[0] == "QPPL" else 3):
                    nodes[structure].add_panel(card, numbers)
                    if (plates := plates + 1) > MOST_PANELS:
                        raise card.error(f"more than {MOST_PANELS:,} panels. Export a coarser mesh.")
            elif kind[0] == "ZLWL":
                waterline = card.real(card.text[kind.end() :].split(")")[0].strip("( \t"))
            elif kind[0].startswith("SYM"):
                # SYMX is symmetry about the x axis, which reverses y.
                mirrors.add(1 if kind[0] == "SYMX" else 0)
            else:
                tubes += 1
        category = "" if last else category
    if category or not structure:
        raise truncated(text, "before the END of its elements")
    found = _GRAVITY.search(text)
    gravity = parse_number(found[1]) if found else None
    notes = (f"left out {tubes:,} Morison tubes",) if tubes else ()
    return Listing(nodes[structure].mesh(), tuple(sorted(mirrors)), gravity, waterline, notes)


def _field(value: float) -> str:
    """As many decimals as ten columns hold."""
    return f"{value: .7f}"[:10]


def write(mesh: Mesh) -> list[str]:
    if len(mesh.vertices) > 97_999:
        raise InputError("an AQWA deck cannot number so many nodes. Choose another format.")
    nodes = [f"     1{number:5}{'':9}{''.join(map(_field, point))}" for number, point in enumerate(mesh.vertices, 1)]
    plates = [
        f"     1{'TQ'[len(face) - 3]}PPL DIFF    1(1){''.join(f'({node:5})' for node in face)}"
        for face in node_lists(mesh)
    ]
    return [
        *("          COOR", "      NOD5", "      STRC        1", *nodes, " END"),
        *("          ELM1", "      ZLWL          (        0.)", *plates, " END", "          FINI"),
    ]
