"""Point sources among the panel solver's hulls: what they send to each panel or node, and what comes back."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import pi

import numpy as np

from bem.arrays import Complex, Real
from bem.green.influence import Influence, reach_of, receiver_lengths
from bem.green.lookup import wave_table
from bem.green.products import multiply
from bem.mesh import Mesh
from bem.mesh.patches.gauss_nodes import Surface
from bem.solver.formulation.direct import PanelEquations
from bem.solver.outputs.fields import Probe

_PANELS_AT_ONCE = 512
_MIDDLE = (0.49, 0.51)  # of a patch each way: the mean over this is the value at its centre


@dataclass(frozen=True, eq=False)
class PortSources:
    """Sources of unit flux at `points` (point, 3), in the sea of some `equations`."""

    equations: PanelEquations
    points: Real

    @cached_property
    def probe(self) -> Probe:
        return Probe(self.equations, self.points)

    @cached_property
    def _influences(self) -> list[Influence]:
        equations = self.equations
        mesh = equations.mesh.translated(-equations.origin)
        if not isinstance(mesh, Mesh):
            # On the lid a source must cancel the hull's field, which is taken at the centre of each wide patch.
            is_lid = np.zeros(len(equations.symmetry.mesh), dtype=bool)
            is_lid[equations.parts[1]] = True
            is_lid = np.resize(is_lid, len(mesh))[mesh.first[:-1], None, None]
            mesh = replace(mesh, patches=mesh.patches.within(np.where(is_lid, _MIDDLE, (0.0, 1.0))))
        points = self.points - equations.origin
        depth = equations.scene.water.depth
        return [Influence(points, part, equations.on_surface[panels], depth) for panels, part in _in_parts(mesh)]

    def potentials(self, nu: float) -> Complex:
        """(panel, point): the potential of each at ω²/g = `nu`, averaged over each panel, however near it is.

        On a thin wall it is the derivative along `equations.receivers`. By reciprocity, that is the double layer.
        """
        reach = replace(reach_of(self.equations.mesh, self.points), thin=False)
        table = wave_table(nu, self.equations.scene.water.depth, reach)
        means = []
        for influence in self._influences:
            part = influence.mesh
            single, double = influence.dense(table, np.diag(1 / part.areas))
            lengths = receiver_lengths(part)
            if (thin := lengths > 0).any():
                dipoles = np.diag(lengths / part.areas)[:, thin].astype(complex)
                single[:, thin] = multiply(double, slice(0, len(self.points)), slice(0, len(part)), dipoles)
            means.append(single.T.astype(np.complex64))
        return np.concatenate(means) / (-4 * pi)


def _in_parts(mesh: Surface) -> Iterator[tuple[slice, Surface]]:
    """Runs of about `_PANELS_AT_ONCE` panels, or of nodes on whole patches."""
    first = np.arange(len(mesh) + 1) if isinstance(mesh, Mesh) else mesh.first
    starts = np.searchsorted(first, np.arange(0, len(mesh), _PANELS_AT_ONCE))
    for start, stop in pairwise(np.union1d(starts, len(first) - 1).tolist()):
        chosen = slice(start, stop)
        part = mesh.select(chosen) if isinstance(mesh, Mesh) else mesh.of_patches(chosen)
        yield slice(first[start], first[stop]), part
