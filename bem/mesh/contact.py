"""Where two bodies touch, overlap, or leave a gap narrower than their panels."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean, Integer, Real
from bem.mesh.clip import polygon_faces
from bem.mesh.inside import contains
from bem.mesh.panels import Mesh
from bem.mesh.repair.edges import bulges
from bem.mesh.repair.imprinting import crossing_pairs, reaches, traces
from bem.mesh.repair.junctions import HAIRLINE
from bem.mesh.sheets import one_sided, solids_and_sheets

_NARROW = 0.5  # a gap is narrow below this share of the size of the panels across it
_OPPOSED = np.cos(np.radians(25))  # faces look at each other if they are this near to parallel
_CHORD_MISS = 1.1  # the gap between faces that touch, over their bulge: a little more, as the bulge is an estimate
_CURVED = 100  # the most that one face's bulge may be over the other's, for both to stand for one curved surface
_SLIVER = 5e-3  # of a panel's area: a smaller piece is dropped, and a panel that loses under twice this is kept whole


@dataclass(frozen=True, eq=False)
class Contact:
    """How two immersed meshes meet.

    touching: (pair, 2), the panels of the first and the second that lie against each other.
    gap: the narrowest gap between faces that do not touch, in m, if it is narrow; else inf.
    overlap: a point inside both, if there is one.
    on_sheet: a point at which a thin wall of one touches the other, if there is one.
    """

    touching: Integer
    gap: float = inf
    overlap: Real | None = None
    on_sheet: Real | None = None


def contact(first: Mesh, second: Mesh) -> Contact:
    """Find the faces of two bodies that touch, the gap between those that nearly do, and any overlap."""
    reach = _NARROW * max(first.sizes.max(), second.sizes.max())
    near = _near(first, second, reach), _near(second, first, reach)
    if not (len(near[0]) and len(near[1])):
        # Far apart, or one deep inside the other.
        inner, outer = (first, second) if len(near[0]) else (second, first)
        none = np.empty((0, 2), dtype=int)
        return Contact(none, overlap=_intruder(inner, outer, 0.0, none))
    pairs = _facing(first, second, *near)
    gaps = np.array([_gap(first, i, second, j) for i, j in pairs])
    i, j = pairs.T
    # Two polygons that stand for one circle miss each other by as much as their sides miss the circle.
    # A curved face against a flat one gets no such allowance: they meet in a wedge of water.
    bulging = bulges(first), bulges(second)
    least, most = np.sort([bulging[0][i], bulging[1][j]], axis=0)
    rounding = HAIRLINE * np.minimum(first.sizes[i], second.sizes[j])
    tolerance = _CHORD_MISS * np.minimum(most, _CURVED * least) + rounding
    touching = np.abs(gaps) <= tolerance
    apart = ~np.isin(i, i[touching]) & ~np.isin(j, j[touching]) & (gaps > tolerance)
    narrow = apart & (gaps < _NARROW * np.maximum(first.sizes[i], second.sizes[j]))
    slack = bulging[0][near[0]].max() + bulging[1][near[1]].max()
    overlap = _intruder(first, second, slack, i[touching])
    if overlap is None:
        overlap = _intruder(second, first, slack, j[touching])
    on_sheet = _meeting_point(first, second)
    for mesh, panels in ((first, i[touching]), (second, j[touching])):
        if len(panels) and len(sheets := solids_and_sheets(mesh)[1]):
            distances = KDTree(sheets.centers).query(mesh.centers[panels])[0]
            if distances.min() < HAIRLINE * mesh.sizes.min():
                on_sheet = mesh.centers[panels[distances.argmin()]]
    return Contact(pairs[touching], gaps[narrow].min(initial=inf), overlap, on_sheet)


def uncovered(mesh: Mesh, panels: Integer, covers: Real) -> Mesh:
    """`mesh` without what `covers` (cover, 4, 3) hide, each of one of `panels`. Partly hidden panels are trimmed."""
    hiding = defaultdict(list)
    for panel, cover in zip(panels, covers, strict=True):
        hiding[panel].append(cover)
    kept = np.ones(len(mesh), dtype=bool)
    trimmed = []
    for panel, its_covers in hiding.items():
        pieces = [_outline(mesh.flat_corners[panel])]
        for cover in its_covers:
            pieces = [rest for piece in pieces for rest in _divide(piece, cover, mesh.normals[panel])[1]]
        left = Mesh.from_corners([piece[face] for piece in pieces for face in polygon_faces(piece)])
        left = left.select(left.areas > _SLIVER * mesh.areas[panel])
        if left.areas.sum() < (1 - 2 * _SLIVER) * mesh.areas[panel]:
            kept[panel] = False
            trimmed.append(left)
    return Mesh.join([mesh.select(kept), *trimmed]) if trimmed else mesh


def _near(mesh: Mesh, other: Mesh, reach: float) -> Integer:
    """The panels of `mesh` within `reach` of the box round `other`."""
    low, high = other.vertices.min(axis=0) - reach, other.vertices.max(axis=0) + reach
    return np.flatnonzero(((mesh.corners.max(axis=1) > low) & (mesh.corners.min(axis=1) < high)).all(axis=1))


def _facing(first: Mesh, second: Mesh, these: Integer, those: Integer) -> Integer:
    """The pairs (pair, 2) among `these` and `those` panels that are close and look at each other."""
    spans = (1 + 2 * _NARROW) * (first.radii[these] + second.radii[those].max())
    found = KDTree(second.centers[those]).query_ball_point(first.centers[these], spans)
    i = np.repeat(these, [len(each) for each in found])
    j = those[np.concatenate(found).astype(int)]
    offsets = second.centers[j] - first.centers[i]
    across = np.einsum("px,px->p", offsets, first.normals[i])
    close = (
        (np.einsum("px,px->p", first.normals[i], second.normals[j]) < -_OPPOSED)
        & (np.abs(across) < _NARROW * np.maximum(first.sizes[i], second.sizes[j]))
        & (np.square(offsets).sum(axis=1) - across**2 < (first.radii[i] + second.radii[j]) ** 2)
    )
    i, j = i[close], j[close]
    return np.column_stack([i, j])[~(_beside(first, i, second, j) | _beside(second, j, first, i))]


def _beside(mesh: Mesh, i: Integer, other: Mesh, j: Integer) -> Boolean:
    """Whether each panel `j` of `other` lies wholly beyond an edge of panel `i` of `mesh`."""
    corners = mesh.corners[i]
    outward = np.cross(np.roll(corners, -1, axis=1) - corners, mesh.normals[i, None])
    beyond = np.einsum("pex,pecx->pec", outward, other.corners[j, None] - corners[:, :, None]).min(axis=2)
    return ((beyond > -HAIRLINE * mesh.areas[i, None]) & outward.any(axis=2)).any(axis=1)


def _gap(first: Mesh, i: int, second: Mesh, j: int) -> float:
    """The distance between two panels, in the middle of what they share when seen along the first one's normal."""
    shared = _divide(_outline(first.flat_corners[i]), second.corners[j], first.normals[i])[0]
    return float((shared.mean(axis=0) - second.centers[j]) @ second.normals[j]) if len(shared) else inf


def _outline(corners: Real) -> Real:
    return corners[(corners != corners[[1, 2, 3, 0]]).any(axis=1)]


def _divide(polygon: Real, cover: Real, normal: Real) -> tuple[Real, list[Real]]:
    """The part of a convex polygon behind a panel that faces it, and convex pieces that make up the rest."""
    cover = _outline(cover)
    outward = np.cross(normal, np.roll(cover, -1, axis=0) - cover)
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    rounding = 1e-3 * np.ptp(polygon, axis=0).max()
    rest = []
    reach = (polygon @ outward.T - (cover * outward).sum(axis=1)).T
    if (reach.min(axis=1) >= -rounding).any():
        return polygon[:0], [polygon]
    # The largest piece goes first, which keeps the pieces few and the same on both sides of a symmetric body.
    for edge in np.argsort(-reach.max(axis=1)):
        heights = (polygon - cover[edge]) @ outward[edge]
        heights[np.abs(heights) <= rounding] = 0
        if (heights > 0).any():
            rest.append(_behind(polygon, -heights))
            polygon = _behind(polygon, heights) if (heights < 0).any() else polygon[:0]
    return polygon, rest


def _behind(polygon: Real, heights: Real) -> Real:
    points = []
    for start in range(-1, len(polygon) - 1):
        if heights[start] <= 0:
            points.append(polygon[start])
        if heights[start] * heights[start + 1] < 0:
            share = heights[start] / (heights[start] - heights[start + 1])
            points.append(polygon[start] + share * (polygon[start + 1] - polygon[start]))
    return np.array(points)


def _meeting_point(first: Mesh, second: Mesh) -> Real | None:
    """A point at which a thin wall of either mesh ends on the other or passes through it."""
    first, first_thin = one_sided(first)
    second, second_thin = one_sided(second)
    thin = np.r_[first_thin, second_thin]
    if not thin.any():
        return None
    both = Mesh.join([first, second])
    reach = reaches(both)
    panel, other = crossing_pairs(both, thin, reach)
    between = (panel < len(first)) != (other < len(first))
    panel = panel[between]
    met, segments = traces(both, panel, other[between], reach[panel], -reach[panel])
    return segments[met][0].mean(axis=0) if met.any() else None


def _intruder(mesh: Mesh, other: Mesh, slack: float, touching: Integer) -> Real | None:
    """A point just under the skin of `mesh`, away from its `touching` panels, and more than `slack` inside `other`."""
    free = np.setdiff1d(_near(mesh, other, 0.0), touching)
    centers = mesh.centers[free, None]
    spots = np.concatenate([centers, centers + 0.8 * (mesh.corners[free] - centers)], axis=1)
    probes = (spots - (2 * slack + HAIRLINE * mesh.sizes[free, None, None]) * mesh.normals[free, None]).reshape(-1, 3)
    for step in slack * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)]):
        probes = probes[contains(other, probes + step)]
    return probes[len(probes) // 2] if len(probes) else None
