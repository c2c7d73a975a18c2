"""Warnings of turbines that work where their curves, or the averages over them, do not hold."""

import numpy as np

from bem.arrays import Boolean, Real
from bem.errors import warn
from bem.response.electricity import rotors_of
from bem.response.equations import CoupledEquations
from bem.response.turbines.characteristic import FASTEST_TIP
from bem.response.turbines.running import Figures

_BEYOND_SHAFT = 0.03  # of the shaft's power: more than this should not rest on how the curves are continued
_BEYOND_AIR = 0.25  # of the air's power. It matters less, since only the flux is continued there
_BELOW_SHAFT = 0.06  # of the shaft's power. The first two rows' line is seldom out by half of what is possible
_TOO_FAST = 0.05  # of the shaft's power
_UNSURE = 0.5  # of the electric power: an error of a tenth in so much of it is 5 % of the whole
_NOTHING = 1e-9  # W


def warn_of_turbines(equations: CoupledEquations, air: Real, figures: Figures, where: str) -> None:
    """For the row with most electricity. Arrays are (row, turbine), and `air` is the power that each takes, in W."""
    row = figures.electric.sum(axis=-1).argmax()
    at = Figures(*(each[row] for each in figures))
    names = np.array(list(rotors_of(equations.device)))

    def listed(which: Boolean) -> str:
        others = which.sum() - 1
        return repr(str(names[which][0])) + (f" and {others} more" if others else "")

    beyond = at.beyond_shaft > _BEYOND_SHAFT * at.shaft + _NOTHING
    beyond |= at.beyond_air > _BEYOND_AIR * air[row] + _NOTHING
    if beyond.any():
        share = at.beyond_air[beyond].sum() / air[row, beyond].sum()
        warn(
            f"{where}, {share:.0%} of the air's power in {listed(beyond)} lies beyond the last row of the `curves`, "
            "where the torque is taken to stay as it is. Extend them, raise the speed, or give a `relief_pressure`."
        )
    if (below := at.below_shaft > _BELOW_SHAFT * at.shaft + _NOTHING).any():
        warn(
            f"{where}, much of the shaft's power in {listed(below)} lies below the first row of the `curves`, where "
            "the line of the first two rows' efficiency is continued. Add rows down to phi = 0."
        )
    if (fast := at.too_fast > _TOO_FAST * at.shaft).any():
        warn(
            f"{where}, the `generator` lets the blades' tips in {listed(fast)} pass {FASTEST_TIP:g} m/s, where "
            "shocks spoil the curves. Give a `max_speed`, or more torque."
        )
    for power, cause in (
        (at.relieved, "is often above its `relief_pressure`"),
        (at.clipped, "loses most of its power to its `rated_power`"),
        (at.governed, "often meets its `max_speed`"),
    ):
        if (unsure := power > _UNSURE * at.electric + _NOTHING).any():
            warn(
                f"{where}, the turbine of {listed(unsure)} {cause}, so its mean powers may be out by 10 to 15 %. "
                "Confirm them with `bem simulate`."
            )
