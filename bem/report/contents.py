"""Which plots a report holds, in which order, and what their captions say."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from bem.database.modes import in_waves
from bem.database.schema import error_name, has_levels
from bem.database.tide_levels import in_words, level_of
from bem.report import maps, site_maps
from bem.report.curves import plot_curves, plot_levels, plot_sweep
from bem.report.design_plots import plot_layouts, plot_profile
from bem.report.drawings import plot_geometry
from bem.report.drift_plot import plot_drift
from bem.report.placement_plots import (
    plot_gauges_by_position,
    plot_placement,
    plot_placement_map,
    plot_placement_plan,
    plot_tip_effect,
)
from bem.report.plan_view import north_of
from bem.report.selection import best_wave
from bem.report.time_series import main_series, plot_fit_error, plot_time_series
from bem.report.wall_plots import FACE_ENERGIES, plot_face_energy, plot_face_map
from bem.response.merit import merit


class Plot(NamedTuple):
    section: str
    caption: str
    draw: Callable[[], Figure]


_COEFFICIENTS = {
    "added_mass": "Added mass of each dof.",
    "radiation_damping": "Radiation damping of each dof.",
    "excitation_force": "Force on each dof per metre of wave amplitude, with bodies still and chambers open.",
    "radiation_admittance": "Radiation admittance Y of each chamber: the flux that its own pressure drives.",
    "excitation_flux": "Flux in each chamber per metre of wave amplitude, with bodies still and chambers open.",
}
_RESPONSES = {
    "pressure": "Amplitude of the air pressure in each chamber, in the case's regular waves.",
    "water_level": "Amplitude of the water level in each chamber.",
    "motion": "Amplitude of each dof, in the case's regular waves.",
    "point_pressure": "Amplitude of the pressure at each point of [field], numbered from 0.",
    "gauge_change": "The change that the device makes in the height of regular waves at each gauge.",
    "power": "Mean power of all PTOs together.",
    "electric_power": "Mean electric power of all turbines.",
    "efficiency": "Power over that of the wave crest as wide as the device. It passes 100 % where the device draws "
    "on more of the crest.",
}
_ON_GRID = "on the grid of [field], with the device working"
_HEIGHTS = {
    "sea_map_height": "Significant wave height in the sea state, with every opening walled up. No wave breaks here.",
    "site_map_height": "Root mean square of the year's significant wave heights, with every opening walled up.",
    "map_energy": "Wave height with every opening walled up, as a root mean square over each cell of the map.",
    "sea_wave_height": f"Significant wave height in the sea state, {_ON_GRID}.",
    "site_wave_height": f"Root mean square of the year's significant wave heights, {_ON_GRID} as in the mean sea.",
}
_SHADING = " Shading is the estimated error, where it is wide enough to see."
_OVER_TIDE = " Over the tide, power is the mean and an amplitude the largest."


def contents(
    database: xr.Dataset | None,
    response: xr.Dataset | None,
    placement: xr.Dataset | None,
    simulation: xr.Dataset | None,
) -> Iterator[Plot]:
    """Every plot that the datasets have the variables for. Nothing is drawn yet. `database` is of one level."""
    result = response if response is not None else placement
    level = None if database is None else level_of(database)
    of_tide = (
        {} if level is None else dict.fromkeys(("Geometry", "Coefficients"), f" The tide is at {in_words([level])}.")
    )
    if result is not None and has_levels(result):
        of_tide |= dict.fromkeys(
            ("Response", "Response at the best position", "Mean drift", "Power matrix"), _OVER_TIDE
        )
        commonest = float(result["tide"][int(result["tide_share"].values.argmax())])
        sections = ("Maps", "Wave field", *["Geometry"] * (database is None))
        of_tide |= dict.fromkeys(sections, f" The tide is at its commonest level, {in_words([commonest])}.")
    elif result is None:
        of_tide["Maps"] = of_tide.get("Geometry", "")
    if database is not None and (north := north_of(database)) is not None:
        response, placement = (
            each if each is None else each.assign_attrs(north=north) for each in (response, placement)
        )
    for plot in _plots(database, response, placement, simulation):
        yield plot._replace(caption=plot.caption + of_tide.get(plot.section, ""))
    if result is not None and has_levels(result) and result["power"].any():
        yield Plot("Tide", "Mean power in regular waves at each level.", partial(plot_levels, result))


def _plots(
    database: xr.Dataset | None,
    response: xr.Dataset | None,
    placement: xr.Dataset | None,
    simulation: xr.Dataset | None,
) -> Iterator[Plot]:
    drawings = (each for each in (database, placement, response) if each is not None)
    drawing = next((each for each in drawings if {"panel_corners", "outline_kind"} & set(each.data_vars)), None)
    if drawing is not None:
        where = " at the best position" if drawing is placement else ""
        yield Plot("Geometry", f"From above{where}. Arrows are wave directions.", partial(site_maps.plot_plan, drawing))
        if drawing is database and "panel_corners" in database:
            caption = "The surfaces under water" + (", round the chambers." if "chamber" in drawing.dims else ".")
            yield Plot("Geometry", caption, partial(plot_geometry, drawing))
    if simulation is not None:
        yield from _simulation(simulation)
    # A placement holds a response too, which is shown at its best position.
    result = response if response is not None else placement
    if (mapped := database if result is None else result) is not None:
        yield from _maps(mapped)
    if database is not None:
        yield from _coefficients(database, result)
    if result is not None:
        yield from _response(result)
    if response is not None and "mean_drift" in response:
        yield from _drift(response)
    if placement is not None:
        yield from _placement(placement)
    if response is not None and "optimum" in response:
        yield from _design(response)
    if result is not None and "power_matrix" in result and result["power_matrix"].any():
        caption = "Mean power in each sea state. The area of a disc is its share of the time."
        yield Plot("Power matrix", caption, partial(maps.plot_power_matrix, result))
        if "electric_power_matrix" in result and result["electric_power_matrix"].any():
            draw = partial(maps.plot_power_matrix, result, "electric_power_matrix")
            yield Plot("Power matrix", "Mean electric power in each sea state, with every turbine in service.", draw)


def _maps(dataset: xr.Dataset) -> Iterator[Plot]:
    if "bed_depth" in dataset:
        caption = "Depth as it was solved. Beyond the survey's edge, the bed is assumed."
        yield Plot("Maps", caption, partial(site_maps.plot_depth, dataset))
    if not in_waves(dataset).sizes["omega"]:
        return
    for name, caption in _HEIGHTS.items():
        if name in dataset and dataset[name].any():
            section = "Wave field" if name.endswith("wave_height") else "Maps"
            caption += " The map covers what was meshed: a gauge further off widens it." * (section == "Maps")
            yield Plot(section, caption, partial(site_maps.plot_wave_height, dataset, name))
    if set(FACE_ENERGIES) & set(dataset.data_vars):
        caption = "The waves' energy on the faces, with every opening walled up. Before an endless mirror it is 4."
        yield Plot("Maps", caption, partial(plot_face_energy, dataset))
        yield Plot(
            "Maps", "The same on the plan. Numbers are distances along the wall.", partial(plot_face_map, dataset)
        )


def _coefficients(database: xr.Dataset, result: xr.Dataset | None) -> Iterator[Plot]:
    if not in_waves(database).sizes["omega"]:
        return
    period, direction = best_wave(database if result is None else result)
    for name in (name for name in _COEFFICIENTS if name in database and database[name].size):
        caption = _COEFFICIENTS[name]
        if name == "added_mass" and np.isinf(database["omega"]).any():
            caption += " Dotted lines are the limits at infinite frequency."
        caption += _SHADING * (error_name(name) in database)
        yield Plot("Coefficients", caption, partial(plot_curves, database, name, direction=direction))
    if database.sizes.get("radiating_chamber", 0) > 1:
        caption = "The coupling matrix: flux in one chamber from pressure in another, as a share of a chamber's own."
        yield Plot("Coefficients", caption, partial(maps.plot_coupling, database, period=period))


def _response(response: xr.Dataset) -> Iterator[Plot]:
    section = "Response at the best position" if "position" in response.dims else "Response"
    captions = _RESPONSES if "efficiency" in response else _RESPONSES | {"capture_width": "Power over wave power."}
    for name, caption in captions.items():
        if name in response and response[name].any():
            caption += _SHADING * (error_name(name) in response)
            yield Plot(section, caption, partial(plot_curves, response, name))
    if response.sizes.get("pto", 0) > 1 and response["pto_power"].any():
        yield Plot(section, "Mean power of each PTO.", partial(plot_curves, response, "pto_power"))
    for dim in (str(dim) for dim in merit(response).dims if str(dim).startswith("swept_")):
        caption = f"{merit(response).long_name}. The other plots are at the highest point."
        yield Plot(section, caption, partial(plot_sweep, response, dim))
    if "elevation" in response and response["wet"].any():
        caption = "Red is higher than the incident wave and blue lower. Grey is dry."
        yield Plot("Wave field", caption, partial(site_maps.plot_wave_field, response))
    elif "far_field" in response:
        caption = "The scattered and radiated waves, far off. For a map of the waves nearby, give [field] an x and a y."
        yield Plot("Wave field", caption, partial(maps.plot_far_field, response))


def _drift(response: xr.Dataset) -> Iterator[Plot]:
    if any(response[name].fillna(0).any() for name in ("mean_drift", "total_mean_drift")):
        caption = "The mean load in the case's regular waves, with moments about each body's centre of rotation."
        yield Plot("Mean drift", caption + _SHADING * ("mean_drift_error" in response), partial(plot_drift, response))


def _placement(placement: xr.Dataset) -> Iterator[Plot]:
    caption = f"{placement['mean_power'].long_name}, against the position of the first chamber that moves."
    yield Plot("Placement", caption, partial(plot_placement, placement))
    if "position_at" in placement:
        caption = "The same on the plan. Stars are the best positions, numbered by rank."
        yield Plot("Placement", caption, partial(plot_placement_plan, placement))
    if "gauge_change" in placement:
        caption = "The change in wave height at each gauge, from that with a plain wall, against position."
        yield Plot("Placement", caption, partial(plot_gauges_by_position, placement))
    if "efficiency" in placement:
        yield Plot("Placement", "Efficiency against position and period.", partial(plot_placement_map, placement))
        if "tip_wavelengths" in placement:
            caption = "The same against distance from the tip, whose scattered wave sets the pattern."
            yield Plot("Placement", caption, partial(plot_tip_effect, placement))


def _design(design: xr.Dataset) -> Iterator[Plot]:
    caption = "With the other sizes at their best. Grey loses under 1 %, and a cross passes the lip or the roof."
    for name in design["parameter"].values.tolist():
        yield Plot("Design", caption, partial(plot_profile, design, name))
    if "optimum_y" in design:
        yield Plot("Design", "The best sizes at each position that was tried.", partial(plot_layouts, design))


def _simulation(simulation: xr.Dataset) -> Iterator[Plot]:
    for name in main_series(simulation):
        caption = f"{simulation[name].long_name}. Grey is the time allowed for settling."
        yield Plot("Time series", caption, partial(plot_time_series, simulation, [name]))
    if "fit_error" in simulation:
        caption = "How far the radiation memory is from the database."
        yield Plot("Time series", caption, partial(plot_fit_error, simulation))
