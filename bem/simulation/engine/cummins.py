"""Cummins's equations for water, bodies, air and machines, as one system of first order.

All that is linear is one sparse matrix, for each set of the machines' modes. It acts on the state followed by the
air's pressures, the machines' loads and the excitation, which are all that is worked out at each call.
"""

from collections.abc import Callable
from itertools import accumulate
from math import pi
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bem.arrays import Real
from bem.errors import InputError
from bem.response.device.laws import Gas, air_compliance
from bem.simulation.engine.opening_flow import OpeningFlow
from bem.simulation.machines.interface import Action, Reading
from bem.simulation.plant import Plant
from bem.simulation.radiation.state_space import Memory
from bem.waves import Water

LEAST_COMPLIANCE = 1e-4
"""Incompressible air is given this share of the compliance S/(ρg) of the water under it, to make pressure a state."""
BODY_ENERGIES = ("excitation", "radiation", "structure")
MACHINE_ENERGIES = ("intake", "supply", "power", "loss")
"""Integrated with the motion, so that no mean depends on how often the time series are sampled."""

Modes = tuple[int, ...]
Signal = Callable[[float], Real]


class Instant(NamedTuple):
    """All that is known at one time."""

    rates: Real
    pressures: list[float]
    readings: list[Reading]
    actions: list[Action]
    loads: list[float]
    """Each machine's load, with its inertia's."""


def _slices(**sizes: int) -> dict[str, slice]:
    ends = accumulate(sizes.values())
    return {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}


class CumminsEquations:
    """`forcing` gives the excitation of each port at a time. `amplitude` (m) and `period` (s) only set scales."""

    def __init__(
        self, plant: Plant, memory: Memory, forcing: Signal, water: Water, amplitude: float, period: float
    ) -> None:
        self.plant, self.memory, self.forcing, self.period = plant, memory, forcing, period
        self.machines = [mount.machine for mount in plant.mounts]
        dofs, free = plant.motions.shape
        self._ports = dofs + len(plant.chambers)
        spaces = len(plant.spaces)
        starts = [list(machine.start()) for machine in self.machines]
        self.parts = _slices(
            memory=memory.dynamics.shape[0],
            position=free,
            velocity=free,
            excess=spaces,
            swept=len(plant.chambers),
            machines=sum(map(len, starts)),
            energies=len(BODY_ENERGIES) + len(MACHINE_ENERGIES) * len(starts),
            pressures=spaces,
            loads=len(starts),
            excitation=self._ports,
        )
        self.start = np.zeros(self.parts["energies"].stop)
        self.start[self.parts["machines"]] = [value for start in starts for value in start]
        self._own = list(_slices(**{str(index): len(start) for index, start in enumerate(starts)}).values())
        self._basis = self._unit_mass_basis()
        self._gases = self._air(water)
        names = [space.name for space in plant.spaces]
        # The atmosphere comes after the last space.
        self._ends = [[-1 if end is None else names.index(end) for end in mount.air] for mount in plant.mounts]
        self.displacement = self._basis @ self._pick("position")
        self.velocity = self._basis @ self._pick("velocity")
        strokes = plant.strokes
        swept = plant.membership.T @ self._pick("swept")
        seen = np.r_[strokes @ self.displacement, strokes @ self.velocity, self._pick("excess"), swept]
        self._core = slice(self.parts["position"].start, self.parts["swept"].stop)
        self._seen = np.ascontiguousarray(seen[:, self._core])
        self._linear: dict[Modes, tuple[sparse.csr_array, list[float]]] = {}
        self._memory_columns: dict[Modes, Real] = {}
        self._openings = self._opening_flow()
        self.scales = self._scales(water, amplitude)

    def _pick(self, part: str) -> Real:
        """The rows that take one part out of the extended state."""
        where = self.parts[part]
        return np.eye(where.stop - where.start, self.parts["excitation"].stop, where.start)

    def _unit_mass_basis(self) -> Real:
        """Free motions in which the mass matrix is the identity, so that metres and radians share one tolerance."""
        plant = self.plant
        dofs = len(self.plant.dofs)
        self._mass = plant.mass + self.memory.inertia[:dofs, :dofs]
        try:
            factor = np.linalg.cholesky(plant.motions.T @ (self._mass + self._mass.T) @ plant.motions / 2)
        except np.linalg.LinAlgError:
            name = plant.dofs[int(np.argmin(np.diag(self._mass)))]
            raise InputError(
                f"a motion, probably {name}, has no inertia. Give the body's `mass` and `inertia`."
            ) from None
        return np.linalg.solve(factor, plant.motions.T).T

    def _air(self, water: Water) -> list[Gas]:
        plant = self.plant
        air = self.plant.air
        gases = []
        height = LEAST_COMPLIANCE / (water.density * water.gravity * air_compliance(1.0, air))
        for space, area, used in zip(plant.spaces, plant.areas @ plant.membership, plant.passages.T, strict=True):
            least = height * (area or min(plant.areas))
            linear = all(machine.linear for machine, draws in zip(self.machines, used, strict=True) if draws)
            gases.append(Gas(max(space.volume, least), air, linear or space.volume < least))
        return gases

    def _scales(self, water: Water, amplitude: float) -> Real:
        """A typical size for each state, in waves of this amplitude."""
        omega, head = 2 * pi / self.period, water.density * water.gravity * amplitude
        masses = np.diag(self._mass)
        motion = amplitude * np.sqrt(masses[masses > 0].min()) if masses.size else 0.0
        ports = np.r_[omega * motion / np.sqrt(np.maximum(masses, 1e-300)), np.full(len(self.plant.chambers), head)]
        scales = np.ones_like(self.start)
        scales[self.parts["memory"]] = np.resize(ports, self.parts["memory"].stop)
        scales[self.parts["position"]] = motion
        scales[self.parts["velocity"]] = omega * motion
        scales[self.parts["excess"]] = [head * air_compliance(gas.volume, gas.air) for gas in self._gases]
        scales[self.parts["swept"]] = amplitude * np.array(self.plant.areas)
        scales[self.parts["energies"]] = (omega * motion) ** 2 + head * amplitude * sum(self.plant.areas) or 1.0
        return scales

    def _felt_pressure(self) -> Real:
        """Rows for each chamber: its air's pressure, and the drops at the openings that its water passes."""
        return self.plant.membership @ self._pick("pressures") + self.plant.drops @ self._pick("loads")

    def _radiation(self, ports: Real) -> Real:
        """Rows for the forces and fluxes that the water answers `ports` with."""
        radiation = self.memory.direct @ ports
        radiation[:, self.parts["memory"]] += self.memory.output
        return radiation

    def _opening_flow(self) -> OpeningFlow | None:
        plant = self.plant
        if not plant.openings:
            return None
        water = self._pick("excitation") - self._radiation(np.r_[self.velocity, self._felt_pressure()])
        fluxes = plant.drops.T @ (water[len(plant.dofs) :] - plant.roofs @ self.velocity)
        machines = np.flatnonzero(plant.drops.any(axis=0))
        coefficients = np.array([vars(self.machines[index])["coefficient"] for index in machines])
        admittance = -fluxes[machines, self.parts["loads"]][:, machines]
        return OpeningFlow(machines.tolist(), fluxes[machines], admittance, coefficients)

    def _matrix(self, modes: Modes) -> tuple[sparse.csr_array, list[float]]:
        """The linear rates, then three force-like vectors and their three partners, then the strokes' accelerations."""
        if modes in self._linear:
            return self._linear[modes]
        plant = self.plant
        memory = self.memory
        pick = self._pick
        basis = self._basis
        dofs = len(self.plant.dofs)
        strokes = plant.strokes
        pressure = self._felt_pressure()
        ports = np.r_[self.velocity, pressure]
        radiation = self._radiation(ports)
        water = pick("excitation") - radiation
        structure = plant.stiffness @ self.displacement + plant.damping @ self.velocity
        force = water[:dofs] + plant.roofs.T @ pressure - structure - strokes.T @ pick("loads")
        inertias = [machine.inertia(mode) for machine, mode in zip(self.machines, modes, strict=True)]
        acceleration = np.linalg.solve(basis.T @ (self._mass + strokes.T * inertias @ strokes) @ basis, basis.T @ force)
        sweep = water[dofs:] - plant.roofs @ self.velocity
        excess = plant.membership.T @ sweep - plant.passages.T @ pick("loads")
        remembering = sparse.csr_array(memory.dynamics, copy=True)
        remembering.resize(remembering.shape[0], ports.shape[1])
        rest = [pick("velocity"), acceleration, excess, sweep]
        rest += [pick("excitation"), radiation, np.r_[structure, 0 * pressure], ports, strokes @ basis @ acceleration]
        rows = [remembering + memory.input @ sparse.csr_array(ports), sparse.csr_array(np.concatenate(rest))]
        return self._linear.setdefault(modes, (sparse.csr_array(sparse.vstack(rows, format="csr")), inertias))

    def evaluate(self, time: float, state: Real, modes: Modes) -> Instant:
        count = len(self.machines)
        spaces = len(self._gases)
        ports = self._ports
        seen, own = self._seen.dot(state[self._core]).tolist(), state[self.parts["machines"]].tolist()
        air = [gas.state(seen[index], seen[index + spaces]) for index, gas in enumerate(self._gases, 2 * count)]
        pressures = [each[0] for each in air]
        air.append((0.0, 0.0, 1.0))
        forcing = self.forcing(time)
        if self._openings:
            fluxes = self._openings.fluxes(np.concatenate((state, pressures + [0.0] * count, forcing)))
            for index, flux in zip(self._openings.machines, fluxes.tolist(), strict=True):
                seen[count + index] = flux
        readings, actions = [], []
        for index, (machine, (source, sink)) in enumerate(zip(self.machines, self._ends, strict=True)):
            drop = air[source][1] - air[sink][1]
            density = air[source if drop > 0 else sink][2]
            now = Reading(time, drop + seen[count + index], seen[index], density, own[self._own[index]], modes[index])
            readings.append(now)
            actions.append(machine.act(now))

        matrix, inertias = self._matrix(modes)
        linear = matrix @ np.concatenate((state, pressures + [each.load for each in actions], forcing))
        end = self._core.stop
        flows = linear[end : end + 4 * ports].reshape(4, ports)
        others = [rate for action in actions for rate in action.rates] + flows[:3].dot(flows[3]).tolist()
        loads = []
        accelerations = linear[end + 4 * ports :].tolist()
        for now, action, inertia, acceleration in zip(readings, actions, inertias, accelerations, strict=True):
            loads.append(action.load + inertia * acceleration)
            others += (loads[-1] * now.drive, action.supply, action.power, action.loss)
        return Instant(np.concatenate((linear[:end], others)), pressures, readings, actions, loads)

    def jacobian(self, time: float, state: Real, modes: Modes) -> Real:
        """Exact in the memory's many states, and by differences in the few others."""
        size = len(state)
        remembered = self._core.start
        end = self._core.stop
        jacobian = np.zeros((size, size))
        if modes not in self._memory_columns:
            self._memory_columns[modes] = self._matrix(modes)[0][:end, :remembered].toarray()
        jacobian[:end, :remembered] = self._memory_columns[modes]
        now = self.evaluate(time, state, modes)
        rates = now.rates
        if self._openings:
            # The memory also acts through the drops that its fluxes cause.
            machines = self._openings.machines
            per_drop = self._matrix(modes)[0][:end, self.parts["loads"]].toarray()[:, machines]
            drops = self._openings.drop_rows(np.array([now.readings[index].drive for index in machines]))
            jacobian[:end, :remembered] += per_drop @ drops[:, :remembered]
        # The swept volumes act too weakly to matter to an implicit step.
        for index in (*range(remembered, self.parts["swept"].start), *range(end, self.parts["machines"].stop)):
            moved = state.copy()
            step = 1e-7 * max(abs(state[index]), 1e-3 * self.scales[index])
            moved[index] += step
            jacobian[:, index] = (self.evaluate(time, moved, modes).rates - rates) / step
        jacobian[self.parts["energies"]] = 0
        return jacobian

    def highest_frequency(self) -> float:
        """That of the bodies' fastest natural vibration, in rad/s."""
        squares = np.linalg.eigvals(self._basis.T @ self.plant.stiffness @ self._basis)
        return float(np.sqrt(abs(squares).max(initial=0.0)))

    def own_states(self, machine: int) -> slice:
        """Where a machine's states are in the whole state."""
        first, own = self.parts["machines"].start, self._own[machine]
        return slice(first + own.start, first + own.stop)

    def stored(self, state: Real) -> float:
        """The energy of the bodies' motion, with their added mass at infinite frequency, and of the air, in J."""
        swept = state[self.parts["swept"]] @ self.plant.membership
        air = sum(map(Gas.energy, self._gases, state[self.parts["excess"]], swept))
        return float(np.sum(state[self.parts["velocity"]] ** 2) / 2 + air)

    def flooded(self, swept: Real) -> list[str]:
        """The spaces whose air was squeezed to its least volume by the volumes `swept` (time, chamber)."""
        spaces = zip(self.plant.spaces, self._gases, (swept @ self.plant.membership).max(axis=0), strict=True)
        # Incompressible air says nothing of where the roof is.
        return [space.name for space, gas, most in spaces if space.volume == gas.volume and gas.floods(most)]
