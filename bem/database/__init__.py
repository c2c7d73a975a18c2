"""The hydrodynamic database: its schema, its file, physical checks, and other tools' formats."""

from bem.database.storage import open_database, save_database

__all__ = ["open_database", "save_database"]
