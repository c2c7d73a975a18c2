"""The mean load on one body, as a quadratic form in the amplitudes of the problems that were solved.

The water in a control volume gains no momentum in the mean. So the load on the body is what flows in through the
walls, less the weight of the water that waves and motion add to the volume. With n outward, and means of products,

    load = ρ ∬ (½|u|² n - u (u·n)) dS - ½ρg ∮ η² n dl + ρg ∮ ((η - ½ξz) ξ·m - ½ s (η - ξz)²) ẑ dl + ρg V₂ ẑ.

The first integral is over the whole boundary, but on the free surface only its upward part counts. The second is round
the top of the walls. The third is round the hull's waterline, where ξ is its displacement, m its normal in plan, and s
that normal's rise over its run. V₂ is what the wetted hull sweeps out at second order. Each term has its moment, and
none needs the velocity on the hull, which is infinite at a sharp edge. A chamber's air is in the volume, and so counts.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bem.arrays import Complex, Integer, Real
from bem.mesh.hydrostatics import rigid_motion
from bem.solver.scene.motions import Motions

_STEP = 1e-4  # of the hull's size, for the gradient of a displacement
_RIGID = 1e-4  # a dof that departs from a rigid motion by less than this share of its size is one


class Sampled(NamedTuple):
    """Points (point, 3) of a surface or a line, their unit `normals`, and the areas or lengths that they stand for."""

    points: Real
    normals: Real
    weights: Real


class Products(NamedTuple):
    """Half the sum of conj(one)·other: (component, wave), (component, wave, radiating), and (component, radiating²)."""

    of_waves: Real
    mixed: Complex
    radiated: Complex


@dataclass(frozen=True, eq=False)
class Balance:
    """What one body's mean load is made of. Normals on `hull` and `waterline` point into the water.

    `boundary` is the whole control surface, of which the nodes `top` are on the free surface. `rim` is the top of its
    walls, and the normals of `waterline` have a level part of length 1. `hull` leaves out thin walls.
    """

    body: Motions
    boundary: Sampled
    top: Integer
    rim: Sampled
    waterline: Sampled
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
        points, normals, lengths = self.waterline
        outward = np.pad(normals[:, :2], [(0, 0), (1, 1)])
        rise = np.array([1, 0, 0, -1])
        form = (
            np.array([1, 0, 0, -0.5])[:, None] * outward[:, None] - normals[:, 2, None, None] * np.outer(rise, rise) / 2
        )
        upward = self.gravity * lengths[:, None] * self._levers(points)[..., 2]
        return _by_parts(upward[..., None, None] * form[:, None])

    @cached_property
    def _waterline_motion(self) -> Real:
        return self.body.displacements(self.waterline.points)

    @cached_property
    def _swept(self) -> Real:
        """The buoyancy of V₂, between the displacements of the dofs.

        A rigid turn α moves the hull by ½α × (α × r) at second order, and carries the body's deflections round with it.
        """
        points, normals, areas = self.hull
        dofs = self.body.columns.shape[1]
        if not (len(points) and dofs):
            return np.zeros((1, dofs, 6, dofs))
        moved = self.body.displacements(points)
        step = _STEP * np.ptp(points, axis=0).max()
        ahead, behind = (self.body.displacements(points[:, None] + sign * step * np.eye(3)) for sign in (1, -1))
        gradients = (ahead - behind) / (2 * step)  # (point, along, part, dof)
        spins = np.average(gradients - gradients.swapaxes(1, 2), axis=0, weights=areas) / 2
        turned = np.tensordot(points - self.body.center, spins, 1)
        rigid = np.ptp(moved - turned, axis=0).max(axis=0) <= _RIGID * abs(moved).max(axis=(0, 1))
        # Each of these is (point, axis, dof), and multiplies that part of another dof's displacement.
        carried = np.einsum("abi,pb->pai", spins * rigid, normals)
        stretched = np.einsum("paai,pb->pbi", gradients, normals) - np.einsum("pabi,pb->pai", gradients, normals)
        forms = carried.mT @ np.where(rigid, turned / 2, moved) + stretched.mT @ moved / 2
        swept = np.tensordot(areas[:, None] * self._levers(points)[..., 2], forms, (0, 0))
        pushed = areas[:, None] * np.einsum("px,pxi->pi", normals, moved) / 2
        swept[3] += moved[:, 1].T @ pushed
        swept[4] -= moved[:, 0].T @ pushed
        return _by_parts(self.gravity * swept[None])

    def load(
        self, velocities: Complex, elevations: tuple[Complex, Complex], motions: Complex, radiating: int
    ) -> Products:
        """The mean load over the water's density. The first problems are `radiating`, and the rest are waves.

        `velocities` (node, 3, problem) are on the boundary, and `elevations` (node, problem) on the rim and on the
        waterline. `motions` (dof, problem) are the body's displacements.
        """
        on_rim, on_waterline = elevations
        at_waterline = np.concatenate([on_waterline[:, None], self._waterline_motion @ motions], axis=1)
        terms = [
            _products(self._of_velocity, velocities, radiating),
            _products(self._of_rim, on_rim[:, None], radiating),
            _products(self._of_waterline, at_waterline, radiating),
            _products(self._swept, motions[None], radiating),
        ]
        return Products(*(np.sum(each, axis=0) for each in zip(*terms, strict=True)))


def _products(forms: Real, values: Complex, radiating: int) -> Products:
    """Of `values` (point, part, problem), under `forms` (point, part, component, part) that are symmetric in parts."""
    points, parts, problems = values.shape
    weighted = forms.reshape(points, 6 * parts, parts) @ np.ascontiguousarray(values).view(float)
    right = weighted.view(complex).reshape(points * parts, 6, problems)
    left = values.reshape(points * parts, problems).conj() / 2
    both = np.tensordot(left, right[..., :radiating], (0, 0)).swapaxes(0, 1)
    waves = np.einsum("pw,pcw->cw", left[:, radiating:], right[..., radiating:])
    return Products(waves.real, both[:, radiating:], both[:, :radiating])


def _by_parts(forms: Real) -> Real:
    """As `_products` takes them, from (point, component, part, part)."""
    return np.ascontiguousarray((forms + forms.mT).swapaxes(1, 2)) / 2
