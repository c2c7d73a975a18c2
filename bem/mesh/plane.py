"""Geometry in a plane, by Shapely. Points are (..., 2), polygons (vertex, 2) and segments (segment, 2, 2)."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from bem.arrays import Boolean, Complex, Integer, Real


def as_points(numbers: Complex) -> Real:
    """Points, from complex numbers x + iy."""
    return np.stack([numbers.real, numbers.imag], axis=-1)


def sides_of(polygon: Real) -> Real:
    """A polygon's segments."""
    return np.stack([polygon, np.roll(polygon, -1, axis=0)], axis=1)


def signed_area(polygon: Real) -> float:
    """A polygon's area: positive if it runs anticlockwise."""
    x, y = (polygon - polygon[:1]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def surrounded(sides: Real, points: Real) -> Boolean:
    """Whether each point is in the area that closed loops of `sides` bound. A loop within a loop is a hole."""
    area = shapely.build_area(shapely.node(shapely.multilinestrings(sides)))
    return shapely.contains_xy(area, points)


def covered(polygons: Real, points: Real, margin: float) -> Boolean:
    """Whether each point is within `margin` of one of `polygons` (polygon, vertex, 2)."""
    found = shapely.STRtree(shapely.polygons(polygons)).query(shapely.points(points), "dwithin", margin)
    return np.isin(np.arange(len(points)), found[0])


def outline_of(polygons: Real, rounding: float) -> Real | None:
    """The corners of what `polygons` (polygon, vertex, 2) tile, to within `rounding`; None if it has holes or parts."""
    tiles = shapely.convex_hull(shapely.multipoints(polygons))
    area = shapely.union_all(tiles).buffer(rounding, join_style="mitre").buffer(-rounding, join_style="mitre")
    if area.geom_type != "Polygon" or area.is_empty or area.interiors:
        return None
    return np.asarray(shapely.get_coordinates(area.simplify(rounding))[:-1])


def nested(loops: Sequence[Real]) -> list[list[Real]]:
    """Each of some polygons that do not cross, smallest first, followed by those directly inside it."""
    loops = sorted(loops, key=lambda loop: abs(signed_area(loop)))
    areas = np.array([shapely.Polygon(loop) for loop in loops], dtype=object)
    inner, outer = shapely.STRtree(areas).query(shapely.point_on_surface(areas), "within")
    parents = np.full(len(loops), len(loops))
    np.minimum.at(parents, inner[outer > inner], outer[outer > inner])
    return [[loop, *(loops[child] for child in np.flatnonzero(parents == index))] for index, loop in enumerate(loops)]


def faces_between(segments: Real, rounding: float) -> list[tuple[list[Real], Real]]:
    """The areas that `segments` enclose, where any that come within `rounding` of each other meet.

    Each comes as its outline, anticlockwise, followed by its holes; and a point inside it.
    """
    points = segments.reshape(-1, 2)
    points = points[[min(near) for near in KDTree(points).query_ball_point(points, rounding)]]
    segments = points.reshape(-1, 2, 2)
    segments = segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]
    _, nodes, counts = np.unique(segments.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True)
    onward = segments - segments[:, ::-1]
    onward *= (counts[nodes] == 1).reshape(-1, 2, 1) / np.linalg.norm(onward, axis=2, keepdims=True)
    net = shapely.union_all(shapely.linestrings(segments + 2 * rounding * onward))
    faces = shapely.orient_polygons(shapely.get_parts(shapely.polygonize(shapely.get_parts(net))))
    faces = faces[shapely.area(faces) > rounding * shapely.length(faces) / 4]
    inner = shapely.get_coordinates(shapely.point_on_surface(faces))
    rings = [[shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(face)] for face in faces]
    return list(zip(rings, inner, strict=True))


def crossed(segments: Real) -> Boolean:
    """Whether each segment crosses another. One that only ends on another, to within rounding, does not."""
    lines = shapely.linestrings(segments + 1e-9 * (segments[:, ::-1] - segments))
    return np.isin(np.arange(len(lines)), shapely.STRtree(lines).query(lines, "crosses")[0])


def separation(segments: Real, others: Real) -> Real:
    """The distance from each segment to the nearest of `others`; inf if there are none."""
    if not len(others):
        return np.full(len(segments), np.inf)
    return shapely.distance(shapely.linestrings(segments), shapely.multilinestrings(others))


def triangulated(polygon: Real) -> Integer:
    """Anticlockwise triangles (triangle, 3) of a polygon's vertices that tile it, whether it is convex or not."""
    # Shapely fails on corners that differ only by rounding, so these are made equal.
    same = np.linalg.norm(polygon[:, None] - polygon, axis=-1) <= 1e-11 * np.abs(polygon).max()
    area = shapely.make_valid(shapely.Polygon(polygon[same.argmax(axis=1)]), method="structure", keep_collapsed=False)
    triangles = shapely.orient_polygons(shapely.constrained_delaunay_triangles(area))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    return np.linalg.norm(corners[:, :, None] - polygon, axis=-1).argmin(axis=-1)
