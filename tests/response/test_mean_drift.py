"""Mean drift after the database: the far field, seas, errors, and what is refused or unknown."""

import csv
import json
import warnings

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import bem
from bem.cli import app
from bem.database import compare, froude_scale, move_rotation_center, piston_modes
from bem.database.phase import moved_to
from bem.database.schema import DRIFT_CURVES, estimated_name
from bem.errors import DriftWarning
from bem.report import plot_drift
from bem.report.summary import summarise
from bem.waves.spectra import jonswap
from validation.findings import percent_of_peak
from validation.references import exact_table

pytestmark = pytest.mark.filterwarnings("error::bem.errors.DriftWarning")

HORIZONTAL = ["Surge", "Sway", "Yaw"]
EXACT = {key: values[::6] for key, values in exact_table("drift_cylinder").items()}
DAMPER = [{"kind": "linear", "dof": "Heave", "damping": 1e5}]
BARGE = {
    "name": "barge",
    "shape": {"kind": "box", "length": 10, "width": 6, "draft": 2, "moonpools": [{"length": 3, "width": 3}]},
    "position": [30, -20, 0],
    "rotation": 25,
    "rotation_center": [31, -19.5, -0.5],
}
ORIFICE = {"name": "air", "at": [30, -20], "air_height": 3, "pto": {"kind": "orifice", "area_ratio": 0.02}}


def cylinder_case(dofs=("Surge", "Heave", "Pitch"), at=(0, 0), **tables):
    body = {
        "name": "buoy",
        "shape": {"kind": "cylinder", "radius": 5, "draft": 4},
        "position": [*at, 0],
        "dofs": dofs,
        "center_of_mass": [*at, -2],
        "inertia": [9 * 1025 * np.pi * 100] * 3,
    }
    usual = {"water": {"depth": 12}, "waves": {"omegas": EXACT["omega"].tolist()}, "drift": {}}
    return bem.Case(**usual | tables, body=[body])


def barge_case(body=None, **tables):
    """An OWC with no symmetry about the waves, the origin or its own centre of rotation."""
    waves = {"omegas": [1.4, 1.9], "directions": [0, 70]}
    usual = {"water": {"depth": 15}, "waves": waves, "drift": {}, "mesh": {"order": 3}}
    own = BARGE | {"chamber": [ORIFICE | {"loss_coefficient": 2}]} | (body or {})
    return bem.Case(**usual | tables, body=[own])


@pytest.fixture(scope="module")
def cylinder():
    return bem.solve(cylinder_case())


@pytest.fixture(scope="module")
def barge():
    return bem.solve(barge_case())


@pytest.fixture(scope="module")
def band():
    """A small buoy in enough frequencies and directions for a sea."""
    waves = {"omegas": {"from": 0.5, "to": 2.9, "count": 17}, "directions": list(range(0, 360, 20))}
    return bem.solve(cylinder_case(["Heave"], waves=waves, mesh={"order": 2}))


def without_coefficients(database):
    dropped = [name for name in database.data_vars if estimated_name(name) in (*DRIFT_CURVES, "drift_known")]
    return database.drop_vars(dropped)


@pytest.mark.parametrize(
    ("column", "dofs", "pto"),
    [("fixed", [], []), ("damped", ["Heave"], DAMPER), ("free", ["Surge", "Heave", "Pitch"], [])],
)
def test_both_methods_meet_the_exact_cylinder_within_their_errors(cylinder, column, dofs, pto):
    response = bem.respond(cylinder, cylinder_case(dofs, pto=pto)).isel(wave_direction=0, body=0)
    far = response.sel(component="Surge")
    assert far["total_mean_drift"].values == pytest.approx(EXACT[f"Fx_{column}"], rel=2e-3)
    assert (abs(far["total_mean_drift"] - EXACT[f"Fx_{column}"]) < 2 * far["total_mean_drift_error"]).all()
    for component, exact in (("Surge", EXACT[f"Fx_{column}"]), ("Heave", EXACT[f"Fz_{column}"])):
        own = response.sel(component=component)
        assert percent_of_peak(own["mean_drift"], exact) < 1
        assert own["mean_drift_error"].max() < 0.03 * abs(exact).max()


def test_a_fixed_body_far_from_the_origin_has_its_drift_in_the_case_s_amplitude():
    waves = {"omegas": EXACT["omega"].tolist(), "directions": [40], "amplitude": 0.5}
    case = cylinder_case([], at=(5e5, 4e6), waves=waves)
    response = bem.respond(bem.solve(case), case)
    along = np.outer(EXACT["Fx_fixed"] / 4, [np.cos(np.radians(40)), np.sin(np.radians(40))])
    total = response["total_mean_drift"].values[:, 0]
    assert total[:, :2] == pytest.approx(along, rel=1e-3)
    assert total[:, 5] == pytest.approx(5e5 * along[:, 1] - 4e6 * along[:, 0], rel=1e-3)
    assert percent_of_peak(response["mean_drift"].values[:, 0, 0, :2], along) < 1
    assert "Largest mean drift" in summarise(response).facts[0].label
    assert len(plot_drift(response).axes) > 2


def test_the_far_field_alone_gives_an_absorbing_owc_the_control_surface_s_force_and_yaw(barge):
    whole = bem.respond(barge, barge_case())
    with pytest.warns(DriftWarning, match="solved without"):
        stored = bem.respond(without_coefficients(barge), barge_case())
    assert "solved without" in json.loads(stored.attrs["doubts"])[-1]
    assert stored["mean_drift"].drop_sel(component=HORIZONTAL).isnull().all()
    for component in HORIZONTAL:
        ours, theirs = (each["mean_drift"].sel(component=component) for each in (stored, whole))
        assert percent_of_peak(ours, theirs) < 1


def test_a_disagreement_is_recorded(barge):
    wrong = barge.assign(excitation_drift=barge["excitation_drift"] * 2)
    with pytest.warns(DriftWarning, match="control surfaces and the far field differ"):
        response = bem.respond(wrong, barge_case())
    assert "differ" in response.attrs["doubts"]


def test_too_few_directions_of_the_far_field_give_no_total(barge):
    with pytest.warns(DriftWarning, match="too few directions"):
        response = bem.respond(barge.isel(theta=slice(None, None, barge.sizes["theta"] // 6)), barge_case())
    assert response["total_mean_drift"].isel(omega=-1).isnull().all()


def test_moving_the_centre_of_rotation_gives_what_solving_about_it_does(barge):
    case = barge_case({"rotation_center": [27, -22, 1.5]})
    solved = bem.solve(case)
    moved = move_rotation_center(barge, [27, -22, 1.5])
    ours, theirs = (bem.respond(each, case)["mean_drift"] for each in (moved, solved))
    for component in range(6):
        assert percent_of_peak(ours[..., component], theirs[..., component]) < 0.2
    of_drift = [each for each in compare(barge, solved) if each.variable in DRIFT_CURVES]
    assert {each.variable for each in of_drift} == set(DRIFT_CURVES)


def test_drift_follows_the_origin_and_the_scale(barge):
    def drift(database):
        response = bem.response.regular_response(database, bem.response.Device(plenums=(plenum,)), drift=True)
        return response["mean_drift"].values, response["total_mean_drift"].values[..., :2]

    plenum = bem.response.Plenum("air", {"air": 0.0}, bem.response.Turbine(0.0))
    each, total = drift(barge)
    for ours, theirs in zip(drift(moved_to(barge, np.array([17.0, -5.0]))), (each, total), strict=True):
        assert percent_of_peak(ours, theirs) < 1e-3
    assert percent_of_peak(drift(froude_scale(barge, 4))[0], each * np.repeat([4, 16], 3)) < 1e-3


def test_a_spread_sea_s_load_is_the_integral_of_the_spectrum_with_its_short_waves(band):
    case = cylinder_case(["Heave"], pto=DAMPER, sea={"height": 2, "peak_period": 7, "spreading": 4, "direction": 30})
    response = bem.respond(band, case)
    spectrum = jonswap(2.0, 7.0)
    curve = response["total_mean_drift"].sel(wave_direction=0, component="Surge")
    long_crested = np.trapezoid(2 * spectrum.density * np.interp(spectrum.omega, band["omega"], curve), spectrum.omega)
    # The mean cosine of cos^2s(θ/2) is s/(s + 1).
    expected = long_crested * 4 / 5 * np.array([np.cos(np.pi / 6), np.sin(np.pi / 6)])
    for name in ("sea_total_mean_drift", "sea_mean_drift"):
        assert response[name].values.ravel()[:2] == pytest.approx(expected, rel=0.02)


def test_a_band_that_stops_short_and_wide_steps_in_direction_are_told(band):
    case = cylinder_case(["Heave"], pto=DAMPER, sea={"height": 2, "peak_period": 11, "direction": 30})
    with warnings.catch_warnings(action="ignore"):
        response = bem.respond(band.isel(omega=slice(5), wave_direction=slice(None, None, 3)), case)
    assert "waves shorter than" in response.attrs["doubts"]
    assert float(response["sea_drift_direction_error"]) == pytest.approx(1 - np.cos(np.pi / 6), abs=1e-3)


def test_a_site_s_load_is_the_mean_of_its_seas_each_with_its_own_linearisation(band):
    drag = [{"dof": "Heave", "quadratic_damping": 1e5}]
    site = {"heights": [0.5, 3], "periods": [6], "period": "peak", "occurrence": [[3], [1]], "directions": [0]}
    with warnings.catch_warnings(action="ignore"):
        at_site = bem.respond(band, cylinder_case(["Heave"], friction=drag, site=site))["site_mean_drift"]
        low, high = (
            bem.respond(band, cylinder_case(["Heave"], friction=drag, sea={"height": height, "peak_period": 6}))
            for height in (0.5, 3)
        )
    assert abs(high["sea_mean_drift"][0, 0] / low["sea_mean_drift"][0, 0] / 36 - 1) > 0.03
    xr.testing.assert_allclose(at_site, (3 * low["sea_mean_drift"] + high["sea_mean_drift"]) / 4, rtol=1e-3, atol=0.1)


def test_fixed_bodies_are_told_of_a_centre_that_was_not_solved(cylinder):
    case = cylinder_case([])
    moved = case.model_copy(update={"body": (case.body[0].model_copy(update={"rotation_center": (0, 0, -3)}),)})
    with pytest.warns(bem.AccuracyWarning, match="another `rotation_center`"):
        bem.respond(cylinder, moved)


def test_drift_is_refused_where_it_does_not_apply(barge):
    waves = {"waves": {"omegas": [1.0]}, "water": {"depth": 10}}
    wall = {"extent": [-np.inf, np.inf], "chamber": [{"name": "a", "y": 0, "width": 4, "length": 4, "lip_draft": 2}]}
    wall["chamber"][0]["air_height"] = 4
    with pytest.raises(bem.InputError, match=r"\[drift\].*breakwater"):
        bem.Case(**waves, drift={}, breakwater=wall)
    with pytest.raises(bem.InputError, match=r"\[drift\].*breakwater"):
        bem.respond(bem.solve(bem.Case(**waves, breakwater=wall)), bem.Case(**waves, drift={}))
    with pytest.raises(bem.InputError, match=r"\[drift\].*neither"), warnings.catch_warnings(action="ignore"):
        bem.respond(piston_modes(barge), bem.Case(waves={"omegas": [1.0]}, drift={}))


def test_a_run_of_fixed_bodies_prints_tabulates_and_plots_their_drift(tmp_path):
    case = tmp_path / "pile.toml"
    case.write_text(
        "[drift]\n[water]\ndepth = 12\n[waves]\nomegas = [0.4488, 1.2]\n"
        '[[body]]\nname = "post"\ndofs = []\nshape = { kind = "cylinder", radius = 5, draft = 4 }\n'
    )
    result = CliRunner().invoke(app, ["run", str(case), "-o", str(tmp_path)], catch_exceptions=False)
    assert "Largest mean drift" in result.output
    assert "Mean drift" in (tmp_path / "report.html").read_text(encoding="utf-8")
    first = next(csv.DictReader((tmp_path / "drift.csv").read_text().splitlines()))
    assert (first["of"], first["component"], first["units"]) == ("post", "Surge", "N")
    assert float(first["value"]) == pytest.approx(EXACT["Fx_fixed"][0], rel=0.05)
