"""The designs that may be chosen, and those of them that have been tried."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bem.arrays import Integer, Real
from bem.progress import quietly, tell_of_step

# Where a line of trials has them, in shares of the way between a size's bounds.
_ENDS = (0.0, 1.0)
_BESIDE = (-0.12, 0.12)  # from the best design: the range that loses least often ends near here
_BETWEEN = (0.33, 0.67)
_APART = 0.05  # two trials that are nearer would show the mesh's steps as a slope


class Trial(NamedTuple):
    """A design at each of some layouts."""

    power: Real
    """The merit, in W."""
    limit_ratio: Real
    """How near it is to the limits of validity. Above 1 it is not valid."""


Evaluate = Callable[[Real, Integer], Trial]
"""From the sizes of a design, in m, and the numbers of some layouts."""


class Choice(NamedTuple):
    sizes: Real
    layout: int


@dataclass(frozen=True, eq=False)
class DesignSpace:
    """Sizes between `bounds` (size, 2) at any of a number of `layouts`. With `valid`, only valid designs may win."""

    evaluate: Evaluate
    bounds: Real
    layouts: int
    valid: bool
    tried: dict[tuple[int, bytes], tuple[Real, float, float]] = field(default_factory=dict, init=False)
    _faces: dict[bytes, Trial] = field(default_factory=dict, init=False)

    def at(self, sizes: Real, layout: int) -> tuple[float, float]:
        """The power and the limit ratio of one design. Each is worked out once."""
        key = layout, sizes.round(9).tobytes()
        if key not in self.tried:
            with quietly():
                power, ratio = self.evaluate(sizes, np.array([layout]))
            self.tried[key] = sizes, power.item(), ratio.item()
            if len(self.tried) % 10 == 0:
                tell_of_step(f"{len(self.tried)} designs tried")
        return self.tried[key][1:]

    def along_face(self, sizes: Real) -> Trial:
        """A design at every layout."""
        if self.layouts == 1:
            return self.along_line(sizes[None], 0)
        key = sizes.tobytes()
        if key not in self._faces:
            self._faces[key] = self.evaluate(sizes, np.arange(self.layouts))
        return self._faces[key]

    def along_line(self, designs: Real, layout: int) -> Trial:
        """Some designs (design, size) at one layout."""
        return Trial(*np.array([self.at(each, layout) for each in designs]).T)

    def tried_at(self, layout: int) -> Real:
        """(design, size): all that have been tried at a layout."""
        return np.array([sizes for (place, _), (sizes, _, _) in self.tried.items() if place == layout])

    def lines_through(self, sizes: Real) -> list[Real]:
        """For each size, a few designs (design, size) from its one bound to its other, with the rest as they are."""
        lines = []
        for index, own in enumerate(self.shares_of(sizes)):
            shares = [own]
            for share in (*_ENDS, *(own + np.array(_BESIDE)), *_BETWEEN):
                if 0 <= share <= 1 and np.abs(share - np.array(shares)).min() > _APART:
                    shares.append(share)
            line = np.tile(sizes, (len(shares), 1))
            line[1:, index] = self.sizes_at(np.array(shares[1:])[:, None])[:, index]
            lines.append(line[np.argsort(shares)])
        return lines

    def best_of(self, trials: Trial, limit: float = 1.0) -> int:
        """The flat index of the valid trial of most power or, if none is valid, of that which is nearest to it."""
        allowed = (trials.limit_ratio <= limit) | (not self.valid)
        if allowed.any():
            return int(np.where(allowed, trials.power, -np.inf).argmax())
        return int(trials.limit_ratio.argmin())

    def sizes_at(self, shares: Real) -> Real:
        """The sizes at shares of the way between their bounds, by ratio: power goes as powers of them."""
        low, high = self.bounds.T
        return np.clip(low * (high / low) ** shares, low, high)

    def shares_of(self, sizes: Real) -> Real:
        low, high = self.bounds.T
        return np.clip(np.log(sizes / low) / np.log(high / low), 0, 1)
