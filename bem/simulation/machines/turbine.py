"""A turbine with a rotor as a machine, with its generator and its relief valve."""

from dataclasses import dataclass, field
from math import copysign
from typing import NamedTuple

from bem.response.turbines.characteristic import SizedCurves
from bem.response.turbines.equipment import VALVE_SPAN, Equipment
from bem.response.turbines.rotor import Generator, Rotor
from bem.simulation.machines.interface import Action, Machine, Reading

CREEP = 0.1  # the speed, in rad/s, below which a rotor counts as at rest
GOVERNED = 0.01  # the share of a limit of speed over which the generator's torque changes to keep it


class Airflow(NamedTuple):
    """Through the rotor, at one instant."""

    flux: float
    """Through the mount, in m³/s."""
    torque: float
    signals: tuple[float, ...]
    """Those between the speed and the electric power."""
    supply: float = 0.0
    """Any air power that comes from elsewhere."""


@dataclass(frozen=True)
class RotorMachine(Machine):
    """A rotor that is held at `speed`, in rad/s; or that starts at it, if it has a `generator`.

    Its useful power is what the shaft gives the generator. The electric power is a signal.
    """

    rotor: Rotor | SizedCurves
    speed: float
    generator: Generator | None = None
    equipment: Equipment = field(default=Equipment(), kw_only=True)
    signals = {"rotor_speed": "rad/s", "stalled": "1", "electric_power": "W"}  # noqa: RUF012

    def start(self) -> tuple[float, ...]:
        return (self.speed,) if self.generator else ()

    def stored(self, now: Reading) -> float:
        return self.generator.inertia * now.state[0] ** 2 / 2 if self.generator else 0.0

    def act(self, now: Reading) -> Action:
        equipment = self.equipment
        speed = max(now.state[0], 0.0) if self.generator else self.speed
        flux, torque, signals, supply = self._flow(now, speed)
        if abs(now.drive) > equipment.relief_pressure:
            setting = copysign(equipment.relief_pressure, now.drive)
            flux += self._flow(now._replace(drive=setting), speed).flux * (now.drive / setting - 1) / VALVE_SPAN
        load = torque
        rates = []
        if self.generator:
            # Drag and a constant load can stop a rotor, but cannot turn it backward.
            moving = min(speed / CREEP, 1.0)
            torque = torque if torque > 0 else torque * moving
            load = self._governed(self.generator.torque(speed) - self.generator.constant * (1 - moving), torque, speed)
            rates = [(torque - load) / self.generator.inertia]
        electric = min(equipment.generator_efficiency * load * speed, equipment.rated_power)
        loss = flux * now.drive + supply - torque * speed
        return Action(flux, load * speed, loss, rates, (speed, *signals, electric), supply)

    def _governed(self, load: float, torque: float, speed: float) -> float:
        """The generator lets go below the least speed, and takes all of the air's `torque` at the greatest."""
        equipment = self.equipment
        if speed < equipment.min_speed:
            return load * max(1 - (1 - speed / equipment.min_speed) / GOVERNED, 0.0)
        return load + max(torque - load, 0.0) * max(1 - (1 - speed / equipment.max_speed) / GOVERNED, 0.0)

    def _flow(self, now: Reading, speed: float) -> Airflow:
        assert isinstance(self.rotor, SizedCurves)
        # The drive is a drop in enthalpy, so psi needs no density, and the curves' efficiency is the isentropic one.
        flux, torque, stalled = self.rotor.passing(abs(now.drive), speed)
        return Airflow(copysign(now.density * flux, now.drive), now.density * torque, (float(stalled),))
