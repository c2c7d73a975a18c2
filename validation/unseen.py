"""A dozen problems on which the error estimate is judged. Each was written down before it was run.

They are meant to be hard, since the errors of simple shapes are too small to count. If one is used to set a rule or a
constant of the solver, it is no longer unseen and must be replaced. Sizes are in metres.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import Any

import numpy as np

from bem.arrays import Array, Real
from bem.mesh import Mesh
from validation.hulls import cylinder, cylinder_columns, faceted, tube, tube_columns


@dataclass(frozen=True)
class Problem:
    """`exact` gives the true curves at `omegas`. `files` holds the panels of each file that a body names."""

    depth: float
    omegas: Real
    bodies: list[dict[str, Any]]
    exact: Callable[[], dict[str, Array]] | None = None
    files: dict[str, Mesh] = field(default_factory=dict)


_PLANAR = ["Surge", "Heave", "Pitch"]
_BORE = [{"name": "bore", "at": [0, 0]}]


def _band(lowest: float, highest: float) -> Real:
    return np.linspace(lowest, highest, 8)


def _raft() -> Problem:
    omegas = _band(1.0, 4.0)
    exact = partial(cylinder_columns, 7, 0.3, 9, omegas, size=24)
    return Problem(9.0, omegas, [cylinder(7, 0.3, dofs=["Surge", "Heave"])], exact)


def _tube(inner: float, outer: float, draft: float, depth: float, omegas: Real) -> Problem:
    exact = partial(tube_columns, inner, outer, draft, depth, omegas, size=32)
    return Problem(depth, omegas, [tube(inner, outer, draft)], exact)


def _shape(shape: dict[str, Any], depth: float, omegas: Real, **keys: Any) -> Problem:
    return Problem(depth, omegas, [{"name": "hull", "shape": shape, "dofs": _PLANAR, **keys}])


def _file(name: str, mesh: Mesh, depth: float, omegas: Real, **keys: Any) -> Problem:
    return Problem(depth, omegas, [{"name": "hull", "mesh": name, "dofs": _PLANAR, **keys}], files={name: mesh})


def _barges() -> Problem:
    barge = {"shape": {"kind": "box", "length": 3, "width": 7, "draft": 1.5}, "dofs": ["Surge", "Heave"]}
    bodies = [barge | {"name": name, "position": [x, 0, 0]} for name, x in (("weather", -1.65), ("lee", 1.65))]
    return Problem(inf, _band(1.9, 2.6), bodies)


def problems() -> dict[str, Problem]:
    collared = {"kind": "revolved", "profile": [(2, 0), (2, -1.2), (3.2, -1.8), (2, -1.2), (2, -3), (0, -3)]}
    duct = {"kind": "bbdb", "length": 9, "width": 3, "draft": 3, "wall_thickness": 0}
    duct |= {"duct_height": 2, "chamber_length": 2.5, "buoyancy_length": 2}
    plate = {"kind": "box", "length": 5, "width": 3, "draft": 0.08}
    ball = {"kind": "sphere", "radius": 2}
    buoy = faceted([(3, 0), (3, -1.5), (0, -2.5)], 28)
    shell = faceted([(2, 0), (2, -2.5)], 32, stretch=1.3)
    of_shell = {"thin": True, "chamber": _BORE, "dofs": ["Surge", "Pitch"]}
    pyramid = faceted([(4, 0), (0, -1.6)], 4, stretch=1.4)
    return {
        "Wide chamber with a wall of 3 cm": _tube(6, 6.03, 1.2, 7, _band(0.8, 2.7)),
        "Narrow chamber, across its resonance": _tube(0.6, 1, 7, 15, _band(1.13, 1.165)),
        "Chamber of no thickness, 15 cm above the seabed": _tube(3.5, 3.5, 6.85, 7, _band(0.5, 1.6)),
        "Raft in short waves": _raft(),
        "Buoy with a sloping collar of no thickness": _shape(collared, 14.0, _band(0.6, 2.6)),
        "Long bent duct of no thickness": _shape(duct, 20.0, _band(0.6, 2.0), chamber=_BORE),
        "Plate 8 cm thick, 0.5 m down": _shape(plate, inf, _band(0.9, 3.0), position=[0, 0, -0.5]),
        "Sphere 15 cm under the surface": _shape(
            ball, 8.0, _band(0.8, 2.9), position=[0, 0, -2.15], dofs=["Surge", "Heave"]
        ),
        "Barges 0.3 m apart, across the gap's resonance": _barges(),
        "Buoy of 28 sides, STL": _file("buoy.stl", buoy, inf, _band(0.8, 3.2)),
        "Oval shell of 32 sides, GDF": _file("shell.gdf", shell, inf, _band(1.2, 2.6), **of_shell),
        "Flared hull of 4 facets, GDF": _file("pyramid.gdf", pyramid, 4.0, _band(0.7, 2.5)),
    }
