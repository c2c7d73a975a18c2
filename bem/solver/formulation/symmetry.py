"""Finding a scene's vertical planes of symmetry, and the part of it that they repeat."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import hadamard
from scipy.spatial import KDTree

from bem.arrays import Integer, Real
from bem.mesh import Mesh
from bem.mesh.panels import clip
from bem.mesh.patches.gauss_nodes import GaussNodes, Surface
from bem.solver.scene.layout import Scene

# Mirrored panels match if they differ by less than this share of their size: enough for the rounding in mesh files.
_MATCH = 1e-3


class Plane(NamedTuple):
    """A mirror where coordinate `axis` equals `at`, and which hull panel and which chamber each one turns into."""

    axis: int
    at: float
    panels: Integer
    chambers: Integer


@dataclass(frozen=True, eq=False)
class Symmetry:
    """The panels that the planes repeat: the hull's, then the lid's, then the chambers', with the last two facing up.

    Image g is mirrored in the planes whose bits are set in g. `hull` and `chambers` are (image, panel): the scene's
    panel, or chamber, that each copy is. `weights` are ½ for each plane that cuts a panel in two, since that panel is
    its own image.
    """

    planes: tuple[Plane, ...]
    mesh: Surface
    weights: Real
    hull: Integer
    chambers: Integer

    @property
    def images(self) -> list[Surface]:
        meshes = [self.mesh]
        for plane in self.planes:
            meshes += [mesh.mirrored(plane.axis, plane.at) for mesh in meshes]
        return meshes

    @cached_property
    def signs(self) -> Real:
        """(class, image): the sign that a field of each class of symmetry has on each image."""
        return hadamard(2 ** len(self.planes), dtype=np.float32)


def _partners(axis: int, at: float, centers: Real, features: Real, tolerances: Real) -> Integer | None:
    """Each item's mirror image among the others, if all have one. `features` are lengths that mirroring keeps."""
    mirrored = centers.copy()
    mirrored[:, axis] = 2 * at - mirrored[:, axis]
    if not len(centers):
        return np.zeros(0, dtype=int)
    distances, found = KDTree(np.column_stack([centers, features])).query(np.column_stack([mirrored, features]))
    paired = np.all(distances <= tolerances) and np.array_equal(found[found], np.arange(len(found)))
    return found if paired else None


def _clear_of(nodes: GaussNodes, axis: int, at: float) -> bool:
    """Whether each patch keeps to one side of a plane. One that is its own image could not be halved as a panel is."""
    sides = np.sign(nodes.centers[:, axis] - at) * (abs(nodes.centers[:, axis] - at) > 1e-9 * nodes.radii)
    return bool((abs(np.bincount(nodes.patch, sides)) == np.diff(nodes.first)).all())


def _plane(scene: Scene[Any], axis: int) -> Plane | None:
    hull = scene.hull
    reach = (hull.corners if isinstance(hull, Mesh) else hull.vertices)[..., axis]
    at = float(reach.min() + reach.max()) / 2
    if isinstance(hull, GaussNodes) and not all(_clear_of(each, axis, at) for each in (hull, *scene.chambers)):
        return None
    normals = hull.normals.copy()
    normals[:, axis] *= np.sign(hull.centers[:, axis] - at) * (abs(hull.centers[:, axis] - at) > _MATCH * hull.radii)
    features = np.column_stack([hull.radii, np.sqrt(hull.areas), 0.1 * hull.radii[:, None] * normals])
    panels = _partners(axis, at, hull.centers, features, _MATCH * hull.radii)
    areas = np.array([surface.areas.sum() for surface in scene.chambers])
    moments = np.reshape([surface.areas @ surface.centers for surface in scene.chambers], (-1, 3))
    chambers = _partners(axis, at, moments / areas[:, None], np.sqrt(areas)[:, None], _MATCH * np.sqrt(areas))
    return None if panels is None or chambers is None else Plane(axis, at, panels, chambers)


def beyond(surface: Surface, axis: int, at: float) -> Surface:
    """The part of a surface on the side of a plane of symmetry that is kept."""
    if isinstance(surface, Mesh):
        return clip(surface, at * np.eye(3)[axis], -np.eye(3)[axis])
    return surface.of_patches(surface.patches.middles[:, axis] > at)


def _facing_up(surfaces: list[Mesh]) -> Mesh:
    top = Mesh.join(surfaces)
    return Mesh(top.vertices * [1, 1, 0], np.where(top.normals[:, 2:] > 0, top.faces, top.flipped().faces))


def find_symmetry(scene: Scene[Any], symmetry: bool) -> Symmetry:
    """Split the scene by its planes of symmetry, if `symmetry`, and by its wall, if it has one."""
    panels = np.arange(len(scene.hull))
    chambers = np.arange(len(scene.chambers))
    planes = [Plane(0, 0.0, panels, chambers)] if scene.wall else []
    kept = np.ones(len(panels), dtype=bool)
    weights = np.ones(len(panels))
    surfaces = [scene.lid, *scene.chambers]
    for axis in range(scene.wall, 2 if symmetry else 0):
        if (plane := _plane(scene, axis)) is not None:
            planes.append(plane)
            halved = plane.panels == panels
            kept &= halved | (scene.hull.centers[:, axis] > plane.at)
            weights[halved] /= 2
            surfaces = [beyond(surface, axis, plane.at) for surface in surfaces]

    hull = panels[None, kept]
    owners = np.repeat(chambers, [len(surface) for surface in surfaces[1:]])[None]
    for plane in planes:
        hull = np.vstack([hull, plane.panels[hull]])
        owners = np.vstack([owners, plane.chambers[owners]])
    mesh: Surface
    if isinstance(scene.hull, Mesh):
        mesh = Mesh.join([scene.hull.select(kept), _facing_up(surfaces)])
    else:
        mesh = GaussNodes.join([scene.hull.of_patches(kept[scene.hull.first[:-1]]), *surfaces])
    weights = np.pad(weights[kept], (0, len(mesh) - kept.sum()), constant_values=1)
    return Symmetry(tuple(planes), mesh, weights, hull, owners)
