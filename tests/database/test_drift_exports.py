"""Mean drift in WAMIT's and BEMIO's files, read back by plain parsers."""

import re
import tomllib
import warnings
from math import inf

import h5py
import numpy as np
import pytest

import bem
from bem import AccuracyWarning, InputError
from bem.case.workflows.for_export import solved_response
from bem.database import export, froude_scale, move_rotation_center
from bem.database.schema import RIGID_DOFS, described
from validation.studies import wamit_drift

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(not solved|resonance|short band|will rebuild|lone body|no fixed|couples|meanDrift)"
)

WEIGHT = 1010.0 * 9.8
AMPLITUDE = 0.4


def rows_of(path):
    """Period, two headings, mode, modulus, phase, real part and imaginary part."""
    return np.loadtxt([line for line in path.read_text().splitlines() if not re.search("WAMIT|HydroDyn", line)])


def made_up_response(database):
    waves = database.isel(omega=np.s_[1:-1])
    sizes = (waves.sizes["omega"], waves.sizes["wave_direction"], waves.sizes["body"], 6)
    each, total = np.random.default_rng(1).uniform(-1e4, 1e4, (2, *sizes))
    total[..., 2:5] = np.nan
    loads = {
        "mean_drift": described("omega wave_direction body component", each, "N, N m", ""),
        "total_mean_drift": described("omega wave_direction component", total[:, :, 0], "N, N m", ""),
    }
    response = waves[["rotation_center"]].assign(loads).assign(wave_amplitude=AMPLITUDE)
    return response.assign_coords(omega=waves["omega"], wave_direction=waves["wave_direction"], component=[*RIGID_DOFS])


@pytest.fixture(scope="module")
def mixed(made_up):
    """Modes 1 to 7 are the raft's, 8 to 13 the float's, 14 to 19 a piston's, and 20 to 25 those of the fixed pile."""
    database = made_up({"pile": (), "raft": (*RIGID_DOFS, "bend"), "float": ("Heave",)}, ["air"], directions=(45, 0))
    return database.assign(center_of_mass=database["rotation_center"])


def test_wamit_rows_are_per_amplitude_squared_with_the_modes_of_the_other_files(mixed, tmp_path):
    response = made_up_response(mixed)
    export(mixed, "wamit", tmp_path, response=response)
    expected = response.sortby("wave_direction") / (WEIGHT * AMPLITUDE**2)
    total = rows_of(tmp_path / "wamit.8").reshape(3, 2, 3, 8)
    np.testing.assert_allclose(total[:, 0, 0, 0], 2 * np.pi / np.array([0.5, 1, 1.5]), rtol=1e-6)
    assert total[0, :, 0, 1:3].tolist() == [[0, 0], [45, 45]]
    assert total[0, 0, :, 3].tolist() == [1, 2, 6]
    np.testing.assert_allclose(total[..., 6], expected["total_mean_drift"][..., [0, 1, 5]], rtol=1e-6)
    np.testing.assert_allclose(total[..., 4] * np.exp(1j * np.radians(total[..., 5])), total[..., 6], atol=1e-9)

    each = rows_of(tmp_path / "wamit.9").reshape(3, 2, 4, 6, 8)
    np.testing.assert_array_equal(each[0, 0, ..., 3], np.add.outer([1, 8, 14, 20], range(6)))
    np.testing.assert_allclose(each[..., 6][:, :, [3, 0, 1]], expected["mean_drift"], rtol=1e-6)
    assert not each[:, :, 2, :, 4:].any()
    assert {10, 16} <= {*np.loadtxt(tmp_path / "wamit.3")[:, 2]}
    assert tomllib.loads((tmp_path / "wamit.toml").read_text())["fixed_body"][0]["name"] == "pile"


def test_hydrodyn_gets_every_pair_of_headings_and_a_straight_line_between_them(one_body, tmp_path):
    response = made_up_response(one_body)
    export(one_body, "wamit", tmp_path, response=response)
    assert "not computed" in (tmp_path / "wamit.7").read_text().splitlines()[0]
    rows = rows_of(tmp_path / "wamit.7").reshape(3, 3, 6, 8)
    assert rows[0, :, 0, 1:3].tolist() == [[0, 0], [0, 45], [45, 45]]
    bilinear = np.einsum("p,wpc->wc", [0.7**2, 2 * 0.7 * 0.3, 0.3**2], rows[..., 6])
    expected = response["mean_drift"].interp(wave_direction=np.radians(0.3 * 45))[:, 0]
    np.testing.assert_allclose(bilinear * WEIGHT * AMPLITUDE**2, expected, atol=0.01)
    assert tomllib.loads((tmp_path / "wamit.toml").read_text())["hydrodyn"]["MnDrift"] == 7

    export(one_body.isel(wave_direction=[1]), "wamit", tmp_path, response=response)
    assert tomllib.loads((tmp_path / "wamit.toml").read_text())["hydrodyn"]["MnDrift"] == 9
    assert not (tmp_path / "wamit.7").exists()
    export(one_body, "wamit", tmp_path)
    assert not list(tmp_path.glob("wamit.[789]"))


def test_bemio_has_each_bodys_own_rows_and_a_total_only_for_a_lone_one(mixed, tmp_path):
    response = made_up_response(mixed)
    with pytest.warns(AccuracyWarning, match="no drift on 'pile'"):
        (path,) = export(mixed, "bemio", tmp_path, response=response)
    expected = response["mean_drift"].sortby("wave_direction").transpose() / (WEIGHT * AMPLITUDE**2)
    with h5py.File(path) as file:
        groups = [file[f"body{number}/hydro_coeffs/mean_drift"] for number in (1, 2, 3)]
        assert [list(group) for group in groups] == [["control_surface"]] * 3
        raft, buoy, piston = (group["control_surface/val"][:] for group in groups)
    assert raft.shape == (7, 2, 3)
    np.testing.assert_allclose(raft[:6], expected.sel(body="raft"))
    np.testing.assert_allclose(buoy, expected.sel(body="float"))
    assert not raft[6].any()
    assert not piston.any()


def test_what_is_not_known_is_left_out_and_said(three_bodies, tmp_path):
    response = made_up_response(three_bodies)
    response["mean_drift"].loc[{"body": "flap"}] = np.nan
    response["total_mean_drift"][-1] = np.nan
    for format in ("wamit", "bemio"):
        with pytest.warns(AccuracyWarning, match="on 'flap'; nor from the far field at 1 of the frequencies, from 1.5"):
            export(three_bodies, format, tmp_path, response=response)
    assert {*rows_of(tmp_path / "wamit.9")[:, 3]} == {*range(7, 19)}
    assert len({*rows_of(tmp_path / "wamit.8")[:, 0]}) == 2
    assert all(np.isfinite(rows_of(path)).all() for path in tmp_path.glob("wamit.[789]"))
    with h5py.File(tmp_path / "bemio.h5") as file:
        assert ["mean_drift" in file[f"body{number}/hydro_coeffs"] for number in (1, 2)] == [False, True]


def test_a_response_that_is_not_the_databases_own_is_refused(one_body, three_bodies, tmp_path):
    response = made_up_response(one_body)
    for database, format, given, message in [
        (response, "wamit", None, r"That is a response.*response=bem.respond\(database, case\)"),
        (one_body, "wamit", response.drop_vars("mean_drift"), "holds no mean drift"),
        (one_body, "capytaine", response, "Only wamit and bemio"),
        (froude_scale(one_body, 2), "wamit", response, "other water"),
        (three_bodies, "wamit", response, "other bodies"),
        (one_body, "bemio", response.isel(omega=[0, 1]), "other values of `omega`"),
        (one_body, "wamit", response.expand_dims(swept_damping=[1.0, 2.0]), r"response.sel\(swept_damping="),
    ]:
        with pytest.raises(InputError, match=message):
            export(database, format, tmp_path / "new", response=given)
    assert not list(tmp_path.iterdir())


def barge(position=(0, 0), center=(0, 0, 0), tables=(), **keys):
    """A database and a response, in oblique waves. `center` is that of rotation, from the `position`."""
    place = np.array([*position, 0.0])
    body = {
        "name": "barge",
        "shape": {"kind": "box", "length": 9, "width": 5, "draft": 2},
        "position": place.tolist(),
        "center_of_mass": (place + np.array([0, 0, -1.2])).tolist(),
        "rotation_center": (place + center).tolist(),
        "inertia": [4e5, 7e5, 9e5],
    }
    waves = {"omegas": [0, 1.2, 1.8, inf], "directions": [30], "amplitude": 0.1}
    case = bem.Case(waves=waves, mesh={"order": 1, "refinement": 0.3}, body=[body | keys], drift={}, **dict(tables))
    database = bem.solve(case)
    return database, bem.respond(database, case)


def loads_in(folder, database, response):
    export(database, "wamit", folder, response=response)
    return [rows_of(folder / f"wamit.{number}")[:, 6] for number in (8, 9)]


def assert_same_loads(ours, theirs):
    for own, other in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(own, other, atol=1e-4 * abs(other).max())


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_lone_bodys_files_are_about_its_own_centre_wherever_that_is(tmp_path):
    database, response = barge()
    elsewhere = barge(position=(40, -25))
    assert_same_loads(loads_in(tmp_path, *elsewhere), loads_in(tmp_path, database, response))

    center = (1.5, -1, -1.2)
    moved = move_rotation_center(database, center)
    assert_same_loads(loads_in(tmp_path, moved, response), loads_in(tmp_path, *barge(center=center)))

    about_mass = loads_in(tmp_path, *barge(center=(0, 0, -1.2)))
    with h5py.File(export(database, "bemio", tmp_path, response=response)[0]) as file:
        group = file["body1/hydro_coeffs/mean_drift"]
        total, each = (group[f"{method}/val"][:, 0].T for method in ("momentum_conservation", "control_surface"))
    assert_same_loads([total[:, [0, 1, 5]].ravel(), each.ravel()], about_mass)
    with pytest.warns(AccuracyWarning, match=r"No mean drift is written.*moved.*response=bem.respond"):
        assert solved_response(moved) is None
    with pytest.warns(AccuracyWarning, match=r"No mean drift is written.*response=bem.respond"):
        export(database, "wamit", tmp_path)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_command_takes_the_drift_of_the_solved_case_and_doubts_nothing_else(tmp_path):
    bend = {"name": "bend", "mass": 9e3, "stiffness": 3e5, "displacement": lambda at: at[..., :1] ** 2 * [0, 0, 0.05]}
    damper = {"kind": "linear", "dof": "bend", "damping": 4e4}
    database, response = barge(tables={"pto": [damper], "sea": {"height": 2, "peak_period": 9}}, mode=[bend])
    with warnings.catch_warnings(record=True, action="always") as caught:
        solved = loads_in(tmp_path, database, solved_response(database))
    assert not [each for each in caught if re.search("drift|sea", str(each.message))]
    assert_same_loads(solved, loads_in(tmp_path, database, response))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_fixed_body_has_its_drift_alone(tmp_path):
    database, response = barge(dofs=[])
    assert [path.name for path in export(database, "wamit", tmp_path, response=response)] == ["wamit.8", "wamit.9"]
    assert rows_of(tmp_path / "wamit.9")[:6, 3].tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_far_field_of_a_hemisphere_is_wamits_own(reference_data, tmp_path):
    """Its `.9` is not judged. On these panels ours misses 3 % of WAMIT's `.7` in heave, and so does WAMIT's `.9`."""
    folder = reference_data / "cases" / "wamit_hemisphere_drift"
    mass = 1025 * bem.read_mesh(folder / "sphere.GDF").volume
    body = {"name": "ball", "mesh": folder / "sphere.GDF", "center_of_mass": [0, 0, 0], "inertia": [0.16 * mass] * 3}
    waves = {"omegas": [2.0, 3.0, 3.5, 4.0], "amplitude": 0.02}
    case = bem.Case(water={"gravity": 9.80665}, waves=waves, mesh={"order": 1, "lid": False}, body=[body], drift={})
    database = bem.solve(case)
    export(database, "wamit", tmp_path, estimate_limits=True, response=bem.respond(database, case))

    ours = rows_of(tmp_path / "wamit.8")
    theirs = rows_of(folder / "sphere.8")
    theirs = theirs[np.isclose(2 * np.pi / theirs[:, :1], waves["omegas"], rtol=1e-4).any(axis=1)]
    np.testing.assert_allclose(ours[:, :4], theirs[:, :4], rtol=1e-4)
    np.testing.assert_allclose(ours[:, [4, 6, 7]], theirs[:, [4, 6, 7]], atol=0.03 * theirs[:, 4].max())


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_loads_on_two_bodies_are_those_of_wamits_higher_order_control_surfaces(reference_data, tmp_path):
    run = next(each for each in wamit_drift.RUNS if each.folder == "wamit_two_bodies_drift")
    omegas, _, theirs = wamit_drift.theirs(run, "drift_high_order.csv", "control_surface")
    bodies = []
    for keys, _ in run.bodies:
        path = reference_data / "cases" / run.folder / keys["mesh"]
        bodies.append(keys | {"mesh": path, "inertia": [1025 * bem.read_mesh(path).volume] * 3})
    case = bem.Case(water={"gravity": 9.80665}, waves={"omegas": omegas.tolist()}, body=bodies, drift={})
    database = bem.solve(case)
    export(database, "wamit", tmp_path, estimate_limits=True, response=bem.respond(database, case))

    # WAMIT's second body has axes of its own, turned by 90°.
    theirs = theirs[:, 0]
    theirs[:, [6, 7, 9, 10]] = theirs[:, [7, 6, 10, 9]] * [-1, 1, -1, 1]
    ours = rows_of(tmp_path / "wamit.9")[:, 6].reshape(theirs.shape)
    np.testing.assert_allclose(ours, theirs, atol=0.03 * abs(theirs).max())
