"""Setting a mesh at a draft, and finding the draft at which it floats."""

from math import isfinite

import numpy as np
import scipy

from bem.errors import InputError
from bem.mesh.panels import Mesh


def at_draft(mesh: Mesh, draft: float) -> Mesh:
    """The mesh moved up or down until its lowest point is `draft` metres below the surface."""
    return mesh.translated([0, 0, -draft - mesh.vertices[:, 2].min()])


def floating_draft(mesh: Mesh, mass: float, density: float, source: str = "the mesh") -> float:
    """The draft, in m, at which the mesh displaces `mass` kg of water, without heel or trim."""
    if not (isfinite(mass) and mass > 0):
        raise InputError(f"{source}: a mass of {mass:g} kg has no draft. Give a positive mass.")
    height = float(np.ptp(mesh.vertices[:, 2]))

    def surplus(draft: float) -> float:
        return density * at_draft(mesh, draft).immersed().volume / mass - 1

    # A hull that ends at its waterline floats a mass that was rounded up.
    if (reserve := surplus(height)) < -1e-3:
        raise InputError(
            f"{source}: a mass of {mass:,.6g} kg would sink the mesh, which displaces {(1 + reserve) * mass:,.6g} kg "
            "when wholly under water. Check the mass and the units, or mesh the hull above its waterline too."
        )
    return height if reserve <= 0 else float(scipy.optimize.brentq(surplus, 0.0, height, xtol=1e-9 * height))
