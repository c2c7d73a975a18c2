"""Influence matrices from Capytaine's Green function, in place of our own."""

from dataclasses import dataclass
from functools import cache, cached_property
from math import inf, isfinite
from typing import Any

import numpy as np

from bem.arrays import Complex, Real
from bem.errors import InputError
from bem.green.fill import empty_matrix
from bem.green.influence import Influence
from bem.green.lookup import WaveTable
from bem.mesh import Mesh
from bem.waves import Water

_LEAST_KH = 0.1


def check_frequencies(water: Water, omegas: Real) -> None:
    """Refuse the frequencies at which Capytaine's finite-depth Green function does not work."""
    if isfinite(water.depth) and len(low := omegas[water.wavenumber(omegas) * water.depth <= _LEAST_KH]):
        least = np.sqrt(water.gravity * _LEAST_KH / water.depth * np.tanh(_LEAST_KH))
        raise InputError(
            f"Capytaine cannot solve omega = {low.min():g} rad/s in {water.depth:g} m of water: in finite depth it has "
            f"no zero-frequency limit, and needs kh > {_LEAST_KH}, which here is omega > {least:.4g} rad/s. "
            'Leave the lower frequencies out, or use backend = "native".'
        )


@cache
def _green_function() -> Any:
    import capytaine

    return capytaine.Delhommeau()


@dataclass(frozen=True, eq=False)
class CapytaineInfluence(Influence):
    """An `Influence` whose dense matrices are Capytaine's."""

    mesh: Mesh

    @cached_property
    def _parts(self) -> list[Any]:
        """The hull's panels and the surface's, as Capytaine meshes."""
        import capytaine

        parts = []
        for chosen in (~self.on_surface, self.on_surface):
            faces = [face[:3] if face[2] == face[3] else face for face in self.mesh.faces[chosen].tolist()]
            mesh = capytaine.Mesh(self.mesh.vertices, faces, auto_clean=False, auto_check=False) if faces else None
            parts.append(mesh)
        return parts

    def _layers(self, points: Real, panels: Any, k: float) -> tuple[Complex, Complex]:
        single, double = _green_function().evaluate(
            points,
            panels,
            free_surface=0.0,
            water_depth=self.depth,
            wavenumber=k,
            adjoint_double_layer=False,
            diagonal_term_in_double_layer=False,
        )
        # Capytaine's G tends to -1/(4πr).
        return -4 * np.pi * single, -4 * np.pi * double

    def dense(self, table: WaveTable, velocities: Real, matrix: Real | None = None) -> tuple[Complex, Real]:
        matrix = empty_matrix(len(self.points), len(self.mesh)) if matrix is None else matrix
        entries = np.empty((len(self.points), len(self.mesh)), np.complex64)
        hull, surface = self._parts
        if surface is not None:
            # At the very centre of a surface panel, Capytaine 3.0 switches to a formula whose imaginary part has the
            # wrong sign. Just beside it, it uses the quadrature.
            beside = self.points + np.array([1e-5 * self.mesh.radii.max(), 0, 0])
            single, double = self._layers(beside, surface.with_quadrature("Gauss-Legendre 2"), table.k)
            entries[:, self.on_surface] = table.nu * single if table.nu < inf else double
        single, entries[:, ~self.on_surface] = self._layers(self.points, hull, table.k)
        matrix[:, : len(self.points), : len(self.mesh)] = entries.real, entries.imag
        return single @ velocities[~self.on_surface], matrix
