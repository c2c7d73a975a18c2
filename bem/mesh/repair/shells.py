"""Which panels of a surface are thin walls: those that the sea reaches on both sides.

Water passes round every free edge under water, but not over the surface or under the seabed. So a hull that is open
only at its waterline or on the seabed is a solid. What is not thin is left to the repairs and checks of a solid.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bem.arrays import Boolean, Integer
from bem.errors import InputError, warn
from bem.mesh.clip import ROUNDING
from bem.mesh.inside import contains, overlying
from bem.mesh.panels import Mesh
from bem.mesh.repair.cleanup import oriented, report_repairs, turned
from bem.mesh.repair.closure import check_closable
from bem.mesh.repair.edges import Edges, groups, place, welded
from bem.mesh.repair.imprinting import grown, imprinted
from bem.mesh.repair.junctions import conforming, open_edges, stretches_of, touching_distance
from bem.mesh.repair.leaks import LEVEL, NEAR_LEVEL
from bem.mesh.repair.openings import openings
from bem.mesh.repair.regions import HOLLOW, facing_sides, fans, flooded, region_volumes, regions_of, wet_sides
from bem.mesh.repair.zipping import zipped
from bem.mesh.sheets import one_sided, with_sheets

_COINCIDENT = 1e-3  # the angle in radians between two faces that leave an edge as one
_UNREMARKED = 1e-4  # of the area: a loss that cutting alone may cause


@dataclass(frozen=True, eq=False)
class _Shell:
    """A welded `mesh`, of which the `allowed` panels may be thin, and those that are `marked` were said to be.

    It is in place, in water of that `depth`, or else as it is drawn.
    """

    mesh: Mesh
    allowed: Boolean
    marked: Boolean
    depth: float | None

    def of(self, mesh: Mesh, parents: Integer | Boolean) -> "_Shell":
        """The shell of another mesh, whose panels are of these `parents`."""
        return _Shell(welded(mesh)[0], self.allowed[parents], self.marked[parents], self.depth)

    def on_seabed(self, edges: Edges) -> Boolean:
        return edges.on_level(-(self.depth or np.inf), ROUNDING * float(np.ptp(self.mesh.vertices[:, 2])))

    def wet(self, edges: Edges) -> Edges:
        """The `edges`, but for those at which the mesh ends out of the water, or on the seabed."""
        heights = self.mesh.vertices[:, 2]
        surface = -NEAR_LEVEL * np.ptp(heights)
        if self.depth is None:
            # A mesh may yet be lowered, and then the openings in its lower half are wet.
            surface = max(surface, (heights.min() + heights.max()) / 2 - LEVEL * np.ptp(heights))
        # A hull's open top has the hull below it. The rim of a collar or a skirt has not, and is wet however high.
        stretches = stretches_of(edges)[edges.panel]
        levels = edges.ends[..., 2].min(axis=1)
        feet = np.full(stretches.max() + 1, np.inf)
        np.minimum.at(feet, stretches, levels)
        on_top = levels > feet[stretches] + ROUNDING * np.ptp(heights)
        dry = (on_top & (levels >= surface)) | self.on_seabed(edges)
        return edges.select(~dry | (edges.sharing > 1))

    @cached_property
    def edges(self) -> Edges:
        return self.wet(conforming(self.mesh))

    @cached_property
    def free(self) -> Integer:
        """The edges at which a wall that may be thin ends in the water."""
        return np.flatnonzero(open_edges(self.edges) & self.allowed[self.edges.panel])

    @cached_property
    def verdict(self) -> tuple[Boolean, list[str]]:
        """Whether each side (panel, 2) is wet; and the doubtful openings, without which fewer would be."""
        edges = self.edges
        found = openings(edges, self.free, self.marked, self.depth)
        regions = regions_of(edges)
        for opening in found:
            if not opening.doubt:
                regions = flooded(regions, edges.panel[opening.rim])
        doubts = []
        for opening in found:
            front, back = regions[edges.panel[opening.rim]].T
            if (front != back).any():
                doubts.append(opening.doubt)
                regions = flooded(regions, edges.panel[opening.rim])
        return wet_sides(edges, regions), doubts

    @cached_property
    def thin(self) -> Boolean:
        return self.verdict[0].all(axis=1) & self.allowed

    @cached_property
    def unsettled(self) -> Boolean:
        """The thin panels, and those that start inside a solid, since they may pass out through its side."""
        return (self.verdict[0].sum(axis=1) != 1) & self.allowed

    @cached_property
    def solids(self) -> Mesh:
        """The panels that are wet on one side, facing it. With them are any that are wet on both, and may not be."""
        front, back = self.verdict[0].T
        return turned(self.mesh, ~front).select((front | back) & ~self.thin)

    def without(self, panels: Boolean) -> "_Shell":
        return self.of(self.mesh.select(~panels), ~panels) if panels.any() else self


def _facing_alike(edges: Edges) -> Mesh:
    """The mesh with each panel facing as its neighbours do, and as most of those that it is connected with did."""
    edge, other, _ = fans(edges)
    plain = edges.sharing[edge] == 2
    edge = edge[plain]
    other = other[plain]
    fronts = 2 * edges.panel[edge]
    beside = 2 * edges.panel[other] + (edges.sense[edge] == edges.sense[other])
    labels = groups(2 * len(edges.mesh), np.r_[fronts, fronts + 1], np.r_[beside, beside ^ 1]).reshape(-1, 2)
    count = labels.max() + 1
    tie_breaks = np.arange(count) / labels.size
    votes = np.bincount(labels[:, 0], minlength=count) - tie_breaks
    return turned(edges.mesh, votes[labels[:, 1]] > votes[labels[:, 0]])


def _outward(shell: _Shell) -> _Shell:
    """The shell facing out of whatever it surrounds. What its shared nodes alone shut in is surely solid."""
    shell = replace(shell, mesh=_facing_alike(shell.edges))
    inward = ~wet_sides(shell.edges, regions_of(shell.edges))[:, 0]
    edges = shell.wet(Edges.of(shell.mesh))
    regions = groups(2 * len(shell.mesh), *facing_sides(edges)[:2]).reshape(-1, 2)
    hollow = region_volumes(edges, regions) < -HOLLOW * edges.area**1.5
    shut = hollow[regions] & ~np.isin(regions, regions[edges.panel[edges.sharing == 1]])
    solid = shut.any(axis=1)
    return replace(shell, mesh=turned(shell.mesh, np.where(solid, shut[:, 0], inward)), allowed=shell.allowed & ~solid)


def _doubled(edges: Edges) -> Boolean:
    """The smaller of two faces that lie in each other, as a disc's middle does in the bottom that it is under."""
    edge, other, angles = fans(edges)
    coincident = (np.minimum(angles, 2 * np.pi - angles) < _COINCIDENT) & (edges.sharing[edge] > 2)
    labels = stretches_of(edges)
    pairs = np.sort(labels[edges.panel[np.column_stack([edge, other])[coincident]]])
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    areas = np.bincount(labels, edges.mesh.areas)[pairs]
    smaller = np.isin(labels, np.where(areas[:, 0] < areas[:, 1], pairs[:, 0], pairs[:, 1]))
    return smaller & overlying(edges.mesh) if smaller.any() else smaller


def _stubs(shell: _Shell, cut: Boolean, reach: float) -> Boolean:
    """What is left of `cut` panels where they pass through another thin wall by no more than twice `reach`, in m."""
    edges = shell.edges
    labels = stretches_of(edges)
    rims = np.bincount(labels[edges.panel], edges.lengths * (edges.sharing == 1), labels.max() + 1)
    narrow = np.bincount(labels, shell.mesh.areas) < 2 * reach * rims
    return (narrow & (np.bincount(labels, ~cut) == 0))[labels]


def _joined(shell: _Shell, notes: list[str]) -> _Shell:
    """The shell cut along the lines where its thin walls meet anything, without what is then inside a solid."""
    closed, parents, slit = zipped(shell.mesh, shell.unsettled)
    if slit:
        shell = replace(shell, allowed=shell.unsettled).of(closed, parents)
    rim = shell.free[shell.thin[shell.edges.panel[shell.free]]]
    mesh, missed, reach = grown(shell.edges, rim, (0.0, -(shell.depth or np.inf)))
    if missed or slit:
        notes.append(f"joined thin walls to panels that they miss by up to {max(missed, slit):.2g} m")
    pieces, parents = imprinted(replace(shell.edges, mesh=mesh), shell.unsettled)
    if not missed and len(pieces) == len(mesh):
        return shell.without(shell.thin & _against(shell.solids, mesh))
    cut = np.bincount(parents)[parents] > 1
    joined = replace(shell, allowed=shell.unsettled).of(pieces, parents)
    # The solids that are known hide what they can first, so that a face which lies in one is not taken for it.
    spare = shell.unsettled[parents] & _against(shell.solids, joined.mesh)
    joined = joined.without(spare)
    cut = cut[~spare]
    spare = _doubled(joined.edges) & joined.allowed
    joined = joined.without(spare)
    spare = _against(joined.solids, joined.mesh) | _stubs(joined, cut[~spare], reach)
    return joined.without(joined.thin & spare)


def _against(solids: Mesh, mesh: Mesh) -> Boolean:
    """The panels of `mesh` that lie inside `solids`, or in their faces."""
    if not len(solids):
        return np.zeros(len(mesh), dtype=bool)
    steps = 2 * touching_distance(mesh) * mesh.normals
    return contains(solids, mesh.centers + steps) | contains(solids, mesh.centers - steps)


def _why_solid(shell: _Shell) -> list[str]:
    """What to say of a shell that has no thin wall, though it is open under water."""
    edges = Edges.of(shell.mesh)
    if (shell.on_seabed(edges) & (edges.sharing == 1) & shell.allowed[edges.panel]).any():
        cause = "the seabed closes it"
        cure = "give it an opening under water"
    elif len(shell.free):
        cause = "openings so small are taken as flaws"
        cure = "list its panels as a GDF's dipoles"
    else:
        return []
    return [f"took it as a solid, with no thin wall, since {cause}. If that is meant, leave out `thin`; if not, {cure}"]


def divided(mesh: Mesh, any_shell: bool, depth: float | None, source: str, notes: list[str]) -> tuple[Mesh, Mesh]:
    """The solids of a mesh, with their normals in the water, and one side of its thin walls.

    Only panels that lie back to back may be thin, unless `any_shell` may. With a `depth` the mesh is in place and
    immersed. What is changed joins the `notes`.
    """
    single, paired = one_sided(mesh)
    whole = _Shell(welded(single)[0], paired | any_shell, paired & (not any_shell), depth)
    shell = _outward(whole.without(_doubled(whole.edges) & whole.allowed))
    is_solid = not shell.thin.any()
    shell = _joined(shell, notes) if shell.unsettled.any() else shell
    if is_solid and not shell.thin.any():
        notes += _why_solid(whole)
        return oriented(whole.mesh, notes), Mesh.join([])
    if doubts := shell.verdict[1]:
        warn(f"{source}: it is taken as a thin shell with water inside, which enters {doubts[0]}")
    sheets = shell.mesh.select(shell.thin)
    if (doubled := overlying(sheets)).any():
        raise InputError(
            f"{source}: two thin walls lie in each other near {place(sheets.centers[doubled.argmax()])}. Remove one."
        )
    lost = single.areas.sum() - shell.solids.areas.sum() - sheets.areas.sum()
    if lost > _UNREMARKED * single.areas.sum():
        notes.append(f"dropped {lost:.3g} m² of walls that lie inside the body, or just beyond a joint")
    return oriented(shell.solids, notes) if len(shell.solids) else shell.solids, sheets


def walls_as_drawn(mesh: Mesh, any_shell: bool, source: str) -> Mesh:
    """A whole body's mesh with its thin walls two-sided, as it lies in its own coordinates."""
    if not (any_shell or one_sided(mesh)[1].any()):
        return mesh
    notes: list[str] = []
    solids, sheets = divided(mesh, any_shell, None, source, notes)
    if len(solids):
        check_closable(solids, source)
    report_repairs(source, notes)
    return with_sheets(solids, sheets)
