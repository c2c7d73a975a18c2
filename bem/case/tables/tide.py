"""The table `[tide]`."""

from math import isfinite
from typing import Annotated

import numpy as np
from pydantic import Field

from bem.case.tables.section import Finite, NonNegative, Section, Values
from bem.database.tide_levels import SAME_LEVEL

MOST_LEVELS = 25  # each is a solve of its own, and a handful gives a year's energy


class TideInput(Section):
    """Levels of the still water. The case is drawn at level 0, and is solved again at each of these."""

    levels: Values | None = None
    """Heights above level 0, in m."""
    shares: tuple[NonNegative, ...] | None = None
    """How much of the time is spent at each level, in any unit. By default, what the column of tides in the site's
    file says; if it has none, equal shares."""
    count: Annotated[int, Field(ge=1, le=MOST_LEVELS)] | None = None
    """Instead of `levels`: how many to choose, from the column of tides in the site's file."""
    datum: Finite | None = None
    """What that column reads when the water is at level 0, in m. By default, 0."""

    def _check(self) -> None:
        if (self.levels is None) == (self.count is None):
            raise ValueError("give either `levels`, or a `count` of them to choose from the site's records")
        if self.shares is not None and (len(self.shares) != len(self.levels or ()) or not any(self.shares)):
            raise ValueError("`shares` needs one value for each of `levels`, not all zero")
        if self.shares is not None and self.datum is not None:
            raise ValueError("`datum` is for the tides in the site's records, and `shares` takes their place")
        levels = self.levels or ()
        if not all(map(isfinite, levels)) or (np.diff(sorted(levels)) <= 2 * SAME_LEVEL).any():
            raise ValueError("`levels` must be finite, and hold no value twice")
        if len(levels) > MOST_LEVELS:
            raise ValueError(f"more than {MOST_LEVELS} `levels`, each of them a solve. Five to seven are usual")

    @property
    def needs_records(self) -> bool:
        return self.count is not None or self.datum is not None
