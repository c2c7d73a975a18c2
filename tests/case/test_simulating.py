from dataclasses import dataclass

import numpy as np
import pytest
from typer.testing import CliRunner

import bem
from bem.cli import app
from bem.report.time_series import plot_time_series
from bem.simulation import Action, Machine, Mount, statistics
from validation import breakwaters, databases

TUBE = databases.wall(1).sel(omega=slice(0, 1.9))
OMEGA = float(TUBE["omega"][4])
FLOAT = databases.cylinder().sel(influenced_dof=["Heave"], radiating_dof=["Heave"])
HEAVING = float(FLOAT["omega"].sel(omega=0.9, method="nearest"))
LINEAR = {"kind": "linear", "conductance": 0.005}
BRIEF = {"ramp": 10, "settling": 50, "duration": 14}


def chamber(pto, air_height=5, omegas=OMEGA, **tables):
    own = breakwaters.chambers([0], pto=pto, air_height=air_height)
    return breakwaters.case(breakwaters.ENDLESS, own, omegas, amplitude=0.5, **tables)


def afloat(**tables):
    body = {"name": "float", "shape": {"kind": "cylinder", "radius": 5, "draft": 4}}
    return bem.Case(water={"depth": 12}, waves={"omegas": HEAVING}, body=[body], **tables)


def linear_power(database, case):
    return float(bem.respond(database, case)["power"].sel(omega=case.waves.frequencies[0])[0])


@pytest.mark.parametrize(
    ("pto", "air_height", "within"),
    [
        (LINEAR, 5, 0.005),
        (LINEAR, 0, 0.005),
        ({"kind": "optimal_passive"}, 5, 0.005),
        ({"kind": "orifice", "area_ratio": 0.01}, 5, 0.07),
    ],
)
def test_a_chamber_gives_the_frequency_domain_s_power(pto, air_height, within):
    case = chamber(pto, air_height, simulation=BRIEF)
    result = bem.simulate(TUBE, case)
    assert result["mean_power"] == pytest.approx(linear_power(TUBE, case), rel=within)
    assert abs(result["plant_energy_error"]) < 1e-3


@pytest.mark.parametrize("near", [0.7, 1.2])
def test_one_optimal_chamber_is_matched_on_either_side_of_its_resonance(near):
    case = chamber({"kind": "optimal"}, omegas=float(TUBE["omega"].sel(omega=near, method="nearest")))
    result = bem.simulate(TUBE, case)
    assert result["mean_power"] == pytest.approx(linear_power(TUBE, case), rel=0.02)
    assert abs(result["energy_error"]).max() < 1e-3


def test_a_float_settles_by_itself_to_the_frequency_domain_s_motion_and_phase():
    case = afloat(pto=[{"kind": "optimal", "dof": "Heave"}])
    result, linear = bem.simulate(FLOAT, case), bem.respond(FLOAT, case).sel(omega=HEAVING).squeeze()
    assert result["mean_power"] == pytest.approx(float(linear["power"]), rel=0.01)
    late = result.isel(time=slice(-48, None))
    expected = (complex(linear["motion"]) * np.exp(-1j * HEAVING * late["time"].values)).real
    assert late["motion"].values[:, 0] == pytest.approx(expected, abs=0.02 * expected.max())


def test_a_sea_gives_the_spectrum_s_power_and_the_seed_decides_its_waves():
    database = databases.tube(np.linspace(0.45, 2.35, 48))
    tube = {"kind": "tube", "inner_radius": 4.5, "outer_radius": 5, "draft": 3}
    body = {
        "name": "t",
        "shape": tube,
        "dofs": [],
        "chamber": [{"name": "c1", "at": [0, 0], "air_height": 9, "pto": LINEAR}],
    }
    cases = [
        bem.Case(
            waves={"omegas": 1},
            body=[body],
            sea={"height": 1, "peak_period": 7},
            simulation=BRIEF | {"duration": 120, "seed": seed},
        )
        for seed in (1, 2)
    ]
    first, second = (bem.simulate(database, case) for case in cases)
    assert first["mean_power"] == pytest.approx(float(bem.respond(database, cases[0])["sea_power"]), rel=0.02)
    assert second["mean_power"] == pytest.approx(float(first["mean_power"]), rel=0.005)
    assert abs(first["elevation"] - second["elevation"]).max() > 0.3


def test_an_open_chamber_has_a_level_but_no_pressure_or_power():
    result = bem.simulate(TUBE, chamber(None, simulation=BRIEF | {"settling": 120}))
    level = abs(TUBE["excitation_flux"].sel(omega=OMEGA)[0, 0]) * 0.5 / (48 * OMEGA)
    assert np.sqrt(2) * statistics(result)["water_level"].sel(statistic="std") == pytest.approx(float(level), rel=0.02)
    assert result["mean_power"] == 0
    assert not result["pressure"].any()


def test_a_wells_turbine_takes_in_what_its_equivalent_conductance_does():
    case = chamber({"kind": "wells", "conductance": 0.005, "pressure": 8000}, simulation=BRIEF)
    result = bem.simulate(TUBE, case)
    assert result["mean_intake"].sum() == pytest.approx(linear_power(TUBE, case), rel=0.05)
    assert 0.4 < result["mean_power"] / result["mean_intake"].sum() < 0.75


def test_valves_send_air_one_way_through_each_duct():
    ducts = {"name": "d", "chambers": ["c1"], "duct_volume": 300, "pto": LINEAR, "valve_area_ratio": 0.02}
    result = bem.simulate(
        TUBE, chamber(None, simulation={"ramp": 7, "settling": 21, "duration": 7, "rectifier": [ducts]})
    )
    high, low = result["duct_pressure"].sel(time=slice(21, None)).T
    assert high.min() > 0 > low.max()
    assert abs(result["energy_error"]).max() < 0.01


def test_a_clutch_engages_and_lets_go_but_never_pulls():
    screw = {"name": "s", "body": "float", "at": [0, 0], "lead": 0.03, "flywheel": 2, "braking": 1, "friction": 5}
    result = bem.simulate(FLOAT, afloat(simulation=BRIEF | {"ball_screw": [screw], "time_step": 0.05})).squeeze()
    assert 0.1 < result["engaged"].mean() < 0.5
    assert result["load"].min() >= 0
    assert (result["flywheel_speed"] >= -2 * np.pi / 0.03 * result["velocity"] - 1e-3).all()
    assert abs(result["energy_error"]) < 1e-3
    assert result["mean_loss"] > 0


@dataclass(frozen=True)
class Brake(Machine):
    honesty: float = 1.0

    def act(self, now):
        return Action(5e4 * now.drive, self.honesty * 5e4 * now.drive**2)


def test_a_user_s_machine_runs_and_its_energy_is_audited():
    case = afloat(simulation=BRIEF)
    result = bem.simulate(FLOAT, case, machines=[Mount("$brake$", Brake(), {"Heave": 1})])
    damper = afloat(pto=[{"kind": "linear", "dof": "Heave", "damping": 5e4}])
    assert result["mean_power"] == pytest.approx(linear_power(FLOAT, damper), rel=0.01)
    assert len(plot_time_series(result).axes) == 3
    with pytest.warns(bem.AccuracyWarning, match="energy balance of machine 'b'"):
        bem.simulate(FLOAT, case, machines=[Mount("b", Brake(1.1), {"Heave": 1})])
    with pytest.raises(bem.InputError, match=r"unknown dof 'Heav'.*Heave"):
        bem.simulate(FLOAT, case, machines=[Mount("b", Brake(), {"Heav": 1})])


@pytest.mark.parametrize(
    ("database", "case", "message"),
    [
        (TUBE, chamber(LINEAR, omegas=[0.5, 0.9]), "which wave"),
        (TUBE, chamber({"kind": "optimal"}, sea={"height": 1, "peak_period": 9}), "optimal_passive"),
        (TUBE, chamber(LINEAR, simulation={"duration": 1e9}), "Shorten"),
        (TUBE, chamber(LINEAR, sea={"height": 1, "peak_period": 2}), "do not cover"),
        (FLOAT, afloat(pto=[{"kind": "linear", "dof": "Heave", "stiffness": -1e6}]), "unstable in Heave"),
    ],
)
def test_what_cannot_be_simulated_is_explained(database, case, message):
    with pytest.raises(bem.InputError, match=message):
        bem.simulate(database, case)


def test_the_command_finds_a_band_for_one_frequency(tmp_path):
    (tmp_path / "case.toml").write_text(
        """
        water.depth = 10
        waves.omegas = 0.7
        mesh.refinement = 0.3
        [breakwater]
        extent = [-inf, inf]
        [[breakwater.chamber]]
        name = "=c"
        y = 0
        width = 6
        length = 8
        wall_thickness = 0.8
        lip_draft = 3
        air_height = 5
        pto = { kind = "linear", conductance = 0.005 }
        [simulation]
        settling = 90
        duration = 9
        """
    )
    CliRunner().invoke(app, ["simulate", str(tmp_path / "case.toml"), "-o", str(tmp_path)], catch_exceptions=False)
    linear = bem.respond(bem.open_database(tmp_path / "hydrodynamics.nc"), bem.load_case(tmp_path / "case.toml"))
    result = bem.open_database(tmp_path / "simulation.nc")
    assert result["mean_power"] == pytest.approx(linear["power"].sel(omega=0.7).item(), rel=0.005)
    assert '"pressure","\'=c"' in (tmp_path / "statistics.csv").read_text()


@pytest.mark.filterwarnings("ignore:the database is too coarse")
def test_an_orifice_on_a_tube_that_rides_the_waves_settles_to_the_frequency_domain_s_power():
    shape = {"kind": "tube", "inner_radius": 4.5, "outer_radius": 5, "draft": 3}
    own = {"name": "c", "at": [0, 0], "air_height": 5, "pto": {"kind": "orifice", "area_ratio": 0.01}}
    body = {"name": "tube", "shape": shape, "dofs": ["Heave"], "chamber": [own]}
    tables = {"water": {"depth": 20}, "mesh": {"refinement": 0.5, "order": 1}, "body": [body]}
    database = bem.solve(bem.Case(waves={"omegas": (np.arange(4, 41) / 16).tolist()}, **tables))
    case = bem.Case(waves={"omegas": 0.75, "amplitude": 0.5}, simulation={"settling": 200, "duration": 17}, **tables)
    assert bem.simulate(database, case)["mean_power"] == pytest.approx(linear_power(database, case), rel=0.07)
