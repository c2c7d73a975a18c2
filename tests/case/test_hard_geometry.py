import pytest

import bem
from bem.case.to_panel_model import build_scene
from bem.database.checks import check_database

CHAMBER = [{"name": "well", "at": [0, 0]}]


def case(*bodies, omegas=(1.0,), depth=10, **tables):
    named = [{"name": f"body{index}", **body} for index, body in enumerate(bodies)]
    return bem.Case(water={"depth": depth}, waves={"omegas": list(omegas)}, body=named, **tables)


def tube(draft):
    return {"kind": "tube", "inner_radius": 4, "outer_radius": 5, "draft": draft}


@pytest.mark.parametrize(
    "shape",
    [
        tube(10),
        {"kind": "box", "length": 9, "width": 7, "draft": 10, "moonpools": [{"length": 4, "width": 3}]},
        {"kind": "revolved", "profile": [[0, -3], [5, -3], [5, 1], [4, 1], [4, -2], [0, -2]]},
    ],
)
def test_a_chamber_with_no_way_to_the_sea_is_refused(shape):
    with pytest.raises(bem.InputError, match="'well': its water is sealed"):
        build_scene(case({"shape": shape, "chamber": CHAMBER}))


def test_a_narrow_gap_at_the_seabed_is_an_opening():
    scene, _ = build_scene(case({"shape": tube(9.95), "chamber": CHAMBER}))
    assert len(scene.chambers) == 1


def test_a_farm_too_large_for_memory_is_refused_before_it_is_arranged(monkeypatch):
    monkeypatch.setattr("bem.solver.memory_limits.memory_limit", lambda: 10**9)
    monkeypatch.delattr("bem.case.to_panel_model.arrange")
    with pytest.raises(bem.InputError, match="panels or more would need about"):
        build_scene(case(*({"shape": tube(3), "position": [20 * index, 0, 0]} for index in range(200))))


def test_a_moment_that_nearly_cancels_passes_haskinds_check_unless_it_is_wrong():
    def residual(database):
        return next(check for check in check_database(database) if check.name == "Haskind's relation for force")

    barge = {"shape": {"kind": "box", "length": 10, "width": 6, "draft": 3}}
    database = bem.solve(case(barge, omegas=(0.6, 1.0, 1.4), depth=20, mesh={"refinement": 0.7}))
    assert residual(database).passed
    signs = 1 - 2 * (database["influenced_dof"] == "Pitch")
    assert not residual(database.assign(excitation_force=database["excitation_force"] * signs)).passed


def test_a_chamber_in_another_bodys_moonpool_is_refused():
    buoy = {"shape": {"kind": "sphere", "radius": 1}, "position": [20, 0, 0], "chamber": CHAMBER}
    with pytest.raises(bem.InputError, match="belongs to body 'body1', but its water is enclosed by another"):
        build_scene(case({"shape": tube(3)}, buoy))


def test_a_very_short_wave_refines_a_shape_only_so_far():
    with pytest.warns(bem.AccuracyWarning, match="is meshed for waves"):
        scene, _ = build_scene(case({"shape": {"kind": "sphere", "radius": 1}}, omegas=[31.3], mesh={"order": 1}))
    assert 5000 < len(scene.hull) <= 16_000


def test_a_grid_node_on_a_chambers_wall_is_dry_and_its_at_may_lie_there():
    box = {"kind": "box", "length": 8, "width": 8, "draft": 2, "moonpools": [{"length": 4, "width": 4}]}
    body = {"name": "b", "shape": box, "chamber": [{"name": "c", "at": [-2, 0]}]}
    grid = {"x": [-3, -2, -1, 2, 5], "y": 0}
    _, labels = build_scene(bem.Case(waves={"omegas": [1]}, mesh={"refinement": 0.3}, body=[body], field=grid))
    assert labels["wet"].values.ravel().tolist() == [False, False, True, False, True]
