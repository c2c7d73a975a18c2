"""Constant panels under refinement

The cylinder, the pile and the tube are solved with `order = 1` at `refinement` 0.5, 1, 1.5 and 2, at a few frequencies
of their tables. The error must fall at every step. Its order of convergence is the slope of its logarithm against that
of the refinement, which tends to 2 for constant panels graded toward sharp edges. The tube is still short of that here,
as expected where the error at a wall's edges offsets the leak through the wall on coarse meshes, and fades faster.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure

from validation.findings import Finding, percent_of_peak, save_figure
from validation.hulls import cylinder, own_terms, solved, tube
from validation.references import exact_table

REFINEMENTS = (0.5, 1.0, 1.5, 2.0)


def errors(refinement: float) -> dict[str, float]:
    """Errors of peak at one refinement."""
    mesh, rows = {"order": 1, "refinement": refinement}, [3, 7, 13, 18]
    floating, pile, owc = (
        {name: column[rows] for name, column in exact_table(table).items()}
        for table in ("truncated_cylinder", "maccamy_fuchs", "owc_circular")
    )
    database = solved(12.0, floating["omega"], body=[cylinder(5, 4)], mesh=mesh)
    heave, surge = own_terms(database, "Heave"), own_terms(database, "Surge")
    force = own_terms(solved(10.0, pile["omega"], body=[cylinder(5, 10)], mesh=mesh), "Surge")[2]
    chamber = solved(10.0, owc["omega"], body=[tube(4.5, 5, 3)], mesh=mesh).squeeze()
    return {
        "Cylinder, heave added mass": percent_of_peak(heave[0], floating["A33"]),
        "Cylinder, heave damping": percent_of_peak(heave[1], floating["B33"]),
        "Cylinder, surge added mass": percent_of_peak(surge[0], floating["A11"]),
        "Pile, surge force": percent_of_peak(force, pile["F1"]),
        "Tube, admittance": percent_of_peak(chamber["radiation_admittance"].values, owc["Y"]),
        "Tube, excitation flux": percent_of_peak(chamber["excitation_flux"].values, owc["qe"]),
    }


def run() -> Iterator[Finding]:
    measured = [errors(refinement) for refinement in REFINEMENTS]
    figure = Figure(figsize=(6.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, marker in zip(measured[0], "osv^Dx", strict=True):
        curve = [each[name] for each in measured]
        order = -np.polyfit(np.log(REFINEMENTS), np.log(curve), 1)[0]
        note = ", ".join(f"{error:.2f}" for error in curve) + " % of peak"
        yield Finding(f"{name}: order", float(order), note=note)
        axes.loglog(REFINEMENTS, curve, marker=marker, label=name)
    ratios = [finer[name] / coarser[name] for coarser, finer in pairwise(measured) for name in finer]
    yield Finding("Largest ratio of an error to that of the mesh before", max(ratios), at_most=1)
    axes.set_xticks(REFINEMENTS, [f"{each:g}" for each in REFINEMENTS])
    axes.set_xticks([], minor=True)
    axes.set(xlabel="refinement", ylabel="error (% of peak)")
    axes.legend(fontsize="small")
    save_figure(figure, "convergence")
