"""Walls of no thickness. A mesh holds each of their panels twice, back to back, so that it still bounds the water."""

import numpy as np

from bem.arrays import Boolean
from bem.mesh.panels import Mesh
from bem.mesh.repair.edges import welded


def two_sided(sheet: Mesh) -> Mesh:
    """The panels of a thin wall, and then their backs."""
    return Mesh.join([sheet, sheet.flipped()])


def one_sided(mesh: Mesh) -> tuple[Mesh, Boolean]:
    """The mesh with only the first of any two panels that lie back to back, and which of its panels had a back."""
    if not len(mesh):
        return mesh, np.zeros(0, dtype=bool)
    faces = welded(mesh)[0].faces
    nodes = np.sort(np.where(faces == np.roll(faces, 1, axis=1), -1, faces))
    _, first, counts = np.unique(nodes, axis=0, return_index=True, return_counts=True)
    order = np.argsort(first)
    return mesh.select(first[order]), counts[order] > 1
