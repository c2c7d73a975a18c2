"""The matched flow at one frequency, and the database's variables from it."""

from dataclasses import dataclass
from math import inf, pi

import numpy as np

from bem.arrays import Array, Complex, Real
from bem.breakwater.exterior.halfplane import HalfPlane
from bem.breakwater.exterior.protocol import Outside
from bem.breakwater.interior.sloshing import Inside
from bem.solver.outputs.coefficients import Columns, finite_rate, forces, pressures


@dataclass(frozen=True, eq=False)
class Solution:
    """`flows` (layout, shape, column) out of each chamber, and `amounts` (layout, driver and port, column) of the sea.

    The columns are the sea's drivers and then the breakwater's chambers. A chamber's column has ip/(ρω) equal to one.
    """

    half_plane: HalfPlane
    outside: Outside
    insides: list[Inside]
    flows: list[Complex]
    amounts: Complex

    def _columns(self, values: Complex) -> Columns:
        dofs, pools = len(self.outside.bodies.loads), len(self.outside.bodies.pools)
        moving, in_bodies, waves, ours = np.split(values, [dofs, dofs + pools, self.outside.ambient.shape[1]], axis=-1)
        return Columns(moving, np.concatenate([in_bodies, ours], axis=-1), waves)

    def coefficients(self) -> dict[str, Array]:
        """Forces and fluxes, with a first axis for the layouts."""
        modes, bodies = self.half_plane.modes, self.outside.bodies
        results: dict[str, Array] = {}
        rate, density = finite_rate(modes.omega), modes.water.density
        for prefix, loads in (("", bodies.loads @ self.amounts), ("cut_", bodies.cut_loads @ self.amounts[:, None])):
            results |= forces(prefix, self._columns(loads), modes.omega, density, direction_axis=1)
        excitation = results["excitation_force"]
        results["Froude_Krylov_force"] = np.broadcast_to(-1j * rate * density * bodies.undisturbed, excitation.shape)
        results["diffraction_force"] = excitation - results["Froude_Krylov_force"]

        # Water that enters by the opening leaves by the surface.
        ours = [-each.opening.fluxes[None] @ flows for each, flows in zip(self.insides, self.flows, strict=True)]
        in_bodies = rate**2 / modes.water.gravity * bodies.pools @ self.amounts
        moving, pressed, waves = self._columns(np.concatenate([in_bodies, *ours], axis=1))
        results["excitation_flux"] = waves.mT
        results["radiation_admittance"] = pressed * (-1j / (density * rate) if rate else 0)
        results["motion_flux"] = moving if modes.omega < inf else -results["pressure_force"].mT
        return results

    def far_field(self, angles: Real) -> Complex:
        """(layout, angle, column), as `Outside.far_field`."""
        layouts, rows, columns = self.amounts.shape
        if not self.half_plane.modes.has_waves:
            return np.zeros((layouts, len(angles), columns), complex)
        together = self.outside.far_field(angles, self.amounts.swapaxes(0, 1).reshape(rows, -1))
        return together.reshape(len(angles), layouts, columns).swapaxes(0, 1)

    def haskind(self, directions: Real) -> dict[str, Array]:
        """The excitation that each mode's waves, sent back toward the incident ones, imply."""
        modes = self.half_plane.modes
        moving, pressed, _ = self._columns(self.far_field(directions + pi))
        scale = 4 * modes.water.gravity / modes.surface**2 if modes.has_waves else 0.0
        per_pressure = 1 / modes.omega if modes.has_waves else 0.0
        return {
            "haskind_force": -1j * modes.water.density * scale * moving,
            "haskind_flux": -scale * per_pressure * pressed,
        }

    def potential(self, points: Real, centers: Real) -> Complex:
        """(point, column) in the sea, for the first layout, whose chambers are at y = `centers`."""
        if not (len(points) and self.half_plane.modes.has_waves):
            return np.zeros((len(points), self.amounts.shape[2]), complex)
        total, share = self.outside.potential(points, self.amounts[0])
        reached = share > 0
        for inside, flows, y in zip(self.insides, self.flows, centers, strict=True):
            direct = self.half_plane.potential(inside.opening, flows[0], points[reached] - (0, y, 0))
            total[reached] += share[reached, None] * direct
        return total

    def field(self, name: str, potentials: Complex) -> dict[str, Array]:
        """The pressures of `potentials` (..., column), as the database's three variables that end in `name`."""
        modes = self.half_plane.modes
        return pressures(name, self._columns(potentials), modes.omega, modes.water.density)
