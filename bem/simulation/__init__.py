"""The time domain: radiation memory and nonlinear machines."""

from bem.simulation.aerofoil import Aerofoil
from bem.simulation.engine import Timing, run_alone
from bem.simulation.machine import Action, Machine, Mount, Reading
from bem.simulation.record import statistics
from bem.simulation.wells import Curves, Generator, Rig, Rotor, WellsTurbine, blade_element_curves, flow_of

__all__ = [
    "Action",
    "Aerofoil",
    "Curves",
    "Generator",
    "Machine",
    "Mount",
    "Reading",
    "Rig",
    "Rotor",
    "Timing",
    "WellsTurbine",
    "blade_element_curves",
    "flow_of",
    "run_alone",
    "statistics",
]
