"""Only the face knows where the openings are, so a whole site can be turned and moved."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

import bem
from bem.breakwater.face import StraightFace, in_plan
from bem.breakwater.site_plan import Plan, Shore
from bem.case.workflows.solve import build_model
from bem.database.geometry import chamber_surfaces, walls_of, with_panels
from bem.mesh import Mesh
from bem.solver.run.frequencies import Execution, sweep

TURN = 2.0
FACE = StraightFace(300 - 120j, np.exp(1j * TURN))
CHAMBER = {"width": 6, "length": 8, "wall_thickness": 0.8, "lip_draft": 3}
BENT = [[0, 0, 3], [0, 40], [20, 70], [10, 75], [-12, 44], [-12, 0]]
WALLS = {
    "endless": {"extent": [-inf, inf]},
    "plan": {"piece": [{"outline": BENT}]},
    "shore": {"piece": [{"outline": BENT}], "shore": {"point": [0, 60], "normal": 270}},
    "mesh": {"extent": [0, 30], "width": 12, "method": "mesh"},
}


def moved(points):
    return FACE.origin + FACE.normal * points


def turned_and_moved(model):
    """The same site elsewhere. None of its numbers is carried there by `Face`."""
    exterior, offset = replace(model.exterior, face=FACE), (FACE.origin.real, FACE.origin.imag, 0)

    def carried(mesh):
        return mesh.rotated(TURN).translated(offset)

    if plan := getattr(exterior, "plan", None):
        shore = plan.shore and Shore(moved(plan.shore.origin), FACE.normal * plan.shore.normal)
        exterior = replace(
            exterior, plan=Plan(tuple(replace(each, corners=moved(each.corners)) for each in plan.outlines), shore)
        )
    if closed := getattr(exterior, "closed", None):
        scene = replace(closed.scene, hull=carried(closed.scene.hull), lid=carried(closed.scene.lid))
        labels = with_panels(closed.labels, scene.hull, []).assign_coords(wave_direction=model.directions + TURN)
        exterior = replace(exterior, closed=replace(closed, scene=scene, labels=labels))
    points = carried(Mesh(model.points, [])).vertices
    return replace(model, exterior=exterior, directions=model.directions + TURN, points=points)


@pytest.mark.parametrize("wall", WALLS)
def test_a_site_that_is_turned_and_moved_gives_the_same_answers(wall):
    case = bem.Case(
        water={"depth": 10},
        waves={"omegas": [0.9], "directions": [150]},
        mesh={"refinement": 0.5, "order": 1},
        field={"points": [[4, 12, -2], [25, 3, 0]]},
        breakwater=WALLS[wall] | {"chamber": [CHAMBER | {"name": "a", "y": 7}, CHAMBER | {"name": "b", "y": 19}]},
    )
    model = build_model(case, 1.0)
    here, there = (sweep(each, [0.9], Execution()) for each in (model, turned_and_moved(model)))

    heading = np.exp(1j * there.wave_direction.item())
    phase = np.exp(1j * here.wavenumber.item() * (FACE.origin / heading).real)
    for name in ("radiation_admittance", "chamber_pressure", "excitation_flux", "excitation_pressure"):
        expected = here[name].values * (phase if name.startswith("excitation") else 1)
        np.testing.assert_allclose(there[name], expected, atol=1e-3 * abs(expected).max(), err_msg=name)
    if "theta" in here.coords:
        radiated = [(abs(each.chamber_far_field) ** 2).mean("theta").values for each in (here, there)]
        np.testing.assert_allclose(*radiated, rtol=1e-3)
    np.testing.assert_allclose(in_plan(there.chamber_center.values), moved(in_plan(here.chamber_center.values)))
    assert walls_of(there).areas.sum() == pytest.approx(walls_of(here).areas.sum())
    assert chamber_surfaces(there)[1].areas.sum() == pytest.approx(48)
    np.testing.assert_allclose(turned_and_moved(model).allowed_spans("a"), model.allowed_spans("a"), atol=1e-6)


@pytest.mark.parametrize("offset", [5e-8, -5e-8])
def test_an_outline_that_rounding_has_moved_off_the_face_is_put_back(offset):
    def flux(x):
        piece = {"outline": [[x, 0], [x, 24], [-12, 24], [-12, 0]]}
        wall = {"piece": [piece], "method": "mesh", "chamber": [CHAMBER | {"name": "a", "y": 12}]}
        case = bem.Case(water={"depth": 10}, waves={"omegas": [0.9]}, mesh={"refinement": 0.5}, breakwater=wall)
        return bem.solve(case).excitation_flux.item()

    assert flux(offset) == pytest.approx(flux(0.0))


def test_bodies_before_an_endless_wall_refuse_another_face():
    buoy = {"name": "b", "shape": {"kind": "sphere", "radius": 1}, "position": [9, 0, 0]}
    case = bem.Case(water={"depth": 10}, waves={"omegas": [0.9]}, breakwater=WALLS["endless"], body=[buoy])
    with pytest.raises(ValueError, match="endless wall is x = 0"):
        replace(build_model(case, 1.0).exterior, face=FACE)


def test_a_gully_needs_no_piece_beside_it():
    gully = {"outline": [[5, -5], [5, 5], [-30, 5], [-30, -5]], "water": True}
    chamber = {"name": "c", "at": [-30, 0], "width": 6, "length": 8, "lip_draft": 3}
    wall = {"shore": {"normal": 0}, "piece": [gully], "chamber": [chamber]}
    siting = bem.Case(water={"depth": 10}, waves={"omegas": 1}, breakwater=wall).breakwater.siting()
    assert siting.face.at(siting.centers["c"]) == pytest.approx(-30)
