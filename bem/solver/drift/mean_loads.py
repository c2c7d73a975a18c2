"""From the solutions at one frequency to the database's coefficients of mean drift."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bem.arrays import Array, Complex, Real
from bem.mesh import Mesh
from bem.mesh.patches.clearance import kept_outside
from bem.solver.drift.enclosed_part import EnclosedPart
from bem.solver.drift.enclosures import Enclosure, Fitted
from bem.solver.drift.momentum import Elevations
from bem.solver.formulation.direct import PanelEquations, Potentials
from bem.solver.outputs.coefficients import Columns
from bem.solver.outputs.fields import Probe
from bem.waves.water import has_waves

# Of corrections, kept for each point at which the potential is needed: beside panels, and for each node on a patch.
# The second allows for the order below, which is kept too.
_PANEL_BYTES, _PATCH_BYTES = 4000, 900
_NODE_BYTES = 700  # kept for each node of a whole surface
_PROBLEM_BYTES = 300  # for each of those nodes and each problem, while its body's load is worked out


@dataclass(frozen=True, eq=False)
class MeanLoads:
    """The drift on those of a scene's bodies that have a control surface."""

    equations: PanelEquations
    fitted: Fitted

    def kept_bytes(self) -> int:
        """Roughly, what all the frequencies share."""
        points = sum(len(part.nodes.points) for part in self.fitted.enclosures)
        hull = self.equations.scene.hull
        per_point = 0 if isinstance(hull, Mesh) else _PATCH_BYTES * len(hull) // len(hull.patches)
        return max(per_point, _PANEL_BYTES) * points + _NODE_BYTES * sum(self._node_counts)

    def working_bytes(self, problems: int) -> int:
        """Roughly, what one frequency needs besides."""
        return _PROBLEM_BYTES * max(self._node_counts, default=0) * problems

    @property
    def _node_counts(self) -> list[int]:
        return [len(each.balance.boundary.points) for images in self.fitted.enclosures.values() for each in images]

    @cached_property
    def _probes(self) -> dict[EnclosedPart, Probe]:
        scene = self.equations.scene
        probes = {}
        for part in self.fitted.enclosures:
            points = part.nodes.points.clip([-np.inf, -np.inf, -scene.water.depth], [np.inf, np.inf, 0])
            if not isinstance(scene.hull, Mesh):
                points[part.nodes.beside_hull] = kept_outside(scene.hull.patches, points[part.nodes.beside_hull])
            probes[part] = Probe(self.equations, points)
        return probes

    def coefficients(self, columns: Columns, solution: Potentials, directions: Real) -> dict[str, Array]:
        """The database's variables. `directions` are the waves', in radians."""
        radiating = columns.waves.start
        count = len(self.equations.scene.volumes)
        of_waves = np.zeros((count, 6, solution.hull.shape[1] - radiating))
        mixed = np.zeros((*of_waves.shape, radiating), dtype=complex)
        radiated = np.zeros((count, 6, radiating, radiating), dtype=complex)
        for part, probe in self._probes.items() if has_waves(columns.omega) else ():
            potentials = probe.on_images(solution)
            for enclosure in self.fitted.enclosures[part]:
                body = enclosure.body
                own = potentials[enclosure.images]
                if enclosure.cracks is not None:
                    own += (enclosure.cracks @ solution.hull).reshape(own.shape)
                flow = _flow(enclosure, own, columns, directions)
                motions = 1j / columns.omega * np.eye(radiating, potentials.shape[2])[enclosure.dofs]
                of_waves[body], mixed[body], radiated[body] = enclosure.balance.load(*flow, motions, radiating)
        density = columns.water.density
        mixed = 2 * density * np.moveaxis(mixed, 2, 0)
        return {
            "excitation_drift": density * np.moveaxis(of_waves, 2, 0),
            "motion_drift": mixed[..., columns.dofs],
            "chamber_drift": mixed[..., columns.chambers],
            "motion_motion_drift": density * radiated[..., columns.dofs, columns.dofs],
            "motion_chamber_drift": 2 * density * radiated[..., columns.dofs, columns.chambers],
            "chamber_chamber_drift": density * radiated[..., columns.chambers, columns.chambers],
        }


def _flow(enclosure: Enclosure, potentials: Complex, columns: Columns, directions: Real) -> tuple[Complex, Elevations]:
    """The velocities and elevations that `Balance.load` takes, from the `potentials` (image, point, problem)."""
    part = enclosure.part
    water = columns.water
    omega = columns.omega
    nu = omega**2 / water.gravity
    added, normal = part.nodes.at_nodes(potentials)
    points = enclosure.balance.boundary.points
    waves = water.incident_potential(omega, directions, points)
    heads = added.reshape(len(points), -1).copy()
    heads[:, columns.waves] += waves
    # In a chamber, the air's pressure takes the place of that much head of water.
    top = enclosure.balance.top
    inside = enclosure.chambers >= 0
    heads[top[inside], columns.dofs.stop + enclosure.chambers[inside]] += 1
    shortfalls = nu * part.lags[:, None] * heads.reshape(added.shape)
    heads += shortfalls.reshape(heads.shape)

    velocities = part.nodes.gradient(added + shortfalls, normal) * enclosure.flips[:, None, :, None]
    velocities = velocities.reshape(len(points), 3, -1)
    headings = np.stack([np.cos(directions), np.sin(directions)])
    velocities[:, :2, columns.waves] += 1j * water.wavenumber(omega) * headings * waves[:, None]
    velocities[:, 2, columns.waves] += water.incident_potential(omega, directions, points, np.eye(3)[2:])
    velocities[top, 2] = nu * heads[top]
    for each in (heads, velocities):
        each[..., columns.chambers] *= 1j / (water.density * omega)
    on_lines = (heads.reshape(added.shape)[:, line.nodes] for line in (part.rim, part.waterline, part.foot))
    return velocities, Elevations(*(1j * nu / omega * np.concatenate(each) for each in on_lines))
