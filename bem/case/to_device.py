"""From a case to the device that the response and the simulation attach to a database."""

from dataclasses import replace
from itertools import permutations
from math import inf
from typing import Any

import numpy as np
import xarray as xr

from bem import response
from bem.case.tables import pto
from bem.case.tables.analysis import LoadCase
from bem.case.tables.case import Case
from bem.case.tables.linkages import Joint
from bem.errors import InputError, unknown_name
from bem.response import Air, Damper, Device, Matched
from bem.response.device.parts import Law, Parameter

_SWEPT_UNITS = {
    "amplitude": "m",
    "air_height": "m",
    "conductance": "m^3/s/Pa",
    "area_ratio": "1",
    "damping": "N s/m, N m s",
    "stiffness": "N/m, N m",
}


def build_device(case: Case) -> Device:
    """The case's chambers, PTOs, joints and moorings, as they are before any `[sweep]`."""
    air = Air(case.air.pressure, case.air.density, case.air.gamma)
    takeoffs, cross = [], dict[tuple[str, str], Damper]()
    for table in case.pto:
        if not isinstance(table, pto.MatrixPto):
            takeoffs.append(response.Takeoff(table.name or table.dof, table.dof, _law(table, air), table.relative_to))
            continue
        terms = np.zeros((len(table.dofs), len(table.dofs), 2))
        terms[..., 0], terms[..., 1] = table.damping or 0.0, table.stiffness or 0.0
        takeoffs += [response.Takeoff(dof, dof, Damper(*terms[i, i])) for i, dof in enumerate(table.dofs)]
        cross |= {
            (row, column): Damper(*terms[i, j]) for (i, row), (j, column) in permutations(enumerate(table.dofs), 2)
        }
    return Device(
        plenums=_plenums(case, air),
        takeoffs=tuple(takeoffs),
        joints=tuple(_joint(table, air) for table in case.joint),
        moorings=tuple(response.Mooring(**dict(table)) for table in case.mooring),
        frictions=tuple(response.Friction(**dict(table)) for table in case.friction),
        couplings=tuple(response.Coupling(**dict(table)) for table in case.matrix),
        cross=cross,
        air=air,
    )


def _law(table: pto.ChamberPto | pto.JointPto, air: Air) -> Law:
    match table:
        case pto.LinearTurbine():
            return response.Turbine(table.conductance)
        case pto.Orifice():
            return response.Orifice(table.area_ratio, table.discharge_coefficient)
        case pto.LinearDamper():
            return Damper(table.damping, table.stiffness)
        case pto.OptimalTurbine() | pto.OptimalDamper():
            limits = {key: value or inf for key, value in table if key.startswith("max_")}
            return Matched(table.kind == "optimal_passive", **limits)  # type: ignore[arg-type]
    return table.build(air)


def _plenums(case: Case, air: Air) -> tuple[response.Plenum, ...]:
    chambers, shared = {each.name: each for each in case.chambers}, []
    for table in case.plenum:
        for name in table.chambers:
            if name not in chambers:
                raise InputError(f"plenum {table.name!r}: {unknown_name('chamber', name, chambers)}")
            if chambers[name].pto is not None:
                raise InputError(f"chamber {name!r} is in plenum {table.name!r}, so it cannot have a `pto` of its own.")
        heights = {name: chambers[name].air_height for name in table.chambers}
        shared.append(response.Plenum(table.name, heights, _law(table.pto, air), table.volume))
    alone = [each for each in case.chambers if not any(each.name in plenum.air_heights for plenum in shared)]
    own = (
        response.Plenum(each.name, {each.name: each.air_height}, _law(each.pto, air) if each.pto else None)
        for each in alone
    )
    return (*own, *shared)


def _joint(table: Joint, air: Air) -> response.Joint:
    axis = table.axis or ((0.0, 1.0, 0.0) if table.kind == "hinge" else (0.0, 0.0, 1.0))
    law = _law(table.pto, air) if table.pto else Damper()
    return response.Joint(
        table.name, table.kind, table.body, table.to, table.at, axis, law, table.friction, table.stiffness
    )


def swept(device: Device, case: Case) -> tuple[Device, Parameter]:
    """The device and the wave amplitude, with the values of the case's `[sweep]`."""
    amplitude: Parameter = case.waves.amplitude
    known = list(device.mounts)
    chosen = known if case.sweep.ptos is None else case.sweep.ptos
    for name in chosen:
        if name not in known:
            raise InputError(f"sweep.ptos: {unknown_name('PTO', name, known)}")
    for key, values in case.sweep.values.items():
        dim, attributes = f"swept_{key}", {"units": _SWEPT_UNITS[key], "long_name": key.replace("_", " ").capitalize()}
        array = xr.DataArray(np.array(values), {dim: (dim, np.array(values), attributes)}, dim)
        if key == "amplitude":
            amplitude = array
            continue
        laws = {
            name: replace(law, **dict[str, Any]({key: array}))
            for name, law in device.ptos.items()
            if name in chosen and hasattr(law, key)
        }
        plenums = {each.name for each in device.closed_plenums if each.name in chosen and key == "air_height"}
        if not (laws or plenums):
            raise InputError(f"sweep.{key}: no PTO here has a `{key}` to change. Give one that kind of PTO.")
        changed = (
            replace(each, air_heights=dict.fromkeys(each.air_heights, array)) if each.name in plenums else each
            for each in device.plenums
        )
        device = replace(device, plenums=tuple(changed)).with_ptos(laws)
    return device, amplitude


def in_load_case(device: Device, table: LoadCase) -> Device:
    """The device as a load case has it."""
    on_plenums = {each.name for each in device.plenums}
    try:
        if (table.damping, table.stiffness) == (None, None):
            return response.in_states(
                device, dict.fromkeys(device.ptos if table.ptos is None else table.ptos, table.state)
            )
        names = [name for name in device.ptos if name not in on_plenums] if table.ptos is None else table.ptos
        if not names or on_plenums.intersection(names):
            raise InputError("`damping` and `stiffness` are for PTOs on dofs and joints. Give chambers a `state`.")
        return response.in_states(device, dict.fromkeys(names, Damper(table.damping or 0.0, table.stiffness or 0.0)))
    except InputError as error:
        raise InputError(f"load case {table.name!r}: {error}") from None
