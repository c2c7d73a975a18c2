"""Panels that lie inside the body, where solids overlap or one holds another."""

import numpy as np

from bem.arrays import Boolean, Integer
from bem.mesh.inside import contains
from bem.mesh.panels import Mesh

# One ray may slip through a chink, so rays in all these directions must agree.
_HEADINGS = (0.0, 1.753, 3.685)


def buried(mesh: Mesh, panels: Integer) -> Boolean:
    """Whether each of `panels` faces the inside of the mesh, rather than water."""
    # Rays see a warped panel as two triangles, so each probe stands just off the first of them.
    probes = mesh.corners[panels, :3].mean(axis=1) + 1e-3 * np.sqrt(mesh.areas[panels, None]) * mesh.normals[panels]
    hidden = np.ones(len(panels), dtype=bool)
    for heading in _HEADINGS:
        if hidden.any():
            turned = Mesh(probes[hidden], mesh.faces[:0]).rotated(heading).vertices
            hidden[hidden] = contains(mesh.rotated(heading), turned)
    return hidden


def enclosed(mesh: Mesh, parts: Integer) -> Boolean:
    """The panels of those `parts` that lie wholly inside others."""
    hidden = np.zeros(len(mesh), dtype=bool)
    if parts.max() > 0:
        suspects = np.flatnonzero(buried(mesh, np.unique(parts, return_index=True)[1])[parts])
        hidden[suspects] = buried(mesh, suspects)
    return np.bincount(parts, ~hidden)[parts] == 0
