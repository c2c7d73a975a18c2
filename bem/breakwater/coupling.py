"""Joining interiors and exterior by potential and velocity on the openings: one small system for each layout."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations_with_replacement, pairwise

import numpy as np

from bem.arrays import Complex, Real
from bem.breakwater.exterior.halfplane import HalfPlane
from bem.breakwater.exterior.protocol import ExteriorSolution
from bem.breakwater.interior.sloshing import Interior
from bem.solver.linalg.threads import solve_dense
from bem.solver.outputs.coefficients import Columns, Integrals


@dataclass(frozen=True, eq=False)
class CoupledFlow:
    """`flows` (layout, shape, column) out of each opening, and the sea's `strengths` (layout, driver and port, column).

    The columns are the sea's drivers, and then in each of the breakwater's chambers a pressure p with ip/(ρω) = 1.
    """

    half_plane: HalfPlane
    exterior: ExteriorSolution
    interiors: Sequence[Interior]
    flows: list[Complex]
    strengths: Complex

    @property
    def nu(self) -> float:
        """ω²/g."""
        return self.half_plane.modes.nu

    @property
    def pressures(self) -> list[slice]:
        """The columns of each interior's chambers."""
        return _runs(self.exterior.ambient.shape[1], [each.volumes.shape[1] for each in self.interiors])

    @property
    def columns(self) -> Columns:
        modes, bodies, drivers = self.half_plane.modes, self.exterior.bodies, self.exterior.ambient.shape[1]
        dofs = len(bodies.loads)
        waves = slice(dofs + len(bodies.fluxes), drivers)
        chambers = np.r_[dofs : waves.start, drivers : self.strengths.shape[2]]
        return Columns(modes.water, modes.omega, slice(dofs), chambers, waves)

    def integrals(self) -> Integrals:
        """With a first axis for the layouts."""
        bodies = self.exterior.bodies
        ours = []
        for interior, flows, own in zip(self.interiors, self.flows, self.pressures, strict=True):
            ours.append(-interior.drives(self.nu).T @ flows)
            ours[-1][..., own] += interior.exchanges(self.nu)
        return bodies._replace(
            loads=bodies.loads @ self.strengths,
            cut_loads=bodies.cut_loads @ self.strengths[:, None],
            fluxes=np.concatenate([bodies.fluxes @ self.strengths, *ours], axis=1),
        )

    def far_field(self, angles: Real) -> Complex:
        """(layout, angle, column), as `ExteriorSolution.far_field`."""
        layouts, rows, columns = self.strengths.shape
        if not self.half_plane.modes.has_waves:
            return np.zeros((layouts, len(angles), columns), complex)
        together = self.exterior.far_field(angles, self.strengths.swapaxes(0, 1).reshape(rows, -1))
        return together.reshape(len(angles), layouts, columns).swapaxes(0, 1)

    def reactions(self, directions: Real) -> Complex:
        """Haskind's integral, from the waves that are sent back toward the incident ones."""
        modes = self.half_plane.modes
        scale = -4 * modes.water.gravity / (modes.omega * modes.surface**2) if modes.has_waves else 0.0
        return scale * self.far_field(directions + np.pi)


def _runs(first: int, sizes: Iterable[int]) -> list[slice]:
    return [slice(start, stop) for start, stop in pairwise(accumulate(sizes, initial=first))]


def couple(
    interiors: Sequence[Interior], layouts: Real, half_plane: HalfPlane, exterior: ExteriorSolution
) -> CoupledFlow:
    """The flow for each of `layouts` (layout, caisson): the distances of the openings' centres along the face."""
    modes, ambient = half_plane.modes, exterior.ambient
    openings = [interior.opening for interior in interiors]
    parts = _runs(0, map(len, openings))
    unknowns = sum(map(len, openings))
    drivers = ambient.shape[1]
    chambers = [interior.volumes.shape[1] for interior in interiors]
    right = np.zeros((len(layouts), unknowns, drivers + sum(chambers)), dtype=complex)
    strengths = np.zeros((len(layouts), drivers + len(ambient), right.shape[2]), dtype=complex)
    strengths[:, :drivers] = np.eye(drivers, right.shape[2])
    if not (exterior.ports and interiors):
        return CoupledFlow(half_plane, exterior, interiors, [right[:, part] for part in parts], strengths)

    placed = [
        [ports.weights(opening, centers) for ports in exterior.ports]
        for opening, centers in zip(openings, layouts.T, strict=True)
    ]
    own = {interior: interior.impedance(modes.nu) for interior in set(interiors)}
    matrix = np.empty((len(layouts), unknowns, unknowns), dtype=complex)
    for i, j in combinations_with_replacement(range(len(interiors)), 2):
        apart, which = np.unique(np.round(layouts[:, j] - layouts[:, i], 9), return_inverse=True)
        block = np.array([half_plane.impedance(openings[i], openings[j], offset) for offset in apart])[which]
        for ports, (rows, one), (columns, other) in zip(exterior.ports, placed[i], placed[j], strict=True):
            near = np.flatnonzero(one.any(axis=(1, 2)) & other.any(axis=(1, 2)))
            if ports.correction is not None and len(near):
                block[near] -= one[near] @ ports.correction[rows[near, :, None], columns[near, None]] @ other[near].mT
        matrix[:, parts[j], parts[i]] = half_plane.reverse(openings[i], openings[j], apart[which], block)
        matrix[:, parts[i], parts[j]] = block + own[interiors[i]] if i == j else block

    # Each chamber's ports, numbered through all the sets, and their weights.
    firsts = np.cumsum([0, *map(len, exterior.ports[:-1])])
    numbers = [np.hstack([first + rows for first, (rows, _) in zip(firsts, sets, strict=True)]) for sets in placed]
    weights = [np.concatenate([each for _, each in sets], axis=2) for sets in placed]
    for index, (part, pressures) in enumerate(zip(parts, _runs(drivers, chambers), strict=True)):
        right[:, part, :drivers] = weights[index] @ ambient[numbers[index]]
        right[:, part, pressures] = interiors[index].drives(modes.nu)
    flows = solve_dense(matrix, right)
    for index, part in enumerate(parts):
        where = np.arange(len(layouts))[:, None], drivers + numbers[index]
        np.add.at(strengths, where, weights[index].mT @ flows[:, part])
    return CoupledFlow(half_plane, exterior, interiors, [flows[:, part] for part in parts], strengths)
