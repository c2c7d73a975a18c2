"""A site's climate, from a scatter table or from records."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import pi

import numpy as np

from bem.arrays import Array, Real
from bem.errors import InputError
from bem.waves.formats.records import Records, SpectralRecords
from bem.waves.seas import Scatter, SeaState, Site
from bem.waves.spectra import PeriodKind, Spectrum

Shape = Callable[[Real, Real, PeriodKind], Spectrum]
"""Spectra of given heights and periods."""
MOST_STATES = 50_000


def site_of(
    source: Scatter | Records | SpectralRecords,
    shape: Shape,
    rose: Sequence[tuple[float, float]],
    spreading: float | None = None,
    bearing: float | None = None,
) -> Site:
    """The site at which `source` was measured.

    `rose` pairs directions toward which the waves travel, in radians, with how often they do. With the compass
    `bearing` of the x axis, in degrees, the records' own directions are used instead.
    """
    directions: Real | None = None
    weights: Real
    if bearing is not None and not (isinstance(source, Records) and np.isfinite(source.bearings).any()):
        raise InputError(
            "`bearing` is for a file that has wave directions, and this has none. Give `directions` instead."
        )
    if isinstance(source, SpectralRecords):
        spectra, weights = source.spectra, np.ones(len(source.spectra.density))
        scatter = _binned(spectra.significant_height, spectra.period("energy"), "energy", weights)
    elif isinstance(source, Records):
        scatter = _binned(source.heights, source.periods, source.kind, source.weights)
        heights, periods, directions, weights = _merged(source, bearing)
        spectra = shape(heights, periods, source.kind)
    else:
        scatter, (rows, columns) = source, source.occurrence.nonzero()
        spectra = shape(source.heights[rows], source.periods[columns], source.kind)
        weights = source.occurrence[rows, columns]
    if directions is None:
        if len(weights) * len(rose) > MOST_STATES:
            raise InputError(
                f"the site has more than {MOST_STATES:,} sea states. Use fewer directions, or a scatter table."
            )
        directions = np.tile([direction for direction, _ in rose], len(weights))
        spectra = replace(spectra, density=np.repeat(spectra.density, len(rose), axis=0))
        weights = np.outer(weights, [share for _, share in rose]).ravel()
    cells = shape(scatter.heights[:, None], scatter.periods, scatter.kind)
    return Site(SeaState(spectra, directions, spreading), weights / weights.sum(), scatter, cells)


def _step(largest: float, count: int) -> float:
    """A round width that covers 0 to `largest` in at most `count` bins."""
    decade = 10 ** np.floor(np.log10(max(largest, 1e-6) / count))
    return float(next(decade * each for each in (1, 2, 5, 10) if decade * each * count >= largest))


def _binned(heights: Real, periods: Real, kind: PeriodKind, weights: Real) -> Scatter:
    centers, places = [], []
    for values in (heights, periods):
        step = _step(values.max(), 25)
        bins = np.floor(values / step + 1e-9).astype(int)
        centers.append(step * (np.arange(bins.min(), bins.max() + 1) + 0.5))
        places.append(bins - bins.min())
    occurrence = np.zeros([len(each) for each in centers])
    np.add.at(occurrence, tuple(places), weights)
    return Scatter.of(centers[0], centers[1], kind, occurrence)


def _merged(records: Records, bearing: float | None) -> tuple[Real, Real, Real | None, Array]:
    """Heights, periods, directions and weights, with nearly equal records made one that has their energy."""
    kept = (records.weights > 0) & (np.isfinite(records.bearings) | (bearing is None))
    heights, periods, weights = records.heights[kept], records.periods[kept], records.weights[kept]
    toward = (
        np.zeros(len(heights)) if bearing is None else np.radians(bearing - records.bearings[kept] + 180) % (2 * pi)
    )
    keys = np.floor([np.log(heights + 1e-9) / 0.1, np.log(periods) / 0.02, toward / np.radians(5)])
    group = np.unique(keys, axis=1, return_inverse=True)[1].ravel()
    energy = weights * (heights**2 + 1e-18)
    time, total = np.bincount(group, weights), np.bincount(group, energy)
    period, direction = (np.bincount(group, energy * values) / total for values in (periods, toward))
    return np.sqrt(total / time), period, None if bearing is None else direction, time
