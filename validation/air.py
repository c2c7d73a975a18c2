"""Chambers with orifices, integrated in time with the air's full equations, beside the linearised answer.

The water is a set of coupled columns whose constant mass and damping are those of exact results at one frequency, so
the time integration and the database describe the very same hydrodynamics.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from bem.database.schema import with_frequencies, with_variables
from bem.response import Air, Device, Orifice, Plenum
from validation.databases import wall

AIR, HEIGHT, DISCHARGE, AREA = Air(), 8.0, 0.65, 48.0


@dataclass(frozen=True)
class Columns:
    """mass·dQ/dt + damping·Q + stiffness·∫Q = Re(blocked·a·exp(-iωt)) - p."""

    mass: np.ndarray
    damping: np.ndarray
    stiffness: float
    blocked: np.ndarray

    @classmethod
    def in_wall(cls) -> "Columns":
        """Two neighbouring chambers, in oblique waves of about 8 s."""
        exact = wall(2).isel(wave_direction=1).sel(omega=0.78, method="nearest")
        omega, impedance = float(exact.omega), np.linalg.inv(exact.radiation_admittance.values)
        stiffness = float(exact.rho * exact.g) / AREA
        mass = (stiffness / omega * np.eye(2) - impedance.imag) / omega
        return cls(mass, impedance.real, stiffness, impedance @ exact.excitation_flux.values)

    def database(self, omega: np.ndarray) -> xr.Dataset:
        rate = omega[:, None, None]
        admittance = np.linalg.inv(self.damping - 1j * rate * self.mass + 1j * self.stiffness / rate * np.eye(2))
        statics = wall(2).isel(wave_direction=[1]).drop_dims("omega")
        values = {"radiation_admittance": admittance, "excitation_flux": (admittance @ self.blocked)[:, None]}
        return with_variables(with_frequencies(statics, omega), values)

    def mean_power(self, ratios: np.ndarray, elevation: np.ndarray, step: float, settling: int) -> np.ndarray:
        """(ratio, record): mean air power after `settling` steps, for complex `elevation` (half step, record)."""
        inverse, opening = np.linalg.inv(self.mass), DISCHARGE * AREA * ratios[:, None, None]

        def rates(state: np.ndarray, wave: np.ndarray) -> np.ndarray:
            displaced, flux, pressure = state
            density = AIR.density * (1 + pressure / AIR.pressure) ** (1 / AIR.gamma)
            upstream = np.where(pressure > 0, density, AIR.density)
            out = opening * np.sign(pressure) * np.sqrt(2 * np.abs(pressure) * upstream) / density
            drive = (wave[:, None] * self.blocked).real - pressure - flux @ self.damping.T - self.stiffness * displaced
            squeeze = AIR.gamma * (AIR.pressure + pressure) * (flux - out) / (AREA * HEIGHT - displaced)
            return np.stack([flux, drive @ inverse.T, squeeze])

        state, work, steps = np.zeros((3, len(ratios), elevation.shape[1], 2)), 0.0, len(elevation) // 2
        for index in range(steps):
            state = state + step * rates(
                state + step / 2 * rates(state, elevation[2 * index]), elevation[2 * index + 1]
            )
            work += (index >= settling) * (state[1] * state[2]).sum(axis=-1)
        return work / (steps - settling)


def with_orifices(ratios: np.ndarray) -> Device:
    orifice = Orifice(xr.DataArray(ratios, dims="ratio"), DISCHARGE)
    return Device(plenums=tuple(Plenum(name, {name: HEIGHT}, orifice) for name in ("c1", "c2")))


def regular_power(columns: Columns, ratios: np.ndarray, omega: np.ndarray, amplitude: float, step: float) -> np.ndarray:
    """(ratio, omega), over the second minute. The periods must divide a minute."""
    time = np.arange(round(240 / step)) * step / 2
    return columns.mean_power(ratios, amplitude * np.exp(-1j * np.outer(time, omega)), step, round(60 / step))


def irregular_power(columns: Columns, ratios: np.ndarray, spectrum, records: int, step: float) -> np.ndarray:
    """(ratio), over seeded records of five minutes."""
    omega = np.arange(1, 150) * 2 * np.pi / 300
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random((len(omega), records)))
    waves = np.sqrt(2 * spectrum.at(omega) * omega[0])[:, None] * phases
    period = np.fft.fft(np.pad(waves, [(1, 0), (0, 0)]), round(600 / step), axis=0)
    settling = round(60 / step)
    return columns.mean_power(ratios, np.vstack([period[-2 * settling :], period]), step, settling).mean(axis=1)
