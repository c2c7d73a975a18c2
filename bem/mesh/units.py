"""The unit of length of a mesh file."""

from typing import Literal

import numpy as np

from bem.errors import InputError, unknown_name
from bem.mesh.panels import Mesh

Unit = Literal["m", "cm", "mm", "in", "ft"]

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
"""Metres in each unit."""

# In metres: longer than any hull, taller than any spar, and bulkier in every direction than any platform.
_LONGEST, _TALLEST, _THICKEST = 1500.0, 350.0, 150.0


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
    if extent.max() > _LONGEST or extent[2] > _TALLEST or extent.min() > _THICKEST:
        raise InputError(
            f"{source}: the mesh measures {' × '.join(f'{length:.6g}' for length in extent)}, so it is probably in "
            'millimetres. Say which: units = "mm" (--units mm), or units = "m" if it really is so large.'
        )
