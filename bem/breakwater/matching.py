"""Matching potential and velocity on the openings: one small system for each layout of the chambers."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, pairwise

import numpy as np

from bem.arrays import Complex, Real
from bem.breakwater.halfplane import HalfPlane
from bem.breakwater.inside import Inside
from bem.breakwater.sea import Outside

_BATCH_ENTRIES = 500_000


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
    flows = np.zeros((len(layouts), offsets[-1], drivers + len(insides)), dtype=complex)
    strengths = np.zeros((len(layouts), len(ambient), flows.shape[2]), dtype=complex)
    if not (outside.ports and insides):
        return [flows[:, part] for part in parts], strengths

    own = {inside: inside.impedance(modes.omega**2 / modes.water.gravity) for inside in set(insides)}
    firsts = np.cumsum([0, *map(len, outside.ports)])
    step = max(1, _BATCH_ENTRIES // offsets[-1] ** 2)
    for batch in (slice(start, start + step) for start in range(0, len(layouts), step)):
        centers, right = layouts[batch], flows[batch]
        sets = [[each.weights(*pair) for pair in zip(openings, centers.T, strict=True)] for each in outside.ports]
        matrix = np.empty((len(centers), offsets[-1], offsets[-1]), dtype=complex)
        for i, j in combinations_with_replacement(range(len(insides)), 2):
            apart, which = np.unique(np.round(centers[:, j] - centers[:, i], 9), return_inverse=True)
            block = np.array([half_plane.impedance(openings[i], openings[j], offset) for offset in apart])[which]
            for ports, weights in zip(outside.ports, sets, strict=True):
                (rows, left), (columns, other) = weights[i], weights[j]
                near = np.flatnonzero(left.any(axis=(1, 2)) & other.any(axis=(1, 2)))
                if ports.correction is not None and len(near):
                    correction = ports.correction[rows[near, :, None], columns[near, None]]
                    block[near] -= left[near] @ correction @ other[near].mT
            matrix[:, parts[j], parts[i]] = block.mT
            matrix[:, parts[i], parts[j]] = block + own[insides[i]] if i == j else block
        # Each chamber's ports, numbered through all the sets.
        joined = [
            (
                np.hstack([first + each[index][0] for first, each in zip(firsts, sets, strict=False)]),
                np.concatenate([each[index][1] for each in sets], axis=2),
            )
            for index in range(len(insides))
        ]
        for index, (part, (rows, weights)) in enumerate(zip(parts, joined, strict=True)):
            right[:, part, :drivers] = weights @ ambient[rows]
            right[:, part, drivers + index] = openings[index].fluxes
        flows[batch] = np.linalg.solve(matrix, right)
        for part, (rows, weights) in zip(parts, joined, strict=True):
            np.add.at(strengths[batch], (np.arange(len(centers))[:, None], rows), weights.mT @ flows[batch, part])
    return [flows[:, part] for part in parts], strengths
