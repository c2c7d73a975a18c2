"""Time to accuracy

How long it takes to come within 0.1 % of peak of the exact solution, in every coefficient, at 30 frequencies from 0.45
to 2.09 rad/s. The bodies are the tables' cylinder, in surge and heave, and their tube, whose piston resonance is in the
band. Each run has a process of its own and all cores, after a warm-up on another body. Our time is that of the whole of
`bem.solve` at `tolerance = 1e-3`, with meshing and the estimate, and is the median of three.

Capytaine has the settings that proved the most accurate here: the direct method, a lid, and the Fortran fit in its
Green function. Its mesh has two mirror planes and the circle's area, and is graded toward the edges. Only its solving
is timed, at 3 of the frequencies, and that is multiplied by 10. Its error is the worst at those 3, and ours at all 30.
It can also use the symmetry of a body of revolution, which we cannot. That makes it far faster, and is reported too.

**The times of Capytaine and of `order = 1` at 0.1 % are extrapolated**, by the power laws that error and time follow
between their two finest meshes. In their favour, the error is taken to fall at least as fast as the inverse of the
count of panels, and the time to grow no faster than its square. `order = 1` is not compressed, which at these sizes
would be slower.

Our error is thirty times less than was asked for, since orders 2, 3 and 4 are all solved for the estimate. Little of
that time is spent on matrices, so it is at the mercy of the machine's noise, which is about a fifth.

DeepCwind, at the 20 frequencies of `speed_peers`, shows what the default costs on a large mesh of a user's.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import bem
from bem.arrays import Array
from validation.contenders import timed
from validation.findings import Finding, save_figure
from validation.hulls import columns, cylinder, cylinder_columns, nodes, table_errors, tube, tube_columns
from validation.references import reference_data

WANTED = 0.1  # % of peak
OMEGAS = np.linspace(0.4488, 2.0944, 30)
SAMPLED = [14, 21, 29]  # the frequencies that Capytaine solves
ROWS = (8, 16, 24)  # of Capytaine's meshes, which have 8 × rows² panels
REFINEMENTS = (1.0, 2.0, 3.0)  # below 2, the time is mostly overhead and the error falls too slowly to extrapolate
OTHER_SETTINGS = ({"order": 2}, {"order": 3}, {"tolerance": 2e-4})  # for the figure
DEEPCWIND_OMEGAS = np.linspace(0.1, 2, 20)
REPEATS = 3


class Run(NamedTuple):
    seconds: float
    error: float  # % of peak
    panels: int


def _solved(
    depth: float, omegas: Array, body: dict[str, Any], mesh: dict[str, Any], repeats: int = 1
) -> tuple[float, xr.Dataset]:
    """The median time, and the database."""
    case = {"water": {"depth": depth}, "waves": {"omegas": omegas.tolist()}, "body": [body], "mesh": mesh}
    small = tube(1, 2, 1, dofs=["Heave"])
    if "mesh" in body:
        small = {"name": "small", "mesh": str(reference_data() / "meshes" / "hemisphere_quarter.GDF")}
    warm_up = {"case": case | {"body": [small], "waves": {"omegas": [0.33, 2.77]}}}
    with TemporaryDirectory() as folder:
        job = {"case": case, "file": str(Path(folder, "database.nc"))}
        times = [timed("whole_solve", job, warm_up).result for _ in range(repeats)]
        return float(np.median(times)), bem.open_database(job["file"])


def _ours(depth: float, body: dict[str, Any], exact: dict[str, Array]) -> Callable[..., Run]:
    def run(mesh: dict[str, Any], repeats: int = 1) -> Run:
        seconds, database = _solved(depth, OMEGAS, body, mesh, repeats)
        return Run(seconds, table_errors(columns(database), exact).max(), int((database["panel_chamber"] < 0).sum()))

    return run


def _capytaine(rows: int, rotation: bool, exact: dict[str, Array]) -> Run:
    job = {"radius": 5, "draft": 4, "depth": 12.0, "omegas": OMEGAS[SAMPLED].tolist()}
    job |= {"rows": rows, "rotation": rotation}
    result = timed("capytaine_cylinder", job, {"rows": 4, "omegas": [0.33]}).result
    curves = {name: np.dot([1, 1j], parts) for name, parts in result["curves"].items()}
    seconds = result["seconds"] * len(OMEGAS) / len(SAMPLED)
    return Run(seconds, table_errors(curves, exact, SAMPLED).max(), result["panels"])


def extrapolated(runs: list[Run]) -> Run:
    """The run on constant panels that would have the error that is wanted."""
    coarser, finest = runs[-2:]
    slowing, gaining, growth = np.log(np.divide(finest, coarser))
    panels = finest.panels * (finest.error / WANTED) ** (1 / max(-gaining / growth, 1))
    return Run(finest.seconds * (panels / finest.panels) ** min(slowing / growth, 2), WANTED, round(panels))


def _race(axes: Axes, ours: Callable[..., Run], rivals: dict[str, tuple[list[Run], float | None]]) -> Iterator[Finding]:
    """`rivals` holds each one's runs, and how many times faster we should be."""
    title = axes.get_title()
    asked = ours({"tolerance": WANTED / 100}, REPEATS)
    yield Finding(f"{title}: our error", asked.error, "% of peak", at_most=WANTED, note=f"in {asked.seconds:.2f} s")
    seconds, errors, _ = np.transpose(sorted([asked, *map(ours, OTHER_SETTINGS)], key=lambda each: -each.error))
    axes.loglog(seconds, errors, "o-", label="owcbem")
    axes.annotate("tolerance = 1e-3", asked[:2], xytext=(8, 0), textcoords="offset points", fontsize="small")
    for name, (runs, target) in rivals.items():
        needed = extrapolated(runs)
        finest = runs[-1]
        note = f"extrapolated to {needed.seconds:,.0f} s and {needed.panels:,} panels; "
        note += f"measured, {finest.error:.2g} % in {finest.seconds:,.0f} s with {finest.panels:,}"
        yield Finding(f"{title}: faster than {name}", needed.seconds / asked.seconds, "×", at_least=target, note=note)
        (line,) = axes.loglog(*np.transpose(runs)[:2], "s-", label=name.replace("`", ""))
        axes.loglog(*needed[:2], "s", color=line.get_color(), fillstyle="none")
    axes.axhline(WANTED, color="0.6", linewidth=0.8)
    axes.set(xlabel="time for 30 frequencies (s); open marks are extrapolated", ylabel="error (% of peak)")
    axes.legend(fontsize="small", loc="lower right")


def _cylinder(axes: Axes) -> Iterator[Finding]:
    exact = cylinder_columns(5, 4, 12, OMEGAS)
    rivals = {
        "Capytaine": ([_capytaine(rows, False, exact) for rows in ROWS], 1000.0),
        "Capytaine with rotational symmetry": ([_capytaine(rows, True, exact) for rows in ROWS], None),
    }
    yield from _race(axes, _ours(12.0, cylinder(5, 4, dofs=["Surge", "Heave"]), exact), rivals)


def _tube(axes: Axes) -> Iterator[Finding]:
    ours = _ours(10.0, tube(4.5, 5, 3), tube_columns(4.5, 5, 3, 10, OMEGAS))
    runs = [ours({"order": 1, "refinement": each, "compress": False}) for each in REFINEMENTS]
    yield from _race(axes, ours, {"`order = 1`": (runs, 20.0)})


def _deepcwind(body: dict[str, Any]) -> Iterator[Finding]:
    for name, depth in (("50 m of water", 50.0), ("deep water", np.inf)):
        default, database = _solved(depth, DEEPCWIND_OMEGAS, body, {}, REPEATS)
        on_panels, _ = _solved(depth, DEEPCWIND_OMEGAS, body, {"order": 1}, REPEATS)
        note = f"{default:.2f} s against {on_panels:.2f} s; {nodes(database)}; "
        note += f"estimate {100 * database.estimated_error:.2g} % of peak"
        yield Finding(f"DeepCwind, {name}: the default's time over order 1's", default / on_panels, "×", 3, note=note)


def run() -> Iterator[Finding]:
    deepcwind = {"name": "hull", "mesh": str(reference_data() / "meshes" / "hams_deepcwind_half.pnl")}
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    yield from _cylinder(figure.add_subplot(1, 2, 1, title="Cylinder"))
    yield from _tube(figure.add_subplot(1, 2, 2, title="Tube"))
    save_figure(figure, "speed_accuracy")
    yield from _deepcwind(deepcwind)
