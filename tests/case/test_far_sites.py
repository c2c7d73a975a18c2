"""A case in projected coordinates gives what it gives at the origin."""

import warnings

import numpy as np
import pytest

import bem
from bem.database import export, open_database
from bem.database.differences import compare
from bem.database.phase import referred_to, site_center
from bem.errors import RepairWarning
from bem.waves import Water

pytestmark = pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")
NORTH = 4_812_345.6
LINEAR = {"kind": "linear", "conductance": 0.006}
PLAIN = {"refinement": 0.3, "order": 1}
ESTIMATED = {"refinement": 0.3}


def case_of(kind, y, count=16, pto=LINEAR, adaptive=False, **tables):
    waves = {"omegas": np.linspace(0.45, 1.8, count), "directions": [150], "adaptive": adaptive, "amplitude": 0.2}
    tables = {"water": {"depth": 12}, "mesh": PLAIN, "sea": {"height": 0.5, "peak_period": 8}} | tables
    if kind == "body":
        chamber = {"name": "c", "at": [y / 9, y], "air_height": 5, "pto": pto}
        shape = {"kind": "tube", "inner_radius": 4, "outer_radius": 5, "draft": 3}
        body = {"name": "tube", "position": [y / 9, y, 0], "shape": shape, "dofs": ["Heave"], "chamber": [chamber]}
        return bem.Case(waves=waves, body=[body], **tables)
    sizes = {"width": 6, "length": 6, "wall_thickness": 1, "lip_draft": 2, "air_height": 6, "pto": pto}
    chambers = [sizes | {"name": f"c{along}", "y": y + along} for along in (-4, 4)]
    wall = {"extent": [y - 20, y + 30], "width": 10, "chamber": chambers, "loads": True}
    return bem.Case(waves=waves, breakwater=wall, **tables)


def responding(case):
    with warnings.catch_warnings(record=True, action="always") as caught:
        response = bem.respond(bem.solve(case), case)
    return response, len(caught)


@pytest.mark.parametrize(
    ("kind", "tables"),
    [
        ("wall", {"mesh": ESTIMATED, "pto": {"kind": "optimal"}}),
        ("wall", {"mesh": {"refinement": 0.4, "extrapolate": True}, "count": 10}),
        ("body", {"mesh": ESTIMATED, "adaptive": True, "count": 3}),
    ],
)
def test_the_power_its_estimated_error_and_the_warnings_are_the_same(kind, tables):
    near, near_warnings = responding(case_of(kind, 0.0, **tables))
    far, far_warnings = responding(case_of(kind, NORTH, **tables))
    assert far.sea_power.item() == pytest.approx(near.sea_power.item(), rel=1e-3)
    assert far.sea_frequency_error.item() == pytest.approx(near.sea_frequency_error.item(), abs=1e-4)
    assert far.sizes["omega"] == near.sizes["omega"]
    assert far_warnings == near_warnings


def test_adaptive_frequencies_follow_a_far_wall_with_no_more_solves_and_keep_the_origin_s_phase():
    near = bem.solve(case_of("wall", 0.0, 3, adaptive=True))
    far = bem.solve(case_of("wall", NORTH, 3, adaptive=True))
    assert far.sizes["omega"] <= 1.2 * near.sizes["omega"]
    travel = np.exp(1j * far.wavenumber[0].item() * NORTH * np.sin(np.radians(150)))
    np.testing.assert_allclose(far.excitation_flux[0], near.excitation_flux[0] * travel, rtol=1e-4)


@pytest.mark.parametrize("simulation", [{"period": 7.1}, {"duration": 160}])
def test_a_simulation_is_the_same(simulation):
    cases = [case_of("wall", y, pto={"kind": "optimal_passive"}, simulation=simulation) for y in (0.0, NORTH)]
    near, far = (bem.simulate(bem.solve(case), case) for case in cases)
    assert far.mean_power.item() == pytest.approx(near.mean_power.item(), rel=1e-3)


def test_a_comparison_interpolates_a_far_site_and_still_sees_a_difference_of_phase():
    coarse, fine = (bem.solve(case_of("body", NORTH, count)) for count in (6, 25))
    here = [bem.solve(case_of("body", 0.0, count)) for count in (6, 25)]
    percents = [[each.percent for each in compare(*pair)] for pair in ((coarse, fine), here)]
    np.testing.assert_allclose(*percents, atol=0.05)
    turned = fine.assign(excitation_flux=-fine.excitation_flux)
    assert max(each.percent for each in compare(turned, fine)) == pytest.approx(200)


def test_a_time_domain_export_is_about_the_site(tmp_path):
    def excitation(y):
        export(bem.solve(case_of("wall", y, 10)), "wamit", tmp_path / f"{y}")
        return np.loadtxt(tmp_path / f"{y}" / "wamit.3")[:, -2:]

    near = excitation(0)
    with pytest.warns(RepairWarning, match=r"theirs at \[-4, 4812346\] m"):
        far = excitation(round(NORTH))
    # The new origin is also 4 m behind the face, in the middle of the chambers. WAMIT's time factor is exp(+iωt).
    k = Water(12).wavenumber(2 * np.pi / np.loadtxt(tmp_path / "0" / "wamit.3")[:, 0])
    turn = np.exp(-4j * k * np.cos(np.radians(150)))
    np.testing.assert_allclose(far @ [1, 1j], near @ [1, 1j] * turn, rtol=1e-3)


@pytest.mark.parametrize(
    ("kind", "format", "file"),
    [("body", "wamit", "wamit.1"), ("wall", "nemoh", "Nemoh.cal"), ("wall", "bemio", "bemio.h5")],
)
@pytest.mark.filterwarnings("ignore")
def test_an_export_about_the_site_agrees_with_its_database(tmp_path, kind, format, file):
    database = bem.solve(case_of(kind, NORTH, 6))
    export(database, format, tmp_path, estimate_limits=True)
    imported = open_database(tmp_path / file)
    for pair in ((database, imported), (imported, database)):
        with pytest.warns(RepairWarning, match="moved back"):
            differences = compare(*pair)
        forces = [each.percent for each in differences if each.variable == "excitation_force"]
        assert max(forces) < 0.01


def test_a_height_has_no_phase_to_refer_to_the_site():
    database = bem.solve(case_of("wall", NORTH, 2, mesh=ESTIMATED))
    database = database.assign(arriving_amplitude=abs(database["excitation_flux"]).rename(influenced_chamber="chamber"))
    referred = referred_to(database, site_center(database))
    np.testing.assert_array_equal(referred["arriving_amplitude"], database["arriving_amplitude"])
