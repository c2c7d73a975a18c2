"""Errors that are found from another model at some frequencies only, and carried to the rest.

`SpotChecked` refines a breakwater, whose other model costs no more than its own. `Sampling` is for a large file's
panels, which stay as they are, and whose other model costs so much more that two frequencies must do.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.schema import error_name, estimated_name
from bem.solver.run.adaptive import with_more_frequencies
from bem.solver.run.estimates import error_shares, sizes_of_changes, with_errors, worst_error
from bem.solver.run.frequencies import Execution, Model, sweep
from bem.solver.run.refining import PRECISION, Refining
from bem.waves.water import has_waves

_FEWEST = 3  # frequencies that are checked


class SpotCheck(NamedTuple):
    """Another `model`, to solve at a share `checked` of the frequencies. The error is a `share` of the difference."""

    model: Model
    share: float
    checked: float


@dataclass(eq=False)
class SpotChecked(Refining):
    """Each step's model gives `<name>_error`. To that is added what the step's check shows, if it has one.

    An error beyond its `reach`, as a share of the peak, is left as it is.
    """

    check_at: Callable[[int], SpotCheck | None] = field(kw_only=True)
    reach: float = field(kw_only=True)
    _checks: dict[int, SpotCheck | None] = field(default_factory=dict)
    _spots: dict[int, xr.Dataset] = field(default_factory=dict)

    def climbed(self, omegas: Real) -> xr.Dataset:
        database = self._estimated(omegas)
        return database if worst_error(database).share > self.reach else super().climbed(omegas)

    def _estimated(self, omegas: Real) -> xr.Dataset:
        if self.step not in self._checks:
            self._checks = {self.step: self.check_at(self.step)}
            self._spots = {}
            self._keep_only({self.step})
        database = self._at(self.step, omegas)
        names = [estimated_name(name) for name in database.data_vars if name != estimated_name(name)]
        floor = PRECISION + self.ladder.floor
        errors = {name: database[error_name(name)].values + floor * abs(database[name].values) for name in names}
        if check := self._checks[self.step]:
            others = self._checked(check)
            ours = self._solved[self.step].sel(omega=others["omega"])
            for name, size in sizes_of_changes(others, ours).items():
                errors[name] += check.share * _spread(size, ours[name], database[name])
        return with_errors(database, errors).assign_attrs(self.ladder.described(self.step))

    def _checked(self, check: SpotCheck) -> xr.Dataset:
        """The other model's database, at its share of all the frequencies that have been solved."""
        known = self._spots.get(self.step)
        done = np.empty(0) if known is None else known["omega"].values
        missing = np.setdiff1d(_chosen(self._solved[self.step], done, check.checked), done)
        if len(missing):
            fresh = sweep(check.model, missing, self.execution)
            self._spots[self.step] = fresh if known is None else with_more_frequencies(known, fresh)
        return self._spots[self.step]


def _chosen(database: xr.Dataset, done: Real, share: float) -> Real:
    """To those `done`, it adds the shortest wave, that with the worst error so far, and then the loneliest.

    The limits of zero and infinite frequency are like no wave, so they are always among them.
    """
    omegas = database["omega"].values
    waves = has_waves(omegas)
    band = omegas[waves]
    count = max(_FEWEST, ceil(share * len(band)))
    if count >= len(band):
        return omegas
    chosen = done[has_waves(done)]
    if not len(chosen):
        errors = np.max([np.zeros(len(omegas)), *error_shares(database).values()], axis=0)[waves]
        chosen = np.union1d(band.max(), band[errors.argmax()])
    while len(chosen) < count:
        chosen = np.append(chosen, band[abs(band[:, None] - chosen).min(axis=1).argmax()])
    return np.union1d(chosen, omegas[~waves])


def _spread(sizes: Real, spots: xr.DataArray, whole: xr.DataArray) -> Real:
    """The `sizes` of a variable's changes at some `spots`, carried to all its frequencies.

    A change is taken to keep its proportion to the variable's largest entry. Between two spots the greater is used,
    since one may be small by chance.
    """

    def largest(array: xr.DataArray) -> Real:
        return np.asarray(abs(array.values).max(axis=tuple(range(1, array.ndim)), keepdims=True))

    shares = np.divide(sizes, largest(spots), out=np.zeros(sizes.shape), where=largest(spots) > 0)
    places = spots["omega"].values
    below = np.searchsorted(places, whole["omega"].values, "right") - 1
    above = np.searchsorted(places, whole["omega"].values, "left")
    return np.asarray(np.maximum(shares[below.clip(0)], shares[above.clip(max=len(places) - 1)]) * largest(whole))


@dataclass(eq=False)
class Sampling:
    """Solves a model as it is, and estimates its error from a `finer` one at only two frequencies.

    `share` is the error as a share of their difference.
    """

    model: Model
    finer: Model
    share: float
    execution: Execution
    _samples: tuple[xr.Dataset, dict[str, Real]] | None = None

    def __call__(self, omegas: Real) -> xr.Dataset:
        database = sweep(self.model, omegas, self.execution)
        if self._samples is None:
            sampled = database.isel(omega=_telling(database))
            finer = sweep(self.finer, sampled["omega"].values, self.execution)
            self._samples = sampled, sizes_of_changes(finer, sampled)
        sampled, sizes = self._samples
        places = np.arctan(sampled["omega"].values)  # which brings ω = ∞ within reach
        weights = np.array([np.interp(np.arctan(omegas), places, each) for each in np.eye(len(places))])
        errors = {}
        for name, size in sizes.items():
            largest = abs(sampled[name].values).max(axis=0)
            relative = np.divide(size.max(axis=0), largest, out=np.zeros_like(largest), where=largest > 0).clip(0, 1)
            between = np.tensordot(weights, size, (0, 0))
            errors[name] = self.share * np.maximum(between, relative * abs(database[name].values))
        return with_errors(database, errors)


def _telling(database: xr.Dataset) -> list[int]:
    """The rows of the shortest wave, and of the wave in which the curves are nearest their peaks, in order."""
    omegas = database["omega"].values
    whole = with_errors(database, {name: abs(database[name].values) for name in sizes_of_changes(database, database)})
    liveliness = sum(error_shares(whole).values(), np.zeros(len(omegas)))
    shortest = int(np.where(omegas < np.inf, omegas, -1).argmax())
    return sorted({shortest, int(liveliness.argmax())}, key=omegas.__getitem__)
