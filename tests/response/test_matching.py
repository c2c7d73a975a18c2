"""Matched PTOs, against the limits of absorption and against general-purpose optimisers."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from bem import AccuracyWarning, InputError
from bem.response import Damper, Device, Friction, Matched, Orifice, Plenum, Takeoff, Turbine, regular_response
from validation.databases import cylinder, tube, wall

PAIR, FOUR = wall(2), wall(4)
STIFFNESS = 1.4 * 101325


def chambers(*laws, height=5.0):
    return Device(plenums=tuple(Plenum(f"c{n}", {f"c{n}": height}, law) for n, law in enumerate(laws, 1)))


def respond(database, device, amplitude=1.0):
    return regular_response(database, device, amplitude, brief=True)


def bound(database):
    flux, inverse = database.excitation_flux.values, np.linalg.inv(database.radiation_admittance.real)
    return np.einsum("fdi,fij,fdj->fd", flux.conj(), inverse, flux).real / 8


def by_hand(wave, admittances):
    """Total power, pressures and levels of chambers with 5 m of air, for PTO admittances (..., chamber)."""
    omega, water, flux = float(wave.omega), wave.radiation_admittance.values, wave.excitation_flux.values
    air = np.asarray(admittances) - 1j * omega * 240 / STIFFNESS
    pressure = np.linalg.solve(water + air[..., None] * np.eye(len(flux)), flux[:, None])[..., 0]
    return (air.real * abs(pressure) ** 2).sum(axis=-1) / 2, abs(pressure), abs(air * pressure) / (48 * omega)


@pytest.mark.parametrize(("dofs", "widths"), [(["Heave"], 1), (["Surge"], 2), (["Surge", "Heave"], 3)])
def test_a_matched_cylinder_captures_its_limit(dofs, widths):
    response = respond(cylinder(), Device(takeoffs=tuple(Takeoff(dof, dof, Matched()) for dof in dofs)))
    np.testing.assert_allclose(response.capture_width * response.wavenumber, widths, rtol=1e-9)


def test_a_matched_tube_captures_one_over_k():
    response = respond(tube(), chambers(Matched()))
    np.testing.assert_allclose(response.capture_width * response.wavenumber, 1, rtol=1e-8)


def test_the_matched_spring_and_damper_are_the_textbook_ones():
    database = cylinder()
    device = Device(takeoffs=(Takeoff("pto", "Heave", Matched()),), frictions=(Friction("Heave", 2e4),))
    response, heave = respond(database, device).squeeze(), database.isel(influenced_dof=1, radiating_dof=1)
    spring = (heave.inertia_matrix + heave.added_mass) * heave.omega**2 - heave.hydrostatic_stiffness
    np.testing.assert_allclose(response.stiffness, spring, rtol=1e-9)
    np.testing.assert_allclose(response.damping, heave.radiation_damping + 2e4, rtol=1e-9)


def test_coupled_chambers_reach_the_bound_and_their_separate_coefficients_give_it_again():
    response = respond(PAIR, chambers(Matched(), Matched()))
    np.testing.assert_allclose(response.power, bound(PAIR), rtol=1e-9)
    air = 1j * PAIR.omega.values[:, None, None] * 240 / STIFFNESS * np.eye(2)
    np.testing.assert_allclose(response.matched_impedance, (PAIR.radiation_admittance.values - air).conj(), atol=1e-12)
    oblique = response.isel(wave_direction=2)
    own = [oblique.isel(turbine=n).reset_coords(drop=True) for n in (0, 1)]
    again = respond(PAIR, chambers(*(Turbine(each.conductance, each.compliance) for each in own)))
    np.testing.assert_allclose(again.pressure[:, 2], oblique.pressure, rtol=1e-7)


MIXES = {
    "conjugate": (Matched(), Matched()),
    "passive": (Matched(passive=True), Matched(passive=True)),
    "beside a turbine": (Matched(), Turbine(0.01)),
    "mixed": (Matched(), Matched(passive=True)),
}


@pytest.fixture(scope="module", params=MIXES)
def optimum(request):
    return MIXES[request.param], respond(PAIR, chambers(*MIXES[request.param]))


@given(seed=st.integers(0, 2**32), omega=st.integers(0, 15), direction=st.integers(0, 2))
def test_perturbing_an_optimum_never_raises_power(optimum, seed, omega, direction):
    laws, response = optimum
    place, random = {"omega": omega, "wave_direction": direction}, np.random.default_rng(seed)
    best, wave = response.isel(place), PAIR.isel(place)
    setting = (best.conductance - 1j * best.omega * best.compliance).values
    assert by_hand(wave, setting)[0] == pytest.approx(float(best.power), rel=1e-7)
    nudges = random.normal(size=(2, 50, 2)) * 10 ** random.uniform(-3, 0, (50, 1))
    free = np.array([[isinstance(law, Matched), isinstance(law, Matched) and not law.passive] for law in laws]).T
    others = setting.real * np.exp(free[0] * nudges[0]) + 1j * (setting.imag + free[1] * nudges[1] * abs(setting))
    assert by_hand(wave, others)[0].max() <= float(best.power) * (1 + 1e-6)


@pytest.mark.parametrize(("database", "points"), [(PAIR, 60), (FOUR.isel(omega=slice(2, 12)), 9)])
def test_passive_turbines_beat_every_point_of_a_grid(database, points):
    count = database.sizes["chamber"]
    power = respond(database, chambers(*[Matched(passive=True)] * count)).power
    grid = np.stack(np.meshgrid(*[np.geomspace(1e-4, 1, points)] * count), axis=-1).reshape(-1, count)
    for omega, direction in np.ndindex(power.shape):
        wave = database.isel(omega=omega, wave_direction=direction)
        assert by_hand(wave, grid)[0].max() <= float(power[omega, direction]) * (1 + 1e-6)


def test_the_best_orifice_gives_the_best_passive_power():
    best = respond(tube().isel(omega=[5]), chambers(Matched(passive=True)), 0.7)
    orifice = Orifice(best.orifice_area.item() / (np.pi * 4.5**2))
    assert respond(tube().isel(omega=[5]), chambers(orifice), 0.7).power.item() == pytest.approx(best.power.item())


def test_a_limited_stroke_gives_the_power_of_evans():
    database = cylinder()
    response = respond(database, Device(takeoffs=(Takeoff("pto", "Heave", Matched(max_stroke=2.0)),)), 1.5).squeeze()
    force, damping = 1.5 * abs(database.excitation_force[:, 0, 1]), database.radiation_damping[:, 1, 1]
    share = np.minimum(2.0 * database.omega / (force / (2 * damping)), 1)
    assert share.min() < 0.2 < share.max() == 1
    np.testing.assert_allclose(response.power, force**2 / (8 * damping) * share * (2 - share), rtol=1e-7)


@pytest.mark.parametrize("passive", [False, True])
@pytest.mark.parametrize(
    "limits", [{"max_level": 1.2}, {"max_pressure": 5e3}, {"max_level": 2.0, "max_pressure": 12e3}]
)
def test_limits_hold_and_cost_no_more_than_they_must(passive, limits):
    database = PAIR.isel(omega=[2, 5, 9], wave_direction=[2])
    law = Matched(passive, **limits)
    response = respond(database, chambers(law, law))
    assert abs(response.pressure).max() <= law.max_pressure * (1 + 1e-5)
    assert abs(response.water_level).max() <= law.max_level * (1 + 1e-5)
    for index, power in enumerate(response.power.values.ravel()):
        wave = database.isel(omega=index, wave_direction=0)

        def outcome(x, wave=wave):
            return by_hand(wave, (x[:2] + 1j * x[2:] * (not passive)) / 100)

        def slack(x):
            return np.r_[1 - outcome(x)[1] / law.max_pressure, 1 - outcome(x)[2] / law.max_level]

        found = minimize(
            lambda x, power=power: -outcome(x)[0] / power,
            [1, 1, 0, 0],
            bounds=[(0 if passive else None, None)] * 2 + [(None, None)] * 2,
            constraints={"type": "ineq", "fun": slack},
        )
        assert slack(found.x).min() > -1e-5
        assert -found.fun <= 1 + 1e-4


@pytest.mark.filterwarnings("error")
def test_a_passive_pto_keeps_its_limit_beside_a_conjugate_one():
    response = regular_response(PAIR.isel(omega=[2, 5]), chambers(Matched(passive=True, max_pressure=3e3), Matched()))
    assert abs(response.pressure[..., 0]).max() == pytest.approx(3e3, rel=1e-5)
    assert np.isfinite(response.interaction_factor).all()


def test_limits_that_cannot_be_met_are_reported():
    with pytest.warns(AccuracyWarning, match="keeps within all their limits.*omega = 0.4488"):
        respond(tube().isel(omega=[0]), chambers(Matched(max_pressure=100.0, max_level=0.1)))


@pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")
@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("level", [1e-4, 1e-3, 1e-2])
def test_noise_in_a_nearly_singular_conductance_is_not_taken_for_power(level, symmetric):
    exact, random = FOUR.isel(omega=[0, 1, 2]), np.random.default_rng(0)
    admittance, flux = exact.radiation_admittance, exact.excitation_flux
    noise, error = (level * random.normal(size=(200, *each.shape, 2)) @ [1, 1j] for each in (admittance, flux))
    noise = (noise + noise.mT) / 2 if symmetric else noise
    noisy = exact.assign(
        radiation_admittance=admittance + abs(admittance.real) * xr.Variable(("trial", *admittance.dims), noise),
        excitation_flux=flux * (1 + xr.Variable(("trial", *flux.dims), error)),
    )
    guarded = respond(noisy, chambers(*[Matched()] * 4)).power.values / bound(exact)
    unguarded = np.array([bound(noisy.isel(trial=trial)) for trial in range(200)]) / bound(exact)
    assert unguarded.max() > 10
    # Symmetric noise that leaves every eigenvalue positive leaves no evidence, so a few draws get through.
    assert np.mean(guarded > 1.1) < (0.02 if symmetric else 0.005)
    assert np.median(guarded) > 0.3


def test_a_mode_that_is_held_back_is_reported():
    with pytest.warns(AccuracyWarning, match="numerical error"):
        response = respond(FOUR, chambers(*[Matched()] * 4))
    resolved = (response.unresolved_modes == 0).values
    assert resolved[np.linalg.cond(FOUR.radiation_admittance.real) < 1e3].all()
    assert not resolved[0]
    np.testing.assert_allclose(response.power[resolved], bound(FOUR)[resolved], rtol=1e-8)


def test_two_matched_ptos_on_one_dof_are_refused():
    device = Device(takeoffs=(Takeoff("a", "Heave", Matched()), Takeoff("b", "Heave", Matched(passive=True))))
    with pytest.raises(InputError, match="'b' cannot be matched"):
        respond(cylinder(), device)


def test_a_sweep_is_the_same_as_its_points_one_by_one():
    scale = xr.DataArray([1.0, 0.5], {"position": [10.0, 20.0]})
    database = PAIR.isel(omega=[3, 6]).assign(excitation_flux=PAIR.excitation_flux[[3, 6]] * scale)
    heights, sizes = xr.DataArray([0.0, 4.0, 9.0], dims="air"), xr.DataArray([0.5, 2.0], dims="size")
    laws = (Orifice(0.01), Matched(passive=True))
    swept = respond(database, chambers(*laws, height=heights), sizes)
    assert swept.power.dims == ("position", "air", "size", "omega", "wave_direction")
    alone = respond(database.isel(position=1), chambers(*laws, height=4.0), 0.5)
    np.testing.assert_allclose(swept.pressure.sel(position=20.0, air=1, size=0), alone.pressure, rtol=1e-3)
    damping = xr.DataArray([1e4, 1e5], dims="trial")
    both, one = (respond(cylinder(), Device(takeoffs=(Takeoff("p", "Heave", Damper(b)),))) for b in (damping, 1e5))
    np.testing.assert_allclose(both.power[1], one.power)
