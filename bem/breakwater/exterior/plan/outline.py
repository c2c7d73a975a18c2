"""The plan of a vertical-walled breakwater. Points and directions in plan are complex numbers x + iy."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, pi

import numpy as np

from bem.arrays import Boolean, Complex
from bem.breakwater.face import Face, PlanLine, Span
from bem.breakwater.segments import TOUCH, Segments
from bem.errors import InputError
from bem.mesh.plane import as_points, crossed, sides_of, signed_area, surrounded

THINNEST_WALL = 1e-5  # a wall of no width is solved as one this wide, in m
_FACET = pi / 12  # the turn between the facets of a rounded corner, too gentle to need graded panels


def straight(face: Face, extent: Span, width: float, round_heads: bool) -> list[tuple[float, float, float]]:
    """The corners, for `outline`, of a straight breakwater of that `width` behind the face."""
    back = -max(width, THINNEST_WALL)
    radius = -back / 2 if round_heads and width else 0.0
    corners = face.at(np.array(extent)[[0, 1, 1, 0]], np.array([0, 0, back, back]))
    return [(corner.real, corner.imag, radius) for corner in corners]


def outline(corners: Sequence[Sequence[float]], refinement: float = 1.0) -> Complex:
    """An anticlockwise polygon from corners (x, y), or (x, y, radius) for one that is rounded off."""
    points = np.array([complex(*corner[:2]) for corner in corners])
    radii = np.array([corner[2] if len(corner) > 2 else 0.0 for corner in corners])
    distinct = np.abs(points - np.roll(points, 1)) > TOUCH
    points, radii = points[distinct], radii[distinct]
    area = signed_area(as_points(points))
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
        count = max(2, ceil(abs(turn) / _FACET * max(refinement, 1.0) - 1e-9))
        spokes = spoke * np.exp(1j * turn * np.r_[0, (np.arange(count) + 0.5) / count, 1])
        spokes[1:-1] *= 1 + (turn / count) ** 2 / 12  # so that the facets enclose the arc's area
        arcs.append(point - heading * cut - spoke + spokes)
    polygon = np.concatenate(arcs)
    return polygon[np.abs(polygon - np.roll(polygon, 1)) > TOUCH]


@dataclass(frozen=True, eq=False)
class Plan:
    """Anticlockwise outlines of solid pieces, and the shore, if any, that cuts them."""

    outlines: tuple[Complex, ...]
    shore: PlanLine | None = None

    def __post_init__(self) -> None:
        sides = self.sides
        if not len(sides.starts):
            raise InputError("the whole breakwater is on land. The shore's `normal` points from the land to the water.")
        touching = (np.abs(sides.nearest(sides.centers) - sides.centers[:, None]) < TOUCH).sum(axis=1) > 1
        buried = self.solid(sides.centers + TOUCH * sides.normals[:: sides.order])
        if (meets := crossed(sides.lines) | touching | buried).any():
            raise InputError(
                f"the outline crosses or touches an outline on its side from {_text(sides.starts[meets][0])} to "
                f"{_text(sides.ends[meets][0])}. List corners in order, and draw pieces that join as one outline."
            )

    @cached_property
    def sides(self) -> Segments:
        """The wetted sides."""
        sides = Segments(np.concatenate(self.outlines), np.concatenate([np.roll(each, -1) for each in self.outlines]))
        return sides if self.shore is None else sides.clipped(self.shore.seaward)

    def solid(self, points: Complex) -> Boolean:
        """Whether points are inside a piece or on land."""
        inside = np.zeros(len(points), dtype=bool) if self.shore is None else self.shore.seaward(points) < -TOUCH
        for corners in self.outlines:
            inside |= surrounded(sides_of(as_points(corners)), as_points(points))
        return inside

    def off_walls(self, points: Complex) -> Complex:
        """The same points, with those that lie on a wall moved just into the water."""
        moved = points.copy()
        for side in map(self.sides.select, np.arange(len(self.sides.starts))[:, None]):
            moved[np.abs(side.nearest(points)[:, 0] - points) < TOUCH] += 2 * TOUCH * side.normals[0]
        return moved


def _text(point: complex) -> str:
    return f"[{point.real:g}, {point.imag:g}]"
