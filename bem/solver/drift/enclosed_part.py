"""As much of a body's control surface as the planes of symmetry leave to be evaluated, and the lines along it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Integer, Real
from bem.mesh.patches.surface import Patches, unit
from bem.solver.drift.lobatto_nodes import LobattoNodes, SideNodes

_ALONG_SIDE = np.linspace(0.02, 0.98, 25)
_MIDDLE = np.array([0.5])
_SMOOTH = np.cos(np.radians(20))  # panels that turn by more from one to the next have a true knuckle between them
_LEAST_SLOPE = 1e-6


@dataclass(frozen=True, eq=False)
class EnclosedPart:
    """What lies beyond the planes of symmetry of one body's control surface, and the body's own patches there."""

    nodes: LobattoNodes
    hull: Patches
    constant: bool

    @cached_property
    def lags(self) -> Real:
        """For each node, in m: how far below it is the potential that it is given.

        On a hull, half of that is the panel's own. If that is `constant`, it is the one at the panel's centre.
        """
        lags = np.zeros(len(self.nodes.positions))
        highest = self.hull.select(np.unique(np.nonzero(self.hull.awash)[0]))
        if self.constant and len(highest):
            on_hull = self.nodes.surface.on_top[self.nodes.patch] & self.nodes.off_hull.any(axis=1)
            nearest = KDTree(highest.middles[:, :2]).query(self.nodes.positions[on_hull, :2])[1]
            lags[on_hull] = -highest.middles[nearest, 2] / 2 * ~highest.thin[nearest]
        return lags

    @cached_property
    def rim(self) -> SideNodes:
        surface = self.nodes.surface
        return self.nodes.along(surface.patches.awash & surface.in_water[:, None, None])

    @cached_property
    def waterline(self) -> SideNodes:
        return self.nodes.along(self.nodes.surface.on_hull & self.nodes.surface.on_top[:, None, None])

    @cached_property
    def foot(self) -> SideNodes:
        """Where the hull meets the seabed."""
        return self.nodes.along(self.nodes.surface.on_hull & ~self.nodes.surface.on_top[:, None, None])

    @cached_property
    def waterline_normals(self) -> Real:
        """Into the water, with a level part of length 1."""
        line = self.waterline
        if not len(line.nodes):
            return line.inward
        patch, axis, end = np.nonzero(self.hull.awash)
        bounds = np.tile([0.0, 1.0], (len(patch), 2, 1))
        # A grid has both directions, so each side is made the first row of a patch of its own.
        nets = np.where(axis[:, None, None, None], self.hull.nets[patch].swapaxes(1, 2), self.hull.nets[patch])
        bounds[end == 1, 0] = 1.0, 0.0
        points, normals = Patches.of(nets).within(bounds).with_normals(np.zeros(1), _ALONG_SIDE)
        normals *= np.where(axis == end, 1, -1)[:, None, None, None]
        if self.constant:
            normals += self._turns_to_waterline(patch)[:, None, None]
        nearest = normals.reshape(-1, 3)[KDTree(points.reshape(-1, 3)).query(line.within)[1]]
        # A thin wall's normal faces the water on one side only.
        rises = nearest[:, 2] * np.sign(np.vecdot(nearest, line.inward))
        return np.column_stack([line.inward[:, :2], rises / np.hypot(*nearest[:, :2].T).clip(1e-300)])

    def _turns_to_waterline(self, panels: Integer) -> Real:
        """(panel, 3): by how much a curved hull's normal rises from those panels' middles to the waterline.

        Constant panels give the flow round the smooth hull, so the drift needs that hull's flare, not a facet's.
        """
        middles = self.hull.middles
        normals = self.hull.with_normals(_MIDDLE, _MIDDLE)[1][:, 0, 0]
        own = normals[panels]
        upward = unit(np.eye(3)[2] - own[:, 2:] * own)
        reaches = -middles[panels, 2] / upward[:, 2].clip(_LEAST_SLOPE)
        below = KDTree(middles).query(middles[panels] - 2 * reaches[:, None] * upward)[1]
        apart = np.vecdot(middles[panels] - middles[below], upward)
        smooth = (np.vecdot(own, normals[below]) > _SMOOTH) & (apart > reaches)
        shares = np.divide(reaches, apart, out=np.zeros_like(apart), where=smooth)
        turns = np.arcsin(own[:, 2].clip(-1, 1)) - np.arcsin(normals[below, 2].clip(-1, 1))
        return (shares * turns)[:, None] * upward
