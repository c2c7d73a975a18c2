"""The water and the units of another program's run, and its numbers in SI."""

from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any, get_args

import numpy as np

from bem.arrays import Array, Real
from bem.database.formats.importing.findings import MASSES, Findings, FirstColumn, ReadingOptions
from bem.database.modes import FORCES
from bem.database.schema import STRUCTURE
from bem.errors import InputError, RepairWarning, require_known, warn
from bem.mesh import UNITS
from bem.mesh.reading import unit_of_gravity
from bem.waves.water import Water, has_waves

_WATER_DENSITIES = (950.0, 1100.0)
"""From hot fresh water to the saltiest open sea, with room to spare, in kg/m³."""
_MASS_UNITS = {"kg": 1.0, "t": 1e3, "g": 1e-3, "slug": 14.5939029, "lb": 0.45359237, "lbf s²/in": 175.126835}
_ASSUMED = {
    "first_column": ("period", "the first column is the period"),
    "length_scale": (1.0, "ULEN is 1 {unit}"),
    "depth": (inf, "the water is deep"),
    "gravity": (Water().gravity, f"gravity is {Water().gravity} m/s²"),
}


@dataclass(frozen=True)
class Scales:
    """The run's `water`, and what one of the files' own units comes to in SI.

    `unit` is the length in which points are given and `length` that of the coefficients (ULEN), both in m.
    """

    water: Water
    unit: float
    length: float
    density: float
    gravity: float
    first_column: FirstColumn
    density_is_default: bool

    def omega(self, frequencies: Real) -> Real:
        """ω in rad/s for each value of the first column."""
        waves = has_waves(frequencies)
        value = np.where(waves, frequencies, 1.0)
        with np.errstate(over="ignore"):
            k = 2 * np.pi / (value * self.unit) if self.first_column == "wavelength" else value / self.length
            shoaling = 1 if self.first_column == "deep_wavenumber" else np.tanh(k * self.water.depth)
            dispersion = np.sqrt(self.water.gravity * k * shoaling)
            omega = {"period": 2 * np.pi / value, "omega": value}.get(self.first_column, dispersion)
        return np.where(waves, omega, frequencies)

    def in_si(self, name: str, values: Array, turns: Array) -> Array:
        """A variable in SI, but for the ω in WAMIT's damping. `turns` marks the dofs that are rotations."""
        length = (
            self.length if name in ("added_mass", "radiation_damping", "hydrostatic_stiffness", *FORCES) else self.unit
        )
        lever = length**turns
        levers = np.outer(lever, lever)
        if name in FORCES:
            return values * (self.density * self.gravity * length**2 * lever)
        if name == "hydrostatic_stiffness":
            return values * (self.density * self.gravity * length**2 * levers)
        if name in ("added_mass", "radiation_damping", "inertia_matrix", *STRUCTURE):
            return values * (self.density * length**3 * levers)
        if name in MASSES:
            return values * self.density * length**3
        return values * length ** (2 if name == "waterplane_area" else 1)


def scales_of(found: Findings, options: ReadingOptions) -> Scales:
    """Settle the water and the units: from the options, else from the files, else by an assumption made aloud."""
    given = {key: value for key, value in options.given.items() if key in ("density", *_ASSUMED)}
    _require_sound({**found.stated, **given}, found.source)
    # Someone who gives gravity in feet copies it from the run, and the run's other lengths with it.
    given_unit = unit_of_gravity(given.get("gravity", Water().gravity)) or "m"
    own_gravity = found.stated.get("gravity", given.get("gravity", Water().gravity))
    name = unit_of_gravity(own_gravity) or given_unit
    unit = UNITS[name]

    settings: dict[str, Any] = {key: value for key, (value, _) in _ASSUMED.items()}
    settings["length_scale"] = unit
    settings |= _in_metres(dict(found.stated), unit) | _in_metres(given, UNITS[given_unit])
    if not found.dimensional:
        _warn_of_assumptions(found, [key for key in _ASSUMED if key not in {**found.stated, **given}], name)
    if name != "m":
        warn(f"{found.source}: converted from {name} to metres, because gravity is {own_gravity:g}.", RepairWarning)
    if not unit_of_gravity(settings["gravity"]):
        warn(
            f"{found.source}: gravity is {settings['gravity']:g}, which is not the Earth's in any of "
            f"{', '.join(UNITS)}. The numbers are taken to be in metres and seconds as they stand."
        )
    density = given.get("density") or _density(found, name, settings["gravity"])
    water = Water(settings["depth"], density, settings["gravity"])
    return Scales(
        water=water,
        unit=unit,
        length=settings["length_scale"],
        density=density / found.stated["density"] if found.dimensional else density,
        gravity=water.gravity / own_gravity if found.dimensional else water.gravity,
        first_column=settings["first_column"],
        density_is_default="density" not in {**found.stated, **given},
    )


def _require_sound(settings: dict[str, Any], path: Path) -> None:
    require_known("first column", [str(settings.get("first_column", "period"))], get_args(FirstColumn))
    for key in ("density", "gravity", "length_scale", "depth"):
        value = settings.get(key, 1.0)
        if not (1e-9 < value < 1e9 or (key == "depth" and value == inf)):
            raise InputError(f"{path}: the {key.replace('_', ' ')} must be a positive number, not {value}.")


def _in_metres(settings: dict[str, Any], unit: float) -> dict[str, Any]:
    return settings | {key: settings[key] * unit for key in ("gravity", "depth", "length_scale") if key in settings}


def _density(found: Findings, length_unit: str, gravity: float) -> float:
    """The files' density in kg/m³, by the unit of mass that makes it water's."""
    if "density" not in found.stated:
        return Water().density
    stated = found.stated["density"]
    lightest, heaviest = _WATER_DENSITIES
    # A run with g = 1 and ρ = 1 has no units at all.
    for mass_unit, kilograms in _MASS_UNITS.items() if unit_of_gravity(gravity) else ():
        density = stated * kilograms / UNITS[length_unit] ** 3
        if lightest <= density <= heaviest:
            if (mass_unit, length_unit) != ("kg", "m"):
                warn(
                    f"{found.source}: its density of {stated:g} is taken to be in {mass_unit} per {length_unit}³, "
                    f"which is {density:.5g} kg/m³. For another, give --density.",
                    RepairWarning,
                )
            return density
    density = stated if length_unit == "m" else Water().density
    warn(
        f"{found.source}: its density of {stated:g} is not water's in any usual unit. The coefficients are for "
        f"{density:g} kg/m³. For another, give --density."
    )
    return density


def _warn_of_assumptions(found: Findings, unknown: list[str], unit: str) -> None:
    if unknown:
        assumed = ", that ".join(_ASSUMED[key][1].format(unit=unit) for key in unknown)
        flags = ", ".join("--" + key.replace("_", "-") for key in unknown)
        remedy = f"put {found.companions} beside it, or " if found.companions else ""
        warn(f"{found.source}: assuming that {assumed}. If not, {remedy}give {flags}.")
