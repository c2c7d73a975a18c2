"""The case's bodies, each beside what a database knows of it."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from bem.arrays import Point, Real
from bem.case.tables.body import Body
from bem.case.tables.case import Case
from bem.case.tables.mode import BodyMode
from bem.database.modes import dofs_of, labels_of
from bem.database.schema import RIGID_DOFS, dof_label

_OF_BODIES = ("mass", "disp_mass", "center_of_buoyancy", "rotation_center", "hull_lower_corner", "hull_upper_corner")


@dataclass(frozen=True, eq=False)
class Afloat:
    """A body's table, its name and dofs in a database, and its `_OF_BODIES`. What the database lacks is NaN."""

    table: Body
    name: str
    dofs: tuple[str, ...]
    mass: float
    displaced: float
    buoyancy: Real
    pivot: Real
    lower: Real
    upper: Real

    @property
    def extents(self) -> Real:
        """The sides of the box round the wetted hull, in m."""
        return self.upper - self.lower

    @property
    def size(self) -> float:
        return float(self.extents.max())

    @property
    def breadth(self) -> float:
        """The side of a square as large as the box is in plan, in m. A spar's is far less than its size."""
        return float(np.sqrt(self.extents[:2].prod()))

    @property
    def turns(self) -> list[str]:
        return [dof for dof in self.dofs if dof in RIGID_DOFS[3:]]

    def outside(self, point: Point | Real, axes: slice = slice(None)) -> float:
        """How far a point is from the box, in m."""
        return float(np.linalg.norm((point - np.clip(point, self.lower, self.upper))[axes]))

    def is_far(self, point: Point | Real, breadths: float, sizes: float) -> bool:
        """Whether a point is so many `breadths` beside the box in plan, or so many `sizes` from it."""
        return self.outside(point, slice(2)) > breadths * self.breadth or self.outside(point) > sizes * self.size

    def diagonal(self, database: xr.Dataset, matrix: str, dof: str) -> float:
        """An entry of a static matrix; NaN if the database has none, or one for each of several designs."""
        label = dof_label(self.name, dof, len(labels_of(database, "body")) > 1)
        labelled = all(label in labels_of(database, dim) for dim in ("influenced_dof", "radiating_dof"))
        if not labelled or matrix not in database or database[matrix].ndim != 2:
            return np.nan
        return float(database[matrix].sel(influenced_dof=label, radiating_dof=label))


def tables_of_bodies(database: xr.Dataset, case: Case) -> dict[str, Body]:
    """The case's table for each of the database's bodies that has one. They are matched by name, or else in order."""
    names = labels_of(database, "body")
    tables = {body.name: body for body in case.body}
    if len(tables) == len(names) and not tables.keys() & set(names):
        return dict(zip(names, case.body, strict=True))
    return {name: tables[name] for name in names if name in tables}


def tables_of_modes(database: xr.Dataset, case: Case) -> dict[str, tuple[Body, BodyMode]]:
    """The case's tables for each of the database's dofs that is one of its modes, by the dof's label."""
    bodies = tables_of_bodies(database, case)
    tables = {(name, mode.name): (body, mode) for name, body in bodies.items() for mode in body.mode}
    dofs = zip(labels_of(database, "radiating_dof"), dofs_of(database), strict=True) if tables else ()
    return {label: tables[dof] for label, dof in dofs if dof in tables}


def bodies_afloat(database: xr.Dataset, case: Case) -> dict[str, Afloat]:
    """The bodies that the case and the database share, by their names in the database."""
    tables = tables_of_bodies(database, case)
    if not tables:
        return {}
    names = labels_of(database, "body")
    dofs = dofs_of(database)
    columns = [_by_body(database, key, len(names)) for key in _OF_BODIES]
    return {
        name: Afloat(tables[name], name, tuple(dof for owner, dof in dofs if owner == name), *row)
        for name, *row in zip(names, *columns, strict=True)
        if name in tables
    }


def _by_body(database: xr.Dataset, key: str, count: int) -> Real:
    sizes = {"body": count} if key.endswith("mass") else {"body": count, "space_coordinate": 3}
    if key in database.variables and database.variables[key].sizes == sizes:
        return database.variables[key].transpose(*sizes).values
    return np.full(tuple(sizes.values()), np.nan)
