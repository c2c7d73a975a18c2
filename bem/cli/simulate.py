"""`bem simulate`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bem.cli.reporting import conclude, say
from bem.cli.solving_commands import Scheduler, checkpoint_in, naming

if TYPE_CHECKING:
    import xarray as xr

STATISTICS = ("quantity", "of", "mean", "std", "min", "max", "units")


def simulate(
    case: Annotated[Path, typer.Argument(help="The case file.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Folder for the results.")] = Path("results"),
    database: Annotated[Path | None, typer.Option(help="A database to use, instead of solving the case.")] = None,
    scheduler: Scheduler = None,
) -> None:
    """Simulate a case's machines in the time domain, and write time series, statistics and a report."""
    import bem
    from bem._io.atomic import replacing
    from bem.case.workflows.simulate import solve_for_simulation
    from bem.database import save_database
    from bem.database.checks import warn_if_poor
    from bem.database.formats.csv import write_table
    from bem.solver.run.frequencies import executing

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
    say(f"Wrote {output / 'simulation.nc'} and {output / 'statistics.csv'}")
    conclude(case.name, output, coefficients, simulation=result)


def _statistics(result: "xr.Dataset") -> Iterator[tuple[object, ...]]:
    from bem.simulation import statistics

    for name, values in statistics(result).data_vars.items():
        labels = values[values.dims[1]].values.tolist() if values.ndim > 1 else [""]
        for label, row in zip(labels, values.values.reshape(4, -1).T.tolist(), strict=True):
            yield (name, label, *row, values.attrs["units"])
