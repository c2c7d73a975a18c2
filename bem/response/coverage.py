"""Whether a database's frequencies and directions are enough for a sea."""

import warnings

import numpy as np

from bem.arrays import Real
from bem.errors import AccuracyWarning, InputError
from bem.response.equations import Equations, diagonal
from bem.response.quantities import Outcome
from bem.waves.seas import SeaState

MISSED = 0.03
"""The share of a sea's energy that may be left out without a warning."""


def sea_weights(equations: Equations, sea: SeaState, probability: Real | None = None) -> Real:
    """(..., omega, direction): the squared amplitudes of the regular waves that stand for one sea state, or several."""
    spectrum, omega = sea.spectrum, equations.omega
    if len(np.unique(omega)) < max(len(omega), 2):
        raise InputError("a sea state needs a database of several different frequencies. Give [waves] a range of them.")
    variances, shares = spectrum.variances(omega), sea.direction_shares(equations.directions)
    energy = spectrum.moment(0) * (1.0 if probability is None else probability)
    if not energy.any():
        raise InputError("the sea is calm: its spectrum is zero at every frequency.")
    in_band = np.sum(energy * variances.sum(axis=-1) / (spectrum.moment(0) + 1e-300)) / energy.sum()
    if in_band < 1 - MISSED:
        mean = spectrum.density if probability is None else probability @ spectrum.density
        below = np.cumsum(mean * np.gradient(spectrum.omega))
        low, high = np.interp([0.002, 0.985], below / below[-1], spectrum.omega)
        _tell(
            f"the database's frequencies, {omega.min():.3g} to {omega.max():.3g} rad/s, miss {1 - in_band:.0%} of the "
            f"sea's energy. Extend [waves] over {low:.3g} to {high:.3g} rad/s.",
            in_band,
        )
    in_sector = np.sum(energy * shares.sum(axis=-1)) / energy.sum()
    if in_sector < 1 - MISSED:
        known = ", ".join(f"{each:g}" for each in np.degrees(equations.directions))
        _tell(
            f"the database's directions ({known}°) miss {1 - in_sector:.0%} of the sea's energy. In [waves], add "
            "`directions` that span the sea's, at most 60° apart, unless waves from there do not reach the device.",
            in_sector,
        )
    return 2 * variances[..., None] * shares[..., None, :]


def _tell(message: str, covered: float) -> None:
    if covered < 0.01:
        raise InputError(message)
    warnings.warn(message, AccuracyWarning, stacklevel=4)


def warn_of_resonance(outcome: Outcome, weights: Real) -> None:
    """Warn if a resonance that matters in a sea (omega, direction) lies within one step of frequency.

    The eigenvalues of Z(ω₁)⁻¹·Z(ω₂) are the factors by which each mode's impedance changes over a step. One that
    turns through more than a right angle has crossed its whole half-power band.
    """
    equations, order = outcome.equations, np.argsort(outcome.equations.omega)
    basis, direction = equations.basis, int(weights.sum(axis=0).argmax())
    if not basis.size or outcome.settled.unresolved.any():
        return
    points = np.unique(np.linspace(0, len(equations.sweep) - 1, 8).astype(int))
    system = equations.reduced(equations.fixed + diagonal(outcome.settled.impedance[..., direction]))[points][:, order]
    scale = 1 / np.sqrt(np.abs(np.diagonal(system, axis1=-2, axis2=-1)).mean(axis=1))[:, None, :, None]
    system = scale * system * scale.mT
    state = np.linalg.pinv(basis) @ outcome.state[points][:, order] * np.sqrt(weights[order, None]) / scale
    factors, modes = np.linalg.eig(np.linalg.solve(system[:, :-1], system[:, 1:]))
    # Along the straight line from 1 to a factor, the mode's amplitude peaks where that line passes nearest to zero.
    gain = np.abs(factors - 1) ** 2 / (factors.imag**2 + 1e-300)
    energy = np.square(np.abs(np.linalg.pinv(modes) @ state[:, :-1])).sum(axis=-1) * np.sqrt(gain)
    total = np.square(np.abs(state)).sum(axis=(1, 2, 3))[:, None, None]
    share = np.where(factors.real < 0, energy / (total + 1e-300), 0).max(axis=(0, 2))
    if share.max() > MISSED:
        low, high = equations.omega[order][share.argmax() :][:2]
        warnings.warn(
            f"the database's frequencies step over a resonance between {low:.3g} and {high:.3g} rad/s, so sums over "
            "the sea may be wrong. Add frequencies there.",
            AccuracyWarning,
            stacklevel=3,
        )
