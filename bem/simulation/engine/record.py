"""A simulation's results: time series, means and energy balances, as a dataset."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.schema import described
from bem.errors import InputError, warn
from bem.simulation.engine.cummins import BODY_ENERGIES, MACHINE_ENERGIES, CumminsEquations, Modes
from bem.simulation.radiation.state_space import Fit
from bem.version import __version__

BALANCE = 0.01  # the energy error above which a warning is given


class Sample(NamedTuple):
    """What is kept of one instant. Energies are integrals from time 0, in J."""

    time: float
    displacement: Real
    velocity: Real
    swept: Real
    pressures: list[float]
    loads: list[float]
    powers: list[float]
    signals: list[Sequence[float]]
    stored: Real
    """In each machine, and last in the bodies and the air."""
    body_energies: Real
    machine_energies: Real
    """(machine, MACHINE_ENERGIES)."""


def take_sample(equations: CumminsEquations, time: float, state: Real, modes: Modes) -> Sample:
    now = equations.evaluate(time, state, modes)
    size = len(state)
    energies = state[equations.parts["energies"]].copy()
    stored = [machine.stored(reading) for machine, reading in zip(equations.machines, now.readings, strict=True)]
    return Sample(
        time,
        equations.displacement[:, :size] @ state,
        equations.velocity[:, :size] @ state,
        state[equations.parts["swept"]].copy(),
        now.pressures,
        now.loads,
        [action.power for action in now.actions],
        [action.signals for action in now.actions],
        np.array([*stored, equations.stored(state)]),
        energies[: len(BODY_ENERGIES)],
        energies[len(BODY_ENERGIES) :].reshape(-1, len(MACHINE_ENERGIES)),
    )


def record(equations: CumminsEquations, samples: list[Sample], settled: int, fit: Fit | None) -> xr.Dataset:
    """The dataset of a run whose means are taken from the sample `settled` to the last."""
    plant = equations.plant
    series = SimpleNamespace(**dict(zip(Sample._fields, zip(*samples, strict=True), strict=True)))
    pressures, swept = np.array(series.pressures), np.array(series.swept)
    ducts = [index for index, space in enumerate(plant.spaces) if not space.chambers]
    labels = {
        "dof": plant.dofs,
        "chamber": plant.chambers,
        "duct": [plant.spaces[index].name for index in ducts],
        "machine": [mount.name for mount in plant.mounts],
    }
    load_units = "N, N m, m^3/s, Pa" if plant.openings else "N, N m, m^3/s"
    variables = {
        "motion": described("time dof", series.displacement, "m, rad", "Displacement"),
        "velocity": described("time dof", series.velocity, "m/s, rad/s", "Velocity"),
        "pressure": described("time chamber", pressures @ plant.membership.T, "Pa", "Chamber pressure"),
        "water_level": described("time chamber", swept / plant.areas, "m", "Mean water level, relative to the roof"),
        "duct_pressure": described("time duct", pressures[:, ducts], "Pa", "Duct pressure"),
        "load": described("time machine", series.loads, load_units, "Force on a stroke, air flux, or pressure drop"),
        "machine_power": described("time machine", series.powers, "W", "Useful power of each machine"),
        "power": described("time", np.sum(series.powers, axis=1), "W", "Useful power"),
        **_means(equations, samples[settled], samples[-1]),
    }
    coordinates = {"time": described("time", series.time, "s", "Time")}
    coordinates |= {name: described(name, values, "1", name.capitalize()) for name, values in labels.items() if values}
    for name, units in {name: units for each in equations.machines for name, units in each.signals.items()}.items():
        if name in (*variables, *labels, "time", "elevation") or not name.isidentifier():
            raise InputError(f"a machine's signal cannot be named {name!r}: choose another plain name.")
        signals_of = dict(enumerate(list(each.signals) for each in equations.machines))
        having = {index: names.index(name) for index, names in signals_of.items() if name in names}
        values = [[signals[index][place] for index, place in having.items()] for signals in series.signals]
        variables[name] = described(f"time {name}_of", values, units, name.replace("_", " ").capitalize())
        machines = [plant.mounts[each].name for each in having]
        coordinates[f"{name}_of"] = described(f"{name}_of", machines, "1", "Machine")
    attributes = {"settled_from": samples[settled].time, "owcbem_version": __version__}
    if fit is not None:
        coordinates["omega"] = described("omega", fit.omega, "rad/s", "Angular frequency")
        variables["fit_error"] = described("omega", fit.error(), "1", "Relative error of the radiation memory")
        attributes["memory_states"] = equations.parts["memory"].stop
    for name in equations.flooded(swept):
        warn(f"the water nears or passes the roof of {name!r}, which is not modelled. Raise its `air_height`.")
    kept = {name: variable for name, variable in variables.items() if variable.size or "time" not in variable.dims}
    return xr.Dataset(kept, coordinates, attributes)


def _means(equations: CumminsEquations, first: Sample, last: Sample) -> dict[str, Any]:
    """Mean powers, and how far each balance of energy is from closing, as a share of its largest term."""
    duration = last.time - first.time
    excitation, radiation, structure = (last.body_energies - first.body_energies) / duration
    intake, supply, power, loss = (last.machine_energies - first.machine_energies).T / duration
    growth = (last.stored - first.stored) / duration
    whole = np.array([excitation, -radiation, -structure, -intake.sum(), -growth[-1]])
    terms = np.array([intake, supply, -power, -loss, -growth[:-1]])
    # A spring takes in nothing on average, so its balance is judged by the energy that it holds.
    least = np.maximum(last.stored[:-1].clip(0) / duration, 1e-4 * np.abs(whole).max()) + 1e-300
    errors = terms.sum(axis=0) / np.maximum(np.abs(terms).max(axis=0), least)
    for mount, error in zip(equations.plant.mounts, errors, strict=True):
        if abs(error) > BALANCE:
            warn(f"the energy balance of machine {mount.name!r} is {error:.1%} out. Check its powers and `stored`.")
    for mount, wasted, passing in zip(equations.plant.mounts, loss, np.abs(terms).max(axis=0), strict=True):
        if wasted < -BALANCE * max(passing, 1e-4 * np.abs(whole).max()):
            warn(f"machine {mount.name!r} gives {-wasted:.3g} W more than it takes in. Check its coefficients.")
    total = whole.sum() / (np.abs(whole).max() or 1.0)
    return {
        "mean_power": described("", power.sum(), "W", "Mean useful power, once settled"),
        "mean_machine_power": described("machine", power, "W", "Mean useful power of each machine"),
        "mean_intake": described("machine", intake + supply, "W", "Mean power that each machine takes in"),
        "mean_loss": described("machine", loss, "W", "Mean power that each machine wastes"),
        "energy_error": described("machine", errors, "1", "Error of each machine's energy balance"),
        "plant_energy_error": described("", total, "1", "Error of the energy balance of bodies and air"),
    }


def statistics(simulation: xr.Dataset) -> xr.Dataset:
    """The mean, standard deviation, least and greatest value of every time series, once settled."""
    series = simulation[[name for name, each in simulation.data_vars.items() if "time" in each.dims]]
    # The last sample repeats the first.
    settled = series.sel(time=slice(simulation.attrs["settled_from"], None)).isel(time=slice(0, -1))
    names = ["mean", "std", "min", "max"]
    parts = [getattr(settled, name)("time", keep_attrs=True) for name in names]
    return xr.concat(parts, xr.DataArray(names, dims="statistic"))
