"""What a match should count each watt of a quadratic loss as.

A matched PTO that moves more water also raises the resistance of every loss. With these prices, which come from the
adjoint of the losses' own equations, the best setting for fixed resistances is also the best when they give way.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bem.arrays import Boolean, Complex, Integer, Real
from bem.response.control.network import Network, mean_square, slopes_of

FULL_PRICE = -0.5  # a loss's power goes as the cube of its flux, so at the margin it costs half as much again
_AT_STAKE = 1e-6  # of the power: what one more round may still gain, when the prices count as found
_LEAST_PACE = 0.2  # of the way to the prices that a round asks for


class Quote(NamedTuple):
    prices: Real
    """(problem, loss): what the PTOs' power gains per watt that each loss takes, by its resistance's growth."""
    lost: Real
    """(problem, loss), in W."""
    power: Real
    """(problem): that of all the PTOs, in W."""


class Haggle:
    """The `prices` (problem, loss) from round to round. Within limits they overshoot, so Aitken's rule sets a pace."""

    def __init__(self, prices: Real) -> None:
        self.prices = prices.copy()
        self._gap = np.zeros_like(prices)
        self._pace = np.ones(len(prices))
        self._power = np.full(len(prices), np.inf)

    def answer(self, quote: Quote, which: Integer) -> Boolean:
        """Move the prices of some problems toward a quote, and say which of them need another round."""
        gap = quote.prices - self.prices[which]
        last = self._gap[which]
        change = np.einsum("bl,bl->b", quote.lost, np.square(gap - last))
        along = np.einsum("bl,bl,bl->b", quote.lost, last, last - gap)
        pace = np.divide(self._pace[which] * along, change, out=np.ones_like(along), where=along > 0)
        self._pace[which] = pace.clip(_LEAST_PACE, 1)
        self._gap[which] = gap
        self.prices[which] += self._pace[which, None] * gap
        gained = np.abs(quote.power - self._power[which])
        self._power[which] = quote.power
        # Power is level in the prices at its summit, so a wrong one costs as its square.
        mispriced = np.einsum("bl,bl->b", quote.lost, np.square(gap)) / 4
        return np.maximum(gained, mispriced) > _AT_STAKE * np.abs(quote.power)


def loss_prices(
    closed: Network, losses: list[int], resistance: Real, further: Complex, weights: Real, held: Real
) -> Quote:
    """For a network that is `closed` with that `resistance` (problem, 1, loss) too, and has `further` reactions.

    `held` (problem, omega, limit, direction) is the power in W that each limit charges for its quantity's square.
    """
    values = closed.free - closed.mobility @ further
    limits = closed.limits - closed.limit_mobility @ further
    # Twice the power's derivative in the ports' values, and so in each resistance's logarithm.
    pull = further + (closed.impedance + closed.impedance.conj().mT) @ values
    pull[..., losses, :] = 0
    power = np.einsum("bfpd,bfd->b", ((pull + further) * values.conj()).real, weights) / 4
    per_drop = 4 * closed.limit_mobility[..., losses].mT @ (held * limits.conj())
    per_drop -= closed.mobility[..., losses].mT @ pull.conj() * weights[..., None, :]
    at_losses = replace(closed.among(losses), free=values[..., losses, :])
    gain = resistance[:, 0] * (per_drop * at_losses.free).real.sum(axis=(1, 3))
    adjoint = np.eye(len(losses)) + slopes_of(at_losses, resistance, weights).mT
    taken = resistance[:, 0] * mean_square(at_losses.free, weights)
    prices = np.linalg.solve(adjoint, gain[..., None] / 2)[..., 0] / (taken + 1e-300)
    return Quote(prices, taken / 2, power)
