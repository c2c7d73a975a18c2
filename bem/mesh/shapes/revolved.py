"""Bodies of revolution: their wetted surfaces, graded toward sharp edges."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Real
from bem.mesh.clip import ROUNDING
from bem.mesh.grading import GROWTH, PANELS_ACROSS, THINNEST, Resolution, duct_size, edge_size, plate_factor
from bem.mesh.panels import Mesh
from bem.mesh.patches.of_shapes import meridians, of_revolution
from bem.mesh.patches.surface import Patches
from bem.mesh.plane import sides_of, signed_area
from bem.mesh.shapes.profiles import solids_and_fins
from bem.mesh.sheets import two_sided

_FEWEST_AROUND = 32  # a polygon of so many sides strays 0.3 % from its circle
_FEWEST_ROUND_SPHERE = 48  # more, since a sphere has no edges that would bring it smaller panels
_MOST_ROWS = 100  # down a bore, so that a long, thin tube stays affordable
# A thin wall's panels close up toward its rim as a cosine does, over so many of the largest panels. Their error is in
# proportion to their growth, so that is slow.
_RIM_REACH, _RIM_GROWTH = 5, GROWTH / 4
_SHARP = np.radians(30)  # a gentler turn makes the flow too weakly singular to grade toward


def revolved(profile: ArrayLike, resolution: Resolution, depth: float = inf, closed: bool = True) -> Mesh:
    """The wetted surface of the body whose section is `profile`, of points (r, z), and is `closed` or else a line.

    Where it has water on both sides, it is a thin wall.
    """
    sides, fins = _wetted_parts(profile, depth, closed)
    if not len(sides) + len(fins):
        return Mesh.join([])
    coarsest = _coarsest(np.concatenate([sides, fins]))
    of_solid = _solid_sizes(sides, coarsest) if len(sides) else lambda points: np.full(len(points), coarsest)
    rims = _rims(fins, sides, depth)

    def size(points: Real) -> Real:
        return np.minimum(of_solid(points), resolution.wave_size(points[:, 1]))

    def thin_size(points: Real) -> Real:
        from_rims = np.linalg.norm(points[:, None] - rims, axis=2).min(axis=1, initial=inf)
        return np.minimum(size(points), edge_size(from_rims, _RIM_REACH * coarsest, _RIM_GROWTH))

    solids = [resolution.divide(start, end, size) for start, end in _aligned(sides, coarsest)]
    sheets = [resolution.divide(start, end, thin_size) for start, end in fins]
    mesh = _revolve(solids + sheets, resolution)
    thin = np.repeat([False, True], [sum(len(line) - 1 for line in lines) for lines in (solids, sheets)])
    return two_sided(mesh, thin.repeat(len(mesh) // len(thin)))


def _solid_sizes(sides: Real, coarsest: float) -> Callable[[Real], Real]:
    """The largest panel that a solid's edges and its bore allow, as a function of points (r, z)."""
    edges, thicknesses = _sharp_edges(sides)
    thicknesses = np.maximum(thicknesses, coarsest / THINNEST)
    bore = _bore(sides)
    growth = GROWTH if bore else GROWTH * plate_factor(thicknesses, 2 * edges[:, 0] + thicknesses)
    in_bore = max(duct_size(bore, _mean_thickness(sides)), np.ptp(sides[..., 1]) / _MOST_ROWS) if bore else inf

    def size(points: Real) -> Real:
        graded = edge_size(np.linalg.norm(points[:, None] - edges, axis=2), thicknesses, growth).min(
            axis=1, initial=coarsest
        )
        return np.minimum(graded, in_bore * np.maximum(1, points[:, 0] / (bore or inf) - 1))

    return size


def _rims(fins: Real, sides: Real, depth: float) -> Real:
    """The points (r, z) at which thin walls end in the water."""
    ends, counts = np.unique(np.concatenate([fins, sides]).reshape(-1, 2), axis=0, return_counts=True)
    r, z = ends.T
    return ends[(counts == 1) & (r > 0) & (z < 0) & (z > -depth)]


def revolved_patches(profile: ArrayLike, depth: float = inf, closed: bool = True) -> Patches:
    """The same surface, exactly."""
    sides, fins = _wetted_parts(profile, depth, closed)
    aligned = np.reshape(list(_aligned(sides, _coarsest(np.concatenate([sides, fins])))), (-1, 2, 2))
    return Patches.join([of_revolution(meridians(aligned)), Patches.of(of_revolution(meridians(fins)).nets, thin=True)])


def _coarsest(sides: Real) -> float:
    return float(max(2 * sides[..., 0].max(), np.ptp(sides[..., 1]))) / PANELS_ACROSS


def sphere(radius: float, height: float, resolution: Resolution, depth: float = inf) -> Mesh:
    """The wetted surface of a sphere whose centre is at z = `height`."""
    return _revolve([_arc(radius, height, resolution, depth, _FEWEST_ROUND_SPHERE)], resolution)


def horizontal_cylinder(
    radius: float, length: float, height: float, resolution: Resolution, depth: float = inf
) -> Mesh:
    """The wetted surface of a cylinder with flat ends, whose axis runs along x at z = `height`."""
    arc = _arc(radius, height, resolution, depth, _FEWEST_AROUND)
    coarsest = min(max(length, 2 * radius) / PANELS_ACROSS, float(resolution.wave_size(height + radius)))

    def from_rim(span: float) -> Real:
        return resolution.divide(
            np.zeros(1), np.full(1, span), lambda at: np.minimum(edge_size(at[:, 0], min(radius, length)), coarsest)
        )[:, 0]

    hub = np.array([0.0, 0.0 if height >= -radius else height])
    reach = float(np.linalg.norm(arc - hub, axis=1).max())
    sections = [(x, arc) for x in length / 2 - from_rim(length / 2)[::-1]]
    sections += [(length / 2, arc + share * (hub - arc)) for share in from_rim(reach)[1:] / reach]
    resolution.require_few(4 * len(sections) * len(arc))
    quarter = Mesh.from_grid(np.array([np.insert(section, 0, x, axis=1) for x, section in sections])).flipped()
    half = Mesh.join([quarter, quarter.mirrored(0)])
    return Mesh.join([half, half.mirrored(1)])


def _arc(radius: float, height: float, resolution: Resolution, depth: float, fewest_around: int) -> Real:
    """Points (r, z) up one side of a circle centred at z = `height`, from its bottom to its top or the waterline."""
    span = np.arccos(np.clip(height / radius, -1, 1))
    size = min(2 * np.pi * radius / fewest_around, float(resolution.wave_size(height + radius)))
    angles = np.linspace(0, span, resolution.count(max(6, span * radius / size)) + 1)
    # Chords cut inside the arc. Moving their ends out restores its area; the waterline stays where it is.
    stretched = radius / np.sqrt(np.sinc(angles[1] / np.pi))
    arc = np.column_stack([stretched * np.sin(angles), np.clip(height - stretched * np.cos(angles), -depth, 0)])
    arc[-1] = (np.sqrt(radius**2 - height**2), 0) if height > -radius else (0, arc[-1, 1])
    return arc


def _wetted_parts(profile: ArrayLike, depth: float, closed: bool) -> tuple[Real, Real]:
    """The sides (side, 2, 2) of a profile that have water on their right, and those that have it on both sides."""
    points = np.array(profile, dtype=float)
    z = points[:, 1].copy()
    for level in (0.0, -depth):
        points[np.abs(z - level) <= ROUNDING * np.ptp(np.minimum(z, 0)), 1] = level
    polygons, fins = solids_and_fins(np.vstack([points, points[:1]]) if closed else points)
    if closed and not len(fins):
        polygons = [points[(points != np.roll(points, 1, axis=0)).any(axis=1)]]  # in the order that it was given
    sides = [sides_of(each if signed_area(each) >= 0 else each[::-1]) for each in polygons]
    return _in_water(np.concatenate([fins[:0], *sides]), depth), _in_water(fins, depth)


def _in_water(sides: Real, depth: float) -> Real:
    """The `sides` below the surface, without those on the axis or the seabed."""
    r, z = sides.transpose(2, 0, 1)
    sides = sides[(z.min(axis=1) < 0) & (z.max(axis=1) > -depth) & (r.max(axis=1) > 0)]
    for side, dry in zip(*np.nonzero(sides[..., 1] > 0), strict=True):
        (r_dry, z_dry), (r_wet, z_wet) = sides[side, dry], sides[side, 1 - dry]
        sides[side, dry] = r_wet + (r_dry - r_wet) * z_wet / (z_wet - z_dry), 0.0
    return sides


def _aligned(sides: Real, thin: float) -> Iterator[tuple[Real, Real]]:
    """The sides, broken opposite the ends of any that lie back to back with them across a `thin` wall.

    The two faces of such a wall then get the same rows of panels. Staggered rows are far less accurate.
    """
    points = sides @ (1, 1j)
    for (start, end), (first, last) in zip(sides, points, strict=True):
        local = (points - first) / (last - first)
        gap = thin / abs(last - first)
        ends = local[np.abs(np.angle(local[:, 0] - local[:, 1])) < _SHARP / 2].ravel()
        opposite = ends.real[(ends.imag > 0) & (ends.imag < gap) & (np.abs(ends.real - 0.5) < 0.5 - ends.imag)]
        yield from pairwise([start, *(start + np.outer(np.unique(opposite.round(6)), end - start)), end])


def _bore(sides: Real) -> float:
    """The narrowest radius of a well that runs through the body and pierces the surface, or 0 if there is none."""
    pierces = ((sides[:, 0, 1] == 0) & (sides[:, 1, 1] < 0)).any()
    return float(sides[..., 0].min()) if pierces else 0.0


def _mean_thickness(sides: Real) -> float:
    """The wetted section's area over its height."""
    return float(sides[..., 0].mean(axis=1) @ np.diff(sides[..., 1])[:, 0] / np.ptp(sides[..., 1]))


def _sharp_edges(sides: Real) -> tuple[Real, Real]:
    """The convex corners under water, and the shorter of the two stretches of wall that meet at each."""
    steps = np.diff(sides, axis=1)[:, 0] @ (1, 1j)
    joined = (sides[:, 0] == np.roll(sides[:, 1], 1, axis=0)).all(axis=1) & (sides[:, 0, 1] < 0)
    turns = np.angle(steps / np.roll(steps, 1))
    breaks = ~joined | (np.abs(turns) > _SHARP)
    stretch = np.cumsum(breaks) % max(1, breaks.sum())
    lengths = np.bincount(stretch, np.abs(steps))[stretch]
    sharp = joined & (turns > _SHARP)
    return sides[sharp, 0], np.minimum(lengths, np.roll(lengths, 1))[sharp]


def _revolve(lines: list[Real], resolution: Resolution) -> Mesh:
    r, z = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines]).transpose(2, 0, 1)
    count = resolution.count(max(_FEWEST_AROUND, (2 * np.pi * r / resolution.wave_size(z)).max()), multiple=4)
    resolution.require_few(count * len(r))
    # Each polygon has the area of the circle that it stands for.
    quarter = np.exp(2j * np.pi * np.arange(count // 4) / count) / np.sqrt(np.sinc(2 / count))
    circle = np.outer([1, 1j, -1, -1j], quarter).ravel()
    plan = r[:, None, [0, 0, 1, 1]] * np.stack([circle, np.roll(circle, -1)], axis=1)[:, [0, 1, 1, 0]]
    corners = np.stack([plan.real, plan.imag, np.broadcast_to(z[:, None, [0, 0, 1, 1]], plan.shape)], axis=-1)
    on_axis = r[:, 0] == 0
    corners[on_axis] = corners[on_axis][:, :, [2, 3, 0, 1]]
    return Mesh.from_corners(corners)
