"""Errors that are carried from a few frequencies to the rest, on exact tables with a known fault put into them."""

import numpy as np
import pytest

from bem.solver.run.damped_chambers import damped
from bem.solver.run.spot_checks import _carried, _chosen
from validation import databases


def carried(ours, truth):
    """The frequencies that are checked, and the sizes of the errors that they give."""
    spots = np.unique(_chosen(ours, np.empty(0), 0.0))
    return spots, _carried(ours, truth.sel(omega=spots))


def with_values(database, **values):
    return database.assign({name: database[name].copy(data=each) for name, each in values.items()})


@pytest.mark.parametrize("count", [9, 14, 40])
def test_a_chambers_resonance_magnifies_its_error_there_and_nowhere_else(count):
    truth = databases.tube(np.linspace(0.5, 2.0, count))
    admittance = truth["radiation_admittance"].values
    # The water's column has 1 Pa s²/m³ too much inertia.
    change = 1 / (1 - 1j * truth["omega"].values[:, None, None] * admittance)
    ours = with_values(
        truth, radiation_admittance=change * admittance, excitation_flux=change * truth["excitation_flux"].values
    )
    spots, sizes = carried(ours, truth)
    errors = abs(ours["radiation_admittance"] - truth["radiation_admittance"]).values
    ratios = sizes["radiation_admittance"] / errors
    assert len(spots) <= 3
    assert errors.max() > 300 * errors.min()
    assert ratios.min() > 2 / 3
    assert np.median(ratios) < 3


def test_the_damper_is_that_of_still_water():
    tube = databases.tube()
    still = 1025 * 9.81 / (tube["omega"] * tube["chamber_area"].item())
    impedance = 1 / damped(tube)["radiation_admittance"]
    np.testing.assert_allclose(impedance, 1 / tube["radiation_admittance"] + still)


def test_the_error_of_damping_fades_in_long_waves():
    truth = databases.cylinder()
    damping = truth["radiation_damping"].values
    sizes = carried(with_values(truth, radiation_damping=1.01 * damping), truth)[1]["radiation_damping"]
    assert damping[0, 0, 0] < 0.05 * damping[:, 0, 0].max()
    assert sizes[0, 0, 0] == pytest.approx(0.01 * damping[0, 0, 0], rel=0.05)


def test_a_frequency_that_alone_breaks_haskinds_relation_is_checked():
    database = databases.cylinder()
    force = database["excitation_force"]
    omega = database["omega"].values[3]
    assert omega not in _chosen(database.assign(haskind_force=1.002 * force), np.empty(0), 0.0)
    broken = force * (1.002 + 0.02 * (database["omega"] == omega))
    assert omega in _chosen(database.assign(haskind_force=broken), np.empty(0), 0.0)


def test_a_spike_is_checked_and_its_error_is_not_taken_for_the_others():
    smooth = databases.cylinder()
    mass = smooth["added_mass"].values
    row = np.arange(len(mass))[:, None, None] == len(mass) // 2
    truth = with_values(smooth, added_mass=mass * (1 + 2 * row))
    spots, sizes = carried(with_values(smooth, added_mass=mass * (1.01 + 3 * row)), truth)
    assert smooth["omega"].values[row.ravel()] in spots
    shares = sizes["added_mass"][:, 1, 1] / mass[:, 1, 1]
    assert shares[row.ravel()] == pytest.approx(1.01)
    # Shorter waves have their 1 % of the spike's height.
    assert shares[~row.ravel()].max() < 0.01 * 4
