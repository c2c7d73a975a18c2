"""Horizontal wave force on a bottom-mounted, surface-piercing circular cylinder.

Geometry: radius a, depth h, axis through the origin.  Method: closed form of MacCamy & Fuchs.
Conventions: exp(-i w t); incident elevation exp(i k x); force along +x in N per m of amplitude.
"""

import numpy as np
from scipy.special import h1vp

from validation.exact.waves import GRAVITY, RHO, wavenumber


def surge_force(a: float, h: float, omega: float) -> complex:
    """Froude-Krylov plus diffraction force."""
    k = wavenumber(omega, h)
    return 4 * RHO * GRAVITY * np.tanh(k * h) / (k**2 * h1vp(1, k * a))
