import numpy as np
import pytest

from bem import AccuracyWarning, InputError
from bem.database import compare, export, froude_scale, move_rotation_center, open_database
from bem.report.comparison import plot_comparison


def differing(first, second):
    return {(each.variable, each.title): each for each in compare(first, second) if each.percent > 1e-3}


def test_one_changed_entry_is_found_and_measured_against_its_curve(three_bodies):
    changed = three_bodies.copy(deep=True)
    curve = changed["radiation_damping"].loc[:, "flap__Pitch", "float__Surge"]
    curve.loc[1.0] += 0.03 * curve.max()
    changed["excitation_force"].loc[:, np.pi / 4, "float__Yaw"] *= -1
    found = differing(changed, three_bodies.isel(radiating_dof=np.s_[::-1], wave_direction=[1, 0]))
    assert list(found) == [("radiation_damping", "flap__Pitch, float__Surge"), ("excitation_force", "float__Yaw, 45°")]
    damping, force = found.values()
    assert (damping.percent, damping.worst_omega, damping.units) == (pytest.approx(3), 1.0, "N s")
    assert force.percent == pytest.approx(200)


def test_names_density_and_centre_are_no_difference(one_body):
    other = move_rotation_center(froude_scale(one_body, 1, density=1000), [1, 2, -3]).assign_coords(body=["other"])
    assert not differing(one_body, other)
    with pytest.warns(AccuracyWarning, match="different water"):
        compare(one_body, one_body.assign_coords(water_depth=np.inf))


@pytest.mark.filterwarnings("ignore:.*sharp resonance")
def test_chambers_meet_their_exported_pistons(made_up, tmp_path):
    database = made_up({"hull": ["Heave"]}, ["c1"])
    exported = open_database(export(database, "capytaine", tmp_path)[0])
    assert "c1_piston__Heave" in {each.title for each in compare(database, exported)}
    assert not differing(database, exported)


def test_the_finer_database_is_interpolated_inside_the_shared_band(made_up):
    fine, coarse = (made_up({"hull": ["Heave"]}, omegas=each) for each in (np.linspace(1, 2, 11), [0.5, 1.25, 1.63, 3]))
    for each in (fine, coarse):
        each["added_mass"][:, 0, 0] = 3 + each["omega"].values
    for pair in ((fine, coarse), (coarse, fine)):
        mass = compare(*pair)[0]
        assert (mass.omega.tolist(), mass.percent) == ([1.25, 1.63], pytest.approx(0, abs=1e-9))
    with pytest.raises(InputError, match="no band"):
        compare(fine, coarse.isel(omega=[0]))
    with pytest.raises(InputError, match="no dof or chamber in common"):
        compare(fine, made_up({"hull": ["Surge"]}))


def test_noise_in_a_vanishing_coefficient_is_not_a_difference(one_body):
    first, second = one_body.copy(deep=True), one_body.copy(deep=True)
    first["added_mass"][:, 5, 5], second["added_mass"][:, 5, 5] = 1e-3, -1e-4
    assert not differing(first, second)
    first["added_mass"][:, 5, 5] = 1e4
    assert list(differing(first, second)) == [("added_mass", "Yaw")]


def test_the_plot_draws_both_curves_and_keeps_names_as_text(made_up, tmp_path):
    first, second = (made_up({}, [r"$\frac$"], seed=seed) for seed in (1, 2))
    figure = plot_comparison(compare(first, second), (r"$\a$.nc", "_b.nc"))
    figure.savefig(tmp_path / "plot.png", dpi=30)
    reference, ours, _ = figure.axes[0].lines
    np.testing.assert_allclose(ours.get_ydata(), abs(first["radiation_admittance"][1:-1, 0, 0]))
    np.testing.assert_allclose(reference.get_ydata(), abs(second["radiation_admittance"][1:-1, 0, 0]))
