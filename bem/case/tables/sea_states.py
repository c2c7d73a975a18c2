"""The tables `[sea]` and `[site]`."""

from datetime import datetime
from math import radians
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NaiveDatetime

from bem import waves
from bem.arrays import Real
from bem.case.tables.section import CasePath, Finite, NonNegative, Positive, Section, Values
from bem.errors import InputError, naming
from bem.waves.formats.records import SpectralRecords
from bem.waves.seas import Scatter
from bem.waves.spectra import PeriodKind

Period = Annotated[float, Field(ge=0.01, le=1000)]


class Seas(Section):
    """The keys that a sea state and a site share."""

    spectrum: Literal["jonswap", "tma", "pierson_moskowitz", "issc"] = "jonswap"
    """The shape. TMA is JONSWAP in the case's depth; ISSC is Pierson-Moskowitz."""
    gamma: Annotated[float, Field(ge=1, le=20)] | None = None
    """Peak enhancement of JONSWAP and TMA. By default, 3.3."""
    spreading: Annotated[float, Field(ge=0, le=1e6)] | None = None
    """The s of the spreading function cos²ˢ(θ/2). By default the crests are long."""

    def _check(self) -> None:
        if self.gamma is not None and self.spectrum not in ("jonswap", "tma"):
            raise ValueError(f"the spectrum {self.spectrum!r} has no `gamma`")

    def shape(self, water: waves.Water, height: Real | float, period: Real | float, kind: PeriodKind) -> waves.Spectrum:
        gamma = self.gamma or (3.3 if self.spectrum in ("jonswap", "tma") else 1.0)
        return waves.jonswap(height, period, gamma, water if self.spectrum == "tma" else None, kind)


class SeaInput(Seas):
    """One sea state: a significant height with one of the periods, or a measured spectrum."""

    height: Positive | None = None
    """Significant wave height in m."""
    peak_period: Period | None = None
    """In s."""
    energy_period: Period | None = None
    """2π m₋₁/m₀, in s."""
    mean_period: Period | None = None
    """2π m₀/m₁, in s."""
    zero_crossing_period: Period | None = None
    """2π √(m₀/m₂), in s."""
    file: CasePath | None = None
    """A measured spectrum: two columns, or an NDBC spectral file."""
    time: NaiveDatetime | None = None
    """Which record of an NDBC file to take, such as 2018-01-18T12:40:00. By default, the mean of them all."""
    direction: Finite | None = None
    """Toward which the waves travel, in degrees. By default, the first of the database."""
    duration: Positive = 10800.0
    """How long the sea state lasts, in s, for extreme values."""

    @property
    def _periods(self) -> dict[PeriodKind, float]:
        kinds: tuple[PeriodKind, ...] = ("peak", "energy", "mean", "zero_crossing")
        return {kind: period for kind in kinds if (period := getattr(self, f"{kind}_period"))}

    def _check(self) -> None:
        super()._check()
        if self.file is None and (self.height is None or len(self._periods) != 1 or self.time):
            raise ValueError("give a `height` and one period, such as `peak_period`; or a `file`, with its `time`")
        if self.file is not None and (self.height or self._periods or self.gamma or self.spectrum != "jonswap"):
            raise ValueError(
                "a `file` gives the whole spectrum: leave out `height`, the period, `spectrum` and `gamma`"
            )

    def build(self, water: waves.Water, default_direction: float) -> waves.SeaState:
        """The sea state. `default_direction` is in radians."""
        if self.file is None:
            ((kind, period),) = self._periods.items()
            spectrum = self.shape(water, self.height or 0.0, period, kind)
        else:
            spectrum = _measured(self.file, self.time)
        direction = default_direction if self.direction is None else radians(self.direction)
        return waves.SeaState(spectrum, direction, self.spreading, self.duration)


def _measured(path: CasePath, time: datetime | None) -> waves.Spectrum:
    records = waves.read_seas(path)
    if not isinstance(records, SpectralRecords):
        raise InputError(f"{path}: holds heights and periods, not a spectrum. Give it as the `file` of [site].")
    if time is None:
        return waves.Spectrum(records.spectra.omega, records.spectra.density.mean(axis=0))
    if time not in records.times:
        nearest = min(records.times, key=lambda each: abs(each - time), default=None)
        hint = f"The nearest is at {nearest.isoformat()}." if nearest else "Its spectrum has no time: leave `time` out."
        raise InputError(f"{path}: has no whole record at {time.isoformat()}. {hint}")
    return waves.Spectrum(records.spectra.omega, records.spectra.density[records.times.index(time)])


class SiteInput(Seas):
    """A site's wave climate, from a file or from a scatter table written here."""

    file: CasePath | None = None
    """A scatter table, a list of sea states, or an NDBC spectral or meteorological file."""
    heights: Values | None = None
    """Significant wave heights in m, one for each row of `occurrence`."""
    periods: Values | None = None
    """Periods in s, one for each column of `occurrence`."""
    occurrence: tuple[tuple[NonNegative, ...], ...] | None = None
    """How often each sea state occurs, in any unit."""
    period: PeriodKind | None = None
    """Which period the table uses. By default, what the file says."""
    directions: Values | None = None
    """Toward which the waves travel, in degrees. By default, the first of the database."""
    shares: tuple[NonNegative, ...] | None = None
    """How often each of `directions` occurs, in any unit. By default, equally."""
    bearing: Finite | None = None
    """The compass bearing of the x axis, in degrees. Giving it uses the file's own wave directions."""

    def _check(self) -> None:
        super()._check()
        inline = (self.heights, self.periods, self.occurrence)
        if any(inline) if self.file else not (all(inline) and self.period):
            raise ValueError("give either a `file`, or `heights`, `periods`, `occurrence` and which `period` that is")
        if self.occurrence and list(map(len, self.occurrence)) != [len(self.periods or ())] * len(self.heights or ()):
            raise ValueError("`occurrence` needs a row for each of `heights`, with a value for each of `periods`")
        if self.shares is not None and (len(self.shares) != len(self.directions or ()) or not any(self.shares)):
            raise ValueError("`shares` needs one value for each of `directions`, not all zero")
        if self.directions and (self.bearing is not None or not np.isfinite(self.directions).all()):
            raise ValueError("give either finite `directions`, or a `bearing` to use those of the file")
        if self.file is None:
            self._scatter()

    def _scatter(self) -> Scatter:
        heights, periods, counts = map(np.array, (self.heights, self.periods, self.occurrence))
        return Scatter.of(heights, periods, self.period or "energy", counts)

    def build(self, water: waves.Water, default_direction: float) -> waves.Site:
        """The site. `default_direction` is in radians."""
        source = self._scatter() if self.file is None else waves.read_seas(self.file, self.period)
        directions = np.radians(self.directions) if self.directions else [default_direction]
        rose = list(zip(directions, self.shares or [1.0] * len(directions), strict=True))
        with naming(self.file or "site"):
            return waves.site_of(source, lambda *state: self.shape(water, *state), rose, self.spreading, self.bearing)
