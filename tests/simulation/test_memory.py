import re
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bem import InputError
from bem.case.tables.environment import Waves
from bem.simulation.radiation.hydrodynamics import MissingFrequencies, from_database
from bem.simulation.radiation.state_space import fit_memory
from bem.simulation.seaway import Seaway
from bem.waves import jonswap
from validation import databases

OMEGA = np.linspace(0.3, 2.5, 30)


def resonators(seed, omega):
    """A passive W of one dof and one chamber, with an added mass at infinite frequency."""
    random, s = np.random.default_rng(seed), -1j * omega[:, None, None]
    result = s * np.diag([2.0, 0.0]) + s / (s + 1) * s / (s + 1) * np.array([[0, 0.05], [-0.05, 0]])
    for natural in random.uniform(0.6, 2.0, 2):
        result = result + s / (s * s + random.uniform(0.2, 1) * s + natural**2) * np.diag(random.uniform(0.5, 2, 2))
    return result + 0.2 * s / (s + 1) * np.eye(2)


def least_damping(fit):
    values = fit.scaled(np.geomspace(1e-3, 1e3, 5000))
    return np.linalg.eigvalsh(values + values.conj().mT).min() / 2


@settings(max_examples=3)
@given(st.integers(0, 1000))
def test_the_state_space_gives_the_impedance_between_the_samples(seed):
    memory, between = fit_memory(OMEGA, resonators(seed, OMEGA), np.ones(1)).memory(), np.array([0.41, 1.03, 2.2])
    for omega, exact in zip(between, resonators(seed, between), strict=True):
        s, dynamics = -1j * omega, memory.dynamics.toarray()
        states = np.linalg.solve(s * np.eye(len(dynamics)) - dynamics, memory.input.toarray())
        assert s * memory.inertia + memory.direct + memory.output @ states == pytest.approx(exact, abs=0.01)


def test_negative_damping_in_the_data_is_not_in_the_fit_but_is_in_its_error():
    impedance = resonators(0, OMEGA)[:, :1, :1] - 0.5
    assert impedance.real.min() < 0
    fit = fit_memory(OMEGA, impedance, np.ones(1))
    assert least_damping(fit) > -1e-5
    assert fit.error().max() > 0.05


def test_a_band_that_ends_at_a_resonance_of_four_chambers_fits_passively():
    wall = databases.wall(4).sel(omega=slice(0, 1.9))
    fit = fit_memory(wall["omega"].values, wall["radiation_admittance"].values, np.zeros(0))
    assert least_damping(fit) > -1e-5
    assert np.median(fit.error()) < 0.01


@pytest.mark.parametrize(
    ("omegas", "wave", "cause"),
    [([0.8], 0.8, "1 of the 10"), (np.linspace(0.7, 0.9, 12), 0.8, "too narrow"), (OMEGA[2:15], 2.0, "do not cover")],
)
def test_the_frequencies_that_a_refusal_names_are_enough(omegas, wave, cause):
    seaway = Seaway.regular(wave, 1.0)
    with pytest.raises(MissingFrequencies, match=cause) as refusal:
        from_database(databases.tube(np.array(omegas)), seaway, np.zeros(0))
    added = Waves(**tomllib.loads(re.search(r"omegas = \[.*\]", str(refusal.value))[0])).frequencies
    from_database(databases.tube(np.union1d(omegas, added[added < 2.4])), seaway, np.zeros(0))


def test_a_gap_over_the_resonance_is_refused():
    database = databases.tube(np.r_[np.linspace(0.45, 0.6, 6), np.linspace(2.0, 2.3, 6)])
    with pytest.raises(MissingFrequencies, match="too coarse") as refusal:
        from_database(database, Seaway.regular(1.2, 1.0), np.zeros(0))
    assert ((refusal.value.omegas > 0.6) & (refusal.value.omegas < 2.0)).any()


def test_a_direction_that_was_not_solved_is_named():
    with pytest.raises(InputError, match="toward 90°, only 0"):
        from_database(databases.cylinder(), Seaway.regular(1.0, 1.0, np.pi / 2), np.ones(2))


@given(st.integers(0, 2**32), st.floats(0, 5000))
def test_a_tabulated_sea_is_the_sum_of_its_waves(seed, time):
    seaway = Seaway.irregular(jonswap(2.0, 8.0).at, (0.2, 4.0), 400.0, seed)
    exact = (seaway.amplitudes * 1j * np.exp(-1j * seaway.omega * time)).sum().real
    assert seaway.signal(np.full((len(seaway.omega), 1), 1j))(time)[0] == pytest.approx(exact, abs=1e-5)
    assert 4 * seaway.amplitude / np.sqrt(2) == pytest.approx(2.0, rel=0.01)


def test_spreading_gives_each_direction_its_share():
    seaway = Seaway.irregular(jonswap(2.0, 8.0).at, (0.2, 4.0), 1600.0, 0).spread(
        np.arange(3.0), np.array([0.7, 0, 0.3])
    )
    assert np.bincount(seaway.directions.astype(int), seaway.shares) == pytest.approx([0.7, 0, 0.3], abs=0.01)
