"""One setting of the PTOs for several levels of a tide, whose networks are laid side by side along the frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bem.arrays import Array, Real
from bem.response.control.batches import Operation
from bem.response.control.network import ARRAYS, Network
from bem.response.equations import CoupledEquations


@dataclass(frozen=True, eq=False)
class SideBySide(Operation):
    """`equations` are those of the one of `levels` that has every port, since none of its chambers is dry alone."""

    levels: Sequence[CoupledEquations] = ()

    @property
    def omega(self) -> Real:
        return np.concatenate([each.omega for each in self.levels])

    @cached_property
    def network(self) -> Network:
        whole = Operation(self.equations, constant=True).network
        if len(self.levels) == 1:
            return whole
        parts = [_on_ports(each, self.equations.port_names, whole) for each in self.levels]
        return Network(
            **{name: np.concatenate([getattr(part, name) for part in parts], 1) for name in ARRAYS}, series=()
        )


def side_by_side(levels: Sequence[CoupledEquations]) -> SideBySide:
    """A device with constant coefficients, in waves whose frequencies are those of each level in turn."""
    return SideBySide(max(levels, key=lambda each: len(each.ports)), True, levels)


def _on_ports(equations: CoupledEquations, names: list[str], whole: Network) -> Network:
    """A level's network with all the ports of `whole`. No wave reaches one that is dry, and it moves no other."""
    own = Operation(equations, constant=True).network
    if equations.port_names == names:
        return own
    spread = np.eye(len(names))[:, [names.index(name) for name in equations.port_names]]
    dry = np.diag(1 - spread.sum(axis=1))

    def all_limits(limits: Array) -> Array:
        return np.pad(limits, [(0, 0), (0, 0), (0, whole.limits.shape[-2] - limits.shape[-2]), (0, 0)])

    return Network(
        spread @ own.free,
        spread @ own.mobility @ spread.T + dry * whole.mobility,
        all_limits(own.limits),
        all_limits(own.limit_mobility @ spread.T),
        spread @ own.impedance @ spread.T,
        whole.reactive,
        whole.noise,
    )
