"""Which layouts of a breakwater's chambers are allowed. A layout is each one's distance along the face."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.ndimage import maximum_filter

from bem.arrays import Boolean, Real
from bem.database.schema import described
from bem.errors import InputError, RepairWarning, warn

_ROUNDING = 1e-7


@dataclass(frozen=True, eq=False)
class PlacementDomain:
    """Where chambers may go. Lengths are in m.

    home: the layout in which the chambers that do not move stay.
    spans: for each chamber, (stretch, 2), the ends of the stretches of face that can hold it.
    moved: the indices of the chambers that move.
    clearance, end_clearance: the least wall between one of those and another chamber, or the end of its stretch.
    pitch: that at which all the chambers recur, in an endless row.
    """

    names: Sequence[str]
    widths: Real
    home: Real
    spans: Sequence[Real]
    moved: list[int]
    clearance: float = 0.0
    end_clearance: float = 0.0
    pitch: float | None = None

    def apart(self, offsets: Real) -> Real:
        """The distance between two centres with these offsets, or to the nearest image of one."""
        return np.abs(offsets - self.pitch * np.round(offsets / self.pitch) if self.pitch else offsets)

    def layouts(self, centers: Real) -> Real:
        """Whole layouts (..., chamber), from the centres (..., moved chamber)."""
        layouts = np.tile(self.home, (*centers.shape[:-1], 1))
        layouts[..., self.moved] = centers
        return layouts

    def limits(self, chamber: int) -> Real:
        """(stretch, 2): the least and the greatest y of a moved chamber's centre."""
        return self.spans[chamber] + np.array([1, -1]) * (self.widths[chamber] / 2 + self.end_clearance - _ROUNDING)

    def misfits(self, layouts: Real) -> Boolean:
        """(..., moved chamber): whether it is off the face, or too near another chamber."""
        apart = self.apart(layouts[..., self.moved, None] - layouts[..., None, :])
        least = (self.widths[self.moved, None] + self.widths) / 2 + self.clearance - _ROUNDING
        faults = (apart < least).sum(axis=-1) > 1
        for column, chamber in enumerate(self.moved):
            low, high = self.limits(chamber).T
            y = layouts[..., chamber, None]
            faults[..., column] |= ~((y >= low) & (y <= high)).any(axis=-1)
        return faults

    def allows(self, layouts: Real) -> Boolean:
        return np.asarray(~self.misfits(layouts).any(axis=-1))


def group_sweep(
    domain: PlacementDomain, positions: Real, spacings: Real | None = None, trim: bool = False
) -> tuple[Real, Real]:
    """The usable `positions` of the first moved chamber, and the layouts (spacing, position, chamber) there.

    The group keeps its own offsets or, with `spacings`, follows its first chamber in order of rising y. A sweep past
    an end of the breakwater is a mistake, unless `trim` leaves those positions out. A position where a chamber meets
    another, or a gap, is left out with a warning.
    """
    own = domain.home[domain.moved] - domain.home[domain.moved[0]]
    offsets = own[None] if spacings is None else np.outer(spacings, np.arange(len(own)))
    layouts = domain.layouts(positions[:, None] + offsets[:, None])
    _check_group(domain, offsets, "placement: " if spacings is None else "placement.spacing: ")
    for chamber, offset in zip(domain.moved, offsets.T, strict=True):
        low, high = domain.limits(chamber)[:, 0].min() - offset.min(), domain.limits(chamber)[:, 1].max() - offset.max()
        beyond = (positions < low) | (positions > high)
        if trim and not beyond.all():
            positions, layouts = positions[~beyond], layouts[:, ~beyond]
        elif beyond.any():
            first = positions[beyond][0]
            raise InputError(
                f"placement.y: at {first:g} m, chamber {domain.names[chamber]!r} passes the breakwater's end"
                f"{', or its `end_clearance`' if domain.end_clearance else ''}. For it to fit, `y` must be from "
                f"{round(low, 5) + 0:g} to {round(high, 5) + 0:g}."
            )
    misfits = domain.misfits(layouts)
    unusable = misfits.any(axis=(0, 2))
    if unusable.any():
        who = ", ".join(repr(domain.names[each]) for each in np.array(domain.moved)[misfits.any(axis=(0, 1))])
        cause = f"{who} would overlap another chamber, be within `clearance` of one, or have no breakwater behind it"
        if unusable.all():
            raise InputError(f"placement.y: at every position, {cause}. Choose other positions.")
        runs = np.flatnonzero(np.diff(unusable, prepend=False, append=False)).reshape(-1, 2) - (0, 1)
        where = ", ".join(f"{a:g}" if a == b else f"{a:g} to {b:g}" for a, b in positions[runs[:6]])
        warn(
            f"placement.y: left out {unusable.sum()} of {len(positions)} positions ({where} m), where {cause}.",
            RepairWarning,
        )
    return positions[~unusable], layouts[:, ~unusable]


def _check_group(domain: PlacementDomain, offsets: Real, key: str) -> None:
    widths = domain.widths[domain.moved]
    least = np.triu((widths[:, None] + widths) / 2 + domain.clearance, 1)
    apart = domain.apart(offsets[:, :, None] - offsets[:, None])
    for spacing, one, other in np.argwhere(apart < least - _ROUNDING)[:1]:
        raise InputError(
            f"{key}chambers {domain.names[domain.moved[one]]!r} and {domain.names[domain.moved[other]]!r} would be "
            f"{apart[spacing, one, other]:g} m apart, but their widths and `clearance` need {least[one, other]:g} m. "
            "Set them further apart, by their own `y` or by `spacing`."
        )


def peaks(placement: xr.Dataset, count: int = 5) -> xr.Dataset:
    """A placement at the highest local maxima of its mean power, best first, along a dimension `peak`."""
    power = placement["mean_power"]
    tops = np.argwhere(power.values == maximum_filter(power.values, size=3, mode="nearest"))
    tops = tops[np.argsort(-power.values[*tops.T], kind="stable")[:count]]
    return placement.isel({dim: xr.Variable("peak", index) for dim, index in zip(power.dims, tops.T, strict=True)})


def on_grid(database: xr.Dataset, positions: Real, spacings: Real | None) -> xr.Dataset:
    """A database of the layouts of `group_sweep`, labelled by their position and their spacing."""
    if spacings is not None:
        index = np.arange(database.sizes["position"]).reshape(len(spacings), -1)
        database = database.isel(position=xr.Variable(("spacing", "position"), index))
        database.coords["spacing"] = described("spacing", spacings, "m", "Distance between centres")
    return database.assign_coords(position=described("position", positions, "m", "Position along the breakwater"))


def with_tip(placement: xr.Dataset, tips: Real) -> xr.Dataset:
    """Add the distances from that one of a breakwater's free ends which is nearest to the middle of the sweep."""
    if not len(tips):
        return placement
    tip = tips[np.abs(tips - float(placement["position"].mean())).round(6).argmin()]
    distance = abs(placement["position"] - tip)
    wavelengths = distance / placement["wavelength"]
    return placement.assign(
        tip=described((), tip, "m", "Position of the tip"),
        tip_distance=distance.assign_attrs(units="m", long_name="Distance from the tip"),
        tip_wavelengths=wavelengths.assign_attrs(units="1", long_name="Wavelengths from the tip"),
    )
