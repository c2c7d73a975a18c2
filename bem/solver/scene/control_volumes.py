"""Where each body's control volume lies: a stack of upright prisms that holds that body and no part of another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import sqrt

import numpy as np
import shapely

from bem.arrays import Boolean, Integer, Real
from bem.mesh import Mesh
from bem.mesh.plane import as_points
from bem.solver.scene.motions import Motions

# A wider margin of water round a hull has a smoother flow at its edge, but more of the free surface to integrate over.
_MARGIN, _MARGIN_IN_WAVES = 0.35, 0.5  # of the hull's size, and of the shortest wavelength
_SNUG = 1.5  # margins: the volume reaches the surface or the seabed, if the hull comes as near as this
_TOUCHING = 2e-3  # of the hull's size: across a narrower gap, single precision would not give the flow
_NARROW = 0.02  # of that size: a gap in which it matters that a curved hull bulges beyond its panels
_STRAIGHTENED = 1 / 3  # of its clearance, by which a wall round another body may cut its corners
# Of the margin, and of the distance from any hull. Less would magnify rounding, and more the flow's curvature.
_STEP, _STEP_IN_GAPS = 0.005, 0.1
_SIDES = np.exp(0.25j * np.pi * np.arange(8))  # the directions in which an octagon's sides face


@dataclass(frozen=True, eq=False)
class ControlVolume:
    """Prisms between `levels` of z, from the top down, on plans that are Shapely's hexadecimal `outlines`.

    The flow is all but linear over a `step` through its walls. `wavelength` is the shortest to resolve. All are in m.
    `dofs` are the body's among all.
    """

    body: Motions
    dofs: range
    levels: Real
    outlines: tuple[str, ...]
    step: float
    wavelength: float

    @cached_property
    def plans(self) -> list[shapely.Geometry]:
        return list(shapely.from_wkb(self.outlines))

    @property
    def box(self) -> Real:
        """(low or high, 3): corners beyond every point at which the flow is needed."""
        plan = np.reshape(shapely.total_bounds(self.plans), (2, 2))
        return np.column_stack([plan, self.levels[[-1, 0]]]) + np.array([[-1], [1]]) * 2 * self.step

    def holds(self, points: Real) -> Boolean:
        """Which of some points (point, 3) are inside."""
        inside = np.zeros(len(points), dtype=bool)
        for plan, top, bottom in zip(self.plans, self.levels, self.levels[1:], strict=False):
            level = (points[:, 2] <= top) & (points[:, 2] >= bottom)
            inside[level] |= shapely.contains_xy(plan, points[level, :2])
        return inside


@dataclass(frozen=True, eq=False)
class _Shadows:
    """Some panels, as each one's plan and its range of heights. A `closer` mesh may have the same surface."""

    corners: Real
    closer: Mesh | None = None

    @classmethod
    def join(cls, parts: Sequence["_Shadows"]) -> "_Shadows":
        return cls(np.concatenate([np.empty((0, 4, 3)), *(part.corners for part in parts)]))

    @cached_property
    def closely(self) -> "_Shadows":
        return _Shadows(self.closer.corners) if self.closer else self

    @cached_property
    def box(self) -> Real:
        return np.array([self.corners.min(axis=(0, 1)), self.corners.max(axis=(0, 1))])

    @cached_property
    def outline(self) -> shapely.Geometry:
        """The least convex plan that holds them."""
        return shapely.linestrings(self.corners[..., :2].reshape(-1, 2)).convex_hull

    @cached_property
    def plans(self) -> np.ndarray:
        return shapely.convex_hull(shapely.multipoints(self.corners[..., :2]))

    @cached_property
    def tops(self) -> Real:
        return self.corners[..., 2].max(axis=1)

    @cached_property
    def bottoms(self) -> Real:
        return self.corners[..., 2].min(axis=1)

    def between(self, top: float, bottom: float) -> "_Shadows":
        """Those that reach between two levels. Of a stack with one plan, as on an upright wall, one is enough."""
        corners = self.corners[(self.bottoms <= top) & (self.tops >= bottom)]
        plans = np.sort((corners[..., 0] + 1j * corners[..., 1]).round(9), axis=1)
        return _Shadows(corners[np.unique(plans.view(float), axis=0, return_index=True)[1]])

    def near(self, low: Real, high: Real) -> "_Shadows":
        """Those that reach into a box."""
        reaching = (self.corners.max(axis=1) >= low) & (self.corners.min(axis=1) <= high)
        return _Shadows(self.corners[reaching.all(axis=1)])


def control_volumes(
    hulls: Sequence[Mesh], closer: Sequence[Mesh], bodies: Sequence[Motions], depth: float, wavelength: float
) -> tuple[ControlVolume | None, ...]:
    """A volume for each body, or None if it touches another.

    `hulls` are their wetted surfaces. The `closer` ones follow the curves better, which matters in a narrow gap.
    """
    shadows = [_Shadows(hull.corners, other) for hull, other in zip(hulls, closer, strict=True)]
    first_dofs = np.cumsum([0, *(body.columns.shape[1] for body in bodies)]).tolist()
    volumes = []
    for index, body in enumerate(bodies):
        prisms = _prisms(shadows[index], shadows[:index] + shadows[index + 1 :], depth, wavelength)
        volumes.append(prisms and ControlVolume(body, range(*first_dofs[index : index + 2]), *prisms, wavelength))
    return tuple(volumes)


def _prisms(
    own: _Shadows, others: Sequence[_Shadows], depth: float, wavelength: float
) -> tuple[Real, tuple[str, ...], float] | None:
    """The levels, outlines and step of a `ControlVolume`."""
    low, high = own.box
    size = sqrt(np.sort(high - low)[1:].prod())
    margin = min(_MARGIN * size, _MARGIN_IN_WAVES * wavelength)
    top = high[2] + margin if high[2] + _SNUG * margin < 0 else 0.0
    bottom = low[2] - margin if low[2] - _SNUG * margin > -depth else -depth
    envelope = _envelope(own, margin)
    around = low - 3 * margin, high + 3 * margin
    clearance = margin
    entwined = []
    for other in others:
        if (other.box[1] < around[0]).any() or (other.box[0] > around[1]).any():
            continue
        apart = own.outline.distance(other.outline)
        if apart < _NARROW * size:
            entwined.append(other)
        else:
            envelope = envelope.intersection(_nearer_side(own.outline, other.outline, envelope.length))
            clearance = min(clearance, apart / 2)
    gap, lower_tops, higher_bottoms = _overlaps(own, _Shadows.join(entwined).near(*around), margin / 2)
    if gap < _TOUCHING * min(size, margin / _MARGIN):
        return None
    # Each prism answers for the hulls a little above and below it too, so that the steps between them are clear.
    beyond = gap / 3 if len(lower_tops) else margin
    levels = [top]
    while levels[-1] > bottom:
        ahead = lower_tops[higher_bottoms <= levels[-1] + beyond]
        levels.append(max(ahead.max(initial=-np.inf) + 1.01 * beyond, bottom))
    if gap < min(_NARROW * size, margin / 2):
        own = own.closely
        entwined = [other.closely for other in entwined]
    rest = _Shadows.join(entwined).near(*around)
    layers = [
        _plan(envelope, own.between(*span), rest.between(*span), margin)
        for span in zip(np.add(levels, beyond), np.subtract(levels[1:], beyond), strict=False)
    ]
    outlines = tuple(plan.wkb_hex for plan, _ in layers)
    clearance = min(clearance, beyond, *(each for _, each in layers))
    return np.array(levels), outlines, min(_STEP * margin, _STEP_IN_GAPS * clearance)


def _envelope(own: _Shadows, margin: float) -> shapely.Geometry:
    """An octagon round each group of a hull's parts that stand together."""
    boxes = shapely.box(*(own.corners.min(axis=1)[:, :2] - margin).T, *(own.corners.max(axis=1)[:, :2] + margin).T)
    _, distinct = np.unique(np.round(shapely.bounds(boxes) / margin), axis=0, return_index=True)
    groups = shapely.get_parts(shapely.union_all(shapely.buffer(boxes[distinct], margin, join_style="mitre")))
    places = own.corners[..., 0] + 1j * own.corners[..., 1]
    octagons = []
    for group in groups:
        points = places[shapely.contains_xy(group, own.corners[:, 0, :2])].ravel()
        reaches = np.outer(points, _SIDES.conj()).real.max(axis=0) + margin
        corners = _SIDES * (reaches + 1j * (sqrt(2) * np.roll(reaches, -1) - reaches))
        octagons.append(shapely.Polygon(as_points(corners)))
    return shapely.union_all(octagons)


def _nearer_side(own: shapely.Geometry, other: shapely.Geometry, reach: float) -> shapely.Geometry:
    """Up to `reach` m, what lies on one convex plan's side of the line half way to another."""
    here, there = shapely.get_coordinates(shapely.shortest_line(own, other)) @ [1, 1j]
    corners = (here + there) / 2 + reach * np.sign(here - there) * np.array([1j, -1j, 1 - 1j, 1 + 1j])
    return shapely.Polygon(as_points(corners))


def _overlaps(own: _Shadows, others: _Shadows, reach: float) -> tuple[float, Real, Real]:
    """The gap between two sets of panels, up to `reach`, and the pairs of them that are closer than that in plan.

    Of each such pair it gives the top of the lower and the bottom of the upper, which no one prism may span.
    """
    if not len(others.corners):
        return reach, np.empty(0), np.empty(0)
    pairs: Integer = shapely.STRtree(others.plans).query(own.plans, "dwithin", reach)
    mine, theirs = pairs
    apart = shapely.distance(own.plans[mine], others.plans[theirs])
    lower_tops = np.minimum(own.tops[mine], others.tops[theirs])
    higher_bottoms = np.maximum(own.bottoms[mine], others.bottoms[theirs])
    gap = float(np.maximum(apart, higher_bottoms - lower_tops).min(initial=reach))
    return gap, lower_tops[apart < gap], higher_bottoms[apart < gap]


def _plan(envelope: shapely.Geometry, own: _Shadows, others: _Shadows, margin: float) -> tuple[shapely.Geometry, float]:
    """One prism's plan, which keeps as far from other hulls as from its own, and that distance."""
    if not len(others.corners):
        return envelope, margin
    if not len(own.corners):
        return shapely.Polygon(), margin
    _, gaps = shapely.STRtree(others.plans).query_nearest(own.plans, return_distance=True, all_matches=False)
    clearance = min(margin, gaps.min() / 2)
    taken = shapely.union_all(shapely.buffer(others.plans, clearance, quad_segs=3))
    parts = shapely.get_parts(envelope.difference(taken.simplify(_STRAIGHTENED * clearance)))
    # The other parts are beyond another hull, or inside it.
    ours = [part for part in parts if shapely.contains_xy(part, own.corners[:, 0, :2]).any()]
    return shapely.union_all(ours), clearance
