"""How near waves are to breaking on a flat bed, by steepness or by depth. A ratio above 1 is past the limit."""

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Real
from bem.waves.spectra import Spectrum
from bem.waves.water import Water

STEEPEST = 1 / 7  # height over length, at which a regular wave breaks in deep water (Miche, 1944)
DEEPEST_WAVE = 0.78  # height over depth, at which a solitary wave breaks (McCowan, 1894)
STEEPEST_SEA = 0.1  # a sea starts to break at a significant height about 30 % below a regular wave's (Goda, 2010)
DEEPEST_SEA = 0.6  # significant height over depth: the usual limit in coastal design


def wave_breaking_ratio(water: Water, omega: ArrayLike, amplitude: ArrayLike) -> Real:
    """A regular wave's height over the greatest that it can have. `amplitude` is in m."""
    return 2 * np.asarray(amplitude) / _highest(water, omega, STEEPEST, DEEPEST_WAVE)


def sea_breaking_ratio(water: Water, spectrum: Spectrum) -> Real:
    """The significant height over the greatest that a sea of its energy period can have. A calm gives 0."""
    period = spectrum.period("energy")
    omega = 2 * np.pi / np.where(period > 0, period, 1.0)
    return spectrum.significant_height / _highest(water, omega, STEEPEST_SEA, DEEPEST_SEA)


def _highest(water: Water, omega: ArrayLike, of_length: float, of_depth: float) -> Real:
    """Miche's limit on the height in m, capped by a share of the depth."""
    k = water.wavenumber(omega)
    return np.minimum(of_length * 2 * np.pi / k * np.tanh(k * water.depth), of_depth * water.depth)
