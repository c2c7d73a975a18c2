"""`bem simulate`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bem.cli.solving import Scheduler, checkpoint_in, naming

if TYPE_CHECKING:
    import xarray as xr

STATISTICS = ("quantity", "of", "mean", "std", "min", "max", "units")


def simulate(
    case: Annotated[Path, typer.Argument(help="The case file.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Folder for the results.")] = Path("results"),
    database: Annotated[Path | None, typer.Option(help="A database to use, instead of solving the case.")] = None,
    scheduler: Scheduler = None,
) -> None:
    """Simulate a case's machines in the time domain, and write time series, statistics and plots."""
    import bem
    from bem.atomic import replacing
    from bem.case.simulating import solve_for_simulation
    from bem.database import save_database
    from bem.database.checks import warn_if_poor
    from bem.database.formats.csv import write_table
    from bem.report.time_series import plot_fit_error, plot_time_series
    from bem.solver.sweep import executing

    loaded = bem.load_case(case)
    checkpoint = checkpoint_in(output)
    if database is None:
        with executing(checkpoint, scheduler) as execution, naming(case):
            coefficients = solve_for_simulation(loaded, execution)
        save_database(coefficients, output / "hydrodynamics.nc")
        warn_if_poor(coefficients)
    else:
        coefficients = bem.open_database(database)
    with naming(case):
        result = bem.simulate(coefficients, loaded)
    save_database(result, output / "simulation.nc")
    with replacing(output / "statistics.csv") as scratch:
        write_table(scratch, STATISTICS, _statistics(result))
    with replacing(output / "time_series.png") as scratch:
        plot_time_series(result).savefig(scratch, dpi=120)
    if "fit_error" in result:
        with replacing(output / "fit_error.png") as scratch:
            plot_fit_error(result).savefig(scratch, dpi=120)
    _summarise(result, output)


def _statistics(result: "xr.Dataset") -> Iterator[tuple[object, ...]]:
    from bem.simulation import statistics

    for name, values in statistics(result).data_vars.items():
        labels = values[values.dims[1]].values.tolist() if values.ndim > 1 else [""]
        for label, row in zip(labels, values.values.reshape(4, -1).T.tolist(), strict=True):
            yield (name, label, *row, values.attrs["units"])


def _summarise(result: "xr.Dataset", output: Path) -> None:
    console, start, end = Console(highlight=False), result.attrs["settled_from"], float(result["time"][-1])
    console.print(f"Mean power from {start:,.0f} to {end:,.0f} s: [bold]{_watts(float(result['mean_power']))}[/]")
    table = Table("Machine", "Takes in", "Delivers", "Wastes", "Energy error", box=None)
    for name in result["machine"].values:
        own = result.sel(machine=name)
        powers = (_watts(float(own[key])) for key in ("mean_intake", "mean_machine_power", "mean_loss"))
        table.add_row(Text(name), *powers, f"{abs(float(own['energy_error'])):.3%}")
    if table.rows:
        console.print(table)
    lines = []
    for name in result["rotor"].values if "rotor" in result.dims else ():
        own = result.sel(rotor=name, rotor_speed_of=name, stall_ratio_of=name, time=slice(start, None))
        lines.append(
            f"Wells rotor {name}: {float(own['rotor_diameter']):.3g} m across, {float(own['rotor_speed'].mean()):.0f} "
            f"rad/s on average, stalled {float((own['stall_ratio'] > 1).mean()):.0%} of the time"
        )
    if "heading" in result:
        lines.append(f"Final heading: {float(result['heading'][-1, 0]):.1f}° from the wind")
    if "fit_error" in result:
        error = result["fit_error"]
        lines.append(
            f"Radiation memory: {result.attrs['memory_states']} states; "
            f"error {float(error.median()):.2%} typically, {float(error.max()):.2%} at most"
        )
    console.print(Text("\n".join([*lines, f"Results are in {output}"])), soft_wrap=True)


def _watts(power: float) -> str:
    return f"{power / 1e3:,.1f} kW" if abs(power) >= 1e4 else f"{power:,.4g} W"
