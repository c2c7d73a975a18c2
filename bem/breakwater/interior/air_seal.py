"""How far the water in a meshed caisson can fall before a chamber's air escapes."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Boolean
from bem.breakwater.opening import Opening
from bem.mesh import Mesh
from bem.mesh.plane import covered
from bem.mesh.repair.edges import groups

SAME_NODE = 1e-5  # of the caisson's size: a file's numbers have few digits


def sealed_depths(space: Mesh, surfaces: Sequence[Mesh], opening: Opening) -> list[float]:
    """For each chamber's surface, the depth in m at which its air meets other air, or the top of the opening.

    Air follows the walls of `space`, so that is the least depth above which their edges join the two.
    """
    near = SAME_NODE * np.ptp(space.vertices, axis=0).max()
    nodes = space.corners.reshape(-1, 3)
    depths = np.abs(nodes[:, 2])
    numbers = np.arange(len(nodes)).reshape(-1, 4)
    edges = np.column_stack([numbers.ravel(), np.roll(numbers, 1, axis=1).ravel()])
    links = np.vstack([edges, KDTree(nodes).query_pairs(near, output_type="ndarray")])
    lip = abs(opening.down.high)
    x, y, z = np.moveaxis(space.corners, -1, 0)
    opened = (x == 0).all(axis=1) & (z.min(axis=1) < -lip) & (z.max(axis=1) > opening.down.low)
    opened &= (y.max(axis=1) > opening.along.low) & (y.min(axis=1) < opening.along.high)
    levels = np.unique(np.append(depths, lip)).tolist()

    def escapes(own: Boolean, level: float) -> bool:
        dry = links[depths[links].max(axis=1) <= level]
        labels = groups(len(nodes), *dry.T)
        outside = ((depths == 0) & ~own) | (np.repeat(opened, 4) & (level >= lip))
        return bool(np.isin(labels[own], labels[outside]).any())

    def sealed_depth(surface: Mesh) -> float:
        own = (depths == 0) & covered(surface.corners[..., :2], nodes[:, :2], 10 * near)
        # Panels that meet without sharing nodes may join nothing at any depth.
        return float([*levels, lip][bisect_left(levels, True, key=partial(escapes, own))])

    return [sealed_depth(surface) for surface in surfaces]
