"""The first-order change in a settled device when its equations are a little out of balance.

Orifices, turbines, losses and tuned PTOs keep their coefficients. PTOs that are matched to each wave are taken in two
steps: they are held to the motion that they have, and are then matched again. The second step moves power between
them, but not the total, which is at its summit or is held by a limit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bem.arrays import Array, Complex, Integer, Real
from bem.response.accuracy.imbalance import CoefficientErrors, Imbalance, Moving
from bem.response.control.batches import BATCH, Operation
from bem.response.matrices import hermitian
from bem.response.quantities import Outcome


class WaveErrors(NamedTuple):
    """Arrays (point, omega, row, direction), for waves of unit amplitude."""

    power: Real
    """One row, for all the PTOs together."""
    pto_power: Real
    motion: Real
    """The size of the complex amplitude's error, as is the next."""
    pressure: Real


class _Change(NamedTuple):
    """Arrays (problem, row, cause)."""

    state: Complex
    values: Complex
    """What the ports sense."""
    reaction: Complex
    """What they answer with."""


def wave_errors(operation: Operation, outcome: Outcome, by_wave: bool = False) -> WaveErrors:
    """With `by_wave`, the ports have other coefficients in each direction."""
    equations = outcome.equations
    power, pto_power, velocity, pressure = _in_batches(operation, outcome, by_wave, _Linearisation.errors)
    motion = velocity / equations.omega[:, None, None]
    return WaveErrors(power, pto_power, motion, equations.mechanics.membership @ pressure)


def load_errors(operation: Operation, outcome: Outcome, by_state: Complex, by_cause: Complex, by_wave: bool) -> Real:
    """(point, omega, row, direction): the errors of real loads that change by Re(by_state·δu + by_cause·r).

    Those two are (point, omega, row, state or cause, direction), δu is the state's change and r the causes of error.
    """
    rows = by_state.shape[2]
    return _in_batches(operation, outcome, by_wave, lambda each: (each.of_loads(by_state, by_cause),), rows)[0]


def _in_batches(
    operation: Operation,
    outcome: Outcome,
    by_wave: bool,
    wanted: Callable[["_Linearisation"], tuple[Real, ...]],
    rows: int = 1,
) -> list[Real]:
    """Arrays (point, omega, row, direction), from those (problem, row, direction) that are `wanted` of each batch."""
    equations = outcome.equations
    points, frequencies, states, directions = outcome.state.shape
    shape = (points, frequencies, directions if by_wave else 1)
    size = states + len(equations.ports)
    batch = max(1, BATCH // (size * (size + rows * directions // shape[2]) + 1))
    errors = CoefficientErrors.of(equations)
    problems = np.arange(np.prod(shape))
    parts = [
        wanted(_Linearisation(operation, outcome, errors, np.unravel_index(which, shape), by_wave))
        for which in np.split(problems, problems[batch::batch])
    ]
    whole = (np.concatenate(each) for each in zip(*parts, strict=True))
    return [
        each.reshape(*shape, *each.shape[1:]).swapaxes(2, 3).reshape(points, frequencies, each.shape[1], directions)
        for each in whole
    ]


@dataclass(frozen=True, eq=False)
class _Linearisation:
    """A batch of problems, each at a point and a frequency, and `by_wave` in one direction too."""

    operation: Operation
    outcome: Outcome
    coefficients: CoefficientErrors
    where: tuple[Integer, ...]
    by_wave: bool

    def errors(self) -> tuple[Real, ...]:
        """Arrays (problem, row, direction): of the power, each PTO's, the velocities and the plenums' pressures."""
        equations = self.outcome.equations
        ptos = equations.ptos
        steps = self._steps()
        held, _ = steps[0]
        values = self._of_waves(self.outcome.settled.values)[:, ptos].conj()
        reaction = self._of_waves(self.outcome.reaction)[:, ptos].conj()
        power = self._of_total(held.reaction[:, ptos].mT @ values + held.values[:, ptos].mT @ reaction)[:, None] / 2

        pto_power = power[:, : ptos.stop]
        if ptos.stop > 1:
            terms = (((change.reaction[:, ptos], values), (change.values[:, ptos], reaction)) for change, _ in steps)
            pto_power = _root_sum([cause.in_each_power(*own) for (_, cause), own in zip(steps, terms, strict=True)]) / 2
        velocity = _root_sum([cause.in_amplitudes(change.state[:, equations.dofs]) for change, cause in steps])
        pressure = _root_sum([cause.in_amplitudes(change.values[:, equations.turbines]) for change, cause in steps])
        return power, pto_power, velocity, pressure

    def of_loads(self, by_state: Complex, by_cause: Complex) -> Real:
        """(problem, row, direction), as `load_errors` gives."""

        def own(slopes: Complex) -> Complex:
            flat = self._of_waves(slopes.reshape(*slopes.shape[:2], -1, slopes.shape[-1]))
            return flat.reshape(len(flat), *slopes.shape[2:4], -1).swapaxes(0, 1)

        direct = (own(by_cause), np.zeros((), dtype=complex))  # which belongs to the first step alone
        steps = zip(self._steps(), direct, strict=False)
        errors = [cause.in_power(change.state.mT @ own(by_state) + more) for (change, cause), more in steps]
        return _root_sum(errors).swapaxes(0, 1)

    def _steps(self) -> list[tuple[_Change, Imbalance]]:
        """Each step's change per unit of each cause of error, and the sizes of those causes."""
        equations = self.outcome.equations
        matched = self.operation.roles.matched
        # A stray pressure on a chamber's water takes a column of the impedance from the excitation.
        by_pressure = self._radiation[..., equations.chambers]
        free_state, free_values = (
            np.concatenate([each, each @ by_pressure], -1) for each in map(self._of, equations.influence)
        )
        further = self._closing @ (self._impedance[..., None] * free_values)
        held = (self._change(further, free_state, free_values), Imbalance.plus(*self._as_held))
        if not matched:
            return [held]
        motion = self.outcome.settled.gain[self.where] @ further[:, matched]
        rematched = _Change(*(each @ motion for each in self._per_motion))
        return [held, (rematched, Imbalance.plus(*self._imbalances(self._driven)))]

    @cached_property
    def _per_motion(self) -> _Change:
        """The change per unit value of each matched port."""
        return self._change(-self._closing[..., self.operation.roles.matched], 0.0, 0.0)

    @cached_property
    def _driven(self) -> Complex:
        """The part of the state that goes with the matched ports' values."""
        return self._per_motion.state @ self._of_waves(self.outcome.settled.values)[:, self.operation.roles.matched]

    def _of_total(self, gains: Complex) -> Real:
        """(problem, direction): the error of Re Σ r·`gains` (problem, cause, direction)."""
        radiating, reactive = self._as_held
        if not self.operation.roles.matched:
            return radiating.plus(reactive).in_power(gains)
        # A match has the reciprocal part of the impedance, whose reactances together do no work on any state.
        beyond = gains.copy()
        beyond[:, : self._radiation.shape[-1]] -= self._of_waves(self.outcome.state).conj()
        return np.hypot(radiating.in_power(gains), np.minimum(reactive.in_power(gains), reactive.in_power(beyond)))

    @cached_property
    def _as_held(self) -> tuple[Imbalance, Imbalance]:
        return self._imbalances(0.0)

    def _imbalances(self, driven: Complex | float) -> tuple[Imbalance, Imbalance]:
        """Those of what radiates, and of the reactances.

        For the part of the state that is `driven` by it, a match doubles any resistance and cancels any reactance.
        """
        equations = self.outcome.equations
        state = self._of_waves(self.outcome.state)
        excitation, *others = self.coefficients
        errors = CoefficientErrors(self._of_waves(excitation), *map(self._of, others))
        driving = self._of_waves(equations.excitation)[:, equations.chambers]
        resisted, reacted = (
            Moving(each, driving - self._radiation[:, equations.chambers] @ each)
            for each in (state + driven, state - driven)
        )
        radiating = _radiating(self._radiation, self._driven) if self.operation.roles.matched else 1.0
        return errors.of_radiating(resisted, radiating), errors.of_reactances(reacted)

    @cached_property
    def _radiation(self) -> Complex:
        return self._of(self.outcome.equations.radiation)

    @cached_property
    def _impedance(self) -> Complex:
        """(problem, port): beyond that of the PTOs whose coefficients are given. One, where a port is held."""
        impedance = self._of_waves(self.outcome.settled.impedance)[..., 0]
        impedance[:, self.operation.roles.matched] = 1
        return impedance

    @cached_property
    def _closing(self) -> Complex:
        """(problem, port, port): from what the ports would answer if they moved nothing, to what they do answer."""
        yields = np.eye(self._impedance.shape[-1])
        yields[self.operation.roles.matched] = 0
        if not self._impedance.any():
            return yields[None].astype(complex)
        return np.linalg.inv(yields + self._impedance[..., None] * self._of(self.outcome.equations.sensed[1]))

    def _change(self, further: Complex, free_state: Complex | float, free_values: Complex | float) -> _Change:
        """With `further` reactions, beyond those of the PTOs whose coefficients are given."""
        equations = self.outcome.equations
        state = free_state - self._of(equations.solution[1]) @ further
        values = free_values - self._of(equations.sensed[1]) @ further
        return _Change(state, values, further + self._of(equations.fixed) @ values)

    def _of(self, array: Array) -> Array:
        """(problem, ...), from an array (point, omega, ...)."""
        point, omega, _ = self.where
        return self._whole(array)[point, omega]

    def _of_waves(self, array: Array) -> Array:
        """(problem, row, direction), from an array (point, omega, row, direction)."""
        point, omega, direction = self.where
        return self._whole(array)[point, omega, :, direction, None] if self.by_wave else self._of(array)

    def _whole(self, array: Array) -> Array:
        return np.broadcast_to(array, (*self.outcome.state.shape[:2], *array.shape[2:]))


def _radiating(radiation: Complex, state: Complex) -> Real:
    """(problem, 1, direction): the power that a state radiates, over what its parts would apart, and at most 1.

    A match drives hard the combinations whose waves nearly cancel. Most of their errors cancel with them.
    """
    damping = hermitian(radiation)
    together = (state.conj() * (damping @ state)).real.sum(axis=-2, keepdims=True)
    apart = np.abs(np.diagonal(damping, axis1=-2, axis2=-1))[:, None] @ np.abs(state) ** 2
    return np.minimum(np.abs(together) / (apart + 1e-300), 1)


def _root_sum(errors: list[Real]) -> Real:
    return errors[0] if len(errors) == 1 else np.sqrt(sum(np.square(each) for each in errors))
