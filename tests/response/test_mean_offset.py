"""The offset and tension that mean drift causes, against statics done by hand."""

import numpy as np
import pytest

import bem
from bem.errors import DriftWarning
from bem.report.summary import summarise

pytestmark = pytest.mark.filterwarnings("error::bem.errors.DriftWarning")

SPHERE = {"name": "ball", "shape": {"kind": "sphere", "radius": 3}, "center_of_mass": [0, 0, -1]}
WAVES = {"omegas": [1.5, 2.0], "directions": [0, 30]}


def line(side, body="ball", **keys):
    ends = {"at": [3 * side, 0, 0], "anchor": [103 * side, 0, 0]}
    return {"name": f"line {side}", "body": body, **ends, "stiffness": 2e4, "pretension": 2e5} | keys


def case_of(dofs, amplitude=0.5, **tables):
    usual = {"waves": WAVES | {"amplitude": amplitude}, "drift": {}, "body": [SPHERE | {"dofs": dofs}]}
    return bem.Case(**usual | tables)


@pytest.fixture(scope="module")
def ball():
    return bem.solve(case_of(["Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw"]))


def test_two_lines_share_the_load_along_them_and_their_pretension_takes_that_across(ball):
    response = bem.respond(ball, case_of(["Surge", "Sway", "Heave"], mooring=[line(-1), line(1)]))
    load = response["mean_drift"].values[:, :, 0]
    across = 2 * 2e5 / 100
    stiffness = [2 * 2e4, across, 1025 * 9.81 * np.pi * 9 + across]
    assert response["mean_offset"].values == pytest.approx(load[..., :3] / stiffness, rel=2e-3, abs=1e-5)
    assert response["mean_tension"].values == pytest.approx(2e5 + load[..., :1] * [0.5, -0.5])


def test_a_sphere_that_is_pulled_only_through_its_centre_tilts_as_a_shaken_pendulum_does(ball):
    pto = [{"kind": "linear", "dof": "Heave", "damping": 4e4}]
    held = [{"dofs": ["Surge"], "stiffness": [[1e4]]}]
    response = bem.respond(ball, case_of(["Surge", "Heave", "Pitch"], pto=pto, matrix=held))
    _, heave, pitch = response["motion"].transpose("dof", ...)
    tilt = response["omega"] ** 2 * (pitch * heave.conj()).real / (2 * 9.81)
    assert response["mean_offset"].sel(dof="Pitch").values == pytest.approx(tilt.values, rel=0.01)


def test_a_load_that_nothing_resists_has_no_offset(ball):
    lines = [line(-1, pretension=0)]
    with pytest.warns(DriftWarning, match="no mooring resists the load in Sway"):
        response = bem.respond(ball, case_of(["Surge", "Sway"], mooring=lines))
    ahead, oblique = (response.isel(wave_direction=index) for index in (0, 1))
    assert ahead["mean_tension"].values[:, 0] == pytest.approx(ahead["mean_drift"].values[:, 0, 0])
    assert ahead["mean_offset"].sel(dof="Sway").isnull().all()
    assert oblique["mean_offset"].isnull().all()
    assert oblique["mean_tension"].isnull().all()
    assert "none: no mooring resists it" in str(summarise(response).tables)


def test_a_spring_in_heave_alone_is_not_taken_for_a_mooring(ball):
    spring = [{"dofs": ["Heave"], "stiffness": [[1e4]]}]
    assert "mean_offset" not in bem.respond(ball, case_of(["Surge", "Heave"], matrix=spring))


@pytest.mark.parametrize(
    ("lines", "words"),
    [([line(-1), line(1, pretension=100)], "slackens mooring line 1"), ([line(-1, stiffness=100)], "too large")],
)
def test_a_mooring_that_is_no_longer_linear_is_told_of_only_in_real_waves(ball, lines, words):
    with pytest.warns(DriftWarning, match=words):
        bem.respond(ball, case_of(["Surge"], mooring=lines))
    bem.respond(ball, case_of(["Surge"], mooring=lines, waves=WAVES))


def test_one_line_holds_two_bodies_that_a_hinge_joins():
    dofs = ["Surge", "Heave", "Pitch"]
    bodies = [SPHERE | {"dofs": dofs}, SPHERE | {"name": "tail", "dofs": dofs, "position": [9, 0, 0]}]
    bodies[1]["center_of_mass"] = [9, 0, -1]
    hinge = {"name": "hinge", "kind": "hinge", "body": "tail", "to": "ball", "at": [4.5, 0, 0]}
    waves = {"omegas": [2.0], "amplitude": 0.3}
    case = case_of(dofs, body=bodies, joint=[hinge], mooring=[line(-1, pretension=0)], waves=waves)
    database = bem.solve(case)
    response = bem.respond(database, case)
    total = response["total_mean_drift"].sel(component="Surge").item()
    assert response["mean_tension"].item() == pytest.approx(total, rel=0.01)
    surges = response["mean_offset"].sel(dof=["ball__Surge", "tail__Surge"]).values.ravel()
    assert surges == pytest.approx(total / 2e4, rel=0.01)


def test_a_rigid_motion_given_as_a_mode_has_its_offset_and_a_bending_mode_has_none():
    def responding(displacement):
        mode = {"name": "slide", "displacement": [displacement, "0", "0"], "mass": 2e5}
        case = case_of([], body=[SPHERE | {"dofs": [], "mode": [mode]}], mooring=[line(-1)], mesh={"order": 2})
        return bem.respond(bem.solve(case), case)

    sliding = responding("2")
    load = sliding["mean_drift"].values[:, :, 0, :1]
    assert sliding["mean_offset"].values == pytest.approx(load / 2e4 / 2)
    with pytest.warns(DriftWarning, match="depends on the mean load on a mode"):
        assert responding("(1 + z / 3)**2")["mean_tension"].isnull().all()
