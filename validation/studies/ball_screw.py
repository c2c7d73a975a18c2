"""The ball-screw converter of Mizutani et al.

The example `ball-screw` is the paper's 1 kW plant, with a pitch inertia of 1.42 × 10⁵ kg m² and a braking coefficient
of 0.2 N m s. It is run without its drag, with the paper's closed-form forces and with our database.
The closed forms' coefficients C₁
and C₂ are not printed, and were taken from the printed natural periods, so those periods check only the pitch and our
arithmetic. With our database the float is 2.17 m deep, which floats its mass, and not the paper's 1.93 m. The single
converter has both screws at the float's centre; in our database its cylinders then hang beside the float. The paper's
wave heights were a figure, so double and single are compared at table 2's 0.56 m, from 3 to 7 s. A figure counts as
reproduced if it is within 10 % of the paper's.
"""

from collections.abc import Iterator
from math import pi

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from scipy.optimize import brentq

import bem
from bem.case.tables.machinery import ClosedFormForces
from bem.case.to_machines import closed_forms
from bem.simulation import statistics
from bem.simulation.radiation.closed_form import closed_form_forces
from validation.findings import Finding, save_figure
from validation.machines import example, soundness

PERIODS = np.array([3.0, 3.5, 4.0, 4.5, 5.0, 6.0, 7.0])
BAND = np.linspace(0.5, 4.1, 37)
RPM = 30 / pi
NATURAL = {"fore__Heave": 3.0, "float__Heave": 5.0, "float__Pitch": 7.6}


def plant(closed_form: bool, single: bool = False, period: float = 3.75) -> bem.Case:
    tables = example("ball-screw")
    del tables["friction"]  # the paper has no drag
    tables["waves"] = {"omegas": BAND, "amplitude": 0.28}
    # The single converter's pitch is all but undamped: it would take hours to settle, and it drives nothing.
    tables["simulation"] |= {"period": period, "settling": 40 * period if single else None}
    if closed_form:
        tables["simulation"]["closed_form"] = {}
        for body, draft in zip(tables["body"], (5.8 / 3, 1.5, 1.5), strict=True):
            body["shape"]["draft"] = draft
    if single:
        for body, screw, y in zip(tables["body"][1:], tables["simulation"]["ball_screw"], (-4, 4), strict=True):
            body["position"], screw["at"] = [0, y, 0], [0, 0]
    return bem.Case(**tables)


def beside(what: str, value: float, printed: float, unit: str = "") -> Finding:
    verdict = "reproduced" if abs(value / printed - 1) <= 0.1 else "not reproduced"
    return Finding(what, float(value), unit, note=f"paper: {printed:g}; {verdict}")


def natural_periods(database: xr.Dataset) -> Iterator[Finding]:
    case = plant(True)
    added, _, stiffness, _ = closed_form_forces(closed_forms(case, ClosedFormForces()), case.water.build(), 1.0)
    for dof, printed in NATURAL.items():
        own, index = database.sel(influenced_dof=dof, radiating_dof=dof), list(database["radiating_dof"]).index(dof)
        mass = float(own["inertia_matrix"])
        period = 2 * pi * np.sqrt((mass + added[index, index]) / stiffness[index, index])
        yield beside(f"Closed forms: natural period of {dof}", period, printed, "s")
        imbalance = own["omega"] ** 2 * (mass + own["added_mass"]) - own["hydrostatic_stiffness"]
        omega = brentq(np.interp, BAND[0], BAND[-1], args=(BAND, imbalance.values))
        yield beside(f"Database: natural period of {dof}", 2 * pi / omega, printed, "s")


def run() -> Iterator[Finding]:
    double, single = bem.solve(plant(False)), bem.solve(plant(False, single=True))
    yield from natural_periods(double)
    figure = Figure(figsize=(6, 3.5), layout="constrained")
    axes = figure.subplots()
    for name, closed_form in (("Closed forms", True), ("Database", False)):
        result = bem.simulate(double, plant(closed_form))
        speed = RPM * statistics(result)["flywheel_speed"]
        yield beside(f"{name}: power at 3.75 s and 0.56 m", result["mean_power"], 2026.4, "W")
        yield beside(f"{name}: mean speed of the faster generator", speed.sel(statistic="mean").max(), 1155, "rpm")
        yield beside(f"{name}: its greatest speed", speed.sel(statistic="max").max(), 2289, "rpm")
        states = len(np.unique(result["engaged"], axis=0))
        yield Finding(f"{name}: clutch states passed through", states)
        yield Finding(f"{name}: greatest pull of a clutch", max(0.0, -float(result["load"].min())), "N", at_most=1e-6)
        yield from soundness(name, double, plant(closed_form), result)
        powers = [
            [
                float(bem.simulate(database, plant(closed_form, database is single, period))["mean_power"])
                for period in PERIODS
            ]
            for database in (double, single)
        ]
        yield beside(f"{name}: double over single, from 3 to 7 s", np.divide(*np.trapezoid(powers, PERIODS)), 1.6)
        for kind, power, style in zip(("double", "single"), powers, ("-", "--"), strict=True):
            axes.plot(
                PERIODS, np.divide(power, 1e3), style, color="C0" if closed_form else "C1", label=f"{name}, {kind}"
            )
    axes.plot(3.75, 2.0264, "k*", label="Table 2")
    axes.set(xlabel="Wave period (s)", ylabel="Mean power (kW)")
    axes.legend()
    save_figure(figure, "ball_screw")
