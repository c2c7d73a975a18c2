import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import bem
from bem.database.schema import empty_database, with_frequencies, with_variables
from bem.solver.run import adaptive
from bem.solver.run.barycentric import fit
from bem.waves.water import Water

BAND = np.array([0.4, 3.0])


def chamber(admittance):
    def solve(omegas):
        values = admittance(np.minimum(omegas, 9))[:, None, None]
        labels = with_frequencies(empty_database(Water(10.0), [0], chambers=["c"]), omegas)
        return with_variables(
            labels,
            {
                "radiation_admittance": values,
                "excitation_flux": 1e4 * values * np.exp(1j * np.minimum(omegas, 9))[:, None, None],
            },
        )

    return solve


@settings(max_examples=4)
@given(where=st.floats(0.5, 2.9), sharpness=st.floats(2, 3.5), height=st.floats(0.3, 3))
def test_a_resonance_between_the_samples_is_found_and_resolved(where, sharpness, height):
    width = 10**-sharpness

    def admittance(omega):
        return np.exp(-(omega**2)) - 0.3j * omega + height * width / (width - 1j * (omega - where))

    omegas = adaptive.adapted(chamber(admittance), BAND, 0.01)["omega"].values
    dense = np.linspace(*BAND, 100_001)
    truth, error = admittance(dense), np.interp(dense, omegas, admittance(omegas)) - admittance(dense)
    assert abs(error).max() <= 0.01 * abs(truth).max()
    assert abs(error.real).max() <= 0.01 * truth.real.max()
    assert len(omegas) < 70


def test_given_frequencies_and_limits_are_kept():
    given = np.array([0, 0.5, 0.51, 2, np.inf])
    omegas = adaptive.adapted(chamber(lambda omega: 1 + 1j * omega), given, 0.01)["omega"].values
    assert set(given) < set(omegas)
    assert (np.diff(omegas) > 0).all()
    assert (omegas[1], omegas[-2]) == (0.5, 2)


def test_a_jump_ends_in_a_warning():
    with pytest.warns(bem.AccuracyWarning, match=r"near 1\.23.*too sharp"):
        adaptive.adapted(chamber(lambda omega: 1.0 + (omega > 1.2345)), np.array([1.2, 1.3]), 0.05)


def test_noise_is_not_chased_for_ever(monkeypatch):
    monkeypatch.setattr(adaptive, "MOST_ADDED", 20)
    with pytest.warns(bem.AccuracyWarning, match="no more than 20"):
        database = adaptive.adapted(chamber(lambda omega: 2 + np.exp(1e7j * omega**2)), BAND, 0.01)
    assert database.sizes["omega"] <= 29


def test_a_fit_finds_the_poles_that_curves_share():
    points, poles = np.linspace(0, 1, 10), np.array([0.31 - 1e-4j, 0.8 - 0.1j])
    model = fit(points, 1 / (points[:, None] - poles) @ [[1, 2, 0], [1j, 0, 3]], 1e-9)
    assert np.sort(model.poles()) == pytest.approx(poles)


def test_the_noise_of_a_spheres_rotations_draws_no_frequencies(tmp_path):
    def solve(dofs):
        body = {"name": "b", "shape": {"kind": "sphere", "radius": 3}, "dofs": dofs}
        case = bem.Case(waves={"omegas": [0.5, 1.5], "adaptive": True}, body=[body], mesh={"refinement": 0.3})
        return bem.solve(case, checkpoint=tmp_path)

    every = solve(["Surge", "Sway", "Heave", "Yaw"])
    assert every.sizes["omega"] == solve(["Surge", "Heave"]).sizes["omega"]
    xr.testing.assert_identical(every, solve(["Surge", "Sway", "Heave", "Yaw"]))


@pytest.mark.parametrize(("omegas", "dofs", "message"), [([0, 1], ["Heave"], "two or more"), ([1, 2], [], "neither")])
def test_a_case_with_nothing_to_follow_is_refused(omegas, dofs, message):
    body = {"name": "b", "shape": {"kind": "sphere", "radius": 3}, "dofs": dofs}
    with pytest.raises(bem.InputError, match=message):
        bem.solve(bem.Case(waves={"omegas": omegas, "adaptive": True}, body=[body]))
