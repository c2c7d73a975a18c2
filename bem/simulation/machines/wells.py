"""A Wells turbine as a machine: in an air passage, or on a test rig."""

from collections.abc import Callable
from dataclasses import dataclass
from math import atan2, copysign, degrees, pi, tan

from bem.response.turbines.rotor import Rotor
from bem.simulation.machines.interface import Reading
from bem.simulation.machines.turbine import Airflow, RotorMachine
from bem.simulation.seaway import Seaway
from bem.waves import Spectrum


@dataclass(frozen=True)
class WellsTurbine(RotorMachine):
    """A rotor that is held at `speed`, in rad/s; or that starts at it, if it has a `generator`."""

    rotor: Rotor
    signals = {"rotor_speed": "rad/s", "attack_angle": "deg", "stalled": "1", "electric_power": "W"}  # noqa: RUF012

    def _flow(self, now: Reading, speed: float) -> Airflow:
        velocity, torque = self.rotor.driven(abs(now.drive) / now.density, speed)
        flux = copysign(now.density * self.rotor.area * velocity, now.drive)
        return Airflow(flux, now.density * torque, self._incidence(velocity, speed))

    def _incidence(self, velocity: float, speed: float) -> tuple[float, float]:
        """The angle of attack in degrees, and 1 if the blades have stalled."""
        rotor = self.rotor
        blade = rotor.radius * speed
        return degrees(atan2(velocity, blade - velocity * tan(rotor.swirl))), float(velocity > rotor.stall * blade)


@dataclass(frozen=True, kw_only=True)
class Rig(WellsTurbine):
    """A turbine in a duct whose axial `velocity`, in m/s, is a given function of time. It needs no mount."""

    velocity: Callable[[float], float]

    def _flow(self, now: Reading, speed: float) -> Airflow:
        velocity = abs(self.velocity(now.time))
        drop, torque = map(float, self.rotor.steady(velocity, speed))
        return Airflow(0.0, torque, self._incidence(velocity, speed), drop * velocity * self.rotor.area)


def flow_of(level: Spectrum, area_ratio: float, duration: float, seed: int = 0) -> Callable[[float], float]:
    """The axial velocity in time, in m/s, when a chamber's water `level` has this spectrum, and the air is stiff.

    `area_ratio` is the turbine's annulus over the water surface. The flow repeats after `duration`, in s.
    """
    peak = 2 * pi / float(level.period("peak"))
    seaway = Seaway.irregular(level.at, (peak / 3, 5 * peak), duration, seed)
    velocity = seaway.signal(-1j * seaway.omega[:, None] / area_ratio)
    return lambda time: float(velocity(time)[0])
