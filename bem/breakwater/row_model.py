"""The model of an endless row of chambers, in which each heading of the waves is a problem of its own."""

import numpy as np

from bem.arrays import Array
from bem.breakwater.model import BreakwaterModel, LastSea
from bem.database.schema import BY_HEADING, VARIABLES


class RowModel(BreakwaterModel):
    """With several directions, the variables `BY_HEADING` gain an axis for them, after any for the layouts."""

    def solve(self, omega: float, last_sea: LastSea | None = None) -> dict[str, Array]:
        parts = [self._solve_toward(omega, direction, last_sea) for direction in self.directions[:, None]]
        results = self._joined(omega, parts)
        for name in results:
            if name in BY_HEADING and len(parts) > 1:
                results[name] = np.stack([part[name] for part in parts], -len(VARIABLES[name].dims))
        return results
