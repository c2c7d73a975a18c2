"""Refining a model that gives part of its own error, and whose other part is checked at some frequencies only."""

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
from bem.solver.run.frequencies import Model, sweep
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
        if self.step not in self._checks:  # and the coarser steps are done with
            self._checks = {self.step: self.check_at(self.step)}
            self._spots = {}
            self._models.clear()
            self._solved.clear()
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
