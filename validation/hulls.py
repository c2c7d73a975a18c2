"""Solving hulls for the accuracy studies, and measuring them against exact solutions."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

import bem
from bem.arrays import Array
from bem.database.schema import error_name
from bem.mesh import Mesh
from validation.exact import owc_circular, truncated_cylinder
from validation.findings import percent_of_peak
from validation.references import exact_table, reference_data

MODES = {"Surge": 1, "Sway": 2, "Heave": 3, "Roll": 4, "Pitch": 5, "Yaw": 6}
CAISSON = {
    "extent": [0, 40],
    "width": 12,
    "method": "panels",
    "chamber": [
        {"name": name, "y": y, "width": 6, "length": 8, "wall_thickness": 0.8, "lip_draft": 3}
        for name, y in (("1", 7), ("2", 14))
    ],
}
"""The breakwater of the table `owc_finite_breakwater`, which stands in 10 m of water."""


def solved(water: float | dict[str, float], omegas: ArrayLike, directions: Any = (0,), **tables: Any) -> xr.Dataset:
    """The database of a case with these `tables`. `water` is its table, or just the depth."""
    waves = {"omegas": np.asarray(omegas, dtype=float).tolist(), "directions": list(directions)}
    return bem.solve(bem.Case(water=water if isinstance(water, dict) else {"depth": water}, waves=waves, **tables))


def cylinder(radius: float, draft: float, **keys: Any) -> dict[str, Any]:
    """The table of a cylindrical body."""
    return {"name": "cylinder", "shape": {"kind": "cylinder", "radius": radius, "draft": draft}, **keys}


def tube(inner: float, outer: float, draft: float, **keys: Any) -> dict[str, Any]:
    """The table of a fixed tube with a chamber in it."""
    shape = {"kind": "tube", "inner_radius": inner, "outer_radius": outer, "draft": draft}
    return {"name": "tube", "shape": shape, "dofs": [], "chamber": [{"name": "bore", "at": [0, 0]}], **keys}


def faceted(profile: ArrayLike, sides: int, stretch: float = 1.0) -> Mesh:
    """The flat panels that the points (r, z) of a `profile` sweep round the z axis, made `stretch` times as long in x.

    The profile runs with the water on its left, as from the waterline down to the keel.
    """
    r, z = np.transpose(profile)[..., None]
    plan = r * np.exp(2j * np.pi * (np.arange(sides + 1) % sides + 0.5) / sides)
    return Mesh.from_grid(np.stack(np.broadcast_arrays(stretch * plan.real, plan.imag, z), axis=-1))


def panels(database: xr.Dataset) -> str:
    """How many panels the hulls have, as a finding's note."""
    return f"{int((database['panel_chamber'] < 0).sum()):,} panels"


def nodes(database: xr.Dataset) -> str:
    """The order that a run ended at and its count of nodes, as a finding's note."""
    return f"order {database.order}, {database.nodes:,} nodes" if "nodes" in database.attrs else panels(database)


def hulme(mode: str) -> np.ndarray:
    """Hulme's hemisphere in "surge" or "heave": ω²a/g, A over the displaced mass, and B over that times ω."""
    lines = (reference_data() / "tables" / f"hulme1982_{mode}.csv").read_text().splitlines()
    sound = [line for line in lines if line[0].isdigit() and "suspect" not in line]
    return np.loadtxt(sound, delimiter=",", usecols=(0, 1, 2)).T


def own_terms(database: xr.Dataset, dof: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A dof's own added mass and damping, and its excitation in the first direction."""
    own = database.sel(influenced_dof=dof, radiating_dof=dof).isel(wave_direction=0)
    return own["added_mass"].values, own["radiation_damping"].values, own["excitation_force"].values


def columns(database: xr.Dataset) -> dict[str, Array]:
    """A database's curves, by the names that the tables give them."""
    waves = database.isel(wave_direction=0)
    found = {}
    dofs = waves["radiating_dof"].values if "added_mass" in waves else ()
    for dof in dofs:
        found[f"F{MODES[dof]}"] = waves["excitation_force"].sel(influenced_dof=dof).values
        for moving in dofs:
            pair = waves.sel(influenced_dof=dof, radiating_dof=moving)
            found[f"A{MODES[dof]}{MODES[moving]}"] = pair["added_mass"].values
            found[f"B{MODES[dof]}{MODES[moving]}"] = pair["radiation_damping"].values
    if "excitation_flux" in waves:
        found["Y"] = waves["radiation_admittance"].values.ravel()
        found["qe"] = waves["excitation_flux"].values.ravel()
    return found


def estimates(database: xr.Dataset) -> xr.Dataset:
    """A database's estimated errors, under the names of the variables that they are of."""
    return xr.Dataset({name: database[error_name(str(name))] for name in database if error_name(str(name)) in database})


def table_errors(ours: dict[str, Array], table: dict[str, Array], rows: Any = slice(None)) -> Array:
    """For each of a table's `rows`, the largest error in any column, in % of that column's peak."""
    judged = table.keys() - {"omega", "period", "k", "cond", "Fx"}
    return 100 * np.max([np.abs(ours[key] - table[key][rows]) / np.abs(table[key]).max() for key in judged], axis=0)


def cylinder_columns(radius: float, draft: float, depth: float, omegas: ArrayLike, size: int = 10) -> dict[str, Array]:
    """The exact curves of a floating cylinder, named as in the tables, from `size` basis functions."""
    body = truncated_cylinder.Cylinder(radius, draft, depth)
    found = {}
    for mode, exact in ((3, truncated_cylinder.heave), (1, truncated_cylinder.surge)):
        curves = np.array([exact(body, omega, size) for omega in np.asarray(omegas)]).T
        found |= {f"A{mode}{mode}": curves[0].real, f"B{mode}{mode}": curves[1].real, f"F{mode}": curves[2]}
    return found


def tube_columns(
    inner: float, outer: float, draft: float, depth: float, omegas: ArrayLike, size: int = 12
) -> dict[str, Array]:
    """The exact admittance and excitation flux of a fixed tube, named as in the tables, from `size` basis functions."""
    body = owc_circular.Tube(inner, outer, draft, depth)
    admittance, flux = np.array([owc_circular.solve(body, omega, size) for omega in np.asarray(omegas)]).T
    return {"Y": admittance, "qe": flux}


def cylinder_errors(database: xr.Dataset, radius: float, draft: float) -> dict[str, float]:
    """The largest error of peak among added mass, damping and excitation, in heave and in surge."""
    body = truncated_cylinder.Cylinder(radius, draft, float(database["water_depth"]))
    errors = {}
    for dof, exact in (("Heave", truncated_cylinder.heave), ("Surge", truncated_cylinder.surge)):
        curves = np.array([exact(body, omega, 10) for omega in database["omega"].values]).T
        errors[dof] = max(map(percent_of_peak, own_terms(database, dof), curves))
    return errors


def caisson_errors(rows: Any = slice(None), refinement: float = 1.0) -> tuple[dict[str, float], xr.Dataset]:
    """The error of peak in each column of the short breakwater's table, over some of its `rows`, and the database."""
    table, headings = exact_table("owc_finite_breakwater"), (180, 135, 225)
    database = solved(10.0, table["omega"][rows], headings, breakwater=CAISSON, mesh={"refinement": refinement})
    admittance, flux = database["radiation_admittance"].values, database["excitation_flux"].values
    ours = {f"Y{i + 1}{j + 1}": admittance[:, i, j] for i, j in np.ndindex(2, 2)}
    ours |= {f"qe{i + 1}_b{heading}": flux[:, j, i] for i in range(2) for j, heading in enumerate(headings)}
    return {name: percent_of_peak(values, table[name][rows]) for name, values in ours.items()}, database
