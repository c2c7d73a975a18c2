"""The tables of the nonlinear machines."""

from math import radians
from typing import Annotated

from pydantic import Field

from bem.case.tables.section import CasePath, Finite, Name, NonNegative, Positive, Section
from bem.response.turbines.aerofoil import Aerofoil
from bem.response.turbines.blade_files import read_aerofoil


class BladeSection(Section):
    """A symmetric aerofoil: a table, or else the built-in analytic section."""

    file: CasePath | None = None
    """A table with the columns alpha (degrees, from 0 to 90 or more), CL and CD, and perhaps Re."""
    reynolds: Positive | None = None
    """The Reynolds number to interpolate a table of several at."""
    stall_angle: Annotated[float, Field(ge=5, le=25)] = 14.0
    """Of the analytic section, in degrees."""
    least_drag: Annotated[float, Field(gt=0, le=0.1)] = 0.012
    """The analytic section's drag coefficient at zero lift."""

    def _check(self) -> None:
        if self.file is None and self.reynolds is not None:
            raise ValueError("`reynolds` chooses among the rows of a `file`; give that, or leave it out")
        if self.file is not None and (self.stall_angle, self.least_drag) != (14.0, 0.012):
            raise ValueError("`stall_angle` and `least_drag` are for the analytic section, not for a `file`")

    def build(self, reach: float) -> Aerofoil:
        """`reach` is the greatest angle that is needed, in degrees."""
        if self.file is None:
            return Aerofoil.analytic(radians(self.stall_angle), self.least_drag)
        return read_aerofoil(self.file, self.reynolds, reach)


class BallScrewInput(Section):
    """A ball screw, one-way clutch, flywheel and generator, driven while a float rises from a body that hangs on it."""

    name: Name
    """Its label in the results."""
    body: Name
    """The hanging body."""
    to: Name | None = None
    """The float. Without one, the screw is driven while `body` sinks."""
    at: tuple[Finite, Finite]
    """The [x, y] of the screw, in m."""
    lead: Positive
    """Stroke per turn, in m."""
    flywheel: Positive
    """Inertia, in kg m²."""
    braking: NonNegative
    """The generator's torque per unit speed, in N m s."""
    friction: NonNegative = 0.0
    """A constant torque that is lost, in N m."""

    def _check(self) -> None:
        if self.body == self.to:
            raise ValueError("`body` and `to` must be different bodies")


class ClosedFormForces(Section):
    """Mizutani et al.'s approximate forces on heaving cylinders and on boxes that heave and pitch, for comparison."""

    cylinder_added_mass: NonNegative = 1.12
    """The paper's C₁."""
    box_added_mass: NonNegative = 1.72
    """The paper's C₂."""
    cylinder_wave_ratio: NonNegative = 0.9
    """The paper's A₁: the radiated wave's amplitude over the motion's."""
    box_wave_ratio: NonNegative = 0.7
    """The paper's A₂."""


class WindTurbineInput(Section):
    """A straight-bladed vertical-axis turbine at constant speed."""

    at: tuple[Finite, Finite]
    """The [x, y] of its axis, in m from the hull's centre of rotation; the bow is toward +x."""
    radius: Positive
    """In m."""
    height: Positive
    """Length of the blades, in m."""
    chord: Positive
    """In m."""
    blades: Annotated[int, Field(ge=1, le=12)] = 3
    """How many."""
    speed: Finite
    """In rad/s, positive anticlockwise from above."""
    pitch: Annotated[float, Field(ge=-60, le=60)] = 0.0
    """Amplitude of its fixed cyclic pitch, in degrees: how far a blade's nose is turned outward at `pitch_azimuth`."""
    pitch_azimuth: Finite = 0.0
    """In degrees anticlockwise from the bow."""
    aerofoil: BladeSection = BladeSection()
    """The blades' section. A table must reach 180 degrees."""

    def _check(self) -> None:
        if self.speed == 0:
            raise ValueError("`speed` cannot be 0: the loads are means over a turn")


class WeathervaneInput(Section):
    """The case's one body on a single-point mooring, in a steady wind and still water."""

    wind_speed: Positive
    """In m/s."""
    heading: Finite
    """The bow's angle from the wind's eye at the start, in degrees anticlockwise."""
    lever: Positive
    """From the centre of rotation forward to the mooring, in m."""
    stiffness: Positive
    """Of the mooring, in N/m."""
    freeboard: NonNegative = 0.0
    """Height of the hull that the wind acts on, in m."""
    drag_coefficient: NonNegative = 1.0
    """Of the hull, on its area across the flow of water or air."""
    gain: Finite = 0.0
    """Feedback: degrees of steering pitch per degree of heading."""
    rate_gain: Finite = 0.0
    """Feedback: degrees of steering pitch per degree per second of turn."""
    pitch_limit: Annotated[float, Field(gt=0, le=60)] = 30.0
    """The greatest cyclic pitch, in degrees."""
    turbine: Annotated[tuple[WindTurbineInput, ...], Field(min_length=1, max_length=16)]
    """The wind turbines."""

    def _check(self) -> None:
        if any(abs(each.pitch) > self.pitch_limit for each in self.turbine):
            raise ValueError("a turbine's `pitch` is beyond `pitch_limit`; raise that")
