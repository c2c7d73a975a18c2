import json
import warnings
from math import inf

import numpy as np
import pytest

import bem
from bem.case.to_breakwater_model import breakwater_model
from bem.case.workflows.solve import build_model
from bem.database.checks import check_database
from bem.mesh import write_mesh
from validation.breakwaters import ENDLESS, SHORT, case, chambers, drawn_as_mesh, worst_difference
from validation.findings import percent_of_peak
from validation.studies.breakwater_sections import (
    BERM,
    BLOCK,
    TWIN,
    TWIN_DEPTH,
    TWIN_SECTION,
    U_DUCT,
    flume_errors,
    panelled_inside,
    wall_errors,
)

FLUXES = ("radiation_admittance", "excitation_flux")
ROUGH = {"refinement": 0.5}
OMEGAS = [0.5, 0.8, 1.1]
LINEAR = {"kind": "linear", "conductance": 0.002}
BOX = [(0, -3), (0, -10), (-0.8, -10), (-8.8, -10), (-8.8, 4), (-0.8, 4), (-0.8, -3)]
TAPERED = [(0, -6), (0, -9), (-3, -6.5), (-9, -6.5), (-9, 3), (-5, 3), (-5, -5.5), (-3, -5.5)]
U_NOTCH = [
    (0, -2),
    (0, 8),
    (-2.1, 8),
    (-2.1, -8),
    (-2.6, -8),
    (-2.6, 8),
    (-5.8, 8),
    (-5.8, -10),
    (-0.5, -10),
    (-0.5, -2),
]


def alone(inside, outside=ENDLESS, omegas=OMEGAS, **tables):
    return case(outside, [{"name": "c", "y": 0, "width": 2, **inside}], omegas, **{"mesh": ROUGH, **tables})


def ways_in(given):
    labels = build_model(given, 1.0).statics()
    names = ("chamber_area", "chamber_lip_draft", "chamber_opening_area")
    return np.array([labels[name].values for name in names]), labels["chamber_behind"].values.tolist()


def mesh_file(folder, section, width):
    write_mesh(drawn_as_mesh(section, width), path := folder / "inside.gdf")
    return path


@pytest.mark.parametrize(("table", "inside", "depth"), [("owc_u_duct", U_DUCT, 10), ("owc_berm", BERM, 12)])
def test_a_duct_and_a_berm_match_their_exact_tables(table, inside, depth):
    assert max(flume_errors(table, inside, depth)) < 1


def test_a_narrow_duct_in_an_endless_wall_has_its_sharp_resonance_in_place():
    assert max(wall_errors()) < 1


@pytest.mark.parametrize("seed", range(3))
def test_a_section_may_start_anywhere_and_run_either_way(seed):
    random = np.random.default_rng(seed)
    drawn = alone({"section": np.roll(BOX, random.integers(len(BOX)), axis=0)[:: (-1) ** seed].tolist()})
    plain = alone({"length": 8, "wall_thickness": 0.8, "lip_draft": 3})
    assert worst_difference(bem.solve(drawn), bem.solve(plain), *FLUXES) < 1e-6


def test_a_thin_wall_within_a_section_is_the_plate_on_the_face():
    """In a flume, open water before the wall changes only the phase of the waves."""
    section = [(0, 0), (0, -10), (-10, -10), (-10, 3), (-2.001, 3), (-2.001, -3), (-2, -3), (-2, 0)]
    within = bem.solve(alone({"section": section}, {"repeat": 2}))
    on_face = bem.solve(alone({"length": 8, "lip_draft": 3}, {"repeat": 2}))
    assert worst_difference(within, on_face, "radiation_admittance") < 0.3


def test_a_thin_sloping_wall_converges():
    section = [(0, 0), (0, -10), (-12, -10), (-12, 3), (-8.002, 3), (-2.002, -3), (-2, -3), (-5, 0)]
    coarse, fine = (
        bem.solve(alone({"section": section, "width": 0.5}, mesh={"refinement": each})) for each in (0.5, 1)
    )
    assert worst_difference(coarse, fine, *FLUXES) < 1


def test_a_vanishing_wall_under_one_plenum_is_one_chamber():
    front = {"wall_thickness": 0.8, "lip_draft": 3}
    rear = [{"name": "back", "length": 5, "lip_draft": 0.05}]
    shared = alone(
        {**front, "length": 3, "rear": rear}, plenum=[{"name": "p", "chambers": ["c", "back"], "pto": LINEAR}]
    )
    single = alone({**front, "length": 8, "pto": LINEAR})
    responses = (bem.respond(bem.solve(each), each) for each in (shared, single))
    assert worst_difference(*responses, "power", "efficiency") < 0.5


def test_two_matched_pressures_take_no_more_than_comes_down_the_flume():
    rear = [{"name": "back", "length": 4, "lip_draft": 5, "pto": {"kind": "optimal"}}]
    flume = alone({"length": 4, "lip_draft": 2, "rear": rear, "pto": LINEAR | {"conductance": 0}}, {"repeat": 2})
    np.testing.assert_allclose(bem.respond(bem.solve(flume), flume)["efficiency"], 1, atol=0.01)


@pytest.fixture(scope="module")
def twin():
    field = {"x": [*np.linspace(-10.95, -8.05, 30), -5.5, -3.5, -1e-3, 1e-3], "y": np.linspace(-2.85, 2.85, 20)}
    return bem.solve(case(BLOCK, [TWIN], [0, *OMEGAS, inf], [180, 130], TWIN_DEPTH, mesh=ROUGH, field=field))


def test_two_chambers_pass_the_physical_checks(twin):
    assert twin["chamber"].values.tolist() == ["front", "back"]
    assert all(check.passed for check in check_database(twin))


@pytest.mark.parametrize(
    ("elevation", "flux", "sign"),
    [("excitation_elevation", "excitation_flux", 1), ("chamber_elevation", "radiation_admittance", -1)],
)
def test_the_field_adds_up_to_the_rear_chambers_flux_and_joins_the_sea(twin, elevation, flux, sign):
    waves = twin.sel(omega=OMEGAS)
    levels = waves[elevation].transpose("omega", ..., "x", "y").values
    rises = -1j * np.array(OMEGAS)[:, None] * 18 * levels[..., :30, :].mean(axis=(-1, -2))
    fluxes = waves[flux].sel(influenced_chamber="back")
    assert percent_of_peak(sign * rises, fluxes.values) < 1
    assert not twin["wet"][31].any()
    assert percent_of_peak(levels[..., 32, 5:15], levels[..., 33, 5:15]) < 5


@pytest.mark.filterwarnings("ignore::bem.errors.RepairWarning")
def test_a_mesh_is_solved_as_its_section_only_if_it_has_one(twin, tmp_path):
    def from_file(width):
        chamber = {"name": "front", "y": 0, "width": width, "rear": [{"name": "back"}]}
        chamber["mesh"] = mesh_file(tmp_path, TWIN_SECTION, 6)
        return case(BLOCK, [chamber], [0, *OMEGAS, inf], [180, 130], TWIN_DEPTH, mesh=ROUGH)

    assert worst_difference(bem.solve(from_file(6)), twin, *FLUXES) < 0.1
    with pytest.warns(bem.AccuracyWarning, match="3-D panels solve its inside"):
        assert ways_in(from_file(4))[0][2].tolist() == [12, 12]


def test_panels_inside_two_chambers_agree_with_their_section(twin):
    meshed = panelled_inside(OMEGAS, mesh=ROUGH)
    assert worst_difference(meshed, twin.sel(omega=OMEGAS), *FLUXES) < 5
    for name in ("chamber_area", "chamber_lip_draft", "chamber_center"):
        np.testing.assert_allclose(meshed[name], twin[name], atol=1e-5)
    assert meshed["chamber_behind"].values.tolist() == ["", "front"]


@pytest.mark.filterwarnings("ignore::bem.errors.RepairWarning")
def test_water_over_a_meshed_duct_is_open(tmp_path):
    inside = {"width": 3.9, "lip_draft": 0.01, "sill_depth": 2, "mesh": mesh_file(tmp_path, U_NOTCH, 3.9)}
    with pytest.warns(bem.AccuracyWarning, match=r'open to the air.*`surfaces = \["open", "c"\]`'):
        np.testing.assert_allclose(ways_in(alone(inside, depth=14))[0][:2, 0], [12.48, 8])
    with warnings.catch_warnings():
        warnings.simplefilter("error", bem.AccuracyWarning)
        roofed = ways_in(alone(inside | {"surfaces": ["c", "c"]}, depth=14))
    np.testing.assert_allclose(roofed[0][:2, 0], [20.67, 0.01])


def test_undeclared_surfaces_share_a_roof_with_a_warning():
    with pytest.warns(bem.AccuracyWarning, match=r'one roof.*\["open", "c", "c"\]'):
        np.testing.assert_allclose(ways_in(alone({"section": TWIN_SECTION}))[0][:2, 0], [12, 4])


def test_the_database_keeps_what_was_guessed():
    guessed = alone({"section": TWIN_SECTION, "air_height": 2}, mesh={"refinement": 0.25})
    with pytest.warns(bem.AccuracyWarning) as caught:
        database = bem.solve(guessed)
    assert json.loads(database.attrs["doubts"]) == [str(caught[0].message)]
    assert "one roof" in database.attrs["doubts"]


@pytest.mark.parametrize(
    ("inside", "expected", "behind"),
    [
        ({"length": 2, "lip_draft": 3}, [[4], [3], [14]], [""]),
        (
            {"length": 2, "lip_draft": 3, "wall_thickness": 1, "floor_depth": (9, 2), "sill_depth": 7},
            [[4], [3], [8]],
            [""],
        ),
        (U_DUCT, [[8], [7], [4]], [""]),
        ({"section": TAPERED}, [[8], [6], [2]], [""]),
        (U_DUCT | {"lip_draft": 9}, [[8], [9], [2]], [""]),
        (TWIN | {"width": 2}, [[6, 6], [2, 2], [4, 16]], ["", "front"]),
        (
            {"length": 1, "lip_draft": 2, "sill_depth": 4, "rear": [{"name": "b", "length": 1, "lip_draft": 5}]},
            [[2, 2], [2, 5], [4, 10]],
            ["", "c"],
        ),
    ],
)
def test_the_ways_into_chambers(inside, expected, behind):
    sizes, names = ways_in(alone(inside))
    np.testing.assert_allclose(sizes, expected)
    assert names == behind


def test_a_row_meshed_whole_has_its_ways_in_too():
    sizes, behind = ways_in(case(SHORT | {"method": "panels"}, chambers(10, count=2, pitch=8), OMEGAS, mesh=ROUGH))
    np.testing.assert_allclose(sizes, [[48, 48], [3, 3], [42, 42]])
    assert behind == ["", ""]


def test_a_row_is_its_members_written_out():
    def wall(chamber, fronts, backs):
        tables = {
            "plenum": [{"name": "p", "chambers": fronts, "pto": LINEAR}],
            "sweep": {"ptos": backs, "conductance": [0.001, 0.003]},
            "load_case": [{"name": "shut", "ptos": backs, "state": "locked"}],
            "placement": {"chambers": fronts, "y": [10, 15], "spacing": [7, 9]},
        }
        return case(SHORT, chamber, OMEGAS, mesh=ROUGH, **tables)

    def caisson(y, front, back, **row):
        return chambers(
            y, name=front, length=4, rear=[{"name": back, "length": 3, "lip_draft": 5, "pto": LINEAR}], **row
        )

    row = wall(caisson(10, "f", "b", count=2, pitch=7), ["f"], ["b"])
    listed = wall([*caisson(10, "f_1", "b_1"), *caisson(17, "f_2", "b_2")], ["f_1", "f_2"], ["b_1", "b_2"])
    assert [each.name for each in row.chambers] == ["f_1", "b_1", "f_2", "b_2"]
    assert len(set(breakwater_model(listed).chambers.values())) == 1
    placed = bem.place(row)
    assert placed.equals(bem.place(listed))
    np.testing.assert_allclose(placed["chamber_center"].sel(position=15, spacing=9)[:, 1], [15, 15, 24, 24])
    at_home = bem.respond(bem.solve(row), row)["power"]
    np.testing.assert_allclose(placed["power"].sel(position=10, spacing=7).transpose(*at_home.dims), at_home, rtol=1e-3)


@pytest.mark.parametrize(
    ("inside", "message"),
    [
        ({"section": [(0, -3), (0, -10), (-8, 4), (-8, -10)]}, "cross or touch at"),
        ({"section": [(-x, z) for x, z in BOX]}, "front is at x = 8.8"),
        ({"section": [(x, z + 10) for x, z in BOX]}, "holds no water"),
        ({"section": [(x, 2 * z) for x, z in BOX]}, "below the seabed"),
        ({"section": [(x, min(z, -1)) for x, z in BOX]}, "does not reach the still surface"),
        ({"section": [(0, -5), (-8, -10), (-8, 2)]}, "no opening"),
        ({"section": [(0, 2), (0, -5), (-2, -5), (-3, 1), (-4, -5), (-6, -5), (-6, 2)]}, "2 separate parts"),
        ({"section": [(0, -2), (0, -4), (-1, -5), (0, -6), (0, -9), (-5, -9), (-5, 1), (-1, 1)]}, "unbroken"),
        ({"section": BOX, "lip_draft": 1}, "unbroken"),
        ({"section": [(0, 2), (0, -9), (-5, -9), (-5, 2)]}, "holds no air"),
        ({"section": BOX, "rear": [{"name": "b"}]}, "one entry for each"),
        ({"section": BOX, "surfaces": ["open", "c"]}, "one entry for each"),
        ({"section": BOX, "surfaces": ["d"]}, "must name 'c'"),
        ({"section": BOX, "length": 3}, "either `length`"),
        ({"length": 3}, "`lip_draft` above zero"),
        (U_DUCT | {"sill_depth": 9}, "Remove `sill_depth`"),
        (U_DUCT | {"lip_draft": 10}, "no opening"),
        (U_DUCT | {"duct": {"length": 1, "mouth_depth": 11}}, "mouth_depth"),
        (U_DUCT | {"floor_depth": (10, 4), "rear": [{"name": "b", "length": 1, "lip_draft": 6}]}, "'b' has no opening"),
        (U_DUCT | {"rear": [{"name": "c", "length": 1, "lip_draft": 6}]}, "'c'"),
        (U_DUCT | {"duct": {"length": 1, "wall_thickness": 1, "mouth_depth": 1e-9}}, "chamber 'c'.*no opening"),
        (U_DUCT | {"count": 3}, "both `count` and `pitch`"),
        (U_DUCT | {"count": 3, "pitch": 1}, "'c_1' and 'c_2' overlap"),
    ],
)
def test_mistakes_are_named(inside, message):
    with pytest.raises(bem.InputError, match=message):
        breakwater_model(alone(inside))
