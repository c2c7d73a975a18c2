"""BEMIO's HDF5 file, which WEC-Sim reads: about each centre of mass, with the time factor exp(+iωt).

Forces are divided by ρg, added mass by ρ and damping by ρω. Axes are force, then motion or heading, then ω or time.
"""

import json
from io import BytesIO
from math import inf
from pathlib import Path

import h5py
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import spherical_jn

from bem._io.atomic import naming_failure
from bem.arrays import Array, Complex, Real
from bem.database.formats.bemio_modes import MATRICES, MODE_NAMES, as_wec_sim_splits
from bem.database.formats.writing import with_six_modes
from bem.database.modes import has_generalised_modes, in_waves, labels_of, modes_by_body
from bem.database.schema import RIGID_DOFS, split_dof, water_of
from bem.database.time_domain.convolution import WEC_SIM, from_rest
from bem.database.time_domain.export_check import MEMORY, NOTES
from bem.errors import InputError, warn

_DURATION = 100.0
"""BEMIO's own length of impulse response, in s."""
_PARTS = {"diffraction_force": "scattering", "Froude_Krylov_force": "froude-krylov"}
_FROM_FAR_FIELD = np.isin(RIGID_DOFS, ("Surge", "Sway", "Yaw"))


def write_bemio(database: xr.Dataset, folder: Path, drift: xr.Dataset | None = None) -> None:
    """Write `bemio.h5`, from a database that `checked_for` has passed with its moments about the centres of mass."""
    if in_waves(database).sizes["omega"] < 2:
        raise InputError(
            "BEMIO's impulse responses need a band of frequencies. Solve again with, for example, "
            "`omegas = { from = 0.1, to = 5, count = 50 }` under [waves]."
        )
    database = with_six_modes(database).sortby("wave_direction")
    database = as_wec_sim_splits(database) if has_generalised_modes(database) else database
    if drift is not None:
        _warn_of_drift_left_out(database, drift)
    # The HDF5 library can crash the process when a write fails, so it is never given the disk.
    content = BytesIO()
    with h5py.File(content, "w") as file:
        _write_parameters(file, in_waves(database))
        for number, (body, labels) in enumerate(modes_by_body(database).items(), 1):
            own = database.sel(body=body, influenced_dof=labels)
            modes = database.indexes["radiating_dof"].slice_indexer(labels[0], labels[-1])
            _write_properties(file.create_group(f"body{number}/properties"), own, number, modes)
            _write_coefficients(file.create_group(f"body{number}/hydro_coeffs"), own, modes)
            if drift is not None:
                _write_drift(file[f"body{number}/hydro_coeffs"], own, drift.sortby("wave_direction"))
    path = folder / "bemio.h5"
    with naming_failure(path):
        path.write_bytes(content.getbuffer())


def _put(group: h5py.Group, name: str, values: ArrayLike | str, description: str = "", units: str = "") -> None:
    """Store text with a fixed length, and numbers with at least two axes, as MATLAB does."""
    if isinstance(values, str):
        group[name] = np.bytes_(values.encode())
        return
    array = np.asarray(values, dtype=float)
    group[name] = array.reshape(-1, 1) if array.ndim < 2 else array
    group[name].attrs.update(description=np.bytes_(description), units=np.bytes_(units or "1"))


def _write_parameters(file: h5py.File, waves: xr.Dataset) -> None:
    water = water_of(waves)
    omega = waves["omega"].values
    _put(file, "bem_data/code", "owcbem")
    _put(file, "bem_data/notes", "\n".join(waves.attrs[NOTES]))
    group = file.create_group("simulation_parameters")
    _put(group, "scaled", 0, "Whether the coefficients are dimensional")
    _put(group, "g", water.gravity, "Gravity", "m/s^2")
    _put(group, "rho", water.density, "Water density", "kg/m^3")
    _put(group, "w", omega, "Angular frequencies", "rad/s")
    _put(group, "T", 2 * np.pi / omega, "Periods", "s")
    _put(group, "wave_dir", np.degrees(waves["wave_direction"].values).round(10), "Wave directions", "deg")
    _put(group, "water_depth", "infinite" if water.depth == inf else water.depth, "Water depth", "m")


def _write_properties(group: h5py.Group, own: xr.Dataset, number: int, modes: slice) -> None:
    _put(group, "name", str(own["body"].item()))
    _put(group, "body_number", number, "Number of the body")
    _put(group, "cg", own["rotation_center"].values, "Centre of mass", "m")
    _put(group, "cb", own["center_of_buoyancy"].values, "Centre of buoyancy", "m")
    _put(group, "disp_vol", float(own["disp_mass"]) / water_of(own).density, "Displaced volume", "m^3")
    _put(group, "dof", modes.stop - modes.start, "Number of modes")
    _put(group, "dof_start", modes.start + 1, "First mode")
    _put(group, "dof_end", modes.stop, "Last mode")
    if has_generalised_modes(own):
        names = [split_dof(own, label)[1] for label in labels_of(own, "influenced_dof")]
        _put(group, MODE_NAMES, json.dumps(names[6:]))
        for name, (variable, units) in MATRICES.items():
            _put(group, name, own[variable].values[..., None], f"Structural {name} of the generalised modes", units)


def _write_coefficients(group: h5py.Group, own: xr.Dataset, modes: slice) -> None:
    water = water_of(own)
    waves = in_waves(own)
    omega = waves["omega"].values
    weight = water.density * water.gravity
    stiffness = own["hydrostatic_stiffness"].values[:, modes] / weight
    if has_generalised_modes(own):
        stiffness = stiffness[..., None]
    _put(group, "linear_restoring_stiffness", stiffness, "Hydrostatic stiffness / (rho g)", "N/m")
    added_mass = own["added_mass"] / water.density
    _put(group, "added_mass/inf_freq", added_mass.sel(omega=inf).values, "Added mass at infinite frequency / rho", "kg")
    _put(group, "added_mass/all", np.moveaxis(added_mass.sel(omega=omega).values, 0, -1), "Added mass / rho", "kg")

    damping = waves["radiation_damping"].values / water.density
    _put(group, "radiation_damping/all", np.moveaxis(damping, 0, -1) / omega, "Damping / (rho w)", "N-s/m")
    times = _times(omega, max(_DURATION, own.attrs[MEMORY]))
    memory = 2 / np.pi * _fourier_integral(*from_rest(omega, damping), times).real
    _put_response(group.create_group("radiation_damping/impulse_response_fun"), "K", memory, times, omega)

    force = waves["excitation_force"].values.swapaxes(1, 2) / weight
    _put_force(group.create_group("excitation"), force)
    for name, part in _PARTS.items():
        if name in waves:
            _put_force(group.create_group(f"excitation/{part}"), waves[name].values.swapaxes(1, 2) / weight)
    times = _times(omega, _DURATION)
    times = np.concatenate([-times[:0:-1], times])
    response = _fourier_integral(omega, force, times).real / np.pi
    _put_response(group.create_group("excitation/impulse_response_fun"), "f", response, times, omega)


def _warn_of_drift_left_out(database: xr.Dataset, drift: xr.Dataset) -> None:
    if fixed := [repr(body) for body in labels_of(drift, "body") if body not in modes_by_body(database)]:
        warn(f"The BEMIO file has no fixed bodies, and so no drift on {', '.join(fixed)}. Export to wamit for that.")
    if drift["mean_drift"].isnull().any():
        other = " Give it `meanDrift = 2`, for surge, sway and yaw alone." if drift["lone"] else ""
        warn(f"WEC-Sim's `meanDrift = 1` needs all six components, so it is not written where any is unknown.{other}")


def _write_drift(group: h5py.Group, own: xr.Dataset, drift: xr.Dataset) -> None:
    """A method that leaves anything unknown is not written, so that WEC-Sim stops rather than take it for zero."""
    water = water_of(own)
    body = str(own["body"].item())
    methods = {"control_surface": drift["mean_drift"].reindex(body=[body], fill_value=0).values[:, :, 0]}
    if drift["lone"]:
        # As in BEMIO's files from WAMIT, this method has zeros in heave, roll and pitch. A piston bears no mean load.
        total = np.where(_FROM_FAR_FIELD, drift["total_mean_drift"].values, 0.0)
        methods["momentum_conservation"] = total * (body in labels_of(drift, "body"))
    for method, loads in methods.items():
        if np.isfinite(loads).all():
            rows = np.pad(loads.T, [(0, own.sizes["influenced_dof"] - 6), (0, 0), (0, 0)])
            _put(group, f"mean_drift/{method}/val", rows / (water.density * water.gravity), "Drift / (rho g a^2)", "N")


def _times(omega: Real, duration: float) -> Real:
    return np.linspace(0, duration, round(duration / WEC_SIM.time_step(omega)) + 1)


def _put_force(group: h5py.Group, force: Array) -> None:
    stored = np.moveaxis(force.conj(), 0, -1)
    _put(group, "re", stored.real, "Real part of the force / (rho g)", "N")
    _put(group, "im", stored.imag, "Imaginary part of the force / (rho g)", "N")
    _put(group, "mag", abs(stored), "Magnitude of the force / (rho g)", "N")
    _put(group, "phase", np.angle(stored), "Phase of the force", "rad")


def _put_response(group: h5py.Group, name: str, response: Real, times: Real, omega: Real) -> None:
    _put(group, name, np.moveaxis(response, 0, -1), "Impulse response")
    _put(group, "t", times, "Times of the impulse response", "s")
    _put(group, "w", omega, "Frequencies of the impulse response", "rad/s")


def _fourier_integral(omega: Real, values: Array, times: Real) -> Complex:
    """∫ values(ω) exp(-iωt) dω over the band, with time for its first axis as `values` has ω.

    It is exact for values that run straight between the frequencies. Unlike a sum, it has no echo at t = 2π/Δω.
    """
    width = np.diff(omega)
    middle = (omega[1:] + omega[:-1]) / 2
    half_turn = np.outer(times, width / 2)
    mean = spherical_jn(0, abs(half_turn))
    tilt = -1j * np.sign(half_turn) * spherical_jn(1, abs(half_turn))
    factor = width / 2 * np.exp(-1j * np.outer(times, middle))
    weights = np.zeros((len(times), len(omega)), dtype=complex)
    weights[:, :-1] += factor * (mean - tilt)
    weights[:, 1:] += factor * (mean + tilt)
    return np.tensordot(weights, values, axes=1)
