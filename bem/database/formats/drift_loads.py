"""A response's mean drift as other programs take it: per unit squared amplitude, and about their own points."""

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.drift_centers import with_drift_about
from bem.database.drift_scope import holds_every_body
from bem.database.modes import in_waves, is_rotation, labels_of
from bem.database.operations import froude_scale
from bem.database.schema import RIGID_DOFS, has_levels, water_of, with_variables
from bem.database.tide_levels import at_level, level_of
from bem.errors import InputError, warn

HOW_TO_EXPORT = "`export(database, format, folder, response=bem.respond(database, case))`, with [drift] in the case"

_NEEDED = ("mean_drift", "total_mean_drift", "wave_amplitude", "rotation_center")
_WAVES = ("omega", "wave_direction")
_SAME = 1e-9  # the rounding of Froude scaling


def drift_loads(database: xr.Dataset, response: xr.Dataset, centers: Real, origin: Real) -> xr.Dataset:
    """`mean_drift` and `total_mean_drift` in the database's waves, per m² of the `wave_amplitude` that gave them.

    The bodies' moments are about their `centers` (body, xyz). The total's yaw is about that of a `lone` body, and
    otherwise about `origin`, [x, y] in m. What is not known is NaN.
    """
    response = _in_waves_of(database, response)
    squares = response["wave_amplitude"] ** 2
    each = _about(centers, database, response) / squares
    total = response["total_mean_drift"] / squares
    lone = len(centers) == 1 and holds_every_body(database)
    x, y = centers[0, :2] if lone else origin
    total[..., 5] += y * total.values[..., 0] - x * total.values[..., 1]
    loads = {"mean_drift": each, "total_mean_drift": total, "wave_amplitude": response["wave_amplitude"], "lone": lone}
    return xr.Dataset(loads).reset_coords()[list(loads)]


def drift_notes(drift: xr.Dataset) -> list[str]:
    """What the files should say of their `drift_loads`. What is left out of them is a warning too."""
    amplitudes = " to ".join(dict.fromkeys(f"{end(drift['wave_amplitude'].values):.3g}" for end in (np.min, np.max)))
    origin = (
        f"The mean drift is for a response's motions, with its PTOs and moorings, at an amplitude of {amplitudes} m."
    )
    loads = {f"on {body!r}": drift["mean_drift"].sel(body=body) for body in labels_of(drift, "body")}
    loads["from the far field"] = drift["total_mean_drift"].sel(component=["Surge", "Sway", "Yaw"])
    gaps = [f"{what}{where}" for what, own in loads.items() if (where := _unknown(own)) is not None]
    if not gaps:
        return [origin]
    left_out = f"The response does not know the drift {'; nor '.join(gaps)}. That is left out of the files."
    warn(left_out)
    return [origin, left_out]


def _unknown(loads: xr.DataArray) -> str | None:
    """Where loads (ω, direction, component) are NaN, as words to follow their name; None if they never are."""
    unknown = loads.isnull().any("wave_direction")
    if not unknown.any():
        return None
    if unknown.all():
        return ""
    never = unknown.all("omega")
    omega = loads["omega"].values[(unknown & ~never).any("component")]
    words = [f" in {', '.join(loads['component'].values[never])}"] if never.any() else []
    words += [f" at {len(omega)} of the frequencies, from {omega[0]:.3g} rad/s"] if len(omega) else []
    return ", or".join(words)


def scaled_drift(response: xr.Dataset, scale: float) -> xr.Dataset:
    """As much of a response as `drift_loads` needs, Froude-scaled."""
    kept = response[list(_NEEDED)]
    if "motion" in response:
        kept["motion"] = response["motion"].isel(dof=is_rotation(labels_of(response, "dof"))).assign_attrs(units="rad")
    return froude_scale(kept, scale)


def _in_waves_of(database: xr.Dataset, response: xr.Dataset) -> xr.Dataset:
    """The response at the database's level, waves and bodies. One of another database, or of a sweep, is refused."""
    if not isinstance(response, xr.Dataset) or not set(_NEEDED) <= set(response):
        raise InputError(f"The response holds no mean drift. Call {HOW_TO_EXPORT}.")
    level = level_of(database) or 0.0
    if has_levels(response):
        response = at_level(response, level, "response")
    dims = (*_WAVES, "body", "component")
    if extra := [dim for dim in response["mean_drift"].dims if dim not in dims]:
        raise InputError(
            f"The response holds a drift for each `{extra[0]}`, and the files have room for one. Leave [sweep] out of "
            f"the case, or choose one in Python with `response.sel({extra[0]}=...)`."
        )
    if lost := [dim for dim in dims if dim not in response.dims]:
        raise InputError(f"The response has lost its dimension `{lost[0]}`. Select with a list, which keeps it.")
    ours = [*vars(water_of(database)).values(), level]
    theirs = [*vars(water_of(response)).values(), level_of(response) or 0.0]
    if not np.allclose(ours, theirs, rtol=_SAME):
        raise _of_another("is in other water")
    bodies = labels_of(database, "body")
    if not set(bodies) <= set(labels_of(response, "body")):
        raise _of_another("has other bodies")
    for dim in _WAVES:
        wanted = in_waves(database)[dim].values
        same = np.isclose(wanted[:, None], response[dim].values, rtol=_SAME, atol=_SAME)
        if not same.any(axis=1).all():
            raise _of_another(f"has other values of `{dim}`")
        response = response.isel({dim: same.argmax(axis=1)}).assign_coords({dim: wanted})
    return response.sel(body=bodies, component=list(RIGID_DOFS)).transpose(*dims, ...)


def _of_another(difference: str) -> InputError:
    return InputError(f"The response is not of this database: it {difference}. Call {HOW_TO_EXPORT}.")


def _about(centers: Real, database: xr.Dataset, response: xr.Dataset) -> xr.DataArray:
    """The response's `mean_drift`, as if the bodies had been solved about other centres.

    The loads take the place of the database's coefficients, and are moved as those would be. The change has a part
    that goes with the square of the bodies' turning, which is the same about any centre.
    """
    loads = response["mean_drift"]
    coefficients = {"excitation_drift": loads.fillna(0), "rotation_center": response["rotation_center"]}
    moved = with_variables(in_waves(database).assign_coords(component=list(RIGID_DOFS)), coefficients)
    turning = "motion_motion_drift" in moved and "motion" in response
    if turning:
        moved["motion_motion_drift"] = xr.zeros_like(moved["motion_motion_drift"])
    for body, center in zip(labels_of(database, "body"), centers, strict=True):
        moved = with_drift_about(moved, body, center)
    values = moved["excitation_drift"].values
    if turning:
        motion = response["motion"].reindex(dof=labels_of(database, "radiating_dof"), fill_value=0)
        velocity = -1j * motion["omega"].values[:, None, None] * motion.values
        values += np.einsum("wdi,wbcij,wdj->wdbc", velocity.conj(), moved["motion_motion_drift"].values, velocity).real
    return loads.copy(data=values).where(loads.notnull())
