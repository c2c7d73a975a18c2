"""The commands that read a database: `bem check`, `bem compare` and `bem export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bem._io.publishing import publish
from bem.cli.reading_options import named_point, opened, reads_databases
from bem.cli.reporting import say
from bem.errors import InputError, naming

if TYPE_CHECKING:
    import xarray as xr

_ROWS_PER_VARIABLE = 6
_ANY_DATABASE = "A database of ours, or the results of Capytaine, BEMIO, NEMOH, WAMIT or HAMS."


@reads_databases
def check(file: Annotated[Path, typer.Argument(help=_ANY_DATABASE)], **reading: Any) -> None:
    """Check a database's symmetry, damping, Haskind's relation, reciprocity, resolution and error; exit 1 if poor."""
    from bem.database.checks import check_database

    checks = check_database(*opened([file], reading))
    table = Table("Check", "Worst", "Wanted", "Where", "", box=None)
    for each in checks:
        verdict = "[green]good[/]" if each.passed else "[red]poor[/]"
        table.add_row(each.name, each.measured, each.wanted, Text(each.where), verdict)
    console = Console(highlight=False)
    console.print(table)
    for advice in dict.fromkeys(each.advice for each in checks if not each.passed):
        console.print(Text(advice))
    raise typer.Exit(int(not all(each.passed for each in checks)))


@reads_databases
def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help=_ANY_DATABASE)],
    second: Annotated[Path, typer.Argument(metavar="B", help="The database to measure it against.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Folder for the plot and the whole table.")] = Path(),
    **reading: Any,
) -> None:
    """Tabulate and plot the differences between two databases, as a share of each curve's peak."""
    from bem import database
    from bem.database.differences import by_variable
    from bem.database.formats.csv import write_table
    from bem.database.schema import VARIABLES
    from bem.report.comparison import plot_comparison

    differences = database.compare(*opened([first, second], reading))
    table = Table("Coefficient", box=None)
    for heading in ("Peak", "% of peak", "at rad/s"):
        table.add_column(heading, justify="right")
    for variable, curves in by_variable(differences).items():
        table.add_row(VARIABLES[variable].long_name, style="bold")
        for each in sorted(curves, key=lambda each: -each.percent)[:_ROWS_PER_VARIABLE]:
            where = "" if each.worst_omega is None else f"{each.worst_omega:.3g}"
            table.add_row(Text(f"  {each.title}"), f"{each.peak:.3g} {each.units}", f"{each.percent:.2f}", where)
        if rest := curves[_ROWS_PER_VARIABLE:]:
            table.add_row(f"  and {len(rest)} that are no worse", style="dim")

    def write(scratch: Path) -> None:
        header = ("variable", "of", "percent_of_peak", "at_omega", "peak", "units")
        rows = [
            (each.variable, each.title, each.percent, each.worst_omega, each.peak, each.units) for each in differences
        ]
        write_table(scratch / "comparison.csv", header, rows)
        plot_comparison(differences, (str(first), str(second))).savefig(scratch / "comparison.png", dpi=110)

    publish(output, write, "comparison")
    Console(highlight=False).print(table)
    say(f"Wrote {output / 'comparison.png'} and {output / 'comparison.csv'}")


@reads_databases
def export(
    file: Annotated[Path, typer.Argument(help=_ANY_DATABASE)],
    to: Annotated[str, typer.Option(help="wamit, nemoh, bemio, capytaine, wecopttool or csv.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Folder for the files. By default, the format's name.")
    ] = None,
    rotation_center: Annotated[
        list[str] | None,
        typer.Option(metavar="[BODY=]X,Y,Z", help="Take moments about this point, in m before any scaling."),
    ] = None,
    scale: Annotated[float, typer.Option(help="Froude-scale to a body this many times as large.")] = 1.0,
    estimate_limits: Annotated[
        bool,
        typer.Option(
            "--estimate-limits",
            help="Estimate added mass at ω = 0 and ∞ if it was not solved, or at ∞ if it fails the check.",
        ),
    ] = False,
    case: Annotated[
        Path | None,
        typer.Option(help="Take the mean drift and the structure of modes from this case, not the one solved."),
    ] = None,
    **reading: Any,
) -> None:
    """Write a database for OpenFAST, WEC-Sim, WecOptTool, Capytaine or a spreadsheet."""
    from bem import database as files
    from bem.database.exporting import known_format, publish_export
    from bem.database.formats.drift_loads import scaled_drift
    from bem.database.modes import labels_of
    from bem.database.tide_levels import dry_chambers

    format = known_format(to)
    folder = output or Path(format)
    (database,) = opened([file], reading)
    source = file / database.attrs.get("source", "hydrodynamics.nc") if file.is_dir() else file
    exported_stem = "Nemoh" if format == "nemoh" else format
    if source.stem == exported_stem and source.is_file() and source.parent.resolve() == folder.resolve():
        raise InputError(f"{source}: the export would replace it. Choose another folder with -o.")
    database, response = _with_case(database, format, case)
    for text in rotation_center or ():
        body, point = named_point("--rotation-center", text)
        database = files.move_rotation_center(database, {body: point} if body else point)
    if scale != 1:
        database = files.froude_scale(database, scale)
        response = None if response is None else scaled_drift(response, scale)
    written = publish_export(database, format, folder, estimate_limits, response)

    chambers = [name for name in labels_of(database, "chamber") if name not in dry_chambers(database)]
    if chambers and format != "csv":
        say(f"Each chamber is a massless piston, after the bodies, that heaves: {', '.join(chambers)}.")
    if response is not None:
        whose = f"of {case}" if case else "of the case that was solved (for another, give --case)"
        say(f"The mean drift is for the motions, PTOs and moorings {whose}.")
    for path in written:
        say(f"Wrote {path}")


def _with_case(database: "xr.Dataset", format: str, case: Path | None) -> "tuple[xr.Dataset, xr.Dataset | None]":
    """The database, and any response whose drift is wanted: to a `case`, or else to the database's own."""
    import bem
    from bem.case.workflows.for_export import for_case, solved_response
    from bem.database.exporting import FORMATS
    from bem.database.modes import in_schema_order
    from bem.database.storage import require_database

    database = in_schema_order(require_database(database))
    if case is None:
        return database, solved_response(database) if FORMATS[format].holds_drift else None
    loaded = bem.load_case(case)
    with naming(case):
        return for_case(database, loaded, FORMATS[format].holds_drift)
