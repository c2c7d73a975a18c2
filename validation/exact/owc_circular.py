"""Fixed, open-bottom, surface-piercing circular OWC.

Geometry: the wall fills a < r < b, z > -d, in depth h; b == a is the zero-thickness tube.
Method: eigenfunction expansions in the chamber, under the wall and outside, matched by an
edge-singular Galerkin method on r = a and r = b.  Only the axisymmetric part carries flux.
Conventions: exp(-i w t); Q = q_e - Y p; unit incident amplitude, phase zero on the axis.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import hankel1, ive, kve

from validation.exact import edge_basis as eb
from validation.exact.waves import Real


@dataclass(frozen=True)
class Tube:
    a: float
    b: float
    d: float
    h: float


def _annulus(lam: Real, a: float, b: float) -> tuple[Real, Real, Real]:
    """Outer, cross and inner potential per unit r * (radial velocity) under the wall."""
    x, y, decay = lam * a, lam * b, np.exp(-lam * (b - a))
    det = ive(1, y) * kve(1, x) - ive(1, x) * kve(1, y) * decay**2
    outer = (ive(0, y) * kve(1, x) + kve(0, y) * ive(1, x) * decay**2) / (y * det)
    inner = (kve(0, x) * ive(1, y) + ive(0, x) * kve(1, y) * decay**2) / (x * det)
    return outer, decay / (x * y * det), inner


def solve(tube: Tube, omega: float, size: int = 32) -> tuple[complex, complex]:
    """Y (m^3/s/Pa) and q_e (m^2/s), with `size` basis functions on each opening."""
    a, b, c = tube.a, tube.b, tube.h - tube.d
    v = eb.CORNER if b > a else eb.PLATE
    orders = 2 * np.arange(size)
    mean = eb.means(orders, v)
    sea = eb.open_water_modes(orders, v, omega, tube.h, tube.d)
    x, y = sea.kappa * a, sea.kappa * b
    inside = sea.gram((ive(0, x) / (x * ive(1, x))).real)
    if b > a:
        duct = eb.rigid_modes(orders, v, c)
        outer, cross, inner = duct.gram(np.array(_annulus(duct.kappa, a, b)))
        inside = eb.through_duct(outer, cross, inner + inside, mean, np.log(b / a) / c)
    outside = sea.gram(kve(0, y) / (y * kve(1, y)))
    forcing = sea.incident * -2j / (np.pi * sea.k * b * hankel1(1, sea.k * b)) * sea.rows[0]
    admittance, flux = eb.chamber_response(inside + outside, mean[:, None], forcing[:, None], omega)
    return 2 * np.pi * admittance.item(), 2 * np.pi * flux.item()
