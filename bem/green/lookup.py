"""Tables of the Green function's wave term at one frequency.

With s = -(z + ζ) and v = |z - ζ|, John's integral splits into

    G = 1/r + 1/r_seabed ± 1/r_surface + F₁(R, s) + F₂(R, v) + C·f(z)·f(ζ)·(iJ₀(kR) - Ỹ₀(kR)).

The last term is the travelling wave: f is its vertical profile, and Ỹ₀ is Y₀ with the singularity smoothed away. What
is left, F₁ and F₂, is real and does not oscillate, so bicubic patches on a grid that doubles its spacing with each
octave cover any range, the logarithm at R = s = 0 included.

The wavenumber integral runs along the ray arg μ = π/4, with H₀⁽¹⁾ in place of J₀. There both the Hankel function and
the exponentials decay, and the poles on the real and imaginary axes are equally far away whatever kh is. So one
trapezoidal rule in log μ serves every frequency, and a table is a product of two matrices that depend only on the grid.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import ceil, floor, inf, isfinite, log, log2, pi, tanh
from typing import NamedTuple

import numpy as np
from scipy import special

from bem.arrays import Array, Complex, Real
from bem.cores import in_threads
from bem.errors import InputError
from bem.green.compiling import inner_kernel
from bem.green.simd import aligned
from bem.waves.water import one_wavenumber, vertical_profile

# The entries of `WaveTable.settings`. An axis takes three: 1/scale, its first cell and its last.
RADIAL, SUMMED, APART, DEPTH, IMAGE_SIGN, WAVE_RATE, WAVE_LAST, CELLS, FLOOR, THIN = 0, 3, 6, 9, 10, 11, 12, 13, 14, 15

CELLS_PER_OCTAVE = 22  # keeps the gradient's error under 1e-4 of the 1/r term's
# Thin walls need second derivatives. In cells so much finer their error is under 3e-4, and has no mean. But across the
# cell on the axis they magnify the integral's error, so that has more steps to an octave.
_THIN_CELLS, _THIN_STEPS = 2, 6

_STEPS_PER_OCTAVE = 4  # of the trapezoidal rule, whose error is then exp(-2π²/ln 2) = 4e-13
_SMOOTHING = 1.5  # Ỹ₀(x) = Y₀(√(x² + a²·exp(-x²/a²))) with this a
_SMOOTH_BEYOND = 12  # kR, past which Ỹ₀ is Y₀ to the last digit
_CELLS_IN_DEPTH = 64  # of z - ζ, along which only the seabed's distant images vary
_CUBICS_PER_RADIAN = 8  # at least, of the travelling wave; a cubic's error goes as its length⁴/384
# On patches, a sharp resonance would show those cubics' curvature. They get more, in a table that still fits in cache.
_FINE_CUBICS, _FINE_CUBICS_IN_ALL = (16, 64), 4096
# The rule's steps lengthen from a knee so far below the table's own wavenumbers, and below the pole, that the integrand
# is all but a power there. In this many octaves' worth of steps they reach a wavenumber that adds only rounding.
_BELOW_TABLE, _BELOW_POLE, _TAIL_OCTAVES = 1e-2, 0.05, 5
_KNEES_APART = 3  # octaves, so that most frequencies share one rule
_DECAYED = 45  # powers of e
_BANDS = 5  # of radii, each with its own greatest wavenumber
_MOST_WAVELENGTHS = 30_000
_LONG_WAVE_KH = 2 * np.exp(-np.euler_gamma)  # makes G tend to -(2/h)·ln(R/h) at ω = 0, which agrees with WAMIT


@dataclass(frozen=True)
class Reach:
    """The (least, greatest) R, s and v that will be looked up, and the least distance from a surface image.

    R is raised until R + s is at least `floor`. `fine` is for patches, and `thin` asks for second derivatives.
    """

    radial: tuple[float, float]
    summed: tuple[float, float]
    apart: tuple[float, float]
    closest: float
    floor: float = 0.0
    fine: bool = False
    thin: bool = False

    def covers(self, other: "Reach") -> bool:
        """Whether a table for this spans all that one for the `other` would."""
        spans = (self.radial, other.radial), (self.summed, other.summed), (self.apart, other.apart)
        return all(own[0] <= theirs[0] and own[1] >= theirs[1] for own, theirs in spans)


class WaveTable(NamedTuple):
    """The arrays that kernels read, and the numbers that they were made for."""

    patches: Real  # (cell, 16): F₁'s cells and then F₂'s, for each radial cell in turn
    wave: Real  # (cell, 8): cubics in R for the travelling wave's real and imaginary parts
    settings: Real
    nu: float
    k: float
    depth: float
    strength: float  # C

    @property
    def arrays(self) -> tuple[Real, Real, Real]:
        return self.patches, self.wave, self.settings

    @property
    def floor(self) -> float:
        return float(self.settings[FLOOR])

    def with_floor(self, floor: float) -> "WaveTable":
        return self._with_setting(FLOOR, floor)

    def for_potentials(self) -> "WaveTable":
        """The table for points of which none is on a thin wall."""
        return self._with_setting(THIN, 0)

    def _with_setting(self, entry: int, value: float) -> "WaveTable":
        settings = self.settings.copy()
        settings[entry] = value
        return self._replace(settings=settings)

    def profile(self, z: Real) -> tuple[Real, Real]:
        """√C·f(z) and its derivative."""
        if not self.strength:
            return np.zeros_like(z), np.zeros_like(z)
        value, slope = vertical_profile(self.k, self.depth, z)
        # Products of tinier numbers would be subnormal in single precision, and those are slow.
        scale = self.strength**0.5 * (value > 1e-12)
        return scale * value, scale * slope


class _Axis(NamedTuple):
    """Cells `first` to `last` of a grid with so many equal `cells` to each doubling of 1 + x/scale."""

    scale: float
    first: int
    last: int
    cells: int = 0

    @classmethod
    def covering(cls, scale: float, span: tuple[float, float], cells: int) -> "_Axis":
        def cell(x: float) -> int:
            octave = floor(log2(1 + x / scale))
            return cells * octave + floor(cells * ((1 + x / scale) / 2**octave - 1))

        # A spare cell at each end takes the points that rounding moves across an edge.
        return cls(scale, max(cell(span[0]) - 1, 0), cell(span[1]) + 1, cells)

    @property
    def nodes(self) -> Real:
        octave, step = np.divmod(np.arange(self.first, self.last + 2), self.cells)
        return self.scale * (2.0**octave * (1 + step / self.cells) - 1)


class _EvenAxis(_Axis):
    """Cells `first` to `last`, each `scale` wide. F₂ is at least a depth from any singularity, and needs no grading."""

    @classmethod
    def covering(cls, scale: float, span: tuple[float, float], cells: int) -> "_Axis":
        width = scale / cells
        return cls(width, max(floor(span[0] / width) - 1, 0), floor(span[1] / width) + 1)

    @property
    def nodes(self) -> Real:
        return self.scale * np.arange(self.first, self.last + 2)


class _Quadrature(NamedTuple):
    """The factors of the wavenumber integral that do not depend on frequency."""

    radii: Real  # the radial nodes, with R = 0 moved just off the axis
    mu: Complex
    bands: list[tuple[slice, Complex]]  # radial nodes, and (H₀(μR) or its R derivative, node, μ) times the weight
    decays: Real  # (2·μ, 2·vertical node): the exponentials and their derivatives, laid out for a real product
    image: Real  # 1/r_surface and its derivatives, like the product


def _decays(mu: Array, summed: Real, apart: Real, depth: float) -> Array:
    """(μ, 2·node): the exponentials that F₁ and F₂ are integrals of, then their derivatives in s and v."""

    def decay(distance: Real) -> Array:
        exponent = -np.outer(mu, distance)
        return np.exp(exponent, out=np.zeros_like(exponent), where=exponent.real > -70)

    falling = decay(summed)
    rising = 0.0
    if isfinite(depth):
        falling = np.hstack([falling, decay(2 * depth + apart)])
        rising = decay(np.concatenate([4 * depth - summed, 2 * depth - apart]))  # type: ignore[assignment]
    return np.hstack([falling + rising, mu[:, None] * (rising - falling)])


def _hankels(radii: Real, mu: Complex, weights: Complex) -> Complex:
    """One band's, at the wavenumbers where any has not decayed."""
    mu = mu[radii[0] * mu.imag < _DECAYED]
    argument = np.outer(radii, mu)
    alive = argument.imag < _DECAYED
    hankel = np.zeros((2, *argument.shape), dtype=complex)
    hankel[0][alive] = special.hankel1(0, argument[alive])
    hankel[1][alive] = -special.hankel1(1, argument[alive])
    hankel[1] *= mu
    return hankel * weights[: len(mu)]


@lru_cache(maxsize=8)
def _quadrature(radial: _Axis, summed: _Axis, apart: _Axis, depth: float, knee: int, per_octave: int) -> _Quadrature:
    """The rule whose steps in log μ are even above the octave `knee`, and grow exponentially below it."""
    radii = np.maximum(radial.nodes, 1e-4 * radial.scale)
    octaves = np.arange(per_octave * (knee - _TAIL_OCTAVES), ceil(per_octave * log2(60 / radii[0]))) / per_octave
    stretch = 2.0 ** (knee - octaves)
    mu = 2.0**octaves * np.exp(0.25j * pi - stretch)
    weights = mu * (1 + stretch) * log(2) / per_octave
    edges = np.unique([0, *np.linspace(1, len(radii), _BANDS + 1).astype(int)])
    bands = [(slice(*rows), _hankels(radii[slice(*rows)], mu, weights)) for rows in pairwise(edges)]

    decays = _decays(mu, summed.nodes, apart.nodes, depth)
    image = np.zeros((2, len(radii), 2, decays.shape[1] // 2))
    r, s = radii[:, None], summed.nodes
    inverse = 1 / np.hypot(r, s)
    image[0, :, 0, : len(s)], image[0, :, 1, : len(s)] = inverse, -s * inverse**3
    image[1, :, 0, : len(s)], image[1, :, 1, : len(s)] = -r * inverse**3, 3 * r * s * inverse**5
    real_rows = np.stack([decays.real, -decays.imag], axis=1).reshape(2 * len(mu), -1)
    return _Quadrature(radii, mu, bands, real_rows, image.reshape(2, len(radii), -1))


def _smoothed_y0(x: Real) -> tuple[Real, Real]:
    """Ỹ₀ and its derivative."""
    bump = np.exp(-np.minimum((x / _SMOOTHING) ** 2, 100))
    argument = np.sqrt(x**2 + _SMOOTHING**2 * bump)
    return special.y0(argument), -special.y1(argument) * x * (1 - bump) / argument


def _remainder(radii: Real, k: float, depth: float, steady: bool) -> Real:
    """The part of -Y₀(kR) that the travelling-wave term leaves out, then its R derivative.

    At ω = 0 there is no such term, and -Y₀ grows without limit as k falls. The growth is a constant, which is dropped.
    """
    x = k * radii
    if steady:
        value = np.full_like(x, 2 / pi * log(k * depth / _LONG_WAVE_KH))
        slope = np.zeros_like(x)
    else:
        value, slope = _smoothed_y0(x)
    return np.concatenate([value - special.y0(x), k * (slope + special.y1(x))]) * np.tile(x < _SMOOTH_BEYOND, 2)


@inner_kernel
def _cubic(start: float, end: float, start_slope: float, end_slope: float) -> tuple[float, float, float, float]:
    """Coefficients of the cubic on [0, 1] with these end values and slopes."""
    rise = end - start
    return start, start_slope, 3 * rise - 2 * start_slope - end_slope, start_slope + end_slope - 2 * rise


@inner_kernel
def _fit_patches(values: Real, radial: Real, vertical: Real, gap: int, patches: Real) -> None:
    """Hermite patches from `values` (R derivative, node, vertical derivative, node). Cell `gap` is skipped."""
    for i in range(len(radial) - 1):
        width = radial[i + 1] - radial[i]
        cell = i * (len(vertical) - 2)
        for j in range(len(vertical) - 1):
            if j == gap:
                continue
            height = vertical[j + 1] - vertical[j]
            low, high, low_slope, high_slope = values[0, i], values[0, i + 1], values[1, i], values[1, i + 1]
            a = _cubic(low[0, j], low[0, j + 1], height * low[1, j], height * low[1, j + 1])
            b = _cubic(high[0, j], high[0, j + 1], height * high[1, j], height * high[1, j + 1])
            c = _cubic(low_slope[0, j], low_slope[0, j + 1], height * low_slope[1, j], height * low_slope[1, j + 1])
            d = _cubic(high_slope[0, j], high_slope[0, j + 1], height * high_slope[1, j], height * high_slope[1, j + 1])
            for power in range(4):
                across = _cubic(a[power], b[power], width * c[power], width * d[power])
                for radial_power in range(4):
                    value = across[radial_power]
                    patches[cell, 4 * power + radial_power] = value if abs(value) > 1e-25 else 0.0
            cell += 1


def _travelling_wave(k: float, farthest: float, fine: bool) -> tuple[Real, float]:
    """Cubics for -Ỹ₀(kR) + iJ₀(kR), and their number per metre: a power of two, so that locating R rounds nothing."""
    per_radian = np.clip(_FINE_CUBICS_IN_ALL / (1 + k * farthest), *_FINE_CUBICS) if fine else _CUBICS_PER_RADIAN
    rate = 2.0 ** ceil(log2(per_radian * k))
    step = k / rate
    x = step * np.arange(ceil(farthest * rate) + 2)
    smoothed, slope = _smoothed_y0(x)
    wave = aligned(len(x) - 1, 8)
    for at, (value, rise) in enumerate([(-smoothed, -step * slope), (special.j0(x), -step * special.j1(x))]):
        wave[:, 4 * at : 4 * at + 4] = np.column_stack(_cubic.py_func(value[:-1], value[1:], rise[:-1], rise[1:]))
    return wave, rate


def image_sign(nu: float) -> float:
    """The sign of the surface image: the surface is a node of the potential only at infinite frequency."""
    return -1.0 if nu == inf else 1.0


def wave_table(nu: float, depth: float, reach: Reach) -> WaveTable:
    """The table for nu = ω²/g (1/m, from 0 to inf) in water of `depth` (m, up to inf)."""
    k = one_wavenumber(nu, depth)
    finite = isfinite(depth)
    travels = 0 < nu < inf
    if travels and k * reach.radial[1] > 2 * pi * _MOST_WAVELENGTHS:
        raise InputError(
            f"waves {2 * pi / k:.3g} m long are too short: more than {_MOST_WAVELENGTHS:,} of them fit across the "
            "geometry. For the high-frequency limit, give omega = inf."
        )
    scale = 2.0 ** floor(log2(min(reach.closest, depth / 8, 1 / (8 * k) if travels else inf)))
    finer = _THIN_CELLS if reach.thin else 1
    radial = _Axis.covering(scale, reach.radial, finer * CELLS_PER_OCTAVE)
    summed = _Axis.covering(scale, reach.summed, finer * CELLS_PER_OCTAVE)
    apart = _EvenAxis.covering(depth, reach.apart, _CELLS_IN_DEPTH) if finite else _EvenAxis(1.0, 0, -1)
    across, down, between = (axis.nodes for axis in (radial, summed, apart))
    vertical = np.concatenate([down, between])
    size = max(across[-1], down[-1], depth if finite else 0.0)

    # At ω = 0 in finite depth, a wave this long differs from the limit only by the constant that `_remainder` drops.
    steady = nu == 0 and finite
    pole = 1e-5 / size if steady else k
    surface = pole * tanh(pole * depth) if steady else nu
    patches = aligned((len(across) - 1) * (len(vertical) - 2), 16)
    strength = 0.0
    if finite or travels:
        knee = _KNEES_APART * floor(log2(min(_BELOW_TABLE / size, _BELOW_POLE * pole)) / _KNEES_APART)
        steps = _THIN_STEPS if reach.thin else _STEPS_PER_OCTAVE
        radii, mu, bands, decays, image = _quadrature(radial, summed, apart, depth, knee, steps)
        echo = np.expm1(-2 * mu * depth) if finite else np.full_like(mu, -1.0)
        weight = -1 / (2 + echo) if nu == inf else -(mu + surface) / (2 * surface + (mu + surface) * echo)
        values = image * -image_sign(nu)

        def integrate(band: tuple[slice, Complex]) -> None:
            rows, hankel = band
            count = hankel.shape[2]
            factors = (hankel * weight[:count]).view(float).reshape(-1, 2 * count)
            values[:, rows] += (factors @ decays[: 2 * count]).reshape(2, hankel.shape[1], -1)

        in_threads(integrate, bands)
        if nu < inf:
            bounce = np.exp(-2 * pole * depth)
            strength = (
                2 * pi * pole**2 / (surface + (4 * pole**2 * depth * bounce / (1 + bounce) ** 2 if finite else 0))
            )
            profile = _decays(np.array([pole]), down, between, depth) / (1 + bounce) ** 2
            values += strength * _remainder(radii, pole, depth, steady).reshape(2, -1, 1) * profile
        values = values.reshape(2, len(radii), 2, -1)
        if not finite:
            values = np.pad(values, ((0, 0), (0, 0), (0, 0), (0, 1)))
        if radial.first == 0:
            values[1, 0] = 0.0
            if summed.first == 0:  # the singular point itself: any tame value will do, as quadrature replaces it
                values[0, 0, :, 0] = values[0, 1, 0, 0], 0.0
        _fit_patches(values, across, vertical, len(down) - 1, patches)

    wave, rate = _travelling_wave(k, reach.radial[1], reach.fine) if travels else (aligned(1, 8), 0.0)
    axes = [number for axis in (radial, summed, apart) for number in (1 / axis.scale, axis.first, axis.last)]
    water = depth if finite else 0.0, image_sign(nu), rate, len(wave) - 1
    settings = np.array([*axes, *water, radial.cells, reach.floor, reach.thin], dtype=np.float32)
    return WaveTable(patches, wave, settings, nu, k, depth, strength if travels else 0.0)
