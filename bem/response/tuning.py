"""Fixing matched PTOs at the coefficients that are best in some waves, so that they can meet others."""

from typing import Literal

import numpy as np
import xarray as xr

from bem.arrays import Complex
from bem.response.control.batches import Operation
from bem.response.device.laws import Damper, Law, Matched, Turbine
from bem.response.device.parts import Device
from bem.response.equations import CoupledEquations, build_equations
from bem.response.results import warn_of_noise
from bem.response.seas.coverage import weights_in
from bem.waves.seas import SeaState, Site, states_of

Interval = Literal["wave", "sea", "site"]
"""How often matched PTOs are set again."""


def matched_ptos(device: Device) -> dict[str, Matched]:
    return {name: law for name, law in device.ptos.items() if isinstance(law, Matched)}


def tuning_seas(every: Interval, sea: SeaState | None, site: Site | None) -> SeaState | Site | None:
    """What the PTOs that meet regular waves, and the `sea`, are tuned to. With None, they follow the waves."""
    return {"wave": None, "sea": sea, "site": site}[every]


def tuned(database: xr.Dataset, device: Device, seas: SeaState | Site) -> Device:
    """The device with its matched PTOs fixed at the best constant coefficients for a sea state or a whole site.

    Limits hold in every sea state of a site. The coefficients have the extra dimensions of the database and device.
    """
    if not matched_ptos(device):
        return device
    equations = build_equations(database, device)
    weights = weights_in(equations, seas)
    settled = Operation(equations, constant=True).in_sea(weights, states_of(seas)[1])
    return _fixed(equations, settled.impedance[:, :1, :, 0])


def tuned_to_waves(database: xr.Dataset, device: Device, amplitude: float, direction: float) -> Device:
    """The same for regular waves of an amplitude in m, toward the database's direction that is nearest to one given.

    The coefficients depend on `omega` too, if the database has several.
    """
    nearest = np.cos(database["wave_direction"].values - direction).argmax()
    equations = build_equations(database.isel(wave_direction=[nearest]), device)
    settled = Operation(equations).in_regular_waves(equations.sweep.flat(amplitude))
    warn_of_noise(equations, settled.unresolved)
    return _fixed(equations, settled.impedance[..., 0])


def _fixed(equations: CoupledEquations, impedance: Complex) -> Device:
    """The device whose matched PTOs have `impedance` (point, omega, port). At one frequency alone it is constant."""
    frequencies = slice(impedance.shape[1])
    coefficients = np.stack([impedance.real, impedance.imag / equations.reactive[frequencies].imag], axis=-1)
    variable = equations.sweep.variable(coefficients, ("omega", "pto", "part"), "", "")
    labelled = xr.DataArray(variable, {**equations.sweep.coords, "omega": equations.omega[frequencies]})
    if labelled.sizes["omega"] == 1:
        labelled = labelled.squeeze("omega", drop=True)
    laws: dict[str, Law] = {}
    for port, (name, law) in enumerate(equations.device.ptos.items()):
        if isinstance(law, Matched):
            parts = labelled.isel(pto=port).transpose("part", ...)
            real, reactive = (each if each.ndim else float(each) for each in parts)
            laws[name] = (Turbine if port < equations.turbines.stop else Damper)(real, reactive)
    return equations.device.with_ptos(laws)
