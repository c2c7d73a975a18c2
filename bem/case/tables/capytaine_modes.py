"""The tables `[[body.mode]]` that a Capytaine body brings with it: its dofs that are not among the six."""

from typing import Any

import numpy as np
import scipy

from bem.case.tables.capytaine_body import own_inertia
from bem.case.tables.section import Section
from bem.database.schema import RIGID_DOFS
from bem.errors import RepairWarning, warn
from bem.mesh import Mesh
from bem.mesh.deflections.facewise import Facewise

_COUPLED = 1e-3  # of the root of two dofs' own inertias: a smaller coupling was only rounded


def mode_keys(body: Any, table: dict[str, Any]) -> dict[str, Any]:
    """The `dofs` and `mode` of a `table` with this body, if that has such dofs.

    The table's own `dofs` choose among them, and its modes of the same names add their keys. Those of bodies that
    Capytaine has joined are left to be refused, since each should be a [[body]].
    """
    dofs = getattr(body, "dofs", None) or {}
    flexible = [name for name in dofs if name.capitalize() not in RIGID_DOFS and "__" not in name]
    wanted = table.get("dofs", list(dofs))
    given = table.get("mode", ())
    if not (flexible and isinstance(wanted, list | tuple) and isinstance(given, list | tuple)):
        return {}
    tables = [
        each.model_dump(exclude_unset=True, warnings=False) if isinstance(each, Section) else each for each in given
    ]
    stated = {each.get("name"): each for each in tables if isinstance(each, dict)}
    reshaped = [name for name, keys in stated.items() if keys.keys() & {"displacement", "file"}]
    chosen = [name for name in flexible if (name in wanted or name in stated) and name not in reshaped]
    masses = _masses(body, chosen, table.get("name"))
    modes = [
        {"name": name, "displacement": _shape(body, name), "axes": "body", "mass": masses.get(name)}
        | stated.get(name, {})
        for name in chosen
    ]
    others = [
        each for each, keys in zip(given, tables, strict=True) if not any(keys is stated.get(name) for name in chosen)
    ]
    return {"dofs": [name for name in wanted if name not in flexible], "mode": [*modes, *others]}


def _shape(body: Any, name: str) -> Facewise:
    dof = body.dofs[name]
    values = np.asarray(dof.evaluate_motion(body.mesh) if hasattr(dof, "evaluate_motion") else dof)
    if values.shape != (body.mesh.nb_faces, 3) or not np.isreal(values).all() or not np.isfinite(values).all():
        raise ValueError(
            f"the Capytaine dof {name!r} must have three finite, real numbers for each of the mesh's faces"
        )
    # A symmetric mesh's own `faces` do not index its `vertices`, and merging it may drop or reorder some.
    merged = body.mesh.merged()
    sources = scipy.spatial.KDTree(body.mesh.faces_centers).query(merged.faces_centers)[1]
    return Facewise(Mesh(merged.vertices, merged.faces), values.real[sources].astype(float))


def _masses(body: Any, names: list[str], owner: object) -> dict[str, float]:
    """Those that its `inertia_matrix` gives these dofs."""
    matrix = own_inertia(body)
    if matrix is None:
        return {}
    matrix = np.nan_to_num(matrix)
    own = matrix.diagonal().clip(0)
    coupled = abs(matrix - np.diag(own)) > _COUPLED * np.sqrt(np.outer(own, own))
    places = {name: list(body.dofs).index(name) for name in names}
    if lost := [name for name, place in places.items() if coupled[place].any()]:
        warn(
            f"body {owner!r}: left out of the Capytaine body: the couplings of {', '.join(lost)} in its "
            "`inertia_matrix`. Give them as the `mass` of a [[matrix]].",
            RepairWarning,
        )
    return {name: float(own[place]) for name, place in places.items() if own[place]}
