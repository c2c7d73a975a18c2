"""Where a surface of patches has edges, round which the flow is singular. Only the geometry is needed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean, Integer, Real
from bem.mesh.patches.surface import Patches, blending, unit

SHARP = np.radians(35)  # a gentler turn makes the flow too weakly singular to grade toward
_PROBES = np.array([0.27, 0.73])  # along each side; away from the middle and the quarters, where others often end
_SEAM = 0.1  # the widest gap between neighbours, as a share of the patch's width or of its side
_TOGETHER = 1e-4  # of a side's length: sides this close are on one line, as where a sheet meets a hull
_PARALLEL = 0.9  # the cosine between two sides that run together, and do not merely cross
HALF_SIDE = 0.6  # of a side's length: all of it is this near its middle knot, though that is not quite half way
_BULGE = 0.02  # of a side's length: how far it may stray outside the box round its knots
_STEPS = 5  # of Gauss and Newton's method, toward the nearest point of a side


class _Places(NamedTuple):
    """Points on sides, with unit vectors along the side, into its patch, and into the water."""

    points: Real
    tangents: Real
    inward: Real
    normals: Real


def _on_sides(patches: Patches, sides: Integer, along: Real) -> _Places:
    """`sides` count four to a patch, in the order of `Patches.sides`."""
    patch, axis, end = np.unravel_index(sides, (len(patches), 2, 2))
    of_u = axis == 0
    u = np.where(of_u, end, along)[:, None]
    v = np.where(of_u, along, end)[:, None]
    points, along_u, along_v = (each[:, 0, 0] for each in patches.select(patch).at(u, v))
    tangents = unit(np.where(of_u[:, None], along_v, along_u))
    across = np.where(of_u[:, None], along_u, along_v) * (1.0 - 2.0 * end[:, None])
    inward = unit(across - np.vecdot(across, tangents)[:, None] * tangents)
    return _Places(points, tangents, inward, unit(np.cross(along_u, along_v)))


def nearest_on(curves: Real, points: Real) -> tuple[Real, Real, Real]:
    """For each curve (curve, knot, 3), the parameter that is closest to its point, the gap, and the unit tangent."""
    along = np.full(len(curves), 0.5)
    for _ in range(_STEPS):
        weights, slopes = blending(along)
        offsets = points - np.einsum("ck,ckx->cx", weights, curves)
        tangents = np.einsum("ck,ckx->cx", slopes, curves)
        along = np.clip(along + np.vecdot(offsets, tangents) / np.maximum(np.vecdot(tangents, tangents), 1e-300), 0, 1)
    return along, np.linalg.norm(offsets, axis=1), unit(tangents)


@dataclass(frozen=True, eq=False)
class SharpEdges:
    """For each side (patch, u or v, 0 or 1) of some patches: whether it is an edge, and of what kind.

    `creased` sides turn sharply either way, or meet a sheet. `singular` ones have much more than 180° of water round
    them, and `folds` are where a thin wall turns or meets something. `widths` are in m, of the narrowest patch there.
    """

    creased: Boolean
    singular: Boolean
    folds: Boolean
    widths: Real


def sharp_edges(patches: Patches, depth: float) -> SharpEdges:
    """The edges of a wetted surface. The still surface and the seabed carry it on like mirrors."""
    curves = patches.sides.reshape(-1, *patches.sides.shape[3:])
    lengths = np.linalg.norm(np.diff(curves, axis=1), axis=2).sum(axis=1)
    widths = np.repeat(patches.lengths.ravel(), 2)
    lines = np.flatnonzero(lengths > _TOGETHER * np.repeat(patches.lengths[:, ::-1].ravel(), 2))
    sides = np.repeat(lines, len(_PROBES))
    probes = _on_sides(patches, sides, np.tile(_PROBES, len(lines)))

    found = KDTree(probes.points).query_ball_point(curves[lines, curves.shape[1] // 2], HALF_SIDE * lengths[lines])
    probe = np.concatenate([*found, []]).astype(int)
    other = np.repeat(lines, [len(each) for each in found])
    allowed = _SEAM * np.minimum(widths, lengths)[sides]
    below = curves.min(axis=1)[other] - probes.points[probe]
    above = probes.points[probe] - curves.max(axis=1)[other]
    outside = np.maximum(below, above).max(axis=1)
    likely = (other // 4 != sides[probe] // 4) & (outside < allowed[probe] + _BULGE * lengths[other])
    probe = probe[likely]
    other = other[likely]
    along, gaps, tangents = nearest_on(curves[other], probes.points[probe])
    gaps[(gaps > allowed[probe]) | (abs(np.vecdot(tangents, probes.tangents[probe])) < _PARALLEL)] = np.inf
    heights = probes.points[:, 2]
    mirrored = np.flatnonzero(np.minimum(-heights, heights + depth) < _TOGETHER * widths[sides])
    least = np.full(len(sides), np.inf)
    least[mirrored] = 0.0
    np.minimum.at(least, probe, gaps)
    meeting = gaps < least[probe] + _TOGETHER * lengths[sides[probe]]
    probe = probe[meeting]
    other = other[meeting]
    beyond = _on_sides(patches, other, along[meeting]).inward

    probe = np.append(probe, mirrored)
    other = np.append(other, sides[mirrored])
    beyond = np.vstack([beyond, probes.inward[mirrored] * [1, 1, -1]])
    turns = np.arctan2(np.vecdot(beyond, probes.normals[probe]), np.vecdot(beyond, probes.inward[probe])) % (2 * np.pi)

    # The angle of the water before the patch, and behind it. Alone, a sheet's side is free, and a hull's is at a leak.
    thin = patches.thin[sides // 4]
    angles = np.full((2, len(sides)), 2 * np.pi)
    np.minimum.at(angles[0], probe, turns)
    np.minimum.at(angles[1], probe, 2 * np.pi - turns)
    angles[0, ~thin & (angles[0] == 2 * np.pi)] = np.pi
    angles[1, ~thin] = np.pi
    singular, creased = np.zeros((2, len(curves)), dtype=bool)
    singular[sides[(angles > np.pi + SHARP).any(axis=0)]] = True
    creased[sides[(abs(angles - np.pi) > SHARP).any(axis=0)]] = True
    narrowest = widths.copy()
    np.minimum.at(narrowest, sides[probe], widths[other])
    folds = creased & np.isin(np.arange(len(curves)), sides[probe]) & patches.thin.repeat(4)
    shape = patches.sides.shape[:3]
    return SharpEdges(creased.reshape(shape), singular.reshape(shape), folds.reshape(shape), narrowest.reshape(shape))


def corners_awash(patches: Patches, sharp: Boolean) -> tuple[Integer, Real]:
    """Where the `sharp` sides (patch, u or v, 0 or 1) come up to the still surface: the patch, and the point."""
    rising = sharp & ~patches.awash
    patch, axis, side, end = np.nonzero(rising[..., None] & patches.awash[:, ::-1, None])
    return patch, patches.sides[patch, axis, side, -end]
