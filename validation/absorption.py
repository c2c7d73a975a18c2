"""The power that a device takes from the waves, found from the waves alone."""

import numpy as np
import xarray as xr

from bem.database.schema import water_of


def far_field_loss(response: xr.Dataset) -> xr.DataArray:
    """(omega, wave_direction): the net flow of wave energy in through a distant circle, in W.

    The outgoing wave takes power from the incident one in the forward direction, and carries some away in all.
    """
    water, pattern = water_of(response), response.far_field
    ahead = pattern.sel(theta=response.wave_direction % (2 * np.pi), method="nearest").drop_vars("theta")
    flux = xr.DataArray(water.energy_flux(response.omega.values), dims="omega")
    interference = response.wave_amplitude * ahead.real + (abs(pattern) ** 2).mean("theta")
    return -4 * flux / response.wavenumber * interference
