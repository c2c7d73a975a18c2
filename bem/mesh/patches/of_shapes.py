"""The exact wetted surfaces of the shapes, in as few patches as their planes of symmetry allow."""

import numpy as np

from bem.arrays import Real
from bem.mesh.patches.fit.arcs import WIDEST_TURN, arc_through, between, distances_along, turning
from bem.mesh.patches.surface import KNOTS, Patches

_GENTLE = np.radians(6)  # smoothing corners that turn less changes added mass by under 5e-5
_MANY_SIDES = 5  # fewer are a shape's own corners, and not a curve's chords
_SAMPLES_PER_SIDE = 8  # so that a curve follows the chords themselves, and keeps their volume


def meridians(sides: Real) -> Real:
    """Curves (curve, knot, r or z) for a profile's `sides` in order. A run of many that turns gently is a curve."""
    if not len(sides):
        return np.empty((0, len(KNOTS), 2))
    steps = np.diff(sides, axis=1)[:, 0] @ (1, 1j)
    breaks = (sides[1:, 0] != sides[:-1, 1]).any(axis=1) | (abs(np.angle(steps[1:] / steps[:-1])) > _GENTLE)
    return np.concatenate([_along(run) for run in np.split(sides, np.flatnonzero(breaks) + 1)])


def _along(run: Real) -> Real:
    if len(run) < _MANY_SIDES:
        return np.array([between(*side) for side in run])
    corners = np.vstack([run[:, 0], run[-1, 1]])
    lengths = distances_along(corners)
    places = np.linspace(0, lengths[-1], _SAMPLES_PER_SIDE * len(run) + 1)
    arc, miss = arc_through(np.column_stack([np.interp(places, lengths, each) for each in corners.T]))
    # A smooth curve's chords stray from it by an eighth of their length times their turn.
    sagitta = lengths[-1] / len(run) * turning(arc) / len(run) / 8
    if miss <= 2 * sagitta + 1e-9 * lengths[-1] and turning(arc) < WIDEST_TURN:
        return arc[None]
    return np.concatenate([_along(half) for half in np.array_split(run, 2)])


def wetted_arcs(radius: float, height: float) -> Real:
    """Curves (curve, knot, r or z) up one side of a circle centred at z = `height`, to its top or the waterline."""
    span = np.arccos(np.clip(height / radius, -1, 1))
    count = 1 if height >= 0 else 2
    angles = span * (np.arange(count)[:, None] + KNOTS) / count
    arcs = np.stack([radius * np.sin(angles), height - radius * np.cos(angles)], axis=-1)
    arcs[-1, -1] = (np.sqrt(radius**2 - height**2), 0) if height > -radius else (0, height + radius)
    return arcs


def _in_four(quarter: Patches) -> Patches:
    half = Patches.join([quarter, quarter.mirrored(0)])
    return Patches.join([half, half.mirrored(1)])


def of_revolution(curves: Real) -> Patches:
    """The surface swept round the z axis by curves (curve, knot, r or z) that have the water on their right."""
    r, z = np.moveaxis(curves[:, None], 3, 0)
    sines = np.sin(np.pi / 2 * KNOTS)[:, None]
    return _in_four(Patches.of(np.stack(np.broadcast_arrays(r * sines[::-1], r * sines, z), axis=-1)))


def of_horizontal_cylinder(radius: float, length: float, height: float) -> Patches:
    """A cylinder with flat ends, whose axis runs along x at z = `height`."""
    arcs = wetted_arcs(radius, height)[:, :, None]
    hub = np.array([0.0, 0.0 if height >= -radius else height])
    wall = np.broadcast_arrays(length / 2 * KNOTS[:, None], arcs[..., :1], arcs[..., 1:])
    end = np.insert(arcs + KNOTS[:, None] * (hub - arcs), 0, length / 2, axis=-1)
    return _in_four(Patches.of([*np.concatenate(wall, axis=-1), *end]))
