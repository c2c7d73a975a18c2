"""Patches with every feature of the solver, and what it does when the tolerance costs too much."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest

import bem
from bem.case.to_panel_model import panel_model
from bem.mesh.grading import Resolution
from bem.mesh.shapes.revolved import revolved
from bem.solver import orders
from bem.solver.scene import patched
from validation.exact import owc_circular, truncated_cylinder
from validation.hulls import cylinder, own_terms, solved, tube

FINNED = {"name": "spar", "shape": {"kind": "cylinder", "radius": 2, "draft": 3, "plate_radius": 3}}


def gap(ours, reference):
    return float(abs(ours - reference).max() / abs(reference).max())


def at_order(order, omega, bodies, /, **mesh):
    field = {"points": [[4.5, 1, -0.5], [0.3, 0.2, -3.3]]}
    case = bem.Case(
        water={"depth": 8}, waves={"omegas": [2.0], "directions": [25]}, body=bodies, mesh=mesh, field=field
    )
    return replace(panel_model(case), order=order).solve(omega)


@pytest.mark.parametrize("body", [FINNED, tube(2, 2, 3, dofs=["Surge", "Pitch"]), tube(2, 2.5, 3, dofs=["Heave"])])
def test_symmetry_and_compression_change_nothing(body):
    plain = at_order(4, 1.3, [body], symmetry=False, compress=False)
    for mesh in ({}, {"compress": True}, {"compress": True, "symmetry": False}):
        other = at_order(4, 1.3, [body], **mesh)
        for name in ("added_mass", "excitation_force", "excitation_pressure", "motion_far_field"):
            assert gap(other[name], plain[name]) < 1e-3, (name, mesh)


def test_a_thin_wall_on_a_hull_obeys_reciprocity_and_radiates_what_it_damps():
    database = solved(8.0, [0.8, 1.6], (25,), body=[FINNED], mesh={"tolerance": 3e-3})
    mass = database["added_mass"].values
    assert gap(mass.swapaxes(1, 2), mass) < 2e-3
    assert gap(database["haskind_force"].values, database["excitation_force"].values) < 2e-3
    water = bem.waves.Water(8.0)
    omegas = database["omega"].values
    far = (abs(database["motion_far_field"].sel(radiating_dof="Heave")) ** 2).mean("theta").values
    radiated = 8 * water.energy_flux(omegas) / water.wavenumber(omegas) * far
    assert gap(radiated, own_terms(database, "Heave")[1]) < 3e-3


def test_the_lid_removes_an_irregular_frequency():
    radius, draft = 5.0, 4.0
    k = 2.404826 / radius
    omega = np.sqrt(9.81 * k / np.tanh(k * draft))
    exact = truncated_cylinder.heave(truncated_cylinder.Cylinder(radius, draft, 12.0), omega, 10).added_mass

    def error(lid):
        database = solved(12.0, [omega], body=[cylinder(radius, draft)], mesh={"lid": lid, "order": 4})
        return abs(own_terms(database, "Heave")[0][0] / exact - 1)

    with pytest.warns(bem.AccuracyWarning, match="above the tolerance"):
        without = error(False)
    assert error(True) < 3e-4 < without / 3


def test_no_error_of_the_tables_is_left_on_a_sharp_resonance():
    """The admittance changes fifty times as fast as the frequency there, and no change of order would show it."""
    exact = owc_circular.solve(owc_circular.Tube(2, 2.2, 3, 20), 1.55, 32)[0]
    database = solved(20.0, [1.55], body=[tube(2, 2.2, 3)], mesh={"order": 6})
    assert database["radiation_admittance"].item() == pytest.approx(exact, rel=2e-4)


def test_short_waves_approach_the_limit_of_infinite_frequency():
    with warnings.catch_warnings(action="ignore"):
        masses = at_order(4, 30.0, [cylinder(2, 3)])["added_mass"], at_order(4, np.inf, [cylinder(2, 3)])["added_mass"]
    assert gap(*masses) < 0.02


def test_the_loads_on_either_side_of_a_cut_add_up_and_agree_with_panels():
    cuts = [{"name": str(sign), "point": [0.7, 0, -1], "normal": [sign, 0, 0.3 * sign]} for sign in (1, -1)]
    body = cylinder(2, 3, cut=cuts, rotation_center=[0.7, 0, -1])
    ours = at_order(4, 1.3, [body])
    assert gap(ours["cut_added_mass"].sum(axis=0), ours["added_mass"]) < 3e-4
    assert gap(ours["cut_added_mass"], at_order(1, 1.3, [body], order=1, refinement=2)["cut_added_mass"]) < 0.01


def test_a_point_between_the_panels_and_the_true_circle_has_the_pressure_on_the_hull():
    angle = np.pi / 32  # the middle of a side of the polygon
    points = [[radius * np.cos(angle), radius * np.sin(angle), z] for z in (0, -1) for radius in (4.997, 5.0, 5.02)]
    field = {"points": points}
    pressures = solved(12.0, [1.0], body=[cylinder(5, 4)], field=field)["excitation_pressure"].values.reshape(2, 3)
    assert pressures[:, :2] == pytest.approx(pressures[:, [2, 2]], rel=3e-3)


def test_a_spheres_statics_are_as_good_as_the_tightest_tolerance():
    case = bem.Case(waves={"omegas": [1]}, body=[{"name": "ball", "shape": {"kind": "sphere", "radius": 2}}])
    assert panel_model(case).statics()["disp_mass"].item() == pytest.approx(1025 * 16 * np.pi / 3, rel=3e-5)


def coarse_file():
    return {"name": "float", "mesh": revolved([(0, 0), (0, -4), (5, -4), (5, 0)], Resolution(refinement=0.5))}


def test_a_mesh_that_is_too_large_to_refine_is_kept_with_its_estimate(monkeypatch):
    for name in ("_CHEAP", "_AFFORDABLE", "_OVER_PANELS"):
        monkeypatch.setattr(orders, name, 0.0)
    monkeypatch.setattr(orders, "_SAMPLED_OVER_PANELS", 1e3)
    omegas = [0.6, 0.9, 1.2, 1.5]
    with pytest.warns(bem.AccuracyWarning, match=r"kept as it is.*set `tolerance = 0.01` in \[mesh\]"):
        kept = solved(12.0, omegas, body=[coarse_file()])
    assert "kept as it is" in json.loads(kept.attrs["doubts"])[-1]
    assert gap(kept["added_mass"], solved(12.0, omegas, body=[coarse_file()], mesh={"order": 1})["added_mass"]) == 0
    refined = solved(12.0, omegas, body=[coarse_file()], mesh={"tolerance": 0.01})
    assert refined.attrs["order"] > 1
    true = abs(own_terms(kept, "Heave")[0] - own_terms(refined, "Heave")[0])
    estimate = kept["added_mass_error"].sel(influenced_dof="Heave", radiating_dof="Heave").values
    assert (true < estimate).all()
    assert (estimate < 5 * true).all()


def test_kept_panels_of_a_chamber_have_errors_at_the_limits_and_in_any_order_of_frequencies():
    omegas = [1.5, np.inf, 0.6, 0.0, 1.2, 0.9, 1.8]
    body = tube(2, 3, 3, dofs=["Heave"])
    with pytest.warns(bem.AccuracyWarning, match="Raise `order`"):
        kept = solved(12.0, omegas, body=[body], mesh={"order": 1, "tolerance": 1e-3, "refinement": 0.5})
    true = solved(12.0, omegas, body=[body])
    assert list(kept["omega"]) == list(true["omega"])
    for name in ("added_mass", "radiation_admittance", "excitation_flux", "motion_flux"):
        errors = abs(kept[name] - true[name])
        assert (errors <= kept[f"{name}_error"] + 1e-4 * abs(true[name]).max()).all(), name
        assert kept[f"{name}_error"].sum() < 5 * errors.sum(), name


def test_a_chamber_whose_waterline_cannot_be_followed_says_so(monkeypatch):
    monkeypatch.setattr(patched, "pool", lambda *_: None)
    with pytest.warns(bem.AccuracyWarning) as caught:
        database = solved(12.0, [0.8], body=[tube(2, 3, 3)], mesh={"order": 2, "refinement": 0.3})
    assert any("keeps its flat panels" in str(each.message) for each in caught)
    assert "keeps its flat panels" in database.attrs["doubts"]


def test_order_1_has_an_estimate_only_if_a_tolerance_is_given():
    plain = solved(12.0, [1.0], body=[coarse_file()], mesh={"order": 1})
    assert "added_mass_error" not in plain
    with pytest.warns(bem.AccuracyWarning, match="Raise `order`"):
        judged = solved(12.0, [1.0], body=[coarse_file()], mesh={"order": 1, "tolerance": 1e-3})
    assert gap(judged["added_mass"], plain["added_mass"]) == 0
    assert judged.attrs["estimated_error"] > 1e-3


def test_a_solid_plate_that_is_too_thin_is_said_to_be():
    plate = cylinder(1, 1e-5, position=[0, 0, -20], dofs=["Heave"])
    with pytest.warns(bem.AccuracyWarning, match=r"1e-05 m thick, which is too thin.*`thin = true`"):
        solved(np.inf, [0.3], body=[plate], mesh={"order": 3, "tolerance": 0.01})


def test_constant_panels_warn_of_a_thin_solid_too():
    plate = revolved([(0, -5), (0, -5.001), (1, -5.001), (1, -5)], Resolution(refinement=0.25))
    with pytest.warns(bem.AccuracyWarning, match="too thin for constant panels"):
        solved(np.inf, [0.3], body=[{"name": "plate", "mesh": plate}], mesh={"order": 1})


def test_capytaine_refuses_what_it_cannot_do():
    with pytest.raises(bem.InputError, match="constant panels only"):
        solved(12.0, [1.0], body=[cylinder(5, 4)], mesh={"order": 3}, backend="capytaine")
    with pytest.raises(bem.InputError, match="no thin walls"):
        solved(12.0, [1.0], body=[FINNED], backend="capytaine")


def test_a_fixed_order_warns_of_an_error_above_the_default_tolerance():
    with pytest.warns(bem.AccuracyWarning, match="above the tolerance of 1 % at 2 of 2 frequencies. Raise `order`"):
        solved(12.0, [0.5, 3.0], body=[cylinder(5, 4)], mesh={"order": 3, "refinement": 0.2})


def test_the_order_goes_on_rising_while_it_is_cheap_though_the_wave_is_not_yet_resolved():
    with warnings.catch_warnings(action="ignore"):
        database = solved(12.0, [0.5, 3.0], (25,), body=[cylinder(5, 4)], mesh={"refinement": 0.1})
    assert database.attrs["order"] == orders.HIGHEST_ORDER or database.attrs["estimated_error"] < 0.01


def test_the_error_of_a_long_spars_heave_is_within_its_estimate():
    def heave(**mesh):
        return solved(300.0, [0.0], body=[cylinder(1, 200, dofs=["Heave"])], mesh=mesh)

    usual = heave()
    error = abs(usual["added_mass"] - heave(order=6, refinement=1.5)["added_mass"]).item()
    assert error < usual["added_mass_error"].item()
