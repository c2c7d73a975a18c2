"""Thin walls in a case: shapes, masses, the tide, and what is refused."""

import warnings

import numpy as np
import pytest

import bem
from bem import AccuracyWarning, InputError
from bem.case.at_tide import redrawn
from bem.case.to_bodies import rigid_body
from bem.case.to_panel_model import build_scene
from bem.database.bodies import body_variables, cut_variables
from bem.mesh import Mesh, write_mesh
from bem.mesh.patches.fit.misfit import quadrature
from bem.mesh.sheets import solids_and_sheets, two_sided
from bem.waves import Water
from tests.mesh.shells import DISC as PLATE
from tests.mesh.shells import plate
from validation.hulls import solved
from validation.references import exact_table
from validation.studies.thin_walls import DISC, TABLES, columns, shell, table_errors

pytestmark = pytest.mark.filterwarnings("error")

PI = np.pi
TUBE = {"kind": "tube", "inner_radius": 2, "outer_radius": 2, "draft": 3}
BBDB = {"kind": "bbdb", "length": 9, "width": 4, "draft": 5, "wall_thickness": 0, "duct_height": 2, "chamber_length": 3}
FINNED = [[0, -4], [1, -4], [1, -2], [3, -2], [1, -2], [1, 0]]
LOW = {"position": [0, 0, -2]}


def case(*bodies, **tables):
    named = [{"name": f"b{index}"} | body for index, body in enumerate(bodies)]
    return bem.Case(water={"depth": 10}, waves={"omegas": [1.0]}, body=named, **tables)


def built(made):
    return rigid_body(made.body[0], made)


def revolved(profile, **keys):
    return {"shape": {"kind": "revolved", "profile": profile}, **keys}


@pytest.mark.parametrize(
    ("body", "volume", "area"),
    [
        ({"shape": TUBE}, 0, 12 * PI),
        ({"shape": TUBE, **LOW}, 0, 12 * PI),
        ({"shape": {"kind": "disc", "radius": 2, "inner_radius": 1}, **LOW}, 0, 3 * PI),
        ({"shape": {"kind": "cylinder", "radius": 2, "draft": 0}, **LOW}, 0, 4 * PI),
        ({"shape": {"kind": "cylinder", "radius": 1, "draft": 3, "plate_radius": 2}}, 3 * PI, 3 * PI),
        ({"shape": {"kind": "cylinder", "radius": 1, "draft": 10, "plate_radius": 2}}, 10 * PI, 0),
        ({"shape": {"kind": "sphere", "radius": 1}, "thin": True}, 2 * PI / 3, 0),
        (revolved(FINNED), 4 * PI, 8 * PI),
        (revolved(FINNED, thin=True), 4 * PI, 8 * PI),
        (revolved([[2, -1], [2, 5], [0, 5]], thin=True), 0, 4 * PI),
        (revolved([[0, -1], [2, -1], [2, 0]], thin=True), 4 * PI, 0),
        (revolved([[0, -1], [2, -1], [2, 0]], thin=True, **LOW), 0, 8 * PI),
        (revolved([[1, -5], [1, -3], [0, -3], [1, -3], [1, 1]], thin=True), 3 * PI, 4 * PI),
        ({"shape": BBDB}, 72, 36 + 20 + 2 * 27),
        ({"shape": BBDB | {"buoyancy_length": 0}}, 0, 36 + 20 + 2 * 27 + 12 + 24),
        ({"shape": BBDB | {"buoyancy_length": 2, "bow_length": 1}}, 44, 32 + 2 * 25 + 12),
    ],
)
def test_a_shape_has_the_same_thin_walls_in_panels_and_in_patches(body, volume, area):
    solid = built(case(body))
    assert solid.displacement.amount == pytest.approx(volume, rel=5e-3, abs=1e-9)
    assert solids_and_sheets(solid.hull)[1].areas.sum() == pytest.approx(area, rel=3e-3)
    patches = solid.drawn
    points, areas = quadrature(patches.select(~patches.thin))
    assert (points * areas)[..., 0].sum() == pytest.approx(volume, rel=5e-3, abs=1e-9)
    assert np.linalg.norm(quadrature(patches.select(patches.thin))[1], axis=-1).sum() == pytest.approx(area, rel=3e-3)


@pytest.mark.parametrize("name", ["thin_tube", "thin_disc"])
@pytest.mark.parametrize("from_file", [False, True])
def test_shapes_and_open_shells_match_exact_solutions(name, from_file):
    body, depth, ends = TABLES[name]
    body = body | {"shape": None, "mesh": shell(ends), "thin": True} if from_file else body
    table = exact_table(name)
    rows = [2, 11]
    assert table_errors(columns(solved(depth, table["omega"][rows], body=[body])), table, rows).max() < 1


def test_a_duct_of_bare_rectangles_does_not_leak_where_its_roof_ends_on_its_sides():
    across = (0, 4, 0)
    walls = [
        plate((-2, -2, -5), across, (0, 0, 6), 1),
        plate((2, -2, -3), across, (0, 0, 4), 1),
        plate((-2, -2, -5), across, (10, 0, 0), 1),
        plate((2, -2, -3), across, (6, 0, 0), 1),
        *(plate((-2, y, -5), (4, 0, 0), (0, 0, 6), 1) for y in (-2, 2)),
        *(plate((2, y, -5), (6, 0, 0), (0, 0, 2), 1) for y in (-2, 2)),
    ]
    fixed = {"name": "duct", "dofs": [], "chamber": [{"name": "riser", "at": [0, 0]}]}
    shape = BBDB | {"length": 10, "chamber_length": 4, "buoyancy_length": 0}
    with warnings.catch_warnings(action="ignore"):
        from_file, exact = (
            solved(10, [0.7], body=[fixed | given], mesh={"order": 5})["excitation_flux"].item()
            for given in ({"mesh": Mesh.join(walls), "thin": True}, {"shape": shape})
        )
    assert from_file == pytest.approx(exact, rel=0.03)  # on the duct's resonance


def test_the_mass_of_thin_walls_is_spread_over_them():
    cut = {"name": "half", "point": [0, 0, -2.5], "normal": [1, 0, 0]}
    disc = built(case(DISC | {"mass": 1000, "cut": [cut]}))
    statics = body_variables(disc, Water())
    assert statics["inertia_matrix"].diagonal() == pytest.approx([1000, 1000 * 5**2 / 4], rel=1e-3)
    assert statics["center_of_buoyancy"] == pytest.approx([0, 0, -2.5])
    assert statics["disp_mass"] == statics["waterplane_area"] == 0
    half = cut_variables([disc], Water())["cut_inertia_matrix"][0]
    assert half[2] == pytest.approx([500, -500 * 4 * 5 / (3 * PI)], rel=1e-3)


def test_thin_walls_with_no_mass_are_solved_and_then_said_to_move_without_one():
    made = case(DISC)
    database = bem.solve(made)
    with pytest.warns(AccuracyWarning, match="no default mass"), pytest.warns(match="no inertia"):
        response = bem.respond(database, made)
    assert all(np.isfinite(array).all() for name, array in response.items() if "motion" in name)


@pytest.mark.parametrize(
    "body",
    [{"shape": TUBE}, revolved([[2, -3], [2, 0]], thin=True), revolved([[2, 0], [2, -3]], thin=True)],
)
@pytest.mark.parametrize("level", [-1, 1.5])
def test_a_fixed_thin_tube_stays_where_it_is_in_the_tide(body, level):
    hull = built(redrawn(case(body | {"dofs": []}), level)).hull
    assert np.percentile(hull.vertices[:, 2], [0, 100]) == pytest.approx([-3 - level, 0])
    assert not len(solids_and_sheets(hull)[0])


def test_a_duct_of_thin_walls_has_its_lip_under_its_roof():
    riser = {"shape": BBDB | {"buoyancy_length": 1}, "chamber": [{"name": "riser", "at": [0, 0]}]}
    statics = build_scene(case(riser, mesh={"refinement": 0.4, "order": 1}))[1]
    assert [statics[f"chamber_{name}"].item() for name in ("area", "lip_draft")] == pytest.approx([12, 3])


@pytest.mark.parametrize(
    ("bodies", "message"),
    [
        ([{"shape": {"kind": "disc", "radius": 2}}], "wholly dry.*`position`"),
        ([{"shape": {"kind": "disc", "radius": 2}, "position": [0, 0, -10]}], "no wetted panels"),
        ([revolved([[2, 0], [2, -3]])], "thin = true"),
        ([revolved([[0, 0], [0, -3]], thin=True)], "sweeps no surface"),
        ([{"shape": TUBE | {"outer_radius": 2.0001}}], "equal to it"),
        ([{"shape": TUBE | {"draft": 10}, "chamber": [{"name": "c", "at": [0, 0]}]}], "sealed off"),
        ([{"shape": {"kind": "cylinder", "radius": 1, "draft": 2.5}}, DISC], "touch along a thin wall"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(bodies, message):
    with pytest.raises(InputError, match=message):
        build_scene(case(*bodies))


def test_a_disc_and_a_breakwaters_chamber_act_on_each_other_alike():
    chamber = {"name": "c", "y": 0, "width": 6, "length": 8, "wall_thickness": 0.8, "lip_draft": 3}
    disc = {"name": "disc", "shape": {"kind": "disc", "radius": 2}, "position": [4, 1, -2], "dofs": ["Heave"]}
    breakwater = {"extent": [-np.inf, np.inf], "chamber": [chamber]}
    with warnings.catch_warnings(action="ignore"):
        database = solved(10, [1.0], [180], body=[disc], breakwater=breakwater, mesh={"refinement": 0.5})
    assert database["pressure_force"].item() == pytest.approx(-database["motion_flux"].item(), rel=0.02)


def test_a_breakwater_has_no_dipoles(tmp_path):
    write_mesh(two_sided(PLATE), tmp_path / "wall.gdf")
    chamber = {"name": "c", "y": 0, "width": 2, "length": 2, "wall_thickness": 0.5, "lip_draft": 1}
    breakwater = {"mesh": tmp_path / "wall.gdf", "chamber": [chamber]}
    with pytest.raises(InputError, match=r"only a \[\[body\]\]"), warnings.catch_warnings(action="ignore"):
        bem.solve(case(breakwater=breakwater))
