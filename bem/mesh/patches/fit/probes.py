"""Trying a mesh at a few points: choosing them, and finding the panels that they lie on."""

import numpy as np
import shapely

from bem.arrays import Integer, Real
from bem.mesh.inside import depths_within, heights_over
from bem.mesh.panels import Mesh

_ASKEW = np.array([[0.8, 0.36], [-0.6, 0.48], [0.0, 0.8]])  # a view in which few faces are seen edge on


def spread(areas: Real, count: int) -> Integer:
    """`count` panels, each as often as its share of the area."""
    # The golden ratio keeps the choice out of step with the rows of a grid.
    shares = (np.arange(count) + np.arange(count) * 0.618034 % 1) / count
    return np.searchsorted(areas.cumsum(), shares * areas.sum())


class PanelSearch:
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
