"""Covering a figure with few patches, by cutting from its blunt and re-entrant corners until only quadrilaterals and
triangles are left. Sides are parts of the figure's own arcs, so the patches meet each other and their neighbours.
"""

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Complex, Integer, Real
from bem.mesh.patches.fit.arcs import ALONG, END_SLOPES, FADING, arc_through, between, coons, parted, turning, with_ends
from bem.mesh.patches.fit.figures import Figure, Untileable, figures, only, simplified, view_along
from bem.mesh.patches.fit.level_sets import LevelSet
from bem.mesh.patches.surface import KNOTS, Patches, blending

_BLUNT = np.radians(152)  # a patch's corner is sharper than this
_SHEAR = 0.5  # the sine between a patch's lines is at least this share of that at its worst corner
_PATIENCE = 2  # halvings, after which a patch may shear more
# What an angle costs: a right angle nothing, a sheared corner more, and a blunt one the further cuts that it needs.
_ANGLES = np.radians([0, 15, 30, 45, 60, 90, 120, 135, 150, 180, 225, 270, 360])
_COSTS = np.array([6, 3, 1.5, 0.8, 0.35, 0, 0.35, 0.8, 1.3, 1.3, 1.8, 2.6, 3.9])
_AT_A_CORNER = 0.4  # of that cost, where a cut ends in a sharp corner, as those of a fan do
_TRIANGLE, _LENGTH = 0.3, 0.3  # the cost of leaving a triangle, and of a cut as long as the figure
_NEAR_MISS, _CLEARANCE = 0.3, 0.1  # the cost of each factor e by which a corner is within this share of a cut's length
_ORIGINS, _TARGETS = 5, 8  # corners from which cuts are tried, and others at which each aims
_SNAP = 1e-4  # of an arc: a cut that lands this near its end goes to the end
_ASKEW = np.array([0.31, 0.47, 0.83])  # settles ties by place, so that the two faces of a plate are tiled alike
_VALUES, _SLOPES = blending(np.linspace(0.01, 0.99, 8))


def tiled(arcs: Real, axis: Real, surface: LevelSet | None = None, slack: float = 0.0, tips: ArrayLike = ()) -> Patches:
    """Patches that face along `axis`, on the left of `arcs`. They are flat, or within `slack` m of `surface`.

    They have corners at those `tips` (tip, 3) that are ends of arcs.
    """
    backward = axis @ _ASKEW < 0
    view = view_along(-axis if backward else axis)
    left = [
        (simplified(figure, np.reshape(tips, (-1, 3))), 0)
        for figure in figures(arcs[:, ::-1] if backward else arcs, view)
    ]
    nets: list[Real] = []
    for _ in range(40 + 12 * len(arcs)):
        if not left:
            patches = Patches.of(nets)
            return patches.flipped() if backward else patches
        figure, halvings = left.pop()
        if len(figure.arcs) <= 4 and not figure.loops.any() and figure.angles.max() < _BLUNT:
            shear = _SHEAR if halvings < _PATIENCE else _SHEAR / 10
            if len(figure.arcs) > 2 and (net := _net(figure, surface, slack, shear)) is not None:
                nets.append(net)
                continue
            figure = _with_a_side_halved(figure)
            halvings += 1
        start, landing, along = _best_cut(figure)
        arcs = figure.arcs
        end = arcs[landing, 0]
        if along:
            arcs = np.concatenate([np.delete(arcs, landing, axis=0), parted(arcs[landing], [along])])
            end = arcs[-1, 0]
        cut = _cut(figure.arcs[start, 0], end, axis, surface)
        left += [(part, halvings) for part in figures(np.concatenate([arcs, [cut, cut[::-1]]]), view)]
    raise Untileable


def _cut(start: Real, end: Real, axis: Real, surface: LevelSet | None) -> Real:
    """The arc on the surface that looks straight along `axis`."""
    if surface is None:
        return between(start, end)
    return with_ends(arc_through(surface.lifted(between(start, end, ALONG), axis))[0], start, end)


def _with_a_side_halved(figure: Figure) -> Figure:
    lengths = np.abs(np.diff(figure.lines)).sum(axis=1)
    worst = np.argmax(lengths * (0.1 + turning(figure.arcs)))
    arcs = np.concatenate([np.delete(figure.arcs, worst, axis=0), parted(figure.arcs[worst], [0.5])])
    return only(figures(arcs, figure.view))


def _net(figure: Figure, surface: LevelSet | None, slack: float, shear: float) -> Real | None:
    """The patch of a figure with three or four sides; None if it would fold, shear or leave the surface."""
    sides = figure.arcs
    angles = figure.angles
    if len(sides) == 3:
        # The apex faces a curved side, as in a sector, or else the shortest, or else the highest.
        lengths = np.linalg.norm(sides[:, -1] - sides[:, 0], axis=1)
        base = np.argmax(turning(sides) - (lengths - 0.05 * sides.mean(axis=1) @ _ASKEW) / lengths.max())
        sides = np.roll(sides, -base, axis=0)
        sides = np.insert(sides, 2, sides[2, 0], axis=0)
        angles = np.roll(angles, -base)[:2]
    net = np.zeros((len(KNOTS), len(KNOTS), 3))
    net[:, 0] = sides[0]
    net[-1] = sides[1]
    net[:, -1] = sides[2, ::-1]
    net[0] = sides[3, ::-1]
    net[1:-1, 1:-1] = net[0, 0] + coons(net - net[0, 0])[1:-1, 1:-1]
    nets = [net]
    if surface is not None:
        moves = surface.nearest(net) - net
        # Where a strip is hardly wider than its sides are off the surface, bending it onto that would fold it.
        nets.insert(0, net + np.pad((moves - coons(moves, FADING))[1:-1, 1:-1], [(1, 1), (1, 1), (0, 0)]))
        nets = [each for each in nets if _follows(each, surface, slack)]
    for net in nets:
        plan = (net - net[0, 0]) @ figure.view
        sines = np.sin(np.angle((_VALUES @ plan @ _SLOPES.T) * (_SLOPES @ plan @ _VALUES.T).conj()))
        if sines.min() > shear * np.sin(angles).min():
            return net
    return None


def _follows(net: Real, surface: LevelSet, slack: float) -> bool:
    """Whether the middle of a patch is about as near a surface as its sides are."""
    heights = np.abs(surface.at(np.moveaxis(_VALUES @ np.moveaxis(net, 2, 0) @ _VALUES.T, 0, 2))[0])
    return heights.max() <= slack + 2 * max(heights[[0, -1]].max(), heights[:, [0, -1]].max())


def _cost(angles: Real) -> Real:
    return np.interp(angles, _ANGLES, _COSTS)


def _parting_cost(whole: Real, part: Real) -> Real:
    """The change of cost when an angle is cut in two; inf if the cut is not inside it."""
    change = _cost(part) + _cost(whole - part) - _cost(whole)
    return np.where((part > 1e-4) & (part < whole - 1e-4), change, np.inf)


def _rays(figure: Figure, leaving: Complex, preference: Real) -> tuple[Integer, Real]:
    """The corners from which cuts are worth trying, and the angle of each cut from the arc that leaves there."""
    blunt = np.count_nonzero(figure.angles >= _BLUNT)
    origins = np.argsort(preference - np.round(figure.angles, 1))[: min(blunt or _ORIGINS, _ORIGINS)]
    corners = figure.lines[:, 0]
    offsets = corners - corners[origins, None]
    whole = figure.angles[origins, None]
    bearings = np.angle(offsets * leaving[origins, None].conj()) % (2 * np.pi)
    nearest = np.argsort(np.where(bearings < whole, np.abs(offsets), np.inf), axis=1)[:, 1 : _TARGETS + 3]
    square = whole * [0.5, 0, 1, 0, 1] + np.pi * np.array([0, 0.5, -0.5, 1, -1])
    angles = np.hstack([square, np.take_along_axis(bearings, nearest, axis=1)])
    rows, columns = np.nonzero(np.isfinite(_parting_cost(whole, angles)))
    return origins[rows], angles[rows, columns]


def _landings(lines: Complex, starts: Complex, directions: Complex, size: float) -> tuple[Integer, Real, Real]:
    """The first line that each ray meets from its left, the parameter there, and the distance; inf if it meets none."""
    seen = (lines - starts[:, None, None]) * directions.conj()[:, None, None]
    rise = np.diff(seen.imag)
    shares = -seen.imag[..., :-1] / np.where(rise > 0, rise, np.inf)
    reach = seen.real[..., :-1] + shares * np.diff(seen.real)
    met = (rise > 1e-9 * size) & (np.abs(shares - 0.5) < 0.5 + _SNAP) & (reach > 1e-7 * size)
    reach = np.where(met, reach, np.inf).reshape(len(starts), -1)
    rays = np.arange(len(starts))
    line, step = np.divmod(reach.argmin(axis=1), rise.shape[2])
    return line, (step + shares[rays, line, step]) / rise.shape[2], reach.min(axis=1)


def _best_cut(figure: Figure) -> tuple[int, int, float]:
    """The arc from whose start to cut, and the arc and parameter at which to end."""
    lines = figure.lines
    corners = lines[:, 0]
    size = np.abs(lines - lines.mean()).max() * 2
    plan = figure.arcs @ figure.view
    leaving = np.exp(1j * np.angle((plan - plan[:, :1]) @ END_SLOPES[0]))
    preference = 1e-3 * (figure.arcs[:, 0] - figure.arcs[:, 0].mean(axis=0)) @ _ASKEW / size
    start, angle = _rays(figure, leaving, preference)
    if not len(start):
        raise Untileable
    directions = leaving[start] * np.exp(1j * angle)
    landing, along, reach = _landings(lines, corners[start], directions, size)
    lost = np.isinf(reach)
    reach[lost] = size
    landing = np.where(along > 1 - _SNAP, figure.following[landing], landing)
    along = np.where(np.abs(along - 0.5) > 0.5 - _SNAP, 0.0, along)
    onward = (blending(along)[1] * (plan - plan[:, :1])[landing]).sum(axis=1)
    arrival = np.angle(-directions * onward.conj()) % (2 * np.pi)
    whole = np.where(along > 0, np.pi, figure.angles[landing])
    costs = _parting_cost(whole, arrival) * np.where(whole < _BLUNT, _AT_A_CORNER, 1) + (along > 0) * _cost(whole)
    costs += _parting_cost(figure.angles[start], angle) + _LENGTH * reach / size
    costs += preference[start] + 0.3 * preference[landing]

    seen = (corners - corners[start, None]) * directions.conj()[:, None] / reach[:, None]
    gaps = np.abs(seen - seen.real.clip(0, 1))
    gaps[(np.abs(seen) < 1e-6) | ((along == 0)[:, None] & (corners == corners[landing, None]))] = np.inf
    costs += _NEAR_MISS * np.log(_CLEARANCE / gaps.min(axis=1).clip(1e-12, _CLEARANCE))

    # The sides of the two figures that a cut across one loop leaves.
    count = np.bincount(figure.loops)[figure.loops[start]]
    passed = (landing - start) % count
    sides = np.stack([passed + 1 + (along > 0), count - passed + 1])
    across = figure.loops[start] == figure.loops[landing]
    costs += _TRIANGLE * across * (sides == 3).sum(axis=0)
    no_simpler = (figure.angles.max() < _BLUNT) & (sides.max(axis=0) >= count)
    costs[lost | (across & ((sides.min(axis=0) < 3) | no_simpler))] = np.inf
    best = costs.argmin()
    if np.isinf(costs[best]):
        raise Untileable
    return start[best], landing[best], along[best]
