"""Arcs: curves (..., knot, 3) of the kind that a patch has for a side. Any part of one is another, exactly."""

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Real
from bem.mesh.patches.surface import DEGREE, KNOTS, Patches, blending, unit

WIDEST_TURN = np.radians(100)  # of one arc. Its degree follows a quarter of a circle, but not a half
ALONG = np.linspace(0, 1, 33)
"""Where a curve is sampled, to fit an arc to it."""
SAMPLING = blending(ALONG)[0]
FADING = KNOTS * (3 * KNOTS - 2)
"""From 0 to 1, with a mean of 0: an end or a side that is moved so leaves the area or the volume as it was."""
END_SLOPES = blending([0.0, 1.0])[1]


def between(start: Real, end: Real, along: Real = KNOTS) -> Real:
    """Points on a straight line: by default, its arc."""
    points = start + along[:, None] * (end - start)
    points[-1] = end
    return points


def distances_along(points: Real) -> Real:
    """The length of a polyline up to each of its points."""
    return np.append(0.0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())


def turning(arcs: Real) -> Real:
    """The angle through which each arc turns, either way."""
    steps = unit(np.diff(SAMPLING[::2] @ (arcs - arcs[..., :1, :]), axis=-2))
    count = steps.shape[-2]
    return np.linalg.norm(np.diff(steps, axis=-2), axis=-1).sum(axis=-1) * count / (count - 1)


def arc_through(points: Real) -> tuple[Real, float]:
    """The arc from the first point to the last that best follows the rest at an even pace, and its widest miss."""
    lengths = distances_along(points)
    weights, slopes = blending(lengths / max(lengths[-1], 1e-300))
    arc = between(points[0], points[-1])
    misses = points - points[0] - weights @ (arc - points[0])
    bulge = np.linalg.lstsq(weights[:, 1:DEGREE], misses, rcond=None)[0]
    arc[1:DEGREE] += bulge
    misses -= weights[:, 1:DEGREE] @ bulge
    tangents = unit(slopes @ arc)
    misses -= tangents * (misses * tangents).sum(axis=1, keepdims=True)
    return arc, float(np.linalg.norm(misses, axis=1).max())


def with_ends(arc: Real, start: Real, end: Real) -> Real:
    """An arc bent a little, so that it has these ends."""
    bent = arc + FADING[::-1, None] * (start - arc[0]) + FADING[:, None] * (end - arc[-1])
    bent[[0, -1]] = start, end
    return bent


def parted(arc: Real, marks: ArrayLike) -> list[Real]:
    """An arc's parts between some rising values of its parameter."""
    bounds = np.concatenate([[0], marks, [1]])
    parts = arc[0] + blending(bounds[:-1, None] + np.diff(bounds)[:, None] * KNOTS)[0] @ (arc - arc[0])
    parts[:, 0] = [arc[0], *parts[:-1, -1]]
    parts[-1, -1] = arc[-1]
    return list(parts)


def coons(net: Real, shares: Real = KNOTS) -> Real:
    """The net (knot, knot, 3) that has the sides of `net`, each of which fades across it as `shares` do."""
    ruled = shares[::-1, None, None] * net[:1] + shares[:, None, None] * net[-1:]
    left = net - ruled
    return ruled + shares[::-1, None] * left[:, :1] + shares[:, None] * left[:, -1:]


def waterline_arcs(hull: Patches) -> Real:
    """The sides on z = 0, as arcs that have water on their left."""
    sides = hull.sides.copy()
    sides[:, 0, 0] = sides[:, 0, 0, ::-1]
    sides[:, 1, 1] = sides[:, 1, 1, ::-1]
    arcs = np.concatenate([sides, sides[hull.thin][..., ::-1, :]]).reshape(-1, *sides.shape[3:])
    return arcs[np.abs(arcs[..., 2]).max(axis=1) <= 1e-9 * np.abs(hull.nets).max()] * [1, 1, 0]
