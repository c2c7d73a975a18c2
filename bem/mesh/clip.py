"""Cutting a mesh with a plane, and dividing its panels."""

from math import isfinite

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Integer, Real
from bem.mesh.panels import Mesh

ROUNDING = 1e-4
"""How far a vertex may miss a plane that it is meant to lie on, as a share of the mesh's extent behind the plane."""


def clip(mesh: Mesh, point: ArrayLike, normal: ArrayLike) -> Mesh:
    """The part of `mesh` behind the plane through `point`: `normal` points away from it. The cut is left open.

    Vertices very near the plane move onto it, so that no sliver is left. A panel in the plane is kept if it faces
    along `normal`, since it then bounds the part that is kept.
    """
    return clip_with_parents(mesh, point, normal)[0]


def clip_with_parents(mesh: Mesh, point: ArrayLike, normal: ArrayLike) -> tuple[Mesh, Integer]:
    """`clip`, and for each of its panels the index of the one in `mesh` that it came from."""
    unit = np.asarray(normal, dtype=float) / np.linalg.norm(normal)
    level = np.asarray(point, dtype=float) @ unit
    heights = mesh.vertices @ unit - level
    near = np.abs(heights) <= _snapping_distances(mesh, heights)
    vertices = mesh.vertices.copy()
    vertices[near] = vertices[near] - np.outer(vertices[near] @ unit, unit) + level * unit
    heights[near] = 0.0

    low, high = heights[mesh.faces].min(axis=1), heights[mesh.faces].max(axis=1)
    whole = np.flatnonzero((high <= 0) & ((low < 0) | (mesh.normals @ unit > 0.5)))
    points, faces, parents = list(vertices), mesh.faces[whole].tolist(), whole.tolist()
    crossings: dict[tuple[int, int], int] = {}
    for panel in np.flatnonzero((low < 0) & (high > 0)).tolist():
        outline, face = [], mesh.faces[panel].tolist()
        for start, end in zip(face, face[1:] + face[:1], strict=True):
            if heights[start] <= 0 and (vertices[start] != vertices[end]).any():
                outline.append(start)
            if heights[start] * heights[end] < 0:
                kept, lost = (start, end) if heights[start] < 0 else (end, start)
                if (kept, lost) not in crossings:
                    share = heights[kept] / (heights[kept] - heights[lost])
                    crossing = vertices[kept] + share * (vertices[lost] - vertices[kept])
                    crossings[kept, lost] = len(points)
                    points.append(crossing - (crossing @ unit) * unit + level * unit)
                outline.append(crossings[kept, lost])
        for piece in polygon_faces(np.array([points[index] for index in outline])):
            faces.append([outline[corner] for corner in piece])
            parents.append(panel)

    clipped, origins = Mesh(np.array(points), np.array(faces)), np.array(parents, dtype=np.int64)
    order = np.argsort(origins, kind="stable")
    order = order[clipped.areas[order] > 1e-12 * clipped.sizes[order] ** 2]
    return clipped.select(order), origins[order]


def _snapping_distances(mesh: Mesh, heights: Real) -> Real:
    """How far each vertex may move to reach the plane: by rounding, or further if it would leave a sliver."""
    if not len(mesh):
        return np.zeros_like(heights)
    corners = heights[mesh.faces]
    behind = np.ptp(np.minimum(corners, 0.0))
    rounding = max(ROUNDING * behind, 1e-8 * np.ptp(mesh.corners, axis=(0, 1)).max())
    edges = np.linalg.norm(mesh.corners - np.roll(mesh.corners, 1, axis=1), axis=2)
    shortest = np.where(edges > rounding, edges, np.inf).min(axis=1)
    crossed = (corners.min(axis=1) < -rounding) & (corners.max(axis=1) > rounding)
    # Copies of one vertex must move together, or the mesh would crack.
    _, node = np.unique(np.round(mesh.vertices / max(rounding, 1e-300)), axis=0, return_inverse=True)
    reach = np.full(len(heights), 20 * rounding)
    np.minimum.at(reach, node[mesh.faces], 0.02 * shortest[:, None])
    on_crossed = np.isin(node, node[mesh.faces[crossed]])
    return np.maximum(rounding, np.where(on_crossed, reach[node], 0.0))


def polygon_faces(outline: Real) -> list[list[int]]:
    """Faces, as indices into `outline`, that fill a convex polygon, with the smallest as large as it can be."""
    count = len(outline)
    if count <= 4:
        return [[0, 1, 2, count - 1]] if count >= 3 else []
    fans = [
        [[(start + min(step, count - 1)) % count for step in (0, k, k + 1, k + 2)] for k in range(1, count - 1, 2)]
        for start in range(count)
    ]
    areas = Mesh(outline, np.array(fans)).areas.reshape(count, -1)
    return fans[int(areas.min(axis=1).argmax())]


def immersed(mesh: Mesh, depth: float) -> Mesh:
    """The wetted part of `mesh`: what lies between the surface and the seabed, but on neither."""
    wet = clip(mesh, (0, 0, 0), (0, 0, 1))
    if isfinite(depth):
        wet = clip(wet, (0, 0, -depth), (0, 0, -1))
    z = wet.corners[..., 2]
    return wet.select((z.min(axis=1) < 0) & (z.max(axis=1) > -depth))


def subdivided(mesh: Mesh, count: int) -> Mesh:
    """The same surface, with `count` panels along each edge where there was one."""
    if count == 1:
        return mesh
    i, j = (index.ravel() for index in np.indices((count, count)))
    u, v = np.stack([i, i + 1, i + 1, i], axis=1) / count, np.stack([j, j, j + 1, j + 1], axis=1) / count
    bilinear = np.stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v], axis=-1)
    barycentric = np.stack([1 - u - v, u, v, 0 * u], axis=-1)
    similar = np.concatenate(
        [barycentric[i + j < count][:, [0, 1, 3, 3]], barycentric[i + j < count - 1][:, [1, 2, 3, 3]]]
    )
    repeated = (mesh.corners == np.roll(mesh.corners, 1, axis=1)).all(axis=2)
    corners = np.take_along_axis(mesh.corners, np.argsort(repeated, axis=1, kind="stable")[..., None], axis=1)
    weights = np.stack([bilinear, similar])[repeated.any(axis=1).astype(int)]
    # Measuring from one corner keeps a panel that lies in a coordinate plane exactly in it.
    return Mesh.from_corners(corners[:, None, :1] + weights @ (corners - corners[:, :1])[:, None])
