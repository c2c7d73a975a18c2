"""The panel equations as hierarchical matrices, solved by GMRES with the diagonal blocks as preconditioner."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse import csr_array

from bem.arrays import Complex, Integer, Real
from bem.cores import in_threads, shares, thread_count
from bem.errors import InputError
from bem.green.blocks import absorb_entries, compress_blocks, multiply_blocks
from bem.green.influence import Influence
from bem.green.lookup import WaveTable
from bem.green.products import entries_of, sparse_multiply
from bem.solver.linalg.cluster_tree import Tree
from bem.solver.linalg.gmres import block_gmres

_POOL = 2**22
_SIDES_AT_ONCE = 24
_MOST_STEPS = 600

Band = list[tuple[Integer, Complex]]  # blocks, and their pool
Diagonal = list[tuple[Integer, Complex]]  # panels, and the matrix between them


@dataclass(frozen=True, eq=False)
class Hierarchical:
    """One image's double layer: blocks in the tree's order, and sparse corrections.

    The blocks on the diagonal are held apart, each with its panels and with its corrections added. Mirror images have
    none. The product `@` leaves them out.
    """

    tree: Tree
    bands: list[Band]
    corrections: list[csr_array]
    diagonal: Diagonal

    def __matmul__(self, vectors: Complex) -> Complex:
        ordered = np.ascontiguousarray(vectors[self.tree.order], dtype=np.complex64)
        out = np.zeros_like(ordered)
        in_threads(lambda band: [multiply_blocks(blocks, pool, ordered, out) for blocks, pool in band], self.bands)
        return out[self.tree.places] + sparse_multiply(self.corrections, vectors)


def _block_product(diagonal: Diagonal, vectors: Complex) -> Complex:
    out = np.zeros(vectors.shape, dtype=np.complex64)

    def work(share: tuple[int, int]) -> None:
        for members, block in diagonal[slice(*share)]:
            out[members] = block @ vectors[members]

    in_threads(work, shares(len(diagonal), pieces=2))
    return out


def compress(
    image: Influence, tree: Tree, layout: list[tuple[Integer, Real]], table: WaveTable, velocities: Real
) -> tuple[Complex, Hierarchical]:
    """The single layer times `velocities` (panel, mode), and the double layer."""
    packed = image.packed(table)
    for points in packed:
        points[:, : len(tree.order)] = points[:, tree.order]
    areas, normal = image.mesh.areas[tree.order].astype(np.float32), velocities[tree.order].astype(np.float32)
    moving = np.pad(normal != 0, ((0, 0), (0, 1)))
    stops = (moving.shape[1] - moving[:, ::-1].argmax(axis=1)) * moving.any(axis=1)
    ranges = np.column_stack([moving.argmax(axis=1), stops])
    ordered = np.zeros(normal.shape, dtype=np.complex64)

    singles, doubles = image.corrections(table)
    kept = [np.ones(part.nnz, dtype=bool) for part in doubles]

    def build(blocks: Integer, distances: Real) -> Band:
        band = []
        entries = (blocks[:, 1] - blocks[:, 0]) * (blocks[:, 3] - blocks[:, 2])
        pool = np.empty(_POOL + entries.max(initial=0), np.complex64)
        while len(blocks):
            sizes = areas, distances
            done, used = compress_blocks(table.arrays, packed, blocks, sizes, (normal, ranges), pool, ordered)
            band.append((blocks[:done], pool[:used].copy()))
            blocks, distances = blocks[done:], distances[done:]
        return band

    def build_band(plan: tuple[Integer, Real]) -> tuple[Band, Diagonal]:
        blocks, distances = plan
        diagonal = []
        own = (blocks[:, 0] == blocks[:, 2]) & (image.mesh is image.twins)
        for at in np.flatnonzero(own):
            members = tree.order[blocks[at, 0] : blocks[at, 1]]
            block = build(blocks[[at]], distances[[at]])[0][1].reshape(len(members), len(members))
            for part, mask in zip(doubles, kept, strict=True):
                absorb_entries((part.indptr, part.indices, part.data), members, tree.places, block, mask)
            diagonal.append((members, block))
        return build(blocks[~own], distances[~own]), diagonal

    bands, diagonals = zip(*in_threads(build_band, layout), strict=True)
    double = Hierarchical(tree, list(bands), list(map(entries_of, doubles, kept)), list(chain(*diagonals)))
    return ordered[tree.places] + sparse_multiply(singles, velocities), double


@dataclass(frozen=True, eq=False)
class CompressedOperator:
    """Like `DenseOperator`. The classes share the images' matrices, and differ only in `signs` (class, image)."""

    images: Sequence[Hierarchical]
    signs: Real
    jumps: Real
    scales: Complex

    def _off_diagonal(self, symmetry_class: int, vectors: Complex) -> Complex:
        total = self.images[0] @ vectors
        for sign, image in zip(self.signs[symmetry_class, 1:], self.images[1:], strict=True):
            total += sign * (image @ vectors)
        return total

    def _among_all(self, panels: slice, vectors: Complex) -> Complex:
        whole = np.zeros((len(self.images[0].tree.order), vectors.shape[1]), dtype=np.complex64)
        whole[panels] = vectors
        return whole

    def apply(self, symmetry_class: int, rows: slice, columns: slice, vectors: Complex) -> Complex:
        whole = self._among_all(columns, vectors)
        return (self._off_diagonal(symmetry_class, whole) + _block_product(self.images[0].diagonal, whole))[rows]

    @cached_property
    def _inverses(self) -> Diagonal:
        """The inverse of the equations within each diagonal block."""

        def invert(block: tuple[Integer, Complex]) -> tuple[Integer, Complex]:
            unknown = block[0] < len(self.jumps)
            members = block[0][unknown]
            identity = np.eye(len(members), dtype=np.complex64)
            matrix = identity * self.jumps[members] - block[1][unknown][:, unknown] * self.scales[members]
            return members, lu_solve(lu_factor(matrix, check_finite=False), identity, check_finite=False)

        return in_threads(invert, [block for block in self.images[0].diagonal if block[0].min() < len(self.jumps)])

    def solve(self, symmetry_class: int, sides: Complex) -> Complex:
        every = slice(0, len(sides))
        scales = self.scales[:, None]
        inverses = self._inverses

        def apply(vectors: Complex) -> Complex:
            # The diagonal blocks times their own inverse are the identity, and need no product.
            dipoles = self._among_all(every, scales * _block_product(inverses, vectors))
            return vectors - self._off_diagonal(symmetry_class, dipoles)[every]

        def solve_group(group: Complex) -> Complex:
            found = block_gmres(apply, group, _MOST_STEPS)
            if found is None:
                raise InputError(
                    f"the compressed equations did not converge in {_MOST_STEPS} steps. Look for walls or gaps much "
                    "thinner than their panels, or set `compress = false` under [mesh]."
                )
            return _block_product(inverses, found)

        groups = np.array_split(sides, -(-sides.shape[1] // _SIDES_AT_ONCE), axis=1)
        # Given enough groups, a thread to each also shares out the work that lies between the products.
        whole_rounds = len(groups) - len(groups) % thread_count()
        return np.hstack([*in_threads(solve_group, groups[:whole_rounds]), *map(solve_group, groups[whole_rounds:])])
