"""A frequency-domain panel solver for oscillating water columns, breakwaters and floats."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bem.errors import AccuracyWarning, InputError, RepairWarning, ValidityWarning
from bem.version import __version__

__all__ = [
    "AccuracyWarning", "Case", "InputError", "RepairWarning", "ValidityWarning", "__version__", "design", "load_case",
    "open_database", "place", "read_mesh", "respond", "simulate", "solve",
]  # fmt: skip

if TYPE_CHECKING:
    from bem import case, database, green, mesh, report, response, simulation, waves  # noqa: F401
    from bem.case.loading import load_case
    from bem.case.tables.case import Case
    from bem.case.workflows.design import design
    from bem.case.workflows.place import place
    from bem.case.workflows.respond import respond
    from bem.case.workflows.simulate import simulate
    from bem.case.workflows.solve import solve
    from bem.database import open_database
    from bem.mesh import read_mesh
else:
    # Loaded on first use, so that `bem --help` pays for neither Numba nor xarray.
    _HOMES = {
        "Case": "bem.case.tables.case",
        "load_case": "bem.case.loading",
        "solve": "bem.case.workflows.solve",
        "respond": "bem.case.workflows.respond",
        "place": "bem.case.workflows.place",
        "design": "bem.case.workflows.design",
        "simulate": "bem.case.workflows.simulate",
        "open_database": "bem.database",
        "read_mesh": "bem.mesh",
    }
    _PACKAGES = ("case", "database", "green", "mesh", "report", "response", "simulation", "waves")

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            return getattr(import_module(_HOMES[name]), name)
        if name in _PACKAGES:
            return import_module(f"bem.{name}")
        raise AttributeError(f"module 'bem' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted([*__all__, *_PACKAGES])
