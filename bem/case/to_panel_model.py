"""From a case to the panel model of its bodies and chambers."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import ceil, inf, isinf, pi, radians

import numpy as np
import xarray as xr

from bem.case.tables.body import Body, BodyCut
from bem.case.tables.breakwater import Breakwater
from bem.case.tables.case import Case
from bem.case.tables.shapes import Solid
from bem.database.bodies import Chamber, Cut, Mass, RigidBody
from bem.errors import AccuracyWarning, InputError
from bem.mesh import at_draft, check_closed, floating_draft, read_mesh, split_long
from bem.mesh.clip import ROUNDING, subdivided
from bem.mesh.grading import Resolution
from bem.mesh.panels import Mesh
from bem.mesh.shapes.caisson import Recess, caisson
from bem.solver.memory_limits import check_panels
from bem.solver.panel_model import PanelModel
from bem.solver.scene.arrange import arrange, named_hulls
from bem.solver.scene.layout import Scene
from bem.solver.scene.static_variables import statics, with_field

MOST_FOR_WAVES = 16_000
"""Panels that short waves may ask of one shape, before refinement."""


def panel_model(case: Case, refinement: float = 1.0) -> PanelModel:
    """The case with everything meshed in three dimensions, `refinement` times finer than it asks."""
    if case.breakwater is None:
        scene, labels = build_scene(case, refinement)
    else:
        scene, labels = build_scene(case, refinement, *_caisson(case.breakwater, case, refinement))
    return PanelModel(scene, labels, case.mesh.symmetry, case.mesh.compress, case.backend)


def build_scene(
    case: Case, refinement: float = 1.0, structure: Mesh | None = None, its_chambers: Sequence[Chamber] = ()
) -> tuple[Scene, xr.Dataset]:
    """The scene and static variables of the case's bodies, with the wetted surface of a fixed `structure` if given."""
    if not case.body and structure is None:
        raise InputError("there is nothing in the water. Add a [[body]] or a [breakwater].")
    for name, count in Counter(cut.name for body in case.body for cut in body.cut).items():
        if count > 1:
            raise InputError(f"{count} cuts are named {name!r}; give each a name of its own.")
    bodies, panels = [], len(structure or ())
    _check_size(case, panels)
    for body in case.body:
        bodies.append(rigid_body(body, case, refinement))
        panels += len(bodies[-1].hull)
        _check_size(case, panels)
    chambers = [Chamber(each.name, each.at, body.name) for body in case.body for each in body.chamber]
    chambers += its_chambers
    scene = arrange(case.water.build(), bodies, chambers, resolution(case, refinement), structure, case.mesh.lid)
    labels = statics(scene, bodies, chambers, case.directions)
    grid = (case.field.x, case.field.y) if case.field.x and case.field.y else None
    return scene, with_field(labels, named_hulls(bodies, structure), case.field.points, grid)


def _check_size(case: Case, panels: int) -> None:
    check_panels(panels, dense=case.backend != "native" or case.mesh.compress is False)


def resolution(case: Case, refinement: float = 1.0) -> Resolution:
    """What the case's shortest wave and its `[mesh]` table ask of a mesh, refined further by `refinement`."""
    omegas = case.waves.frequencies
    k = float(case.water.build().wavenumber(omegas[np.isfinite(omegas)]).max(initial=0.0))
    return Resolution(2 * pi / k if k else inf, case.mesh.refinement * refinement)


def rigid_body(body: Body, case: Case, refinement: float) -> RigidBody:
    """A body of the case, meshed, checked and in place."""
    depth, wanted, (x, y, z) = case.water.depth, resolution(case, refinement), body.position
    source = f"body {body.name!r}"
    if body.shape is not None:
        _require_in_water(source, z + body.shape.keel, depth)
        hull = _shape_mesh(body.shape, z, depth, wanted, source).rotated(radians(body.rotation)).translated((x, y, 0))
    else:
        mesh, z = _user_mesh(body, case, source)
        source += "" if isinstance(body.mesh, Mesh) else f" ({body.mesh})"
        hull = _wetted(mesh.rotated(radians(body.rotation)).translated((x, y, z)), case, wanted, source)
        # A user's panels can only be divided a whole number of times.
        parts = max(1, round(case.mesh.refinement)) * ceil(refinement)
        wanted.require_few(len(hull) * parts**2)
        hull = subdivided(hull, parts)
    cuts = tuple(Cut(cut.name, cut.point, cut.normal, _mass(cut)) for cut in body.cut)
    return RigidBody(body.name, hull, body.dofs, body.rotation_center or (x, y, z), _mass(body), cuts)


def _shape_mesh(shape: Solid, height: float, depth: float, wanted: Resolution, source: str) -> Mesh:
    """A shape's mesh, no finer than `MOST_FOR_WAVES` allows. One very short wave must not make a run take hours."""
    hull, used = shape.wetted(height, depth, wanted), wanted
    while len(hull) > MOST_FOR_WAVES * wanted.refinement**2:
        longer = replace(used, wavelength=1.5 * used.wavelength)
        if len(coarser := shape.wetted(height, depth, longer)) > 0.9 * len(hull):
            break  # it is the shape that needs the panels, not the waves
        hull, used = coarser, longer
    if used is not wanted:
        warnings.warn(
            f"{source} is meshed for waves {used.wavelength:.3g} m long, since the shortest, of "
            f"{wanted.wavelength:.3g} m, would need over {MOST_FOR_WAVES:,} panels. To resolve them, raise "
            "`refinement` in [mesh].",
            AccuracyWarning,
            stacklevel=2,
        )
    return hull


def _mass(table: Body | BodyCut) -> Mass:
    return Mass(table.mass, table.center_of_mass, None if table.inertia is None else np.array(table.inertia))


def _user_mesh(body: Body, case: Case, source: str) -> tuple[Mesh, float]:
    """A body's mesh in its own coordinates, and the z at which its origin goes."""
    mesh = body.mesh if isinstance(body.mesh, Mesh) else read_mesh(str(body.mesh), units=body.units)
    if not (len(mesh) and np.isfinite(mesh.vertices).all()):
        raise InputError(f"{source}: its mesh has no panels, or has vertices that are not finite numbers.")
    if body.draft is None:
        return mesh, body.position[2]
    draft = body.draft
    if draft == "floating":
        draft = floating_draft(mesh, body.mass or 0.0, case.water.density, source)
    return mesh, float(at_draft(mesh, draft).vertices[0, 2] - mesh.vertices[0, 2])


def _wetted(mesh: Mesh, case: Case, wanted: Resolution, source: str) -> Mesh:
    """The checked, wetted surface of a mesh that is in place."""
    depth = case.water.depth
    _require_in_water(source, mesh.corners[..., 2].min(), depth)
    hull = mesh.immersed(depth)
    if not len(hull):
        raise InputError(f"{source} has no wetted panels: they all lie on the surface or the seabed.")
    _check_size(case, len(hull))
    check_closed(hull, depth, source)
    if hull.volume <= 0:
        raise InputError(f"{source}: its normals point into the body. Reverse them, with `mesh.flipped()`.")
    return split_long(hull, wanted.wavelength / 6, source)


def _require_in_water(source: str, keel: float, depth: float) -> None:
    if keel > -1e-9:
        raise InputError(
            f"{source} is wholly dry: its lowest point is at z = {keel:g} m, and the water is below z = 0. "
            "Lower it with `position`, or give a mesh a `draft`."
        )
    if -keel > depth * (1 + ROUNDING / 2):
        raise InputError(
            f"{source} reaches z = {keel:g} m, below the seabed at z = {-depth:g} m. "
            "Raise it, reduce its draft, or increase the water's `depth`."
        )


def _caisson(table: Breakwater, case: Case, refinement: float) -> tuple[Mesh, list[Chamber]]:
    """The wetted surface of a breakwater with its chambers, and those chambers."""
    depth, (first, last), width = case.water.depth, table.extent or (-inf, inf), table.width or 0.0
    if isinf(depth):
        raise InputError("a breakwater stands on the seabed: give [water] a finite `depth`.")
    if not width:
        raise InputError('breakwater: method "panels" needs a `width` above zero. Use "auto" for a thin wall.')
    recesses: dict[str, Recess] = {}
    for each in sorted(table.chamber, key=lambda chamber: chamber.y):
        each.depths(depth)
        recess = Recess(each.y, each.width, each.length or 0.0, each.wall_thickness, each.lip_draft)
        previous = max((other.y + other.width / 2 for other in recesses.values()), default=first)
        walls = {
            "front": recess.wall_thickness,
            "back": width - recess.wall_thickness - recess.length,
            "side": min(each.y - each.width / 2 - previous, last - each.y - each.width / 2),
        }
        for wall, thickness in walls.items():
            if thickness < 1e-3 * each.width:
                raise InputError(
                    f'chamber {each.name!r} has a {wall} wall of no thickness, which method "panels" cannot mesh. '
                    'Give the wall a thickness, or use method "auto".'
                )
        recesses[each.name] = recess
    mesh = caisson((first, last), width, depth, list(recesses.values()), resolution(case, refinement))
    return mesh, [Chamber(each.name, recesses[each.name].center) for each in table.chamber]
