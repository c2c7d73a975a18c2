"""A frequency-domain panel solver for oscillating water columns, breakwaters and floats."""

from importlib import import_module
from typing import Any

from bem.errors import AccuracyWarning, InputError
from bem.version import __version__

# Loaded on first use, so that `bem --help` pays for neither Numba nor xarray.
_HOMES = {
    "Case": "bem.case.schema",
    "load_case": "bem.case.loading",
    "solve": "bem.case.solving",
    "respond": "bem.case.responding",
    "place": "bem.case.placing",
    "simulate": "bem.case.simulating",
    "open_database": "bem.database",
    "read_mesh": "bem.mesh",
}
_PACKAGES = ("case", "database", "green", "mesh", "report", "response", "simulation", "waves")

__all__ = ["AccuracyWarning", "InputError", "__version__"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    if name in _PACKAGES:
        return import_module(f"bem.{name}")
    raise AttributeError(f"module 'bem' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
