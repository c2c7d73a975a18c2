"""Power take-offs, and the air in chambers."""

from typing import Literal

from bem.case.section import Name, NonNegative, Section


class LinearTurbine(Section):
    """A turbine whose flux is proportional to pressure."""

    kind: Literal["linear"]
    conductance: NonNegative
    """Flux out per unit pressure, in m³/s/Pa."""


class AirChamber(Section):
    """The keys that chambers in bodies and in breakwaters share."""

    name: Name
    """The chamber's label in the results."""
    air_height: NonNegative = 0.0
    """Air volume over water-surface area, in m; 0 for incompressible air."""
    pto: LinearTurbine | None = None
    """The turbine. Without one the chamber is open to the air."""


class ResponseTables(Section):
    """The top-level tables that only the response reads."""
