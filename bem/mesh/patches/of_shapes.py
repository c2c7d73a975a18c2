"""The exact wetted surfaces of the shapes, in as few patches as their planes of symmetry allow."""

import numpy as np

from bem.arrays import Real
from bem.mesh.patches.surface import KNOTS, Patches


def straight(sides: Real) -> Real:
    """Curves (curve, knot, axis) along the lines `sides` (side, start or end, axis)."""
    return sides[:, :1] + KNOTS[:, None] * (sides[:, 1:] - sides[:, :1])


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


def of_revolution(meridians: Real) -> Patches:
    """The surface swept round the z axis by curves (curve, knot, r or z) that have the water on their right."""
    r, z = meridians[:, None, :, 0], meridians[:, None, :, 1]
    sines = np.sin(np.pi / 2 * KNOTS)[:, None]
    return _in_four(Patches.of(np.stack(np.broadcast_arrays(r * sines[::-1], r * sines, z), axis=-1)))


def of_horizontal_cylinder(radius: float, length: float, height: float) -> Patches:
    """A cylinder with flat ends, whose axis runs along x at z = `height`."""
    arcs = wetted_arcs(radius, height)[:, :, None]
    hub = np.array([0.0, 0.0 if height >= -radius else height])
    wall = np.broadcast_arrays(length / 2 * KNOTS[:, None], arcs[..., :1], arcs[..., 1:])
    end = np.insert(arcs + KNOTS[:, None] * (hub - arcs), 0, length / 2, axis=-1)
    return _in_four(Patches.of([*np.concatenate(wall, axis=-1), *end]))
