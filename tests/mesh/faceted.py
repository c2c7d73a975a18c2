"""Wetted surfaces as a user's files have them, and measures of the patches that stand for them."""

import numpy as np
import shapely
from scipy.spatial import ConvexHull

from bem.mesh.panels import Mesh
from bem.mesh.patches.surface import blending


def lathed(profile, count):
    """The panels swept by points (r, z) that have the water on their right."""
    r, z = np.array(profile, dtype=float).T
    turn = np.exp(2j * np.pi * (np.arange(count + 1) % count) / count)[:, None] * r
    return Mesh.from_grid(np.stack([turn.real, turn.imag, z + 0 * turn.real], axis=-1))


def in_triangles(mesh):
    halves = Mesh(mesh.vertices, mesh.faces[:, [[0, 1, 2, 2], [0, 2, 3, 3]]])
    return halves.select(halves.areas > 1e-14)


def walls(line, draft, top=0.0):
    """Panels under points (x, y) that have the water on their right."""
    line = np.array(line, dtype=float)
    return Mesh.from_grid(np.stack([np.insert(line, 2, z, axis=1) for z in (-draft, top)], axis=1))


def extruded(plan, draft):
    """A Shapely polygon as a floating prism, in as few triangles as CAD would use."""
    plan = shapely.orient_polygons(plan)
    tiles = shapely.orient_polygons(shapely.constrained_delaunay_triangles(plan), exterior_cw=True)
    bottom = np.insert(shapely.get_coordinates(tiles).reshape(-1, 4, 2)[:, [0, 1, 2, 2]], 2, -draft, axis=2)
    sides = [walls(ring.coords, draft) for ring in shapely.get_rings(shapely.get_parts(plan))]
    return Mesh.join([Mesh.from_corners(bottom), *map(in_triangles, sides)])


def circle(radius, count, x=0.0, y=0.0):
    angles = 2 * np.pi * np.arange(count) / count
    return shapely.Polygon(np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)]))


def ball(count, seed=0):
    """A unit sphere of irregular triangles, with no symmetry among them."""
    steps = np.arange(count) + 0.5
    z = 1 - 2 * steps / count
    turn = np.sqrt(1 - z * z) * np.exp(1j * np.pi * (1 + np.sqrt(5)) * steps)
    points = np.column_stack([turn.real, turn.imag, z])
    points += np.random.default_rng(seed).normal(size=points.shape) * 0.4 / np.sqrt(count)
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    faces = ConvexHull(points).simplices
    faces = np.where(np.linalg.det(points[faces])[:, None] > 0, faces, faces[:, ::-1])
    return Mesh(points, faces[:, [0, 1, 2, 2]])


def quadrature(patches):
    """Points and vector areas (patch, u, v, 3)."""
    nodes, weights = np.polynomial.legendre.leggauss(10)
    points, along_u, along_v = patches.at((1 + nodes) / 2, (1 + nodes) / 2)
    return points, np.cross(along_u, along_v) * np.outer(weights, weights)[..., None] / 4


def volume(patches):
    points, areas = quadrature(patches.select(~patches.thin))
    return (points * areas)[..., :2].sum() / 2


def area(patches):
    return np.linalg.norm(quadrature(patches)[1], axis=-1).sum()


def widest_leak(patches, depth=np.inf):
    """The farthest that a point on the side of a solid patch, under water, is from the side of another, in m."""
    sides = patches.select(~patches.thin).sides.reshape(-1, 7, 3)
    owners = np.arange(len(sides)) // 4
    widest = 0.0
    for share in (0.23, 0.71):
        points = (blending([share])[0] @ sides)[:, 0]
        wet = (points[:, 2] < 0) & (points[:, 2] > -depth) & (np.ptp(sides, axis=1).max(axis=1) > 1e-12)
        margins = 0.1 * np.ptp(sides, axis=1).max(axis=1, keepdims=True)
        near = (points[:, None] >= sides.min(axis=1) - margins) & (points[:, None] <= sides.max(axis=1) + margins)
        point, side = np.nonzero(near.all(axis=2) & wet[:, None] & (owners[:, None] != owners))
        along = np.full(len(side), 0.5)
        for _ in range(8):
            places, tangents = (np.einsum("sk,skx->sx", each, sides[side]) for each in blending(along))
            offsets = points[point] - places
            along = (along + (offsets * tangents).sum(axis=1) / ((tangents**2).sum(axis=1) + 1e-30)).clip(0, 1)
        gaps = np.where(wet, np.inf, 0.0)
        np.minimum.at(gaps, point, np.linalg.norm(offsets, axis=1))
        widest = max(widest, gaps.max(initial=0))
    return widest
