"""The coefficients of mean drift about another centre of rotation."""

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.modes import dofs_of, labels_of, rigid_columns
from bem.database.schema import DRIFT_CURVES, estimated_name, water_of
from bem.mesh.hydrostatics import rigid_motion
from bem.waves.water import has_waves


def with_drift_about(database: xr.Dataset, body: str, center: Real) -> xr.Dataset:
    """A body's drift about a new `center`, in a database whose dofs are about that, but not its `rotation_center`.

    The moments gain the force's lever. And it is now the new centre that has no mean displacement as the body turns, so
    the body floats a little elsewhere, and its buoyancy changes.
    """
    if "excitation_drift" not in database:
        return database
    index = labels_of(database, "body").index(body)
    old = database["rotation_center"].values[index]
    shift = np.hstack([rigid_motion(old, center).T, np.eye(6)[:, 3:]])
    changed = {}
    for name, array in database.data_vars.items():
        if estimated_name(name) in DRIFT_CURVES:
            values = array.values.copy()
            own = np.moveaxis(values, array.get_axis_num(("body", "component")), (0, -1))[index]
            own[...] = own @ (shift if name in DRIFT_CURVES else abs(shift)).T
            changed[name] = array.copy(data=values)
    if "motion_motion_drift" in changed and database["drift_known"][index]:
        changed["motion_motion_drift"].values[:, index] += _of_floating_elsewhere(database, body, center - old)
    return database.assign(changed)


def _of_floating_elsewhere(database: xr.Dataset, body: str, arm: Real) -> Real:
    """(omega, component, dof, dof): the change of buoyancy, if the point at `arm` from the old centre is held."""
    own = database.sel(body=body)
    water = water_of(database)
    axes = rigid_columns(dofs_of(database), body)[3:].T
    # A turn α moves that point by ½α × (α × arm), and the mean of a product is half that of its amplitudes.
    moves = np.cross(axes[:, None], np.cross(axes, arm)) / 4
    translation = -(moves + moves.swapaxes(0, 1)) / 2
    lifting = rigid_motion(own["waterplane_center"].values, own["rotation_center"].values + arm)[2]
    loads = -water.density * float(own["waterplane_area"]) * translation[..., 2:] * lifting
    loads[..., 3:] += np.cross(translation, [0, 0, float(own["disp_mass"])])
    omega = database["omega"].values
    rates = np.where(has_waves(omega), omega, np.inf)[:, None, None, None]
    return water.gravity * np.moveaxis(loads, -1, 0) / rates**2
