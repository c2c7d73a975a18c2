"""Cutting panels where a thin wall meets them or passes through them, since the potential jumps along that line."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from bem.arrays import Boolean, Integer, Real
from bem.mesh.clip import polygon_faces
from bem.mesh.inside import depths_within, heights_over
from bem.mesh.panels import Mesh
from bem.mesh.plane import separation
from bem.mesh.repair.edges import Edges, bulges, groups
from bem.mesh.repair.junctions import HAIRLINE, neighbours, touching_distance

_PARALLEL = 0.9999  # the cosine between panels that lie along each other, and so meet in no definite line
_BULGES = 1.5  # how far a wall that was drawn up to a curved surface may miss its facets, since a bulge is an estimate
_SAMPLES = np.array([0.02, 0.5, 0.98])  # along an edge, all of which must be near what it meets
_MOST_SAG = 0.05  # of its length: how far its middle may fall short, as a chord does of its arc
_HEAD_ON = 0.3  # the cosine between a wall's way onward and the normal of a panel that it would run into


class Grown(NamedTuple):
    """A `mesh` whose thin walls go on through what they `missed` by so many m, and as far again as `reach`."""

    mesh: Mesh
    missed: float
    reach: float


def crossing_pairs(mesh: Mesh, thin: Boolean, margins: Real) -> tuple[Integer, Integer]:
    """The panels that come within their `margins` of each other at an angle, where one of them is `thin`."""
    panel, other = neighbours(mesh.corners, margins)
    angled = np.abs(np.einsum("px,px->p", mesh.normals[panel], mesh.normals[other])) < _PARALLEL
    kept = angled & (thin[panel] | thin[other])
    return panel[kept], other[kept]


def _unjoined(edges: Edges, labels: Integer, panel: Integer, other: Integer) -> tuple[Integer, Integer]:
    """Those pairs of panels whose edges have none of their `labels`, of lines or of nodes, in common."""
    incidence = csr_array((np.ones(len(labels)), (edges.panel, labels)), (len(edges.mesh), labels.max() + 1))
    apart = (incidence[panel] * incidence[other]).sum(axis=1) == 0
    return panel[apart], other[apart]


def reaches(mesh: Mesh) -> Real:
    """How far from each panel, in m, a wall may end that was meant to meet it."""
    return _BULGES * bulges(mesh) + HAIRLINE * np.sqrt(mesh.areas) + touching_distance(mesh)


def grown(edges: Edges, rim: Integer, levels: tuple[float, ...]) -> Grown:
    """The mesh with the edges `rim` drawn on through what they all but touch. Nodes at z in `levels` stay there."""
    mesh = edges.mesh
    reach = reaches(mesh)
    on_rim = csr_array((np.ones(len(rim)), (edges.panel[rim], rim)), (len(mesh), len(edges.panel)))
    own, panel = _unjoined(edges, edges.start, *crossing_pairs(mesh, on_rim.sum(axis=1) > 0, reach))
    pair, edge = on_rim[own].nonzero()
    panel = panel[pair]
    onward = -edges.inward / np.linalg.norm(edges.inward, axis=1, keepdims=True)
    samples = edges.ends[edge, :1] + _SAMPLES[:, None] * edges.vectors[edge, None]
    heights = heights_over(mesh, panel, samples)
    slopes = np.einsum("px,px->p", onward[edge], mesh.normals[panel])
    sags = _MOST_SAG * edges.lengths[edge, None] * 4 * _SAMPLES * (1 - _SAMPLES)
    near = np.maximum(np.abs(heights), -depths_within(mesh, panel, samples).min(axis=2)) <= reach[panel, None] + sags
    pair, sample = np.nonzero(near & (np.abs(slopes) > _HEAD_ON)[:, None])
    gaps = np.full((len(edges.panel), 3), np.inf)
    np.minimum.at(gaps, (edge[pair], sample), -heights[pair, sample] / slopes[pair])
    gaps = gaps.max(axis=1)
    short = np.isfinite(gaps) & (gaps > touching_distance(mesh))
    beyond = np.zeros(len(gaps))
    np.maximum.at(beyond, edge[pair], reach[panel[pair]])
    moves = np.zeros_like(mesh.vertices)
    counts = np.zeros(len(moves))
    for nodes in (edges.start[short], edges.end[short]):
        np.add.at(moves, nodes, (gaps + beyond)[short, None] * onward[short])
        np.add.at(counts, nodes, 1)
    moves[np.isin(mesh.vertices[:, 2], levels), 2] = 0.0
    moved = Mesh(mesh.vertices + moves / np.maximum(counts, 1)[:, None], mesh.faces)
    return Grown(moved, float(gaps[short].max(initial=0.0)), float(beyond.max(initial=0.0)))


def traces(mesh: Mesh, panel: Integer, other: Integer, slack: Real, inset: Real) -> tuple[Boolean, Real]:
    """Whether each `other` panel meets its `panel` more than `inset` from the outline, and in what segment (2, 3).

    A corner that is within `slack` of the panel's plane is on it. Both are in m, for each pair.
    """
    corners = mesh.corners[other]
    heights = heights_over(mesh, panel, corners)
    heights[np.abs(heights) <= slack[:, None]] = 0.0
    following = np.roll(heights, -1, axis=1)
    crossed = heights * following < 0
    shares = np.divide(heights, heights - following, out=np.zeros_like(heights), where=crossed)
    points = corners + shares[..., None] * (np.roll(corners, -1, axis=1) - corners)
    on = crossed | (heights == 0)
    along = np.einsum("pnx,px->pn", points, np.cross(mesh.normals[panel], mesh.normals[other]))
    extremes = np.column_stack([np.where(on, sense * along, np.inf).argmin(axis=1) for sense in (1, -1)])
    segments = np.take_along_axis(points, extremes[..., None], axis=1)
    start, end = (depths_within(mesh, panel, segments) - inset[:, None, None]).swapaxes(0, 1)
    limits = np.divide(start, start - end, out=np.ones_like(start), where=start != end)
    span = np.where(end < 0, limits, 1.0).min(axis=1) - np.where(start < 0, limits, 0.0).max(axis=1)
    outside = ((start < 0) & (end < 0)).any(axis=1)
    lengths = span * np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    return ~outside & (lengths > slack), segments


def imprinted(edges: Edges, thin: Boolean) -> tuple[Mesh, Integer]:
    """The mesh of `conforming` edges, cut where its `thin` panels meet others; and the panel that each piece is of."""
    mesh = edges.mesh
    tolerance = touching_distance(mesh)
    warps = np.linalg.norm(mesh.corners - mesh.flat_corners, axis=2).max(axis=1)
    slack = tolerance + warps
    panel, other = _unjoined(edges, edges.line, *crossing_pairs(mesh, thin, slack))
    met, segments = traces(mesh, panel, other, slack[panel], 2 * slack[panel])
    panel = panel[met]
    segments = segments[met]
    parents = [np.setdiff1d(np.arange(len(mesh)), panel)]
    pieces = [mesh.select(parents[0])]
    for each in np.unique(panel):
        pieces.append(_cut(mesh.corners[each], mesh.normals[each], segments[panel == each], tolerance))
        parents.append(np.full(len(pieces[-1]), each))
    order = np.argsort(np.concatenate(parents), kind="stable")
    return Mesh.join(pieces).select(order), np.concatenate(parents)[order]


def _cut(corners: Real, normal: Real, segments: Real, tolerance: float) -> Mesh:
    """One panel in pieces. A line that ends within it is carried on to its outline."""
    diagonal = corners[2] - corners[0]
    axes = np.column_stack([diagonal, np.cross(normal, diagonal)]) / np.linalg.norm(diagonal)
    outline = (corners - corners[0]) @ axes
    points = (segments.reshape(-1, 3) - corners[0]) @ axes
    labels = groups(len(points), *KDTree(points).query_pairs(3 * tolerance, output_type="ndarray").T)
    points = points[np.unique(labels, return_index=True)[1]]
    links = np.unique(np.sort(labels.reshape(-1, 2)), axis=0)
    links = links[links[:, 0] != links[:, 1]]
    lines = points[links]
    onward = lines - lines[:, ::-1]
    onward /= np.linalg.norm(onward, axis=2, keepdims=True)
    loose = np.bincount(links.ravel())[links] == 1
    for line, end in np.argwhere(loose):
        # One that goes on as another, with an end of its own, is not loose.
        ahead = lines[line, end] + 6 * tolerance * onward[line, end]
        loose[line, end] = separation(np.array([[ahead, ahead]]), np.delete(lines, line, axis=0))[0] > tolerance / 2
    lines = lines + 2 * np.ptp(outline) * loose[..., None] * onward
    whole = shapely.Polygon(outline)
    net = shapely.union_all([whole.boundary, *shapely.linestrings(lines)])
    pieces = []
    for face in shapely.orient_polygons(shapely.get_parts(shapely.polygonize(shapely.get_parts(net)))):
        if face.area > tolerance * face.length / 4 and whole.contains(face.point_on_surface()):
            pieces += _convex_pieces(face, tolerance / 2)
    cut = Mesh.from_corners(_lifted(np.reshape(pieces, (-1, 2)), outline, corners))
    return cut.select(cut.areas > tolerance * cut.sizes / 4)


def _convex_pieces(face: shapely.Polygon, rounding: float) -> list[Real]:
    """The corners (4, 2) of panels that tile a polygon, whose sides are taken as straight within `rounding`."""
    outline, *holes = (_bends(shapely.get_coordinates(ring)[:-1], rounding) for ring in shapely.get_rings(face))
    face = shapely.Polygon(outline, holes)
    if face.area > (1 - 1e-9) * face.convex_hull.area:
        return list(outline[polygon_faces(np.pad(outline, ((0, 0), (0, 1))))])
    triangles = shapely.orient_polygons(shapely.constrained_delaunay_triangles(face))
    return list(shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, [0, 1, 2, 2]])


def _bends(ring: Real, rounding: float) -> Real:
    """The corners of a polygon. Shapely always keeps the first vertex, so that is made one that is surely a corner."""
    ring = np.roll(ring, -np.linalg.norm(ring - ring.mean(axis=0), axis=1).argmax(), axis=0)
    corners = shapely.get_coordinates(shapely.LineString([*ring, ring[0]]).simplify(rounding))[:-1]
    return corners if len(corners) > 2 else ring


def _lifted(points: Real, outline: Real, corners: Real) -> Real:
    """Points in a panel's plane, whose first axis is its diagonal, put back on the two triangles of its `corners`."""
    third = np.where((points[:, 1] > 0) & (outline[3, 1] > 1e-9 * outline[2, 0]), 3, 1)
    third[:] = np.where(outline[1, 1] < -1e-9 * outline[2, 0], third, 3)
    across = points[:, 1] / outline[third, 1]
    along = (points[:, 0] - across * outline[third, 0]) / outline[2, 0]
    return corners[0] + along[:, None] * (corners[2] - corners[0]) + across[:, None] * (corners[third] - corners[0])
