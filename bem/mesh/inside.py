"""Which points and panels lie inside a body, and which points over a surface."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean, Integer, Real
from bem.mesh.panels import Mesh
from bem.mesh.plane import covered
from bem.mesh.sheets import solids_and_sheets

# Rays are horizontal, so that they miss the open waterplane and seabed, and oblique, so that they miss edges.
_RAY_ANGLE = 0.4321
# One ray may slip through a chink, so rays in all these directions must agree.
_HEADINGS = (0.0, 1.753, 3.685)
_PAIRS_AT_ONCE = 20_000
_ON_SHEET = 1e-4  # of a panel's radius: a point so near a thin wall is on neither side of it


def _spanned(values: Real, low: Real, high: Real) -> Iterator[tuple[Integer, Integer]]:
    """Batches of index pairs (value, interval) with low <= value < high."""
    order = np.argsort(values)
    first, last = np.searchsorted(values[order], [low, high])
    counts = last - first
    batches = np.cumsum(counts) // _PAIRS_AT_ONCE
    for intervals in np.split(np.arange(len(low)), np.flatnonzero(np.diff(batches)) + 1):
        interval = np.repeat(intervals, counts[intervals])
        steps = np.arange(len(interval)) - np.searchsorted(interval, interval)
        yield order[first[interval] + steps], interval


def contains(hull: Mesh, points: Real) -> Boolean:
    """Whether each of `points` (point, 3), all below the surface and above the seabed, is inside an immersed mesh."""
    low, high = hull.vertices.min(axis=0), hull.vertices.max(axis=0)
    near = np.flatnonzero(((points > low) & (points < high)).all(axis=1))
    triangles = hull.rotated(_RAY_ANGLE).corners[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)
    turned = Mesh(points[near], np.empty(0, dtype=int)).rotated(_RAY_ANGLE).vertices
    turned = turned + 1e-9 * (high - low) * (0, 0.31, 0.73)
    winding = np.zeros(len(points))
    for point, triangle in _spanned(turned[:, 1], triangles[..., 1].min(axis=1), triangles[..., 1].max(axis=1)):
        x, y, z = (triangles[triangle] - turned[point, None]).transpose(2, 0, 1)
        weights = np.cross(y, z)
        sense = np.sign(weights.sum(axis=1))
        hit = (sense[:, None] * weights > 0).all(axis=1) & (sense * (weights * x).sum(axis=1) > 0)
        np.add.at(winding, near[point[hit]], sense[hit])
    return winding > 0


def occupies(hull: Mesh, points: Real, depth: float) -> Boolean:
    """Whether each point of the water column, its top and bottom included, is inside an immersed mesh or on it."""
    hull, sheets = solids_and_sheets(hull)
    on_sheets = np.isin(np.arange(len(points)), _lying_on(sheets, points)[0])
    if not len(hull):
        return on_sheets
    step = 1e-6 * np.ptp(hull.vertices, axis=0).min()
    probes = points + step * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])[:, None]
    probes[..., 2] = np.clip(probes[..., 2], step - depth, -step)
    return contains(hull, probes.reshape(-1, 3)).reshape(4, -1).max(axis=0) | on_sheets


def depths_within(mesh: Mesh, panel: Integer, points: Real) -> Real:
    """How far `points` (panel, point, 3) lie inside each side (panel, point, side) of their panels, seen face on."""
    corners = mesh.corners[panel]
    inward = np.cross(mesh.normals[panel, None], np.roll(corners, -1, axis=1) - corners)
    lengths = np.linalg.norm(inward, axis=2)[:, None]
    depths = np.einsum("pnsx,psx->pns", points[:, :, None] - corners[:, None], inward)
    return np.where(lengths > 0, depths / np.where(lengths > 0, lengths, 1.0), mesh.sizes.max())


def heights_over(mesh: Mesh, panel: Integer, points: Real) -> Real:
    """How far `points` (panel, point, 3) lie in front of their panels' planes."""
    return np.einsum("pnx,px->pn", points - mesh.centers[panel, None], mesh.normals[panel])


def _lying_on(sheets: Mesh, points: Real) -> tuple[Integer, Integer]:
    """The points that are on panels, but for rounding, and those panels."""
    if not (len(sheets) and len(points)):
        return np.zeros(0, dtype=int), np.zeros(0, dtype=int)
    found = KDTree(points).query_ball_point(sheets.centers, (1 + _ON_SHEET) * sheets.radii)
    panel = np.repeat(np.arange(len(sheets)), [len(each) for each in found])
    point = np.concatenate(found).astype(int)
    heights = heights_over(sheets, panel, points[point, None])[:, 0] / sheets.radii[panel]
    depths = depths_within(sheets, panel, points[point, None])[:, 0].min(axis=1) / sheets.radii[panel]
    on = (np.abs(heights) <= _ON_SHEET) & (depths >= -_ON_SHEET)
    return point[on], panel[on]


def overlying(sheets: Mesh) -> Boolean:
    """The panels whose middles lie in other panels."""
    own, other = _lying_on(sheets, sheets.centers)
    return np.isin(np.arange(len(sheets)), own[own != other])


def covers(surface: Mesh, points: Real) -> Boolean:
    """Whether each of `points` lies over a panel of a level `surface`."""
    plan, points = surface.corners[..., :2], points[:, :2]
    over = ((points >= plan.min(axis=(0, 1))) & (points <= plan.max(axis=(0, 1)))).all(axis=1)
    over[over] = covered(plan, points[over], 1e-9 * surface.sizes.max())
    return over


def buried(mesh: Mesh, panels: Integer) -> Boolean:
    """Whether each of `panels` faces the inside of the mesh, rather than water."""
    # Rays see a warped panel as two triangles, so each probe stands just off the first of them.
    probes = mesh.corners[panels, :3].mean(axis=1) + 1e-3 * np.sqrt(mesh.areas[panels, None]) * mesh.normals[panels]
    hidden = np.ones(len(panels), dtype=bool)
    for heading in _HEADINGS:
        if hidden.any():
            turned = Mesh(probes[hidden], mesh.faces[:0]).rotated(heading).vertices
            hidden[hidden] = contains(mesh.rotated(heading), turned)
    return hidden


def enclosed(mesh: Mesh, parts: Integer) -> Boolean:
    """The panels of those `parts` that lie wholly inside others."""
    hidden = np.zeros(len(mesh), dtype=bool)
    if parts.max() > 0:
        suspects = np.flatnonzero(buried(mesh, np.unique(parts, return_index=True)[1])[parts])
        hidden[suspects] = buried(mesh, suspects)
    return np.bincount(parts, ~hidden)[parts] == 0
