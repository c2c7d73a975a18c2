"""Whether a surface is its own mirror image, however it is divided into panels."""

import numpy as np
import shapely

from bem.arrays import Boolean, Integer, Real
from bem.mesh.inside import depths_within, heights_over
from bem.mesh.moments import surface_quadrature
from bem.mesh.panels import Mesh

_PROBES = 1500  # panels are tried: so many spread evenly by number, and as many by area
_GLANCE = 30  # every so many of them are tried first, since most surfaces fail at once
_ASKEW = np.array([[0.8, 0.36], [-0.6, 0.48], [0.0, 0.8]])  # a view in which few faces are seen edge on


def spread(areas: Real, count: int) -> Integer:
    """`count` panels, each as often as its share of the area."""
    # The golden ratio keeps the choice out of step with the rows of a grid.
    shares = (np.arange(count) + np.arange(count) * 0.618034 % 1) / count
    return np.searchsorted(areas.cumsum(), shares * areas.sum())


class Footing:
    """A search for the panels that points lie on, to within each panel's `margins`, in m."""

    def __init__(self, mesh: Mesh, margins: Real) -> None:
        self.mesh = mesh
        self.margins = margins
        seen = mesh.corners @ _ASKEW
        self.tree = shapely.STRtree(shapely.box(*(seen.min(axis=1).T - margins), *(seen.max(axis=1).T + margins)))

    def under(self, points: Real) -> tuple[Integer, Integer]:
        """Pairs of a point and a panel that it is on."""
        point, panel = self.tree.query(shapely.points(points @ _ASKEW))
        close = np.abs(heights_over(self.mesh, panel, points[point, None])[:, 0]) <= self.margins[panel]
        point = point[close]
        panel = panel[close]
        inside = depths_within(self.mesh, panel, points[point, None]).min(axis=(1, 2)) >= -self.margins[panel]
        return point[inside], panel[inside]


def mirror_planes(mesh: Mesh, thin: Boolean, margins: Real, rounding: float) -> dict[int, float]:
    """Where x, and y, are constant on a plane of symmetry, if each panel may be moved by its margin, in m."""
    low = mesh.vertices.min(axis=0)
    high = mesh.vertices.max(axis=0)
    centre = mesh.areas @ mesh.centers / mesh.areas.sum()
    margins = margins + np.linalg.norm(mesh.corners - mesh.flat_corners, axis=2).max(axis=1)
    panels = np.union1d(spread(mesh.areas, _PROBES), spread(np.ones(len(mesh)), _PROBES))
    points = surface_quadrature(mesh.corners[panels])[0]
    step = 1 + 2 * (len(panels) > _PROBES / 5) + 4 * (len(panels) > _PROBES / 2)
    points = points.reshape(-1, 3)[::step]
    kinds = np.repeat(thin[panels], 9)[::step]
    footing = None
    planes = {}
    for axis in (0, 1):
        middle = (low[axis] + high[axis]) / 2
        if abs(centre[axis] - middle) > margins.max():
            continue
        at = middle if abs(centre[axis] - middle) < rounding else centre[axis]
        if (np.abs(mesh.corners[thin, :, axis] - at).max(axis=1) <= margins[thin]).any():
            continue
        footing = footing or Footing(mesh, margins)
        images = points.copy()
        images[:, axis] = 2 * at - points[:, axis]
        for tried in (slice(None, None, _GLANCE), slice(None)):
            point, panel = footing.under(images[tried])
            if len(np.unique(point[kinds[tried][point] == thin[panel]])) < len(images[tried]):
                break
        else:
            planes[axis] = float(at)
    return planes
