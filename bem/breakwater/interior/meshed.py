"""A chamber of any shape, from a mesh of the space inside it."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, pi, sqrt

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean, Integer, Real
from bem.breakwater.chamber_variables import without_opening
from bem.breakwater.exterior.protocol import vertical_walls
from bem.breakwater.interior.sloshing import Inside, reduce_panels
from bem.breakwater.opening import Opening, Resolution
from bem.errors import InputError
from bem.green.rankine import integrate
from bem.mesh import Mesh, grading
from bem.mesh.shapes.revolved import signed_area
from bem.mesh.waterplane import enclosed_water, waterline_loops
from bem.solver.memory_limits import check_memory


@dataclass(frozen=True, eq=False)
class MeshedChamber:
    """`space` is the immersed surface of the chamber's water, facing outward, and open only on z = 0.

    The opening is the rectangle of its face x = 0 that is `width` wide, between the depths `lip` and `sill`.
    """

    space: Mesh
    width: float
    lip: float
    sill: float

    def __post_init__(self) -> None:
        if (front := self.space.vertices[:, 0].max()) != 0:
            raise InputError(f"its front is at x = {front:g} m. Move it so that its opening lies in x = 0.")
        found = self.space.areas.sum() - self.walls.areas.sum()
        if found < 0.999 * self.width * (self.sill - self.lip):
            raise InputError(
                f"its face on x = 0 covers only {found:.3g} m² of the opening, which runs from y = {-self.width / 2:g} "
                f"to {self.width / 2:g} and z = {-self.sill:g} to {-self.lip:g}. Check width, lip_draft and sill_depth."
            )
        if not waterline_loops(self.space):
            raise InputError("it does not reach the still surface z = 0, so it holds no water surface.")

    @cached_property
    def walls(self) -> Mesh:
        return without_opening(self.space, self.opening(Resolution(self.sill, 0.0)), 0.0).flipped()

    @cached_property
    def surface(self) -> Mesh:
        return self._surface(grading.Resolution())

    def _surface(self, resolution: grading.Resolution) -> Mesh:
        pools = []
        for loop in (loop for loop in waterline_loops(self.space) if signed_area(loop) > 0):
            side = loop[1] - loop[0]
            x, y = loop[0] + 0.45 * side + 1e-4 * side[::-1] * (-1, 1)
            pools.append(enclosed_water(self.space.flipped(), (x, y), resolution))
        return Mesh.join(pools)

    def panel_size(self, resolution: Resolution) -> float:
        return self._surface(_for_surface(resolution)).limiting_size

    def opening(self, resolution: Resolution) -> Opening:
        length = float(np.ptp(self.space.vertices[:, 0]))
        return resolution.opening(self.width, self.lip, self.sill, length, density=3.5)

    def reduce(self, resolution: Resolution) -> Inside:
        opening, surface = self.opening(resolution), self._surface(_for_surface(resolution))
        edges = 1j * opening.along.edges
        mouth = vertical_walls(edges[:-1], edges[1:], opening.down.edges).flipped()
        mesh = Mesh.join([surface, self._graded(mouth, resolution.refinement), mouth])
        fix = "Give it a coarser mesh, lower `refinement` in [mesh], or leave out the highest frequencies."
        check_memory(40 * len(mesh) ** 2, f"the {len(mesh):,} panels inside a chamber", fix)
        outflow = np.zeros((len(mesh), len(opening)))
        outflow[-len(mouth) :] = np.kron(opening.along.values, opening.down.values).T
        single, double = (layer / (4 * pi) for layer in integrate(mesh.centers, mesh))
        # A constant must solve the equations, however the panels' edges meet.
        double[np.diag_indices(len(mesh))] += 0.5 - double.sum(axis=1)
        on_surface = np.arange(len(mesh)) < len(surface)
        inertia, resonances, couplings, modes = reduce_panels(single, double, mesh.areas, on_surface, outflow, True)
        tree = KDTree(surface.centers[:, :2])
        return Inside(opening, inertia, resonances, couplings, lambda at: modes[tree.query(np.c_[at.real, at.imag])[1]])

    def _graded(self, mouth: Mesh, refinement: float) -> Mesh:
        """The walls, divided, with panels that shrink toward their creases."""
        walls, size = self.walls, sqrt(self.space.areas.sum() / 500)
        panels = []
        for corners, extra in zip(walls.corners, self._extra_cuts(mouth), strict=True):
            lengths = np.linalg.norm(np.roll(corners, -1, axis=0) - corners, axis=1)
            u = _cuts(lengths[::2].max() / size, extra[3], extra[1], refinement)[:, None, None]
            v = _cuts(lengths[1::2].max() / size, extra[0], extra[2], refinement)[:, None]
            a, b, c, d = corners
            panels.append(Mesh.from_grid(a + u * (b - a) + v * (d - a) + u * v * (a - b + c - d)))
        return Mesh.join(panels)

    def _extra_cuts(self, mouth: Mesh) -> Integer:
        """(panel, edge): three on the opening's rim and where a wall juts into the water, and one in a corner."""
        walls, step = self.walls, 1e-4 * self.width
        sides = np.roll(walls.corners, -1, axis=1) - walls.corners
        middles, outward = walls.corners + sides / 2, np.cross(sides, walls.normals[:, None])
        outward /= np.maximum(np.linalg.norm(outward, axis=2, keepdims=True), 1e-300)
        closed = Mesh.join([walls, mouth, self.surface])

        def water_beyond(tilt: float) -> Boolean:
            """Whether there is water just past each edge, before the panel's plane or behind it, by solid angle."""
            points = middles + step * (outward + tilt * walls.normals[:, None])
            return integrate(points.reshape(-1, 3), closed)[1].sum(axis=1).reshape(-1, 4) > 3 * pi

        x, y, z = np.moveaxis(middles, -1, 0)
        rim = (np.abs(x) < step) & (np.abs(y) < self.width / 2 + step) & (z < step - self.lip) & (z > -self.sill - step)
        return np.where(rim | water_beyond(-0.5), 3, ~water_beyond(0.5)) * sides.any(axis=2)


def _for_surface(resolution: Resolution) -> grading.Resolution:
    return grading.Resolution(2 * pi / max(resolution.wavenumber, 1e-9), 1.5 * resolution.refinement)


def _cuts(panels: float, first: int, last: int, refinement: float) -> Real:
    """Where to divide a side that needs `panels`, from 0 to 1, with extra ones toward its `first` and `last` ends."""
    count = max(1, round((ceil(panels) + first + last) * refinement))
    if not (first or last):
        return np.linspace(0, 1, count + 1)
    heights = np.sin(np.linspace(-pi / 2 * bool(first), pi / 2 * bool(last), count + 1))
    return (heights - heights[0]) / (heights[-1] - heights[0])
