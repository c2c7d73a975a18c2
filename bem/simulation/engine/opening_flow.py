"""The flux through openings with a quadratic loss, whose own drop of pressure takes some of it back at once."""

from dataclasses import dataclass

import numpy as np

from bem.arrays import Real

_AGREED = 1e-12  # of the largest flux: the integrator's Jacobian is found by differences of 1e-7
_MOST_STEPS = 50


@dataclass(frozen=True, eq=False)
class OpeningFlow:
    """Each flux q is rows·state - admittance·(coefficients·q·|q|), for the extended state with no drops in it.

    `admittance` is the direct term of the radiation memory, which is small, since a water column has inertia.
    """

    machines: list[int]
    rows: Real
    admittance: Real
    coefficients: Real

    def fluxes(self, state: Real) -> Real:
        """In m³/s, by Newton's method from the root that each would have alone."""
        free = self.rows @ state
        own = np.maximum(self.admittance.diagonal(), 0) * self.coefficients
        fluxes = 2 * free / (1 + np.sqrt(1 + 4 * own * np.abs(free)))
        for _ in range(_MOST_STEPS if len(free) > 1 else 0):
            residual = fluxes + self.admittance @ (self.coefficients * fluxes * np.abs(fluxes)) - free
            if np.abs(residual).max() <= _AGREED * np.abs(free).max():
                break
            fluxes -= np.linalg.solve(self._slope(fluxes), residual)
        return fluxes

    def drop_rows(self, fluxes: Real) -> Real:
        """(opening, state): the derivatives of the drops, at these fluxes."""
        return self._resistance(fluxes)[:, None] * np.linalg.solve(self._slope(fluxes), self.rows)

    def _resistance(self, fluxes: Real) -> Real:
        return 2 * self.coefficients * np.abs(fluxes)

    def _slope(self, fluxes: Real) -> Real:
        return np.eye(len(fluxes)) + self.admittance * self._resistance(fluxes)
