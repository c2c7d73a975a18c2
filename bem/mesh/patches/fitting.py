"""Patches for a user's mesh: as few as describe the surface that its facets stand for.

Creases part the mesh into smooth regions, and these are cut into charts, each with a smooth surface fitted to it. The
lines between charts become arcs, and each chart's outline is tiled with patches. The steps are in `fit`.
"""

from contextlib import suppress
from functools import lru_cache
from math import inf

import numpy as np

from bem.arrays import Integer
from bem.mesh.panels import Mesh
from bem.mesh.patches.fit.atlas import charted, in_view
from bem.mesh.patches.fit.chains import Bounds
from bem.mesh.patches.fit.charts import Smoothing
from bem.mesh.patches.fit.covering import covering, volume_within, waterplane_within
from bem.mesh.patches.fit.creases import RIBBON, SHEET, SOLID, Joints, with_ribbons
from bem.mesh.patches.fit.figures import Untileable
from bem.mesh.patches.fit.mirror_planes import mirror_planes
from bem.mesh.patches.fit.roughness import moved_volume, smoothed
from bem.mesh.patches.surface import Patches
from bem.mesh.plane import signed_area
from bem.mesh.repair.edges import Edges, welded
from bem.mesh.sheets import one_sided
from bem.mesh.waterplane import waterline_loops

_SMOOTHING = 0.11  # of the tolerance: the most that smoothing facets may change the coefficients by
_MISFIT = 0.13  # of the tolerance: the same, with what the patches stray from the smoothed facets
_EFFORTS = 1, 0.3, 0  # shares of the tolerance that are aimed at in turn, until the misfit is within that
_ALLOWANCE = 0.15  # of the tolerance, times the depth of water that the surface moves: how far a fit may stray
_OF_A_WALL = 0.05  # and no more than this share of the volume over the area, so that a wall's faces keep apart
_NARROWING = 0.05  # the share of a gap, at the seabed or the surface, that smoothing may take
_ROUNDING = 1e-5  # of the extent: five digits of a file agree
_MOST_REGIONS = 5000  # with more there is little to gain, and each takes milliseconds


def facets(hull: Mesh) -> Patches:
    """One patch for each panel of a wetted surface."""
    mesh, thin = one_sided(hull)
    return Patches.from_corners(mesh.corners, thin)


def fitted(hull: Mesh, tolerance: float, depth: float = inf) -> tuple[Patches, float]:
    """Patches for a wetted surface, and the share by which smoothing its facets may change the coefficients."""
    if not len(hull):
        return facets(hull), 0.0
    # The copies of one file in a farm are fitted once: moved to the origin, they differ only by rounding.
    middle = (hull.vertices.min(axis=0) + hull.vertices.max(axis=0)) * [0.5, 0.5, 0]
    vertices = hull.vertices - middle
    vertices[:, :2] = vertices[:, :2].round(10) + 0.0
    patches, misfit = _fitted_once(vertices.tobytes(), hull.faces.tobytes(), tolerance, depth)
    return patches.translated(middle), misfit


@lru_cache(maxsize=4)
def _fitted_once(vertices: bytes, faces: bytes, tolerance: float, depth: float) -> tuple[Patches, float]:
    hull = Mesh(np.frombuffer(vertices), np.frombuffer(faces, dtype=np.int64))
    mesh, thin = one_sided(hull)
    if mesh.areas.any():
        mesh = welded(mesh)[0]
        mesh, kinds = with_ribbons(mesh.select(mesh.areas > 0), thin[mesh.areas > 0])
        joints = Joints.of(mesh, kinds)
        for effort in _EFFORTS:
            # A tangle or a singular fit is no fault of the user's, and the facets always serve.
            with suppress(Untileable, np.linalg.LinAlgError):
                patches, misfit = _fit(joints, kinds, effort * tolerance)
                worthwhile = len(patches) < len(mesh) or misfit < _ROUNDING
                if worthwhile and misfit <= _MISFIT * tolerance and _keeps_clear(patches, hull, depth):
                    return patches, misfit
    return facets(hull), 0.0


def _keeps_clear(patches: Patches, hull: Mesh, depth: float) -> bool:
    """Whether patches leave about as much water over and under them as the facets do."""
    places = np.linspace(0, 1, 17)
    heights = patches.at(places, places)[0][..., 2]
    top = hull.vertices[:, 2].max()
    keel = hull.vertices[:, 2].min()
    rounding = 1e-9 * (top - keel) - 1e-12 * keel
    return (
        heights.max() <= top - _NARROWING * top + rounding
        and heights.min() >= keel - _NARROWING * (keel + depth) - rounding
    )


def _fit(joints: Joints, kinds: Integer, tolerance: float) -> tuple[Patches, float]:
    mesh = joints.mesh
    wetted = mesh.select(kinds != RIBBON)
    volume = moved_volume(joints, kinds)
    smooth, roughness = smoothed(joints, _SMOOTHING * tolerance * volume)
    if joints.regions(smooth).max() > min(_MOST_REGIONS, max(200, 0.9 * len(mesh))):
        raise Untileable

    rounding = _ROUNDING * np.ptp(wetted.vertices, axis=0).max()
    allowance = _ALLOWANCE * tolerance * volume / wetted.areas.sum()
    if len(solid := mesh.select(kinds == SOLID)):
        allowance = min(allowance, _OF_A_WALL * abs(solid.volume) / solid.areas.sum())
    smoothing = Smoothing(joints, smooth, max(allowance, 2 * rounding))
    margins = 2 * rounding + 1.5 * smoothing.sagittas
    mirrors = mirror_planes(wetted, kinds[kinds != RIBBON] == SHEET, margins[kinds != RIBBON], rounding)
    charts = [
        piece
        for chart in charted(smoothing, mirrors, rounding)
        for piece in ([chart] if kinds[chart.panels[0]] == RIBBON else in_view(chart, smoothing))
    ]
    levels, closed = _openings(mesh, kinds, rounding)
    bounds = Bounds([*((2, level) for level in levels), *mirrors.items()], rounding)
    patches, strayed = covering(charts, smoothing, kinds, bounds)
    for axis, level in mirrors.items():
        patches = Patches.join([patches, patches.mirrored(axis, level)])
        strayed *= 2
    if closed and len(solid):
        strayed = max(strayed, abs(volume_within(patches) - solid.volume))
    misfit = float(roughness + strayed) / volume
    # Damping in long waves goes as the square of the waterplane.
    if closed and (areas := [signed_area(loop) for loop in waterline_loops(solid)]):
        misfit += 2 * abs(waterplane_within(patches) - sum(areas)) / float(np.abs(areas).sum())
    return patches, misfit


def _openings(mesh: Mesh, kinds: Integer, rounding: float) -> tuple[list[float], bool]:
    """The z of the still surface, and of any open foot; and whether the solid parts have no other opening."""
    edges = Edges.of(mesh.select(kinds != RIBBON))
    keel = edges.mesh.vertices[:, 2].min()
    free = (edges.sharing == 1) & (edges.lengths > 10 * rounding) & ~edges.on_level(0.0, 0.0)
    foot = free & edges.on_level(keel, rounding)
    leaks = free & ~foot & (kinds[edges.panel] == SOLID)
    return [0.0, keel] if foot.any() else [0.0], not leaks.any()
