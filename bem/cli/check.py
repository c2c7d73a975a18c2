"""`bem check`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text


def check(file: Annotated[Path, typer.Argument(help="A database: ours, Capytaine's or WAMIT's.")]) -> None:
    """Check a database's symmetry, damping, Haskind's relation, reciprocity and resolution; exit 1 if poor."""
    from bem.database import open_database
    from bem.database.checks import check_database
    from bem.database.storage import require_database

    database = open_database(file)
    require_database(database, str(file))
    checks = check_database(database)
    table = Table("Check", "Worst", "Wanted", "Where", "", box=None)
    for each in checks:
        verdict = "[green]good[/]" if each.passed else "[red]poor[/]"
        table.add_row(each.name, each.measured, each.wanted, Text(each.where), verdict)
    console = Console(highlight=False)
    console.print(table)
    for advice in dict.fromkeys(each.advice for each in checks if not each.passed):
        console.print(Text(advice))
    raise typer.Exit(int(not all(each.passed for each in checks)))
