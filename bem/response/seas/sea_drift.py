"""Mean drift in a sea state and at a site.

The mean load is the sum of each wave's, since waves of different frequencies or directions have unrelated phases.
Unlike power, it does not fall off in short waves. So those beyond the database's highest frequency are not left out:
they push as the waves of that frequency do.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bem.arrays import Complex, Integer, Real
from bem.response.accuracy.error_bars import ratio
from bem.response.control.batches import Operation
from bem.response.drift.drift_errors import errors_of_drift
from bem.response.drift.load_forms import Points
from bem.response.drift.offsets import has_restraint, offsets
from bem.response.drift.steady_moments import steady_moments
from bem.response.drift.wave_drift import WaveDrift
from bem.response.quantities import Outcome, Quantity
from bem.response.seas.coverage import MISSED, remainder_weights
from bem.response.seas.quadrature import bend_errors, halved
from bem.waves.seas import SeaState, Site, mean_spectrum, states_of

_ROUND = 2 / 3  # in short waves, the load on a round waterline, over that on a wall of its width
_LEAST_DOUBT = 0.25  # of the short waves' load: between those two, neither is farther off
_EVERY_DEGREE = np.radians(np.arange(360.0))


@dataclass(frozen=True, eq=False)
class SeaDrift:
    """`weights` (state, omega, direction) stand for the `seas`. The device has settled in their `typical` one."""

    operation: Operation
    typical: Outcome
    seas: SeaState | Site
    weights: Real

    def in_sea(self) -> dict[str, Quantity]:
        """The loads, and the offsets that they cause, in a sea state."""
        loads = _summed(self._per_wave, self._mean)
        quantities = self._quantities(loads)
        if has_restraint(self._drift.equations):
            moments = _summed(steady_moments(self.typical), self.weights[0])
            quantities |= offsets(self._drift, self._drift.on_bodies(loads) + moments)
        return self._finished(quantities)

    def in_state(self, state: Complex, points: Points, which: Integer) -> Real:
        """(problem, row): the loads in `which` of a site's seas that occur, where the device has this `state`.

        Any seas beyond those are the cells of a power matrix, whose loads mean nothing.
        """
        weights = self._occurring.take(which, axis=0, mode="clip")
        return np.einsum("bfpcd,bfd->bpc", self._drift.at(state, points), weights).reshape(len(which), -1)

    def at_site(self, in_states: Real) -> dict[str, Quantity]:
        """The mean over the time. `in_states` (point, sea, row) are from `in_state`, or empty for a linear device."""
        shares = states_of(self.seas)[1]
        loads = _summed(self._per_wave, self._of_remainder if in_states.size else self._mean)
        if in_states.size:
            loads += (shares[shares > 0] @ in_states[:, : len(self._occurring)]).reshape(loads.shape)
        return self._finished(self._quantities(loads))

    def _quantities(self, loads: Real) -> dict[str, Quantity]:
        errors = errors_of_drift(self._drift, self.operation, self.typical)
        return self._drift.quantities(loads, None if errors is None else _summed(errors, self._mean))

    def _finished(self, quantities: dict[str, Quantity]) -> dict[str, Quantity]:
        """Without the axes of frequency and direction, and with the errors that those leave."""
        finished = {name: each._replace(values=each.values[:, 0, ..., 0]) for name, each in quantities.items()}
        shares = {
            "band": (self._band_error(), "Share of the drift that waves beyond the highest frequency leave in doubt"),
            "frequency": (self._frequency_error(), "Share of the drift that the step between frequencies may miss"),
            "direction": (self._direction_error(), "Share of the drift that the step between directions loses"),
        }
        return finished | {f"drift_{key}_error": Quantity(own, (), "1", words) for key, (own, words) in shares.items()}

    @cached_property
    def _forces(self) -> Real:
        """(point, omega, direction): the size of the horizontal force on all the bodies."""
        far_off = self._per_wave[:, :, -1, :2]
        return np.linalg.norm(np.where(np.isnan(far_off), self._per_wave[:, :, :-1, :2].sum(axis=2), far_off), axis=2)

    def _as_share(self, force: Real) -> Real:
        return ratio(force, (self._forces * self._mean).sum(axis=(1, 2)))

    def _band_error(self) -> Real:
        """(point): by how far the load at the highest frequency is from that of very short waves."""
        forces = self._forces
        wall = self._drift.reflecting
        doubts = np.maximum.reduce([forces - wall, _ROUND * wall - forces, _LEAST_DOUBT * forces])
        beyond = np.tensordot(states_of(self.seas)[1], self._beyond, 1)
        return self._as_share((doubts * beyond).sum(axis=(1, 2)))

    def _frequency_error(self) -> Real:
        """(point): what straight lines between the frequencies add, by cutting the curve's bends."""
        order = np.argsort(self._drift.equations.omega)
        grid = self._drift.equations.omega[order]
        shares = self._mean.sum(axis=0) / self._mean.sum()
        middles = 2 * mean_spectrum(self.seas).variances(halved(grid))[1::2]
        return self._as_share(bend_errors(grid, np.nan_to_num(self._forces[:, order] @ shares), middles).sum(axis=1))

    def _direction_error(self) -> Real:
        """(point): a load that turns with the waves is shortened by straight lines between the directions."""
        states, probability = states_of(self.seas)
        energy = probability * states.spectrum.moment(0)
        resultants = []
        for directions in (self._drift.equations.directions, _EVERY_DEGREE):
            shares = (energy[:, None] * states.direction_shares(directions)).sum(axis=0) / energy.sum()
            if shares.sum() < 1 - MISSED:  # which has a warning of its own
                return np.zeros(1)
            resultants.append(shares @ np.exp(1j * directions))
        return np.abs(np.diff(resultants))

    @cached_property
    def _drift(self) -> WaveDrift:
        return WaveDrift(self.typical.equations)

    @cached_property
    def _per_wave(self) -> Real:
        return self._drift.at(self.typical.state)

    @cached_property
    def _beyond(self) -> Real:
        """(state, omega, direction): the squared amplitudes beyond the highest frequency, put at that frequency."""
        states = states_of(self.seas)[0]
        shares = np.atleast_2d(states.direction_shares(self._drift.equations.directions))
        return self._at_highest(np.reshape(self._squares_beyond(states), (-1, 1)) * shares)

    @cached_property
    def _occurring(self) -> Real:
        return (self.weights + self._beyond)[states_of(self.seas)[1] > 0]

    @cached_property
    def _mean(self) -> Real:
        """(omega, direction): the squared amplitudes over all the time."""
        return np.tensordot(states_of(self.seas)[1], self.weights + self._beyond, 1) + self._of_remainder

    @cached_property
    def _of_remainder(self) -> Real:
        """(omega, direction): what a site's records have beyond the states that are drawn from them."""
        equations = self._drift.equations
        if not isinstance(self.seas, Site) or (remainder := self.seas.remainder) is None:
            return np.zeros(self.weights.shape[1:])
        beyond = self._squares_beyond(remainder).sum(axis=0) @ remainder.direction_shares(equations.directions)
        return remainder_weights(equations, self.seas).sum(axis=0) + self._at_highest(beyond)

    def _squares_beyond(self, states: SeaState) -> Real:
        highest = self._drift.equations.omega.max()
        ends = np.array([highest, highest + states.spectrum.omega[-1]])
        return 2 * states.spectrum.variances(ends).sum(axis=-1)

    def _at_highest(self, squares: Real) -> Real:
        """(..., omega, direction), from (..., direction)."""
        omega = self._drift.equations.omega
        return squares[..., None, :] * (omega == omega.max())[:, None]


def _summed(values: Real, weights: Real) -> Real:
    """Loads (point, omega, part, component, direction) over a sea, with those two axes left at length one."""
    return np.einsum("bfpcd,fd->bpc", values, weights)[:, None, ..., None]
