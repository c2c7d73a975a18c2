"""The answer of a response."""

import numpy as np
import xarray as xr

from bem.database.modes import is_rotation
from bem.report.selection import wave_name
from bem.report.summary import Fact, Summary, Table, number, scaled
from bem.response.merit import at_best, largest, merit

_SETTINGS = {
    "air": {"conductance": "m³/s/Pa", "orifice_area": "m²", "compliance": "m³/Pa"},
    "m": {"damping": "N s/m", "stiffness": "N/m"},
    "rad": {"damping": "N m s/rad", "stiffness": "N m/rad"},
}
_AMPLITUDES = (("pressure", "chamber", " pressure"), ("water_level", "chamber", " level"), ("motion", "dof", ""))


def response_summary(response: xr.Dataset) -> Summary:
    """Power, PTO settings, motions and governing loads. Of a sweep, it shows the point with the most power."""
    best = at_best(response)
    return Summary(_power(best) + best_values(response), [_ptos(best), _motions(best), _loads(best)])


def _power(response: xr.Dataset) -> list[Fact]:
    def fact(label: str, at: xr.Dataset, prefix: str) -> Fact:
        detail = f"capture width {number(at[f'{prefix}capture_width'])} m"
        if f"{prefix}efficiency" in at:
            detail += f", efficiency {float(at[f'{prefix}efficiency']):.1%}"
        return Fact(label, scaled(at[f"{prefix}power"], "W"), detail)

    if not response["power"].any():
        return []
    facts = []
    if "site_power" in response:
        facts.append(Fact("Annual energy", scaled(1e3 * response["annual_energy"], "Wh")))
        facts.append(fact("Mean at the site", response, "site_"))
    if "sea_power" in response:
        sea = f"Sea of Hs {float(response['sea_height']):.3g} m, Te {float(response['sea_period']):.3g} s"
        facts.append(fact(sea, response, "sea_"))
    peak = response.isel(largest(response["power"]))
    facts.append(fact(f"Best regular wave: amplitude {number(peak['wave_amplitude'])} m, {wave_name(peak)}", peak, ""))
    return facts


def best_values(response: xr.Dataset, but: tuple[str, ...] = ()) -> list[Fact]:
    """The best value along each dimension of a sweep, `but` some."""
    best, facts = at_best(response), []
    for dim in (str(dim) for dim in merit(response).dims if dim in response.coords and dim not in but):
        value = best[dim].item()
        text = f"{value if isinstance(value, str) else number(value)} {response[dim].attrs.get('units', '1')}"
        facts.append(Fact(f"Best {dim.removeprefix('swept_').replace('_', ' ')}", text.removesuffix(" 1")))
    return facts if response["power"].any() else []


def _ptos(response: xr.Dataset) -> Table:
    prefix = next((each for each in ("sea_", "site_") if f"{each}power" in response), "")
    at, rows = response if prefix else response.isel(largest(response["power"])), []
    for dim in ("turbine", "damper"):
        for name in at[dim].values if dim in at.dims else ():
            own = at.sel({dim: name, "pto": name})
            units = _SETTINGS["air" if dim == "turbine" else str(own["stroke_units"].values)]
            shown = [key for key in units if own[prefix + key]]
            text = ", ".join(f"{key.replace('_', ' ')} {number(own[prefix + key])} {units[key]}" for key in shown)
            rows += [[str(name), scaled(own[f"{prefix}pto_power"], "W"), text]] if shown else []
    where = {"site_": "in the site's mean spectrum", "sea_": "in the sea state", "": "in that wave"}[prefix]
    return Table(f"PTOs {where}", ["PTO", "Mean power", "Setting"], rows, leading=True)


def _motions(response: xr.Dataset) -> Table:
    in_sea, rows = "sea_power" in response, []
    for name, dim, word in _AMPLITUDES:
        for label in map(str, response[dim].values) if name in response else ():
            turns = dim == "dof" and is_rotation([label])[0]
            factor, unit = (180 / np.pi, "°") if turns else (1.0, " Pa" if name == "pressure" else " m")
            if in_sea:
                sizes = [response[f"{kind}_{name}"].sel({dim: label}) for kind in ("significant", "extreme")]
                cells = [number(factor * each) + unit for each in sizes]
            else:
                amplitude = abs(response[name].sel({dim: label}))
                sizes = [amplitude.isel(largest(amplitude))]
                cells = [number(factor * sizes[0]) + unit, wave_name(sizes[0])]
            if factor * sizes[0] > 1e-7:
                rows.append([label + word, *cells])
    if in_sea:
        return Table("Amplitudes in the sea state", ["", "Significant", "Most probable largest"], rows)
    return Table("Amplitudes in regular waves", ["", "Largest", "Wave"], rows)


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
                rows.append([str(load["load"].values), f"{number(peaks[index])} {unit}", case])
    return Table("Governing load cases", ["Load", "Largest", "Case"], rows, leading=True)
