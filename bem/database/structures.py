"""The structure's own mass, stiffness and damping in generalised modes, which can change with no new solve."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from bem.database.modes import DOF_DIMS, labels_of
from bem.database.schema import VARIABLES


@dataclass(frozen=True)
class Structure:
    """A mode's `mass` in kg, `stiffness` in N/m and `damping` in N s/m, and whether its `weight` adds stiffness.

    With a `mass` it is a normal mode, with no inertial coupling. With none, the body's own is spread evenly.
    """

    mass: float | None
    stiffness: float
    damping: float
    weight: bool


def with_structures(database: xr.Dataset, structures: Mapping[str, Structure]) -> xr.Dataset:
    """The database with these structures in the modes that they are labelled by. Other dofs keep what they have."""
    if not structures:
        return database
    rows, columns = (labels_of(database, dim) for dim in DOF_DIMS)
    blank = xr.Variable(DOF_DIMS, np.zeros((len(rows), len(columns))))

    def stored(name: str) -> xr.Variable:
        return database.variables.get(name, blank)

    def touching(labels: Collection[str]) -> xr.Variable:
        """One in their rows and columns."""
        return blank + np.logical_or.outer([each in labels for each in rows], [each in labels for each in columns])

    def diagonal(key: str) -> xr.Variable:
        values = {label: getattr(each, key) or 0.0 for label, each in structures.items()}
        return blank + np.equal.outer(rows, columns) * [values.get(label, 0.0) for label in columns]

    normal = [label for label, each in structures.items() if each.mass is not None]
    weightless = [label for label, each in structures.items() if not each.weight]
    # Another program's database has no spread mass, so there a mode with no `mass` keeps the file's.
    inertia = stored("spread_inertia" if "spread_inertia" in database else "inertia_matrix")
    own = {
        "inertia_matrix": inertia * (1 - touching(normal)) + diagonal("mass"),
        "structural_stiffness": stored("spread_weight_stiffness") * (1 - touching(weightless)) + diagonal("stiffness"),
        "structural_damping": diagonal("damping"),
    }
    stated = touching(structures)
    for name, matrix in own.items():
        whole = (stored(name) * (1 - stated) + matrix * stated).transpose(..., *DOF_DIMS)
        whole.attrs = {"units": VARIABLES[name].units, "long_name": VARIABLES[name].long_name}
        database = database.assign({name: whole})
    return database
