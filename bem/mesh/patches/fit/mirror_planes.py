"""Whether a surface is its own mirror image, however it is divided into panels."""

import numpy as np

from bem.arrays import Boolean, Real
from bem.mesh.moments import surface_quadrature
from bem.mesh.panels import Mesh
from bem.mesh.patches.fit.probes import PanelSearch, spread

_PROBES = 1500  # panels are tried: so many spread evenly by number, and as many by area
# With more panels than the first number, every so many of their points serve, which leaves under 4,000.
_STEPS = ((750, 7), (300, 3), (0, 1))
_GLANCE = 30  # every so many of those are tried first, since most surfaces fail at once


def mirror_planes(mesh: Mesh, thin: Boolean, margins: Real, rounding: float) -> dict[int, float]:
    """Where x, and y, are constant on a plane of symmetry, if each panel may be moved by its margin, in m."""
    low = mesh.vertices.min(axis=0)
    high = mesh.vertices.max(axis=0)
    centre = mesh.areas @ mesh.centers / mesh.areas.sum()
    margins = margins + np.linalg.norm(mesh.corners - mesh.flat_corners, axis=2).max(axis=1)
    panels = np.union1d(spread(mesh.areas, _PROBES), spread(np.ones(len(mesh)), _PROBES))
    points = surface_quadrature(mesh.corners[panels])[0]
    step = next(step for fewest, step in _STEPS if len(panels) > fewest)
    kinds = np.repeat(thin[panels], points.shape[1])[::step]
    points = points.reshape(-1, 3)[::step]
    search = None
    planes = {}
    for axis in (0, 1):
        middle = (low[axis] + high[axis]) / 2
        if abs(centre[axis] - middle) > margins.max():
            continue
        at = middle if abs(centre[axis] - middle) < rounding else centre[axis]
        if (np.abs(mesh.corners[thin, :, axis] - at).max(axis=1) <= margins[thin]).any():
            continue
        search = search or PanelSearch(mesh, margins)
        images = points.copy()
        images[:, axis] = 2 * at - points[:, axis]
        for tried in (slice(None, None, _GLANCE), slice(None)):
            point, panel = search.under(images[tried])
            if len(np.unique(point[kinds[tried][point] == thin[panel]])) < len(images[tried]):
                break
        else:
            planes[axis] = float(at)
    return planes
