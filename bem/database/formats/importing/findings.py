"""What a reader finds in another program's files, and what the user says of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Array, Complex, Real
from bem.database.schema import RIGID_DOFS, STRUCTURE, VARIABLES

FirstColumn = Literal["period", "omega", "deep_wavenumber", "wavenumber", "wavelength"]
TimeConvention = Literal["minus", "plus"]
"""The sign in the time factor exp(±iωt). Ours is minus."""
MASSES = ("mass", "disp_mass", "inertia_matrix", *STRUCTURE)
"""What is divided by ρ alone in files without units."""


@dataclass(frozen=True)
class ReadingOptions:
    """The options of `open_database`. Each that is given takes the place of what the files say."""

    density: float | None = None
    gravity: float | None = None
    depth: float | None = None
    length_scale: float | None = None
    first_column: FirstColumn | None = None
    time_convention: TimeConvention | None = None
    solved_about: ArrayLike | Mapping[str, ArrayLike] | None = None
    chambers: Sequence[ArrayLike] | None = None

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class FoundBody:
    """A body's modes after the rigid six, the `angle` in radians of its axes about z, and what is known of it.

    `statics` go by their names in the schema, with points in global coordinates and matrices on all the body's modes.
    If `pressure_modes`, each extra mode is the pressure in a chamber, as WAMIT defines it.
    """

    name: str
    extra_modes: tuple[str, ...] = ()
    angle: float = 0.0
    statics: Mapping[str, Any] = field(default_factory=dict)
    pressure_modes: bool = False

    @property
    def modes(self) -> tuple[str, ...]:
        return (*RIGID_DOFS, *self.extra_modes)

    def is_pressure(self, mode: str) -> bool:
        return self.pressure_modes and mode in self.extra_modes

    @property
    def axes(self) -> Real:
        """The rotation from the body's axes to the global ones."""
        cos = np.cos(self.angle)
        sin = np.sin(self.angle)
        return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


@dataclass(frozen=True)
class Findings:
    """A run's results as its files have them: in their own units and time factor, with the schema's names and axes.

    `dofs` are the places of the coefficients' modes among those of all the `bodies`. `directions` are in radians.
    `stated` holds what the files say of density, gravity, depth, length_scale and first_column, which is the meaning
    of `frequencies`; 0 and inf there are the limits of ω whatever it is.

    Unless `dimensional`, coefficients are divided by ρ, g, ω and ULEN as WAMIT divides them, and masses by ρ.
    `time_convention` is the one expected of the files, and `either_convention` says that both are in common use.
    Phases are from a crest at `wave_origin`. `companions` names the files that would state what these do not.
    """

    source: Path
    program: str
    bodies: Sequence[FoundBody]
    dofs: Sequence[int]
    frequencies: Real
    directions: Real
    coefficients: Mapping[str, Array]
    stated: Mapping[str, Any]
    dimensional: bool
    time_convention: TimeConvention
    either_convention: bool = False
    wave_origin: Real = field(default_factory=lambda: np.zeros(2))
    companions: str = ""

    @property
    def unsaid(self) -> set[str]:
        """The reading options that would supply something which the files do not say."""
        scales = () if self.dimensional else ("gravity", "depth", "length_scale", "first_column")
        unsaid = {name for name in scales if name not in self.stated}
        if self.either_convention:
            unsaid.add("time_convention")
        if not all("rotation_center" in body.statics for body in self.bodies):
            unsaid.add("solved_about")
        return unsaid


def extra_modes(count: int) -> tuple[str, ...]:
    """Names for a body's generalised modes."""
    return tuple(f"Mode{7 + index}" for index in range(count))


def solved_modes(added_mass: Real) -> list[int]:
    """The modes of (ω, mode, mode) that were solved, in a format that fills the others with zeros."""
    return np.flatnonzero(np.nan_to_num(added_mass).any(axis=(0, 1))).tolist()


def with_limit_row(coefficients: Mapping[str, Array], added_mass: Real) -> dict[str, Array]:
    """The coefficients with one more frequency, a limit at which only the added mass is other than zero."""
    extended = dict(coefficients)
    for name in (name for name in coefficients if "omega" in VARIABLES[name].dims):
        row = added_mass if name == "added_mass" else np.zeros_like(coefficients[name][0])
        extended[name] = np.concatenate([coefficients[name], [row]])
    return extended


def split_forces(total: Complex, undisturbed: Complex) -> dict[str, Array]:
    """The excitation force and its two parts, given its Froude-Krylov part."""
    return {"excitation_force": total, "Froude_Krylov_force": undisturbed, "diffraction_force": total - undisturbed}
