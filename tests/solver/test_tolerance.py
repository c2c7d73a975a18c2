"""The tolerance is reached, the estimate covers the error, and errors fall at their proper rates."""

from dataclasses import replace

import numpy as np
import pytest

import bem
from bem.case.to_panel_model import panel_model
from validation.exact import maccamy_fuchs
from validation.hulls import columns, cylinder, cylinder_columns, estimates, solved, table_errors, tube, tube_columns

OMEGAS = [0.7, 1.3, 1.9]
FLOAT = cylinder(4, 3, dofs=["Surge", "Heave"])
DEPTH = 9.0


@pytest.fixture(scope="module")
def exact():
    return cylinder_columns(4, 3, DEPTH, OMEGAS, size=8)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 2e-4])
def test_a_cylinder_reaches_the_tolerance_within_its_estimate(tolerance, exact):
    database = solved(DEPTH, OMEGAS, body=[FLOAT], mesh={"tolerance": tolerance})
    error = table_errors(columns(database), exact).max() / 100
    assert error <= database.estimated_error <= tolerance
    ours = columns(database)
    errors = columns(estimates(database))
    covered = [abs(ours[name] - exact[name]) <= errors[name] for name in exact]
    assert np.mean(covered) >= 0.9


@pytest.fixture(scope="module")
def chamber():
    """Its true error across its resonance, and its estimate, as shares of the peak."""
    omegas = [1.2, 1.5, 1.8]
    database = solved(DEPTH, omegas, body=[tube(2, 2.6, 3)], mesh={"tolerance": 1e-3})
    error = table_errors(columns(database), tube_columns(2, 2.6, 3, DEPTH, omegas)).max() / 100
    return error, database.estimated_error


def test_a_chamber_reaches_the_tolerance(chamber):
    assert max(chamber) <= 1e-3


def test_a_chambers_estimate_covers_its_error(chamber):
    error, estimate = chamber
    assert error <= estimate


def test_with_an_edge_the_error_falls_faster_than_the_fourth_power_of_the_order(exact):
    orders = [2, 3, 4, 5]
    databases = (solved(DEPTH, OMEGAS, body=[FLOAT], mesh={"order": order}) for order in orders)
    errors = [table_errors(columns(each), exact).max() for each in databases]
    assert (np.diff(errors) < 0).all()
    assert np.polyfit(np.log(orders), np.log(errors), 1)[0] < -4


def test_on_a_smooth_body_the_error_falls_exponentially():
    # The patches are sized for a far longer wave. Otherwise order 3 would be at the limit of single precision.
    pile = cylinder(4, DEPTH, dofs=["Surge"])
    model = panel_model(bem.Case(water={"depth": DEPTH}, waves={"omegas": [0.5]}, body=[pile], mesh={"lid": False}))
    forces = np.array([replace(model, order=order).solve(2.5)["excitation_force"].item() for order in range(2, 6)])
    errors = abs(forces - maccamy_fuchs.surge_force(4, DEPTH, 2.5))
    assert (errors[1:] < errors[:-1] / 8).all()


def test_at_order_1_the_error_falls_as_the_square_of_the_panels_size(exact):
    refinements = [0.75, 1.5, 3.0]
    databases = (solved(DEPTH, OMEGAS, body=[FLOAT], mesh={"order": 1, "refinement": each}) for each in refinements)
    errors = [table_errors(columns(each), exact).max() for each in databases]
    assert np.polyfit(np.log(refinements), np.log(errors), 1)[0] == pytest.approx(-2, abs=0.4)
