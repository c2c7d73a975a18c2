"""The exports' own check, against models that are built from the written files by brute force."""

import re
import warnings

import h5py
import numpy as np
import pytest
from scipy.integrate import quad

import bem
from bem import AccuracyWarning
from bem.database import export, froude_scale, move_rotation_center, piston_modes
from bem.database.schema import empty_database, with_frequencies, with_variables
from bem.database.time_domain.wave_band import wave_band
from bem.errors import RepairWarning
from bem.waves.water import Water
from validation.convolution_models import hydrodyn, read_nemoh, wec_sim

MODELS = {"wamit": hydrodyn, "bemio": wec_sim, "nemoh": read_nemoh}
LIMIT = 2e5
BROAD = (1e5, 1.3, 0.45)
"""A resonance, as the added mass that it gives at rest, its frequency and its damping ratio."""


def band(top, step, lowest=None):
    return np.arange(lowest or step, top + step / 2, step)


def exact(omega, *resonances):
    """A heaving body whose radiation is a sum of damped oscillators, so that it is causal and A(∞) is known."""
    mass = LIMIT + sum(m * w0**2 / (w0**2 - omega**2 - 2j * ratio * w0 * omega) for m, w0, ratio in resonances)
    at_rest = LIMIT + sum(m for m, _, _ in resonances)
    empty = empty_database(Water(np.inf, 1025.0, 9.81), [0.0], bodies=["hull"], dofs=["Heave"])
    values = {
        "added_mass": np.r_[at_rest, mass.real, LIMIT].reshape(-1, 1, 1),
        "radiation_damping": np.r_[0, omega * mass.imag, 0].reshape(-1, 1, 1),
        "excitation_force": np.zeros((len(omega) + 2, 1, 1), dtype=complex),
        "hydrostatic_stiffness": [[8e5]],
        "inertia_matrix": [[2e5]],
        "disp_mass": [2e5],
    }
    values |= dict.fromkeys(("rotation_center", "center_of_mass", "center_of_buoyancy"), np.zeros((1, 3)))
    return with_variables(with_frequencies(empty, np.r_[0, omega, np.inf]), values)


def exported(database, format, folder, **options):
    """What the export says of the time domain: its doubts, and then its repairs."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        export(database, format, folder, **options)
    kept = [each for each in caught if not re.search("was not solved in|Moments on", str(each.message))]
    kinds = (AccuracyWarning, RepairWarning)
    return [" ".join(str(each.message) for each in kept if each.category is kind) for kind in kinds]


def error(model, mode=2):
    """The larger error of a mode's added mass and damping from 0.3 to 2 rad/s, as a share of the peak there."""
    waves = (model.omega > 0.299) & (model.omega < 2.001)
    pairs = zip(model.rebuilt(model.omega[waves]), (model.added_mass[waves], model.damping[waves]), strict=True)
    return max(abs(ours - true)[:, mode, mode].max() / abs(true[:, mode, mode]).max() for ours, true in pairs)


def number(pattern, text):
    return float(re.search(pattern, text)[1])


@pytest.mark.parametrize("format", MODELS)
def test_a_sound_database_is_written_as_it_is_and_in_silence(format, tmp_path):
    database = exact(band(8, 0.05), BROAD)
    assert exported(database, format, tmp_path, estimate_limits=True) == ["", ""]
    model = MODELS[format](tmp_path)
    assert error(model) < 0.01
    np.testing.assert_allclose(model.damping[:, 2, 2], database["radiation_damping"][1:-1, 0, 0], rtol=1e-5)
    assert model.limit[2, 2] == pytest.approx(LIMIT, rel=0.01 if format == "nemoh" else 1e-6)


@pytest.mark.parametrize("format", MODELS)
@pytest.mark.parametrize("seed", range(5))
def test_the_check_finds_what_the_program_will(format, seed, tmp_path):
    random = np.random.default_rng(seed)
    resonance = (random.uniform(2e4, 2e5), random.uniform(0.8, 2), random.uniform(0.15, 0.5))
    database = exact(band(random.uniform(2.2, 6), random.choice([0.05, 0.1, 0.2])), resonance)
    doubts, _ = exported(database, format, tmp_path)
    found = error(MODELS[format](tmp_path))
    if doubts:
        assert number(r"peak: ([\d.]+)%", doubts) == pytest.approx(100 * found, abs=0.06, rel=0.02)
    assert bool(doubts) == (found > 0.01)


@pytest.mark.parametrize("format", ["wamit", "bemio"])
def test_a_short_band_is_told_how_high_to_go(format, tmp_path):
    doubts, _ = exported(exact(band(2.4, 0.05), BROAD), format, tmp_path)
    assert error(MODELS[format](tmp_path)) > 0.02
    database = exact(band(number(r"higher frequencies to `omegas`, up to ([\d.]+)", doubts), 0.05), BROAD)
    assert exported(database, format, tmp_path, estimate_limits="--estimate-limits" in doubts)[0] == ""
    assert error(MODELS[format](tmp_path)) < 0.01


@pytest.mark.parametrize("start", [0.9, 1.4])
def test_a_band_that_starts_high_is_told_how_low_to_go(start, tmp_path):
    doubts, _ = exported(exact(band(8, 0.05, start), BROAD), "bemio", tmp_path)
    assert "refinement" not in doubts
    lowest = number(r"lower frequencies to `omegas`, down to ([\d.]+)", doubts)
    assert exported(exact(band(8, 0.05, lowest), BROAD), "bemio", tmp_path) == ["", ""]


@pytest.mark.parametrize("step", [0.125, 0.25, 0.5])
def test_a_coarse_step_is_told_how_fine_to_be_in_two_rounds_at_most(step, tmp_path):
    resonance = (5e4, 1.2, 0.25)
    for _ in range(2):
        if doubts := exported(exact(band(8, step), resonance), "wamit", tmp_path)[0]:
            assert not re.search("higher|refinement", doubts)
            step = number(r"finer step in `omegas`, of ([\d.]+)", doubts)
    assert exported(exact(band(8, step), resonance), "wamit", tmp_path) == ["", ""]
    assert error(hydrodyn(tmp_path)) < 0.01


@pytest.mark.parametrize("format", ["wamit", "bemio"])
def test_long_ringing_is_told_the_memory_that_it_needs(format, tmp_path):
    omega = np.union1d(band(4, 0.05).round(6), band(1.5, 0.004, lowest=0.5).round(6))
    doubts, _ = exported(exact(omega, (1e4, 1.0, 0.035)), format, tmp_path)
    memory = number(r"(?:RdtnTMax|cicEndTime) = (\d+)", doubts)
    assert error(MODELS[format](tmp_path)) > 0.05
    assert error(MODELS[format](tmp_path, memory)) < 0.01


def test_coefficients_that_disagree_are_blamed_on_the_mesh(tmp_path):
    database = exact(band(8, 0.05), BROAD)
    database["radiation_damping"] *= 1.1
    doubts, _ = exported(database, "wamit", tmp_path)
    assert "Raise `refinement`" in doubts
    assert "higher frequencies" not in doubts


def test_a_solved_limit_gives_way_only_when_asked_and_says_so(tmp_path):
    database = exact(band(8, 0.05), BROAD)
    database["added_mass"][-1] *= 0.95
    doubts, repairs = exported(database, "wamit", tmp_path)
    assert ("use --estimate-limits" in doubts, repairs) == (True, "")
    assert hydrodyn(tmp_path).limit[2, 2] == pytest.approx(0.95 * LIMIT)
    doubts, repairs = exported(database, "wamit", tmp_path, estimate_limits=True)
    assert (doubts, "not the database's" in repairs) == ("", True)
    assert "not the database's" in (tmp_path / "wamit.toml").read_text(encoding="utf-8")
    assert hydrodyn(tmp_path).limit[2, 2] == pytest.approx(LIMIT, rel=0.005)


@pytest.mark.parametrize("format", ["wamit", "bemio"])
@pytest.mark.parametrize(("top", "is_short"), [(1.6, True), (8, False)])
def test_an_estimate_from_a_short_band_is_warned_of(format, top, is_short, tmp_path):
    database = exact(band(top, 0.05), BROAD).isel(omega=np.s_[1:-1])
    doubts, _ = exported(database, format, tmp_path, estimate_limits=True)
    assert ("estimated from a short band" in doubts) == is_short
    assert (MODELS[format](tmp_path).limit[2, 2] > 1.03 * LIMIT) == is_short


def test_a_model_is_checked_over_its_own_waves(tmp_path):
    doubts, _ = exported(froude_scale(exact(band(2.4, 0.05), BROAD), 1 / 25), "bemio", tmp_path)
    assert 7 < number(r"to ([\d.]+) rad/s", doubts) <= 10


@pytest.mark.parametrize("center", [2.75, 3.0004, 3.33])
def test_sloshing_above_the_waves_keeps_its_area_whether_it_is_hit_or_missed(center, tmp_path):
    sloshing = (2e4, center, 2e-4)
    database = exact(band(8, 0.1), BROAD, sloshing)
    doubts, repairs = exported(database, "bemio", tmp_path)
    assert (doubts, "broad peak" in repairs) == ("", True)
    model = wec_sim(tmp_path)
    assert error(model) < 0.01
    added = model.damping[:, 2, 2] - exact(model.omega, BROAD)["radiation_damping"].values[1:-1, 0, 0]
    assert 0.1 * added.sum() == pytest.approx(np.pi / 2 * sloshing[0] * center**2, rel=0.03)


def test_sloshing_among_the_waves_is_named_and_left_alone(tmp_path):
    doubts, repairs = exported(exact(band(8, 0.1), BROAD, (2e4, 1.54, 2e-4)), "wamit", tmp_path)
    assert ("resonance between 1.5 and 1.6 rad/s" in doubts, repairs) == (True, "")
    assert "more frequencies will not help" in doubts


def test_a_resonance_that_frequencies_can_resolve_is_given_them(tmp_path):
    resonances = (BROAD, (4e3, 1.54, 0.025))
    doubts, _ = exported(exact(band(8, 0.1), *resonances), "bemio", tmp_path)
    assert re.search("finer step|count = 51", doubts)
    assert "will not help" not in doubts
    doubts, _ = exported(exact(band(8, 0.01), *resonances), "bemio", tmp_path)
    assert error(wec_sim(tmp_path, number(r"cicEndTime = (\d+)", doubts))) < 0.01


def test_the_impulse_response_takes_in_the_damping_below_the_lowest_frequency(tmp_path):
    database = exact(band(8, 0.05, lowest=0.5), BROAD)
    exported(database, "bemio", tmp_path)
    omega = database["omega"].values[:-1]
    area = quad(np.interp, 0, 8, (omega, database["radiation_damping"].values[:-1, 0, 0]), points=omega, limit=200)[0]
    assert wec_sim(tmp_path).impulse_response[0, 2, 2] == pytest.approx(2 / np.pi * area)


def spar(step=0.02):
    """A body that makes few waves, and resonates sharply at 0.7 rad/s."""
    database = exact(band(8, step), (3e3, 1.3, 0.45))
    database["hydrostatic_stiffness"][:] = 2e5
    database["excitation_force"][1:-1] = 1e4
    return database


def power_error(model):
    """With 2 % of critical damping, as a share of the peak power."""
    damper = 0.04 * 0.7 * 4e5 - np.interp(0.7, model.omega, model.damping[:, 2, 2])
    mass = 2e5 + model.added_mass[:, 2, 2]
    impedance = damper + model.damping[:, 2, 2] - 1j * model.omega * mass + 2e5j / model.omega
    true = damper / 2 * abs(1e4 / impedance) ** 2
    return abs(model.power([2], np.array([[2e5]]), np.array([[damper]])) - true).max() / true.max()


@pytest.mark.parametrize("format", ["wamit", "bemio"])
def test_a_small_error_in_mass_that_detunes_a_sharp_resonance_is_told(format, tmp_path):
    database = spar(0.005)
    database["added_mass"][-1] *= 1.008
    doubts, _ = exported(database, format, tmp_path)
    model = MODELS[format](tmp_path)
    assert error(model) < 0.01
    assert number(r"detune .* out by (\d+)%", doubts) == pytest.approx(100 * power_error(model), abs=1)
    assert "To mend that, use --estimate-limits" in doubts
    assert exported(database, format, tmp_path, estimate_limits=True)[0] == ""
    assert power_error(MODELS[format](tmp_path)) < 0.01


def test_a_fit_does_not_give_up_a_resonance_to_pass_in_silence(tmp_path):
    database = spar().isel(omega=np.s_[:-1])
    # A mesh's error in a piston's added mass grows like this. The mid-range would keep it within 1 %.
    database["added_mass"] -= 0.018 * LIMIT * (database["omega"] / 2) ** 2
    doubts, _ = exported(database, "bemio", tmp_path, estimate_limits=True)
    assert power_error(wec_sim(tmp_path)) < 0.01
    assert "Raise `refinement`" in doubts


@pytest.mark.parametrize(("step", "is_coarse"), [(0.05, False), (0.4, True)])
def test_slight_damping_is_measured_against_its_own_peak(step, is_coarse, tmp_path):
    doubts, _ = exported(exact(band(8, step), (100, 1.3, 0.2)), "wamit", tmp_path)
    assert (error(hydrodyn(tmp_path)) > 0.01) == is_coarse
    assert ("finer step" in doubts) == is_coarse


def test_a_small_buoy_is_checked_in_swell_too(tmp_path):
    doubts, _ = exported(froude_scale(exact(band(2.4, 0.05), BROAD), 1 / 4), "bemio", tmp_path)
    assert "band, 0.3 to 3." in doubts


def test_pitch_resonates_where_it_does_whatever_the_centre_of_rotation():
    shape = {"kind": "cylinder", "radius": 5, "draft": 6}
    buoy = {"name": "buoy", "shape": shape, "center_of_mass": [0, 0, -4], "dofs": ["Surge", "Heave", "Pitch"]}
    with warnings.catch_warnings(action="ignore"):
        database = bem.solve(bem.Case(waves={"omegas": [*band(1.6, 0.1, 0.6)]}, mesh={"refinement": 0.3}, body=[buoy]))
    found = [wave_band(move_rotation_center(database, [0, 0, z])).natural_frequencies[2] for z in (0, -4)]
    there = database.interp(omega=found[0])
    mass = there["added_mass"].values + there["inertia_matrix"].values
    squares = np.linalg.eigvals(np.linalg.solve(mass, there["hydrostatic_stiffness"].values))
    assert abs(np.sqrt(abs(squares)) - found[0]).min() < 0.01
    assert found[1] == pytest.approx(found[0], rel=1e-3)


CONDUCTANCE = 0.02


@pytest.fixture(scope="module")
def floating_owc():
    """Its mesh is too coarse for the top of the band, where the piston's damping is six times its physical peak."""
    chamber = {"name": "well", "at": [0, 0], "pto": {"kind": "linear", "conductance": CONDUCTANCE}}
    shape = {"kind": "tube", "inner_radius": 2, "outer_radius": 5, "draft": 6}
    buoy = {"name": "buoy", "shape": shape, "dofs": ["Heave"], "chamber": [chamber]}
    omegas = [0, *band(5, 0.1), np.inf]
    case = bem.Case(water={"depth": 30}, waves={"omegas": omegas}, mesh={"refinement": 0.7, "order": 1}, body=[buoy])
    with warnings.catch_warnings(action="ignore"):
        database = bem.solve(case)
        return database, bem.respond(database, case)["power"].values.ravel()


@pytest.mark.parametrize("format", ["wamit", "bemio"])
def test_a_floating_owc_gives_the_same_power_in_the_other_program(floating_owc, format, tmp_path):
    database, power = floating_owc
    doubts, repairs = exported(database, format, tmp_path)
    assert doubts == ""
    assert "From 2.1 rad/s up, the damping written for buoy__Heave and well_piston__Heave" in repairs
    model = MODELS[format](tmp_path)
    damper = database["chamber_area"].item() ** 2 / CONDUCTANCE * np.array([[1, -1], [-1, 1]])
    theirs = model.power([2, 8], np.diag([database["mass"].item(), 0]), damper)
    assert abs(theirs - power).max() < 0.02 * power.max()

    solved = piston_modes(database)["radiation_damping"].values[1:-1, 1, 1]
    np.testing.assert_allclose(model.damping[:20, 8, 8], solved[:20], rtol=1e-5)
    # In deep water a round body's damping in heave follows from its exciting force, by Haskind's relation.
    haskind = model.omega**3 * abs(model.force[:, 8]) ** 2 / (2 * 1025 * 9.81**3)
    assert abs(model.damping[20:, 8, 8] - haskind[20:]).max() < 0.01 * solved.max()


def test_the_file_keeps_what_was_changed_and_found(floating_owc, tmp_path):
    exported(floating_owc[0], "bemio", tmp_path)
    with h5py.File(tmp_path / "bemio.h5") as file:
        assert re.search("that they radiate.*\n.*waves' band, 0.3 to 2 rad/s", file["bem_data/notes"][()].decode())


def test_a_piston_is_sent_from_nemoh_to_bemio_and_not_to_higher_frequencies(floating_owc, tmp_path):
    doubts, _ = exported(floating_owc[0], "nemoh", tmp_path)
    assert error(read_nemoh(tmp_path), mode=8) > 0.03
    assert "To mend that, export to bemio" in doubts


def test_with_no_far_field_the_fit_still_keeps_the_error_from_the_power(floating_owc, tmp_path):
    database, power = floating_owc
    doubts, repairs = exported(database.drop_dims("theta"), "bemio", tmp_path)
    assert (doubts, repairs) == ("", "")
    damper = database["chamber_area"].item() ** 2 / CONDUCTANCE * np.array([[1, -1], [-1, 1]])
    theirs = wec_sim(tmp_path).power([2, 8], np.diag([database["mass"].item(), 0]), damper)
    assert abs(theirs - power).max() < 0.03 * power.max()


def test_a_repeated_frequency_counts_once(floating_owc, tmp_path):
    database, _ = floating_owc
    exported(database, "wamit", tmp_path / "plain")
    repeated = database.isel(omega=[*range(52), 10, 12])
    omega = np.append(repeated["omega"].values[:-1], np.nextafter(repeated["omega"].values[-1], 2))
    exported(repeated.assign_coords(omega=omega), "wamit", tmp_path / "repeated")
    assert (tmp_path / "repeated" / "wamit.1").read_text() == (tmp_path / "plain" / "wamit.1").read_text()
