"""Integration in time, which stops wherever a machine switches its mode.

The method is Dormand and Prince's explicit pair while that makes headway, and an implicit one while stiff air
or a stiff structure holds it back.
"""

from functools import partial

import numpy as np
from scipy.integrate import BDF, RK45, Radau
from scipy.optimize import brentq

from bem.arrays import Real
from bem.errors import InputError
from bem.simulation.engine.cummins import CumminsEquations, Modes
from bem.simulation.machines.interface import Machine

FEWEST_STEPS = 12  # in a period, so that no short engagement of a clutch is stepped over
STIFF = 300  # explicit steps in a period, beyond which implicit ones are cheaper
RINGING = 0.9  # rad of the fastest natural vibration in an explicit step. Beyond 1, the steps themselves excite it
TRIAL = 100  # the steps over which that is judged
RETRY = 8  # the periods over which it is judged whether explicit steps would do again
MOST_STEPS = 20_000  # between two samples
FAINTEST = 1e-3  # the air's error is judged against the greatest pressure so far, down to this share of the waves' head
DIVERGED = 1e8  # a state this many times its typical size has run away
ABSOLUTE = 0.1  # of a state's typical size: below this its error is judged absolutely, so that zeros cost no steps


class Stepper:
    """Advances `equations` from time 0, to a relative `tolerance`."""

    def __init__(self, equations: CumminsEquations, tolerance: float) -> None:
        self.equations, self.tolerance = equations, tolerance
        machines = equations.machines
        self._switching = [index for index, each in enumerate(machines) if type(each).margin is not Machine.margin]
        self._modes: Modes = (0,) * len(machines)
        # SciPy's norm is a mean over all states, in which a few pressures could ring unseen at the edge of stability.
        self._explicit_tolerance = np.full(len(equations.start), tolerance)
        self._explicit_tolerance[equations.parts["excess"]] /= 10
        self._sizes = equations.scales.copy()
        self._sizes[equations.parts["excess"]] *= FAINTEST
        self._bounds = DIVERGED * equations.scales
        self._bounds[equations.parts["machines"].start :] = 1e100
        # The explicit steps that each period must have.
        self._fewest = max(FEWEST_STEPS, equations.highest_frequency() * equations.period / RINGING)
        self._stiff = self._fewest > STIFF
        # Radau's method damps the ringing of sealed air and of a structure; backward differences cope better with a
        # changing Jacobian.
        self._implicit = Radau if self._stiff or all(machine.linear for machine in machines) else BDF
        self._since = 0.0
        self._steps = 0.0
        self._due: int | None = None
        self._restart(0.0, equations.start)

    def advance(self, time: float) -> tuple[Real, Modes]:
        """The state and the modes at `time`, which cannot be earlier than the last that was asked for."""
        if time == 0:
            return self._solver.y, self._modes
        self._follow_air()
        for _ in range(MOST_STEPS):
            if time <= self._reached:
                return self._solver.dense_output()(time), self._modes
            if self._change_method() or self._due is not None:
                self._restart(self._reached, self._solver.dense_output()(self._reached), self._due)
            self._step()
        raise self._failure("a machine chatters, or is far too stiff. Smooth its law")

    def _follow_air(self) -> None:
        """A chamber that rides the waves has pressures far below their head, which a fixed tolerance would drown."""
        air = self.equations.parts["excess"]
        self._sizes[air] = np.clip(np.abs(self._solver.y[air]), self._sizes[air], self.equations.scales[air])
        self._solver.atol = ABSOLUTE * self.tolerance * self._sizes

    def _change_method(self) -> bool:
        """Count explicit steps, and say whether the other method should take the next."""
        if self._stiff:
            # What explicit steps would have been needed: each is stable up to about three time constants.
            self._steps -= (self._solver.step_size or 0.0) * self._solver.J.diagonal().min() / 3
        else:
            self._steps += 1
        periods = (self._reached - self._since) / self.equations.period
        if periods < RETRY if self._stiff else self._steps < TRIAL:
            return False
        needed = max(self._steps / max(periods, 1e-9), self._fewest)
        change = self._stiff != (needed > STIFF)
        self._stiff = needed > STIFF
        self._since = self._reached
        self._steps = 0.0
        return change

    def _margins(self, time: float, state: Real) -> list[float]:
        now = self.equations.evaluate(time, state, self._modes)
        machines = self.equations.machines
        return [machines[index].margin(now.readings[index], now.loads[index]) for index in self._switching]

    def _step(self) -> None:
        """Take one step, and cut it short at the first switch within it."""
        solver, before = self._solver, self._solver.t
        solver.step()
        self._reached = solver.t
        if solver.status == "failed" or not np.abs(solver.y / self._bounds).max() < 1:
            raise self._failure("the motion grew without bound. Look for negative stiffness or damping")
        if not self._switching:
            return
        margins = self._margins(solver.t, solver.y)
        if min(margins) < 0:
            lapsed = [which for which, margin in enumerate(margins) if margin < 0]
            self._reached, self._due = min((self._crossing(which, before), self._switching[which]) for which in lapsed)

    def _crossing(self, which: int, before: float) -> float:
        """When, in the last step, a margin passed zero."""
        between = self._solver.dense_output()
        after = self._solver.t

        def margin(time: float) -> float:
            return self._margins(time, between(time))[which]

        if margin(before) <= 0:
            return before
        return after if margin(after) >= 0 else brentq(margin, before, after, xtol=1e-10 * self.equations.period)

    def _restart(self, time: float, state: Real, due: int | None = None) -> None:
        """Switch the machine that is `due`, then any others that this upsets, and start a solver from there."""
        equations = self.equations
        state = state.copy()
        for _ in range(10 * len(self._switching) + 1):
            if due is not None:
                now = equations.evaluate(time, state, self._modes).readings[due]
                mode, state[equations.own_states(due)] = equations.machines[due].switch(now)
                self._modes = (*self._modes[:due], mode, *self._modes[due + 1 :])
            margins = self._margins(time, state)
            due = next((index for index, margin in zip(self._switching, margins, strict=True) if margin < 0), None)
            if due is None:
                break
        else:
            raise InputError(f"at {time:.4g} s the machines' switches have no position in which every margin holds.")
        modes = self._modes
        self._solver = (partial(self._implicit, jac=partial(equations.jacobian, modes=modes)) if self._stiff else RK45)(
            lambda time, state: equations.evaluate(time, state, modes).rates,
            time,
            state,
            np.inf,
            first_step=1e-4 * equations.period,
            max_step=equations.period / (FEWEST_STEPS if self._stiff else self._fewest),
            rtol=self.tolerance if self._stiff else self._explicit_tolerance,
            atol=ABSOLUTE * self.tolerance * self._sizes,
        )
        self._reached, self._due = time, due

    def _failure(self, cause: str) -> InputError:
        return InputError(f"the simulation stopped at {self._reached:.4g} s: {cause}.")
