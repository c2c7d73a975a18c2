"""The results of turbines that have curves: shaft and electric power, and each step from the waves to the meter.

Ideal PTOs have no efficiency to apply, so they give no electricity.
"""

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.errors import warn
from bem.response.device.laws import AirTurbine, Wells
from bem.response.device.parts import Device
from bem.response.equations import CoupledEquations
from bem.response.quantities import Quantity
from bem.response.turbines.characteristic import FASTEST_TIP
from bem.response.turbines.running import Figures

STEPS = (
    *("waves", "cut_out", "absorbed", "losses", "other_ptos", "relief_valve"),
    *("shaft", "generator", "rating", "availability"),
)
"""Each names the power that is left after it."""
_OWN = ("shaft_power", "electric_power", "electric_power_matrix", "rotor_speed", "step_power", "annual_electricity")
_UNKNOWN_SHAFT = 0.03  # of the shaft's power: more than this should not rest on how the curves are continued
_UNKNOWN_AIR = 0.25  # of the air's power. It matters less, since only the flux is continued there
_TOO_FAST = 0.05  # of the shaft's power
_UNLIKE = 0.07  # of the air's power: the frequency domain is held to this against a simulation


def rotors_of(device: Device) -> dict[str, AirTurbine]:
    return {name: law for name, law in device.ptos.items() if isinstance(law, AirTurbine)}


def rotor_ports(equations: CoupledEquations) -> list[int]:
    return [port for port, law in enumerate(equations.laws) if isinstance(law, AirTurbine)]


def figures_of(turbines: Real) -> Figures:
    """From an array whose last axis holds the figures."""
    return Figures(*np.moveaxis(turbines, -1, 0))


def turbine_powers(figures: Figures, axis: int) -> dict[str, Quantity]:
    """From arrays that have the turbines along `axis`."""
    return {
        "shaft_power": Quantity(figures.shaft.sum(axis=axis), (), "W", "Mean shaft power of all turbines"),
        "electric_power": Quantity(figures.electric.sum(axis=axis), (), "W", "Mean electric power of all turbines"),
        "rotor_shaft_power": Quantity(figures.shaft, ("rotor",), "W", "Mean shaft power of the turbine"),
        "rotor_electric_power": Quantity(figures.electric, ("rotor",), "W", "Mean electric power of the turbine"),
        "rotor_speed": Quantity(figures.speed, ("rotor",), "rad/s", "Speed of the turbine while it runs"),
    }


def steps(
    equations: CoupledEquations, waves: Real, working: Real, spent: Real, figures: Figures, metered: Real
) -> dict[str, Quantity]:
    """The mean power after each step.

    `waves` (point) is that on the plant's width and `working` the part of it that meets a running plant. `spent`
    (point, row) is what each port and friction take meanwhile, and `metered` (point, turbine) what is delivered.
    """
    air = spent[:, rotor_ports(equations)]
    by_port = (spent, spent[:, equations.ptos], air, air - figures.bled)
    by_turbine = (figures.shaft, figures.generated, figures.electric, metered)
    columns = np.broadcast_arrays(waves, working, *(each.sum(axis=-1) for each in (*by_port, *by_turbine)))
    return {"step_power": Quantity(np.stack(columns, axis=-1), ("step",), "W", "Mean power left after each step")}


def warn_of_curves(equations: CoupledEquations, air: Real, figures: Figures, where: str) -> None:
    """Say if turbines work where their curves do not hold, at the best point. Arrays are (point, turbine)."""
    point = figures.electric.sum(axis=-1).argmax()
    at = Figures(*(each[point] for each in figures))
    names = np.array(list(rotors_of(equations.device)))
    unknown = (at.unknown_shaft > _UNKNOWN_SHAFT * at.shaft + 1e-9) | (
        at.unknown_air > _UNKNOWN_AIR * air[point] + 1e-9
    )
    if unknown.any():
        share = at.unknown_air[unknown].sum() / air[point, unknown].sum()
        warn(
            f"{where}, {share:.0%} of the air's power in {_listed(names[unknown])} lies beyond the last row of the "
            "`curves`, where the torque is taken to stay as it is. Extend them, raise the speed, or give a "
            "`relief_pressure`."
        )
    if (fast := at.too_fast > _TOO_FAST * at.shaft).any():
        warn(
            f"{where}, the `generator` lets the blades' tips in {_listed(names[fast])} pass {FASTEST_TIP:g} m/s, where "
            "shocks spoil the curves. Give a `max_speed`, or more torque."
        )


def _listed(names: Real) -> str:
    return repr(str(names[0])) + (f" and {len(names) - 1} more" if len(names) > 1 else "")


def true_rotors(device: Device) -> dict[str, AirTurbine]:
    """What the Wells rotors that stand as linear turbines really are."""
    return {name: law.turbine for name, law in device.ptos.items() if isinstance(law, Wells)}


def with_electricity(response: xr.Dataset, true: xr.Dataset) -> xr.Dataset:
    """A response whose Wells rotors are linear turbines, with the shaft and electric power of the `true` one."""
    for name, where in (("site_power", "at the site"), ("sea_power", "in the sea state")):
        if name in true:
            point = true[name].values.argmax()
            linear, curved = (
                float(each[name].transpose(*true[name].dims).values.flat[point]) for each in (response, true)
            )
            if abs(linear - curved) > _UNLIKE * curved:
                warn(
                    f"{where}, the Wells rotors' fixed conductances give an air power of {linear:,.0f} W, and their "
                    f"curves {curved:,.0f} W. Shaft and electric power follow the curves. Give the rotors "
                    "`follow_curves = true`, and so will every other result."
                )
    own = [name for name in true.data_vars if str(name).endswith(_OWN)]
    return response.drop_vars([*own, "rotor"], errors="ignore").merge(true[own], compat="override", join="exact")
