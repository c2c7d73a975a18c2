"""From a case to the device that the response and the simulation attach to a database."""

from functools import cache, partial
from math import inf
from typing import Any

from bem import response
from bem.case.tables import pto
from bem.case.tables.analysis import AirChamber, LoadCase
from bem.case.tables.case import Case
from bem.case.tables.linkages import JointInput
from bem.case.to_bodies import origin_height
from bem.case.to_modes import deflection
from bem.errors import InputError, RepairWarning, naming, require_known, warn
from bem.response import Air, Damper, Device, Matched
from bem.response.device.laws import Law, Parameter
from bem.response.device.parts import matrix_takeoffs
from bem.response.sweep import can_take, swept_parameter, with_parameter


def build_device(case: Case) -> Device:
    """The case's chambers, PTOs, joints and moorings, as they are before any `[sweep]`."""
    air = case.air.build()
    takeoffs = []
    cross = dict[tuple[str, str], Damper]()
    for table in case.pto:
        if isinstance(table, pto.MatrixPto):
            own, between = matrix_takeoffs(table.dofs, table.damping, table.stiffness)
            takeoffs += own
            cross |= between
        else:
            takeoffs.append(response.Takeoff(table.name or table.dof, table.dof, law_of(table, air), table.relative_to))
    return Device(
        plenums=_plenums(case, air),
        takeoffs=tuple(takeoffs),
        joints=tuple(_joint(table, air) for table in case.joint),
        moorings=tuple(response.Mooring(**dict(table)) for table in case.mooring),
        frictions=tuple(response.Friction(**dict(table)) for table in case.friction),
        couplings=tuple(response.Coupling(**dict(table)) for table in case.matrix),
        cross=cross,
        air=air,
        opening_losses=tuple(
            response.OpeningLoss(each.name, each.loss_coefficient, each.opening_area) for each in case.chambers
        ),
        shapes={
            (body.name, mode.name): cache(partial(deflection, mode, body, partial(origin_height, body, case)))
            for body in case.body
            for mode in body.mode
        },
    )


def law_of(table: pto.ChamberPto | pto.JointPto, air: Air) -> Law:
    match table:
        case pto.LinearTurbine():
            return response.Turbine(table.conductance)
        case pto.OrificeInput():
            return response.Orifice(table.area_ratio, table.discharge_coefficient)
        case pto.LinearDamper():
            return Damper(table.damping, table.stiffness)
        case pto.OptimalTurbine() | pto.OptimalDamper():
            limits = {key: value or inf for key, value in table if key.startswith("max_")}
            return Matched(table.kind == "optimal_passive", **limits)  # type: ignore[arg-type]
    return table.build(air)


def _plenums(case: Case, air: Air) -> tuple[response.Plenum, ...]:
    chambers = {each.name: each for each in case.chambers}
    shared = []
    for table in case.plenum:
        members = case.members(table.chambers)
        require_known("chamber", members, chambers, f"plenum {table.name!r}")
        for name in members:
            if chambers[name].pto is not None:
                raise InputError(f"chamber {name!r} is in plenum {table.name!r}, so it cannot have a `pto` of its own.")
        heights = {name: chambers[name].air_height for name in members}
        shared.append(response.Plenum(table.name, heights, law_of(table.pto, air), table.volume))
    law = cache(partial(law_of, air=air))  # a row of like turbines reads its curves once
    own = (
        response.Plenum(each.name, {each.name: each.air_height}, law(each.pto) if each.pto else None)
        for each in _outside_plenums(case)
    )
    return (*own, *shared)


def _outside_plenums(case: Case) -> list[AirChamber]:
    shared = case.members(name for plenum in case.plenum for name in plenum.chambers)
    return [each for each in case.chambers if each.name not in shared]


def _joint(table: JointInput, air: Air) -> response.Joint:
    axis = table.axis or ((0.0, 1.0, 0.0) if table.kind == "hinge" else (0.0, 0.0, 1.0))
    law = law_of(table.pto, air) if table.pto else Damper()
    return response.Joint(**dict[str, Any](table, axis=axis, pto=law))


def swept(device: Device, case: Case) -> tuple[Device, Parameter]:
    """The device and the wave amplitude, with the values of the case's `[sweep]`."""
    amplitude: Parameter = case.waves.amplitude
    named = case.members(case.sweep.ptos or (), taken=device.mounts)
    require_known("PTO", named, device.mounts, "sweep.ptos")
    for key, values in case.sweep.values.items():
        if key == "amplitude":
            amplitude = swept_parameter(key, values)
            continue
        able = can_take(device, key)
        chosen = set(able) - _lacking(case, key) if case.sweep.ptos is None else set(named)
        names = [name for name in able if name in chosen]
        if able and not names and case.sweep.ptos is None:
            names = able
            warn(f"sweep.{key}: no PTO has one, so it goes to {', '.join(able)}. Name them in `ptos`.", RepairWarning)
        if not names:
            raise InputError(f"sweep.{key}: no PTO here has a `{key}` to change. Give one that kind of PTO.")
        if key == "speed" and (
            free := [each.name for each in _mounts(case) if each.name in names and each.pto.generator]
        ):
            raise InputError(f"sweep.speed: the `generator` of {free[0]!r} sets its speed. Leave one of them out.")
        device = with_parameter(device, names, key, swept_parameter(key, values))
    return device, amplitude


def _lacking(case: Case, key: str) -> set[str]:
    """Those whose laws have `key`, though their tables do not: a free joint, a Wells rotor, a PTO that was matched."""
    return {each.name for each in _mounts(case) if key != "air_height" and getattr(each.pto, key, None) is None}


def _mounts(case: Case) -> tuple[Any, ...]:
    return (*_outside_plenums(case), *case.plenum, *case.joint)


def in_load_case(device: Device, table: LoadCase, case: Case) -> Device:
    """The device as one of the case's load cases has it."""
    named = case.members(table.ptos or (), taken=device.mounts)
    on_plenums = {each.name for each in device.plenums}
    with naming(f"load case {table.name!r}"):
        if (table.damping, table.stiffness) == (None, None):
            chosen = device.ptos if table.ptos is None else named
            return response.in_states(device, dict.fromkeys(chosen, table.state))
        names = [name for name in device.ptos if name not in on_plenums] if table.ptos is None else named
        if not names or on_plenums.intersection(names):
            raise InputError("`damping` and `stiffness` are for PTOs on dofs and joints. Give chambers a `state`.")
        return response.in_states(device, dict.fromkeys(names, Damper(table.damping or 0.0, table.stiffness or 0.0)))
