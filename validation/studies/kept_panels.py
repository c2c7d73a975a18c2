"""The error estimate of a file's own panels

A large mesh that keeps its panels has its error from patches at two or three frequencies, as any mesh has with
`order = 1` and a `tolerance`. Five of other people's files are solved in that way at nine frequencies, and then on
patches of order 5, which stand for the truth. The rule was worked out on seven shapes, and the files were chosen before
any was run. One has a chamber, and two enclose water that is no chamber.

The first run covered 95.6 % of the rows, with a median of 1.56. But one frequency of RM3's float is on a narrow
resonance of its central hole, where an error of 52 % of peak was estimated as 1.2 %. A frequency that alone breaks
Haskind's relation has been checked since, so that file is no longer a blind test.

Rows are each dof's added mass, damping and excitation, and the chamber's admittance and flux, at every frequency, the
checked ones included. Those whose true error is under a twentieth of the tolerance, as a share of their curve's peak,
are exempt. A row is covered if its estimate is no less than its true error, and the estimate's size is a median.
Power is the mean over the band, with a linear PTO, and has no target.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np
import xarray as xr

import bem
from bem.arrays import Real
from bem.database.schema import error_name
from bem.response.margins import in_percent
from validation.findings import Finding
from validation.references import reference_data

TOLERANCE = 0.01
_MATRICES = ("added_mass", "radiation_damping", "radiation_admittance")
_FORCES = ("excitation_force", "excitation_flux")
_BORE = {"name": "bore", "at": [0, 0], "air_height": 0.5, "pto": {"kind": "linear", "conductance": 2e-4}}


@dataclass(frozen=True)
class File:
    """`band` is in rad/s. `damping`, in N s/m, is that of a PTO in heave, and `keys` are more of the body's."""

    path: str
    depth: float
    band: tuple[float, float]
    damping: float = 0.0
    keys: dict[str, Any] = field(default_factory=dict)

    def case(self, **mesh: float) -> bem.Case:
        body = {"name": "body", "mesh": reference_data() / self.path, "dofs": ["Surge", "Heave", "Pitch"], **self.keys}
        ptos = [{"name": "pto", "kind": "linear", "dof": "Heave", "damping": self.damping}] if self.damping else []
        waves = {"omegas": np.linspace(*self.band, 9), "directions": [20]}
        return bem.Case(water={"depth": self.depth}, waves=waves, body=[body], pto=ptos, mesh=mesh)


FILES = {
    "DeepCwind": File("meshes/hams_deepcwind_half.pnl", inf, (0.3, 1.5), 2e6),
    "RM3's float": File("meshes/rm3_float_half_unflagged.obj", inf, (0.4, 2.0), 1e6, {"mirror": "y"}),
    "Monopile": File(
        "meshes/monopile_open_bottom.gdf", 30, (0.4, 2.0), keys={"position": [0, 0, -15], "dofs": ["Surge", "Pitch"]}
    ),
    "WAMIT's OWC": File("cases/wamit_owc_moonpool/test17a_low.gdf", inf, (1.5, 4.0), keys={"chamber": [_BORE]}),
    "HAMS's moonpool": File("cases/hams_moonpool/HullMesh.pnl", 2, (1.0, 4.0), 2e3),
}


def _rows(ours: xr.Dataset, true: xr.Dataset) -> Real:
    """(estimate or true error, row), as shares of each curve's peak, without the exempt rows."""
    parts = []
    for name in (name for name in (*_MATRICES, *_FORCES) if name in ours):
        both = np.abs([ours[error_name(name)], ours[name] - true[name], true[name]])
        curves = np.diagonal(both, axis1=2, axis2=3) if name in _MATRICES else both[:, :, 0]
        parts.append((curves[:2] / curves[2].max(axis=0)).reshape(2, -1))
    rows = np.hstack(parts)
    return rows[:, rows[1] >= TOLERANCE / 20]


def _judged(what: str, rows: Real, judged: bool) -> Iterator[Finding]:
    estimates, errors = rows
    ratios = estimates / errors
    note = f"{len(errors)} rows, whose worst error is {in_percent(errors.max())}"
    yield Finding(f"{what}: rows covered", 100 * np.mean(ratios >= 1), "%", at_least=90 if judged else None, note=note)
    note = f"from {ratios.min():.2g} to {ratios.max():.3g}"
    yield Finding(f"{what}: estimate over true error", np.median(ratios), "×", at_most=5 if judged else None, note=note)


def run() -> Iterator[Finding]:
    rows = []
    with warnings.catch_warnings(action="ignore"):
        for name, file in FILES.items():
            case = file.case(order=1, tolerance=TOLERANCE)
            ours = bem.solve(case)
            true = bem.solve(file.case(order=5))
            rows.append(_rows(ours, true))
            yield from _judged(name, rows[-1], judged=False)
            if case.pto or case.chambers:
                response = bem.respond(ours, case)
                power = float(bem.respond(true, case)["power"].sum())
                error = abs(float(response["power"].sum()) / power - 1)
                note = f"estimate {in_percent(float(response['power_error'].sum()) / power)}"
                yield Finding(f"{name}: error of mean power", 100 * error, "%", note=note)
    yield from _judged("All", np.hstack(rows), judged=True)
