"""Finding the panels or patches that are close to each point."""

from collections.abc import Callable

import numpy as np

from bem.arrays import Array, Integer, Real
from bem.cores import in_threads, shares
from bem.green.compiling import inlined, inner_kernel
from bem.green.pairs import CORE, X, Y, Z

_BLOCK = 32


def neighbourhoods(sources: Real, count: int, radii: float) -> Real:
    """(block, low or high, axis): for each block of panels, a box round all points within `radii` of any of them."""
    centers = sources[:3, :count].T
    margins = radii * sources[CORE, :count, None]
    starts = np.arange(0, count, _BLOCK)
    corners = np.minimum.reduceat(centers - margins, starts), np.maximum.reduceat(centers + margins, starts)
    return np.ascontiguousarray(np.stack(corners, axis=1))


@inner_kernel
def find_neighbours(
    points: Real,
    rows: tuple[int, int],
    panels: tuple[Real, int, Real],
    reach: tuple[float, bool],
    out: Integer,
    starts: Integer,
) -> None:
    """List each point's near panels from `starts[i]`; with `out` empty, only count them.

    `panels` are the packed sources, their number and their `neighbourhoods`. `reach` is how many of its radii a panel
    may be away, and whether that is from the point's surface image.
    """
    sources, count, boxes = panels
    radii = np.float32(reach[0])
    image = reach[1]
    xs, ys, zs, cores = sources[X], sources[Y], sources[Z], sources[CORE]
    for i in range(rows[0], rows[1]):
        x = points[X, i]
        y = points[Y, i]
        z = -points[Z, i] if image else points[Z, i]
        found = 0
        for block in range(len(boxes)):
            inside = boxes[block, 0, X] < x < boxes[block, 1, X] and boxes[block, 0, Y] < y < boxes[block, 1, Y]
            if not (inside and boxes[block, 0, Z] < z < boxes[block, 1, Z]):
                continue
            for j in range(np.uint64(block * _BLOCK), np.uint64(min((block + 1) * _BLOCK, count))):
                if _within(xs[j] - x, ys[j] - y, zs[j] - z, radii * cores[j]):
                    if len(out):
                        out[starts[i] + found] = j
                    found += 1
        if not len(out):
            starts[i + 1] = found


def over_points(count: int, work: Callable[[tuple[int, int]], object]) -> None:
    """Share out `count` rows among the threads."""
    in_threads(work, shares(count, pieces=2, least=256))


def ragged(rows: int, empty: Array, write: Callable[[Array, Integer], object]) -> tuple[Integer, Array]:
    """Run `write` once to count each row's items, and again to store them."""
    starts = np.zeros(rows + 1, dtype=np.int64)
    write(empty, starts)
    np.cumsum(starts, out=starts)
    items = np.zeros((starts[-1], *empty.shape[1:]), dtype=empty.dtype)
    if len(items):
        write(items, starts)
    return starts, items


def neighbours(
    points: Real, rows: int, sources: Real, columns: int, radii: float, image: bool = False
) -> tuple[Integer, Integer]:
    """Each packed point's first pair, and each pair's source: one within `radii` cores of it, or of its `image`."""
    panels = sources, columns, neighbourhoods(sources, columns, radii)

    def write(out: Array, starts: Integer) -> None:
        over_points(rows, lambda share: find_neighbours(points, share, panels, (radii, image), out, starts))

    return ragged(rows, np.empty(0, dtype=np.int32), write)


@inlined
def _within(dx: float, dy: float, dz: float, distance: float) -> bool:
    return dx * dx + dy * dy + dz * dz < distance * distance
