"""Exports, read back by other people's programs

An off-centre barge in six dofs, in oblique waves, is exported and read by pyhams (WAMIT's .1 and .3), by Capytaine,
whose `post_pro.rao` must give our motions, and by mafredo. The barge has no plane of symmetry through its centre of
rotation, so no coupling is zero. Differences include phase. The other way round, Capytaine solves two
boxes and saves them, and our motions from its file must be its own.

WecOptTool runs in an environment of its own, since it needs an older Capytaine. It optimises the force of one PTO in a
regular wave, on a heaving cylinder, and between a heaving tube and the piston that stands for its chamber. Our figure
for the tube comes from the chamber's pressure model with a matched turbine. The wave has 1.2 rad/s: in longer ones
the tube rides with its water, and our matching holds back where WecOptTool would draw power from numerical error. Power
cannot show a wrong time convention, so the phase of the cylinder's stroke is compared too.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np
import xarray as xr

import bem
from bem.database import export
from bem.database.modes import in_waves
from validation.findings import ROOT, Finding, percent_of_peak
from validation.references import Unavailable

WECOPTTOOL = "wecopttool==3.3.0"
HARMONICS, HARMONIC = [0.3, 0.6, 0.9, 1.2, 1.5], 4


def run() -> Iterator[Finding]:
    hams, mafredo, python = _peer("pyhams.pyhams"), _peer("mafredo"), _wecopttool_python()
    barge = {
        "name": "barge",
        "shape": {"kind": "box", "length": 12, "width": 7, "draft": 2},
        "position": [3, -2, 0],
        "rotation": 20,
        "rotation_center": [2, -1, -0.5],
    }
    case = bem.Case(water={"depth": 25}, waves={"omegas": [0, *HARMONICS, np.inf], "directions": [0, 60]}, body=[barge])
    database = bem.solve(case)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        export(database, "wamit", folder)
        yield from _pyhams(hams, database, folder)
        (netcdf,) = export(database, "capytaine", folder)
        yield _capytaine(bem.respond(database, case), netcdf)
        yield _from_capytaine(folder)
        yield _mafredo(mafredo, in_waves(database), netcdf)
        yield from _wecopttool(python, folder)


def _peer(module: str) -> ModuleType:
    try:
        return import_module(module)
    except (ImportError, SyntaxError) as error:  # mafredo's releases of 2026 install on Python 3.11, but need 3.12
        raise Unavailable(f"{module} cannot be imported; install owcbem[peers]") from error


def _wecopttool_python() -> Path:
    """The Python of an environment that has WecOptTool, which is made on first use."""
    folder = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "owcbem" / "wecopttool"
    python, done = folder / ("Scripts" if os.name == "nt" else "bin") / "python", folder / WECOPTTOOL
    if not done.exists():
        for command in ([sys.executable, "-m", "venv", folder], [python, "-m", "pip", "install", WECOPTTOOL]):
            if subprocess.run(command, capture_output=True).returncode:
                raise Unavailable(f"{WECOPTTOOL} could not be installed in {folder}")
        done.touch()
    return python


def _worst(theirs: np.ndarray, ours: xr.DataArray) -> float:
    """The largest percentage of peak among curves along ω."""
    curves = (np.reshape(each, (len(ours), -1)).T for each in (theirs, ours.values))
    return max(map(percent_of_peak, *curves))


def _pyhams(hams: ModuleType, database: xr.Dataset, folder: Path) -> Iterator[Finding]:
    rho, g, waves = float(database["rho"]), float(database["g"]), in_waves(database)
    mass, damping, omega = hams.read_wamit1(folder / "wamit.1", TFlag=1)
    # It labels ω = 0 as -1, and ω = ∞ as 0.
    order = np.argsort(np.where(omega == 0, np.inf, omega))
    mass, damping = (np.moveaxis(each, -1, 0)[order] * rho for each in (mass, damping))
    worst = max(
        _worst(mass, database["added_mass"]),
        _worst((damping * omega[order, None, None])[1:-1], waves["radiation_damping"]),
    )
    yield Finding("pyhams: added mass and damping from the .1 file", worst, "% of peak", at_most=1e-3)
    _, _, real, imaginary, omega, _ = hams.read_wamit3(folder / "wamit.3", TFlag=1)
    force = np.moveaxis(real - 1j * imaginary, -1, 0)[np.argsort(omega)] * rho * g
    yield Finding("pyhams: force from the .3 file", _worst(force, waves["excitation_force"]), "% of peak", at_most=1e-3)


def _capytaine(response: xr.Dataset, path: Path) -> Finding:
    from capytaine.io.xarray import merge_complex_values
    from capytaine.post_pro import rao

    motion = rao(merge_complex_values(xr.load_dataset(path))).transpose("omega", "wave_direction", "radiating_dof")
    return Finding("Capytaine: motions", _worst(motion.values, response["motion"]), "% of peak", at_most=1e-3)


def _from_capytaine(folder: Path) -> Finding:
    import capytaine

    bodies = []
    for name, x in (("near", 0), ("far", 9)):
        mesh = capytaine.mesh_parallelepiped(size=(4, 3, 2), center=(x, x / 3, 0), resolution=(6, 5, 4)).immersed_part()
        dofs = capytaine.rigid_body_dofs(rotation_center=(x + 0.5, x / 3 - 0.3, -0.2))
        bodies.append(capytaine.FloatingBody(mesh, dofs=dofs, center_of_mass=(x, x / 3, -0.5), name=name))
    pair = bodies[0] + bodies[1]
    problems = xr.Dataset(coords={"period": [9.0, 6.0, 4.0], "wave_direction": [0.7], "radiating_dof": list(pair.dofs)})
    dataset = capytaine.BEMSolver().fill_dataset(problems, pair, progress_bar=False)
    capytaine.export_dataset(folder / "own.nc", dataset)
    ours = bem.respond(bem.open_database(folder / "own.nc"), bem.Case(waves={"periods": [9]}))["motion"]
    theirs = capytaine.post_pro.rao(dataset).sortby("omega").transpose("period", "wave_direction", "radiating_dof")
    return Finding("Capytaine's own file: our motions from it", _worst(theirs.values, ours), "% of peak", at_most=1e-3)


def _mafredo(mafredo: ModuleType, waves: xr.Dataset, path: Path) -> Finding:
    theirs = mafredo.Hyddb1.create_from_capytaine(path)
    headings = np.degrees(waves["wave_direction"].values)
    # It works in tonnes and kilonewtons.
    read = {
        "added_mass": [theirs.amass(omega) for omega in HARMONICS],
        "radiation_damping": [theirs.damping(omega) for omega in HARMONICS],
        "excitation_force": [[theirs.force(omega, heading) for heading in headings] for omega in HARMONICS],
    }
    worst = max(_worst(1000 * np.array(values), waves[name]) for name, values in read.items())
    return Finding("mafredo: added mass, damping and force", worst, "% of peak", at_most=1e-3)


def _wecopttool(python: Path, folder: Path) -> Iterator[Finding]:
    matched = {"kind": "optimal"}
    cylinder = {"shape": {"kind": "cylinder", "radius": 5, "draft": 4}, "position": [10, 0, 0]}
    tube = {
        "shape": {"kind": "tube", "inner_radius": 3, "outer_radius": 5, "draft": 4},
        "chamber": [{"name": "well", "at": [0, 0], "pto": matched}],
    }
    devices = {"cylinder": (cylinder, [matched | {"dof": "Heave"}], [1]), "floating OWC": (tube, [], [-1, 1])}
    for name, (body, ptos, kinematics) in devices.items():
        bodies = [{"name": "hull", "dofs": ["Heave"]} | body]
        case = bem.Case(water={"depth": 30}, waves={"omegas": HARMONICS}, body=bodies, pto=ptos)
        database = bem.solve(case)
        (path,) = export(database, "wecopttool", folder)
        command = [python, "-P", ROOT / "validation" / "wecopttool_driver.py", path, str(HARMONIC), str(kinematics)]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        power, cosine, sine = json.loads(printed.splitlines()[-1])
        ours = bem.respond(database.isel(omega=[HARMONIC - 1]), case)
        error = percent_of_peak(power, ours["power"].item())
        yield Finding(f"WecOptTool: matched power of the {name}", error, "%", at_most=2, note=f"{power / 1e3:.1f} kW")
        if ptos:
            # Its states are the real and imaginary parts under exp(+iωt).
            error = percent_of_peak(cosine - 1j * sine, ours["motion"].item())
            yield Finding(f"WecOptTool: stroke of the {name}, with phase", error, "%", at_most=2)
