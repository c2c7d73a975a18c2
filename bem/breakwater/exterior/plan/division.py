"""Dividing a plan's sides into panels, for one depth mode."""

from collections.abc import Callable, Sequence
from math import pi

import numpy as np

from bem.arrays import Boolean, Complex, Real
from bem.breakwater.exterior.plan.outline import TOUCH, Plan, merged, nearest, on_face
from bem.breakwater.exterior.protocol import Span, covering
from bem.breakwater.segments import Segments

_REACH = 3.7
"""A panel is at most this many times longer than its distance from a corner or a source."""
_GRADING = 0.22


def separation(one: Segments, other: Segments) -> Real:
    """The distance from each of `one` to the nearest of `other`, which it does not cross."""

    def from_ends(points: Segments, lines: Segments) -> Real:
        ends = (points.starts, points.ends)
        return np.minimum(*(np.abs(nearest(end, lines.starts, lines.ends) - end[:, None]) for end in ends))

    return np.minimum(from_ends(one, other), from_ends(other, one).T).min(axis=1, initial=np.inf)


def near_corners(plan: Plan, spans: Sequence[Span], reach: float) -> list[Span]:
    """The parts of `spans` within `reach` of where the face ends, or of anything before it."""
    starts, ends = plan.sides
    seen = ~on_face(starts, ends) & (np.maximum(starts.real, ends.real) > -TOUCH)
    parts = covering(spans, reach / 4, order=1)
    distance = separation(parts, Segments(starts[seen], ends[seen]))
    if plan.shore is not None:
        distance = np.minimum(distance, np.minimum(*map(plan.shore.distance, (parts.starts, parts.ends))))
    near = parts.select(distance < reach)
    return merged(zip(near.starts.imag, near.ends.imag, strict=True))


def divide(
    plan: Plan, spans: Sequence[Span], longest: float, shortest: float, reach: float = np.inf
) -> tuple[Segments, Segments]:
    """Panels on the sides within `reach` of `spans`, and those of them that carry the ports over `spans`.

    They shrink from `longest` to `shortest` toward sharp corners.
    """
    sides = Segments(*plan.sides)
    wanted = covering(spans, np.inf, order=1)
    parts = [np.linspace(a, b, 2 + int(abs(b - a) / longest)) for a, b in zip(*plan.sides, strict=True)]
    panels = Segments(np.concatenate([part[:-1] for part in parts]), np.concatenate([part[1:] for part in parts]))
    if reach < np.inf:
        panels = panels.select(separation(panels, wanted) < reach)
    panels = _graded(panels, *_corners(sides, shortest))

    def are_ports(panels: Segments) -> Boolean:
        low, high = panels.starts.imag[:, None], panels.ends.imag[:, None]
        overlaps = (high > wanted.starts.imag + TOUCH) & (low < wanted.ends.imag - TOUCH)
        return on_face(panels.starts, panels.ends) & overlaps.any(axis=1)

    # A wall before the face reflects each port as a near source; every other wall feels the ports themselves.
    before = sides.select(np.minimum(sides.starts.real, sides.ends.real) > TOUCH)
    panels = halved(panels, lambda each: np.where(are_ports(each), separation(each, before), np.inf), shortest)
    ports = panels.select(are_ports(panels))
    felt = covering(merged(zip(ports.starts.imag, ports.ends.imag, strict=True)), np.inf, order=1)
    panels = halved(
        panels, lambda each: np.where(on_face(each.starts, each.ends), np.inf, separation(each, felt) / 1.5), shortest
    )
    return panels, ports.select(np.argsort(ports.starts.imag))


def _corners(sides: Segments, shortest: float) -> tuple[Complex, Real]:
    """Every end of a side, and how long a panel that touches it may be. Facets of a curve make no singular corner."""
    points, outward = np.r_[sides.starts, sides.ends], np.r_[sides.halves, -sides.halves]
    joined = (np.abs(points[:, None] - points) < TOUCH) & (np.abs(np.angle(-outward[:, None] / outward)) < pi / 9)
    lengths = 2 * np.abs(outward)
    gentle = np.where(joined, 2 * np.minimum(lengths[:, None], lengths), 0).max(axis=1)
    return points, np.maximum(gentle, shortest)


def _graded(panels: Segments, corners: Complex, allowed: Real) -> Segments:
    while True:
        lengths = 2 * np.abs(panels.halves)
        feet = nearest(corners, panels.starts, panels.ends)
        excess = lengths / np.maximum(_REACH * np.abs(feet - corners[:, None]), allowed[:, None])
        if excess.max(initial=0) <= 1:
            return panels
        foot = feet[excess.argmax(axis=0), np.arange(len(lengths))]
        share = np.clip(np.abs(foot - panels.starts) / lengths, _GRADING, 1 - _GRADING)
        panels = _split(panels, excess.max(axis=0) > 1, share)


def halved(panels: Segments, distance: Callable[[Segments], Real], shortest: float) -> Segments:
    """Panels cut in two until none is much longer than its `distance` from what it must resolve, or is `shortest`."""
    while (long := 2 * np.abs(panels.halves) > np.maximum(_REACH * distance(panels), shortest)).any():
        panels = _split(panels, long, 0.5)
    return panels


def _split(panels: Segments, chosen: Boolean, share: Real | float) -> Segments:
    cuts = panels.starts + 2 * panels.halves * share
    ends = np.r_[np.where(chosen, cuts, panels.ends), panels.ends[chosen]]
    return Segments(np.r_[panels.starts, cuts[chosen]], ends, panels.order)
