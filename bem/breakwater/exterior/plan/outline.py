"""The plan of a vertical-walled breakwater. Points and directions in plan are complex numbers x + iy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, pi

import numpy as np

from bem.arrays import Boolean, Complex, Real
from bem.errors import InputError

TOUCH = 1e-7
"""Things closer than this, in m, touch."""


def cross(first: Complex | complex, second: Complex | complex) -> Real:
    """The z component of the cross product."""
    return (np.conj(first) * second).imag


def nearest(points: Complex, starts: Complex, ends: Complex) -> Complex:
    """(point, segment): the point of each segment that is nearest to each of `points`."""
    along = ends - starts
    return starts + along * np.clip(((points[:, None] - starts) / along).real, 0, 1)


def outline(corners: Sequence[Sequence[float]], refinement: float = 1.0) -> Complex:
    """An anticlockwise polygon from corners (x, y), or (x, y, radius) for one that is rounded off."""
    points = np.array([complex(*corner[:2]) for corner in corners])
    radii = np.array([corner[2] if len(corner) > 2 else 0.0 for corner in corners])
    distinct = np.abs(points - np.roll(points, 1)) > TOUCH
    points, radii = points[distinct], radii[distinct]
    area = cross(points - points[:1], np.roll(points, -1) - points[:1]).sum()
    if len(points) < 3 or area == 0:
        raise InputError("the outline encloses nothing. List at least three corners, in order around the piece.")
    if area < 0:
        points, radii = points[::-1], radii[::-1]
    arriving = points - np.roll(points, 1)
    turns = np.angle(np.roll(arriving, -1) / arriving)
    cuts = radii * np.tan(np.abs(turns) / 2)
    if (tight := cuts + np.roll(cuts, 1) > np.abs(arriving) + TOUCH).any():
        raise InputError(f"the radii at the side that ends at {_text(points[tight][0])} do not fit on it. Reduce them.")
    arcs = []
    for point, heading, turn, cut in zip(points, arriving / np.abs(arriving), turns, cuts, strict=True):
        if cut <= TOUCH:
            arcs.append(np.array([point]))
            continue
        spoke = -1j * heading * cut / np.tan(turn / 2)
        count = max(2, ceil(abs(turn) / (pi / 12) * max(refinement, 1.0) - 1e-9))
        spokes = spoke * np.exp(1j * turn * np.r_[0, (np.arange(count) + 0.5) / count, 1])
        spokes[1:-1] *= 1 + (turn / count) ** 2 / 12  # so that the facets enclose the arc's area
        arcs.append(point - heading * cut - spoke + spokes)
    polygon = np.concatenate(arcs)
    polygon.real[np.abs(polygon.real) < TOUCH] = 0.0
    return polygon[np.abs(polygon - np.roll(polygon, 1)) > TOUCH]


@dataclass(frozen=True)
class Shore:
    """A straight reflecting shore through `point`, whose unit `normal` points to the water."""

    point: complex
    normal: complex

    def distance(self, points: Complex) -> Real:
        """Distance from the shore; negative on land."""
        return ((points - self.point) / self.normal).real

    def reflect(self, directions: Complex) -> Complex:
        return -(self.normal**2) * np.conj(directions)

    def mirror(self, points: Complex) -> Complex:
        return self.point + self.reflect(points - self.point)


@dataclass(frozen=True, eq=False)
class Plan:
    """Anticlockwise outlines of solid pieces, and the shore, if any, that cuts them."""

    outlines: tuple[Complex, ...]
    shore: Shore | None = None

    def __post_init__(self) -> None:
        starts, ends = self.sides
        if not len(starts):
            raise InputError("the whole breakwater is on land. The shore's `normal` points from the land to the water.")
        along = ends - starts
        straddles = cross(along, starts[:, None] - starts) * cross(along, ends[:, None] - starts) < -(TOUCH**2)
        on_side = np.abs(nearest((starts + ends) / 2, starts, ends) - (starts + ends)[:, None] / 2) < TOUCH
        meets = ((straddles & straddles.T) | on_side).sum(axis=1) > 1
        meets |= self.solid((starts + ends) / 2 - 1j * TOUCH * along / np.abs(along))
        if meets.any():
            raise InputError(
                f"the outline crosses or touches an outline on its side from {_text(starts[meets][0])} to "
                f"{_text(ends[meets][0])}. List corners in order, and draw pieces that join as one outline."
            )

    @cached_property
    def sides(self) -> tuple[Complex, Complex]:
        """Starts and ends of the wetted sides. The water is on their right."""
        starts = np.concatenate(self.outlines)
        ends = np.concatenate([np.roll(points, -1) for points in self.outlines])
        if self.shore is None:
            return starts, ends
        return _clipped(starts, ends, self.shore.distance(starts), self.shore.distance(ends))

    def solid(self, points: Complex) -> Boolean:
        """Whether points are inside a piece or on land."""
        inside = np.zeros(len(points), dtype=bool) if self.shore is None else self.shore.distance(points) < -TOUCH
        for corners in self.outlines:
            winding = np.zeros(len(points))
            for start, end in zip(corners, np.roll(corners, -1), strict=True):
                winding += np.angle((end - points) * np.conj(start - points))
            inside |= winding > pi
        return inside

    def off_walls(self, points: Complex) -> Complex:
        """The same points, with those that lie on a wall moved just into the water."""
        starts, ends = self.sides
        moved = points.copy()
        for start, end in zip(starts[:, None], ends[:, None], strict=True):
            touching = np.abs(nearest(points, start, end)[:, 0] - points) < TOUCH
            moved[touching] -= 2j * TOUCH * (end - start) / np.abs(end - start)
        return moved


def berths(starts: Complex, ends: Complex, reach: float) -> list[tuple[float, float]]:
    """The stretches of y where sides face the sea from x = 0, with solid for at least `reach` metres behind."""
    face = on_face(starts, ends)
    stretches = merged(zip(starts[face].imag, ends[face].imag, strict=True))
    first, last = _clipped(starts, ends, -starts.real, -ends.real)
    first, last = _clipped(first, last, first.real + reach, last.real + reach)
    for low, high in np.sort([first.imag, last.imag], axis=0).T:
        parts = [part for a, b in stretches for part in ((a, min(b, low)), (max(a, high), b))]
        stretches = [(a, b) for a, b in parts if b > a + TOUCH]
    return stretches


def on_face(starts: Complex, ends: Complex) -> Boolean:
    """Whether segments lie in x = 0 with the water on x > 0."""
    return (np.abs(starts.real) < TOUCH) & (np.abs(ends.real) < TOUCH) & (ends.imag > starts.imag)


def merged(stretches: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """The union of intervals, as separate intervals in order."""
    union: list[tuple[float, float]] = []
    for low, high in sorted(stretches):
        if union and low <= union[-1][1] + TOUCH:
            union[-1] = (union[-1][0], max(union[-1][1], float(high)))
        else:
            union.append((float(low), float(high)))
    return union


def within(stretches: Iterable[tuple[float, float]], low: Real | float, high: Real | float) -> Boolean:
    """Whether each interval from `low` to `high` lies inside one of `stretches`."""
    inside = np.zeros(np.shape(low), dtype=bool)
    for start, stop in stretches:
        inside |= (low >= start - TOUCH) & (high <= stop + TOUCH)
    return inside


def _clipped(starts: Complex, ends: Complex, at_start: Real, at_end: Real) -> tuple[Complex, Complex]:
    """The parts of segments where a linear function, given at their ends, is positive."""
    kept = np.maximum(at_start, at_end) > TOUCH
    starts, ends, at_start, at_end = starts[kept], ends[kept], at_start[kept], at_end[kept]
    crossing = starts + (ends - starts) * at_start / np.where(at_start == at_end, 1.0, at_start - at_end)
    return np.where(at_start < 0, crossing, starts), np.where(at_end < 0, crossing, ends)


def _text(point: complex) -> str:
    return f"[{point.real:g}, {point.imag:g}]"
