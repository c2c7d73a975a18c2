"""Tables of the wave term, kept for the other orders of one model."""

from dataclasses import dataclass, field, replace
from threading import Lock
from weakref import WeakSet

from bem.green.lookup import Reach, WaveTable, wave_table

_MOST_BYTES = 150e6  # some sixty tables of a small body. Those of further frequencies are made again for each order
_keeping: "WeakSet[SharedTables]" = WeakSet()
_turn = Lock()


@dataclass(frozen=True, eq=False)
class SharedTables:
    """A table takes a quarter of a small model's time, and its low orders differ only in its floor."""

    _kept: dict[tuple[float, float, Reach], WaveTable] = field(default_factory=dict)

    def table(self, nu: float, depth: float, reach: Reach) -> WaveTable:
        """As `wave_table` gives it."""
        key = nu, depth, replace(reach, floor=0.0)
        table = self._kept.get(key) or wave_table(*key)
        if reach.fine and (len(self._kept) + 1) * table.patches.nbytes <= _MOST_BYTES:
            self._take_room()
            self._kept[key] = table
        return table.with_floor(reach.floor)

    def _take_room(self) -> None:
        """A tide or a search has many models alive, and only the one in hand may keep its tables."""
        with _turn:
            for other in _keeping - {self}:
                other._kept.clear()
                _keeping.remove(other)
            _keeping.add(self)
