"""Turbines, orifices and plenums."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bem import InputError
from bem.response import Device, Matched, Orifice, Plenum, Turbine, regular_response, sea_response
from bem.response.control import linearisation
from bem.waves import SeaState, jonswap
from validation import air
from validation.databases import tube, wall

FOUR, AREA = wall(4), np.pi * 4.5**2


def alone(law, height=5.0):
    return Device(plenums=(Plenum("c1", {"c1": height}, law),))


def test_a_linear_turbine_obeys_the_chamber_equation():
    database = tube()
    response = regular_response(database, alone(Turbine(0.01)), 0.5).squeeze()
    total = database.radiation_admittance.squeeze() + 0.01 - 1j * database.omega * 5 * AREA / (1.4 * 101325)
    np.testing.assert_allclose(response.pressure, 0.5 * database.excitation_flux.squeeze() / total)
    np.testing.assert_allclose(response.power, 0.01 * abs(response.pressure) ** 2 / 2)
    np.testing.assert_allclose(response.chamber_power, response.power)


@pytest.mark.parametrize("conductance", [1e6, 1e15, 1e100])
def test_a_huge_conductance_is_the_open_moonpool(conductance):
    wide, open_ = regular_response(tube(), alone(Turbine(conductance))), regular_response(tube(), Device())
    np.testing.assert_allclose(
        open_.water_level.squeeze(), (1j * tube().excitation_flux / tube().omega / AREA).squeeze()
    )
    np.testing.assert_allclose(wide.water_level, open_.water_level, rtol=1e-4)
    assert not open_.pressure.any()
    assert not open_.power.any()


def test_a_sealed_chamber_absorbs_nothing():
    sealed = regular_response(tube(), alone(Turbine(0.0)))
    assert not sealed.power.any()
    np.testing.assert_allclose(sealed.pressure, 1.4 * 101325 * sealed.water_level / 5)
    np.testing.assert_allclose(regular_response(tube(), alone(Turbine(0.0), 0.0)).water_level, 0, atol=1e-9)


def test_chambers_in_one_plenum_act_as_one_of_their_total_size():
    device = Device(plenums=(Plenum("duct", {"c1": 5.0, "c3": 2.0}, Turbine(0.02), volume=100.0),))
    response, joined = regular_response(FOUR, device), [0, 2]
    admittance = FOUR.radiation_admittance[:, joined, joined].sum(["influenced_chamber", "radiating_chamber"])
    total = admittance + 0.02 - 1j * FOUR.omega * (7 * 48 + 100) / (1.4 * 101325)
    expected = FOUR.excitation_flux[..., joined].sum("influenced_chamber") / total
    np.testing.assert_allclose(response.pressure, expected.values[..., None] * [1, 0, 1, 0])
    np.testing.assert_allclose(response.chamber_power.sum("chamber"), response.power)


@given(ratios=st.lists(st.floats(-4, 0), min_size=4, max_size=4), amplitude=st.floats(-4, 1), height=st.floats(0, 20))
def test_coupled_orifices_converge_to_the_first_harmonic_of_their_law(ratios, amplitude, height):
    plenums = tuple(Plenum(f"c{n}", {f"c{n}": height}, Orifice(10**each)) for n, each in enumerate(ratios, 1))
    response = regular_response(FOUR, Device(plenums=plenums), 10**amplitude, brief=True)
    areas, pressure = 48 * 10 ** np.array(ratios), response.pressure.values
    flux = 1.11284 * 0.65 * areas * np.sqrt(2 / (1.225 * abs(pressure))) * pressure
    squeezed = -1j * FOUR.omega.values[:, None, None] * 48 * height / (1.4 * 101325) * pressure
    water = 10**amplitude * FOUR.excitation_flux.values - pressure @ FOUR.radiation_admittance.values.mT
    felt = abs(pressure) > 1e-6
    np.testing.assert_allclose((water - squeezed)[felt], flux[felt], rtol=1e-4)
    np.testing.assert_allclose(response.orifice_area.values[felt], (areas + 0 * felt)[felt], rtol=1e-4)


def test_an_orifice_that_no_wave_reaches_gives_zeros():
    response = regular_response(tube().assign(excitation_flux=0 * tube().excitation_flux), alone(Orifice(0.01)))
    assert all(np.isfinite(each).all() for each in response.data_vars.values())
    assert not response.power.any()


def test_orifice_power_is_that_of_the_air_equations_in_time():
    columns, ratios, omega = air.Columns.in_wall(), np.array([0.0025, 0.01]), 2 * np.pi / np.array([10, 7.5, 6])
    device = air.with_orifices(ratios)
    ours = regular_response(columns.database(omega), device, brief=True).power[..., 0]
    np.testing.assert_allclose(ours, air.regular_power(columns, ratios, omega, 1.0, 0.05), rtol=0.05)
    database = columns.database(np.linspace(0.3, 3.1, 141))
    sea = SeaState(jonswap(1.5, 8.0), float(database.wave_direction[0]))
    reference = air.irregular_power(columns, ratios, sea.spectrum, 8, 0.05)
    np.testing.assert_allclose(sea_response(database, device, sea).sea_power, reference, rtol=0.05)


def test_orifices_settle_again_when_a_matched_neighbour_loses_its_spring():
    def device(law):
        return Device(plenums=(Plenum("c1", {"c1": 5.0}, law), Plenum("c2", {"c2": 5.0}, Orifice(0.01))))

    database = wall(2).isel(omega=[3, 7])
    working, failed = (regular_response(database, device(Matched(lost=part))) for part in (None, "spring"))
    conductance = working.conductance.isel(wave_direction=1, turbine=0).reset_coords(drop=True)
    np.testing.assert_allclose(
        failed.pressure[:, 1], regular_response(database, device(Turbine(conductance))).pressure[:, 1]
    )


def test_failing_to_converge_says_where(monkeypatch):
    monkeypatch.setattr(linearisation, "MOST_STEPS", 1)
    with pytest.raises(InputError, match=r"did not converge at omega = 0.4488 rad/s, direction = 0°"):
        regular_response(tube(), alone(Orifice(0.01)))


def test_the_non_dimensional_coefficients_satisfy_the_equations_of_nakagawa_and_ueki():
    plenums = tuple(Plenum(f"c{n}", {f"c{n}": 5.0}, Turbine(0.01)) for n in range(1, 5))
    response = regular_response(FOUR, Device(plenums=plenums))
    head, matrix = (
        -response.pressure.values / (1025 * 9.81),
        response.mass_coefficient + 1j * response.damping_coefficient,
    )
    np.testing.assert_allclose(response.water_level, head @ matrix.values.mT - response.force_coefficient)
    assert response.mass_coefficient[0, 0, 0] == pytest.approx(1, abs=0.4)
    assert (response.damping_coefficient[:, 0, 0] > 0).all()


def test_the_interaction_factor_compares_with_each_chamber_working_alone():
    plenums = tuple(Plenum(f"c{n}", {f"c{n}": 5.0}, Orifice(0.01)) for n in range(1, 5))
    together = regular_response(FOUR, Device(plenums=plenums))
    apart = sum(regular_response(FOUR, Device(plenums=(each,))).power for each in plenums)
    np.testing.assert_allclose(together.interaction_factor, together.power / apart, rtol=1e-6)
