"""Settling the ports whose coefficients depend on the waves: matched PTOs, and those with nonlinear laws.

A matched PTO that moves more water also raises the resistance of every quadratic loss. So the match is made with a
price on the power that each loss takes, which is found from the adjoint of the losses' own equations.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import pi
from typing import NamedTuple

import numpy as np

from bem.arrays import Boolean, Complex, Integer, Real
from bem.response.control.conjugate import conjugate_match
from bem.response.control.constant import pose, tune
from bem.response.control.linearisation import TOLERANCE, NonlinearLaws, first_guess, linearise
from bem.response.control.network import Network, covariance, mean_square, slopes_of

LIMIT_TOLERANCE = 1e-3  # the share by which a motion may pass its limit, and still count as held to it
_AGREED, _MOST_ROUNDS = 1e-4, 30  # between matched and nonlinear ports in turn: power errs as the square of this
_FULL_PRICE = -0.5  # a loss's power goes as the cube of its flux, so at the margin it costs half as much again


@dataclass(frozen=True)
class Roles:
    """Which ports are what."""

    nonlinear: NonlinearLaws
    losses: list[int]
    """Those of the nonlinear ones whose power is wasted."""
    passive: list[int]
    """Tuned, with one real coefficient each."""
    reactive: list[int]
    """Tuned, with a stiffness or a compliance too."""
    matched: list[int]
    """Matched to each wave component."""
    without_damper: list[int]
    without_spring: list[int]


class Settled(NamedTuple):
    """Arrays (problem, omega, port, direction) per unit wave amplitude, and what to tell of each problem."""

    values: Complex
    reaction: Complex
    """Beyond that of the PTOs whose coefficients are given."""
    impedance: Complex
    """What gives that reaction, port by port."""
    unresolved: Integer
    """(problem, omega)."""
    diverged: Boolean
    over_limit: Boolean
    turbines: Real
    """(problem, turbine, figure): the `Figures` of the turbines that follow their curves."""


class Linearised(NamedTuple):
    """Arrays (problem, 1, port), which are zero but at the nonlinear ports."""

    impedance: Real
    worth: Real
    """What a match counts each watt there as: one in a PTO, and a loss's price."""
    diverged: Boolean


@dataclass(frozen=True, eq=False)
class Problems:
    """Networks in waves of squared amplitudes `states` (problem, state, omega, direction), which occur in `shares`."""

    network: Network
    roles: Roles
    points: Integer
    """Where each problem is in the sweep."""
    states: Real
    shares: Real
    irregular: bool
    guess: Real | None = None
    """(problem, port): impedances near to those of the nonlinear ports, from a like problem."""
    tolerance: float = TOLERANCE

    @cached_property
    def weights(self) -> Real:
        return np.einsum("bsfd,s->bfd", self.states, self.shares)


def settle(problems: Problems) -> Settled:
    """Find every port's coefficients, and the response that they give."""
    network, roles, weights = problems.network, problems.roles, problems.weights
    tuned, linear = _tuned(problems)
    unresolved = np.zeros(tuned.shape[:2], dtype=int)
    values: Complex
    if roles.matched:
        with_tuned = network.closed(tuned)
        linear = _under_match(problems, with_tuned, linear)
        closed = with_tuned.closed(linear.impedance, linear.worth)
        further, matrix, unresolved = conjugate_match(closed, roles.matched, weights)
        values = closed.free - closed.mobility[..., roles.matched] @ further
    else:
        linear = _linearised(problems, network.closed(tuned), linear, [])
        values = network.values(tuned + linear.impedance)
    impedance = (tuned + linear.impedance)[..., None] + np.zeros_like(values)
    reaction = impedance * values
    if roles.matched:
        reaction[..., roles.matched, :] = further
        impedance[..., roles.matched, :] = _ratio(further, values[..., roles.matched, :], matrix)
    limits = network.limits - network.limit_mobility @ reaction
    over_limit = (np.einsum("bfkd,bsfd->bsk", np.abs(limits) ** 2, problems.states) > 1 + LIMIT_TOLERANCE).any((1, 2))
    settled = Settled(
        values, reaction, impedance, unresolved, linear.diverged, over_limit, np.zeros((len(network), 0, 0))
    )
    return _faulted(problems, settled, linear) if roles.without_damper or roles.without_spring else settled


def _ratio(reaction: Complex, values: Complex, matrix: Complex) -> Complex:
    """Separate impedances that give the same motion as the matched matrix; its diagonal, where a port is at rest."""
    own = np.diagonal(matrix, axis1=-2, axis2=-1)[..., None]
    effort = np.abs(values) * np.sqrt(np.abs(own))
    moves = (effort > 1e-7 * effort.max(axis=-2, keepdims=True)) & (np.abs(own * values) > 1e-9 * np.abs(reaction))
    return np.where(moves, reaction / np.where(moves, values, 1), own)


def _guessed(problems: Problems) -> Linearised:
    laws = problems.roles.nonlinear
    impedance = np.zeros((len(problems.network), 1, problems.network.free.shape[-2]))
    if problems.guess is not None:
        impedance[:, 0, laws.ports] = problems.guess[:, laws.ports]
    elif laws.ports:
        wave_squares = problems.weights.sum(axis=(1, 2))
        impedance[:, 0, laws.ports] = first_guess(laws, problems.points, wave_squares, problems.irregular)
    worth = np.ones_like(impedance)
    worth[..., problems.roles.losses] = _FULL_PRICE
    return Linearised(impedance, worth, np.zeros(len(impedance), dtype=bool))


def _tuned(problems: Problems) -> tuple[Complex, Linearised]:
    """(problem, omega, port): the impedances of the PTOs with constant coefficients; and a guess at the nonlinear ones.

    Those matched to each wave stand in with constant ones. Nonlinear ports and tuned PTOs are settled in turn.
    """
    network, roles = problems.network, problems.roles
    impedance = np.zeros(network.reactive.shape, dtype=complex)
    linear = _guessed(problems)
    if not (roles.passive or roles.reactive):
        return impedance, linear
    reactive = roles.reactive + roles.matched
    angles = None
    tuning = first = pose(network, roles.passive + reactive, reactive, problems.weights, problems.states)
    if roles.losses:
        # Shut turbines would pass no water, and so hide the losses from the first search.
        impedance = first.impedance(np.tile((np.arange(len(first.ports)) < first.count) * pi / 4, (len(network), 1)))
    for _ in range(_MOST_ROUNDS):
        if roles.nonlinear.ports:
            with_tuned = network.closed(impedance)
            linear = _priced(problems, with_tuned, _linearised(problems, with_tuned, linear, []), [])
            tuning = replace(first, network=network.closed(linear.impedance, linear.worth))
        angles = tune(tuning, angles)
        before = impedance
        impedance = tuning.impedance(angles)
        if not roles.nonlinear.ports or np.allclose(before, impedance, rtol=_AGREED, atol=0):
            break
    impedance[..., roles.matched] = 0
    return impedance, linear


def _under_match(problems: Problems, network: Network, linear: Linearised) -> Linearised:
    """The nonlinear ports and their prices, when some PTOs are matched to each wave."""
    matched = problems.roles.matched
    for _ in range(_MOST_ROUNDS):
        linear = _linearised(problems, network, linear, matched)
        priced = _priced(problems, network, linear, matched)
        if np.allclose(priced.worth, linear.worth, rtol=0, atol=_AGREED):
            break
        last = linear
        linear = priced
    else:
        return last
    return linear


def _matched_values(closed: Network, matched: list[int], weights: Real) -> tuple[Complex, Complex]:
    """The ports' values when those that are `matched` are, and the further reactions at every port."""
    further = np.zeros_like(closed.free)
    if matched:
        further[..., matched, :] = conjugate_match(closed, matched, weights).reaction
    return closed.free - closed.mobility @ further, further


def _linearised(problems: Problems, network: Network, start: Linearised, matched: list[int]) -> Linearised:
    """The equivalent impedances of the nonlinear ports of a network in which the other PTOs, but those that are
    `matched`, are in place."""
    laws = problems.roles.nonlinear
    ports = laws.ports
    if not ports:
        return start
    place = np.eye(network.free.shape[-2])[ports]
    wasteful = np.isin(ports, problems.roles.losses)
    among_them = network.among(ports)

    def response(impedance: Real, which: Integer) -> tuple[Real, Real | None]:
        own = impedance[:, None]
        weights = problems.weights[which]
        slopes = None
        if matched:
            closed = network[which].closed(own @ place, start.worth[which])
            values = _matched_values(closed, matched, weights)[0][..., ports, :]
            if laws.needs_stiffness:
                slopes = _with_soft_losses(slopes_of(closed.among(ports), own, weights), wasteful)
        elif laws.needs_stiffness:
            closed = among_them[which].closed(own)
            values = closed.free
            slopes = slopes_of(closed, own, weights)
        else:
            values = among_them.values(own, which)
        return _typical_squares(values, problems.states[which], problems.shares, wasteful), slopes

    first = start.impedance[:, 0, ports]
    impedance, diverged = linearise(response, laws, problems.points, first, problems.irregular, problems.tolerance)
    return Linearised((impedance @ place)[:, None], start.worth, diverged)


def _with_soft_losses(slopes: Real, wasteful: Boolean) -> Real:
    """Slopes at fixed reactions, but a half for each loss's own: a match gives way to a loss, but never wholly."""
    return np.where(np.diag(wasteful), 0.5, slopes)


def _typical_squares(values: Complex, states: Real, shares: Real, wasteful: Boolean) -> Real:
    """(problem, port): the mean squares. Over several seas, a loss takes that at which it wastes their mean power."""
    if len(shares) == 1:
        return mean_square(values, shares * states[:, 0])
    squares = np.einsum("bfpd,bsfd->bps", values.real**2 + values.imag**2, states)
    mean = squares @ shares
    return np.where(wasteful, np.square(squares**1.5 @ shares / (mean + 1e-300)), mean)


def _priced(problems: Problems, network: Network, linear: Linearised, matched: list[int]) -> Linearised:
    """With the price of each loss: what the PTOs' power gains per watt that it takes, by its resistance's growth."""
    losses = problems.roles.losses
    if not losses:
        return linear
    weights = problems.weights
    values, further = _matched_values(network.closed(linear.impedance, linear.worth), matched, weights)
    closed = network.closed(linear.impedance, np.where(np.isin(np.arange(values.shape[-2]), losses), 0.0, 1.0))
    resistance = linear.impedance[..., losses]
    drops = resistance[..., None] * values[..., losses, :]
    # Twice the power's derivative in the ports' values, and so in each resistance's logarithm.
    pull = further + (closed.impedance + closed.impedance.conj().mT) @ values
    gain = -np.einsum("bfld,bfld,bfd->bl", closed.mobility[..., losses].mT @ pull.conj(), drops, weights).real
    at_losses = replace(closed.among(losses), free=values[..., losses, :])
    adjoint = np.eye(len(losses)) + slopes_of(at_losses, resistance, weights).mT
    taken = resistance[:, 0] * np.einsum("bfll->bl", covariance(at_losses.free, weights)).real
    worth = linear.worth.copy()
    worth[:, 0, losses] = np.linalg.solve(adjoint, gain[..., None] / 2)[..., 0] / (taken + 1e-300)
    return linear._replace(worth=worth)


def _faulted(problems: Problems, settled: Settled, linear: Linearised) -> Settled:
    """The response once tuned PTOs have lost their dampers or springs, and nothing has been tuned again."""
    roles = problems.roles
    impedance = settled.impedance.copy()
    impedance.real[..., roles.without_damper, :] = 0
    impedance.imag[..., roles.without_spring, :] = 0
    impedance[..., roles.nonlinear.ports, :] = 0
    # Impedances may now differ between directions, so each direction becomes a frequency of its own.
    count, frequencies, ports, directions = impedance.shape
    each = problems.network.waves(*np.indices((count, frequencies, directions)).reshape(3, -1)).regrouped(count)
    own = impedance.mT.reshape(count, -1, ports)
    apart = replace(problems, network=each, states=problems.states.reshape(count, len(problems.shares), -1, 1))
    linear = _linearised(apart, each.closed(own), linear, [])
    values = each.values(own + linear.impedance).reshape(count, frequencies, directions, ports).mT
    impedance = (own + linear.impedance).reshape(count, frequencies, directions, ports).mT
    return settled._replace(values=values, reaction=impedance * values, impedance=impedance, diverged=linear.diverged)
