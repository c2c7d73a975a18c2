"""A matrix times a few vectors. BLAS is slow at this shape, since it first copies the matrix."""

from collections.abc import Sequence
from copy import copy

import numpy as np
from scipy.sparse import csr_array

from bem.arrays import Array, Boolean, Complex, Integer, Real
from bem.cores import in_threads, shares
from bem.green.compiling import inner_kernel
from bem.green.simd import LANES, aligned, load, store

_BLOCK = 256
_WORTH_A_THREAD = 4_000_000  # multiplications; waking a thread takes about as long


@inner_kernel
def _multiply_rows(matrix: Real, rows: tuple[int, int], first: int, vectors: Real, out: Real) -> None:
    """Add matrix[rows, first:] @ vectors (group, item, lane) to `out`, with eight rows' sums held in registers."""
    groups, count, width = vectors.shape[0], vectors.shape[1], out.shape[1]
    for i in range(rows[0], rows[1], 8):
        for block in range(0, count, _BLOCK):
            for group in range(groups):
                at = i * width + group * LANES
                a, b, c = load(out, at), load(out, at + width), load(out, at + 2 * width)
                d, e, f = load(out, at + 3 * width), load(out, at + 4 * width), load(out, at + 5 * width)
                g, h = load(out, at + 6 * width), load(out, at + 7 * width)
                for item in range(block, min(block + _BLOCK, count)):
                    # An unsigned index spares the test for a negative one.
                    x = load(vectors, (group * count + item) * LANES)
                    j = np.uint64(first + item)
                    a, b = a + matrix[i, j] * x, b + matrix[i + 1, j] * x
                    c, d = c + matrix[i + 2, j] * x, d + matrix[i + 3, j] * x
                    e, f = e + matrix[i + 4, j] * x, f + matrix[i + 5, j] * x
                    g, h = g + matrix[i + 6, j] * x, h + matrix[i + 7, j] * x
                for row, value in enumerate((a, b, c, d, e, f, g, h)):
                    store(out, at + row * width, value)


def multiply(matrix: Real, rows: slice, columns: slice, vectors: Complex) -> Complex:
    """matrix[rows, columns] @ vectors, in single precision, for one or both parts of a `fill.empty_matrix`."""
    count, width = vectors.shape
    groups, top = -(-2 * width // LANES), rows.start // 8 * 8
    padded = np.zeros((count, groups * LANES // 2), np.complex64)
    out = aligned(8 * -(-(rows.stop - top) // 8), groups * LANES)
    operands = aligned(len(matrix) * groups * count, LANES).reshape(len(matrix), groups, count, LANES)
    for part, operand in enumerate(operands):
        padded[:, :width] = 1j * vectors if part else vectors
        operand[...] = padded.view(np.float32).reshape(count, groups, LANES).transpose(1, 0, 2)

    def work(mine: tuple[int, int]) -> None:
        for part, operand in zip(matrix, operands, strict=True):
            _multiply_rows(part[top:], mine, columns.start, operand, out)

    in_threads(work, shares(len(out), multiple=8, least=_WORTH_A_THREAD // max(operands.size, 1)))
    return out.view(np.complex64)[rows.start - top : rows.stop - top, :width]


@inner_kernel
def _multiply_sparse_rows(
    starts: Integer, columns: Integer, values: Real, rows: tuple[int, int], vectors: Real, out: Real
) -> None:
    width = vectors.shape[1]
    for i in range(rows[0], rows[1]):
        for group in range(0, width, 2 * LANES):
            first, second = load(out, i * width + group), load(out, i * width + group + LANES)
            for entry in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
                at = columns[entry] * width + group
                first, second = (
                    first + values[entry] * load(vectors, at),
                    second + values[entry] * load(vectors, at + LANES),
                )
            store(out, i * width + group, first)
            store(out, i * width + group + LANES, second)


@inner_kernel
def _copy_kept(sparse: tuple[Integer, Integer, Real], kept: Boolean, out: tuple[Integer, Integer, Real]) -> None:
    (starts, columns, values), count = sparse, 0
    for row in range(len(starts) - 1):
        for entry in range(starts[row], starts[row + 1]):
            if kept[entry]:
                out[1][count], out[2][count] = columns[entry], values[entry]
                count += 1
        out[0][row + 1] = count


def entries_of(matrix: csr_array, kept: Boolean) -> csr_array:
    """The matrix with only the stored entries that are `kept`. It may hold 10⁸, so nothing else that long is made."""
    count = np.count_nonzero(kept)
    out = np.zeros_like(matrix.indptr), np.empty(count, matrix.indices.dtype), np.empty(count, matrix.dtype)
    _copy_kept((matrix.indptr, matrix.indices, matrix.data), kept, out)
    return csr_array(out[::-1], matrix.shape)


def with_entries(matrix: csr_array, values: Real) -> csr_array:
    """The matrix with other stored `values`. SciPy's checks of a new one would take longer than a small product."""
    other = copy(matrix)
    other.data = values
    return other


def sparse_multiply(parts: Sequence[csr_array], vectors: Array) -> Complex:
    """The sum of the real matrices `parts`, times `vectors`."""
    rows, width = parts[0].shape[0], vectors.shape[1]
    operand, out = (aligned(count, 2 * LANES * -(-width // LANES)) for count in (len(vectors), rows))
    operand.view(np.complex64)[:, :width] = vectors
    arrays = [(part.indptr, part.indices, part.data) for part in parts]
    jobs = shares(rows, 2, least=_WORTH_A_THREAD * rows // max(out.shape[1] * parts[0].nnz, 1))
    in_threads(lambda mine: [_multiply_sparse_rows(*part, mine, operand, out) for part in arrays], jobs)
    return out.view(np.complex64)[:, :width]


@inner_kernel
def _butterfly(first: Real, second: Real, rows: tuple[int, int]) -> None:
    for at in range(rows[0] * first.shape[1], rows[1] * first.shape[1], LANES):
        a, b = load(first, at), load(second, at)
        store(first, at, a + b)
        store(second, at, a - b)


def sum_and_difference(first: Real, second: Real) -> None:
    """Replace two matrices from `fill.empty_matrix` by their sum and their difference."""
    one, other = (matrix.reshape(-1, matrix.shape[2]) for matrix in (first, second))
    in_threads(lambda rows: _butterfly(one, other, rows), shares(len(one), least=256))
