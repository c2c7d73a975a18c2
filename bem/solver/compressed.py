"""The panel equations as hierarchical matrices, solved by GMRES with the diagonal blocks as preconditioner."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse import csr_array

from bem.arrays import Complex, Integer, Real
from bem.errors import InputError
from bem.green.blocks import DENSE, compress_blocks, multiply_blocks
from bem.green.compiling import in_threads
from bem.green.influence import Influence
from bem.green.products import sparse_multiply
from bem.green.tables import WaveTable
from bem.solver.clusters import Tree
from bem.solver.krylov import block_gmres

_POOL = 2**22
_SIDES_AT_ONCE = 24
_MOST_STEPS = 600

Band = list[tuple[Integer, Complex]]


@dataclass(frozen=True, eq=False)
class Hierarchical:
    """One image's double layer: the point rule in blocks, in the tree's order, and the sparse corrections."""

    tree: Tree
    bands: list[Band]
    corrections: list[csr_array]

    def __matmul__(self, vectors: Complex) -> Complex:
        ordered = np.ascontiguousarray(vectors[self.tree.order], dtype=np.complex64)
        out = np.zeros_like(ordered)
        in_threads(lambda band: [multiply_blocks(blocks, pool, ordered, out) for blocks, pool in band], self.bands)
        result = sparse_multiply(self.corrections, vectors)
        result[self.tree.order] += out
        return result

    def diagonal_blocks(self) -> list[tuple[Integer, Complex]]:
        """The panels of each cluster that acts on itself, and the point rule between them."""
        found = []
        for blocks, pool in (piece for band in self.bands for piece in band):
            rows, columns = blocks[:, 1] - blocks[:, 0], blocks[:, 3] - blocks[:, 2]
            ends = np.cumsum(np.where(blocks[:, 4] == DENSE, rows * columns, blocks[:, 4] * (rows + columns)))
            for at in np.flatnonzero(blocks[:, 0] == blocks[:, 2]):
                values = pool[ends[at] - rows[at] ** 2 : ends[at]].reshape(rows[at], rows[at])
                found.append((self.tree.order[blocks[at, 0] : blocks[at, 1]], values))
        return found


def compress(
    image: Influence, tree: Tree, layout: list[tuple[Integer, Real]], table: WaveTable, velocities: Real
) -> tuple[Complex, Hierarchical]:
    """The single layer times `velocities` (panel, mode), and the double layer."""
    order = np.concatenate([tree.order, np.arange(len(tree.order), image.packed(table)[0].shape[1])])
    packed = tuple(np.ascontiguousarray(points[:, order]) for points in image.packed(table))
    areas, normal = image.mesh.areas[tree.order].astype(np.float32), velocities[tree.order].astype(np.float32)
    moving = np.pad(normal != 0, ((0, 0), (0, 1)))
    ranges = np.column_stack(
        [moving.argmax(axis=1), (moving.shape[1] - moving[:, ::-1].argmax(axis=1)) * moving.any(axis=1)]
    )
    ordered = np.zeros(normal.shape, dtype=np.complex64)

    def build(plan: tuple[Integer, Real]) -> Band:
        blocks, distances, band = plan[0].copy(), plan[1], []
        pool = np.empty(_POOL + np.max((blocks[:, 1] - blocks[:, 0]) * (blocks[:, 3] - blocks[:, 2])), np.complex64)
        while len(blocks):
            done, used = compress_blocks(
                table.arrays, packed, blocks, (areas, distances), (normal, ranges), pool, ordered
            )
            band.append((blocks[:done], pool[:used].copy()))
            blocks, distances = blocks[done:], distances[done:]
        return band

    bands = in_threads(build, layout)
    singles, doubles = image.corrections(table)
    single = sparse_multiply(singles, velocities)
    single[tree.order] += ordered
    return single, Hierarchical(tree, bands, doubles)


@dataclass(frozen=True, eq=False)
class CompressedOperator:
    """Like `DenseOperator`. The classes share the images' matrices, and differ only in `signs` (class, image)."""

    images: Sequence[Hierarchical]
    signs: Real
    jumps: Real
    scales: Complex

    def apply(self, kind: int, rows: slice, columns: slice, vectors: Complex) -> Complex:
        whole = np.zeros((len(self.images[0].tree.order), vectors.shape[1]), dtype=np.complex64)
        whole[columns] = vectors
        total = self.images[0] @ whole
        for sign, image in zip(self.signs[kind, 1:], self.images[1:], strict=True):
            total += float(sign) * (image @ whole)
        return total[rows]

    @cached_property
    def _factors(self) -> list[tuple[Integer, Any]]:
        def factorise(block: tuple[Integer, Complex]) -> tuple[Integer, Any]:
            unknown = block[0] < len(self.jumps)
            members, matrix = block[0][unknown], block[1][unknown][:, unknown]
            for part in self.images[0].corrections:
                matrix += part[members][:, members].toarray()
            matrix = (
                np.eye(len(members), dtype=np.complex64) - matrix * self.scales[members] / self.jumps[members, None]
            )
            return members, lu_factor(matrix, check_finite=False)

        blocks = [block for block in self.images[0].diagonal_blocks() if block[0].min() < len(self.jumps)]
        return in_threads(factorise, blocks)

    def _preconditioned(self, vectors: Complex) -> Complex:
        out = np.empty(vectors.shape, dtype=np.complex64)

        def work(factor: tuple[Integer, Any]) -> None:
            out[factor[0]] = lu_solve(factor[1], vectors[factor[0]], check_finite=False)

        in_threads(work, self._factors)
        return out

    def solve(self, kind: int, sides: Complex) -> Complex:
        every, jumps, scales = slice(0, len(sides)), self.jumps[:, None], self.scales[:, None]

        def apply(vectors: Complex) -> Complex:
            inner = self._preconditioned(vectors)
            return inner - self.apply(kind, every, every, scales * inner) / jumps

        solutions = []
        for group in np.array_split(sides / jumps, -(-sides.shape[1] // _SIDES_AT_ONCE), axis=1):
            found = block_gmres(apply, group, _MOST_STEPS)
            if found is None:
                raise InputError(
                    f"the compressed equations did not converge in {_MOST_STEPS} steps. Look for walls or gaps much "
                    "thinner than their panels, or set `compress = false` under [mesh]."
                )
            solutions.append(self._preconditioned(found.astype(np.complex64)))
        return np.hstack(solutions)
