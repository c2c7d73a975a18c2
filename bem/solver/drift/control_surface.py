"""The patches that enclose the water round a body: walls, steps, and some of the surface and of the seabed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from bem.arrays import Array, Boolean, Complex, Real
from bem.mesh.patches.surface import KNOTS, Patches, blending, unit
from bem.solver.drift.level_faces import Tiles, borders, tiles_of
from bem.solver.scene.control_volumes import ControlVolume

_OF_DISTANCE = 2.0  # a patch may be longer by so many times its distance from a hull
_OF_EDGE = 4.0  # across a sharp edge, it may be so many times its distance from that
_SLACK = 1.1  # so that tiles which were laid at the greatest length are not halved for a little more
_LESS_UPWARD = 0.2  # a polynomial follows a wave less well where it decays than where it swings
_LEAST_SINE = 1e-3
_AT_CORNERS = 0.5
_ALONG_EDGES = np.linspace(0, 1, 41)
_NEAREST = 6  # points of the hulls, whose patches are consulted
_MOST_ROUNDS = 40
_IN_PLANE = 1e-6  # of the volume's size
_SAMPLES = np.linspace(0, 1, 5)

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


@dataclass(frozen=True, eq=False)
class Hulls:
    """The patches of every hull, as a guide to how fast the flow varies near them.

    `sharp` (patch, u or v, 0 or 1) marks their sides along which it is singular.
    """

    patches: Patches
    sharp: Boolean

    @cached_property
    def _edges(self) -> tuple[KDTree, Real]:
        """Points along the sharp sides, and unit tangents there."""
        places, slopes = (weights @ self.patches.sides[self.sharp] for weights in blending(_ALONG_EDGES))
        return KDTree(places.reshape(-1, 3)), unit(slopes).reshape(-1, 3)

    def longest_past_edges(self, points: Real, directions: Real) -> Real:
        """As `longest_near`, for a patch in the water. The flow varies across an edge, and hardly along it."""
        tree, tangents = self._edges
        if not tree.n:
            return np.full(directions.shape[:-1], np.inf)
        distances, found = tree.query(points, _NEAREST)
        sines = np.sqrt((1 - (directions @ tangents[found].mT) ** 2).clip(_LEAST_SINE**2))
        return (_OF_EDGE * distances[..., None, :] / sines).min(axis=-1)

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


def graded(surface: ControlSurface, volume: ControlVolume, hulls: Hulls, fineness: Fineness) -> ControlSurface:
    """The surface in patches that are short enough for the waves, and for the flow round the hulls."""
    done = []
    for _ in range(_MOST_ROUNDS):
        points, along_u, along_v = surface.patches.at(_SAMPLES, _SAMPLES)
        tangents = np.stack([along_u, along_v], axis=3)
        lengths = np.linalg.norm(tangents, axis=4)
        for_waves = fineness.in_water(volume, points[..., 2:]) * (1 - _LESS_UPWARD * abs(unit(tangents)[..., 2]))
        for_waves[surface.on_top] = _SLACK * fineness.on_surface(volume)
        for_hulls = hulls.longest_near(points, unit(tangents), fineness.of_hull_patch)
        for_edges = hulls.longest_past_edges(points, unit(tangents))
        # An edge may pass through the surface or the seabed, where its share of the integral is small.
        for_edges = np.where(surface.in_water[:, None, None, None], for_edges, for_edges + _AT_CORNERS * for_hulls)
        shares = (lengths / np.minimum(np.minimum(for_hulls, for_edges), for_waves)).max(axis=(1, 2))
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
