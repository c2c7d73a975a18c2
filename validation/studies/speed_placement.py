"""Speed of placing a chamber

One chamber with a linear turbine is moved to 100 positions along a breakwater 500 m long and 12 m wide in 12 m of
water, for 40 frequencies from 0.4 to 1.6 rad/s and 7 directions. `bem.place` is timed whole, with the chamber's inside
and the response, in a new process that has imported the package. So is the same case with one position, at mid-length.
All our runs here have `order = 1`, which leaves out the default's error estimate and refinement.

Capytaine solves the 7 diffraction problems of the same breakwater at one frequency, warm, with its default settings.
Its mesh is the closed wall at 10 panels to the shortest wave, as one mesh must serve the band; leaving out the chamber
favours it. The ratio for a mesh made for the middle frequency alone is given too.

The last rows show how the cost of `bem.solve` grows with length and with the number of chambers.
"""

import logging
import resource
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from math import ceil, log, pi
from multiprocessing import get_context

import numpy as np
import xarray as xr

import bem
from bem.breakwater.segments import Segments
from bem.case.to_breakwater_model import breakwater_model
from bem.mesh import Mesh
from validation.breakwaters import case, chambers
from validation.findings import Finding

DEPTH, OMEGAS, DIRECTIONS = 12.0, np.linspace(0.4, 1.6, 40), np.linspace(135, 225, 7)


def _case(length: float, centers: np.ndarray | float, omegas: np.ndarray = OMEGAS, **tables: object) -> bem.Case:
    plant = chambers(centers, air_height=5, pto={"kind": "linear", "conductance": 0.01})
    return case({"extent": (0, length), "width": 12}, plant, omegas, DIRECTIONS, DEPTH, **tables)


def _timed(job: str, model: bem.Case) -> tuple[float, float]:
    # Imports are not timed, and xarray makes some of its own when it first holds an array.
    import bem.case.workflows.place

    xr.DataArray(np.zeros(1), coords={"x": [0]})
    run, start = getattr(bem, job), time.perf_counter()
    run(model)
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def afresh(job: str, model: bem.Case) -> tuple[float, float]:
    """Seconds and peak GB of `bem.solve` or `bem.place`, in a process that has nothing cached."""
    # A spawned process would inherit this one's peak memory; one forked from a bare server does not.
    with ProcessPoolExecutor(1, mp_context=get_context("forkserver")) as pool:
        return pool.submit(_timed, job, model).result()


def capytaine_solve(omega: float) -> tuple[float, int]:
    """Seconds for all directions at one frequency, and the number of panels."""
    import capytaine

    logging.getLogger("capytaine").setLevel(logging.ERROR)
    size = 2 * pi / float(bem.waves.Water(DEPTH).wavenumber(omega)) / 10
    corners, levels = np.array([0, 500j, -12 + 500j, -12]), np.linspace(-DEPTH, 0, 1 + ceil(DEPTH / size))
    sides = [np.linspace(a, b, 1 + ceil(abs(b - a) / size)) for a, b in zip(corners, np.roll(corners, -1), strict=True)]
    mesh = Mesh.join(Segments(side[:-1], side[1:]).walls(levels) for side in sides)

    def solve(part: Mesh, solver: capytaine.BEMSolver) -> float:
        body = capytaine.FloatingBody(capytaine.Mesh(part.vertices, part.faces))
        problems = [
            capytaine.DiffractionProblem(body=body, omega=omega, water_depth=DEPTH, wave_direction=direction)
            for direction in np.radians(DIRECTIONS)
        ]
        start = time.perf_counter()
        for problem in problems:
            solver.solve(problem)
        return time.perf_counter() - start

    solve(mesh.select(slice(None, None, 23)), solver := capytaine.BEMSolver())
    return solve(mesh, solver), len(mesh)


def placement() -> Iterator[Finding]:
    one, _ = afresh("place", _case(500, 250, placement={"chambers": ["c1"], "y": 250}))
    many, memory = afresh("place", _case(500, 250, placement={"chambers": ["c1"], "y": np.linspace(5, 495, 100)}))
    yield Finding("One position", one, "s")
    yield Finding("100 positions", many, "s")
    yield Finding("100 positions over one", many / one, "times", at_most=5)
    yield Finding("100 positions: peak memory", memory, "GB", at_most=2)
    each = many / (100 * len(OMEGAS))
    for omega, which, least in ((OMEGAS[-1], "the band", 300), (OMEGAS.mean(), "the middle frequency", None)):
        seconds, panels = capytaine_solve(float(omega))
        note = f"{seconds:.3g} s on {panels:,} panels, beside {1e3 * each:.2g} ms"
        what = f"Faster than Capytaine per position and frequency, meshed for {which}"
        yield Finding(what, seconds / each, "times", at_least=least, note=note)


def _one_frequency(model: bem.Case) -> float:
    """Seconds at the top of the band, once the chambers' insides are reduced."""
    breakwater = breakwater_model(model)
    breakwater.solve(OMEGAS[0])
    start = time.perf_counter()
    breakwater.solve(OMEGAS[-1])
    return time.perf_counter() - start


def growth() -> Iterator[Finding]:
    lengths = {length: _one_frequency(_case(length, 40)) for length in (500, 1500, 5000)}
    for length, seconds in lengths.items():
        yield Finding(f"{length:,} m with one chamber, at the highest frequency", seconds, "s")
    yield Finding("From 1,500 m, time grows as length to the power", log(lengths[5000] / lengths[1500]) / log(10 / 3))
    plants = {count: _one_frequency(_case(500, 20 + 7 * np.arange(count))) for count in (4, 16, 64)}
    for count, seconds in plants.items():
        yield Finding(f"500 m with {count} chambers, at the highest frequency", seconds, "s")
    yield Finding("From 16, time grows as chambers to the power", log(plants[64] / plants[16]) / log(4))
    for what, model in (("5 km", _case(5000, 40, OMEGAS[::-8])), ("16 chambers", _case(500, 20 + 7 * np.arange(16)))):
        seconds, memory = afresh("solve", model)
        yield Finding(
            f"{what}: a whole solve of {len(model.waves.frequencies)} frequencies",
            seconds,
            "s",
            note=f"{memory:.2g} GB",
        )


def run() -> Iterator[Finding]:
    yield from placement()
    yield from growth()
