"""The water in a caisson's cross-section. Points are x + iz, in m, with the face at x = 0."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import shapely

from bem.arrays import Complex
from bem.breakwater.segments import TOUCH
from bem.errors import InputError
from bem.mesh.plane import as_points

MOST_CORNERS = 200  # each side has panels of its own, and they make one dense matrix
_STRETCH = 1e6  # of x, after which the shortest way between two lines is vertical


@dataclass(frozen=True)
class CrossSection:
    """`corners` run clockwise from the foot of the opening round to its top, which is the side that closes them.

    The sides on z = 0 are water surfaces. They are numbered from the face backward.
    """

    corners: tuple[complex, ...]

    @classmethod
    def of(cls, outline: Complex, lip: float | None = None, sill: float | None = None) -> Self:
        """The water within a polygon, which may go on above the still surface.

        The opening is its side on x = 0, or the part of that between the depths `lip` and `sill`.
        """
        ring = _wetted(outline)
        following = np.roll(ring, -1)
        on_face = (ring.real == 0) & (following.real == 0)
        if not on_face.any():
            raise InputError("it has no side on the face x = 0 below the surface z = 0, so it has no opening.")
        tops = -ring.imag
        feet = -following.imag
        lip = float(tops[on_face].min()) + 0.0 if lip is None else lip
        sill = float(feet[on_face].max()) if sill is None else sill
        overlaps = on_face * np.maximum(np.minimum(feet, sill) - np.maximum(tops, lip), 0)
        if lip > 0.999 * sill or overlaps.sum() < sill - lip - TOUCH:
            raise InputError(
                f"its one opening, from {lip:g} to {sill:g} m down, must be an unbroken stretch of its side on x = 0. "
                "Check the corners there, `lip_draft` and `sill_depth`."
            )
        opened = np.flatnonzero(overlaps)
        after_opening = np.roll(ring, -1 - opened[feet[opened].argmax()])
        corners = np.r_[-1j * sill, after_opening[: len(ring) - len(opened) + 1], -1j * lip]
        section = cls(tuple(corners[np.append(True, np.diff(corners) != 0)].tolist()))
        if not section.surfaces:
            raise InputError("it does not reach the still surface z = 0, so it holds no water surface.")
        return section

    @property
    def lip(self) -> float:
        """Depth of the top of the opening: zero if it reaches the surface."""
        return abs(self.corners[-1].imag)

    @property
    def sill(self) -> float:
        return -self.corners[0].imag

    @cached_property
    def surfaces(self) -> list[int]:
        """For each water surface, the corner at its back. The next one is at its front."""
        sides = enumerate(pairwise(self.corners))
        return [side for side, (start, end) in sides if start.imag == end.imag == 0][::-1]

    @property
    def lengths(self) -> list[float]:
        """Of each water surface."""
        return [(self.corners[side + 1] - self.corners[side]).real for side in self.surfaces]

    def _wall_before(self, surface: int) -> Complex:
        """The corners from the front of a surface to the back of the one before it, or to the top of the opening."""
        stop = self.surfaces[surface - 1] + 1 if surface else None
        return np.array(self.corners[self.surfaces[surface] + 1 : stop])

    @property
    def drafts(self) -> list[float]:
        """For each surface, the draft of the wall before it: zero for water that is part of the open sea."""
        return [abs(float(self._wall_before(index).imag.min())) for index in range(len(self.surfaces))]

    def passage(self, first: int, last: int) -> float:
        """The narrowest way past the walls before the surfaces `first` to `last`, from them to the floor or a step."""
        bed = np.array(self.corners[: self.surfaces[-1] + 1])
        floor = shapely.LineString(as_points(bed))
        # What lies beyond the wall of an earlier chamber is that chamber's passage.
        front = self.corners[self.surfaces[first - 1] + 1].real - 2 * TOUCH if first else 0.0
        gaps = []
        for wall in map(self._wall_before, range(first, last + 1)):
            tip = wall.imag.argmin()
            if wall[tip].imag < 0:
                ahead = shapely.box(wall[tip].real - TOUCH, floor.bounds[1] - 1, max(front, wall[tip].real) + TOUCH, 1)
                seaward_side = shapely.LineString(as_points(np.r_[wall[tip], wall[tip:]]))
                gaps += [seaward_side.distance(floor & ahead), _least_height(wall, bed)]
        return float(min(gaps))


def _least_height(one: Complex, other: Complex) -> float:
    """The least vertical distance between two lines of corners."""
    stretched = (shapely.LineString(as_points(line) * (_STRETCH, 1)) for line in (one, other))
    return float(shapely.distance(*stretched))


def _wetted(outline: Complex) -> Complex:
    """The corners, clockwise, of the part of a polygon that is below the still surface."""
    points = as_points(outline)
    points[np.abs(points) < TOUCH] = 0.0
    if (front := points[:, 0].max()) != 0:
        raise InputError(f"its front is at x = {front:g} m. Draw it from the face x = 0 backward, into x < 0.")
    polygon = shapely.Polygon(points)
    if not polygon.is_valid:
        place = shapely.is_valid_reason(polygon).partition("[")[2].removesuffix("]").replace(" ", ", ")
        raise InputError(
            f"its sides cross or touch at [{place}]. List the corners in order round the space inside, and give every "
            "wall within it a thickness, however small."
        )
    low = points.min(axis=0) - 1
    parts = [part for part in shapely.get_parts(polygon & shapely.box(*low, 1, 0)) if part.area > 0 > low[1]]
    if not parts:
        raise InputError("it holds no water. z is up, so the corners under water have z < 0.")
    if len(parts) > 1:
        raise InputError(f"its water is in {len(parts)} separate parts. All of it must be joined to the opening.")
    points = shapely.get_coordinates(shapely.orient_polygons(parts[0], exterior_cw=True))[:-1]
    points[np.abs(points) < TOUCH] = 0.0
    ring = points @ (1, 1j)
    within_surface = (ring.imag == 0) & (np.roll(ring, 1).imag == 0) & (np.roll(ring, -1).imag == 0)
    return np.asarray(ring[~within_surface])
