"""What the point rule misses between a point and a panel close to it. None of it depends on frequency."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from bem.arrays import Integer, Real
from bem.green.compiling import inlined, inner_kernel
from bem.green.pairs import CORE, FORWARD, GREEN, X, Y, Z, evaluate_run
from bem.green.rankine import AREA, CORNERS, NORMAL, RADIUS, panel_integrals
from bem.green.simd import LANES


class Radii(NamedTuple):
    """In panel radii: how far 1/r is integrated exactly, and how far from its second moments."""

    exact: float
    expanded: float


# Beyond these, the point rule errs by under 0.5 % of terms that are small already.
ORDINARY = Radii(5.0, 12.0)
# Round enclosed water those errors add up to a leak through the walls, which shifts its resonances.
THOROUGH = Radii(10.0, 40.0)
# The wave term is integrated where the point's surface image is within this many radii: it is singular there.
WAVE_RADII = 3.0
# The smallest piece, in radii. A panel that is not upright feels the vertical derivative, which is singular as 1/r; the
# rest is singular only as log r.
_UPRIGHT, _FINEST_TILTED, _FINEST_UPRIGHT = 0.1, 0.04, 0.3

_GAUSS = 0.5 / sqrt(3)


@inner_kernel
def correct_rankine(
    exact: tuple[Real, Real],
    packed: tuple[Real, Real],
    rows: tuple[int, int],
    pattern: tuple[Integer, Integer],
    water: tuple[float, float],
    radii: Radii,
    out: Real,
) -> None:
    """The integrals of 1/r and its images, less the point rule: `out` is (single or double layer, pair).

    The point rule is taken at the rounded, `packed` positions, just as the fill takes it, so that the two cancel.
    """
    (points, records), (one, many), (starts, panels), (depth, sign) = exact, packed, pattern, water
    for i in range(rows[0], rows[1]):
        for pair in range(starts[i], starts[i + 1]):
            j, single, double = panels[pair], 0.0, 0.0
            dx = float(one[X, i]) - many[X, j]
            dy = float(one[Y, i]) - many[Y, j]
            core = one[CORE, i] * many[CORE, j]
            for image in range(3 if depth < np.inf else 2):
                flip, shift = (-1.0 if image else 1.0), (-2 * depth if image == 2 else 0.0)
                dz = flip * one[Z, i] + shift - many[Z, j]
                squared = dx * dx + dy * dy + dz * dz
                if image and squared > (radii.expanded * records[j, RADIUS]) ** 2:
                    continue
                x = points[i, 0]
                y = points[i, 1]
                z = flip * points[i, 2] + shift
                integral, solid_angle = panel_integrals(x, y, z, records, j, radii.exact)
                inverse = 1 / sqrt(max(squared, core, 1e-24))
                height = dx * records[j, NORMAL] + dy * records[j, NORMAL + 1] + dz * records[j, NORMAL + 2]
                weight = sign if image == 1 else 1.0
                single += weight * (integral - records[j, AREA] * inverse)
                double += weight * (solid_angle - records[j, AREA] * height * inverse**3)
            out[0, pair], out[1, pair] = single, double


@inlined
def _bilinear(records: Real, j: int, axis: int, u: float, v: float) -> tuple[float, float, float]:
    """One coordinate of the point (u, v) of panel `j`, and its derivatives in u and v."""
    at = CORNERS + axis
    a, b, c, d = records[j, at], records[j, at + 3], records[j, at + 6], records[j, at + 9]
    twist = a - b + c - d
    return a + (b - a) * u + (d - a) * v + twist * u * v, b - a + twist * v, d - a + twist * u


@inner_kernel
def place_nodes(
    points: Real, records: Real, pattern: tuple[Integer, Integer], stack: Real, starts: Integer, out: Real
) -> None:
    """Quadrature nodes (x, y, z, weight) for each listed pair, from `starts[pair]`. With `out` empty, only count them.

    A panel is halved until each piece is smaller than its distance from the point's image, and each piece gets a 2 × 2
    Gauss rule. A pair's first node is left for the caller, which puts minus the point rule there.
    """
    for pair in range(len(pattern[0])):
        i, j = pattern[0][pair], pattern[1][pair]
        tilted = abs(records[j, NORMAL + 2]) > _UPRIGHT and records[j, 2] < 0
        smallest = records[j, RADIUS] * (_FINEST_TILTED if tilted else _FINEST_UPRIGHT)
        stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = 0.5, 0.5, 1.0, 1.0
        top, found = 0, 1
        while top >= 0:
            u, v, du, dv = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3]
            x, y, z = _bilinear(records, j, 0, u, v), _bilinear(records, j, 1, u, v), _bilinear(records, j, 2, u, v)
            distance = sqrt((x[0] - points[i, 0]) ** 2 + (y[0] - points[i, 1]) ** 2 + (z[0] + points[i, 2]) ** 2)
            long_u, long_v = du * sqrt(x[1] ** 2 + y[1] ** 2 + z[1] ** 2), dv * sqrt(x[2] ** 2 + y[2] ** 2 + z[2] ** 2)
            if max(long_u, long_v) > max(distance, smallest) and top + 1 < len(stack):
                along = 0 if long_u > long_v else 1
                stack[top, 2 + along] /= 2
                for field in range(4):
                    stack[top + 1, field] = stack[top, field]
                stack[top, along] -= stack[top, 2 + along] / 2
                stack[top + 1, along] += stack[top, 2 + along] / 2
                top += 1
                continue
            top -= 1
            for node in range(4 if len(out) else 0):
                a, b = u + du * (_GAUSS if node % 2 else -_GAUSS), v + dv * (_GAUSS if node // 2 else -_GAUSS)
                x, y, z = _bilinear(records, j, 0, a, b), _bilinear(records, j, 1, a, b), _bilinear(records, j, 2, a, b)
                jacobian = records[j, NORMAL] * (y[1] * z[2] - z[1] * y[2])
                jacobian += records[j, NORMAL + 1] * (z[1] * x[2] - x[1] * z[2])
                jacobian += records[j, NORMAL + 2] * (x[1] * y[2] - y[1] * x[2])
                at = starts[pair] + found + node
                out[at, 0] = x[0]
                out[at, 1] = y[0]
                out[at, 2] = min(z[0], 0.0)
                out[at, 3] = jacobian * du * dv / 4
            found += 4
        if not len(out):
            starts[pair + 1] = found


@inner_kernel
def correct_waves(
    table: tuple[Real, Real, Real],
    points: Real,
    rows: tuple[int, int],
    nodes: tuple[Real, Real],
    starts: tuple[Integer, Integer],
    run: Real,
    out: Real,
) -> None:
    """The wave term summed over each pair's nodes: `out` is (single or double layer, pair), and starts at zero.

    Only the real part is singular. The imaginary part is left to the point rule.
    """
    (packed, weights), (first_pair, first_node) = nodes, starts
    for i in range(rows[0], rows[1]):
        pair, stop = first_pair[i], first_node[first_pair[i + 1]]
        for start in range(first_node[pair], stop, run.shape[1] - LANES):
            count = min(run.shape[1] - LANES, stop - start)
            evaluate_run(table, points, i, packed, start, count, run)
            for at in range(count):
                if start + at == first_node[pair + 1]:
                    pair += 1
                out[0, pair] += weights[start + at] * run[GREEN, at]
                out[1, pair] += run[FORWARD, at]
