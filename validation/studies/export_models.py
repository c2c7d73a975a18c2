"""Time-domain models built from the exports

HydroDyn's and WEC-Sim's radiation models are built by brute force from the WAMIT and BEMIO files alone, with 60 s of
impulse response. Their steady power in regular waves, with a damper in heave, is set beside `bem.respond`'s. Each
structure is solved at 0.1 to 5 rad/s in steps of 0.1, with default settings, and exported with
`--estimate-limits`. The coefficients are the worst of surge, heave, pitch and the pistons, from 0.3 to 2 rad/s. Where
an export warns, that is noted and the coefficients are not judged. The first structure and the deep fixed OWC shaped
the check; the others did not. Neither program is run.
"""

import re
import tempfile
import warnings
from collections.abc import Iterator
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import bem
from bem.arrays import Real
from bem.database import export
from validation.convolution_models import CumminsModel, hydrodyn, wec_sim
from validation.findings import Finding, percent_of_peak

CONDUCTANCE = 0.015
DAMPING = 1e5
WAVES = np.s_[2:20]


def _owc(inner: float, outer: float, draft: float, **more: Any) -> dict[str, Any]:
    chamber = {"name": "well", "at": [0, 0], "pto": {"kind": "linear", "conductance": CONDUCTANCE}}
    shape = {"kind": "tube", "inner_radius": inner, "outer_radius": outer, "draft": draft}
    return {"name": "owc", "shape": shape, "center_of_mass": [0, 0, -2 * draft / 3], "chamber": [chamber], **more}


def _float(radius: float, draft: float, **more: Any) -> dict[str, Any]:
    return {"name": "float", "shape": {"kind": "cylinder", "radius": radius, "draft": draft}, **more}


# A float's damper is to the ground, and a float comes last.
STRUCTURES = {
    "Floating OWC, 10 m wide, in 30 m": (30, [_owc(2, 5, 6)]),
    "Floating OWC, 7 m wide and 12 m deep, in deep water": (inf, [_owc(2.2, 3.5, 12)]),
    "Floating OWC, 12 m wide, in 9 m": (9, [_owc(2.4, 6, 4)]),
    "Fixed OWC, 6 m wide, in 7 m": (7, [_owc(2.5, 3, 3, dofs=[])]),
    "Fixed OWC, 4 m wide and 9 m deep, in 25 m": (25, [_owc(1.5, 2, 9, dofs=[])]),
    "Heaving OWC beside a float, in 18 m": (
        18,
        [_owc(1.8, 3.5, 6, dofs=["Heave"]), _float(3.5, 2.5, dofs=["Heave"], position=[0, 12, 0])],
    ),
    "Float, 12 m wide, in 7 m": (7, [_float(6, 4, center_of_mass=[0, 0, -2.5])]),
}


def run() -> Iterator[Finding]:
    for name, (depth, bodies) in STRUCTURES.items():
        label = "float__Heave" if len(bodies) > 1 else "Heave"
        case = bem.Case(
            water={"depth": depth},
            waves={"omegas": [0, {"from": 0.1, "to": 5, "count": 50}, inf]},
            body=bodies,
            pto=[{"kind": "linear", "dof": label, "damping": DAMPING}] if bodies[-1]["name"] == "float" else [],
        )
        with warnings.catch_warnings(action="ignore"):
            database = bem.solve(case)
            power = bem.respond(database, case)["power"].values.reshape(50, -1).sum(axis=1)
        for format, program, build in (("wamit", "HydroDyn", hydrodyn), ("bemio", "WEC-Sim", wec_sim)):
            with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                export(database, format, folder, estimate_limits=True)
                model = build(Path(folder))
            doubt = re.search("will rebuild .*", "\n".join(str(each.message) for each in caught))
            note = f"Warned that it {doubt[0]}" if doubt else ""
            error = _coefficient_error(model)
            yield Finding(f"{name}, {program}: coefficients", error, "% of peak", None if doubt else 1, note=note)
            error = percent_of_peak(_power(model, database)[WAVES], power[WAVES])
            yield Finding(f"{name}, {program}: power", error, "% of peak", at_most=3)


def _coefficient_error(model: CumminsModel) -> float:
    modes = [mode for mode in np.flatnonzero(np.diag(model.added_mass[0])) if mode % 6 in (0, 2, 4)]
    pairs = zip(model.rebuilt(model.omega[WAVES]), (model.added_mass[WAVES], model.damping[WAVES]), strict=True)
    return max(percent_of_peak(ours[:, mode, mode], true[:, mode, mode]) for ours, true in pairs for mode in modes)


def _power(model: CumminsModel, database: xr.Dataset) -> Real:
    """In heave alone, which is all that a round body's chamber and damper feel."""
    moving = [str(body) for body in database["body"].values] if "added_mass" in database else []
    masses = [float(database["mass"].sel(body=body)) for body in moving]
    names = np.array(moving + ["piston"] * ("chamber_area" in database))
    dampers = DAMPING * np.diag(names == "float")
    if "chamber_area" in database:
        squeeze = 1.0 * (names == "piston") - (names == "owc")
        dampers += database["chamber_area"].item() ** 2 / CONDUCTANCE * np.outer(squeeze, squeeze)
    mass = np.diag(np.pad(masses, (0, len(names) - len(masses))))
    return model.power([6 * index + 2 for index in range(len(names))], mass, dampers)
