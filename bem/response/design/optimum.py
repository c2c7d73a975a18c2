"""The best valid design: by SciPy's optimiser within bounds, or the best of a grid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np
from scipy.optimize import NonlinearConstraint, minimize

from bem.arrays import Integer, Real
from bem.errors import warn
from bem.progress import tell_of_step, track

MARGIN = 0.995  # of a limit: the search has coarser chambers than the answer, which must still be within it
_FIRST_STEP, _LAST_STEP = 0.25, 0.01  # of the span between the bounds: a smaller step gains less than the mesh's error
_TRIALS_PER_SIZE = 25
_MOST_MOVES = 3
_WORTH_MOVING = 1.001  # a position that gains less than this is not worth another search


class Trial(NamedTuple):
    """A design at each of some layouts."""

    power: Real
    """The merit, in W."""
    limit_ratio: Real
    """How near it is to the limits of validity. Above 1 it is not valid."""


Evaluate = Callable[[Real, Integer], Trial]
"""From the sizes of a design, in m, and the numbers of some layouts."""


class Choice(NamedTuple):
    sizes: Real
    layout: int


@dataclass(frozen=True, eq=False)
class DesignSpace:
    """Sizes between `bounds` (size, 2) at any of a number of `layouts`. With `valid`, only valid designs may win."""

    evaluate: Evaluate
    bounds: Real
    layouts: int
    valid: bool
    tried: dict[tuple[int, bytes], tuple[Real, float, float]] = field(default_factory=dict)

    def at(self, sizes: Real, layout: int) -> tuple[float, float]:
        """The power and the limit ratio of one design. Each is worked out once."""
        key = layout, sizes.round(9).tobytes()
        if key not in self.tried:
            power, ratio = self.evaluate(sizes, np.array([layout]))
            self.tried[key] = sizes, power.item(), ratio.item()
            if len(self.tried) % 10 == 0:
                tell_of_step(f"{len(self.tried)} designs tried")
        return self.tried[key][1:]

    def along_face(self, sizes: Real) -> Trial:
        """A design at every layout."""
        if self.layouts == 1:
            return Trial(*np.array([self.at(sizes, 0)]).T)
        return self.evaluate(sizes, np.arange(self.layouts))

    def best_of(self, trials: Trial, limit: float = 1.0) -> int:
        """The flat index of the valid trial of most power or, if none is valid, of that which is nearest to it."""
        allowed = (trials.limit_ratio <= limit) | (not self.valid)
        if allowed.any():
            return int(np.where(allowed, trials.power, -np.inf).argmax())
        return int(trials.limit_ratio.argmin())

    def sizes_at(self, shares: Real) -> Real:
        """The sizes at shares of the way between their bounds, by ratio: power goes as powers of them."""
        low, high = self.bounds.T
        return np.clip(low * (high / low) ** shares, low, high)

    def shares_of(self, sizes: Real) -> Real:
        low, high = self.bounds.T
        return np.clip(np.log(sizes / low) / np.log(high / low), 0, 1)


def optimum(space: DesignSpace, given: Real) -> Choice:
    """The best design that a climb finds, from the `given` sizes or the middle of the bounds, whichever is better.

    Power along a breakwater has many peaks. So every layout is tried, then the sizes are found at the best, in turn.
    """
    starts = [space.sizes_at(space.shares_of(given)), space.sizes_at(np.full(len(given), 0.5))]
    trials = Trial(*np.stack([space.along_face(each) for each in starts], axis=1))
    start, layout = divmod(space.best_of(trials, MARGIN), space.layouts)
    sizes = starts[start]
    for _ in range(_MOST_MOVES):
        sizes = _climbed(space, sizes, layout)
        trial = space.along_face(sizes)
        best = space.best_of(trial, MARGIN)
        was_valid = trial.limit_ratio[layout] <= 1 or not space.valid
        if best == layout or (was_valid and trial.power[best] < _WORTH_MOVING * trial.power[layout]):
            break
        layout = best
    return Choice(sizes, layout)


def _climbed(space: DesignSpace, start: Real, layout: int) -> Real:
    """The best sizes at one layout, by COBYQA, which needs no derivatives and few trials."""

    def at(shares: Real) -> tuple[float, float]:
        return space.at(space.sizes_at(shares), layout)

    first = space.shares_of(start)
    scale = abs(at(first)[0]) or 1.0
    # Aiming a little further within the limit makes the last trials valid, though the optimiser may overstep it.
    limits = NonlinearConstraint(lambda shares: at(shares)[1], -np.inf, MARGIN**2)
    result = minimize(
        lambda shares: -at(shares)[0] / scale,
        first,
        method="COBYQA",
        bounds=[(0, 1)] * len(start),
        constraints=[limits] if space.valid else [],
        options={
            "initial_tr_radius": _FIRST_STEP,
            "final_tr_radius": _LAST_STEP,
            "maxfev": _TRIALS_PER_SIZE * (len(start) + 1),
        },
    )
    if result.nfev >= _TRIALS_PER_SIZE * (len(start) + 1):
        warn(f"design: the search stopped after {result.nfev} trials, short of the best. Start again from its answer.")
    sizes, *figures = zip(*(trial for (place, _), trial in space.tried.items() if place == layout), strict=True)
    return np.array(sizes[space.best_of(Trial(*np.array(figures)), MARGIN)])


def swept_designs(space: DesignSpace, values: Sequence[Real]) -> tuple[Choice, Trial]:
    """The best of every combination of each size's `values`, and them all as arrays (*sizes, layout)."""
    shape = [len(each) for each in values]
    combinations = track(product(*values), "Trying designs", prod(shape))
    trials = [space.along_face(np.array(sizes)) for sizes in combinations]
    grid = Trial(*(np.reshape(each, (*shape, space.layouts)) for each in zip(*trials, strict=True)))
    *places, layout = np.unravel_index(space.best_of(grid), grid.power.shape)
    return Choice(np.array([each[place] for each, place in zip(values, places, strict=True)]), int(layout)), grid
