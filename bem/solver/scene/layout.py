"""Everything in the water, as the panel equations see it."""

from dataclasses import dataclass

from bem.arrays import Real
from bem.mesh import Mesh
from bem.waves.water import Water


@dataclass(frozen=True, eq=False)
class Scene:
    """Checked geometry in global coordinates.

    hull: every wetted panel of every body, without faces on the seabed or against another body.
    modes: (panel, dof), the normal velocity into the water for a unit velocity of each dof.
    cut_loads: (panel, cut, 6), the same for the part beyond each cut, about the cut's point; zero off that part.
    chambers: the water surface of each chamber, on z = 0.
    lid: panels on z = 0 inside the bodies, which remove irregular frequencies. They need not fill the waterplane.
    wall: whether an endless vertical wall stands on x = 0, with everything else on x > 0.
    """

    water: Water
    hull: Mesh
    modes: Real
    cut_loads: Real
    chambers: tuple[Mesh, ...]
    lid: Mesh
    wall: bool = False


@dataclass(frozen=True)
class Chamber:
    """The enclosed water round the point `at`. `body` carries its roof, or is empty if a fixed structure does."""

    name: str
    at: tuple[float, float]
    body: str = ""
