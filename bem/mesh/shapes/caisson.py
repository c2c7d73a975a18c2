"""A straight breakwater of finite length on the seabed, with rectangular chambers behind its face."""

from collections.abc import Sequence
from dataclasses import dataclass

from bem.errors import InputError
from bem.mesh.grading import Resolution
from bem.mesh.panels import Mesh
from bem.mesh.shapes.boxes import block


@dataclass(frozen=True)
class Recess:
    """A chamber centred on `y`, behind a wall that fills -wall_thickness < x < 0 down to `lip_draft`. All in m."""

    name: str
    y: float
    width: float
    length: float
    wall_thickness: float
    lip_draft: float

    @property
    def center(self) -> tuple[float, float]:
        """The middle of the chamber's water surface."""
        return -self.wall_thickness - self.length / 2, self.y


def caisson(
    extent: tuple[float, float], width: float, depth: float, recesses: Sequence[Recess], resolution: Resolution
) -> Mesh:
    """The wetted surface of a breakwater that fills -width < x < 0 between the two values of y in `extent`."""
    hollows, previous = [], extent[0]
    for each in sorted(recesses, key=lambda recess: recess.y):
        along = (each.y - each.width / 2, each.y + each.width / 2)
        behind = -each.wall_thickness
        side = min(along[0] - previous, extent[1] - along[1])
        for wall, thickness in {"front": -behind, "back": width + behind - each.length, "side": side}.items():
            if thickness < 1e-3 * each.width:
                raise InputError(
                    f'chamber {each.name!r} has a {wall} wall of no thickness, which method "panels" cannot mesh. '
                    'Give the wall a thickness, or use method "auto".'
                )
        previous = along[1]
        hollows.append([(behind - each.length, behind), along, (-depth, 0.0)])
        hollows.append([(behind, 0.0), along, (-depth, -each.lip_draft)])
    return block([(-width, 0.0), extent, (-depth, 0.0)], resolution, depth, hollows)
