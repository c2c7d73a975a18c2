"""`bem place`."""

from pathlib import Path
from typing import Annotated

import typer

from bem.cli.reporting import conclude, say
from bem.cli.solving_commands import Scheduler, checkpoint_in, naming


def place(
    case: Annotated[Path, typer.Argument(help="The case file, with a breakwater and a placement.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Folder for the results.")] = Path("results"),
    scheduler: Scheduler = None,
) -> None:
    """Move chambers along a breakwater, and rank their positions by power."""
    import bem
    from bem.database import save_database

    loaded = bem.load_case(case)
    with naming(case):
        placement = bem.place(loaded, checkpoint=checkpoint_in(output), client=scheduler)
    save_database(placement, output / "placement.nc")
    say(f"Wrote {output / 'placement.nc'}")
    conclude(case.name, output, placement=placement)
