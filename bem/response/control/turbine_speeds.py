"""Settling a device that has turbines with curves, each at its own speed or at the best for the whole plant.

Stall and the rating give electricity several summits, so the speeds are first scanned together between their limits.
Each turbine's then climbs from every promising start, along a slope that allows for the answer of every pressure and
every loss.
"""

from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple, Self

import numpy as np

from bem.arrays import Integer, Real
from bem.response.control.circuit import Circuit
from bem.response.control.linearisation import LEAST_SQUARE, TOLERANCE, Amplitudes, Equivalent, NonlinearLaws
from bem.response.control.network import mean_square
from bem.response.control.problems import Problems, Settled
from bem.response.control.pto_iteration import settle
from bem.response.control.turbine_ports import NUDGE, TurbinePorts

_SCAN_STEP = 0.15  # in the logarithm of speed: a sinusoid's summit before stall is about twice as wide
_SEA_SCAN_STEP = 0.3  # a Gaussian pressure spreads each summit over more than twice that
_ROUGH = 0.01  # of an impedance, before the last step: the scan only chooses where to start
_FINE = 1e-5  # the same in a climb. The last step leaves far less than that
_RIVAL = 0.9  # of the scan's best: a lower start cannot climb past it within one step
_CLIMBED = 1e-7  # of the electricity: the gain that is still in sight when a climb ends
_MOST_CLIMBS = 30
_SPAN = 0.01  # in the logarithm of speed, for a curvature by differences


@dataclass(frozen=True, eq=False)
class _ByProblem:
    """Laws that are known at the points of a sweep, asked about problems."""

    laws: NonlinearLaws
    points: Integer

    @property
    def ports(self) -> list[int]:
        return self.laws.ports

    @property
    def needs_stiffness(self) -> bool:
        return self.laws.needs_stiffness

    @property
    def typical(self) -> Real:
        return self.laws.typical

    def equivalent(self, amplitudes: Amplitudes) -> Equivalent:
        return self.laws.equivalent(amplitudes._replace(points=self.points[amplitudes.points]))


class _State(NamedTuple):
    settled: Settled
    squares: Real
    """(problem, port)."""
    electric: Real
    """(problem, turbine); nothing where the ports did not settle."""

    @property
    def impedance(self) -> Real:
        """(problem, port), of the nonlinear ports."""
        return self.settled.impedance[:, 0, :, 0].real.copy()


@dataclass(frozen=True, eq=False)
class _Trial:
    """Problems whose `roles` lack the turbines, and those turbines in each, with the waves' mean frequency."""

    problems: Problems
    turbines: TurbinePorts
    omega: Real

    def of(self, which: Integer, speed: Real) -> Self:
        """Some of the problems, at other speeds."""
        return type(self)(self.problems[which], replace(self.turbines[which], speed=speed), self.omega[which])

    @property
    def laws(self) -> NonlinearLaws:
        """The turbines come first."""
        return NonlinearLaws([self.turbines, _ByProblem(self.problems.roles.nonlinear, self.problems.points)])

    def settled(self, guess: Real | None = None, tolerance: float = TOLERANCE) -> _State:
        problems = replace(self.problems, guess=guess, tolerance=tolerance)
        roles = replace(problems.roles, nonlinear=self.laws)
        settled = settle(replace(problems, roles=roles, points=np.arange(len(self.omega))))
        squares = mean_square(settled.values, problems.weights) + LEAST_SQUARE
        electric = self.turbines.electric(squares[:, self.turbines.ports], self.omega, problems.irregular)
        return _State(settled, squares, np.where(settled.diverged[:, None], 0, electric))


def settle_turbines(problems: Problems, turbines: TurbinePorts, omega: Real) -> Settled:
    """`settle`, with `turbines` that have a row for each problem, in waves of mean frequency `omega` (problem)."""
    turbines = turbines.on(problems.network, problems.weights)
    trial = _Trial(problems, turbines, omega)
    guess = None
    if np.isnan(turbines.speed).any():
        speed, guess = _best_speeds(trial)
        turbines = replace(turbines, speed=speed)
    state = replace(trial, turbines=turbines).settled(guess)
    figures = turbines.figures(state.squares[:, turbines.ports], omega, problems.irregular)
    return state.settled._replace(turbines=np.stack(figures, axis=-1))


def _best_speeds(trial: _Trial) -> tuple[Real, Real]:
    """The speeds (problem, turbine), and the impedances (problem, port) that go with them."""
    given = trial.turbines.speed
    free = np.isnan(given)
    equipment = [each.equipment for each in trial.turbines.designs]
    low = np.log(np.where(free, [each.min_speed for each in equipment], given))
    high = np.log(np.where(free, [each.max_speed for each in equipment], given))
    everyone = np.arange(len(given))
    spacing = _SEA_SCAN_STEP if trial.problems.irregular else _SCAN_STEP
    shares = np.linspace(0, 1, 2 + ceil((high - low).max() / spacing))
    scan = np.zeros((len(shares), *given.shape))
    impedances: list[Real] = []
    for index, share in enumerate(shares):
        state = trial.of(everyone, np.exp(low + share * (high - low))).settled(_next_of(impedances), _ROUGH)
        scan[index] = state.electric
        impedances.append(state.impedance)
    total = scan.sum(axis=-1)
    around = np.pad(total, [(1, 1), (0, 0)], constant_values=-1)
    step, problem = np.nonzero((total > around[:-2]) & (total >= around[2:]) & (total >= _RIVAL * total.max(axis=0)))
    starts = shares[step, None] * np.ones(given.shape[1])
    # Unlike turbines may each want a summit of their own.
    own = np.where(free, scan.argmax(axis=0), total.argmax(axis=0)[:, None])
    apart = np.flatnonzero(np.ptp(own, axis=1) > 1)
    guess = np.array(impedances)[np.r_[step, total.argmax(axis=0)[apart]], np.r_[problem, apart]]
    problem = np.r_[problem, apart]
    starts = np.r_[starts, shares[own[apart]]]
    low = low[problem]
    high = high[problem]
    speed, guess, power = _climbed(trial.of(problem, np.exp(low + starts * (high - low))), guess, low, high)
    order = np.lexsort((-power, problem))
    best = order[np.unique(problem[order], return_index=True)[1]]
    return speed[best], guess[best]


def _next_of(impedances: list[Real]) -> Real | None:
    """A guess at the scan's next step: impedances go nearly as powers of the speed."""
    if len(impedances) < 2:
        return impedances[-1] if impedances else None
    before, last = impedances[-2:]
    return last * np.divide(last, before, out=np.ones_like(last), where=before > 0)


def _climbed(trial: _Trial, guess: Real, low: Real, high: Real) -> tuple[Real, Real, Real]:
    """The nearest summit between limits on the speeds' logarithms: its speeds, impedances and electric power."""
    here = np.log(trial.turbines.speed)
    state = trial.settled(guess, _FINE)
    power = state.electric.sum(axis=1)
    slope, curvature = _slopes(trial, state)
    guess = state.impedance
    pace = np.ones(len(here))
    for _ in range(_MOST_CLIMBS):
        newton = slope / np.maximum(-curvature, np.abs(slope) / _SCAN_STEP + 1e-300)
        step = np.clip(here + pace[:, None] * newton, low, high) - here
        hoped = (slope * step).sum(axis=1)
        active = np.flatnonzero(hoped > _CLIMBED * power)
        if not len(active):
            break
        moved = trial.of(active, np.exp(here + step)[active])
        state = moved.settled(guess[active], _FINE)
        gain = state.electric.sum(axis=1) - power[active]
        # The top of the parabola along this step says how long the next should be.
        pace[active] = np.minimum(pace[active] / np.clip(2 * (1 - gain / hoped[active]), 0.5, 5), 4)
        better = gain > 0
        kept = active[better]
        here[kept] += step[kept]
        guess[kept] = state.impedance[better]
        power[kept] += gain[better]
        slope[kept], curvature[kept] = (each[better] for each in _slopes(moved, state))
    return np.exp(here), guess, power


def _slopes(trial: _Trial, state: _State) -> tuple[Real, Real]:
    """(problem, turbine): the slope of all electricity in the logarithm of each speed, and roughly its curvature."""
    problems = trial.problems
    turbines = trial.turbines
    irregular = problems.irregular
    laws = trial.laws
    count = len(turbines.ports)
    impedance = state.settled.impedance[..., 0]
    loaded = replace(problems.roles, nonlinear=laws).loaded + problems.roles.matched
    rows = np.arange(len(impedance))
    falls = Circuit.of(problems.network, loaded).with_slopes(impedance[..., loaded], rows, problems.weights)[1]
    falls = falls[:, : len(laws.ports), : len(laws.ports)]
    stiffness = np.diagonal(falls, axis1=1, axis2=2)
    now = laws.equivalent(Amplitudes(rows, state.squares[:, laws.ports], stiffness, irregular))
    squares = state.squares[:, turbines.ports]

    def faster(by: float) -> TurbinePorts:
        return replace(turbines, speed=turbines.speed * np.exp(by))

    def electric(by_speed: float, by_amplitude: Real | float) -> Real:
        return faster(by_speed).electric(squares * np.exp(2 * by_amplitude), trial.omega, irregular)

    by_speed = np.log(faster(NUDGE).conductance(np.sqrt(squares), irregular) / now.impedance[:, :count]) / NUDGE
    system = np.eye(len(laws.ports)) + falls * now.exponent[:, None]
    # (problem, amplitude, speed): how the logarithm of each turbine's amplitude answers that of each speed.
    answer = -np.linalg.solve(system, falls[..., :count] * by_speed[:, None])[:, :count]
    own = np.diagonal(answer, axis1=1, axis2=2)
    power = state.electric
    per_amplitude = (electric(0, NUDGE) - power) / NUDGE
    above = electric(_SPAN, _SPAN * own)
    below = electric(-_SPAN, -_SPAN * own)
    slope = (electric(NUDGE, 0) - power) / NUDGE + np.einsum("ba,bas->bs", per_amplitude, answer)
    # A pressure's answer to its own turbine dies away as that closes, as in a divider of resistances.
    flattening = per_amplitude * np.abs(own) * (1 - np.abs(own).clip(0, 1))
    return slope, (above - 2 * power + below) / _SPAN**2 - flattening
