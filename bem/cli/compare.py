"""`bem compare`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

_ROWS_PER_VARIABLE = 6


def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A database: ours, Capytaine's or WAMIT's.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="The database to measure it against.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Folder for the plot and the whole table.")] = Path(),
) -> None:
    """Tabulate and plot the differences between two databases, as a share of each curve's peak."""
    from bem import database
    from bem._io.atomic import replacing
    from bem.database.differences import by_variable
    from bem.database.formats.csv import write_table
    from bem.database.schema import VARIABLES
    from bem.database.storage import require_database
    from bem.report.comparison import plot_comparison

    differences = database.compare(*(require_database(database.open_database(file), file) for file in (first, second)))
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

    with replacing(output / "comparison.csv") as scratch:
        header = ("variable", "of", "percent_of_peak", "at_omega", "peak", "units")
        rows = [
            (each.variable, each.title, each.percent, each.worst_omega, each.peak, each.units) for each in differences
        ]
        write_table(scratch, header, rows)
    with replacing(output / "comparison.png") as scratch:
        plot_comparison(differences, (str(first), str(second))).savefig(scratch, dpi=110)
    console = Console(highlight=False)
    console.print(table)
    console.print(Text(f"Wrote {output / 'comparison.png'} and {output / 'comparison.csv'}"), soft_wrap=True)
