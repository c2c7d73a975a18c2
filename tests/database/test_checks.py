"""Each check passes a sound database and catches the fault that it is for."""

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import bem
from bem.cli import app
from bem.database import save_database
from bem.database.checks import check_database, warn_if_poor
from validation.hulls import cylinder, solved, tube


@pytest.fixture(scope="module")
def sound():
    bodies = [tube(2, 4, 2, dofs=["Surge", "Heave", "Pitch", "Yaw"])]
    return solved(8.0, [0, 0.8, 1.4, 2.0, np.inf], body=bodies)


def failures(database):
    return [check.name for check in check_database(database) if not check.passed]


def test_a_sound_database_passes_every_check(sound):
    assert len(check_database(sound)) == 8
    assert failures(sound) == []


@pytest.mark.parametrize(
    ("variable", "index", "factor", "caught"),
    [
        ("added_mass", np.s_[:, 0, 2], 1.5, "Asymmetry of added mass"),
        ("radiation_damping", np.s_[2, 1, 1], -1, "Negative damping"),
        ("radiation_admittance", np.s_[2], -1, "Negative damping"),
        ("motion_flux", np.s_[:], 1.2, "Reciprocity"),
        ("excitation_force", np.s_[:, :, 2], 1j, "Haskind's relation for force"),
        ("excitation_flux", np.s_[:], 1.1, "Haskind's relation for flux"),
        ("panel_size", (), 10, "Panels per wavelength"),
        ("added_mass", np.s_[1, 0, 0], np.nan, "not finite"),
    ],
)
def test_each_fault_is_caught(sound, variable, index, factor, caught):
    faulty = sound.copy(deep=True)
    faulty[variable].values[index] *= factor
    with pytest.warns(bem.AccuracyWarning) as caught_warnings:
        warn_if_poor(faulty)
    assert any(caught in str(each.message) for each in caught_warnings)


@pytest.mark.parametrize(
    "bodies",
    [
        [cylinder(2, 1, dofs=["Yaw"])],
        [cylinder(2, 1, dofs=[])],
        [cylinder(2, 8)],
        [{"name": "ball", "shape": {"kind": "sphere", "radius": 2}, "position": [0, 0, -3]}],
        [cylinder(1, 2, name="one"), cylinder(1, 2, name="other", position=[2.3, 0, 0])],
    ],
)
def test_modes_that_make_no_waves_raise_no_alarm(bodies):
    assert failures(solved(8.0, [0.3, 0.8], body=bodies)) == []


def test_missing_variables_and_extra_positions_are_allowed(sound):
    bare = sound[["added_mass", "radiation_damping"]].assign_coords(body=sound["body"])
    assert (len(check_database(bare)), failures(bare)) == (4, [])
    admittance = sound["radiation_admittance"]
    placed = sound.assign(radiation_admittance=xr.concat([admittance, -admittance], "position"))
    assert failures(placed) == ["Negative damping or conductance"]


def test_the_command_prints_a_table_and_exits_1_if_a_check_is_poor(sound, tmp_path):
    for database, status, word in ((sound, 0, "good"), (sound.assign(panel_size=9.0), 1, "refinement")):
        save_database(database, tmp_path / "hydrodynamics.nc")
        result = CliRunner().invoke(app, ["check", str(tmp_path / "hydrodynamics.nc")])
        assert (result.exit_code, word in result.output) == (status, True)
