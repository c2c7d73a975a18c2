"""The equations as the PTOs see them."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from bem.arrays import Array, Complex, Integer, Real
from bem.response.control.noise import Noise
from bem.response.device.laws import Matched
from bem.response.equations import CoupledEquations, adjoint, diagonal, joined


@dataclass(frozen=True, eq=False)
class Network:
    """A batch of problems. Arrays begin (problem, omega); a regular wave has one frequency and one direction.

    A further reaction f at the ports makes their values `free - mobility @ f`, and the limited quantities,
    each divided by its limit, `limits - limit_mobility @ f`.
    """

    free: Complex
    """(port, direction), per unit wave amplitude."""
    mobility: Complex
    limits: Complex
    limit_mobility: Complex
    impedance: Complex
    """(port, port): the PTOs that are in place already, each weighted by what its power is worth."""
    reactive: Complex
    """(port): the impedance of unit stiffness or compliance."""
    noise: Complex
    """(3, port, port), over the ports matched wave by wave: the matrices of `Noise`."""

    def __len__(self) -> int:
        return len(self.free)

    def _mapped(self, change: Callable[[Array], Array]) -> Self:
        return type(self)(*(change(getattr(self, each.name)) for each in fields(self)))

    def __getitem__(self, problems: Integer) -> Self:
        return self._mapped(lambda array: array[problems])

    def waves(self, problem: Integer, omega: Integer, direction: Integer) -> Self:
        """Single frequencies and directions of these problems, each as a problem of its own."""
        free = self.free[problem, omega, :, direction][:, None, :, None]
        limits = self.limits[problem, omega, :, direction][:, None, :, None]
        rest = replace(self, free=self.free[..., :0], limits=self.limits[..., :0])
        return replace(rest._mapped(lambda array: array[problem, omega, None]), free=free, limits=limits)

    def regrouped(self, count: int) -> Self:
        """The same waves, shared evenly among `count` problems."""
        return self._mapped(lambda array: array.reshape(count, len(self) // count, *array.shape[2:]))

    def among(self, ports: list[int]) -> Self:
        """The network of some ports alone, without its limits and its noise."""
        if ports == list(range(self.free.shape[-2])):
            chosen: slice | list[int] = slice(None)
        else:
            chosen = ports
        return type(self)(
            self.free[..., chosen, :],
            self.mobility[..., chosen, :][..., chosen],
            self.limits[..., :0, :],
            self.limit_mobility[..., :0, chosen],
            self.impedance[..., chosen, :][..., chosen],
            self.reactive[..., chosen],
            self.noise[..., :0, :0],
        )

    def values(self, impedance: Array, problems: Integer | slice = slice(None)) -> Complex:
        """What is `free` in the `closed` network of some problems, at a fraction of the cost."""
        if not impedance.any():
            return self.free[problems]
        system = self.mobility[problems] * impedance[..., None, :]
        np.einsum("...pp->...p", system)[...] += 1
        return np.linalg.solve(system, self.free[problems])

    def closed(self, impedance: Array, worth: Real | float = 1.0) -> Self:
        """The network with more in place, of `impedance` (problem, omega, port), whose power counts `worth` times."""
        if not impedance.any():
            return self
        count = self.free.shape[-2]
        system = np.eye(count) + self.mobility * impedance[..., None, :]
        ports = np.linalg.solve(system, np.concatenate([self.mobility, self.free], axis=-1))
        fall = self.limit_mobility @ (impedance[..., None] * ports)
        return replace(
            self,
            free=ports[..., count:],
            mobility=ports[..., :count],
            limits=self.limits - fall[..., count:],
            limit_mobility=self.limit_mobility - fall[..., :count],
            impedance=self.impedance + diagonal(worth * impedance),
        )


def covariance(values: Complex, weights: Real) -> Complex:
    """Σ weight·w·wᴴ over the directions, for `values` (..., port, direction) and `weights` (..., direction)."""
    return (values * weights[..., None, :]) @ adjoint(values)


def mean_square(values: Complex, weights: Real) -> Real:
    """(problem, row): Σ weight·|value|² over the frequencies and directions."""
    return np.einsum("bfrd,bfd->br", values.real**2 + values.imag**2, weights)


def slopes_of(closed: Network, impedance: Real, weights: Real) -> Real:
    """(problem, port, port): -∂ ln(amplitude)/∂ ln(impedance), for a real `impedance` that is in place."""
    spread = covariance(closed.free, weights)
    squares = np.einsum("bfpp->bp", spread).real + 1e-300
    return (closed.mobility * spread.mT * impedance[..., None, :]).real.sum(axis=1) / squares[..., None]


def network_of(equations: CoupledEquations, noise: Noise) -> Network:
    """The network at each point of the sweep."""
    arrays = (
        *equations.sensed,
        _limits(equations, 0),
        _limits(equations, 1),
        equations.fixed,
        equations.reactive[None],
        joined([each[:, :, None] for each in noise], 2),
    )
    lead = (len(equations.sweep), len(equations.omega))
    return Network(*(np.broadcast_to(each, (*lead, *each.shape[2:])) for each in arrays))


def _limits(equations: CoupledEquations, part: int) -> Complex:
    """The limited quantities, each over its limit, that go with one `part` of the equations' solution."""
    values = equations.sensed[part]
    rows = [values[..., :0, :]]
    for port, law in enumerate(equations.laws):
        if not isinstance(law, Matched):
            continue
        value = values[..., [port], :]
        if port >= equations.turbines.stop:
            rows += [value / (equations.omega[:, None, None] * law.max_stroke)] * bool(np.isfinite(law.max_stroke))
            continue
        if np.isfinite(law.max_pressure):
            rows.append(value / law.max_pressure)
        if np.isfinite(law.max_level):
            levels = equations.levels[part]
            rows.append(levels[..., equations.mechanics.membership[:, port] > 0, :] / law.max_level)
    return joined(rows, -2)
