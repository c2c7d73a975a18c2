"""The inertia and hydrostatics of generalised modes, as integrals over a hull and through its mass."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bem.arrays import Array, Boolean, Point, Real
from bem.mesh.clip import ROUNDING
from bem.mesh.deflections.body_points import on_surface, size_of, through_volume
from bem.mesh.deflections.deflection import Deflection, displacements
from bem.mesh.hydrostatics import rigid_motion
from bem.mesh.moments import Moments
from bem.mesh.panels import Mesh
from bem.mesh.sheets import solids_and_sheets
from bem.waves import Water

_LINEAR = 1e-4  # of a mode's mass: one with less beyond its linear part needs only the body's moments
_LAYER = 0.05  # of the root of a hull's area: about how thick a layer of water moves with it
_SHEET = 1e-4  # of its size: the thickness through which a thin wall's mass is spread, so that it spans all three axes
_LEVEL = 1e-4  # of a rigid motion's shift: with less rise and turn than this, it is a slide
_UP = np.array([0.0, 0.0, 1.0])
_TILTS = np.hstack([np.zeros((3, 3)), np.cross(_UP, np.eye(3)).T])
"""(direction, 6): the gradient of the upward displacement in each rigid motion."""


@dataclass(frozen=True, eq=False)
class SpreadMass:
    """A `mass` that is spread over `points` in these `shares`.

    The part of a field that is linear in x, y and z is integrated with the mass's own moments. So a rigid motion is
    exact however the mass really lies, and any other is if that is even.
    """

    points: Real
    shares: Real
    mass: Moments

    @classmethod
    def within(
        cls, hull: Mesh, mass: Moments, modes: Sequence[Deflection], hollow: bool, cut_normal: Point = (0, 0, 1)
    ) -> "SpreadMass":
        """Through the volume of a hull, which may be open at a cut; or over its walls, if the body is `hollow`."""
        solids = solids_and_sheets(hull)[0]
        if not len(hull if hollow else solids):
            return cls(mass.center + np.vstack([np.eye(3), -np.eye(3)]) * _SHEET, np.full(6, 1 / 6), mass)
        if hollow:
            surface = on_surface(hull, modes)
            weights = surface.weights
            points = surface.points + _SHEET * size_of(hull) * hull.normals[surface.panels]
        else:
            along = np.cross(np.asarray(cut_normal, dtype=float), _UP)
            if np.linalg.norm(along) < 1e-9:
                along = np.eye(3)[np.ptp(hull.vertices[:, :2], axis=0).argmin()]
            # Inside the body a skin's mode is only a guess, and not worth following.
            followed = [mode for mode in modes if not mode.skin]
            points, weights = through_volume(solids, along / np.linalg.norm(along), followed)
        return cls(points, weights / weights.sum(), mass)

    @cached_property
    def _linear(self) -> Real:
        return np.column_stack([np.ones(len(self.points)), self.points - self.mass.center])

    def _split(self, fields: Real) -> tuple[Real, Real]:
        """Of fields (point, 3, n): the coefficients (4, 3, n) of their linear parts, and the rest, weighted."""
        roots = np.sqrt(self.shares)[:, None]
        flat = roots * fields.reshape(len(fields), -1)
        coefficients = np.linalg.pinv(roots * self._linear) @ flat
        rest = flat - roots * self._linear @ coefficients
        return coefficients.reshape(4, 3, -1), rest.reshape(-1, fields.shape[2])

    def products(self, first: Real, second: Real) -> Real:
        """∫ aᵢ·bⱼ dm, of two sets of fields (point, 3, n)."""
        (one, its_rest), (other, others_rest) = map(self._split, (first, second))
        of_slopes = np.einsum("axi,ab,bxj->ij", one[1:], self.mass.second, other[1:])
        return self.mass.amount * (one[0].T @ other[0] + its_rest.T @ others_rest) + of_slopes

    def are_linear(self, fields: Real) -> Boolean:
        whole = np.einsum("p,pxi,pxi->i", self.shares, fields, fields)
        return (self._split(fields)[1] ** 2).sum(axis=0) <= _LINEAR * whole

    def values(self, modes: Sequence[Deflection]) -> Real:
        """(point, 3, mode), with NaN where a mode is given on the hull but not inside it."""
        return np.stack([mode.unchecked(self.points) for mode in modes], axis=-1)


def _closed_below(solids: Mesh, depth: float) -> Mesh:
    """With a fan of triangles over any opening on the seabed, where the rigid dofs too feel the water's pressure."""
    edges = np.stack([solids.corners, np.roll(solids.corners, -1, axis=1)], axis=2).reshape(-1, 2, 3)
    start, end = edges[(edges[..., 2] < -depth * (1 - ROUNDING)).all(axis=1)].transpose(1, 0, 2)
    if not len(start):
        return solids
    middle = np.broadcast_to(start.mean(axis=0), start.shape)
    return Mesh.join([solids, Mesh.from_corners(np.stack([end, start, middle, middle], axis=1))])


def _buoyancy(hull: Mesh, center: Point, modes: Sequence[Deflection], depth: float) -> Real:
    """-∬ (uⱼ·n)(wᵢ + z div uᵢ) dS, on the six rigid motions and then the modes. A thin wall's two sides cancel."""
    solids = solids_and_sheets(hull)[0]
    if not len(solids):
        return np.zeros((6 + len(modes),) * 2)
    closed = _closed_below(solids, depth)
    points, areas, panels = on_surface(closed, modes)
    normals = closed.normals[panels]
    rigid = rigid_motion(points, center)
    swept = [np.einsum("px,pxi->ip", areas, rigid)]
    heads = [rigid[:, 2].T]
    for mode in modes:
        moves = np.nan_to_num(mode.unchecked(points))  # the fan may pass outside the body
        gradients = mode.gradient(points, size_of(hull))
        across = mode.skin * np.einsum("px,pxy,py->p", normals, gradients, normals)
        swept.append(np.vecdot(moves, areas))
        heads.append(moves[:, 2] + points[:, 2] * (np.einsum("pxx->p", gradients) - across))
    return -np.vstack(heads) @ np.vstack(swept).T


def _fields(points: Real, center: Point, modes: Sequence[Deflection], moves: Real, size: float) -> tuple[Real, Real]:
    """(point, 3, 6 + mode): displacements, of which the modes' are `moves`, and the gradients of their upward parts."""
    tilts = np.stack([mode.gradient(points, size)[:, 2] for mode in modes], axis=-1)
    return (
        np.concatenate([rigid_motion(points, center), np.nan_to_num(moves)], axis=2),
        np.concatenate([np.broadcast_to(_TILTS, (len(points), 3, 6)), tilts], axis=2),
    )


def _rigid_under_slides(hull: Mesh, center: Point, modes: Sequence[Deflection]) -> Boolean:
    """(6 + mode, 6 + mode): where the load is on a rigid motion, and the dof that moves only slides the body."""
    points = on_surface(hull).points
    motions = abs(np.vstack([np.eye(6), *(mode.as_rigid(points, center) for mode in modes)]))
    motions[:, 3:] *= size_of(hull)
    slides = motions[:, 2:].max(axis=1) < _LEVEL * motions[:, :2].max(axis=1)
    return np.outer(motions.any(axis=1), slides)


def mode_matrices(
    hull: Mesh, center: Point, modes: Sequence[Deflection], spread: SpreadMass, displaced: float, water: Water
) -> tuple[dict[str, Real], Boolean, Boolean]:
    """Matrices on the six rigid motions and then the modes, with nothing among the six alone.

    Also which modes are linear, and which are known throughout the body. The hull has `displaced` so many kg.
    """
    size = size_of(hull)
    inside = spread.values(modes)
    moves, tilts = _fields(spread.points, center, modes, inside, size)
    buoyancy = water.density * water.gravity * _buoyancy(hull, center, modes, water.depth)
    # As for rigid dofs, any weight that buoyancy does not bear is borne at the centre of rotation.
    pivot = np.array([center], dtype=float)
    there = _fields(pivot, center, modes, np.stack([mode.unchecked(pivot) for mode in modes], axis=-1), size)
    borne = (spread.mass.amount - displaced) * there[1][0].T @ there[0][0]
    weight = water.gravity * (spread.products(tilts, moves) - borne)
    # A rigid motion carries the still-water stresses with it. With those, the load on a mode is the reciprocal one.
    weight[6:, :6] = (buoyancy + weight)[:6, 6:].T - buoyancy[6:, :6]
    # These cancel wherever the mass is. As for rigid dofs neither is kept, so a mode with no `weight` is right too.
    cancelled = _rigid_under_slides(hull, center, modes)
    buoyancy[cancelled] = 0.0
    weight[cancelled] = 0.0
    matrices = {
        "hydrostatic_stiffness": buoyancy,
        "spread_inertia": spread.products(moves, moves),
        "spread_weight_stiffness": weight,
    }
    for matrix in matrices.values():
        matrix[:6, :6] = 0.0
    throughout = np.isfinite(inside.sum(axis=(0, 1)))
    return matrices, throughout & spread.are_linear(moves[..., 6:]), throughout


def mode_scales(hull: Mesh, modes: Sequence[Deflection], water: Water) -> dict[str, Array]:
    """What each mode's coefficients are measured against, whatever its own scale."""
    surface = on_surface(hull, modes)
    weights = surface.weights
    squares = np.array([(mode.at(surface.points) ** 2).sum(axis=1) for mode in modes])
    layer = _LAYER * np.sqrt(weights.sum())
    return {"mode_peak": np.sqrt(squares.max(axis=1)), "mode_natural_mass": water.density * layer * squares @ weights}


def beyond_cut(
    part: Mesh, point: Point, modes: Sequence[Deflection], spread: SpreadMass, extents: Real, water: Water
) -> tuple[Real, Real]:
    """(6, mode): the stiffness and inertia of the `part` beyond a cut, in axes that turn with the body at its `point`.

    `extents` are the sides of the whole hull's box.
    """
    at = np.array(point, dtype=float)
    inside = np.nan_to_num(spread.values(modes))
    inertia = spread.products(rigid_motion(spread.points, at), inside)
    shifts = np.nan_to_num([mode.unchecked(at) for mode in modes])
    weight = -spread.mass.amount * _UP
    changes = np.zeros((6, len(modes)))
    changes[3:] = np.cross(_UP, inertia[:3].T - spread.mass.amount * shifts).T
    still = rigid_motion(spread.mass.center, at).T @ weight
    if len(solids := solids_and_sheets(part)[0]):
        points, areas, _ = on_surface(solids, modes)
        levers = rigid_motion(points, at)
        pushes = water.density * points[:, 2:] * areas
        still += np.einsum("pxi,px->i", levers, pushes)
        for index, (mode, moves) in enumerate(zip(modes, np.moveaxis(displacements(modes, points), 2, 0), strict=True)):
            # The pressure changes with depth, the surface that it acts on stretches and turns, and its arm moves.
            gradients = mode.gradient(points, extents.max())
            turned = np.einsum("pxx->p", gradients)[:, None] * pushes - np.einsum("pxy,px->py", gradients, pushes)
            changes[:, index] += np.einsum("pxi,px->i", levers, water.density * moves[:, 2:] * areas + turned)
            changes[3:, index] += np.cross(moves - shifts[index], pushes).sum(axis=0)
    for index, mode in enumerate(modes):
        changes[:, index] -= np.cross(mode.rotation(at, extents), still.reshape(2, 3)).ravel()
    return -water.gravity * changes, inertia
