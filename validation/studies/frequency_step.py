"""The warning of too coarse a step

Twelve sites, each in two seas, are solved at 481 even frequencies, which is the truth. Each is then given every 40th
to every 6th of them, which makes nine grids of 13 to 81. A grid is off if its mean power is more than 2 % from the
truth. It has warned if it says that the frequencies alias the echoes or step over a resonance. For each site, the least
count that any warning asked for is solved anew. The sites and the limits were chosen before any was run, and the
estimate's constants were set on other cases. The count that is advised was lowered after these results were seen, as it
was about three times what was needed. The meshes are coarse, at `order = 1`, since only the sampling is on trial.

Three sites on a slope, with a beach and armour, are solved at 161 frequencies and given five grids of 11 to 41. The
trial site of 1.5 by 1 km is solved at 233 even periods from 6 to 14 s, and given 30 of them. It has three chambers,
each of which works alone in three seas. The estimate was not changed for any of these.

The error of an aliased sum is partly luck, so a grid that is right may lie between two that are off. A false alarm is
needless if no finer grid is off either.

For the step in direction, six of the sites are solved every 2.5° and given steps of 10° to 45°, in two spread seas.
That estimate's constants were set on five of the other sites.
"""

import re
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import bem
from bem.response.seas.step_doubts import MOST_ERROR
from validation import trial_site
from validation.findings import Finding
from validation.seabeds import grid, surveyed

BAND = (0.4, 1.6)
SLOPING_BAND = (0.4, 1.2)
STRIDES = (40, 32, 24, 20, 16, 12, 10, 8, 6)
SEAS = ({"height": 1, "peak_period": 8.5}, {"height": 1, "peak_period": 10.5, "gamma": 1})
_ENDLESS = (-np.inf, np.inf)


def _chambers(*places: float, pto: dict | None = None, **sizes: float) -> list[dict]:
    sizes = {"width": 5, "length": 7, "wall_thickness": 0.8, "lip_draft": 2.5, "air_height": 5} | sizes
    law = pto or {"kind": "linear", "conductance": 0.007}
    return [{"name": f"c{index}", "y": y, "pto": law, **sizes} for index, y in enumerate(places)]


def _wall(depth: float, direction: float, **table: Any) -> dict:
    return {"water": {"depth": depth}, "waves": {"directions": [direction]}, "breakwater": table}


def _bodies(*bodies: dict) -> dict:
    return {"water": {"depth": 25}, "waves": {"directions": [10]}, "body": list(bodies)}


def _tube(name: str, x: float, dofs: list[str], conductance: float) -> dict:
    shape = {"kind": "tube", "inner_radius": 3, "outer_radius": 4.5, "draft": 7}
    chamber = {"name": name, "at": (x, 0), "air_height": 4, "pto": {"kind": "linear", "conductance": conductance}}
    return {"name": name, "shape": shape, "position": (x, 0, 0), "dofs": dofs, "chamber": [chamber]}


def _shore(x: float, y: float, normal: float) -> dict:
    return {"point": (x, y), "normal": normal}


_BENT = [{"outline": [(0, 0), (0, 110), (-60, 170), (-67, 163), (-10, 106), (-10, 0)]}]
_OPPOSITE = [{"outline": [(140, -40), (148, -40), (148, 30), (140, 30)]}]
_ORIFICE = {"kind": "orifice", "area_ratio": 0.01}
_OPEN = {"pto": None}
_MATCHED = {"kind": "optimal_passive"}
SITES = {
    "One chamber in an endless wall": _wall(9, 165, extent=_ENDLESS, chamber=_chambers(0)),
    "Three chambers, 180 m apart": _wall(14, 125, extent=_ENDLESS, chamber=_chambers(0, 180, 360)),
    "A pier from the shore": _wall(10, 215, extent=(0, 160), width=10, shore=_shore(0, 0, 90), chamber=_chambers(130)),
    "A shore 90 m behind": _wall(7, 170, extent=(0, 70), width=10, shore=_shore(-90, 0, 0), chamber=_chambers(20)),
    "A shore 900 m behind": _wall(15, 160, extent=(0, 40), width=10, shore=_shore(-900, 0, 0), chamber=_chambers(20)),
    "A slanting shore, in 5 m": _wall(
        5, 190, extent=(0, 50), width=10, shore=_shore(-250, 0, 25), chamber=_chambers(25, pto=_ORIFICE)
    ),
    "Far tips": _wall(18, 135, extent=(0, 420), width=12, chamber=_chambers(300, 310, pto=_MATCHED)),
    "In the lee": _wall(11, 20, extent=(0, 120), width=10, chamber=_chambers(45)),
    "A bend and a harbour": _wall(9, 200, piece=_BENT, shore=_shore(-100, 0, 0), chamber=_chambers(40, 80)),
    "A piece opposite": _wall(13, 140, extent=(0, 90), width=10, piece=_OPPOSITE, chamber=_chambers(50)),
    "A heaving tube": _bodies(_tube("a", 0, ["Heave"], 0.004)),
    "Two fixed tubes, 200 m apart": _bodies(_tube("a", 0, [], 0.01), _tube("b", 200, [], 0.01)),
}
SPREAD = {  # the middle of each one's directions
    "A pier from the shore": 270,
    "A shore 900 m behind": 180,
    "A slanting shore, in 5 m": 205,
    "In the lee": 20,
    "A bend and a harbour": 180,
    "Two fixed tubes, 200 m apart": 10,
}
_MOLE = [(0, -10), (0, 150), (70, 260), (58, 268), (-14, 154), (-14, -10)]
_DETACHED = [(-50, 240), (50, 240), (50, 252), (-50, 252)]
_PIERS = [
    {"outline": [(0, -10), (0, 220), (-12, 220), (-12, -10)], "reflection": [0.9, 0.4, 0.4, 0.4]},
    {"outline": [(130, -10), (142, -10), (142, 150), (130, 150)], "reflection": 0.7},
]
ON_A_SLOPE = {  # the shore's reflection, the pieces, and the chamber's place
    "A bent mole from a beach": (0.15, [{"outline": _MOLE, "reflection": [1, 1, 0.4, 0.4, 0.4, 0.4]}], (35, 205)),
    "Off a rocky shore": (0.5, [{"outline": _DETACHED, "reflection": [0.4, 0.4, 1, 0.4]}], (10, 252)),
    "Between two piers": (0.3, _PIERS, (0, 120)),
}
_OF_FREQUENCY = "database's frequencies (is|step)"


class Trial(NamedTuple):
    error: float
    warning: str
    needed: bool
    """Whether this grid or a finer one is off."""


def _case(site: dict, sea: dict, count: int, **waves: Any) -> bem.Case:
    waves = site["waves"] | {"omegas": np.linspace(*(SLOPING_BAND if "seabed" in site else BAND), count)} | waves
    return bem.Case(**site | {"waves": waves, "sea": sea, "mesh": {"order": 1, "refinement": 0.35}})


def _power(database: xr.Dataset, case: bem.Case, about: str = "") -> tuple[float, str]:
    """The mean power, and any warnings that match `about`."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        power = float(bem.respond(database, case)["sea_power"])
    return power, " ".join(str(each.message) for each in caught if re.search(about, str(each.message)))


def _trials(dense: xr.Dataset, case: bem.Case, dim: str, strides: tuple[int, ...], about: str) -> list[Trial]:
    truth, _ = _power(dense, case)
    results = [_power(dense.isel({dim: slice(None, None, stride)}), case, about) for stride in strides]
    errors = [abs(power / truth - 1) for power, _ in results]
    return [Trial(errors[index], text, max(errors[index:]) > MOST_ERROR) for index, (_, text) in enumerate(results)]


def _tally(name: str, trials: list[Trial], worst_miss: float | None) -> Iterator[Finding]:
    off = [each for each in trials if each.error > MOST_ERROR]
    alarms = [each for each in trials if each.warning and each.error <= MOST_ERROR]
    quiet = [each.error for each in trials if not each.warning]
    yield Finding(
        f"{name}: grids that are off, and warn", sum(bool(each.warning) for each in off), note=f"of {len(off)}"
    )
    yield Finding(f"{name}: grids that are off, and do not", sum(not each.warning for each in off))
    yield Finding(f"{name}: largest error with no warning", 100 * max(quiet), "%", at_most=worst_miss)
    needless = sum(not each.needed for each in alarms)
    note = f"of {len(trials) - len(off)} that are right; {needless} needless"
    yield Finding(f"{name}: false alarms", len(alarms), note=note)


def _in_frequency(title: str, sites: dict[str, dict], count: int, strides: tuple[int, ...]) -> Iterator[Finding]:
    trials = []
    advised = []
    for name, site in sites.items():
        with warnings.catch_warnings(action="ignore"):
            dense = bem.solve(_case(site, SEAS[0], count))
        own = []
        for sea in SEAS:
            found = _trials(dense, _case(site, sea, count), "omega", strides, _OF_FREQUENCY)
            own += found
            if counts := [int(asked) for each in found for asked in re.findall(r"count = (\d+)", each.warning)]:
                advised.append(_at_advice(dense, _case(site, sea, min(counts))))
        note = f"{sum(each.error > MOST_ERROR for each in own)} off, {sum(bool(each.warning) for each in own)} warn"
        worst = 100 * max(each.error for each in own)
        yield Finding(f"{name}: largest error of {len(own)} grids", worst, "%", note=note)
        trials += own
    yield from _tally(title, trials, 5.0)
    errors, again = np.transpose(advised)
    note = f"{again.sum():.0f} of {len(again)} warn again"
    yield Finding(f"{title}: largest error at the count advised", 100 * errors.max(), "%", at_most=2.0, note=note)


def _on_a_slope() -> Iterator[Finding]:
    points = grid(np.arange(-200, 201, 20), np.arange(0, 401, 10))
    with surveyed(points, np.minimum(4 + points.imag / 50, 11)) as seabed:
        sites = {}
        for name, (reflection, pieces, at) in ON_A_SLOPE.items():
            chamber = _chambers(0)[0] | {"y": None, "at": at}
            wall = _wall(11, 240, shore={"normal": 90, "reflection": reflection}, piece=pieces, chamber=[chamber])
            sites[name] = wall | {"seabed": seabed}
        yield from _in_frequency("On a slope", sites, 161, (16, 10, 8, 5, 4))


def _at_the_trial_site() -> Iterator[Finding]:
    trials = []
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        survey = trial_site.write_survey(Path(folder))
        coarse = {"order": 1, "refinement": 0.5}
        case = trial_site.site_case(survey, [130, 290, 450], np.linspace(6, 14, 233), mesh=coarse)
        dense = bem.solve(case)
        tables = case.model_dump(exclude_unset=True)
        plant = tables["breakwater"]["chamber"]
        for working, (period, direction) in product(plant, ((8, 225), (10, 205), (12, 245))):
            wall = tables["breakwater"] | {"chamber": [each | ({} if each is working else _OPEN) for each in plant]}
            sea = {"height": 1, "peak_period": period, "direction": direction}
            trials += _trials(
                dense, bem.Case(**tables | {"breakwater": wall, "sea": sea}), "omega", (8,), _OF_FREQUENCY
            )
    yield from _tally("The trial site", trials, 5.0)


def run() -> Iterator[Finding]:
    yield from _in_frequency("Frequency", SITES, 481, STRIDES)
    yield from _on_a_slope()
    yield from _at_the_trial_site()

    trials = []
    for name, middle in SPREAD.items():
        waves = {"directions": middle + np.linspace(-90, 90, 73)}
        with warnings.catch_warnings(action="ignore"):
            dense = bem.solve(_case(SITES[name], SEAS[0], 81, **waves))
        for direction, spreading in ((middle, 10), (middle - 25, 50)):
            case = _case(SITES[name], SEAS[0] | {"direction": direction, "spreading": spreading}, 81, **waves)
            trials += _trials(dense, case, "wave_direction", (18, 12, 9, 6, 4), "database's directions is")
    yield from _tally("Direction", trials, None)


def _at_advice(dense: xr.Dataset, case: bem.Case) -> tuple[float, bool]:
    """The error with the case's own frequencies, and whether they warn."""
    with warnings.catch_warnings(action="ignore"):
        power, warning = _power(bem.solve(case), case, "database's frequencies is")
    return abs(power / _power(dense, case)[0] - 1), bool(warning)
