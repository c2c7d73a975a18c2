"""WAMIT's files of mean drift, with ULEN = 1 m. A row is the period, two headings, the mode, and the load over ρga²."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import xarray as xr

from bem.arrays import Integer, Real
from bem.database.formats.wamit.numeric_tables import printed_complex, printed_real
from bem.database.formats.writing import write_lines
from bem.database.modes import labels_of, modes_by_body
from bem.database.schema import water_of

_FILLED_IN = "For HydroDyn only: rows for two different headings are not computed, but are means of the true rows."
"""The first line of the `.7`. HydroDyn skips it."""


def write_drift(database: xr.Dataset, drift: xr.Dataset, folder: Path) -> list[str]:
    """Write `wamit.8` and `.9`, and `.7` if HydroDyn needs it, as far as they are known. Returns HydroDyn's inputs."""
    water = water_of(database)
    drift = drift.sortby("wave_direction")
    weight = water.density * water.gravity
    total = drift["total_mean_drift"].values / weight
    _write(folder / "wamit.8", drift, total, np.arange(1, 7))
    if drift["mean_drift"].isnull().all():
        return []
    first = first_modes(database, drift)
    # HydroDyn wants every one of its bodies. A piston bears no mean load: the air's and the water's is on its hull.
    each = drift["mean_drift"].reindex(body=list(first), fill_value=0).values / weight
    each = each.reshape(*total.shape[:2], -1)
    numbers = np.add.outer(list(first.values()), np.arange(6)).ravel()
    _write(folder / "wamit.9", drift, each, numbers)
    if drift.sizes["wave_direction"] == 1:
        return [_setting(9)]
    # HydroDyn stops unless it has every pair of headings, yet only ever interpolates at a heading with itself.
    _write(folder / "wamit.7", drift, each, numbers, pairs=True)
    return ["# It wants every pair of headings, so it cannot use the .8 or .9. The .7 fills those in.", _setting(7)]


def first_modes(database: xr.Dataset, drift: xr.Dataset) -> dict[str, int]:
    """The number of each body's surge. Fixed bodies have no modes in the other files, so theirs follow the last."""
    counts = {body: len(labels) for body, labels in modes_by_body(database).items()}
    counts |= {body: 6 for body in labels_of(drift, "body") if body not in counts}
    return dict(zip(counts, np.cumsum([1, *counts.values()]).tolist(), strict=False))


def _setting(file: int) -> str:
    return f"MnDrift = {file}  # with WvLowCOffD = 0; or NewmanApp = {file} in its place, for slow drift too"


def _write(path: Path, drift: xr.Dataset, loads: Real, numbers: Integer, pairs: bool = False) -> None:
    """Write (ω, heading, mode) `loads` with no gap: the modes that are ever known, where all of those are."""
    known = np.isfinite(loads.sum(axis=1))
    modes = known.any(axis=0)
    rows = known[:, modes].all(axis=1)
    if modes.any():
        write_lines(path, _rows(drift.isel(omega=rows), loads[rows][..., modes], numbers[modes], pairs))


def _rows(drift: xr.Dataset, loads: Real, numbers: Integer, pairs: bool) -> Iterator[str]:
    if pairs:
        yield _FILLED_IN
    headings = [printed_real(heading) for heading in np.degrees(drift["wave_direction"].values)]
    couples = [(i, j) for i, j in combinations_with_replacement(range(len(headings)), 2) if pairs or i == j]
    for omega, own in zip(drift["omega"].values, loads, strict=True):
        period = printed_real(2 * np.pi / omega)
        for i, j in couples:
            means = (own[i] + own[j]) / 2 + 0.0  # a negative zero would have a phase of 180°
            for number, load in zip(numbers, means, strict=True):
                yield f"{period}{headings[i]}{headings[j]}{number:6d}{printed_complex(load)}"
