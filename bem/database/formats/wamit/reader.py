"""Reading the results of WAMIT, from its numeric files or its .out file, and those of HAMS in WAMIT's format."""

from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from bem.arrays import Array, Integer, Real
from bem.database.formats.importing.findings import Findings, FoundBody, ReadingOptions, extra_modes, split_forces
from bem.database.formats.importing.run_text import beside
from bem.database.formats.wamit import hams
from bem.database.formats.wamit.numeric_tables import NumericTable, force_of, radiation_of, read_stiffness, read_table
from bem.database.formats.wamit.out_file import Printout, read_printout
from bem.database.formats.wamit.run_files import Run, our_run, wamit_run
from bem.errors import InputError, warn
from bem.mesh.hydrostatics import weight_stiffness

SUFFIXES = (".1", ".2", ".3", ".4", ".hst", ".pot", ".frc", ".cfg", ".mmx", ".out")

_COMPANIONS = "the run's {}.out, or its .pot, .cfg and .mmx (from HAMS, ControlFile.in),"
_SAME_WAVE = 1e-4
"""Two files' frequencies this close, as a share, are one frequency printed twice in single precision."""
_NO_STIFFNESS = 1e-7
"""A stiffness below this share of the largest may be the rounding of a zero, in single precision."""


def read_wamit(path: Path, options: ReadingOptions) -> Findings:
    """The results of the run that `path` belongs to. The numeric files come first: they print more digits."""
    numeric = _companion(path, ".1")
    out = _companion(path, ".out")
    printout = read_printout(out) if out else None
    if numeric is None and printout is None:
        if path == out:
            raise InputError(f"{path}: is not the .out file of a WAMIT run, or is cut short before its bodies.")
        raise InputError(f"{path}: there is no {path.stem}.1 or .out beside it, with the run's added mass and damping.")
    if numeric:
        radiation = read_table(numeric, (4, 5), "PER I J A B")
        printed = _matching_run(radiation, printout, path == out) if printout else None
        if printed or not (printout and path == out):
            run = our_run(numeric) or hams.hams_run(numeric, _companion(numeric, ".hst")) or wamit_run(numeric, printed)
            force = _force_table(numeric, ".3") or _force_table(numeric, ".2")
            return _findings(run, radiation, force, options, printout if printed else None)
    assert printout is not None
    return _findings(wamit_run(printout.path, printout.run()), *printout.tables(), options, printout)


def _findings(
    run: Run, radiation: NumericTable, force: NumericTable | None, options: ReadingOptions, printout: Printout | None
) -> Findings:
    source = radiation.path
    numeric = source.suffix == ".1"
    first, modes, added_mass, damping = radiation_of(radiation)
    stiffness = _companion(source, ".hst") if numeric else None
    restoring = read_stiffness(stiffness, modes) if stiffness else None
    if not run.bodies and restoring is not None and _is_of_one_body(restoring, modes):
        run = replace(run, bodies=(FoundBody("body"),))
    bodies = _bodies(run, modes.max() + 1, source)
    if not run.configured:
        bodies = _with_kinds_of_modes(bodies, source, options, printout)
    headings, forces = _forces(force, first, modes, source)
    if forces and not numeric and (bodies[1:] or bodies[0].extra_modes):
        warn(
            f"{source}: prints phases in whole degrees, which spoils power from a small relative motion, as in long "
            f"waves. Put the run's {source.stem}.1 and .3 beside it."
        )
    coefficients = {"added_mass": added_mass, "radiation_damping": damping, **forces}
    if restoring is not None:
        coefficients["hydrostatic_stiffness"] = restoring
        if run.stiffness_without_weight:
            coefficients["hydrostatic_stiffness"] += _weights(bodies, modes)
    elif printout and any(body.extra_modes and not body.pressure_modes for body in bodies):
        warn(f"{printout.path}: prints no stiffness for its generalised modes. Give it as a [[matrix]] in the case.")
    meaning = options.first_column or run.stated.get("first_column")
    if run.program == "HAMS" and meaning in ("wavenumber", "deep_wavenumber"):
        # WAMIT prints kL, and HAMS k itself.
        first = first * (options.length_scale or 1)
    return Findings(
        source=source,
        program=run.program,
        bodies=bodies,
        dofs=modes.tolist(),
        frequencies=_with_limits(first, added_mass, meaning, source),
        directions=np.radians(headings),
        coefficients=coefficients,
        stated=run.stated,
        dimensional=False,
        time_convention="plus",
        companions="" if run.program == "HAMS" else _COMPANIONS.format(source.stem),
    )


def _companion(path: Path, suffix: str) -> Path | None:
    """The run's file of another kind."""
    if path.suffix.lower() == suffix:
        return path
    of_hams = path.name.lower() in map(str.lower, hams.NAMES.values()) and suffix in hams.NAMES
    return beside(path, path.stem + suffix, *([hams.NAMES[suffix]] if of_hams else []))


def _force_table(path: Path, suffix: str) -> NumericTable | None:
    file = _companion(path, suffix)
    return read_table(file, (7,), "PER BETA I modulus phase real imaginary") if file else None


def _matching_run(table: NumericTable, printout: Printout, named: bool) -> Run | None:
    """The printed run, if it is the table's. A printout that the user has not `named` never stops the reading."""
    try:
        run = _run_of(table, printout)
    except InputError as error:
        if named:
            raise
        warn(f"{error} It is not read.")
        return None
    if run is None:
        unused = table.path if named else printout.path
        warn(
            f"{printout.path}: has other periods than {table.path.name}, so one is stale or cut short. "
            f"{unused} is not read."
        )
    return run


def _run_of(table: NumericTable, printout: Printout) -> Run | None:
    """The printed run, with the meaning of the first column that gives the table its waves. None if no meaning does."""
    waves = printout.waves  # a search of the whole file
    if not waves.size:
        return None
    values = np.unique(table.rows[table.rows[:, 0] > 0, 0])
    period, wavenumber = np.unique(waves, axis=0).T
    run = printout.run()
    with np.errstate(divide="ignore"):
        omega = 2 * np.pi / period
        deep = omega**2 * run.stated["length_scale"] / run.stated["gravity"]
    meanings = {"period": period, "omega": omega, "deep_wavenumber": deep, "wavenumber": wavenumber}
    for meaning, expected in meanings.items():
        if len(expected) == len(values) and np.allclose(np.sort(expected), values, rtol=_SAME_WAVE, atol=0):
            return replace(run, stated={**run.stated, "first_column": meaning})
    return None


def _with_limits(first: Real, added_mass: Real, meaning: str | None, path: Path) -> Real:
    """The first column with 0 and inf for the limits of ω. WAMIT marks ω = 0 by a negative value, and ω = ∞ by zero."""
    at_negative, at_zero = 0.0, inf
    if _limits_are_swapped(first, added_mass):
        if meaning is None:
            raise InputError(
                f"{path}: its limit rows show that the first column is not the period. Say what it is with "
                "--first-column (omega, wavenumber or deep_wavenumber), or put the run's ControlFile.in beside it."
            )
        if meaning not in ("period", "wavelength"):
            at_negative, at_zero = at_zero, at_negative
    return np.select([first > 0, first < 0], [first, at_negative], at_zero)


def _limits_are_swapped(first: Real, added_mass: Real) -> bool:
    """Whether zero marks ω = 0, as HAMS has it beside frequencies. Added mass is always larger there than at ∞."""
    if not ((first < 0).any() and (first == 0).any()):
        return False
    at_negative, at_zero = (np.diagonal(added_mass[rows.argmax()]) for rows in (first < 0, first == 0))
    return bool(at_zero.sum() > at_negative.sum() and (at_zero > at_negative).mean() > 0.5)


def _is_of_one_body(stiffness: Real, modes: Integer) -> bool:
    """Whether the modes after the sixth cannot be those of further bodies.

    Buoyancy does not couple two bodies, nor restore a body's surge or sway.
    """
    owners, dofs = np.divmod(modes, 6)
    held = abs(stiffness) > _NO_STIFFNESS * abs(stiffness).max()
    return bool(held[np.ix_(owners == 0, owners > 0)].any() or np.diag(held)[(owners > 0) & (dofs < 2)].any())


def _bodies(run: Run, count: int, path: Path) -> list[FoundBody]:
    """The bodies to which `count` modes belong."""
    if not run.bodies:
        number = -(-count // 6)
        if number > 1:
            warn(f"{path}: assuming that there are {number} bodies of six modes. If not, put its .pot beside it.")
        return [FoundBody(f"body{index + 1}" if number > 1 else "body") for index in range(number)]
    if count <= sum(len(body.modes) for body in run.bodies):
        return list(run.bodies)
    if len(run.bodies) > 1 or run.program == "HAMS":
        remedy = "Is ControlFile.in another run's?" if run.program == "HAMS" else "Put the run's .cfg file beside it."
        raise InputError(f"{path}: has {count} modes, more than its {len(run.bodies)} bodies account for. {remedy}")
    return [replace(run.bodies[0], extra_modes=extra_modes(count - 6))]


def _with_kinds_of_modes(
    bodies: list[FoundBody], path: Path, options: ReadingOptions, printout: Printout | None
) -> list[FoundBody]:
    """Without the .cfg file, nothing in the results tells pressure modes from generalised ones."""
    if not bodies[0].extra_modes:
        return bodies
    pressure = bool(options.chambers)
    if options.chambers is None:
        pressure = bool(printout and printout.speaks_of_pressure)
        kind = "the pressures in chambers, as its titles suggest" if pressure else "generalised motions"
        other = "" if pressure else " If they are pressure modes, you may instead give --chamber AREA,X,Y for each."
        warn(f"{path}: its modes after the sixth are taken to be {kind}. The run's .cfg beside it would say.{other}")
    return [replace(bodies[0], pressure_modes=pressure), *bodies[1:]]


def _forces(table: NumericTable | None, first: Real, modes: Integer, source: Path) -> tuple[Real, dict[str, Array]]:
    """Headings in degrees, and the exciting forces as printed."""
    numeric = source.suffix == ".1"
    if table is None:
        lack = f"there is no {source.stem}.3 beside it" if numeric else "it prints no exciting forces"
        warn(f"{source}: {lack}, so the database has no wave forces.")
        return np.zeros(0), {}
    headings, total = force_of(table, first, modes)
    if not (numeric and (part := _force_table(source, ".3fk"))):
        return headings, {"excitation_force": total}
    own_headings, undisturbed = force_of(part, first, modes)
    if not np.array_equal(headings, own_headings):
        raise InputError(f"{part.path}: its headings differ from those of {table.path.name}. Remove the stale one.")
    return headings, split_forces(total, undisturbed)


def _weights(bodies: list[FoundBody], modes: Integer) -> Real:
    """The stiffness of the bodies' weights over ρg, which our own .hst leaves out for OpenFAST."""
    size = sum(len(body.modes) for body in bodies)
    stiffness = np.zeros((size, size))
    start = 0
    for body in bodies:
        known = [body.statics.get(name) for name in ("mass", "center_of_mass", "rotation_center")]
        if all(each is not None for each in known):
            stiffness[start : start + 6, start : start + 6] = weight_stiffness(*known)  # type: ignore[arg-type]
        start += len(body.modes)
    return stiffness[np.ix_(modes, modes)]
