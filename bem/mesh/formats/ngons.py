"""Faces with any number of corners, as panels."""

from collections.abc import Iterable, Sequence

import numpy as np

from bem.arrays import Integer, Real
from bem.errors import InputError
from bem.mesh.plane import triangulated

MOST_CORNERS = 1000


def _triangles(vertices: Real, polygon: Sequence[int]) -> list[list[int]]:
    if len(polygon) > MOST_CORNERS:
        raise InputError(f"a face has more than {MOST_CORNERS:,} corners. Export the mesh as triangles.")
    ring = np.array(polygon)
    points = vertices[ring] - vertices[ring[0]]
    normal = np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0)
    # The face is seen along the axis nearest its normal, from the side on which it runs anticlockwise.
    axis = np.abs(normal).argmax()
    across = (axis + np.array([1, 2] if normal[axis] > 0 else [2, 1])) % 3
    return ring[triangulated(points[:, across])[:, [0, 1, 2, 2]]].tolist()


def panels_of(vertices: Real, polygons: Iterable[Sequence[int]]) -> Integer:
    """The faces (panel, 4) of `polygons`, of which those with more than four corners become triangles."""
    faces: list[list[int]] = []
    for polygon in polygons:
        faces += [[*polygon, polygon[-1]][:4]] if len(polygon) <= 4 else _triangles(vertices, polygon)
    return np.array(faces, dtype=np.int64).reshape(-1, 4)
