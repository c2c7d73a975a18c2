"""The values of a body's `shape`. Each is a solid in its own coordinates, which `position` then moves."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from bem.case.tables.section import Finite, NonNegative, Positive, Section
from bem.case.tables.shape_kinds import Block, Points, Round, Solid, Upright
from bem.mesh import Mesh
from bem.mesh.grading import Resolution
from bem.mesh.patches.of_shapes import of_horizontal_cylinder, of_revolution, wetted_arcs
from bem.mesh.patches.surface import Patches
from bem.mesh.plane import crossed, sides_of, signed_area
from bem.mesh.shapes.boxes import Bounds
from bem.mesh.shapes.revolved import horizontal_cylinder, sphere


class Cylinder(Upright, Round):
    """A vertical circular cylinder."""

    kind: Literal["cylinder"] = "cylinder"
    radius: Positive
    """Radius in m."""
    draft: NonNegative
    """Depth of its bottom below its origin, in m. The water's depth stands it on the seabed, and 0 makes it a disc."""
    plate_radius: Positive | None = None
    """The radius of a heave plate of no thickness at its keel, in m."""

    def _check(self) -> None:
        if self.plate_radius is not None and self.plate_radius < 1.001 * self.radius:
            raise ValueError("a heave plate must stand out: make `plate_radius` 0.1 % or more above `radius`")

    def _outline(self, height: float) -> Points:
        ring = self._ring(0.0, self.radius, height)
        plate = [(self.plate_radius, height - self.draft)] if self.plate_radius else []
        return ring[:2] + plate + ring[2:]


class Disc(Round):
    """A horizontal disc or ring of no thickness, centred on its origin. Lower it into the water with `position`."""

    kind: Literal["disc"] = "disc"
    radius: Positive
    """Radius in m."""
    inner_radius: NonNegative = 0.0
    """The radius of a hole in its middle, in m."""

    def _check(self) -> None:
        if self.radius < 1.001 * self.inner_radius:
            raise ValueError("its hole leaves no disc: make `radius` 0.1 % or more above `inner_radius`")

    @property
    def keel(self) -> float:
        return 0.0

    def _outline(self, height: float) -> Points:
        return [(self.inner_radius, height), (self.radius, height)]


class Tube(Upright, Round):
    """A vertical tube, open at both ends."""

    kind: Literal["tube"] = "tube"
    inner_radius: Positive
    """Inner radius in m."""
    outer_radius: Positive
    """Outer radius in m. With the two radii equal, its wall has no thickness."""

    def _check(self) -> None:
        if self.inner_radius != self.outer_radius < 1.001 * self.inner_radius:
            raise ValueError(
                "make `outer_radius` 0.1 % or more above `inner_radius`, or equal to it for a wall of no thickness"
            )

    def _outline(self, height: float) -> Points:
        return self._ring(self.inner_radius, self.outer_radius, height)


class Moonpool(Section):
    """A rectangular well right through a box."""

    center: tuple[Finite, Finite] = (0.0, 0.0)
    """Its middle [x, y], in m from the box's."""
    length: Positive
    """Size along x, in m."""
    width: Positive
    """Size along y, in m."""


class Box(Block):
    """A rectangular box."""

    kind: Literal["box"] = "box"
    length: Positive
    """Size along x, in m."""
    width: Positive
    """Size along y, in m."""
    moonpools: Annotated[tuple[Moonpool, ...], Field(max_length=32)] = ()
    """Wells through it. Those that meet make one."""

    def _check(self) -> None:
        for index, pool in enumerate(self.moonpools, start=1):
            reach = 2 * np.abs(pool.center) + (pool.length, pool.width)
            if (reach > 0.9999 * np.array([self.length, self.width])).any():
                raise ValueError(f"moonpool {index} reaches the box's side; move it or make it smaller")

    def _boxes(self, height: float) -> tuple[Bounds, list[Bounds]]:
        def bounds(x: float, y: float, length: float, width: float) -> Bounds:
            return [(x - length / 2, x + length / 2), (y - width / 2, y + width / 2), (height - self.draft, height)]

        wells = [bounds(*pool.center, pool.length, pool.width) for pool in self.moonpools]
        return bounds(0.0, 0.0, self.length, self.width), wells


class BentDuct(Block):
    """A backward-bent duct buoy: a duct along its bottom that opens toward +x, away from waves toward 0°, and bends up
    at its front into a riser. Its origin is the middle of the riser's water, which is where its chamber is `at`."""

    kind: Literal["bbdb"] = "bbdb"
    length: Positive
    """Size along x, in m, from the bow to the duct's mouth."""
    width: Positive
    """Size along y, in m, outside the walls."""
    wall_thickness: NonNegative
    """Thickness of the floor, the roof and the walls of duct and riser, in m. It may be 0."""
    duct_height: Positive
    """Height inside the duct, in m."""
    chamber_length: Positive
    """Size along x inside the riser, in m."""
    buoyancy_length: NonNegative | None = None
    """Size along x of the buoyancy block that stands on the duct, behind the riser's wall, in m. By default it reaches
    the duct's mouth."""
    bow_length: NonNegative = 0.0
    """Size along x of a buoyancy block of the full draft, ahead of the riser's wall, in m."""

    @property
    def _lined(self) -> int:
        return 0 if self.wall_thickness else 2

    @property
    def _behind_riser(self) -> float:
        """The length of duct that passes the riser's rear wall."""
        return self.length - self.bow_length - self.chamber_length - 2 * self.wall_thickness

    def _check(self) -> None:
        walls = 2 * self.wall_thickness
        rounding = 1e-9 * self.length
        if 0 < self.wall_thickness < 1e-3 * max(self.length, self.width):
            raise ValueError("make `wall_thickness` 0.1 % or more of `length` and `width`, or else 0")
        if self.width < 1.001 * walls:
            raise ValueError(f"its side walls leave no duct: `width` must be more than {walls:g} m")
        if self.draft < 1.001 * (self.duct_height + walls):
            raise ValueError(
                f"the duct's roof must be under water: `draft` must be more than {self.duct_height + walls:g} m, which "
                "is `duct_height` with floor and roof"
            )
        spare = self._behind_riser - (self.buoyancy_length or 0.0)
        if spare < -rounding:
            raise ValueError(
                f"the riser, its walls and the buoyancy need a `length` of {self.length - spare:g} m or more"
            )

    @property
    def opening_area(self) -> float:
        return (self.width - 2 * self.wall_thickness) * min(self.duct_height, self.chamber_length)

    def _boxes(self, height: float) -> tuple[Bounds, list[Bounds]]:
        wall = self.wall_thickness
        half = self.chamber_length / 2
        bow = -half - wall - self.bow_length
        mouth = bow + self.length
        keel = height - self.draft
        ceiling = keel + wall + self.duct_height
        outside = (-self.width / 2, self.width / 2)
        inside = (wall - self.width / 2, self.width / 2 - wall)
        riser = [(-half, half), inside, (keel + wall, height)]
        duct = [(half, mouth), inside, (keel + wall, ceiling)]
        stern = mouth if self.buoyancy_length is None else half + wall + self.buoyancy_length
        over_duct = [(stern, mouth), outside, (ceiling + wall, height)]
        return [(bow, mouth), outside, (keel, height)], [riser, duct, over_duct]


class Sphere(Solid):
    """A sphere centred on its origin, so half immersed unless it is moved."""

    kind: Literal["sphere"] = "sphere"
    radius: Positive
    """Radius in m."""

    @property
    def keel(self) -> float:
        return -self.radius

    def wetted(self, height: float, depth: float, resolution: Resolution) -> Mesh:
        return sphere(self.radius, height, resolution, depth)

    def patches(self, height: float, depth: float) -> Patches:
        return of_revolution(wetted_arcs(self.radius, height))


class HorizontalCylinder(Solid):
    """A circular cylinder with flat ends, lying along x and centred on its origin."""

    kind: Literal["horizontal_cylinder"] = "horizontal_cylinder"
    radius: Positive
    """Radius in m."""
    length: Positive
    """Length in m."""

    @property
    def keel(self) -> float:
        return -self.radius

    def wetted(self, height: float, depth: float, resolution: Resolution) -> Mesh:
        return horizontal_cylinder(self.radius, self.length, height, resolution, depth)

    def patches(self, height: float, depth: float) -> Patches:
        return of_horizontal_cylinder(self.radius, self.length, height)


class Revolved(Round):
    """A body of revolution about the z axis."""

    kind: Literal["revolved"] = "revolved"
    profile: Annotated[tuple[tuple[NonNegative, Finite], ...], Field(min_length=2, max_length=500)]
    """Points [r, z] in order round its section, in m. If one end is on the axis, the other is joined to the axis by a
    flat face; if neither is, they are joined to each other and the body is a ring. A stretch that doubles back is a fin
    of no thickness."""
    thin: bool = False
    """Leaves the ends of `profile` apart. What it does not enclose, with the axis and the surface, is a thin wall."""

    @property
    def _is_closed(self) -> bool:
        return not self.thin

    @property
    def section(self) -> Points:
        """The profile, and then the points that close it. A thin one is closed on the axis."""
        first, last = self.profile[0], self.profile[-1]
        on_axis = self.thin or first[0] * last[0] == 0
        return [*self.profile, (0.0, last[1]), (0.0, first[1])] if on_axis else list(self.profile)

    def _check(self) -> None:
        section = np.array(self.section)
        if len(set(self.profile)) < 2 or not section[:, 0].any():
            raise ValueError("`profile` sweeps no surface; give two points [r, z] or more, not all on the axis")
        if self.thin:
            return
        if crossed(sides_of(section)).any():
            raise ValueError("`profile` crosses itself; give its points [r, z] in order round the section")
        if abs(signed_area(section)) <= 1e-9 * np.ptp(section) ** 2:
            raise ValueError("`profile` is a thin wall with no inside; give it thin = true, or start it on the axis")

    @property
    def keel(self) -> float:
        return min(z for _, z in self.profile)

    def _outline(self, height: float) -> Points:
        return [(r, z + height) for r, z in (self.profile if self.thin else self.section)]


Shape = Annotated[
    Cylinder | Tube | Disc | Box | BentDuct | Sphere | HorizontalCylinder | Revolved, Field(discriminator="kind")
]
