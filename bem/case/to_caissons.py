"""From the tables `[[breakwater.chamber]]` to the shapes behind their openings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from bem.breakwater import refusals
from bem.breakwater.exterior.halfplane import depth_doubts
from bem.breakwater.interior.meshed import MeshedChamber
from bem.breakwater.interior.prism import Prism
from bem.breakwater.interior.sloshing import ChamberShape, Roofs
from bem.breakwater.opening import ChamberResolution
from bem.breakwater.segments import TOUCH
from bem.case.tables.breakwater import Breakwater
from bem.case.tables.caisson import OPEN, BreakwaterChamber
from bem.errors import InputError
from bem.mesh import Mesh
from bem.mesh.reading import MeshOptions, read_file


def prism(table: BreakwaterChamber, seabed: float) -> Prism:
    """The shape of a caisson that has no `mesh`, in water `seabed` m deep."""
    shape = Prism(table.width, table.cross_section(seabed))
    return replace(shape, roofs=_roofs(table, shape.pools, shape.section.lip))


def caisson_shapes(table: Breakwater, detail: ChamberResolution) -> dict[str, ChamberShape]:
    """The shape behind each opening, by the name of its first chamber. Those that are alike are equal."""

    @cache
    def read(path: Path, options: MeshOptions, width: float, lip: float | None, sill: float | None) -> MeshedChamber:
        return MeshedChamber.of(read_file(path, options), width, lip, sill, detail.depth, str(path))

    @cache
    def with_roofs(space: MeshedChamber, roofs: Roofs) -> MeshedChamber:
        return space if roofs == space.roofs else replace(space, roofs=roofs)

    def shape(each: BreakwaterChamber) -> ChamberShape:
        refusals.require_few_waves(each.name, max(each.width, each.reach), detail.wavenumber)
        if each.mesh is None:
            return prism(each, detail.depth)
        try:
            space = read(each.mesh, each.mesh_options(), each.width, each.lip_draft, each.sill_depth)
        except InputError as error:
            cause = str(error).removeprefix(f"{each.mesh}: ")
            raise InputError(
                f"chamber {each.name!r} ({each.mesh}): {cause} A chamber's mesh is the whole surface of the space "
                "inside it, closed across the opening too."
            ) from None
        space = with_roofs(space, _roofs(each, space.pools, space.lip))
        if set(space.roofs) == {0}:
            return space
        # Water that swings between surfaces has sharp resonances, which a section's finer panels place far better.
        return space.as_prism() or space

    shapes: dict[str, ChamberShape] = {}
    for row in table.chamber:
        shared = shape(row)
        if row.needs_seal and not shared.entrances[0].lip_draft:
            raise InputError(
                f"chamber {row.name!r}: no wall stands between its water surface and the sea, so it holds no air. Draw "
                "the front wall, or give `lip_draft` for a thin one on the face."
            )
        shapes |= dict.fromkeys(row.numbered(row.name), shared)
    unknowns = sum(len(each.opening(detail)) for each in shapes.values())
    refusals.require_few_unknowns("the openings", unknowns, "use fewer chambers")
    return shapes


def caisson_doubts(table: BreakwaterChamber, shape: ChamberShape, detail: ChamberResolution) -> Iterator[str]:
    """What was guessed of a caisson's `shape`, and where its solution may be inaccurate."""
    opening = shape.opening(detail)
    guesses = _usual_roofs(shape.pools, len(table.chambers), -opening.down.high)[1]
    if guesses and not table.surfaces:
        listed = ", ".join(f'"{OPEN if roof is None else table.chambers[roof].name}"' for roof in shape.roofs)
        yield (
            f"{_surfaces_found(table, shape.pools)} {' '.join(guesses)} To confirm that, give `surfaces = [{listed}]`; "
            "or change its entries."
        )
    if isinstance(shape, MeshedChamber) and set(shape.roofs) != {0}:
        yield (
            f"chamber {table.name!r} ({table.mesh}): it has no one simple section, so 3-D panels solve its inside. "
            "Near a resonance of the water between its surfaces, they can be off by a tenth of the peak. Compare with "
            "a `section`, or with twice the `refinement` in [mesh]."
        )
    yield from depth_doubts(table.name, opening, detail.depth)


def _surfaces_found(table: BreakwaterChamber, pools: Sequence[Mesh]) -> str:
    areas = ", ".join(f"{pool.areas.sum():.4g}" for pool in pools)
    return f"chamber {table.name!r}: its water surfaces, from the face backward, have {areas} m²."


def _roofs(table: BreakwaterChamber, pools: Sequence[Mesh], lip: float) -> Roofs:
    """Which chamber is over each of the water surfaces `pools`, behind an opening whose top is `lip` m down."""
    names = [each.name for each in table.chambers]
    if table.surfaces:
        roofs = tuple(None if name == OPEN else names.index(name) for name in table.surfaces)
    else:
        roofs = _usual_roofs(pools, len(names), lip)[0]
    if len(roofs) != len(pools):
        raise InputError(
            f'{_surfaces_found(table, pools)} Give `surfaces` one entry for each: "{OPEN}", or the chamber that is '
            f"over it ({', '.join(map(repr, names))}). Every chamber needs a surface."
        )
    return roofs


def _usual_roofs(pools: Sequence[Mesh], chambers: int, lip: float) -> tuple[Roofs, list[str]]:
    """The roofs that so many `chambers` are taken to be, and whatever of that is a guess."""
    at_face = len([pool for pool in pools if pool.vertices[:, 0].max() > -TOUCH])
    behind = len(pools) - at_face
    is_sea = behind >= (1 if lip == 0 else chambers)
    sea = at_face if is_sea else 0
    inside = len(pools) - sea
    guesses = []
    if sea and lip > 0:
        guesses.append("The water that touches the face is taken to be open to the air.")
    if inside > chambers == 1:
        guesses.append(f"The {inside} surfaces inside are taken to be under one roof, at one pressure.")
    roofs = [0] * inside if chambers == 1 else range(chambers)
    return (*[None] * sea, *roofs), guesses
