"""Figures that arcs bound, as seen along an axis. Places in that view are complex numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from bem.arrays import Array, Complex, Integer, Real
from bem.mesh.patches.fit.arcs import END_SLOPES, SAMPLING, WIDEST_TURN, arc_through, parted, turning, with_ends
from bem.mesh.patches.surface import blending, unit
from bem.mesh.plane import as_points
from bem.mesh.repair.edges import groups

_SAME = 1e-9  # of a figure's size: ends this close are one
_DOUBLED_BACK = 1e-6  # radians: an arc that leaves this near to the way that another came runs back along it
_CUSP = np.radians(4)  # fitted arcs that meet at less than this may cross at the very tip
_IN_LINE = np.radians(1)  # arcs that meet with a greater kink are not worth trying as one
_WATERTIGHT = 2e-5  # of its length: how far one arc may be from the two that it replaces
_FINE = np.linspace(0, 1, 257)  # chords that are within 5e-6 of the radius of a quarter circle
_TRACING = blending(_FINE)[0]


class Untileable(Exception):
    """An outline is open or tangled, or no sound patches were found for it."""


def view_along(axis: Real) -> Complex:
    """The vector whose product with a point is its place, as seen from where `axis` points."""
    right = unit(np.cross(np.eye(3)[1 if abs(axis[1]) < 0.8 else 2], axis))
    return right + 1j * np.cross(axis, right)


@dataclass(frozen=True, eq=False)
class Figure:
    """A connected area on the left of its `arcs`, which are in order round each of its `loops`, the outer one first.

    `angles` are those inside it at the start of each arc. A slit is an arc and its reverse, with 2π at the tip.
    """

    arcs: Real
    angles: Real
    loops: Integer
    view: Complex

    @cached_property
    def lines(self) -> Complex:
        """(arc, point): the places of points along each arc."""
        return (self.arcs @ self.view) @ SAMPLING[::2].T

    @cached_property
    def following(self) -> Integer:
        """The next arc round each one's loop."""
        last = np.diff(self.loops, append=-1) != 0
        return np.where(last, np.searchsorted(self.loops, self.loops), np.arange(len(last)) + 1)

    @property
    def area(self) -> float:
        return _area(self.lines)

    def holds(self, places: Complex) -> Real:
        """1 at places inside the figure, and 0 outside."""
        return _winding(self.lines, places)


def _area(lines: Complex) -> float:
    lines = lines - lines[0, 0]
    return float((lines[:, :-1].conj() * lines[:, 1:]).imag.sum() / 2)


def _winding(lines: Complex, places: Complex) -> Real:
    rays = lines - places[:, None, None]
    return np.round(np.angle(rays[..., 1:] * rays[..., :-1].conj()).sum(axis=(1, 2)) / (2 * np.pi))


def _joints(plan: Complex, lines: Complex) -> tuple[Integer, Real]:
    """The arc that turns farthest left from the end of each, and the angle between the two."""
    size = np.abs(lines - lines[0, 0]).max()
    ends, starts = np.nonzero(np.abs(plan[:, -1:] - plan[:, 0]) <= _SAME * size)
    leaving, arriving = END_SLOPES @ (plan - plan[:, :1]).T
    angles = np.angle(-arriving[ends] * leaving[starts].conj())
    of_chords = np.angle((lines[ends, -2] - lines[ends, -1]) * (lines[starts, 1] - lines[starts, 0]).conj())
    angles = np.where((angles < 0) & (angles > -_CUSP) & (of_chords > 0), of_chords, angles)
    angles[np.abs(np.angle(-arriving[ends] * leaving[starts].conj())) < _DOUBLED_BACK] = 2 * np.pi
    angles[angles < 0] += 2 * np.pi
    order = np.lexsort([angles, ends])
    first = order[np.diff(ends[order], prepend=-1) > 0]
    if len(set(starts[first].tolist())) < len(plan):
        raise Untileable
    return starts[first], angles[first]


def figures(arcs: Real, view: Complex) -> list[Figure]:
    """The areas that have `arcs` round them, anticlockwise. A clockwise loop that is in none of them is left out."""
    plan = arcs @ view
    lines = plan @ SAMPLING[::2].T
    following, at_ends = _joints(plan, lines)
    angles = np.empty(len(arcs))
    angles[following] = at_ends
    left = dict(enumerate(following.tolist()))
    loops = []
    while left:
        loop = [next(iter(left))]
        while (arc := left.pop(loop[-1])) in left:
            loop.append(arc)
        loops.append(loop)

    areas = [_area(lines[loop]) for loop in loops]
    least = _SAME * np.abs(lines - lines[0, 0]).max() ** 2
    members = {index: [loops[index]] for index in np.argsort(areas).tolist() if areas[index] > least}
    for loop, area in zip(loops, areas, strict=True):
        if area <= least:
            larger = (index for index in members if areas[index] > least - area)
            around = (index for index in larger if _winding(lines[loops[index]], lines[loop[:1], 1]))
            members.get(next(around, -1), []).append(loop)
    found = []
    for each in members.values():
        order: Integer = np.concatenate(each)
        found.append(Figure(arcs[order], angles[order], np.repeat(range(len(each)), list(map(len, each))), view))
    return found


def simplified(figure: Figure, kept: Real) -> Figure:
    """The same figure, with one arc wherever that can stand for several in a row, but not past the points `kept`."""
    in_line = np.abs(figure.angles - np.pi) < _IN_LINE
    in_line &= ~(figure.arcs[:, :1] == kept).all(axis=2).any(axis=1)
    if not in_line.any():
        return figure
    turns = turning(figure.arcs)
    arcs: list[Real] = []
    for loop in range(figure.loops[-1] + 1):
        members = np.flatnonzero(figure.loops == loop)
        # A loop with no corner starts from a place that does not depend on the order of its arcs.
        first = np.lexsort([(figure.lines[members, 0] * (1 + 0.1j)).real, in_line[members]])[0]
        run: list[int] = []
        for index in np.roll(members, -first).tolist():
            if run and in_line[index] and turns[[*run, index]].sum() < WIDEST_TURN:
                parts = figure.arcs[[*run, index]]
                points = (SAMPLING[:-1] @ (parts - parts[:, :1]) + parts[:, :1]).reshape(-1, 3)
                arc, miss = arc_through(np.vstack([parts[0, 0], points[1:], parts[-1, -1]]))
                if miss < _WATERTIGHT * np.linalg.norm(arc[-1] - arc[0]):
                    arcs[-1] = arc
                    run.append(index)
                    continue
            arcs.append(figure.arcs[index])
            run = [index]
    return figure if len(arcs) == len(turns) else only(figures(np.array(arcs), figure.view))


def only(found: list[Figure]) -> Figure:
    """The one figure that some arcs should bound."""
    if len(found) != 1:
        raise Untileable
    return found[0]


def traces(arcs: Real, view: Complex) -> Array:
    """Arcs as Shapely's lines."""
    return shapely.linestrings(as_points((arcs @ view) @ _TRACING.T))


def joined(arcs: Real, view: Complex, rounding: float) -> Real:
    """Arcs that end on one another exactly, each parted where another ends on it, as a baffle does on a wall."""
    arcs = arcs[np.linalg.norm(np.diff(arcs, axis=1), axis=2).sum(axis=1) > 2 * rounding]
    if not len(arcs):
        raise Untileable
    lines = traces(arcs, view)
    tips = shapely.points(as_points((arcs[:, [0, -1]] @ view).ravel()))
    tip, arc = shapely.STRtree(lines).query(tips, "dwithin", rounding)
    reached = shapely.line_locate_point(lines[arc], tips[tip])
    pieces = []
    for index, whole in enumerate(arcs):
        lengths = np.append(0, np.abs(np.diff(_TRACING @ whole @ view)).cumsum())
        marks = np.sort(reached[arc == index])
        marks = marks[(np.diff(marks, prepend=0) > 2 * rounding) & (marks < lengths[-1] - 2 * rounding)]
        pieces += parted(whole, np.interp(marks, lengths, _FINE))
    ends = np.array(pieces)[:, [0, -1]].reshape(-1, 3)
    labels = groups(len(ends), *KDTree(ends).query_pairs(2 * rounding, output_type="ndarray").T)
    pairs = ends[np.unique(labels, return_index=True)[1][labels]].reshape(-1, 2, 3)
    return np.array([with_ends(piece, *pair) for piece, pair in zip(pieces, pairs, strict=True)])
