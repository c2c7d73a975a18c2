"""Turbines that follow their curves, by equivalent linearisation, and what they give once the ports have settled."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bem.arrays import Boolean, Complex, Integer, Real
from bem.response.control.linearisation import LEAST_SQUARE, Amplitudes, Equivalent
from bem.response.control.network import Network
from bem.response.control.orifice import HEAD
from bem.response.device.laws import AirTurbine
from bem.response.equations import CoupledEquations
from bem.response.turbines.running import Design, Figures, Running

NUDGE = 1e-4  # in a logarithm, for a slope by differences
_SEALED = 1e-12  # of a turbine's conductance: what is left when it is shut, since a logarithm is taken of it


@dataclass(frozen=True, eq=False)
class TurbinePorts:
    """The ports that have such turbines. Arrays are (row, turbine), for the points of a sweep or for some problems."""

    ports: list[int]
    designs: list[Design]
    diameter: Real
    speed: Real
    """NaN where the best is still to be found."""
    shut: Boolean
    source: Complex
    """The admittance behind each, against which a relief valve draws."""
    needs_stiffness = False
    typical = HEAD / 2

    @classmethod
    def of(cls, equations: CoupledEquations) -> Self:
        laws = {port: law for port, law in enumerate(equations.laws) if isinstance(law, AirTurbine)}
        designs = [Design(law.curves, law.equipment, equations.device.air.density) for law in laws.values()]
        diameter = equations.sweep.at_points([law.diameter for law in laws.values()])
        speed = equations.sweep.at_points([np.nan if law.speed is None else law.speed for law in laws.values()])
        return cls(
            list(laws),
            designs,
            diameter,
            speed,
            np.zeros(speed.shape, dtype=bool),
            np.zeros(speed.shape, dtype=complex),
        )

    def __getitem__(self, rows: Integer) -> Self:
        arrays = {name: getattr(self, name)[rows] for name in ("diameter", "speed", "shut", "source")}
        return replace(self, **arrays)

    def in_seas(self, heights: Real) -> Self:
        """With each row in a sea of its significant height, in m."""
        shut = [[each.equipment.is_shut(height) for each in self.designs] for height in heights.tolist()]
        return replace(self, shut=np.array(shut, dtype=bool))

    def at_speed(self, speed: Real) -> Self:
        """At the speeds (row, turbine) at which they have settled. One of none is shut."""
        return replace(self, speed=np.where(speed > 0, speed, 1.0), shut=speed == 0)

    def on(self, network: Network, weights: Real) -> Self:
        """With each row on a problem of a network, in waves of these squared amplitudes (row, omega, direction)."""
        admittance = 1 / np.diagonal(network.mobility, axis1=-2, axis2=-1)[..., self.ports]
        spectrum = np.einsum("bfpd,bfd->bfp", np.abs(network.free[..., self.ports, :]) ** 2, weights) + 1e-300
        source = np.average(admittance.real + 1j * np.abs(admittance.imag), axis=1, weights=spectrum)
        return replace(self, source=source)

    def _running(self, amplitude: Real, irregular: bool) -> list[tuple[Boolean, Running]]:
        """Like turbines together: which they are, and how they run, as flat arrays."""
        groups = []
        left = np.ones(len(self.designs), dtype=bool)
        while left.any():
            design = self.designs[left.argmax()]
            own = np.array([each == design for each in self.designs])
            size, diameter, speed = (each[:, own].ravel() for each in (amplitude, self.diameter, self.speed))
            groups.append((own, design.at(size, diameter, speed, self.source[:, own].ravel(), irregular)))
            left &= ~own
        return groups

    def conductance(self, amplitude: Real, irregular: bool) -> Real:
        conductance = np.empty_like(amplitude)
        for own, running in self._running(amplitude, irregular):
            conductance[:, own] = running.conductance.reshape(len(amplitude), -1)
        return np.where(self.shut, _SEALED * self.diameter / self.typical, conductance)

    def equivalent(self, amplitudes: Amplitudes) -> Equivalent:
        rows = self[amplitudes.points]
        amplitude = np.sqrt(amplitudes.squares)
        conductance = rows.conductance(amplitude, amplitudes.irregular)
        nudged = rows.conductance(amplitude * np.exp(NUDGE), amplitudes.irregular)
        # Flux never falls as pressure rises, but for a jump in a controlled speed.
        return Equivalent(conductance, np.maximum(np.log(nudged / conductance) / NUDGE, -0.9))

    def electric(self, squares: Real, omega: Real, irregular: bool) -> Real:
        """At these squared amplitudes of pressure, in waves of mean frequency `omega` (row)."""
        electric = np.empty_like(squares)
        for own, running in self._running(np.sqrt(squares + LEAST_SQUARE), irregular):
            electric[:, own] = running.electric(np.repeat(omega, own.sum())).reshape(len(squares), -1)
        return electric * ~self.shut

    def peaks(self, squares: Real, linear: Real) -> Real:
        """What the relief valves leave of the `linear` peaks of pressure, in a sea of these squared amplitudes."""
        peaks = np.empty_like(linear)
        for own, running in self._running(np.sqrt(squares + LEAST_SQUARE), True):
            peaks[:, own] = running.peak(linear[:, own].ravel()).reshape(len(linear), -1)
        return np.where(self.shut, linear, peaks)

    def figures(self, squares: Real, omega: Real, irregular: bool) -> Figures:
        """As `electric`, with all the others."""
        figures = np.zeros((len(Figures._fields), *squares.shape))
        for own, running in self._running(np.sqrt(squares + LEAST_SQUARE), irregular):
            figures[..., own] = np.reshape(running.figures(np.repeat(omega, own.sum())), figures[..., own].shape)
        return Figures(*(figures * ~self.shut))
