"""From a case to the plant that is simulated: its bodies, air and machines."""

from cmath import rect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import pi, radians

import numpy as np
import xarray as xr

from bem import response
from bem.arrays import Real
from bem.case.tables import machinery as machines
from bem.case.tables import pto, shapes
from bem.case.tables.case import Case
from bem.case.tables.section import Section
from bem.case.tables.simulation import Rectifier, Simulation
from bem.database.schema import water_of
from bem.errors import InputError, unknown_name
from bem.response.device.mechanics import Mechanics, assemble
from bem.simulation import air
from bem.simulation.machines import weathervane
from bem.simulation.machines.ball_screw import BallScrew, ClosedForm, closed_form_forces
from bem.simulation.machines.interface import Damper, Machine, Mount
from bem.simulation.plant import Plant
from bem.simulation.radiation.hydrodynamics import Hydrodynamics
from bem.simulation.radiation.state_space import Memory
from bem.simulation.seaway import Seaway

LAMINAR = 1e-3
"""The share of its typical pressure drop below which an orifice is taken as linear."""
RIDING = 1e-2
"""That share is this much less again where a roof moves: one that rides long waves leaves little flux."""
HALF_OPEN = 0.05
"""The share of its typical pressure drop at which a valve is half open."""


def build_plant(
    database: xr.Dataset, case: Case, device: response.Device, seaway: Seaway, own: Sequence[Mount]
) -> Plant:
    """`device` has no matched PTOs. `own` are the user's machines, which close any open chamber that they are on."""
    mechanics, settings = assemble(database, device), case.simulation or Simulation()
    builder = _AirBuilder(mechanics, seaway)
    tables = {each.name: each.pto for each in case.chambers} | {each.name: each.pto for each in case.plenum}
    mounts = [
        Mount(each.name, builder.turbine(tables[each.name], each.pto, each.name), air=(each.name, None))
        for each in device.closed_plenums
    ]
    mounts += _dampers(mechanics)
    for rectifier in settings.rectifier:
        mounts += builder.rectifier(rectifier)
    mounts += [*(_ball_screw(table, mechanics) for table in settings.ball_screw), *own]
    used = {end for mount in mounts for end in mount.air}
    spaces = [builder.space(each) for each in device.plenums if each.name in used]
    spaces += [
        air.AirSpace(f"{each.name} {side}", each.duct_volume) for each in settings.rectifier for side in ("high", "low")
    ]
    return Plant(
        mounts=tuple(mounts),
        dofs=mechanics.dofs,
        mass=mechanics.mass.values,
        damping=mechanics.damping.values,
        stiffness=mechanics.stiffness.values,
        motions=mechanics.motions,
        chambers=mechanics.chambers,
        areas=tuple(float(mechanics.area(name)) for name in mechanics.chambers),
        roofs=mechanics.roofs,
        spaces=tuple(spaces),
        air=device.air,
    )


@dataclass(frozen=True)
class _AirBuilder:
    mechanics: Mechanics
    seaway: Seaway

    def area(self, *plenums: str) -> float:
        known = {each.name: each for each in self.mechanics.device.plenums}
        for name in plenums:
            if name not in known:
                raise InputError(f"simulation.rectifier: {unknown_name('chamber or plenum', name, known)}")
        return sum(float(self.mechanics.area(chamber)) for name in plenums for chamber in known[name].air_heights)

    def space(self, plenum: response.Plenum) -> air.AirSpace:
        volumes = (float(height * self.mechanics.area(name)) for name, height in plenum.air_heights.items())
        return air.AirSpace(plenum.name, sum(volumes, float(plenum.volume)), tuple(plenum.air_heights))

    def hole(self, ratio: float, discharge: float, area: float) -> tuple[float, float]:
        """The flux factor of a hole over this `area` of water, and the drop across it that the waves might cause."""
        water, amplitude = water_of(self.mechanics.kinematics.database), self.seaway.amplitude
        factor = float(response.Orifice(ratio, discharge).flux_factor(area, self.mechanics.device.air))
        flux = 2 * pi / self.seaway.period * amplitude * area
        return factor, min(water.density * water.gravity * amplitude, (flux / factor) ** 2)

    def turbine(self, table: Section | None, law: object, *plenums: str) -> Machine:
        if isinstance(table, machines.WellsTurbine):
            return table.machine(self.mechanics.device.air)
        if isinstance(table, pto.Orifice):
            factor, drop = self.hole(table.area_ratio, table.discharge_coefficient, self.area(*plenums))
            return air.Orifice(factor, LAMINAR * drop * (RIDING if self.mechanics.roofs.any() else 1))
        assert isinstance(law, response.Turbine | pto.LinearTurbine)
        if isinstance(law, response.Turbine) and law.compliance:
            omega = 2 * pi / self.seaway.period
            return air.TunedTurbine(1 / complex(float(law.conductance), -omega * float(law.compliance)), omega)
        return air.LinearTurbine(float(law.conductance))

    def rectifier(self, table: Rectifier) -> Iterator[Mount]:
        high, low = f"{table.name} high", f"{table.name} low"
        turbine = self.turbine(table.pto, table.pto, *table.chambers)
        yield Mount(high, turbine, air=(high, None))
        yield Mount(low, turbine, air=(None, low))
        for name in table.chambers:
            factor, drop = self.hole(table.valve_area_ratio, table.discharge_coefficient, self.area(name))
            valve = air.Valve(factor, HALF_OPEN * drop, table.opening_pressure)
            yield Mount(f"{name} to {high}", valve, air=(name, high))
            yield Mount(f"{name} from {low}", valve, air=(low, name))


def _stroke(mechanics: Mechanics, row: Real) -> Mapping[str, float]:
    return {dof: float(factor) for dof, factor in zip(mechanics.dofs, row, strict=True) if factor}


def _dampers(mechanics: Mechanics) -> Iterator[Mount]:
    """The linear PTOs. A symmetric cross term is a damper on the sum of two strokes, less one on each."""
    device = mechanics.device
    laws = {name: law for name, law in device.ptos.items() if isinstance(law, response.Damper)}
    rows = dict(zip(laws, mechanics.strokes, strict=True))
    terms = {name: np.array([law.damping, law.stiffness], dtype=float) for name, law in laws.items()}
    for (first, second), law in device.cross.items():
        if law != device.cross[second, first]:
            raise InputError(
                f"a simulation needs symmetric PTO matrices, but {first!r} and {second!r} differ across it."
            )
        terms[first] -= np.array([law.damping, law.stiffness], dtype=float)
        if first < second:
            both = _stroke(mechanics, rows[first] + rows[second])
            yield Mount(f"{first} + {second}", Damper(float(law.damping), float(law.stiffness)), both)
    for name, row in rows.items():
        yield Mount(name, Damper(*terms[name].tolist()), _stroke(mechanics, row))


def _ball_screw(table: machines.BallScrew, mechanics: Mechanics) -> Mount:
    try:
        row = -mechanics.kinematics.link((*table.at, 0.0), np.eye(6)[2], table.body, table.to).row
    except InputError as error:
        raise InputError(f"ball screw {table.name!r}: {error}") from None
    if not row.any():
        raise InputError(f"ball screw {table.name!r} has no stroke: give {table.body!r} the dof Heave.")
    return Mount(
        table.name, BallScrew(table.lead, table.flywheel, table.braking, table.friction), _stroke(mechanics, row)
    )


def closed_forms(case: Case, table: machines.ClosedFormForces) -> list[ClosedForm]:
    """One for each dof of the case's bodies."""
    forms = []
    for body in case.body:
        shape = body.shape
        for dof in body.dofs:
            if isinstance(shape, shapes.Cylinder) and dof == "Heave":
                constants = (table.cylinder_added_mass, table.cylinder_wave_ratio)
                forms.append(ClosedForm.cylinder(shape.radius, shape.draft - body.position[2], *constants))
            elif isinstance(shape, shapes.Box) and dof in ("Heave", "Pitch") and not (shape.moonpools or body.rotation):
                size = (shape.length, shape.width, shape.draft - body.position[2])
                forms.append(ClosedForm.box(*size, table.box_added_mass, table.box_wave_ratio, dof == "Pitch"))
            else:
                raise InputError(
                    f"simulation.closed_form has no force for the {dof} of {body.name!r}: "
                    "only for a cylinder's Heave, and a plain box's Heave and Pitch."
                )
    return forms


def with_closed_form(
    plant: Plant, database: xr.Dataset, case: Case, table: machines.ClosedFormForces, seaway: Seaway
) -> tuple[Plant, Hydrodynamics]:
    """The plant with the closed forms' stiffness in place of the database's, and the rest of their forces."""
    if seaway.directions.any() or plant.chambers:
        raise InputError("simulation.closed_form is for a regular wave toward 0°, on bodies without chambers.")
    forms, water = closed_forms(case, table), water_of(database)
    if len(forms) != len(plant.dofs) or not forms:
        raise InputError("simulation.closed_form needs the database's moving bodies, and no others, in the case.")
    added_mass, damping, stiffness, excitation = closed_form_forces(forms, water, float(seaway.omega[0]))
    plant = replace(plant, stiffness=plant.stiffness - database["hydrostatic_stiffness"].values + stiffness)
    return plant, Hydrodynamics(water, seaway, Memory.constant(added_mass, damping), excitation[None])


def build_weathervane(database: xr.Dataset, case: Case, table: machines.Weathervane) -> weathervane.Weathervane:
    """The platform, with the added masses at the database's lowest frequency and the hull's size from its shape."""
    dofs, water = ["Surge", "Sway", "Yaw"], water_of(database)
    if len(case.body) != 1 or not set(dofs) <= set(np.atleast_1d(database.get("radiating_dof", []))):
        raise InputError("simulation.weathervane needs one body, whose `dofs` include Surge, Sway and Yaw.")
    if "panel_corners" not in database or "inertia_matrix" not in database:
        raise InputError(
            "simulation.weathervane needs a database that holds the hull's panels and inertia. Solve the case."
        )
    length, width, draft = np.ptp(database["panel_corners"].values.reshape(-1, 3), axis=0).tolist()
    slowest = database.isel(omega=np.argmin(database["omega"].values)).sel(influenced_dof=dofs, radiating_dof=dofs)
    if water.wavenumber(slowest["omega"].values) * max(length, width) > 0.5:
        raise InputError(
            "simulation.weathervane needs the added masses of slow motion. Add 0 to the `omegas` of [waves]."
        )
    mass = (slowest["inertia_matrix"] + slowest["added_mass"]).values
    turbines = tuple(
        weathervane.Turbine(
            complex(*each.at),
            each.radius,
            each.height,
            each.chord,
            each.blades,
            each.speed,
            each.aerofoil.build(180),
            rect(radians(each.pitch), radians(each.pitch_azimuth)),
        )
        for each in table.turbine
    )
    return weathervane.Weathervane(
        mass=(mass + mass.T) / 2,
        hull=weathervane.Hull(length, width, draft, table.freeboard, table.drag_coefficient),
        turbines=turbines,
        lever=table.lever,
        stiffness=table.stiffness,
        wind_speed=table.wind_speed,
        heading=radians(table.heading),
        gain=table.gain,
        rate_gain=table.rate_gain,
        pitch_limit=radians(table.pitch_limit),
        water_density=water.density,
        air_density=case.air.density,
    )
