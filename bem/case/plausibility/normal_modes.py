"""Generalised modes whose mass or weight is in doubt. Their coefficients are right, so only a motion is."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np
import xarray as xr

from bem.arrays import Boolean
from bem.case.plausibility.hulls import tables_of_modes
from bem.case.tables.body import Body
from bem.case.tables.case import Case
from bem.case.tables.mode import BodyMode
from bem.database.modes import labels_of
from bem.errors import InputError
from bem.response.device.kinematics import Kinematics

# Of the root of two dofs' own inertias. Normal modes of an unevenly loaded ship seem coupled by a few tenths.
_COUPLED, _COUPLED_IF_EVEN = 0.4, 0.05
_AS_IF_EVEN = 0.1  # a `mass` that is this near to that of the body's, spread evenly, was worked out so
_WEIGHTY = 0.02  # of the root of two dofs' own stiffnesses
_SLOW = 0.3  # rad/s
_MATRICES = ("spread_inertia", "spread_weight_stiffness", "hydrostatic_stiffness", "structural_stiffness")

_Modes = Mapping[int, tuple[Body, BodyMode]]
"""By their places among the dofs."""


def mode_doubts(database: xr.Dataset, case: Case) -> Iterator[str]:
    """Each body's first doubt of each kind."""
    tables = tables_of_modes(database, case)
    if not (tables and all(name in database and database[name].ndim == 2 for name in _MATRICES)):
        return
    labels = labels_of(database, "radiating_dof")
    database = database.reindex(influenced_dof=labels)
    modes = {labels.index(label): table for label, table in tables.items()}
    for found in (_guessed, _coupled, _weightless):
        first: dict[str, str] = {}
        for index, doubt in found(database, case, modes):
            body, mode = modes[index]
            first.setdefault(body.name, f"body {body.name!r}, mode {mode.name!r}: {doubt}")
        yield from first.values()


def _in_matrices(database: xr.Dataset, case: Case, key: str) -> Boolean:
    """(dof, dof): where a [[matrix]] gives this `key`."""
    kinematics = Kinematics(database)
    given = np.zeros((len(kinematics.dofs),) * 2, dtype=bool)
    for table in (table for table in case.matrix if getattr(table, key) is not None):
        with suppress(InputError):  # the response refuses an unknown dof
            places = [kinematics.index(dof) for dof in table.dofs]
            given[np.ix_(places, places)] = True
    return given


def _guessed(database: xr.Dataset, case: Case, modes: _Modes) -> Iterator[tuple[int, str]]:
    stated = _in_matrices(database, case, "mass")
    for index, (body, mode) in modes.items():
        if mode.mass is not None:
            continue
        mass = database["spread_inertia"].values[index, index]
        spread = f"the body's own is spread evenly below the waterline, which gives {mass:.4g} kg"
        if stated[index, index]:
            yield index, f"it has no `mass`, so {spread}, and the [[matrix]] adds to that. Give it `mass = 0`."
        elif not database["mode_mass_known"][index] or (case.tide and "Heave" not in body.dofs):
            yield index, f"it has no `mass`, so {spread}. For this body that is a guess: give each mode's `mass`."


def _coupled(database: xr.Dataset, case: Case, modes: _Modes) -> Iterator[tuple[int, str]]:
    labels = labels_of(database, "radiating_dof")
    spread = database["spread_inertia"].values
    own = np.where(np.diag(spread) > 0, np.diag(spread), np.diag(database["inertia_matrix"].values))
    roots = np.sqrt(np.where(own > 0, own, np.inf))
    shares = abs(spread) / np.outer(roots, roots) * ~_in_matrices(database, case, "mass")
    np.fill_diagonal(shares, 0.0)
    for index, (_, mode) in modes.items():
        if mode.mass is None:
            continue
        is_even = database["mode_mass_known"][index] and abs(mode.mass - own[index]) < _AS_IF_EVEN * own[index]
        if shares[index].max() > (_COUPLED_IF_EVEN if is_even else _COUPLED):
            other = labels[shares[index].argmax()]
            doubt = (
                f"with a `mass` it is a normal mode, with no inertial coupling, but it moves partly as {other} does. "
                "Give their coupling as the `mass` of a [[matrix]], even if it is zero, or leave out the mode's."
            )
            yield index, doubt


def _weightless(database: xr.Dataset, case: Case, modes: _Modes) -> Iterator[tuple[int, str]]:
    labels = labels_of(database, "radiating_dof")
    weights = abs(database["spread_weight_stiffness"].values) * ~_in_matrices(database, case, "stiffness")
    held = abs(np.diag((database["hydrostatic_stiffness"] + database["structural_stiffness"]).values))
    # What nothing holds, such as surge, is measured by its inertia in the longest waves that are usual.
    inertias = np.maximum(np.diag(database["inertia_matrix"].values), np.diag(database["spread_inertia"].values))
    scales = np.maximum(held, _SLOW**2 * inertias)
    roots = np.sqrt(np.where(scales > 0, scales, np.inf))
    shares = np.maximum(weights, weights.T) / np.outer(roots, roots)
    for index, (_, mode) in modes.items():
        if mode.mass is not None and mode.weight is None and shares[index].max() > _WEIGHTY:
            other = labels[shares[index].argmax()]
            doubt = (
                f"its stiffness in {other} has buoyancy without the weight that opposes it, which changes its motion. "
                "Give `weight = true` to add the body's, spread evenly, or `weight = false` if `stiffness` has it."
            )
            yield index, doubt
