"""The tables of air turbines that have a rotor."""

from math import inf, radians
from typing import Annotated, Literal, get_args

from pydantic import Field

from bem.case.tables.machinery import BladeSection
from bem.case.tables.section import CasePath, NonNegative, Positive, Section
from bem.errors import InputError
from bem.response.device.laws import Air, AirTurbine, Wells
from bem.response.turbines.blade_files import read_curves
from bem.response.turbines.characteristic import BuiltIn, Characteristic, built_in
from bem.response.turbines.curve_files import read_characteristic
from bem.response.turbines.equipment import Equipment
from bem.response.turbines.rotor import Generator, Rotor, blade_element_curves

DENSEST = 0.9  # the greatest solidity at the mean radius that blade-element theory is asked for
_WIDEST_RANGE = 100  # of speeds: the search for the best takes as long as the logarithm of this

Share = Annotated[float, Field(gt=0, le=1)]
Speed = Positive | Literal["best"]


class GeneratorInput(Section):
    """A generator whose torque is constant + linear·Ω + quadratic·Ω² + coefficient·Ω^exponent, on a free rotor."""

    inertia: Positive
    """Of all that turns, in kg m²."""
    constant: NonNegative = 0.0
    """In N m."""
    linear: NonNegative = 0.0
    """In N m s."""
    quadratic: NonNegative = 0.0
    """In N m s²."""
    coefficient: NonNegative = 0.0
    """The a of a control law a·Ω^b, in N m with Ω in rad/s."""
    exponent: Annotated[float, Field(ge=0.5, le=6)] = 2.0
    """Its b. That of a law for power is one more than this."""
    initial_speed: NonNegative | None = None
    """In rad/s; 0 starts from rest. By default, the turbine's `speed`."""

    def build(self) -> Generator:
        return Generator(**self.model_dump(exclude={"initial_speed"}))


class RotorInput(Section):
    """The keys that all turbines with a rotor share."""

    diameter: Positive | None = None
    """At the blade tips, in m."""
    speed: Speed | None = None
    """In rad/s: held, or with a `generator` the speed to start at. "best" gives the most electricity in each sea."""
    generator: GeneratorInput | None = None
    """The load on a rotor whose speed is free."""
    min_speed: Positive | None = None
    """The least speed that is "best", or at which a `generator` draws power, in rad/s."""
    max_speed: Positive | None = None
    """The greatest speed that is "best", or that a `generator` allows, in rad/s."""
    generator_efficiency: Share = 1.0
    """Electric power over shaft power, as a share of 1."""
    rated_power: Positive | None = None
    """The most electric power at any instant, in W."""
    relief_pressure: Positive | None = None
    """The pressure, of either sign, above which a valve bleeds air past the rotor, in Pa."""
    cut_out_height: Positive | None = None
    """The significant wave height above which the chamber is sealed and gives no power, in m."""
    availability: Share = 1.0
    """The share of the year for which the turbine is in service. It acts on a site's electricity alone."""

    def _check(self) -> None:
        low = self.min_speed or 0
        high = self.max_speed or inf
        if low > high:
            raise ValueError("`min_speed` cannot be above `max_speed`")
        if self.speed != "best":
            if self.speed and not low <= self.speed <= high:
                raise ValueError("`speed` must lie between `min_speed` and `max_speed`")
        elif self.generator:
            raise ValueError('a `generator` sets the speed itself: leave it out, or give a `speed` in place of "best"')
        elif high > _WIDEST_RANGE * low:
            raise ValueError(
                f'speed = "best" needs a `min_speed`, and a `max_speed` of at most {_WIDEST_RANGE} times it'
            )

    def _turbine(self, curves: Characteristic, diameter: float, speed: Speed, blades: Rotor | None) -> AirTurbine:
        keys = {*RotorInput.model_fields} - {"diameter", "speed", "generator"}
        load = self.generator
        equipment = Equipment(load.build() if load else None, **self.model_dump(include=keys, exclude_none=True))
        start = speed if load is None or load.initial_speed is None else load.initial_speed
        return AirTurbine(curves, diameter, None if start == "best" else start, equipment, blades)


class CurvesTurbineInput(RotorInput):
    """A turbine of any kind, from its curves."""

    kind: Literal["turbine"]
    curves: Annotated[BuiltIn | CasePath, Field(union_mode="left_to_right")]
    """A table with the columns phi, psi and efficiency; or "wells" or "impulse" for curves of our own making."""
    diameter: Positive
    """The D of the curves, in m."""
    speed: Speed
    """In rad/s: held, or with a `generator` the speed to start at. "best" gives the most electricity in each sea."""

    def _check(self) -> None:
        super()._check()
        if self.generator and self.generator.initial_speed == 0:
            raise ValueError("curves of phi and psi say nothing of a rotor at rest: give an `initial_speed` above 0")

    def build(self, air: Air) -> AirTurbine:
        if isinstance(self.curves, str):
            return self._turbine(built_in(self.curves), self.diameter, self.speed, None)
        if not self.curves.suffix and not self.curves.exists():
            names = " or ".join(f'"{name}"' for name in get_args(BuiltIn))
            raise InputError(f"{self.curves}: there is no such file. Give `curves` a file, or {names}.")
        return self._turbine(read_characteristic(self.curves), self.diameter, self.speed, None)


class WellsTurbineInput(RotorInput):
    """A Wells turbine. Give its `diameter` and `speed`, or have them sized from `conductance` and `pressure`."""

    kind: Literal["wells"]
    conductance: Positive | None = None
    """To size for, in m³/s/Pa."""
    pressure: Positive | None = None
    """The greatest pressure amplitude to size for, in Pa."""
    stall_margin: NonNegative = 0.2
    """A sized rotor stalls at (1 + `stall_margin`) times `pressure`."""
    hub_ratio: Annotated[float, Field(ge=0.2, le=0.95)] = 0.7
    """Hub diameter over tip diameter."""
    solidity: Annotated[float, Field(ge=0.05, lt=1)] = 0.57
    """Blades times chord over the circumference at the tips, in one plane."""
    planes: Annotated[int, Field(ge=1, le=3)] = 1
    """Rotor planes on the shaft."""
    guide_vane_angle: Annotated[float, Field(ge=-45, le=45)] = 0.0
    """The swirl that guide vanes give the air in the rotor's direction, in degrees; 0 for no vanes."""
    curves: CasePath | None = None
    """A measured table with the columns alpha (degrees), CT and CA. Without it, blade-element theory gives them."""
    aerofoil: BladeSection = BladeSection()
    """The blades' section, for blade-element theory."""
    follow_curves: bool = False
    """Whether pressure and air power in the frequency domain follow the curves, and not one conductance at `speed`,
    and results rank by electricity. They do anyway with a limit of speed, a relief valve or a cut-out."""

    @property
    def mean_solidity(self) -> float:
        return 2 * self.solidity / (1 + self.hub_ratio)

    def _check(self) -> None:
        super()._check()
        given = [each is not None for each in (self.diameter, self.speed, self.conductance, self.pressure)]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise ValueError("give a Wells turbine either `diameter` and `speed`, or `conductance` and `pressure`")
        if self.curves is not None and self.aerofoil != BladeSection():
            raise ValueError("give either `curves` or an `aerofoil`")
        if self.curves is None and self.mean_solidity > DENSEST:
            most = DENSEST * (1 + self.hub_ratio) / 2
            raise ValueError(f"the blades all but overlap: keep `solidity` below {most:.3g}, or give `curves`")

    def build(self, air: Air) -> Wells | AirTurbine:
        solidity = self.mean_solidity
        swirl = radians(self.guide_vane_angle)
        if self.curves is None:
            curves = blade_element_curves(self.aerofoil.build(90), solidity, self.planes, swirl)
        else:
            curves = read_curves(self.curves, swirl)
        rotor = Rotor(self.diameter or 1.0, self.hub_ratio, solidity, curves, self.planes, swirl, air.density)
        speed = self.speed or 0.0
        if self.conductance and self.pressure:
            rotor, speed = rotor.sized(self.conductance, self.pressure, self.stall_margin)
        turbine = self._turbine(Characteristic.of_rotor(rotor), rotor.diameter, speed, rotor)
        beyond_conductance = (self.min_speed, self.max_speed, self.relief_pressure, self.cut_out_height)
        if speed == "best" or self.follow_curves or any(beyond_conductance):
            return turbine
        return Wells(rotor.conductance(speed), turbine=turbine)
