"""The whole case."""

from typing import Literal

import numpy as np

from bem.arrays import Real
from bem.case.tables.analysis import AirChamber, LoadCase, PlenumInput, SweepInput, Tuning
from bem.case.tables.body import Body
from bem.case.tables.breakwater import Breakwater, Placement
from bem.case.tables.environment import AirInput, Meshing, WaterInput, WaveField, Waves
from bem.case.tables.linkages import ExtraMatrices, FrictionInput, JointInput, MooringInput
from bem.case.tables.pto import Pto
from bem.case.tables.sea_states import SeaInput, SiteInput
from bem.case.tables.section import Section
from bem.case.tables.simulation import Simulation
from bem.errors import InputError, require_unique


class Case(Section):
    """A validated, frozen case. Its fields are the tables of the case file."""

    pto: tuple[Pto, ...] = ()
    plenum: tuple[PlenumInput, ...] = ()
    joint: tuple[JointInput, ...] = ()
    mooring: tuple[MooringInput, ...] = ()
    friction: tuple[FrictionInput, ...] = ()
    matrix: tuple[ExtraMatrices, ...] = ()
    sea: SeaInput | None = None
    site: SiteInput | None = None
    tuning: Tuning = Tuning()
    sweep: SweepInput = SweepInput()
    load_case: tuple[LoadCase, ...] = ()
    backend: Literal["native", "capytaine"] = "native"
    """Whose Green function and influence matrices to use."""
    water: WaterInput = WaterInput()
    air: AirInput = AirInput()
    waves: Waves
    mesh: Meshing = Meshing()
    field: WaveField = WaveField()
    body: tuple[Body, ...] = ()
    breakwater: Breakwater | None = None
    placement: Placement | None = None
    simulation: Simulation | None = None

    def _check(self) -> None:
        if self.tuning.every == "site" and self.site is None:
            raise ValueError('[tuning] every = "site" needs a [site]')
        if self.tuning.every == "sea" and self.sea is None and self.site is None:
            raise ValueError('[tuning] every = "sea" needs a [sea] or a [site]')
        require_unique("load cases", (each.name for each in self.load_case))
        require_unique("bodies", (each.name for each in self.body))
        require_unique("chambers", (each.name for each in self.chambers))
        for chamber in self.breakwater.chamber if self.breakwater else ():
            chamber.depths(self.water.depth)

    @property
    def chambers(self) -> tuple[AirChamber, ...]:
        """Every chamber: those in bodies, then those in the breakwater."""
        in_bodies = tuple(chamber for body in self.body for chamber in body.chamber)
        return (*in_bodies, *(self.breakwater.chamber if self.breakwater else ()))

    @property
    def directions(self) -> Real:
        """Wave directions in radians, in the order given, without repeats."""
        degrees = self.waves.directions or (180.0 if self.breakwater else 0.0,)
        return np.radians(list(dict.fromkeys(degrees)))


def at_frequencies(case: Case, omegas: Real, adaptive: bool) -> Case:
    """The same case at other frequencies, in rad/s."""
    waves = case.waves.model_copy(update={"omegas": tuple(omegas.tolist()), "periods": None, "adaptive": adaptive})
    return case.model_copy(update={"waves": waves})


def require_seabed(case: Case) -> None:
    if case.water.depth == np.inf:
        raise InputError("a breakwater stands on the seabed: give [water] a finite `depth`.")
