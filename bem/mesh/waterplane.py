"""Panels on the still surface: lids inside bodies, and the water that bodies enclose."""

from itertools import pairwise
from math import sqrt

import numpy as np
import scipy
from scipy.spatial import KDTree, distance_matrix

from bem.arrays import Boolean, Real
from bem.errors import InputError
from bem.mesh.grading import Resolution
from bem.mesh.hydrostatics import waterline
from bem.mesh.panels import Mesh
from bem.mesh.plane import covered, faces_between, nested, separation, sides_of, signed_area, surrounded
from bem.mesh.repair.junctions import touching_distance
from bem.mesh.sheets import solids_and_sheets

_LID_PANEL = 1.75  # times the hull's at the waterline: a lid only damps, so it can be coarse
_LID_PER_WAVE, _LID_ACROSS = 6, (5, 40)  # squares along a wave; the fewest and the most across a waterplane
_LEAST_COVER = 0.5  # of the waterplane; a lid that covers less is made finer, or it would miss some resonances
_LID_CLEARANCE = 0.66  # from a square's centre to the waterline, in squares: its edge stays off the hull's
_PANELS_ACROSS = 12  # a chamber's water surface, to follow its first few sloshing modes
_TALLEST = 1.3  # a panel at the boundary, in rows of the grid: one that is a little taller is not worth halving
_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


def waterline_loops(hull: Mesh) -> list[Real]:
    """The waterline as closed polygons (vertex, 2): anticlockwise round bodies, clockwise round enclosed water.

    Thin walls are left out, since they have no waterplane.
    """
    edges = waterline(solids_and_sheets(hull)[0])[..., :2]
    if not len(edges):
        return []
    # Each edge leads to the nearest start, so neither unmerged nodes nor the seam between two bodies breaks a loop.
    following = KDTree(edges[:, 0]).query(edges[:, 1])[1]
    claims = np.bincount(following, minlength=len(edges))
    rivals, free = np.flatnonzero(claims[following] > 1), np.flatnonzero(claims != 1)
    if len(rivals):  # rare, and scipy.optimize is slow to load
        distances = distance_matrix(edges[rivals, 1], edges[free, 0])
        following[rivals] = free[scipy.optimize.linear_sum_assignment(distances)[1]]
    loops = []
    left = np.ones(len(edges), dtype=bool)
    for edge in range(len(edges)):
        chain = []
        while left[edge]:
            chain.append(edge)
            left[edge], edge = False, following[edge]
        if len(chain) > 2:
            loops.append(_corners_of(edges[chain].reshape(-1, 2)))
    return [loop for loop in loops if len(loop) > 2]


def _corners_of(polygon: Real) -> Real:
    """A polygon without its repeated vertices, and those in the middle of a straight side."""
    steps = (polygon - np.roll(polygon, 1, axis=0)) @ (1, 1j)
    distinct = np.abs(steps) > 1e-3 * np.median(np.abs(steps[1::2]))
    polygon = polygon[distinct]
    steps = (polygon - np.roll(polygon, 1, axis=0)) @ (1, 1j)
    return polygon[np.abs(np.angle(np.roll(steps, -1) / steps)) > 1e-7]


def _sides(loops: list[Real]) -> Real:
    return np.concatenate([sides_of(loop) for loop in loops])


def _heights(sides: Real, x: Real | float) -> Real:
    """The y of each side at `x`."""
    (x0, y0), (x1, y1) = sides.transpose(1, 2, 0)
    return y0 + (y1 - y0) * np.clip((x - x0) / (x1 - x0), 0, 1)


def _on_surface(corners: Real) -> Mesh:
    """Panels that face down, from plan corners (panel, 4, 2) that run anticlockwise."""
    return Mesh.from_corners(np.pad(corners, ((0, 0), (0, 0), (0, 1)))).flipped()


def lid(hull: Mesh, wavelength: float | None = None) -> Mesh:
    """Coarse squares inside the waterline, clear of it. A strip too narrow for any has no resolved resonance.

    They go by the size of the hull's panels, or else by the shortest `wavelength`, in m.
    """
    hull = solids_and_sheets(hull)[0]
    at_surface = hull.select((hull.corners[..., 2] == 0).sum(axis=1) > 1)
    if not len(at_surface):
        return at_surface
    nearest = KDTree(at_surface.centers[:, :2])
    lids = []
    for region in nested(waterline_loops(hull)):
        area = sum(map(signed_area, region))
        if signed_area(region[0]) > 0 and area > 0:
            size = float(np.mean(at_surface.sizes[nearest.query(_along(region, sqrt(area) / 20))[1]]))
            if wavelength is not None:
                size = sqrt(area) / np.clip(_LID_PER_WAVE * sqrt(area) / wavelength, *_LID_ACROSS) / _LID_PANEL
            squares = _squares(region, _LID_PANEL * size)
            if len(squares) * (_LID_PANEL * size) ** 2 < _LEAST_COVER * area:
                squares = _squares(region, min(size, sqrt(area) / 4))
            lids.append(_on_surface(squares))
    return Mesh.join(lids)


def _along(loops: list[Real], step: float) -> Real:
    """Points on the loops, at most `step` apart."""
    return np.concatenate(
        [np.linspace(start, end, 2 + int(np.linalg.norm(end - start) / step)) for start, end in _sides(loops)]
    )


def _squares(region: list[Real], size: float) -> Real:
    """The squares (square, 4, 2) of a grid through the region's middle that fit well inside it."""
    low, high = region[0].min(axis=0), region[0].max(axis=0)
    lines = [np.arange(-count, count) + 0.5 for count in (high - low) // (2 * size)]
    centers = (low + high) / 2 + size * np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
    centers = centers[surrounded(_sides(region), centers)]
    clearance = KDTree(_along(region, size / 8)).query(centers, p=np.inf, distance_upper_bound=size)[0]
    return centers[clearance > _LID_CLEARANCE * size, None] + size * _SQUARE


def surface_regions(hull: Mesh) -> list[list[Real]]:
    """The pieces into which a hull divides the still surface, but for the open sea, with the smallest outline first.

    Each is its outline, which is clockwise if it is water, and then those of what stands in it. A thin wall that
    divides nothing is among them, as a loop of two points for each of its panels.
    """
    loops = waterline_loops(hull)
    walls = waterline(solids_and_sheets(hull)[1])[..., :2]
    if not len(walls):
        return nested(loops)
    shores = _sides(loops) if loops else walls[:0]
    rounding = 2 * touching_distance(hull)
    regions = []
    for rings, inner in faces_between(np.concatenate([shores, walls]), rounding):
        sense = 1 if loops and surrounded(shores, inner[None])[0] else -1
        outlines = [_corners_of(sides_of(ring[::sense]).reshape(-1, 2)) for ring in rings]
        middles = walls.mean(axis=1)
        ashore = separation(np.stack([middles, middles], axis=1), _sides(rings)) <= rounding
        regions.append([*outlines, *walls[surrounded(_sides(rings), middles) & ~ashore]])
    return sorted(regions, key=lambda region: abs(signed_area(region[0])))


def enclosed_water(hull: Mesh, at: tuple[float, float], resolution: Resolution) -> Mesh:
    """Panels that exactly cover the piece of still surface on which the point `at` lies, and which `hull` encloses."""
    regions = surface_regions(hull)
    region = next((each for each in regions if covered(each[0][None], np.array([at]), 0.0)[0]), None)
    if region is None or signed_area(region[0]) > 0:
        pools = [_cover(each, Resolution()) for each in regions if signed_area(each[0]) < 0][:8]
        hints = ", ".join("[{:.5g}, {:.5g}]".format(*_well_inside(pool)) for pool in pools)
        raise InputError(
            f"the point [{at[0]:g}, {at[1]:g}] is {'in the open sea' if region is None else 'inside a wall'}, not on "
            "enclosed water. "
            + (
                f"There is enclosed water at {hints}, in global coordinates."
                if pools
                else "No water is enclosed: a chamber's walls must pierce the surface all the way round it."
            )
        )
    return _cover(region, resolution)


def _well_inside(surface: Mesh) -> Real:
    """A point on a surface: one of those in its larger panels that is nearest its middle."""
    centers = surface.centers[surface.areas > 0.5 * surface.areas.max(), :2]
    return centers[np.linalg.norm(centers - centers.mean(axis=0), axis=1).argmin()]


def _cover(region: list[Real], resolution: Resolution) -> Mesh:
    """A grid of rectangles where they fit, and trapezoids from there to the boundary."""
    low, high = region[0].min(axis=0), region[0].max(axis=0)
    size = min(sqrt(np.prod(high - low)) / _PANELS_ACROSS, float(resolution.wave_size(0.0)))
    counts = [resolution.count(max(4, length / size), multiple=2) for length in high - low]
    resolution.require_few(counts[0] * counts[1])
    columns, rows = (np.linspace(low[axis], high[axis], counts[axis] + 1) for axis in (0, 1))
    sides = _sides(region)
    rounding = 1e-4 * np.min((high - low) / counts)
    vertices = np.unique(sides[..., 0])
    vertices = vertices[np.append(True, np.diff(vertices) > rounding)]
    closest = vertices[np.abs(columns[:, None] - vertices).argmin(axis=1)]
    columns = np.where(np.abs(closest - columns) <= rounding, closest, columns)

    corners = []
    for left, right in pairwise(columns):
        cuts = [left, *vertices[(vertices > left) & (vertices < right)], right]
        strips = [(span, _stretches(sides, *span)) for span in pairwise(cuts)]
        whole = np.logical_and.reduce([_rows_within(rows, each, rounding).any(axis=0) for _, each in strips])
        whole &= ~_rows_crossed(rows, sides, (left, right), rounding)
        for row in np.flatnonzero(whole):
            corners += _trapezoids((left, right), np.full(2, rows[row]), np.full(2, rows[row + 1]), np.inf)
        for span, stretches in strips:
            for (bottom, top), within in zip(stretches, _rows_within(rows, stretches, rounding), strict=True):
                ends = rows[np.flatnonzero(np.diff(within & whole, prepend=False, append=False))]
                levels = [bottom, *np.column_stack([ends, ends]), top]
                for lower, upper in zip(levels[::2], levels[1::2], strict=True):
                    if (upper - lower).max() > rounding:
                        corners += _trapezoids(span, lower, np.maximum(lower, upper), rows[1] - rows[0])
    return _on_surface(np.array(corners))


def _stretches(sides: Real, left: float, right: float) -> Real:
    """The y (stretch, bottom or top, left or right) of a region's parts in a strip that holds none of its vertices."""
    crossing = sides[(sides[..., 0] < (left + right) / 2).sum(axis=1) == 1]
    heights = np.column_stack([_heights(crossing, left), _heights(crossing, right)])
    return heights[np.argsort(heights.sum(axis=1))].reshape(-1, 2, 2)


def _rows_within(rows: Real, stretches: Real, rounding: float) -> Boolean:
    """(stretch, row): whether the row lies wholly in the stretch."""
    bottom, top = stretches[:, 0].max(axis=1, keepdims=True), stretches[:, 1].min(axis=1, keepdims=True)
    return (rows[:-1] >= bottom - rounding) & (rows[1:] <= top + rounding)


def _rows_crossed(rows: Real, sides: Real, span: tuple[float, float], rounding: float) -> Boolean:
    """Whether a side along y passes through each row within a `span` of x, as a thin wall with water beside it may."""
    x, y = sides.transpose(2, 0, 1)
    within = (x > span[0] + rounding) & (x < span[1] - rounding)
    low, high = np.sort(y[within.all(axis=1) & (np.ptp(x, axis=1) <= rounding)]).T[..., None]
    return ((rows[:-1] < high - rounding) & (rows[1:] > low + rounding)).any(axis=0)


def _trapezoids(span: tuple[float, float], bottom: Real, top: Real, height: float) -> list[Real]:
    levels = np.linspace(bottom, top, 2 + int((top - bottom).max() / (_TALLEST * height)))
    return [np.column_stack([[*span, *span[::-1]], [*lower, *upper[::-1]]]) for lower, upper in pairwise(levels)]
