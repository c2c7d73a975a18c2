"""What the shapes have in common."""

from abc import abstractmethod

from bem.case.tables.section import Positive, Section
from bem.mesh import Mesh
from bem.mesh.grading import Resolution
from bem.mesh.patches.surface import Patches
from bem.mesh.shapes.boxes import Bounds, block, block_patches
from bem.mesh.shapes.revolved import revolved, revolved_patches

Points = list[tuple[float, float]]


class Solid(Section):
    """What every shape can do."""

    @property
    @abstractmethod
    def keel(self) -> float:
        """The z of its lowest point."""

    @abstractmethod
    def wetted(self, height: float, depth: float, resolution: Resolution) -> Mesh:
        """Its wetted surface when its origin is at z = `height`, in water of that `depth`."""

    @abstractmethod
    def patches(self, height: float, depth: float) -> Patches:
        """The same surface, exactly."""

    @property
    def opening_area(self) -> float | None:
        """The narrowest section that its chamber's water passes, in m², if horizontal sections would not find it."""
        return None


class Round(Solid):
    """A shape that a line sweeps round the z axis."""

    @abstractmethod
    def _outline(self, height: float) -> Points:
        """That line's points (r, z), when the origin is at z = `height`."""

    @property
    def _is_closed(self) -> bool:
        return True

    def wetted(self, height: float, depth: float, resolution: Resolution) -> Mesh:
        return revolved(self._outline(height), resolution, depth, self._is_closed)

    def patches(self, height: float, depth: float) -> Patches:
        return revolved_patches(self._outline(height), depth, self._is_closed)


class Upright(Solid):
    """A shape with vertical walls, from z = -draft up to z = 0."""

    draft: Positive
    """Depth of its bottom below its origin, in m. The water's depth stands it on the seabed."""

    @property
    def keel(self) -> float:
        return -self.draft

    def _ring(self, inner: float, outer: float, height: float) -> Points:
        return [(inner, height), (inner, height - self.draft), (outer, height - self.draft), (outer, height)]


class Block(Upright):
    """A box, less any boxes that are taken out of it."""

    @abstractmethod
    def _boxes(self, height: float) -> tuple[Bounds, list[Bounds]]:
        """The whole, and its hollows."""

    @property
    def _lined(self) -> int:
        """How many of the first hollows have thin walls."""
        return 0

    def wetted(self, height: float, depth: float, resolution: Resolution) -> Mesh:
        whole, hollows = self._boxes(height)
        return block(whole, resolution, depth, hollows, self._lined)

    def patches(self, height: float, depth: float) -> Patches:
        whole, hollows = self._boxes(height)
        return block_patches(whole, depth, hollows, self._lined)
