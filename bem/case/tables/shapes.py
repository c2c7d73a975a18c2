"""The values of a body's `shape`. Each is a solid in its own coordinates, which `position` then moves."""

from abc import abstractmethod
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from bem.case.tables.section import Finite, NonNegative, Positive, Section
from bem.mesh import Mesh
from bem.mesh.grading import Resolution
from bem.mesh.plane import crossed, sides_of, signed_area
from bem.mesh.shapes.boxes import block
from bem.mesh.shapes.revolved import horizontal_cylinder, revolved, sphere


class Solid(Section):
    """What every shape can do."""

    @property
    @abstractmethod
    def keel(self) -> float:
        """The z of its lowest point."""

    @abstractmethod
    def wetted(self, height: float, depth: float, resolution: Resolution) -> Mesh:
        """Its wetted surface when its origin is at z = `height`, in water of that `depth`."""


class Upright(Solid):
    """A shape with vertical walls, from z = -draft up to z = 0."""

    draft: Positive
    """Depth of its bottom below its origin, in m. The water's depth stands it on the seabed."""

    @property
    def keel(self) -> float:
        return -self.draft

    def _ring(self, inner: float, outer: float, height: float) -> list[tuple[float, float]]:
        return [(inner, height), (inner, height - self.draft), (outer, height - self.draft), (outer, height)]


class Cylinder(Upright):
    """A vertical circular cylinder."""

    kind: Literal["cylinder"] = "cylinder"
    radius: Positive
    """Radius in m."""

    def wetted(self, height: float, depth: float, resolution: Resolution) -> Mesh:
        return revolved(self._ring(0.0, self.radius, height), resolution, depth)


class Tube(Upright):
    """A vertical tube, open at both ends."""

    kind: Literal["tube"] = "tube"
    inner_radius: Positive
    """Inner radius in m."""
    outer_radius: Positive
    """Outer radius in m."""

    def _check(self) -> None:
        if self.outer_radius < 1.001 * self.inner_radius:
            raise ValueError("a tube's wall needs a thickness: make `outer_radius` 0.1 % or more above `inner_radius`")

    def wetted(self, height: float, depth: float, resolution: Resolution) -> Mesh:
        return revolved(self._ring(self.inner_radius, self.outer_radius, height), resolution, depth)


class Moonpool(Section):
    """A rectangular well right through a box."""

    center: tuple[Finite, Finite] = (0.0, 0.0)
    """Its middle [x, y], in m from the box's."""
    length: Positive
    """Size along x, in m."""
    width: Positive
    """Size along y, in m."""


class Box(Upright):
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

    def wetted(self, height: float, depth: float, resolution: Resolution) -> Mesh:
        def bounds(x: float, y: float, length: float, width: float) -> list[tuple[float, float]]:
            return [(x - length / 2, x + length / 2), (y - width / 2, y + width / 2), (height - self.draft, height)]

        wells = [bounds(*pool.center, pool.length, pool.width) for pool in self.moonpools]
        return block(bounds(0.0, 0.0, self.length, self.width), resolution, depth, wells)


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


class Revolved(Solid):
    """A body of revolution about the z axis."""

    kind: Literal["revolved"] = "revolved"
    profile: Annotated[tuple[tuple[NonNegative, Finite], ...], Field(min_length=2, max_length=500)]
    """Points [r, z] in order round its section, in m. If one end is on the axis, the other is joined to the axis by a
    flat face; if neither is, they are joined to each other and the body is a ring."""

    @property
    def _section(self) -> list[tuple[float, float]]:
        first, last = self.profile[0], self.profile[-1]
        return [*self.profile, (0.0, last[1]), (0.0, first[1])] if first[0] * last[0] == 0 else list(self.profile)

    def _check(self) -> None:
        section = np.array(self._section)
        if crossed(sides_of(section)).any():
            raise ValueError("`profile` crosses itself; give its points [r, z] in order round the section")
        if abs(signed_area(section)) <= 1e-9 * np.ptp(section) ** 2:
            raise ValueError("`profile` is a thin wall with no inside; give it a thickness, or start it on the axis")

    @property
    def keel(self) -> float:
        return min(z for _, z in self.profile)

    def wetted(self, height: float, depth: float, resolution: Resolution) -> Mesh:
        return revolved(np.add(self._section, (0.0, height)), resolution, depth)


Shape = Annotated[Cylinder | Tube | Box | Sphere | HorizontalCylinder | Revolved, Field(discriminator="kind")]
