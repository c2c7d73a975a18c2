"""The answer of a response: its powers, its PTOs' settings, its amplitudes and its loads."""

import numpy as np
import xarray as xr

from bem.database.modes import is_rotation, labels_of
from bem.database.orientation import compass_of
from bem.database.schema import has_levels
from bem.database.tide_levels import dry_chambers, each_level, in_words
from bem.report.caisson_table import governing_wall_loads, lesser_wall_loads, wall_validity
from bem.report.electricity_summary import electric_facts, to_meter
from bem.report.facts import Fact, Summary, Table, number, scaled
from bem.report.remarks import remarks
from bem.report.selection import wave_name
from bem.response.margins import margin
from bem.response.merit import at_best, best_point, largest, merit
from bem.response.verdicts import Basis, listed, main_basis, percent, verdict

_SETTINGS = {
    "air": {"conductance": "m³/s/Pa", "orifice_area": "m²", "compliance": "m³/Pa"},
    "m": {"damping": "N s/m", "stiffness": "N/m"},
    "rad": {"damping": "N m s/rad", "stiffness": "N m/rad"},
}
_AMPLITUDES = (("pressure", "chamber", " pressure"), ("water_level", "chamber", " level"), ("motion", "dof", ""))
_BASES: dict[str, Basis] = {"site_": "site", "sea_": "sea", "": "wave"}


def response_summary(response: xr.Dataset) -> Summary:
    """Power, PTO settings, motions and governing loads. Of a sweep, it shows the point of most mean power."""
    best = at_best(response)
    facts = electric_facts(best) + _power(best) + _dry_lips(best) + best_values(response, best)
    means = [*to_meter(best), _ptos(best), opening_losses(best)]
    worst = [_motions(best), _loads(best), _wall_loads(best)]
    if not has_levels(response):
        return Summary(facts, means + worst)
    tables = [_levels(response.isel(best_point(response)))]
    for own, note in ((means, "mean over the tide"), (worst, "at the worst level of the tide")):
        tables += [table._replace(title=f"{table.title}, {note}") for table in own]
    return Summary(facts, tables)


def _levels(response: xr.Dataset) -> Table:
    """Each level of the tide, from low water up, at one point of any sweep."""
    levels = each_level(response.sortby("tide"))
    rows = []
    for level in levels:
        depth = float(level["water_depth"])
        found = verdict(level, main_basis(level))
        passed = [each.limit for each in found.findings if each.passed] if found and found.invalid else []
        row = [
            in_words([float(level["tide"])]),
            f"{float(level['tide_share']):.1%}",
            number(depth) if depth < np.inf else "deep",
            scaled(merit(level), "W"),
            ", ".join(passed) or "none",
            listed(tuple(dry_chambers(level))) or "none",
        ]
        rows.append(row)
    header = ["Level", "Share of the time", "Depth (m)", merit(levels[0]).long_name, "Limits passed", "Dry lips"]
    return Table(f"Levels of the tide (shares {response['tide_share'].attrs['source']})", header, rows, leading=True)


def _power(response: xr.Dataset) -> list[Fact]:
    def fact(label: str, at: xr.Dataset, prefix: str) -> Fact:
        detail = f"capture width {number(at[f'{prefix}capture_width'])} m"
        if f"{prefix}efficiency" in at:
            detail += f", efficiency {float(at[f'{prefix}efficiency']):.1%}"
        name = f"{prefix}power"
        return Fact(label, scaled(at[name], "W"), detail, remarks(at, _BASES[prefix]), margin(at, name))

    if not response["power"].any():
        return []
    facts = []
    if "site_power" in response:
        energy = scaled(1e3 * response["annual_energy"], "Wh")
        detail = "into the PTOs, before their losses" if "annual_electricity" in response else ""
        facts.append(
            Fact("Annual energy", energy, detail, remarks(response, "site"), margin(response, "annual_energy"))
        )
        facts.append(fact("Mean at the site", response, "site_"))
    if "sea_power" in response:
        sea = f"Sea of Hs {float(response['sea_height']):.3g} m, Te {float(response['sea_period']):.3g} s"
        facts.append(fact(sea, response, "sea_"))
    peak = response.isel(largest(response["power"]))
    facts.append(fact(f"Best regular wave: amplitude {number(peak['wave_amplitude'])} m, {wave_name(peak)}", peak, ""))
    return facts


def _dry_lips(response: xr.Dataset) -> list[Fact]:
    """A dry lip passes no limit, so the verdicts are silent on it."""
    if not (dry := dry_chambers(response)):
        return []
    shares = response["chamber_dry"].sel(chamber=dry).astype(float)
    up_to = "up to " if shares.min() < shares.max() else ""
    detail = f"with no power then from {listed(tuple(dry))}"
    return [Fact("Dry lips", f"{up_to}{percent(float(shares.max()))} of the time", detail)]


def best_values(response: xr.Dataset, best: xr.Dataset, but: tuple[str, ...] = ()) -> list[Fact]:
    """The best value along each dimension of a sweep, `but` some. `best` is the response at its best point."""
    facts = []
    for dim in (str(dim) for dim in merit(response).dims if dim in response.coords and dim not in but):
        value = best[dim].item()
        text = f"{value if isinstance(value, str) else number(value)} {response[dim].attrs.get('units', '1')}"
        facts.append(Fact(f"Best {dim.removeprefix('swept_').replace('_', ' ')}", text.removesuffix(" 1")))
    return facts if response["power"].any() else []


def _ptos(response: xr.Dataset) -> Table:
    prefix = next((each for each in ("sea_", "site_") if f"{each}power" in response), "")
    at = response if prefix else response.isel(largest(response["power"]))
    rows = []
    for dim in ("turbine", "damper"):
        for name in at[dim].values if dim in at.dims else ():
            own = at.sel({dim: name, "pto": name})
            units = _SETTINGS["air" if dim == "turbine" else str(own["stroke_units"].values)]
            shown = [key for key in units if own[prefix + key]]
            text = ", ".join(f"{key.replace('_', ' ')} {number(own[prefix + key])} {units[key]}" for key in shown)
            rows += [[str(name), scaled(own[f"{prefix}pto_power"], "W"), text]] if shown else []
    where = {"site_": "in the site's mean spectrum", "sea_": "in the sea state", "": "in that wave"}[prefix]
    return Table(f"PTOs {where}", ["PTO", "Mean power", "Setting"], rows, leading=True)


def opening_losses(result: xr.Dataset) -> Table:
    """The openings that have a loss, in a simulation or where the PTOs' table is for."""
    means = [result[name] for name in ("mean_loss", "sea_loss_power", "site_loss_power") if name in result]
    rows = []
    for name in labels_of(result, "chamber") if "opening_area" in result else ():
        own = result.sel(chamber=name)
        if own["opening_area"].any():
            lost = means[0] if means else result.isel(largest(result["power"]))["loss_power"]
            power = scaled(lost.loc[f"{name} opening"], "W")
            rows.append([name, number(own["loss_coefficient"]), f"{number(own['opening_area'])} m²", power])
    return Table("Losses at the openings", ["Chamber", "Coefficient", "Opening", "Power lost"], rows, leading=True)


def _motions(response: xr.Dataset) -> Table:
    in_sea = "sea_power" in response
    rows = []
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
                cells = [number(factor * sizes[0]) + unit, wave_name(sizes[0], compass_of(response))]
            if factor * sizes[0] > 1e-7:
                rows.append([label + word, *cells])
    if in_sea:
        return Table("Amplitudes in the sea state", ["", "Significant", "Most probable largest"], rows)
    return Table("Amplitudes in regular waves", ["", "Largest", "Wave"], rows)


def _loads(response: xr.Dataset) -> Table:
    rows = []
    if "peak_load" in response:
        worst = response["peak_load"].max("load_case")
        for index in np.flatnonzero(~response["load"].isin(lesser_wall_loads(response))):
            load = response.isel(load=index)
            unit = str(response["load_units"].values[index])
            # Loads that symmetry makes zero have no governing case worth a row.
            if worst[index] > 1e-6 * worst.where(response["load_units"] == unit).max():
                alike = np.allclose(load["peak_load"], worst[index], rtol=1e-4, atol=0)
                case = "all alike" if alike else str(load["governing_case"].values)
                rows.append([str(load["load"].values), f"{number(worst[index])} {unit}", case])
    return Table("Governing load cases", ["Load", "Largest", "Case"], rows, leading=True)


def _wall_loads(response: xr.Dataset) -> Table:
    rows = [[load, caisson, *map(number, sizes)] for load, caisson, sizes in governing_wall_loads(response)]
    measure = "most probable largest in the sea state" if "sea_power" in response else "largest in the regular waves"
    header = ["Load", "Worst caisson", *map(str.capitalize, labels_of(response, "wall_state"))]
    return Table(f"Linear wall loads, {measure}", header, wall_validity(response) + rows, leading=True)
