"""From a sea, chambers and their positions to the coefficients of the database."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from math import ceil, inf, pi

import numpy as np
import xarray as xr

from bem.arrays import Array, Boolean, Real
from bem.breakwater.chamber_variables import surfaces, with_chambers
from bem.breakwater.coupling import match
from bem.breakwater.exterior.endless import EndlessWall
from bem.breakwater.exterior.halfplane import HalfPlane, mode_count
from bem.breakwater.exterior.plan.outline import merged
from bem.breakwater.exterior.protocol import Sea, Span
from bem.breakwater.interior.sloshing import Inside, Shape, reach
from bem.breakwater.opening import Resolution
from bem.breakwater.solution import Solution
from bem.database.schema import with_variables
from bem.errors import InputError
from bem.mesh.inside import covers
from bem.solver.linalg.threads import linear_algebra_threads
from bem.solver.scene.static_variables import with_field
from bem.waves.depth_modes import DepthModes
from bem.waves.water import Water

_MOST_ANGLES = 1440
_BATCH_ENTRIES = 500_000


@lru_cache(maxsize=64)
def reduced(shape: Shape, resolution: Resolution) -> Inside:
    """The inside of a chamber, worked out once for all that are like it."""
    return shape.reduce(resolution)


@dataclass(frozen=True, eq=False)
class BreakwaterModel:
    """Chambers in the face x = 0 of a breakwater, matched to the sea on their openings.

    `centers` is the y of each chamber, or (position, chamber) for many layouts at once. Results then have an axis
    `position`, and no fields but, with `radiated`, the far fields of the dofs and chambers. `points` (point, 3) and
    `grid` (x, y) say where to give pressure and elevation.
    """

    water: Water
    directions: Real
    sea: Sea
    chambers: Mapping[str, Shape]
    centers: Real
    resolution: Resolution
    points: Real = field(default_factory=lambda: np.empty((0, 3)))
    grid: tuple[Real, Real] | None = None
    radiated: bool = False

    @cached_property
    def _layouts(self) -> Real:
        return np.atleast_2d(self.centers)

    @cached_property
    def _spans(self) -> list[Span]:
        halves = np.array([shape.width / 2 for shape in self.chambers.values()])
        return merged(zip((self._layouts - halves).ravel(), (self._layouts + halves).ravel(), strict=True))

    @cached_property
    def _radius(self) -> float:
        """Of all that sends waves outward, in m; infinite where there is no far field."""
        return np.ptp(self._spans) / 2 if isinstance(self.sea, EndlessWall) and self.chambers else self.sea.radius

    @cached_property
    def angles(self) -> Real:
        """Enough directions to integrate products of far fields exactly; none if that would take too many."""
        if (least := 2.2 * max(self.resolution.wavenumber, 1e-9) * self._radius + 16) > _MOST_ANGLES:
            return np.empty(0)
        count = 72 * ceil(least / 72)
        # The far field jumps at an endless wall, which must therefore lie midway between two directions.
        return 2 * pi / count * (np.arange(count) + 0.5 * isinstance(self.sea, EndlessWall))

    def berths(self, name: str, whole: bool = True) -> list[Span]:
        """The stretches of y with room for a chamber, or, if not `whole`, for its opening alone."""
        shape = self.chambers[name]
        return self.sea.berths(shape.opening(self.resolution), reach(shape) * whole)

    def statics(self) -> xr.Dataset:
        return self._labels

    @cached_property
    def _labels(self) -> xr.Dataset:
        closed = self.sea.statics(self.water, self.directions, self._spans)
        labels = with_chambers(closed, self.chambers, self.centers, self.resolution)
        if len(self.angles) and (self.radiated or self.centers.ndim == 1):
            labels = labels.assign_coords(theta=self.angles)
        if self.centers.ndim > 1:
            return labels
        labels = with_field(labels, {}, self.points.tolist(), self.grid)
        if not (wet := self.sea.wet(self.points)).all():
            raise InputError(
                f"field.points: point {wet.argmin() + 1}, {self.points[wet.argmin()].tolist()}, is inside the "
                "breakwater, one of its chambers or a body, or on land. Move it into the sea."
            )
        if self.grid is None:
            return labels
        grid = _grid_points(labels)
        wet = np.any([self.sea.wet(grid), *(covers(surface, grid) for surface in surfaces(labels))], axis=0)
        return with_variables(labels, {"wet": wet.reshape(labels["wet"].shape)})

    @cached_property
    def _grid(self) -> tuple[Real, Boolean, list[Boolean]]:
        """The grid's points, which of them are in the sea, and which on each chamber's water."""
        points = _grid_points(self._labels) if self.grid else np.empty((0, 3))
        return points, self.sea.wet(points), [covers(surface, points) for surface in surfaces(self._labels)]

    def solve(self, omega: float) -> dict[str, Array]:
        with linear_algebra_threads(parallel=False):
            return self._solve(omega)

    def _solve(self, omega: float) -> dict[str, Array]:
        insides = [reduced(shape, self.resolution) for shape in self.chambers.values()]
        openings = [inside.opening for inside in insides]
        half_plane = HalfPlane(DepthModes(self.water, omega, mode_count(openings, self.water.depth)))
        outside = self.sea.solve(half_plane, self.directions, self._spans, openings)

        def matched(layouts: Real) -> Solution:
            flows, strengths = match(insides, layouts, half_plane, outside)
            drivers = np.eye(outside.ambient.shape[1], strengths.shape[2])
            amounts = np.concatenate([np.broadcast_to(drivers, (len(layouts), *drivers.shape)), strengths], axis=1)
            return Solution(half_plane, outside, insides, flows, amounts)

        def coefficients(solved: Solution) -> dict[str, Array]:
            # Before an endless wall Haskind's relation holds by construction, and would check nothing.
            results = solved.coefficients() | (solved.haskind(self.directions) if self.sea.radius < inf else {})
            if "theta" in self._labels.coords:
                far = solved.field(
                    "far_field", solved.far_field(self.angles) / (self.water.density * self.water.gravity)
                )
                scattered = far.pop("excitation_far_field").swapaxes(0, 1)
                results |= far | ({"excitation_far_field": scattered} if self.centers.ndim == 1 else {})
            return results

        if self.centers.ndim == 1:
            solved = matched(self._layouts)
            return {name: values[0] for name, values in coefficients(solved).items()} | self._fields(solved)
        step = max(1, _BATCH_ENTRIES // sum(map(len, openings)) ** 2)
        batches = np.split(self.centers, range(step, len(self.centers), step))
        parts = [coefficients(matched(batch)) for batch in batches]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _fields(self, solved: Solution) -> dict[str, Array]:
        modes, weight = solved.half_plane.modes, self.water.density * self.water.gravity
        grid, in_sea, in_chambers = self._grid
        potentials = solved.potential(np.vstack([self.points, grid[in_sea]]), self.centers)
        results = solved.field("pressure", potentials[: len(self.points)])
        if self.grid:
            whole: Array = np.zeros((len(grid), potentials.shape[1]), dtype=complex)
            whole[in_sea] = potentials[len(self.points) :]
            dofs, pools = len(solved.outside.bodies.loads), len(solved.outside.bodies.pools)
            if modes.has_waves:
                # In a chamber, the air's pressure takes the place of that much head of water.
                whole[:, dofs : dofs + pools] += np.reshape(in_chambers[:pools], (pools, len(grid))).T
                for inside, flows, y, on in zip(
                    solved.insides, solved.flows, self.centers, in_chambers[pools:], strict=True
                ):
                    sloshing = inside.amplitudes(modes.omega**2 / self.water.gravity) @ flows[0]
                    whole[on] = inside.modes(grid[on, 0] + 1j * (grid[on, 1] - y)) @ sloshing
            results |= solved.field("elevation", np.reshape(whole / weight, (*self._labels["wet"].shape, -1)))
        return results


def _grid_points(labels: xr.Dataset) -> Real:
    return np.stack(np.meshgrid(labels["x"], labels["y"], 0.0, indexing="ij"), axis=-1).reshape(-1, 3)
