"""Solving hulls for the accuracy studies, and measuring them against exact solutions."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

import bem
from validation.exact import truncated_cylinder
from validation.findings import percent_of_peak
from validation.references import exact_table, reference_data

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
