"""The two methods of mean drift, on floating OWCs that absorb power

No exact solution or other code gives the drift of a body with an air chamber. But the control surface and the far field
share nothing except the solved flow: one is a balance of momentum close to the hull, with the chamber's water surface
in it, and the other knows only the distant waves and the power that is absorbed. Each figure is their largest
difference, by default, as a share of the far field's peak.

The buoy is the example `floating-owc`, with its orifice, its loss and its drag. The bent duct is free in all six dofs,
has a linear turbine, and meets waves from three directions, so that it has a mean yaw. The share of the force that is
owed to absorption shows that the power's term is tested.
"""

import tomllib
from collections.abc import Iterator

import numpy as np

import bem
from bem.database.schema import water_of
from bem.examples import EXAMPLES
from validation.findings import Finding, percent_of_peak
from validation.studies.bent_duct import SHAPE


def _cases() -> dict[str, bem.Case]:
    buoy = tomllib.loads(EXAMPLES["floating-owc"].read_text(encoding="utf-8"))
    return {"Buoy with a tail tube": bem.Case(**buoy | {"drift": {}, "sea": None, "site": None}), "Bent duct": _duct()}


def _duct() -> bem.Case:
    chamber = {"name": "air", "at": [0, 0], "air_height": 4, "pto": {"kind": "linear", "conductance": 5e-3}}
    waves = {"omegas": {"from": 0.5, "to": 1.6, "count": 12}, "directions": [0, 50, 180]}
    return bem.Case(waves=waves, body=[{"name": "duct", "shape": SHAPE, "chamber": [chamber]}], drift={})


def run() -> Iterator[Finding]:
    for title, case in _cases().items():
        response = bem.respond(bem.solve(case), case)
        far = response["total_mean_drift"].values
        near = response["mean_drift"].values[:, :, 0]
        yield Finding(f"{title}: surge and sway", percent_of_peak(near[..., :2], far[..., :2]), "% of peak", at_most=1)
        if response.sizes["wave_direction"] > 1:
            yield Finding(f"{title}: yaw", percent_of_peak(near[..., 5], far[..., 5]), "% of peak", at_most=1)
        omega = response["omega"].values
        absorbing = response["absorbed_power"].values * (water_of(response).wavenumber(omega) / omega)[:, None]
        share = 100 * absorbing.max() / np.abs(far[..., :2]).max()
        yield Finding(f"{title}: the force of absorption, at its greatest", float(share), "% of peak")
        stated = 100 * response["mean_drift_error"].values[:, :, 0, :2].max() / np.abs(far[..., :2]).max()
        yield Finding(f"{title}: the control surface's estimated error", float(stated), "% of peak")
