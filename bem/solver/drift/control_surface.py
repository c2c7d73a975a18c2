"""The patches that enclose the water round a body: walls, steps, and some of the surface and of the seabed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from bem.arrays import Array, Boolean, Complex, Real
from bem.mesh.patches.surface import KNOTS, Patches, unit
from bem.solver.drift.level_faces import Tiles, borders, open_tiles, tiles_round
from bem.solver.scene.control_volumes import ControlVolume

_OF_DISTANCE = 2.0  # a patch may be longer by so many times its distance from a hull
_NEAREST = 6  # points of the hulls, whose patches are consulted
_MOST_ROUNDS = 40
_IN_PLANE = 1e-6  # of the volume's size
_SAMPLES = np.linspace(0, 1, 3)

Mirror = tuple[int, float]
"""An axis, and where a plane of symmetry crosses it."""


class Fineness(NamedTuple):
    """The `nodes` each way on a patch, and its greatest length.

    That is so many wavelengths and so many times its depth, since only the longer waves reach deep. Near a hull it is
    so many of that hull's own patches.
    """

    nodes: int
    of_wave: float
    of_depth: float
    of_hull_patch: float
    whole_sides: bool = False

    @classmethod
    def at(cls, order: int) -> "Fineness":
        """For hulls of that order.

        Constant panels have a step at each vertex of the waterline. Three nodes along the whole of a panel's side fall
        where the potential is right: at its middle, and half way up each step.
        """
        return cls(3, 0.2, 0.5, 6.0, whole_sides=True) if order == 1 else cls(max(order + 2, 5), 0.7, 2.0, 2.0)


@dataclass(frozen=True, eq=False)
class ControlSurface:
    """`patches` that face out of the volume.

    Those `in_water` have it on both sides. The others lie on the still surface or on the seabed: `on_hull` (patch, u or
    v, 0 or 1) marks their sides along the hull, and `seeds` (patch, 3) lie well inside each one's piece of water.
    """

    patches: Patches
    in_water: Boolean
    on_hull: Boolean
    seeds: Real

    @classmethod
    def join(cls, parts: Sequence["ControlSurface"]) -> "ControlSurface":
        marks = (np.concatenate([getattr(part, name) for part in parts]) for name in ("in_water", "on_hull", "seeds"))
        return cls(Patches.join(part.patches for part in parts), *marks)

    def select(self, chosen: Array) -> "ControlSurface":
        return ControlSurface(
            self.patches.select(chosen), self.in_water[chosen], self.on_hull[chosen], self.seeds[chosen]
        )

    def divided(self, counts: Array) -> "ControlSurface":
        """With each patch in `counts` (patch, u or v) equal pieces."""
        parents = np.repeat(np.arange(len(counts)), counts.prod(axis=1))
        places = np.arange(len(parents)) - np.searchsorted(parents, parents)
        starts = np.column_stack(np.divmod(places, counts[parents, 1]))
        bounds = (starts[..., None] + [0, 1]) / counts[parents, :, None]
        whole = self.select(parents)
        return ControlSurface(
            whole.patches.within(bounds), whole.in_water, whole.on_hull & (bounds == [0, 1]), whole.seeds
        )


@dataclass(frozen=True, eq=False)
class Hulls:
    """The patches of every hull, as a guide to how fast the flow varies near them."""

    patches: Patches

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.patches.nets[:, ::2, ::2].reshape(-1, 3))

    def longest_near(self, points: Real, directions: Real, of_patch: float) -> Real:
        """In m: how long a patch may be at `points` (..., 3), along unit `directions` (..., 2, 3)."""
        distances, found = self._tree.query(points, _NEAREST)
        patch = found // (self._tree.n // len(self.patches))
        boxes = np.diff(self.patches.boxes, axis=0)[0, patch]
        lengths = self.patches.lengths[patch]
        along = (abs(directions) @ boxes.mT).clip(
            lengths.min(axis=-1)[..., None, :], lengths.max(axis=-1)[..., None, :]
        )
        return (of_patch * along + _OF_DISTANCE * distances[..., None, :]).min(axis=-1)


def control_surface(
    volume: ControlVolume, own: Patches, depth: float, sides: Sequence[Mirror], mirrors: Sequence[Mirror]
) -> ControlSurface:
    """The part of a volume's boundary beyond some planes of symmetry, where the body has the patches `own`.

    It is open along the `mirrors`, in which the body is its own image, and closed along the other `sides`.
    """
    low, high = np.reshape(shapely.total_bounds(volume.plans), (2, 2))
    rounding = _IN_PLANE * np.max(high - low)
    for axis, at in sides:
        low[axis] = max(low[axis], at)
    plans = [_areas_of(plan.intersection(shapely.box(*low, *high))) for plan in volume.plans]

    def on_mirrors(lines: Complex) -> Boolean:
        ends = np.stack([lines.real, lines.imag])
        return np.any(
            [np.zeros(len(lines)), *((abs(ends[axis] - at) < rounding).all(axis=1) for axis, at in mirrors)], 0
        )

    def faces() -> Iterator[ControlSurface]:
        for plan, top, bottom in zip(plans, volume.levels, volume.levels[1:], strict=False):
            lines = borders(plan)
            yield _walls(lines[~on_mirrors(lines)], top, bottom)
        nothing = shapely.Polygon()
        for above, below, z in zip([nothing, *plans], [*plans, nothing], volume.levels, strict=True):
            for face, up in ((_areas_of(below - above), True), (_areas_of(above - below), False)):
                if face.is_empty:
                    continue
                in_water = -depth < z < 0
                level = (abs(own.sides[..., 2] - z).max(axis=3) < rounding) & (not in_water)
                curves = own.sides[level] @ np.array([1, 1j, 0])
                thin = own.thin[np.nonzero(level)[0]]
                tiles = tiles_round(face, on_mirrors(borders(face)), curves, thin) if level.any() else open_tiles(face)
                yield _level(tiles, z, up, in_water)

    return ControlSurface.join(list(faces()))


def graded(surface: ControlSurface, hulls: Hulls, wavelength: float, fineness: Fineness) -> ControlSurface:
    """The surface in patches that are short enough for the waves, and for the flow round the hulls."""
    done = []
    for _ in range(_MOST_ROUNDS):
        points, along_u, along_v = surface.patches.at(_SAMPLES, _SAMPLES)
        tangents = np.stack([along_u, along_v], axis=3)
        lengths = np.linalg.norm(tangents, axis=4)
        for_waves = fineness.of_wave * wavelength - fineness.of_depth * points[..., 2:]
        for_hulls = hulls.longest_near(points, unit(tangents), fineness.of_hull_patch)
        shares = (lengths / np.minimum(for_hulls, for_waves)).max(axis=(1, 2))
        if fineness.whole_sides:
            shares[surface.on_hull[:, ::-1].any(axis=2)] = 0
        short = (shares <= 1).all(axis=1)
        done.append(surface.select(short))
        if short.all():
            break
        # One way at a time, since the pieces may then be short enough the other way. Three spare a halving of halves.
        counts = np.where((shares > 2) & (shares <= 3), 3, 2)
        counts[np.arange(len(counts)), shares.argmin(axis=1)] = 1
        surface = surface.select(~short).divided(counts[~short])
    return ControlSurface.join(done)


def _areas_of(geometry: shapely.Geometry) -> shapely.Geometry:
    """Without the lines and points that an intersection may leave."""
    return shapely.MultiPolygon([part for part in shapely.get_parts(geometry) if part.area > 0])


def _walls(lines: Complex, top: float, bottom: float) -> ControlSurface:
    plan = lines[:, [0, 1, 1, 0]]
    heights = np.broadcast_to([bottom, bottom, top, top], plan.shape)
    patches = Patches.from_corners(np.stack([plan.real, plan.imag, heights], axis=2))
    return ControlSurface(
        patches, np.ones(len(plan), dtype=bool), np.zeros((len(plan), 2, 2), dtype=bool), patches.middles
    )


def _level(tiles: Tiles, z: float, up: bool, in_water: bool) -> ControlSurface:
    def at_level(places: Complex) -> Real:
        return np.stack([places.real, places.imag, np.full(places.shape, z)], axis=-1)

    nets = tiles.nets if up else tiles.nets.mT
    patches = Patches.of(at_level(nets.reshape(-1, len(KNOTS), len(KNOTS))))
    on_hull = tiles.on_hull if up else tiles.on_hull[:, ::-1]
    return ControlSurface(patches, np.full(len(nets), in_water), on_hull, at_level(tiles.seeds))
