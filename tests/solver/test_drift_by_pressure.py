"""Mean drift beside the pressure on a smooth hull, summed where that hull really is at each instant."""

from functools import partial

import numpy as np
import pytest
from numpy.polynomial import chebyshev, legendre
from scipy.spatial.transform import Rotation

import bem
from bem.case.to_panel_model import panel_model
from bem.mesh import Mesh
from bem.mesh.patches.clearance import kept_outside
from bem.mesh.patches.surface import KNOTS, Patches
from bem.solver.outputs.fields import Probe
from bem.solver.scene import patched

pytestmark = pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")

DENSITY = 1025
GRAVITY = 9.81
OMEGA = 1.4
CENTER = np.array([0.4, 0.3, -0.6])
ANGLES = np.linspace(0, 2 * np.pi, 48, endpoint=False)[:, None]
SMALL = 1e-3  # times every amplitude, so that only the second order is left in the mean
STILL = np.zeros(7)
MOVING = np.array([0.3 + 0.6j, 0.8 + 0.4j, 0.3 + 0.3j, -0.4, 0.3 + 0.2j, 0.1 - 0.2j, -0.5 - 0.2j])
STATES = [(STILL, 0, 1), (STILL, 9e3j, 0), (STILL, 5e3 + 7e3j, 1), (np.eye(7)[6], 0, 0), (MOVING, 5e3 + 7e3j, 1)]
"""The displacements of the six rigid dofs and a mode, the chamber's pressure, and the wave's amplitude."""


def ring(angle, across):
    """A flared ring with no symmetry. `across` runs from -1 at the inner waterline to 1 at the outer."""
    turn = across * np.arccos(0.45)
    radius = 3 + 1.3 * np.sin(turn) + 0.25 * np.cos(2 * angle + 0.4)
    z = -1.9 * (np.cos(turn) - 0.45).round(14) * (1 + 0.15 * np.sin(angle))
    return np.stack([1 + 1.1 * radius * np.cos(angle) + 0.2 * z, radius * np.sin(angle) - 0.5, z], axis=-1)


def flexing(points):
    x, y, z = np.moveaxis(points, -1, 0)
    return np.stack([0.1 * x * y, 0.2 * z + 0.05 * x**2, 0.08 * x**2 - 0.1 * y], axis=-1)


def displaced(motion, angle, across):
    """From the centre's mean place."""
    points = ring(angle, across)
    arms = points + motion[6] * flexing(points) - CENTER
    return arms @ Rotation.from_rotvec(motion[3:6]).as_matrix().T + motion[:3]


def tangents(surface, across):
    step = 1e-5
    steps = [(step, 0), (0, step)]
    return [(surface(ANGLES + a, across + b) - surface(ANGLES - a, across - b)) / (2 * step) for a, b in steps]


def round_ring(values, axis):
    """The derivative in the angle."""
    harmonics = np.fft.fftfreq(len(ANGLES), 1 / len(ANGLES))
    return np.fft.ifft(np.fft.fft(values.swapaxes(axis, -1)) * 1j * harmonics).swapaxes(axis, -1)


def pressures(series, motion, across):
    """At one instant, on the displaced hull. `series` (power, angle) is the potential's, in `across`."""
    value, *slopes = (
        chebyshev.chebval(across, each[..., None], tensor=False)
        for each in (series, round_ring(series, 1), chebyshev.chebder(series))
    )
    points = ring(ANGLES, across)
    moves = motion[:3] + np.cross(motion[3:6], points - CENTER) + motion[6] * flexing(points)
    along = tangents(ring, across)
    normals = np.cross(*along)
    slopes.append(-1j * OMEGA * np.vecdot(normals, moves))
    velocity = np.linalg.solve(np.stack([*along, normals], axis=-2), np.stack(slopes, axis=-1)[..., None])[..., 0]
    heads = (1j * OMEGA * (value + np.vecdot(moves.real, velocity))).real - np.vecdot(velocity.real, velocity.real) / 2
    return DENSITY * (heads - GRAVITY * (displaced(motion.real, ANGLES, across) + CENTER)[..., 2])


def load_now(series, motion, air):
    """Of the water, up to where its pressure is the air's, and of the air above the inner waterline."""
    ends = np.tile([-1.0, 1.0], (len(ANGLES), 1))
    for _ in range(4):
        here = pressures(series, motion, ends)
        ends -= (here - [air, 0]) * 1e-6 / (pressures(series, motion, ends + 1e-6) - here)
    nodes, weights = legendre.leggauss(24)
    halves = np.diff(ends) / 2
    across = ends.mean(axis=1, keepdims=True) + halves * nodes
    hull = partial(displaced, motion.real)
    areas = np.cross(*tangents(hull, across)) * (halves * weights * ANGLES[1])[..., None]
    forces = (-pressures(series, motion, across)[..., None] * areas).reshape(-1, 3)
    of_water = np.append(forces.sum(axis=0), np.cross(hull(ANGLES, across).reshape(-1, 3), forces).sum(axis=0))
    line = hull(ANGLES, ends)[:, 0]
    steps = round_ring(line, 0).real * ANGLES[1]
    return of_water + air / 2 * np.append(np.cross(line, steps).sum(axis=0), -np.vecdot(line, line) @ steps)


def by_pressure(series, motion, air, amplitude):
    whole = series @ np.array([*(-1j * OMEGA * motion), 1j * air / (DENSITY * OMEGA), amplitude])
    phases = SMALL * np.exp(2j * np.pi * np.arange(4) / 4)
    loads = [load_now(whole * each, motion * each, (air * each).real) for each in phases]
    return (np.mean(loads, axis=0) - load_now(0 * whole, STILL, 0)) / SMALL**2


def by_surface(case):
    at = bem.solve(case).isel(omega=0, wave_direction=0, body=0)
    loads = []
    for motion, air, amplitude in STATES:
        v = -1j * OMEGA * motion
        p = np.array([air])
        load = amplitude * (at["motion_drift"].values @ v + at["chamber_drift"].values @ p)
        load += v.conj() @ at["motion_motion_drift"].values @ v + v.conj() @ at["motion_chamber_drift"].values @ p
        load += p.conj() @ at["chamber_chamber_drift"].values @ p + amplitude**2 * at["excitation_drift"].values
        loads.append(load.real)
    return np.array(loads)


def test_every_component_is_that_of_the_pressure(monkeypatch):
    nets = [ring((KNOTS[:, None] + part) * np.pi / 4, KNOTS + side) for part in range(8) for side in (-1, 0)]
    monkeypatch.setattr(patched, "fitted", lambda *_: (Patches.of(nets), 0.0))
    body = {
        "name": "ring",
        "mesh": Mesh.from_grid(ring(np.arange(65)[:, None] % 64 * np.pi / 32, np.linspace(-1, 1, 17))),
        "rotation_center": CENTER.tolist(),
        "chamber": [{"name": "pool", "at": [1, -0.5]}],
        "mode": [{"name": "flex", "displacement": ["0.1*x*y", "0.2*z + 0.05*x**2", "0.08*x**2 - 0.1*y"]}],
    }
    case = partial(bem.Case, water={"depth": 7}, waves={"omegas": [OMEGA], "directions": [35]}, body=[body], drift={})
    model = panel_model(case(mesh={"order": 5}))
    across = chebyshev.chebpts1(19)
    points = ring(ANGLES.T, across[:, None]).reshape(-1, 3)
    probe = Probe(model.equations, kept_outside(model.equations.scene.hull.patches, points))
    potentials = probe.potential(model.equations.at(OMEGA).solve(model.backgrounds(OMEGA))).astype(complex)
    potentials[:, -1:] += model.incident(OMEGA, points)
    series = chebyshev.chebfit(across, potentials.reshape(len(across), -1), 11).reshape(12, len(ANGLES), -1)
    wanted = np.array([by_pressure(series, *state) for state in STATES])
    # Forces are judged by the largest force in their state, and moments by the largest moment.
    peaks = abs(wanted).reshape(-1, 2, 3).max(axis=2).repeat(3, axis=1)
    assert (abs(by_surface(case(mesh={"order": 4})) - wanted) / peaks).max() < 0.005
    # Constant panels are of first order, and are judged on the fixed hull. They are warped, and their flare is not its.
    assert (abs(by_surface(case(mesh={"order": 1})) - wanted) / peaks)[0].max() < 0.1
