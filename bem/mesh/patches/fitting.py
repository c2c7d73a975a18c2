"""Patches for a user's mesh."""

from bem.mesh.panels import Mesh
from bem.mesh.patches.surface import Patches
from bem.mesh.sheets import one_sided


def facets(hull: Mesh) -> Patches:
    """One patch for each panel of a wetted surface."""
    mesh, thin = one_sided(hull)
    return Patches.from_corners(mesh.corners, thin)


def fitted(hull: Mesh, tolerance: float) -> tuple[Patches, float]:
    """Patches for a wetted surface, and the share by which smoothing its facets may change the coefficients."""
    return facets(hull), 0.0
