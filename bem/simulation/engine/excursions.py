"""How near a simulation comes to the limits of validity, from its time series."""

from math import ceil

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.schema import described, water_of
from bem.response import Device
from bem.response.results import openings
from bem.response.validity import BREAKING, ROOM, clearances, level_ratio
from bem.simulation.seaway import Seaway
from bem.waves import SeaState
from bem.waves.breaking import sea_breaking_ratio, wave_breaking_ratio

_UPWARD = {"lip": -1, "roof": 1}


def with_validity(result: xr.Dataset, database: xr.Dataset, device: Device, waves: Seaway | SeaState) -> xr.Dataset:
    """Add the measures of `bem.response.validity`, once settled, and the chambers' openings.

    The level is judged by the mean of the highest third of its crests, or troughs. That is the amplitude in a regular
    wave, and close to the response's significant amplitude in a sea.
    """
    water = water_of(database)
    if isinstance(waves, SeaState):
        breaking = sea_breaking_ratio(water, waves.spectrum)
    else:
        breaking = wave_breaking_ratio(water, waves.omega[0], waves.amplitude)
    variables = {"breaking_ratio": described("", breaking, "1", BREAKING), **openings(database, device)}
    for limit, rooms in clearances(database, device).items():
        levels = result["water_level"].sel(time=slice(result.attrs["settled_from"], None)).values.T
        peaks = [_crests(_UPWARD[limit] * level) for level in levels]
        ratios = [level_ratio(each, np.asarray(room)) for each, room in zip(peaks, rooms, strict=True)]
        significant = [np.sort(each)[-ceil(len(each) / 3) :].mean() for each in ratios]
        variables[f"{limit}_ratio"] = described("chamber", significant, "1", f"Significant level over {ROOM[limit]}")
        if isinstance(waves, SeaState):
            shares = [np.heaviside(each - 1, 0).mean() for each in ratios]
            variables[f"{limit}_share"] = described("chamber", shares, "1", f"Share of waves that pass the {limit}")
    return result.assign(variables)


def _crests(level: Real) -> Real:
    """The highest level in each whole wave, from one rise through the mean to the next; or in a shorter record."""
    above = level > level.mean()
    starts = np.flatnonzero(above[1:] & ~above[:-1]) + 1
    return np.maximum.reduceat(level, starts)[:-1] if len(starts) > 1 else level.max(keepdims=True)
