"""The table `[[body]]`."""

from bem.case.section import Finite, Name, Section
from bem.case.takeoff import AirChamber


class BodyChamber(AirChamber):
    """A chamber over water that a body encloses."""

    at: tuple[Finite, Finite]
    """A point [x, y] on the enclosed water, in global coordinates."""


class Body(Section):
    """A rigid body."""

    name: Name
    """The body's label in the results."""
    chamber: tuple[BodyChamber, ...] = ()
    """The chambers that the body carries."""
