"""The best constant coefficients, one or two for each PTO, in a regular wave, a sea or a whole site."""

from dataclasses import dataclass, replace
from math import pi
from typing import Any, NamedTuple, Self

import numpy as np

from bem.arrays import Array, Complex, Integer, Real
from bem.response.control.circuit import values_with
from bem.response.control.network import Network, covariance, of_problems
from bem.response.control.newton import maximise
from bem.response.matrices import adjoint, diagonal, hermitian

RANGE = 1e-7  # a damping or a conductance stays between this and its inverse, times the impedance that its port sees
STARTS = 3  # the best of a coarse sample are each climbed from, since the power may have several peaks
_SAMPLES_PER_PORT, _MOST_SAMPLES = 8, 48
_LIMITS_MET = 1e-7  # the share by which a limit's square may still be missed; the penalty rises until then


class Tuned(NamedTuple):
    angles: Real
    """(problem, angle)."""
    held: Real
    """(problem, omega, limit, direction): the power in W that each limit charges for its quantity's square."""


@dataclass(frozen=True, eq=False)
class ConstantControl:
    """A batch of problems in angles: one for each port's real coefficient, then one for each reactive one.

    The real coefficient goes as tan² of its angle, so that a free and a locked PTO are ordinary points.
    """

    network: Network
    """Of the tuned ports alone. With their values x, all that is in place takes ½ Re xᴴ(impedance·x + 2·drive) more
    power than it would with them at rest."""
    drive: Complex
    at_rest: Real
    """(problem, omega, direction): that power."""
    ports: list[int]
    """The port of each angle."""
    count: int
    """How many of them are real coefficients, one for each port."""
    weights: Real
    """(problem, omega, direction): the squared amplitudes over which power is summed, over `unit`."""
    unit: Real
    """(problem): a typical power."""
    states: Real
    """(problem, state, omega, direction): the squared amplitudes of each sea in which the limits hold."""
    center: Real
    scale: Real

    def __getitem__(self, which: Integer) -> Self:
        names = ("drive", "at_rest", "weights", "unit", "states", "center", "scale")
        arrays: dict[str, Any] = {name: of_problems(getattr(self, name), which) for name in names}
        return replace(self, network=self.network[which], **arrays)

    def on(self, network: Network, ports: list[int]) -> Self:
        """The same problems, with the tuned `ports` in another network."""
        own, drive, at_rest = _seen_from(network, ports)
        return replace(self, network=own, drive=drive, at_rest=at_rest)

    def coefficients(self, angles: Real) -> tuple[Real, Real, Real]:
        """The coefficients, with their first and second derivatives."""
        real = angles[:, : self.count]
        reactive = np.clip(angles[:, self.count :], -20, 20)
        below = np.cos(real) ** 2 + RANGE
        sine = np.sin(2 * real)
        span = 1 + 2 * RANGE
        value = np.hstack([(np.sin(real) ** 2 + RANGE) / below, np.sinh(reactive)])
        first = np.hstack([span * sine / below**2, np.cosh(reactive)])
        second = np.hstack([2 * span * (np.cos(2 * real) + sine**2 / below) / below**2, np.sinh(reactive)])
        return self.center + self.scale * value, self.scale * first, self.scale * second

    @property
    def middle(self) -> Real:
        """The angles at which each PTO is matched to what it sees alone."""
        return np.tile((np.arange(len(self.ports)) < self.count) * pi / 4, (len(self.network), 1))

    @property
    def shapes(self) -> Complex:
        """(problem, omega, angle): the impedance of each unit coefficient."""
        return np.where(np.arange(len(self.ports)) < self.count, 1.0, self.network.reactive[..., self.ports])

    def impedance(self, angles: Real) -> Complex:
        """(problem, omega, port)."""
        return (self.shapes * self.coefficients(angles)[0][:, None]) @ np.eye(self.network.free.shape[-2])[self.ports]

    def outcome(self, angles: Real) -> tuple[Real, Real]:
        """The power, and each limited quantity's mean square (problem, state, limit)."""
        network = self.network
        impedance = self.impedance(angles)
        values = values_with(network, list(range(self.count)), impedance)
        reaction = impedance[..., None] * values
        power = self._power(values, network.impedance @ values + reaction)
        return power, self._squares(network.limits - network.limit_mobility @ reaction)

    def _power(self, values: Complex, reaction: Complex) -> Real:
        each = (values.conj() * (reaction / 2 + self.drive)).real.sum(axis=-2)
        return np.einsum("bfd,bfd->b", each + self.at_rest, self.weights)

    def _squares(self, limits: Complex) -> Real:
        return np.einsum("bfkd,bsfd->bsk", np.abs(limits) ** 2, self.states) + 1e-300

    def lagrangian(self, angles: Real, multipliers: Real, penalty: float) -> tuple[Real, Real, Real]:
        """Power less the augmented Lagrangian's terms for the limits, with its gradient and Hessian."""
        closed = self.network.closed(self.impedance(angles))
        shapes = self.shapes
        ports = slice(None) if len(self.ports) == self.count else self.ports
        values = closed.free[..., ports, :]
        mobility = closed.mobility[..., ports]
        inner = mobility[..., ports, :]
        own = covariance(values, self.weights)
        taking = hermitian(closed.impedance)
        reaction = taking @ closed.free
        value = self._power(closed.free, reaction)
        squares = self._squares(closed.limits)
        cross: Array = (values * self.weights[..., None, :]) @ (adjoint(reaction + self.drive) @ mobility) / 2
        gradient, hessian = _derivatives(cross, adjoint(mobility) @ taking @ mobility / 2, own, inner, shapes)
        # The power depends on the real coefficients directly too, not only through the motion.
        gradient += (shapes.real * np.diagonal(own, axis1=-2, axis2=-1).real).sum(axis=1) / 2
        direct = (shapes.real[..., None] * (inner * own.mT * shapes[..., None, :]).real).sum(axis=1)
        hessian -= direct + direct.mT

        for limit in range(squares.shape[-1]):
            worst = (np.arange(len(angles)), squares[..., limit].argmax(axis=1))
            square, weights = squares[(*worst, limit)], self.states[worst]
            pull = np.maximum(multipliers[:, limit] + penalty * np.log(square), 0)
            value = value - (pull**2 - multipliers[:, limit] ** 2) / (2 * penalty)
            if pull.any():
                slopes = closed.limit_mobility[..., [limit], :][..., ports]
                cross = (values * weights[..., None, :]) @ adjoint(closed.limits[..., [limit], :]) @ slopes
                rise, bend = _derivatives(cross, adjoint(slopes) @ slopes, covariance(values, weights), inner, shapes)
                rise, bend = rise / square[:, None], bend / square[:, None, None]
                gradient -= pull[:, None] * rise
                hessian -= pull[:, None, None] * bend
                hessian -= (penalty * (pull > 0) - pull)[:, None, None] * rise[:, :, None] * rise[:, None, :]

        _, first, second = self.coefficients(angles)
        return value, gradient * first, first[:, :, None] * hessian * first[:, None, :] + diagonal(gradient * second)


def _derivatives(cross: Complex, gram: Complex, spread: Complex, inner: Complex, shapes: Complex) -> tuple[Real, Real]:
    """Gradient and Hessian of Σ weight·yᴴ·Q·y in the coefficients, where ∂y/∂zⱼ = -Aⱼ·wⱼ.

    `cross` is Σ weight·w·yᴴ·Q·A, `gram` Aᴴ·Q·A, `spread` Σ weight·w·wᴴ, and `inner` the ports' own mobility.
    """
    gradient = -2 * (np.diagonal(cross, axis1=-2, axis2=-1) * shapes).real.sum(axis=1)
    rows, columns = shapes[..., :, None], shapes[..., None, :]
    twice = rows * columns * cross.mT * inner
    return gradient, 2 * (rows * columns.conj() * gram.mT * spread + twice + twice.mT).real.sum(axis=1)


def _seen_from(network: Network, ports: list[int]) -> tuple[Network, Complex, Real]:
    """The `network`, `drive` and `at_rest` of a `ConstantControl`: the other ports follow these, so need no solving."""
    own = replace(network.among(ports), limits=network.limits, limit_mobility=network.limit_mobility[..., ports])
    if len(ports) == network.free.shape[-2] or not network.impedance.any():
        return own, np.zeros_like(own.free), np.zeros(own.free[..., 0, :].shape)
    shapes = network.mobility[..., ports] @ np.linalg.inv(own.mobility)
    resting = network.free - shapes @ own.free
    taking = hermitian(network.impedance)
    reaction = taking @ resting
    at_rest = (resting.conj() * reaction).real.sum(axis=-2) / 2
    return replace(own, impedance=adjoint(shapes) @ taking @ shapes), adjoint(shapes) @ reaction, at_rest


def pose(network: Network, real: list[int], reactive: list[int], weights: Real, states: Real) -> ConstantControl:
    """The problem of tuning the `real` coefficients of some ports, and the `reactive` ones of some of those.

    Coefficients are scaled by the impedance that each port sees at the most energetic frequency, and power by that of
    the ports matched one at a time.
    """
    ports = real + reactive
    peak = (np.arange(len(network)), weights.sum(axis=-1).argmax(axis=1))
    seen = 1 / np.diagonal(network.mobility[peak], axis1=-2, axis2=-1)[:, ports]
    size = np.where(np.isin(ports, reactive), np.maximum(seen.real, 0.1 * np.abs(seen)), np.abs(seen))
    unit = network.reactive[peak][:, ports].imag
    is_real = np.arange(len(ports)) < len(real)
    center, scale = np.where(is_real, 0, -seen.imag / unit), np.where(is_real, size, size / np.abs(unit))
    places = [real.index(port) for port in ports]
    own, drive, at_rest = _seen_from(network, real)
    tuning = ConstantControl(own, drive, at_rest, places, len(real), weights, np.ones(len(own)), states, center, scale)
    power = np.abs(tuning.outcome(tuning.middle)[0]) + 1e-200
    return replace(tuning, weights=weights / power[:, None, None], unit=power)


def tune(tuning: ConstantControl, start: Real | None = None) -> Tuned:
    """The best angles: near `start`, or else anywhere.

    Coupled PTOs have several local optima, so the search climbs from the best few points of an even sample.
    """
    problems = np.arange(len(tuning.network))
    starts = _starts(tuning) if start is None else start[None]
    repeated = tuning[np.tile(problems, len(starts))]
    angles, values, multipliers, worst = _maximise_within_limits(repeated, starts.reshape(-1, len(tuning.ports)))
    best = values.reshape(len(starts), -1).argmax(axis=0) * len(problems) + problems
    # A limit that cannot be met has no price: its multiplier only grows.
    charges = multipliers[best] * (values[best] > 0)[:, None] * tuning.unit[:, None]
    held = charges[..., None, None] * tuning.states[problems[:, None], worst[best]]
    return Tuned(angles[best], held.swapaxes(1, 2))


def _starts(tuning: ConstantControl) -> Real:
    size, problems = len(tuning.ports), len(tuning.network)
    # Multiples of these irrational steps fill a cube evenly, starting from its centre.
    root = max(np.roots([1, *[0] * (size - 1), -1, -1]).real)
    cube = (0.5 + np.arange(min(_SAMPLES_PER_PORT * size, _MOST_SAMPLES))[:, None] / root ** np.arange(1, size + 1)) % 1
    sample = np.where(np.arange(size) < tuning.count, (0.05 + 0.9 * cube) * pi / 2, 2 * np.arctanh(1.9 * cube - 0.95))
    scores = []
    for angles in sample:
        power, squares = tuning.outcome(np.tile(angles, (problems, 1)))
        scores.append(power - np.square(np.maximum(np.log(squares.max(axis=1)), 0)).sum(axis=-1))
    return sample[np.argsort(np.negative(scores), axis=0, kind="stable")[: min(size, STARTS)]]


def _maximise_within_limits(tuning: ConstantControl, angles: Real) -> tuple[Real, Real, Real, Integer]:
    """The angles and their merit; and for each limit its multiplier, and the sea in which it is nearest to binding."""
    multipliers = np.zeros((len(angles), tuning.network.limits.shape[-2]))
    worst = np.zeros(multipliers.shape, dtype=int)
    values = np.zeros(len(angles))
    active = np.arange(len(angles))
    angles = angles.copy()
    for penalty in np.minimum(4.0 ** np.arange(14), 1e4):
        part, held = tuning[active], multipliers[active]
        angles[active], values[active] = maximise(
            lambda at, which, part=part, held=held, penalty=penalty: part[which].lagrangian(at, held[which], penalty),  # type: ignore[misc]
            angles[active],
        )
        if not multipliers.size:
            break
        power, squares = part.outcome(angles[active])
        worst[active] = squares.argmax(axis=1)
        excess = np.log(squares.max(axis=1))
        values[active] = power - 1e3 * np.maximum(excess - 1e-6, 0).sum(axis=1)
        multipliers[active] = np.maximum(held + penalty * excess, 0)
        active = active[(np.abs(multipliers[active] - held) > _LIMITS_MET * penalty).any(axis=1)]
        if not len(active):
            break
    return angles, values, multipliers, worst
