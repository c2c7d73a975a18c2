"""Faces with any number of corners, as panels."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from bem.arrays import Integer, Real
from bem.errors import InputError

MOST_CORNERS = 1000


def _ears(vertices: Real, polygon: Sequence[int]) -> Iterator[list[int]]:
    """Triangles that tile a polygon, convex or not: cut off corners that hold no other, shortest cut first."""
    if len(polygon) > MOST_CORNERS:
        raise InputError(f"a face has more than {MOST_CORNERS:,} corners. Export the mesh as triangles.")
    ring = np.array(polygon)
    points = vertices[ring] - vertices[ring[0]]
    normal = np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0)
    while len(ring) > 3:
        before, after = np.roll(points, 1, axis=0), np.roll(points, -1, axis=0)
        convex = np.cross(points - before, after - points) @ normal > 0
        order = np.lexsort((np.linalg.norm(after - before, axis=1), ~convex))
        ear = order[0]
        for corner in order[: convex.sum()]:
            triangle = np.array([before[corner], points[corner], after[corner]])
            offsets = points[~convex, None] - triangle
            inward = np.cross(normal, np.roll(triangle, -1, axis=0) - triangle)
            held = ((offsets * inward).sum(axis=2) >= 0).all(axis=1) & offsets.any(axis=2).all(axis=1)
            if not held.any():
                ear = corner
                break
        yield ring.take([ear - 1, ear, ear + 1, ear + 1], mode="wrap").tolist()
        ring, points = np.delete(ring, ear), np.delete(points, ear, axis=0)
    yield ring[[0, 1, 2, 2]].tolist()


def panels_of(vertices: Real, polygons: Iterable[Sequence[int]]) -> Integer:
    """The faces (panel, 4) of `polygons`, of which those with more than four corners become triangles."""
    faces: list[list[int]] = []
    for polygon in polygons:
        faces += [[*polygon, polygon[-1]][:4]] if len(polygon) <= 4 else _ears(vertices, polygon)
    return np.array(faces, dtype=np.int64).reshape(-1, 4)
