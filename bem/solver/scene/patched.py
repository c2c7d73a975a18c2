"""The patches of a scene, to be solved at whatever order is asked of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np

from bem.mesh import Mesh
from bem.mesh.grading import Resolution
from bem.mesh.patches.fitting import facets, fitted
from bem.mesh.patches.gauss_nodes import GaussNodes
from bem.mesh.patches.graded import graded
from bem.mesh.patches.pools import pool
from bem.mesh.patches.surface import Patches
from bem.solver.scene.motions import Motions

_MOST_FOR_WAVES = 5000  # nodes, at order 3
_MOST_WAVES = 200  # along a hull


@dataclass(frozen=True, eq=False)
class Patched:
    """Hulls and chambers' surfaces, whose orders are yet to be raised by the order wanted, and a lid.

    Hulls after those of the `bodies` are fixed. `misfit` is the share by which the patches' departure from a file's
    facets may change the coefficients.
    """

    hulls: tuple[GaussNodes, ...]
    bodies: tuple[Motions, ...]
    chambers: tuple[GaussNodes, ...]
    lid: GaussNodes
    misfit: float = 0.0


def _on_surface(panels: Mesh, order: int) -> GaussNodes:
    """The still surface's panels face down, and the equations want them facing up."""
    return GaussNodes.even(Patches.from_corners(panels.flipped().corners), order)


def _count(hulls: Sequence[GaussNodes]) -> int:
    return sum(len(hull.raised(3)) for hull in hulls)


def on_patches(
    hulls: Sequence[Patches | Mesh],
    bodies: Sequence[Motions],
    surfaces: tuple[Sequence[Mesh], Mesh],
    depth: float,
    resolution: Resolution,
    tolerance: float,
    panels: int,
) -> Patched:
    """Graded patches on `hulls`, and on the chambers' water. `surfaces` are that water's panels, and the lid's.

    Short waves may ask for `_MOST_FOR_WAVES` nodes, or as many as the hulls have `panels`.
    """
    chambers, lid = surfaces
    most_nodes = max(_MOST_FOR_WAVES * resolution.refinement**2, panels)
    fits = [fitted(hull, tolerance) if isinstance(hull, Mesh) else (hull, 0.0) for hull in hulls]
    patches = [each for each, _ in fits]
    pools = [pool(Patches.join(patches), surface) for surface in chambers]
    level = [Patches(each.nets * np.array([1, 1, 0]), each.thin) for each in pools]
    # One very short wave must not spoil the run for all the others. Its own error is estimated like theirs.
    extent = max(float(np.ptp(each.nets.reshape(-1, 3), axis=0).max()) for each in patches)
    wavelength = max(resolution.wavelength, extent / _MOST_WAVES)
    on_hulls, on_water = graded(patches, level, depth, replace(resolution, wavelength=wavelength))
    while wavelength < extent and _count(on_hulls) > most_nodes:
        wavelength *= max(1.3, sqrt(_count(on_hulls) / most_nodes))
        coarser = graded(patches, level, depth, replace(resolution, wavelength=wavelength))
        if _count(coarser[0]) > 0.9 * _count(on_hulls):
            break  # it is the shape that needs the nodes, not the waves
        on_hulls, on_water = coarser
    # The lid's sheet is zero in the true solution, so it needs no higher order.
    return Patched(tuple(on_hulls), tuple(bodies), tuple(on_water), _on_surface(lid, 1), max(each for _, each in fits))


def on_own_panels(hulls: Sequence[Mesh], bodies: Sequence[Motions], surfaces: tuple[Sequence[Mesh], Mesh]) -> Patched:
    """Each panel as a patch, which is how thin walls are solved at order 1."""
    chambers, lid = surfaces
    on_hulls = tuple(GaussNodes.even(facets(hull), 0) for hull in hulls)
    return Patched(on_hulls, tuple(bodies), tuple(_on_surface(each, 0) for each in chambers), _on_surface(lid, 1))
