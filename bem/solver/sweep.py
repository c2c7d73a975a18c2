"""Running a model over frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import xarray as xr

from bem.arrays import Array
from bem.database.schema import with_frequencies, with_variables
from bem.progress import track


class Model(Protocol):
    """A hydrodynamic problem, as a frozen dataclass whose fields alone decide its results.

    Costly preparation belongs in cached properties, so that a model is cheap to build and to send to a cluster.
    """

    def statics(self) -> xr.Dataset:
        """The labels, and every variable that does not depend on frequency."""

    def solve(self, omega: float) -> dict[str, Array]:
        """The other variables at one frequency, by their names in the schema, without the `omega` axis."""


@dataclass(frozen=True)
class Execution:
    """Where the work is done and kept. It never changes a result."""

    checkpoint: Path | None = None
    client: Any = None


def sweep(model: Model, omegas: Sequence[float], execution: Execution) -> xr.Dataset:
    """The database of `model` at `omegas`, in rad/s."""
    results = [model.solve(float(omega)) for omega in track(omegas, "Solving frequencies")]
    stacked = {name: np.stack([result[name] for result in results]) for name in results[0]}
    return with_variables(with_frequencies(model.statics(), omegas), stacked)
