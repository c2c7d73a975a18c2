"""The parts of a line of points (r, z) that have water on both sides, and the solids that the rest of it bounds."""

import numpy as np
import shapely

from bem.arrays import Real

_ROUNDING = 1e-7  # of a profile's extent: a point so near a stretch of it is on that stretch


def solids_and_fins(line: Real) -> tuple[list[Real], Real]:
    """The polygons that a line encloses, with the axis and the still surface; and its other wet sides (side, 2, 2).

    Those are thin walls: an open stretch, or one that doubles back. A polygon has a vertex wherever one meets it.
    """
    rounding = _ROUNDING * np.ptp(line, axis=0).max()
    drawn = shapely.node(shapely.snap(shapely.LineString(line), shapely.multipoints(line), rounding))
    far = 2 * np.abs(line).max()
    frame = shapely.multilinestrings([[(0, -far), (0, far)], [(0, 0), (far, 0)]])
    net = shapely.get_parts(shapely.union_all([drawn, frame]))
    faces = shapely.polygonize(net)
    solid = shapely.union_all([face for face in shapely.get_parts(faces) if face.area > rounding * face.length])
    polygons = [shapely.get_coordinates(each.exterior)[:-1] for each in shapely.get_parts(solid)]
    pieces = (shapely.get_coordinates(each) for each in net)
    sides = np.concatenate([np.stack([piece[:-1], piece[1:]], axis=1) for piece in pieces])
    within = shapely.dwithin(solid, shapely.points(sides.mean(axis=1)), rounding)
    return polygons, sides[~within & sides[..., 0].any(axis=1) & (sides[..., 1] < 0).any(axis=1)]
