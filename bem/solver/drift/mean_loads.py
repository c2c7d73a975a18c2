"""From the solutions at one frequency to the database's coefficients of mean drift."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from bem.arrays import Array, Complex, Integer, Real
from bem.errors import InputError
from bem.green.influence import receiver_lengths
from bem.mesh import Mesh
from bem.mesh.inside import covers
from bem.mesh.patches.clearance import kept_outside
from bem.mesh.patches.fitting import facets
from bem.mesh.patches.gauss_nodes import Surface
from bem.mesh.patches.surface import Patches
from bem.solver.drift.control_surface import Fineness, Hulls, control_surface, graded
from bem.solver.drift.lobatto_nodes import LobattoNodes, SideNodes
from bem.solver.drift.momentum import Balance, Sampled
from bem.solver.formulation.direct import PanelEquations, Potentials
from bem.solver.formulation.symmetry import Plane, beyond
from bem.solver.outputs.coefficients import Columns
from bem.solver.outputs.fields import Probe
from bem.solver.scene.control_volumes import ControlVolume
from bem.waves.water import has_waves

_LEAK = 5e-3  # of the volume's plan: what may be missing where the control surface and the hull should close
_ALONG_SIDE = np.linspace(0.02, 0.98, 25)


def _patches_of(surface: Surface) -> Patches:
    return facets(surface) if isinstance(surface, Mesh) else surface.patches


@dataclass(frozen=True, eq=False)
class _Part:
    """What lies beyond the planes of symmetry of one body's control surface, and the body's own patches there."""

    nodes: LobattoNodes
    hull: Patches
    constant: bool

    @cached_property
    def lags(self) -> Real:
        """For each node, in m: how far below it is the potential that it is given.

        On a hull, half of that is the panel's own. If that is `constant`, it is the one at the panel's centre.
        """
        lags = np.zeros(len(self.nodes.positions))
        highest = self.hull.select(np.unique(np.nonzero(self.hull.awash)[0]))
        if self.constant and len(highest):
            on_hull = self.nodes.surface.on_top[self.nodes.patch] & self.nodes.off_hull.any(axis=1)
            nearest = KDTree(highest.middles[:, :2]).query(self.nodes.positions[on_hull, :2])[1]
            lags[on_hull] = -highest.middles[nearest, 2] / 2 * ~highest.thin[nearest]
        return lags

    @cached_property
    def rim(self) -> SideNodes:
        surface = self.nodes.surface
        return self.nodes.along(surface.patches.awash & surface.in_water[:, None, None])

    @cached_property
    def waterline(self) -> SideNodes:
        return self.nodes.along(self.nodes.surface.on_hull & self.nodes.surface.on_top[:, None, None])

    @cached_property
    def waterline_normals(self) -> Real:
        """Into the water, with a level part of length 1."""
        line = self.waterline
        if not len(line.nodes):
            return line.inward
        patch, axis, end = np.nonzero(self.hull.awash)
        bounds = np.tile([0.0, 1.0], (len(patch), 2, 1))
        # A grid has both directions, so each side is made the first row of a patch of its own.
        nets = np.where(axis[:, None, None, None], self.hull.nets[patch].swapaxes(1, 2), self.hull.nets[patch])
        bounds[end == 1, 0] = 1.0, 0.0
        points, normals = (
            each.reshape(-1, 3) for each in Patches.of(nets).within(bounds).with_normals(np.zeros(1), _ALONG_SIDE)
        )
        nearest = normals[KDTree(points).query(line.within)[1]]
        # That loses which way a normal points, which a thin wall never had.
        slopes = nearest[:, 2] * np.sign(np.vecdot(nearest, line.inward)) / np.hypot(*nearest[:, :2].T)
        return np.column_stack([line.inward[:, :2], slopes])


@dataclass(frozen=True, eq=False)
class _Enclosure:
    """One body's whole control surface: `images` of one of the parts, which is at `points` among those probed.

    `chambers` gives, for each node on the free surface, the chamber that it is in, or -1.
    """

    part: _Part
    points: slice
    images: Integer
    flips: Real
    chambers: Integer
    dofs: range
    balance: Balance


@dataclass(frozen=True, eq=False)
class MeanLoads:
    """The drift on those of a scene's bodies that have a control volume. `chambers` are its panels on their water."""

    equations: PanelEquations
    chambers: Sequence[Mesh]
    order: int

    @property
    def volumes(self) -> Sequence[ControlVolume | None]:
        return self.equations.scene.volumes

    @cached_property
    def _owners(self) -> Integer:
        """The body of each of the hull's nodes; -1 for any that has no volume."""
        owners = np.full(len(self.equations.scene.hull), -1)
        for body, volume in enumerate(self.volumes):
            if volume:
                owners[volume.holds(self.equations.scene.hull.centers)] = body
        return owners

    def _partners(self, plane: Plane) -> Integer | None:
        """Each body's image in a plane, if every one is its own image or keeps to one side as another's."""
        offsets = self.equations.scene.hull.centers[:, plane.axis] - plane.at
        partners = np.arange(len(self.volumes))
        for body in np.unique(self._owners[self._owners >= 0]):
            images = np.unique(self._owners[plane.panels[self._owners == body]])
            one_side = np.ptp(np.sign(offsets[self._owners == body])) == 0
            if len(images) > 1 or images[0] < 0 or not (images[0] == body or one_side):
                return None
            partners[body] = images[0]
        return partners

    @cached_property
    def _planes(self) -> list[tuple[int, Plane, Integer]]:
        """The planes that the control surfaces share with the hulls: each one's bit in an image, and its partners."""
        found = [(1 << bit, each, self._partners(each)) for bit, each in enumerate(self.equations.symmetry.planes)]
        return [(bit, plane, partners) for bit, plane, partners in found if partners is not None]

    @cached_property
    def _parts(self) -> dict[int, _Part]:
        hull = self.equations.scene.hull
        patches = _patches_of(hull)
        hulls = Hulls(
            patches, np.zeros((len(patches), 2, 2), dtype=bool) if isinstance(hull, Mesh) else hull.slopes == 0
        )
        for _, plane, _ in self._planes:
            hull = beyond(hull, plane.axis, plane.at)
        patches = _patches_of(hull)
        fineness = Fineness.at(self.order)
        parts = {}
        for body, volume in enumerate(self.volumes):
            if volume and len(own := patches.select(volume.holds(patches.middles))):
                planes = {(plane.axis, plane.at): partners[body] == body for _, plane, partners in self._planes}
                surface = control_surface(volume, own, self.equations.scene.water.depth, planes, fineness)
                surface = graded(surface, volume, hulls, fineness)
                parts[body] = _Part(LobattoNodes(surface, fineness.nodes, volume.step), own, self.order == 1)
        return parts

    @cached_property
    def _probe(self) -> Probe:
        points = np.vstack([part.nodes.points for part in self._parts.values()])
        points[:, 2] = points[:, 2].clip(-self.equations.scene.water.depth, 0)
        hull = self.equations.scene.hull
        return Probe(self.equations, points if isinstance(hull, Mesh) else kept_outside(hull.patches, points))

    @cached_property
    def _enclosures(self) -> dict[int, _Enclosure]:
        starts = np.cumsum([0, *(len(part.nodes.points) for part in self._parts.values())])
        enclosures = {}
        for (first, part), span in zip(self._parts.items(), pairwise(starts), strict=True):
            images = [(0, first, np.ones(3), np.zeros(3))]
            for bit, plane, partners in self._planes:
                axis = np.eye(3)[plane.axis]
                images += [
                    (image | bit, partners[body], flip - 2 * axis, shift + 2 * plane.at * axis)
                    for image, body, flip, shift in images
                ]
            numbers, bodies, flips, shifts = map(np.array, zip(*images, strict=True))
            for body in np.unique(bodies).tolist():
                own = bodies == body
                enclosures[body] = self._enclosure(body, part, slice(*span), numbers[own], (flips[own], shifts[own]))
        return enclosures

    def _enclosure(
        self, body: int, part: _Part, points: slice, images: Integer, mirrored: tuple[Real, Real]
    ) -> _Enclosure:
        flips, shifts = (each[:, None] for each in mirrored)
        nodes = part.nodes

        def whole(positions: Real, normals: Real, weights: Real) -> Sampled:
            places = (positions * flips + shifts).reshape(-1, 3)
            return Sampled(places, (normals * flips).reshape(-1, 3), np.tile(weights, len(images)))

        hull = self.equations.scene.hull
        solid = (self._owners == body) & (receiver_lengths(hull) == 0)
        wetted = Sampled(hull.centers[solid], hull.normals[solid], hull.areas[solid])
        boundary = whole(nodes.positions, nodes.normals, nodes.areas)
        _require_closed(boundary, wetted)
        top = np.flatnonzero(np.tile(nodes.surface.on_top[nodes.patch], len(images)))
        seeds = (nodes.surface.seeds * flips + shifts).reshape(-1, 3)
        chambers = np.full(len(seeds), -1)
        for chamber, surface in enumerate(self.chambers):
            chambers[covers(surface, seeds)] = chamber
        rim = whole(nodes.positions[part.rim.nodes], nodes.normals[part.rim.nodes], part.rim.lengths)
        waterline = whole(nodes.positions[part.waterline.nodes], part.waterline_normals, part.waterline.lengths)
        volume = self.volumes[body]
        assert volume
        balance = Balance(volume.body, boundary, top, rim, waterline, wetted, self.equations.scene.water.gravity)
        return _Enclosure(part, points, images, flips, np.repeat(chambers, nodes.count**2)[top], volume.dofs, balance)

    def coefficients(self, columns: Columns, solution: Potentials, directions: Real) -> dict[str, Array]:
        """The database's variables. `directions` are the waves', in radians."""
        radiating = columns.waves.start
        count = len(self.volumes)
        of_waves = np.zeros((count, 6, solution.hull.shape[1] - radiating))
        mixed = np.zeros((*of_waves.shape, radiating), dtype=complex)
        radiated = np.zeros((count, 6, radiating, radiating), dtype=complex)
        if has_waves(columns.omega) and self._parts:
            potentials = self._probe.on_images(solution)
            for body, enclosure in self._enclosures.items():
                flow = _flow(enclosure, potentials, columns, directions)
                motions = 1j / columns.omega * np.eye(radiating, potentials.shape[2])[enclosure.dofs]
                of_waves[body], mixed[body], radiated[body] = enclosure.balance.load(*flow, motions, radiating)
        density = columns.water.density
        mixed = 2 * density * np.moveaxis(mixed, 2, 0)
        return {
            "excitation_drift": density * np.moveaxis(of_waves, 2, 0),
            "motion_drift": mixed[..., columns.dofs],
            "chamber_drift": mixed[..., columns.chambers],
            "motion_motion_drift": density * radiated[..., columns.dofs, columns.dofs],
            "motion_chamber_drift": 2 * density * radiated[..., columns.dofs, columns.chambers],
            "chamber_chamber_drift": density * radiated[..., columns.chambers, columns.chambers],
        }


def _flow(
    enclosure: _Enclosure, potentials: Complex, columns: Columns, directions: Real
) -> tuple[Complex, tuple[Complex, Complex]]:
    """The velocities and elevations that `Balance.load` takes, from the `potentials` (image, point, problem)."""
    part = enclosure.part
    water = columns.water
    omega = columns.omega
    nu = omega**2 / water.gravity
    added, normal = part.nodes.at_nodes(potentials[enclosure.images, enclosure.points])
    points = enclosure.balance.boundary.points
    waves = water.incident_potential(omega, directions, points)
    heads = added.reshape(len(points), -1).copy()
    heads[:, columns.waves] += waves
    # In a chamber, the air's pressure takes the place of that much head of water.
    top = enclosure.balance.top
    inside = enclosure.chambers >= 0
    heads[top[inside], columns.dofs.stop + enclosure.chambers[inside]] += 1
    shortfalls = nu * part.lags[:, None] * heads.reshape(added.shape)
    heads += shortfalls.reshape(heads.shape)

    velocities = part.nodes.gradient(added + shortfalls, normal) * enclosure.flips[..., None]
    velocities = velocities.reshape(len(points), 3, -1)
    headings = np.stack([np.cos(directions), np.sin(directions)])
    velocities[:, :2, columns.waves] += 1j * water.wavenumber(omega) * headings * waves[:, None]
    velocities[:, 2, columns.waves] += water.incident_potential(omega, directions, points, np.eye(3)[2:])
    velocities[top, 2] = nu * heads[top]
    for each in (heads, velocities):
        each[..., columns.chambers] *= 1j / (water.density * omega)
    on_rim, on_waterline = (
        1j * nu / omega * np.concatenate(heads.reshape(added.shape)[:, line.nodes])
        for line in (part.rim, part.waterline)
    )
    return velocities, (on_rim, on_waterline)


def _require_closed(boundary: Sampled, hull: Sampled) -> None:
    outer, inner = (each.weights @ each.normals for each in (boundary, hull))
    if np.linalg.norm(outer - inner) > _LEAK * boundary.weights @ abs(boundary.normals[:, 2]):
        place = np.round(boundary.points.mean(axis=0)[:2], 3).tolist()
        raise InputError(
            f"[drift]: the control surface round the body at x, y = {place} does not close on its hull, which may have "
            "a hole or an open waterline. Check it with `bem mesh`."
        )
