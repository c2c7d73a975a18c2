"""Everything that is simulated besides the water: bodies, air and machines."""

from dataclasses import dataclass, field

import numpy as np

from bem.arrays import Real
from bem.errors import InputError, require_unique, unknown_name
from bem.response.device.laws import Air
from bem.simulation.machines.interface import Mount


@dataclass(frozen=True)
class AirSpace:
    """Air at one pressure: over one chamber, over several, or in a duct."""

    name: str
    volume: float
    """In still water, in m³; 0 for incompressible air."""
    chambers: tuple[str, ...] = ()


def _nothing() -> Real:
    return np.zeros((0, 0))


@dataclass(frozen=True)
class Plant:
    """Linear bodies and the chambers' air, with the machines mounted on them. A chamber in no space is open."""

    mounts: tuple[Mount, ...]
    dofs: tuple[str, ...] = ()
    mass: Real = field(default_factory=_nothing)
    damping: Real = field(default_factory=_nothing)
    stiffness: Real = field(default_factory=_nothing)
    motions: Real = field(default_factory=_nothing)
    """(dof, free coordinate): the motions that the joints allow."""
    chambers: tuple[str, ...] = ()
    areas: tuple[float, ...] = ()
    roofs: Real = field(default_factory=_nothing)
    """(chamber, dof): the volume that a chamber's roof sweeps upward per unit motion."""
    spaces: tuple[AirSpace, ...] = ()
    air: Air = field(default_factory=Air)

    def __post_init__(self) -> None:
        spaces = [space.name for space in self.spaces]
        require_unique("machines", (mount.name for mount in self.mounts))
        require_unique("chambers, plenums or ducts", spaces)
        for mount in self.mounts:
            passage = [name for name in mount.air if name is not None]
            if mount.stroke and passage:
                raise InputError(f"machine {mount.name!r} has both a stroke and an air passage; give it one.")
            for kind, names, known in (("dof", mount.stroke, self.dofs), ("air space", passage, spaces)):
                for name in names:
                    if name not in known:
                        raise InputError(f"machine {mount.name!r}: {unknown_name(kind, name, known)}")

    @property
    def strokes(self) -> Real:
        """(machine, dof): each machine's stroke per unit motion."""
        rows = [[mount.stroke.get(dof, 0.0) for dof in self.dofs] for mount in self.mounts]
        return np.reshape(rows, (len(self.mounts), len(self.dofs)))

    @property
    def passages(self) -> Real:
        """(machine, space): 1 for the space that a machine's flux leaves, and -1 for the one that it enters."""
        ends = [mount.air for mount in self.mounts]
        rows = [[(source == space.name) - (sink == space.name) for space in self.spaces] for source, sink in ends]
        return np.reshape(rows, (len(self.mounts), len(self.spaces))).astype(float)

    @property
    def membership(self) -> Real:
        """(chamber, space): 1 where the chamber lies under the space."""
        rows = [[chamber in space.chambers for space in self.spaces] for chamber in self.chambers]
        return np.reshape(rows, (len(self.chambers), len(self.spaces))).astype(float)
