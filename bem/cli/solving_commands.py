"""The commands that solve a case: `bem run`, `bem place`, `bem design` and `bem simulate`."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bem.cli.reading_options import opened, reads_databases
from bem.cli.reporting import conclude, say
from bem.cli.results_folder import results_folder
from bem.errors import InputError, naming

if TYPE_CHECKING:
    import xarray as xr

STATISTICS = ("quantity", "of", "mean", "std", "min", "max", "units")

CaseFile = Annotated[Path, typer.Argument(help="The case file.")]
Output = Annotated[Path, typer.Option("--output", "-o", help="Folder for the results.")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Spread the frequencies over the Dask cluster with this scheduler."),
]


def run(case: CaseFile, output: Output = Path("results"), scheduler: Scheduler = None) -> None:
    """Compute a case's hydrodynamic database and its response. A run that was stopped carries on where it was."""
    import bem
    from bem.case.workflows.respond import check_response
    from bem.case.workflows.solve import build_model, solve_models
    from bem.database.checks import warn_if_poor
    from bem.database.modes import in_waves
    from bem.solver.run.frequencies import executing

    loaded = bem.load_case(case)
    build = cache(partial(build_model, loaded))
    with naming(case):
        check_response(build(1.0).statics(), loaded)
    with results_folder(output, loaded) as folder:
        with executing(folder.checkpoint, scheduler) as execution, naming(case):
            database = solve_models(loaded, build, execution)
        build.cache_clear()  # the matrices' memory is wanted for what follows
        folder.save(database, "hydrodynamics.nc")
        warn_if_poor(database)
        if not in_waves(database).sizes["omega"]:
            say("There are no waves at omega = 0 or inf, so there is no response.")
            conclude(case.name, output, database)
            return
        with naming(case):
            response = bem.respond(database, loaded)
        folder.save(response.assign_attrs(case=database.attrs["case"]), "response.nc")
        if "mean_drift" in response:
            from bem.report.drift_table import drift_table

            _write_csv(output / "drift.csv", *drift_table(response))
        conclude(case.name, output, database, response=response)


def place(
    case: Annotated[Path, typer.Argument(help="The case file, with a breakwater and a placement.")],
    output: Output = Path("results"),
    scheduler: Scheduler = None,
) -> None:
    """Move chambers along a breakwater, and rank their positions by power."""
    import bem

    loaded = bem.load_case(case)
    with results_folder(output, loaded) as folder:
        with naming(case):
            placement = bem.place(loaded, checkpoint=folder.checkpoint, client=scheduler)
        folder.save(placement, "placement.nc")
        conclude(case.name, output, placement=placement)


def design(
    case: Annotated[Path, typer.Argument(help="The case file, with a breakwater and a design.")],
    output: Output = Path("results"),
) -> None:
    """Choose the chambers' lip, length and width, their turbines' size and their position, for the most electricity."""
    import bem

    loaded = bem.load_case(case)
    with results_folder(output, loaded) as folder:
        with naming(case):
            best = bem.design(loaded)
        folder.save(best, "design.nc")
        conclude(case.name, output, response=best)


@reads_databases
def simulate(
    case: CaseFile,
    output: Output = Path("results"),
    database: Annotated[Path | None, typer.Option(help="A database to use, instead of solving the case.")] = None,
    scheduler: Scheduler = None,
    **reading: Any,
) -> None:
    """Simulate a case's machines in the time domain, and write time series, statistics and a report."""
    import bem
    from bem.case.workflows.simulate import solve_for_simulation
    from bem.database.checks import warn_if_poor
    from bem.solver.run.frequencies import executing

    if database is None and reading["tide"] is not None:
        raise InputError("--tide is for a --database. Give the level to solve as `tide` in [simulation].")
    if database is None and any(value not in (None, []) for value in reading.values()):
        raise InputError("the options for reading are for a --database. Give the case's own water under [water].")
    loaded = bem.load_case(case)
    with results_folder(output, loaded, source=database) as folder:
        if database is None:
            with executing(folder.checkpoint, scheduler) as execution, naming(case):
                coefficients = solve_for_simulation(loaded, execution)
            folder.save(coefficients, "hydrodynamics.nc")
            warn_if_poor(coefficients)
        else:
            (coefficients,) = opened([database], reading)
        with naming(case):
            result = bem.simulate(coefficients, loaded)
        folder.save(result, "simulation.nc")
        _write_csv(output / "statistics.csv", STATISTICS, _statistics(result))
        conclude(case.name, output, coefficients, simulation=result)


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from bem._io.atomic import replacing
    from bem.database.formats.csv import write_table

    with replacing(path) as scratch:
        write_table(scratch, header, rows)
    say(f"Wrote {path}")


def _statistics(result: "xr.Dataset") -> Iterator[tuple[object, ...]]:
    from bem.simulation import statistics

    for name, values in statistics(result).data_vars.items():
        labels = values[values.dims[1]].values.tolist() if values.ndim > 1 else [""]
        for label, row in zip(labels, values.values.reshape(4, -1).T.tolist(), strict=True):
            yield (name, label, *row, values.attrs["units"])
