"""The Green function at given points."""

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Complex, Real
from bem.errors import InputError
from bem.green.compiling import inner_kernel
from bem.green.lookup import Reach, image_sign, wave_table
from bem.green.pairs import NO_RANKINE, OUTPUTS, REVERSED, X, evaluate_run, pack, tuned
from bem.green.simd import LANES


@inner_kernel
def _each_pair(table: tuple[Real, Real, Real], sources: Real, points: Real, run: Real, out: Real) -> None:
    for i in range(len(out)):
        evaluate_run(table, sources, i, points, i, 1, run)
        for row in range(REVERSED):
            out[i, row] = run[row, 0]


def _at_one_frequency(radius: Real, z: Real, zeta: Real, nu: float, depth: float) -> Complex:
    spans = [(float(values.min()), float(values.max())) for values in (radius, -(z + zeta), abs(z - zeta))]
    table = wave_table(nu, depth, Reach(spans[0], spans[1], spans[2], float(np.hypot(radius, z + zeta).min())))
    # A vertical dipole at the field point gives ∂G/∂z, and one along -x at the source gives ∂G/∂R.
    zero = np.zeros_like(z)
    one = np.ones_like(z)
    sources = pack(np.column_stack([zero, zero, zeta]), NO_RANKINE, np.column_stack([-one, zero, zero]))
    points = pack(np.column_stack([radius, zero, z]), NO_RANKINE, np.column_stack([zero, zero, one]))
    out = np.empty((len(z), REVERSED))
    _each_pair(table.arrays, tuned(sources, table), tuned(points, table), np.empty((OUTPUTS, LANES), np.float32), out)
    terms = out.view(complex)[:, [0, 2, 1]].T
    # As between close panels, 1/r and its images are taken in double precision.
    images = [(1.0, z - zeta), (image_sign(nu), z + zeta)]
    for sign, height in images if np.isinf(depth) else [*images, (1.0, z + zeta + 2 * depth)]:
        inverse = 1 / np.hypot(radius, height)
        terms += sign * np.stack([inverse, -radius * inverse**3, -height * inverse**3])
    # Hundreds of wavelengths away, rounding R to single precision has shifted the wave's phase: shift it back.
    rounding = (radius - points[X, : len(z)]) * (table.k if table.strength else 0.0)
    return terms * np.exp(1j * rounding)


def evaluate(
    R: ArrayLike, z: ArrayLike, zeta: ArrayLike, nu: ArrayLike, depth: ArrayLike
) -> tuple[Complex, Complex, Complex]:
    """G, ∂G/∂R and ∂G/∂z at a field point, by the code that assembly uses. The arguments broadcast.

    The field point is at height `z` and the source at `zeta`, a horizontal distance `R` apart, all in m. G tends to
    1/r at the source, and its waves travel outward with the time factor exp(-iωt). `nu` is ω²/g in 1/m, and may be 0
    or inf. `depth` may be inf. At nu = 0 in finite depth, G tends to -(2/depth)·ln(R/depth) far away.
    """
    arrays = np.broadcast_arrays(*(np.asarray(values, dtype=float) for values in (R, z, zeta, nu, depth)))
    radius, z, zeta, nu, depth = (array.ravel() for array in arrays)
    if not (np.all(nu >= 0) and np.all(depth > 0)):
        raise InputError("the Green function needs nu >= 0 and depth > 0.")
    heights = np.stack([z, zeta])
    if not (np.isfinite([radius, z, zeta]).all() and np.all((radius >= 0) & (heights <= 0) & (heights >= -depth))):
        raise InputError("the Green function needs finite R >= 0, and z and zeta between -depth and 0.")
    if np.any(np.hypot(radius, z - zeta) < 1e-11):
        raise InputError("the Green function is infinite where the field point meets the source.")
    results = np.empty((3, len(z)), dtype=complex)
    for frequency, water in np.unique(np.column_stack([nu, depth]), axis=0):
        group = (nu == frequency) & (depth == water)
        results[:, group] = _at_one_frequency(radius[group], z[group], zeta[group], float(frequency), float(water))
    green, radial, vertical = results.reshape(3, *arrays[0].shape)
    return green, radial, vertical
