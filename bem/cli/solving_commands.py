"""What the commands that solve a case have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from bem.errors import InputError

Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Spread the frequencies over the Dask cluster with this scheduler."),
]


def checkpoint_in(output: Path) -> Path:
    """The folder for finished frequencies. `output` is made now, so that a bad one is found before any work."""
    try:
        output.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"{output}: cannot be a folder for the results ({error.strerror}). Give -o another.") from None
    return output / "checkpoint"


@contextmanager
def naming(case: Path) -> Iterator[None]:
    """Put the case file's name on any mistake found in its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{case}: {error}") from None
