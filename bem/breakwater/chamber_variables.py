"""The part of a breakwater's database that does not depend on frequency."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.breakwater.face import Face
from bem.breakwater.interior.sloshing import ChamberShape
from bem.breakwater.opening import ChamberResolution
from bem.database.geometry import chamber_surfaces, walls_of, with_crest_widths, with_panels
from bem.database.schema import with_variables
from bem.mesh import Mesh

_CHAMBER_DIMS = ("chamber", "influenced_chamber", "radiating_chamber")


def with_chambers(
    closed: xr.Dataset, face: Face, chambers: Mapping[str, ChamberShape], centers: Real, resolution: ChamberResolution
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
    placed = face.from_chamber(centroids, centers)
    variables: dict[str, Any] = {
        "chamber_area": joined("chamber_area", [each.surface.areas.sum() for each in shapes]),
        "chamber_width": joined("chamber_width", [each.width for each in shapes]),
        "chamber_body": joined("chamber_body", [""] * len(shapes)),
        "chamber_center": np.concatenate([np.broadcast_to(earlier, (*centers.shape[:-1], *earlier.shape)), placed], -2),
        "panel_size": max(float(closed.get("panel_size", 0)), *(each.panel_size(resolution) for each in set(shapes))),
    }
    database = closed.drop_dims(_CHAMBER_DIMS, errors="ignore").assign_coords(dict.fromkeys(_CHAMBER_DIMS, names))
    if centers.ndim == 1:
        walls, insides, surfaces = walls_of(closed), [], chamber_surfaces(closed)
        for shape, center in zip(shapes, centers, strict=True):
            walls = face.opened(walls, shape.opening(resolution), center)
            insides.append(face.placed(shape.walls, center))
            surfaces.append(face.placed(shape.surface, center))
        database = with_panels(database, Mesh.join([walls, *insides]), surfaces)
    return with_crest_widths(with_variables(database, variables))
