"""The search for the best positions of several chambers."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product
from math import comb, inf, prod

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.schema import described, error_name, error_title
from bem.errors import InputError
from bem.response.merit import at_best, main_gauge_change, mean_power, mean_power_error
from bem.response.placement.domain import PlacementDomain
from bem.response.placement.group import Candidates
from bem.response.placement.positions import as_at
from bem.response.verdicts import limit_ratios

EXHAUSTIVE = 600  # up to this many layouts, every one is tried
RANKED = 10
_MOST_PASSES = 8
_MOST_WIDENED = 2000  # layouts tried: with fewer, a search that has stopped climbing looks round its runners-up too

Power = Callable[[Real], Real]
"""The mean power of each of some layouts (layout, chamber)."""


def open_positions(domain: PlacementDomain, candidates: Candidates) -> Real:
    """The positions of a search: all that were listed, or else those where some moved chamber can stand."""
    positions = candidates.positions
    return positions if candidates.listed else positions[~np.isnan(domain.alone_at(positions)).all(axis=1)]


def even_spread(domain: PlacementDomain, positions: Real, step: float = inf) -> Real:
    """The moved chambers in the middles of equal shares of the range of `positions`, or as near to that as fits.

    A gap between two positions counts for one `step` of that range at most.
    """
    count = len(domain.moved)
    along = np.append(0.0, np.cumsum(np.minimum(np.diff(positions), step)))
    for shares in ((np.arange(count) + 0.5) / count, np.linspace(0, 1, count), np.zeros(count)):
        targets = np.interp(shares * along[-1], along, positions)
        # Until its turn, each chamber is nowhere, and so in no other's way.
        centers = np.full(count, np.nan)
        for column, target in enumerate(targets):
            trials = np.tile(centers, (len(positions) + 1, 1))
            trials[:, column] = np.append(target, positions[np.argsort(np.abs(positions - target))])
            fits = ~domain.misfits(domain.layouts(trials))[:, column]
            centers = trials[fits.argmax()]
        if domain.allows(layout := domain.layouts(centers)):
            return layout
    raise InputError(
        f"placement: {count} chambers do not fit {domain.face.stretch((positions[0], positions[-1]))} with a "
        f"`clearance` of {domain.clearance:g} m. Widen `y` or `stretches`, or reduce the clearance."
    )


@dataclass(frozen=True, eq=False)
class _Trials:
    """The layouts tried so far. Chambers of one kind can change places, so they are kept in order along the face."""

    domain: PlacementDomain
    groups: list[list[int]]
    power: Power
    tried: dict[tuple[float, ...], float] = field(default_factory=dict)

    def ordered(self, layouts: Real) -> list[tuple[float, ...]]:
        layouts = layouts[self.domain.allows(layouts)]
        for group in self.groups:
            layouts[:, group] = np.sort(layouts[:, group], axis=1)
        return list(map(tuple, layouts.round(9).tolist()))

    def best_of_each(self, batches: Sequence[Real]) -> Real:
        """The best allowed layout of each batch. All the new ones are solved together."""
        keys = [self.ordered(batch) for batch in batches]
        if new := sorted({key for batch in keys for key in batch} - self.tried.keys()):
            self.tried.update(zip(new, self.power(np.array(new)), strict=True))
        return np.unique([max(batch, key=self.tried.__getitem__) for batch in keys], axis=0)

    def ranked(self) -> list[tuple[float, ...]]:
        return sorted(self.tried, key=self.tried.__getitem__, reverse=True)[:RANKED]


def search(domain: PlacementDomain, positions: Real, kinds: Sequence[Hashable], starts: Real, power: Power) -> Real:
    """The best layouts found (rank, chamber), with each moved chamber at one of `positions` or where it starts.

    Moved chambers with equal `kinds` are interchangeable. If the layouts are too many to try, the search climbs from
    each of `starts` within their range: it moves each chamber in turn to its best position, then shifts each run of
    neighbours together, until nothing gains. Then it tries the moves from its runners-up. That cannot prove a layout
    the best.
    """
    kind_of = dict(zip(domain.moved, kinds, strict=True))
    groups = [[chamber for chamber in kind_of if kind_of[chamber] == kind] for kind in dict.fromkeys(kinds)]
    trials = _Trials(domain, groups, power)
    moved = starts[:, domain.moved]
    starts = starts[((moved >= positions[0]) & (moved <= positions[-1])).all(axis=1) & domain.allows(starts)]
    if prod(comb(len(positions), len(group)) for group in groups) <= EXHAUSTIVE:
        choices = list(product(*(combinations(positions, len(group)) for group in groups)))
        layouts = np.tile(domain.home, (len(choices), 1))
        layouts[:, np.concatenate(groups)] = np.reshape([sum(each, ()) for each in choices], (-1, len(domain.moved)))
        trials.best_of_each([np.vstack([starts, layouts])])
    else:
        _climb(trials, starts, positions)
        _widen(trials, positions)
    return np.array(trials.ranked())


def _climb(trials: _Trials, starts: Real, positions: Real) -> None:
    moved = trials.domain.moved
    for _ in range(_MOST_PASSES):
        before = starts
        for chamber in moved:
            starts = trials.best_of_each([_moves(layout, chamber, positions) for layout in starts])
        starts = trials.best_of_each([_shifts(layout, moved, positions) for layout in starts])
        if np.array_equal(starts, before):
            return


def _widen(trials: _Trials, positions: Real) -> None:
    """A better layout may be two moves from the best, where each move alone loses."""
    moved = trials.domain.moved
    done: set[tuple[float, ...]] = set()
    while True:
        affordable = max(_MOST_WIDENED - len(trials.tried), 0) // (len(moved) * len(positions))
        fresh = [layout for layout in trials.ranked() if layout not in done][:affordable]
        if not fresh:
            return
        done.update(fresh)
        trials.best_of_each([_moves(np.array(layout), chamber, positions) for layout in fresh for chamber in moved])


def _moves(layout: Real, chamber: int, positions: Real) -> Real:
    layouts = np.tile(layout, (len(positions) + 1, 1))
    layouts[1:, chamber] = positions
    return layouts


def _shifts(layout: Real, moved: list[int], positions: Real) -> Real:
    """The layout, and those with a run of neighbours moved by a few steps, or with all moved by any number."""
    order = np.array(moved)[np.argsort(layout[moved])]
    places = np.abs(layout[order, None] - positions).argmin(axis=1)
    layouts = [layout]
    for first, last in combinations(range(len(order) + 1), 2):
        reach = len(positions) if last - first == len(order) else 2
        for step in range(max(-reach, -places[first]), min(reach + 1, len(positions) - places[last - 1])):
            layouts.append(layout.copy())
            layouts[-1][order[first:last]] = positions[places[first:last] + step]
    return np.array(layouts)


def ranking(domain: PlacementDomain, layouts: Real, even: Real, respond: Callable[[Real], xr.Dataset]) -> xr.Dataset:
    """`layouts` in order of power, each with its gain over the `even` one, and its validity.

    `respond` gives the response of some layouts, along `position`.
    """
    response = respond(np.vstack([layouts, even]))
    *powers, even_power = mean_power(response).values
    order = np.argsort(np.negative(powers), kind="stable")
    responses = [at_best(response.isel(position=index)) for index in order]
    ratios = [limit_ratios(each) for each in responses]
    ranked = np.array(powers)[order]
    gain = (ranked - even_power) / abs(even_power) if even_power else np.zeros(len(order))
    names = np.array(domain.names, dtype=str)
    variables = {
        "layout_y": (("rank", "breakwater_chamber"), layouts[order], "m", "Centre of each chamber"),
        "layout_power": ("rank", ranked, "W", "Mean power of the layout"),
        "layout_gain": ("rank", gain, "1", "Gain in power over an even spread"),
        "layout_limit_ratio": (("rank", "limit"), ratios, "1", "How near the layout is to a limit; above 1 is invalid"),
        "limit": ("limit", ratios[0]["limit"].values, "1", "Limit of validity"),
        "even_y": ("breakwater_chamber", even, "m", "Centre of each chamber in an even spread"),
        "even_power": ((), even_power, "W", "Mean power of an even spread"),
        "rank": ("rank", np.arange(1, len(order) + 1), "1", "Rank"),
        "breakwater_chamber": ("breakwater_chamber", names, "1", "Chamber in the breakwater"),
    }
    if (errors := mean_power_error(response)) is not None:
        for name, own in (("layout_power", errors.values[order]), ("even_power", errors.values[-1])):
            dims, _, units, long_name = variables[name]
            variables[error_name(name)] = (dims, own, units, error_title(long_name))
    if "gauge_change" in response:
        changes = [main_gauge_change(each).values for each in responses]
        variables["layout_gauge_change"] = ("rank gauge", changes, "1", "Change of height from a plain wall's")
    return xr.Dataset({name: described(*each) for name, each in variables.items()}).assign(
        layout_at=as_at(domain.face, "rank breakwater_chamber", layouts[order], "Middle of each opening"),
        even_at=as_at(domain.face, "breakwater_chamber", even, "Middle of each opening in an even spread"),
    )
