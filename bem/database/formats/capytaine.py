"""Capytaine's NetCDF file, with what WEC-Sim's `readCAPYTAINE` needs besides, and WecOptTool's variant of it."""

from math import inf
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from bem.arrays import Array
from bem.database.formats.importing.findings import Findings, FoundBody, with_limit_row
from bem.database.modes import DOF_DIMS, FORCES, in_waves, is_rotation, labels_of
from bem.database.netcdf import write_netcdf
from bem.database.schema import RIGID_DOFS, STRUCTURE, TIME_CONVENTION, VARIABLES, water_of, with_frequencies
from bem.errors import InputError, warn

_OPPOSITE_CONVENTION = "exp(+i omega t)"
_COEFFICIENTS = ("added_mass", "radiation_damping", *FORCES, "hydrostatic_stiffness", "inertia_matrix", *STRUCTURE)
_CENTERS = ("rotation_center", "center_of_mass")
_OF_BODIES = (*_CENTERS, "center_of_buoyancy", "mass", "disp_mass", "waterplane_area")
# As rows of `omega`, the limits would make every reader's response singular or NaN.
_LIMITS = {"added_mass_at_zero_frequency": 0.0, "added_mass_at_infinite_frequency": inf}


def write_capytaine(database: xr.Dataset, folder: Path) -> None:
    """Write `capytaine.nc`."""
    write_netcdf(_as_capytaine(database), folder / "capytaine.nc", character_labels=True)


def write_wecopttool(database: xr.Dataset, folder: Path) -> None:
    """Write `wecopttool.nc`, for `WEC.from_bem`: Capytaine's layout, with the time factor exp(+iωt)."""
    dataset = _as_capytaine(database)
    omega = dataset["omega"].values
    harmonics = omega[-1] * np.arange(1, len(omega) + 1) / len(omega)
    # The tolerance passes frequencies that were printed with seven digits.
    if not np.allclose(omega, harmonics, rtol=2e-5, atol=0):
        step = float(f"{omega[-1] / 50:.2g}")
        raise InputError(
            "WecOptTool needs the frequencies ω, 2ω, 3ω ... and no others. Solve again with, for example, "
            f"`omegas = {{ from = {step:g}, to = {50 * step:g}, count = 50 }}` under [waves]."
        )
    labels = dataset["radiating_dof"].values
    for label in labels[is_rotation(labels) & (np.diag(dataset["inertia_matrix"].values) == 0)][:1]:
        warn(f"{label} has no inertia, as when a WAMIT run leaves XPRDCT at zero. Set `inertia_matrix` before use.")
    conjugated = {name: dataset[name].copy(data=dataset[name].values.conj()) for name in FORCES}
    dataset = with_frequencies(dataset.assign(conjugated), harmonics)
    write_netcdf(dataset.assign_attrs(time_convention=_OPPOSITE_CONVENTION), folder / "wecopttool.nc")


def _as_capytaine(database: xr.Dataset) -> xr.Dataset:
    """A database without chambers, as Capytaine would hold it."""
    dataset = in_waves(database)[[name for name in (*_COEFFICIENTS, *_OF_BODIES) if name in database]]
    if "excitation_force" in dataset and "Froude_Krylov_force" not in dataset:
        # Readers add the two parts, so an unknown split can be any split.
        total = dataset["excitation_force"]
        dataset = dataset.assign(diffraction_force=total, Froude_Krylov_force=xr.zeros_like(total))
    if held := [f"`{name}`" for name in STRUCTURE if name in dataset and dataset[name].any()]:
        warn(
            f"The file holds {' and '.join(held)} for the generalised modes, which other programs do not look for. "
            "In Capytaine's `rao`, give the stiffness as `stiffness` and the damping as `dissipation`; for WecOptTool, "
            "add the one to `hydrostatic_stiffness` and give the other as `friction`.",
            UserWarning,
        )
    for name, limit in _LIMITS.items():
        if limit in database["omega"].values:
            dataset[name] = (DOF_DIMS, database["added_mass"].sel(omega=limit).values, database["added_mass"].attrs)
    if "disp_mass" in dataset:
        volume = dataset["disp_mass"] / water_of(database).density
        dataset["volume"] = volume.assign_attrs(units="m^3", long_name="Displaced volume")
    bodies = labels_of(database, "body")
    dataset = dataset.assign_coords(body=bodies, body_name="+".join(bodies))
    dataset = dataset.set_coords([name for name in _CENTERS if name in dataset])
    dataset.attrs = {key: database.attrs[key] for key in ("time_convention", "owcbem_version") if key in database.attrs}
    return dataset.isel(body=0) if len(bodies) == 1 else dataset


def read_capytaine(dataset: xr.Dataset, path: Path) -> Findings:
    """What is in a dataset that Capytaine 1, 2 or 3, or WecOptTool, wrote."""
    if not {"added_mass", "radiation_damping", "omega", *DOF_DIMS} <= set(dataset.variables):
        raise InputError(
            f"{path}: holds no added mass and damping. Give the hydrodynamics.nc that `bem run` writes, or the file of "
            "a Capytaine run with radiation problems."
        )
    dataset = _one_case(dataset, path)
    names, bodies, dofs = _labels(dataset, path)
    dataset = dataset.sel(dict.fromkeys(DOF_DIMS, names))
    if "excitation_force" not in dataset and set(FORCES[1:]) <= set(dataset):
        dataset["excitation_force"] = dataset["Froude_Krylov_force"] + dataset["diffraction_force"]
    if not set(FORCES) <= set(dataset):
        dataset = dataset.drop_vars(FORCES[1:], errors="ignore")
    coefficients = {name: _array(dataset[name], path) for name in _COEFFICIENTS if name in dataset}
    omega = dataset["omega"].values.astype(float)
    for name in (name for name in _LIMITS if name in dataset):
        omega = np.append(omega, _LIMITS[name])
        coefficients = with_limit_row(coefficients, dataset[name].transpose(*DOF_DIMS).values)

    statics = _of_bodies(dataset, bodies, dofs, coefficients.get("inertia_matrix"))
    found = []
    for index, body in enumerate(bodies):
        flexible = tuple(dof for owner, dof in dofs if owner == body and dof not in RIGID_DOFS)
        found.append(FoundBody(body, flexible, statics={name: values[index] for name, values in statics.items()}))
    modes = [(body.name, dof) for body in found for dof in body.modes]
    convention = dataset.attrs.get("time_convention")
    return Findings(
        source=path,
        program="Capytaine",
        bodies=found,
        dofs=[modes.index(dof) for dof in dofs],
        frequencies=omega,
        directions=dataset["wave_direction"].values if "excitation_force" in coefficients else np.zeros(0),
        coefficients=coefficients,
        stated=_water(dataset, path) | {"first_column": "omega"},
        dimensional=True,
        time_convention="plus" if convention == _OPPOSITE_CONVENTION else "minus",
        either_convention=convention not in (TIME_CONVENTION, _OPPOSITE_CONVENTION),
    )


def _one_case(dataset: xr.Dataset, path: Path) -> xr.Dataset:
    """The dataset along `omega`, with every dimension of ours present and no others."""
    for dim in ("g", "rho", "water_depth", "forward_speed", "body_name"):
        if dataset.sizes.get(dim, 0) > 1:
            raise InputError(
                f"{path}: holds {dataset.sizes[dim]} values of `{dim}`, and a database has one. "
                f"Choose one in Capytaine with `dataset.sel({dim}=...)` and save that."
            )
        if dim in dataset.dims:
            dataset = dataset.isel({dim: 0})
    if float(dataset.get("forward_speed", 0)) != 0:
        raise InputError(f"{path}: was solved at a forward speed, which owcbem does not model. Solve it at rest.")
    if dataset["omega"].ndim == 1 and "omega" not in dataset.dims:
        dataset = dataset.swap_dims({dataset["omega"].dims[0]: "omega"})
    for dim in ("omega", "wave_direction", *DOF_DIMS):
        if dim in dataset.coords and dim not in dataset.dims:
            held = [name for name in _COEFFICIENTS if name in dataset and dim in VARIABLES[name].dims]
            dataset = dataset.assign({name: dataset[name].expand_dims(dim) for name in held})
    return dataset.assign_coords({dim: [_text(label) for label in dataset[dim].values] for dim in DOF_DIMS})


def _water(dataset: xr.Dataset, path: Path) -> dict[str, Any]:
    for name in ("water_depth", "rho", "g"):
        if name not in dataset.variables or not float(dataset[name]) > 0:
            raise InputError(f"{path}: has no positive `{name}`. Save the whole dataset that Capytaine gives.")
    return vars(water_of(dataset))


def _labels(dataset: xr.Dataset, path: Path) -> tuple[list[str], list[str], list[tuple[str, str]]]:
    """The file's names of the dofs that were solved, the bodies, and each dof's body and own name."""
    radiating = labels_of(dataset, "radiating_dof")
    names = [name for name in labels_of(dataset, "influenced_dof") if name in radiating]
    if not names or len(set(radiating)) != len(radiating):
        raise InputError(f"{path}: its `radiating_dof` and `influenced_dof` must name the same dofs, each once.")
    listed = np.atleast_1d(dataset["body"].values if "body" in dataset.variables else dataset.get("body_name", "body"))
    known = [_text(body) for body in listed]
    # In a file of ours, a dof such as `heave` is a generalised mode.
    spelling = {} if "owcbem_version" in dataset.attrs else {dof.lower(): dof for dof in RIGID_DOFS}
    parts = [name.rpartition("__") for name in names]
    dofs = [(body or known[0], spelling.get(dof.lower(), dof)) for body, _, dof in parts]
    owners = list(dict.fromkeys(body for body, _ in dofs))
    return names, known if set(owners) <= set(known) else owners, dofs


def _text(label: object) -> str:
    return label.decode(errors="replace") if isinstance(label, bytes) else str(label)


def _array(array: xr.DataArray, path: Path) -> Array:
    dims = VARIABLES[str(array.name)].dims
    if set(array.dims) != set(dims):
        raise InputError(
            f"{path}: `{array.name}` has the dimensions {', '.join(map(str, array.dims))}, not {', '.join(dims)}. "
            "Select one value along any other in Capytaine, and save that."
        )
    return array.transpose(*dims).values


def _of_bodies(
    dataset: xr.Dataset, bodies: list[str], dofs: list[tuple[str, str]], inertia: Array | None
) -> dict[str, Array]:
    """Each body's centres and masses, as far as the file gives them. What it does not is NaN."""
    found = {}
    for name in _OF_BODIES:
        shape = (len(bodies), 3)[: len(VARIABLES[name].dims)]
        if name in dataset.variables and dataset[name].size == np.prod(shape):
            array = dataset[name].transpose("body", ...) if "body" in dataset[name].dims else dataset[name]
            found[name] = array.values.astype(float).reshape(shape)
    if "rotation_center" in found:
        # A body that does not turn has none, and any point will do.
        still = [not any((body, dof) in dofs for dof in RIGID_DOFS[3:]) for body in bodies]
        unset = np.isnan(found["rotation_center"]) & np.array(still)[:, None]
        found["rotation_center"] = np.where(unset, found.get("center_of_mass", 0.0), found["rotation_center"])
    if inertia is not None and "mass" not in found:
        masses = {body: inertia[index, index] for index, (body, dof) in enumerate(dofs) if dof in RIGID_DOFS[:3]}
        found["mass"] = np.array([masses.get(body) or np.nan for body in bodies])
    return found
