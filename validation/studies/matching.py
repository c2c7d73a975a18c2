"""Matched power against the limits of wave-energy absorption

An axisymmetric absorber that is perfectly matched captures a crest of length 1/k in heave or as a water column, and
3/k in surge with heave, whatever its shape. Pitch adds nothing to surge, since both radiate the same wave: with all six
dofs matched, anything above 3/k would be numerical noise. The devices are a cylinder of radius 5 m and draft 4 m in
12 m of water, and a tube of radii 4.5 m and 5 m and draft 3 m in 10 m, solved with default settings for periods of 4 to
14 s. Absorbed power is also set against the net flow of wave energy through a distant circle, from the far field. For
two chambers in a wall, matched power is set against ⅛·qᴴ(Re Y)⁻¹q from the same database, and against the same formula
on the exact solution. A tube that is free to heave radiates almost nothing in long waves, since the air lifts it as
far as it lowers the water; where the guard against noise holds it back, its power is below the limit by design.
"""

import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr

import bem
from validation.absorption import far_field_loss
from validation.databases import wall
from validation.findings import Finding

WAVES = {"periods": [4, 5, 6, 8, 10, 14]}
CYLINDER = {"name": "float", "shape": {"kind": "cylinder", "radius": 5, "draft": 4}}
OPTIMAL = {"kind": "optimal"}


def _worst(ratio: xr.DataArray) -> float:
    return 100 * float(abs(ratio - 1).max())


def _judged(name: str, response: xr.Dataset, widths: int | None) -> Iterator[Finding]:
    if widths:
        error = _worst(response.capture_width * response.wavenumber / widths)
        yield Finding(f"{name}: capture width against {widths}/k", error, "%", at_most=2)
    yield Finding(
        f"{name}: far-field loss against power", _worst(far_field_loss(response) / response.power), "%", at_most=2
    )


def _float() -> Iterator[Finding]:
    tables = {"water": {"depth": 12}, "waves": WAVES}
    database = bem.solve(bem.Case(**tables, body=[CYLINDER]))
    for name, dofs, widths in (
        ("Heave", ["Heave"], 1),
        ("Surge and heave", ["Surge", "Heave"], 3),
        ("All six dofs", ["Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw"], 3),
    ):
        case = bem.Case(**tables, body=[CYLINDER | {"dofs": dofs}], pto=[OPTIMAL | {"dof": dof} for dof in dofs])
        with warnings.catch_warnings(action="ignore" if len(dofs) == 6 else "error"):
            response = bem.respond(database, case)
        yield from _judged(name, response, widths)


def _tube() -> Iterator[Finding]:
    shape = {"kind": "tube", "inner_radius": 4.5, "outer_radius": 5, "draft": 3}

    def case(dofs: list[str], pto: dict) -> bem.Case:
        chamber = {"name": "tube", "at": [0, 0], "air_height": 5, "pto": pto}
        body = {"name": "tube", "shape": shape, "dofs": dofs, "chamber": [chamber]}
        return bem.Case(water={"depth": 10}, waves=WAVES, body=[body])

    database = bem.solve(case(["Heave"], OPTIMAL))
    yield from _judged("Fixed tube", bem.respond(database, case([], OPTIMAL)), 1)
    with warnings.catch_warnings(action="ignore"):
        heaving = bem.respond(database, case(["Heave"], OPTIMAL))
    resolved = (heaving.unresolved_modes == 0).values
    yield from _judged("Heaving tube, where not held back", heaving.isel(omega=resolved), 1)
    yield Finding("Heaving tube: periods held back as possible noise, of six", int((~resolved).sum()))
    turbine = {"kind": "linear", "conductance": 0.01}
    yield from _judged("Fixed tube with a linear turbine", bem.respond(database, case([], turbine)), None)


def _bound(database: xr.Dataset) -> np.ndarray:
    flux = database.excitation_flux.values
    return np.einsum("fdi,fij,fdj->fd", flux.conj(), np.linalg.inv(database.radiation_admittance.real), flux).real / 8


def _pair() -> Iterator[Finding]:
    exact = wall(2).isel(omega=slice(0, 15, 2))
    size = {"width": 6, "length": 8, "wall_thickness": 0.8, "lip_draft": 3, "air_height": 5, "pto": OPTIMAL}
    case = bem.Case(
        water={"depth": 10},
        waves={"omegas": exact.omega.values, "directions": [180, 150, 120]},
        breakwater={
            "extent": [-np.inf, np.inf],
            "chamber": [size | {"name": f"c{n}", "y": y} for n, y in ((1, -3.5), (2, 3.5))],
        },
    )
    database = bem.solve(case)
    power = bem.respond(database, case).power
    yield Finding("Two chambers: power against ⅛·qᴴ(Re Y)⁻¹q", _worst(power / _bound(database)), "%", at_most=0.01)
    yield Finding("Two chambers: power against the exact solution's", _worst(power / _bound(exact)), "%", at_most=2)


def run() -> Iterator[Finding]:
    yield from _float()
    yield from _tube()
    yield from _pair()
