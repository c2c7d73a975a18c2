"""A dozen problems on which the error estimate is judged. They were written down before any was run.

None may be changed, and none may be used to set a constant of the solver. Sizes are in metres.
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
from validation.references import exact_table


@dataclass(frozen=True)
class Problem:
    """`exact` gives the true curves at `omegas`. `files` holds the panels of each file that a body names."""

    depth: float
    omegas: Real
    bodies: list[dict[str, Any]]
    exact: Callable[[], dict[str, Array]] | None = None
    files: dict[str, Mesh] = field(default_factory=dict)
    heading: float = 0.0


_PLANAR = ["Surge", "Heave", "Pitch"]


def _band(highest: float) -> Real:
    return np.linspace(highest / 4.5, highest, 8)


def _cylinder(radius: float, draft: float, depth: float, highest: float) -> Problem:
    exact = partial(cylinder_columns, radius, draft, depth, _band(highest))
    return Problem(depth, _band(highest), [cylinder(radius, draft, dofs=["Surge", "Heave"])], exact)


def _tube(inner: float, outer: float, draft: float, depth: float, highest: float) -> Problem:
    exact = partial(tube_columns, inner, outer, draft, depth, _band(highest))
    return Problem(depth, _band(highest), [tube(inner, outer, draft)], exact)


def _piles() -> Problem:
    table = exact_table("pile_array")
    rows = np.flatnonzero(table["b_deg"] == 45)[::2]
    corners = ((10, 10), (-10, 10), (-10, -10), (10, -10))
    bodies = [cylinder(6, 15, name=f"pile{i}", position=[*at, 0], dofs=["Surge"]) for i, at in enumerate(corners, 1)]
    forces = {f"pile{i} F1": table[f"Fx{i}"][rows] for i in range(1, 5)}
    return Problem(15.0, table["omega"][rows], bodies, lambda: forces, heading=45.0)


def _disc() -> Problem:
    body = {"name": "disc", "shape": {"kind": "disc", "radius": 3}, "position": [0, 0, -1], "dofs": ["Heave", "Pitch"]}
    return Problem(6.0, _band(2.7), [body], partial(exact_table, "thin_disc_shallow"))


def _file(name: str, mesh: Mesh, depth: float, highest: float, **keys: Any) -> Problem:
    body = {"name": "hull", "mesh": name, "dofs": _PLANAR, **keys}
    return Problem(depth, _band(highest), [body], files={name: mesh})


def _spheroid() -> Mesh:
    angles = np.linspace(0, np.pi / 2, 6)
    return faceted(np.column_stack([2.5 * np.cos(angles).round(12), -2 * np.sin(angles)]), 20, stretch=2.0)


def _pair() -> Problem:
    ball = {"name": "ball", "shape": {"kind": "sphere", "radius": 2}, "position": [-2.25, 0, 0]}
    box = {"name": "box", "shape": {"kind": "box", "length": 4, "width": 5, "draft": 2}, "position": [2.25, 0, 0]}
    return Problem(15.0, _band(2.7), [each | {"dofs": ["Surge", "Heave"]} for each in (ball, box)])


def problems() -> dict[str, Problem]:
    barge = faceted([(4, 0), (3, -1.5), (0, -1.5)], 4, stretch=2.5)
    hexagon = faceted([(4, 0), (4, -2), (2.8, -4), (2.5, -4), (2.5, 0)], 6)
    spar = {"kind": "cylinder", "radius": 1.5, "draft": 5, "plate_radius": 3.5}
    bore = [{"name": "bore", "at": [0, 0]}]
    return {
        "Squat cylinder": _cylinder(3, 1.5, 25, 3.2),
        "Cylinder in shallow water": _cylinder(8, 2.4, 3, 2.0),
        "Cylinder 5 cm above the seabed": _cylinder(2.5, 5.95, 6, 2.7),
        "Four piles": _piles(),
        "Chamber in a thick tube": _tube(1.5, 3.5, 4, 9, 2.4),
        "Chamber in a tube of no thickness": _tube(3, 3, 6, 14, 1.8),
        "Disc of no thickness, 1 m down": _disc(),
        "Flared barge in shallow water, STL": _file("barge.stl", barge, 2.5, 2.2),
        "Spheroid of 100 facets, GDF": _file("spheroid.gdf", _spheroid(), inf, 2.7),
        "Hexagonal floating OWC, GDF": _file("hexagon.gdf", hexagon, 20.0, 2.0, chamber=bore),
        "Sphere 0.5 m from a box": _pair(),
        "Spar with a heave plate": Problem(inf, _band(2.2), [{"name": "spar", "shape": spar, "dofs": _PLANAR}]),
    }
