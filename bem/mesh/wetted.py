"""A body's wetted surface, fit for the solver: from a shape, or from a user's mesh."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bem.errors import InputError, warn
from bem.mesh.clip import ROUNDING
from bem.mesh.grading import Resolution
from bem.mesh.panels import Mesh
from bem.mesh.repair.cleanup import report_repairs
from bem.mesh.repair.edges import Edges, place, welded
from bem.mesh.repair.leaks import NEAR_LEVEL
from bem.mesh.repair.mending import watertight
from bem.mesh.repair.shells import divided
from bem.mesh.sheets import one_sided, solids_and_sheets, with_sheets

MOST_FOR_WAVES = 16_000  # panels that short waves may ask of one shape, before refinement
_LEAST_THICKNESS = 0.5  # of a panel
_UPRIGHT = 0.5  # the sine of a wall's slope


def wetted_shape(mesher: Callable[[Resolution], Mesh], wanted: Resolution, source: str) -> Mesh:
    """A shape's mesh, no finer than `MOST_FOR_WAVES` allows. One very short wave must not make a run take hours."""
    hull = mesher(wanted)
    _require_panels(hull, source)
    used = wanted
    while len(hull) > MOST_FOR_WAVES * wanted.refinement**2:
        longer = replace(used, wavelength=1.5 * used.wavelength)
        if len(coarser := mesher(longer)) > 0.9 * len(hull):
            break  # it is the shape that needs the panels, not the waves
        hull, used = coarser, longer
    if used is not wanted:
        warn(
            f"{source} is meshed for waves {used.wavelength:.3g} m long, since the shortest, of "
            f"{wanted.wavelength:.3g} m, would need over {MOST_FOR_WAVES:,} panels. To resolve them, raise "
            "`refinement` in [mesh]."
        )
    return hull


def wetted_facets(mesh: Mesh, depth: float, source: str, check_size: Callable[[int], None], thin: bool = False) -> Mesh:
    """The checked, wetted surface of a mesh that is in place. `check_size` may refuse it before long work."""
    require_in_water(source, mesh.corners[..., 2].min(), depth)
    hull = mesh.immersed(depth)
    _require_panels(hull, source)
    check_size(len(hull))
    return fit_to_solve(hull, depth, source, thin)


def fit_to_solve(hull: Mesh, depth: float, source: str, thin: bool) -> Mesh:
    """An immersed mesh mended and checked. With `thin`, its open shells become thin walls."""
    sheets = Mesh.join([])
    if len(hull) and (thin or one_sided(hull)[1].any()):
        notes: list[str] = []
        hull, sheets = divided(hull, thin, depth, source, notes)
        report_repairs(source, notes)
        hull = hull.immersed(depth)
        sheets = sheets.immersed(depth)
        _warn_if_awash(sheets, hull, source)
    hull = watertight(hull, depth, source)
    if len(hull) and hull.volume <= 0:
        raise InputError(f"{source}: its normals point into the body. Reverse them, with `mesh.flipped()`.")
    return with_sheets(hull, sheets) if len(sheets) else hull


def _warn_if_awash(sheets: Mesh, solids: Mesh, source: str) -> None:
    """Warn of a thin wall that all but reaches the surface. A solid's would be drawn up to it."""
    if not len(sheets):
        return
    edges = Edges.of(welded(Mesh.join([sheets, solids]))[0])
    depths = -edges.ends[..., 2]
    shallow = (depths.min(axis=1) > 0) & (depths.max(axis=1) < NEAR_LEVEL * depths.max())
    downward = edges.inward[:, 2] < -_UPRIGHT * edges.lengths
    awash = shallow & downward & (edges.sharing == 1) & (edges.panel < len(sheets))
    if awash.any():
        warn(
            f"{source}: a thin wall ends {depths[awash].max():.2g} m under the surface, near "
            f"{place(edges.ends[awash][0].mean(axis=0))}, so water passes over it. Even so narrow a gap changes the "
            "results greatly. If it should pierce the surface, draw it up to z = 0 or higher."
        )


def warn_if_too_thin(hull: Mesh, source: str) -> None:
    """Warn of a solid whose two faces, on the whole, are far closer than constant panels of its size can tell."""
    solid = solids_and_sheets(hull)[0]
    if not len(solid):
        return
    area = solid.areas.sum()
    thickness = 2 * solid.volume / area
    size = solid.areas @ np.sqrt(solid.areas) / area
    if thickness < _LEAST_THICKNESS * size:
        warn(
            f"{source} is about {thickness:.2g} m thick, too thin for constant panels of {size:.2g} m to resolve, so "
            "results may be tens of per cent out. Leave `order` out of [mesh], or make it one sheet with `thin = true`."
        )


def _require_panels(hull: Mesh, source: str) -> None:
    if not len(hull):
        raise InputError(f"{source} has no wetted panels: they all lie on the surface or the seabed.")


def require_in_water(source: str, keel: float, depth: float) -> None:
    """Refuse a body whose lowest point, at z = `keel`, is dry or below the seabed."""
    if keel > -1e-9:
        raise InputError(
            f"{source} is wholly dry: its lowest point is at z = {keel:g} m, and the water is below z = 0. "
            "Lower it with `position`, or give a mesh a `draft`."
        )
    if -keel > depth * (1 + ROUNDING / 2):
        raise InputError(
            f"{source} reaches z = {keel:g} m, below the seabed at z = {-depth:g} m. "
            "Raise it, reduce its draft, check a mesh's `units`, or increase the water's `depth`."
        )
