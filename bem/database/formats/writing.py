"""Steps that several writers take: six modes for every body, and the text files of Fortran programs."""

from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from bem.database.modes import labels_of, modes_by_body, with_all_modes
from bem.database.pistons import PISTON_SUFFIX
from bem.errors import warn


def with_six_modes(database: xr.Dataset) -> xr.Dataset:
    """`with_all_modes`, with a warning that the zeros are not coefficients."""
    solved = labels_of(database, "radiating_dof")
    for body, labels in modes_by_body(database).items():
        unsolved = [label.rpartition("__")[2] for label in labels if label not in solved]
        if unsolved and not body.endswith(PISTON_SUFFIX):
            warn(
                f"{body!r} was not solved in {', '.join(unsolved)}, and has zeros there. Hold it still in those modes."
            )
    return with_all_modes(database)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Write `lines` as they come, with the same bytes on every system."""
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)
