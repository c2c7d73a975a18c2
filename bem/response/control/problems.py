"""What is asked in settling a device's ports, and what comes back."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from bem.arrays import Boolean, Complex, Integer, Real
from bem.response.control.linearisation import TOLERANCE, NonlinearLaws
from bem.response.control.network import Network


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
    with_gain: bool = False
    """Whether a match's `gain` is wanted, to carry the database's errors through it."""

    @property
    def loaded(self) -> list[int]:
        """The ports that get an impedance of their own: the nonlinear ones first."""
        return self.nonlinear.ports + self.passive + self.reactive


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
    unmatched: Boolean
    """Where the matched PTOs and the nonlinear ports never agreed, so that the setting may not be the best."""
    turbines: Real
    """(problem, turbine, figure): the `Figures` of the turbines that follow their curves."""
    gain: Complex
    """(problem, omega, 1, matched port, matched port): that of the `Match`, if it is wanted."""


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

    def __getitem__(self, which: Integer) -> Self:
        guess = None if self.guess is None else self.guess[which]
        return replace(
            self, network=self.network[which], points=self.points[which], states=self.states[which], guess=guess
        )
