"""A plan's walls as a 3-D mesh, for when bodies share their sea."""

from functools import partial

import numpy as np

from bem.arrays import Real
from bem.breakwater.exterior.plan.outline import Plan
from bem.breakwater.segments import Segments
from bem.mesh import Mesh
from bem.mesh.grading import Resolution, edge_size

LEAST_WIDTH = 0.05  # of the depth: the two faces of a thinner wall nearly cancel on these panels
_FEWEST_ACROSS, _FEWEST_DOWN = 3, 4  # panels, to follow the flow round a head and the decaying modes


def wall_mesh(plan: Plan, depth: float, resolution: Resolution) -> Mesh:
    """The wetted walls, with panels that shrink toward corners and toward the surface."""
    breadth = min(*np.ptp(plan.sides.lines[:, 0], axis=0), 2 * depth)
    largest = min(float(resolution.wave_size(0.0)), breadth / _FEWEST_ACROSS)

    def along(first: Real, last: Real, points: Real) -> Real:
        distance = np.minimum(*(np.linalg.norm(points - end, axis=1) for end in (first, last)))
        return np.minimum(largest, 2 * edge_size(distance, breadth))

    def down(points: Real) -> Real:
        return np.minimum(np.maximum(largest, -points[:, 0] / _FEWEST_DOWN), depth / _FEWEST_DOWN)

    levels = resolution.divide(np.array([-depth]), np.zeros(1), down)[:, 0]
    nodes = [resolution.divide(first, last, partial(along, first, last)) @ (1, 1j) for first, last in plan.sides.lines]
    resolution.require_few(sum(map(len, nodes)) * len(levels))
    return Mesh.join(Segments(each[:-1], each[1:]).walls(levels) for each in nodes)
