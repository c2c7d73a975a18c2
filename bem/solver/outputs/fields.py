"""The waves away from the hull: at points in the water, on a grid, and far off."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, pi

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bem.arrays import Boolean, Complex, Real
from bem.database.geometry import chamber_surfaces
from bem.database.schema import with_variables
from bem.errors import InputError
from bem.green.fill import empty_matrix
from bem.green.influence import Influence, reach_of
from bem.green.lookup import Reach, wave_table
from bem.green.products import multiply
from bem.mesh import Mesh
from bem.mesh.grading import FEWEST_PER_WAVELENGTH
from bem.mesh.inside import covers
from bem.mesh.patches.gauss_nodes import Surface
from bem.solver.formulation.direct import PanelEquations, Potentials, present
from bem.solver.linalg.dense import assemble_dense
from bem.waves.water import harmonics, has_waves, vertical_profile

_ENTRIES_AT_ONCE = 2**22
Solids = Mapping[str, Callable[[Real], Boolean]]
"""For each solid, by the name that messages give it, which of some points (point, 3) it holds."""


@dataclass(frozen=True, eq=False)
class Probe:
    """Points (n, 3) in the water, at which to evaluate solutions."""

    equations: PanelEquations
    points: Real

    @cached_property
    def _reach(self) -> Reach:
        return replace(reach_of(self.equations.mesh, self.points), thin=False)

    @cached_property
    def _batches(self) -> list[list[Influence]]:
        """For each batch of the points, the influence of each image."""
        equations = self.equations
        size = max(_ENTRIES_AT_ONCE // len(equations.mesh), 256)
        batches = np.split(self.points - equations.origin, range(size, len(self.points), size))
        return [[equations.influence(points, mesh) for mesh in equations.centered_images] for points in batches]

    def potential(self, solution: Potentials) -> Complex:
        """(point, problem): what each problem adds to its background."""
        return self._by_class(solution).sum(axis=0)

    def on_images(self, solution: Potentials) -> Complex:
        """(image, point, problem): the same at every mirror image of the points, which costs no more."""
        return np.tensordot(self.equations.symmetry.signs, self._by_class(solution), 1)

    def _by_class(self, solution: Potentials) -> Complex:
        equations = self.equations
        table = solution.table
        if equations.reach.covers(self._reach):
            table = table.for_potentials()
        else:
            table = wave_table(table.nu, table.depth, self._reach)
        count = len(equations.symmetry.mesh)
        dipoles = equations.split(solution.dipoles.reshape(-1, count, solution.dipoles.shape[1]))
        dofs = solution.sources.shape[1]
        velocities = equations.class_sources[1][:, : None if dofs else 0]
        parts = []
        for images in self._batches:
            rows = slice(0, len(images[0].points))
            room = [empty_matrix(rows.stop, count) for _ in images]
            singles, (doubles, _, _) = assemble_dense(images, table, velocities, room, None)
            part = np.zeros((len(images), rows.stop, dipoles.shape[2]), dtype=np.complex64)
            for own, double, strengths, driven in zip(part, doubles, dipoles, present(dipoles), strict=True):
                own[:, driven] = multiply(double, rows, slice(0, count), strengths[:, driven])
            if dofs:
                part[..., :dofs] -= equations.by_class(singles)
            parts.append(part)
        return np.concatenate(parts, axis=1) / (4 * pi)


def _kochin(mesh: Surface, offsets: Real, solution: Potentials, thetas: Real) -> Complex:
    """(θ, problem): the strengths summed with the phase of a wave that leaves toward θ, from panels at `offsets`."""
    k = solution.table.k
    count = len(thetas)
    value, slope = (mesh.areas * part for part in vertical_profile(k, solution.table.depth, mesh.centers[:, 2]))
    headings = np.column_stack([np.cos(thetas), np.sin(thetas)]).astype(np.float32)
    # Single-precision sines are vectorised.
    phases = headings @ (-k * offsets.T).astype(np.float32)
    waves, weights = np.empty((2, count, len(mesh)), dtype=np.complex64)
    waves.real, waves.imag = np.cos(phases), np.sin(phases)
    weights.real = slope * mesh.normals[:, 2]
    weights.imag = headings @ (-k * value * mesh.normals[:, :2].T).astype(np.float32)
    sums = (waves * weights) @ solution.dipoles
    sums[:, : solution.sources.shape[1]] -= waves @ (value[:, None] * solution.sources).astype(np.complex64)
    return sums


def far_field_directions(mesh: Mesh, size: float) -> Real:
    """Enough directions to integrate products of far fields exactly, in any wave that panels of `size` m resolve."""
    radius = np.hypot(*np.ptp(mesh.vertices, axis=0)[:2]) / 2
    count = 2 * harmonics(2 * pi / (FEWEST_PER_WAVELENGTH * size) * radius)
    return np.linspace(0, 2 * pi, min(72 * ceil(count / 72), 720), endpoint=False)


def far_field(equations: PanelEquations, solution: Potentials, thetas: Real) -> Complex:
    """(θ, problem): far from the origin, each problem's outgoing potential on the surface is this times H₀⁽¹⁾(kr).

    About the structure's own middle it has few harmonics, so a few samples give it in every direction.
    """
    mesh, table, origin = equations.mesh, solution.table, equations.origin[:2]
    if not has_waves(table.nu):
        return np.zeros((len(thetas), solution.dipoles.shape[1]), dtype=complex)
    offsets = mesh.centers[:, :2] - origin
    count = 2 * harmonics(table.k * np.linalg.norm(offsets, axis=1).max())
    sums: Complex
    if count < len(thetas):
        samples = _kochin(mesh, offsets, solution, np.linspace(0, 2 * pi, count, endpoint=False))
        sums = np.exp(1j * np.outer(thetas, np.fft.fftfreq(count, 1 / count))) @ np.fft.fft(samples, axis=0) / count
    else:
        sums = _kochin(mesh, offsets, solution, thetas)
    shift = np.exp(-1j * table.k * (origin[0] * np.cos(thetas) + origin[1] * np.sin(thetas)))
    return 1j * table.strength / (4 * pi) * shift[:, None] * sums


def with_field(
    labels: xr.Dataset,
    solids: Solids,
    points: ArrayLike,
    grid: tuple[Real, Real] | None,
    pools: Sequence[Mesh] = (),
    depths: Real | None = None,
) -> xr.Dataset:
    """Add field points, which must be in the water, and a grid (x, y), which is wet off `solids` and over `pools`.

    `depths` are the seabed's under the points, if it is not flat.
    """
    positions = np.array(points, dtype=float).reshape(-1, 3)
    z = positions[:, 2]
    bed = -np.broadcast_to(labels["water_depth"] if depths is None else depths, z.shape)
    first_bed = next(iter(bed[z < bed]), 0.0)
    faults = {"above the water: z must be 0 or less": z > 0, f"below the seabed at z = {first_bed:g}": z < bed}
    faults |= {f"inside {name}": holds(positions) for name, holds in solids.items()}
    for fault, faulty in faults.items():
        if faulty.any():
            index = int(faulty.argmax())
            raise InputError(
                f"field.points: point {index + 1}, {positions[index].tolist()}, is {fault}. Move it into the sea."
            )
    labels = with_variables(labels, {"point_position": positions})
    if grid is None:
        return labels
    labels = labels.assign_coords(x=np.unique(grid[0]), y=np.unique(grid[1]))
    nodes = _grid_nodes(labels)
    flat = nodes.reshape(-1, 3)
    dry = np.any([np.zeros(len(flat), bool), *(holds(flat) for holds in solids.values())], axis=0)
    wet = np.any([~dry, *(covers(surface, flat) for surface in pools)], axis=0)
    return with_variables(labels, {"wet": wet.reshape(nodes.shape[:2])})


def with_gauges(
    labels: xr.Dataset, solids: Solids, gauges: Mapping[str, tuple[float, float]], plain: str = "plain wall"
) -> xr.Dataset:
    """Add named points [x, y] on the surface, which must be off the `solids`. `plain` is what they compare with."""
    if not gauges:
        return labels
    positions = np.array([(x, y, 0.0) for x, y in gauges.values()])
    for solid, holds in solids.items():
        for name, inside in zip(gauges, holds(positions), strict=True):
            if inside:
                raise InputError(
                    f"field.gauges: {name!r}, {list(gauges[name])}, is inside {solid}. Move it into the sea."
                )
    labels = with_variables(
        labels.assign_coords(gauge=np.array(list(gauges), dtype=str)), {"gauge_position": positions}
    )
    labels["gauge_position"].attrs["compared_with"] = plain
    return labels


def _grid_nodes(labels: xr.Dataset) -> Real:
    """(x, y, 3)."""
    return np.stack(np.meshgrid(labels["x"], labels["y"], 0.0, indexing="ij"), axis=-1)[:, :, 0]


@dataclass(frozen=True, eq=False)
class FieldPoints:
    """The points at which a database's `labels` ask for the potential."""

    labels: xr.Dataset

    @cached_property
    def positions(self) -> Real:
        """(point, 3): the points for pressure, the gauges, and then the wet nodes of the grid."""
        grid = _grid_nodes(self.labels)[self.labels["wet"].values] if "wet" in self.labels else np.empty((0, 3))
        return np.vstack([self._places("point_position"), self.gauges, grid])

    @cached_property
    def gauges(self) -> Real:
        """(gauge, 3)."""
        return self._places("gauge_position")

    def _places(self, name: str) -> Real:
        return self.labels.variables[name].values if name in self.labels else np.empty((0, 3))

    @cached_property
    def in_chambers(self) -> Boolean:
        """(point, chamber): whether it is a node of the grid on that chamber's water."""
        over = np.array([covers(surface, self.positions) for surface in chamber_surfaces(self.labels)], dtype=bool)
        over = over.reshape(len(over), len(self.positions)).T
        over[: self.labels.sizes.get("point", 0)] = False
        return over
