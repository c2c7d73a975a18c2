"""The levels of a tide, and sorting records into them."""

from dataclasses import dataclass

import numpy as np

from bem.arrays import Integer, Real

WIDEST_RANGE = 20.0  # m from low water to high: more than the Bay of Fundy's 16
_MOST_ROUNDS = 200
_BINS = 2000  # records are counted in this many, so that choosing levels costs the same for any number of them
_FIGURES = 2  # a chosen level is rounded to this many decimal places below the size of the tide's range


@dataclass(frozen=True, eq=False)
class Tide:
    """Levels in m, the share of the time at each, and what those shares come from, in words."""

    levels: Real
    shares: Real
    source: str


def nearest_levels(tides: Real, levels: Real) -> Integer:
    """For each record's tide, the index of the nearest of `levels`."""
    order = np.argsort(levels)
    return order[np.searchsorted((levels[order][1:] + levels[order][:-1]) / 2, tides)]


def chosen_levels(tides: Real, weights: Real, count: int) -> Real:
    """At most `count` rising levels, each the mean of the records nearest to it (Lloyd's iteration).

    So sorting records into them moves no level's mean, and the error in the power is of second order in their spacing.
    """
    span = float(np.ptp(tides)) or 1.0
    bins = ((tides - tides.min()) / span * _BINS).astype(int)
    time = np.bincount(bins, weights)
    values = np.bincount(bins, weights * tides)[time > 0] / time[time > 0]
    time = time[time > 0]
    levels = values
    if len(values) > count:
        levels = np.interp((np.arange(count) + 0.5) / count, (np.cumsum(time) - time / 2) / time.sum(), values)
    for _ in range(_MOST_ROUNDS):
        nearest = nearest_levels(values, levels)
        spent = np.bincount(nearest, time)
        means = np.bincount(nearest, time * values)[spent > 0] / spent[spent > 0]
        if np.array_equal(means, levels):
            break
        levels = means
    return np.unique(levels.round(_FIGURES - int(np.floor(np.log10(span))))) + 0.0
