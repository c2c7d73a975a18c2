"""Generalised modes in BEMIO's file. WEC-Sim takes a structure's matrices only among those modes."""

import numpy as np
import xarray as xr

from bem.database.modes import dofs_of, modes_by_body
from bem.database.schema import RIGID_DOFS, with_variables
from bem.errors import warn

MATRICES = {
    "mass": ("inertia_matrix", "kg"),
    "damping": ("structural_damping", "N-s/m"),
    "stiffness": ("structural_stiffness", "N/m"),
}
"""For each of a body's properties, our variable and the file's units."""
MODE_NAMES = "generalised_modes"
"""One more property, which only our own files have: the modes' names, as JSON."""

_UNCOUPLED = 0.01  # of the geometric mean of two dofs' inertias: less than the coefficients' own usual error


def as_wec_sim_splits(database: xr.Dataset) -> xr.Dataset:
    """A database on all modes with each of the `MATRICES`, and with a warning of what WEC-Sim will make wrongly.

    Any structural stiffness that involves a rigid dof joins the hydrostatic stiffness, of which WEC-Sim takes all.
    """
    generalised = np.array([dof not in RIGID_DOFS for _, dof in dofs_of(database)])
    zeros = np.zeros((len(generalised), len(generalised)))
    matrices = {name: np.asarray(database.get(name, zeros)) for name, _ in MATRICES.values()}
    among = np.outer(generalised, generalised)
    matrices["hydrostatic_stiffness"] = database["hydrostatic_stiffness"] + matrices["structural_stiffness"] * ~among
    matrices["structural_stiffness"] = matrices["structural_stiffness"] * among
    database = with_variables(database, matrices)

    labels = database["radiating_dof"].values
    inertia = abs(matrices["inertia_matrix"])
    if massless := labels[generalised & (np.diag(inertia) == 0)].tolist():
        warn(f"The database has no mass for {', '.join(massless)}, so the file gives WEC-Sim none.")
    coupled = inertia > _UNCOUPLED * np.sqrt(np.outer(np.diag(inertia), np.diag(inertia)))
    for mode, rigid in np.argwhere(coupled & np.outer(generalised, ~generalised))[:1]:
        warn(
            f"The structure's inertia couples {labels[mode]} with {labels[rigid]}. The file holds that, but WEC-Sim "
            "leaves it out. Give it the natural modes of the free body, which have no such coupling."
        )
    for body in [body for body, own in modes_by_body(database).items() if own[6:]]:
        if body != next(iter(modes_by_body(database))):
            warn(f"WEC-Sim finds the structure of its first body alone, so it will stop at the modes of {body!r}.")
    return database
