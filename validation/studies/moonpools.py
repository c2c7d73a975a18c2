"""Moonpools beside WAMIT and HAMS, on their own meshes

WAMIT's test 17a, as published with WEC-Sim, closes a tube's water surface with a weightless piston. We solve the same
hull with a pressure surface, and find the pressure that makes the flux that of the piston. The two models differ only
by the surface's sloshing, which is slight below ω²/g = 1.5 1/m. WAMIT prints phases to whole degrees, so moduli are
compared.

HAMS's moonpool benchmark (Zheng, Gao, Liu and Cheng, 2021) is a ring whose outline is not a circle, with the elevation
at 401 points. Those off the wall are compared, without removing irregular frequencies, as HAMS ran it. The two codes
disagree at the sharp resonance and beside the wall. The longest wave, 31 times the ring's width, tells them apart: it
should fill the moonpool almost unchanged.
"""

from collections.abc import Iterator

import numpy as np

from bem.mesh import read_mesh
from bem.mesh.inside import occupies
from bem.waves.water import Water
from validation.findings import Finding, percent_of_peak
from validation.hulls import solved
from validation.references import reference_data

GRAVITY = 9.80665


def _piston() -> Iterator[Finding]:
    folder = reference_data() / "cases" / "wamit_owc_moonpool"
    radiation, forces = (
        np.genfromtxt(folder / f"{name}.csv", delimiter=",", skip_header=2) for name in ("radiation", "excitation")
    )
    nus = np.unique(forces[forces[:, 0] <= 1.5, 0])[::4]
    omegas = np.sqrt(GRAVITY * nus)
    body = {"name": "tube", "mesh": folder / "test17a_low.gdf", "dofs": ["Heave"]}
    body["chamber"] = [{"name": "bore", "at": [0, 0]}]
    ours = solved({"gravity": GRAVITY, "density": 1.0}, omegas, body=[body]).squeeze()
    area, admittance, flux = float(ours["chamber_area"]), ours["radiation_admittance"], ours["excitation_flux"]
    push = ours["pressure_force"] + area
    hull = ours["radiation_damping"] - 1j * omegas * ours["added_mass"]
    modes = {
        "piston": (7, area**2 / admittance, area * flux / admittance),
        "heave with the piston locked": (
            3,
            hull - push * (ours["motion_flux"] - area) / admittance,
            ours["excitation_force"] + push * flux / admittance,
        ),
    }
    # These impedances hold the stiffness of the water column, ρg·area, which added mass leaves out.
    for name, (mode, impedance, force) in modes.items():
        own = radiation[np.isin(radiation[:, 0], nus) & (radiation[:, 2:4] == mode).all(axis=1)]
        for what, values, theirs in (
            ("added mass", (GRAVITY * area / omegas - impedance.imag) / omegas, own[:, 4]),
            ("damping", impedance.real, own[:, 5] * omegas),
            ("excitation", abs(force), GRAVITY * forces[np.isin(forces[:, 0], nus) & (forces[:, 3] == mode), 4]),
        ):
            yield Finding(f"WAMIT's OWC, {name}: {what}", percent_of_peak(values.values, theirs), "% of peak")


def _elevation() -> Iterator[Finding]:
    folder = reference_data() / "cases" / "hams_moonpool"
    lines = (folder / "ControlFile.in").read_text().splitlines()
    points = np.loadtxt([line for line in lines if "Global_coords" in line], usecols=(0, 1, 2))
    rows = np.loadtxt(folder / "Buoy.6p")
    rows = rows[rows[:, 0] > 0].reshape(-1, len(points), 7)
    hull = read_mesh(folder / "HullMesh.pnl")
    afloat = ~occupies(hull.immersed(), points, 2.0)
    points, rows = points[afloat], rows[:, afloat]
    rows = rows[Water(2.0, gravity=GRAVITY).wavenumber(2 * np.pi / rows[:, 0, 0]) * 10 * hull.limiting_size < 2 * np.pi]
    ours = solved(
        {"depth": 2.0, "gravity": GRAVITY, "density": 1.0},
        2 * np.pi / rows[:, 0, 0],
        [30],
        body=[{"name": "ring", "mesh": hull, "dofs": []}],
        field={"points": points.tolist()},
        mesh={"lid": False},
    )
    elevations = {
        "owcbem": ours["excitation_pressure"].values[:, 0] / GRAVITY,
        "HAMS": rows[..., 5] - 1j * rows[..., 6],
    }
    note = f"{len(points)} points"
    yield Finding("HAMS's moonpool: complex elevation", percent_of_peak(*elevations.values()), "% of peak", note=note)
    for code, values in elevations.items():
        departure = 100 * float(abs(abs(values[0]) - 1).max())
        yield Finding(f"HAMS's moonpool, longest wave, departure from the incident height: {code}", departure, "%")


def run() -> Iterator[Finding]:
    yield from _piston()
    yield from _elevation()
