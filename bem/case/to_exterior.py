"""From a case to the sea outside its breakwater."""

from dataclasses import replace
from functools import partial

import numpy as np

from bem.breakwater import refusals
from bem.breakwater.exterior.endless import EndlessWall
from bem.breakwater.exterior.mild_slope.sea import MildSlopeExterior
from bem.breakwater.exterior.mild_slope.sloping_row import SlopingRow
from bem.breakwater.exterior.panelled import PanelExterior
from bem.breakwater.exterior.periodic import PeriodicWall
from bem.breakwater.exterior.plan.division import LEAST_WIDTH, wall_mesh
from bem.breakwater.exterior.plan.helmholtz import PlanExterior
from bem.breakwater.exterior.protocol import Exterior
from bem.breakwater.face import StraightFace, in_plan
from bem.breakwater.opening import ChamberResolution
from bem.breakwater.perimeter import Perimeter
from bem.breakwater.seabed.cover import one_profile
from bem.breakwater.siting import Siting
from bem.case.tables.breakwater import FACE, Breakwater
from bem.case.tables.case import Case
from bem.case.tables.environment import WaveField
from bem.case.to_bodies import resolution, rigid_body, solved_panels
from bem.case.to_panel_model import build_scene, check_size, model_of_scene
from bem.case.to_seabed import seabed_of
from bem.errors import InputError
from bem.mesh.reading import read_file
from bem.mesh.wetted import wetted_facets
from bem.solver.orders import Orders
from bem.solver.panel_model import PanelModel

# Where it is cheap, a 3-D wall's patches start at this order. They are not divided for the openings, and on six walls
# order 4 was no better than order 3, so that the change between those two told little of the error.
_WALL_ORDER = 5


def exterior_of(case: Case, table: Breakwater, refinement: float, detail: ChamberResolution) -> Exterior:
    """The fastest sea that can hold the case, divided `refinement` times finer than it asks."""
    siting = table.siting(detail.refinement)
    if table.shore:
        refusals.require_from_sea(case.directions, table.shore.build().normal, "the land", case.compass)
    elif table.endless:
        refusals.require_from_sea(case.directions, FACE.normal, "behind the endless wall", case.compass)
    if case.body or table.mesh or table.method == "mesh":
        _require_panels_apply(case, table, siting)
        face = _one_face(table, siting)
        return PanelExterior(_closed_model(case, table, refinement), detail.refinement, face=face)
    if case.backend != "native":
        raise InputError(
            f'backend "{case.backend}" solves 3-D meshes, and this breakwater needs none. Use backend "native", or '
            'method "mesh" or "panels" for a breakwater with ends.'
        )
    if table.repeat:
        refusals.require_short_pitch(table.repeat, detail.wavenumber)
        if case.seabed:
            return SlopingRow(table.repeat, one_profile(seabed_of(case, table)), face=FACE)
        return PeriodicWall(table.repeat, face=FACE)
    if case.seabed is None and table.method != "elements":
        if table.endless:
            return EndlessWall(face=FACE)
        plan = siting.plan
        if plan.outlines and plan.mirrored(siting.face) and (plan.shore is None or plan.shore.reflection == 1):
            exterior = PlanExterior(plan, detail.refinement, face=siting.face)
            fix = 'shorten it or use method "elements"'
            refusals.require_few_unknowns("the breakwater's plan", exterior.unknowns(detail.wavenumber), fix)
            return exterior
    if table.method not in ("auto", "elements"):
        raise InputError(
            f'breakwater: method "{table.method}" needs a flat bed, and any shore to be a plain mirror. Use "auto".'
        )
    bed = seabed_of(case, table)
    if bed.coastal:
        refusals.require_from_sea(case.directions, bed.frame.normal, "the shallow side of the survey", case.compass)
    return MildSlopeExterior(siting.plan, bed, detail.refinement, _field_extent(case.field), face=siting.face)


def _field_extent(field: WaveField) -> np.ndarray:
    """Points in plan that enclose all of the field."""
    corners = (
        [complex(x, y) for x in (min(field.x), max(field.x)) for y in (min(field.y), max(field.y))]
        if field.x and field.y
        else []
    )
    gauges = [complex(*each) for each in field.gauges.values()]
    return np.append(in_plan(np.reshape(field.points, (-1, 3))), corners + gauges)


def _require_panels_apply(case: Case, table: Breakwater, siting: Siting) -> None:
    who = f"body {case.body[0].name!r}" if case.body else "breakwater"
    if case.seabed:
        raise InputError(
            f"{who}: 3-D panels, which bodies and meshes need, stand on a flat bed. Remove [seabed], and give the "
            "depth there in [water]; or draw the breakwater as pieces, with no bodies."
        )
    if table.repeat:
        raise InputError(
            f"{who}: bodies cannot lie before a row that has `repeat`, since they would recur too. Remove the body, or "
            "remove `repeat` and list a finite row of chambers."
        )
    if table.shore or table.method in ("plan", "elements"):
        fix = "Remove the shore." if table.shore else 'Use method "auto" or "mesh" in [breakwater].'
        raise InputError(f"{who}: bodies can lie before an endless wall or a detached breakwater. {fix}")
    if (siting.plan.walls.reflections < 1).any():
        raise InputError(f'{who}: 3-D panels, which bodies and method "mesh" need, reflect fully. Remove `reflection`.')


def _one_face(table: Breakwater, siting: Siting) -> StraightFace:
    """The straight wall that holds every chamber."""
    if not isinstance(siting.face, Perimeter):
        assert isinstance(siting.face, StraightFace)
        return siting.face
    centers = table.centers()
    face = siting.face.straight_at(centers[0])
    halves = np.array([each.width / 2 for each in table.caissons])
    ends = np.concatenate([centers - halves, centers + halves])
    if not np.allclose(face.at(ends) - siting.face.at(ends), 0, atol=1e-3):
        raise InputError(
            'breakwater: with 3-D panels, which bodies and method "mesh" need, all the chambers must be in one '
            "straight side of a piece."
        )
    return face


def _closed_model(case: Case, table: Breakwater, refinement: float) -> PanelModel:
    """The bodies, and the breakwater with its openings walled up."""
    if case.mesh.extrapolate and (case.mesh.order or 1) > 1:
        raise InputError(
            "mesh.order: with `extrapolate`, a breakwater and its bodies have constant panels. Leave one out."
        )
    wanted = resolution(case, refinement)
    depth = case.water.depth
    structure = None
    if table.mesh is not None:
        # A breakwater may well be longer than any hull. One in millimetres is found out by the depth of the water.
        mesh = read_file(table.mesh, table.mesh_options(any_size=True))
        source = f"the breakwater ({table.mesh})"
        facets = wetted_facets(mesh, depth, source, partial(check_size, case))
        structure = FACE.snapped_mesh(solved_panels(facets, case, refinement, source))
    elif not table.endless:
        if table.width is not None and table.width < LEAST_WIDTH * depth:
            raise InputError(
                f'breakwater.width: {table.width:g} m is too thin for 3-D panels, which bodies and method "mesh" need. '
                f"Make it {LEAST_WIDTH * depth:g} m or more."
            )
        structure = wall_mesh(table.siting(wanted.refinement).plan, depth, wanted)
    scene, labels = build_scene(case.model_copy(update={"field": WaveField()}), refinement, structure)
    if table.endless and FACE.seaward(in_plan(scene.hull.vertices)).min() <= 0:
        clear = {body.name: FACE.seaward(in_plan(rigid_body(body, case).hull.vertices)).min() for body in case.body}
        name = min(clear, key=clear.__getitem__)
        raise InputError(
            f"body {name!r} reaches x = {clear[name]:g} m, which is at or behind the endless wall x = 0. "
            "Move it into the sea with `position`."
        )
    model = model_of_scene(case, replace(scene, wall=table.endless), labels)
    if structure is None or case.mesh.order or not 1 < model.order < _WALL_ORDER:
        return model
    return model.at_order(_WALL_ORDER) if Orders(model, insist=False).allows(_WALL_ORDER, needed=False) else model
