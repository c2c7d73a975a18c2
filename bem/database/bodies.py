"""Rigid bodies and their cuts, in global coordinates, and their inertia and hydrostatics."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from bem.arrays import Array, Point, Real
from bem.database.mode_statics import SpreadMass, beyond_cut, mode_matrices, mode_scales
from bem.database.modes import rigid_columns
from bem.database.schema import RIGID_DOFS
from bem.errors import InputError
from bem.mesh import hydrostatics
from bem.mesh.clip import ROUNDING
from bem.mesh.deflections.deflection import Deflection
from bem.mesh.hydrostatics import rigid_motion
from bem.mesh.moments import Moments, solid, surface_quadrature
from bem.mesh.panels import Mesh, clip
from bem.mesh.patches.surface import Patches
from bem.mesh.sheets import area_moments, displaced, solids_and_sheets
from bem.waves import Water

_EVEN = 0.05  # of a body's own radius of gyration: a mass whose centre and spread are this near its bulk's lies evenly


@dataclass(frozen=True, eq=False)
class Mass:
    """What is known of a mass: its `amount` in kg, its `center`, and its `inertia` tensor about that centre."""

    amount: float | None = None
    center: Point | None = None
    inertia: Real | None = None

    @property
    def is_blank(self) -> bool:
        return self.amount is None and self.center is None and self.inertia is None

    def completed(self, default: Moments) -> Moments:
        """The mass, with whatever is not known taken from `default`, at the density that `amount` implies."""
        if self.amount is not None:
            default = default.scaled(self.amount / default.amount if default.amount else 0.0)
        return Moments.of_mass(
            default.amount if self.amount is None else self.amount,
            default.center if self.center is None else self.center,
            default.inertia if self.inertia is None else self.inertia,
        )


@dataclass(frozen=True, eq=False)
class Cut:
    """A plane through a body. `normal` points toward the part that it cuts off, and `mass` is that part's."""

    name: str
    point: Point
    normal: Point
    mass: Mass = field(default_factory=Mass)


@dataclass(frozen=True, eq=False)
class RigidBody:
    """A body whose `hull` is its wetted surface, closed but for the waterplane and the seabed.

    `drawn` is that surface before it was divided into panels: a shape's exact patches, or a file's facets. `finer`
    has more panels than `hull`, for the statics of a curved shape. `dofs` are rigid, and `modes` are the further ones.
    """

    name: str
    hull: Mesh
    dofs: tuple[str, ...] = RIGID_DOFS
    rotation_center: Point = (0.0, 0.0, 0.0)
    mass: Mass = field(default_factory=Mass)
    cuts: tuple[Cut, ...] = ()
    drawn: Patches | Mesh | None = None
    finer: Mesh | None = None
    modes: Mapping[str, Deflection] = field(default_factory=dict)

    @property
    def all_dofs(self) -> tuple[str, ...]:
        return (*self.dofs, *self.modes)

    @cached_property
    def displacement(self) -> Moments:
        """The displaced volume."""
        return displaced(self.hull)

    def bulk(self, part: Mesh, cut_normal: Point = (0, 0, 1)) -> Moments:
        """What mass is spread over by default, in a `part` of the hull: its volume, or else its area."""
        return solid(solids_and_sheets(part)[0].corners, cut_normal) if self.displacement.amount else area_moments(part)

    @property
    def columns(self) -> Real:
        """(6, dof): picks the body's dofs out of all six. A mode's column is zero."""
        return rigid_columns([(self.name, dof) for dof in self.all_dofs], self.name)


def mass_of(body: RigidBody, water: Water) -> Moments:
    """The body's mass. Whatever is not given is as for the water that it displaces."""
    if body.mass.amount and not body.displacement.amount:
        return body.mass.completed(body.bulk(body.hull))
    return body.mass.completed(body.displacement.scaled(water.density))


def body_variables(body: RigidBody, water: Water) -> dict[str, Array]:
    """One body's part of the database's static variables. The matrices are on its own dofs."""
    mass = mass_of(body, water)
    center = body.rotation_center
    buoyancy = water.density * water.gravity * hydrostatics.buoyancy_stiffness(body.hull, center)
    weight = hydrostatics.weight_stiffness(mass.amount * water.gravity, mass.center, center)
    return {
        "hydrostatic_stiffness": body.columns.T @ (buoyancy + weight) @ body.columns,
        "inertia_matrix": body.columns.T @ hydrostatics.inertia_matrix(mass, center) @ body.columns,
        "rotation_center": np.array(center, dtype=float),
        "center_of_mass": mass.center,
        "center_of_buoyancy": body.displacement.center,
        "mass": np.array(mass.amount),
        "disp_mass": np.array(water.density * body.displacement.amount),
        "waterplane_area": np.array(hydrostatics.waterplane(body.hull).amount),
    }


def mode_variables(bodies: Sequence[RigidBody], water: Water, rigid: Mapping[str, Array]) -> dict[str, Array]:
    """The static variables of all the bodies' modes, given the `rigid` ones. The structures are yet to be added."""
    if not any(body.modes for body in bodies):
        return {}
    of_bodies = [_of_modes(body, water) for body in bodies]
    variables = {}
    for name, example in next(filter(None, of_bodies)).items():
        blanks = (np.zeros((len(body.all_dofs),) * example.ndim, example.dtype) for body in bodies)
        parts = [each.get(name, blank) for each, blank in zip(of_bodies, blanks, strict=True)]
        variables[name] = block_diag(*parts) if example.ndim == 2 else np.concatenate(parts)
    return variables | {"hydrostatic_stiffness": rigid["hydrostatic_stiffness"] + variables["hydrostatic_stiffness"]}


def _of_modes(body: RigidBody, water: Water) -> dict[str, Array]:
    """On the body's own dofs."""
    if not body.modes:
        return {}
    modes = list(body.modes.values())
    spread = SpreadMass.within(body.hull, mass_of(body, water), modes, hollow=not body.displacement.amount)
    displaced = water.density * body.displacement.amount
    matrices, linear, throughout = mode_matrices(body.hull, body.rotation_center, modes, spread, displaced, water)
    known = linear | (throughout & ~np.array([mode.skin for mode in modes]) & _lies_evenly(body, water))
    own = [*map(RIGID_DOFS.index, body.dofs), *range(6, 6 + len(modes))]
    each = mode_scales(body.hull, modes, water) | {"mode_mass_known": known}
    padded = {name: np.pad(values, (len(body.dofs), 0)) for name, values in each.items()}
    return {name: matrix[np.ix_(own, own)] for name, matrix in matrices.items()} | padded


def _lies_evenly(body: RigidBody, water: Water) -> bool:
    """Whether its mass may well be spread as by default. What stands on the seabed does not weigh what it displaces."""
    mass = mass_of(body, water)
    if not mass.amount or body.hull.vertices[:, 2].min() < -water.depth * (1 - ROUNDING):
        return False
    bulk = body.bulk(body.hull)
    even = bulk.second / bulk.amount
    shifted = np.sum((mass.center - bulk.center) ** 2) > _EVEN**2 * np.trace(even)
    return not (shifted or abs(mass.second / mass.amount - even).max() > 2 * _EVEN * np.trace(even))


def cut_variables(bodies: Sequence[RigidBody], water: Water) -> dict[str, ArrayLike]:
    """The static variables of all the bodies' cuts."""
    cuts = [(body, cut) for body in bodies for cut in body.cuts]
    owners = np.array([body.name for body in bodies for _ in body.all_dofs], dtype=str)
    matrices = np.zeros((2, len(cuts), 6, len(owners)))
    for index, (body, cut) in enumerate(cuts):
        matrices[:, index][..., owners == body.name] = _beyond(body, cut, water)
    return {
        "cut_hydrostatic_stiffness": matrices[0],
        "cut_inertia_matrix": matrices[1],
        "cut_point": [cut.point for _, cut in cuts],
        "cut_normal": [np.divide(cut.normal, np.linalg.norm(cut.normal)) for _, cut in cuts],
        "cut_body": [body.name for body, _ in cuts],
    }


def _beyond(body: RigidBody, cut: Cut, water: Water) -> Real:
    """(2, 6, dof): the stiffness and inertia of the part beyond a cut.

    The loads are resolved along axes that turn with the body, as the structure feels them, so the still-water load
    adds nothing by turning. The water's pressure changes with depth, and the weight swings the other way.
    """
    part = clip(body.hull, cut.point, np.negative(cut.normal))
    if not len(part) and cut.mass.amount is None:
        raise InputError(
            f"cut {cut.name!r}: no wetted part of body {body.name!r} lies beyond it. Check its `point`, which is in "
            "global coordinates, and its `normal`; or give the `mass` of a part that is all above water."
        )
    mass = cut.mass.completed(_share(body, body.bulk(part, cut.normal), water))
    points, areas = surface_quadrature(part.corners)
    rise = rigid_motion(points, body.rotation_center)[..., 2, :]
    pressure = np.einsum("pqx,pqxi,pqj->ij", areas, rigid_motion(points, cut.point), rise)
    swing = np.column_stack([np.zeros((3, 3)), np.cross((0, 0, 1), np.eye(3)).T])
    weight = mass.amount * rigid_motion(mass.center, cut.point).T @ swing
    stiffness = water.gravity * (weight - water.density * pressure)
    matrices = np.array([stiffness, hydrostatics.inertia_matrix(mass, body.rotation_center, cut.point)]) @ body.columns
    if modes := list(body.modes.values()):
        spread = SpreadMass.within(part, mass, modes, not body.displacement.amount, cut.normal)
        extents = np.ptp(body.hull.vertices, axis=0)
        matrices[..., len(body.dofs) :] = beyond_cut(part, cut.point, modes, spread, extents, water)
    return matrices


def _share(body: RigidBody, part: Moments, water: Water) -> Moments:
    """A part's mass if that follows the body's `bulk`, shifted so that the parts add up to the body's own."""
    whole = mass_of(body, water)
    volume = body.bulk(body.hull)
    density, share = whole.amount / volume.amount, part.amount / volume.amount
    excess = whole.second - density * volume.second
    center = part.center + whole.center - volume.center
    return Moments(share * whole.amount, center, density * part.second + share * excess)
