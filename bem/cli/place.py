"""`bem place`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.markup import escape
from rich.table import Table
from rich.text import Text

from bem.cli.solving import Scheduler, checkpoint_in, naming

if TYPE_CHECKING:
    import xarray as xr


def place(
    case: Annotated[Path, typer.Argument(help="The case file, with a breakwater and a placement.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Folder for the results.")] = Path("results"),
    scheduler: Scheduler = None,
) -> None:
    """Move chambers along a breakwater, and rank their positions by power."""
    import bem
    from bem.database import save_database

    loaded = bem.load_case(case)
    with naming(case):
        placement = bem.place(loaded, checkpoint=checkpoint_in(output), client=scheduler)
    save_database(placement, output / "placement.nc")
    print_placement(placement)
    Console(highlight=False).print(Text(f"Wrote {output / 'placement.nc'}"), soft_wrap=True)


def print_placement(placement: "xr.Dataset") -> None:
    """Print the best positions of a sweep, and the layouts that a search ranked."""
    from bem.response.placement import peaks

    console, best = Console(highlight=False), peaks(placement)
    columns = {"position": "y (m)", "spacing": "Spacing (m)", "tip_distance": "From the tip (m)"}
    columns = {name: title for name, title in columns.items() if name in best.variables}
    table = Table(*columns.values(), "Power (kW)", "Over the sweep's mean", title="Best positions", box=None)
    mean = float(placement["mean_power"].mean())
    for row in (best.isel(peak=index) for index in range(best.sizes["peak"])):
        power = float(row["mean_power"])
        gain = f"{power / mean - 1:+.1%}" if mean > 0 else ""
        table.add_row(*(f"{float(row[name]):.4g}" for name in columns), f"{power / 1e3:.5g}", gain)
    console.print(table)
    if "rank" in placement.dims:
        names = ", ".join(placement["breakwater_chamber"].values)
        table = Table("Rank", escape(f"y of {names} (m)"), "Power (kW)", "Gain", title="Best layouts", box=None)
        rows = zip(
            *(placement[name].values for name in ("rank", "layout_y", "layout_power", "layout_gain")), strict=True
        )
        for rank, ys, power, gain in (*rows, ("even", placement["even_y"].values, float(placement["even_power"]), 0)):
            table.add_row(str(rank), ", ".join(f"{y:.4g}" for y in ys), f"{power / 1e3:.5g}", f"{gain:+.1%}")
        console.print(table)
    console.print(f"Power is the {placement['mean_power'].long_name.lower()}.")
