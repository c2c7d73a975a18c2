"""Equivalent linearisation: the real impedances that nonlinear ports have at the amplitudes which those give them.

An amplitude in a sea is √2 standard deviations, so that the same mean squares serve there and in a regular wave.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, Protocol

import numpy as np

from bem.arrays import Boolean, Integer, Real

TOLERANCE = 1e-7  # of an impedance, before the last step: so fine that an optimiser above this sees a smooth power
MOST_STEPS = 200
LEAST_SQUARE = 1e-18  # keeps finite the impedance of a port that no wave reaches
_FIRST_SLOPE = 0.3  # a port's own slope lies between 0 and 1, and an ordinary loss is nearer to 0
_LONGEST_STEP = 4.0  # in the logarithm
_LEAST_PACE = 0.2  # of Newton's step, below which plain substitution is safer


class Amplitudes(NamedTuple):
    """What some ports feel. Arrays are (problem, port)."""

    points: Integer
    """(problem): where each problem is in the sweep."""
    squares: Real
    stiffness: Real
    """A port's own -∂ ln(amplitude)/∂ ln(impedance), if its law `needs_stiffness`."""
    irregular: bool


class Equivalent(NamedTuple):
    """Arrays (problem, port)."""

    impedance: Real
    exponent: Real
    """∂ ln(impedance)/∂ ln(amplitude)."""


class NonlinearLaw(Protocol):
    """The ports that obey one kind of law."""

    @property
    def ports(self) -> list[int]: ...

    @property
    def needs_stiffness(self) -> bool: ...

    @property
    def typical(self) -> Real | float:
        """Roughly the amplitude at each port in waves of 1 m, from which to start."""

    def equivalent(self, amplitudes: Amplitudes) -> Equivalent: ...


@dataclass(frozen=True, eq=False)
class NonlinearLaws:
    """Several kinds of law, with their ports one after another."""

    kinds: Sequence[NonlinearLaw]

    @cached_property
    def ports(self) -> list[int]:
        return [port for kind in self.kinds for port in kind.ports]

    @property
    def needs_stiffness(self) -> bool:
        return any(kind.needs_stiffness for kind in self.kinds if kind.ports)

    @cached_property
    def typical(self) -> Real:
        return np.concatenate([np.broadcast_to(kind.typical, len(kind.ports)) for kind in self.kinds])

    def equivalent(self, amplitudes: Amplitudes) -> Equivalent:
        ends = pairwise(accumulate((len(kind.ports) for kind in self.kinds), initial=0))
        parts = []
        for kind, (start, stop) in zip(self.kinds, ends, strict=True):
            if kind.ports:
                squares = amplitudes.squares[:, start:stop] + LEAST_SQUARE
                stiffness = amplitudes.stiffness[:, start:stop]
                parts.append(kind.equivalent(amplitudes._replace(squares=squares, stiffness=stiffness)))
        return Equivalent(*(np.hstack(each) for each in zip(*parts, strict=True)))


Response = Callable[[Real, Integer], tuple[Real, Real | None]]
"""Given the impedances of some problems, their squared amplitudes (problem, port) and, if they are at hand, the slopes
-∂ ln(amplitude)/∂ ln(impedance) (problem, port, port)."""


def first_guess(laws: NonlinearLaw, points: Integer, wave_squares: Real, irregular: bool) -> Real:
    """The impedances (problem, port) at typical amplitudes, in waves of these squared amplitudes (problem)."""
    squares = wave_squares[:, None] * np.square(laws.typical)
    return laws.equivalent(Amplitudes(points, squares, np.zeros_like(squares), irregular)).impedance


def linearise(
    response: Response, laws: NonlinearLaw, points: Integer, start: Real, irregular: bool, tolerance: float = TOLERANCE
) -> tuple[Real, Boolean]:
    """The impedances (problem, port) that agree with the amplitudes they give, and which problems failed to.

    Newton's method on their logarithms, over all the ports of a problem together. Slopes that `response` does not give
    are learnt from its steps, by Broyden's rule.
    """
    logarithm = np.log(start)
    count, size = start.shape
    active = np.arange(count)
    last = np.full(count, np.inf)
    pace = np.ones(count)
    learnt = np.tile(_FIRST_SLOPE * np.eye(size), (count, 1, 1))
    steps = np.zeros((count, size))
    levels = np.zeros((count, size))
    for _ in range(MOST_STEPS):
        squares, slopes = response(np.exp(logarithm[active]), active)
        if slopes is None:
            level = np.log(squares + LEAST_SQUARE) / 2
            slopes = learnt[active] = _updated(learnt[active], steps[active], level - levels[active])
            levels[active] = level
        stiffness = np.diagonal(slopes, axis1=-2, axis2=-1)
        wanted = laws.equivalent(Amplitudes(points[active], squares, stiffness, irregular))
        residual = logarithm[active] - np.log(wanted.impedance)
        error = np.abs(residual).max(axis=1)
        pace[active] = np.where(error < last[active], np.minimum(1.25 * pace[active], 1), pace[active] / 2)
        last[active] = error
        exponent = wanted.exponent * squares / (squares + LEAST_SQUARE)
        step = np.linalg.solve(np.eye(size) + exponent[..., None] * slopes, residual[..., None])[..., 0]
        # Substitution slows too, or it would cycle where a match lets go of a combination that hardly radiates.
        substituted = residual / (1 + np.maximum(exponent, 1)) / _LEAST_PACE
        step = pace[active, None] * np.where(pace[active, None] < _LEAST_PACE, substituted, step)
        steps[active] = np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        logarithm[active] -= steps[active]
        active = active[~(error < tolerance)]
        if not len(active):
            break
    return np.exp(logarithm), np.isin(np.arange(count), active)


def _updated(slopes: Real, fall: Real, rise: Real) -> Real:
    """The nearest slopes by which this `fall` of the impedances' logarithms gives this `rise` of the amplitudes'."""
    missed = rise - np.einsum("bij,bj->bi", slopes, fall)
    along = fall / (np.square(fall).sum(axis=1, keepdims=True) + 1e-300)
    return slopes + missed[:, :, None] * along[:, None, :]
