"""The answer of a simulation."""

import xarray as xr

from bem.report.summary import Fact, Summary, Table, scaled


def simulation_summary(result: xr.Dataset) -> Summary:
    """Mean powers once settled, how the rotors ran, and how good the radiation memory is."""
    start, end = result.attrs["settled_from"], float(result["time"][-1])
    facts = [Fact("Mean power", scaled(result["mean_power"], "W"), f"from {start:,.0f} to {end:,.0f} s")]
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
    for name in result["rotor"].values if "rotor" in result.dims else ():
        own = result.sel(rotor=name, rotor_speed_of=name, stalled_of=name, time=slice(start, None))
        speed, stalled = float(own["rotor_speed"].mean()), float(own["stalled"].mean())
        rotors.append([str(name), f"{float(own['rotor_diameter']):.3g} m", f"{speed:.0f} rad/s", f"{stalled:.0%}"])
    tables = [
        Table("Machines", ["Machine", "Takes in", "Delivers", "Wastes", "Energy error"], machines, leading=True),
        Table("Wells rotors", ["Rotor", "Diameter", "Mean speed", "Time stalled"], rotors, leading=True),
    ]
    return Summary(facts, tables)
