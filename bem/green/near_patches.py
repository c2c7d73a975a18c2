"""The sparse corrections to the point rule near curved patches."""

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from bem.arrays import Array, Boolean, Integer, Real
from bem.cores import in_threads, thread_count
from bem.green import pairs, patch_rules
from bem.green.lookup import WaveTable
from bem.green.neighbours import neighbours
from bem.green.patch_integrals import TERMS, correct_patches, sum_terms
from bem.green.products import entries_of, with_entries
from bem.mesh.patches.gauss_nodes import MOST_NODES, GaussNodes
from bem.mesh.patches.surface import TO_POWERS

# By order: the half-lengths of a patch within which its own Gauss rule is not trusted. Beyond them that rule's error
# falls with the order faster than the potential's does, so the change from one order to the next shows both.
_REACH = np.array([0.0, 12.0, 5.5, 3.6, *[3.0] * (MOST_NODES - 3)])
_MORE_POINTS, _FEWEST_POINTS = 2, 5  # each way in a cell: beyond the patch's order, and in all
_THIN_POINTS = 1  # more again with thin walls, whose large integrals over neighbouring patches nearly cancel


@cache
def _gauss_rules() -> Real:
    """(order, node or weight, point), from 0 to 1."""
    most = MOST_NODES + _MORE_POINTS + _THIN_POINTS
    rules = np.zeros((most + 1, 2, most))
    for order in range(1, most + 1):
        nodes, weights = np.polynomial.legendre.leggauss(order)
        rules[order, :, :order] = (nodes + 1) / 2, weights / 2
    return rules


class _Sparse(NamedTuple):
    """A sparse matrix's `pattern`, with `values` (entry, layer).

    For the surface image, `lengths` are each entry's distance from its patch, or half that patch's spacing if more.
    """

    pattern: csr_array
    values: Real
    lengths: Real

    def matrices(self, layers: Real) -> list[csr_array]:
        return [with_entries(self.pattern, np.ascontiguousarray(each)) for each in layers]


@dataclass(frozen=True, eq=False)
class NearPatches:
    """Corrections for `nodes` acting on `points`, which are those nodes themselves if `own`.

    `packed` are both as the point rule has them, with every dipole in place.
    """

    points: Real
    nodes: GaussNodes
    on_surface: Boolean
    depth: float
    packed: tuple[Real, Real]
    own: bool
    _of_surface: dict[float, _Sparse] = field(default_factory=dict)

    @cached_property
    def _shapes(self) -> tuple[Array, ...]:
        """The patches as `patch_rules` has them, each field for them all."""
        nodes = self.nodes
        nets = nodes.patches.nets
        lengths = nodes.patches.lengths.max(axis=1)
        shapes = TO_POWERS @ np.moveaxis(nets - nets[:, :1, :1], 3, 1) @ TO_POWERS.T
        shapes = shapes.reshape(len(nets), 3, patch_rules.POWERS, patch_rules.POWERS)
        # Rounding would hide that most patches are straight one way or both.
        shapes[abs(shapes) < 1e-11 * lengths[:, None, None, None]] = 0.0
        shapes[:, :, 0, 0] += nets[:, 0, 0]
        fields = shapes, nodes.slopes, nodes.rules[:, :, 0], nodes.orders, nodes.senses, lengths
        return tuple(map(np.ascontiguousarray, fields))

    @cached_property
    def _rules(self) -> tuple[Real, Integer, Real, Integer]:
        packed = self.packed[1][:, : len(self.nodes)]
        rule = np.zeros((patch_rules.ROWS, len(self.nodes)))
        rule[patch_rules.POSITION :][:3] = packed[:3]
        rule[patch_rules.VECTOR_AREA :][:3] = packed[pairs.DIPOLE :][:3]
        rule[patch_rules.AREA] = self.nodes.areas
        rule[patch_rules.CORE] = packed[pairs.CORE]
        points = np.maximum(self.nodes.orders.max(axis=1) + _MORE_POINTS, _FEWEST_POINTS)
        return _gauss_rules(), points + _THIN_POINTS * self.nodes.thin.any(), rule, self.nodes.first

    @cached_property
    def _balls(self) -> Real:
        """The patches' middles, packed with the radii inside which a point needs corrections."""
        nodes = self.nodes
        patches = nodes.patches
        halves = patches.lengths / 2 * np.maximum(nodes.slopes.max(axis=2), 1)
        radii = np.linalg.norm(patches.nets - patches.middles[:, None, None], axis=3).max(axis=(1, 2))
        widest_core = self.packed[0][pairs.CORE, : len(self.points)].max()
        cores = np.sqrt(widest_core * np.maximum.reduceat(nodes.radii, nodes.first[:-1]))
        reach = np.maximum((_REACH[nodes.orders] * halves).max(axis=1), radii + 1.01 * cores)
        return pairs.pack(patches.middles, reach)

    def _targets(self, mirror: float | None) -> tuple[Real, Real]:
        """The points, exact and rounded, or their images in the level z = `mirror`."""
        packed = self.packed[0][:, : len(self.points)].astype(float)
        rounded = np.vstack([packed[:3], packed[pairs.DIPOLE :][:3] * packed[pairs.RECEIVER], packed[pairs.CORE]]).T
        exact = np.column_stack([self.points, rounded[:, 3:]])
        if self.own:  # a finite part needs the very normal
            exact[:, 3:6] = self.nodes.perpendiculars * np.linalg.norm(exact[:, 3:6], axis=1, keepdims=True)
        if mirror is not None:
            for targets in (exact, rounded):
                targets[:, 2] = 2 * mirror - targets[:, 2]
                targets[:, 5] *= -1
        return exact, np.ascontiguousarray(rounded)

    def _corrected(self, mirror: float | None, terms: int = 1, floor: float = 0.0) -> _Sparse:
        exact, rounded = self._targets(mirror)
        count = len(self.nodes.patches)
        first_pair, patches = neighbours(pairs.pack(exact[:, :3]), len(exact), self._balls, count, 1.0)
        entries = np.append(0, np.cumsum(np.diff(self.nodes.first)[patches]))
        by_patch = np.argsort(patches, kind="stable")
        starts = np.searchsorted(patches[by_patch], np.arange(count + 1))
        rows = np.repeat(np.arange(len(exact)), np.diff(first_pair))
        listed = starts, rows[by_patch], entries[by_patch]
        own = np.where(self.own & (exact[:, 2] == self.points[:, 2]), np.arange(len(exact)), -1)
        out = np.empty(entries[-1], dtype=np.int32), np.empty((entries[-1], 2 * terms), dtype=np.float32)
        busy = np.flatnonzero(np.diff(starts))
        shares = [busy[start :: 4 * thread_count()].copy() for start in range(min(4 * thread_count(), len(busy)))]
        arguments = self._shapes, self._rules, (exact, rounded, own), listed
        in_threads(lambda share: correct_patches(*arguments, (share, floor), out), shares)
        lengths = np.repeat(self._seen_from(exact[rows, :3], patches), np.diff(entries)) if terms > 1 else np.empty(0)
        columns, values = out
        shape = len(self.points), len(self.nodes)
        pattern = csr_array((values[:, 0], columns, entries[first_pair].astype(np.int32)), shape)
        return _Sparse(pattern, values, lengths.astype(np.float32))

    def _seen_from(self, images: Real, patches: Integer) -> Real:
        low, high = self.nodes.patches.boxes[:, patches]
        beyond = np.maximum(low - images, images - high)
        gaps = np.linalg.norm(np.maximum(beyond, 0), axis=1)
        return np.maximum(gaps, self.nodes.spacings.max(axis=1)[patches] / 2)

    @cached_property
    def _rankine(self) -> tuple[csr_array, csr_array, csr_array, csr_array]:
        """Of 1/r and its image in the seabed: the single layer, the hull's double layer, and both of the surface."""
        direct = self._corrected(None)
        single, double = direct.matrices(direct.values.T)
        if self.depth < np.inf and len((image := self._corrected(-self.depth)).values):
            single_image, double_image = image.matrices(image.values.T)
            single = single + single_image
            double = double + double_image
        of_hull = entries_of(double, ~self.on_surface[double.indices])
        return single, of_hull, *(entries_of(each, self.on_surface[each.indices]) for each in (single, double))

    def at(self, table: WaveTable) -> tuple[list[csr_array], list[csr_array]]:
        """The matrices to add to the single layer, and those to add to the double layer."""
        single, double, surface_single, surface_double = self._rankine
        if table.floor not in self._of_surface:
            self._of_surface[table.floor] = self._corrected(0.0, TERMS, table.floor)
        image = self._of_surface[table.floor]
        layers = np.empty((2, len(image.values)), dtype=np.float32)
        sum_terms(image.pattern.indices, (image.values, image.lengths), self.on_surface, float(table.nu), layers)
        image_single, image_double = image.matrices(layers)
        # G vanishes on the surface at infinite frequency, so there ∂G/∂ζ cannot be had as νG.
        if table.nu < np.inf:
            surface_double = with_entries(surface_single, np.float32(table.nu) * surface_single.data)
        return [single, image_single], [double, surface_double, image_double]
