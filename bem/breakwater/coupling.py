"""Matching potential and velocity on the openings: one small system for each layout of the chambers."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, pairwise

import numpy as np

from bem.arrays import Complex, Real
from bem.breakwater import dense
from bem.breakwater.exterior.halfplane import HalfPlane
from bem.breakwater.exterior.protocol import Outside
from bem.breakwater.interior.sloshing import Inside


def match(
    insides: Sequence[Inside], layouts: Real, half_plane: HalfPlane, outside: Outside
) -> tuple[list[Complex], Complex]:
    """The flow out of each chamber (layout, shape, column), and the ports' strengths (layout, port, column).

    `layouts` is the y of the chambers' centres (layout, chamber). The columns are the sea's drivers, and then in each
    chamber a pressure p for which ip/(ρω) is one.
    """
    modes, ambient = half_plane.modes, outside.ambient
    openings = [inside.opening for inside in insides]
    offsets = np.cumsum([0, *map(len, openings)])
    parts = [slice(start, stop) for start, stop in pairwise(offsets)]
    drivers = ambient.shape[1]
    right = np.zeros((len(layouts), offsets[-1], drivers + len(insides)), dtype=complex)
    strengths = np.zeros((len(layouts), len(ambient), right.shape[2]), dtype=complex)
    if not (outside.ports and insides):
        return [right[:, part] for part in parts], strengths

    placed = [
        [ports.weights(opening, centers) for ports in outside.ports]
        for opening, centers in zip(openings, layouts.T, strict=True)
    ]
    own = {inside: inside.impedance(modes.omega**2 / modes.water.gravity) for inside in set(insides)}
    matrix = np.empty((len(layouts), offsets[-1], offsets[-1]), dtype=complex)
    for i, j in combinations_with_replacement(range(len(insides)), 2):
        apart, which = np.unique(np.round(layouts[:, j] - layouts[:, i], 9), return_inverse=True)
        block = np.array([half_plane.impedance(openings[i], openings[j], offset) for offset in apart])[which]
        for ports, (rows, one), (columns, other) in zip(outside.ports, placed[i], placed[j], strict=True):
            near = np.flatnonzero(one.any(axis=(1, 2)) & other.any(axis=(1, 2)))
            if ports.correction is not None and len(near):
                block[near] -= one[near] @ ports.correction[rows[near, :, None], columns[near, None]] @ other[near].mT
        matrix[:, parts[j], parts[i]] = block.mT
        matrix[:, parts[i], parts[j]] = block + own[insides[i]] if i == j else block

    # Each chamber's ports, numbered through all the sets, and their weights.
    firsts = np.cumsum([0, *map(len, outside.ports[:-1])])
    numbers = [np.hstack([first + rows for first, (rows, _) in zip(firsts, sets, strict=True)]) for sets in placed]
    weights = [np.concatenate([each for _, each in sets], axis=2) for sets in placed]
    for index, part in enumerate(parts):
        right[:, part, :drivers] = weights[index] @ ambient[numbers[index]]
        right[:, part, drivers + index] = openings[index].fluxes
    flows = dense.solve(matrix, right)
    for index, part in enumerate(parts):
        np.add.at(strengths, (np.arange(len(layouts))[:, None], numbers[index]), weights[index].mT @ flows[:, part])
    return [flows[:, part] for part in parts], strengths
