"""The cost of mean drift

The time of `bem.solve` with `[drift]`, over its time without, at 20 frequencies from 0.3 to 2 rad/s and the default
tolerance. Each run has a process of its own and all cores, after a warm-up, and a time is the median of three. Starting
Python and writing the report would bring each ratio nearer to 1.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from validation.contenders import timed
from validation.findings import Finding
from validation.hulls import cylinder, tube
from validation.references import reference_data
from validation.studies.exact_drift import PILES

OMEGAS = np.linspace(0.3, 2, 20).tolist()
REPEATS = 3


def _seconds(depth: float, bodies: list[dict[str, Any]], tables: dict[str, Any]) -> float:
    case = {"water": {"depth": depth}, "waves": {"omegas": OMEGAS}, "body": bodies} | tables
    small = {"name": "small", "mesh": str(reference_data() / "meshes" / "hemisphere_quarter.GDF")}
    warm_up = {"case": case | {"body": [small], "waves": {"omegas": [0.33, 2.77]}}}
    with TemporaryDirectory() as folder:
        job = {"case": case, "file": str(Path(folder, "database.nc"))}
        return float(np.median([timed("whole_solve", job, warm_up).result for _ in range(REPEATS)]))


def run() -> Iterator[Finding]:
    meshes = reference_data() / "meshes"
    problems = {
        "A floating cylinder": (12.0, [cylinder(5, 4)]),
        "A floating OWC": (30.0, [tube(4, 5, 6, dofs=["Surge", "Heave", "Pitch"])]),
        "Four piles": (15.0, PILES),
        "DeepCwind": (50.0, [{"name": "hull", "mesh": str(meshes / "hams_deepcwind_half.pnl")}]),
    }
    for name, problem in problems.items():
        without = _seconds(*problem, {})
        with_drift = _seconds(*problem, {"drift": {}})
        yield Finding(name, with_drift / without, "×", 2, note=f"{with_drift:.2f} s against {without:.2f} s")
