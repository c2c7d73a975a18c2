"""Placement along any wall and over a seabed, against cases that are solved with their chambers in one place."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bem
from bem.breakwater.exterior import kept
from bem.breakwater.exterior.mild_slope.sea import MildSlopeExterior
from bem.breakwater.exterior.plan.helmholtz import PlanExterior
from bem.breakwater.face import StraightFace
from bem.breakwater.outline import outline
from bem.breakwater.perimeter import Perimeter
from bem.breakwater.site_plan import Plan
from bem.breakwater.stretches import heads, stretch_through
from bem.errors import RepairWarning
from bem.response.placement.domain import PlacementDomain
from bem.response.placement.positions import peaks
from bem.response.placement.search import search

pytestmark = pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")

CHAMBER = {"name": "c", "width": 6, "length": 8, "wall_thickness": 0.8, "lip_draft": 3}
CHAMBER["pto"] = {"kind": "linear", "conductance": 0.01}
BOX = {"extent": (0, 60), "width": 12}
BENT = [[0, 0], [0, 50], [30, 80], [20, 90], [-12, 54], [-12, 0]]
ISLAND = {"piece": [{"outline": [[20, 20, 20], [-20, 20, 20], [-20, -20, 20], [20, -20, 20]]}]}
APART = {"piece": [{"outline": [[0, y], [0, y + 30], [-12, y + 30], [-12, y]]} for y in (0, 50)]}
MOLE = {"piece": [{"outline": [[0, -5], [0, 90], [-20, 90], [-20, -5]]}], "shore": {"normal": 90, "reflection": 0.2}}
ROUGH = {"refinement": 0.5, "order": 1}


def site(wall, chambers, **tables):
    usual = {"water": {"depth": 8}, "waves": {"omegas": 0.8, "directions": 215}, "mesh": ROUGH}
    return bem.Case(breakwater=wall | {"chamber": [CHAMBER | each for each in chambers]}, **usual | tables)


def power_of(case):
    return bem.respond(bem.solve(case), case)["power"].mean().item()


@pytest.fixture(scope="module")
def slope(tmp_path_factory):
    """1:20, from 2 m at the shore."""
    path = tmp_path_factory.mktemp("survey") / "slope.csv"
    x, y = (each.ravel() for each in np.meshgrid(np.arange(-60, 61, 10), np.arange(0, 141, 10)))
    np.savetxt(path, np.c_[x, y, np.minimum(2 + y / 20, 8)], delimiter=",", header="x,y,depth", comments="")
    return {"file": path}


@pytest.fixture
def solves(monkeypatch):
    """The frequency of each sea that is solved."""
    solved = []
    for sea in (MildSlopeExterior, PlanExterior):

        def counted(self, half_plane, *others, solve=sea.solve):
            solved.append(half_plane.modes.omega)
            return solve(self, half_plane, *others)

        monkeypatch.setattr(sea, "solve", counted)
    return solved


def test_a_chamber_with_a_y_is_tried_on_every_face_and_each_is_the_case_solved_there():
    result = bem.place(site(BOX, [{"y": 30}], placement={"chambers": ["c"], "step": 9}))
    assert np.unique(result["position_stretch"]).tolist() == [1, 2, 3, 4]
    for _, side in result.groupby("position_stretch"):
        there = side.isel(position=0)
        expected = power_of(site(BOX, [{"at": there["position_at"].values}]))
        assert there["mean_power"].item() == pytest.approx(expected, rel=2e-3)
    assert len(np.unique(peaks(result, 20)["position_stretch"])) == 4


def test_a_stretch_leaves_out_corners_armour_and_other_caissons_in_one_warning():
    wall = {"piece": [{"outline": BENT, "reflection": [1, 0.4, 1, 1, 1, 1]}]}
    table = {"chambers": ["c"], "stretches": [[[30, 80], [0, 50], [0, 0]]], "step": 4}
    with pytest.warns(RepairWarning, match="a corner.*on armour.*overlap another chamber") as caught:
        result = bem.place(site(wall, [{"at": [0, 40]}, {"name": "lee", "at": [-12, 20]}], placement=table))
    assert len([each for each in caught if each.category is RepairWarning]) == 1
    x, y = result["position_at"].values.T
    assert (x == 0).all()
    assert 3 <= y.min() < y.max() <= 47
    assert np.abs(y - 20).min() >= 6
    assert result["position_run"].values.tolist() == np.where(y < 20, 1, 2).tolist()
    # The head is the far end of the second leg, or the square root end.
    assert result["tip_distance"].values == pytest.approx(y)


def test_a_row_goes_round_an_island_past_where_distances_begin():
    table = {"chambers": ["c"], "stretches": [[[20, 0], [-20, 0], [20, 0]]], "step": 2}
    with pytest.warns(RepairWarning, match="where distances round a loop begin"):
        result = bem.place(site(ISLAND, [{"at": [20, 0], "count": 2, "pitch": 20}], placement=table))
    last = result.isel(position=-1)
    first, second = last["chamber_center"].values[:, :2] @ (1, 1j)
    assert np.angle(second / first) == pytest.approx(1, abs=0.03)
    expected = power_of(site(ISLAND, [{"at": last["position_at"].values, "count": 2, "pitch": 20}]))
    assert last["mean_power"].item() == pytest.approx(expected, rel=2e-3)
    assert "tip" not in result


def test_a_search_over_two_walls_solves_the_sea_once_and_gives_points_to_paste(solves, tmp_path):
    table = {"chambers": ["c", "d"], "stretches": [[[0, 0], [0, 30]], [[0, 80], [0, 50]]], "step": 0.75, "search": True}
    case = site(APART, [{"at": [0, 10]}, {"name": "d", "at": [0, 60]}], placement=table)
    with pytest.warns(RepairWarning, match="moves 'c' alone|left out"):
        result = bem.place(case, checkpoint=tmp_path)
    assert solves == [0.8]
    assert result["even_at"].values == pytest.approx(np.array([[0, 15], [0, 65]]), abs=0.5)
    with pytest.warns(RepairWarning):
        assert bem.place(case, checkpoint=tmp_path)["layout_power"].equals(result["layout_power"])
    assert solves == [0.8]
    one, other = result["layout_at"].values[0]
    expected = power_of(site(APART, [{"at": one}, {"name": "d", "at": other}]))
    assert result["layout_power"][0].item() == pytest.approx(expected, rel=2e-3)


def test_a_sea_that_memory_cannot_keep_is_solved_again(solves, monkeypatch):
    case = site(BOX, [{"y": 30}], placement={"chambers": ["c"], "y": [10, 20, 40], "search": True})
    monkeypatch.setattr(kept, "_shelves", type(kept._shelves)())
    monkeypatch.setattr(kept, "memory_limit", lambda: 1000)
    assert bem.place(case)["layout_power"][0].item() > 0
    assert len(solves) == 3


def test_a_wall_that_nearly_reflects_is_bare_where_chambers_are_tried_and_says_by_how_much():
    wall = {"piece": [{"outline": [[0, 0], [0, 60], [-12, 60], [-12, 0]], "reflection": 0.9}]}
    with pytest.warns(bem.AccuracyWarning, match="as low as 0.9 .* by about 11%"):
        bem.place(site(wall, [{"y": 30}], placement={"chambers": ["c"], "y": [10, 30]}))


@pytest.mark.parametrize("surveyed", [False, True])
def test_a_chamber_that_is_written_on_armour_bares_only_its_own_place_in_each_layout(slope, surveyed):
    wall = MOLE | {"piece": [MOLE["piece"][0] | {"reflection": 0.4}]}
    tables = {"seabed": slope} if surveyed else {}
    table = {"chambers": ["c"], "y": [50, 56, 80], "rematch": surveyed}
    result = bem.place(site(wall, [{"y": 60}], placement=table, **tables))
    expected = [power_of(site(wall, [{"y": y}], **tables)) for y in (50, 80)]
    assert result["mean_power"].values[[0, -1]] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("chamber", "tables"),
    [
        ({"count": 2, "pitch": 6.5, "loss_coefficient": 1.5}, {}),
        ({"length": 4, "rear": [{"name": "r", "length": 4, "wall_thickness": 0.4, "lip_draft": 2}]}, {}),
        ({"length": 4, "duct": {"length": 1.7, "wall_thickness": 0.6, "mouth_depth": 1.7}}, {}),
        ({"floor_depth": 4.5}, {"tide": {"levels": [-0.8, 0.8]}}),
    ],
    ids=["a row with losses", "a rear chamber", "a duct", "a drawn floor in a tide"],
)
def test_a_sweep_up_a_slope_is_the_case_solved_at_each_position(slope, chamber, tables):
    table = {"chambers": ["c"], "stretches": [[[0, 48], [0, 80]]], "step": 1}
    result = bem.place(site(MOLE, [chamber | {"y": 60}], seabed=slope, placement=table, **tables))
    y = result["position_at"].values[:, 1]
    assert result["position_depth"].values == pytest.approx(2 + y / 20, abs=1e-3)
    there = result.isel(position=7)
    expected = power_of(site(MOLE, [chamber | {"at": there["position_at"].values}], seabed=slope, **tables))
    assert there["mean_power"].item() == pytest.approx(expected, rel=2e-3)


def test_a_search_on_a_slope_keeps_to_deep_water_with_held_turbines_and_one_sea(slope, solves):
    table = {"chambers": ["c", "d"], "stretches": [[[0, 0], [0, 90]]], "step": 7, "search": True, "rematch": False}
    matched = {"pto": {"kind": "optimal_passive"}}
    chambers = [matched | {"y": 50}, matched | {"name": "d", "y": 70}]
    with pytest.warns(RepairWarning, match="bed is too high for its lip"):
        result = bem.place(site(MOLE, chambers, seabed=slope, placement=table))
    assert solves == [0.8]
    assert 2 + result["layout_at"].values[..., 1].min() / 20 >= 3.3
    home = site(MOLE, chambers, seabed=slope)
    held = bem.respond(bem.solve(home), home)["conductance"].values.ravel()
    best = [
        {"name": name, "at": at, "pto": {"kind": "linear", "conductance": conductance}}
        for name, at, conductance in zip("cd", result["layout_at"].values[0], held, strict=True)
    ]
    assert result["layout_power"][0].item() == pytest.approx(power_of(site(MOLE, best, seabed=slope)), rel=2e-3)


def test_a_design_on_a_slope_chooses_a_point_from_one_sea(slope, solves):
    tables = {
        "seabed": slope,
        "sea": {"height": 0.5, "peak_period": 8},
        "waves": {"omegas": [0.7, 0.9], "directions": 215},
    }
    table = {"chambers": ["c"], "stretches": [[[0, 40], [0, 90]], [[-20, 40], [-20, 90]]], "step": 20}
    sizes = {"lip_draft": [2, 3], "optimise": False, "valid": False}
    result = bem.design(site(MOLE, [{"y": 60}], placement=table, design=sizes, **tables))
    assert solves == [0.7, 0.9]
    best = site(MOLE, [{"at": result["optimum_at"].values[0], "lip_draft": result["optimum"].item()}], **tables)
    assert result["sea_power"].item() == pytest.approx(bem.respond(bem.solve(best), best)["sea_power"].item(), rel=2e-3)


@pytest.mark.parametrize(
    ("wall", "table", "message"),
    [
        (BOX, {"stretches": [[[0, 30], [-12, 30]]]}, r"both ways.*\[-6, 60\] or \[-6, 0\]"),
        (BOX, {"stretches": [[[0, 10], [0, 50], [0, 30], [0, 55]]]}, "out of order"),
        (BOX, {"stretches": [[[0, 10], [0, 10]]]}, "both its ends"),
        (BOX, {"stretches": [[[0, 10], [300, 10]]]}, r"number 1: \[300, 10\] is 300 m from the wall"),
        (BOX, {"stretches": [[[0, 10], [0, 14]]]}, "no stretch has the 6 m"),
        (BOX, {"step": 1e-4}, "more than 20,000 layouts"),
        (BOX, {"y": 10, "step": 2}, "remove either"),
        (APART, {"stretches": [[[-12, 10], [-12, 70]]]}, "a stretch for each wall"),
        (MOLE, {"stretches": [[[20, 0], [40, 0]]]}, "nearer to the shore"),
        ({"extent": (-np.inf, np.inf)}, {}, "this wall has no ends"),
        (
            {"piece": [{"outline": BENT, "reflection": 0.5}]},
            {"search": True},
            "at every position, 'c' would be on armour.*give the side `reflection` 1",
        ),
    ],
)
def test_mistakes_are_named(wall, table, message):
    with pytest.raises(bem.InputError, match=message):
        bem.place(site(wall, [{"y": 20}], placement={"chambers": ["c"]} | table))


@given(st.floats(0.01, 0.99), st.floats(0.05, 0.95), st.booleans())
def test_a_stretch_through_three_points_of_a_loop_holds_the_middle_one_and_nothing_beyond(start, share, backward):
    face = Perimeter.of(Plan((outline(BENT, 1.0),)).sides, np.array([10j]))
    loop = face.loops.item()
    along = face.onward(start * loop, loop * np.array([0, share / 2, share, (1 + share) / 2]))
    stretch = stretch_through(face, face.at(along[:3])[:: -1 if backward else 1])
    assert stretch.length == pytest.approx(share * loop)
    assert stretch.holds(along, 0.0).tolist() == [True, True, True, False]
    assert stretch.holds(stretch.positions(1.7, 2.0), 2.0).all()


def test_a_bend_is_no_head():
    face = Perimeter.of(
        Plan((outline([[0, 0], [0, 200], [-90, 200], [-90, 190], [-10, 190], [-10, 0]], 1.0),)).sides, 0j
    )
    assert sorted(face.at(np.array(heads(face))).round(6).tolist(), key=str) == [[-10, 0], [-90 + 200j, -90 + 190j]]


def test_a_search_finds_a_best_layout_that_is_two_moves_from_where_its_climb_stops():
    domain = PlacementDomain(
        "abc", np.ones(3), np.arange(3.0), [np.array([[-1, 30]])] * 3, [0, 1, 2], face=StraightFace()
    )
    powers = {(2, 10, 20): 3.0, (5, 10, 20): 2.0, (5, 14, 20): 4.0}

    def power(layouts):
        return np.array([powers.get(tuple(each), 0.0) for each in layouts.tolist()])

    best = search(domain, np.arange(25.0), "aaa", np.array([[2.0, 10, 20]]), power)
    assert best[:3].tolist() == [[5, 14, 20], [2, 10, 20], [5, 10, 20]]
