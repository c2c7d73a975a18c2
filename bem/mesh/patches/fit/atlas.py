"""Cutting smooth regions until each piece has a level set, and can be seen whole from one side."""

from collections.abc import Iterator

import numpy as np

from bem.arrays import Integer, Real
from bem.mesh.patches.fit.arcs import unit
from bem.mesh.patches.fit.charts import APEX_SLOPE, MeshChart, Smoothing
from bem.mesh.patches.fit.level_sets import monomials, slopes_along

_STEEPEST = 0.53  # the cosine between a chart's normals and its axis. An eighth of a sphere has 0.577
_FLATS_PER_DEGREE = 4  # with fewer facets, a surface of degree 3 or 4 would follow each one
_FEWEST_FLATS = 6  # a piece with fewer, that no quadric fits, is left as it is
_DEEPEST = 14  # cuts, one within another
_MOST_KINKS = 12  # in the outlines of wide faces. More mark a staircase of facets, not a line of the design
_GRAZING = 0.9  # a plane whose normal is within this cosine of the surface's meets it in a ragged line
_LEVELS = 12  # of rows of edges that are tried as cuts, each way
_PREFERENCE = np.diag([0.03, 0.02, 0.01])  # among directions that serve equally: x, then y, then z


def axis_of(chart: MeshChart) -> tuple[Real, float]:
    """A direction that a chart faces, and the least cosine between that and its normals."""
    normals = chart.normals[chart.areas > 1e-6 * chart.areas.max()]
    middle = chart.areas @ chart.normals / chart.areas.sum()
    if (normals @ unit(middle)).min() < _STEEPEST < np.linalg.norm(middle):
        for step in range(3, 40):  # toward the centre of the least ball round the normals
            middle = middle + (normals[(normals @ middle).argmin()] - middle) / step
    return unit(middle), float((normals @ unit(middle)).min())


def charted(smoothing: Smoothing, mirrors: dict[int, float], rounding: float) -> list[MeshChart]:
    """Charts with surfaces, on the positive side of the `mirrors`. A quadric is fitted while its region is whole."""
    mesh = smoothing.joints.mesh
    regions = MeshChart(mesh.corners, np.arange(len(mesh))).parts(smoothing.joints.regions(smoothing.smooth))
    regions = [each for each in regions if all(each.corners[..., axis].max() > at for axis, at in mirrors.items())]
    charts = [chart for region in regions for chart in _quadrics(region, smoothing)]
    for axis, level in mirrors.items():
        halves = [chart.halves(np.eye(3)[axis], level, rounding)[1] for chart in charts]
        charts = [part for half in halves for part in smoothing.connected(half)]
    return [piece for chart in charts for piece in _described(chart, smoothing)]


def _quadrics(chart: MeshChart, smoothing: Smoothing) -> list[MeshChart]:
    """A region with its plane or quadric; or its parts, each with its own if it has one."""
    if fitted := smoothing.fit(chart, 1) or smoothing.fit(chart, 2):
        return [fitted]
    joints = smoothing.joints
    within = np.isin(joints.sides, chart.panels).all(axis=0) & smoothing.smooth
    parting = joints.parting(within, joints.uneven)
    wide = joints.regions(within & ~parting)[np.choose(joints.widths.argmax(axis=0), joints.sides)]
    parting[parting] = _kinks(joints.ends[parting], wide[parting]) <= _MOST_KINKS
    if not parting.any():
        return [chart]
    parts = chart.parts(joints.regions(within & ~parting)[chart.panels])
    return [smoothing.fit(part, 1) or smoothing.fit(part, 2) or part for part in parts]


def _kinks(ends: Real, outlines: Integer) -> Integer:
    """For each edge (edge, 2, 3), how many times the outline that it is part of turns by over 30°."""
    places = np.column_stack([ends.reshape(-1, 3), np.repeat(outlines, 2)])
    _, first, nodes = np.unique(places, axis=0, return_index=True, return_inverse=True)
    nodes = nodes.ravel()
    away = unit(ends[:, ::-1] - ends).reshape(-1, 3)
    turns = np.linalg.norm([np.bincount(nodes, each) for each in away.T], axis=0)
    return np.bincount(outlines[first // 2], (np.bincount(nodes) == 2) & (turns > 0.5))[outlines]


def _described(chart: MeshChart, smoothing: Smoothing, depth: int = 0) -> Iterator[MeshChart]:
    """Pieces of a chart that each have a surface."""
    if chart.surface is not None:
        yield chart
        return
    flats = smoothing.joints.flats[chart.panels]
    count = len(np.unique(flats))
    for degree in range(1, max(2, min(4, count // _FLATS_PER_DEGREE)) + 1):
        if fitted := smoothing.fit(chart, degree):
            yield fitted
            return
    if 1 < count < _FEWEST_FLATS:
        pieces = chart.parts(flats)
    elif depth >= _DEEPEST:
        pieces = chart.parts(chart.panels)
    else:
        pieces = [part for half in chart.halves(*_best_plane(chart)) for part in smoothing.connected(half)]
    for piece in pieces:
        yield from _described(piece, smoothing, depth + 1)


def across(chart: MeshChart) -> tuple[Real, float]:
    """The plane that halves a chart's length, as a normal and a level."""
    axes = chart.spreads[1]
    heights = chart.corners @ axes[:, 2]
    return axes[:, 2], (heights.min() + heights.max()) / 2


def _best_plane(chart: MeshChart) -> tuple[Real, float]:
    """The plane that leaves two sides most like quadrics. A hull's curvature often jumps at a row of its edges."""
    points, normals, weights = (each[::2] for each in chart.samples)
    deviations = chart.spreads[0]
    planes = [across(chart)]
    # A long piece that lies askew in plan is cut along and across its own length too.
    in_plan = np.linalg.eigh(np.cov(points[:, :2].T, aweights=weights))[1]
    askew = np.abs(in_plan).max() < 0.95 and deviations[2] > 3 * deviations[1]
    for normal in [*np.eye(3), *(np.pad(in_plan.T, [(0, 0), (0, 1)]) if askew else [])]:
        heights = chart.corners @ normal
        low = heights.min()
        extent = np.ptp(heights)
        if extent < 0.05 * deviations[1]:
            continue
        in_row = np.abs(heights - np.roll(heights, 1, axis=1)) < 1e-5 * extent
        lengths = np.linalg.norm(chart.corners - np.roll(chart.corners, 1, axis=1), axis=2)[in_row]
        shares, first, row = np.unique(((heights[in_row] - low) / extent).round(4), True, True)
        rows = np.flatnonzero((np.abs(shares - 0.5) < 0.49) & (np.bincount(row, lengths) > 2 * deviations[1]))
        levels = heights[in_row][first[rows[:: len(rows) // (4 * _LEVELS) + 1]]]
        grazed = heights[np.abs(chart.normals @ normal) > _GRAZING]
        spans = grazed.min(axis=1) - 1e-5 * extent, grazed.max(axis=1) + 1e-5 * extent
        planes += [(normal, at) for at in [*levels, low + extent / 2] if not ((spans[0] < at) & (at < spans[1])).any()]

    terms = monomials((points - weights @ points) / deviations[2], 2)
    products = (terms[:, :, None] * terms[:, None]).reshape(len(terms), -1)
    before = np.array([points @ normal > level for normal, level in planes])
    sides = np.stack([before, ~before]) * weights
    grams = (sides @ products).reshape(2, len(planes), terms.shape[1], -1) + 1e-13 * np.eye(terms.shape[1])
    rises = sides @ slopes_along(terms, normals, 2)
    fits = np.einsum("spt,spt->sp", rises, np.linalg.solve(grams, rises[..., None])[..., 0])
    # Each side's share of the area, times its mean distance from its quadric.
    misses = np.sqrt(sides.sum(axis=2) ** 3 / np.maximum(fits, 1e-300)).sum(axis=0)
    misses[0] *= 2  # a slanting cut leaves pieces that take more patches
    misses[sides.sum(axis=2).min(axis=0) < 0.01] = np.inf
    return planes[misses.argmin()]


def in_view(chart: MeshChart, smoothing: Smoothing, depth: int = 0) -> Iterator[MeshChart]:
    """Pieces of a chart with a surface, each of which faces one way, and has a cone's apex only at a corner."""
    apex = _apex(chart) if chart.curved else None
    if not chart.curved or depth >= _DEEPEST or (apex is None and axis_of(chart)[1] > _STEEPEST):
        yield chart
        return
    points, _, weights = chart.samples
    assert chart.surface is not None
    normals = chart.surface.at(points)[1]
    swings = normals - weights @ normals
    covariance = swings.T * weights @ swings
    # Of directions in which the normals swing about as far, an axis or its projection keeps like parts cut alike.
    variances, directions = np.linalg.eigh(covariance)
    wide = directions[:, variances > 0.6 * variances[2]]
    normal = unit(wide @ wide[(np.linalg.norm(wide, axis=1) + np.diag(_PREFERENCE)).argmax()])
    if np.abs(normal).max() > 0.995:
        swinging = directions[:, variances > 0.01 * variances[2]]  # all but a cylinder's axis
        normal = unit(swinging @ (normal.round() @ swinging))
    # On a cylinder or a sphere, this is the level at which the surface is square to the plane.
    tilts = normals @ normal
    slope, level = np.polyfit(tilts, points @ normal, 1, w=np.sqrt(weights))
    if tilts.min() > -0.3 or tilts.max() < 0.3:
        level += slope * (tilts.min() + tilts.max()) / 2
    for half in chart.halves(normal, level if apex is None else float(apex @ normal)):
        for part in smoothing.connected(half):
            yield from in_view(part, smoothing, depth + 1)


def _apex(chart: MeshChart) -> Real | None:
    """The tip of a cone, if the chart goes more than a third of the way round it."""
    assert chart.surface is not None
    corners = chart.corners
    slopes = np.linalg.norm(chart.surface.at(corners)[1], axis=2)
    if slopes.min() > APEX_SLOPE:
        return None
    tip = corners.reshape(-1, 3)[slopes.argmin()]
    around = corners[(corners == tip).all(axis=2).any(axis=1)] - tip
    spokes = unit(around)
    steps = np.linalg.norm(np.cross(spokes, np.roll(spokes, 1, axis=1)), axis=2)
    return tip if np.arcsin(steps.clip(0, 1)).sum() > 2.1 else None
