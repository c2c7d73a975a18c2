"""Water past the lip or the roof, and breaking waves, are said to be so; and what is unknown is never passed."""

import json
import warnings
from functools import cache
from math import inf, pi
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import bem
from bem.case.entrances import with_entrances
from bem.case.workflows.respond import device_response
from bem.case.workflows.solve import build_model
from bem.database import save_database
from bem.report.summary import summarise
from bem.response.design.limits import nearness
from bem.response.verdicts import limit_ratios
from bem.waves import Water
from bem.waves.breaking import sea_breaking_ratio, wave_breaking_ratio
from bem.waves.spectra import jonswap

LINEAR = {"kind": "linear", "conductance": 0.02}
CHAMBER = {"name": "c", "y": 0, "width": 6, "length": 8, "wall_thickness": 0.8, "lip_draft": 3, "air_height": 5}
REAR = {"name": "rear", "wall_thickness": 0.4, "lip_draft": 7, "length": 4, "air_height": 5}
REAR["pto"] = LINEAR | {"conductance": 0.002}
BAND = {"omegas": {"from": 0.3, "to": 1.8, "count": 31}}
SITE = {"heights": [0.5, 2, 4, 6.5], "periods": [9], "period": "peak", "occurrence": [[50], [30], [15], [5]]}
PLAIN = {"refinement": 0.4, "order": 1}
ENTRANCES = ["chamber_lip_draft", "chamber_opening_area"]


def case(waves=BAND, chamber=None, **tables):
    wall = {"extent": [-inf, inf], "chamber": [CHAMBER | {"pto": LINEAR} | (chamber or {})]}
    return bem.Case(water={"depth": 10}, waves=waves, mesh=PLAIN, breakwater=wall, **tables)


@cache
def database():
    return bem.solve(case())


def caught(function, *arguments):
    """A result, and its warnings of validity."""
    with warnings.catch_warnings(record=True, action="always") as found:
        result = function(*arguments)
    return result, [str(each.message) for each in found if each.category is bem.ValidityWarning]


def respond(**tables):
    return caught(bem.respond, database(), case(**tables))


def remarks(**results):
    return [" ".join(remark.text for remark in fact.remarks) for fact in summarise(**results).facts]


def test_waves_break_at_the_known_limits():
    deep_length = 2 * pi * 9.81
    assert wave_breaking_ratio(Water(), 1.0, deep_length / 14) == pytest.approx(1)
    assert wave_breaking_ratio(Water(2.0), 0.05, 0.78) == pytest.approx(1)
    assert sea_breaking_ratio(Water(3.0), jonswap([1.8, 0.0], 20)) == pytest.approx([1, 0])
    # A fully developed sea has Hs = 0.21 U²/g and a peak at 0.877 g/U.
    assert sea_breaking_ratio(Water(), jonswap(0.21 * 400 / 9.81, 2 * pi * 20 / 0.877 / 9.81, 1.0)) < 0.5


@given(st.floats(0.2, 3), st.floats(1, 300), st.floats(0.01, 50))
def test_breaking_obeys_froude_scaling_and_is_no_later_in_shallower_water(omega, depth, scale):
    ratio = wave_breaking_ratio(Water(depth), omega, 1.0)
    assert wave_breaking_ratio(Water(depth * scale), omega / scale**0.5, scale) == pytest.approx(ratio)
    assert wave_breaking_ratio(Water(depth / 2), omega, 1.0) >= ratio * (1 - 1e-9)


def test_an_impossible_sea_is_called_so_beside_the_figure_and_in_the_report_of_its_file(tmp_path):
    chamber = CHAMBER | {"length": 6, "lip_draft": 2, "air_height": 6, "pto": {"kind": "optimal_passive"}}
    impossible = bem.Case(
        water={"depth": 3},
        waves={"omegas": {"from": 0.3, "to": 1.6, "count": 14}},
        mesh={"refinement": 0.4},
        sea={"height": 6, "peak_period": 12},
        breakwater={"extent": [-inf, inf], "chamber": [chamber]},
    )
    response, (warning,) = caught(lambda: bem.respond(bem.solve(impossible), impossible))
    assert all(words in warning for words in ("sea state", "passes the lip", "passes the roof", "waves break"))
    assert "Not valid: the water passes the lip and the roof, and the waves break" in remarks(response=response)[0]
    save_database(response, tmp_path / "response.nc")
    bem.report.write_report(
        tmp_path / "page.html", response=bem.open_database(tmp_path / "response.nc"), notes=[warning]
    )
    answer, rest = (tmp_path / "page.html").read_text(encoding="utf-8").split('<h2 id="validity">')
    validity, checks = rest.split('<h2 id="checks">')
    assert "Not valid" in answer
    assert "waves break" in validity
    assert "waves break" not in checks


def test_the_default_amplitude_gets_a_remark_and_a_stated_one_a_warning():
    response, warned = respond()
    assert not warned
    assert "Not valid: the water passes the lip" in remarks(response=response)[0]
    assert len(respond(waves=BAND | {"amplitude": 1})[1]) == 1
    assert len(respond(sweep={"amplitude": [0.1, 1, 2], "conductance": [0.01, 0.02]})[1]) == 1
    response, warned = respond(waves=BAND | {"amplitude": 0.1}, sea={"height": 0.5, "peak_period": 8})
    assert not warned
    assert all("Within the limits: lip, roof, breaking." in each for each in remarks(response=response))


def test_a_sites_shares_are_those_of_its_seas_one_by_one():
    chamber = {"loss_coefficient": 1.5, "air_height": 4}
    site, warned = respond(chamber=chamber, site=SITE)
    seas = [respond(chamber=chamber, sea={"height": each, "peak_period": 9})[0] for each in SITE["heights"]]
    time = np.ravel(SITE["occurrence"]) / 100
    power = time * [each.sea_power.item() for each in seas]
    passes = {
        "lip": np.array([each.significant_water_level.item() > 3 for each in seas]),
        "roof": np.array([each.significant_water_level.item() > 4 for each in seas]),
        "breaking": np.array(SITE["heights"]) > 6,
    }
    assert 0 < passes["lip"].sum() < 4
    for limit, passed in (passes | {"any": np.any([*passes.values()], axis=0)}).items():
        assert site.site_invalid_time.sel(limit=limit) == pytest.approx(time[passed].sum())
        assert site.site_invalid_power.sel(limit=limit) == pytest.approx(power[passed].sum(), rel=1e-3)
    assert "of the energy" in warned[0]


def test_a_trough_outside_passes_the_lip_though_a_stiff_turbine_holds_the_level():
    chamber = {"lip_draft": 0.8, "air_height": 3, "pto": {"kind": "linear", "conductance": 4e-4}}
    site = SITE | {"heights": [0.5, 2], "occurrence": [[3], [1]]}
    tables = {"sea": {"height": 2, "peak_period": 9}, "site": site, "field": {"points": [(0.05, 0, -0.8)]}}
    stiff = case(chamber=chamber, **tables, simulation={"duration": 300})
    solved = bem.solve(stiff)
    response, warned = caught(bem.respond, solved, stiff)
    assert response.significant_water_level < 0.8 < 1.5 < 0.8 * response.sea_lip_ratio
    assert response.site_invalid_time.sel(limit="lip") == pytest.approx(0.25)
    assert len(warned) == 2
    long = response.sel(omega=slice(0.8)).squeeze()
    np.testing.assert_allclose(0.8 * long.lip_ratio, abs(long.point_pressure) / (1025 * 9.81), rtol=0.1)
    simulated, _ = caught(bem.simulate, solved, stiff)
    assert simulated.lip_ratio.item() == pytest.approx(response.sea_lip_ratio.item(), rel=0.1)


def test_a_rare_storm_is_told_but_leaves_a_site_valid():
    site, warned = respond(site=SITE | {"heights": [1, 5], "occurrence": [[999], [1]]})
    assert not warned
    assert "Valid but for some seas" in remarks(response=site)[0]
    assert "under 1% of the time" in remarks(response=site)[0]


def test_a_sites_nearness_has_no_steps_and_never_passes_an_invalid_design():
    heights = np.geomspace(0.5, 8, 150)
    swept = case(site=SITE | {"heights": [0.3, 0.6, 0.9, 1.2]}, sweep={"air_height": heights.tolist()})
    site = device_response(database(), swept, detail="merit")
    invalid = limit_ratios(site).sel(limit="any") > 1
    assert 0 < invalid.sum() < len(heights)
    assert (nearness(site)[invalid] > 1).all()
    assert (nearness(site)[~invalid] <= 1).all()
    assert np.abs(np.diff(np.log(nearness(site)))).max() < 0.05


def test_what_is_unknown_is_not_checked():
    foreign = database().drop_vars(ENTRANCES).drop_attrs(deep=False)
    foreign["chamber_area"] = 2 * foreign["chamber_area"]  # so the case's table is not of this chamber
    response, _ = caught(bem.respond, foreign, case(chamber={"air_height": 0}, site=SITE))
    assert not {"lip_ratio", "roof_ratio"} & {*response.variables}
    assert all("Not checked: lip, roof." in each for each in remarks(response=response))
    swept, _ = respond(sweep={"air_height": [0, 5]})
    assert swept.roof_ratio.isnull().all(["omega", "wave_direction", "chamber"]).values.tolist() == [True, False]


def test_a_lossless_figure_is_a_bound_and_a_loss_is_shown():
    assert "upper bound: no loss at the opening of c. Set `loss_coefficient`" in remarks(response=respond()[0])[0]
    lossy, _ = respond(chamber={"loss_coefficient": 1.5})
    assert "bound" not in remarks(response=lossy)[0]
    (table,) = (each for each in summarise(lossy).tables if "openings" in each.title)
    assert table.rows[0][:3] == ["c", "1.5", "42 m²"]


def test_a_database_without_lips_takes_those_that_were_solved():
    bare = database().drop_vars(ENTRANCES)
    response, _ = caught(bem.respond, bare, case(chamber={"lip_draft": 6, "loss_coefficient": 1}))
    xr.testing.assert_allclose(response.lip_ratio, abs(response.water_level) / 3)
    assert response.opening_area.item() == pytest.approx(6 * 7)


def test_the_released_database_takes_a_loss():
    stored = bem.open_database(Path(__file__).parents[1] / "promises" / "version_1.nc")
    tables = json.loads(stored.attrs["case"])
    tables["body"][0]["chamber"][0]["loss_coefficient"] = 1.5
    response, _ = caught(bem.respond, stored, bem.Case(**tables))
    xr.testing.assert_allclose(response.lip_ratio, abs(response.water_level) / 2)
    assert response.opening_area.item() == pytest.approx(16)


def test_a_simulation_warns_of_water_through_the_roof_whatever_the_turbine():
    for pto in (LINEAR, {"kind": "orifice", "area_ratio": 0.03}):
        low = case({"omegas": 0.85}, {"pto": pto, "air_height": 1}, simulation={"duration": 15, "settling": 60})
        result, (warning,) = caught(bem.simulate, database(), low)
        assert "passes the roof" in warning
        assert "Not valid" in remarks(simulation=result)[0]
        assert result.roof_ratio == pytest.approx(result.water_level.sel(time=slice(60, None)).max().item(), rel=0.01)


def test_a_simulated_sea_passes_the_lip_as_often_as_a_gaussian_one():
    tables = {"sea": {"height": 2, "peak_period": 8}, "chamber": {"air_height": 0}}
    result, _ = caught(bem.simulate, database(), case(**tables, simulation={"duration": 1200}))
    response, _ = respond(**tables)
    assert result.lip_ratio.item() == pytest.approx(response.sea_lip_ratio.item(), rel=0.07)
    share = response.sea_lip_share.item()
    assert result.lip_share.item() == pytest.approx(share, abs=3 * np.sqrt(share * (1 - share) / 150))


@pytest.mark.parametrize("seas", [{}, {"sea": {"height": 4, "peak_period": 8}}, {"site": SITE}])
def test_a_search_warns_only_of_its_headlines(seas):
    search = {"chambers": ["c"], "y": [0, 9], "search": True}
    placed = case({"omegas": [0.4, 0.8, 1.2, 1.8]}, {"air_height": 1}, placement=search, **seas)
    placement, warned = caught(bem.place, placed)
    assert len(warned) == (2 if seas else 0)
    assert all("Not valid: the water passes" in each for each in remarks(placement=placement))


@pytest.mark.parametrize(
    "shape",
    [
        {"kind": "tube", "inner_radius": 2, "outer_radius": 3, "draft": 4},
        {"kind": "tube", "inner_radius": 2, "outer_radius": 3, "draft": 10},
        {"kind": "box", "length": 9, "width": 8, "draft": 3, "moonpools": [{"length": 4, "width": 3}]},
    ],
)
def test_a_shape_gives_the_lip_and_opening_that_are_found_on_its_mesh(shape):
    body = {"name": "b", "shape": shape, "position": [0, 0, 0.5], "dofs": [], "chamber": [{"name": "c", "at": [0, 0]}]}
    drawn = bem.Case(water={"depth": 10}, waves={"omegas": 1}, body=[body])
    meshed = build_model(drawn, 1.0).statics()
    supplied = with_entrances(meshed.drop_vars(ENTRANCES), drawn)
    xr.testing.assert_allclose(supplied[ENTRANCES], meshed[ENTRANCES], rtol=0.01)


def test_an_endless_row_is_judged_in_each_heading():
    wall = {"repeat": 12, "chamber": [CHAMBER | {"pto": LINEAR}]}
    waves = {"omegas": [0.4, 0.8, 1.2, 1.8], "directions": [150, 180]}
    row = bem.Case(water={"depth": 10}, waves=waves, mesh=PLAIN, breakwater=wall, site=SITE)
    response, _ = caught(lambda: bem.respond(bem.solve(row), row))
    xr.testing.assert_allclose(response.roof_ratio, abs(response.water_level) / 5)
    expected = wave_breaking_ratio(Water(10), waves["omegas"], 1.0)
    np.testing.assert_allclose(response.breaking_ratio.transpose("wave_direction", ...), [expected, expected])


@pytest.mark.parametrize("keys", [{}, {"sill_depth": 6}, {"floor_depth": 8}, {"floor_depth": [7, 9]}])
def test_a_caissons_table_gives_the_lip_and_opening_that_are_found_on_its_section(keys):
    drawn = case(chamber=keys)
    found = build_model(drawn, 1.0).statics()
    xr.testing.assert_allclose(with_entrances(found.drop_vars(ENTRANCES), drawn)[ENTRANCES], found[ENTRANCES])


def test_each_chamber_of_a_row_of_caissons_has_its_own_limits():
    rear = {"name": "back", "length": 4, "wall_thickness": 0.5, "lip_draft": 5, "pto": LINEAR}
    row = case({"omegas": [0.8]}, {"count": 2, "pitch": 8, "rear": [rear], "loss_coefficient": 1.5})
    response, _ = caught(lambda: bem.respond(bem.solve(row), row))
    np.testing.assert_allclose((abs(response.water_level) / response.lip_ratio).squeeze(), [3, 5, 3, 5])
    assert (
        "Not checked: roof. An upper bound: no loss at the opening of back_1, back_2." in remarks(response=response)[0]
    )


@pytest.mark.parametrize("conductance", [1e-3, 1e-2])
def test_a_ducts_mouth_is_judged_by_about_the_trough_over_it(conductance):
    duct = {"length": 2, "wall_thickness": 0.5, "mouth_depth": 1}
    chamber = {"length": 4, "lip_draft": 7, "duct": duct, "loss_coefficient": 3.7}
    chamber["pto"] = LINEAR | {"conductance": conductance}
    own = case({"omegas": [0.4, 0.6, 0.8], "amplitude": 0.8}, chamber, field={"x": [-1.5], "y": [0]})
    response, warned = caught(bem.respond, bem.solve(own), own)
    np.testing.assert_allclose(response.lip_ratio.squeeze(), abs(response.elevation).squeeze() / 1, rtol=0.25)
    assert "mouth_depth" in warned[0]


def test_a_duct_carries_the_flux_of_a_rear_chamber_too():
    """With the front turbine all but shut, the rear chamber alone moves the water in the duct."""
    duct = {"length": 1, "wall_thickness": 0.5, "mouth_depth": 1}
    chamber = {"length": 4, "lip_draft": 7, "duct": duct, "loss_coefficient": 3.7, "rear": [REAR], "air_height": 1}
    chamber["pto"] = LINEAR | {"conductance": 1e-5}
    own = case({"omegas": [0.4, 0.6, 0.8], "amplitude": 0.5}, chamber, field={"x": [-1], "y": [0]})
    response, _ = caught(bem.respond, bem.solve(own), own)
    trough = abs(response.elevation).squeeze()
    np.testing.assert_allclose(response.lip_ratio.sel(chamber="c").squeeze(), trough / duct["mouth_depth"], rtol=0.25)


def test_a_simulation_judges_a_lossy_ducts_mouth_as_the_response_does():
    duct = {"length": 2, "wall_thickness": 0.5, "mouth_depth": 2}
    chamber = {"length": 4, "lip_draft": 7, "duct": duct, "loss_coefficient": 3.7, "rear": [REAR]}
    own = case(chamber=chamber, simulation={"omega": 0.6})
    database = bem.solve(own)
    expected = bem.respond(database, own).lip_ratio.sel(omega=0.6, method="nearest").squeeze()
    np.testing.assert_allclose(bem.simulate(database, own).lip_ratio, expected, rtol=0.1)
