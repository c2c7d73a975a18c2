"""What the errors of a database's coefficients leave unbalanced in the equations of a solved state.

A database gives the size of each entry's error, but not its sign or phase. Those in one equation are taken to be
independent. Those of different equations are taken at their worst, since like units of a plant err alike, and so do
the two entries of a reciprocal pair.

An open chamber's resonance is the exception. There one small error, in the inertia of its column of water, is
magnified in every coefficient at once, and a turbine that damps the resonance takes all of that away again. So that
share of each entry's error is put back where it came from: a stray pressure, in proportion to the chamber's flux.
The causes of error are thus one stray force or flux for each equation, and then one stray pressure for each chamber.
"""

from typing import NamedTuple, Self

import numpy as np

from bem.arrays import Complex, Real
from bem.database.impedance import in_blocks
from bem.database.schema import VARIABLES, error_name, water_of
from bem.response.equations import CoupledEquations

_EVEN = np.sqrt(0.5)  # the share of an error of unknown phase that is in each of its two parts
_SQUARED = 2.0  # a resistance goes as the square of an excitation, so it errs by twice the share
_TINY = 1e-300

Term = tuple[Complex, Complex]
"""Gains (..., row, cause) and a factor (..., row, direction), for the change factor·(gains @ r)."""


class CoefficientErrors(NamedTuple):
    """The squared errors of the water's part in the equations."""

    excitation: Real
    """(..., state, direction)."""
    resistance: Real
    """(..., state, state): of the part of the impedance that radiates power.

    It is the real part, or between a dof and a chamber the imaginary. An imaginary error's square is negative.
    """
    reactance: Real
    """The same, of the other part."""
    column_resistance: Real
    """(..., chamber, 1): of the pressure per unit flux that each chamber's column of water needs."""
    column_reactance: Real

    @classmethod
    def of(cls, equations: CoupledEquations) -> Self:
        """Arrays that begin (point, omega)."""

        def error(name: str) -> Real:
            return equations.stored(error_name(name), *VARIABLES[name].dims[1:])

        dofs = equations.dofs
        chambers = equations.chambers
        damping = error("radiation_damping")
        bodies = np.hypot(damping, equations.omega[:, None, None] * error("added_mass"))
        whole = in_blocks(bodies, error("pressure_force"), error("motion_flux"), error("radiation_admittance"))
        excitation = equations.per_state(error_name("excitation_force"), error_name("excitation_flux")).real
        columns = WaterColumns.of(equations)
        size = np.abs(equations.radiation)
        magnified = size[..., chambers] * (columns.error * (1 - columns.unmagnified)).mT
        excitation = columns.left(excitation, magnified @ np.abs(equations.excitation[..., chambers, :]))
        impedance = columns.left(whole, magnified @ size[..., chambers, :])
        share = _share_in_resistance(equations.radiation)
        share[..., dofs, dofs] = damping / (bodies + _TINY)
        of_columns = columns.error**2 * (1 - columns.unmagnified**2)
        columns_share = np.diagonal(share, axis1=-2, axis2=-1)[..., chambers, None] * columns.unmagnified
        kinds = np.where(np.arange(whole.shape[-1]) < dofs.stop, 1, -1)
        squares = np.outer(kinds, kinds) * impedance**2
        return cls(excitation**2, *_parts(squares, share), *_parts(of_columns, columns_share))

    def of_radiating(self, moving: "Moving", scale: Real | float) -> "Imbalance":
        """What the errors of the excitation and of the resistances leave, with their squares times a `scale`."""
        square, bias = _imbalance(self.resistance, self.column_resistance, moving)
        square[..., : self.excitation.shape[-2], :] += self.excitation
        return Imbalance(scale * square, scale * bias)

    def of_reactances(self, moving: "Moving") -> "Imbalance":
        """What the errors of the reactances leave."""
        return _imbalance(self.reactance, self.column_reactance, moving)


class Moving(NamedTuple):
    """Arrays (..., row, direction)."""

    state: Complex
    flux: Complex
    """Through each chamber's water surface."""


class Imbalance(NamedTuple):
    """A stray force, flux or pressure r for each cause. Arrays are (..., cause, direction)."""

    square: Real
    """The mean of |r|²."""
    bias: Complex
    """The mean of r², which keeps its phase: an error of added mass is a force out of phase with the velocity."""

    def plus(self, other: "Imbalance") -> "Imbalance":
        return Imbalance(self.square + other.square, self.bias + other.bias)

    def in_amplitudes(self, gains: Complex) -> Real:
        """(..., row, direction): the error of complex amplitudes that change by `gains` (..., row, cause) @ r."""
        return np.abs(gains) @ np.sqrt(self.square)

    def in_power(self, gains: Complex) -> Real:
        """(..., direction): the error of a power that changes by Re Σ r·`gains` (..., cause, direction)."""
        squares = _squared(gains) * self.square + (gains**2 * self.bias).real
        return np.sqrt(np.maximum(squares / 2, 0)).sum(axis=-2)

    def in_each_power(self, first: Term, second: Term) -> Real:
        """(..., row, direction): the errors of powers that change by the real part of two terms' sum.

        One PTO's power hangs on few of the causes, so here all are independent, which costs far less.
        """
        squares: Real = np.zeros(())
        for (gains, factor), (other_gains, other_factor), times in (
            (first, first, 1),
            (second, second, 1),
            (first, second, 2),
        ):
            of_size = (gains * other_gains.conj()) @ self.square * (factor * other_factor.conj())
            of_phase = (gains * other_gains) @ self.bias * (factor * other_factor)
            squares = squares + times * (of_size + of_phase).real
        return np.sqrt(np.maximum(squares / 2, 0))


class WaterColumns(NamedTuple):
    """The chambers' columns of water. Arrays are (point, omega, chamber, 1)."""

    error: Real
    """In Pa s/m³: the error of impedance that would explain all of the error of the chamber's own admittance."""
    unmagnified: Real
    """The admittance of still water over the chamber's own, and at most 1."""

    @classmethod
    def of(cls, equations: CoupledEquations) -> Self:
        chambers = equations.chambers
        water = water_of(equations.database)
        squares = _squared(equations.radiation[..., chambers, chambers]).sum(axis=-1, keepdims=True)
        still = equations.omega[:, None, None] * equations.chamber_areas / (water.density * water.gravity)
        squares = np.maximum(squares, still**2) + _TINY
        errors = equations.stored(error_name("radiation_admittance"), "influenced_chamber", "radiating_chamber")
        own = np.diagonal(errors, axis1=-2, axis2=-1)[..., None]
        return cls(own / squares, still / np.sqrt(squares))

    def left(self, errors: Real, explained: Real) -> Real:
        """What is left of `errors` without the part that the columns explain."""
        least = self.unmagnified.min(axis=-2, keepdims=True, initial=1.0)
        return np.maximum(errors - explained, errors * least)


def _squared(values: Complex) -> Real:
    return values.real**2 + values.imag**2


def _imbalance(entries: Real, columns: Real, moving: Moving) -> Imbalance:
    """From the signed squares of errors of the impedance's `entries`, and of the `columns` of water."""
    of_columns = columns * moving.flux**2
    return Imbalance(
        np.concatenate([np.abs(entries) @ _squared(moving.state), np.abs(of_columns)], axis=-2),
        np.concatenate([entries @ moving.state**2, of_columns], axis=-2),
    )


def _parts(squares: Real, share: Real) -> tuple[Real, Real]:
    """The signed squares of the errors of a resistance, which has this `share` of the whole, and of a reactance."""
    return squares * share**2, squares * (share**2 - 1)


def _share_in_resistance(impedance: Complex) -> Real:
    """In long waves the water hardly radiates, and little of an entry's error is in the small part that does."""
    own = np.sqrt(np.abs(np.diagonal(impedance, axis1=-2, axis2=-1).real))
    return np.minimum(_SQUARED * own[..., :, None] * own[..., None, :] / (np.abs(impedance) + _TINY), _EVEN)
