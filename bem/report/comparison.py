"""Two databases, curve against curve."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bem.database.differences import Difference, by_variable
from bem.database.schema import VARIABLES
from bem.report import style

_COLUMNS = 4
_FIRST = {"color": style.COLOURS[0], "marker": "o", "markersize": 3, "linestyle": "none"}
_SECOND = {"color": style.COLOURS[4], "linewidth": 2}
_GAP = {"color": "#555555", "linewidth": 1, "linestyle": "--"}


def plot_comparison(differences: Sequence[Difference], names: tuple[str, str] = ("first", "second")) -> Figure:
    """The result of `bem.database.compare`: a row for each variable, with the curves that differ most.

    Complex coefficients are drawn as magnitudes; the dashed difference includes their phase.
    """
    groups = by_variable([each for each in differences if np.isfinite(each.omega).any()])
    rows = [sorted(curves, key=_interest)[:_COLUMNS] for curves in groups.values()]
    columns = max(map(len, rows), default=1)
    figure = Figure(figsize=(max(3.4 * columns, 6), 2.5 * len(rows) + 0.9), layout="constrained")
    for row, curves in enumerate(rows):
        for column, curve in enumerate(curves):
            _draw(figure.add_subplot(len(rows), columns, row * columns + column + 1), curve)
    handles = [Line2D([], [], **look) for look in (_FIRST, _SECOND, _GAP)]  # type: ignore[arg-type]
    first, second = (style.shown(name, 60) for name in names)
    style.legend(figure, zip(handles, [f"A: {first}", f"B: {second}", "|A - B|"], strict=True))
    return figure


def _interest(curve: Difference) -> tuple[bool, float]:
    """A mode's own coefficients come before couplings, which are often small."""
    return len(set(curve.labels)) > 1, -curve.percent


def _draw(axes: Axes, curve: Difference) -> None:
    shown = np.isfinite(curve.omega)
    omega, first, second = curve.omega[shown], curve.first[shown], curve.second[shown]
    as_drawn = np.abs if np.iscomplexobj(first) else np.asarray
    axes.plot(omega, as_drawn(second), marker="s" if len(omega) == 1 else "", **_SECOND)  # type: ignore[arg-type]
    axes.plot(omega, as_drawn(first), markevery=1 + len(omega) // 80, **_FIRST)  # type: ignore[arg-type]
    axes.plot(omega, abs(first - second), **_GAP)  # type: ignore[arg-type]
    axes.set_title(f"{style.shown(curve.title)}: {curve.percent:.2f} %", fontsize="medium", **style.as_text())
    axes.set(
        xlabel="Angular frequency (rad/s)", ylabel=style.axis_label(VARIABLES[curve.variable].long_name, curve.units)
    )
    axes.ticklabel_format(axis="y", scilimits=(-2, 4))
    axes.grid(color=style.GRID)
