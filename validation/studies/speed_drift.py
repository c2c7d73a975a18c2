"""The cost of mean drift

The time with `[drift]` over the time without, at 20 frequencies from 0.3 to 2 rad/s and the default tolerance. It is
taken for `bem.solve` alone, after a warm-up, and for the whole of `bem run`, with its start and its report. Each run
has a process of its own and all cores, and a time is the median of three. The whole command was added after
`bem.solve` had missed the target.

A control surface has about three points for each node of the hull, at every order but the lowest. Each needs the
Green function from every node, where the hull's own matrix needs it for only half of its pairs.
"""

import json
import subprocess
import sys
import time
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


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + "}"
    return "[" + ", ".join(map(_toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def _solving(case: dict[str, Any], folder: Path) -> float:
    small = {"name": "small", "mesh": str(reference_data() / "meshes" / "hemisphere_quarter.GDF")}
    warm_up = {"case": case | {"body": [small], "waves": {"omegas": [0.33, 2.77]}}}
    return float(timed("whole_solve", {"case": case, "file": str(folder / "database.nc")}, warm_up).result)


def _running(case: dict[str, Any], folder: Path) -> float:
    (folder / "case.toml").write_text("\n".join(f"{key} = {_toml(each)}" for key, each in case.items()))
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "bem", "run", "case.toml"], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def run() -> Iterator[Finding]:
    meshes = reference_data() / "meshes"
    problems = {
        "A floating cylinder": (12.0, [cylinder(5, 4)]),
        "A floating OWC": (30.0, [tube(4, 5, 6, dofs=["Surge", "Heave", "Pitch"])]),
        "Four piles": (15.0, PILES),
        "DeepCwind": (50.0, [{"name": "hull", "mesh": str(meshes / "hams_deepcwind_half.pnl")}]),
    }
    for what, seconds in (("`bem.solve`", _solving), ("`bem run`", _running)):
        for name, (depth, bodies) in problems.items():
            case = {"water": {"depth": depth}, "waves": {"omegas": OMEGAS}, "body": bodies}
            times = []
            for tables in ({}, {"drift": {}}) * REPEATS:
                with TemporaryDirectory() as folder:
                    times.append(seconds(case | tables, Path(folder)))
            without, with_drift = np.median(np.reshape(times, (-1, 2)), axis=0)
            note = f"{with_drift:.2f} s against {without:.2f} s"
            yield Finding(f"{name}, {what}", with_drift / without, "×", 2, note=note)
