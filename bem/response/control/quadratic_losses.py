"""Losses at openings and drag on dofs, by equivalent linearisation.

Each answers a flux or a velocity w with c·w·|w|. The linear resistance that wastes the same mean power is
factor·c·amplitude, where the amplitude in a sea is √2 standard deviations.
"""

from dataclasses import dataclass
from math import pi, sqrt
from typing import Self

import numpy as np

from bem.arrays import Real
from bem.response.control.linearisation import Amplitudes, Equivalent
from bem.response.equations import CoupledEquations

SINUSOIDAL_FLOW = 8 / (3 * pi)  # Lorentz's linearisation
GAUSSIAN_FLOW = 2 / sqrt(pi)  # √(8/π) standard deviations
_SPEED = 0.7  # m/s: about that of the water's surface in a wave of 1 m


@dataclass(frozen=True, eq=False)
class QuadraticLosses:
    """The ports that have such losses, and their `coefficients` c (point, loss)."""

    ports: list[int]
    coefficients: Real
    typical: Real
    needs_stiffness = False

    @classmethod
    def of(cls, equations: CoupledEquations) -> Self:
        losses = equations.mechanics.losses
        flux_per_speed = equations.chamber_areas[0, 0, :, 0] @ losses.openings
        typical = _SPEED * np.r_[np.ones(len(losses.drag_links)), flux_per_speed]
        ports = list(range(len(equations.ports))[equations.losses])
        return cls(ports, equations.sweep.at_points(losses.coefficients), typical)

    def equivalent(self, amplitudes: Amplitudes) -> Equivalent:
        factor = GAUSSIAN_FLOW if amplitudes.irregular else SINUSOIDAL_FLOW
        resistance = factor * self.coefficients[amplitudes.points] * np.sqrt(amplitudes.squares)
        return Equivalent(resistance, np.ones_like(resistance))
