"""Everything that is simulated besides the water, and its assembly from a device on a database."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from math import pi

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.schema import water_of
from bem.database.tide_levels import dry_chambers
from bem.errors import InputError, naming, require_known, require_unique
from bem.response import Device
from bem.response.device.laws import Air, AirTurbine, Damper, Law, Orifice, Turbine, Wells
from bem.response.device.mechanics import RANK_TOLERANCE, Mechanics, assemble
from bem.response.turbines.characteristic import SizedCurves
from bem.simulation.machines.ball_screw import BallScrewDrive
from bem.simulation.machines.interface import Machine, Mount
from bem.simulation.machines.simple import LinearLoad, OrificeFlow, QuadraticLoss, Rectifier, TunedTurbine, Valve
from bem.simulation.machines.turbine import RotorMachine
from bem.simulation.machines.wells import WellsTurbine
from bem.simulation.seaway import Seaway

LAMINAR = 1e-3  # the share of its typical pressure drop below which an orifice is taken as linear
RIDING = 1e-2  # that share is this much less again where a roof moves: one that rides long waves leaves little flux
HALF_OPEN = 0.05  # the share of its typical pressure drop at which a valve is half open


@dataclass(frozen=True)
class AirSpace:
    """Air at one pressure: over one chamber, over several, or in a duct."""

    name: str
    volume: float
    """In still water, in m³; 0 for incompressible air."""
    chambers: tuple[str, ...] = ()


def _nothing() -> Real:
    return np.zeros((0, 0))


@dataclass(frozen=True)
class Plant:
    """Linear bodies and the chambers' air, with the machines mounted on them. A chamber in no space is open."""

    mounts: tuple[Mount, ...]
    dofs: tuple[str, ...] = ()
    mass: Real = field(default_factory=_nothing)
    damping: Real = field(default_factory=_nothing)
    stiffness: Real = field(default_factory=_nothing)
    motions: Real = field(default_factory=_nothing)
    """(dof, free coordinate): the motions that the joints allow."""
    chambers: tuple[str, ...] = ()
    areas: tuple[float, ...] = ()
    roofs: Real = field(default_factory=_nothing)
    """(chamber, dof): the volume that a chamber's roof sweeps upward per unit motion."""
    spaces: tuple[AirSpace, ...] = ()
    air: Air = field(default_factory=Air)
    openings: Mapping[str, Real] = field(default_factory=dict)
    """The machines that are a `QuadraticLoss` at an opening, each with one for every chamber whose water passes it."""

    def __post_init__(self) -> None:
        spaces = [space.name for space in self.spaces]
        require_unique("machines", (mount.name for mount in self.mounts))
        require_unique("chambers, plenums or ducts", spaces)
        for mount in self.mounts:
            passage = [name for name in mount.air if name is not None]
            if mount.stroke and passage:
                raise InputError(f"machine {mount.name!r} has both a stroke and an air passage; give it one.")
            require_known("dof", mount.stroke, self.dofs, f"machine {mount.name!r}")
            require_known("air space", passage, spaces, f"machine {mount.name!r}")

    @property
    def strokes(self) -> Real:
        """(machine, dof): each machine's stroke per unit motion."""
        rows = [[mount.stroke.get(dof, 0.0) for dof in self.dofs] for mount in self.mounts]
        return np.reshape(rows, (len(self.mounts), len(self.dofs)))

    @property
    def passages(self) -> Real:
        """(machine, space): 1 for the space that a machine's flux leaves, and -1 for the one that it enters."""
        ends = [mount.air for mount in self.mounts]
        rows = [[(source == space.name) - (sink == space.name) for space in self.spaces] for source, sink in ends]
        return np.reshape(rows, (len(self.mounts), len(self.spaces))).astype(float)

    @property
    def drops(self) -> Real:
        """(chamber, machine): 1 where a machine's load is a drop of pressure that the chamber's water feels."""
        columns = [self.openings.get(mount.name, np.zeros(len(self.chambers))) for mount in self.mounts]
        return np.reshape(columns, (len(self.mounts), len(self.chambers))).T

    @property
    def membership(self) -> Real:
        """(chamber, space): 1 where the chamber lies under the space."""
        rows = [[chamber in space.chambers for space in self.spaces] for chamber in self.chambers]
        return np.reshape(rows, (len(self.chambers), len(self.spaces))).astype(float)


def build_plant(
    database: xr.Dataset, device: Device, seaway: Seaway, extras: Sequence[Rectifier | BallScrewDrive | Mount]
) -> Plant:
    """`device` has no matched PTOs. A machine among `extras` closes any open chamber that it is on."""
    mechanics = assemble(database, device)
    device = mechanics.device
    passages = _Passages(mechanics, seaway)
    mounts = [
        Mount(each.name, passages.machine(device.ptos[each.name], each.name), air=(each.name, None))
        for each in device.closed_plenums
    ]
    mounts += [*_dampers(mechanics), *_losses(mechanics)]
    losses = mechanics.losses
    ducts: list[AirSpace] = []
    for extra in extras:
        if isinstance(extra, Rectifier):
            mounts += passages.rectifier(extra)
            ducts += [AirSpace(name, extra.duct_volume) for name in extra.ducts]
        else:
            mounts.append(extra if isinstance(extra, Mount) else _ball_screw(extra, mechanics))
    used = {end for mount in mounts for end in mount.air}
    plenums = (each for each in device.plenums if each.name in used)
    spaces = [AirSpace(each.name, float(mechanics.air_volume(each)), tuple(each.air_heights)) for each in plenums]
    return Plant(
        mounts=tuple(mounts),
        dofs=mechanics.dofs,
        mass=_mass(mechanics),
        damping=mechanics.damping.values,
        stiffness=mechanics.stiffness.values,
        motions=mechanics.motions,
        chambers=mechanics.chambers,
        areas=tuple(float(mechanics.area(name)) for name in mechanics.chambers),
        roofs=mechanics.roofs,
        spaces=(*spaces, *ducts),
        air=device.air,
        openings=dict(zip(losses.opening_names, losses.openings.T, strict=True)),
    )


def _mass(mechanics: Mechanics) -> Real:
    """The bodies' inertia, with some lent to each dof that has none and is held still.

    That changes no motion. But the fit and the integrator measure a dof by its inertia, and would follow its rounding.
    """
    mass = mechanics.mass.values
    still = ~mechanics.moving
    largest = np.diag(mass).max(initial=0)
    return mass + np.diag(largest * (still & (np.diag(mass) < RANK_TOLERANCE * largest)))


@dataclass(frozen=True)
class _Passages:
    """Makes the machines that air passes through. Their smoothing is scaled to the waves."""

    mechanics: Mechanics
    seaway: Seaway

    def _hole(self, orifice: Orifice, *plenums: str) -> tuple[float, float]:
        """The flux factor of a hole over the water of `plenums`, and the drop across it that the waves might cause."""
        water = water_of(self.mechanics.kinematics.database)
        amplitude = self.seaway.amplitude
        area = sum(self.mechanics.water_area(each) for each in self.mechanics.device.plenums if each.name in plenums)
        factor = float(orifice.flux_factor(area, self.mechanics.device.air))
        flux = 2 * pi / self.seaway.period * amplitude * float(area)
        return factor, min(water.density * water.gravity * amplitude, (flux / factor) ** 2)

    def machine(self, law: Law, *plenums: str) -> Machine:
        """What obeys `law` in time, drawing on `plenums`."""
        if isinstance(law, Wells | AirTurbine):
            return _rotor(law.turbine if isinstance(law, Wells) else law, self.mechanics.device.air)
        if isinstance(law, Orifice):
            factor, drop = self._hole(law, *plenums)
            return OrificeFlow(factor, LAMINAR * drop * (RIDING if self.mechanics.roofs.any() else 1))
        assert isinstance(law, Turbine)
        if not law.compliance:
            return LinearLoad(float(law.conductance))
        omega = 2 * pi / self.seaway.period
        return TunedTurbine(1 / complex(float(law.conductance), -omega * float(law.compliance)), omega)

    def rectifier(self, rectifier: Rectifier) -> Iterator[Mount]:
        known = [each.name for each in self.mechanics.device.plenums]
        require_known("chamber or plenum", rectifier.chambers, known, "simulation.rectifier")
        dry = set(dry_chambers(self.mechanics.kinematics.database))
        for each in self.mechanics.device.plenums:
            if each.name in rectifier.chambers and dry & set(each.air_heights):
                raise InputError(
                    f"simulation.rectifier: {each.name!r} is dry at this tide. Leave it out of `chambers`."
                )
        high, low = rectifier.ducts
        turbine = self.machine(rectifier.pto, *rectifier.chambers)
        yield Mount(high, turbine, air=(high, None))
        yield Mount(low, turbine, air=(None, low))
        for name in rectifier.chambers:
            factor, drop = self._hole(rectifier.valve, name)
            valve = Valve(factor, HALF_OPEN * drop, rectifier.opening_pressure)
            yield Mount(f"{name} to {high}", valve, air=(name, high))
            yield Mount(f"{name} from {low}", valve, air=(low, name))


def _rotor(law: AirTurbine, air: Air) -> RotorMachine:
    """One whose best speed is not yet known takes its greatest."""
    equipment = law.equipment
    speed = equipment.max_speed if law.speed is None else float(law.speed)
    if law.blades:
        return WellsTurbine(law.blades, speed, equipment.generator, equipment=equipment)
    rotor = SizedCurves(law.curves, float(law.diameter), air.density)
    return RotorMachine(rotor, speed, equipment.generator, equipment=equipment)


def _stroke(mechanics: Mechanics, row: Real) -> Mapping[str, float]:
    return {dof: float(factor) for dof, factor in zip(mechanics.dofs, row, strict=True) if factor}


def _dampers(mechanics: Mechanics) -> Iterator[Mount]:
    """The linear PTOs. A symmetric cross term is a damper on the sum of two strokes, less one on each."""
    device = mechanics.device
    laws = {name: law for name, law in device.ptos.items() if isinstance(law, Damper)}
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
            yield Mount(f"{first} + {second}", LinearLoad(float(law.damping), float(law.stiffness)), both)
    for name, row in rows.items():
        yield Mount(name, LinearLoad(*terms[name].tolist()), _stroke(mechanics, row))


def _losses(mechanics: Mechanics) -> Iterator[Mount]:
    losses = mechanics.losses
    for name, coefficient, link in zip_longest(losses.names, losses.coefficients, losses.drag_links):
        yield Mount(name, QuadraticLoss(float(coefficient)), _stroke(mechanics, link.row) if link else {})


def _ball_screw(drive: BallScrewDrive, mechanics: Mechanics) -> Mount:
    with naming(f"ball screw {drive.name!r}"):
        row = -mechanics.kinematics.link((*drive.at, 0.0), np.eye(6)[2], drive.body, drive.to).row
    if not row.any():
        raise InputError(f"ball screw {drive.name!r} has no stroke: give {drive.body!r} the dof Heave.")
    return Mount(drive.name, drive.screw, _stroke(mechanics, row))
