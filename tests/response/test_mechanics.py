"""Bodies, joints, moorings and loads, on coarse panel models and on exact coefficients."""

import numpy as np
import pytest

import bem
from bem.response import Damper, Device, Locked, Matched, Takeoff, in_states, load_cases, regular_response
from validation.absorption import far_field_loss
from validation.databases import cylinder

PLANAR = ["Surge", "Heave", "Pitch"]
COARSE = {"water": {"depth": 20}, "waves": {"omegas": [0.7, 1.2]}, "mesh": {"refinement": 0.35}}
BOX = {"kind": "box", "length": 8, "width": 4, "draft": 2}
EXACT = {"water": {"depth": 12}, "waves": {"omegas": [1.0]}}


def run(**tables):
    case = bem.Case(**COARSE | tables)
    return bem.respond(bem.solve(case), case)


def test_unsymmetric_matrices_are_never_transposed():
    database, dofs = cylinder(), ["Surge", "Heave"]
    database["hydrostatic_stiffness"] = database.hydrostatic_stiffness + np.array([[0, 2e5], [0, 0]])
    database["added_mass"] = database.added_mass + np.array([[0, 0], [3e4, 0]])
    mooring, spring, damper = np.array([[[1e5, 0], [-4e5, 0]], [[0, 7e4], [1e4, 0]], [[5e4, 3e4], [-1e4, 8e4]]])
    case = bem.Case(
        **EXACT,
        matrix=[{"dofs": dofs[::-1], "stiffness": mooring[::-1, ::-1].tolist()}],
        pto=[{"kind": "matrix", "dofs": dofs, "stiffness": spring.tolist(), "damping": damper.tolist()}],
    )
    response, omega = bem.respond(database, case), database.omega.values[:, None, None]
    system = (
        database.hydrostatic_stiffness.values
        + mooring
        + spring
        - 1j * omega * (database.radiation_damping.values + damper)
    )
    system -= omega**2 * (database.added_mass.values + database.inertia_matrix.values)
    motion = np.linalg.solve(system, database.excitation_force.values.mT)
    np.testing.assert_allclose(response.motion, motion.mT)
    force = (spring - 1j * omega * damper) @ motion
    np.testing.assert_allclose(response.power, (force * (-1j * omega * motion).conj()).real.sum(axis=1) / 2)


@pytest.fixture(scope="module")
def floating_owc():
    chamber = {"name": "air", "at": [1, 0], "air_height": 3, "pto": {"kind": "linear", "conductance": 0.004}}
    body = {
        "name": "buoy",
        "shape": {
            "kind": "box",
            "length": 12,
            "width": 8,
            "draft": 3,
            "moonpools": [{"center": [1, 0], "length": 5, "width": 4}],
        },
        "dofs": PLANAR,
        "rotation_center": [-2, 0, -1],
        "chamber": [chamber],
        "cut": [{"name": "all", "point": [-7, 0, -1], "normal": [1, 0, 0]}],
    }
    lines = [
        {
            "name": name,
            "body": "buoy",
            "at": [side * 6, 0, -2],
            "anchor": [side * 60, 0, -2],
            "stiffness": 4e4,
            "pretension": 3e5,
        }
        for name, side in (("bow", -1), ("stern", 1))
    ]
    case = bem.Case(
        **COARSE | {"mesh": {"refinement": 0.5}},
        body=[body],
        mooring=lines,
        pto=[{"dof": "Pitch", "kind": "linear", "damping": 1e6}],
    )
    return bem.respond(bem.solve(case), case)


def test_a_floating_owc_absorbs_what_the_waves_lose(floating_owc):
    np.testing.assert_allclose(far_field_loss(floating_owc), floating_owc.power, rtol=0.05)
    np.testing.assert_allclose(floating_owc.chamber_power.squeeze(), floating_owc.pto_power.sel(pto="air").squeeze())


def test_a_cut_that_leaves_the_whole_body_beyond_it_carries_nothing(floating_owc):
    planar = floating_owc.cut_load.sel(component=PLANAR)
    assert abs(planar).max() < 1e-6 * abs(floating_owc.pto_force).max()


def test_mooring_tension_is_stiffness_times_stretch(floating_owc):
    surge, _, pitch = floating_owc.motion.values.T
    np.testing.assert_allclose(floating_owc.mooring_tension.values.T, 4e4 * (surge - pitch) * [[[1]], [[-1]]])


def test_a_hinge_to_the_ground_is_a_body_that_turns_about_it():
    """The buoyant body pulls on the hinge, which must stiffen it just as a turn about that point does."""
    body = {"name": "flap", "shape": BOX, "mass": 2e4, "center_of_mass": [0, 0, -1]}
    damper = {"kind": "linear", "damping": 2e6}
    turning = run(body=[body | {"dofs": ["Pitch"], "rotation_center": [0, 0, -9]}], pto=[damper | {"dof": "Pitch"}])
    hinge = {"name": "hinge", "kind": "hinge", "body": "flap", "at": [0, 0, -9], "pto": damper}
    jointed = run(body=[body | {"rotation_center": [3, 1, 2]}], joint=[hinge])
    np.testing.assert_allclose(jointed.stroke, turning.stroke, rtol=1e-4)


def test_a_stiff_tension_leg_is_a_pendulum():
    database = cylinder().assign_coords(body=["float"])
    leg = {
        "name": "leg",
        "body": "float",
        "at": [0, 0, -4],
        "anchor": [0, 0, -12],
        "stiffness": 1e13,
        "pretension": 4e5,
    }
    response = bem.respond(database, bem.Case(**EXACT, mooring=[leg])).squeeze()
    surge, force = database.isel(influenced_dof=0, radiating_dof=0), database.excitation_force.squeeze()
    system = (
        4e5 / 8
        - surge.omega**2 * (surge.inertia_matrix + surge.added_mass)
        - 1j * surge.omega * surge.radiation_damping
    )
    np.testing.assert_allclose(response.motion[:, 0], force[:, 0] / system)
    np.testing.assert_allclose(response.mooring_tension, force[:, 1], rtol=1e-5)


@pytest.fixture(scope="module")
def pair():
    bodies = [{"name": name, "shape": BOX, "position": [x, 0, 0], "dofs": PLANAR} for name, x in (("a", -5), ("b", 5))]
    bodies[1]["cut"] = [{"name": "end", "point": [0.5, 0, 0], "normal": [1, 0, 0]}]
    return bodies, bem.solve(bem.Case(**COARSE, body=bodies))


def joined(pair, **joint):
    bodies, database = pair
    return bem.respond(
        database,
        bem.Case(**COARSE, body=bodies, joint=[{"name": "j", "body": "b", "to": "a", "at": [0, 0, 0]} | joint]),
    )


def test_a_hinge_keeps_its_point_together_and_passes_only_its_dampers_moment(pair):
    response = joined(pair, kind="hinge", pto={"kind": "linear", "damping": 3e5}, friction=1e5).squeeze()
    surge_a, heave_a, pitch_a, surge_b, heave_b, pitch_b = response.motion.values.T
    np.testing.assert_allclose([surge_a, heave_a - 5 * pitch_a], [surge_b, heave_b + 5 * pitch_b])
    np.testing.assert_allclose(response.stroke, pitch_b - pitch_a)
    np.testing.assert_allclose(response.joint_load.sel(component="Pitch"), 1j * response.omega * 4e5 * response.stroke)
    np.testing.assert_allclose(response.power, 3e5 * abs(response.omega * response.stroke) ** 2 / 2)


@pytest.mark.parametrize("kind", ["hinge", "slider"])
def test_a_very_stiff_joint_is_a_locked_one(pair, kind):
    stiff, locked = joined(pair, kind=kind, stiffness=1e14), joined(pair, kind="locked")
    np.testing.assert_allclose(stiff.motion, locked.motion, rtol=1e-4)
    np.testing.assert_allclose(stiff.joint_load, locked.joint_load, rtol=1e-4, atol=1e-3)


def test_the_load_at_a_cut_beside_a_joint_is_the_joints(pair):
    response = joined(pair, kind="locked").squeeze()
    (surge, heave, pitch), cut = (
        response.joint_load.sel(component=PLANAR).values.T,
        response.cut_load.sel(component=PLANAR),
    )
    np.testing.assert_allclose(cut.values.T, [surge, heave, pitch + 0.5 * heave], rtol=1e-6)


def test_a_relative_pto_is_the_pto_of_a_slider(pair):
    bodies, database = pair
    bodies, optimal = [each | {"dofs": ["Heave"], "cut": []} for each in bodies], {"kind": "optimal_passive"}
    case = bem.Case(**COARSE, body=bodies, pto=[optimal | {"dof": "b__Heave", "relative_to": "a__Heave"}])
    np.testing.assert_allclose(
        bem.respond(database, case).power, joined((bodies, database), kind="slider", pto=optimal).power
    )


def test_load_cases_name_the_state_that_governs():
    database = cylinder()
    device = Device(takeoffs=(Takeoff("pto", "Heave", Damper(1e5, -3e5)),))
    devices = {
        state: in_states(device, {"pto": state}) for state in ("free", "unloaded", "damped", "generating", "locked")
    }
    laws = [Damper(), Damper(stiffness=-3e5), Damper(damping=1e5), Damper(1e5, -3e5), Locked()]
    assert [each.ptos["pto"] for each in devices.values()] == laws
    table = load_cases(database, devices, 0.5)
    locked = table.load_amplitude.sel(load_case="locked", load="pto PTO force")
    np.testing.assert_allclose(locked, 0.5 * abs(database.excitation_force[..., 1]))
    assert table.governing_case.sel(load="pto stroke") == "unloaded"
    assert table.load_units.values.tolist() == ["m", "N"]


def test_a_matched_pto_that_loses_its_load_stays_tuned_and_moves_twice_as_far():
    device = Device(takeoffs=(Takeoff("pto", "Heave", Matched()),))
    working, unloaded = (
        regular_response(cylinder(), in_states(device, {"pto": each})) for each in ("generating", "unloaded")
    )
    np.testing.assert_allclose(unloaded.stroke, 2 * working.stroke)
    assert abs(unloaded.power).max() < 1e-9 * working.power.max()
