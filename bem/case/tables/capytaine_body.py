"""The keys of `[[body]]` that a Capytaine body brings with it: its dofs, its mass, its centres and its inertia."""

from typing import Any

import numpy as np
import scipy
from pydantic import TypeAdapter, ValidationError

from bem.arrays import Real
from bem.case.tables.section import Finite, Positive, Vector
from bem.database.schema import RIGID_DOFS
from bem.errors import RepairWarning, warn
from bem.mesh import Mesh
from bem.mesh.hydrostatics import inertia_matrix
from bem.mesh.moments import Moments

_AGREE = 1e-3  # of the diagonal of an inertia matrix: entries that differ by less were only rounded
_OWN = ("mass", "center_of_mass", "rotation_center")
_PLACEMENT = TypeAdapter(tuple[Vector, Finite, Positive | None])


def _known(body: Any, name: str) -> Real | None:
    """A property of the body. Capytaine marks one that it lacks with None, or with NaN."""
    value = np.asarray(getattr(body, name, None), dtype=float)
    return None if np.isnan(value).any() else value


def _are_plain(dofs: dict[str, Any]) -> bool:
    """Whether the dofs are along the global axes that their names say, and about one centre."""
    centers = {tuple(dof.rotation_center) for dof in dofs.values() if hasattr(dof, "rotation_center")}
    axes = {name: np.eye(3)[RIGID_DOFS.index(name.capitalize()) % 3] for name in dofs}
    return len(centers) <= 1 and all(
        np.allclose(getattr(dofs[name], "direction", axis), axis) for name, axis in axes.items()
    )


def own_inertia(body: Any) -> Real | None:
    """The body's `inertia_matrix` on its dofs, if it has one. It is NaN if it does not fit them."""
    given = getattr(body, "inertia_matrix", None)
    if given is None:
        return None
    if hasattr(given, "reindex"):
        given = given.reindex({dim: list(body.dofs) for dim in given.dims})
    square = (len(body.dofs),) * 2
    return np.asarray(given, dtype=float) if np.shape(given) == square else np.full(square, np.nan)


def _matrix(body: Any) -> Real | None:
    """The body's `inertia_matrix` as 6×6, with NaN for the dofs that it lacks."""
    given = own_inertia(body)
    if given is None:
        return None
    rigid = {index: name.capitalize() for index, name in enumerate(body.dofs) if name.capitalize() in RIGID_DOFS}
    rows = np.array([RIGID_DOFS.index(name) for name in rigid.values()], dtype=int)
    matrix = np.full((6, 6), np.nan)
    matrix[np.ix_(rows, rows)] = given[list(rigid)][:, list(rigid)]
    return matrix


def _implied_arm(matrix: Real, mass: float) -> Real:
    """From the centre of rotation to that of mass, by how translations and rotations are coupled; 0 where unknown."""
    pairs = np.array([[matrix[1, 5], -matrix[2, 4]], [matrix[2, 3], -matrix[0, 5]], [matrix[0, 4], -matrix[1, 3]]])
    return np.nansum(pairs, axis=1) / np.maximum(np.isfinite(pairs).sum(axis=1), 1) / mass


def _with_matrix(own: dict[str, Any], matrix: Real, lost: list[str]) -> dict[str, Any]:
    """The body's `own` mass and centres, completed from its inertia `matrix`. What cannot be kept joins `lost`."""
    diagonal = matrix.diagonal()
    own = dict(own)
    if (diagonal[:3] > 0).any():
        mass = np.nanmax(diagonal[:3])
        if not np.isclose(own.get("mass", mass), mass, rtol=_AGREE):
            lost.append(f"its `mass`, since its `inertia_matrix` has another, {mass:g} kg")
        own["mass"] = mass
    pivot = own.get("rotation_center", np.zeros(3))
    turns = np.isfinite(diagonal[3:])
    if "mass" in own and turns.all():
        own.setdefault("center_of_mass", pivot + _implied_arm(matrix, own["mass"]))
    arm = own.get("center_of_mass", np.full(3, np.nan)) - pivot
    if not turns.any():
        arm = np.zeros(3)
    elif np.isnan(arm).any() or ("mass" not in own and arm.any()):
        lost.append("its `inertia_matrix`, which needs a `mass` and a `center_of_mass` beside it")
        return own
    of_point = inertia_matrix(Moments(own.get("mass", 0.0), arm, np.zeros((3, 3))), (0, 0, 0))
    rest = np.nan_to_num(matrix - of_point)
    scale = np.sqrt(np.abs(np.nan_to_num(np.outer(diagonal, diagonal))))
    if (np.abs(rest[:3]) > _AGREE * scale[:3]).any():
        lost.append("the translations' rows of its `inertia_matrix`, which do not fit one mass at `center_of_mass`")
    tensor = (rest[3:, 3:] + rest[3:, 3:].T) / 2
    if turns.any() and np.linalg.eigvalsh(tensor[np.ix_(turns, turns)])[0] <= 0:
        lost.append("its `inertia_matrix`, which is less than its mass alone gives about its centre of rotation")
    elif turns.any():
        # A moment about an axis that is held is never used, and need only be possible.
        own["inertia"] = tensor + np.diag(~turns * tensor.max())
    return own


def _moved(own: dict[str, Any], table: dict[str, Any], hull: Mesh, lost: list[str]) -> dict[str, Any]:
    """The body's `own` centres and inertia, where the table's `position`, `rotation` and `draft` put its `hull`."""
    floating = table.get("draft") == "floating"
    given = (table.get("position", (0, 0, 0)), table.get("rotation", 0.0), None if floating else table.get("draft"))
    try:
        position, rotation, draft = _PLACEMENT.validate_python(given)
    except ValidationError:
        return own  # and the table refuses the key by name
    shift = np.array(position) - (0, 0, draft + hull.vertices[:, 2].min() if draft else 0)
    turn = scipy.spatial.transform.Rotation.from_euler("z", rotation, degrees=True).as_matrix()
    moved = dict(own)
    for key in own.keys() & {"center_of_mass", "rotation_center"}:
        moved[key] = turn @ own[key] + shift
        if floating and key not in table:
            lost.append(f'its `{key}`, since draft = "floating" has yet to find its height')
            del moved[key]
    if "inertia" in own:
        moved["inertia"] = turn @ own["inertia"] @ turn.T
    return moved


def _properties(body: Any, table: dict[str, Any], lost: list[str]) -> dict[str, Any]:
    """The body's mass, centres and inertia, in its own coordinates."""
    if any(isinstance(getattr(body, key, None), dict) for key in _OWN):
        lost.append("the masses and centres of the bodies that it joins, which move here as one")
        return {}
    own = {key: _known(body, key) for key in _OWN}
    own = {key: value for key, value in own.items() if value is not None}
    rigid = {name: dof for name, dof in body.dofs.items() if name.capitalize() in RIGID_DOFS}
    names = [name.capitalize() for name in rigid]
    if not _are_plain(rigid):
        lost.append("the axes of its dofs, which here are the global ones about one centre, and any `inertia_matrix`")
        return own
    matrix = _matrix(body)
    if matrix is None:
        return own
    if "inertia" in table:
        return _with_matrix(own, matrix, [])
    own = _with_matrix(own, matrix, lost)
    turned = {str(name).capitalize() for name in np.ravel(table.get("dofs", names))} & set(RIGID_DOFS[3:])
    # Turning the body about z mixes its moments about x and y.
    needed = turned | {"Roll", "Pitch"} if table.get("rotation") and turned - {"Yaw"} else turned
    if any(np.isnan(matrix[index, index]) for index in map(RIGID_DOFS.index, needed)):
        own.pop("inertia", None)
        lost.append("its `inertia_matrix`, which lacks some of the axes that it now turns about")
    return own


def keys_of(body: Any, hull: Mesh, table: dict[str, Any]) -> dict[str, Any]:
    """The keys of a Capytaine `body` with this `hull`, placed as the `table` says. What is not kept is warned of."""
    lost: list[str] = []
    moved = _moved(_properties(body, table, lost), table, hull, lost)
    if getattr(body, "hydrostatic_stiffness", None) is not None:
        lost.append("its `hydrostatic_stiffness`, which is worked out from the hull and the mass instead")
    if lost:
        warn(f"body {table.get('name')!r}: left out of the Capytaine body: {'; '.join(sorted(lost))}.", RepairWarning)
    keys = {key: np.asarray(value).tolist() for key, value in moved.items()}
    return keys | ({"dofs": list(body.dofs)} if body.dofs else {})
