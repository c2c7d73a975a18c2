"""Databases made from the tables of exact results, for testing what comes after the solver."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from bem.database.schema import empty_database, error_name, with_frequencies, with_variables
from bem.waves.water import Water
from validation.references import exact_table


def with_errors(database: xr.Dataset, truth: xr.Dataset) -> xr.Dataset:
    """The database with an estimate of each curve's error that is just twice its difference from the `truth`."""
    names = [str(name) for name, array in database.items() if "omega" in array.dims]
    errors = {name: 2 * abs(database[name].values - truth[name].values) for name in names}
    return database.assign({error_name(name): database[name].copy(data=errors[name]) for name in names})


def cylinder() -> xr.Dataset:
    """The truncated cylinder in surge and heave: radius 5 m and draft 4 m, in 12 m of water."""
    table, water, area = exact_table("truncated_cylinder"), Water(12.0), np.pi * 5.0**2
    database = empty_database(water, [0.0], bodies=["float"], dofs=["Surge", "Heave"])

    def both(name: str) -> np.ndarray:
        return np.stack([table[f"{name}11"], table[f"{name}33"]], axis=-1)[..., None] * np.eye(2)

    return with_variables(
        with_frequencies(database, table["omega"]),
        {
            "added_mass": both("A"),
            "radiation_damping": both("B"),
            "excitation_force": np.stack([table["F1"], table["F3"]], axis=-1)[:, None],
            "inertia_matrix": water.density * area * 4.0 * np.eye(2),
            "hydrostatic_stiffness": np.diag([0, water.density * water.gravity * area]),
            "body_width": [[10.0]],
        },
    )


def _chambers(
    omega: ArrayLike, degrees: ArrayLike, flux: np.ndarray, admittance: np.ndarray, area: float, width: float
) -> xr.Dataset:
    names = [f"c{index + 1}" for index in range(flux.shape[-1])]
    return with_variables(
        with_frequencies(empty_database(Water(10.0), np.radians(degrees), chambers=names), omega),
        {
            "excitation_flux": flux,
            "radiation_admittance": admittance,
            "chamber_area": [area] * len(names),
            "chamber_width": [width] * len(names),
        },
    )


def tube(omega: ArrayLike | None = None) -> xr.Dataset:
    """The fixed tube of inner radius 4.5 m in 10 m of water, at the table's frequencies or others below 2.4."""
    table = exact_table("owc_circular")
    admittance, flux = table["Y"], table["qe"]
    if omega is not None:
        # The impedance and the blocked pressure are smooth through the piston resonance.
        smooth = table["omega"] < 2.6
        impedance, blocked = CubicSpline(
            table["omega"][smooth], np.stack([1 / admittance, flux / admittance], 1)[smooth]
        )(omega).T
        admittance, flux = 1 / impedance, blocked / impedance
    omega = table["omega"] if omega is None else omega
    return _chambers(omega, [0], flux[:, None, None], admittance[:, None, None], np.pi * 4.5**2, 9.0)


def wall(count: int) -> xr.Dataset:
    """One, two or four chambers of 6 m by 8 m in an endless wall, in waves toward 180°, 150° and 120°."""
    table, numbers, degrees = exact_table(f"owc_breakwater_{count}"), range(1, count + 1), (180, 150, 120)
    flux = np.array([[table[f"qe{j}_b{heading}"] for j in numbers] for heading in degrees])
    admittance = np.array([[table[f"Y{i}{j}"] for j in numbers] for i in numbers])
    return _chambers(table["omega"], degrees, flux.transpose(2, 0, 1), admittance.transpose(2, 0, 1), 48.0, 6.0)
