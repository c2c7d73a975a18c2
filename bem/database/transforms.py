"""Integrals over frequency, exact for coefficients that run straight between the frequencies solved."""

import numpy as np
from scipy.special import spherical_jn, xlogy

from bem.arrays import Array, Complex, Real


def fourier_integral(omega: Real, values: Array, times: Real) -> Complex:
    """∫ values(ω) exp(-iωt) dω over the band, with time for its first axis as `values` has ω.

    Unlike a sum over the frequencies, this has no echo at t = 2π/Δω.
    """
    width, middle = np.diff(omega), (omega[1:] + omega[:-1]) / 2
    half_turn = np.outer(times, width / 2)
    mean, tilt = spherical_jn(0, abs(half_turn)), -1j * np.sign(half_turn) * spherical_jn(1, abs(half_turn))
    factor = width / 2 * np.exp(-1j * np.outer(times, middle))
    weights = np.zeros((len(times), len(omega)), dtype=complex)
    weights[:, :-1] += factor * (mean - tilt)
    weights[:, 1:] += factor * (mean + tilt)
    return np.tensordot(weights, values, axes=1)


def infinite_added_mass(omega: Real, added_mass: Real, damping: Real) -> Real:
    """An estimate of added mass at ω = ∞ from coefficients (ω, i, j) at finite, ascending frequencies.

    Each frequency gives one, by the Kramers-Kronig relation A(∞) = A(ω) - (2/π) PV∫ B(ν)/(ν² - ω²) dν. Their median
    ignores the few that are spoilt by an unresolved resonance or by the end of the band.
    """
    if len(omega) == 1:
        return added_mass[0]
    knots = np.concatenate([[0], omega, [2 * omega[-1] - omega[-2]]])
    ends = [(1, 1), (0, 0), (0, 0)]
    slopes = np.diff(np.pad(damping, ends), axis=0) / np.diff(knots)[:, None, None]
    kinks = np.diff(np.pad(slopes, ends), axis=0)
    below, above = knots - omega[:, None], knots + omega[:, None]
    kernel = (xlogy(below, abs(below)) - xlogy(above, above)) / (np.pi * omega[:, None])
    return np.median(added_mass - np.tensordot(kernel, kinks, axes=1), axis=0)
