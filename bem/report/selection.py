"""Choosing the one wave, position or swept value that a table or a plot shows."""

from typing import TypeVar

import numpy as np
import xarray as xr

from bem.errors import InputError, unknown_name

Data = TypeVar("Data", xr.Dataset, xr.DataArray)


def largest(values: xr.DataArray) -> dict[str, int]:
    """Where an array is greatest, for `isel`."""
    place = np.unravel_index(values.values.argmax(), values.shape)
    return {str(dim): int(index) for dim, index in zip(values.dims, place, strict=True)}


def merit(response: xr.Dataset) -> xr.DataArray:
    """The power by which the points of a sweep or a placement are judged, along the dimensions that it depends on."""
    name = next((name for name in ("mean_power", "site_power", "sea_power") if name in response), None)
    return response[name] if name else _in_best_wave(response)


def _in_best_wave(response: xr.Dataset) -> xr.DataArray:
    power = variable(response, "power")
    best = power.max([dim for dim in ("omega", "wave_direction") if dim in power.dims])
    return best.assign_attrs(units="W", long_name="Power in the best regular wave")


def best_point(response: xr.Dataset) -> dict[str, int]:
    """Where each swept dimension gives the most power."""
    point = largest(merit(response))
    # A sea's power does not depend on a swept amplitude, nor a placement's ranking on any other sweep.
    rest = response.isel(point).drop_vars("mean_power", errors="ignore")
    point |= largest(merit(rest))
    return point | largest(_in_best_wave(response.isel(point)))


def at_best(dataset: xr.Dataset) -> xr.Dataset:
    """A response or a placement at its `best_point`. A database is left as it is."""
    return dataset.isel(best_point(dataset)) if "power" in dataset else dataset


def best_wave(dataset: xr.Dataset) -> tuple[float, float]:
    """The period in s and the direction in degrees that give the most power, or else those in the band's middle."""
    if "power" in dataset and dataset["power"].any():
        power = at_best(dataset)["power"]
        at = power.isel(largest(power))
        return 2 * np.pi / float(at["omega"]), float(np.degrees(at["wave_direction"]))
    omega = dataset["omega"].values[(dataset["omega"].values > 0) & np.isfinite(dataset["omega"].values)]
    if not len(omega):
        raise InputError("there are no waves at omega = 0 or inf, so there is nothing to plot. Solve a frequency.")
    return 2 * np.pi / omega[len(omega) // 2], float(np.degrees(np.append(dataset["wave_direction"], 0)[0]))


def toward(data: Data, direction: float) -> Data:
    """The wave direction nearest to one in degrees."""
    if "wave_direction" not in data.dims:
        return data
    return data.isel(wave_direction=np.cos(data["wave_direction"].values - np.radians(direction)).argmax())


def in_wave(dataset: xr.Dataset, period: float | None, direction: float | None) -> xr.Dataset:
    """A dataset in the wave nearest to the one given. What is not given is as in `best_wave`."""
    dataset = at_best(dataset)
    best = best_wave(dataset)
    nearest = np.abs(dataset["omega"].values - 2 * np.pi / (period or best[0])).argmin()
    return toward(dataset.isel(omega=nearest), best[1] if direction is None else direction)


def heading(direction: xr.DataArray | float) -> str:
    """A direction in radians, for people to read."""
    return f"toward {np.degrees(float(direction)):.4g}°"


def wave_name(at: xr.Dataset | xr.DataArray) -> str:
    return f"{2 * np.pi / float(at['omega']):.3g} s {heading(at['wave_direction'])}"


def variable(dataset: xr.Dataset, name: str) -> xr.DataArray:
    """A variable that a plot needs."""
    if name not in dataset.data_vars:
        raise unknown_name("variable", name, map(str, dataset.data_vars))
    return dataset[name]
