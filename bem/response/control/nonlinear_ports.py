"""The ports with nonlinear laws in some problems, while the PTOs that are tuned keep their setting."""

from typing import NamedTuple

import numpy as np

from bem.arrays import Boolean, Complex, Integer, Real
from bem.response.control.circuit import Circuit
from bem.response.control.conjugate import conjugate_match
from bem.response.control.linearisation import first_guess, linearise
from bem.response.control.network import mean_square
from bem.response.control.prices import FULL_PRICE, Quote, loss_prices
from bem.response.control.problems import Problems


class Linearised(NamedTuple):
    """Arrays (problem, 1, port), which are zero but at the nonlinear ports."""

    impedance: Real
    worth: Real
    """What a match counts each watt there as: one in a PTO, and a loss's price."""
    diverged: Boolean

    def of(self, which: Integer) -> "Linearised":
        return Linearised(self.impedance[which], self.worth[which], self.diverged[which])


def guessed(problems: Problems) -> Linearised:
    laws = problems.roles.nonlinear
    impedance = np.zeros((len(problems.network), 1, problems.network.free.shape[-2]))
    if problems.guess is not None:
        impedance[:, 0, laws.ports] = problems.guess[:, laws.ports]
    elif laws.ports:
        wave_squares = problems.weights.sum(axis=(1, 2))
        impedance[:, 0, laws.ports] = first_guess(laws, problems.points, wave_squares, problems.irregular)
    worth = np.ones_like(impedance)
    worth[..., problems.roles.losses] = FULL_PRICE
    return Linearised(impedance, worth, np.zeros(len(impedance), dtype=bool))


def linearised(
    problems: Problems, loaded: list[int], tuned: Complex, start: Linearised, matching: bool = False
) -> Linearised:
    """The equivalent impedances of the nonlinear ports, which come first of those `loaded`. The rest are `tuned`.

    With `matching`, the PTOs that are matched to each wave are so at every step.
    """
    roles = problems.roles
    laws = roles.nonlinear
    count = len(laws.ports)
    if not count:
        return start
    circuit = Circuit.of(problems.network, loaded)
    place = np.eye(tuned.shape[-1])[laws.ports]
    others = tuned[..., loaded] if len(loaded) > count else np.zeros((len(tuned), 1, count))
    wasteful = np.isin(laws.ports, roles.losses)

    def response(impedance: Real, which: Integer) -> tuple[Real, Real | None]:
        whole = others[which]
        whole[..., :count] = impedance[:, None]
        weights = problems.weights[which]
        slopes = None
        if laws.needs_stiffness:
            values, slopes = circuit.with_slopes(whole, which, weights)
            slopes = slopes[:, :count, :count]
        elif not matching:
            values = circuit.values(whole, which)
        if matching:
            closed = problems.network[which].closed(tuned[which] + impedance[:, None] @ place, start.worth[which])
            further = conjugate_match(closed, roles.matched, weights).reaction
            values = (closed.free - closed.mobility[..., roles.matched] @ further)[..., laws.ports, :]
            # Those slopes are at fixed reactions. A match gives way to a loss, but never wholly.
            slopes = None if slopes is None else np.where(np.diag(wasteful), 0.5, slopes)
        return _typical_squares(values[..., :count, :], problems.states[which], problems.shares, wasteful), slopes

    first = start.impedance[:, 0, laws.ports]
    impedance, diverged = linearise(response, laws, problems.points, first, problems.irregular, problems.tolerance)
    return Linearised((impedance @ place)[:, None], start.worth, diverged)


def _typical_squares(values: Complex, states: Real, shares: Real, wasteful: Boolean) -> Real:
    """(problem, port): the mean squares. Over several seas, a loss takes that at which it wastes their mean power."""
    if len(shares) == 1:
        return mean_square(values, shares * states[:, 0])
    squares = np.einsum("bfpd,bsfd->bps", values.real**2 + values.imag**2, states)
    mean = squares @ shares
    return np.where(wasteful, np.square(squares**1.5 @ shares / (mean + 1e-300)), mean)


def priced(problems: Problems, tuned: Complex, linear: Linearised, held: Real | None) -> Quote:
    """The losses' prices at this setting.

    `held` is what the limits charge. With None, the PTOs that are matched to each wave are so now, and find that.
    """
    losses = problems.roles.losses
    matched = problems.roles.matched
    weights = problems.weights
    closed = problems.network.closed(tuned + linear.impedance, linear.worth)
    further = np.zeros_like(closed.free)
    if held is None:
        match = conjugate_match(closed, matched, weights)
        further[..., matched, :] = match.reaction
        held = match.multipliers[:, None, :, None] * weights[:, :, None]
    return loss_prices(closed, losses, linear.impedance[..., losses], further, weights, held)
