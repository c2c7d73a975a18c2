"""The loads on caissons."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import bem
from bem.breakwater.interior.inner_walls import front_shares
from bem.breakwater.interior.meshed import MeshedChamber
from bem.case.to_breakwater_model import breakwater_model
from bem.database import compare, froude_scale
from bem.mesh.formats import write_mesh
from bem.report.summary import summarise
from bem.response.merit import at_best
from bem.solver.run.frequencies import executing, sweep
from bem.solver.run.scaled_curves import curves_of
from validation.breakwaters import (
    ENDLESS,
    SHORT,
    case,
    chamber_space,
    chambers,
    drawn_as_mesh,
    extruded,
    worst_difference,
)
from validation.findings import percent_of_peak
from validation.studies.breakwater_loads import (
    BOX,
    DEPTH,
    LEANING,
    U_DUCT,
    WEIGHT,
    WORKING,
    closed_wall_error,
    momentum_error,
    static_error,
)

LOADS = {"loads": True}
WATER_LOADS = ("excitation_wall_load", "chamber_wall_load")


@pytest.mark.parametrize("outside", [ENDLESS, {"repeat": 9}])
def test_a_closed_wall_bears_the_standing_wave(outside):
    assert closed_wall_error(outside, [0.5, 1.6]) < 0.1


def test_the_force_in_a_flume_balances_the_waters_momentum():
    assert momentum_error(LEANING, [0.6, 0.9, 1.4]) < 1


def test_very_long_waves_load_it_as_still_water_would():
    assert static_error() < 0.5


def test_the_front_wall_bears_what_the_back_wall_does_not():
    """In long waves the water inside is level, so the back wall's load is known, however great the loss."""
    chamber = {"name": "c", "y": 0, "width": 6, **BOX, **WORKING, "loss_coefficient": 1000}
    chamber["pto"] = {"kind": "linear", "conductance": 1e-3}
    slow = case(ENDLESS | LOADS, [chamber], 0.05)
    response = bem.respond(bem.solve(slow), slow).squeeze()
    pressure = response["pressure"].item()
    inside = pressure + WEIGHT * response["water_level"].item()
    whole, _, _, front = response["wall_load"].values
    assert abs(inside / (2 * WEIGHT) - 1) > 0.1
    assert whole - front == pytest.approx(6 * (DEPTH * inside + 5 * pressure), rel=0.005)


def test_the_face_bears_the_pressure_at_its_points():
    """Near a corner, with a neighbour and a floating body. The opening is a slit, which leaves the face whole."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    points = [(1e-3, 5 + 3.5 * y, 5 * z - 5) for y in nodes for z in nodes]
    slit = {"name": "c", "y": 5, "width": 0.3, "length": 0.05, "lip_draft": 4, "sill_depth": 4.3, "caisson_width": 7}
    buoy = {
        "name": "b",
        "shape": {"kind": "cylinder", "radius": 2, "draft": 2},
        "position": (8, 2, 0),
        "dofs": ["Surge"],
    }
    for outside, bodies, sources in ((SHORT, [], ["excitation"]), (ENDLESS, [buoy], ["excitation", "motion"])):
        tables = {"body": bodies, "field": {"points": points}}
        database = bem.solve(case(outside | LOADS, [slit, *chambers([14])], 0.9, 140, **tables))
        for source in sources:
            pressure = database[f"{source}_pressure"].values.ravel()
            force = database[f"{source}_wall_load"].sel(caisson="c", wall_component="horizontal").item()
            assert force == pytest.approx(17.5 * np.kron(weights, weights) @ pressure, rel=0.003)


def test_a_mesh_of_the_inside_bears_what_its_section_does():
    model = breakwater_model(case(ENDLESS | LOADS, chambers([0], caisson_width=7), [0.6, 1.2], 150))
    with pytest.warns(bem.errors.RepairWarning):
        space = MeshedChamber.of(chamber_space(), 6, None, None, DEPTH, "inside")
    with executing(None, None) as execution:
        section, meshed = (
            sweep(each, [0.6, 1.2], execution) for each in (model, replace(model, chambers={"c1": space}))
        )
    assert space.front_wall == model.chambers["c1"].front_wall
    for name in WATER_LOADS:
        for component in section["wall_component"].values:
            curves = (each[name].sel(wall_component=component).values for each in (meshed, section))
            assert percent_of_peak(*curves) < 2


@pytest.mark.parametrize(
    ("section", "back", "front"),
    [
        ([(0, -8), (0, -4), (-1, -4), (-7, 2), (-12, 2), (-2, -8)], 4, 0),
        ([(0, -4), (0, -2), (-2, -2), (-2, -7), (-2.5, -7), (-2.5, 3), (-6, 3), (-6, -9), (-1, -9), (-1, -4)], 7, 5),
        ([(0, -9), (0, -4), (-1, -4), (-1, 3), (-4, 3), (-4, -2), (-5, -2), (-5, 3), (-8, 3), (-8, -9)], 4, 0),
    ],
    ids=["inclined", "covered duct", "shallow dividing wall"],
)
@pytest.mark.filterwarnings("ignore::bem.errors.RepairWarning")
def test_a_meshs_front_wall_is_no_other_that_faces_the_same_way(section, back, front):
    """`back` and `front` are the wet heights of its two sides within the caisson, as drawn."""
    space = MeshedChamber.of(drawn_as_mesh(section, 4), 4, None, None, DEPTH, "inside")
    walls = space.walls
    shares = front_shares(walls, space.pools[0], None, space.lip, space.front_wall.draft)
    heights = shares * walls.areas * walls.normals[:, 0] / 4
    assert (-heights[heights < 0].sum(), heights[heights > 0].sum()) == pytest.approx((back, front))
    assert space.front_wall.distinct


@pytest.mark.filterwarnings("ignore::bem.errors.RepairWarning")
def test_a_level_sea_does_not_load_the_front_wall_of_a_wide_mesh(tmp_path):
    """Panels beside the opening run on below the lip."""
    write_mesh(drawn_as_mesh([(0, -9), (0, 3), (-6, 3), (-6, -9)], 6), tmp_path / "wide.stl")
    chamber = {"name": "c", "y": 0, "width": 3, "lip_draft": 3.3, "sill_depth": 7, "mesh": tmp_path / "wide.stl"}
    database = bem.solve(case(ENDLESS | LOADS, [chamber], 0.01, mesh={"refinement": 0.5}))
    front = database.sel(wall_component="front_wall")
    assert abs(front["excitation_wall_load"] / front["plain_wall_load"]).item() < 0.002


@pytest.mark.filterwarnings("ignore::bem.errors.RepairWarning")
def test_pools_side_by_side_have_no_distinct_front_wall(tmp_path):
    across = [(3, -9), (3, 3), (0.2, 3), (0.2, -2), (-0.2, -2), (-0.2, 3), (-3, 3), (-3, -9)]
    write_mesh(drawn_as_mesh(across, 6).rotated(np.pi / 2).translated((-3, 0, 0)), tmp_path / "cells.stl")
    chamber = {"name": "c", "y": 0, "width": 6, "lip_draft": 3, "mesh": tmp_path / "cells.stl"}
    with pytest.warns(bem.AccuracyWarning) as caught:
        breakwater_model(case(ENDLESS | LOADS, [chamber | {"surfaces": ["open", "c"]}], 0.5))
    assert any("`front_wall` load is rough" in str(each.message) for each in caught)


@pytest.mark.parametrize("outside", [{"repeat": 23}, {"extent": (5, 40), "width": 10}])
def test_a_wider_caisson_bears_the_pressure_on_what_it_adds(outside):
    """Beside working openings, in oblique waves."""
    nodes, weights = np.polynomial.legendre.leggauss(10)
    points = np.array([(1e-3, 11 + side + 0.5 * y, 5 * z - 5) for side in (-4, 4) for y in nodes for z in nodes])
    areas = 2.5 * np.tile(np.kron(weights, weights), 2)
    narrow, wide = (
        bem.solve(case(outside | LOADS, chambers([11, 20], caisson_width=width), 1.1, 125, field={"points": points}))
        for width in (7, 9)
    )
    for source, last in (("excitation", "wave_direction"), ("chamber", "radiating_chamber")):
        added = wide[f"{source}_wall_load"] - narrow[f"{source}_wall_load"]
        ours = added.sel(caisson="c1", wall_component=["horizontal", "overturning"]).transpose(..., last).values[0]
        pressure = wide[f"{source}_pressure"].transpose(..., last).values[0]
        assert ours == pytest.approx([areas, areas * (points[:, 2] + DEPTH)] @ pressure, rel=1e-3)


def test_a_caisson_on_a_berm_ends_at_its_foot(tmp_path):
    section = [(-12, -10), (3, -10), (3, -8), (0, -8), (0, 1), (-12, 1), (-12, -8)]
    write_mesh(extruded(section, -6, 6, [(0, 1, 2, 6), (6, 3, 4, 5)]), tmp_path / "berm.stl")
    berm = case({"mesh": tmp_path / "berm.stl", **LOADS}, chambers([0], floor_depth=7), 0.02, mesh={"refinement": 0.5})
    with pytest.warns(bem.errors.RepairWarning):
        database = bem.solve(berm)
    assert database["caisson_foot"].item() == pytest.approx(8)
    force, _, moment, _ = database["plain_wall_load"].values.ravel()
    assert (force, moment) == pytest.approx((WEIGHT * 6 * 8, WEIGHT * 6 * 8 * 4), rel=0.03)


@pytest.fixture(scope="module")
def row():
    tables = {"load_case": [{"name": "shut", "state": "locked"}, {"name": "vented", "state": "free"}]}
    chamber = {"name": "c", "y": 0, "width": 6, "count": 2, "pitch": 7, "caisson_width": 7, **BOX, **WORKING}
    written = case({"repeat": 14, **LOADS}, [chamber], [0.6, 1.0], (180, 140), **tables)
    return written, bem.solve(written)


def test_a_row_of_two_is_a_row_of_one(row):
    written, database = row
    single = case({"repeat": 7, **LOADS}, chambers([0], caisson_width=7, **WORKING), [0.6, 1.0], (180, 140))
    one = bem.respond(bem.solve(single), single)["wall_load_amplitude"]
    assert percent_of_peak(bem.respond(database, written)["wall_load_amplitude"].values, one.values) < 0.05


def test_states_are_load_cases_and_like_caissons_share_rows(row):
    written, database = row
    response = bem.respond(database, written)
    for state in ("shut", "vented"):
        ours = response["peak_wall_load"].sel(wall_state=state, caisson="c_2", wall_component="overturning")
        assert ours.item() == response["peak_load"].sel(load_case=state, load="c_2 caisson overturning").item()
    rows = {table.title.split(",")[0]: table.rows for table in summarise(response).tables}
    assert len(rows["Linear wall loads"]) == 5
    assert sum("caisson" in each[0] for each in rows["Governing load cases"]) == 4


def test_comparison_and_adaptive_frequencies_follow_the_loads(row):
    _, database = row
    changed = database.copy(deep=True)
    changed["chamber_wall_load"].loc[{"caisson": "c_2", "wall_component": "overturning"}] *= 1.1
    found = [each for each in compare(changed, database) if each.percent > 1e-9]
    assert {(each.variable, each.labels[:2], each.units) for each in found} == {
        ("chamber_wall_load", ("c_2", "overturning"), "m^3")
    }
    assert [each.percent for each in found] == pytest.approx([10] * len(found))
    changed["excitation_wall_load"][0] *= 1.1
    assert abs(curves_of(changed).values - curves_of(database).values).max() > 0.03


@pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")
def test_a_seas_largest_loads_are_judged_by_its_largest_level():
    sea = {"height": 1.0, "peak_period": 9}
    vented = case(ENDLESS | LOADS, chambers([0], air_height=5), np.linspace(0.4, 1.4, 11), sea=sea)
    response = bem.respond(bem.solve(vented), vented)
    largest = response["extreme_water_level"].item() / BOX["lip_draft"]
    assert response["sea_lip_ratio"].item() < 1 < largest
    assert response["wall_limit_ratio"].sel(wall_state="vented").item() == pytest.approx(largest)


def test_loads_scale_by_froudes_law():
    def solved(scale):
        sizes = {key: scale * value for key, value in (BOX | {"width": 6, "caisson_width": 8}).items()}
        return bem.solve(case(ENDLESS | LOADS, [{"name": "c", "y": 0, **sizes}], scale**-0.5, 150, scale * DEPTH))

    names = (*WATER_LOADS, "air_wall_load", "plain_wall_load", "caisson_heel")
    assert worst_difference(froude_scale(solved(1), 4), solved(4), *names) < 1e-3


def test_only_a_case_that_asks_has_loads():
    plain, asking = (case(ENDLESS | {"loads": loads}, chambers([0], **WORKING), 0.8) for loads in (False, True))
    database = bem.solve(plain)
    assert "caisson" not in database.dims
    xr.testing.assert_allclose(database["radiation_admittance"], bem.solve(asking)["radiation_admittance"])
    with pytest.raises(bem.InputError, match=r"breakwater.loads.*Solve again"):
        bem.respond(database, asking)


@pytest.mark.parametrize(
    ("outside", "centers", "width", "message"),
    [
        (ENDLESS, [0], 5, "does not hold it"),
        (ENDLESS, [0, 7], 8, "overlap"),
        ({"repeat": 7}, [0], 8, "its own image"),
        ({"repeat": 20}, [0, 13], 8, "overlap"),
        (SHORT, [3.5], 8, "end of the face"),
        (SHORT | {"method": "mesh"}, [3.5], 8, "end of the face"),
        (SHORT | {"method": "panels"}, [20], 8, "gives no `loads`"),
        (SHORT, [], 8, "needs a"),
    ],
)
def test_impossible_caissons_are_refused(outside, centers, width, message):
    with pytest.raises(bem.InputError, match=message):
        bem.solve(case(outside | LOADS, chambers(centers, caisson_width=width), 0.8))


def test_each_level_of_a_tide_is_the_caisson_redrawn():
    """The lip is dry at the lowest. The table has the worst level, and not the mean."""
    tidal = case(ENDLESS | LOADS, chambers([0], **WORKING), [0.6, 1.0], amplitude=0.2, tide={"levels": [-3.5, 0, 2]})
    with pytest.warns(bem.AccuracyWarning, match="dry"):
        response = bem.respond(bem.solve(tidal), tidal)
    higher = chambers([0], **WORKING | {"air_height": 3, "lip_draft": 5})
    redrawn = case(ENDLESS | LOADS, higher, [0.6, 1.0], depth=12, amplitude=0.2)
    peak = response["peak_wall_load"]
    assert np.allclose(peak.sel(tide=2), bem.respond(bem.solve(redrawn), redrawn)["peak_wall_load"], rtol=1e-3)
    assert not peak.sel(tide=-3.5, wall_component="front_wall").any()
    assert np.allclose(peak.sel(tide=-3.5, wall_state="shut"), peak.sel(tide=-3.5, wall_state="vented"))
    assert np.array_equal(at_best(response)["peak_wall_load"], peak.max("tide"))


def test_a_tide_that_dries_a_duct_is_refused():
    ducted = case(ENDLESS | LOADS, chambers([0], **U_DUCT), 0.8, tide={"levels": [-2.5, 0]})
    with pytest.raises(bem.InputError, match="no `loads`"):
        bem.solve(ducted)
