"""From an exterior, chambers and their positions to the coefficients of the database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
import xarray as xr

from bem.arrays import Array, Boolean, Complex, Real
from bem.breakwater.caisson_loads import water_loads, with_strips
from bem.breakwater.caisson_statics import with_caissons
from bem.breakwater.coupling import CoupledFlow, couple
from bem.breakwater.exterior.halfplane import mode_count
from bem.breakwater.exterior.protocol import Exterior
from bem.breakwater.face import Span, in_plan, merged
from bem.breakwater.interior.sloshing import ChamberShape, Interior, reach
from bem.breakwater.opening import ChamberResolution
from bem.breakwater.strips import FaceWeights, Strip, face_weights
from bem.database.schema import VARIABLES
from bem.mesh import Mesh
from bem.mesh.inside import covers
from bem.solver.linalg.threads import linear_algebra_threads
from bem.solver.outputs.fields import FieldPoints, with_field
from bem.waves import Water
from bem.waves.water import DepthModes

_BATCH_ENTRIES = 500_000
_DIRECTIONS_AT_ONCE = 512  # the coupled flow takes memory as their square, and each further batch solves the sea again
_ROUGH = 0.25  # a refinement at which chambers rank layouts almost alike, at a fraction of the cost


@lru_cache(maxsize=64)
def _interior(shape: ChamberShape, resolution: ChamberResolution) -> Interior:
    """The inside of a chamber, worked out once for all that are like it."""
    return shape.reduce(resolution)


def joined_directions(parts: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """One frequency's results for batches of directions, as one. A variable without directions is the first batch's."""
    results = dict(parts[0])
    for name in results:
        dims = VARIABLES[name].dims
        if "wave_direction" in dims:
            results[name] = np.concatenate([part[name] for part in parts], dims.index("wave_direction") - len(dims))
    return results


@dataclass(frozen=True, eq=False)
class BreakwaterModel:
    """Chambers in the face of a breakwater, coupled to the sea on their openings.

    `chambers` are the caissons, each by the name of its first chamber, and `rears` names any further chambers in each.
    `centers` is each caisson's distance along the face, or (position, caisson) for many layouts at once. Results then
    have an axis `position`, and no fields but, with `radiated`, the far fields of the dofs and chambers. `points`
    (point, 3) and `grid` (x, y) say where to give pressure and elevation. `strips`, one for each caisson, ask for the
    loads on them, which only a single layout has. `doubts` are the warnings about the caissons, for the database.
    """

    water: Water
    directions: Real
    exterior: Exterior
    chambers: Mapping[str, ChamberShape]
    centers: Real
    resolution: ChamberResolution
    points: Real = field(default_factory=lambda: np.empty((0, 3)))
    grid: tuple[Real, Real] | None = None
    radiated: bool = False
    rears: Mapping[str, Sequence[str]] = field(default_factory=dict)
    given_angles: Real | None = None
    doubts: tuple[str, ...] = ()
    strips: tuple[Strip, ...] = ()

    @cached_property
    def _faces(self) -> list[FaceWeights]:
        """Those of the caissons, if their loads are wanted."""
        if not self.strips or self.centers.ndim > 1:
            return []
        pairs = list(zip(self.strips, self.chambers.values(), strict=True))
        alike = {
            (strip, shape): face_weights(strip, shape.opening(self.resolution), shape.front_wall)
            for strip, shape in set(pairs)
        }
        return [alike[pair] for pair in pairs]

    @cached_property
    def _spans(self) -> list[Span]:
        halves = np.array([each.width / 2 for each in (self.strips if self._faces else self.chambers.values())])
        return merged(zip((self.centers - halves).ravel(), (self.centers + halves).ravel(), strict=True))

    @cached_property
    def angles(self) -> Real:
        """The directions of the far field."""
        if self.given_angles is not None:
            return self.given_angles
        return self.exterior.far_field_angles(self._spans, self.resolution.wavenumber)

    def allowed_spans(self, name: str, whole: bool = True) -> list[Span]:
        """The stretches of face with room for a chamber, or, if not `whole`, for its opening alone."""
        shape = self.chambers[name]
        return self.exterior.allowed_spans(shape.opening(self.resolution), reach(shape) * whole)

    def rough(self, layouts: Real) -> Self:
        """The model of these layouts with coarse chambers, for a search."""
        return replace(self, centers=layouts, resolution=replace(self.resolution, refinement=_ROUGH))

    def with_far_field(self, angles: Real) -> Self:
        has_none = self.centers.ndim > 1 and not self.radiated
        return self if has_none or np.array_equal(angles, self.angles) else replace(self, given_angles=angles)

    def paired_with(self, coarse: Self, ratio: float) -> tuple[Self, float]:
        return self, ratio

    def statics(self) -> xr.Dataset:
        return self._labels

    @cached_property
    def _labels(self) -> xr.Dataset:
        closed = self.exterior.statics(self.water, self.directions, self._spans)
        caissons = {(name, *self.rears.get(name, ())): shape for name, shape in self.chambers.items()}
        labels = with_caissons(closed, self.exterior.face, caissons, self.centers, self.resolution)
        if len(self.angles) and (self.radiated or self.centers.ndim == 1):
            labels = labels.assign_coords(theta=self.angles)
        if self.centers.ndim > 1:
            return labels
        if self._faces:
            labels = with_strips(labels, caissons, self.strips)
        solids = {"the breakwater, one of its chambers or a body, or on land": self.exterior.solid}
        return with_field(labels, solids, self.points, self.grid, self._water_surfaces)

    @cached_property
    def _water_surfaces(self) -> list[Mesh]:
        """All the water in each caisson, roofed or open, for the one layout."""
        placed = zip(self.chambers.values(), self.centers, strict=True)
        return [self.exterior.face.placed(Mesh.join(shape.pools), center) for shape, center in placed]

    @cached_property
    def _in_caissons(self) -> Boolean:
        """(caisson, point): whether it is a node of the grid on that water."""
        points = self._field.positions
        over = np.array([covers(surface, points) for surface in self._water_surfaces], dtype=bool)
        return over.reshape(-1, len(points)) & (np.arange(len(points)) >= len(self.points))

    @cached_property
    def _field(self) -> FieldPoints:
        return FieldPoints(self._labels)

    @cached_property
    def _in_sea(self) -> Boolean:
        return ~self.exterior.solid(self._field.positions)

    def solve(self, omega: float) -> dict[str, Array]:
        batches = np.split(self.directions, range(_DIRECTIONS_AT_ONCE, len(self.directions), _DIRECTIONS_AT_ONCE))
        return joined_directions([self._solve_toward(omega, batch) for batch in batches])

    def _solve_toward(self, omega: float, directions: Real) -> dict[str, Array]:
        with linear_algebra_threads(parallel=False):
            interiors = [_interior(shape, self.resolution) for shape in self.chambers.values()]
            openings = [each.opening for each in interiors]
            modes = DepthModes(self.water, omega, mode_count(openings, self.water.depth))
            half_plane = self.exterior.half_plane(modes, directions)
            covered = [*openings, *(each.shapes for each in self._faces)]
            sea = self.exterior.solve(half_plane, directions, self._spans, covered)
            if self.centers.ndim == 1:
                flow = couple(interiors, self.centers[None], half_plane, sea)
                results = {name: values[0] for name, values in self._coefficients(flow, directions).items()}
                if self._faces:
                    results |= water_loads(flow, self.centers, self.strips, self._faces)
                return results | flow.columns.near_field(self._labels, self._at_field_points(flow))
            step = max(1, _BATCH_ENTRIES // max(sum(map(len, openings)), len(directions)) ** 2)
            batches = np.split(self.centers, range(step, len(self.centers), step))
            parts = [self._coefficients(couple(interiors, batch, half_plane, sea), directions) for batch in batches]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _coefficients(self, flow: CoupledFlow, directions: Real) -> dict[str, Array]:
        results = flow.columns.coefficients(flow.integrals())
        # Before an endless wall Haskind's relation holds by construction, and would check nothing.
        if self.exterior.radius < np.inf:
            results |= flow.columns.haskind(flow.reactions(directions))
        if "theta" in self._labels.coords:
            results |= flow.columns.far_field(flow.far_field(self.angles))
            if self.centers.ndim > 1:
                del results["excitation_far_field"]
        return results

    def _at_field_points(self, flow: CoupledFlow) -> Complex:
        """(point, column), for the one layout."""
        points = self._field.positions
        potentials = np.zeros((len(points), flow.strengths.shape[2]), dtype=complex)
        if not (len(points) and flow.half_plane.modes.has_waves):
            return potentials
        share = np.zeros(len(points))
        in_sea = self._in_sea
        if in_sea.any():
            potentials[in_sea], share[in_sea] = flow.exterior.potential(points[in_sea], flow.strengths[0])
        # In a body's chamber, the air's pressure takes the place of that much head of water.
        in_bodies = self._field.in_chambers[:, : len(flow.exterior.bodies.fluxes)]
        potentials[:, flow.columns.dofs.stop : flow.columns.waves.start] += in_bodies
        reached = (share > 0) & ~self._in_caissons.any(axis=0)
        caissons = zip(flow.interiors, flow.flows, flow.pressures, self.centers, self._in_caissons, strict=True)
        for interior, (flows,), pressures, center, within in caissons:
            local = self.exterior.face.to_chamber(points, center)
            direct = flow.half_plane.potential(interior.opening, flows, local[reached])
            potentials[reached] += share[reached, None] * direct
            sloshing = interior.amplitudes(flow.nu) @ flows
            sloshing[:, pressures] += interior.heads(flow.nu)
            potentials[within] = interior.modes(in_plan(local[within])) @ sloshing
        return potentials
