"""A chamber of any shape, from a mesh of the space inside it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil, pi, sqrt
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean, Integer, Real
from bem.breakwater.face import StraightFace
from bem.breakwater.interior.air_seal import sealed_depths
from bem.breakwater.interior.cross_section import MOST_CORNERS, CrossSection
from bem.breakwater.interior.inner_walls import FrontWall, front_shares, wall_weights
from bem.breakwater.interior.opening_size import require_few_shapes
from bem.breakwater.interior.prism import Prism
from bem.breakwater.interior.sloshing import Entrance, Interior, Roofs, reduce_panels, roofed, under_roofs
from bem.breakwater.opening import ChamberResolution, Opening
from bem.breakwater.segments import Segments
from bem.errors import InputError
from bem.green.rankine import integrate
from bem.mesh import Mesh, check_closed, grading, split_long
from bem.mesh.panels import clip
from bem.mesh.plane import outline_of, signed_area
from bem.mesh.waterplane import enclosed_water, waterline_loops
from bem.solver.memory_limits import check_memory

# The whole inside is one dense matrix, so it is divided more coarsely than a prism's section.
_PANELS_PER_SHAPE = 3.5  # of the flow through the opening
_WALL_PANELS = 500  # before they are graded toward creases
_SURFACE_REFINEMENT = 1.5  # over a body's chamber: the surface's panels set the sloshing frequencies
_CUTS_AT_EDGE = 3  # extra ones, where the flow turns round an edge and is singular
_SQUARE = 1e-4  # a prism from a file is true to this share of its width, and to this angle
_UNEVEN = 0.05  # of a front wall's area: its two sides may differ by this, as where a thin wall meets its back
_DECIMALS = 5  # of a metre, that a file of single precision keeps


@dataclass(frozen=True, eq=False)
class MeshedChamber:
    """`space` is the immersed surface of the chamber's water, facing outward, and open only on z = 0.

    The opening is the rectangle of its face x = 0 that is `width` wide, between the depths `lip` and `sill`.
    """

    space: Mesh
    width: float
    lip: float
    sill: float
    roofs: Roofs = (0,)

    @classmethod
    def of(cls, mesh: Mesh, width: float, lip: float | None, sill: float | None, depth: float, source: str) -> Self:
        """The chamber inside a closed `mesh`, in water of that `depth`. The opening defaults to its whole front."""
        space = StraightFace().snapped_mesh(mesh.immersed())
        if not len(space) or space.vertices[:, 2].min() < -1.0001 * depth:
            raise InputError(f"it must hold water between the surface z = 0 and the seabed z = {-depth:g}.")
        check_closed(space, np.inf, "the surface")
        front = space.vertices[space.vertices[:, 0] == space.vertices[:, 0].max()]
        lip = abs(float(front[:, 2].max())) if lip is None else lip
        sill = sill or min(-front[:, 2].min(), depth)
        if lip > 0.999 * sill:
            raise InputError(f"its front ends {sill:g} m down, so a lip_draft of {lip:g} m leaves no opening.")
        return cls(split_long(space, np.inf, source), width, lip, sill)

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

    @property
    def _bare_opening(self) -> Opening:
        """The opening, where only its outline matters."""
        return self.opening(ChamberResolution(self.sill, 0.0))

    @cached_property
    def walls(self) -> Mesh:
        return StraightFace().opened(self.space, self._bare_opening, 0.0).flipped()

    @cached_property
    def pools(self) -> list[Mesh]:
        return self._pools(grading.Resolution())

    @cached_property
    def entrances(self) -> list[Entrance]:
        """Each has the opening's area. A chamber that is not wholly behind the last shares the first's way in."""
        surfaces = roofed(self.pools, self.roofs)
        lips = sealed_depths(self.space, surfaces, self._bare_opening)
        behind: list[int | None] = [None]
        for index, (earlier, later) in enumerate(pairwise(surfaces)):
            behind.append(index if later.vertices[:, 0].max() <= earlier.vertices[:, 0].min() else 0)
        area = self.width * (self.sill - self.lip)
        return [Entrance(lip, area, chamber) for lip, chamber in zip(lips, behind, strict=True)]

    @cached_property
    def front_wall(self) -> FrontWall:
        first = self.roofs.index(0)
        behind = Mesh.join(self.pools[first:])
        (draft,) = sealed_depths(self.space, [behind], self._bare_opening)
        wetted = clip(self.walls, (0, 0, -draft), (0, 0, -1))
        shares = self._front_shares(wetted, draft)
        y = wetted.corners[shares > 0, :, 1]
        in_face = 0.0 if first else self.lip
        unbalanced = shares @ (wetted.areas * wetted.normals[:, 0]) / np.ptp(y) + in_face
        distinct = abs(unbalanced) < _UNEVEN * draft and all(self.roofs[index] == 0 for index in self._abreast)
        return FrontWall((float(y.min()), float(y.max())), draft, in_face, bool(distinct))

    @property
    def _abreast(self) -> list[int]:
        """The first chamber's first pool, and any that are beside it."""
        own = self.pools[self.roofs.index(0)].vertices[:, 0]
        along = [pool.vertices[:, 0] for pool in self.pools]
        return [index for index, x in enumerate(along) if x.max() > own.min() and x.min() < own.max()]

    def _front_shares(self, walls: Mesh, draft: float) -> Real:
        abreast = self._abreast
        before = self.pools[abreast[0] - 1] if abreast[0] else None
        return front_shares(walls, Mesh.join(self.pools[index] for index in abreast), before, self.lip, draft)

    def as_prism(self) -> Prism | None:
        """The same caisson, if it has one simple cross-section across the whole of its opening's width."""
        space = self.space
        y = space.corners[..., 1]
        on_side = (np.abs(np.abs(y) - self.width / 2) < _SQUARE * self.width).all(axis=1)
        on_side &= np.ptp(y, axis=1) < self.width / 2
        if not (on_side | (np.abs(space.normals[:, 1]) < _SQUARE)).all():
            return None
        outline = outline_of(space.corners[on_side & (y[:, 0] > 0)][..., ::2], 10.0**-_DECIMALS)
        if outline is None or len(outline) > MOST_CORNERS:
            return None
        lip = round(self.lip, _DECIMALS)
        sill = round(self.sill, _DECIMALS)
        try:
            section = CrossSection.of(outline.round(_DECIMALS) @ (1, 1j), lip, sill)
        except InputError:
            return None
        return Prism(self.width, section, self.roofs) if len(section.surfaces) == len(self.roofs) else None

    def _pools(self, resolution: grading.Resolution) -> list[Mesh]:
        loops = [loop for loop in waterline_loops(self.space) if signed_area(loop) > 0]
        pools = []
        # Those that are level with each other go by rising y.
        for loop in sorted(loops, key=lambda loop: (-round(loop[:, 0].max(), 4), loop[:, 1].min())):
            side = loop[1] - loop[0]
            x, y = loop[0] + 0.45 * side + 1e-4 * side[::-1] * (-1, 1)
            pools.append(enclosed_water(self.space.flipped(), (x, y), resolution))
        return pools

    def panel_size(self, resolution: ChamberResolution) -> float:
        return Mesh.join(self._pools(_for_surface(resolution))).limiting_size

    def opening(self, resolution: ChamberResolution) -> Opening:
        length = float(np.ptp(self.space.vertices[:, 0]))
        return require_few_shapes(resolution.opening(self.width, self.lip, self.sill, length, _PANELS_PER_SHAPE))

    def _divided(self, resolution: ChamberResolution) -> tuple[list[Mesh], Mesh, Mesh]:
        """The panels of each water surface, of the walls and of the opening."""
        mouth = _mouth(self.opening(resolution))
        return self._pools(_for_surface(resolution)), self._graded(resolution.refinement), mouth

    def panel_count(self, resolution: ChamberResolution) -> int:
        pools, walls, mouth = self._divided(resolution)
        return sum(map(len, [*pools, walls, mouth]))

    def reduce(self, resolution: ChamberResolution) -> Interior:
        opening = self.opening(resolution)
        pools, walls, mouth = self._divided(resolution)
        surface = Mesh.join(pools)
        mesh = Mesh.join([surface, walls, mouth])
        fix = "Give it a coarser mesh, lower `refinement` in [mesh], or leave out the highest frequencies."
        check_memory(40 * len(mesh) ** 2, f"the {len(mesh):,} panels inside a chamber", fix)
        on_front = self._front_shares(walls, self.front_wall.draft)
        on_walls = wall_weights(walls.centers @ (1, 0, 1j), walls.normals @ (1, 0, 1j), on_front)
        shapes = len(opening)
        outflow = np.zeros((len(mesh), shapes + on_walls.shape[1]))
        outflow[-len(mouth) :, :shapes] = np.kron(opening.along.values, opening.down.values).T
        outflow[len(surface) : -len(mouth), shapes:] = on_walls
        single, double = (layer / (4 * pi) for layer in integrate(mesh.centers, mesh))
        # A constant must solve the equations, however the panels' edges meet.
        double[np.diag_indices(len(mesh))] += 0.5 - double.sum(axis=1)
        on_surface = np.arange(len(mesh)) < len(surface)
        inertia, resonances, couplings, modes = reduce_panels(single, double, mesh.areas, on_surface, outflow, True)
        tree = KDTree(surface.centers[:, :2])
        chambers = under_roofs(self.roofs, np.repeat(np.arange(len(pools)), [len(pool) for pool in pools]))
        volumes = modes.T @ (chambers * surface.areas).T
        return Interior(
            opening,
            inertia[:shapes, :shapes],
            resonances,
            couplings[:, :shapes],
            volumes,
            lambda at: modes[tree.query(np.c_[at.real, at.imag])[1]],
            inertia[shapes:, :shapes],
            couplings[:, shapes:],
        )

    def _graded(self, refinement: float) -> Mesh:
        """The walls, divided, with panels that shrink toward their creases."""
        walls = self.walls
        size = sqrt(self.space.areas.sum() / _WALL_PANELS)
        panels = []
        for corners, extra in zip(walls.corners, self._extra_cuts, strict=True):
            lengths = np.linalg.norm(np.roll(corners, -1, axis=0) - corners, axis=1)
            u = _cuts(lengths[::2].max() / size, extra[3], extra[1], refinement)[:, None, None]
            v = _cuts(lengths[1::2].max() / size, extra[0], extra[2], refinement)[:, None]
            a, b, c, d = corners
            panels.append(Mesh.from_grid(a + u * (b - a) + v * (d - a) + u * v * (a - b + c - d)))
        return Mesh.join(panels)

    @cached_property
    def _extra_cuts(self) -> Integer:
        """(panel, edge): several on the opening's rim and where a wall juts into the water, and one in a corner."""
        walls = self.walls
        step = 1e-4 * self.width
        sides = np.roll(walls.corners, -1, axis=1) - walls.corners
        middles = walls.corners + sides / 2
        outward = np.cross(sides, walls.normals[:, None])
        outward /= np.maximum(np.linalg.norm(outward, axis=2, keepdims=True), 1e-300)
        closed = Mesh.join([walls, _mouth(self._bare_opening), *self.pools])

        def water_beyond(tilt: float) -> Boolean:
            """Whether there is water just past each edge, before the panel's plane or behind it, by solid angle."""
            points = middles + step * (outward + tilt * walls.normals[:, None])
            return integrate(points.reshape(-1, 3), closed)[1].sum(axis=1).reshape(-1, 4) > 3 * pi

        x, y, z = np.moveaxis(middles, -1, 0)
        rim = (np.abs(x) < step) & (np.abs(y) < self.width / 2 + step) & (z < step - self.lip) & (z > -self.sill - step)
        return np.where(rim | water_beyond(-0.5), _CUTS_AT_EDGE, ~water_beyond(0.5)) * sides.any(axis=2)


def _mouth(opening: Opening) -> Mesh:
    edges = 1j * opening.along.edges
    return Segments(edges[:-1], edges[1:]).walls(opening.down.edges).flipped()


def _for_surface(resolution: ChamberResolution) -> grading.Resolution:
    return grading.Resolution(2 * pi / max(resolution.wavenumber, 1e-9), _SURFACE_REFINEMENT * resolution.refinement)


def _cuts(panels: float, first: int, last: int, refinement: float) -> Real:
    """Where to divide a side that needs `panels`, from 0 to 1, with extra ones toward its `first` and `last` ends."""
    count = max(1, round((ceil(panels) + first + last) * refinement))
    return grading.cosine_spacing(count, first > 0, last > 0)
