"""Complex-conjugate matching: the reactions that draw the most power from each wave."""

from typing import NamedTuple

import numpy as np

from bem.arrays import Complex, Integer, Real
from bem.response.control.network import Network, covariance, mean_square
from bem.response.control.newton import maximise
from bem.response.control.noise import Noise
from bem.response.matrices import adjoint, diagonal, hermitian

MARGIN = 5.0
"""A combination of the ports' motions is used in full if it radiates this many times the uncertainty in its damping."""


class Match(NamedTuple):
    reaction: Complex
    """(problem, omega, matched port, direction), per unit wave amplitude."""
    impedance: Complex
    """(problem, omega, matched port, matched port): the conjugate of what the ports see."""
    unresolved: Integer
    """(problem, omega): how many combinations were held back because their damping may be noise."""
    multipliers: Real
    """(problem, limit): the power in W that would be gained per unit more of each limit's square."""
    modes: Complex
    """(problem, omega, matched port, mode): combinations of the ports' values that each radiate unit power."""
    trust: Real
    """(problem, omega, mode): how far each is used, from 0 to 1."""
    slopes: Complex
    """(problem, omega, limit, mode): of the limited quantities."""

    def gain(self) -> Complex:
        """(problem, omega, matched port, matched port): how the ports' values change with what drives them."""
        modes = self.modes
        if self.multipliers.any():
            held = adjoint(self.slopes) @ (2 * self.multipliers[:, None, :, None] * self.slopes)
            modes = modes @ np.linalg.inv(np.eye(held.shape[-1]) + held)
        return (modes * self.trust[..., None, :]) @ adjoint(self.modes) / 2


def conjugate_match(network: Network, ports: list[int], weights: Real) -> Match:
    """Maximise the power of all the PTOs together by the reactions at `ports`, within the limits.

    `weights` (problem, omega, direction) are squared wave amplitudes. In terms of these ports' values x, the power is
    ½ Re(xᴴ·drive) - ½ xᴴ·loss·x, where `loss` counts what is radiated or lost but not what other PTOs take.
    """
    seen = np.linalg.inv(network.mobility[..., ports, :][..., ports])
    blocked = seen @ network.free[..., ports, :]
    shapes = network.mobility[..., ports] @ seen
    taken = adjoint(shapes) @ hermitian(network.impedance)
    loss = hermitian(seen) - taken @ shapes
    drive = blocked + 2 * taken @ (network.free - network.mobility[..., ports] @ blocked)

    modes, trust = _modes(loss, Noise(*np.moveaxis(network.noise, 2, 0)))
    best: Complex = trust[..., None] * (adjoint(modes) @ drive) / 2
    limits = network.limits - network.limit_mobility[..., ports] @ blocked
    multipliers: Real = np.zeros((len(network), limits.shape[-2]))
    slopes = network.limit_mobility[..., ports] @ seen @ modes
    if limits.shape[-2]:
        best, multipliers = _within_limits(best, limits, slopes, weights)
    unresolved = np.count_nonzero(trust < 1, axis=-1)
    return Match(blocked - seen @ modes @ best, adjoint(seen), unresolved, multipliers / 2, modes, trust, slopes)


def _modes(loss: Complex, noise: Noise) -> tuple[Complex, Real]:
    """Columns in which `loss` is the identity, and how far each can be trusted, from 0 to 1.

    A column that is not fully trusted is given the least damping that would be.
    """
    total = noise.bound + noise.floor
    scale = 1 / np.sqrt(np.diagonal(total, axis1=-2, axis2=-1).real + 1e-300)[..., None]
    sizes, axes = np.linalg.eigh(scale * total * scale.mT)
    whitening = scale * axes / np.sqrt(np.maximum(sizes, 1e-14))[..., None, :]
    damping, axes = np.linalg.eigh(adjoint(whitening) @ loss @ whitening)
    modes = whitening @ axes
    measured, floor = (np.abs((modes.conj() * (each @ modes)).sum(axis=-2)) for each in (noise.measured, noise.floor))
    least = MARGIN * np.clip(measured + floor, 1e-12, 1)
    return modes / np.sqrt(np.maximum(damping, least))[..., None, :], np.clip(damping / least, 0, 1)


def _within_limits(best: Complex, offset: Complex, slopes: Complex, weights: Real) -> tuple[Complex, Real]:
    """The point nearest to `best` at which no limited quantity, offset + slopes·point, has a mean square above one.

    The problem is convex, and is solved through its dual, in which each limit has a multiplier. Those come second.
    """
    # A quantity that these ports cannot move is left to the PTO that can.
    excess = (offset + slopes @ best) * slopes.any(axis=(1, 3), keepdims=True)
    squares = mean_square(excess, weights)
    over = np.flatnonzero((squares > 1).any(axis=1))
    held = np.zeros(squares.shape)
    if not len(over):
        return best, held
    excess, slopes, weights = excess[over], slopes[over], weights[over]
    gram = slopes @ adjoint(slopes)
    reach = np.einsum("bfkk,bfd->bk", gram, weights).real / weights.sum(axis=(1, 2))[:, None]
    unit = 1 / np.maximum(reach, 1e-12 * reach.max(axis=1, keepdims=True))
    size = (unit * squares[over]).max(axis=1)

    def limits(multipliers: Real, which: Integer) -> tuple[Complex, Complex]:
        system = np.eye(gram.shape[-1]) + gram[which] * multipliers[:, None, None, :]
        both = np.linalg.solve(system, np.concatenate([gram[which], excess[which]], axis=-1))
        return both[..., gram.shape[-1] :], both[..., : gram.shape[-1]]

    def dual(angles: Real, which: Integer) -> tuple[Real, Real, Real]:
        # sinh² keeps the multipliers positive; the cap stops them where the limits cannot all be met.
        angles = np.clip(angles, -12, 12)
        scale = unit[which]
        multipliers = scale * np.sinh(angles) ** 2
        first = scale * np.sinh(2 * angles)
        second = scale * np.cosh(2 * angles)
        values, coupling = limits(multipliers, which)
        overlap = np.einsum("bfkd,bfkd,bfd->bk", excess[which].conj(), values, weights[which]).real
        slope = mean_square(values, weights[which]) - 1
        curvature = -2 * (coupling * covariance(values, weights[which]).mT).real.sum(axis=1)
        hessian = first[:, :, None] * curvature * first[:, None, :] + diagonal(2 * second * slope)
        value = (multipliers * (overlap - 1)).sum(axis=1)
        return value / size[which], slope * first / size[which, None], hessian / size[which, None, None]

    start = np.arcsinh(np.sqrt(np.maximum(np.sqrt(squares[over]) - 1, 1e-2)))
    multipliers = unit * np.sinh(np.clip(maximise(dual, start, 1e-16)[0], -12, 12)) ** 2
    values = limits(multipliers, np.arange(len(over)))[0]
    limited = best.copy()
    limited[over] -= adjoint(slopes) @ (multipliers[:, None, :, None] * values)
    held[over] = multipliers
    return limited, held
