"""Reading a case from its TOML file."""

import tomllib
from os import PathLike
from pathlib import Path

from pydantic import ValidationError

from bem.case.schema import Case
from bem.errors import InputError
from bem.text import read_text


def load_case(path: str | PathLike[str]) -> Case:
    """Read and validate a case file. Paths in it are relative to its folder."""
    path = Path(path)
    try:
        tables = tomllib.loads(read_text(path, limit=2**24))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from error
    try:
        return Case.model_validate(tables, context={"folder": path.resolve().parent})
    except ValidationError as error:
        problems = [f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors()]
        raise InputError(f"{path}: " + "\n".join(problems)) from None
