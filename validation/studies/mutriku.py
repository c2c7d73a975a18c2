"""The Mutriku plant, against its records

Nothing is tuned, and nothing is judged: too much of the plant is guessed.

**Published:** 16 chambers of 4.5 by 3.1 m, a roof 9.7 m above the lowest tide, and rotors of 0.75 m and 18.5 kW.
**Assumed:** a flat bed 3.4 m and a lip 0.2 m below the lowest tide, a front wall 6.65 m thick, a pitch of 6.25 m, an
endless straight wall, K = 1.5, five equally likely tides within ±1.4 m, and long-crested JONSWAP seas head-on. Each
rotor runs at its best speed for the sea, from 100 to 400 rad/s, with a generator of 90 % and no valve, cut-out or
downtime. That is `bem example mutriku`, but here the turbine's curves and the design climate are the OPERA project's,
and the two end chambers, which are not in the log for 2015, are sealed.

- **Small seas.** Ten records of one chamber (assumed to be the ninth), each at its own tide and measured conductance,
  with the gauge's Hm0 taken as the incident wave. Its neighbours pass 1.5e-3 m³/s/Pa (assumed). The conductance was
  derived from the pressure and the level, so those two are not independent tests.
- **By wave height.** The plant's log for 2015, in bins of an offshore buoy's Hm0. That height is applied unchanged at
  the wall, at mid-tide and at the design climate's mean period. The logged pressure is taken to be an rms. The model's
  power is also read off at the logged pressure, which tests the turbines without the sea.
- **The year.** One change at a time, from ideal air power to the meter, in the design climate.
- **Along the row.** Pressure over the mean of the log's eight reference chambers, in a sea of 1.5 m.
- **Sensitivity.** One guess changed at a time. None of these is a better answer. The held speeds, the torque and the
  figures on dampers were added once the gap had been seen; every other choice was fixed before any result.

**The model is too low in the chamber and too high at the meter.** Those errors partly cancel, so the year's ratio
flatters it.

- *Pressure in small seas* is low in every record, and the loss hardly matters there. The gauge stands in water 3.9 m
  deeper than the assumed bed, and shoaling would explain a third of the shortfall. The guessed wall, lip and bed each
  move the pressure by 7 to 11 %, which is the order of the rest. Reflected waves at the gauge would widen the gap.
- *The buoy's heights are not the wall's.* The design climate's mean is two thirds of the buoy's, and at the buoy's
  height the model's pressure is 1.2 to 1.8 times the log's. Seas above 3.4 m would break on the assumed bed.
- *Most of the excess is after the chamber.* At the logged pressure the model still gives two to three times the logged
  power, or more in storms. Its controller is ideal: holding the speed instead takes off a fifth to a half of the
  energy, though neither speed fits the lowest bin. The dampers closed from about 83° to 30° as the seas rose, and some
  were often shut; the model has none. Nor has it part-load losses or the plant's own consumption. The records cannot
  tell these apart, and do not say what statistic their pressure is. The log's power also sums to 9 % above the meter.
- *The rotor's curves disagree with themselves.* Their efficiency, which is used, is three times what their torque
  coefficient gives on the same scales, and their source does not say where either comes from. The meter lies
  between the years that the two give, so this doubt alone is as large as the gap.
- *The design climate covers 63 % of the year.* Taking the rest as calm gives the least electricity that it can.
- *The spread along the row is not reproduced.* The model's ends have the most pressure, and the log's the least. The
  bed along the wall and the waves' true heading are not known.

The chamber's records, the curves and the climate are from the H2020 OPERA project (F.X. Faÿ and J. Berque), by way of
[OWC-Internship](https://github.com/Temoamoa/OWC-Internship). The log is from
[R. Pratama](https://github.com/raynaldipratama/data_analysis_visualization).
"""

import warnings
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

import bem
from bem.arrays import Array
from bem.waves.breaking import DEEPEST_SEA
from validation import mutriku_plant as mutriku
from validation.findings import Finding
from validation.machines import example
from validation.mutriku_plant import deviation, plant
from validation.references import measured_table

METER = 279.3  # MWh in 2015
LOSSLESS = {"loss_coefficient": 0}
REFERENCE_CHAMBERS = [3, 4, 5, 6, 7, 9, 11, 13]
HEIGHTS = (0.2, 0.4, 0.6, 0.9, 1.3, 1.8, 2.5, 3.5, 4.5, 5.5, 7.0)  # m: they span the log's heights and pressures
HELD_SPEEDS = (200, 300)  # rad/s
GUESSES: dict[str, tuple[dict[str, float], dict[str, Any]]] = {
    "a front wall of 1.65 m": ({"wall_thickness": 1.65}, {}),
    "a lip 1 m deeper": ({"lip_draft": 3.45}, {}),
    "a bed 2 m deeper": ({}, {"water": {"depth": 7.65}}),
    "K = 3": ({"loss_coefficient": 3}, {}),
    "a bent breakwater of 440 m": ({}, {"breakwater": mutriku.bent_plan()}),
}


def mean_period() -> float:
    climate = measured_table("mutriku_design_climate")
    return float(np.average(climate["Tp"], weights=climate["occurrence"]))


def excess(what: str, ratios: Array) -> Finding:
    percent = 100 * (ratios - 1)
    return Finding(what, float(percent.mean()), "%", note=f"From {percent.min():+.0f} to {percent.max():+.0f} %")


def small_seas() -> Iterator[Finding]:
    records = measured_table("mutriku_chamber_records")
    levels = records["tide_m"] - mutriku.MID_TIDE
    tide = {"levels": np.sort(levels)}
    database = bem.solve(plant({}, tide=tide))

    def modelled(changes: dict[str, float], scale: Any = 1.0, gamma: float = 3.3) -> Array:
        """The deviations of pressure and of level in each record."""
        found = []
        seas = zip(levels, records["conductance"], scale * records["Hm0_m"], records["Te_s"], strict=True)
        for level, conductance, height, period in seas:
            sea = {"height": height, "energy_period": period, "gamma": gamma}
            case = plant(mutriku.on_test(conductance), changes, sea=sea, tide=tide)
            response = bem.respond(database.sel(tide=level), case)
            found.append([deviation(response, each, mutriku.INSTRUMENTED)[0] for each in ("pressure", "water_level")])
        return np.transpose(found)

    measured = records["pressure_std_Pa"]
    for label, changes in (("no loss", LOSSLESS), ("K = 1.5", {})):
        pressure, level = modelled(changes)
        yield excess(f"Small seas, {label}: pressure above the records'", pressure / measured)
        yield excess(f"Small seas, {label}: level above the records'", level / records["level_std_m"])

    shoaled = np.vectorize(mutriku.shoaling)(records["Te_s"], records["tide_m"])
    readings = {
        "the waves shoal from the gauge's depth to the wall's": {"scale": shoaled},
        "half of the gauge's variance is reflected waves": {"scale": np.sqrt(0.5)},
        "the spectrum is broad (γ = 1)": {"gamma": 1.0},
    }
    for label, reading in readings.items():
        yield excess(f"Sensitivity of that pressure: if {label}", modelled({}, **reading)[0] / measured)


def power_curve(database: xr.Dataset, **control: Any) -> tuple[Array, Array]:
    """The plant's electric power in kW, and its chambers' mean rms pressure in Pa, at each of the `HEIGHTS`."""
    seas = [{"height": height, "peak_period": mean_period()} for height in HEIGHTS]
    responses = [bem.respond(database, plant(mutriku.turbines(**control), sea=sea)) for sea in seas]
    power = [each["sea_electric_power"].item() / 1e3 for each in responses]
    pressure = [deviation(each, "pressure", mutriku.WITH_TURBINES).mean() for each in responses]
    return np.array(power), np.array(pressure)


def by_wave_height(database: xr.Dataset) -> Iterator[Finding]:
    log = measured_table("mutriku_2015_by_wave_height")
    power, pressure = power_curve(database)
    offshore = log["offshore_Hm0_m"]
    power_ratios = np.interp(offshore, HEIGHTS, power) / log["plant_kW"]
    pressure_ratios = np.interp(offshore, HEIGHTS, pressure) / log["pressure_Pa"]
    at_pressure = np.interp(log["pressure_Pa"], pressure, power)
    for index, height in enumerate(offshore):
        note = (
            f"Pressure {pressure_ratios[index]:.2f} times the log's. "
            f"At the logged pressure, power {at_pressure[index] / log['plant_kW'][index]:.2f} times"
        )
        if height > DEEPEST_SEA * database["water_depth"].item():
            note += ". Such a sea would break before the wall"
        yield Finding(f"Buoy's Hm0 {height:.1f} m: power over the log's", power_ratios[index], "times", note=note)
    yield Finding("The log's own power, summed over its hours", log["plant_kW"] @ log["hours"] / 1e3, "MWh")
    at_buoy = power_ratios * log["plant_kW"]
    yield Finding("The model over those hours, at the buoy's heights", at_buoy @ log["hours"] / 1e3, "MWh")
    yield Finding("The model over those hours, at the logged pressures", at_pressure @ log["hours"] / 1e3, "MWh")

    for speed in HELD_SPEEDS:
        power, pressure = power_curve(database, speed=speed, min_speed=None, max_speed=None)
        held = np.interp(log["pressure_Pa"], pressure, power)
        note = f"In the lowest bin, {held[0] / log['plant_kW'][0]:.2f} times the log's"
        what = f"Sensitivity of that: rotors held at {speed} rad/s"
        yield Finding(what, held @ log["hours"] / 1e3, "MWh", note=note)


def by_torque(tidal: xr.Dataset) -> Iterator[Finding]:
    """The rotor's file gives its shaft power twice, by efficiency and by torque."""
    curves = measured_table("mutriku_wells_curve")
    phi, psi, torque = (curves[name][1:] for name in ("phi", "psi", "torque_coefficient"))
    efficiency = torque / (phi * psi)
    peak = efficiency.argmax()
    yield Finding(
        "The curves' peak efficiency over that of their torque", curves["efficiency"][1:][peak] / efficiency[peak]
    )
    log = measured_table("mutriku_2015_by_wave_height")
    with TemporaryDirectory() as folder:
        path = Path(folder, "rotor.csv")
        # The first row's torque is windage alone, and far below what an efficiency can be.
        np.savetxt(path, np.c_[phi, psi, efficiency][1:], delimiter=",", header="phi,psi,efficiency", comments="")
        power, pressure = power_curve(tidal.sel(tide=0), curves=str(path))
        tables = {"site": mutriku.design_climate(), "tide": example("mutriku")["tide"]}
        response = bem.respond(tidal, plant(mutriku.turbines(curves=str(path)), **tables))
    at_pressure = np.interp(log["pressure_Pa"], pressure, power)
    ratios = at_pressure / log["plant_kW"]
    note = f"By bin, {ratios.min():.2f} to {ratios.max():.2f} times the log's"
    yield Finding("Sensitivity to that: at the logged pressures", at_pressure @ log["hours"] / 1e3, "MWh", note=note)
    yield Finding("Sensitivity to that: the year", response["annual_electricity"].item() / 1e3, "MWh")


def operation() -> Iterator[Finding]:
    """What the records themselves say of the sea and of the dampers."""
    log = measured_table("mutriku_2015_by_wave_height")
    climate = measured_table("mutriku_design_climate")
    at_buoy = np.average(log["offshore_Hm0_m"], weights=log["hours"])
    designed = np.average(climate["Hs"], weights=climate["occurrence"])
    yield Finding("The design climate's mean height over the buoy's", designed / at_buoy, "times")
    hours = measured_table("mutriku_2015_by_chamber")["hours"]
    note = f"Even then, {100 * hours.mean() / hours.max():.0f} % of the 14 were open on average"
    yield Finding("Hours of 2015 with all eight reference dampers open", hours.max(), "h", note=note)


def year(tidal: xr.Dataset) -> Iterator[Finding]:
    tide = example("mutriku")["tide"]
    middle = tidal.sel(tide=0)
    climate = mutriku.design_climate()
    sixteen = dict.fromkeys(mutriku.NUMBERS, mutriku.LINEAR)
    fourteen = dict.fromkeys(mutriku.WITH_TURBINES, mutriku.LINEAR)
    ideal = {
        "air power of 16 lossless chambers at mid-tide, 1.5e-3 m³/s/Pa, the climate filling the year": (
            middle,
            plant(sixteen, LOSSLESS, site=mutriku.design_climate(None)),
        ),
        "the climate for its own 63 %, and the rest calm": (middle, plant(sixteen, LOSSLESS, site=climate)),
        "14 chambers": (middle, plant(fourteen, LOSSLESS, site=climate)),
        "the tide": (tidal, plant(fourteen, LOSSLESS, site=climate, tide=tide)),
        "the loss at the opening": (tidal, plant(fourteen, site=climate, tide=tide)),
    }
    for label, (database, case) in ideal.items():
        yield Finding(f"The year: {label}", bem.respond(database, case)["annual_energy"].item() / 1e3, "MWh")
    response = bem.respond(tidal, plant(mutriku.turbines(), site=climate, tide=tide))
    steps = response["site_step_power"].weighted(response["tide_share"]).mean("tide") * 8766 / 1e6
    labels = {
        "losses": "air power with the Wells rotors",
        "shaft": "at their shafts",
        "generator": "after the generators",
        "rating": "within their rating",
    }
    for step, label in labels.items():
        yield Finding(f"The year: {label}", steps.sel(step=step).item(), "MWh")
    electricity = response["annual_electricity"].item() / 1e3
    yield Finding(f"Annual electricity over the meter's {METER:.0f} MWh", electricity / METER, "times")
    covered = measured_table("mutriku_design_climate")["occurrence"].sum() / 100
    yield Finding("The same, if the climate's seas filled the year", electricity / covered / METER, "times")
    invalid = response["site_invalid_power"].sel(limit="any") @ response["tide_share"]
    share = invalid / (response["site_power"] @ response["tide_share"])
    yield Finding("Share of the air's energy in seas past the limits of validity", 100 * share.item(), "%")


def working(database: xr.Dataset, changes: dict[str, float], direction: float = 180, **tables: Any) -> xr.Dataset:
    """The plant's response in a sea of 1.5 m."""
    sea = {"height": 1.5, "peak_period": mean_period(), "direction": direction}
    return bem.respond(database, plant(mutriku.turbines(), changes, sea=sea, **tables))


def spread(label: str, response: xr.Dataset) -> Finding:
    log = measured_table("mutriku_2015_by_chamber")
    relative = deviation(response, "pressure", log["turbine"].astype(int))
    relative /= deviation(response, "pressure", REFERENCE_CHAMBERS).mean()
    correlation = np.corrcoef(relative, log["relative_pressure"])[0, 1]
    mirrored = np.corrcoef(relative[::-1], log["relative_pressure"])[0, 1]
    note = (
        f"The log's is {100 * np.ptp(log['relative_pressure']):.0f} %. "
        f"Correlation with it: {correlation:.2f}, or {mirrored:.2f} if numbered from the other end"
    )
    return Finding(f"Range of pressure along the row: {label}", 100 * float(np.ptp(relative)), "%", note=note)


def sensitivity(middle: xr.Dataset) -> Iterator[Finding]:
    records = measured_table("mutriku_chamber_records")
    sea = {"height": records["Hm0_m"].mean(), "energy_period": records["Te_s"].mean()}
    ptos = mutriku.on_test(records["conductance"].mean())

    def small_pressure(database: xr.Dataset, changes: dict[str, float], **tables: Any) -> float:
        response = bem.respond(database, plant(ptos, changes, sea=sea, **tables))
        return deviation(response, "pressure", mutriku.INSTRUMENTED).item()

    base = working(middle, {})
    base_pressure = small_pressure(middle, {})
    spreads = [spread("the endless wall", base)]
    for label, (changes, tables) in GUESSES.items():
        database = middle if "loss_coefficient" in changes else bem.solve(plant({}, changes, **tables))
        response = working(database, changes, **tables)
        power = (response["sea_electric_power"] / base["sea_electric_power"]).item()
        pressure = small_pressure(database, changes, **tables) / base_pressure
        note = f"Pressure in the ten records' mean sea: {100 * (pressure - 1):+.1f} %"
        yield Finding(f"Sensitivity of electric power in 1.5 m: {label}", 100 * (power - 1), "%", note=note)
        if "breakwater" in tables:
            spreads.append(spread(label, response))
    yield from spreads
    waves = example("mutriku")["waves"] | {"directions": [160]}
    yield spread("waves 20° off head-on", working(bem.solve(plant({}, waves=waves)), {}, 160, waves=waves))


def run() -> Iterator[Finding]:
    with warnings.catch_warnings():
        # The log's storms are far past the limits of validity, and the share of the year that is so is reported.
        warnings.simplefilter("ignore", bem.ValidityWarning)
        warnings.filterwarnings("ignore", ".*(cannot stand in water|scaled to fill the year)")
        # The sealed end chambers ring near 1.57 rad/s. Steps of 0.025 there change its air power by under 0.1 %.
        warnings.filterwarnings("ignore", ".*step over a resonance")
        yield from small_seas()
        tidal = bem.solve(plant({}, tide=example("mutriku")["tide"]))
        middle = tidal.sel(tide=0)
        yield from by_wave_height(middle)
        yield from operation()
        yield from year(tidal)
        yield from by_torque(tidal)
        yield from sensitivity(middle)
