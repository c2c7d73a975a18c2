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
_SQUARED = 2.0  # a conductance goes as the square of a flux, so its error is twice the share that a flux's is
_TINY = 1e-300

Term = tuple[Complex, Complex]
"""Gains (..., row, cause) and a factor (..., row, direction), for the change factor·(gains @ r)."""


class CoefficientErrors(NamedTuple):
    """The squared errors of the water's part in the equations."""

    excitation: Real
    """(..., state, direction)."""
    resistance: Real
    """(..., state, state): of the impedance's real part."""
    reactance: Real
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
        columns = _Columns.of(equations, whole)
        size = np.abs(equations.radiation)
        magnified = size[..., chambers] * (columns.error * (1 - columns.unmagnified)).mT
        excitation = columns.left(excitation, magnified @ np.abs(equations.excitation[..., chambers, :]))
        impedance = columns.left(whole, magnified @ size[..., chambers, :])
        real_share = np.full(impedance.shape, _EVEN)
        real_share[..., dofs, dofs] = damping / (bodies + _TINY)
        real_share[..., chambers, chambers] = _share_in_conductance(equations.radiation[..., chambers, chambers])
        of_columns = columns.error**2 * (1 - columns.unmagnified**2)
        columns_share = np.diagonal(real_share, axis1=-2, axis2=-1)[..., chambers, None] * columns.unmagnified
        return cls(excitation**2, *_parts(impedance**2, real_share), *_parts(of_columns, columns_share))

    def imbalance(self, resisted: "Moving", reacted: "Moving", radiating: Real | float = 1.0) -> "Imbalance":
        """That of a solution, as the resistances and the reactances each meet it.

        `radiating` (..., 1, direction) scales the squared errors of all that goes with the radiated waves.
        """
        in_phase = radiating * (self.resistance @ _squared(resisted.state))
        square = radiating * self.excitation + in_phase + self.reactance @ _squared(reacted.state)
        bias = radiating * (self.resistance @ resisted.state**2) - self.reactance @ reacted.state**2
        by_resistance = radiating * self.column_resistance * resisted.flux**2
        by_reactance = self.column_reactance * reacted.flux**2
        return Imbalance(
            np.concatenate([square, np.abs(by_resistance) + np.abs(by_reactance)], axis=-2),
            np.concatenate([bias, by_resistance - by_reactance], axis=-2),
        )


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


class _Columns(NamedTuple):
    """The chambers' columns of water. Arrays are (point, omega, chamber, 1)."""

    error: Real
    """In Pa s/m³: the error of impedance that would explain all of the error of the chamber's own admittance."""
    unmagnified: Real
    """The admittance of still water over the chamber's own, and at most 1."""

    @classmethod
    def of(cls, equations: CoupledEquations, errors: Real) -> Self:
        chambers = equations.chambers
        water = water_of(equations.database)
        squares = _squared(equations.radiation[..., chambers, chambers]).sum(axis=-1, keepdims=True)
        still = equations.omega[:, None, None] * equations.chamber_areas / (water.density * water.gravity)
        squares = np.maximum(squares, still**2) + _TINY
        own = np.diagonal(errors, axis1=-2, axis2=-1)[..., chambers, None]
        return cls(own / squares, still / np.sqrt(squares))

    def left(self, errors: Real, explained: Real) -> Real:
        """What is left of `errors` without the part that the columns explain."""
        least = self.unmagnified.min(axis=-2, keepdims=True, initial=1.0)
        return np.maximum(errors - explained, errors * least)


def _squared(values: Complex) -> Real:
    return values.real**2 + values.imag**2


def _parts(squares: Real, share: Real) -> tuple[Real, Real]:
    """The squared errors of a real and an imaginary part, if this `share` of the error is in the first."""
    return squares * share**2, squares * (1 - share**2)


def _share_in_conductance(admittance: Complex) -> Real:
    """In long waves a chamber is nearly a spring, and so is its error: little of that is in the small conductance."""
    own = np.sqrt(np.abs(np.diagonal(admittance, axis1=-2, axis2=-1).real))
    return np.minimum(_SQUARED * own[..., :, None] * own[..., None, :] / (np.abs(admittance) + _TINY), _EVEN)
