"""Reading BEMIO's HDF5 file, which WEC-Sim's users have. Its layout is described beside the writer."""

import json
import re
from math import inf
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from bem.arrays import Array, Complex, Real
from bem.database.formats.bemio_modes import MATRICES, MODE_NAMES
from bem.database.formats.importing.findings import (
    Findings,
    FoundBody,
    extra_modes,
    solved_modes,
    split_forces,
    with_limit_row,
)
from bem.database.formats.importing.run_text import body_name
from bem.database.modes import FORCES
from bem.database.pistons import PISTON_SUFFIX
from bem.errors import InputError, warn

_MOST_VALUES = 10**8
_STIFFNESS = "hydro_coeffs/linear_restoring_stiffness"


def is_bemio(path: Path) -> bool:
    """Whether the file is HDF5 with BEMIO's groups."""
    try:
        with h5py.File(path, "r") as file:
            return "simulation_parameters" in file or "body1/hydro_coeffs" in file
    except (OSError, RuntimeError, KeyError):
        return False


def read_bemio(path: Path) -> Findings:
    """What is in a file of WEC-Sim's BEMIO, in MATLAB or in Python."""
    try:
        with h5py.File(path, "r") as file:
            return _findings(file, path)
    except InputError as error:
        raise InputError(f"{path}: {error} Write it again with BEMIO.") from None
    except (OSError, RuntimeError, LookupError, AttributeError, TypeError, ValueError) as error:
        raise InputError(f"{path}: the BEMIO file is damaged or cut short ({error}). Copy it again.") from error


def _findings(file: h5py.File, path: Path) -> Findings:
    omega = _array(file, "simulation_parameters/w")
    directions = _array(file, "simulation_parameters/wave_dir")
    count = max(1, sum(bool(re.fullmatch(r"body\d+", name)) for name in file))
    groups = [_entry(file, f"body{number + 1}") for number in range(count)]
    sizes = [len(_entry(group, "hydro_coeffs/added_mass/all")) for group in groups]
    if min(sizes) < 6:
        raise InputError("a body has fewer than six modes, and the file does not say which they are.")
    stated = _stated(file)
    dimensional = _is_dimensional(file)
    if dimensional and not stated.keys() >= {"density", "gravity", "depth"}:
        raise InputError("it is dimensional, but lacks rho, g or water_depth.")

    def joined(name: str, *shape: int) -> Real:
        """The rows of all bodies, with frequency first if it has that."""
        rows = [
            _array(group, f"hydro_coeffs/{name}", (size, *shape)) for group, size in zip(groups, sizes, strict=True)
        ]
        return np.moveaxis(np.concatenate(rows), -1, 0) if shape[1:] else np.concatenate(rows)

    def everywhere(name: str) -> bool:
        return all(f"hydro_coeffs/{name}" in group for group in groups)

    def force(name: str) -> Complex:
        real, imaginary = (joined(f"{name}/{part}", len(directions), len(omega)) for part in ("re", "im"))
        return (real + 1j * imaginary).swapaxes(1, 2)

    coefficients: dict[str, Array] = {"excitation_force": force("excitation")}
    # Where the run did not give this part, BEMIO fills it with NaN.
    if everywhere("excitation/froude-krylov/re") and np.nan_to_num(part := force("excitation/froude-krylov")).any():
        coefficients = split_forces(coefficients["excitation_force"], part)
    coefficients |= {
        name: joined(f"{name}/all", sum(sizes), len(omega)) for name in ("added_mass", "radiation_damping")
    }
    dofs = solved_modes(coefficients["added_mass"])
    if not dofs:
        raise InputError("all of its added mass is zero.")
    if everywhere("added_mass/inf_freq") and np.nan_to_num(limit := joined("added_mass/inf_freq", sum(sizes))).any():
        coefficients = with_limit_row(coefficients, limit)
        omega = np.append(omega, inf)
    solved = {name: values[..., dofs] for name, values in coefficients.items()}
    solved |= {name: values[:, dofs] for name, values in solved.items() if name not in FORCES}
    per_volume = stated["density"] if dimensional else 1.0
    return Findings(
        source=path,
        program="BEMIO",
        bodies=[_body(group, size, per_volume, path) for group, size in zip(groups, sizes, strict=True)],
        dofs=dofs,
        frequencies=omega,
        directions=np.radians(directions),
        coefficients=solved,
        stated=stated,
        dimensional=dimensional,
        # Unlike MATLAB's BEMIO, Python's leaves NEMOH's phases as they are.
        time_convention="minus" if _python_source(file) == "NEMOH" else "plus",
        either_convention=_python_source(file) not in (None, "WAMIT"),
    )


def _is_dimensional(file: h5py.File) -> bool:
    parameters = _entry(file, "simulation_parameters")
    # The first name is that of Python's earliest versions.
    return bool(_array(parameters, "dimensional" if "dimensional" in parameters else "scaled").any())


def _python_source(file: h5py.File) -> str | None:
    """The program whose results the older BEMIO, in Python, turned into this file. None if that did not write it."""
    if "simulation_parameters/bem_code" in file:
        return _text(file, "simulation_parameters/bem_code").upper()
    return _text(file, "bem_data/code").upper() if "bemio_information" in file else None


def _stated(file: h5py.File) -> dict[str, Any]:
    parameters = _entry(file, "simulation_parameters")
    stated: dict[str, Any] = {"first_column": "omega", "length_scale": 1.0}
    for key, name in (("density", "rho"), ("gravity", "g")):
        if name in parameters:
            stated[key] = _array(parameters, name, ()).item()
    if "water_depth" in parameters:
        deep = _text(parameters, "water_depth").lower().startswith("inf")
        depth = inf if deep else _array(parameters, "water_depth", ()).item()
        stated["depth"] = depth if depth > 0 else inf
    return stated


def _body(group: h5py.Group, size: int, per_volume: float, path: Path) -> FoundBody:
    properties = _entry(group, "properties")
    name = _text(properties, "name") if "name" in properties else ""
    name = body_name(name) if name.lower().endswith(".dat") else re.sub("_+", "_", name)
    center, buoyancy = (_given(properties, key, (3,)) for key in ("cg", "cb"))
    volume = _given(properties, "disp_vol", ()).item()
    # Our pistons truly displace nothing.
    has_hull = bool(volume or buoyancy.any() or name.endswith(PISTON_SUFFIX))
    statics: dict[str, Any] = {}
    if has_hull or center.any():
        statics |= {"rotation_center": center, "center_of_mass": center}
    if has_hull:
        # From WAMIT, Python's BEMIO leaves the centre of buoyancy in the body's own coordinates.
        origin = center if _python_source(group.file) == "WAMIT" else 0
        statics |= {"center_of_buoyancy": origin + buoyancy, "disp_mass": volume * per_volume}
    if _STIFFNESS in group and group[_STIFFNESS].size > 1:
        statics["hydrostatic_stiffness"] = _stiffness(group, size)
    if MODE_NAMES in properties:
        names = tuple(map(str, json.loads(_text(properties, MODE_NAMES))))
        if len(names) != size - 6:
            raise InputError(f"`{properties.name}/{MODE_NAMES}` does not name {size - 6} modes.")
        return FoundBody(name, names, statics=statics | _structure(properties, size))
    if size > 6:
        warn(f"{path}: the structural mass and stiffness of generalised modes are not read. Give them as a [[matrix]].")
    return FoundBody(name, extra_modes(size - 6), statics=statics)


def _structure(properties: h5py.Group, size: int) -> dict[str, Real]:
    """The matrices of a body in a file of ours, over ρ. Another's may be for other water than the file states."""
    start = int(_array(properties, "dof_start", ()).item()) - 1
    density = _stated(properties.file)["density"]
    rows = {variable: _array(properties, name).reshape(size, -1) for name, (variable, _) in MATRICES.items()}
    return {
        variable: values[:, start : start + size].reshape(size, size) / density for variable, values in rows.items()
    }


def _stiffness(group: h5py.Group, size: int) -> Real:
    side = 6 if group[_STIFFNESS].size == 36 else size
    stiffness = _array(group, _STIFFNESS, (side, side))
    if side > 6:
        return stiffness  # which is then WAMIT's whole .hst, by rows
    # Some versions in MATLAB store this one matrix by columns. Yaw can tilt a body, but no tilt makes it yaw.
    if abs(stiffness[5, 3:5]).sum() > abs(stiffness[3:5, 5]).sum():
        stiffness = stiffness.T
    # Heave, roll and pitch are symmetric, and some versions hold only the half that WAMIT prints.
    block = stiffness[2:5, 2:5]
    stiffness[2:5, 2:5] = np.where(block == 0, block.T, block)
    return stiffness


def _given(group: h5py.Group, name: str, shape: tuple[int, ...]) -> Real:
    """A dataset, or zeros, which are what MATLAB's BEMIO writes for one that the run did not give."""
    whole = name in group and group[name].size == np.prod(shape)
    return np.nan_to_num(_array(group, name, shape)) if whole else np.zeros(shape)


def _entry(group: h5py.Group, name: str) -> Any:
    if name not in group:
        raise InputError(f"it has no `{group.name.rstrip('/')}/{name}`.")
    return group[name]


def _array(group: h5py.Group, name: str, shape: tuple[int, ...] | None = None) -> Real:
    """A dataset in `shape`, or else flat. MATLAB adds and drops axes of length one."""
    entry = _entry(group, name)
    if entry.size > _MOST_VALUES:
        raise InputError(f"`{entry.name}` has more than {_MOST_VALUES:.0e} values.")
    if shape is not None and [size for size in entry.shape if size != 1] != [size for size in shape if size != 1]:
        raise InputError(f"`{entry.name}` has the shape {entry.shape}, where the rest of the file needs {shape}.")
    return np.asarray(entry[()], dtype=float).reshape(-1 if shape is None else shape)


def _text(group: h5py.Group, name: str) -> str:
    value = np.ravel(_entry(group, name)[()])[0]
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip("\0 ")
