"""How near a device is to where its model ends: water past a chamber's lip or roof, and waves that break.

Each measure is a ratio that passes 1 at the limit. It is NaN for a chamber whose lip or roof is not known, and is left
out if that is so of them all. `verdicts` draws the conclusions.
"""

from functools import reduce

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.modes import labels_of
from bem.database.schema import water_of
from bem.response.device.laws import Parameter, by_chamber
from bem.response.device.parts import Device
from bem.response.equations import CoupledEquations
from bem.response.quantities import Quantity
from bem.response.results import Plain
from bem.response.seas.states import InSeas
from bem.waves import Site
from bem.waves.breaking import sea_breaking_ratio, wave_breaking_ratio
from bem.waves.spectra import Spectrum

SIGNIFICANT = 2.0
"""The standard deviations of a level by which a sea is judged. At that limit 13.5 % of the waves pass it, and 4 % of
the level's variance lies beyond. Some wave of a Gaussian sea passes any limit, so the largest would fail every sea."""
SHARPNESS = 12  # of the smooth count of a site's seas: one counts by 0.1 at 0.83 of a limit, and by 0.9 at 1.2
ROOM = {"lip": "the lip's draft", "roof": "the air height"}
BREAKING = "Wave height over that at which waves break"
ANY = "any"


def clearances(database: xr.Dataset, device: Device) -> dict[str, list[Parameter]]:
    """How far each chamber's water is from its "lip" and its "roof" at rest, in m, if that is known of any chamber."""
    drafts = by_chamber(database["chamber_lip_draft"]) if "chamber_lip_draft" in database else {}
    heights = {name: height for plenum in device.plenums for name, height in plenum.air_heights.items()}
    chambers = labels_of(database, "influenced_chamber")
    lips = [drafts.get(name, np.nan) for name in chambers]
    roofs = [_roof(heights.get(name, 0.0)) for name in chambers]
    rooms = {"lip": lips, "roof": roofs}
    return {limit: room for limit, room in rooms.items() if not all(np.isnan(each).all() for each in room)}


def _roof(air_height: Parameter) -> Parameter:
    """A height of 0 is incompressible air, which says nothing of the roof."""
    return air_height.where(air_height > 0) if isinstance(air_height, xr.DataArray) else air_height or np.nan


def level_ratio(amplitude: Real, room: Real) -> Real:
    """An amplitude over the room for it. A lip that is already out of the water is passed by any."""
    return np.where(room <= 0, np.inf, amplitude / np.where(room <= 0, 1.0, room))


def _rooms(equations: CoupledEquations) -> dict[str, Real]:
    """The `clearances` as (point, 1, chamber)."""
    rooms = clearances(equations.database, equations.device)
    return {limit: equations.sweep.stack(room) for limit, room in rooms.items()}


def wave_validity(equations: CoupledEquations, level: Real, amplitude: Real) -> dict[str, Quantity]:
    """In regular waves of an `amplitude` (point, omega), which raise a `level` (point, omega, chamber, direction)."""
    breaking = wave_breaking_ratio(water_of(equations.database), equations.omega, amplitude)
    every_way = np.repeat(breaking[..., None], len(equations.directions), axis=-1)
    quantities = {"breaking_ratio": Quantity(every_way, (), "1", BREAKING)}
    for limit, room in _rooms(equations).items():
        ratio = level_ratio(level, room[..., None])
        quantities[f"{limit}_ratio"] = Quantity(ratio, ("chamber",), "1", f"Level's amplitude over {ROOM[limit]}")
    return quantities


def sea_validity(equations: CoupledEquations, level_variance: Real, spectrum: Spectrum) -> dict[str, Quantity]:
    """In a sea state, where the levels have a variance (point, chamber) in m²."""
    breaking = sea_breaking_ratio(water_of(equations.database), spectrum)
    quantities = {"sea_breaking_ratio": Quantity(breaking.reshape(1), (), "1", f"{BREAKING}, in the sea state")}
    for limit, room in _rooms(equations).items():
        ratio = level_ratio(SIGNIFICANT * np.sqrt(level_variance), room[:, 0])
        # Rice's rate of crossing the limit, over that of crossing the still level.
        share = np.exp(-(SIGNIFICANT**2) / 2 / (ratio**2 + 1e-300))
        meaning = f"Significant level over {ROOM[limit]}"
        quantities[f"sea_{limit}_ratio"] = Quantity(ratio, ("chamber",), "1", meaning)
        quantities[f"sea_{limit}_share"] = Quantity(share, ("chamber",), "1", f"Share of waves that pass the {limit}")
    return quantities


def site_validity(
    equations: CoupledEquations, site: Site, in_seas: InSeas, mean_power: Real
) -> tuple[dict[str, Quantity], Plain]:
    """The time and the power of a site's seas that pass each limit in any chamber, and the labels of the limits.

    `in_seas` begins with those of the site's states that occur. They may be a sample, so their powers only share out
    the site's `mean_power` (point). A mean of any of the results over several tide levels is that of the whole.
    """
    occurs = site.probability > 0
    time = site.probability[occurs]
    level = SIGNIFICANT * np.sqrt(in_seas.level_variance[:, : len(time)])
    powers = in_seas.power[:, : len(time), equations.ptos].sum(axis=-1)
    ratios = {limit: np.fmax.reduce(level_ratio(level, room), axis=-1) for limit, room in _rooms(equations).items()}
    ratios["breaking"] = sea_breaking_ratio(water_of(equations.database), site.states.spectrum)[None, occurs]
    ratios[ANY] = reduce(np.fmax, ratios.values())
    ratio = np.stack(np.broadcast_arrays(*ratios.values()), axis=1)  # (point, limit, sea)
    passes = np.heaviside(ratio - 1, 0)
    nearly = 1 - 1 / (1 + ratio**SHARPNESS)
    energy = np.abs(powers) * time
    parts = mean_power[:, None] * energy / (energy.sum(axis=-1, keepdims=True) + 1e-300)

    def by_limit(counts: Real, weights: Real, units: str, long_name: str) -> Quantity:
        return Quantity((counts * weights[..., None, :]).sum(axis=-1), ("limit",), units, long_name)

    quantities = {
        "site_invalid_time": by_limit(passes, time, "1", "Share of the time in seas that pass a limit"),
        "site_invalid_power": by_limit(passes, parts, "W", "Part of the site's mean power that is from those seas"),
        "site_smooth_invalid_time": by_limit(nearly, time, "1", "That share, with seas near the limit counted in part"),
        "site_smooth_invalid_power": by_limit(nearly, parts, "W", "That part, with seas near the limit counted so too"),
    }
    return quantities, {"limit": (("limit",), np.array(list(ratios)), "1", "Limit of validity")}
