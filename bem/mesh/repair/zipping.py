"""Closing the slits where a thin wall meets something along a curve that each has divided into chords of its own.

Such a slit is harmless in a solid. But water passes through one in a thin wall, and even a hairline passes much.
"""

import numpy as np

from bem.arrays import Boolean, Integer, Real
from bem.mesh.panels import Mesh
from bem.mesh.plane import triangulated
from bem.mesh.repair.edges import Edges
from bem.mesh.repair.junctions import nodes_on_edges, stretches_of, touching_distance


def zipped(mesh: Mesh, thin: Boolean) -> tuple[Mesh, Integer, float]:
    """The mesh with its `thin` panels following the chords beside them; each panel's parent; and the widest slit in m.

    All the faces that meet a thin wall there follow one of them: a solid's if there is one, and the least flat.
    """
    edges = Edges.of(mesh)
    ranks = _ranks(edges, thin)
    node_ranks = np.full(len(mesh.vertices), ranks.max())
    np.minimum.at(node_ranks, edges.start, ranks[edges.panel])
    edge, node, along, margin = _at_thin_walls(edges, thin)
    at_end = (along <= margin) | (along >= 1 - margin)
    along = np.where(at_end, np.round(along), along)
    places = edges.ends[edge, 0] + along[:, None] * edges.vectors[edge]
    slits = np.linalg.norm(places - mesh.vertices[node], axis=1)
    wide = slits > touching_distance(mesh)

    leaders = ranks[edges.panel[edge]]
    following = np.flatnonzero(leaders < node_ranks[node])
    following = following[np.lexsort((slits[following], leaders[following]))]
    following = following[np.unique(node[following], return_index=True)[1]]
    node_ranks[node[following]] = leaders[following]
    moved = following[wide[following]]
    vertices = mesh.vertices.copy()
    vertices[node[moved]] = places[moved]

    # A chord also gains the corners of those that it follows.
    followed = np.minimum(node_ranks[edges.start], node_ranks[edges.end])
    np.minimum.at(followed, edge, node_ranks[node])
    free = (edges.sharing == 1) & (followed < ranks[edges.panel])
    gained = free[edge] & ~at_end & (node_ranks[node] == followed[edge]) & ~np.isin(node, node[following])
    bent = np.unique(edges.panel[edge[gained & (wide | np.isin(edges.panel[edge], _around(edges, node[moved])))]])
    parents = [np.setdiff1d(np.arange(len(mesh)), bent)]
    faces = [mesh.faces[parents[0]]]
    for panel in bent:
        own = np.flatnonzero(edges.panel == panel)
        new = np.flatnonzero(gained & (edges.panel[edge] == panel))
        order = np.lexsort((np.r_[0.0 * own, along[new]], np.r_[own, edge[new]]))
        ring = np.array(list(dict.fromkeys(np.r_[edges.start[own], node[new]][order])))
        axes = np.column_stack([edges.vectors[own[0]], edges.inward[own[0]]])
        faces.append(ring[triangulated((vertices[ring] - vertices[ring[0]]) @ axes)][:, [0, 1, 2, 2]])
        parents.append(np.full(len(faces[-1]), panel))
    widest = max(slits[moved].max(initial=0.0), slits[gained & wide].max(initial=0.0))
    return Mesh(vertices, np.concatenate(faces)), np.concatenate(parents), float(widest)


def _ranks(edges: Edges, thin: Boolean) -> Integer:
    """For each panel, the order in which its face leads. A flat one loses nothing by following."""
    mesh = edges.mesh
    faces = stretches_of(edges)
    flatness = np.linalg.norm([np.bincount(faces, mesh.areas * each) for each in mesh.normals.T], axis=0)
    order = np.argsort(flatness / np.bincount(faces, mesh.areas), kind="stable")
    return np.argsort(order)[faces] + len(mesh) * thin


def _at_thin_walls(edges: Edges, thin: Boolean) -> tuple[Integer, Integer, Real, Real]:
    """`nodes_on_edges`, along the lines that a thin wall is on."""
    edge, node, along, margin = nodes_on_edges(edges)
    own = thin[edges.panel]
    on_wall = np.isin(np.arange(len(edges.mesh.vertices)), np.r_[edges.start[own], node[own[edge]]])
    kept = on_wall[node] | own[edge]
    return edge[kept], node[kept], along[kept], margin[kept]


def _around(edges: Edges, nodes: Integer) -> Integer:
    """The panels that have a corner among `nodes`."""
    return edges.panel[np.isin(edges.start, nodes)]
