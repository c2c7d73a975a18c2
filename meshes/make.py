"""Make the sample meshes: `python meshes/make.py`.

Each holds the same closed buoy, a twelve-sided prism on a pyramid, at its floating position. Its displaced volume is
`VOLUME`. `barge_mm.stl` is a CAD export of a 20 × 8 × 4 m box, in millimetres and with its keel on z = 0.
"""

from pathlib import Path

import numpy as np

from bem.mesh import Mesh, write_mesh
from bem.mesh.formats import SUFFIXES

RADIUS, WALL, CONE, FREEBOARD, SIDES = 2.0, 2.0, 1.0, 1.0, 12
VOLUME = SIDES / 2 * np.sin(2 * np.pi / SIDES) * RADIUS**2 * (WALL + CONE / 3)


def buoy() -> Mesh:
    """Rings of panels from the tip of the keel to the middle of the deck."""
    rings = [(RADIUS / 2, -WALL - CONE / 2), *((RADIUS, z) for z in (-WALL, -WALL / 2, 0.0, FREEBOARD))]
    angles = 2 * np.pi * np.arange(SIDES) / SIDES
    points = [(radius * np.cos(angle), radius * np.sin(angle), z) for radius, z in rings for angle in angles]
    keel, deck = len(points), len(points) + 1
    nodes = np.arange(len(points)).reshape(-1, SIDES)
    following = np.roll(nodes, -1, axis=1)
    faces = [(b, a, keel, keel) for a, b in zip(nodes[0], following[0], strict=True)]
    faces += np.stack([nodes[:-1], following[:-1], following[1:], nodes[1:]], axis=-1).reshape(-1, 4).tolist()
    faces += [(a, b, deck, deck) for a, b in zip(nodes[-1], following[-1], strict=True)]
    return Mesh(np.round([*points, (0, 0, -WALL - CONE), (0, 0, FREEBOARD)], 7) + 0.0, np.array(faces))


def box(low: tuple[float, float, float], high: tuple[float, float, float]) -> Mesh:
    """Six panels: the bottom, the top, then the sides toward -y, +y, -x and +x."""
    points = [(x, y, z) for z in (low[2], high[2]) for y in (low[1], high[1]) for x in (low[0], high[0])]
    faces = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
    return Mesh(np.array(points), np.array(faces))


def sample_name(format: str) -> str:
    return f"buoy_{format}.dat" if SUFFIXES[format] == ".dat" else f"buoy{SUFFIXES[format]}"


if __name__ == "__main__":
    folder = Path(__file__).parent
    for format in SUFFIXES:
        write_mesh(buoy(), folder / sample_name(format), format)
    write_mesh(box((-10_000, -4000, 0), (10_000, 4000, 4000)), folder / "barge_mm.stl")
