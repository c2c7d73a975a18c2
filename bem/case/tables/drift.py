"""The table `[drift]`."""

from bem.case.tables.section import Section


class DriftInput(Section):
    """Asks for the mean drift load on every body, fixed or floating. The table needs no keys."""
