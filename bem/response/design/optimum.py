"""The best valid design: by SciPy's optimiser within bounds, or the best of a grid."""

from collections.abc import Sequence
from itertools import product
from math import prod

import numpy as np
from scipy.optimize import NonlinearConstraint, minimize

from bem.arrays import Real
from bem.errors import warn
from bem.progress import quietly, track
from bem.response.design.space import Choice, DesignSpace, Trial

MARGIN = 0.995  # of a limit: the search has coarser chambers than the answer, which must still be within it
_FIRST_STEP = 0.25  # of the way between the bounds
_LAST_STEP = 0.01  # of that way: a smaller step gains less than the mesh's error
_LAST_RATIO = 0.02  # of a size, which the last step is at most, however wide the bounds are
_TRIALS_PER_SIZE = 25
_MOST_RESTARTS = 4
_WORTH_MOVING = 1.001  # a position that gains less than this is not worth another climb
_WORTH_RESIZING = 1.005  # nor is a size, since the last climb may well have stopped that far from the top


def optimum(space: DesignSpace, given: Real) -> Choice:
    """The best design that some climbs find. The first is from the `given` sizes or the middle of the bounds."""
    starts = [space.sizes_at(space.shares_of(given)), space.sizes_at(np.full(len(given), 0.5))]
    trials = Trial(*np.stack([space.along_face(each) for each in starts], axis=1))
    first, layout = divmod(space.best_of(trials, MARGIN), space.layouts)
    peaks = [_climbed(space, Choice(starts[first], layout))]
    best = peaks[0]
    for _ in range(_MOST_RESTARTS):
        start = _elsewhere(space, best, {each.layout for each in peaks}) or _other_size(space, best)
        if start is None:
            break
        peaks.append(_climbed(space, start))
        best = peaks[space.best_of(Trial(*np.array([space.at(*each) for each in peaks]).T), MARGIN)]
    return best


def _elsewhere(space: DesignSpace, best: Choice, climbed: set[int]) -> Choice | None:
    """The same sizes at a better layout: power along a breakwater has many peaks.

    Failing that, at the layout of most power if it has not been `climbed`, for other sizes may be valid there.
    """
    trials = space.along_face(best.sizes)
    layout = _better(space, trials, best.layout, _WORTH_MOVING)
    if layout is not None:
        return Choice(best.sizes, layout)
    layout = int(trials.power.argmax())
    is_promising = trials.power[layout] > _WORTH_MOVING * trials.power[best.layout] and layout not in climbed
    return Choice(best.sizes, layout) if is_promising else None


def _other_size(space: DesignSpace, best: Choice) -> Choice | None:
    """A better design that differs in one size.

    A climb cannot pass the lips that are nearly dry at low tide, nor leave a turbine that gives nothing.
    """
    designs = np.vstack([best.sizes, *space.lines_through(best.sizes)])
    other = _better(space, space.along_line(designs, best.layout), 0, _WORTH_RESIZING)
    return None if other is None else Choice(designs[other], best.layout)


def _better(space: DesignSpace, trials: Trial, held: int, gain: float) -> int | None:
    """The best of `trials`, if it has `gain` times the power of that which is `held`, or that one is not valid."""
    best = space.best_of(trials, MARGIN)
    is_valid = trials.limit_ratio[held] <= 1 or not space.valid
    is_better = trials.power[best] > gain * trials.power[held] if is_valid else best != held
    return best if is_better else None


def confirmed(best: Choice, searched: DesignSpace, exact: DesignSpace) -> Choice:
    """The `best` design or, if it was valid only as it was `searched`, the next best that is so in the `exact` space.

    No margin could promise that: at a site, a slight change in the seas' shares of the energy may pass the limit.
    """
    if not exact.valid or exact.at(*best)[1] <= 1:
        return best
    designs = searched.tried_at(best.layout)
    power, ratio = searched.along_line(designs, best.layout)
    others = (Choice(designs[index], best.layout) for index in np.argsort(-power) if ratio[index] <= MARGIN)
    return next((each for each in others if exact.at(*each)[1] <= 1), best)


def _climbed(space: DesignSpace, start: Choice) -> Choice:
    """The best sizes at one layout, by COBYQA, which needs no derivatives and few trials."""

    def at(shares: Real) -> tuple[float, float]:
        return space.at(space.sizes_at(shares), start.layout)

    first = space.shares_of(start.sizes)
    most = _TRIALS_PER_SIZE * (len(first) + 1)
    scale = abs(at(first)[0]) or 1.0
    # Aiming a little further within the limit makes the last trials valid, though the optimiser may overstep it.
    limits = NonlinearConstraint(lambda shares: at(shares)[1], -np.inf, MARGIN**2)
    result = minimize(
        lambda shares: -at(shares)[0] / scale,
        first,
        method="COBYQA",
        bounds=[(0, 1)] * len(first),
        constraints=[limits] if space.valid else [],
        options={
            "initial_tr_radius": _FIRST_STEP,
            "final_tr_radius": min(_LAST_STEP, _LAST_RATIO / np.ptp(np.log(space.bounds), axis=1).max()),
            "maxfev": most,
        },
    )
    if result.nfev >= most:
        warn(f"design: the search stopped after {result.nfev} trials, short of the best. Start again from its answer.")
    designs = space.tried_at(start.layout)
    return Choice(designs[space.best_of(space.along_line(designs, start.layout), MARGIN)], start.layout)


def swept_designs(space: DesignSpace, values: Sequence[Real]) -> tuple[Choice, Trial]:
    """The best of every combination of each size's `values`, and them all as arrays (*sizes, layout)."""
    shape = [len(each) for each in values]
    trials = []
    for sizes in track(product(*values), "Trying designs", prod(shape)):
        with quietly():
            trials.append(space.along_face(np.array(sizes)))
    grid = Trial(*(np.reshape(each, (*shape, space.layouts)) for each in zip(*trials, strict=True)))
    *places, layout = np.unravel_index(space.best_of(grid), grid.power.shape)
    return Choice(np.array([each[place] for each, place in zip(values, places, strict=True)]), int(layout)), grid
