from math import inf, pi

import numpy as np
import pytest
from scipy.optimize import brentq

import bem
from bem.database.checks import check_database
from bem.database.differences import compare
from bem.database.exporting import export
from bem.waves import Water
from validation.breakwaters import ENDLESS, case, chambers, worst_difference
from validation.findings import percent_of_peak
from validation.studies.breakwater_row import row_errors, two_dimensional_errors

FLUXES = ("radiation_admittance", "excitation_flux")
ROUGH = {"refinement": 0.5}
WATER = Water(10.0)
UNLIKE = [*chambers(0), *chambers(6.5, name="c2", width=4, lip_draft=2, sill_depth=7)]


@pytest.fixture(scope="module")
def unlike():
    """Two unlike chambers in a cell, with one wave leaving at the lower frequencies and two at the highest."""
    return bem.solve(case({"repeat": 25}, UNLIKE, [0, 0.7, 1.0, 1.4, inf], [180, 140, 220], mesh=ROUGH))


@pytest.mark.parametrize("pitch", [7, 20])
def test_a_row_matches_the_exact_table(pitch):
    assert max(row_errors(pitch)) < 0.3


def test_a_chamber_that_fills_its_flume_is_two_dimensional():
    assert max(two_dimensional_errors()) < 1


@pytest.mark.parametrize("seed", range(3))
def test_a_cell_may_be_written_twice_over(seed):
    """The two split the sum over images differently, so this checks that split, for the field too."""
    random = np.random.default_rng(seed)
    pitch = [6.0, 9.0, 45.0][seed]
    omega = random.uniform(0.6, 1.4)
    direction = random.uniform(110, 250)
    points = random.uniform([0.3, -80, -10], [6, 80, 0], (6, 3))
    tables = {"field": {"points": points}, "mesh": ROUGH}
    one = bem.solve(case({"repeat": pitch}, chambers(0), omega, direction, **tables))
    two = bem.solve(case({"repeat": 2 * pitch}, chambers([0, 3 * pitch]), omega, direction, **tables))
    pressures = np.exp(1j * one["wavenumber"].item() * np.sin(np.radians(direction)) * np.array([0, 3 * pitch]))
    for name in ("radiation_admittance", "chamber_pressure"):
        count = one[name].size
        assert percent_of_peak((two[name].values @ pressures).ravel()[:count], one[name].values.ravel()) < 0.1
    assert percent_of_peak(two["excitation_flux"].values, one["excitation_flux"].values * pressures) < 0.1
    assert worst_difference(two, one, "excitation_pressure") < 0.1


def test_a_matched_row_leaves_only_the_incident_wave():
    field = {"x": [60, 75], "y": [-31, 2]}
    row = case({"repeat": 9}, chambers(0, pto={"kind": "optimal"}), 0.9, 140, field=field, mesh=ROUGH)
    response = bem.respond(bem.solve(row), row).squeeze()
    phase = response["x"] * np.cos(np.radians(140)) + response["y"] * np.sin(np.radians(140))
    assert abs(response["elevation"] - np.exp(1j * response["wavenumber"] * phase)).max() < 2e-3
    assert response["capture_width"] == pytest.approx(9 * np.cos(np.radians(40)), rel=1e-3)


def test_the_admittance_is_reciprocal_only_between_mirrored_headings(unlike):
    _, left, right = unlike["radiation_admittance"].values.swapaxes(0, 1)
    assert percent_of_peak(left, right.mT) < 1e-3
    assert percent_of_peak(left, left.mT) > 10


def test_the_checks_pass_a_sound_row_and_catch_a_false_one(unlike):
    def failed(database):
        return [check.name.split()[0] for check in check_database(database) if not check.passed]

    assert {"Asymmetry", "Energy"} <= {check.name.split()[0] for check in check_database(unlike)}
    assert failed(unlike) == failed(unlike.isel(wave_direction=1)) == []
    assert failed(unlike.assign(excitation_flux=0.97 * unlike["excitation_flux"])) == ["Energy"]
    skewed = unlike["radiation_admittance"] + 1e-3j * np.array([[0, 1], [1, 0]]) * np.array([0, 1, 0])[:, None, None]
    assert failed(unlike.assign(radiation_admittance=skewed)) == ["Asymmetry"]


def test_a_wave_or_an_order_along_the_wall_has_its_limit():
    anomaly = brentq(lambda omega: WATER.wavenumber(omega) - 2 * pi / 30, 0.5, 2, xtol=1e-15)
    omegas = anomaly * np.array([1 - 1e-12, 1, 1 + 1e-12])  # the admittance goes as the root of this distance
    database = bem.solve(case({"repeat": 30}, chambers(0), omegas, [180, 90, 90.001], mesh=ROUGH))
    head_on, along, nearly = database["radiation_admittance"].values[:, :, 0, 0].T
    assert head_on == pytest.approx(head_on[1], rel=1e-3)
    assert along == pytest.approx(nearly, rel=1e-3)
    assert abs(database["excitation_flux"][:, 1]).max() < 1e-3 * abs(database["excitation_flux"][:, 0]).min()
    assert all(check.passed for check in check_database(database))


def test_one_heading_has_the_usual_dimensions_and_can_be_exported(unlike, tmp_path):
    alone = bem.solve(case(ENDLESS | {"repeat": 25}, UNLIKE, unlike["omega"], 140, mesh=ROUGH))
    assert alone["radiation_admittance"].dims == ("omega", "influenced_chamber", "radiating_chamber")
    assert worst_difference(unlike.isel(wave_direction=1), alone.isel(wave_direction=0), *FLUXES) < 1e-9
    assert all(np.allclose(each.first, each.second) for each in compare(unlike, alone))
    assert export(unlike, "csv", tmp_path / "csv")
    assert export(unlike.isel(wave_direction=[0]), "capytaine", tmp_path / "one")
    with pytest.raises(bem.InputError, match=r"`repeat`.*capytaine format.*one of `directions`"):
        export(unlike, "capytaine", tmp_path / "all")
    with pytest.raises(bem.InputError, match="reciprocally"):
        export(alone, "capytaine", tmp_path / "oblique")


@pytest.mark.parametrize(
    ("outside", "chamber", "tables", "message"),
    [
        ({"repeat": 5}, chambers(0), {}, "overlaps its own image"),
        ({"repeat": 12}, chambers([0, 7]), {}, "overlaps an image of 'c2'"),
        ({"repeat": 9, "extent": (0, 90), "width": 12}, chambers(9), {}, "finite `extent`"),
        ({"repeat": 9, "piece": [{"outline": [(9, 0), (12, 0), (9, 5)]}]}, chambers(0), {}, "no pieces"),
        ({"repeat": 9}, [], {}, "needs a"),
        ({"repeat": 9e4}, chambers(0), {}, "500 of the shortest waves"),
        ({"repeat": 9}, chambers(0), {"body": [{"name": "b", "shape": {"kind": "sphere", "radius": 1}}]}, "recur"),
    ],
)
def test_what_cannot_recur_is_refused(outside, chamber, tables, message):
    with pytest.raises(bem.InputError, match=message):
        bem.solve(case(outside, chamber, 1.0, **tables))


def test_a_placed_chamber_keeps_clear_of_the_others_images():
    turbines = [each | {"pto": {"kind": "optimal_passive"}} for each in UNLIKE]
    placement = {"chambers": ["c2"], "y": [7, 14, 22, 32]}
    with pytest.warns(match=r"left out 1 of 4 positions \(22 m\)"):
        result = bem.place(case({"repeat": 25}, turbines, [0.8, 1.0], 150, mesh=ROUGH, placement=placement))
    assert result["mean_power"].sel(position=32) == pytest.approx(result["mean_power"].sel(position=7).item(), rel=1e-6)


def test_a_simulation_takes_the_admittance_of_its_waves_heading():
    turbine = chambers(0, air_height=4, pto={"kind": "linear", "conductance": 4e-3})
    wave = {"omega": 0.9, "direction": 130}
    row = case({"repeat": 9}, turbine, np.linspace(0.3, 1.7, 15), [180, 130], mesh=ROUGH, simulation=wave)
    database = bem.solve(row)
    expected = bem.respond(database, row)["power"].sel(omega=0.9, method="nearest").values[1]
    assert bem.simulate(database, row)["mean_power"] == pytest.approx(expected, rel=0.01)
