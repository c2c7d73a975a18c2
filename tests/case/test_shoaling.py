"""What follows the database on a surveyed bed: breaking in local depths, the tide, and the database's other uses."""

import warnings

import numpy as np
import pytest
from scipy.optimize import brentq

import bem
from bem.case.to_breakwater_model import breakwater_model
from bem.database import compare, export, froude_scale, open_database, save_database
from bem.database.schema import with_frequencies
from bem.report.placement_summary import placement_summary
from bem.response.over_tide import over_tide

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(dry or awash|not valid|the step|step over|miss .* of the sea|reflects fully)"
)

TURBINE = {"kind": "linear", "conductance": 0.005}
BOX = {"name": "a", "width": 6, "length": 8, "wall_thickness": 0.8, "lip_draft": 2, "air_height": 9, "pto": TURBINE}
WALL = {"extent": [-np.inf, np.inf]}
MOLE = {"piece": [{"outline": [[0, -20], [0, 140], [-20, 140], [-20, -20]]}]}
SEA = {"height": 2.0, "peak_period": 12}
SITE = {"heights": [0.5, 2.0], "periods": [12], "period": "peak", "occurrence": [[70], [30]]}
PLAIN = {"refinement": 0.5, "order": 1}
ESTIMATED = {"refinement": 0.5}
BEDS = {
    "slope": lambda x, y: np.clip(3 + x / 40, 3, 10),
    "bar": lambda x, y: 10 - 7.5 * np.exp(-(((x - 170) / 70) ** 2)),
    "shoal": lambda x, y: 10 - 7.5 * np.exp(-((x - 150) ** 2 + y**2) / 70**2),
    "beach": lambda x, y: np.minimum(y / 15, 10),
}


@pytest.fixture
def site(tmp_path):
    def case(bed, wall, chambers, periods=(12, 16), directions=(180,), level=0.0, scale=1.0, **tables):
        x, y = (each.ravel() for each in np.meshgrid(np.arange(-50, 351, 10), np.arange(-160, 161, 20)))
        file = tmp_path / f"{bed}{scale}.csv"
        np.savetxt(file, scale * np.c_[x, y, BEDS[bed](x, y)], delimiter=",", header="x,y,depth", comments="")
        waves = {"periods": np.sqrt(scale) * np.array(periods), "directions": directions}
        return bem.Case(
            water={"depth": scale * 10 + level},
            seabed={"file": file, "datum": level},
            breakwater=wall | {"chamber": [BOX | each for each in chambers]},
            **{"waves": waves, "mesh": PLAIN} | tables,
        )

    return case


def shoaled(period, depth, degrees=0.0):
    """Green's and Snell's laws, from 10 m."""

    def speeds(h):
        omega = 2 * np.pi / period
        k = brentq(lambda k: 9.81 * k * np.tanh(k * h) - omega**2, 1e-4, 10)
        return omega / k, omega / k / 2 * (1 + 2 * k * h / np.sinh(2 * k * h))

    (phase, group), (local_phase, local_group) = speeds(10), speeds(depth)
    angle = np.radians(degrees)
    return np.sqrt(group / local_group * np.cos(angle) / np.cos(np.arcsin(np.sin(angle) * local_phase / phase)))


@pytest.mark.parametrize("wall", [WALL, {"repeat": 10}])
def test_a_wave_that_is_safe_offshore_breaks_before_the_wall(site, wall):
    waves = {"periods": [10], "directions": [180, 220], "amplitude": 1.1}
    case = site("slope", wall, [{"y": 0}], waves=waves)
    with pytest.warns(bem.ValidityWarning, match=r"waves break .* m high in 3 m of water.* chamber 'a'"):
        response = bem.respond(bem.solve(case), case)
    heights = [[2.2 * shoaled(period, 3, angle) for angle in (0, 40)] for period in response["period"].values]
    # The slope reflects a little, which the laws leave out.
    np.testing.assert_allclose(response["chamber_breaking_height"].squeeze("chamber"), heights, rtol=0.05)
    assert response["breaking_ratio"].max() > 1


def test_a_bar_breaks_the_seas_on_their_way_to_deep_water(site):
    case = site("bar", WALL, [{"y": 0, "lip_draft": 5}], sea=SEA, site=SITE)
    with pytest.warns(bem.ValidityWarning, match=r"at the site .* break \(30% of the time.* in 2.5\d? m of water"):
        response = bem.respond(bem.solve(case), case)
    assert 2 * shoaled(12, 2.5) < response["sea_chamber_breaking_height"] < 2 * shoaled(16, 2.5)
    share = response["site_invalid_power"].sel(limit="breaking") / response["site_power"]
    assert share == pytest.approx(0.3 * 2**2 / (0.3 * 2**2 + 0.7 * 0.5**2))


def test_a_shoal_counts_only_for_the_waves_that_cross_it(site):
    case = site("shoal", WALL, [{"y": 0}], directions=[180, 135])
    depths = breakwater_model(case).statics()["shoal_depth"]
    assert depths[0, 0] == pytest.approx(2.5, abs=0.1)
    assert depths[1, 0] > 8


def test_a_placement_breaks_in_the_shallows_but_not_by_the_beach_or_in_shelter(site):
    chambers = [{"y": 120, "loss_coefficient": 1.5}, {"name": "lee", "at": [-20, 40]}]
    placement = {"chambers": ["a"], "y": [40, 120]}
    case = site("beach", MOLE, chambers, directions=[225], sea=SEA | {"height": 2.5}, placement=placement)
    placed = bem.place(case)
    assert (placed["sea_chamber_breaking_ratio"] > 1).values.tolist() == [[True, False], [False, False]]
    assert (placed["sea_breaking_ratio"] > 1).values.tolist() == [True, False]
    (table,) = (each for each in placement_summary(placed).tables if each.title == "Where the waves break")
    assert [row[:2] for row in table.rows] == [["40", "break: NOT VALID"], ["120", "do not break"]]
    np.testing.assert_allclose(placed["opening_area"].sel(chamber="a"), 6 * (np.array([40, 120]) / 15 - 2), rtol=0.01)
    alone = bem.respond(bem.solve(case), case)
    for name in ("sea_power", "sea_lip_ratio", "sea_chamber_breaking_ratio"):
        np.testing.assert_allclose(placed[name].isel(position=1), alone[name], rtol=5e-3)


def test_a_design_keeps_out_of_the_surf_though_the_power_is_greater_there(site):
    def designed(valid):
        tables = {"placement": {"chambers": ["a"], "y": [0, 160]}, "sea": SEA | {"height": 1.6}}
        table = {"length": [7, 8], "optimise": False, "valid": valid}
        return bem.design(site("shoal", WALL, [{"y": 0, "lip_draft": 6}], design=table, **tables))

    assert designed(False)["sea_breaking_ratio"] > 1
    assert designed(True)["sea_breaking_ratio"] < 1


def test_a_wave_along_the_wall_is_not_halved(site):
    database = bem.solve(site("beach", MOLE, [{"y": 45}], periods=[16], directions=[270, 285]))
    along, in_lee = database["arriving_amplitude"].values.ravel()
    assert along == pytest.approx(shoaled(16, 3), rel=0.1)
    assert 0.6 * along < in_lee < along


def test_panels_are_counted_against_the_wave_where_the_chamber_stands(site):
    def count(case):
        statics = with_frequencies(breakwater_model(case).statics(), case.waves.frequencies)
        return 1 / float(statics["panel_size"] * statics["wavenumber"].max())

    case = site("slope", WALL, [{"y": 0}])
    flat = bem.Case(water={"depth": 3}, waves=case.waves, mesh=case.mesh, breakwater=case.breakwater)
    assert count(case) == pytest.approx(count(flat), rel=0.01)


def test_a_level_is_the_case_redrawn(site):
    row = {"at": [-20, 80], "count": 2, "pitch": 12}
    tidal = site("beach", MOLE, [row], periods=[16], directions=[300], tide={"levels": [-1, 1.5]})
    response = bem.respond(bem.solve(tidal), tidal)
    redrawn = row | {"lip_draft": 2 + 1.5, "air_height": 9 - 1.5}
    case = site("beach", MOLE, [redrawn], periods=[16], directions=[300], level=1.5)
    by_hand = bem.respond(bem.solve(case), case)
    for name in ("pto_power", "chamber_breaking_ratio"):
        np.testing.assert_allclose(response[name].sel(tide=1.5), by_hand[name], rtol=1e-3)
    worst = over_tide(response)["chamber_breaking_depth"].squeeze()
    np.testing.assert_allclose(worst, np.array([80, 68]) / 15 - 1, rtol=1e-3)


def test_a_chamber_on_a_bed_that_dries_is_dry(site):
    chambers = [{"y": 25, "lip_draft": 1}, {"name": "b", "y": 90, "lip_draft": 3}]
    case = site("beach", MOLE, chambers, periods=[16], directions=[240], tide={"levels": [-2]}, mesh=ESTIMATED)
    database = bem.solve(case).sel(tide=-2)
    assert database["chamber_dry"].values.tolist() == [True, False]
    np.testing.assert_allclose(database["chamber_depth"], [0, 4], atol=1e-3)
    assert bem.respond(database, case)["chamber_breaking_ratio"].sel(chamber="a") == 0


def test_a_placement_whose_only_chamber_dries(site):
    tables = {"tide": {"levels": [-1.5]}, "placement": {"chambers": ["a"], "y": [45, 60]}, "mesh": ESTIMATED}
    case = site("beach", MOLE, [{"y": 60, "lip_draft": 1}], periods=[16], directions=[240], **tables)
    assert not bem.place(case)["power"].any()


def test_a_survey_is_doubted_once_over_a_tide(site, monkeypatch):
    monkeypatch.setitem(BEDS, "steep", lambda x, y: np.clip(4 + x / 6, 4, 10))
    with warnings.catch_warnings(record=True, action="always") as caught:
        bem.solve(site("steep", {"repeat": 10}, [{"y": 0}], periods=[16], tide={"levels": [-1, 0, 1]}, mesh=ESTIMATED))
    assert sum("slope passes" in str(each.message) for each in caught) == 1


@pytest.mark.filterwarnings("ignore:.*held back")
@pytest.mark.parametrize("count", [3, 5])
def test_a_joint_match_on_elements_is_that_of_the_flat_solver(count):
    def power(method):
        row = BOX | {"y": 0, "count": count, "pitch": 7, "pto": {"kind": "optimal"}}
        wall = WALL | {"method": method, "chamber": [row]}
        case = bem.Case(water={"depth": 10}, waves={"periods": [18], "directions": [180, 235]}, breakwater=wall)
        return bem.respond(bem.solve(case), case)["power"]

    np.testing.assert_allclose(power("elements"), power("auto"), rtol=3e-3)


@pytest.mark.filterwarnings("ignore:.*held back")
def test_chambers_in_unequal_depths_capture_no_more_than_a_crest_of_1_over_k_each(site, monkeypatch):
    monkeypatch.setitem(BEDS, "mound", lambda x, y: 10 - 3 * np.exp(-((x - 60) ** 2 + (y - 30) ** 2) / 50**2))
    row = {"at": [60, 0], "count": 4, "pitch": 7, "pto": {"kind": "optimal"}}
    wall = {"piece": [{"outline": [[60, -20], [60, 50], [48, 50], [48, -20]]}]}
    case = site("mound", wall, [row], periods=[14], directions=np.arange(0, 360, 10))
    response = bem.respond(bem.solve(case), case)
    # Haskind's relation, over all directions, gives each combination that is used in full 1/k.
    used = response["capture_width"].mean("wave_direction") * response["wavenumber"]
    assert 2.99 < used.item() < 4.01


def test_extrapolated_elements_are_within_their_error():
    def solved(method):
        wall = WALL | {"method": method, "chamber": [BOX | {"y": 0}]}
        waves = {"periods": [8], "directions": [200]}
        return bem.solve(bem.Case(water={"depth": 10}, waves=waves, breakwater=wall, mesh={"extrapolate": True}))

    elements = solved("elements")
    exact = solved("auto")
    for name in ("excitation_flux", "radiation_admittance"):
        assert (abs(elements[name] - exact[name]) < elements[f"{name}_error"]).all()


def test_a_model_basin_scales_to_the_site(site, tmp_path):
    small = {key: BOX[key] / 25 for key in ("width", "length", "wall_thickness", "lip_draft")}
    wall = WALL | {"loads": True}
    full = bem.solve(site("bar", wall, [{"y": 0}], periods=[16], mesh=ESTIMATED))
    basin = bem.solve(site("bar", wall, [small | {"y": 0}], periods=[16], scale=1 / 25, mesh=ESTIMATED))
    save_database(basin, tmp_path / "basin.nc")
    scaled = froude_scale(open_database(tmp_path / "basin.nc"), 25)
    for name in ("excitation_flux", "chamber_depth", "caisson_foot", "shoal_depth", "arriving_amplitude"):
        np.testing.assert_allclose(scaled[name], full[name], rtol=1e-3)
    assert compare(full, scaled)


def test_a_simulation_agrees_with_the_response_and_an_export_names_its_depth(site, tmp_path):
    periods = 2 * np.pi / np.linspace(0.25, 1.5, 26)
    case = site(
        "slope", {"repeat": 10}, [{"y": 0}], periods=periods, sea=SEA | {"height": 1.7}, simulation={"duration": 300}
    )
    database = bem.solve(case)
    response = bem.respond(database, case)
    with pytest.warns(bem.ValidityWarning, match="waves break .* in 3 m of water"):
        series = bem.simulate(database, case)
    assert series["breaking_ratio"] == pytest.approx(response["sea_breaking_ratio"].item())
    settled = series["power"].sel(time=slice(series.attrs["settled_from"], None))
    assert settled.mean() == pytest.approx(response["sea_power"].item(), rel=0.02)
    with warnings.catch_warnings(record=True, action="always") as caught:
        export(database.isel(omega=slice(None, None, 2)), "wamit", tmp_path / "files")
    said = " ".join(str(each.message) for each in caught)
    assert "one depth, so it is given that offshore, 10 m" in said
    assert "phase turns fast" in said


def test_adaptive_frequencies_are_the_same_wherever_the_origin_is(site):
    def chosen(y):
        waves = {"periods": [9, 20], "directions": [220], "adaptive": True, "tolerance": 0.03}
        return bem.solve(site("slope", {"repeat": 10}, [{"y": y}], waves=waves))["omega"]

    np.testing.assert_allclose(chosen(0), chosen(120), rtol=1e-3)


def test_a_checkpoint_is_reused_only_for_the_same_survey(site, tmp_path, monkeypatch, capsys):
    def solved():
        return bem.solve(site("slope", WALL, [{"y": 0}], periods=[16], mesh=ESTIMATED), checkpoint=tmp_path / "kept")

    first = solved()
    assert solved().identical(first)
    assert "Solved now: 0" in "".join(capsys.readouterr())
    monkeypatch.setitem(BEDS, "slope", lambda x, y: np.clip(3 + x / 30, 3, 10))
    assert not np.allclose(solved()["excitation_flux"], first["excitation_flux"], rtol=0.01)
