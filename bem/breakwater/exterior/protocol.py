"""What every sea outside a breakwater offers the chambers.

A sea is solved with the openings closed. It knows them only through ports: point sources at Gauss nodes on the face.
What a port sends back to the face, beyond what an endless wall would, is smooth in its position and the receiver's.
An opening anywhere on the face is therefore a weighted sum of ports, and moving it solves nothing again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
import xarray as xr

from bem.arrays import Array, Boolean, Complex, Integer, Real
from bem.breakwater.exterior.halfplane import HalfPlane
from bem.breakwater.exterior.plan.outline import TOUCH
from bem.breakwater.opening import Basis, Opening
from bem.breakwater.segments import Segments, gauss
from bem.database.schema import empty_database, with_variables
from bem.mesh import Mesh
from bem.waves.water import Water

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Ports:
    """Sources of unit flux, at each node of `face` and each of a few levels or depth modes.

    face: panels on x = 0, in order of y.
    shares: from an opening's vertical shapes to their weights (shape, level).
    correction: (port, port), the potential that the sea adds to an endless wall's. None if it adds nothing.
    """

    face: Segments
    shares: Callable[[Basis], Real]
    correction: Array | None = None

    def __len__(self) -> int:
        return len(self.face.nodes if self.correction is None else self.correction)

    def weights(self, opening: Opening, centers: Real) -> tuple[Integer, Real]:
        """For `opening` at each of `centers`, its ports (center, port) and their weights (center, shape, port)."""
        nodes, along = interpolation(self.face, opening.along, centers)
        down = self.shares(opening.down)
        ports = nodes[:, :, None] * down.shape[1] + np.arange(down.shape[1])
        weights = along[:, :, None, :, None] * down[:, None, :]
        return ports.reshape(len(centers), -1), weights.reshape(len(centers), len(opening), -1)


class Bodies(NamedTuple):
    """Integrals over the bodies in a sea, with a last axis for its drivers and then its ports.

    loads, cut_loads: of the potential times the normal velocity of each dof, or each component beyond each cut.
    pools: of the vertical velocity over each of their chambers' surfaces, divided by ω²/g.
    undisturbed: (direction, dof), the loads of the incident potential alone.
    """

    loads: Complex
    cut_loads: Complex
    pools: Complex
    undisturbed: Complex


@dataclass(frozen=True, eq=False)
class Outside:
    """A sea at one frequency. This base is a sea with no waves and nothing in it.

    Its drivers are the dofs and the chambers of any bodies in it, and then the wave directions. `ambient` is their
    potential (port, driver) at each set of ports in turn. `amounts` (driver and port, column) are sums of drivers and
    of flow from those ports.
    """

    ports: Sequence[Ports]
    ambient: Complex

    @property
    def bodies(self) -> Bodies:
        size, drivers = sum(self.ambient.shape), self.ambient.shape[1]
        return Bodies(*(np.zeros(shape, complex) for shape in ((0, size), (0, 6, size), (0, size), (drivers, 0))))

    def potential(self, points: Real, amounts: Complex) -> tuple[Complex, Real]:
        """The potential (point, column), but for a share (point) of what the openings give before an endless wall."""
        return np.zeros((len(points), amounts.shape[1]), complex), np.zeros(len(points))

    def far_field(self, angles: Real, amounts: Complex) -> Complex:
        """(angle, column): far off, the outgoing potential on the surface is this times H₀(kr)."""
        return np.zeros((len(angles), amounts.shape[1]), complex)


class Sea(Protocol):
    """The water outside a breakwater, as plain data."""

    @property
    def radius(self) -> float:
        """Half the diagonal of all that stands in it, in m; infinite with an endless wall or a shore."""

    def statics(self, water: Water, directions: Real, spans: Sequence[Span]) -> xr.Dataset:
        """The labels and static variables of the closed breakwater, drawn at least around `spans` of y."""

    def berths(self, opening: Opening, reach: float) -> list[Span]:
        """The stretches of y where the face can hold `opening`, with solid for `reach` metres behind it."""

    def wet(self, points: Real) -> Boolean:
        """Whether points (point, 3) of the water column are in the sea."""

    def solve(
        self, half_plane: HalfPlane, directions: Real, spans: Sequence[Span], openings: Sequence[Opening]
    ) -> Outside:
        """The sea, with ports for `openings` anywhere within `spans` of y."""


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


def covering(spans: Sequence[Span], longest: float, order: int) -> Segments:
    """Equal panels on the imaginary axis, no longer than `longest`, over each of `spans`."""
    edges = [1j * np.linspace(low, high, 2 + int((high - low) / longest)) for low, high in spans]
    starts, ends = ([np.empty(0, complex), *(each[part] for each in edges)] for part in (slice(-1), slice(1, None)))
    return Segments(np.concatenate(starts), np.concatenate(ends), order)


def vertical_walls(starts: Complex, ends: Complex, levels: Real) -> Mesh:
    """Panels above segments in plan, between successive `levels` of z, which rise."""
    plan = np.stack([starts, ends, ends, starts], axis=1)[:, None]
    plan, z = np.broadcast_arrays(plan, np.stack([levels[:-1], levels[:-1], levels[1:], levels[1:]], axis=1))
    return Mesh.from_corners(np.stack([plan.real, plan.imag, z], axis=-1))


def bare_statics(water: Water, directions: Real, walls: Mesh) -> xr.Dataset:
    """The statics of a sea with no bodies in it."""
    drawing = {"panel_corners": walls.corners, "panel_chamber": np.full(len(walls), -1)}
    return with_variables(empty_database(water, directions), drawing)
