"""The equations as the PTOs see them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bem.arrays import Array, Complex, Integer, Real
from bem.response.control.noise import Noise
from bem.response.device.laws import Matched
from bem.response.equations import CoupledEquations
from bem.response.matrices import adjoint, diagonal, joined

ARRAYS = ("free", "mobility", "limits", "limit_mobility", "impedance", "reactive", "noise")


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
    series: tuple[tuple[int, int], ...] = ()
    """Each turbine's port and opening's port that have one chamber to themselves, and nothing in place."""

    def __len__(self) -> int:
        return len(self.free)

    def _mapped(self, change: Callable[[Array], Array]) -> Self:
        return type(self)(**{name: change(getattr(self, name)) for name in ARRAYS}, series=self.series)

    def __getitem__(self, problems: Integer) -> Self:
        return self._mapped(lambda array: of_problems(array, problems))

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
        rows = np.array(ports)[:, None]
        return type(self)(
            self.free[..., ports, :],
            self.mobility[..., rows, ports],
            self.limits[..., :0, :],
            self.limit_mobility[..., :0, ports],
            self.impedance[..., rows, ports],
            self.reactive[..., ports],
            self.noise[..., :0, :0],
        )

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
            series=(),
        )


def distinct(array: Array) -> Array:
    """The first row alone, if all the problems are views of it, as the seas that meet one device are."""
    return array[:1] if array.strides[0] == 0 else array


def of_problems(array: Array, problems: Integer) -> Array:
    """The rows of some problems, without copying one that they share."""
    rows = distinct(array)
    return np.broadcast_to(rows, (len(problems), *rows.shape[1:])) if len(rows) == 1 else rows[problems]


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
    whole = {name: np.broadcast_to(each, (*lead, *each.shape[2:])) for name, each in zip(ARRAYS, arrays, strict=True)}
    return Network(**whole, series=_in_series(equations))


def _in_series(equations: CoupledEquations) -> tuple[tuple[int, int], ...]:
    plenums = equations.mechanics.membership
    openings = equations.drops[equations.chambers]
    given = np.abs(equations.fixed).sum(axis=(0, 1))
    alone = (plenums.sum(axis=0) == 1) & ((given + given.T).sum(axis=0)[equations.turbines] == 0)
    pairs = np.argwhere((plenums * alone).T @ (openings * (openings.sum(axis=0) == 1)))
    return tuple((turbine, opening) for turbine, opening in pairs.tolist())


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
