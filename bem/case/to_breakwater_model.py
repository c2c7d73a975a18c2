"""From a case to the model that splits its water at the chambers' openings."""

from dataclasses import replace
from functools import partial
from math import pi

import numpy as np

from bem.breakwater import refusals
from bem.breakwater.exterior.endless import EndlessWall
from bem.breakwater.exterior.panelled import PanelExterior
from bem.breakwater.exterior.periodic import PeriodicWall
from bem.breakwater.exterior.plan.division import LEAST_WIDTH, wall_mesh
from bem.breakwater.exterior.plan.helmholtz import PlanExterior
from bem.breakwater.exterior.protocol import Exterior
from bem.breakwater.face import in_plan
from bem.breakwater.interior.sloshing import reach
from bem.breakwater.model import BreakwaterModel
from bem.breakwater.opening import ChamberResolution
from bem.breakwater.row_model import RowModel
from bem.case.tables.breakwater import FACE, Breakwater
from bem.case.tables.case import Case, require_seabed
from bem.case.tables.environment import WaveField
from bem.case.to_bodies import resolution, rigid_body, solved_panels
from bem.case.to_caissons import caisson_doubts, caisson_shapes
from bem.case.to_panel_model import build_scene, check_size
from bem.case.to_strips import caisson_strips
from bem.errors import InputError, warn
from bem.mesh.reading import read_file
from bem.solver.panel_model import PanelModel


def breakwater_model(case: Case, refinement: float = 1.0, exterior: Exterior | None = None) -> BreakwaterModel:
    """The case's breakwater, with any bodies before it, divided `refinement` times finer than the case asks.

    `exterior` is its sea, if that has been made already.
    """
    table = case.breakwater
    wanted = resolution(case, refinement)
    if table is None:
        raise InputError("the case has no [breakwater].")
    require_seabed(case)
    if table.shore:
        refusals.require_from_sea(case.directions, table.shore.build().normal, "the land")
    elif table.endless:
        refusals.require_from_sea(case.directions, FACE.normal, "behind the endless wall")
    detail = ChamberResolution(case.water.depth, 2 * pi / wanted.wavelength, wanted.refinement)
    shapes = caisson_shapes(table, detail)
    doubts = [doubt for row in table.chamber for doubt in caisson_doubts(row, shapes[row.members[0].name], detail)]
    for doubt in doubts:
        warn(doubt)
    model = (RowModel if table.repeat else BreakwaterModel)(
        case.water.build(),
        case.directions,
        exterior or _exterior(case, table, refinement, detail),
        shapes,
        np.array([each.y for each in table.caissons]),
        detail,
        np.reshape(case.field.points, (-1, 3)),
        case.field.grid,
        rears={each.name: [rear.name for rear in each.rear] for each in table.caissons},
        doubts=tuple(doubts),
    )
    for each in table.caissons:
        spans = model.allowed_spans(each.name, whole=False), model.allowed_spans(each.name)
        refusals.require_room(each.name, FACE, each.y, each.width, reach(shapes[each.name]), *spans)
    if table.loads:
        model = replace(model, strips=caisson_strips(table, model))
    if exterior is None:
        model.statics()  # which checks the field points against that sea
    return model


def _exterior(case: Case, table: Breakwater, refinement: float, detail: ChamberResolution) -> Exterior:
    if case.body and table.repeat:
        raise InputError(
            f"body {case.body[0].name!r}: bodies cannot lie before a row that has `repeat`, since they would recur "
            "too. Remove the body, or remove `repeat` and list a finite row of chambers."
        )
    if case.body and (table.shore or table.method == "plan"):
        raise InputError(
            f"body {case.body[0].name!r}: bodies can lie before an endless wall or a detached breakwater. "
            + ("Remove the shore." if table.shore else 'Use method "auto" or "mesh" in [breakwater].')
        )
    if case.body or table.mesh or table.method == "mesh":
        return PanelExterior(_closed_model(case, table, refinement), detail.refinement, face=FACE)
    if case.backend != "native":
        raise InputError(
            f'backend "{case.backend}" solves 3-D meshes, and this breakwater needs none. Use backend "native", or '
            'method "mesh" or "panels" for a breakwater with ends.'
        )
    if table.repeat:
        refusals.require_short_pitch(table.repeat, detail.wavenumber)
        return PeriodicWall(table.repeat, face=FACE)
    if table.endless:
        return EndlessWall(face=FACE)
    exterior = PlanExterior(table.build(detail.refinement), detail.refinement, face=FACE)
    refusals.require_few_unknowns("the breakwater's plan", exterior.unknowns(detail.wavenumber), "shorten it")
    return exterior


def _closed_model(case: Case, table: Breakwater, refinement: float) -> PanelModel:
    """The bodies, and the breakwater with its openings walled up."""
    wanted = resolution(case, refinement)
    depth = case.water.depth
    structure = None
    if table.mesh is not None:
        # A breakwater may well be longer than any hull. One in millimetres is found out by the depth of the water.
        mesh = read_file(table.mesh, table.mesh_options(any_size=True))
        source = f"the breakwater ({table.mesh})"
        structure = FACE.snapped_mesh(solved_panels(mesh, case, refinement, source, partial(check_size, case)))
    elif not table.endless:
        if table.width is not None and table.width < LEAST_WIDTH * depth:
            raise InputError(
                f'breakwater.width: {table.width:g} m is too thin for 3-D panels, which bodies and method "mesh" need. '
                f"Make it {LEAST_WIDTH * depth:g} m or more."
            )
        structure = wall_mesh(table.build(wanted.refinement), depth, wanted)
    scene, labels = build_scene(case.model_copy(update={"field": WaveField()}), refinement, structure)
    if table.endless and FACE.seaward(in_plan(scene.hull.vertices)).min() <= 0:
        clear = {body.name: FACE.seaward(in_plan(rigid_body(body, case).hull.vertices)).min() for body in case.body}
        name = min(clear, key=clear.__getitem__)
        raise InputError(
            f"body {name!r} reaches x = {clear[name]:g} m, which is at or behind the endless wall x = 0. "
            "Move it into the sea with `position`."
        )
    return PanelModel(replace(scene, wall=table.endless), labels, case.mesh.symmetry, case.mesh.compress, case.backend)
