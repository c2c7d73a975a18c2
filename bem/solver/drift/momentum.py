"""The mean load on one body, as a quadratic form in the amplitudes of the problems that were solved.

The water in a control volume gains no momentum in the mean. So the load on the body is what flows in through the
walls, less the weight of the water that waves and motion add to the volume. With n outward, and means of products,

    load = ρ ∬ (½|u|² n - u (u·n)) dS - ½ρg ∮ η² n dl + ρg ∮ ((η - ½ξz) ξ·m - ½ s (η - ξz)²) ẑ dl + ρg V₂ ẑ.

The first integral is over the whole boundary, but on the free surface only its upward part counts. The second is round
the top of the walls. The third is round the hull's waterline, where ξ is its displacement, m its normal in plan, and s
that normal's rise over its run. V₂ is what the wetted hull sweeps out at second order. Each term has its moment, and
none needs the velocity on the hull, which is infinite at a sharp edge. A chamber's air is in the volume, and so counts.

A hull that slides on the seabed covers some of it and bares some. That adds -∮ p ξ·m ẑ dl round its foot.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bem.arrays import Complex, Integer, Real
from bem.mesh.deflections.deflection import just_outside
from bem.mesh.hydrostatics import rigid_motion
from bem.solver.scene.motions import Motions


class Sampled(NamedTuple):
    """Points (point, 3) of a surface or a line, their unit `normals`, and the areas or lengths that they stand for."""

    points: Real
    normals: Real
    weights: Real


class Elevations(NamedTuple):
    """(node, problem), along each of a `Balance`'s lines. At the foot it is the pressure over ρg."""

    rim: Complex
    waterline: Complex
    foot: Complex


class Products(NamedTuple):
    """Half the sum of conj(one)·other: (component, wave), (component, wave, radiating), and (component, radiating²)."""

    of_waves: Real
    mixed: Complex
    radiated: Complex


@dataclass(frozen=True, eq=False)
class Balance:
    """What one body's mean load is made of. Normals on `hull`, `waterline` and `foot` point into the water.

    `boundary` is the whole control surface, of which the nodes `top` are on the free surface. `rim` is the top of its
    walls, and the normals of `waterline` have a level part of length 1. `hull` leaves out thin walls.
    """

    body: Motions
    boundary: Sampled
    top: Integer
    rim: Sampled
    waterline: Sampled
    foot: Sampled
    hull: Sampled
    gravity: float

    def _levers(self, points: Real) -> Real:
        """(point, component, 3): what turns a force there into the six components of a load."""
        return rigid_motion(points, self.body.center).mT

    @cached_property
    def _of_velocity(self) -> Real:
        points, normals, areas = self.boundary
        levers = self._levers(points)
        levers[self.top, :, :2] = 0
        outer = levers[..., None] * normals[:, None, None]
        pressure = np.trace(outer, axis1=2, axis2=3)[..., None, None] * np.eye(3)
        return _by_parts(areas[:, None, None, None] * (pressure / 2 - outer))

    @cached_property
    def _of_rim(self) -> Real:
        points, normals, lengths = self.rim
        pushes = self._levers(points) @ (lengths[:, None] * normals)[..., None]
        return _by_parts(-self.gravity / 2 * pushes[..., None])

    @cached_property
    def _of_waterline(self) -> Real:
        """Between η and the three parts of ξ."""
        normals = self.waterline.normals
        rise = np.array([1, 0, 0, -1])
        of_flare = normals[:, 2, None, None] * np.outer(rise, rise) / 2
        return self._lift(self.waterline, np.array([1, 0, 0, -0.5])[:, None] * _outward(normals) - of_flare)

    @cached_property
    def _of_foot(self) -> Real:
        """The same for the pressure's head."""
        return self._lift(self.foot, np.array([-1, 0, 0, 0])[:, None] * _outward(self.foot.normals))

    def _lift(self, line: Sampled, areas: Real) -> Real:
        """The buoyancy of a strip along a line, whose section has `areas` (point, part, part)."""
        upward = self.gravity * line.weights[:, None] * self._levers(line.points)[..., 2]
        return _by_parts(upward[..., None, None] * areas[:, None])

    @cached_property
    def _line_motions(self) -> list[Real]:
        return [self.body.displacements(line.points) for line in (self.waterline, self.foot)]

    @cached_property
    def _swept(self) -> Real:
        """The buoyancy of V₂, between the displacements of the dofs.

        A rigid turn α moves the hull by ½α × (α × r) at second order, and carries the body's deflections round with it.
        """
        points, normals, areas = self.hull
        dofs = self.body.columns.shape[1]
        if not (len(points) and dofs):
            return np.zeros((6, 1, dofs, dofs))
        size = np.ptp(self.boundary.points, axis=0).max()
        points = just_outside(points, normals, size)
        moved = self.body.displacements(points)
        gradients = self.body.gradients(points, size)
        of_modes = (mode.as_rigid(points, self.body.center) for mode in self.body.modes)
        rigid = np.column_stack([self.body.rigid, *of_modes])
        turned = rigid_motion(points, self.body.center)[..., 3:] @ rigid[3:]
        # Each of these is (point, axis, dof), and multiplies that part of another dof's displacement.
        carried = np.cross(normals[..., None], rigid[None, 3:], axis=1)
        stretched = np.einsum("paai,pb->pbi", gradients, normals) - np.einsum("pabi,pb->pai", gradients, normals)
        forms = carried.mT @ np.where(rigid.any(axis=0), turned / 2, moved) + stretched.mT @ moved / 2
        swept = np.tensordot(areas[:, None] * self._levers(points)[..., 2], forms, (0, 0))
        pushed = areas[:, None] * np.einsum("px,pxi->pi", normals, moved) / 2
        swept[3] += moved[:, 1].T @ pushed
        swept[4] -= moved[:, 0].T @ pushed
        return _by_parts(self.gravity * swept[None])

    def load(self, velocities: Complex, elevations: Elevations, motions: Complex, radiating: int) -> Products:
        """The mean load over the water's density. The first problems are `radiating`, and the rest are waves.

        `velocities` (node, 3, problem) are on the boundary. `motions` (dof, problem) are the body's displacements.
        """
        at_waterline, at_foot = (
            np.concatenate([heights[:, None], moves @ motions], axis=1)
            for heights, moves in zip((elevations.waterline, elevations.foot), self._line_motions, strict=True)
        )
        terms = [
            _products(self._of_velocity, velocities, radiating),
            _products(self._of_rim, elevations.rim[:, None], radiating),
            _products(self._of_waterline, at_waterline, radiating),
            _products(self._of_foot, at_foot, radiating),
            _products(self._swept, motions[None], radiating),
        ]
        return Products(*(np.sum(each, axis=0) for each in zip(*terms, strict=True)))


def _products(forms: Real, values: Complex, radiating: int) -> Products:
    """Of `values` (point, part, problem), under `forms` (component, point, part, part) that are symmetric in parts."""
    problems = values.shape[2]
    parts = np.ascontiguousarray(values).view(float)
    left = values.reshape(-1, problems).conj() / 2
    both = []
    waves = []
    for form in forms:  # one component at a time, for memory
        right = (form @ parts).view(complex).reshape(-1, problems)
        both.append(left.T @ right[:, :radiating])
        waves.append(np.einsum("pw,pw->w", left[:, radiating:], right[:, radiating:]).real)
    return Products(np.array(waves), np.array(both)[:, radiating:], np.array(both)[:, :radiating])


def _outward(normals: Real) -> Real:
    """(point, 1, part): what takes a head and the three parts of ξ to ξ·m."""
    return np.pad(normals[:, None, :2], [(0, 0), (0, 0), (1, 1)])


def _by_parts(forms: Real) -> Real:
    """As `_products` takes them, from (point, component, part, part)."""
    return np.ascontiguousarray((forms + forms.mT).swapaxes(0, 1)) / 2
