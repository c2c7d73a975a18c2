"""Edge-singular Galerkin basis on an opening, and the modal sums built from it.

On an opening -h < z < -d of height c = h - d the normal velocity is expanded in
u_m ~ (1 - s^2)^(v - 1/2) C_2m^v(s), s = (z + h) / c, scaled so that the integral of
u_m cos(kappa (z + h)) over the opening is J_(2m+v)(kappa c) / (kappa c)^v.  v = 1/6 gives the
r^(-1/3) singularity of a right-angled corner and v = 0 the r^(-1/2) one of a thin plate.

Sums over modes converge only algebraically, so they are not truncated.  A smooth erfc taper
splits each into a finite sum and a remainder; by Poisson summation the remainder equals the
integral of its non-oscillating part, up to an exponentially small error.  That integral's
quadrature nodes are stored as extra "modes".  Conventions: see `waves`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special as sp

from validation.exact.waves import GRAVITY, RHO, Complex, Real, evanescent_roots, gauss_panels, wavenumber

CORNER = 1 / 6
PLATE = 0.0
_LAST_ARGUMENT = 3e7


@dataclass(frozen=True)
class Modes:
    """Decay rates `kappa[n]` and projections `rows[n, m]` of basis function m on mode n."""

    kappa: NDArray
    rows: Real

    def gram(self, factor: NDArray) -> NDArray:
        """Sum over n of factor[..., n] rows[n, i] rows[n, j]; shape (..., i, j)."""
        count, size = self.rows.shape
        pairs = (self.rows[:, :, None] * self.rows[:, None, :]).reshape(count, -1)
        return (factor @ pairs).reshape(*factor.shape[:-1], size, size)


@dataclass(frozen=True)
class OpenWater(Modes):
    """Orthonormal free-surface modes; mode 0 propagates and has kappa = -i k."""

    k: float
    depth_integrals: Real  # integral of each mode over the whole depth
    incident: complex  # potential of a unit-amplitude wave divided by mode 0


@dataclass(frozen=True)
class Taper:
    """Smooth step from 1 at `start` to 0 at `end`, with Gaussian width `sigma`."""

    start: float
    sigma: float

    @property
    def end(self) -> float:
        return self.start + 14 * self.sigma

    def kept(self, x: Real) -> Real:
        """Share of the term at x that is summed directly."""
        return sp.ndtr(7 - (x - self.start) / self.sigma)

    def remainder(self, top_order: float) -> tuple[Real, Real]:
        """Nodes and weights for the integral of (1 - kept) times a smooth decaying function."""
        x, w = gauss_panels(np.linspace(self.start, self.end, 8), 12)
        edges = [self.end]
        while edges[-1] < _LAST_ARGUMENT:
            growth = 1.4 if edges[-1] < top_order**2 / 2 else 4.0
            edges.append(min(growth * edges[-1], _LAST_ARGUMENT))
        log_x, log_w = gauss_panels(np.log(edges), 10)
        far = np.exp(log_x)
        return np.r_[x, far], np.r_[w * sp.ndtr((x - self.start) / self.sigma - 7), log_w * far]


def transform(orders: NDArray, v: float, x: Real) -> Real:
    """J_(order+v)(x) / x^v, shape (x, order), with its limit at x = 0."""
    x = np.maximum(np.asarray(x, float), 1e-30)[:, None]
    return sp.jv(orders + v, x) / x**v


def means(orders: NDArray, v: float) -> Real:
    """Integral of each basis function over the opening."""
    return (orders == 0) / (2**v * sp.gamma(1 + v))


def _envelope(orders: NDArray, v: float, x: Real) -> Complex:
    """Slowly varying e(x) with transform = Re(e exp(i x))."""
    return sp.hankel1e(orders + v, x[:, None]) / x[:, None] ** v


def averaged_remainder(orders: NDArray, v: float, taper: Taper) -> tuple[Real, Real]:
    """Nodes x and rows whose products integrate the phase-averaged remainder over x."""
    x, w = taper.remainder(orders[-1])
    e = _envelope(orders, v, x) * np.sqrt(w / 2)[:, None]
    return np.r_[x, x], np.r_[e.real, e.imag]


def rigid_modes(orders: NDArray, v: float, c: float, odd: bool = False) -> Modes:
    """Orthonormal modes between rigid planes a distance c apart, without the uniform one.

    kappa c = n pi for n >= 1, or (n - 1/2) pi for the sine modes of an odd basis.
    """
    taper = Taper(1.5 * orders[-1] + 20, 4.5)
    x = np.arange(np.pi / 2 if odd else np.pi, taper.end, np.pi)
    direct = transform(orders, v, x) * np.sqrt(taper.kept(x))[:, None]
    far, w = taper.remainder(orders[-1])
    rest = (_envelope(orders, v, far) * (1j if odd else 1)).real * np.sqrt(w / np.pi)[:, None]
    return Modes(np.r_[x, far] / c, np.sqrt(2 / c) * np.r_[direct, rest])


def open_water_modes(orders: NDArray, v: float, omega: float, h: float, d: float) -> OpenWater:
    """Free-surface modes in depth h, projected on the basis of the opening below draft d."""
    c, k, nu = h - d, wavenumber(omega, h), omega**2 / GRAVITY
    taper = Taper(1.5 * orders[-1] + 60, max(4.5, 3.5 * c / d))
    kappa = evanescent_roots(nu, h, int(taper.end * h / (np.pi * c)) + 1)
    scale = np.sqrt(taper.kept(kappa * c) / (h / 2 + np.sin(2 * kappa * h) / (4 * kappa)))
    direct = transform(orders, v, kappa * c) * scale[:, None]
    far, rest = averaged_remainder(orders, v, taper)
    norm = np.sqrt(h / 2 + np.sinh(2 * k * h) / (4 * k))
    first = (-1.0) ** (orders // 2) * sp.iv(orders + v, k * c) / (k * c) ** v / norm
    return OpenWater(
        kappa=np.r_[-1j * k, kappa, far / c],
        rows=np.vstack([first, direct, np.sqrt(2 / (np.pi * c)) * rest]),
        k=k,
        depth_integrals=np.r_[np.sinh(k * h) / (k * norm), np.sin(kappa * h) / kappa * scale, 0 * far],
        incident=-1j * GRAVITY / omega * norm / np.cosh(k * h),
    )


def through_duct(outer: Real, cross: Real, inner: Real, mean: Real, inertia: float) -> Real:
    """Velocity-to-potential matrix at the mouth of a duct that leads to a vented chamber.

    `outer` and `cross` are the duct's non-uniform modes, `inner` is those plus the chamber, and
    `inertia` is the potential drop along the duct per unit uniform flux.
    """
    bordered = np.block([[inner, -mean[:, None]], [-mean[None, :], np.zeros((1, 1))]])
    coupling = np.vstack([-cross, mean])
    return outer + inertia * np.outer(mean, mean) - coupling.T @ np.linalg.solve(bordered, coupling)


def chamber_response(matrix: Complex, mean: Real, forcing: Complex, omega: float) -> tuple[Complex, Complex]:
    """Y[chamber, chamber] and q_e[chamber, wave] from the Galerkin system at the mouths.

    Column j of `mean` gives the outward flux through mouth j.  A chamber pressure p adds the
    constant -i p / (rho w) to the potential behind the mouth.
    """
    flux = mean.T @ np.linalg.solve(matrix, np.hstack([mean, forcing]))
    count = mean.shape[1]
    return 1j / (RHO * omega) * flux[:, :count], -flux[:, count:]
