"""The table `[design]`."""

from math import isfinite, prod
from typing import Annotated

import numpy as np
from pydantic import Field

from bem.arrays import Real
from bem.case.tables.section import Name, Section, Values

MOST_DESIGNS = 2000
SIZES = ("lip_draft", "length", "width", "diameter")


class DesignInput(Section):
    """The sizes that `bem design` chooses, for the most electricity or, without turbines, the most power."""

    chambers: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The breakwater's chambers that take those sizes, all alike. By default, all of them."""
    lip_draft: Values | None = None
    """The least and the greatest draft of the front wall, in m."""
    length: Values | None = None
    """The least and the greatest length, in m."""
    width: Values | None = None
    """The least and the greatest width, in m."""
    diameter: Values | None = None
    """The least and the greatest diameter of their turbines, in m."""
    optimise: bool = True
    """If false, each key lists values instead of bounds, and every combination of them is tried."""
    valid: bool = True
    """Keep the water within the lip and the roof."""

    @property
    def sizes(self) -> dict[str, Real]:
        """The ascending values of each key that is given."""
        return {key: np.unique(values) for key in SIZES if (values := getattr(self, key))}

    def _check(self) -> None:
        if not self.sizes:
            raise ValueError("give the bounds of `lip_draft`, `length`, `width` or `diameter`")
        for key, values in self.sizes.items():
            if len(values) < 2 or values[0] <= 0 or not isfinite(values[-1]):
                raise ValueError(f"`{key}` needs two different values or more, such as [1, 4], all above zero")
            if self.optimise and len(values) > 2:
                raise ValueError(f"`{key}` must be its two bounds. To try each of its values, set `optimise = false`")
        if prod(map(len, self.sizes.values())) > MOST_DESIGNS:
            raise ValueError(f"more than {MOST_DESIGNS:,} combinations; try fewer values, or optimise")
