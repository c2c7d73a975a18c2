"""Mesh files, a module for each format. Formats are told apart by content, since one suffix may stand for several."""

from pathlib import Path

from bem._io.atomic import replacing
from bem._io.text import decode, read_bytes
from bem.errors import InputError, require_known
from bem.mesh.formats import aqwa, gdf, general, hydrostar, nemoh, obj, pnl, salome, stl
from bem.mesh.formats.compression import unpacked
from bem.mesh.formats.listing import Listing
from bem.mesh.panels import MOST_PANELS, Mesh

MOST_BYTES = 2**27
_HEAD = 2**16

# Those with keywords come before those known only by the layout of their numbers.
_TRIED = (stl, hydrostar, aqwa, obj, nemoh, salome, pnl)
_OWN = {module.__name__.rpartition(".")[2]: module for module in (gdf, *_TRIED)}
SUFFIXES = {
    "gdf": ".gdf",
    "pnl": ".pnl",
    "nemoh": ".dat",
    "salome": ".dat",
    "aqwa": ".dat",
    "hydrostar": ".hst",
    "stl": ".stl",
    "obj": ".obj",
    "gmsh": ".msh",
    "nastran": ".bdf",
    "abaqus": ".inp",
    "ply": ".ply",
    "off": ".off",
    "vtk": ".vtk",
    "vtu": ".vtu",
}
"""The usual suffix of each format that can be written."""


def _parse(content: bytes, suffix: str) -> Listing:
    if not content.strip():
        raise InputError("the file is empty. Copy or export it again.")
    if stl.is_binary(content):
        return stl.read_binary(content)
    text = decode(content)
    head = text[:_HEAD]
    # A GDF comes first, since its title may hold any other format's keyword.
    if gdf.recognises(head):
        return gdf.read(text.rstrip("\0"))
    if name := general.recognised(head):
        return general.read(content, name, suffix)
    for module in _TRIED if "\0" not in head.rstrip("\0") else ():
        if module.recognises(head):
            return module.read(text.rstrip("\0"))
    if suffix == ".stl" and b"\0" in content:
        return stl.read_binary(content)
    if suffix not in SUFFIXES.values() and (name := general.by_suffix(suffix)):
        return general.read(content, name, suffix)
    raise InputError(
        "line 1: the file does not begin as any known mesh does, so it is of another kind, or its header is damaged "
        "or truncated. Give a GDF, PNL, NEMOH, Hydrostar, Salome, AQWA, STL, OBJ, gmsh or Nastran mesh; "
        "a CAD model (STEP, IGES) must be meshed first."
    )


def read_listing(path: Path) -> Listing:
    """What a mesh file lists, before symmetry, units or repair."""
    content = read_bytes(path, MOST_BYTES)
    try:
        listing = _parse(*unpacked(content, path, MOST_BYTES))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error.__cause__
    if not 0 < len(listing.mesh) <= MOST_PANELS:
        raise InputError(
            f"{path}: holds {len(listing.mesh):,} triangles and quadrilaterals; from 1 to {MOST_PANELS:,} can be read. "
            "Export a mesh of the body's surface within that limit."
        )
    return listing


def write_mesh(mesh: Mesh, path: str | Path, format: str | None = None) -> None:
    """Write the whole body, in metres, in the `format` named or else by the suffix, of which `.dat` is NEMOH's."""
    path = Path(path)
    name = format or next((name for name, suffix in SUFFIXES.items() if suffix == path.suffix.lower()), path.suffix)
    require_known("mesh format", [name], SUFFIXES, str(path))
    with replacing(path) as scratch:
        if name in _OWN:
            scratch.write_text("\n".join(_OWN[name].write(mesh)) + "\n", encoding="ascii")
        else:
            general.write(mesh, scratch, name)
