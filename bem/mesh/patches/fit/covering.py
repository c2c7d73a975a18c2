"""Tiling every chart, checking its patches against its facets, and trying again with those that fail."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bem.arrays import Integer, Real
from bem.mesh.patches.fit.atlas import axis_of
from bem.mesh.patches.fit.chains import Bounds
from bem.mesh.patches.fit.charts import MeshChart, Smoothing
from bem.mesh.patches.fit.creases import RIBBON, SHEET
from bem.mesh.patches.fit.cutting_planes import across
from bem.mesh.patches.fit.figures import Untileable
from bem.mesh.patches.fit.level_sets import LevelSet
from bem.mesh.patches.fit.misfit import PLACES, quadrature
from bem.mesh.patches.fit.rims import ChartRim, rims
from bem.mesh.patches.fit.tiling import tiled
from bem.mesh.patches.surface import KNOTS, Patches

_ROUNDS, _DIVISIONS = 9, 5
_FEW_PANELS = 8  # are not worth dividing again
_MOST_FAILURES = 40  # with more, dividing is not curing them
_STEEPEST_DOME = 0.02  # its height over the width of its patch
_AREA = 0.03  # the share by which smoothing the coarsest facets changes their area
_SLACKS = 4  # how far patches may be from their surface, and their outline from the facets'
_WAVINESS = 10  # straying by δ across a width w changes the added mass as a layer of this times δ²/w would


class _Cover(NamedTuple):
    """Patches, and the volume, in m³, by which their straying may change the added mass."""

    patches: Patches
    strayed: float


def covering(charts: Sequence[MeshChart], smoothing: Smoothing, kinds: Integer, bounds: Bounds) -> _Cover:
    """The patches of all charts. `kinds` are those of the mesh's panels.

    A curved chart that cannot be tiled is halved. At last a chart is pinned, so that its neighbours meet its facets.
    """
    known: dict[tuple[MeshChart, bytes], _Cover | None] = {}
    for attempt in range(_ROUNDS):
        outlines = dict(zip(charts, rims(charts, kinds[[chart.panels[0] for chart in charts]], bounds), strict=True))
        covers = {}
        for chart, outline in outlines.items():
            if kinds[chart.panels[0]] == RIBBON:
                continue
            key = chart, np.sort(outline.arcs, axis=None).tobytes()
            if key not in known:
                known[key] = _checked(chart, outline)
            covers[chart] = known[key]
        failed = [chart for chart, cover in covers.items() if cover is None and not chart.pinned]
        if not failed:
            done = {chart: cover or _Cover(Patches.from_corners(chart.corners), 0.0) for chart, cover in covers.items()}
            parts = [Patches.of(cover.patches.nets, kinds[chart.panels[0]] == SHEET) for chart, cover in done.items()]
            return _Cover(Patches.join(parts), sum(cover.strayed for cover in done.values()))
        charts = [chart for chart in charts if chart not in failed]
        for chart in failed:
            large = len(np.unique(chart.panels)) > _FEW_PANELS and len(failed) <= _MOST_FAILURES
            if chart.curved and attempt < _DIVISIONS and (not attempt or large):
                halves = _halved(chart, smoothing)
                charts += [part for half in halves for part in _halved(half, smoothing)] if attempt else halves
            else:
                charts.append(replace(chart, pinned=True))
    raise Untileable


def _halved(chart: MeshChart, smoothing: Smoothing) -> list[MeshChart]:
    return [part for half in chart.halves(*across(chart)) for part in smoothing.connected(half)]


def _swollen(patches: Patches, surface: LevelSet, level: float) -> Patches:
    """Patches whose middles make up the volume that their sides lost: on average they are `level` m above `surface`."""
    points, areas = quadrature(patches)
    weights = np.linalg.norm(areas, axis=3)
    lost = (weights * (level - surface.at(points)[0])).sum(axis=(1, 2))
    rises = lost / (weights * _dome(PLACES)).sum(axis=(1, 2))
    highest = _STEEPEST_DOME * patches.lengths.min(axis=1) / _dome(KNOTS).max()
    moves = (rises.clip(-highest, highest)[:, None, None] * _dome(KNOTS))[..., None] * surface.at(patches.nets)[1]
    return Patches(patches.nets + moves, patches.thin)


def _dome(places: Real) -> Real:
    return np.outer(places * (1 - places), places * (1 - places))


def _checked(chart: MeshChart, outline: ChartRim) -> _Cover | None:
    """A chart's patches, if they follow its facets."""
    assert chart.surface is not None
    arcs, slack, tips = outline
    if not len(arcs):
        return _Cover(Patches.of([]), 0.0)
    if chart.pinned and chart.curved:
        return None
    try:
        patches = tiled(arcs, axis_of(chart)[0], chart.surface if chart.curved else None, chart.slack, tips)
    except Untileable:
        return None
    if not len(patches):
        return None
    samples, _, shares = chart.samples
    level = float(shares @ chart.surface.at(samples)[0])
    if chart.curved:
        patches = _swollen(patches, chart.surface, level)
    points, areas = quadrature(patches)
    weights = np.linalg.norm(areas, axis=3)
    heights = chart.surface.at(points)[0]
    area = chart.areas.sum()
    perimeter = np.linalg.norm(np.diff(arcs, axis=1), axis=2).sum()
    farthest = _SLACKS * slack + 2 * np.abs(chart.surface.at(chart.corners)[0]).max()
    same_area = abs(weights.sum() - area) <= _AREA * area + _SLACKS * slack * perimeter
    wet = points[..., 2].max() < 0 and patches.nets[..., 2].max() <= 1e-12 * perimeter
    if not (same_area and wet and np.abs(heights).max() <= farthest):
        return None
    gained = (weights * (heights - level)).sum()
    squares = chart.curved * (weights * heights**2).sum() + area * chart.strayed**2
    return _Cover(patches, abs(gained) + _WAVINESS * squares / max(chart.width, chart.slack))
