"""A run's answer, as plain text that the terminal and the page both show."""

import json
from collections.abc import Sequence
from typing import NamedTuple, SupportsFloat

import numpy as np
import xarray as xr

from bem.database.modes import is_rotation, labels_of
from bem.database.schema import has_levels
from bem.database.tide_levels import dry_chambers, each_level, in_words
from bem.report.caisson_table import governing_wall_loads, lesser_wall_loads, wall_validity
from bem.report.energy_steps import energy_steps
from bem.report.remarks import VALIDITY_HEADER, Remark, remarks, validity_rows
from bem.report.selection import wave_name
from bem.response.merit import at_best, best_point, largest, merit
from bem.response.placement.domain import peaks
from bem.response.verdicts import Basis, main_basis
from bem.waves.account import ACCOUNT

_SETTINGS = {
    "air": {"conductance": "m³/s/Pa", "orifice_area": "m²", "compliance": "m³/Pa"},
    "m": {"damping": "N s/m", "stiffness": "N/m"},
    "rad": {"damping": "N m s/rad", "stiffness": "N m/rad"},
}
_AMPLITUDES = (("pressure", "chamber", " pressure"), ("water_level", "chamber", " level"), ("motion", "dof", ""))
_BASES: dict[str, Basis] = {"site_": "site", "sea_": "sea", "": "wave"}
_OF_ROTORS = ("speed", "shaft_power", "electric_power")
_POSITION_HEADINGS = {"position": "y (m)", "spacing": "Spacing (m)", "tip_distance": "From the tip (m)"}


class Fact(NamedTuple):
    label: str
    value: str
    detail: str = ""
    remarks: tuple[Remark, ...] = ()


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    leading: bool = False
    """Whether it belongs at the top of the page."""


class Summary(NamedTuple):
    """A few headline figures, and the tables behind them. A table may have no rows."""

    facts: list[Fact]
    tables: list[Table]
    validity: Table | None = None


def number(value: SupportsFloat) -> str:
    """Four significant figures."""
    rounded = float(f"{float(value):.4g}")
    return f"{rounded:,.0f}" if 1e3 <= abs(rounded) < 1e7 else f"{rounded:.4g}"


def scaled(value: SupportsFloat, unit: str) -> str:
    """A value with the SI prefix that suits it."""
    size = int(np.clip(np.log10(abs(float(value)) + 1e-300) // 3, 0, 4))
    return f"{number(float(value) / 1000**size)} {('', 'k', 'M', 'G', 'T')[size]}{unit}"


def summarise(
    response: xr.Dataset | None = None, placement: xr.Dataset | None = None, simulation: xr.Dataset | None = None
) -> Summary:
    """The answer of whichever results there are."""
    makers = ((_placement_summary, placement), (_response_summary, response), (_simulation_summary, simulation))
    parts = [make(dataset) for make, dataset in makers if dataset is not None]
    tables = [table for part in parts for table in part.tables]
    placed = _response_summary(placement).tables if placement is not None and response is None else []
    tables += [table._replace(title=f"{table.title}, at the best position") for table in placed]
    results = [each for each in (response, placement, simulation) if each is not None]
    tables += _sea_data(results)
    rows = [row for result in results for row in validity_rows(result)]
    validity = Table("Validity", VALIDITY_HEADER, rows) if rows else None
    return Summary([fact for part in parts for fact in part.facts], [table for table in tables if table.rows], validity)


def _sea_data(results: list[xr.Dataset]) -> list[Table]:
    """What was taken from the files of [sea] and [site]. A simulation has no energy fluxes to keep that on."""
    accounts: dict[str, str] = {}
    for result in results:
        holders = {
            "sea": result.get("sea_energy_flux", result),
            "site": result.get("site_energy_flux", result.get("mean_power")),
        }
        for table, holder in holders.items():
            if holder is not None and ACCOUNT in holder.attrs:
                accounts.setdefault(table, holder.attrs[ACCOUNT])
    return [
        Table(f"What was read for the {table}", ["", "Taken as"], json.loads(account), leading=True)
        for table, account in accounts.items()
    ]


def _response_summary(response: xr.Dataset) -> Summary:
    """Power, PTO settings, motions and governing loads. Of a sweep, it shows the point of most mean power."""
    best = at_best(response)
    tables = [_ptos(best), _openings(best), _motions(best), _loads(best), _wall_loads(best)]
    if has_levels(response):
        notes = ["mean over the tide"] * 2 + ["at the worst level of the tide"] * 3
        tables = [table._replace(title=f"{table.title}, {note}") for table, note in zip(tables, notes, strict=True)]
        tables.insert(0, _levels(response.isel(best_point(response))))
    return Summary(_electricity(best) + _power(best) + _best_values(response, best), _to_meter(best) + tables)


def _electricity(response: xr.Dataset) -> list[Fact]:
    if "annual_electricity" in response:
        detail = f"{scaled(response['site_electric_power'], 'W')} on average, at the meter"
        energy = scaled(1e3 * response["annual_electricity"], "Wh")
        return [Fact("Annual electricity", energy, detail, remarks(response, "site"))]
    if "sea_electric_power" in response:
        detail = f"from {scaled(response['sea_shaft_power'], 'W')} at the shafts"
        power = scaled(response["sea_electric_power"], "W")
        return [Fact("Electric power in the sea state", power, detail, remarks(response, "sea"))]
    if "electric_power" in response:
        peak = response.isel(largest(response["electric_power"]))
        power = scaled(peak["electric_power"], "W")
        return [Fact(f"Most electric power: {wave_name(peak)}", power, "", remarks(peak, "wave"))]
    return []


def _to_meter(response: xr.Dataset) -> list[Table]:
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


def _levels(response: xr.Dataset) -> Table:
    """Each level of the tide, at one point of any sweep."""
    levels = each_level(response)
    rows = []
    for level in levels:
        depth = float(level["water_depth"])
        cells = [
            f"{float(level['tide_share']):.1%}",
            number(depth) if depth < np.inf else "deep",
            scaled(merit(level), "W"),
        ]
        rows.append([in_words([float(level["tide"])]), *cells, ", ".join(dry_chambers(level)) or "none"])
    header = ["Level", "Share of the time", "Depth (m)", merit(levels[0]).long_name, "Dry lips"]
    return Table(f"Levels of the tide (shares {response['tide_share'].attrs['source']})", header, rows, leading=True)


def _power(response: xr.Dataset) -> list[Fact]:
    def fact(label: str, at: xr.Dataset, prefix: str) -> Fact:
        detail = f"capture width {number(at[f'{prefix}capture_width'])} m"
        if f"{prefix}efficiency" in at:
            detail += f", efficiency {float(at[f'{prefix}efficiency']):.1%}"
        return Fact(label, scaled(at[f"{prefix}power"], "W"), detail, remarks(at, _BASES[prefix]))

    if not response["power"].any():
        return []
    facts = []
    if "site_power" in response:
        facts.append(
            Fact("Annual energy", scaled(1e3 * response["annual_energy"], "Wh"), "", remarks(response, "site"))
        )
        facts.append(fact("Mean at the site", response, "site_"))
    if "sea_power" in response:
        sea = f"Sea of Hs {float(response['sea_height']):.3g} m, Te {float(response['sea_period']):.3g} s"
        facts.append(fact(sea, response, "sea_"))
    peak = response.isel(largest(response["power"]))
    facts.append(fact(f"Best regular wave: amplitude {number(peak['wave_amplitude'])} m, {wave_name(peak)}", peak, ""))
    return facts


def _best_values(response: xr.Dataset, best: xr.Dataset, but: tuple[str, ...] = ()) -> list[Fact]:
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


def _openings(result: xr.Dataset) -> Table:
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
                cells = [number(factor * sizes[0]) + unit, wave_name(sizes[0])]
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


def _placement_summary(placement: xr.Dataset) -> Summary:
    """The best positions of a sweep, and the layouts that a search ranked."""
    best = peaks(placement)
    power = placement["mean_power"]
    columns = [name for name in _POSITION_HEADINGS if name in best.variables]
    mean = float(power.mean())
    rows = []
    for peak in (best.isel(peak=index) for index in range(best.sizes["peak"])):
        gain = f"{float(peak['mean_power']) / mean - 1:+.1%}" if mean > 0 else ""
        rows.append([*(f"{float(peak[name]):.4g}" for name in columns), scaled(peak["mean_power"], "W"), gain])
    headings = [*(_POSITION_HEADINGS[name] for name in columns), "Power", "Over the sweep's mean"]
    tables = [Table("Best positions", headings, rows, leading=True)]
    apart = f", {rows[0][1]} m apart" if "spacing" in columns else ""
    worst = f"against {scaled(power.min(), 'W')} at the worst"
    detail = f"{power.long_name.lower()} {rows[0][-2]}, {worst}"
    facts = [
        Fact("Best position", f"y = {rows[0][0]} m{apart}", detail, remarks(at_best(placement), main_basis(placement)))
    ]
    facts += _best_values(placement, at_best(placement), but=("position", "spacing"))
    if "rank" in placement.dims:
        tables.append(_layouts(placement))
        _, centers, watts, gain = tables[-1].rows[0]
        detail = f"{gain} over an even spread, at y = {centers} m"
        facts.append(Fact("Best layout", watts, detail, remarks(placement, "layout")))
    return Summary(facts, tables)


def _layouts(placement: xr.Dataset) -> Table:
    ranked = zip(*(placement[name].values for name in ("rank", "layout_y", "layout_power", "layout_gain")), strict=True)
    rows = [
        [str(rank), ", ".join(f"{y:.4g}" for y in ys), scaled(power, "W"), f"{gain:+.1%}"]
        for rank, ys, power, gain in (*ranked, ("even", placement["even_y"].values, placement["even_power"], 0))
    ]
    names = ", ".join(placement["breakwater_chamber"].values)
    return Table("Best layouts", ["Rank", f"y of {names} (m)", "Power", "Gain"], rows, leading=True)


def _simulation_summary(result: xr.Dataset) -> Summary:
    """Mean powers once settled, how the rotors ran, and how good the radiation memory is."""
    start = result.attrs["settled_from"]
    end = float(result["time"][-1])
    span = f"from {start:,.0f} to {end:,.0f} s"
    facts = [Fact("Mean power", scaled(result["mean_power"], "W"), span, remarks(result, "simulation"))]
    if "mean_electric_power" in result:
        detail = f"from {scaled(result['mean_shaft_power'], 'W')} at the shafts"
        power = scaled(result["mean_electric_power"], "W")
        facts.append(Fact("Mean electric power", power, detail, remarks(result, "simulation")))
    if "heading" in result:
        facts.append(Fact("Final heading", f"{float(result['heading'][-1, 0]):.1f}°", "from the wind"))
    if "fit_error" in result:
        error = result["fit_error"]
        detail = f"error {float(error.median()):.2%} typically, {float(error.max()):.2%} at most"
        facts.append(Fact("Radiation memory", f"{result.attrs['memory_states']} states", detail))
    machines, rotors = [], []
    for name in result["machine"].values:
        own = result.sel(machine=name)
        powers = (scaled(own[key], "W") for key in ("mean_intake", "mean_machine_power", "mean_loss"))
        machines.append([str(name), *powers, f"{abs(float(own['energy_error'])):.3%}"])
    for name in labels_of(result, "rotor"):
        own = result.sel(rotor=name, rotor_speed_of=name, stalled_of=name, time=slice(start, None))
        speed, stalled = float(own["rotor_speed"].mean()), float(own["stalled"].mean())
        rotors.append([name, f"{float(own['rotor_diameter']):.3g} m", f"{speed:.0f} rad/s", f"{stalled:.0%}"])
    tables = [
        Table("Machines", ["Machine", "Takes in", "Delivers", "Wastes", "Energy error"], machines, leading=True),
        Table("Rotors", ["Rotor", "Diameter", "Mean speed", "Time stalled"], rotors, leading=True),
        _openings(result),
    ]
    return Summary(facts, tables)
