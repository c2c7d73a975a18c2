"""`bem export`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from bem._io.numbers import parse_number
from bem.errors import InputError


def _for_wamit(help: str) -> Any:
    return typer.Option(help=help, rich_help_panel="Reading WAMIT or HAMS files, in place of what their run says")


def export(
    file: Annotated[Path, typer.Argument(help="A database: ours, Capytaine's or WAMIT's.")],
    to: Annotated[str, typer.Option(help="wamit, nemoh, bemio, capytaine, wecopttool or csv.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Folder for the files. By default, the format's name.")
    ] = None,
    rotation_center: Annotated[
        list[str] | None,
        typer.Option(metavar="[BODY=]X,Y,Z", help="Take moments about this point, in m before any scaling."),
    ] = None,
    scale: Annotated[float, typer.Option(help="Froude-scale to a body this many times as large.")] = 1.0,
    density: Annotated[
        float | None, typer.Option(help="Give coefficients for water of this density, in kg/m³.")
    ] = None,
    estimate_limits: Annotated[
        bool, typer.Option("--estimate-limits", help="Estimate added mass at ω = 0 and ∞ if it was not solved.")
    ] = False,
    depth: Annotated[float | None, _for_wamit("Water depth in m, or inf.")] = None,
    gravity: Annotated[float | None, _for_wamit("Gravity in m/s².")] = None,
    length_scale: Annotated[float | None, _for_wamit("ULEN in m.")] = None,
    first_column: Annotated[str | None, _for_wamit("period, omega, deep_wavenumber, wavenumber or wavelength.")] = None,
) -> None:
    """Write a database for OpenFAST, WEC-Sim, WecOptTool, Capytaine or a spreadsheet."""
    from bem import database as files
    from bem.database.modes import labels_of
    from bem.database.storage import require_database

    folder = output or Path(to.lower())
    if file.stem == to.lower() and folder.is_dir() and file.parent.resolve() == folder.resolve():
        raise InputError(f"{file}: the export would replace it. Choose another folder with -o.")
    reading: dict[str, Any] = {"depth": depth, "gravity": gravity, "length_scale": length_scale}
    database = require_database(files.open_database(file, first_column=first_column, **reading), file)  # type: ignore[arg-type]
    for text in rotation_center or ():
        body, point = _center(text)
        database = files.move_rotation_center(database, {body: point} if body else point)
    if scale != 1 or density is not None:
        database = files.froude_scale(database, scale, density=density)
    written = files.export(database, to, folder, estimate_limits=estimate_limits)

    console = Console(highlight=False, markup=False, soft_wrap=True, emoji=False)
    if (chambers := labels_of(database, "chamber")) and to.lower() != "csv":
        console.print(f"Each chamber is a massless piston, after the bodies, that heaves: {', '.join(chambers)}.")
    for path in written:
        console.print(f"Wrote {path}")


def _center(text: str) -> tuple[str, list[float]]:
    body, _, point = text.rpartition("=")
    try:
        x, y, z = map(parse_number, point.strip("[]() ").replace(",", " ").split())
    except ValueError:
        raise InputError(f"--rotation-center {text!r}: give three numbers, as in 0,0,-2 or float=0,0,-2.") from None
    return body, [x, y, z]
