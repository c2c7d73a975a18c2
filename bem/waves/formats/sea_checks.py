"""Values that are no measurements, occurrences that do not fill a year, and waves that cannot be."""

import re
from collections.abc import Iterable
from math import pi

import numpy as np

from bem.arrays import Boolean, Real
from bem.errors import InputError
from bem.waves.account import Account
from bem.waves.breaking import STEEPEST
from bem.waves.formats.sea_units import Unit
from bem.waves.seas import HOURS_A_YEAR, Scatter
from bem.waves.water import Water

ROUNDING = 0.02  # how far rounded shares may add up from their whole
TOO_STEEP = 0.25  # a share of the time past breaking that coarse bins do not explain
TOO_DEEP = 0.05  # a share of the energy in seas higher than the water is deep; a rare storm from offshore has less
ROUGHEST_CLIMATE = 8.0  # m: a mean significant height well above any ocean's

_NINES = [whole + part for whole in (99, 999, 9999, 99999, 999999) for part in (0, 0.9, 0.99, 0.999)]
_REPEATED = [digit * ones for digit in (6, 7, 8) for ones in (11.11, 111.1, 1111)]
_INTEGER_FILLS = [32766, 32767, 32768, 65535]
_FLOAT_FILL = 1e9  # NetCDF's own is 9.97e36, and others use 1e20 or the largest integer
_DECLARED = re.compile(r"(?:missing|nul[lo]|fill|no.?data|欠測)[^\d\n-]{0,20}(-\d+(?:\.\d+)?|9[9.]*9)", re.IGNORECASE)


def is_nines(values: Real) -> Boolean:
    """Which values are 99, -999.9 or the like, even after being stored in single precision."""
    return np.isin(np.round(np.abs(values), 3), np.round(_NINES, 3)) | (np.abs(values) >= _FLOAT_FILL)


def is_mark(values: Real) -> Boolean:
    """Which values look like the marks that providers put for a missing one."""
    return is_nines(values) | np.isin(np.round(np.abs(values), 3), np.round(_REPEATED + _INTEGER_FILLS, 3))


def declared_marks(titles: Iterable[str]) -> list[float]:
    """The marks that a file's titles declare, as "Valor nulo: -9999.9" does."""
    found = (mark for title in titles for mark in _DECLARED.findall(title))
    return [float(mark) for mark in found if mark.count(".") < 2]


def marked_occurrences(counts: Real) -> tuple[Boolean, Boolean]:
    """Which occurrences are surely marks for missing ones, and which may be: 99 can also be a true count."""
    sure = is_mark(counts) & ((counts < 0) | (counts >= _FLOAT_FILL))
    nines = is_nines(counts) & ~sure
    total = np.nansum(counts[~sure])
    rest = np.nansum(counts[~sure & ~nines])
    if abs(total - 100) < 0.5:
        return sure, np.zeros_like(sure)
    if any(abs(rest / whole - 1) < ROUNDING for whole in (1, 100)):
        return sure | nines, np.zeros_like(sure)
    return sure, nines


def share_of_year(counts: Real, unit: Unit | None, whole_year: float | None, account: Account) -> float:
    """The share of the year that occurrences fill: all of it, unless `whole_year` says what would."""
    total = float(np.nansum(counts))
    adds_up = f"add up to {total:,.6g}" + (f" {unit.name}" if unit else "")
    if whole_year is not None:
        if total > whole_year * (1 + ROUNDING):
            raise InputError(
                f"the occurrences {adds_up}, which is more than `whole_year` = {whole_year:g}. Correct it."
            )
        share = min(total / whole_year, 1.0)
        account.say("Occurrences", f"{adds_up} of {whole_year:g}; the other {1 - share:.1%} of the year is calm")
        return share
    whole = _likely_whole(counts, unit)
    if total == 0 or any(abs(total / each - 1) < ROUNDING for each in (1, whole or 100)):
        account.say("Occurrences", f"{adds_up}, which is taken as the whole year")
        return 1.0
    account.say("Occurrences", f"{adds_up}, which is taken as the whole year; `whole_year` can leave some of it calm")
    if whole is not None and total < whole:
        account.doubt(
            f"the occurrences {adds_up}, not {whole:g}. They are scaled to fill the year, which multiplies the energy "
            f"by {whole / total:.3g}. If the rest is calm, give `whole_year = {whole:g}` in [site]; if not, "
            f"`whole_year = {total:.6g}`."
        )
    elif whole is not None and unit is not None and unit.dimension == "share":
        account.doubt(f"the occurrences {adds_up}, not {whole:g}. Check that no total is counted among them.")
    return 1.0


def _likely_whole(counts: Real, unit: Unit | None) -> float | None:
    """What the occurrences of a whole year would add up to. Counts of records could add up to anything."""
    if unit is not None and unit.dimension == "share":
        return 1 / unit.size
    if unit is not None and unit.name == "h":
        return HOURS_A_YEAR
    if not np.nansum(counts % 1):
        return None
    return next((whole for whole in (1.0, 100.0) if np.nansum(counts) < whole * (1 + ROUNDING)), None)


def breaking_share(heights: Real, periods: Real, weights: Real) -> float:
    """The share of the time in which seas of these heights in m and periods in s would be steeper than any wave."""
    lengths = Water().gravity * periods**2 / (2 * pi)
    return float(np.sum(weights * (heights > STEEPEST * lengths)) / (weights.sum() + 1e-300))


def doubt_steepness(heights: Real, periods: Real, weights: Real, account: Account) -> None:
    share = breaking_share(heights, periods, weights)
    if share > TOO_STEEP:
        account.doubt(
            f"{share:.0%} of the seas are steeper than waves can be. Check which values are the heights and which "
            "the periods, and their units."
        )


def doubt_heights(scatter: Scatter, depth: float, account: Account) -> None:
    """Heights in a unit that the file does not state, or from deeper water than the case's `depth` in m."""
    time = scatter.occurrence.sum(axis=1)
    energy = time * scatter.heights**2
    too_high = energy[scatter.heights > depth].sum()
    advice = "If the heights are in cm or ft, say so after their name: 'Hs (ft)'."
    if too_high > TOO_DEEP * energy.sum():
        account.doubt(
            f"{too_high / energy.sum():.0%} of the energy is in seas higher than the water is deep, {depth:g} m. They "
            f"would have broken, but are used as they are. {advice}"
        )
    elif (mean := time @ scatter.heights) > ROUGHEST_CLIMATE:
        account.doubt(f"the mean significant height is {mean:.3g} m, which no site has over a year. {advice}")
