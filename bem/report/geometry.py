"""Drawings of the structure that a database was computed for."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from bem.arrays import Real
from bem.mesh.panels import Mesh, clip
from bem.report import style
from bem.report.mesh_view import draw_panels
from bem.report.selection import variable
from bem.response.merit import at_best

_MOST_NAMED = 16
_MOST_ARROWS = 9


def plot_geometry(database: xr.Dataset) -> Figure:
    """The wetted panels and the chambers' water surfaces. Of a long breakwater, the part round its chambers."""
    corners, owners = variable(database, "panel_corners").values, database["panel_chamber"].values
    walls, water = Mesh.from_corners(corners[owners < 0]), corners[owners >= 0]
    if len(water) and (database["chamber_body"] == "").all():
        low, high = water.min(axis=(0, 1)), water.max(axis=(0, 1))
        margin = max(0.3 * (high - low).max(), 2 * np.ptp(corners[..., 2]))
        for normal in np.eye(3)[:2]:
            walls = clip(clip(walls, high + margin, normal), low - margin, -normal)
    figure = Figure(figsize=(style.WIDTH, 3.6), layout="constrained")
    axes = figure.add_subplot(projection="3d", proj_type="ortho")
    spans = np.ptp(walls.vertices, axis=0)
    groups = {"wetted panels": walls.corners, "water in chambers": water}
    azimuth, zoom = -25 if spans[1] > 1.5 * spans[0] else -55, 1.6 - 0.55 * spans[2] / spans.max()
    handles = draw_panels(axes, groups, azimuth=azimuth, zoom=zoom)
    # Matplotlib's three-dimensional axes run into their own labels on long structures, so the size is given in words.
    axes.set_axis_off()
    axes.set_title(f"{' × '.join(f'{span:.4g}' for span in spans)} m in x, y and z", fontsize="medium")
    style.legend(figure, [(handle, str(handle.get_label())) for handle in handles])
    return figure


def plot_plan(dataset: xr.Dataset) -> Figure:
    """A database's structure from above, with its chambers named, or a placement's at its best position.

    Arrows are the waves' directions. A structure that is long in y is turned, so that y runs across the page.
    """
    dataset = at_best(dataset)
    corners, owners = variable(dataset, "panel_corners").values, dataset["panel_chamber"].values
    turned = np.ptp(corners[..., 1]) > 1.5 * np.ptp(corners[..., 0])
    order = [1, 0] if turned else [0, 1]
    (figure, (axes,)), width = style.column(), np.clip(12 / np.sqrt(len(corners)), 0.2, 1.0)
    for chosen, face, edge in ((owners < 0, "#cfd6dc", "#66737f"), (owners >= 0, style.COLOURS[4], style.COLOURS[4])):
        panels = PolyCollection(list(corners[chosen][..., order]), facecolor=face, edgecolor=edge, linewidth=width)
        axes.add_collection(panels).set_rasterized(True)
    if "chamber_center" in dataset:
        _name_chambers(axes, dataset["chamber_center"].values[:, order], dataset["chamber"].values)
    axes.margins(0.06, 0.25)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel=f"{'xy'[order[0]]} (m)", ylabel=f"{'xy'[order[1]]} (m)")
    if turned:
        axes.invert_yaxis()  # so that the view is still from above, not mirrored
    directions = dataset["wave_direction"].values
    for direction in directions if len(directions) <= _MOST_ARROWS else ():
        draw_wave(axes, direction + turned * -np.pi / 2)
    return figure


def _name_chambers(axes: Axes, centers: Real, names: np.ndarray) -> None:
    axes.plot(*centers.T, "o", color=style.COLOURS[1], markersize=3)
    order = np.argsort(centers[:, 0], kind="stable")
    if len(order) > _MOST_NAMED:
        order = order[[0, -1]]
    # Names are spread along the top, since chambers are often too close together to be named where they are.
    for place, index in enumerate(order):
        axes.annotate(
            style.shown(names[index], max(8, 48 // len(order))),
            centers[index],
            ((place + 0.5) / len(order), 0.96),
            textcoords="axes fraction",
            ha="center",
            va="top",
            rotation=90 * (len(order) > 6),
            arrowprops={"arrowstyle": "-", "color": style.COLOURS[1], "linewidth": 0.6, "relpos": (0.5, 0)},
            **style.as_text(),
        )


def draw_wave(axes: Axes, angle: float) -> None:
    """An arrow in the lower right corner, at an angle in radians from the page's rightward direction."""
    step = np.array([np.cos(angle), np.sin(angle)])
    axes.annotate(
        "",
        (1, 0),
        tuple(-34 * step),
        xycoords=axes.transAxes + ScaledTranslation(-0.53, 0.53, axes.figure.dpi_scale_trans),
        textcoords="offset points",
        arrowprops={"arrowstyle": "-|>", "color": "black", "shrinkB": 9, "linewidth": 0.8},
    )
