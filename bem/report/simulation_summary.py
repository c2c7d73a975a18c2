"""The answer of a simulation."""

import xarray as xr

from bem.database.modes import labels_of
from bem.report.facts import Fact, Summary, Table, scaled
from bem.report.remarks import remarks
from bem.report.response_summary import opening_losses


def simulation_summary(result: xr.Dataset) -> Summary:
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
    if "mean_drift" in result.attrs:
        facts.append(Fact("Mean drift", result.attrs["mean_drift"], "`bem run` gives it, and its offset"))
    machines = []
    for name in result["machine"].values:
        own = result.sel(machine=name)
        powers = (scaled(own[key], "W") for key in ("mean_intake", "mean_machine_power", "mean_loss"))
        machines.append([str(name), *powers, f"{abs(float(own['energy_error'])):.3%}"])
    rotors = []
    for name in labels_of(result, "rotor"):
        own = result.sel(rotor=name, rotor_speed_of=name, stalled_of=name, time=slice(start, None))
        speed = float(own["rotor_speed"].mean())
        stalled = float(own["stalled"].mean())
        rotors.append([name, f"{float(own['rotor_diameter']):.3g} m", f"{speed:.0f} rad/s", f"{stalled:.0%}"])
    tables = [
        Table("Machines", ["Machine", "Takes in", "Delivers", "Wastes", "Energy error"], machines, leading=True),
        Table("Rotors", ["Rotor", "Diameter", "Mean speed", "Time stalled"], rotors, leading=True),
        opening_losses(result),
    ]
    return Summary(facts, tables)
