"""Every body's control surface, fitted to the hulls that are solved, and mirrored as they are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from bem.arrays import Integer, Real
from bem.green.influence import receiver_lengths
from bem.mesh import Mesh
from bem.mesh.inside import covers
from bem.mesh.patches.fitting import facets
from bem.mesh.patches.gauss_nodes import Surface
from bem.mesh.patches.surface import Patches
from bem.solver.drift.control_surface import Fineness, control_surface
from bem.solver.drift.enclosed_part import EnclosedPart
from bem.solver.drift.level_faces import UnfitError
from bem.solver.drift.lobatto_nodes import LobattoNodes, SideNodes
from bem.solver.drift.momentum import Balance, Sampled
from bem.solver.drift.surface_grading import Hulls, graded
from bem.solver.drift.warped_panels import crack_closing
from bem.solver.formulation.direct import PanelEquations
from bem.solver.formulation.symmetry import Plane, beyond
from bem.solver.scene.control_volumes import ControlVolume

_LEAK = 5e-3  # of the volume's plan: what may be missing where the control surface and the hull should close
# The mean of a waterline's run over its rise. The drift grows in proportion to that, and has no limit at a tangent.
_FLATTEST = 200.0


def _patches_of(surface: Surface) -> Patches:
    return facets(surface) if isinstance(surface, Mesh) else surface.patches


class _Image(NamedTuple):
    """A part's image of that `number`, which is round `body`. A point's is the point times `flip`, plus `shift`."""

    number: int
    body: int
    flip: Real
    shift: Real


@dataclass(frozen=True, eq=False)
class Enclosure:
    """One body's whole control surface: those `images` of a `part`, whose axes have those `flips` (image, 3).

    `chambers` gives, for each node on the free surface, the chamber that it is in, or -1. `cracks` (image and point,
    panel) is the `crack_closing` of a hull of flat panels.
    """

    body: int
    part: EnclosedPart
    images: Integer
    flips: Real
    chambers: Integer
    cracks: csr_array | None
    dofs: range
    balance: Balance


class Fitted(NamedTuple):
    """The enclosures that are images of each part, and for each body that no surface fits, the reason."""

    enclosures: dict[EnclosedPart, list[Enclosure]]
    misfits: dict[int, str]


@dataclass(frozen=True, eq=False)
class Fitting:
    """Of the bodies that have a control volume. `chambers` are the scene's panels on their water."""

    equations: PanelEquations
    chambers: Sequence[Mesh]
    order: int

    @property
    def volumes(self) -> Sequence[ControlVolume | None]:
        return self.equations.scene.volumes

    def fitted(self) -> Fitted:
        found = Fitted({}, {})
        hull = self.equations.scene.hull
        for _, plane, _ in self._planes:
            hull = beyond(hull, plane.axis, plane.at)
        patches = _patches_of(hull)
        for body, volume in enumerate(self.volumes):
            if volume and len(own := patches.select(volume.holds(patches.middles))):
                try:
                    part = self._part(body, volume, own)
                    found.enclosures[part] = [self._enclosure(part, images) for images in self._images(body)]
                except UnfitError as error:
                    found.misfits.update({images[0].body: str(error) for images in self._images(body)})
        return found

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
    def _hulls(self) -> Hulls:
        hull = self.equations.scene.hull
        sharp = np.zeros((len(hull), 2, 2), dtype=bool) if isinstance(hull, Mesh) else hull.slopes == 0
        return Hulls(_patches_of(hull), sharp)

    def _part(self, body: int, volume: ControlVolume, own: Patches) -> EnclosedPart:
        fineness = Fineness.at(self.order)
        planes = {(plane.axis, plane.at): partners[body] == body for _, plane, partners in self._planes}
        surface = control_surface(volume, own, self.equations.scene.water.depth, planes, fineness)
        surface = graded(surface, volume, self._hulls, fineness)
        return EnclosedPart(LobattoNodes(surface, fineness.nodes, volume.step), own, self.order == 1)

    def _images(self, first: int) -> Iterator[list[_Image]]:
        """Those of a body's part, for each body that they are round."""
        images = [_Image(0, first, np.ones(3), np.zeros(3))]
        for bit, plane, partners in self._planes:
            axis = np.eye(3)[plane.axis]
            images += [
                _Image(number | bit, int(partners[body]), flip - 2 * axis, shift + 2 * plane.at * axis)
                for number, body, flip, shift in images
            ]
        for body in sorted({image.body for image in images}):
            yield [image for image in images if image.body == body]

    def _enclosure(self, part: EnclosedPart, images: Sequence[_Image]) -> Enclosure:
        body = images[0].body
        flips = np.array([image.flip for image in images])
        shifts = np.array([image.shift for image in images])
        nodes = part.nodes

        def placed(points: Real) -> Real:
            return (points * flips[:, None] + shifts[:, None]).reshape(-1, 3)

        def whole(points: Real, normals: Real, weights: Real) -> Sampled:
            return Sampled(placed(points), (normals * flips[:, None]).reshape(-1, 3), np.tile(weights, len(images)))

        def along(line: SideNodes, normals: Real) -> Sampled:
            return whole(line.places, normals, line.lengths)

        scene = self.equations.scene
        solid = (self._owners == body) & (receiver_lengths(scene.hull) == 0)
        wetted = Sampled(scene.hull.centers[solid], scene.hull.normals[solid], scene.hull.areas[solid])
        boundary = whole(nodes.positions, nodes.normals, nodes.areas)
        _require_closed(boundary, wetted)
        top = np.flatnonzero(np.tile(nodes.surface.on_top[nodes.patch], len(images)))
        chambers = np.repeat(self._chambers_at(placed(nodes.surface.seeds)), nodes.count**2)[top]
        on_levels = np.add.outer(len(nodes.points) * np.arange(len(images)), nodes.on_levels).ravel()
        cracks = crack_closing(scene.hull, placed(nodes.points), on_levels) if isinstance(scene.hull, Mesh) else None
        rim = along(part.rim, nodes.normals[part.rim.nodes])
        waterline = along(part.waterline, part.waterline_normals)
        _require_steep(waterline)
        foot = along(part.foot, part.foot.inward)
        volume = self.volumes[body]
        assert volume
        balance = Balance(volume.body, boundary, top, rim, waterline, foot, wetted, scene.water.gravity)
        numbers = np.array([image.number for image in images])
        return Enclosure(body, part, numbers, flips, chambers, cracks, volume.dofs, balance)

    def _chambers_at(self, points: Real) -> Integer:
        chambers = np.full(len(points), -1)
        for chamber, surface in enumerate(self.chambers):
            chambers[covers(surface, points)] = chamber
        return chambers


def _require_closed(boundary: Sampled, hull: Sampled) -> None:
    outer, inner = (each.weights @ each.normals for each in (boundary, hull))
    if np.linalg.norm(outer - inner) > _LEAK * boundary.weights @ abs(boundary.normals[:, 2]):
        raise UnfitError("the hull may have a hole or an open waterline. Check it with `bem mesh`")


def _require_steep(waterline: Sampled) -> None:
    if not waterline.weights @ abs(waterline.normals[:, 2]) <= _FLATTEST * waterline.weights.sum():
        raise UnfitError("the hull is tangent to the surface, where mean drift has no finite value. Raise or lower it")
