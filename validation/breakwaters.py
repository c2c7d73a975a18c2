"""Breakwater cases that the studies and the tests share."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

import bem
from bem.mesh import Mesh
from bem.mesh.plane import triangulated
from validation.findings import percent_of_peak
from validation.references import exact_table

ENDLESS = {"extent": (-inf, inf)}
SHORT = {"extent": (0, 40), "width": 12}
CENTERS = {
    "owc_breakwater_1": [0.0],
    "owc_breakwater_2": [-3.5, 3.5],
    "owc_breakwater_4": [-10.5, -3.5, 3.5, 10.5],
    "owc_finite_breakwater": [7.0, 14.0],
}


def chambers(centers: ArrayLike, **changes: Any) -> list[dict[str, Any]]:
    """The exact tables' chamber, named c1, c2 and so on, at each of `centers`."""
    shape = {"width": 6, "length": 8, "wall_thickness": 0.8, "lip_draft": 3}
    return [{"name": f"c{index + 1}", "y": y, **shape, **changes} for index, y in enumerate(np.ravel(centers))]


def case(
    outside: dict[str, Any],
    chamber: Sequence[dict[str, Any]],
    omegas: ArrayLike,
    directions: ArrayLike = 180,
    depth: float = 10.0,
    amplitude: float = 1.0,
    **tables: Any,
) -> bem.Case:
    """A case whose `[breakwater]` has the keys `outside`.

    Unless its `mesh` names an `order` or a `tolerance`, it is at order 1: divided just as it asks, with no estimate.
    """
    if not {"order", "tolerance"} & set(mesh := tables.get("mesh", {})):
        tables["mesh"] = mesh | {"order": 1}
    waves = {"omegas": np.ravel(omegas), "directions": np.ravel(directions), "amplitude": amplitude}
    return bem.Case(water={"depth": depth}, waves=waves, breakwater={**outside, "chamber": chamber}, **tables)


def table_errors(
    name: str, outside: dict[str, Any], rows: slice = slice(None), chamber: dict[str, Any] | None = None, **tables: Any
) -> tuple[float, float]:
    """The worst curves of admittance and of excitation flux against a table, in % of peak, where `cond` ≤ 10."""
    table = exact_table(name)
    kept = table.get("cond", 0 * table["omega"]) <= 10
    table = {column: values[kept][rows] for column, values in table.items()}
    directions = [int(column.split("_b")[1]) for column in table if column.startswith("qe1_")]
    database = bem.solve(case(outside, chambers(CENTERS[name], **chamber or {}), table["omega"], directions, **tables))
    admittance, flux = database["radiation_admittance"].values, database["excitation_flux"].values
    return (
        max(
            percent_of_peak(admittance[:, i, j], table[f"Y{i + 1}{j + 1}"]) for i, j in np.ndindex(admittance.shape[1:])
        ),
        max(
            percent_of_peak(flux[:, i, j], table[f"qe{j + 1}_b{directions[i]}"]) for i, j in np.ndindex(flux.shape[1:])
        ),
    )


def worst_difference(ours: xr.Dataset, reference: xr.Dataset, *names: str) -> float:
    """The largest difference of some variables, in % of each one's peak."""
    return max(percent_of_peak(ours[name].values, reference[name].values) for name in names)


def extruded(section: ArrayLike, first: float, last: float, end_panels: Sequence[Sequence[int]]) -> Mesh:
    """The closed prism from y = `first` to `last` of an anticlockwise section (x, z), which `end_panels` tile."""
    near, far = (np.insert(np.asarray(section, dtype=float), 1, y, axis=1) for y in (first, last))
    sides = np.stack([near, far, np.roll(far, -1, axis=0), np.roll(near, -1, axis=0)], axis=1)
    tiles = np.array(end_panels)
    return Mesh.from_corners(np.concatenate([sides, near[tiles], far[tiles[:, ::-1]]]))


def drawn_as_mesh(section: ArrayLike, width: float) -> Mesh:
    """The closed space of an anticlockwise section (x, z), with triangles for its ends."""
    tiles = triangulated(np.asarray(section, dtype=float))[:, [0, 1, 2, 2]]
    return extruded(section, -width / 2, width / 2, tiles.tolist())


def chamber_space() -> Mesh:
    """The space inside the exact tables' chamber, as a user would draw it."""
    section = [(0, -10), (0, -3), (-0.8, -3), (-0.8, 4), (-8.8, 4), (-8.8, -3), (-8.8, -10), (-0.8, -10)]
    return extruded(section, -3, 3, [(0, 1, 2, 7), (7, 2, 5, 6), (2, 3, 4, 5)])
