"""Writing WAMIT's numeric files, with ULEN = 1 m and no header lines, as OpenFAST's HydroDyn reads them."""

import json
import textwrap
from collections.abc import Iterator
from functools import partial
from math import inf
from pathlib import Path

import numpy as np
import xarray as xr

from bem.arrays import Array, Complex, Integer, Real
from bem.database import modes
from bem.database.formats.wamit.drift_files import first_modes, write_drift
from bem.database.formats.wamit.numeric_tables import printed_complex, printed_real
from bem.database.formats.wamit.run_files import OUR_MARK
from bem.database.formats.writing import write_lines
from bem.database.impedance import coefficient, radiation_impedance
from bem.database.modes import DOF_DIMS, in_waves, labels_of, modes_by_body, with_all_modes
from bem.database.schema import STRUCTURE, split_dof, water_of
from bem.database.time_domain.convolution import HYDRODYN
from bem.database.time_domain.export_check import MEMORY, NOTES
from bem.errors import warn
from bem.mesh.hydrostatics import weight_stiffness

_STATICS = ("rotation_center", "center_of_buoyancy", "center_of_mass", "mass", "disp_mass")


def write_wamit(database: xr.Dataset, folder: Path, drift: xr.Dataset | None = None) -> None:
    """Write `wamit.1`, `.3`, `.4` and `.hst`, any `drift`, and `wamit.toml` with what those files cannot say."""
    drift_inputs = [] if drift is None else write_drift(database, drift, folder)
    if not modes_by_body(database):
        return
    order = [label for labels in modes_by_body(database).values() for label in labels]
    solved = [label for label in order if label in labels_of(database, "radiating_dof")]
    database = database.sel(dict.fromkeys(DOF_DIMS, solved))
    numbers = np.array([order.index(label) + 1 for label in solved])
    water = water_of(database)
    waves = in_waves(database)
    weight = water.density * water.gravity

    write_lines(folder / "wamit.1", _radiation_rows(database, numbers))
    write_lines(folder / "wamit.3", _wave_rows(waves, waves["excitation_force"].values / weight, numbers))
    if "inertia_matrix" in database:
        write_lines(folder / "wamit.4", _wave_rows(waves, _free_motions(waves), numbers))
    else:
        warn("The database has no inertia, so there are no motions for a .4 file.")
    weightless = _knows_weight(database)
    if not weightless and modes.is_rotation(solved).any():
        warn(
            "The database does not give its bodies' masses and centres, so the .hst file keeps any weight terms that "
            "its stiffness holds. OpenFAST adds the weight itself, and would count it twice."
        )
    stiffness = with_all_modes(_without_weight(database) if weightless else database)["hydrostatic_stiffness"].values
    rows = (f"{i + 1:6d}{j + 1:6d} {printed_real(c / weight)}" for (i, j), c in np.ndenumerate(stiffness))
    write_lines(folder / "wamit.hst", rows)
    description = [*_header(database, weightless), *_hydrodyn_settings(database), *drift_inputs, *_bodies(database)]
    if drift is not None:
        description += _fixed_bodies(database, drift)
    write_lines(folder / "wamit.toml", description)


def _knows_weight(database: xr.Dataset) -> bool:
    """Whether the database says enough for `_without_weight`."""
    return {"hydrostatic_stiffness", "mass", "center_of_mass", "rotation_center"} <= set(database)


def _without_weight(database: xr.Dataset) -> xr.Dataset:
    """The database with each body's weight taken out of the hydrostatic stiffness."""
    for body in labels_of(database, "body"):
        own = database.sel(body=body)
        weight = -float(own["mass"]) * water_of(database).gravity
        stiffness = weight_stiffness(weight, own["center_of_mass"].values, own["rotation_center"].values)
        database = modes.with_stiffness_added(database, body, stiffness)
    return database


def _radiation_rows(database: xr.Dataset, numbers: Integer) -> Iterator[str]:
    pairs = [f"{i:6d}{j:6d}" for i in numbers for j in numbers]
    density = water_of(database).density
    waves = in_waves(database)
    for mark, limit in ((-1, 0), (0, inf)):
        for pair, mass in zip(pairs, database["added_mass"].sel(omega=limit).values.flat, strict=True):
            yield f"{printed_real(mark)}{pair}{printed_real(mass / density)}"
    for omega, masses, dampings in zip(
        *(waves[name].values for name in ("omega", "added_mass", "radiation_damping")), strict=True
    ):
        period = printed_real(2 * np.pi / omega)
        for pair, mass, damping in zip(pairs, masses.flat, dampings.flat, strict=True):
            yield f"{period}{pair}{printed_real(mass / density)}{printed_real(damping / (density * omega))}"


def _wave_rows(waves: xr.Dataset, values: Array, numbers: Integer) -> Iterator[str]:
    """Rows of (period, heading, mode) amplitudes, turned to WAMIT's time factor exp(+iωt)."""
    periods = 2 * np.pi / waves["omega"].values
    headings = np.degrees(waves["wave_direction"].values)
    for (row, heading, mode), value in np.ndenumerate(values.conj()):
        yield f"{printed_real(periods[row])}{printed_real(headings[heading])}{numbers[mode]:6d}{printed_complex(value)}"


def _free_motions(waves: xr.Dataset) -> Complex:
    """Motions (ω, direction, dof) per unit wave amplitude, with no power take-off or mooring."""
    omega = waves["omega"].values[:, None, None]
    radiation = radiation_impedance(waves["omega"].values, partial(coefficient, waves))
    restoring = waves["hydrostatic_stiffness"].values + np.asarray(waves.get("structural_stiffness", 0))
    resisting = radiation + np.asarray(waves.get("structural_damping", 0))
    stiffness = restoring - omega**2 * waves["inertia_matrix"].values - 1j * omega * resisting
    # A round body that was given no inertia has nothing at all to resist its yaw.
    return waves["excitation_force"].values @ np.linalg.pinv(stiffness, rcond=1e-14).swapaxes(1, 2)


def _hydrodyn_settings(database: xr.Dataset) -> Iterator[str]:
    """HydroDyn's inputs under their own names, with a value for each body where it wants a list."""
    bodies = database.sel(body=list(modes_by_body(database)))
    count = bodies.sizes["body"]
    yield "\n[hydrodyn]"
    for note in database.attrs[NOTES]:
        yield from textwrap.wrap(note, 118, initial_indent="# ", subsequent_indent="#   ")
    yield f"RdtnTMax = {database.attrs[MEMORY]}  # or longer"
    yield f"RdtnDT = {HYDRODYN.time_step(in_waves(database)['omega'].values)}  # the step that was checked"
    yield f"NBody = {count}"
    yield "NBodyMod = 1  # even for one body: phases refer to the global origin, and 2 would shift them again"
    yield f"PtfmRefztRot = {[0.0] * count}  # however a body is turned: the files are in global axes"
    if any(extra := [len(labels) - 6 for labels in modes_by_body(database).values()]):
        yield f"NAddDOF = {extra}"
        if count > 1:
            warn("HydroDyn takes generalised modes only on a lone body with no pistons, so it cannot use these files.")
    if "rotation_center" in bodies:
        for axis, values in zip("xyz", bodies["rotation_center"].values.T, strict=True):
            yield f"PtfmRef{axis}t = {_rounded(values)}"
    if "disp_mass" in bodies:
        yield f"PtfmVol0 = {_rounded(bodies['disp_mass'].values / water_of(database).density)}"
    if "center_of_buoyancy" in bodies:
        for axis, values in zip("xy", bodies["center_of_buoyancy"].values.T[:2], strict=True):
            yield f"PtfmCOB{axis}t = {_rounded(values)}"


def _rounded(values: Real) -> list[float]:
    """Without the last digits of rounding error, or a sign on zero."""
    return [round(float(value), 9) + 0.0 for value in values]


def _header(database: xr.Dataset, weightless: bool) -> Iterator[str]:
    water = water_of(database)
    yield "# What the numeric files beside this one do not say. SI units; points are in global coordinates."
    yield OUR_MARK
    yield "length_scale = 1.0  # ULEN, WAMITULEN"
    yield from (f"depth = {water.depth}", f"density = {water.density}", f"gravity = {water.gravity}")
    yield f"stiffness_without_weight = {json.dumps(weightless)}"


def _bodies(database: xr.Dataset) -> Iterator[str]:
    full = with_all_modes(database)
    first = 1
    for body, labels in modes_by_body(database).items():
        yield f"\n[[body]]  # modes {first} to {first + len(labels) - 1}"
        yield f"name = {json.dumps(body, ensure_ascii=False)}"
        yield f"extra_modes = {json.dumps([split_dof(database, label)[1] for label in labels[6:]], ensure_ascii=False)}"
        for name in (name for name in _STATICS if name in database):
            yield f"{name} = {database[name].sel(body=body).values.tolist()}"
        for name in (name for name in ("inertia_matrix", *STRUCTURE) if name in database):
            rows = full[name].sel(dict.fromkeys(DOF_DIMS, labels)).values.tolist()
            yield from (f"{name} = [", *(f"    {row}," for row in rows), "]")
        first += len(labels)


def _fixed_bodies(database: xr.Dataset, drift: xr.Dataset) -> Iterator[str]:
    for body, first in list(first_modes(database, drift).items())[len(modes_by_body(database)) :]:
        yield f"\n[[fixed_body]]  # modes {first} to {first + 5}, of its drift alone"
        yield f"name = {json.dumps(body, ensure_ascii=False)}"
        yield f"rotation_center = {database['rotation_center'].sel(body=body).values.tolist()}"
