"""The panel equations as dense matrices, one for each class of symmetry."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import hadamard, lu_factor, lu_solve

from bem.arrays import Complex, Real
from bem.cores import linear_algebra_threads
from bem.green.influence import Influence
from bem.green.lookup import WaveTable
from bem.green.products import multiply, sum_and_difference
from bem.solver.linalg.gmres import block_gmres
from bem.solver.linalg.threads import THREADED_FROM

# GMRES is not worth starting with fewer steps than this in hand.
_FEWEST_STEPS = 14


@dataclass(frozen=True, eq=False)
class DenseOperator:
    """The double layer K of each class. `solve` inverts `jumps` - K·`scales` on the first len(`jumps`) panels.

    K's imaginary part is either in `matrices`, or is `left` times that class's matrix in `right`.
    """

    matrices: Sequence[Real]
    left: Real
    right: Real
    jumps: Real
    scales: Complex
    factors: dict[int, Any] = field(default_factory=dict)

    def apply(self, symmetry_class: int, rows: slice, columns: slice, vectors: Complex) -> Complex:
        """K[rows, columns] @ vectors, for the class `symmetry_class`."""
        parts = np.ascontiguousarray(vectors, dtype=np.complex64).view(np.float32)
        waves = (self.left[rows] @ (self.right[symmetry_class, :, columns] @ parts)).view(np.complex64)
        return multiply(self.matrices[symmetry_class], rows, columns, vectors) + 1j * waves

    def _factorised(self, symmetry_class: int) -> Any:
        count = len(self.jumps)
        real, *imaginary = self.matrices[symmetry_class]
        matrix = real[:count, :count].astype(np.complex64)
        right = self.right[symmetry_class, :, :count]
        matrix.imag = imaginary[0][:count, :count] if imaginary else self.left[:count] @ right
        matrix *= -self.scales
        matrix[np.diag_indices(count)] += self.jumps
        return lu_factor(matrix.T, overwrite_a=True, check_finite=False)

    def solve(self, symmetry_class: int, sides: Complex) -> Complex:
        count, width = sides.shape
        every = slice(0, count)
        jumps = self.jumps[:, None]
        scales = self.scales[:, None]
        # A factorisation costs about as much as count/2 products with one vector, and each step pays for Python too.
        steps = int(count / 2 / (4 * -(-width // 4) + 1.5e7 / count**2))
        # A thin wall's equations have no jump. They are not of the second kind, and would take too many steps.
        if symmetry_class not in self.factors and steps >= _FEWEST_STEPS and self.jumps.all():
            double_layer = partial(self.apply, symmetry_class, every, every)
            found = block_gmres(lambda x: x - double_layer(scales * x) / jumps, sides / jumps, steps)
            if found is not None:
                return found
        with linear_algebra_threads(parallel=count >= THREADED_FROM):
            if symmetry_class not in self.factors:
                self.factors[symmetry_class] = self._factorised(symmetry_class)
            return lu_solve(self.factors[symmetry_class], sides.astype(np.complex64), trans=1, check_finite=False)


def assemble_dense(
    images: Sequence[Influence], table: WaveTable, velocities: Real, room: list[Real], directions: int | None
) -> tuple[list[Complex], tuple[list[Real], Real, Real]]:
    """Each image's single layer of `velocities`, and the first three fields of a `DenseOperator`, written over `room`.

    Given a number of `directions`, the imaginary part is kept as that many plane waves. That halves the matrix.
    """
    matrices = [matrix[: 2 if directions is None else 1] for matrix in room]
    singles = [image.dense(table, velocities, matrix)[0] for image, matrix in zip(images, matrices, strict=True)]
    for bit in (1, 2):
        for image in range(len(images)):
            if image & bit:
                sum_and_difference(matrices[image ^ bit], matrices[image])
    if not directions:
        none = np.zeros((len(images), 0, len(velocities)), dtype=np.float32)
        return singles, (matrices, none[0].T, none)
    left, right = zip(*(image.plane_waves(table, directions) for image in images), strict=True)
    return singles, (matrices, left[0], np.tensordot(hadamard(len(images), dtype=np.float32), right, 1))
