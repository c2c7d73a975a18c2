"""Where a surface is open: holes, and gaps along seams.

A hull may be open along its waterline and on the seabed, and its panels need not share nodes.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bem.arrays import Boolean, Integer, Real
from bem.mesh.clip import ROUNDING
from bem.mesh.inside import contains
from bem.mesh.panels import Mesh
from bem.mesh.repair.edges import Edges, groups
from bem.mesh.repair.holes import outlines

LEVEL = 1e-3  # how far a rim may stray from its level, as a share of the mesh's height
NEAR_LEVEL = 0.01  # of the draft: a rim that misses the surface or the seabed by less was meant to reach it
_FACING_DOWN = -0.8  # the z of the normal of a panel that is a bottom, and no wall
_CROSSWISE = 0.5  # the cosine between a slender panel's end and its length
_ROUNDED = 5e-3  # an end so short against the length is one corner, rounded two ways
# A chink's extent squared, over the whole area. One that looks like a missing panel is passed only if it is minute.
_CHINK, _MINUTE = 1e-3, 1e-6
_BRACE = 5e-3  # the same for the open end of a member, which panel meshes often leave standing against another
_BEYOND = np.array([0.05, 0.2, 0.5])  # how far beyond such an end the other member is sought, in widths of the end
_ACROSS = 0.5  # a panel runs across a plane if their normals' cosine is less; the faces at a box's corner do not
_CHORD = 0.45  # of a loop's length: one edge so long, and no second, is a chord beside the finer edges of its arc


@dataclass(frozen=True, eq=False)
class Leaks:
    """Where the surface ends, among the `edges` of a welded mesh."""

    edges: Edges
    may_be_open: Boolean
    unanswered: Boolean
    """Edges with no other that runs the opposite way between the same nodes."""
    holes: list[Integer]
    """Connected edges that nothing closes, the longest first."""
    gaps: Real
    """The area that is open beside each of the other edges, in m²."""

    @property
    def rim(self) -> Integer:
        """The edges of all the holes."""
        return np.concatenate([np.empty(0, dtype=np.int64), *self.holes])

    @cached_property
    def slender(self) -> Integer:
        """The edges round wet panels that are missing, and so slender that they would pass for seams.

        Such a gap has an end, across its length, whereas the sliver at a T-junction tapers both ways.
        """
        edges = self.edges
        among = np.flatnonzero(self.unanswered & (edges.sharing == 1))
        labels = groups(len(edges.mesh.vertices), edges.start[among], edges.end[among])[edges.start[among]]
        # Separate panels, each a loop of its own, may be very many.
        pairs = np.unique(np.column_stack([labels, edges.panel[among]]), axis=0)
        counts = np.bincount(labels)[labels]
        few = (counts >= 3) & (counts <= 4) & (np.bincount(pairs[:, 0])[labels] == counts)
        found = [loop for loop in loops_of(edges, among[few]) if self._is_missing_panel(loop)]
        return np.concatenate([np.empty(0, dtype=np.int64), *found])

    def _is_missing_panel(self, loop: Integer) -> bool:
        edges = self.edges
        lengths = edges.lengths[loop]
        directions = edges.vectors[loop] / lengths[:, None]
        ended = np.abs(directions @ directions[lengths.argmax()]).min() < _CROSSWISE
        wet = edges.ends[loop, :, 2].min() < 0 and not self.may_be_open[loop].all()
        closed = set(edges.start[loop]) == set(edges.end[loop])
        return bool(closed and ended and wet and lengths.min() > _ROUNDED * lengths.max())


def loops_of(edges: Edges, among: Integer) -> list[Integer]:
    """The edges `among` in connected groups, the longest first."""
    labels = groups(len(edges.mesh.vertices), edges.start[among], edges.end[among])[edges.start[among]]
    order = np.argsort(labels, kind="stable")
    loops = np.split(among[order], np.flatnonzero(np.diff(labels[order])) + 1) if len(among) else []
    return sorted(loops, key=lambda loop: -edges.lengths[loop].sum())


def spanned(edges: Edges, loop: Integer) -> Real:
    """The area that a `loop` of edges spans, as a vector along its mean normal."""
    ends = edges.ends[loop] - edges.ends[loop].mean(axis=(0, 1))
    return np.cross(ends[:, 0], ends[:, 1]).sum(axis=0) / 2


def is_open_end(edges: Edges, loop: Integer) -> bool:
    """Whether the surface is cut off at `loop`, as a tube or half a hull is, and has not just lost panels."""
    chords = edges.lengths[loop] > _CHORD * edges.lengths[loop].sum()
    if chords.sum() == 1 and set(edges.start[loop]) == set(edges.end[loop]):
        return False
    area = spanned(edges, loop)
    along = np.abs(edges.mesh.normals[edges.panel[loop]] @ area)
    return len(loop) > 2 and bool((along < _ACROSS * np.linalg.norm(area)).all())


def _is_brace_end(edges: Edges, loop: Integer) -> bool:
    """Whether `loop` is an open end that stands against a solid. One that opens into water may be a chamber's mouth."""
    if not is_open_end(edges, loop):
        return False
    area = spanned(edges, loop)
    # A cap over the end would face against `area`, and this step is the width of a square as large.
    outward = -area / np.sqrt(np.linalg.norm(area))
    probes = edges.ends[loop].mean(axis=(0, 1)) + _BEYOND[:, None] * outward
    return bool(contains(edges.mesh, probes).any())


def chink_area(edges: Edges, loop: Integer) -> float | None:
    """The area of a ragged joint, as where a brace meets a column; None if `loop` is a missing panel or more."""
    area = float(np.linalg.norm(spanned(edges, loop)))
    size = np.ptp(edges.ends[loop], axis=(0, 1)).max() ** 2 / edges.area
    one_panel = len(loop) <= 4 and set(edges.start[loop]) == set(edges.end[loop])
    if size < (_MINUTE if one_panel else _CHINK) and area < 0.5 * edges.mesh.areas[edges.panel[loop]].max():
        return area
    # The end of a brace may touch the rim of a hole that was cut for it.
    ends = (_is_brace_end(edges, np.array(outline)) for outline in outlines(edges, loop))
    return area if size < _BRACE and any(ends) else None


def _leaks(edges: Edges, may_be_open: Boolean) -> Leaks:
    """An edge is closed by another that runs the opposite way, on the same nodes or along a seam."""
    excess = np.bincount(edges.line, edges.sense)[edges.line]
    unanswered = excess * edges.sense > 0
    edge, other, widths = edges.seams(np.flatnonzero(unanswered))
    closed = edges.opposed(edge, other)
    gaps = np.zeros(len(edges.panel))
    gaps[edge[closed]] = 0.5 * (widths * edges.lengths[edge] * ~may_be_open[edge])[closed]
    holes = []
    for loop in loops_of(edges, np.setdiff1d(np.flatnonzero(unanswered & ~may_be_open), edge[closed])):
        if (area := chink_area(edges, loop)) is None:
            holes.append(loop)
        else:
            gaps[loop[0]] = area
    return Leaks(edges, may_be_open, unanswered, holes, gaps)


def leaks_in_place(hull: Mesh, depth: float) -> Leaks:
    """Those of a positioned, immersed and welded mesh."""
    edges = Edges.of(hull)
    rounding = ROUNDING * float(np.ptp(hull.vertices[:, 2]))
    return _leaks(edges, edges.on_level(0.0, rounding) | edges.on_level(-depth, rounding))


def leaks_as_drawn(mesh: Mesh) -> Leaks:
    """Those of a whole, welded mesh that are wet as it lies in its own coordinates, or would be at any draft."""
    edges = Edges.of(mesh)
    parts = edges.parts
    heights = mesh.corners[..., 2]
    tolerance = LEVEL * float(np.ptp(heights))
    tops = np.full(parts.max() + 1, -np.inf)
    feet = np.full(parts.max() + 1, np.inf)
    np.maximum.at(tops, parts, heights.max(axis=1))
    np.minimum.at(feet, parts, heights.min(axis=1))
    top = tops[parts[edges.panel]]
    foot = feet[parts[edges.panel]]
    # Walls stand on the seabed, whereas an opening among panels that face down is a hole in a bottom.
    lowest = edges.on_level(foot, tolerance)
    bottom = lowest & (mesh.normals[edges.panel, 2] <= _FACING_DOWN)
    at_top = edges.on_level(top, tolerance)
    leaks = _leaks(edges, at_top | (lowest & ~bottom))
    if bottom[leaks.rim].any():
        # A hole at the edge of a bottom is bounded by walls too.
        holed = np.isin(parts[edges.panel], parts[edges.panel[leaks.rim[bottom[leaks.rim]]]])
        leaks = _leaks(edges, at_top | (lowest & ~holed & ~bottom))
    holes = []
    for loop in leaks.holes:
        low = edges.ends[loop, :, 2].min()
        high = edges.ends[loop, :, 2].max()
        # The open deck of a hull with sheer is not level, and may yet be lifted clear of the water.
        deck = high >= top[loop[0]] - tolerance and low > (top[loop[0]] + foot[loop[0]]) / 2
        if (low < -tolerance and not deck) or low <= heights.min() + tolerance:
            holes.append(loop)
    return replace(leaks, holes=holes, gaps=leaks.gaps * (edges.ends[..., 2].max(axis=1) < 0))
