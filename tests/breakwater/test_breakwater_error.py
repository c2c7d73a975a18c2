"""The error that every breakwater's database carries, and refining to a tolerance."""

import numpy as np
import pytest

import bem
from bem.mesh import write_mesh
from validation.breakwaters import CENTERS, ENDLESS, SHORT, case, chamber_space, chambers, worst_difference
from validation.references import exact_table
from validation.studies.breakwater_error import COEFFICIENTS, FLOAT, THIN

pytestmark = pytest.mark.filterwarnings("error")

DEFAULT = {"order": None}


def true_and_estimated(name, outside, rows, mesh):
    """The database, and the errors of its first admittance as shares of the peak."""
    table = {column: values[rows] for column, values in exact_table(name).items()}
    database = bem.solve(case(outside, chambers(CENTERS[name]), table["omega"], mesh=mesh))
    first = database.isel(influenced_chamber=0, radiating_chamber=0)
    errors = np.array([abs(first["radiation_admittance"] - table["Y11"]), first["radiation_admittance_error"]])
    return database, *errors / abs(table["Y11"]).max()


def test_a_default_run_keeps_its_values_and_gains_an_error_for_each():
    tables = {"field": {"x": [5], "y": [0, 9], "points": [(4, 1, -2)]}}
    plain, estimated = (
        bem.solve(case(SHORT, chambers(9), [0, 0.6, 0.8, 1, 1.2, np.inf], mesh=mesh, **tables))
        for mesh in ({"order": 1}, DEFAULT)
    )
    curves = [name for name in plain if "omega" in plain[name].dims]
    assert set(estimated) - set(plain) == {f"{name}_error" for name in curves}
    assert all(np.array_equal(plain[name], estimated[name]) for name in curves)
    assert 0 < estimated.estimated_error < estimated.tolerance == 0.01


def test_a_tolerance_is_met_and_the_estimate_covers_the_error():
    rows = slice(2, 10)
    before = true_and_estimated("owc_breakwater_4", ENDLESS, rows, DEFAULT)
    after = true_and_estimated("owc_breakwater_4", ENDLESS, rows, {"tolerance": 1e-3})
    assert after[1].max() < 1e-3 < before[1].max()
    for _, errors, estimates in (before, after):
        assert (errors < estimates).all()
        assert estimates.max() < 5 * errors.max()


def test_coarse_elements_show_in_the_error():
    """Their refinement is below the least that the elements take, so it cannot simply be lowered."""
    mesh = DEFAULT | {"refinement": 0.8}
    plan, elements = (
        bem.solve(
            case(SHORT | {"method": method}, [], [0.8], 150, mesh=mesh, field={"points": [(3, 2, 0), (-20, 9, 0)]})
        )
        for method in ("plan", "elements")
    )
    error = abs(elements["excitation_pressure"] - plan["excitation_pressure"]).max()
    assert error < elements["excitation_pressure_error"].max() < 0.01 * abs(plan["excitation_pressure"]).max()


def test_a_chamber_whose_own_panels_cannot_be_made_coarser_is_covered(tmp_path):
    write_mesh(chamber_space(), tmp_path / "space.gdf")
    meshed = [{"name": "c1", "y": 0, "width": 6, "mesh": tmp_path / "space.gdf"}]
    advice = "from a mesh.*`section`.*`tolerance = 0.01`"
    with pytest.warns(bem.errors.RepairWarning), pytest.warns(bem.AccuracyWarning, match=advice):
        ours = bem.solve(case(ENDLESS, meshed, [0.9], mesh=DEFAULT))
    section = bem.solve(case(ENDLESS, chambers(0), [0.9]))
    error = abs(ours["radiation_admittance"] - section["radiation_admittance"]).item()
    assert error < ours["radiation_admittance_error"].item() < 5 * error


def test_a_spike_beyond_reach_warns_and_names_the_key():
    with pytest.warns(bem.AccuracyWarning, match=r"estimated error.*at 1 of 2 frequencies.*`tolerance = 0.01`"):
        _, errors, estimates = true_and_estimated("owc_breakwater_4", ENDLESS, [7, 20], DEFAULT)
    assert (errors < estimates).all()


def test_a_tide_with_a_dry_level_and_added_frequencies_has_errors_throughout():
    drawn = case(ENDLESS, chambers(0, lip_draft=1.5), [0.6, 1.3], mesh=DEFAULT, tide={"levels": [-2, 0]})
    waves = drawn.waves.model_copy(update={"adaptive": True, "tolerance": 0.1})
    with pytest.warns(bem.AccuracyWarning, match="dry|lip"):
        database = bem.solve(drawn.model_copy(update={"waves": waves}))
    assert database.sizes["omega"] > 2
    assert (database["excitation_flux_error"].sel(tide=0) > 0).all()
    assert np.isfinite(database["radiation_admittance_error"]).all()


@pytest.mark.parametrize("body", [FLOAT, THIN])
def test_a_body_on_patches_is_driven_by_a_chamber_as_it_drives_that_chamber(body):
    """The chamber reaches the body by its ports' sources, and the body reaches the chamber by its own field."""
    mesh = {"order": 3, "tolerance": 0.1}
    database = bem.solve(case(ENDLESS, chambers(0), [1.0], body=[body | {"position": (6, 1, 0)}], mesh=mesh))
    force = database["pressure_force"].values.ravel()
    assert database["motion_flux"].values.ravel() == pytest.approx(-force, abs=0.005 * abs(force).max())
    assert all(f"{name}_error" in database for name in COEFFICIENTS)


def test_a_3d_wall_on_patches_agrees_with_its_plan_where_the_lid_acts():
    plan, patches = (
        bem.solve(case(SHORT | {"method": method}, chambers([7, 14]), [1.25], 120, mesh=DEFAULT))
        for method in ("plan", "mesh")
    )
    assert patches.order > 1
    assert worst_difference(patches, plan, "radiation_admittance", "excitation_flux") < 0.1


def test_a_3d_walls_estimate_covers_its_difference_from_the_plan_on_a_resonance():
    plan, patches = (
        bem.solve(case(SHORT | {"method": method}, chambers([7, 14]), [1.0], 135, mesh=DEFAULT))
        for method in ("plan", "mesh")
    )
    for name in ("radiation_admittance", "excitation_flux"):
        assert (abs(patches[name] - plan[name]) < patches[f"{name}_error"]).all()


def test_an_order_is_refused_with_extrapolation():
    with pytest.raises(bem.InputError, match=r"mesh\.order: with `extrapolate`"):
        bem.solve(case(SHORT | {"method": "mesh"}, chambers(9), [1.0], mesh={"order": 3, "extrapolate": True}))
