"""The example `mutriku`, fitted out as the plant was for each set of its records."""

from typing import Any

import numpy as np
import xarray as xr

import bem
from bem.arrays import Array
from validation.machines import example
from validation.references import measured_file

Table = dict[str, Any]

MID_TIDE = 2.25  # m above the lowest tide: the example's level 0
GAUGE_DEPTH = 7.3  # m at the lowest tide
NUMBERS = range(1, 17)
WITH_TURBINES = range(2, 16)  # those in the plant's log for 2015
INSTRUMENTED = 9  # assumed
LINEAR = {"kind": "linear", "conductance": 1.5e-3}  # assumed for the instrumented chamber's neighbours
SEALED = {"kind": "linear", "conductance": 0}


def plant(ptos: dict[int, Table], changes: Table | None = None, **tables: Any) -> bem.Case:
    """The example's row with these PTOs, by number, and the rest sealed. It has no tide or site unless given."""
    own = example("mutriku")
    row = own["breakwater"]["chamber"][0]
    each = {key: value for key, value in row.items() if key not in ("count", "pitch")} | (changes or {})
    chambers = [
        each | {"name": str(number), "y": (number - 1) * row["pitch"], "pto": ptos.get(number, SEALED)}
        for number in NUMBERS
    ]
    outside = tables.pop("breakwater", {"extent": own["breakwater"]["extent"]})
    kept = {"water": own["water"], "waves": own["waves"], "breakwater": outside | {"chamber": chambers}}
    return bem.Case(**kept | tables)


def turbines(**control: Any) -> dict[int, Table]:
    """The fourteen of 2015: the example's size, rating and control, with the OPERA project's curves."""
    own = example("mutriku")["breakwater"]["chamber"][0]["pto"]
    return dict.fromkeys(WITH_TURBINES, own | {"curves": str(measured_file("mutriku_wells_curve"))} | control)


def on_test(conductance: float) -> dict[int, Table]:
    """The PTOs while the instrumented chamber had this conductance, in m³/s/Pa."""
    return dict.fromkeys(NUMBERS, LINEAR) | {INSTRUMENTED: LINEAR | {"conductance": conductance}}


def design_climate(whole_year: float | None = 100) -> Table:
    """The OPERA project's sea states. The time that they leave is calm, or with None they fill the year."""
    return {"file": str(measured_file("mutriku_design_climate")), "whole_year": whole_year}


def bent_plan() -> Table:
    """A breakwater 440 m long and 14 m wide, whose legs turn 30° away from the sea at each end of the chambers."""
    back = 170 * np.sin(np.radians(30))
    along = 170 * np.cos(np.radians(30))
    face = [[-back, -4 - along], [0, -4], [0, 98], [-back, 98 + along]]
    rear = [[x - 14, y] for x, y in reversed(face)]
    return {"piece": [{"outline": face + rear}]}


def shoaling(period: float, tide: float) -> float:
    """Height at the wall over that at the gauge, for equal flux of energy. `tide` is in m above the lowest."""
    depths = (GAUGE_DEPTH + tide, example("mutriku")["water"]["depth"] - MID_TIDE + tide)
    outer, inner = (bem.waves.Water(depth).group_velocity(2 * np.pi / period) for depth in depths)
    return float(np.sqrt(outer / inner))


def deviation(response: xr.Dataset, quantity: str, numbers: Any) -> Array:
    """The standard deviation of `pressure` or `water_level` in the sea state, in the chambers of these numbers."""
    names = [str(number) for number in np.atleast_1d(numbers)]
    return response[f"significant_{quantity}"].sel(chamber=names).values / 2
