"""The waves' phase at a site far from the origin, such as one in projected coordinates.

A database refers the phase to the origin. From 5,000 km away it turns thousands of times between two frequencies, so
whatever interpolates or differences the waves' loads must first refer them to the site.
"""

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.geometry import mode_centers
from bem.database.schema import DRIFT_CURVES, VARIABLES, water_of
from bem.waves.water import has_waves

# An origin within this many m of the dofs and chambers, beyond their own spread, is taken to be part of the site.
_NEARBY = 200.0


def site_center(database: xr.Dataset) -> Real:
    """[x, y] in m: the middle of the dofs and chambers, or the origin if that is near them and the bed is flat."""
    places = mode_centers(database).values.reshape(-1, 2)
    if not len(places):
        return np.zeros(2)
    middle = places.mean(axis=0)
    is_far = np.linalg.norm(middle) > _NEARBY + np.linalg.norm(np.ptp(places, axis=0))
    return middle * (is_far or "chamber_depth" in database)


def referred_to(database: xr.Dataset, point: Real) -> xr.Dataset:
    """The database for waves whose phase is zero at `point`, [x, y] in m. Its negative undoes that."""
    if not point.any() or "wave_direction" not in database.coords:
        return database
    turn = _phase_at(database, point, "wave_direction").conj()
    of_waves = [name for name, each in VARIABLES.items() if each.dims[:2] == ("omega", "wave_direction")]
    stored = [name for name in of_waves if name in database]
    # Energies, and the heights by which breaking is judged, are real and have no phase.
    arrays = {name: database[name].variable for name in stored if np.iscomplexobj(database[name])}
    # A mean load has none either, so what multiplies the motions and pressures in it turns the other way.
    turned = {name: each * (turn.conj() if name in DRIFT_CURVES else turn) for name, each in arrays.items()}
    return database.assign({name: each.copy(data=turned[name].data) for name, each in arrays.items()})


def moved_to(database: xr.Dataset, point: Real) -> xr.Dataset:
    """The coefficients and their places, with the origin at `point`, [x, y] in m."""
    shift = xr.Variable("space_coordinate", [*point, 0.0])
    places = [name for name, each in VARIABLES.items() if "space_coordinate" in each.dims and each.units == "m"]
    arrays = {name: database[name].variable for name in places if name in database}
    moved = {name: each.copy(data=(each - shift).data) for name, each in arrays.items()}
    database = referred_to(database, point).assign(moved)
    fields = {name: database[name].variable for name in VARIABLES if name.endswith("far_field") and name in database}
    turned = {name: each * _phase_at(database, point, "theta") for name, each in fields.items()}
    return database.assign({name: each.copy(data=turned[name].data) for name, each in fields.items()})


def _phase_at(database: xr.Dataset, point: Real, angles: str) -> xr.Variable:
    """The factor by which waves toward each of the `angles` at `point` differ from those at the origin."""
    omega = database["omega"].variable
    wavenumber = omega.copy(data=np.where(has_waves(omega.values), water_of(database).wavenumber(omega.values), 0.0))
    direction = database[angles].variable
    return np.exp(1j * wavenumber * (point[0] * np.cos(direction) + point[1] * np.sin(direction)))
