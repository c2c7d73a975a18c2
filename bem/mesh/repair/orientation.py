"""Which side of each panel the water is on.

Every panel has two sides. Sides that face each other across an edge bound the same region of space, so following them
divides all sides into regions, however many panels share an edge. The region round the outside is the water.
"""

import numpy as np

from bem.arrays import Boolean, Integer
from bem.mesh.repair.edges import Edges, groups


def _regions(edges: Edges) -> Integer:
    """The region (panel, 2) in front of each panel, and behind it."""
    mesh = edges.mesh
    axes = edges.vectors * (edges.sense / edges.lengths)[:, None]
    inward = np.cross(mesh.normals[edges.panel], edges.vectors)
    zero = inward[np.unique(edges.line, return_index=True)[1]][edges.line]
    angles = np.arctan2(np.einsum("ex,ex->e", np.cross(zero, inward), axes), np.einsum("ex,ex->e", zero, inward))
    order = np.lexsort((angles, edges.line))
    lines = edges.line[order]
    following = np.where(np.diff(lines, append=-1) == 0, np.arange(len(order)) + 1, np.searchsorted(lines, lines))
    shared = order != order[following]
    edge, other = order[shared], order[following][shared]
    # A panel whose edge runs along the axis has its front toward greater angles.
    first = [2 * edges.panel[edge] + (edges.sense[edge] < 0)]
    second = [2 * edges.panel[other] + (edges.sense[other] > 0)]
    edge, other, _ = edges.free_seams
    for side in (0, 1):
        first.append(2 * edges.panel[edge] + side)
        second.append(2 * edges.panel[other] + np.where(edges.opposed(edge, other), side, 1 - side))
    return groups(2 * len(mesh), np.concatenate(first), np.concatenate(second)).reshape(-1, 2)


def wet_sides(edges: Edges) -> Boolean:
    """Whether the front and the back (panel, 2) of each panel are on the outside of its part of the mesh.

    An inner deck has neither, and a fin of no thickness both.
    """
    mesh, parts, regions = edges.mesh, edges.parts, _regions(edges)
    weights = np.bincount(parts, mesh.areas)
    middles = np.column_stack([np.bincount(parts, mesh.areas * mesh.centers[:, axis]) / weights for axis in (0, 1)])
    # Only horizontal flux is counted, to which an open waterline or an open foot adds nothing.
    volumes = 0.5 * mesh.areas * np.einsum("px,px->p", mesh.centers[:, :2] - middles[parts], mesh.normals[:, :2])
    enclosed = np.bincount(regions.ravel(), np.column_stack([volumes, -volumes]).ravel())
    owners = np.empty(len(enclosed), dtype=int)
    owners[regions] = parts[:, None]
    order = np.lexsort((-enclosed, owners))
    outside = order[np.unique(owners[order], return_index=True)[1]]
    flat = enclosed[outside] <= 1e-7 * weights**1.5
    return (regions == outside[parts, None]) | flat[parts, None]
