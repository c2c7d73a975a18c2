"""The short table that ends a run: the answer first."""

import numpy as np
import xarray as xr
from rich.console import Group
from rich.table import Table
from rich.text import Text

MOST_ROWS = 12
_SETTINGS = {
    "air": {"conductance": "m³/s/Pa", "orifice_area": "m²", "compliance": "m³/Pa"},
    "m": {"damping": "N s/m", "stiffness": "N/m"},
    "rad": {"damping": "N m s/rad", "stiffness": "N m/rad"},
}


def summary(response: xr.Dataset) -> Group:
    """Power, PTO settings, motions and governing loads. Of a sweep, it shows the point with the most power."""
    prefix = next((each for each in ("site_", "sea_") if f"{each}power" in response), "")
    measure = response[f"{prefix}power"] if prefix else response["power"].max(["omega", "wave_direction"])
    best = _largest(measure)
    chosen = response.isel(best)
    tables = [_power(chosen, best), _ptos(chosen), _motions(chosen), _loads(chosen)]
    return Group(*(table for table in tables if table.row_count))


def _largest(values: xr.DataArray) -> dict[str, int]:
    return dict(
        zip(map(str, values.dims), map(int, np.unravel_index(values.values.argmax(), values.shape)), strict=True)
    )


def _number(value: xr.DataArray | float) -> str:
    rounded = float(f"{float(value):.4g}")
    return f"{rounded:,.0f}" if 1e3 <= abs(rounded) < 1e7 else f"{rounded:.4g}"


def _scaled(value: xr.DataArray | float, unit: str) -> str:
    size = int(np.clip(np.log10(abs(float(value)) + 1e-300) // 3, 0, 4))
    return f"{_number(value / 1000**size)} {('', 'k', 'M', 'G', 'T')[size]}{unit}"


def _table(title: str, header: list[str], rows: list[list[str]], most: int = MOST_ROWS) -> Table:
    table = Table(*header, title=title, title_justify="left", show_header=any(header))
    for row in rows[:most]:
        table.add_row(*map(Text, row))
    if len(rows) > most:
        table.caption = f"and {len(rows) - most} more in response.nc"
    return table


def _wave(at: xr.Dataset | xr.DataArray) -> str:
    return f"{2 * np.pi / float(at['omega']):.3g} s toward {np.degrees(float(at['wave_direction'])):.4g}°"


def _power(response: xr.Dataset, point: dict[str, int]) -> Table:
    def figures(at: xr.Dataset, prefix: str) -> str:
        efficiency = f", efficiency {float(at[f'{prefix}efficiency']):.1%}" if f"{prefix}efficiency" in at else ""
        return (
            f"{_scaled(at[f'{prefix}power'], 'W')}, capture width {_number(at[f'{prefix}capture_width'])} m{efficiency}"
        )

    rows = []
    if response["power"].any():
        if "site_power" in response:
            rows.append(["Annual energy", _scaled(1e3 * response["annual_energy"], "Wh")])
            rows.append(["Mean at the site", figures(response, "site_")])
        if "sea_power" in response:
            sea = f"Sea of Hs {float(response['sea_height']):.3g} m, Te {float(response['sea_period']):.3g} s"
            rows.append([sea, figures(response, "sea_")])
        peak = response.isel(_largest(response["power"]))
        rows.append([f"Best regular wave: {_number(peak['wave_amplitude'])} m, {_wave(peak)}", figures(peak, "")])
        rows += [
            [f"Best {dim.removeprefix('swept_').replace('_', ' ')}", str(response[dim].values)]
            for dim in point
            if dim in response.coords
        ]
    return _table("Power", ["", ""], rows)


def _ptos(response: xr.Dataset) -> Table:
    prefix = next((each for each in ("sea_", "site_") if f"{each}power" in response), "")
    at, rows = response if prefix else response.isel(_largest(response["power"])), []
    for dim in ("turbine", "damper"):
        for name in at[dim].values if dim in at.dims else ():
            own = at.sel({dim: name, "pto": name})
            units = _SETTINGS["air" if dim == "turbine" else str(own["stroke_units"].values)]
            shown = [key for key in units if own[prefix + key]]
            text = ", ".join(f"{key.replace('_', ' ')} {_number(own[prefix + key])} {units[key]}" for key in shown)
            rows += [[str(name), _scaled(own[f"{prefix}pto_power"], "W"), text]] if shown else []
    where = {"site_": "in the site's mean spectrum", "sea_": "in the sea state", "": "in that wave"}[prefix]
    return _table(f"PTOs {where}", ["PTO", "Mean power", "Setting"], rows)


def _motions(response: xr.Dataset) -> Table:
    in_sea, rows = "sea_power" in response, []
    for name, dim, word in (
        ("pressure", "chamber", " pressure"),
        ("water_level", "chamber", " level"),
        ("motion", "dof", ""),
    ):
        for label in map(str, response[dim].values) if name in response else ():
            turns = dim == "dof" and label.endswith(("Roll", "Pitch", "Yaw"))
            factor, unit = (180 / np.pi, "°") if turns else (1.0, " Pa" if name == "pressure" else " m")
            if in_sea:
                sizes = [response[f"{kind}_{name}"].sel({dim: label}) for kind in ("significant", "extreme")]
                cells = [_number(factor * each) + unit for each in sizes]
            else:
                amplitude = abs(response[name].sel({dim: label}))
                sizes = [amplitude.isel(_largest(amplitude))]
                cells = [_number(factor * sizes[0]) + unit, _wave(sizes[0])]
            if factor * sizes[0] > 1e-7:
                rows.append([label + word, *cells])
    if in_sea:
        return _table("Amplitudes in the sea state", ["", "Significant", "Most probable largest"], rows)
    return _table("Amplitudes in regular waves", ["", "Largest", "Wave"], rows)


def _loads(response: xr.Dataset) -> Table:
    rows = []
    if "peak_load" in response:
        peaks = response["peak_load"].max("load_case")
        for index in range(response.sizes["load"]):
            load, unit = response.isel(load=index), str(response["load_units"].values[index])
            # Loads that symmetry makes zero have no governing case worth a row.
            if peaks[index] > 1e-6 * peaks.where(response["load_units"] == unit).max():
                alike = np.allclose(load["peak_load"], peaks[index], rtol=1e-4, atol=0)
                case = "all alike" if alike else str(load["governing_case"].values)
                rows.append([str(load["load"].values), f"{_number(peaks[index])} {unit}", case])
    return _table("Governing load cases", ["Load", "Largest", "Case"], rows, most=3 * MOST_ROWS)
