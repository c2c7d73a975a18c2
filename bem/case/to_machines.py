"""From the tables of `[simulation]` to its machines."""

from cmath import rect
from collections.abc import Iterator
from math import radians

import xarray as xr

from bem.case.tables import shapes
from bem.case.tables.case import Case
from bem.case.tables.machinery import ClosedFormForces, WeathervaneInput, WindTurbineInput
from bem.case.tables.simulation import Simulation
from bem.case.to_device import law_of
from bem.database.schema import water_of
from bem.errors import InputError
from bem.response import Air, Orifice
from bem.simulation.machines.ball_screw import BallScrew, BallScrewDrive
from bem.simulation.machines.simple import Rectifier
from bem.simulation.machines.weathervane import Hull, Weathervane, WindTurbine, slow_mass
from bem.simulation.radiation.closed_form import ClosedForm


def extra_machines(case: Case, settings: Simulation, air: Air) -> Iterator[Rectifier | BallScrewDrive]:
    """Those that the frequency domain knows nothing of."""
    for each in settings.rectifier:
        valve = Orifice(each.valve_area_ratio, each.discharge_coefficient)
        chambers = case.members(each.chambers, taken=[plenum.name for plenum in case.plenum])
        yield Rectifier(each.name, chambers, valve, each.opening_pressure, each.duct_volume, law_of(each.pto, air))
    for table in settings.ball_screw:
        screw = BallScrew(table.lead, table.flywheel, table.braking, table.friction)
        yield BallScrewDrive(table.name, table.body, table.to, table.at, screw)


def closed_forms(case: Case, table: ClosedFormForces) -> list[ClosedForm]:
    """One for each dof of the case's bodies."""
    forms = []
    for body in case.body:
        shape = body.shape
        for dof in (*body.dofs, *(mode.name for mode in body.mode)):
            if isinstance(shape, shapes.Cylinder) and dof == "Heave" and shape.draft and not shape.plate_radius:
                constants = (table.cylinder_added_mass, table.cylinder_wave_ratio)
                forms.append(ClosedForm.cylinder(shape.radius, shape.draft - body.position[2], *constants))
            elif isinstance(shape, shapes.Box) and dof in ("Heave", "Pitch") and not (shape.moonpools or body.rotation):
                size = (shape.length, shape.width, shape.draft - body.position[2])
                forms.append(ClosedForm.box(*size, table.box_added_mass, table.box_wave_ratio, dof == "Pitch"))
            else:
                raise InputError(
                    f"simulation.closed_form has no force for the {dof} of {body.name!r}: "
                    "only for a plain cylinder's Heave, and a plain box's Heave and Pitch."
                )
    return forms


def build_weathervane(database: xr.Dataset, case: Case, table: WeathervaneInput) -> Weathervane:
    if len(case.body) != 1:
        raise InputError("simulation.weathervane needs one body, whose `dofs` include Surge, Sway and Yaw.")
    return Weathervane(
        mass=slow_mass(database),
        hull=Hull.of(database, table.freeboard, table.drag_coefficient),
        turbines=tuple(map(_wind_turbine, table.turbine)),
        heading=radians(table.heading),
        pitch_limit=radians(table.pitch_limit),
        water_density=water_of(database).density,
        air_density=case.air.density,
        **table.model_dump(include={"lever", "stiffness", "wind_speed", "gain", "rate_gain"}),
    )


def _wind_turbine(table: WindTurbineInput) -> WindTurbine:
    pitch = rect(radians(table.pitch), radians(table.pitch_azimuth))
    blades = (table.radius, table.height, table.chord, table.blades)
    return WindTurbine(complex(*table.at), *blades, table.speed, table.aerofoil.build(180), pitch)
