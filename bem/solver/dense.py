"""The panel equations as dense matrices, one for each class of symmetry."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from bem.arrays import Complex, Real
from bem.green.influence import Influence
from bem.green.products import multiply, sum_and_difference
from bem.green.tables import WaveTable
from bem.solver.krylov import block_gmres
from bem.solver.threads import linear_algebra_threads

# GMRES is not worth starting with fewer steps than this in hand.
_FEWEST_STEPS = 14


@dataclass(frozen=True, eq=False)
class DenseOperator:
    """The double layer K of each class. `solve` inverts `jumps` - K·`scales` on the first len(`jumps`) panels."""

    matrices: Sequence[Complex]
    jumps: Real
    scales: Complex
    factors: dict[int, Any] = field(default_factory=dict)

    def apply(self, kind: int, rows: slice, columns: slice, vectors: Complex) -> Complex:
        """K[rows, columns] @ vectors, for the class `kind`."""
        return multiply(self.matrices[kind], rows, columns, vectors)

    def solve(self, kind: int, sides: Complex) -> Complex:
        count, width = sides.shape
        every, jumps, scales = slice(0, count), self.jumps[:, None], self.scales[:, None]
        # A factorisation costs count/3 products with one vector, and each step also pays for the Python around it.
        steps = int(count / 2.5 / (4 * -(-width // 4) + 1e7 / count**2))
        if kind not in self.factors and steps >= _FEWEST_STEPS:
            found = block_gmres(lambda x: x - self.apply(kind, every, every, scales * x) / jumps, sides / jumps, steps)
            if found is not None:
                return found
        with linear_algebra_threads(parallel=count > 300):
            if kind not in self.factors:
                matrix = self.matrices[kind][every, every] * -self.scales
                matrix[np.diag_indices(count)] += self.jumps
                self.factors[kind] = lu_factor(matrix.T, overwrite_a=True, check_finite=False)
            return lu_solve(self.factors[kind], sides.astype(np.complex64), trans=1, check_finite=False)


def assemble_dense(
    images: Sequence[Influence], table: WaveTable, velocities: Real, matrices: list[Complex]
) -> Sequence[Complex]:
    """Each image's single layer of `velocities`. Each class's double layer is written over `matrices`."""
    singles = [image.dense(table, velocities, matrix)[0] for image, matrix in zip(images, matrices, strict=True)]
    for bit in (1, 2):
        for image in range(len(images)):
            if image & bit:
                sum_and_difference(matrices[image ^ bit], matrices[image])
    return singles
