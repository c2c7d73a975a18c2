"""Solving a network again and again, for one set of impedances after another.

The flux through an opening that leads to one chamber alone is that into its air and through its turbine. So the three
fold into one admittance on the pressure that the water feels, and the loss adds no unknown to the dense system.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bem.arrays import Array, Complex, Integer, Real
from bem.response.control.network import Network, covariance, distinct, of_problems


@dataclass(frozen=True, eq=False)
class Circuit:
    """Some ports of a network. Its nodes are those ports, but for the openings that are in series with a turbine.

    Arrays begin (problem, omega), and may have one row for all the problems. Impedances are (problem, omega, port).
    """

    free: Complex
    """(node, direction)."""
    mobility: Complex
    """(node, node)."""
    air: Complex
    """(pair): the admittance of the air between each opening and its turbine."""
    turbines: Integer
    openings: Integer
    """(pair): their places among the ports."""
    kept: Integer
    """(node): its place among the ports."""
    nodes: Integer
    """(port): the node of which its value is a multiple."""

    @classmethod
    def of(cls, network: Network, ports: list[int]) -> Self:
        pairs = [[ports.index(port) for port in pair] for pair in network.series if set(pair) <= set(ports)]
        turbines, openings = np.array(pairs, dtype=int).reshape(-1, 2).T
        kept = np.delete(np.arange(len(ports)), openings)
        nodes = np.searchsorted(kept, np.arange(len(ports)))
        nodes[openings] = nodes[turbines]
        numbers = np.array(ports, dtype=int)
        core = numbers[kept]
        lossy = numbers[openings]
        mobility = distinct(network.mobility)
        # A drop alone moves the flux and the air's pressure in this ratio.
        air: Array = mobility[..., lossy, lossy] / mobility[..., numbers[turbines], lossy]
        if not np.array_equal(core, np.arange(mobility.shape[-1])):
            mobility = np.ascontiguousarray(mobility[..., core[:, None], core])
        return cls(distinct(network.free)[..., core, :], mobility, air, turbines, openings, kept, nodes)

    def values(self, impedance: Array, problems: Integer) -> Complex:
        """(problem, omega, port, direction): what the ports of some problems sense, with `impedance` in place."""
        system, factors = self._folded(impedance, problems)
        return self._at_ports(np.linalg.solve(system, of_problems(self.free, problems)), factors)

    def with_slopes(self, impedance: Array, problems: Integer, weights: Real) -> tuple[Complex, Real]:
        """The same, and -∂ ln(amplitude)/∂ ln(impedance) (problem, port, port) in waves of these squared amplitudes."""
        system, factors = self._folded(impedance, problems)
        sides = np.concatenate([of_problems(each, problems) for each in (self.mobility, self.free)], axis=-1)
        mobility, felt = np.split(np.linalg.solve(system, sides), [len(self.kept)], axis=-1)
        spread = covariance(felt, weights)
        squares = np.diagonal(spread, axis1=-2, axis2=-1).real[..., self.nodes]
        gains = factors.real**2 + factors.imag**2
        # What each node's admittance gains by the logarithm of a port's impedance. A resistance in series lowers it.
        rises = factors**2 * impedance
        rises[..., self.openings] *= -1
        falls = ((mobility * spread.mT).take(self.nodes, axis=-1) * rises[..., None, :]).real
        slopes = np.empty((len(problems), len(self.nodes), len(self.nodes)))
        slopes[:, self.kept] = np.einsum("bfn,bfnp->bnp", gains[..., self.kept], falls)
        if len(self.openings):
            paired = falls[:, :, self.nodes[self.openings]]
            slopes[:, self.openings] = np.einsum("bfn,bfnp->bnp", gains[..., self.openings], paired)
            self._add_own_falls(slopes, impedance, factors, gains * squares)
        return self._at_ports(felt, factors), slopes / ((gains * squares).sum(axis=1)[..., None] + 1e-300)

    def _add_own_falls(self, slopes: Real, impedance: Array, factors: Complex, squares: Real) -> None:
        """At one felt pressure, a pair's two impedances also change how it is divided between them."""
        turbines = self.turbines
        openings = self.openings
        conductance = impedance[..., turbines]
        resistance = impedance[..., openings]
        pressure = factors[..., turbines]
        flux = factors[..., openings]
        for row, column, fall in (
            (turbines, turbines, resistance * conductance * pressure),
            (turbines, openings, resistance * flux),
            (openings, turbines, -conductance * pressure**2 / np.where(flux == 0, 1, flux)),
            (openings, openings, resistance * flux),
        ):
            slopes[:, row, column] += (squares[..., row] * fall.real).sum(axis=1)

    def _folded(self, impedance: Array, problems: Integer) -> tuple[Complex, Complex]:
        """The matrix that takes the nodes' values to `free`, and each port's value over its node's."""
        factors = np.ones((len(problems), self.mobility.shape[1], len(self.nodes)), dtype=complex)
        if len(self.openings):
            air = of_problems(self.air, problems)
            conductance = impedance[..., self.turbines]
            resistance = impedance[..., self.openings]
            pressure = 1 / (1 + resistance * (air + conductance))
            flux = (air + conductance) * pressure
            impedance = impedance * factors
            impedance[..., self.turbines] = conductance * pressure - air * resistance * flux
            factors[..., self.turbines] = pressure
            factors[..., self.openings] = flux
        system = of_problems(self.mobility, problems) * impedance[..., None, self.kept]
        np.einsum("...pp->...p", system)[...] += 1
        return system, factors

    def _at_ports(self, felt: Complex, factors: Complex) -> Complex:
        return felt[..., self.nodes, :] * factors[..., None] if len(self.openings) else felt


def values_with(network: Network, ports: list[int], impedance: Array) -> Complex:
    """What is `free` in the `closed` network, at a fraction of the cost, if `impedance` is zero but at `ports`."""
    if not ports:
        return network.free
    own = Circuit.of(network, ports).values(impedance[..., ports], np.arange(len(network)))
    others = np.delete(np.arange(network.free.shape[-2]), ports)
    coupling = distinct(network.mobility)[..., others[:, None], ports]
    values = np.empty(network.free.shape, dtype=complex)
    values[..., ports, :] = own
    values[..., others, :] = network.free[..., others, :] - coupling @ (impedance[..., ports, None] * own)
    return values
