"""Waves that reach a site long after they pass the origin, whose excitation a time-domain program cannot follow."""

from math import sqrt

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.modes import in_waves
from bem.database.phase import moved_to, site_center
from bem.database.time_domain.convolution import USUAL_MEMORY
from bem.database.time_domain.wave_band import POWER_TOLERANCE, wave_band
from bem.errors import RepairWarning, warn

_FARTHEST = 2000.0  # m. Even long swell takes 100 s to come so far, which no impulse response of the usual length holds
_PLACES = ("center_of_buoyancy", "rotation_center")
_SAME_PLACE = 0.01  # m: far more than a file's rounding
_SITE_SLACK = 200.0  # m. An export leaves out dry chambers, which moves the middle of the site


def export_origin(database: xr.Dataset) -> Real:
    """[x, y] in whole m: the site if that is far away, as in UTM, and otherwise the database's own origin."""
    center = site_center(database).round()
    return center * (np.linalg.norm(center) >= _FARTHEST)


def about_the_site(database: xr.Dataset) -> tuple[xr.Dataset, list[str]]:
    """The database about its `export_origin`, and a note if that moves it."""
    center = export_origin(database)
    if not center.any():
        return database, []
    note = (
        f"The site is far from the origin, so these files have theirs at [{center[0]:.0f}, {center[1]:.0f}] m of the "
        "case. Positions and the waves' phase are measured from there."
    )
    warn(note, RepairWarning)
    return moved_to(database, center), [note]


def back_at_the_site(database: xr.Dataset, other: xr.Dataset, bodies: dict[str, str]) -> xr.Dataset:
    """`database` in the coordinates of `other`, if it was imported from files that are about that one's far site.

    Not every format can say so, so it is told by where the `bodies` are, which give the other's name for each of its
    own. Their centres of buoyancy tell that best, since a centre of rotation may be anywhere.
    """
    name = next((name for name in _PLACES if name in database and name in other), None)
    site = export_origin(other)
    if not (site.any() and "source" in database.attrs and name and bodies):
        return database
    here = database[name].sel(body=list(bodies)).values[:, :2]
    there = other[name].sel(body=list(bodies.values())).values[:, :2]
    origin = (there - here)[0].round()
    is_moved = np.allclose(here + origin, there, rtol=0, atol=_SAME_PLACE)
    if not is_moved or np.linalg.norm(origin - site) > _SITE_SLACK:
        return database
    warn(
        f"{database.attrs['source']} has its origin at [{origin[0]:.0f}, {origin[1]:.0f}] m of the other database, as "
        "the export of a far site does. It is moved back there to be compared.",
        RepairWarning,
    )
    return moved_to(database, -origin)


def warn_if_late(pistons: xr.Dataset) -> None:
    """Say if the excitation lags too far for straight lines between its frequencies, or for the usual memory."""
    omega = wave_band(pistons).omega
    if len(omega) < 2:
        return
    forces = in_waves(pistons)["excitation_force"].sel(omega=omega).values
    forces = forces / (np.abs(forces).max(axis=(0, 1)) + 1e-300)
    pairs = forces[1:] * forces[:-1].conj()
    weights = np.abs(pairs) + 1e-300
    turns = np.angle(pairs)
    delay = sqrt(np.average((turns / np.diff(omega)[:, None, None]) ** 2, weights=weights))
    # A chord between two phases falls short of the circle, and its mean square by this share.
    lost = np.average((1 - np.cos(turns)) / 3, weights=weights)
    if lost > POWER_TOLERANCE:
        warn(
            f"the waves reach the site {delay:.0f} s or more apart from their passing the origin, so the excitation's "
            f"phase turns fast with frequency, and straight lines between these would lose {lost:.0%} of the power. "
            f"Solve with frequencies at most {sqrt(POWER_TOLERANCE) / delay:.2g} rad/s apart, and export again."
        )
    elif delay > USUAL_MEMORY / 2:
        warn(
            f"the waves reach the site about {delay:.0f} s apart from their passing the origin. Give the excitation's "
            f"impulse response at least {delay + USUAL_MEMORY:.0f} s on either side of zero."
        )
