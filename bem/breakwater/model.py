"""From an exterior, chambers and their positions to the coefficients of the database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
import xarray as xr

from bem.arrays import Array, Boolean, Complex, Real
from bem.breakwater.coupling import CoupledFlow, couple
from bem.breakwater.exterior.halfplane import mode_count, warn_if_too_deep
from bem.breakwater.exterior.protocol import Exterior
from bem.breakwater.face import Face, Span, in_plan, merged
from bem.breakwater.interior.sloshing import ChamberShape, Interior, reach
from bem.breakwater.opening import ChamberResolution
from bem.database.geometry import chamber_surfaces, walls_of, with_crest_widths, with_panels
from bem.database.schema import VARIABLES, with_variables
from bem.mesh import Mesh
from bem.solver.linalg.threads import linear_algebra_threads
from bem.solver.outputs.fields import FieldPoints, with_field
from bem.waves import Water
from bem.waves.water import DepthModes

_CHAMBER_DIMS = ("chamber", "influenced_chamber", "radiating_chamber")
_BATCH_ENTRIES = 500_000
_DIRECTIONS_AT_ONCE = 512  # the coupled flow takes memory as their square, and each further batch solves the sea again
_ROUGH = 0.25  # a refinement at which chambers rank layouts almost alike, at a fraction of the cost


@lru_cache(maxsize=64)
def _interior(shape: ChamberShape, resolution: ChamberResolution) -> Interior:
    """The inside of a chamber, worked out once for all that are like it."""
    return shape.reduce(resolution)


@dataclass(frozen=True, eq=False)
class BreakwaterModel:
    """Chambers in the face of a breakwater, coupled to the sea on their openings.

    `centers` is each chamber's distance along the face, or (position, chamber) for many layouts at once. Results then
    have an axis `position`, and no fields but, with `radiated`, the far fields of the dofs and chambers. `points`
    (point, 3) and `grid` (x, y) say where to give pressure and elevation.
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

    @cached_property
    def _spans(self) -> list[Span]:
        halves = np.array([shape.width / 2 for shape in self.chambers.values()])
        return merged(zip((self.centers - halves).ravel(), (self.centers + halves).ravel(), strict=True))

    @cached_property
    def angles(self) -> Real:
        """The directions of the far field."""
        return self.exterior.far_field_angles(self._spans, self.resolution.wavenumber)

    def allowed_spans(self, name: str, whole: bool = True) -> list[Span]:
        """The stretches of face with room for a chamber, or, if not `whole`, for its opening alone."""
        shape = self.chambers[name]
        return self.exterior.allowed_spans(shape.opening(self.resolution), reach(shape) * whole)

    def rough(self, layouts: Real) -> Self:
        """The model of these layouts with coarse chambers, for a search."""
        return replace(self, centers=layouts, resolution=replace(self.resolution, refinement=_ROUGH))

    def paired_with(self, coarse: Self, ratio: float) -> tuple[Self, float]:
        return self, ratio

    def statics(self) -> xr.Dataset:
        return self._labels

    @cached_property
    def _labels(self) -> xr.Dataset:
        for name, shape in self.chambers.items():
            warn_if_too_deep(name, shape.opening(self.resolution), self.water.depth)
        closed = self.exterior.statics(self.water, self.directions, self._spans)
        labels = _with_chambers(closed, self.exterior.face, self.chambers, self.centers, self.resolution)
        if len(self.angles) and (self.radiated or self.centers.ndim == 1):
            labels = labels.assign_coords(theta=self.angles)
        if self.centers.ndim > 1:
            return labels
        solids = {"the breakwater, one of its chambers or a body, or on land": self.exterior.solid}
        ours = chamber_surfaces(labels)[closed.sizes.get("chamber", 0) :]
        return with_field(labels, solids, self.points, self.grid, ours)

    @cached_property
    def _field(self) -> FieldPoints:
        return FieldPoints(self._labels)

    @cached_property
    def _in_sea(self) -> Boolean:
        return ~self.exterior.solid(self._field.positions)

    def solve(self, omega: float) -> dict[str, Array]:
        batches = np.split(self.directions, range(_DIRECTIONS_AT_ONCE, len(self.directions), _DIRECTIONS_AT_ONCE))
        parts = [self._solve_toward(omega, batch) for batch in batches]
        results = dict(parts[0])
        for name in results:
            dims = VARIABLES[name].dims
            if "wave_direction" in dims:
                results[name] = np.concatenate([part[name] for part in parts], dims.index("wave_direction") - len(dims))
        return results

    def _solve_toward(self, omega: float, directions: Real) -> dict[str, Array]:
        with linear_algebra_threads(parallel=False):
            interiors = [_interior(shape, self.resolution) for shape in self.chambers.values()]
            openings = [each.opening for each in interiors]
            modes = DepthModes(self.water, omega, mode_count(openings, self.water.depth))
            half_plane = self.exterior.half_plane(modes, directions)
            sea = self.exterior.solve(half_plane, directions, self._spans, openings)
            if self.centers.ndim == 1:
                flow = couple(interiors, self.centers[None], half_plane, sea)
                results = {name: values[0] for name, values in self._coefficients(flow, directions).items()}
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
        points, face, omega = self._field.positions, self.exterior.face, flow.half_plane.modes.omega
        potentials = np.zeros((len(points), flow.strengths.shape[2]), dtype=complex)
        if not (len(points) and flow.half_plane.modes.has_waves):
            return potentials
        share = np.zeros(len(points))
        in_sea = self._in_sea
        if in_sea.any():
            potentials[in_sea], share[in_sea] = flow.exterior.potential(points[in_sea], flow.strengths[0])
        # In a body's chamber, the air's pressure takes the place of that much head of water.
        in_bodies, in_ours = np.hsplit(self._field.in_chambers, [len(flow.exterior.bodies.fluxes)])
        potentials[:, flow.columns.dofs.stop : flow.columns.waves.start] += in_bodies
        reached = (share > 0) & ~in_ours.any(axis=1)
        for interior, (flows,), center, within in zip(flow.interiors, flow.flows, self.centers, in_ours.T, strict=True):
            local = face.to_chamber(points, center)
            direct = flow.half_plane.potential(interior.opening, flows, local[reached])
            potentials[reached] += share[reached, None] * direct
            sloshing = interior.amplitudes(omega**2 / self.water.gravity) @ flows
            potentials[within] = interior.modes(in_plan(local[within])) @ sloshing
        return potentials


def _with_chambers(
    closed: xr.Dataset, face: Face, chambers: Mapping[str, ChamberShape], centers: Real, resolution: ChamberResolution
) -> xr.Dataset:
    """Add chambers at `centers` to the statics of a closed breakwater. They are drawn unless they have many layouts."""
    if not chambers:
        return closed
    shapes = list(chambers.values())
    centroids = np.array([np.average(each.surface.centers, axis=0, weights=each.surface.areas) for each in shapes])

    def joined(name: str, ours: Sequence[Any]) -> list[Any]:
        return [*(closed[name].values if name in closed.variables else ()), *ours]

    names = np.array(joined("chamber", list(chambers)), dtype=str)
    earlier = np.reshape(joined("chamber_center", []), (-1, 3))
    placed = face.from_chamber(centroids, centers)
    variables: dict[str, Any] = {
        "chamber_area": joined("chamber_area", [each.surface.areas.sum() for each in shapes]),
        "chamber_width": joined("chamber_width", [each.width for each in shapes]),
        "chamber_body": joined("chamber_body", [""] * len(shapes)),
        "chamber_center": np.concatenate([np.broadcast_to(earlier, (*centers.shape[:-1], *earlier.shape)), placed], -2),
        "panel_size": max(float(closed.get("panel_size", 0)), *(each.panel_size(resolution) for each in set(shapes))),
    }
    database = closed.drop_dims(_CHAMBER_DIMS, errors="ignore").assign_coords(dict.fromkeys(_CHAMBER_DIMS, names))
    if centers.ndim == 1:
        walls = walls_of(closed)
        insides = []
        surfaces = chamber_surfaces(closed)
        for shape, center in zip(shapes, centers, strict=True):
            walls = face.opened(walls, shape.opening(resolution), center)
            insides.append(face.placed(shape.walls, center))
            surfaces.append(face.placed(shape.surface, center))
        database = with_panels(database, Mesh.join([walls, *insides]), surfaces)
    return with_crest_widths(with_variables(database, variables))
