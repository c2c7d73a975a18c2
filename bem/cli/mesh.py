"""`bem mesh`."""

from math import inf, isfinite, pi, sqrt, tanh
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.table import Table

from bem._io.atomic import replacing
from bem.cli.reporting import say
from bem.errors import InputError, require_known

if TYPE_CHECKING:
    from bem.mesh import Mesh
    from bem.waves.water import Water

_PANELS_PER_WAVELENGTH = 10


def mesh(
    file: Annotated[Path, typer.Argument(help="A mesh in any format that is read, compressed or not.")],
    units: Annotated[str | None, typer.Option(help="The file's unit: m, cm, mm, in or ft.")] = None,
    draft: Annotated[float | None, typer.Option(help="Put the lowest point this far under water, in m.")] = None,
    mass: Annotated[float | None, typer.Option(help="Find the draft that floats this mass, in kg.")] = None,
    depth: Annotated[float, typer.Option(help="Water depth in m.")] = inf,
    density: Annotated[float, typer.Option(help="Water density in kg/m³.")] = 1025.0,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Folder for a drawing, and for --to.")] = None,
    to: Annotated[str | None, typer.Option(help="Convert to gdf, pnl, nemoh, hydrostar, stl, obj, gmsh...")] = None,
    wetted: Annotated[bool, typer.Option("--wetted", help="Draw and convert only the panels that are solved.")] = False,
    up: Annotated[str | None, typer.Option(help="The file's axis that points up: x, y, z, -x, -y or -z.")] = None,
    mirror: Annotated[list[str] | None, typer.Option(help="Complete a half or a quarter: x, y or xy.")] = None,
    part: Annotated[str | None, typer.Option(help="The name or number of the one structure to read.")] = None,
    thin: Annotated[bool, typer.Option("--thin", help="Take open shells as walls of no thickness.")] = False,
) -> None:
    """Repair and check a mesh, and print its hydrostatics and the shortest wave it resolves; draw or convert it."""
    from bem.mesh import at_draft, floating_draft, read_mesh, split_long, write_mesh
    from bem.mesh.clip import ROUNDING
    from bem.mesh.formats.compression import inner_name
    from bem.mesh.wetted import fit_to_solve
    from bem.waves.water import Water

    for option, value in (("draft", draft), ("mass", mass), ("density", density), ("depth", min(depth, 1.0))):
        if value is not None and not (isfinite(value) and value > 0):
            raise InputError(f"--{option} is {value:g}, but must be a positive number.")
    if draft is not None and mass is not None:
        raise InputError("--draft and --mass both set the draft. Give one of them.")
    converted = _converted_path(file, to.lower(), output or Path()) if to else None

    body = read_mesh(file, units=units, up=up, mirror="".join(sorted(mirror or ())) or None, part=part, thin=thin)
    if mass is not None:
        draft = floating_draft(body, mass, density, str(file))
    if draft is not None:
        body = at_draft(body, draft)
    if -body.vertices[:, 2].min() > depth * (1 + ROUNDING / 2):
        raise InputError(f"{file}: the mesh reaches below the seabed. Increase --depth, or give a smaller --draft.")
    hull = fit_to_solve(body.immersed(depth), depth, str(file), thin)
    hull = split_long(hull, inf, str(file))

    table = Table(box=None, show_header=False)
    for row in _summary(body, hull, Water(depth, density)):
        table.add_row(*row)
    Console(highlight=False, soft_wrap=True).print(table)
    if not len(hull):
        advice = f"{file}: no panel is under water, below z = 0. Lower the mesh with --draft or --mass."
        if wetted:
            raise InputError(advice)
        say(advice)
    shown = hull if wetted else body
    if converted and to:
        write_mesh(shown, converted, to.lower())
        say(f"Wrote {converted}")
    if output is not None:
        from bem.report import plot_mesh

        with replacing(drawing := output / f"{inner_name(file).stem}.png") as scratch:
            plot_mesh(shown).savefig(scratch, dpi=130)
        say(f"Wrote {drawing}")


def _converted_path(file: Path, format: str, folder: Path) -> Path:
    from bem.mesh.formats import SUFFIXES
    from bem.mesh.formats.compression import inner_name

    require_known("mesh format", [format], SUFFIXES, "--to")
    path = folder / f"{inner_name(file).stem}{SUFFIXES[format]}"
    if path.exists() and file.exists() and path.samefile(file):
        raise InputError(f"{file}: converting would overwrite it. Choose another folder with -o.")
    return path


def _summary(body: "Mesh", hull: "Mesh", water: "Water") -> list[tuple[str, str]]:
    """Rows that describe a positioned `body`, whose wetted surface is `hull`."""
    from bem.mesh.hydrostatics import buoyancy_stiffness, waterplane
    from bem.mesh.sheets import displaced, one_sided

    low, high = body.vertices.min(axis=0), body.vertices.max(axis=0)

    def length(value: float) -> str:
        """Rounding error is shown as 0."""
        return f"{value if abs(value) > 1e-6 * (high - low).max() else 0:.5g}"

    volume = displaced(hull)
    wet, thin = one_sided(hull)
    plane = waterplane(hull)
    rows = [
        ("Panels", f"{len(one_sided(body)[0]):,} in the whole body; {len(wet):,} wetted, as solved"),
        *((f"Extent in {x}", f"{length(a)} to {length(b)} m") for x, a, b in zip("xyz", low, high, strict=True)),
        ("Displaced volume", f"{volume.amount:.6g} m³"),
    ]
    if not len(hull):
        return rows
    if thin.any():
        area = wet.areas[thin].sum()
        rows.append(("Thin walls", f"{thin.sum():,} of the wetted panels, {area:.6g} m², have water on both sides"))
    wavelength = _PANELS_PER_WAVELENGTH * hull.limiting_size
    omega = sqrt(water.gravity * 2 * pi / wavelength * tanh(2 * pi / wavelength * water.depth))
    rows += [
        ("Displaced mass", f"{water.density * volume.amount:.6g} kg"),
        ("Draft", f"{length(-low[2])} m"),
        ("Wetted area", f"{hull.areas.sum():.6g} m²"),
    ]
    if volume.amount:
        stiffness = water.density * water.gravity * buoyancy_stiffness(hull, (*plane.center[:2], 0.0)).diagonal()
        metacentres = volume.center[2] + plane.inertia.diagonal()[:2] / volume.amount
        rows += [
            ("Waterplane area", f"{plane.amount:.6g} m²"),
            ("Centre of buoyancy", f"({', '.join(map(length, volume.center))}) m"),
            ("Metacentre", f"z = {length(metacentres[0])} m in roll, {length(metacentres[1])} m in pitch"),
            ("Heave stiffness", f"{stiffness[2]:.6g} N/m"),
            ("Roll, pitch stiffness", f"{stiffness[3]:.5g}, {stiffness[4]:.5g} N m/rad (mass at z = 0)"),
        ]
    resolved = f"{wavelength:.3g} m long: period {2 * pi / omega:.3g} s, {omega:.3g} rad/s"
    return [*rows, ("Shortest wave resolved", resolved)]
