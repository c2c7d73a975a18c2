"""From a scene's potentials to the coefficients of the database."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, pi

import numpy as np
import xarray as xr

from bem.arrays import Array, Boolean, Complex, Real
from bem.mesh.inside import covers
from bem.solver.formulation.direct import Equations, Solution
from bem.solver.linalg.threads import linear_algebra_threads
from bem.solver.outputs.coefficients import Columns, finite_rate, forces, pressures
from bem.solver.outputs.fields import Probe, far_field, far_field_directions
from bem.solver.scene.layout import Scene


@dataclass(frozen=True, eq=False)
class PanelModel:
    """Bodies and chambers, solved with panels on every wetted face.

    `labels` holds all that does not depend on frequency, and says what to solve for: the wave directions, the field
    points and the grid.
    """

    scene: Scene
    labels: xr.Dataset
    symmetry: bool = True
    compress: bool | None = None
    backend: str = "native"

    @cached_property
    def equations(self) -> Equations:
        return Equations(self.scene, self.symmetry, self.compress, self.backend)

    def statics(self) -> xr.Dataset:
        self.equations.check_size(self.labels.sizes["wave_direction"])
        return self.labels if self.scene.wall else self.labels.assign_coords(theta=self._thetas)

    @cached_property
    def _thetas(self) -> Real:
        return self.labels["theta"].values if "theta" in self.labels.coords else far_field_directions(self.scene.hull)

    @cached_property
    def _grid(self) -> Real:
        if "wet" not in self.labels:
            return np.empty((0, 3))
        x, y = np.meshgrid(self.labels["x"], self.labels["y"], indexing="ij")
        return np.stack([x, y, np.zeros_like(x)], axis=-1)[self.labels["wet"].values]

    @cached_property
    def _grid_chambers(self) -> Boolean:
        """(grid point, chamber): whether the point is on that chamber's water."""
        covered = [covers(surface, self._grid) for surface in self.scene.chambers]
        return np.reshape(covered, (len(covered), len(self._grid))).T

    @cached_property
    def _probe(self) -> Probe:
        points = self.labels["point_position"].values if "point_position" in self.labels else np.empty((0, 3))
        return Probe(self.equations, np.vstack([points, self._grid]))

    def incident(self, omega: float, points: Real, normals: Real | None = None) -> Complex:
        """(point, direction): the undisturbed waves' potential or, given `normals`, its derivative along them."""
        directions = self.labels["wave_direction"].values
        if not 0 < omega < inf:
            return np.zeros((len(points), len(directions)), dtype=complex)
        angles = (directions, pi - directions) if self.scene.wall else (directions,)
        return np.sum([self.scene.water.incident_potential(omega, each, points, normals) for each in angles], axis=0)

    def solve(self, omega: float) -> dict[str, Array]:
        with linear_algebra_threads(parallel=False):
            solution = self.equations.at(omega).solve(self.incident(omega, self.equations.mesh.centers))
            return self._coefficients(omega, solution) | self._fields(omega, solution)

    def _columns(self, values: Complex) -> Columns:
        dofs = self.scene.modes.shape[1]
        return Columns(*np.split(values, [dofs, dofs + len(self.scene.chambers)], axis=-1))

    def _coefficients(self, omega: float, solution: Solution) -> dict[str, Array]:
        scene, hull, density = self.scene, self.scene.hull, self.scene.water.density
        rate = finite_rate(omega)
        nu = rate**2 / scene.water.gravity
        results: dict[str, Array] = {}
        for prefix, shapes in (("", scene.modes), ("cut_", scene.cut_loads)):
            loads = self._columns(np.tensordot(shapes, hull.areas[:, None] * solution.hull, (0, 0)))
            results |= forces(prefix, loads, omega, density)

        moving, pressed, waves = self._columns(solution.chambers)
        areas = np.diag([surface.areas.sum() for surface in scene.chambers])
        results["excitation_flux"] = nu * waves.T
        results["radiation_admittance"] = -1j * rate / (density * scene.water.gravity) * (pressed + areas)
        # At infinite frequency the potential on the surface is zero, and only reciprocity gives the flux.
        results["motion_flux"] = nu * moving if omega < inf else -results["pressure_force"].T

        froude_krylov = -1j * rate * density * (self.incident(omega, hull.centers).T * hull.areas) @ scene.modes
        through_hull = hull.areas[:, None] * self.incident(omega, hull.centers, hull.normals)
        moving, pressed, _ = self._columns(through_hull.T @ solution.hull)
        undisturbed = [surface.areas @ self.incident(omega, surface.centers) for surface in scene.chambers]
        results["Froude_Krylov_force"] = froude_krylov
        results["diffraction_force"] = results["excitation_force"] - froude_krylov
        results["haskind_force"] = froude_krylov + 1j * rate * density * moving
        results["haskind_flux"] = nu * np.reshape(undisturbed, pressed.T.shape).T + pressed
        return results

    def _fields(self, omega: float, solution: Solution) -> dict[str, Array]:
        water, travels = self.scene.water, 0 < omega < inf
        weight, problems = water.density * water.gravity, solution.hull.shape[1]
        results: dict[str, Array] = {}

        def record(name: str, potentials: Complex, unit: float) -> None:
            results.update(pressures(name, self._columns(potentials / unit), omega, water.density))

        if not self.scene.wall:
            none = np.zeros((len(self._thetas), problems), dtype=complex)
            record("far_field", far_field(self.equations, solution, self._thetas) if travels else none, weight)
        points = self._probe.points
        potentials = np.zeros((len(points), problems), dtype=complex)
        if travels and len(points):
            potentials += self._probe.potential(solution)
            self._columns(potentials).waves[...] += self.incident(omega, points)
        at_points, on_grid = np.split(potentials, [len(points) - len(self._grid)])
        record("pressure", at_points, 1.0)
        if "wet" in self.labels:
            # In a chamber, the air's pressure takes the place of that much head of water.
            self._columns(on_grid).pressed[...] += self._grid_chambers * travels
            whole = np.zeros((*self.labels["wet"].shape, problems), dtype=complex)
            whole[self.labels["wet"].values] = on_grid
            record("elevation", whole, weight)
        return results
