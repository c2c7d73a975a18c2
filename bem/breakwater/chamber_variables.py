"""The part of a breakwater's database that does not depend on frequency."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.breakwater.exterior.plan.outline import TOUCH
from bem.breakwater.interior.sloshing import Shape
from bem.breakwater.opening import Opening, Resolution
from bem.database.schema import with_variables
from bem.mesh import Mesh
from bem.mesh.clip import clip

_CHAMBER_DIMS = ("chamber", "influenced_chamber", "radiating_chamber")


def without_opening(walls: Mesh, opening: Opening, center: float) -> Mesh:
    """`walls`, with the opening at y = `center` cut out of their panels on x = 0."""
    low, high = np.array([center + opening.along.edges[[0, -1]], opening.down.edges[[0, -1]]]).T
    corners = walls.corners
    overlaps = (corners[..., 1:].max(axis=1) > low + TOUCH) & (corners[..., 1:].min(axis=1) < high - TOUCH)
    hit = overlaps.all(axis=1) & (np.abs(corners[..., 0]).max(axis=1) < TOUCH)
    kept, rest = [walls.select(~hit)], walls.select(hit)
    for bound, outward in ((low, -1), (high, 1)):
        for normal in outward * np.eye(3)[1:]:
            if len(rest):
                kept.append(clip(rest, (0, *bound), -normal))
                rest = clip(rest, (0, *bound), normal)
    return Mesh.join(kept)


def surfaces(database: xr.Dataset) -> list[Mesh]:
    """The water surface of each chamber, as drawn."""
    corners, owners = database["panel_corners"].values, database["panel_chamber"].values
    return [Mesh.from_corners(corners[owners == index]) for index in range(owners.max() + 1)]


def with_chambers(
    closed: xr.Dataset, chambers: Mapping[str, Shape], centers: Real, resolution: Resolution
) -> xr.Dataset:
    """Add chambers at `centers` to the statics of a closed breakwater. They are drawn unless they have many layouts."""
    if not chambers:
        return closed
    shapes = list(chambers.values())
    centroids = np.array([np.average(each.surface.centers, axis=0, weights=each.surface.areas) for each in shapes])

    def joined(name: str, ours: Sequence[Any]) -> list[Any]:
        return [*(closed[name].values if name in closed.variables else ()), *ours]

    names = np.array(joined("chamber", list(chambers)), dtype=str)
    earlier = np.reshape(joined("chamber_center", []), (-1, 3))
    placed = centroids + centers[..., None] * [0, 1, 0]
    variables: dict[str, Any] = {
        "chamber_area": joined("chamber_area", [each.surface.areas.sum() for each in shapes]),
        "chamber_width": joined("chamber_width", [each.width for each in shapes]),
        "chamber_body": joined("chamber_body", [""] * len(shapes)),
        "chamber_center": np.concatenate([np.broadcast_to(earlier, (*centers.shape[:-1], *earlier.shape)), placed], -2),
        "panel_size": max(float(closed.get("panel_size", 0)), *(each.panel_size(resolution) for each in set(shapes))),
    }
    database = closed.drop_dims(_CHAMBER_DIMS, errors="ignore").assign_coords(dict.fromkeys(_CHAMBER_DIMS, names))
    if centers.ndim == 1:
        walls = Mesh.from_corners(closed["panel_corners"].values[closed["panel_chamber"].values < 0])
        water = surfaces(closed)
        for shape, y in zip(shapes, centers, strict=True):
            walls = without_opening(walls, shape.opening(resolution), y)
            water.append(shape.surface.translated((0, y, 0)))
        walls = Mesh.join([walls, *(each.walls.translated((0, y, 0)) for each, y in zip(shapes, centers, strict=True))])
        variables["panel_corners"] = Mesh.join([walls, *water]).corners
        variables["panel_chamber"] = np.repeat(np.arange(-1, len(water)), [len(walls), *map(len, water)])
        database = database.drop_dims("panel")
    return with_variables(database, variables)
