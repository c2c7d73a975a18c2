"""Load cases: the same device with its PTOs working, idle or failed, and which of them governs each load."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
import xarray as xr

from bem.database.schema import WALL_COMPONENTS, with_variables
from bem.errors import InputError, naming, require_known
from bem.response.device.laws import Damper, Law, Locked, Matched, Parameter, Turbine
from bem.response.device.parts import Device
from bem.response.regular import regular_response
from bem.response.seas.statistics import sea_response
from bem.waves import SeaState

State = Literal["generating", "free", "unloaded", "sprung", "damped", "locked", "seized"]

_LOADS = {
    "pressure": ("pressure", "Pa"),
    "stroke": ("stroke", "m, rad"),
    "pto_force": ("PTO force", "N, N m"),
    "mooring_tension": ("tension", "N"),
    "joint_load": ("joint", ""),
    "cut_load": ("cut", ""),
    "wall_load": ("caisson", ""),
}
_COMPONENTS = {
    "component": (("Fx", "N"), ("Fy", "N"), ("Fz", "N"), ("Mx", "N m"), ("My", "N m"), ("Mz", "N m")),
    "wall_component": tuple(zip(WALL_COMPONENTS, ("N", "N", "N m", "N"), strict=True)),
}


def in_states(device: Device, states: Mapping[str, State | Law]) -> Device:
    """The device with some PTOs in other states, or replaced by other laws.

    A free PTO does nothing; an unloaded or sprung one keeps only its spring; a damped one keeps only its damper; a
    locked or seized one does not move. A plenum is vented when free or unloaded, and sealed when locked.
    """
    plenums = {each.name for each in device.plenums}
    laws = device.mounts
    cross = dict(device.cross)
    require_known("PTO", states, laws)
    for name, state in states.items():
        laws[name] = _in_state(laws[name], state, name in plenums)
        for pair in [pair for pair in cross if name in pair]:
            kept = _in_state(cross[pair], state, False) if isinstance(state, str) else None
            cross[pair] = kept if isinstance(kept, Damper) else Damper()
    return replace(device.with_ptos(laws), cross=cross)


def _in_state(law: Law | None, state: State | Law, on_plenum: bool) -> Law | None:
    if not isinstance(state, str):
        return state
    if state in ("locked", "seized"):
        return Turbine(0.0) if on_plenum else Locked()
    if state == "free" or (on_plenum and state in ("unloaded", "sprung")):
        return None
    if state != "generating" and isinstance(law, Matched):
        return replace(law, lost="spring" if state == "damped" else "damper")
    if state != "generating" and isinstance(law, Damper):
        return Damper(damping=law.damping) if state == "damped" else Damper(stiffness=law.stiffness)
    return Turbine(law.conductance) if state == "damped" and isinstance(law, Turbine) else law


def load_cases(
    database: xr.Dataset, devices: Mapping[str, Device], waves: SeaState | Parameter = 1.0, *, constant: bool = False
) -> xr.Dataset:
    """Every load in each named load case, and the case that governs it.

    `waves` is a sea state, in which a load's measure is its most probable extreme, or the amplitude of regular waves,
    in which it is its largest amplitude at any frequency and direction.
    """
    in_sea = isinstance(waves, SeaState)
    tables = []
    for name, device in devices.items():
        with naming(f"load case {name!r}"):
            response = response_in(database, device, waves, constant)
        prefixes = {"peak_load": "extreme_", "significant_load": "significant_"} if in_sea else {"load_amplitude": ""}
        tables.append(xr.Dataset({key: _as_table(response, prefix) for key, prefix in prefixes.items()}))
    cases = xr.DataArray(np.array(list(devices), dtype=str), dims="load_case", name="load_case")
    table = xr.concat(xr.broadcast(*tables), cases, coords="minimal", compat="override")
    table = table.transpose("load_case", ..., "omega", "wave_direction", "load", missing_dims="ignore")
    if not in_sea:
        table["peak_load"] = table["load_amplitude"].max(["omega", "wave_direction"])
    table["governing_case"] = cases[table["peak_load"].argmax("load_case")].reset_coords(drop=True)
    names = {
        "peak_load": "Most probable largest load in the sea state" if in_sea else "Largest load in regular waves",
        "significant_load": "Significant amplitude of the load",
        "load_amplitude": "Amplitude of the load",
        "governing_case": "Load case with the largest load",
    }
    for key, variable in table.data_vars.items():
        variable.attrs = {"units": "1" if key == "governing_case" else "see load_units", "long_name": names[str(key)]}
    return with_variables(table, {})


def response_in(
    database: xr.Dataset, device: Device, waves: SeaState | Parameter, constant: bool = False
) -> xr.Dataset:
    """The response in a sea state, or the brief one in regular waves of an amplitude."""
    if isinstance(waves, SeaState):
        return sea_response(database, device, waves, constant=constant)
    return regular_response(database, device, waves, brief=True)


def _as_table(response: xr.Dataset, prefix: str) -> xr.DataArray:
    """The magnitudes of all the loads, along one dimension."""
    columns, names, units = [], [], []
    for name, (word, unit) in _LOADS.items():
        if prefix + name not in response:
            continue
        values = abs(response[prefix + name].variable)
        parts = [("", unit)] if unit else _COMPONENTS[str(values.dims[-1])]
        dim = values.dims[-1 if unit else -2]
        columns.append(values.stack(load=(dim,) if unit else values.dims[-2:]))
        names += [f"{label} {word} {part}".rstrip() for label in response[dim].values for part, _ in parts]
        if dim == "damper":
            units += [unit.split(", ")[each == "rad"] for each in response["stroke_units"].values.tolist()]
        else:
            units += [each for _, each in parts] * response.sizes[dim]
    if not columns:
        raise InputError("load cases need a PTO, a chamber, a joint, a mooring or a cut.")
    joined = xr.Variable.concat(columns, "load")
    coords = {name: each for name, each in response.coords.items() if {*each.dims} <= {*joined.dims}}
    return xr.DataArray(joined, {**coords, "load": np.array(names), "load_units": ("load", np.array(units))})
