"""The warning that a sea's frequencies or directions are too far apart."""

import json
import re
import warnings
from functools import partial

import numpy as np
import pytest

import bem
from bem.database import save_database
from bem.errors import StepWarning
from bem.report import write_report
from bem.response.seas.quadrature import aliasing_error
from bem.response.seas.step_doubts import MOST_ERROR
from bem.waves import Water

pytestmark = pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")
CHAMBER = {"width": 6, "length": 6, "wall_thickness": 1, "lip_draft": 2, "air_height": 6}
CHAMBER["pto"] = {"kind": "linear", "conductance": 0.0055}
SEA = {"height": 0.5, "peak_period": 9}
SHORE_BEHIND = {"extent": [0, 40], "width": 10, "shore": {"point": [-600, 0], "normal": 0}}


def case_of(count, wall, places=(20,), directions=(150,), depth=12, **tables):
    chambers = [CHAMBER | {"name": f"c{y}", "y": y} for y in places]
    waves = {"omegas": np.linspace(0.45, 1.35, count), "directions": directions}
    tables = {"sea": SEA, "mesh": {"refinement": 0.3, "order": 1}} | tables
    return bem.Case(water={"depth": depth}, waves=waves, breakwater=wall | {"chamber": chambers}, **tables)


def of_steps(work, *arguments):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = work(*arguments)
    return result, [str(each.message) for each in caught if each.category is StepWarning]


def run(case):
    return bem.respond(bem.solve(case), case)


def advised(message):
    return int(re.search(r"count = (\d+)", message)[1])


def test_a_placement_before_a_harbour_warns_until_it_has_enough_frequencies(tmp_path):
    outer = [[0, 0, 6], [0, 200], [-140, 340], [-150, 330], [-14, 194], [-14, 0, 6]]
    inner = [[-150, -30], [-70, -30], [-70, -20], [-150, -20]]
    wall = {"shore": {"point": [-140, 0], "normal": 0}, "piece": [{"outline": outer}, {"outline": inner}]}
    places = range(20, 80, 8)
    placement = {"chambers": [f"c{y}" for y in places], "y": [30, 40]}

    def placed(count):
        return of_steps(partial(bem.place, checkpoint=tmp_path), case_of(count, wall, places, placement=placement))

    fine, doubts = placed(61)
    assert not doubts
    for count in (13, 14):
        coarse, (doubt,) = placed(count)
        assert abs(coarse.mean_power - fine.mean_power).max() > 0.02 * fine.mean_power.max()
        assert 51 <= advised(doubt) <= 71


def test_an_echo_that_aliases_into_a_smooth_curve_is_found_and_reported(tmp_path):
    tables = {"directions": (180,), "depth": 8, "sea": SEA | {"peak_period": 6, "gamma": 1}}
    coarse, (doubt,) = of_steps(run, case_of(31, SHORE_BEHIND, **tables))
    enough, doubts = of_steps(run, case_of(advised(doubt), SHORE_BEHIND, **tables))
    assert not doubts
    assert abs(coarse.sea_power / enough.sea_power - 1) > 0.02
    save_database(coarse, tmp_path / "response.nc")
    assert json.loads(coarse.attrs["doubts"]) == [doubt]
    write_report(tmp_path / "report.html", response=coarse)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"needs about {advised(doubt)} frequencies" in page
    assert "the model does not hold there" not in page


def test_a_sea_a_site_and_a_tide_give_one_warning_between_them():
    site = {"heights": [0.5, 1], "periods": [8, 10], "period": "peak", "occurrence": [[1, 2], [2, 1]]}
    result, (_,) = of_steps(run, case_of(13, SHORE_BEHIND, site=site, tide={"levels": [-1, 1]}))
    assert result.site_frequency_error.dims == ("tide",)


def test_a_simulation_warns_of_an_echo_that_its_splines_agree_on():
    case = case_of(31, SHORE_BEHIND, directions=(180,), depth=8, simulation={"duration": 120})
    database = bem.solve(case_of(31, {"extent": [-np.inf, np.inf]}, directions=(180,), depth=8))
    assert not of_steps(bem.simulate, database, case)[1]
    # A weak echo that turns by nearly a whole circle in each step.
    database["excitation_flux"] *= 1 + 0.04 * np.exp(1j * 0.8 * 2 * np.pi / 0.03 * database.omega)
    result, (doubt,) = of_steps(bem.simulate, database, case)
    assert doubt in json.loads(result.attrs["doubts"])


def test_directions_too_far_apart_warn_and_the_spacing_advised_is_enough():
    wall = {"extent": [0, 60], "width": 10, "piece": [{"outline": [[90, -40], [98, -40], [98, 20], [90, 20]]}]}
    case = case_of(25, wall, directions=np.arange(90, 271), sea=SEA | {"direction": 180, "spreading": 15})
    dense = bem.solve(case)
    truth = bem.respond(dense, case).sea_power.item()
    coarse, (doubt,) = of_steps(bem.respond, dense.isel(wave_direction=slice(0, None, 45)), case)
    assert coarse.sea_power.item() != pytest.approx(truth, rel=0.02)
    step = int(re.search(r"at most (\d+)°", doubt)[1])
    enough, doubts = of_steps(bem.respond, dense.isel(wave_direction=slice(0, None, step)), case)
    assert not doubts
    assert enough.sea_power.item() == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize("seed", range(20))
def test_the_error_from_an_echo_of_any_path_is_within_three_estimates(seed):
    random = np.random.default_rng(seed)
    size = random.uniform(0.05, 1)
    path = random.uniform(200, 3000)
    water = Water(random.uniform(6, 30))

    def summed(count):
        omega = np.linspace(0.4, 1.6, count)
        weights = np.exp(-(((omega - 0.9) / 0.18) ** 2))
        weights /= weights.sum()
        amplitudes = 1 + size * np.exp(1j * path * water.wavenumber(omega))
        estimate = aliasing_error(omega, amplitudes[None, :, None, None], weights[:, None], omega > 0)
        return weights @ np.abs(amplitudes) ** 2, estimate.item()

    truth, nothing = summed(2001)
    coarse, estimate = summed(25)
    assert nothing < MOST_ERROR
    assert abs(coarse - truth) < 3 * estimate
