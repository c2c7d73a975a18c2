"""Boxes and caissons, whose faces are square to the axes: their wetted surfaces, graded toward sharp edges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from bem.arrays import Boolean, Integer, Real
from bem.errors import InputError
from bem.mesh.clip import ROUNDING
from bem.mesh.grading import GROWTH, PANELS_ACROSS, THINNEST, Resolution, duct_size, edge_size, plate_factor
from bem.mesh.panels import Mesh
from bem.mesh.patches.surface import Patches
from bem.mesh.sheets import two_sided

_GROWTH = 1.2 * GROWTH  # faster than on a round body, since every face is graded both ways
_HOLLOW_GROWTH, _HOLLOW_ACROSS = 0.7, 8  # wells bring many edges, whose panels do more good spread over the walls
_MOST_ALONG = 60  # panels that slenderness alone may ask for

Bounds = list[tuple[float, float]]
"""The least and greatest x, y and z of a box."""
Face = tuple[Real, int, bool, float]


def _cells(bounds: ArrayLike, depth: float, hollows: Sequence[ArrayLike], lined: int = 0) -> tuple[Boolean, list[Real]]:
    """Which cells of a grid are solid, or in the first `lined` hollows; and its planes along each axis."""
    boxes = np.array([bounds, *hollows], dtype=float)
    z = boxes[:, 2]
    rounding = ROUNDING * np.ptp(np.minimum(z[0], 0))
    z[z > -rounding], z[z < rounding - depth] = 0.0, -depth
    planes = [_planes(boxes[:, axis], middle=axis < 2) for axis in range(3)]
    centers = np.stack(np.meshgrid(*[(each[1:] + each[:-1]) / 2 for each in planes], indexing="ij"), axis=-1)
    within = ((centers[..., None, :] > boxes[..., 0]) & (centers[..., None, :] < boxes[..., 1])).min(axis=-1)
    # A layer of water goes all round, except that the surface and the seabed carry the body on like mirrors.
    filled = np.pad(within[..., 0] & ~within[..., 1 + lined :].any(axis=-1), 1)
    for level, layer, inner in ((-depth, 0, 1), (0.0, -1, -2)):
        if planes[2][layer] == level:
            filled[..., layer] = filled[..., inner]
    return filled, planes


def _walls(bounds: ArrayLike, depth: float, hollows: Sequence[ArrayLike], lined: int) -> tuple[list[Face], Boolean]:
    """The faces of a block, and then its thin walls; and which are which."""
    filled, planes = _cells(bounds, depth, hollows)
    faces = list(_faces(filled, planes))
    solid = {face.tobytes() for face, *_ in faces}
    sheets = []
    for face, axis, outward, _ in _faces(*_cells(bounds, depth, hollows, lined)) if lined else ():
        mouth = axis != 1 and face[axis, 0] == planes[axis][-1]
        if not mouth and face.tobytes() not in solid:
            sheets.append((face, axis, outward, inf))
    return faces + sheets, np.arange(len(faces + sheets)) >= len(faces)


def block_patches(bounds: ArrayLike, depth: float = inf, hollows: Sequence[ArrayLike] = (), lined: int = 0) -> Patches:
    """The surface of `block`, as rectangles that line up across its walls."""
    faces, thin = _walls(bounds, depth, hollows, lined)
    tiles = Mesh.join(_tiles(axis, outward, [np.unique(span) for span in face]) for face, axis, outward, _ in faces)
    return Patches.from_corners(tiles.corners, thin)


def block(
    bounds: ArrayLike, resolution: Resolution, depth: float = inf, hollows: Sequence[ArrayLike] = (), lined: int = 0
) -> Mesh:
    """The wetted surface of a box from which `hollows` are taken. Each is [[x₀, x₁], [y₀, y₁], [z₀, z₁]].

    The first `lined` of them are a duct, with thin walls where it has no others, but at the box's top and +x end.
    """
    filled, planes = _cells(bounds, depth, hollows)
    faces, thin = _walls(bounds, depth, hollows, lined)
    edges = list(_sharp_edges(filled, planes))
    if lined:
        edges += _sharp_edges(*_cells(bounds, depth, hollows, lined))
    shortest, middle, longest = np.sort([each[-1] - each[0] for each in planes])
    growth = _HOLLOW_GROWTH if hollows else _GROWTH * float(plate_factor(shortest, middle))
    coarsest = max(middle / (_HOLLOW_ACROSS if hollows else PANELS_ACROSS), longest / _MOST_ALONG)
    grids = [
        (axis, outward, [_nodes(face, along, edges, growth, min(coarsest, ducted), resolution) for along in range(3)])
        for face, axis, outward, ducted in faces
    ]
    resolution.require_few(sum(int(np.prod([max(1, len(line) - 1) for line in lines])) for *_, lines in grids))
    tiles = [_tiles(*grid) for grid in grids]
    return two_sided(Mesh.join(tiles), thin.repeat([len(each) for each in tiles]))


def _planes(limits: Real, middle: bool) -> Real:
    """Where faces lie along one axis, and the middle, which no panel may cross if the body is symmetric."""
    low, high = limits[0]
    values = np.unique(np.clip([*limits.ravel(), *([(low + high) / 2] if middle else [])], low, high))
    return values[np.append(np.diff(values) > 1e-9 * (high - low), True)]


def _span(planes: list[Real], index: Integer, flat: Sequence[int]) -> Real:
    """The bounds (3, 2) of a cell, shrunk to its lower side along the `flat` axes."""
    return np.array([planes[axis][[at, at + (axis not in flat)]] for axis, at in enumerate(index)])


def _faces(filled: Boolean, planes: list[Real]) -> Iterator[Face]:
    """Each rectangle between body and water.

    It comes as its bounds, its normal's axis, whether that points up the axis, and the largest panel that it may have.
    """
    inner = filled[1:-1, 1:-1, 1:-1]
    for axis in range(3):
        steps = np.diff(filled.astype(int), axis=axis)[tuple(np.s_[:] if a == axis else np.s_[1:-1] for a in range(3))]
        for index in np.argwhere(steps):
            outward = steps[tuple(index)] < 0
            lengths, wall = _runs(inner, planes, index - outward * np.eye(3, dtype=int)[axis], axis)
            front, back = (wall + 1, wall - 1) if outward else (wall - 1, wall + 1)
            ducted = duct_size(lengths[front], lengths[wall]) if 0 < front < len(lengths) - 1 else inf
            if 0 < back < len(lengths) - 1 and lengths[wall] < lengths[back] / 4:
                ducted = min(ducted, duct_size(lengths[back], lengths[wall]))
            yield _span(planes, index, [axis]), axis, outward, ducted


def _sharp_edges(filled: Boolean, planes: list[Real]) -> Iterator[tuple[Real, float]]:
    """The bounds of each convex edge, and the body's least thickness square to it."""
    inner = filled[1:-1, 1:-1, 1:-1]
    for across in ([1, 2], [0, 2], [0, 1]):
        shifts = np.eye(3, dtype=int)[across]
        for cell in np.argwhere(inner):
            for signs in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
                first, second = shifts * np.array(signs)[:, None]
                if not any(filled[tuple(cell + 1 + step)] for step in (first, second, first + second)):
                    thickness = min(np.take(*_runs(inner, planes, cell, axis)) for axis in across)
                    yield _span(planes, cell + np.maximum(first + second, 0), across), float(thickness)


def _runs(filled: Boolean, planes: list[Real], cell: Integer, axis: int) -> tuple[Real, int]:
    """The lengths of water and body in turn along the row through `cell`, and which of them holds that cell."""
    row = np.pad(filled[tuple(np.s_[:] if a == axis else at for a, at in enumerate(cell))], 1)
    runs = np.cumsum(np.diff(row, prepend=False))
    return np.bincount(runs, np.pad(np.diff(planes[axis]), 1)).astype(float), int(runs[cell[axis] + 1])


def _nodes(
    face: Real, axis: int, edges: list[tuple[Real, float]], growth: float, coarsest: float, resolution: Resolution
) -> Real:
    """Where to divide a face along one axis."""
    low, high = face[axis]
    if low == high:
        return face[axis, :1]
    square = [edge for edge in edges if edge[0][axis, 0] == edge[0][axis, 1]]
    bounds = np.array([edge[0] for edge in square]).reshape(-1, 3, 2)
    thickness = np.array([edge[1] for edge in square])
    gaps = np.maximum(0, np.maximum(bounds[..., 0] - face[:, 1], face[:, 0] - bounds[..., 1]))
    aside = np.linalg.norm(np.delete(gaps, axis, axis=1), axis=1)

    def size(positions: Real) -> Real:
        graded = edge_size(
            np.hypot(positions - bounds[:, axis, 0], aside), np.maximum(thickness, coarsest / THINNEST), growth
        )
        waves = resolution.wave_size(positions[:, 0] if axis == 2 else face[2, 1])
        return np.minimum(graded.min(axis=1, initial=coarsest), waves)

    return resolution.divide(face[axis, :1], face[axis, 1:], size)[:, 0]


def _tiles(axis: int, outward: bool, lines: list[Real]) -> Mesh:
    nodes = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
    tiles = Mesh.from_grid(nodes.transpose(axis, (axis + 1) % 3, (axis + 2) % 3, 3)[0])
    return tiles if outward else tiles.flipped()


@dataclass(frozen=True)
class Recess:
    """A chamber centred on `y`, behind a wall that fills -wall_thickness < x < 0 down to `lip_draft`. All in m."""

    name: str
    y: float
    width: float
    length: float
    wall_thickness: float
    lip_draft: float

    @property
    def center(self) -> tuple[float, float]:
        """The middle of the chamber's water surface."""
        return -self.wall_thickness - self.length / 2, self.y


def caisson(
    extent: tuple[float, float], width: float, depth: float, recesses: Sequence[Recess], resolution: Resolution
) -> Mesh:
    """The wetted surface of a breakwater that fills -width < x < 0 between the two values of y in `extent`."""
    hollows = []
    previous = extent[0]
    for each in sorted(recesses, key=lambda recess: recess.y):
        along = (each.y - each.width / 2, each.y + each.width / 2)
        behind = -each.wall_thickness
        side = min(along[0] - previous, extent[1] - along[1])
        for wall, thickness in {"front": -behind, "back": width + behind - each.length, "side": side}.items():
            if thickness < 1e-3 * each.width:
                raise InputError(
                    f'chamber {each.name!r} has a {wall} wall of no thickness, which method "panels" cannot mesh. '
                    'Give the wall a thickness, or use method "auto".'
                )
        previous = along[1]
        hollows.append([(behind - each.length, behind), along, (-depth, 0.0)])
        hollows.append([(behind, 0.0), along, (-depth, -each.lip_draft)])
    return block([(-width, 0.0), extent, (-depth, 0.0)], resolution, depth, hollows)
