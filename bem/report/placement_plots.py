"""Plots of a placement sweep."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bem.arrays import Real
from bem.errors import InputError
from bem.report import style
from bem.report.selection import best_wave, heading, toward, variable
from bem.response.merit import best_point, largest
from bem.response.over_tide import over_tide


def plot_placement(placement: xr.Dataset) -> Figure:
    """The mean power by which positions are ranked, with a curve for each spacing, and the best position marked."""
    power = _with_gaps(variable(placement, "mean_power")).transpose("position", ...)
    (figure, (axes,)) = style.column()
    size, unit = style.power_unit(float(power.max()))
    names = [f"{each:g} m apart" for each in power["spacing"].values] if power.ndim > 1 else ["mean power"]
    curves = power.values.reshape(len(power), -1) / size
    marker = "." if len(power) <= 50 else ""  # a position between two gaps has no line
    listed = style.entries(style.draw_curves(axes, power["position"].values, curves, marker=marker), names)
    best = placement["mean_power"].isel(largest(placement["mean_power"]))
    (star,) = axes.plot(best["position"], best / size, "*", color="black", markersize=11)
    style.legend(figure, [*listed, (star, f"best: y = {float(best['position']):.4g} m")])
    axes.set(xlabel="Position y (m)", ylabel=f"Mean power ({unit})")
    return figure


def plot_placement_map(placement: xr.Dataset, *, direction: float | None = None) -> Figure:
    """Efficiency against position and period, in waves toward `direction` (degrees), at the best spacing."""
    efficiency = _with_gaps(_efficiency(placement, direction)).sortby("period")
    figure, (axes,) = style.column(height=3.0)
    position, period = efficiency["position"].values, efficiency["period"].values
    style.draw_map(axes, position, period, efficiency.values, "Efficiency (%)")
    axes.set(xlabel="Position y (m)", ylabel="Period (s)")
    _name_waves(axes, efficiency)
    return figure


def plot_tip_effect(placement: xr.Dataset, *, direction: float | None = None) -> Figure:
    """Efficiency against the distance from the breakwater's tip in wavelengths, at periods round that of most power."""
    placement = over_tide(placement)
    distance, efficiency = map(_with_gaps, (variable(placement, "tip_wavelengths"), _efficiency(placement, direction)))
    mean = efficiency.mean("position").values
    periods = efficiency["period"].values
    strong = np.flatnonzero(mean >= min(mean.max(), mean.max() / 2))
    chosen = strong[np.unique(np.linspace(0, len(strong) - 1, 4).round().astype(int))]
    figure, (axes,) = style.column()
    listed = []
    for count, index in enumerate(chosen):
        x, y = (each.isel(omega=index).values for each in (distance, efficiency))
        listed += style.entries(style.draw_curves(axes, x, y[:, None], count), [f"{periods[index]:.3g} s"])
    style.legend(figure, listed)
    axes.set(xlabel="Distance from the tip (wavelengths)", ylabel="Efficiency (%)")
    _name_waves(axes, efficiency)
    return figure


def _name_waves(axes: Axes, efficiency: xr.DataArray) -> None:
    axes.set_title(f"Waves {heading(efficiency['wave_direction'])}", fontsize="medium")


def _efficiency(placement: xr.Dataset, direction: float | None) -> xr.DataArray:
    """(omega, position), in per cent."""
    if "position" not in variable(placement, "mean_power").dims:
        raise InputError("the placement is of one position. Give all that `bem place` writes.")
    placement = over_tide(placement)
    others = {dim: index for dim, index in best_point(placement).items() if dim != "position"}
    efficiency = 100 * variable(placement, "efficiency").isel(others, missing_dims="ignore")
    direction = best_wave(placement)[1] if direction is None else direction
    return toward(efficiency, direction).transpose("omega", "position")


def _with_gaps(array: xr.DataArray) -> xr.DataArray:
    """With blanks where an even sweep left positions out, so that nothing is drawn across a gap or a fixed chamber."""
    position: Real = array["position"].values
    steps = np.diff(position)
    if len(steps) < 2 or not np.isclose(np.median(steps), steps.min()):
        return array
    gaps = np.flatnonzero(steps > 1.5 * steps.min())
    return array.reindex(
        position=np.union1d(position, [position[gaps] + steps.min(), position[gaps + 1] - steps.min()])
    )
