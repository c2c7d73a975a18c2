"""How flat an optimum is: the power as each size changes alone, and the range in which little of it is lost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.interpolate import PchipInterpolator

from bem.arrays import Boolean, Real
from bem.database.schema import described
from bem.response.design.space import Choice, DesignSpace, Trial

NEAR = (0.01, 0.05)
"""The shares of the best power whose loss bounds a range."""
_FINE = 401


class Profile(NamedTuple):
    """Designs that differ from the best in one size alone, by its ascending `values`."""

    values: Real
    power: Real
    limit_ratio: Real


def sampled_profiles(space: DesignSpace, best: Choice) -> list[Profile]:
    """Each size's profile, from the trials along its line through the best design."""
    profiles = []
    for index, line in enumerate(space.lines_through(best.sizes)):
        profiles.append(Profile(line[:, index], *space.along_line(line, best.layout)))
    return profiles


def grid_profiles(values: Sequence[Real], grid: Trial, best: Choice) -> list[Profile]:
    """Each size's profile, from the lines of a sweep that pass through its best design."""
    places = [int(np.searchsorted(each, size)) for each, size in zip(values, best.sizes, strict=True)]
    profiles = []
    for index, own in enumerate(values):
        others = (*places[:index], *places[index + 1 :], best.layout)
        profiles.append(Profile(own, *(np.moveaxis(each, index, -1)[others] for each in grid)))
    return profiles


def flatness(names: Sequence[str], profiles: Sequence[Profile], best: Choice, valid: bool) -> xr.Dataset:
    """The profiles, with power as a share of the best design's, and the ranges about the best that lose little.

    With `valid`, a range also ends where the design stops being valid.
    """
    tables = np.full((3, len(names), max(len(each.values) for each in profiles)), np.nan)
    ranges = np.empty((len(names), len(NEAR), 2))
    for index, (profile, size) in enumerate(zip(profiles, best.sizes, strict=True)):
        tables[:, index, : len(profile.values)] = profile.values, _shares(profile, size), profile.limit_ratio
        ranges[index] = [near_range(profile, size, lost, valid) for lost in NEAR]
    along = "parameter profile_step"
    variables = {
        "profile_value": described(along, tables[0], "m", "Value of one parameter, with the others at their best"),
        "profile_power": described(along, tables[1], "1", "Power there, over the best design's"),
        "profile_limit_ratio": described(along, tables[2], "1", "Nearness to the limits of validity there"),
        "flat_range": described("parameter power_lost end", ranges, "m", "Range in which little power is lost"),
    }
    return xr.Dataset(variables, {"power_lost": described("power_lost", NEAR, "1", "Share of the best power")})


def near_range(profile: Profile, size: float, lost: float, valid: bool) -> tuple[float, float]:
    """The sizes about the best `size` that lose at most a share `lost` of its power, and with `valid` stay valid."""
    fine = np.union1d(np.geomspace(profile.values[0], profile.values[-1], _FINE), size)
    curves = PchipInterpolator(np.log(profile.values), np.c_[_shares(profile, size), profile.limit_ratio])
    power, ratio = curves(np.log(fine)).T
    allowed = (ratio <= max(1, ratio[fine == size].item())) | (not valid)
    return _run_about(fine, size, allowed & (power >= 1 - lost))


def _shares(profile: Profile, size: float) -> Real:
    return profile.power / (np.interp(size, profile.values, profile.power) or 1.0)


def _run_about(values: Real, centre: float, good: Boolean) -> tuple[float, float]:
    """The ends of the unbroken run of `good` values that holds `centre`."""
    runs = np.cumsum(~good & (values != centre))
    own = values[(runs == runs[values == centre]) & (good | (values == centre))]
    return own[0], own[-1]
