"""The general-purpose formats that meshio knows: gmsh, PLY, VTK and others. It also writes some that are read here."""

import io
import re
import tempfile
import warnings
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

import numpy as np

from bem._io.atomic import naming_failure
from bem._io.text import decode
from bem.errors import InputError
from bem.mesh.formats.cells import Cells
from bem.mesh.formats.gmsh_groups import group_finder
from bem.mesh.formats.listing import Line, Listing, truncated
from bem.mesh.panels import Mesh

_SIGNATURES = {
    "gmsh": r"^\s*\$MeshFormat",
    "ply": r"\A\s*ply\s",
    "vtk": r"\A\s*#\s*vtk\s+DataFile",
    "ansys": r"^\(10 ?\(",
    "medit": r"^[ \t]*MeshVersionFormatted",
}
# What a whole file holds, in formats that would otherwise be read as far as they go.
_ENDINGS = {"gmsh": "$EndElements", "ply": "end_header"}
# Records that place or add panels, and that meshio would pass over.
_UNREAD = {
    "gmsh": r"\$EndElements(?s:.*?)^(\$Nodes|\$Elements)\s",
    # It would also take the first nodes of a curved element for its corners, which in PERMAS they are not.
    "permas": r"^[ \t]*(\$INCLUDE|\$COOR.*\b(?:RSYS|CYL|SPH)|\$ELEMENT.*\b(?:PLOTA|LOADA|QUAMS|TRIMS)[689]\b)",
    "su2": r"^[ \t]*(IZONE[ \t]*=[ \t]*2)",
}
# Readers that take an open file.
_FROM_BYTES = ("ply", "mdpa", "ansys")
_FROM_TEXT = ("su2", "permas")
_GMSH_SECTIONS = ("MeshFormat", "PhysicalNames", "Entities", "Nodes", "Elements")
# meshio's TetGen reader needs a pair of files, and its WKT reader may never return from a damaged one. The rest have
# readers of our own, which tell them by content.
_NOT_BY_SUFFIX = ("tetgen", "wkt", "nastran", "abaqus", "tecplot", "off", "vtu")


def recognised(text: str) -> str | None:
    """meshio's name for the format that `text` declares."""
    flags = re.IGNORECASE | re.MULTILINE
    return next((name for name, pattern in _SIGNATURES.items() if re.search(pattern, text, flags)), None)


def by_suffix(suffix: str) -> str | None:
    """meshio's name for the format of files with this suffix."""
    import meshio  # slow to load, and our own formats need none of it

    return next((name for name in meshio.extension_to_filetypes.get(suffix, ()) if name not in _NOT_BY_SUFFIX), None)


def _plain(text: str, name: str) -> str:
    """Text as meshio expects it: its own letter case, no blank lines, and no Fortran exponents."""
    text = re.sub(r"(?<=[\d.])(?<![A-Za-z]\d)[dD](?=[+-]?\d)", "E", text)
    lines = [line.strip() for line in text.replace("\t", " ").split("\n") if line.strip()]
    if name == "vtk" and len(lines) > 1:
        version = lines[0].split()[-1]
        lines[: 1 if lines[1].upper() == "ASCII" else 2] = [f"# vtk DataFile Version {version}", "untitled"]
        lines[2:] = (line.upper() for line in lines[2:])
    text = "\n".join(lines) + "\n"
    for section in _GMSH_SECTIONS if name == "gmsh" else ():
        for keyword in (f"${section}", f"$End{section}"):
            text = re.sub(rf"^{re.escape(keyword)}$", keyword, text, flags=re.IGNORECASE | re.MULTILINE)
    return text.lower() if name == "ply" else text


def _without_groups(text: str) -> str:
    """meshio fails on a gmsh file that has elements outside its groups."""
    for section in ("PhysicalNames", "Entities"):
        before, _, rest = text.partition(f"${section}\n")
        text = before + rest.partition(f"$End{section}\n")[2]
    return text


class _Bounded(io.BufferedReader):
    """A file that fails when it is read again and again at its end, where some of meshio's readers wait for ever."""

    misses = 0

    def _counted(self, content: bytes) -> bytes:
        self.misses += not content
        if self.misses > 100:
            raise EOFError("the file ends too soon")
        return content

    def read(self, size: int | None = -1, /) -> bytes:
        return self._counted(super().read(size))

    def read1(self, size: int = -1, /) -> bytes:
        return self._counted(super().read1(size))

    def readline(self, size: int | None = -1, /) -> bytes:
        return self._counted(super().readline(size))


def _read_with_meshio(path: Path, name: str) -> Any:
    import meshio

    # `meshio.read` would end the program on a bad file, so each format's own reader is called.
    with _Bounded(io.FileIO(path)) as stream:
        if name == "gmsh":
            return meshio.gmsh.main.read_buffer(stream)
        source = stream if name in _FROM_BYTES else io.TextIOWrapper(stream) if name in _FROM_TEXT else str(path)
        return getattr(meshio, name.removesuffix("-xml")).read(source)


def load_with_meshio(content: bytes, name: str, suffix: str) -> Any:
    """meshio's mesh of a file's `content`, in its format `name`."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(), redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        path = Path(folder, f"mesh{suffix}")
        with naming_failure(Path(folder).parent):
            path.write_bytes(content)
        try:
            return _read_with_meshio(path, name)
        except Exception as error:  # meshio's readers fail in every way
            raise InputError(
                f"cannot be read as a mesh of the format {name}: either it uses a part of that format that is not "
                "read, or it is not whole. Export it as STL, or as plain triangles and quadrilaterals."
            ) from error


def read(content: bytes, name: str, suffix: str) -> Listing:
    text = decode(content)
    if name in _SIGNATURES and "\0" not in text:
        text = _plain(text, name)
        content = (_without_groups(text) if name == "gmsh" else text).encode()
    if name in _ENDINGS and _ENDINGS[name].encode() not in content:
        raise truncated(text, f"without `{_ENDINGS[name]}`")
    if name in _UNREAD and (found := re.search(_UNREAD[name], text, re.IGNORECASE | re.MULTILINE)):
        line = Line(text.count("\n", 0, found.start(1)) + 1, found[1])
        raise line.error("this record places or adds to the mesh, and is not read. Export one flat mesh.")
    loaded = load_with_meshio(content, name, ".mesh" if name == "medit" and suffix != ".meshb" else suffix)
    vertices = np.asarray(loaded.points, dtype=float)
    if vertices.ndim != 2 or vertices.shape[1] != 3:
        raise InputError("holds no points in three dimensions. Export the body's surface.")
    cells = Cells(vertices)
    groups = group_finder(text, loaded.cell_data)
    for number, block in enumerate(loaded.cells):
        kind = block.type.rstrip("0123456789")
        if kind not in ("triangle", "quad", "polygon") or not len(block):
            cells.others += len(block)
            continue
        cells.curved += len(block) * (kind not in (block.type, "polygon"))
        corners = np.asarray(block.data, dtype=np.int64)[:, : {"triangle": 3, "quad": 4}.get(kind)]
        for index, polygon in enumerate(corners.tolist()):
            cells.add(polygon, groups(number, index))
    return cells.listing()


def write(mesh: Mesh, path: Path, name: str) -> None:
    import meshio

    triangular = mesh.faces[:, 2] == mesh.faces[:, 3]
    triangles, quads = mesh.faces[triangular, :3], mesh.faces[~triangular]
    if name == "off":
        triangles = np.concatenate([triangles, quads[:, :3], quads[:, [0, 2, 3]]])
        quads = quads[:0]
    cells = [(kind, faces.astype(np.int32)) for kind, faces in (("triangle", triangles), ("quad", quads)) if len(faces)]
    options: dict[str, Any] = {"binary": False} if name in ("gmsh", "ply", "vtk") else {}
    with redirect_stderr(io.StringIO()):
        meshio.write(path, meshio.Mesh(mesh.vertices, cells), {"gmsh": "gmsh22"}.get(name, name), **options)
