"""An endless row in several headings, against the same equations written out for each."""

import warnings

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import minimize

import bem
from bem.case.workflows.respond import seas_of
from bem.response.seas.coverage import sea_weights
from validation.breakwaters import case, chambers

OMEGAS = np.linspace(0.45, 1.85, 29)
DIRECTIONS = [180, 150, 120, 90, 210]
SEA = {"height": 1.5, "peak_period": 8, "direction": 160, "spreading": 20}
LINEAR = {"kind": "linear", "conductance": 4e-3}


def row(pto, directions=DIRECTIONS, **tables):
    cell = [*chambers(0, pto=pto), *chambers(6.5, name="c2", width=4, lip_draft=2, pto=pto)]
    field = {"points": [(3, 1, -1)], "x": [-3, 4], "y": [0, 30]}
    return case({"repeat": 25}, cell, OMEGAS, directions, mesh={"refinement": 0.25}, field=field, **tables)


@pytest.fixture(scope="module")
def database():
    return bem.solve(row(LINEAR))


def mean_squares(database, conductances):
    """(chamber): the sum of the squared pressure amplitudes in the sea."""
    weights = sea_weights(OMEGAS, database["wave_direction"].values, seas_of(row(LINEAR, sea=SEA), database)[0])[0]
    system = database["radiation_admittance"].values + np.diag(conductances)
    pressures = np.linalg.solve(system, database["excitation_flux"].values[..., None])[..., 0]
    return np.einsum("fdc,fd->c", abs(pressures) ** 2, weights)


@pytest.mark.parametrize("pto", [LINEAR, {"kind": "optimal"}, {"kind": "orifice", "area_ratio": 0.01}])
def test_each_heading_responds_as_it_does_alone(database, pto):
    tables = {"sweep": {"amplitude": [0.5, 1]}}
    together = bem.respond(database, row(pto, **tables))
    alone = bem.respond(database.isel(wave_direction=[1]), row(pto, 150, **tables)).isel(wave_direction=0)
    xr.testing.assert_allclose(together.isel(wave_direction=1), alone, rtol=1e-5, atol=1e-9)


def test_a_joint_match_takes_the_whole_crest_where_one_wave_leaves(database):
    with warnings.catch_warnings(action="error"):
        response = bem.respond(database, row({"kind": "optimal"}, amplitude=0.01))
    share = (response["capture_width"] / database["row_crest_width"]).drop_isel(wave_direction=3)
    assert share.sel(omega=slice(1.05)).values == pytest.approx(1, abs=1e-3)
    assert share.max() < 1.001


def test_passive_turbines_find_the_best_conductances_for_a_directional_sea(database):
    response = bem.respond(database, row({"kind": "optimal_passive"}, sea=SEA))
    best = minimize(lambda logs: -np.log(np.exp(logs) @ mean_squares(database, np.exp(logs)) / 2), [-5, -5])
    assert response["sea_power"].item() == pytest.approx(np.exp(-best.fun), rel=1e-5)
    assert response["sea_conductance"].values == pytest.approx(np.exp(best.x), rel=2e-3)


def test_an_orifice_is_linearised_on_the_pressure_of_all_headings_together(database):
    site = {"heights": [1.5], "periods": [8], "period": "peak", "occurrence": [[1]]}
    site |= {"directions": [160], "spreading": 20}
    response = bem.respond(database, row({"kind": "orifice", "area_ratio": 0.01}, sea=SEA, site=site))
    squares = mean_squares(database, response["sea_conductance"].values)
    assert response["significant_pressure"].values == pytest.approx(np.sqrt(2 * squares), rel=1e-6)
    assert response["sea_orifice_area"].values == pytest.approx(0.01 * database["chamber_area"].values, rel=1e-3)
    assert response["site_power"].item() == pytest.approx(response["sea_power"].item(), rel=0.02)


def test_with_a_loss_the_row_takes_what_its_reflection_lacks():
    lossy = case(
        {"repeat": 9},
        chambers(0, pto=LINEAR, loss_coefficient=2, opening_area=42),
        0.9,
        [180, 130],
        field={"x": [80], "y": [0]},
    )
    response = bem.respond(bem.solve(lossy), lossy).squeeze()
    incident = np.exp(80j * response["wavenumber"] * np.cos(response["wave_direction"]))
    crests = 9 * abs(np.cos(response["wave_direction"]))
    taken = response["capture_width"] * response["absorbed_power"] / response["power"] / crests
    assert taken.values == pytest.approx(1 - abs(response["elevation"] - incident).values ** 2, rel=1e-3)
