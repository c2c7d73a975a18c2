"""How the panels of a mesh meet, and which of their edges are creases of the body, not just steps of a curve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bem.arrays import Array, Boolean, Integer, Real
from bem.mesh.moments import surface_quadrature
from bem.mesh.panels import Mesh
from bem.mesh.patches.fit.sheet_roots import Roots
from bem.mesh.patches.surface import unit
from bem.mesh.repair.edges import Edges, groups

SOLID, SHEET, RIBBON = range(3)
"""Kinds of panel. A ribbon stands square on a free edge, of a sheet or where another body touches, so that the edge is
smoothed as a wall would be.
"""

SHARPEST = np.radians(50)  # an edge that turns more is always a crease
_COPLANAR = 1e-3  # radians; files round their coordinates
_STANDS_OUT, _NOTICED = 2.5, np.radians(2)  # a crease turns by this factor, and this angle, more than edges beside it
_MOST_NEIGHBOURS = 12  # a flat with more is a face of the body, such as a disc, and no facet of a curve
_CARRIED, _LONG = 2, 10  # edges
_WIDER = 4  # a face this much wider than the next may be a flat or a cylinder that runs into a fillet
_SPECK, _SPECK_AREA = 8, 0.02  # the most panels in a speck, and its share of the region round it
_TOUCHING = 1e-3  # of their length: sheets' edges that are farther apart have a slot between them


@dataclass(frozen=True, eq=False)
class Joints:
    """Pairs of panels `sides` (2, joint) of one kind, that meet between `nodes` (joint, 2) and turn by `angles`."""

    mesh: Mesh
    sides: Integer
    nodes: Integer
    angles: Real

    @classmethod
    def of(cls, mesh: Mesh, kinds: Integer) -> "Joints":
        """The joints of a welded mesh that are gentle enough to be smooth."""
        edges = Edges.of(mesh)
        roots = Roots(mesh, kinds == SHEET, kinds != RIBBON).among(edges)
        order = np.flatnonzero(edges.sharing == 2)
        shared = order[np.argsort(edges.line[order], kind="stable")].reshape(-1, 2).T
        edge, other = np.hstack([shared, seams(edges, kinds)])
        sides = edges.panel[np.stack([edge, other])]
        angles = 2 * np.arcsin(np.minimum(np.linalg.norm(np.subtract(*mesh.normals[sides]), axis=1) / 2, 1))
        gentle = (angles < SHARPEST) & np.equal(*kinds[sides]) & edges.opposed(edge, other)
        gentle &= ~(roots[edge] | roots[other])
        return cls(mesh, sides[:, gentle], np.column_stack([edges.start, edges.end])[edge[gentle]], angles[gentle])

    def regions(self, joined: Boolean) -> Integer:
        """A label for each panel, shared across the joints `joined`."""
        return groups(len(self.mesh), *self.sides[:, joined])

    @cached_property
    def flats(self) -> Integer:
        """A label for each panel, shared by neighbours in one plane."""
        return self.regions(self.angles < _COPLANAR)

    @cached_property
    def lone_triangles(self) -> Boolean:
        """Whether each panel is a triangle with no neighbour in its plane."""
        faces = self.mesh.faces
        return (np.bincount(self.flats)[self.flats] == 1) & (faces == np.roll(faces, 1, axis=1)).any(axis=1)

    @cached_property
    def bent(self) -> Boolean:
        return np.not_equal(*self.flats[self.sides])

    @cached_property
    def ends(self) -> Real:
        return self.mesh.vertices[self.nodes]

    @cached_property
    def lengths(self) -> Real:
        return np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    @cached_property
    def directions(self) -> Real:
        return unit(self.ends[:, 1] - self.ends[:, 0])

    @cached_property
    def widths(self) -> Real:
        """(2, joint): how far the flat on each side reaches, square to the joint."""
        mesh = self.mesh
        areas = np.maximum(np.bincount(self.flats, mesh.areas), 1e-300)
        centres = summed(self.flats, mesh.areas[:, None] * mesh.centers) / areas[:, None]
        points, weights = surface_quadrature(mesh.corners - centres[self.flats, None])
        moments = (points * np.linalg.norm(weights, axis=2, keepdims=True)).swapaxes(1, 2) @ points
        spreads = summed(self.flats, moments) / areas[:, None, None]
        across = np.cross(mesh.normals[self.sides], self.directions)
        return np.sqrt(12 * _quadratic(spreads[self.flats[self.sides]], across).clip(0))

    @cached_property
    def sagittas(self) -> Real:
        """How far the facets at each joint are from a smooth surface through their corners, in m."""
        return self.bent * self.angles * self.widths.min(axis=0) / 8

    @cached_property
    def shares(self) -> Real:
        """Each bent joint's share of all those between the same two flats."""
        low, high = np.sort(self.flats[self.sides].astype(np.int64), axis=0)
        pairs = np.unique(low * len(self.mesh) + high, return_inverse=True)[1]
        return self.bent / np.bincount(pairs)[pairs]

    @cached_property
    def turns(self) -> Real:
        """The part of each angle that is about the joint, positive if convex. The rest is warped panels' twist."""
        return np.arcsin((np.cross(*self.mesh.normals[self.sides]) * self.directions).sum(axis=1))

    @cached_property
    def beside(self) -> Real:
        """(2, joint): how far the other joints round the flat on each side turn, the same way as this one."""
        flats = self.flats[self.sides]
        turns = self.shares * self.turns
        bending = turns[:, None, None] * self.directions[:, :, None] * self.directions[:, None]
        totals = summed(flats.ravel(), np.concatenate([bending, bending]))
        around = np.sign(self.turns) * _quadratic(totals[flats], self.directions)
        neighbours = np.bincount(flats.ravel(), np.tile(self.shares, 2))
        own = np.abs(self.turns)
        around = np.where(neighbours[flats] > _MOST_NEIGHBOURS, own, around)
        # How a lone triangle's bending falls among its sides is chance.
        every = np.bincount(self.sides.ravel(), np.tile(self.angles, 2), len(self.mesh))[self.sides]
        return np.where(self.lone_triangles[self.sides], every, around) - own

    @cached_property
    def knuckles(self) -> Boolean:
        """Whether each joint turns much more than those beside it."""
        turns = self.turns
        stand_out = self.bent & (np.abs(turns) > _STANDS_OUT * self.beside.max(axis=0).clip(0) + _NOTICED)
        # Where knuckles meet they hide each other, so each is carried on along edges that turn about as much.
        for _ in range(_CARRIED):
            arriving = np.zeros((len(self.mesh.vertices), 4))
            arriving[self.nodes[stand_out]] = np.column_stack([self.directions, turns])[stand_out, None]
            in_line = np.abs((arriving[self.nodes, :3] * self.directions[:, None]).sum(axis=2)) > np.cos(SHARPEST)
            alike = np.abs(arriving[self.nodes, 3] - turns[:, None]) < self.angles[:, None] / 3
            stand_out |= (in_line & alike).any(axis=1)
        # A long knuckle is real even if it fades out, and so parts nothing.
        lines = groups(len(self.mesh.vertices), *self.nodes[stand_out].T)[self.nodes[:, 0]]
        long = stand_out & (np.bincount(lines, stand_out)[lines] >= _LONG)
        return long | self.parting(np.ones(len(turns), dtype=bool), stand_out)

    def parting(self, joined: Boolean, marked: Boolean) -> Boolean:
        """Those `marked` joints that part the regions `joined`. Irregular triangles make specks, which do not count."""
        regions = self.regions(joined & ~marked)
        sides = regions[self.sides]
        counts = np.bincount(regions)[sides]
        areas = np.bincount(regions, self.mesh.areas)[sides]
        specks = ((counts <= _SPECK) & (areas < _SPECK_AREA * areas[::-1]) & (counts[::-1] > 8 * _SPECK)).any(axis=0)
        regions = self.regions(joined & (~marked | specks))
        return joined & np.not_equal(*regions[self.sides])

    @cached_property
    def uneven(self) -> Boolean:
        """Whether each joint has a far wider face on one side, as where the curvature jumps."""
        return self.bent & (self.widths.max(axis=0) > _WIDER * self.widths.min(axis=0))


def summed(labels: Integer, values: Real) -> Array:
    """The sum of the `values` (item, ...) that have each label."""
    columns = values.reshape(len(values), np.prod(values.shape[1:])).T
    return np.stack([np.bincount(labels, each) for each in columns], axis=1).reshape(-1, *values.shape[1:])


def _quadratic(matrices: Real, vectors: Real) -> Real:
    return np.einsum("...x,...xy,...y->...", vectors, matrices, vectors)


def seams(edges: Edges, kinds: Integer) -> Integer:
    """Pairs (2, pair) of edges under water that run side by side without sharing their nodes."""
    edge, other, gaps = edges.seams(np.flatnonzero((edges.sharing == 1) & ~edges.on_level(0.0, 0.0)))
    solid = (kinds[edges.panel[[edge, other]]] == SOLID).all(axis=0)
    return np.stack([edge, other])[:, solid | (gaps < _TOUCHING * edges.lengths[edge])]


def with_ribbons(mesh: Mesh, thin: Boolean) -> tuple[Mesh, Integer]:
    """A welded mesh with a ribbon on each free edge but the waterline and a solid's foot; and each panel's kind."""
    kinds = np.where(thin, SHEET, SOLID)
    edges = Edges.of(mesh)
    foot = edges.on_level(mesh.vertices[:, 2].min(), 0.0) & ~thin[edges.panel]
    free = (edges.sharing == 1) & ~edges.on_level(0.0, 0.0) & ~foot
    free[seams(edges, kinds).ravel()] = False
    if free.any():
        free &= ~Roots(mesh, thin, kinds != RIBBON).among(edges)
        free &= edges.lengths > _TOUCHING * mesh.sizes[edges.panel]
    if not free.any():
        return mesh, kinds
    ends = np.stack([edges.end[free], edges.start[free]], axis=1)
    nodes, index = np.unique(ends, return_inverse=True)
    normals = unit(summed(index.ravel(), np.repeat(mesh.normals[edges.panel[free]], 2, axis=0)))
    height = 0.1 * np.quantile(edges.lengths[free], 0.25)
    vertices = np.vstack([mesh.vertices, mesh.vertices[nodes] - height * normals])
    faces = np.hstack([ends, len(mesh.vertices) + index.reshape(-1, 2)[:, ::-1]])
    return Mesh(vertices, np.vstack([mesh.faces, faces])), np.append(kinds, np.full(len(faces), RIBBON))
