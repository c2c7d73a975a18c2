"""How a sea knows the openings: through ports, which are point sources at Gauss nodes on the closed face.

What a port sends back to the face, beyond what an endless wall would, is smooth in its position and the receiver's.
An opening anywhere on the face is therefore a weighted sum of ports, and moving it solves nothing again.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bem.arrays import Array, Integer, Real
from bem.breakwater.opening import Basis, Opening
from bem.breakwater.segments import TOUCH, Segments, gauss


@dataclass(frozen=True, eq=False)
class Ports:
    """Sources of unit flux, at each node of `along` and each of a few levels or depth modes.

    along: panels of the face, unrolled and in order.
    shares: from an opening's vertical shapes to their weights (shape, level).
    correction: (port, port), the potential that the sea adds to an endless wall's. None if it adds nothing.
    """

    along: Segments
    shares: Callable[[Basis], Real]
    correction: Array | None = None

    def __len__(self) -> int:
        return len(self.along.nodes if self.correction is None else self.correction)

    def weights(self, opening: Opening, centers: Real) -> tuple[Integer, Real]:
        """For `opening` at each of `centers`, its ports (center, port) and their weights (center, shape, port)."""
        nodes, along = interpolation(self.along, opening.along, centers)
        down = self.shares(opening.down)
        ports = nodes[:, :, None] * down.shape[1] + np.arange(down.shape[1])
        weights = along[:, :, None, :, None] * down[:, None, :]
        return ports.reshape(len(centers), -1), weights.reshape(len(centers), len(opening), -1)


def interpolation(panels: Segments, basis: Basis, centers: Real) -> tuple[Integer, Real]:
    """Nodes (center, node) of panels on the imaginary axis, and weights (center, function, node) that integrate each
    function of `basis`, shifted to each of `centers`, against what has values at those nodes."""
    middles, halves, order = panels.centers.imag, panels.halves.imag, panels.order
    first = np.searchsorted(middles + halves, centers + basis.low + TOUCH)
    last = np.searchsorted(middles - halves, centers + basis.high - TOUCH)
    window = first[:, None] + np.arange(max(1, (last - first).max()))
    touched = np.minimum(window, len(middles) - 1)
    half = halves[touched][..., None]
    t = np.clip((centers[:, None, None] + basis.edges - middles[touched][..., None]) / half, -1, 1)
    powers = np.vander(t.ravel(), order + 1, increasing=True)[:, 1:].reshape(*t.shape, order)
    weights = basis.jumps @ powers @ (gauss(order)[2] / np.arange(1, order + 1)[:, None])
    weights *= (half * (window < last[:, None])[..., None])[..., None]
    nodes = touched[..., None] * order + np.arange(order)
    return nodes.reshape(len(centers), -1), weights.swapaxes(1, 2).reshape(len(centers), len(basis), -1)
