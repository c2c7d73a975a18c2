"""The unit of length of a mesh file."""

from typing import Literal

import numpy as np

from bem.errors import InputError, unknown_name
from bem.mesh.panels import Mesh

Unit = Literal["m", "cm", "mm", "in", "ft"]

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
"""Metres in each unit."""

# Length, breadth and height in metres that no hull or platform exceeds all together.
_TOO_LARGE = np.array([[1500, 0, 0], [0, 0, 350], [90, 90, 90], [150, 150, 50]])


def metres_in(units: str) -> float:
    if str(units).lower() not in UNITS:
        raise unknown_name("unit", str(units), UNITS)
    return UNITS[units.lower()]


def implied_by(gravity: float | None) -> str | None:
    """The unit other than the metre, if any, in which the Earth's gravity has this value."""
    matches = (unit for unit, metres in UNITS.items() if abs((gravity or 0.0) * metres / 9.81 - 1) < 0.03)
    return next((unit for unit in matches if unit != "m"), None)


def check_metres(mesh: Mesh, source: str) -> None:
    """Refuse a mesh that would be implausibly large if its numbers were metres."""
    extent = np.ptp(mesh.vertices, axis=0)
    if (np.array([*sorted(extent[:2], reverse=True), extent[2]]) >= _TOO_LARGE).all(axis=1).any():
        raise InputError(
            f"{source}: the mesh measures {' × '.join(f'{length:.6g}' for length in extent)}, so it is probably in "
            'millimetres. Say which: units = "mm" (--units mm), or units = "m" if it really is so large.'
        )
