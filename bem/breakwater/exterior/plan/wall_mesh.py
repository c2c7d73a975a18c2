"""A plan's walls as a 3-D mesh, for when bodies share their sea."""

from functools import partial

import numpy as np

from bem.arrays import Real
from bem.breakwater.exterior.plan.outline import Plan
from bem.breakwater.exterior.protocol import vertical_walls
from bem.mesh import Mesh
from bem.mesh.grading import Resolution, edge_size


def plan_mesh(plan: Plan, depth: float, resolution: Resolution) -> Mesh:
    """The wetted walls, with panels that shrink toward corners and toward the surface."""
    starts, ends = plan.sides
    breadth = min(float(np.ptp(starts.real)), float(np.ptp(starts.imag)), 2 * depth)
    largest = min(float(resolution.wave_size(0.0)), breadth / 3)

    def along(first: Real, last: Real, points: Real) -> Real:
        distance = np.minimum(*(np.linalg.norm(points - end, axis=1) for end in (first, last)))
        return np.minimum(largest, 2 * edge_size(distance, breadth))

    def down(points: Real) -> Real:
        return np.minimum(np.maximum(largest, -points[:, 0] / 4), depth / 4)

    levels = resolution.divide(np.array([-depth]), np.zeros(1), down)[:, 0]
    sides = np.stack([starts, ends], axis=1)
    nodes = [
        resolution.divide(first, last, partial(along, first, last)) @ (1, 1j)
        for first, last in np.stack([sides.real, sides.imag], axis=-1)
    ]
    resolution.require_few(sum(map(len, nodes)) * len(levels))
    return Mesh.join(vertical_walls(each[:-1], each[1:], levels) for each in nodes)
