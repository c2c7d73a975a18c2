"""A solution's waves away from the hull: at points in the water, and far off."""

from dataclasses import dataclass
from functools import cached_property
from math import pi

import numpy as np

from bem.arrays import Complex, Real
from bem.green.influence import Influence, reach_of
from bem.green.products import multiply
from bem.green.tables import Reach, wave_table
from bem.solver.equations import Equations, Solution
from bem.waves.water import vertical_profile

_ENTRIES_AT_ONCE = 2**22


@dataclass(frozen=True, eq=False)
class Probe:
    """Points (n, 3) in the water, at which to evaluate solutions."""

    equations: Equations
    points: Real

    @cached_property
    def _reach(self) -> Reach:
        return reach_of(self.equations.mesh, self.points)

    @cached_property
    def _batches(self) -> list[Influence]:
        origin = self.equations.origin
        mesh = self.equations.mesh.translated(-origin)
        size = max(_ENTRIES_AT_ONCE // len(mesh), 256)
        starts = range(0, len(self.points), size)
        return [self.equations.influence(self.points[start : start + size] - origin, mesh) for start in starts]

    def potential(self, solution: Solution) -> Complex:
        """(point, problem): what each problem adds to its background."""
        table = wave_table(solution.table.nu, solution.table.depth, self._reach)
        parts = []
        for batch in self._batches:
            single, double = batch.dense(table, solution.sources)
            part = multiply(double, slice(0, len(batch.points)), slice(0, len(batch.mesh)), solution.dipoles)
            part[:, : single.shape[1]] -= single
            parts.append(part)
        return np.concatenate(parts) / (4 * pi)


def far_field(equations: Equations, solution: Solution, thetas: Real) -> Complex:
    """(θ, problem): far from the origin, each problem's outgoing potential on the surface is this times H₀⁽¹⁾(kr)."""
    mesh, table, origin = equations.mesh, solution.table, equations.origin
    value, slope = (mesh.areas * part for part in vertical_profile(table.k, table.depth, mesh.centers[:, 2]))
    weights = np.stack([-table.k * value * mesh.normals[:, 0], -table.k * value * mesh.normals[:, 1]]).astype(
        np.float32
    )
    upward = (slope * mesh.normals[:, 2]).astype(np.float32)
    rising = upward[:, None] * solution.dipoles
    rising[:, : solution.sources.shape[1]] -= value[:, None] * solution.sources
    headings = np.column_stack([np.cos(thetas), np.sin(thetas)])
    # Single-precision sines are vectorised, and real matrices halve the work of the products.
    phases = headings.astype(np.float32) @ (table.k * (mesh.centers - origin)[:, :2]).T.astype(np.float32)
    waves = np.concatenate([np.cos(phases), np.sin(phases)])

    def transformed(strengths: Complex) -> Complex:
        cosine, sine = np.split((waves @ strengths.view(np.float32)).view(np.complex64), 2)
        return cosine - 1j * sine

    sums = transformed(rising).astype(complex)
    for axis in range(2):
        sums += 1j * headings[:, axis, None] * transformed(weights[axis, :, None] * solution.dipoles)
    return 1j * table.strength / (4 * pi) * np.exp(-1j * table.k * headings @ origin[:2])[:, None] * sums
