"""The `bem` command. Each command imports what it needs when it runs, so that `--help` is quick."""

import sys
import warnings
from typing import Annotated

import typer
from rich.text import Text

from bem.cli import database_commands, example_commands, mesh, solving_commands
from bem.cli.reporting import say, show_warning
from bem.errors import InputError
from bem.progress import console
from bem.version import __version__

app = typer.Typer(
    help="Wave loads, chamber pressures and power for oscillating water columns, breakwaters and floats.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(example_commands.demo)
app.command()(example_commands.example)
app.command()(solving_commands.run)
app.command()(solving_commands.place)
app.command()(solving_commands.simulate)
app.command()(database_commands.check)
app.command()(mesh.mesh)
app.command()(database_commands.export)
app.command()(database_commands.compare)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"owcbem {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command line. A user's mistake is printed without a traceback, and exits 2."""
    warnings.showwarning = show_warning
    try:
        app(prog_name="bem")
    except (InputError, OSError) as error:
        console.print(Text.assemble(("Error:", "red"), f" {error}"), soft_wrap=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
