"""Where a sheet ends amid a hull's facets. The potential jumps there, so the hull's patches must end too."""

from dataclasses import replace

import numpy as np
import shapely

from bem.arrays import Integer, Real
from bem.mesh.panels import Mesh
from bem.mesh.patches.fit.arcs import SAMPLING, unit
from bem.mesh.patches.fit.charts import MeshChart
from bem.mesh.patches.fit.creases import RIBBON, SOLID
from bem.mesh.patches.fit.figures import joined, traces, view_along
from bem.mesh.patches.fit.mirror_planes import Footing


def hosts_of(mesh: Mesh, kinds: Integer, margins: Real) -> Integer:
    """For each ribbon, the solid panel that its sheet's edge lies on, to within `margins` m; -1 for other panels."""
    hosts = np.full(len(mesh), -1)
    ribbons = np.flatnonzero(kinds == RIBBON)
    solid = np.flatnonzero(kinds == SOLID)
    if len(ribbons) and len(solid):
        ribbon, panel = Footing(mesh.select(solid), margins[solid]).under(mesh.corners[ribbons, :2].mean(axis=1))
        hosts[ribbons[ribbon]] = solid[panel]
    return hosts


def cut_at_roots(charts: list[MeshChart], mesh: Mesh, hosts: Integer) -> list[MeshChart]:
    """The charts, with curved ones cut by the planes of the flat sheets that end on them, and lent to those ends."""
    charts = list(charts)
    planes = []
    for index, ribbon in enumerate(charts):
        under = hosts[ribbon.panels]
        if np.mean(under >= 0) < 0.5:
            continue
        touched = [chart for chart in charts if chart.curved and np.isin(under, chart.panels).any()]
        if len(touched) == 1:
            charts[index] = replace(ribbon, surface=touched[0].surface, slack=touched[0].slack, flare=touched[0].flare)
        corners = mesh.corners[ribbon.panels]
        normals = unit(corners[:, 3] - corners[:, 0])
        if touched and np.abs(normals - normals[0]).max() < 1e-3:
            planes.append((under, normals[0], corners[0, 0] @ normals[0]))
    for under, normal, level in planes:
        cut = [c.halves(normal, level) if c.curved and np.isin(under, c.panels).any() else [c] for c in charts]
        charts = [half for halves in cut for half in halves if len(half.panels)]
    return charts


def with_slits(outline: Real, roots: Real, axis: Real, rounding: float) -> Real:
    """A flat chart's arcs, and both ways along those `roots` of sheets that are not among them already."""
    view = view_along(axis)
    middles = roots.swapaxes(1, 2) @ SAMPLING[len(SAMPLING) // 2] @ view
    apart = ~shapely.dwithin(
        shapely.multilinestrings(traces(outline, view)), shapely.points(middles.real, middles.imag), 20 * rounding
    )
    return joined(np.concatenate([outline, roots[apart], roots[apart, ::-1]]), view, rounding)
