"""Floating truncated vertical circular cylinder in finite depth, heave and surge.

Geometry: radius a, draft d, depth h, axis through the origin.
Method: eigenfunction expansions under and around the body, matched by an edge-singular Galerkin
method on r = a.  Excitation comes from the diffraction problem, not from the Haskind relation.
Conventions: exp(-i w t); radiation force (w^2 A + i w B) * displacement; the excitation is
Froude-Krylov plus diffraction for the incident elevation exp(i k x).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gamma, h1vp, hankel1, ive, kve

from validation.exact import edge_basis as eb
from validation.exact.waves import RHO

V = eb.CORNER
_LARGE = 1e8  # SciPy's Bessel functions give NaN from about 1e9, which a narrow gap's modes reach


@dataclass(frozen=True)
class Cylinder:
    a: float
    d: float
    h: float


class Coefficients(NamedTuple):
    added_mass: float  # kg
    damping: float  # kg/s
    excitation: complex  # N/m


def _ratio(bessel: np.ufunc, x: NDArray) -> NDArray:
    """I0 / I1 for `ive`, and K0 / K1 for `kve`. For large x they are 1 + 1 / 2x and 1 - 1 / 2x, to rounding."""
    sign = 1 if bessel is ive else -1
    large = np.abs(x) > _LARGE
    moderate = np.where(large, 1.0, x)
    return np.where(large, 1 + sign / (2 * x), bessel(0, moderate) / bessel(1, moderate))


def _coefficients(radiated: complex, diffracted: complex, omega: float) -> Coefficients:
    """From the integrals of -phi n over the hull, for unit velocity and for a unit wave."""
    return Coefficients(RHO * radiated.real, RHO * omega * radiated.imag, 1j * omega * RHO * diffracted)


def heave(body: Cylinder, omega: float, size: int = 32) -> Coefficients:
    """A33, B33 and F3.  The particular solution under the body is ((z+h)^2 - r^2/2) / (2 c)."""
    a, c, orders = body.a, body.h - body.d, 2 * np.arange(size)
    sea, gap = eb.open_water_modes(orders, V, omega, body.h, body.d), eb.rigid_modes(orders, V, c)
    x, y = gap.kappa * a, sea.kappa * a
    matrix = a * (gap.gram(_ratio(ive, x) / x) + sea.gram(_ratio(kve, y) / y))
    mean = eb.means(orders, V)
    second_moment = c**2 / 2 ** (1 + V) * ((orders == 0) / gamma(2 + V) - (orders == 2) / gamma(3 + V))
    particular = (second_moment - a**2 / 2 * mean) / (2 * c)
    wave = sea.incident * -2j / (np.pi * sea.k * a * hankel1(1, sea.k * a)) * sea.rows[0]
    bordered = np.block([[matrix, mean[:, None]], [mean[None, :], np.zeros((1, 1))]])
    solution = np.linalg.solve(bordered, np.c_[np.r_[-particular, -a / 2], np.r_[wave, 0]])
    # Green's identity with the particular solution turns the bottom integral into one on r = a.
    radiated, diffracted = 2 * np.pi * a * np.r_[particular, a / 2] @ solution
    radiated += np.pi * a**2 * (2 * c / 3 - 3 * a**2 / (8 * c))
    return _coefficients(radiated, diffracted, omega)


def surge(body: Cylinder, omega: float, size: int = 32) -> Coefficients:
    """A11, B11 and F1.  The unknown is the radial velocity on r = a relative to the body's."""
    a, c, orders = body.a, body.h - body.d, 2 * np.arange(size)
    sea, gap = eb.open_water_modes(orders, V, omega, body.h, body.d), eb.rigid_modes(orders, V, c)
    x, y = gap.kappa * a, sea.kappa * a
    outside = a / (1 + y * _ratio(kve, y))
    mean, whole = eb.means(orders, V), sea.depth_integrals
    matrix = gap.gram(a / (x * _ratio(ive, x) - 1)) + a / c * np.outer(mean, mean) + sea.gram(outside)
    load = (outside * whole) @ sea.rows + a * mean
    wave = sea.incident * -4 / (np.pi * sea.k * a * h1vp(1, sea.k * a))
    moving, fixed = load @ np.linalg.solve(matrix, np.c_[-load, wave * sea.rows[0]])
    radiated = np.pi * a * (outside @ whole**2 + a * c + moving)
    return _coefficients(radiated, np.pi * a * (fixed - wave * whole[0]), omega)
