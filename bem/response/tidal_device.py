"""What a level of the tide does to a device: the water displaces its air, and a dry lip lets that air out."""

from dataclasses import replace

import numpy as np
import xarray as xr

from bem.database.tide_levels import at_the_level, dry_chambers
from bem.errors import InputError, warn
from bem.response.device.laws import Parameter, by_chamber
from bem.response.device.parts import Device


def with_air_at(device: Device, database: xr.Dataset) -> Device:
    """A device that is drawn at level 0, with the air that it has at a database's one level. None stays none."""
    if "chamber_tide_rise" not in database:
        return device
    rises = by_chamber(database["chamber_tide_rise"])
    drawn_areas = by_chamber(database["chamber_drawn_area"])
    areas = by_chamber(database["chamber_area"])

    def height(name: str, drawn: Parameter) -> Parameter:
        if name not in rises:
            return drawn
        now = (drawn > 0) * (drawn * (drawn_areas[name] / areas[name]) - rises[name])
        if np.any(flooded := (drawn > 0) & (now <= 0)):
            raise InputError(
                f"chamber {name!r} is full to its roof: its `air_height` at level 0 is only "
                f"{np.max(drawn * flooded):g} m. Raise that, or leave out this level."
            )
        return now

    plenums = (
        replace(plenum, air_heights={name: height(name, drawn) for name, drawn in plenum.air_heights.items()})
        for plenum in device.plenums
    )
    return replace(device, plenums=tuple(plenums))


def warn_of_dry(device: Device, database: xr.Dataset, level: float) -> None:
    """Say which chambers give no power at a database's one `level`."""
    if not (dry := dry_chambers(database)):
        return
    shared = [each.name for each in device.vented_by(dry) if set(each.air_heights) - set(dry)]
    vented = f" That also vents the plenum {', '.join(map(repr, shared))}." if shared else ""
    warn(
        f"{at_the_level(level)}, the lip or the mouth of chamber {', '.join(map(repr, dry))} is dry "
        f"or awash, so it gives no power and holds no pressure.{vented}"
    )
