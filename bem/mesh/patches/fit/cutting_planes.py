"""Where to cut a chart. A plane is a unit normal and a level, chosen from the shape and not from its panels."""

import numpy as np

from bem.arrays import Real
from bem.mesh.patches.fit.charts import MeshChart
from bem.mesh.patches.fit.level_sets import quadric_misses
from bem.mesh.patches.surface import unit

_ASKEW, _LONG = 0.95, 3  # a piece is askew beyond this cosine from x and y, and long at so many times its breadth
_IN_PLANE = 1e-5  # of the extent: edges this near a plane are a row in it
_MOST_ROWS = 48  # that are tried, each way
_LEAST_SHARE = 0.01  # of the extent, and of the area, that a cut leaves on each side
_GRAZING = 0.9  # a plane whose normal is within this cosine of the surface's meets it in a ragged line
_SLANTING = 2  # a cut along no axis leaves pieces that take more patches, so it must be this much better
_AS_WIDE, _STILL = 0.6, 0.01  # shares of the normals' greatest variance that count as the same, and as none
_PREFERENCE = np.array([0.03, 0.02, 0.01])  # among directions that serve equally: x, then y, then z
_NEARLY_AXIAL = 0.995  # a cosine
_SQUARE = 0.3  # the sine by which normals must lean each way from a plane, for it to be put square to the surface


def across(chart: MeshChart) -> tuple[Real, float]:
    """The plane that halves a chart's length."""
    axes = chart.spreads[1]
    heights = chart.corners @ axes[:, 2]
    return axes[:, 2], (heights.min() + heights.max()) / 2


def simplest(chart: MeshChart) -> tuple[Real, float]:
    """The plane that leaves two sides most like quadrics."""
    points, normals, weights = (each[::2] for each in chart.samples)
    deviations = chart.spreads[0]
    directions = list(np.eye(3))
    in_plan = np.linalg.eigh(np.cov(points[:, :2].T, aweights=weights))[1]
    if np.abs(in_plan).max() < _ASKEW and deviations[2] > _LONG * deviations[1]:
        directions += [np.append(each, 0) for each in in_plan.T]
    planes = [across(chart), *((normal, level) for normal in directions for level in _levels(chart, normal))]
    before = np.array([points @ normal > level for normal, level in planes])
    sides = np.stack([before, ~before]) * weights
    shares = sides.sum(axis=2)
    misses = (shares * quadric_misses((points - points.mean(axis=0)) / deviations[2], normals, sides)).sum(axis=0)
    misses[0] *= _SLANTING
    misses[shares.min(axis=0) < _LEAST_SHARE] = np.inf
    return planes[misses.argmin()]


def _levels(chart: MeshChart, normal: Real) -> list[float]:
    """Levels worth trying along `normal`: the middle, and long rows of edges, where a hull's curvature often jumps."""
    heights = chart.corners @ normal
    low = heights.min()
    extent = np.ptp(heights)
    breadth = chart.spreads[0][1]
    if extent < 5 * _LEAST_SHARE * breadth:
        return []
    in_row = np.abs(heights - np.roll(heights, 1, axis=1)) < _IN_PLANE * extent
    lengths = np.linalg.norm(chart.corners - np.roll(chart.corners, 1, axis=1), axis=2)[in_row]
    shares = ((heights[in_row] - low) / extent).round(4)
    shares, first, row = np.unique(shares, return_index=True, return_inverse=True)
    rows = np.flatnonzero((np.abs(shares - 0.5) < 0.5 - _LEAST_SHARE) & (np.bincount(row, lengths) > 2 * breadth))
    levels = [*heights[in_row][first[rows[:: len(rows) // _MOST_ROWS + 1]]], low + extent / 2]
    grazed = heights[np.abs(chart.normals @ normal) > _GRAZING]
    starts = grazed.min(axis=1) - _IN_PLANE * extent
    ends = grazed.max(axis=1) + _IN_PLANE * extent
    return [level for level in levels if not ((starts < level) & (level < ends)).any()]


def halving_the_turn(chart: MeshChart) -> tuple[Real, float]:
    """The plane across which a chart's normals swing most. It holds a cylinder's axis, or a sphere's centre."""
    assert chart.surface is not None
    points, _, weights = chart.samples
    normals = chart.surface.at(points)[1]
    swings = normals - weights @ normals
    variances, directions = np.linalg.eigh(swings.T * weights @ swings)
    # Of directions that serve about as well, an axis or its projection keeps the two faces of a wall cut alike.
    wide = directions[:, variances > _AS_WIDE * variances[2]]
    normal = unit(wide @ wide[(np.linalg.norm(wide, axis=1) + _PREFERENCE).argmax()])
    if np.abs(normal).max() > _NEARLY_AXIAL:
        swinging = directions[:, variances > _STILL * variances[2]]
        normal = unit(swinging @ (normal.round() @ swinging))
    # The level at which the surface has some tilt, by a straight line fitted to both.
    tilts = normals @ normal
    tilt = 0.0 if tilts.min() < -_SQUARE and tilts.max() > _SQUARE else (tilts.min() + tilts.max()) / 2
    covariance = np.cov(tilts, points @ normal, aweights=weights)
    slope = covariance[0, 1] / max(covariance[0, 0], 1e-300)
    return normal, float(weights @ points @ normal + slope * (tilt - weights @ tilts))
