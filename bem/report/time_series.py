"""Plots of a simulation."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bem.arrays import Real

MOST_LABELS = 8
ROTATIONS = ("Roll", "Pitch", "Yaw")
_LEFT_OUT = ("velocity", "load", "power", "engaged")


def plot_time_series(simulation: xr.Dataset) -> Figure:
    """The waves, motions, pressures, machines' signals and power against time. The time of settling is shaded."""
    panels = []
    names = [name for name, each in simulation.data_vars.items() if "time" in each.dims and name not in _LEFT_OUT]
    for name in sorted(names, key=lambda name: (name != "elevation", name == "machine_power")):
        series = simulation[name]
        if name == "motion":
            turning = [str(dof).endswith(ROTATIONS) for dof in series["dof"].values]
            panels.append((series.isel(dof=[not each for each in turning]), "Displacement", "m"))
            panels.append((series.isel(dof=turning), "Rotation", "rad"))
        else:
            panels.append((series, str(name).replace("_", " ").capitalize(), series.attrs["units"]))
    panels = [panel for panel in panels if panel[0].size]
    figure = Figure(figsize=(9, 0.6 + 1.6 * len(panels)), layout="constrained")
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    time = simulation["time"].values
    for axes, (series, title, units) in zip(column, panels, strict=True):
        _draw(axes, time, series)
        axes.set_ylabel(title if units == "1" else f"{title} ({units})", parse_math=False)
        axes.axvspan(0, simulation.attrs["settled_from"], color="0.92", zorder=0)
    column[-1].set(xlabel="Time (s)", xlim=(0, time[-1]))
    return figure


def _draw(axes: Axes, time: Real, series: xr.DataArray) -> None:
    lines = axes.plot(time, series.transpose("time", ...).values, linewidth=0.8)
    axes.grid(alpha=0.3)
    if series.ndim == 2 and len(lines) <= MOST_LABELS:
        labels = [str(each) for each in series[series.dims[1]].values]
        legend = axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
        for text in legend.get_texts():
            text.set_parse_math(False)


def plot_fit_error(simulation: xr.Dataset) -> Figure:
    """The error of the radiation memory at each frequency of the database."""
    figure = Figure(figsize=(6, 3), layout="constrained")
    axes = figure.subplots()
    axes.semilogy(simulation["omega"], 100 * simulation["fit_error"], marker=".")
    axes.set(xlabel="Angular frequency (rad/s)", ylabel="Error of the fit (%)")
    axes.grid(alpha=0.3)
    return figure
