"""Waves near the tip of a thin wall

The elevation on both faces of a closed wall of no thickness, from 1 to 80 m from its tip, against Sommerfeld's solution
for a wall with one end, at periods from 3 to 14 s and three directions.

Our wall has a far tip too. Its wave runs along the wall and dies away only as 1/√distance, so walls of 30 and 120
wavelengths are solved. That wave is also Sommerfeld's: the far tip's diffracted part, turned round the near tip. With
it added to the table, what is left is the solver's own error and waves diffracted three times.
"""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from scipy.special import erf, erfc

import bem
from bem.arrays import Complex, Real
from validation.breakwaters import case
from validation.findings import Finding, percent_of_peak, save_figure
from validation.references import exact_table


def on_faces(omega: float, length: float, headings: Real, distances: Real) -> Complex:
    """(face, heading, distance): the elevation on the exposed face, then on the sheltered one."""
    grid = {"x": [-1e-4, 0], "y": distances}
    database = bem.solve(case({"extent": (0, length), "width": 0}, [], omega, 90 + headings, field=grid))
    return database["excitation_elevation"].values[0].swapaxes(0, 1)[::-1]


def far_tip(k: float, length: float, headings: Real, distances: Real) -> Complex:
    """The far tip's share of `on_faces`."""
    turn, cos = np.exp(-0.25j * np.pi), np.cos(np.radians(headings))[:, None]
    arriving = -np.exp(1j * k * distances * cos) * erfc(turn * np.sqrt(k * (length - distances) * (1 + cos)))
    return np.multiply.outer([1, -1], arriving * erf(turn * np.sqrt(2 * k * distances)))


def compared(omega: float, wavelengths: float) -> tuple[Complex, Complex, Complex]:
    """Our elevations on a wall so many wavelengths long, the table's, and the far tip's share."""
    table = exact_table("sommerfeld")
    rows = {column: values[table["omega"] == omega] for column, values in table.items()}
    order = np.lexsort((rows["x"], rows["b_deg"]))
    headings, distances, k = np.unique(rows["b_deg"]), np.unique(rows["x"]), rows["k"][0]
    exact = np.stack([rows["eta_minus"][order], rows["eta_plus"][order]]).reshape(2, len(headings), -1)
    length = wavelengths * 2 * np.pi / k
    return on_faces(omega, length, headings, distances), exact, far_tip(k, length, headings, distances)


def run() -> Iterator[Finding]:
    omegas = np.unique(exact_table("sommerfeld")["omega"])
    for wavelengths, limit in ((30, None), (120, 5)):
        ours, exact, far = np.moveaxis([compared(omega, wavelengths) for omega in omegas], 1, 0)
        wall = f"Wall of {wavelengths} wavelengths"
        yield Finding(f"{wall}: against the table", percent_of_peak(ours, exact), "% of peak", at_most=limit)
        yield Finding(f"{wall}: with the far tip's wave", percent_of_peak(ours, exact + far), "% of peak", at_most=1)

    distances, headings, figure = np.linspace(0.1, 200, 300), np.array([90.0, 45.0]), Figure(layout="constrained")
    axes, k = figure.subplots(), float(bem.waves.Water(10).wavenumber(1.0))
    exposed = on_faces(1.0, 120 * 2 * np.pi / k, headings, distances)[0]
    for heading, ours in zip(headings, exposed, strict=True):
        exact = 1 + erf(np.exp(-0.25j * np.pi) * np.sqrt(k * distances * (1 - np.cos(np.radians(heading)))))
        (line,) = axes.plot(distances * k / (2 * np.pi), abs(ours), label=f"{heading:g}° from the wall")
        axes.plot(distances * k / (2 * np.pi), abs(exact), ":", color=line.get_color())
    axes.set(
        xlabel="Wavelengths from the tip", ylabel="Amplitude on the face, over the incident", title="Dotted: Sommerfeld"
    )
    axes.legend()
    save_figure(figure, "breakwater_tip")
