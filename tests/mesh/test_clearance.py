from math import inf

import numpy as np
import pytest

from bem.case.tables.body import Body
from bem.mesh.patches.clearance import kept_outside

# Each with how far a point (r, z) is inside it.
SHAPES = [
    ({"kind": "sphere", "radius": 3}, lambda r, z: 3 - np.hypot(r, z)),
    (
        {"kind": "tube", "inner_radius": 4.8, "outer_radius": 5, "draft": 3},
        lambda r, z: np.min([5 - r, r - 4.8, z + 3], 0),
    ),
    ({"kind": "revolved", "profile": [[0, -3], [5, -3], [2, 0]]}, lambda r, z: np.minimum(z + 3, (2 - z - r) / 2**0.5)),
]


@pytest.mark.parametrize(("shape", "inside"), SHAPES, ids=["sphere", "thin tube", "cone with a sharp rim"])
def test_points_just_inside_come_out_by_the_shortest_way_and_the_others_stay(shape, inside):
    def depths(points):
        return inside(np.hypot(*points[:, :2].T), points[:, 2])

    points = np.random.default_rng(0).uniform([-6, -6, -4], [6, 6, 1], (8000, 3)).clip(max=[inf, inf, 0])
    points = points[depths(points) < 0.04]
    moved = kept_outside(Body(name="b", shape=shape).shape.patches(0.0, inf), points)
    assert (depths(points) > 0).sum() > 20
    assert depths(moved).max() < 0
    assert (np.linalg.norm(moved - points, axis=1) <= 1.5 * (depths(points) + 1e-3).clip(0)).all()
