"""Integrals of 1/r over flat panels."""

from math import atan2, log, sqrt

import numpy as np

from bem.arrays import Real
from bem.cores import in_threads, shares
from bem.green.compiling import inner_kernel
from bem.mesh import Mesh

# A row of `panel_records`.
CENTER, NORMAL, AREA, RADIUS, MOMENTS, CORNERS, OUTWARD, LENGTHS = 0, 3, 6, 7, 8, 14, 26, 38
_EXACT_RADII = 20.0  # farther off, the exact formula loses digits to cancellation, and the expansion is the better


def panel_records(mesh: Mesh) -> Real:
    """All that the integrals need of each panel, in one row: the fields are named above."""
    corners = mesh.flat_corners
    edges = np.roll(corners, -1, axis=1) - corners
    lengths = np.linalg.norm(edges, axis=2)
    outward = np.cross(edges, mesh.normals[:, None]) / np.where(lengths > 0, lengths, 1.0)[..., None]
    # Second moments, from the four triangles that meet at the centroid.
    start = corners - mesh.centers[:, None]
    end = np.roll(start, -1, axis=1)
    weights = np.einsum("pcx,px->pc", np.cross(start, end), mesh.normals) / 24
    moments = sum(np.einsum("pc,pcx,pcy->pxy", weights, side, side) for side in (start, end, start + end))
    fields = (mesh.centers, mesh.normals, mesh.areas, mesh.radii, np.asarray(moments)[:, *np.triu_indices(3)])
    return np.column_stack([*fields, corners.reshape(-1, 12), outward.reshape(-1, 12), lengths])


@inner_kernel
def _exact(x: float, y: float, z: float, height: float, records: Real, j: int) -> tuple[float, float]:
    """Each edge adds a logarithm. The dipole integral is the solid angle, summed over triangles as a complex phase."""
    single, real, imaginary = 0.0, 1.0, 0.0
    ax, ay, az = records[j, CORNERS + 9] - x, records[j, CORNERS + 10] - y, records[j, CORNERS + 11] - z
    ra = sqrt(ax * ax + ay * ay + az * az)
    for corner in range(4):
        at, edge = CORNERS + 3 * corner, (corner + 3) % 4
        bx, by, bz = records[j, at] - x, records[j, at + 1] - y, records[j, at + 2] - z
        rb = sqrt(bx * bx + by * by + bz * bz)
        length = records[j, LENGTHS + edge]
        at = OUTWARD + 3 * edge
        inside = bx * records[j, at] + by * records[j, at + 1] + bz * records[j, at + 2]
        if ra + rb - length > 1e-14 * length > 0:
            single += inside * log((ra + rb + length) / (ra + rb - length))
            cosine = ra * rb + ax * bx + ay * by + az * bz + abs(height) * (ra + rb)
            sine = inside * length
            real, imaginary = real * cosine - imaginary * sine, real * sine + imaginary * cosine
        ax, ay, az, ra = bx, by, bz, rb
    if abs(height) <= 1e-8 * records[j, RADIUS]:
        return single, 0.0
    angle = 2 * atan2(imaginary, real)
    return single - abs(height) * angle, angle if height > 0 else -angle


@inner_kernel
def panel_integrals(x: float, y: float, z: float, records: Real, j: int, exact_radii: float) -> tuple[float, float]:
    """∫1/r and ∫∂(1/r)/∂n over panel `j`: exact within `exact_radii` of it, and from its second moments beyond."""
    dx, dy, dz = x - records[j, CENTER], y - records[j, CENTER + 1], z - records[j, CENTER + 2]
    height = dx * records[j, NORMAL] + dy * records[j, NORMAL + 1] + dz * records[j, NORMAL + 2]
    squared = dx * dx + dy * dy + dz * dz
    if squared <= (exact_radii * records[j, RADIUS]) ** 2:
        return _exact(x, y, z, height, records, j)
    xx, xy, xz = records[j, MOMENTS], records[j, MOMENTS + 1], records[j, MOMENTS + 2]
    yy, yz, zz = records[j, MOMENTS + 3], records[j, MOMENTS + 4], records[j, MOMENTS + 5]
    inverse2 = 1 / squared
    along = (xx * dx * dx + yy * dy * dy + zz * dz * dz + 2 * (xy * dx * dy + xz * dx * dz + yz * dy * dz)) * inverse2
    trace = xx + yy + zz
    area = records[j, AREA]
    inverse = sqrt(inverse2)
    single = inverse * (area + (1.5 * along - 0.5 * trace) * inverse2)
    return single, height * inverse * inverse2 * (area + (7.5 * along - 1.5 * trace) * inverse2)


@inner_kernel
def _integrate_rows(points: Real, records: Real, start: int, stop: int, single: Real, double: Real) -> None:
    for i in range(start, stop):
        for j in range(len(records)):
            single[i, j], double[i, j] = panel_integrals(
                points[i, 0], points[i, 1], points[i, 2], records, j, _EXACT_RADII
            )


def integrate(points: Real, mesh: Mesh) -> tuple[Real, Real]:
    """∫1/r dS and ∫∂(1/r)/∂n dS for every (point, panel), the derivative being taken at the source.

    The second is the solid angle: positive on the side that the normal points to, and zero in the panel's plane.
    """
    points = np.array(points, dtype=float, order="C")
    records = panel_records(mesh)
    single, double = np.empty((2, len(points), len(mesh)))
    in_threads(lambda rows: _integrate_rows(points, records, *rows, single, double), shares(len(points)))
    return single, double
