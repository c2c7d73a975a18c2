"""Where the independent results are."""

import os
from pathlib import Path

import numpy as np

from bem.arrays import Array

TABLES = Path(__file__).parent / "exact" / "tables"


class Unavailable(Exception):
    """Something that a study or a test needs is not on this machine."""


def reference_data() -> Path:
    """The folder of public meshes and results, which are not ours to ship."""
    folder = os.environ.get("BEM_REFERENCE_DATA", "")
    if not (folder and Path(folder).is_dir()):
        raise Unavailable("BEM_REFERENCE_DATA does not name the folder of public reference data")
    return Path(folder)


def measured_file(name: str) -> Path:
    """A table of other people's measurements."""
    path = reference_data() / "measured" / f"{name}.csv"
    if not path.is_file():
        raise Unavailable(f"the folder of reference data has no measured/{path.name}")
    return path


def measured_table(name: str) -> dict[str, Array]:
    """Its columns. What is not a number, such as a date, is NaN."""
    lines = [line for line in measured_file(name).read_text().splitlines() if not line.startswith("#")]
    return dict(zip(lines[0].split(","), np.genfromtxt(lines[1:], delimiter=",").T, strict=True))


def exact_table(name: str) -> dict[str, Array]:
    """The columns of a table of exact results, with each pair `x_re`, `x_im` joined into a complex `x`."""
    lines = [line for line in (TABLES / f"{name}.csv").read_text().splitlines() if not line.startswith("#")]
    columns = dict(zip(lines[0].split(","), np.loadtxt(lines[1:], delimiter=",", ndmin=2).T, strict=True))
    for stem in [key.removesuffix("_re") for key in columns if key.endswith("_re")]:
        columns[stem] = columns.pop(f"{stem}_re") + 1j * columns.pop(f"{stem}_im")
    return columns
