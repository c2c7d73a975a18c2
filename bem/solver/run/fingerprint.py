"""A short name for everything that decides a model's results."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

import numpy as np
import xarray as xr

from bem.version import source_digest

_OF_MASS = (
    *("mass", "center_of_mass", "inertia_matrix", "hydrostatic_stiffness"),
    *("cut_inertia_matrix", "cut_hydrostatic_stiffness"),
    *("structural_stiffness", "structural_damping", "spread_inertia", "spread_weight_stiffness", "mode_mass_known"),
)
"""Static variables that the water cannot feel."""


@cache
def program_digest() -> str:
    """Stands for the text of the whole package."""
    return source_digest(Path(__file__).parents[2])


@cache
def _program() -> bytes:
    return f"{program_digest()} {version('capytaine')}".encode()


def fingerprint(model: object) -> str:
    """32 hexadecimal digits that change with any field of `model`, however deep, and with the program."""
    digest = sha256(_program())
    for piece in _pieces(model):
        digest.update(len(piece).to_bytes(8) + piece)
    return digest.hexdigest()[:32]


def _pieces(value: object) -> Iterator[bytes]:
    if value is None or isinstance(value, str | int | float | complex | range | np.generic):
        yield repr(value.item() if isinstance(value, np.generic) else value).encode()
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.dtype.str} {value.shape}".encode()
        yield value.tobytes()
    elif isinstance(value, xr.Dataset):
        kept = sorted(set(map(str, value.variables)) - set(_OF_MASS))
        yield from _pieces({name: (value.variables[name].dims, value.variables[name].values) for name in kept})
    elif is_dataclass(value):
        yield type(value).__qualname__.encode()
        # What is opaque, as a user's function is, has a digest beside it.
        yield from _pieces([getattr(value, field.name) for field in fields(value) if not field.metadata.get("opaque")])
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif isinstance(value, tuple | list):
        yield f"[{len(value)}]".encode()
        for item in value:
            yield from _pieces(item)
    else:
        raise TypeError(f"a model cannot hold a {type(value).__name__}: there is no telling when it has changed")
