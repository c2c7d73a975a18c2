"""Chambers, depths and frequencies that are known to break panel codes."""

import warnings

import numpy as np
import pytest
from scipy.special import jn_zeros

import bem
from bem.case.to_panel_model import build_scene
from bem.mesh import Mesh
from bem.mesh.panels import subdivided
from validation.exact import maccamy_fuchs, owc_circular
from validation.findings import percent_of_peak
from validation.hulls import cylinder, cylinder_errors, own_terms, solved, tube

COARSE = {"refinement": 0.5}


def omega_of(k, depth):
    return np.sqrt(9.81 * k * np.tanh(k * depth))


def test_a_heaving_tube_obeys_reciprocity_and_the_exact_admittance():
    omegas = [0.7, 1.1, 1.9]
    database = solved(10.0, omegas, body=[tube(4.5, 5, 3, dofs=["Heave"])]).squeeze()
    assert percent_of_peak(database["pressure_force"].values, -database["motion_flux"].values) < 1
    admittance, flux = np.transpose([owc_circular.solve(owc_circular.Tube(4.5, 5, 3, 10), w, 8) for w in omegas])
    assert percent_of_peak(database["radiation_admittance"].values, admittance) < 1
    assert percent_of_peak(database["excitation_flux"].values, flux) < 1


def test_the_lid_of_a_tube_covers_its_wall_only():
    scene, _ = build_scene(bem.Case(waves={"omegas": [2]}, body=[tube(3, 7, 2)]))
    radii = np.hypot(*scene.lid.vertices[:, :2].T)
    assert 3 < radii.min() < radii.max() < 7
    assert scene.lid.areas.sum() > 0.3 * np.pi * (49 - 9)


def test_a_ring_round_a_spar_solves_with_a_narrow_gap_or_none():
    def heave(inner, **mesh):
        bodies = [tube(inner, 6, 2, dofs=["Heave"], chamber=[]), cylinder(3, 6, dofs=["Heave"])]
        return solved(np.inf, [1.0], body=bodies, mesh=mesh)["added_mass"].values[0]

    with pytest.warns(bem.AccuracyWarning, match="touch"):
        touching = heave(3.0, **COARSE)
    with pytest.warns(bem.AccuracyWarning, match="gap .* is narrow beside their panels"):
        heave(3.06, order=1)
    with warnings.catch_warnings(action="error"):
        apart = heave(3.06)
    section = {"kind": "revolved", "profile": [[0, -6], [3, -6], [3, -2], [6, -2], [6, 0]]}
    whole = solved(np.inf, [1.0], body=[{"name": "both", "shape": section, "dofs": ["Heave"]}])
    assert touching.sum() == pytest.approx(whole["added_mass"].item(), rel=0.02)
    assert apart == pytest.approx(touching, abs=0.05 * touching.max())


def test_a_pile_in_very_long_waves_follows_maccamy_and_fuchs():
    omegas = omega_of(np.array([0.01, 0.05, 0.1]) / 10, 10)
    force = own_terms(solved(10.0, omegas, body=[cylinder(5, 10)]), "Surge")[2]
    assert force == pytest.approx([maccamy_fuchs.surge_force(5, 10, omega) for omega in omegas], rel=0.01)


def test_a_sphere_approaches_deep_water_smoothly():
    def terms(depth):
        ball = {"name": "ball", "shape": {"kind": "sphere", "radius": 1}, "dofs": ["Heave"]}
        return np.ravel(own_terms(solved(depth, [np.sqrt(9.81 * 0.5)], body=[ball], mesh=COARSE), "Heave"))

    deep = terms(np.inf)
    gaps = np.array([abs(terms(kh / 0.5) / deep - 1).max() for kh in (1, 2, 5, 10, 30, 100, 1000)])
    assert gaps[0] > 0.05
    assert (np.diff(gaps[:4]) < 0).all()
    assert gaps[3:].max() < 1e-3


def test_a_flap_as_tall_as_the_water_is_one_body_however_it_is_given():
    sides = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6]]
    results = []
    for miss in (0, 1e-9, -1e-9):
        for faces in (sides, [*sides, [0, 2, 6, 4]]):
            mesh = subdivided(Mesh([[x, y, z] for x in (-1, 1) for y in (-3, 3) for z in (miss - 5, 0)], faces), 6)
            flap = {"name": "flap", "mesh": mesh, "dofs": ["Pitch"], "rotation_center": [0, 0, -5]}
            database = solved(5.0, [1.0], body=[flap])
            results.append([*np.ravel(own_terms(database, "Pitch")), database["hydrostatic_stiffness"].item()])
    assert np.array(results) == pytest.approx(np.array([results[0]] * 6), rel=1e-5)


@pytest.mark.filterwarnings("ignore:the estimated error")
@pytest.mark.parametrize("order", [1, None])
def test_an_irregular_frequency_leaves_no_spike(order):
    # The more exact the solution, the narrower its spike, so one wave is that of the water inside the cylinder.
    k = jn_zeros(0, 1)[0]
    omegas = [4.84, 4.87, np.sqrt(9.81 * k / np.tanh(k)), 4.9, 4.93, 4.96]
    for lid, (least, most) in ((True, (0, 3 if order == 1 else 1)), (False, (10, np.inf))):
        database = solved(6.0, omegas, body=[cylinder(1, 1)], mesh={"order": order, "lid": lid})
        assert least < cylinder_errors(database, 1, 1)["Heave"] < most


def test_two_boxes_at_gap_resonance_have_negative_added_mass_but_no_negative_damping():
    shape = {"kind": "box", "length": 2, "width": 10, "draft": 1.5}
    boxes = [{"name": str(x), "shape": shape, "position": [x, 0, 0], "dofs": ["Surge", "Heave"]} for x in (-1.4, 1.4)]
    database = solved(10.0, np.linspace(1.8, 2.4, 9), body=boxes, mesh=COARSE)
    damping = database["radiation_damping"].values
    eigenvalues = np.linalg.eigvalsh((damping + damping.mT) / 2)
    assert database["added_mass"].values[:, 0, 0].min() < 0
    assert eigenvalues.min() > -1e-3 * eigenvalues.max()
