"""Loads on caissons

Behind a slit of an opening, a caisson is a closed wall, and its force and moment must be the standing wave's, oblique
too. In a flume, the horizontal force follows from the reflected wave and the momentum of the water before it, which
the elevation alone gives; the turbines work and the openings have losses. In very long waves the pressure is uniform,
and the loads are hydrostatic.

A caisson with a duct, two chambers and a raised floor is then solved whole, as a fixed body with cuts and extrapolated,
which shares no code with the matching at the opening. The strip runs to both corners of the block. The figures are the
worst single curve of force, moment or front wall's force, per unit wave and per unit pressure in each chamber.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.integrate import trapezoid

import bem
from bem.waves import Water
from validation.breakwaters import ENDLESS, case
from validation.findings import Finding, percent_of_peak
from validation.studies.breakwater_sections import BLOCK, DIRECTIONS, OMEGAS, TWIN, TWIN_DEPTH, U_DUCT, whole_caisson

DEPTH = 10.0
WATER = Water(DEPTH)
WEIGHT = WATER.density * WATER.gravity
BOX = {"length": 8, "wall_thickness": 0.8, "lip_draft": 3}
LEANING = {"section": [(0, -3), (0, -9), (-5, -9), (-11, 4), (-4.5, 4), (-1, -3)]}
WORKING = {"air_height": 5, "loss_coefficient": 2, "pto": {"kind": "linear", "conductance": 2e-4}}
FLOOR = 6.0
HEEL = 12.0


def closed_wall_error(outside: dict[str, Any], omegas: ArrayLike) -> float:
    """The worst of force and moment against the standing wave's, in %, for a strip 7 m wide round a slit."""
    slit = {"name": "c", "y": 2, "width": 0.05, "length": 0.05, "lip_draft": 4, "sill_depth": 4.05, "caisson_width": 7}
    database = bem.solve(case({**outside, "loads": True}, [slit], omegas, (180, 140)))
    k = database["wavenumber"].values[:, None]
    along = k * np.sin(database["wave_direction"].values)
    crest = 7 * np.sinc(along * 3.5 / np.pi) * np.exp(2j * along)
    force = 2 * WEIGHT * crest * np.tanh(k * DEPTH) / k
    moment = force * (DEPTH - np.tanh(k * DEPTH / 2) / k)
    loads = database["excitation_wall_load"].values[:, :, 0]
    return float(100 * max(abs(loads[..., 0] / force - 1).max(), abs(loads[..., 2] / moment - 1).max()))


def momentum_error(inside: dict[str, Any], omegas: ArrayLike, step: float = 0.02) -> float:
    """The horizontal force in a flume against the water's balance of momentum, in % of peak."""
    far = 3 * DEPTH
    behind = np.arange(-12 + step / 2, 0, step)
    before = np.linspace(1e-3, far, 301)
    chamber = {"name": "c", "y": 0, "width": 1, **inside, **WORKING}
    flume = case({"repeat": 1, "loads": True}, [chamber], omegas, field={"x": [*behind, *before], "y": [0]})
    response = bem.respond(bem.solve(flume), flume).isel(wave_direction=0, caisson=0)
    omega = response["omega"].values
    k = response["wavenumber"].values
    within, outside = np.split(response["elevation"].values[..., 0], [len(behind)], axis=1)
    incident = np.exp(-1j * k * far)
    reflected = outside[:, -1] - incident
    pressure = WEIGHT * outside[:, -1] * np.tanh(k * DEPTH) / k
    # A flow with no divergence has the momentum of x times its flux through the boundary.
    through_surface = -1j * omega * (step * within @ behind + trapezoid(outside * before, before))
    through_far_end = far * (reflected - incident) * omega / k
    force = pressure - 1j * omega * WATER.density * (through_surface + through_far_end)
    return percent_of_peak(response["wall_load"].sel(wall_component="horizontal").values, force)


def static_error() -> float:
    """The worst load against hydrostatics, vented and shut, in % of the largest force or moment."""
    chamber = {"name": "c", "y": 0, "width": 6, **BOX, "floor_depth": 8, "caisson_width": 7, "heel": 11}
    still = case({**ENDLESS, "loads": True}, [chamber | {"air_height": 0.01}], 0.002)
    ours = bem.respond(bem.solve(still), still)["peak_wall_load"].values[1:3, 0]
    wall = 2 * WEIGHT * 7 * DEPTH
    floor = 2 * WEIGHT * 6 * 8
    vented = [wall, floor, abs(wall * DEPTH / 2 - floor * (11 - 4.8)), 0]
    shut = [wall, 0, wall * DEPTH / 2, 2 * WEIGHT * 6 * 0.01]
    return float(100 * abs((ours - [vented, shut]) / [wall, wall, wall * DEPTH / 2, wall]).max())


def twin(omegas: ArrayLike, method: str = "auto") -> xr.Dataset:
    chamber = TWIN | {"floor_depth": FLOOR, "caisson_width": 10, "heel": HEEL}
    return bem.solve(case({**BLOCK, "loads": True, "method": method}, [chamber], omegas, DIRECTIONS, TWIN_DEPTH))


def twin_as_body(omegas: ArrayLike, panels: int, extrapolate: bool) -> xr.Dataset:
    """Cuts at the heel, behind the front wall and before it."""
    cuts = [{"name": f"at{-x:g}", "point": (x, 0, -TWIN_DEPTH), "normal": (1, 0, 0)} for x in (-HEEL, -5, -2)]
    chambers = [{"name": "front", "at": (-5.5, 0)}, {"name": "back", "at": (-9.5, 0)}]
    body = {"name": "block", "mesh": whole_caisson(panels, FLOOR), "dofs": [], "chamber": chambers, "cut": cuts}
    waves = {"omegas": omegas, "directions": DIRECTIONS}
    return bem.solve(bem.Case(water={"depth": TWIN_DEPTH}, waves=waves, body=[body], mesh={"extrapolate": extrapolate}))


def body_errors(ours: xr.Dataset, body: xr.Dataset) -> Iterator[tuple[str, float]]:
    for words, own, cut in (("wave", "excitation", "excitation"), ("pressure", "chamber", "pressure")):
        whole, behind, before = body[f"cut_{cut}_force"].transpose("cut", "component", ..., "omega").values
        theirs = np.array([-whole[0], whole[2], -whole[4], before[0] - behind[0]])
        loads = ours[f"{own}_wall_load"].isel(caisson=0).transpose("wall_component", ..., "omega").values
        yield words, max(percent_of_peak(loads[curve], theirs[curve]) for curve in np.ndindex(loads.shape[:2]))


def run() -> Iterator[Finding]:
    omegas = np.linspace(0.4, 2.0, 9)
    for label, outside in (("endless", ENDLESS), ("endless row", {"repeat": 9})):
        yield Finding(f"Closed wall, {label}: force and moment", closed_wall_error(outside, omegas), "%", at_most=0.1)
    for label, inside in (("box", BOX), ("U-duct", U_DUCT), ("leaning walls", LEANING)):
        error = momentum_error(inside, omegas)
        yield Finding(f"Flume, {label}: force against momentum", error, "% of peak", at_most=1)
    yield Finding("Very long waves: against hydrostatics", static_error(), "%", at_most=0.5)
    body = twin_as_body(OMEGAS, 4, extrapolate=True)
    for method, label, limit in (("plan", "by its plan", 2), ("mesh", "with 3-D panels outside", 3)):
        for words, error in body_errors(twin(OMEGAS, method), body):
            yield Finding(f"Against a cut body, {label}: per unit {words}", error, "% of peak", at_most=limit)
