"""The table `[simulation]`."""

from bem.case.section import Section


class Simulation(Section):
    """A run in the time domain."""
