"""Whether the free edges of a shell let water in, or are the flaws of a solid's mesh."""

from typing import NamedTuple

import numpy as np

from bem.arrays import Boolean, Integer
from bem.mesh.repair.closure import MOST_CLOSED, cut_planes, sized
from bem.mesh.repair.edges import Edges, place
from bem.mesh.repair.leaks import NEAR_LEVEL, chink_area, loops_of
from bem.mesh.repair.mending import LARGEST_GUESS

# The mean cosine between the way into the panels round a loop and the way out from its middle. It is 1 round a hole in
# a flat face, 0 at the end of a tube, and -1 round a plate.
_SURROUNDED = 0.3


class Inlet(NamedTuple):
    """The edges of a `rim` that water passes round. A `doubt` says where, and how to mend it if that is not meant."""

    rim: Integer
    doubt: str = ""


def openings(edges: Edges, free: Integer, marked: Boolean, depth: float | None) -> list[Inlet]:
    """Those among the `free` edges that are neither a ragged joint nor a hole so small that a solid's would be closed.

    Every free edge of a panel that is `marked` as thin is one.
    """
    found = []
    holes = []
    for loop in loops_of(edges, free):
        meant = marked[edges.panel[loop]].all()
        if not meant and chink_area(edges, loop) is not None:
            continue
        area = _hole_area(edges, loop)
        if area > MOST_CLOSED * edges.area:
            found.append(Inlet(loop, _cut_off(edges, loop, depth)))
            continue
        doubt = (
            f"by a hole of {sized(area, edges.area, 'meshed')}, at {place(edges.ends[loop].mean(axis=(0, 1)))}. If it "
            "is a solid hull, add the missing panels."
        )
        if meant or (len(loop) > 4 and area > LARGEST_GUESS * edges.area):
            found.append(Inlet(loop, doubt))
        else:
            holes.append((area, Inlet(loop, doubt)))
    if sum(area for area, _ in holes) > MOST_CLOSED * edges.area:
        found += [opening for _, opening in holes]
    return found


def _hole_area(edges: Edges, loop: Integer) -> float:
    """The area in m² of the hole that a loop surrounds; infinite if it is the end of a tube, or a plate's outline."""
    middles = edges.ends[loop].mean(axis=1)
    arms = middles - np.average(middles, axis=0, weights=edges.lengths[loop])
    moments = np.linalg.norm(np.cross(arms, edges.vectors[loop]), axis=1).sum()
    surrounded = np.einsum("ex,ex->", arms, edges.inward[loop]) > _SURROUNDED * moments
    return float(moments / 2) if surrounded else np.inf


def _cut_off(edges: Edges, loop: Integer, depth: float | None) -> str:
    """The doubt about a rim that is where a solid's mesh might stop: in a plane of symmetry, or just off the seabed."""
    planes = cut_planes(edges, loop)
    if planes and all(plane.endswith("= 0") for plane in planes):
        axes = "".join(sorted(plane[0] for plane in planes))
        return f'along the plane {" and ".join(planes)}. If it is cut there from a solid hull, give mirror = "{axes}".'
    gap = edges.ends[loop, :, 2].max() + (depth or np.inf)
    if gap < NEAR_LEVEL * np.ptp(edges.mesh.vertices[:, 2]):
        return f"by a gap of {gap:.2g} m over the seabed. If it is a solid that stands there, lower it by as much."
    return ""
