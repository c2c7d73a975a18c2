"""How near a device is to where its model ends: water past a chamber's lip or roof, and waves that break.

Each measure is a ratio that passes 1 at the limit. It is NaN for a chamber whose lip or roof is not known, and is left
out if that is so of them all. `verdicts` draws the conclusions.
"""

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.modes import labels_of
from bem.database.schema import water_of
from bem.response.device.laws import Parameter, by_chamber
from bem.response.device.parts import Device
from bem.response.equations import CoupledEquations
from bem.response.quantities import Quantity
from bem.waves.breaking import sea_breaking_ratio, wave_breaking_ratio
from bem.waves.spectra import Spectrum

SIGNIFICANT = 2.0
"""The standard deviations of a level by which a sea is judged. At that limit 13.5 % of the waves pass it, and 4 % of
the level's variance lies beyond. Some wave of a Gaussian sea passes any limit, so the largest would fail every sea."""
ROOM = {"lip": "the lip's draft", "roof": "the air height"}
BREAKING = "Wave height over that at which waves break"
ANY = "any"  # the label of all the limits together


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
    """An amplitude over the room for it. A lip that is dry at rest holds in no air, so it limits nothing."""
    return amplitude / np.where(room <= 0, np.inf, room)


def rooms_of(equations: CoupledEquations) -> dict[str, Real]:
    """The `clearances` as (point, 1, chamber)."""
    rooms = clearances(equations.database, equations.device)
    sweep = equations.sweep

    def least(room: Parameter) -> Parameter:
        if not isinstance(room, xr.DataArray):
            return room
        # A swept air height is no dimension of a response whose chambers are vented.
        return room.min([dim for dim in room.dims if dim not in sweep.sizes])

    return {limit: sweep.stack([*map(least, room)]) for limit, room in rooms.items()}


def wave_validity(equations: CoupledEquations, level: Real, amplitude: Real) -> dict[str, Quantity]:
    """In regular waves of an `amplitude` (point, omega), which raise a `level` (point, omega, chamber, direction)."""
    breaking = wave_breaking_ratio(water_of(equations.database), equations.omega, amplitude)
    every_way = np.repeat(breaking[..., None], equations.columns, axis=-1)
    quantities = {"breaking_ratio": Quantity(every_way, (), "1", BREAKING)}
    for limit, room in rooms_of(equations).items():
        ratio = level_ratio(level, room[..., None])
        quantities[f"{limit}_ratio"] = Quantity(ratio, ("chamber",), "1", f"Level's amplitude over {ROOM[limit]}")
    return quantities


def sea_validity(equations: CoupledEquations, level_variance: Real, spectrum: Spectrum) -> dict[str, Quantity]:
    """In a sea state, where the levels have a variance (point, chamber) in m²."""
    breaking = sea_breaking_ratio(water_of(equations.database), spectrum)
    quantities = {"sea_breaking_ratio": Quantity(breaking.reshape(1), (), "1", f"{BREAKING}, in the sea state")}
    for limit, room in rooms_of(equations).items():
        ratio = level_ratio(SIGNIFICANT * np.sqrt(level_variance), room[:, 0])
        # Rice's rate of crossing the limit, over that of crossing the still level.
        share = np.exp(-(SIGNIFICANT**2) / 2 / (ratio**2 + 1e-300))
        meaning = f"Significant level over {ROOM[limit]}"
        quantities[f"sea_{limit}_ratio"] = Quantity(ratio, ("chamber",), "1", meaning)
        quantities[f"sea_{limit}_share"] = Quantity(share, ("chamber",), "1", f"Share of waves that pass the {limit}")
    return quantities
