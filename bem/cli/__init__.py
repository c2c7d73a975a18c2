"""The `bem` command. Each command imports what it needs when it runs, so that `--help` is quick."""

import sys
import warnings
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import typer
from rich.markup import escape

from bem.errors import InputError
from bem.progress import console

app = typer.Typer(
    help="Wave loads, chamber pressures and power for oscillating water columns, breakwaters and floats.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.callback()
def _options() -> None:
    pass


for name in ("demo", "example", "run", "place", "simulate", "check", "mesh", "export", "compare"):
    if find_spec(f"bem.cli.{name}"):
        app.command()(getattr(import_module(f"bem.cli.{name}"), name))


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    console.print(f"[yellow]Warning:[/] {escape(str(message))}", soft_wrap=True, highlight=False)


def main() -> None:
    """Run the command line. A user's mistake is printed without a traceback, and exits 2."""
    warnings.showwarning = _show_warning
    try:
        app(prog_name="bem")
    except (InputError, OSError) as error:
        console.print(f"[red]Error:[/] {escape(str(error))}", soft_wrap=True, highlight=False)
        sys.exit(2 if isinstance(error, InputError) else 1)
