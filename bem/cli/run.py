"""`bem run`."""

from pathlib import Path
from typing import Annotated

import typer


def run(
    case: Annotated[Path, typer.Argument(help="The case file.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Folder for the results.")] = Path("results"),
) -> None:
    """Compute a case's hydrodynamic database and its response."""
    import bem
    from bem.database import save_database

    loaded = bem.load_case(case)
    database = bem.solve(loaded)
    save_database(database, output / "hydrodynamics.nc")
    save_database(bem.respond(database, loaded), output / "response.nc")
