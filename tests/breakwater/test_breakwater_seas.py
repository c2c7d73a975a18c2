from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bem
from bem.errors import RepairWarning
from bem.mesh import write_mesh
from validation.breakwaters import ENDLESS, SHORT, case, chambers, extruded, table_errors, worst_difference
from validation.findings import percent_of_peak
from validation.references import exact_table
from validation.studies.breakwater_floats import FLOAT, mirrored_errors
from validation.studies.breakwater_tip import compared

FLUXES = ("radiation_admittance", "excitation_flux")
OMEGAS = [0.7, 1.0]
ROUGH = {"refinement": 0.5}


def test_four_chambers_in_an_endless_wall_match_the_exact_table():
    assert max(table_errors("owc_breakwater_4", ENDLESS, slice(1, None, 3))) < 0.3


def test_the_error_falls_under_refinement():
    coarse, fine = (table_errors("owc_breakwater_1", ENDLESS, slice(3, 7), mesh={"refinement": r})[0] for r in (1, 2))
    assert np.log2(coarse / fine) > 1.5


@pytest.mark.parametrize(("method", "order", "tolerance"), [("plan", 1, 0.3), ("mesh", 1, 1.0), ("mesh", None, 0.3)])
def test_a_short_breakwater_matches_the_table(method, order, tolerance):
    errors = table_errors("owc_finite_breakwater", SHORT | {"method": method}, slice(1, 5, 3), mesh={"order": order})
    assert max(errors) < tolerance


def test_a_thin_wall_has_sommerfelds_waves_and_those_of_its_far_tip():
    ours, exact, far = compared(exact_table("sommerfeld")["omega"][0], 20)
    assert percent_of_peak(ours, exact + far) < 1 < percent_of_peak(ours, exact)


def test_a_wide_chamber_approaches_the_two_dimensional_one():
    table = exact_table("owc_2d")
    database = bem.solve(case(ENDLESS, chambers(0, width=200), table["omega"][2], mesh=ROUGH))
    assert database["radiation_admittance"].item() / 200 == pytest.approx(table["Y"][2], rel=0.05)


def test_a_shore_is_a_mirror():
    shore = {"extent": (-5, 40), "width": 12, "shore": {"normal": 90}}
    field = {"x": [-20, 3], "y": [2, 50]}
    rooted = bem.solve(case(shore, chambers(5), OMEGAS, [180, 215], field=field))
    both = bem.solve(case({"extent": (-40, 40), "width": 12}, chambers([5, -5]), OMEGAS, [180, 215, 145], field=field))
    waves = np.array([[1, 0, 0], [0, 1, 1]])  # a wave along the shore is not reflected
    assert (
        percent_of_peak(rooted["radiation_admittance"][:, 0, 0], both["radiation_admittance"][:, 0].sum(axis=1)) < 0.2
    )
    assert percent_of_peak(rooted["excitation_flux"].values, waves @ both["excitation_flux"].values[..., :1]) < 0.2
    expected = np.einsum("ab,fbxy->faxy", waves, both["excitation_elevation"].values)
    assert percent_of_peak(rooted["excitation_elevation"].values, expected) < 0.3


def test_a_bent_round_headed_plan_of_two_pieces_agrees_with_its_3d_mesh():
    bent = [(0, 0, 5), (0, 30), (12, 42), (4, 48), (-10, 34), (-10, 0, 5)]
    pieces = {"piece": [{"outline": bent}, {"outline": [(12, 0), (20, 0), (20, 8), (12, 8)]}]}
    field = {"x": [-16, -4, 6], "y": [-6, 10, 20], "points": [(4, 10, -6)]}
    plan, mesh = (
        bem.solve(case(pieces | {"method": method}, chambers(10), OMEGAS, [160, 20], field=field))
        for method in ("plan", "mesh")
    )
    assert plan["wet"].values.tolist() == [[True] * 3, [True, True, False], [True] * 3]
    names = [name for name in plan.data_vars if "omega" in plan[name].dims]
    assert len(names) == 9
    assert worst_difference(plan, mesh, *names) < 3


@settings(max_examples=4)
@given(st.floats(0, 2), st.floats(1, 4), st.floats(5, 9), st.floats(0, 1), st.floats(3, 30))
def test_any_chamber_radiates_the_power_that_it_puts_in(thickness, lip, sill, slope, y):
    shape = {"wall_thickness": thickness, "lip_draft": lip, "sill_depth": sill, "floor_depth": (9, 9 - 5 * slope)}
    plant = [*chambers(y, **shape), chambers([0, 37])[1]]
    database = bem.solve(case(SHORT, plant, 0.9, [180, 30], mesh={"refinement": 0.75})).isel(omega=0)
    far, water = database["chamber_far_field"].values, bem.waves.Water(10)
    radiated = 8 * water.energy_flux(0.9) / water.wavenumber(0.9) * (far.conj().T @ far) / len(far)
    assert percent_of_peak(database["radiation_admittance"].real, radiated.real) < 1
    assert percent_of_peak(database["haskind_flux"].values, database["excitation_flux"].values) < 1


def test_a_chambers_surface_carries_its_flux():
    cells = (np.arange(24) + 0.5) / 24
    database = bem.solve(case(ENDLESS, chambers(2), OMEGAS, 130, field={"x": -0.8 - 8 * cells, "y": 6 * cells - 1}))
    rate = -48j * database["omega"]
    assert (
        percent_of_peak(
            (rate * database["excitation_elevation"].mean(["x", "y"])).values,
            database["excitation_flux"].values[..., 0],
        )
        < 0.5
    )
    assert (
        percent_of_peak(
            (rate * database["chamber_elevation"].mean(["x", "y"])).values,
            -database["radiation_admittance"].values[..., 0],
        )
        < 0.5
    )


def test_a_mesh_of_the_inside_agrees_with_the_same_section_with_a_sill_and_a_slope(tmp_path):
    section = [(0, -7), (0, -3), (-1, -3), (-1, 4), (-9, 4), (-9, -3), (-9, -5), (-1, -9), (-1, -7)]
    write_mesh(extruded(section, -3, 3, [(0, 1, 2, 8), (8, 2, 5, 6), (2, 3, 4, 5), (8, 6, 7, 7)]), tmp_path / "in.gdf")
    drawn = chambers(5, length=None, wall_thickness=0, mesh=tmp_path / "in.gdf")
    with pytest.warns(RepairWarning, match="subdivided"):
        ours = bem.solve(case(ENDLESS, drawn, OMEGAS, 140, mesh={"refinement": 0.6}))
    built = bem.solve(case(ENDLESS, chambers(5, wall_thickness=1, sill_depth=7, floor_depth=(9, 5)), OMEGAS, 140))
    assert worst_difference(ours, built, *FLUXES, "chamber_area", "chamber_center") < 2


@pytest.mark.filterwarnings("ignore::bem.errors.RepairWarning")
def test_a_berm_comes_from_a_mesh_file_and_must_leave_the_opening_clear(tmp_path):
    section = [(6, -10), (3, -8), (0, -8), (0, 2), (-12, 2), (-12, -8), (-12, -10), (0, -10)]
    write_mesh(extruded(section, 0, 30, [(0, 1, 2, 7), (7, 2, 5, 6), (2, 3, 4, 5)]), tmp_path / "berm.gdf")
    outside = {"mesh": tmp_path / "berm.gdf"}
    database = bem.solve(case(outside, chambers(12, floor_depth=7.5), OMEGAS, [180, 135]))
    assert percent_of_peak(database["haskind_flux"].values, database["excitation_flux"].values) < 2
    flat = bem.solve(case({"extent": (0, 30), "width": 12}, chambers(12, floor_depth=7.5), OMEGAS, [180, 135]))
    assert 1 < worst_difference(database, flat, *FLUXES) < 20
    with pytest.raises(bem.InputError, match=r"'c1'.*depths of its opening"):
        bem.solve(case(outside, chambers(12), OMEGAS))


def test_a_float_before_an_endless_wall_is_one_of_a_mirrored_pair():
    assert max(mirrored_errors([1.1], refinement=0.4).values()) < 0.5


def test_a_float_and_a_chamber_are_reciprocal_at_every_frequency():
    body = [FLOAT | {"name": "float", "position": (6, 2, 0)}]
    database = bem.solve(case(ENDLESS, chambers(0), [0, *OMEGAS, inf], body=body, mesh=ROUGH))
    assert percent_of_peak(database["motion_flux"].values, -database["pressure_force"].values.swapaxes(1, 2)) < 1
    assert abs(database["pressure_force"][-1]).max() > 0.1
    assert not database["radiation_admittance"][[0, -1]].any()


def test_the_limit_frequencies_are_calm():
    database = bem.solve(case(SHORT, chambers(7), [0, 1.0, inf], field={"x": [-4, 5], "y": [7]}))
    for name in ("radiation_admittance", "excitation_flux", "excitation_elevation", "chamber_far_field"):
        assert database[name][1].all()
        assert not database[name][[0, 2]].any()


@pytest.mark.parametrize(
    ("outside", "plant", "others", "message"),
    [
        (SHORT, chambers([7, 12]), {}, "'c1' and 'c2' overlap"),
        (SHORT, chambers([7, 38]), {}, "'c2'.*passes the breakwater's end"),
        (SHORT | {"head": "round"}, chambers(7), {}, "'c1'.*passes the breakwater's end"),
        (SHORT, chambers(7, length=11.5), {}, "'c1'.*passes the breakwater's back"),
        (ENDLESS, chambers(7, lip_draft=11), {}, "'c1'.*lip_draft of 11 m is below the seabed"),
        (ENDLESS, chambers(7, lip_draft=10), {}, "'c1' has no opening"),
        (ENDLESS, chambers(7, sill_depth=9, floor_depth=8), {}, "'c1'.*above its sill"),
        (ENDLESS, chambers(7), {"directions": [180, 45]}, "45° come from behind"),
        (SHORT | {"shore": {"normal": 90}}, chambers(7), {"directions": 150}, "150° come from the land"),
        (ENDLESS, chambers(7), {"depth": inf}, "finite `depth`"),
        (ENDLESS | {"method": "plan"}, chambers(7), {}, 'method "plan" needs'),
        ({"extent": (0, inf), "width": 12}, chambers(7), {}, "two finite values"),
        ({"extent": (0, 1e6), "width": 12}, chambers(7), {}, "unknowns"),
        (ENDLESS, chambers(7, width=1e6), {}, "'c1' spans more than"),
        (SHORT, chambers(7), {"field": {"points": [(-2, 30, -1)]}}, "point 1.*inside the breakwater"),
        (ENDLESS, [], {"body": [FLOAT | {"name": "buoy", "position": (2, 0, 0)}]}, "'buoy' reaches x = -1"),
    ],
)
def test_mistakes_are_named(outside, plant, others, message):
    with pytest.raises(ValueError, match=message):
        bem.solve(case(outside, plant, 1.0, **others))
