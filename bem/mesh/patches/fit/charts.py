"""Charts: pieces of a mesh's smooth regions, and the level sets that describe them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bem.arrays import Boolean, Integer, Real
from bem.mesh.clip import vector_areas
from bem.mesh.moments import surface_quadrature
from bem.mesh.patches.fit.creases import Joints
from bem.mesh.patches.fit.level_sets import LevelSet
from bem.mesh.patches.fit.probes import spread
from bem.mesh.patches.surface import unit
from bem.mesh.repair.edges import groups

_SAMPLED = 400  # panels of a larger piece stand for it in a fit
_ON_PLANE = 1e-4  # of a piece's extent: a vertex this near a cut is on it
_ROUGH = 0.45  # of the sagitta. A prism is 0.3 of it from its circle, in the mean square, and a sphere's facets more
_FACING = 0.75  # a surface's normals are within this cosine of the facets'
APEX_SLOPE, _APEX_SIZE = 0.6, 0.2  # a level set's normals are shorter than this only within such a share of a chart


@dataclass(frozen=True, eq=False)
class MeshChart:
    """Panels, or parts of them: `corners` (part, 4, 3), and the panel that each is from.

    Once it is known, `surface` follows them to within about `slack` m, and is `strayed` m further than their own
    roughness explains. Their waterline is on average `flare` m outside it. A `pinned` chart keeps its own outline.
    """

    corners: Real
    panels: Integer
    surface: LevelSet | None = None
    slack: float = 0.0
    strayed: float = 0.0
    flare: float = 0.0
    pinned: bool = False

    @cached_property
    def areas(self) -> Real:
        return np.linalg.norm(vector_areas(self.corners), axis=1)

    @cached_property
    def normals(self) -> Real:
        return unit(vector_areas(self.corners))

    @cached_property
    def samples(self) -> tuple[Real, Real, Real]:
        """Points, their normals, and weights that sum to 1."""
        many = len(self.panels) > _SAMPLED
        chosen = spread(self.areas, _SAMPLED) if many else np.arange(len(self.panels))
        points, areas = surface_quadrature(self.corners[chosen])
        weights = np.linalg.norm(areas, axis=2) / (self.areas[chosen, None] if many else 1)
        return points.reshape(-1, 3), np.repeat(self.normals[chosen], 9, axis=0), weights.ravel() / weights.sum()

    @cached_property
    def spreads(self) -> tuple[Real, Real]:
        """Standard deviations, least first, along the principal axes, which are the columns."""
        points, _, weights = self.samples
        offsets = points - weights @ points
        variances, axes = np.linalg.eigh(offsets.T * weights @ offsets)
        return np.sqrt(variances.clip(0)), axes

    @cached_property
    def width(self) -> float:
        """Its area over its length."""
        return float(self.areas.sum() / (np.sqrt(12) * self.spreads[0][2]))

    @property
    def curved(self) -> bool:
        return self.surface is not None and self.surface.degree > 1

    def part(self, chosen: Integer | Boolean) -> "MeshChart":
        return replace(self, corners=self.corners[chosen], panels=self.panels[chosen])

    def parts(self, labels: Integer) -> list["MeshChart"]:
        """A chart for each label."""
        order = np.argsort(labels, kind="stable")
        return [self.part(each) for each in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)]

    def halves(self, normal: Real, level: float, rounding: float | None = None) -> tuple["MeshChart", "MeshChart"]:
        """What is behind the plane where x·normal = level, and what is before it. Either may be empty."""
        heights = (self.corners * normal).sum(axis=2) - level
        heights[np.abs(heights) <= (rounding or _ON_PLANE * np.ptp(heights))] = 0
        crossing = (heights.min(axis=1) < 0) & (heights.max(axis=1) > 0)
        triangles = np.concatenate([self.corners, heights[..., None]], axis=2)[crossing][:, [[0, 1, 2], [0, 2, 3]]]
        pieces = _split(triangles.reshape(-1, 3, 4))
        corners = np.concatenate([self.corners[~crossing], pieces[..., :3]])
        panels = np.append(self.panels[~crossing], np.repeat(self.panels[crossing], 4))
        both = replace(self, corners=corners, panels=panels)
        before = np.concatenate([heights[~crossing], pieces[..., 3]]).max(axis=1) > 0
        real = both.areas > 1e-14 * self.areas.sum()
        return both.part(real & ~before), both.part(real & before)


def _split(triangles: Real) -> Real:
    """Each triangle (triangle, 3, xyz and height) as two panels, of which neither has heights of both signs."""
    heights = triangles[..., 3]
    lone = np.where((heights > 0).sum(axis=1) == 1, heights.argmax(axis=1), heights.argmin(axis=1))
    a, b, c = np.take_along_axis(triangles, (lone[:, None, None] + np.arange(3)[:, None]) % 3, axis=1).swapaxes(0, 1)

    def crossing(far: Real) -> Real:
        opposite = a[:, 3:] * far[:, 3:] < 0
        points = a + a[:, 3:] / np.where(opposite, a[:, 3:] - far[:, 3:], 1) * (far - a)
        points[:, 3] = 0
        return np.where(opposite, points, far)

    ab = crossing(b)
    ac = crossing(c)
    return np.stack([a, ab, ac, ac, ab, b, c, ac], axis=1).reshape(-1, 4, 4)


@dataclass(frozen=True, eq=False)
class Smoothing:
    """A mesh's joints, which of them are `smooth`, and the `allowance`, in m, for a fit to a mesh with no roughness."""

    joints: Joints
    smooth: Boolean
    allowance: float

    @cached_property
    def sagittas(self) -> Real:
        """How far smoothing may move each panel, in m."""
        flats = self.joints.flats
        sides = flats[self.joints.sides].ravel()
        sagittas = np.tile(self.smooth * self.joints.sagittas, 2)
        most = np.zeros(flats.max() + 1)
        np.maximum.at(most, sides, sagittas)
        # A facet that is bent both ways has two sagittas, and a triangle's corners reach farther than its width.
        summed = np.bincount(sides, sagittas * np.tile(self.joints.shares, 2), len(most)) / 2
        return np.clip(summed, most, 2 * most)[flats] * (1 + self.joints.lone_triangles)

    def connected(self, chart: MeshChart) -> list[MeshChart]:
        """The parts of a chart that hang together."""
        if len(chart.panels) < 2:
            return [chart] * len(chart.panels)
        places = np.full(len(self.joints.mesh), -1)
        places[chart.panels] = np.arange(len(chart.panels))
        sides = places[self.joints.sides]
        labels = groups(len(chart.panels), *sides[:, self.smooth & (sides >= 0).all(axis=0)])
        return chart.parts(labels[places[chart.panels]])

    def fit(self, chart: MeshChart, degree: int) -> MeshChart | None:
        """The chart with a surface of this degree, if one follows it as well as its roughness allows."""
        points, normals, weights = chart.samples
        sagittas = self.sagittas[chart.panels]
        roughness = np.sqrt(chart.areas @ sagittas**2 / chart.areas.sum())
        if degree == 1:
            surface = LevelSet.plane(weights @ points, unit(weights @ normals))
            flat = np.abs(surface.at(chart.corners)[0]).max() < self.allowance / 2 and (weights @ normals).any()
            alone = (chart.panels == chart.panels[0]).all()
            return replace(chart, surface=surface, slack=self.allowance) if flat or alone else None
        slack = self.allowance + _ROUGH * roughness
        surface = LevelSet.near(points, normals, weights, degree, slack)
        miss = np.sqrt(weights @ surface.at(points)[0] ** 2)
        if miss > slack:
            return None
        heights, slopes = surface.at(chart.corners)
        facing = (unit(slopes.sum(axis=1)) * chart.normals).sum(axis=1) > _FACING
        # The gradient may vanish at one apex, but not along a line, as where two sheets of the surface cross.
        weak = chart.corners[np.linalg.norm(slopes, axis=2) < APEX_SLOPE]
        crossed = len(weak) > 0 and np.ptp(weak, axis=0).max() > _APEX_SIZE * chart.spreads[0][2]
        if crossed or not facing.all() or (np.abs(heights).max(axis=1) > 2 * sagittas + 4 * slack).any():
            return None
        strayed = np.sqrt(max(0, miss**2 - (roughness / 3) ** 2))
        return replace(chart, surface=surface, slack=slack, strayed=strayed, flare=_flare(chart, surface))


def _flare(chart: MeshChart, surface: LevelSet) -> float:
    """The mean height of a chart's waterline above a surface, by Simpson's rule."""
    ends = np.stack([chart.corners, np.roll(chart.corners, 1, axis=1)], axis=2)
    ends = ends[(np.abs(ends[..., 2]) < 1e-9 * chart.spreads[0][2]).all(axis=2)]
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    if not lengths.any():
        return 0.0
    heights = surface.at(ends)[0].sum(axis=1) + 4 * surface.at(ends.mean(axis=1))[0]
    return float(lengths @ heights / (6 * lengths.sum()))
