"""The hydrodynamic database: its schema, its file, physical checks, and other tools' formats."""

from bem.database.differences import compare
from bem.database.exporting import export
from bem.database.operations import froude_scale, move_rotation_center
from bem.database.pistons import piston_modes
from bem.database.storage import open_database, save_database

__all__ = [
    "compare", "export", "froude_scale", "move_rotation_center", "open_database", "piston_modes", "save_database",
]  # fmt: skip
