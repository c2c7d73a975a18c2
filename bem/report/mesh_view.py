"""Drawings of panel meshes."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d import Axes3D
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from bem.arrays import Real
from bem.mesh.panels import Mesh, clip

_AZIMUTH = -55.0
_COLOURS = ("#8fc3e6", "#f0b84d")


def draw_panels(
    axes: Axes3D, groups: Mapping[str, Real], elevation: float = 25.0, azimuth: float = _AZIMUTH, zoom: float = 0.85
) -> list[Patch]:
    """Draw named groups of panels, each given by its corners (panel, 4, 3), to scale and in a colour of its own.

    The view's angles are in degrees. Returns the handles for a legend.
    """
    drawn = [(*group, colour) for group, colour in zip(groups.items(), cycle(_COLOURS)) if len(group[1])]
    mesh = Mesh.from_corners(np.concatenate([corners for _, corners, _ in drawn]))
    colours = np.concatenate([np.tile(to_rgb(colour), (len(corners), 1)) for _, corners, colour in drawn])
    light = 0.7 + 0.3 * np.abs(mesh.normals @ np.array([0.2, -0.6, 0.77]))
    # One collection, since Matplotlib sorts panels by depth only within each.
    panels = Poly3DCollection(mesh.corners, facecolors=colours * light[:, None], edgecolors="#24384a")
    panels.set_linewidth(min(0.5, 12 / np.sqrt(len(mesh))))
    panels.set(rasterized=True, clip_on=False)
    axes.add_collection3d(panels)
    low, high = mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)
    spans = np.maximum(high - low, 0.1 * (high - low).max())
    for axis, name, middle, span in zip(
        (axes.xaxis, axes.yaxis, axes.zaxis), "xyz", (low + high) / 2, spans, strict=True
    ):
        axes.set(**{f"{name}lim": (middle - span / 2, middle + span / 2), f"{name}label": f"{name} (m)"})
        axis.get_major_locator().set_params(nbins=max(1, round(5 * span / spans.max())))
        axis.labelpad = 14 * span / spans.max()
    axes.set_box_aspect(spans, zoom=zoom)
    axes.view_init(elevation, azimuth)
    return [Patch(color=colour, label=name) for name, _, colour in drawn]


def plot_mesh(mesh: Mesh) -> Figure:
    """A mesh from above and from below, with its wet and dry parts in different colours."""
    parts = {"under water": mesh.immersed(), "above water": clip(mesh, (0, 0, 0), (0, 0, -1))}
    closed = np.linalg.norm(mesh.areas @ mesh.normals) < 1e-3 * mesh.areas.sum() and len(parts["above water"])
    figure = Figure(figsize=(11, 5), layout="constrained")
    for position, (title, elevation) in enumerate((("From above", 25), ("From below", -25)), 1):
        axes = figure.add_subplot(1, 2, position, projection="3d", proj_type="ortho", title=title)
        up, round_z = np.radians([elevation, _AZIMUTH])
        eye = np.array([np.cos(up) * np.cos(round_z), np.cos(up) * np.sin(round_z), np.sin(up)])
        # Long panels sort badly by depth, so those that a closed body hides are left out.
        groups = {
            name: part.corners[part.normals @ eye > 0] if closed else part.corners for name, part in parts.items()
        }
        handles = draw_panels(axes, groups if any(map(len, groups.values())) else {"panels": mesh.corners}, elevation)
    figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
    return figure
