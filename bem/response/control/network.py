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
    """(port, port): the PTOs that are in place already."""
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

    def closed(self, impedance: Array) -> Self:
        """The network with further PTOs in place, of `impedance` (problem, omega, port)."""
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
            impedance=self.impedance + diagonal(impedance),
        )


def covariance(values: Complex, weights: Real) -> Complex:
    """Σ weight·w·wᴴ over the directions, for `values` (..., port, direction) and `weights` (..., direction)."""
    return (values * weights[..., None, :]) @ adjoint(values)


def mean_square(values: Complex, weights: Real) -> Real:
    """(problem, row): Σ weight·|value|² over the frequencies and directions."""
    return np.einsum("bfrd,bfd->br", values.real**2 + values.imag**2, weights)


def network_of(equations: CoupledEquations, noise: Noise) -> Network:
    """The network at each point of the sweep."""
    state, compliance = equations.solution
    arrays = (
        equations.ports @ state,
        equations.ports @ compliance,
        _limits(equations, state, 1.0),
        _limits(equations, compliance, 0.0),
        equations.fixed,
        equations.reactive[None],
        joined([each[:, :, None] for each in noise], 2),
    )
    lead = (len(equations.sweep), len(equations.omega))
    return Network(*(np.broadcast_to(each, (*lead, *each.shape[2:])) for each in arrays))


def _limits(equations: CoupledEquations, state: Complex, amplitude: float) -> Complex:
    rows = [state[..., :0, :]]
    for port, law in enumerate(equations.laws):
        if not isinstance(law, Matched):
            continue
        value = equations.ports[[port]] @ state
        if port >= equations.turbines.stop:
            rows += [value / (equations.omega[:, None, None] * law.max_stroke)] * bool(np.isfinite(law.max_stroke))
            continue
        if np.isfinite(law.max_pressure):
            rows.append(value / law.max_pressure)
        if np.isfinite(law.max_level):
            levels = equations.level(equations.flux(state, amplitude))
            rows.append(levels[..., equations.mechanics.membership[:, port] > 0, :] / law.max_level)
    return joined(rows, -2)
