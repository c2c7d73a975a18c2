"""The demo

The whole of `bem demo` in a new process and an empty folder, once the kernels are compiled: the database of four
chambers in a 300 m breakwater, their matched turbines, the sweep of positions, and the report. The report's share is
timed again by itself.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import bem
from bem.report import plot_placement, plot_wave_field, write_report
from validation.findings import Finding, save_figure

_DOTS = 90


def run() -> Iterator[Finding]:
    with TemporaryDirectory() as folder:
        for name in ("compiling", "timed"):
            start, output = perf_counter(), Path(folder, name)
            subprocess.run([sys.executable, "-m", "bem", "demo", "-o", output], check=True, capture_output=True)
        yield Finding("The demo", perf_counter() - start, "s", at_most=60)
        database, response, placement = (
            bem.open_database(output / f"{name}.nc") for name in ("hydrodynamics", "response", "placement")
        )
        start = perf_counter()
        write_report(output / "report.html", database, response=response, placement=placement)
        yield Finding("Its report", perf_counter() - start, "s")
        yield Finding("Size of the report", (output / "report.html").stat().st_size / 1e6, "MB")
    save_figure(_side_by_side(plot_wave_field(response), plot_placement(placement)), "speed_demo")


def _side_by_side(*figures: Figure) -> Figure:
    pictures = []
    for figure in figures:
        figure.set(figheight=3.6, figwidth=4.9, dpi=_DOTS)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        pictures.append(np.asarray(canvas.buffer_rgba()))
    joined = Figure(dpi=_DOTS)
    joined.figimage(np.hstack(pictures), resize=True)
    return joined
