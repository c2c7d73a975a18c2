"""The part of a response's answer that is about its turbines and their electricity."""

import xarray as xr

from bem.database.modes import labels_of
from bem.report.energy_steps import energy_steps
from bem.report.facts import Fact, Table, number, scaled
from bem.report.remarks import remarks
from bem.report.selection import wave_name
from bem.response.margins import margin
from bem.response.merit import largest

_OF_ROTORS = ("speed", "shaft_power", "electric_power")


def electric_facts(response: xr.Dataset) -> list[Fact]:
    if "annual_electricity" in response:
        detail = f"{scaled(response['site_electric_power'], 'W')} on average, at the meter"
        energy = scaled(1e3 * response["annual_electricity"], "Wh")
        error = margin(response, "annual_electricity")
        return [Fact("Annual electricity", energy, detail, remarks(response, "site"), error)]
    if "sea_electric_power" in response:
        detail = f"from {scaled(response['sea_shaft_power'], 'W')} at the shafts"
        power = scaled(response["sea_electric_power"], "W")
        error = margin(response, "sea_electric_power")
        return [Fact("Electric power in the sea state", power, detail, remarks(response, "sea"), error)]
    if "electric_power" in response:
        peak = response.isel(largest(response["electric_power"]))
        power = scaled(peak["electric_power"], "W")
        error = margin(peak, "electric_power")
        return [Fact(f"Most electric power: {wave_name(peak)}", power, "", remarks(peak, "wave"), error)]
    return []


def to_meter(response: xr.Dataset) -> list[Table]:
    """Each step from the waves to the meter, and each turbine's part."""
    tables = []
    for prefix, where, heading, unit in (
        ("site_", "at the site", "A year", "Wh"),
        ("sea_", "in the sea state", "Power", "W"),
    ):
        rows = [[each.label, scaled(each.left, unit), each.share] for each in energy_steps(response, prefix)]
        header = ["", heading, "Of the step before"]
        tables.append(Table(f"From the waves to the meter, {where}", header, rows, leading=True))
        turbines = []
        for name in labels_of(response, "rotor") if rows else ():
            speed, shaft, electric = (response[f"{prefix}rotor_{key}"].sel(rotor=name) for key in _OF_ROTORS)
            turbines.append(
                [name, f"{number(speed)} rad/s" if speed else "shut", scaled(shaft, "W"), scaled(electric, "W")]
            )
        tables.append(Table(f"Turbines {where}", ["Turbine", "Mean speed", "Shaft power", "Electric power"], turbines))
    return tables
