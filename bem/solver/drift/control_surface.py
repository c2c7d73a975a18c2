"""The patches that enclose the water round a body: walls, steps, and some of the surface and of the seabed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from bem.arrays import Array, Boolean, Complex, Real
from bem.mesh.patches.surface import KNOTS, Patches
from bem.solver.drift.level_faces import Tiles, borders, tiles_of
from bem.solver.scene.control_volumes import ControlVolume

_IN_PLANE = 1e-6  # of the volume's size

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
        if order == 1:
            return cls(3, 0.2, 0.5, 6.0, whole_sides=True)
        # Order 2 is solved for the error of order 3. Four nodes would overstate that, and the same patches hide a part.
        return cls(max(order + 2, 5), 0.7 if order > 2 else 0.8, 2.0, 2.0)

    def in_water(self, volume: ControlVolume, z: Real | float) -> Real:
        """The greatest length in m that the waves allow at height `z`."""
        return self.of_wave * volume.wavelength - self.of_depth * np.asarray(z)

    def on_surface(self, volume: ControlVolume) -> float:
        """The same there, where two large terms all but cancel. Their error goes as the area times this length⁸."""
        waves = max(volume.plans[0].area / volume.wavelength**2, 1.0)
        return self.of_wave * volume.wavelength / waves ** (1 / 8)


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

    @cached_property
    def on_top(self) -> Boolean:
        """Which patches are on the still surface."""
        return ~self.in_water & self.patches.awash.all(axis=(1, 2))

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


def control_surface(
    volume: ControlVolume, own: Patches, depth: float, planes: Mapping[Mirror, bool], fineness: Fineness
) -> ControlSurface:
    """The part of a volume's boundary beyond some planes of symmetry, where the body has the patches `own`.

    It is open along those `planes` in which the body is its own image, as they say, and closed along the others.
    """
    mirrors = [plane for plane, own_image in planes.items() if own_image]
    low, high = np.reshape(shapely.total_bounds(volume.plans), (2, 2))
    rounding = _IN_PLANE * np.max(high - low)
    for axis, at in planes:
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
                size = float(fineness.in_water(volume, z)) if z else fineness.on_surface(volume)
                tiles = tiles_of(face, on_mirrors(borders(face)), curves, thin, size)
                yield _level(tiles, z, up, in_water)

    return ControlSurface.join(list(faces()))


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
