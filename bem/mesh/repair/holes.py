"""Panels to fill holes with."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from bem.arrays import Integer, Real
from bem.mesh.panels import Mesh
from bem.mesh.repair.edges import Edges

MOST_EDGES = 100  # round one hole; the work of tiling it grows as their cube
_SHAPE_WEIGHT = 1e-3  # of a triangle's squared edges against its misfit, so that it only decides between equal fits
_FLAT = 0.98  # the cosine between two triangles that are better as one quadrilateral


def outlines(edges: Edges, rim: Integer) -> Iterator[list[int]]:
    """The edges `rim` in order round each hole. Holes that touch at a node come apart.

    An outline that does not return to its start, as at the waterline, stands for one that a straight edge closes.
    """
    leaving: dict[int, list[int]] = defaultdict(list)
    for edge in rim.tolist():
        leaving[edges.start[edge]].append(edge)
    reached = set(edges.end[rim].tolist())
    for node in sorted(leaving, key=lambda node: node in reached):
        while leaving[node]:
            yield from _followed(edges, leaving, node)


def _followed(edges: Edges, leaving: dict[int, list[int]], node: int) -> Iterator[list[int]]:
    """The outlines met on one walk from `node`, which uses up the edges `leaving` each node that it passes."""
    path: list[int] = []
    steps: dict[int, int] = {}
    while leaving[node]:
        steps[node] = len(path)
        if path and len(leaving[node]) > 1:
            # Where holes touch, the sharpest turn stays with the same one.
            turns = edges.vectors[leaving[node]] @ edges.vectors[path[-1]] / edges.lengths[leaving[node]]
            path.append(leaving[node].pop(int(turns.argmin())))
        else:
            path.append(leaving[node].pop())
        node = edges.end[path[-1]]
        if node in steps:
            ring = path[steps[node] :]
            del path[steps[node] :]
            for edge in ring:
                del steps[edges.start[edge]]
            yield ring
    if path:
        yield path


def patch(edges: Edges, outline: list[int]) -> Mesh:
    """Panels that span an `outline`, and face as those round it do."""
    nodes = list(dict.fromkeys([*edges.start[outline], edges.end[outline[-1]]]))
    points = edges.mesh.vertices[nodes[::-1]]
    tiles = Mesh(points, _tiles(points, edges.mesh.normals[edges.panel[outline]])[:, [0, 1, 2, 2]])
    if len(tiles) == 2 and tiles.normals[0] @ tiles.normals[1] > _FLAT and _convex(points, tiles.normals[0]):
        return Mesh.from_corners(points)
    return tiles.select(tiles.areas > 1e-9 * tiles.sizes**2)


def _convex(points: Real, normal: Real) -> bool:
    sides = np.roll(points, -1, axis=0) - points
    return bool((np.cross(sides, np.roll(sides, -1, axis=0)) @ normal > 0).all())


def _tiles(points: Real, normals: Real) -> Integer:
    """The triangles of a polygon in space that lie most nearly in the planes of its neighbours, with these `normals`.

    So a flat hole gets a flat patch, and a hole across a sharp edge gets that edge back. The best tiling of each run
    of corners is found from those of the shorter runs.
    """
    count = len(points)
    costs = np.zeros((count, count))
    apexes = np.zeros((count, count), dtype=int)
    for span in range(2, count):
        first = np.arange(count - span)[:, None]
        middle = first + np.arange(1, span)
        last = first + span
        sides = [points[middle] - points[first], points[last] - points[middle], points[first] - points[last]]
        areas = np.cross(sides[0], sides[1])
        misfit = np.linalg.norm(areas, axis=-1) - (areas @ normals.T).max(axis=-1)
        squares = sum((side**2).sum(axis=-1) for side in sides)
        totals = costs[first, middle] + costs[middle, last] + misfit + _SHAPE_WEIGHT * squares
        costs[first, last] = totals.min(axis=1, keepdims=True)
        apexes[first, last] = first + 1 + totals.argmin(axis=1, keepdims=True)
    triangles = []
    runs = [(0, count - 1)]
    while runs:
        start, end = runs.pop()
        if end - start > 1:
            apex = apexes[start, end]
            triangles.append((start, apex, end))
            runs += [(start, apex), (apex, end)]
    return np.array(triangles, dtype=np.int64).reshape(-1, 3)
