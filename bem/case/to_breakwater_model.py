"""From a case to the model that splits its water at the chambers' openings."""

from dataclasses import replace
from functools import cache
from math import isinf, pi
from pathlib import Path

import numpy as np

from bem.breakwater.exterior.endless import EndlessWall
from bem.breakwater.exterior.panelled import PanelSea
from bem.breakwater.exterior.plan.helmholtz import PlanSea
from bem.breakwater.exterior.plan.wall_mesh import plan_mesh
from bem.breakwater.exterior.protocol import Sea
from bem.breakwater.interior.meshed import MeshedChamber
from bem.breakwater.interior.prism import Prism
from bem.breakwater.interior.sloshing import Shape, reach
from bem.breakwater.model import BreakwaterModel
from bem.breakwater.opening import Resolution
from bem.case.tables.body import Body
from bem.case.tables.breakwater import Breakwater, BreakwaterChamber
from bem.case.tables.case import Case
from bem.case.tables.environment import WaveField
from bem.case.to_panel_model import build_scene, resolution, rigid_body
from bem.errors import InputError
from bem.mesh import Mesh, check_closed, read_mesh, split_long
from bem.solver.panel_model import PanelModel

MOST_UNKNOWNS = 10_000
"""Of the plan, and of all the openings together: a dense matrix of 1.6 GB."""
MOST_WAVELENGTHS = 100
"""Across one chamber, and along it."""


def breakwater_model(case: Case, refinement: float = 1.0) -> BreakwaterModel:
    """The case's breakwater, with any bodies before it, divided `refinement` times finer than the case asks."""
    table, wanted = case.breakwater, resolution(case, refinement)
    if table is None:
        raise InputError("the case has no [breakwater].")
    if isinf(case.water.depth):
        raise InputError("a breakwater stands on the seabed: give [water] a finite `depth`.")
    _check_directions(case, table)
    detail = Resolution(case.water.depth, 2 * pi / wanted.wavelength, wanted.refinement)
    shapes = _shapes(table, detail)
    model = BreakwaterModel(
        case.water.build(),
        case.directions,
        _sea(case, table, refinement, detail),
        shapes,
        np.array([each.y for each in table.chamber]),
        detail,
        np.reshape(case.field.points, (-1, 3)),
        (np.array(case.field.x), np.array(case.field.y)) if case.field.x else None,
    )
    for each in table.chamber:
        each.check_berth(model.berths(each.name, whole=False), model.berths(each.name), reach(shapes[each.name]))
    model.statics()  # which checks the field points
    return model


def _check_directions(case: Case, table: Breakwater) -> None:
    if not (table.endless or table.shore):
        return
    seaward = table.shore.normal if table.shore else 0.0
    behind = np.degrees(case.directions[np.cos(case.directions - np.radians(seaward)) > 1e-9])
    if len(behind):
        source = "the land" if table.shore else "behind the endless wall"
        raise InputError(
            f"waves.directions: waves toward {', '.join(f'{each:g}°' for each in behind[:8])} come from {source}. "
            f"Use directions from {(seaward + 90) % 360:g}° round through {(seaward + 180) % 360:g}°, which is "
            f"head-on, to {(seaward + 270) % 360:g}°."
        )


def _shapes(table: Breakwater, detail: Resolution) -> dict[str, Shape]:
    @cache
    def meshed(path: Path, width: float, lip: float, sill: float | None) -> Shape:
        space = _on_face(read_mesh(path).immersed())
        if not len(space) or space.vertices[:, 2].min() < -1.0001 * detail.depth:
            raise InputError(f"it must hold water between the surface z = 0 and the seabed z = {-detail.depth:g}.")
        check_closed(space, np.inf, "the surface")
        front = space.vertices[space.vertices[:, 0] == space.vertices[:, 0].max()]
        sill = sill or min(-front[:, 2].min(), detail.depth)
        if lip > 0.999 * sill:
            raise InputError(f"its front ends {sill:g} m down, so a lip_draft of {lip:g} m leaves no opening.")
        return MeshedChamber(split_long(space, np.inf, str(path)), width, lip, sill)

    def shape(each: BreakwaterChamber) -> Shape:
        depths = each.depths(detail.depth)
        if max(each.width, each.length or 0.0) * detail.wavenumber > 2 * pi * MOST_WAVELENGTHS:
            raise InputError(
                f"chamber {each.name!r} spans more than {MOST_WAVELENGTHS} of the shortest waves, which are "
                f"{2 * pi / detail.wavenumber:.3g} m long. Leave out the highest frequencies."
            )
        if each.mesh is None:
            return Prism(each.width, each.length or 0.0, each.wall_thickness, each.lip_draft, *depths)
        try:
            return meshed(each.mesh, each.width, each.lip_draft, each.sill_depth)
        except InputError as error:
            cause = str(error).removeprefix(f"{each.mesh}: ")
            raise InputError(
                f"chamber {each.name!r} ({each.mesh}): {cause} A chamber's mesh is the whole surface of the space "
                "inside it, closed across the opening too."
            ) from None

    shapes = {each.name: shape(each) for each in table.chamber}
    openings = [each.opening(detail) for each in shapes.values()]
    _require_few("the openings", sum(map(len, openings)), "use fewer chambers")
    return shapes


def _on_face(mesh: Mesh) -> Mesh:
    """A mesh from a file, with the vertices that rounding has moved off x = 0 put back."""
    vertices = mesh.vertices.copy()
    if len(vertices):
        vertices[np.abs(vertices[:, 0]) < 1e-4 * np.ptp(vertices, axis=0).min(), 0] = 0.0
    return Mesh(vertices, mesh.faces)


def _sea(case: Case, table: Breakwater, refinement: float, detail: Resolution) -> Sea:
    if case.body and (table.shore or table.method == "plan"):
        raise InputError(
            f"body {case.body[0].name!r}: bodies can lie before an endless wall or a detached breakwater. "
            + ("Remove the shore." if table.shore else 'Use method "auto" or "mesh" in [breakwater].')
        )
    if case.body or table.mesh or table.method == "mesh":
        return _panel_sea(case, table, refinement)
    if case.backend != "native":
        raise InputError(
            f'backend "{case.backend}" solves 3-D meshes, and this breakwater needs none. Use backend "native", or '
            'method "mesh" or "panels" for a breakwater with ends.'
        )
    if table.endless:
        return EndlessWall()
    sea = PlanSea(table.build(detail.refinement), detail.refinement)
    _require_few("the breakwater's plan", sea.unknowns(detail.wavenumber), "shorten it")
    return sea


def _panel_sea(case: Case, table: Breakwater, refinement: float) -> PanelSea:
    wanted, structure = resolution(case, refinement), None
    if table.mesh is not None:
        structure = _on_face(rigid_body(Body(name="breakwater", mesh=table.mesh, dofs=()), case, refinement).hull)
    elif not table.endless:
        if table.width is not None and table.width < 0.05 * case.water.depth:
            raise InputError(
                f'breakwater.width: {table.width:g} m is too thin for 3-D panels, which bodies and method "mesh" need. '
                f"Make it {0.05 * case.water.depth:g} m or more."
            )
        structure = plan_mesh(table.build(wanted.refinement), case.water.depth, wanted)
    scene, labels = build_scene(case.model_copy(update={"field": WaveField()}), refinement, structure)
    if table.endless:
        for body in case.body if scene.hull.vertices[:, 0].min() <= 0 else ():
            if (x := rigid_body(body, case, refinement).hull.vertices[:, 0].min()) <= 0:
                raise InputError(
                    f"body {body.name!r} reaches x = {x:g} m, which is at or behind the endless wall x = 0. "
                    "Move it into the sea with `position`."
                )
        scene = replace(scene, wall=True)
    return PanelSea(PanelModel(scene, labels, case.mesh.symmetry, case.mesh.compress, case.backend), wanted.refinement)


def _require_few(what: str, unknowns: int, fix: str) -> None:
    if unknowns > MOST_UNKNOWNS:
        raise InputError(
            f"{what} would need {unknowns:,} unknowns and {16e-9 * unknowns**2:.1f} GB of memory; the limit is "
            f"{MOST_UNKNOWNS:,}. Leave out the highest frequencies, lower `refinement` in [mesh], or {fix}."
        )
