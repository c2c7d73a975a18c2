"""The tables `[breakwater]` and `[placement]`."""

from bem.case.section import Section
from bem.case.takeoff import AirChamber


class Breakwater(Section):
    """A breakwater whose face is x = 0, with the sea on x > 0."""

    chamber: tuple[AirChamber, ...] = ()
    """The chambers in it."""


class Placement(Section):
    """Where along the breakwater to try chambers."""
