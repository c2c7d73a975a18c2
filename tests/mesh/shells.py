"""Open shells, and hulls with plates on them, whose volumes and areas are known."""

from itertools import pairwise

import numpy as np

from bem.mesh import Mesh
from bem.mesh.panels import subdivided
from meshes.make import box


def turned_line(points, around=24, rows=3, phase=0.0):
    """The surface that a line of points (r, z) sweeps round the z axis."""
    line = np.concatenate([np.linspace(a, b, rows + 1)[:-1] for a, b in pairwise(points)] + [points[-1:]])
    plan = line[:, :1] * np.exp(2j * np.pi * (np.arange(around + 1) % around + phase) / around)
    return Mesh.from_grid(np.stack([plan.real, plan.imag, line[:, 1:] + 0 * plan.real], axis=-1)).flipped()


def circle(radius, around=24):
    """The area of the polygon."""
    return around / 2 * radius**2 * np.sin(2 * np.pi / around)


def girth(radius, around=24):
    return 2 * around * radius * np.sin(np.pi / around)


def plate(corner, along, across, count=4):
    corner = np.array(corner, dtype=float)
    return subdivided(Mesh.from_corners([corner, corner + along, corner + along + across, corner + across]), count)


def shuffled(mesh, seed=0):
    """The panels in any order, facing either way."""
    random = np.random.default_rng(seed)
    faces = np.where(random.random((len(mesh), 1)) < 0.5, mesh.faces, mesh.flipped().faces)
    return Mesh(mesh.vertices, random.permutation(faces))


def triangles(mesh):
    halves = Mesh(mesh.vertices, mesh.faces[:, [0, 1, 2, 2, 0, 2, 3, 3]])
    return halves.select(halves.areas > 0)


BARGE = subdivided(box((-2, -2, -2), (2, 2, 1)), 6)  # 32 m³ are wet
SPAR = turned_line([(0, -4), (1, -4), (1, 1)], rows=5)
WALL = turned_line([(1, -4), (1, 1)], rows=5)
TUBE = turned_line([(2, -2), (2, 1)], rows=6)
DISC = turned_line([(0, -4), (2.2, -4)], around=20)
SPAR_VOLUME = 4 * circle(1)

# Each has its parts, its volume and the wetted area of its thin walls, in water 10 m deep.
SHELLS = {
    "disc": ([DISC], 0, circle(2.2, 20)),
    "single panel": ([plate((0, 0, -3), (2, 0, 0), (0, 1, 1), 1)], 0, 2 * 2**0.5),
    "tube": ([TUBE], 0, 2 * girth(2)),
    "roofed shell": ([turned_line([(2, -2), (2, 1), (0, 1)])], 0, 2 * girth(2)),
    "sunken cup": ([turned_line([(0, -3), (2, -3), (2, -1)])], 0, circle(2) + 2 * girth(2)),
    "floating cup": ([turned_line([(0, -3), (2, -3), (2, 1)])], 3 * circle(2), 0),
    "two tubes close together": ([TUBE, turned_line([(1.97, -2), (1.97, 1)], rows=6)], 0, 2 * girth(3.97)),
    "flanged pipe": (
        [turned_line([(0.3, -9), (0.2, -9), (0.2, -1), (0.3, -1)])],
        0,
        8 * girth(0.2) + 2 * circle(0.05**0.5),
    ),
    "spar in a tube": ([SPAR, TUBE], SPAR_VOLUME, 2 * girth(2)),
    "plate on shared edges": ([SPAR, turned_line([(1, -4), (2, -4)])], SPAR_VOLUME, circle(3**0.5)),
    "plate on a seam": ([SPAR, turned_line([(1, -4), (2, -4)], 36)], SPAR_VOLUME, circle(2, 36) - circle(1)),
    "tube with a seam": ([turned_line([(2, -1), (2, 1)]), turned_line([(2, -2), (2, -1)], 36)], 0, 2 * girth(2)),
    "disc with a seam": ([turned_line([(0, -4), (1, -4)]), turned_line([(1, -4), (2, -4)], 36)], 0, circle(2, 36)),
    "floor in a tube": ([TUBE, turned_line([(1, -1.2), (2, -1.2)], 16)], 0, 2 * girth(2) + circle(2) - circle(1, 16)),
    "three faces on a seam": (
        [WALL, turned_line([(0, -4), (1, -4)], 32), turned_line([(1, -4), (2, -4)], 40)],
        SPAR_VOLUME,
        circle(2, 40) - circle(1),
    ),
    "collar amid panels": ([SPAR, turned_line([(1, -2.4), (2, -2.4)])], SPAR_VOLUME, circle(3**0.5)),
    "collar of other chords": ([SPAR, turned_line([(1, -2.4), (2, -2.4)], 36)], SPAR_VOLUME, circle(2, 36) - circle(1)),
    "disc through a spar": ([SPAR, DISC.translated((0, 0, 1.3))], SPAR_VOLUME, circle(2.2, 20) - circle(1)),
    "disc under a spar": ([SPAR, DISC], SPAR_VOLUME, circle(2.2, 20) - circle(1)),
    "disc for a bottom": ([WALL, DISC], SPAR_VOLUME, circle(2.2, 20) - circle(1)),
    "disc and bottom": ([SPAR, turned_line([(0, -4), (1, -4), (2, -4)], rows=2)], SPAR_VOLUME, circle(3**0.5)),
    "one panel for a bottom": ([WALL, plate((-2, -2, -4), (4, 0, 0), (0, 4, 0), 1)], SPAR_VOLUME, 16 - circle(1)),
    "skirt": ([SPAR, turned_line([(1, -5), (1, -3.3)])], SPAR_VOLUME, girth(1)),
    "fin amid panels": ([BARGE, plate((2, 0.2, -1.7), (1, 0, 0), (0, 0.3, 1))], 32, 1.09**0.5),
    "small fin": ([BARGE, plate((2, 0, -1), (0.2, 0, 0), (0, 0, 0.5), 1)], 32, 0.1),
    "keel through a barge": ([BARGE, plate((-3, 0.2, -3), (6, 0, 0), (0, 0, 4), 5)], 32, 10),
    "keel on a bare box": ([box((-2, -2, -2), (2, 2, 1)), plate((-1, 0.2, -3), (2, 0, 0), (0, 0, 1), 1)], 32, 2),
    "crossed plates": (
        [plate((-1, 0, -3), (2.3, 0, 0), (0, 0, 2)), plate((0, -1, -4), (0, 2.3, 0), (0, 0, 2.2))],
        0,
        9.66,
    ),
    "wall on the seabed": ([plate((0, -3, -10), (0, 6, 0), (0, 0, 11), 6)], 0, 60),
    "web between hulls": ([BARGE, BARGE.translated((6, 0, 0)), plate((2, 0, -2), (2, 0, 0), (0, 0, 3), 6)], 64, 4),
    "pile with a fin": (
        [turned_line([(1, -10), (1, 1)], rows=11), plate((1, 0, -10), (1, 0, 0), (0, 0, 11), 11)],
        10 * circle(1),
        10,
    ),
}
