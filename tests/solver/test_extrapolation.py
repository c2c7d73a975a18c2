import numpy as np
import pytest
import xarray as xr

import bem
from bem.database import export, froude_scale, move_rotation_center, save_database
from bem.database.checks import check_database
from bem.mesh.grading import Resolution
from bem.mesh.shapes.boxes import block
from validation.breakwaters import ENDLESS, case, chambers
from validation.findings import percent_of_peak
from validation.references import exact_table

ROWS = slice(None, None, 6)
TABLE = {name: column[ROWS] for name, column in exact_table("truncated_cylinder").items()}


@pytest.fixture(scope="module")
def cylinder():
    return bem.solve(
        bem.Case(
            water={"depth": 12},
            waves={"omegas": [*TABLE["omega"], exact_table("truncated_cylinder")["omega"][-1], 0, np.inf]},
            body=[{"name": "float", "shape": {"kind": "cylinder", "radius": 5, "draft": 4}}],
            mesh={"order": 1, "refinement": 0.5, "extrapolate": True},
            field={"x": [0, 10], "y": [0], "points": [(9, 0, -1)]},
        )
    )


def test_two_rough_meshes_beat_the_default_one(cylinder):
    heave = cylinder.sel(omega=TABLE["omega"], influenced_dof="Heave", radiating_dof="Heave", wave_direction=0)
    for name, column in (("added_mass", "A33"), ("radiation_damping", "B33"), ("excitation_force", "F3")):
        assert percent_of_peak(heave[name].values, TABLE[column]) < 0.5
        assert abs(heave[name] - TABLE[column]).max() < heave[f"{name}_error"].max() < 0.01 * abs(TABLE[column]).max()


def test_every_coefficient_has_an_error_in_its_own_units(cylinder):
    names = [name for name, array in cylinder.items() if "omega" in array.dims and not name.endswith("_error")]
    assert {"motion_far_field", "excitation_elevation", "motion_pressure", "haskind_force"} < set(names)
    for name in names:
        error = cylinder[f"{name}_error"]
        assert (error.dims, error.units, error.dtype.kind) == (cylinder[name].dims, cylinder[name].units, "f")
        assert (error >= 0).all()


def test_errors_survive_saving_checking_scaling_and_moving(cylinder, tmp_path):
    save_database(cylinder, tmp_path / "own.nc")
    xr.testing.assert_identical(bem.open_database(tmp_path / "own.nc"), cylinder)
    assert all(check.passed for check in check_database(cylinder))
    heave = {"influenced_dof": "Heave", "radiating_dof": "Heave"}
    scaled = froude_scale(cylinder, 2)["added_mass_error"].sel(heave).values
    assert scaled == pytest.approx(8 * cylinder["added_mass_error"].sel(heave).values)
    assert (move_rotation_center(cylinder, [1, 2, -3])["added_mass_error"] >= 0).all()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["wamit", "nemoh", "bemio", "capytaine", "csv"])
def test_an_extrapolated_database_exports(cylinder, kind, tmp_path):
    export(cylinder, kind, tmp_path)
    assert any(tmp_path.iterdir())


def test_a_users_mesh_is_divided_in_two():
    mesh = block([(-1, 1), (-1, 1), (-1, 0)], Resolution(refinement=0.2), np.inf, [])
    database = bem.solve(
        bem.Case(waves={"omegas": [1]}, body=[{"name": "b", "mesh": mesh}], mesh={"order": 1, "extrapolate": True})
    )
    assert (database.extrapolation_ratio, database.sizes["panel"]) == (2, 4 * len(mesh))
    assert f"a mesh of {len(mesh)} panels" in database.case


def test_on_patches_it_asks_for_a_tenth_of_the_error():
    body = {"name": "float", "shape": {"kind": "cylinder", "radius": 5, "draft": 4}, "dofs": ["Heave"]}
    asked = bem.Case(water={"depth": 12}, waves={"omegas": TABLE["omega"]}, body=[body], mesh={"extrapolate": True})
    heave = bem.solve(asked).squeeze()
    assert heave.extrapolation_order == heave.order
    assert heave.extrapolation_ratio == heave.order / (heave.order - 1)
    for name, column in (("added_mass", "A33"), ("radiation_damping", "B33"), ("excitation_force", "F3")):
        assert abs(heave[name] - TABLE[column]).max() < heave[f"{name}_error"].max() < 1e-3 * abs(TABLE[column]).max()


def test_a_chamber_in_a_wall():
    table = {name: column[:9:4] for name, column in exact_table("owc_breakwater_1").items()}
    plain, better = (
        bem.solve(case(ENDLESS, chambers(0), table["omega"], mesh={"extrapolate": wanted})).squeeze()
        for wanted in (False, True)
    )
    error = abs(better["radiation_admittance"] - table["Y11"])
    assert error.max() < 0.5 * abs(plain["radiation_admittance"] - table["Y11"]).max()
    assert (error < better["radiation_admittance_error"]).all()


def test_a_second_mesh_too_large_is_refused_before_the_first_is_solved(monkeypatch, tmp_path):
    monkeypatch.setattr("bem.solver.memory_limits.memory_limit", lambda: 1e7)
    body = {"name": "b", "shape": {"kind": "sphere", "radius": 3}}
    with pytest.raises(bem.InputError, match=r"mesh\.extrapolate needs a second.*GB"):
        bem.solve(
            bem.Case(waves={"omegas": [1]}, body=[body], mesh={"order": 1, "extrapolate": True, "symmetry": False}),
            checkpoint=tmp_path,
        )
    assert not any(tmp_path.iterdir())
