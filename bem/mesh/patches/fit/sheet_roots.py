"""Where a sheet meets a hull or another sheet. The potential jumps there, so patches must end there.

A checked mesh has edges along those lines, but the panels that meet need not share nodes.
"""

import numpy as np
from scipy.sparse import csr_array

from bem.arrays import Boolean
from bem.mesh.panels import Mesh
from bem.mesh.patches.fit.probes import PanelSearch
from bem.mesh.repair.edges import Edges

ROOT_GAP = 0.01  # of an edge's length: how far it may be from what it is rooted on, as where a panel is warped
_ALONG = np.array([0.1, 0.5, 0.9])[:, None]
_ACROSS = 0.95  # the greatest cosine between panels that meet. Those nearer to one plane are parts of one surface


class Roots:
    """A test of the edges of a mesh, some of whose panels are `thin`. Only its `real` panels count."""

    def __init__(self, mesh: Mesh, thin: Boolean, real: Boolean) -> None:
        self.thin = thin
        self.real = real
        warps = np.linalg.norm(mesh.corners - mesh.flat_corners, axis=2).max(axis=1) if thin.any() else None
        self.search = None if warps is None else PanelSearch(mesh, 2 * warps + 1e-3 * np.sqrt(mesh.areas))

    def among(self, edges: Edges) -> Boolean:
        """Whether each edge lies along a panel that is not its own neighbour, where that or its own panel is thin."""
        roots = np.zeros(len(edges.panel), dtype=bool)
        if self.search is None:
            return roots
        mesh = edges.mesh
        point, panel = self.search.under((edges.ends[:, :1] + _ALONG * edges.vectors[:, None]).reshape(-1, 3))
        edge = point // len(_ALONG)
        own = edges.panel[edge]
        has_ends = [(mesh.faces[panel] == end[edge, None]).any(axis=1) for end in (edges.start, edges.end)]
        neighbour = has_ends[0] & has_ends[1] & (edges.sharing[edge] == 2)
        along = np.abs((edges.vectors[edge] * mesh.normals[panel]).sum(axis=1)) < 10 * ROOT_GAP * edges.lengths[edge]
        across = np.abs((mesh.normals[own] * mesh.normals[panel]).sum(axis=1)) < _ACROSS
        counted = (self.thin[own] | self.thin[panel]) & self.real[own] & self.real[panel]
        meeting = counted & along & across & ~neighbour
        roots[edge[meeting]] = True

        # A short root may lie on a long edge of that panel, between the points that were tried.
        owners = csr_array((np.ones(len(roots)), (edges.panel, np.arange(len(roots)))), (len(mesh), len(roots)))
        pair, other = owners[panel[meeting]].nonzero()
        short = edge[meeting][pair]
        gaps = np.linalg.norm(np.cross(edges.ends[short] - edges.ends[other, :1], edges.vectors[other, None]), axis=2)
        roots[other[gaps.max(axis=1) < ROOT_GAP * edges.lengths[short] * edges.lengths[other]]] = True
        return roots
