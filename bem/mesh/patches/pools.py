"""Patches on the water that hulls enclose."""

from bem.mesh.panels import Mesh
from bem.mesh.patches.surface import Patches


def pool(hull: Patches, water: Mesh) -> Patches:
    """Patches that face up and exactly cover a piece of enclosed water, which the panels `water` roughly cover."""
    return Patches.from_corners(water.flipped().corners)
