"""Where the wave field is wanted: points in the water, and a grid on the surface."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bem.arrays import Boolean, Real
from bem.database.geometry import chamber_surfaces
from bem.database.schema import with_variables
from bem.errors import InputError
from bem.mesh import Mesh
from bem.mesh.inside import covers

Solids = Mapping[str, Callable[[Real], Boolean]]
"""For each solid, by the name that messages give it, which of some points (point, 3) it holds."""


def with_field(
    labels: xr.Dataset, solids: Solids, points: ArrayLike, grid: tuple[Real, Real] | None, pools: Sequence[Mesh] = ()
) -> xr.Dataset:
    """Add field points, which must be in the water, and a grid (x, y), which is wet off `solids` and over `pools`."""
    depth = float(labels["water_depth"])
    positions = np.array(points, dtype=float).reshape(-1, 3)
    z = positions[:, 2]
    faults = {"above the water: z must be 0 or less": z > 0, f"below the seabed at z = {-depth:g}": z < -depth}
    faults |= {f"inside {name}": holds(positions) for name, holds in solids.items()}
    for fault, faulty in faults.items():
        if faulty.any():
            index = int(faulty.argmax())
            raise InputError(
                f"field.points: point {index + 1}, {positions[index].tolist()}, is {fault}. Move it into the sea."
            )
    labels = with_variables(labels, {"point_position": positions})
    if grid is None:
        return labels
    labels = labels.assign_coords(x=np.unique(grid[0]), y=np.unique(grid[1]))
    nodes = _grid_nodes(labels)
    flat = nodes.reshape(-1, 3)
    dry = np.any([holds(flat) for holds in solids.values()], axis=0)
    wet = np.any([~dry, *(covers(surface, flat) for surface in pools)], axis=0)
    return with_variables(labels, {"wet": wet.reshape(nodes.shape[:2])})


def _grid_nodes(labels: xr.Dataset) -> Real:
    """(x, y, 3)."""
    return np.stack(np.meshgrid(labels["x"], labels["y"], 0.0, indexing="ij"), axis=-1)[:, :, 0]


@dataclass(frozen=True, eq=False)
class FieldPoints:
    """The points at which a database's `labels` ask for the potential."""

    labels: xr.Dataset

    @cached_property
    def positions(self) -> Real:
        """(point, 3): the points for pressure, and then the wet nodes of the grid."""
        grid = _grid_nodes(self.labels)[self.labels["wet"].values] if "wet" in self.labels else np.empty((0, 3))
        return np.vstack([self.labels.get("point_position", np.empty((0, 3))), grid])

    @cached_property
    def in_chambers(self) -> Boolean:
        """(point, chamber): whether it is a node of the grid on that chamber's water."""
        over = np.array([covers(surface, self.positions) for surface in chamber_surfaces(self.labels)], dtype=bool)
        over = over.reshape(len(over), len(self.positions)).T
        over[: self.labels.sizes.get("point", 0)] = False
        return over
