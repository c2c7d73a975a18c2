"""From a database and a case to a simulation."""

import warnings
from collections.abc import Sequence
from functools import cache, partial
from math import degrees, radians
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from bem import response
from bem.arrays import Real
from bem.case.statics import with_statics
from bem.case.tables.case import Case
from bem.case.tables.simulation import Simulation
from bem.case.to_device import build_device
from bem.case.to_machines import build_plant, build_weathervane, with_closed_form
from bem.database.modes import in_waves
from bem.database.schema import water_of, with_frequencies
from bem.errors import AccuracyWarning, InputError
from bem.response.device.kinematics import labels
from bem.response.seas.coverage import MISSED
from bem.simulation.engine import driver as engine
from bem.simulation.machines.interface import Mount
from bem.simulation.machines.wells import WellsTurbine
from bem.simulation.radiation import hydrodynamics
from bem.simulation.seaway import Seaway
from bem.waves import SeaState, Spectrum, Water

if TYPE_CHECKING:
    from bem.solver.run.frequencies import Execution

SEA_PERIODS = 200
CORE = (0.05, 0.9)
"""The part of a sea's energy, counted from its longest waves, that a database must cover."""
REFINEMENTS = 3


def simulate(database: xr.Dataset, case: Case, *, machines: Sequence[Mount] = ()) -> xr.Dataset:
    """Time series of the case's device, from rest, and its means once it has settled, such as `mean_power` in W.

    The waves are the regular wave of `[simulation]`, or else the case's `[sea]`, or else its one frequency and
    direction. The database needs a band of frequencies about them. `machines` are added to the case's own.
    """
    database, settings = with_statics(database, case), case.simulation or Simulation()
    if "position" in database.dims:
        raise InputError("the database holds several positions. Choose one, with `database.isel(position=...)`.")
    timing = engine.Timing(settings.duration, settings.settling, settings.ramp, settings.time_step, settings.tolerance)
    if settings.weathervane:
        if machines:
            raise InputError("a `weathervane` runs with no other machine.")
        platform = build_weathervane(database, case, settings.weathervane)
        return engine.run_alone(Mount(case.body[0].name, platform), platform.period, timing)

    waves = _waves(case, water_of(database))
    if not settings.closed_form:
        hydrodynamics.usable_frequencies(database["omega"].values, *_span(waves))
    seaway = _seaway(waves, database, settings)
    plant = build_plant(database, case, _unmatched(database, build_device(case), waves), seaway, machines)
    if settings.closed_form:
        plant, water = with_closed_form(plant, database, case, settings.closed_form, seaway)
    else:
        water = hydrodynamics.from_database(database, seaway, np.diag(plant.mass))
    result = engine.run(plant, water, timing)
    if rotors := {each.name: each.machine.rotor for each in plant.mounts if isinstance(each.machine, WellsTurbine)}:
        attributes = {"units": "m", "long_name": "Diameter of each Wells rotor"}
        result["rotor_diameter"] = xr.DataArray(
            [each.diameter for each in rotors.values()], {"rotor": list(rotors)}, attrs=attributes
        )
    return result


def solve_for_simulation(case: Case, execution: "Execution") -> xr.Dataset:
    """The case's database. A case with one frequency is given a band about its waves, refined until it fits well."""
    from bem.case.workflows.solve import build_model, solve_models

    settings, omegas = case.simulation or Simulation(), case.waves.frequencies
    if settings.weathervane:
        return solve_models(case, partial(build_model, case), execution)
    waves = _waves(case, case.water.build())
    automatic = np.count_nonzero((omegas > 0) & np.isfinite(omegas)) <= 1 and not settings.closed_form
    if automatic:
        case = _at(case, hydrodynamics.band_for(*_span(waves)))
    elif not (case.waves.adaptive or settings.closed_form):
        hydrodynamics.usable_frequencies(omegas, *_span(waves))
    build = cache(partial(build_model, case))
    # The plant is built once now, so that a wrong name or file is found before the long work.
    statics = with_frequencies(build(1.0).statics(), case.waves.frequencies)
    with warnings.catch_warnings(action="ignore"):
        seaway = _seaway(waves, statics, settings)
    device = build_device(case)
    mass = np.diag(
        build_plant(statics, case, device.with_ptos(dict.fromkeys(_matched(device, waves))), seaway, ()).mass
    )

    database = solve_models(case, build, execution)
    for _ in range(REFINEMENTS if automatic else 0):
        try:
            with warnings.catch_warnings(action="ignore"):
                hydrodynamics.from_database(database, seaway, mass, hydrodynamics.WARN_ABOVE)
            break
        except hydrodynamics.MissingFrequencies as missing:
            database = solve_models(_at(case, np.union1d(database["omega"], missing.omegas)), build, execution)
    return database


def _at(case: Case, omegas: Real) -> Case:
    band = case.waves.model_copy(update={"omegas": tuple(omegas.tolist()), "periods": None})
    return case.model_copy(update={"waves": band})


def _waves(case: Case, water: Water) -> Seaway | SeaState:
    """The regular wave or the sea that the case asks for."""
    settings = case.simulation or Simulation()
    if case.sea and not settings.frequency:
        if settings.closed_form:
            raise InputError("simulation.closed_form is for a regular wave. Give a `period` in [simulation].")
        if settings.direction is not None:
            raise InputError("simulation.direction is for a regular wave. Give the `direction` in [sea].")
        return case.sea.build(water, float(case.directions[0]))
    omegas = case.waves.frequencies
    omegas = omegas[(omegas > 0) & np.isfinite(omegas)]
    if not settings.frequency and len(omegas) != 1:
        raise InputError(
            f"the case has {len(omegas)} wave frequencies, so it does not say which wave to simulate. "
            "Give a `period` or an `omega` in [simulation], or add a [sea]."
        )
    if settings.direction is None and len(case.directions) > 1:
        raise InputError(f"the case has {len(case.directions)} wave directions. Choose a `direction` in [simulation].")
    direction = float(case.directions[0]) if settings.direction is None else radians(settings.direction)
    return Seaway.regular(settings.frequency or float(omegas[0]), case.waves.amplitude, direction)


def _quantiles(spectrum: Spectrum, shares: Sequence[float]) -> Real:
    below = np.cumsum(spectrum.density * np.gradient(spectrum.omega))
    if below[-1] <= 0:
        raise InputError("the sea is calm: its spectrum is zero at every frequency.")
    return np.interp(shares, below / below[-1], spectrum.omega)


def _span(waves: Seaway | SeaState) -> Real:
    return waves.omega[[0, 0]] if isinstance(waves, Seaway) else _quantiles(waves.spectrum, CORE)


def _seaway(waves: Seaway | SeaState, database: xr.Dataset, settings: Simulation) -> Seaway:
    """A sea's waves within the database's frequencies and directions; a regular wave as it is."""
    if isinstance(waves, Seaway):
        return waves
    spectrum, omega = waves.spectrum, in_waves(database)["omega"].values
    peak = float(spectrum.period("peak"))
    duration = settings.duration or SEA_PERIODS * peak
    if duration < 10 * peak:
        raise InputError(
            f"simulation.duration: {duration:g} s is too short for this sea. Give {10 * peak:.0f} s or more."
        )
    engine.check_length(duration, peak, duration)
    low, high = np.clip(_quantiles(spectrum, (1e-6, 0.9995)), omega.min(), omega.max())
    seaway = Seaway.irregular(spectrum.at, (low, high), duration, settings.seed)
    directions = database["wave_direction"].values
    shares = waves.direction_shares(directions) if len(directions) else np.zeros(1)
    covered = shares.sum() * spectrum.variances(omega).sum() / spectrum.moment(0)
    if covered < 1 - MISSED:
        low, high = _quantiles(spectrum, (0.002, 0.985))
        message = (
            f"the database misses {1 - covered:.0%} of the sea's energy. In [waves], span {low:.3g} to {high:.3g} "
            f"rad/s, with `directions` at most 60° apart about {degrees(float(waves.direction)):g}°."
        )
        if covered < 0.01 or not seaway.amplitude:
            raise InputError(message)
        warnings.warn(message, AccuracyWarning, stacklevel=3)
    return seaway.spread(directions, shares)


def _matched(device: response.Device, waves: Seaway | SeaState) -> list[str]:
    """The names of the matched PTOs, if constant coefficients can stand for them."""
    matched = {name: law for name, law in device.ptos.items() if isinstance(law, response.Matched)}
    on_air = {each.name for each in device.plenums if isinstance(waves, SeaState)}
    for name, law in matched.items():
        if not law.passive and (name in on_air or len(matched) > 1):
            raise InputError(
                f"PTO {name!r} is `optimal`, which no machine can be in the time domain unless it is one spring and "
                "damper, or one turbine in a regular wave. Make it `optimal_passive` or `linear`."
            )
    return list(matched)


def _unmatched(database: xr.Dataset, device: response.Device, waves: Seaway | SeaState) -> response.Device:
    """The device with constant coefficients, the best for these waves, in place of its matched PTOs."""
    if not (matched := _matched(device, waves)):
        return device
    if isinstance(waves, SeaState):
        return response.tuned(database, device, waves)
    hydrodynamics.usable_frequencies(database["omega"].values, *_span(waves))
    band = in_waves(database).drop_duplicates("omega").sortby("omega")
    omega = np.clip(waves.omega, *band["omega"].values[[0, -1]])
    best = response.regular_response(band.interp(omega=omega, method="cubic"), device, waves.amplitude)
    best = best.isel(omega=0, wave_direction=np.argmax(np.cos(best["wave_direction"].values - waves.directions[0])))
    return device.with_ptos(
        {
            name: response.Turbine(*(float(best[key].sel(turbine=name)) for key in ("conductance", "compliance")))
            if name in labels(best, "turbine")
            else response.Damper(*(float(best[key].sel(damper=name)) for key in ("damping", "stiffness")))
            for name in matched
        }
    )
