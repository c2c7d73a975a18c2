"""Everything public, as lines of text. `python -m tests.promises.surface` adds any new lines to `promised.txt`."""

import inspect
import json
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import typer.main
from pydantic import BaseModel

from bem.cli import app
from bem.database.schema import VARIABLES
from docs.case_reference import case_schema, tables_of

PROMISED = Path(__file__).with_name("promised.txt")
PACKAGES = ("", ".database", ".green", ".mesh", ".report", ".response", ".simulation", ".waves")


def surface() -> set[str]:
    """An addition only adds lines. A removal, a change, or a new thing that users must give takes one away."""
    variables = (f"variable {name}({', '.join(each.dims)}) in {each.units}" for name, each in VARIABLES.items())
    return {*_python(), *_commands(), *_keys(), *variables}


def signature_lines(name: str, function: object) -> Iterator[str]:
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    required = [each.name for each in parameters if each.default is each.empty and "VAR" not in each.kind.name]
    yield f"{name} requires ({', '.join(required)})"
    for index, each in enumerate(parameters):
        place = "keyword" if each.kind == each.KEYWORD_ONLY else f"argument {index + 1}"
        # A richer default's repr changes whenever its class gains a field.
        plain = isinstance(each.default, str | int | float | tuple | None)
        default = (
            "" if each.default is each.empty else f" = {repr(each.default) if plain else type(each.default).__name__}"
        )
        yield f"{name} {place}: {each.name}{default}"


def _python() -> Iterator[str]:
    for package in (import_module(f"bem{each}") for each in PACKAGES):
        for short in package.__all__:
            name, thing = f"{package.__name__}.{short}", getattr(package, short)
            yield name
            if inspect.isfunction(thing):
                yield from signature_lines(name, thing)
            elif inspect.isclass(thing) and not issubclass(thing, Exception | BaseModel):
                yield from signature_lines(name, thing)
                for member, value in vars(thing).items():
                    if not member.startswith("_"):
                        yield f"{name}.{member}"
                        if inspect.isfunction(value) or isinstance(value, classmethod | staticmethod):
                            yield from signature_lines(f"{name}.{member}", getattr(thing, member))


def _commands() -> Iterator[str]:
    group = typer.main.get_command(app)
    for name, command in {"bem": group, **{f"bem {name}": each for name, each in group.commands.items()}}.items():
        yield f"{name} requires ({', '.join(each.opts[0] for each in command.params if each.required)})"
        for index, each in enumerate(command.params):
            words = each.opts if each.param_type_name == "option" else [f"argument {index + 1}"]
            yield from (f"{name} {word} = {each.default}" for word in words)


def _keys() -> Iterator[str]:
    schema = case_schema()
    tables = [("case", schema), ("range", schema["$defs"]["Range"])]
    tables += [(place, schema["$defs"][name]) for name, places in tables_of(schema).items() for place in places]
    for place, table in tables:
        kinds = _choices(table["properties"].get("kind", {}))
        for name in [f"{place} of kind {kind}" for kind in kinds] or [place]:
            yield f"{name} requires ({', '.join(sorted(table.get('required', ())))})"
            for key, node in table["properties"].items():
                default = node.get("default", node.get("x-default"))
                yield f"{name} {key}" + ("" if default is None else f" = {json.dumps(default)}")
                yield from (f"{name} {key} may be {choice}" for choice in _choices(node) if key != "kind")


def _choices(node: dict) -> list[str]:
    own = [node["const"]] if "const" in node else node.get("enum", [])
    return [*own, *(choice for option in node.get("anyOf", ()) for choice in _choices(option))]


if __name__ == "__main__":
    earlier = PROMISED.read_text(encoding="utf-8").splitlines() if PROMISED.exists() else []
    PROMISED.write_text("\n".join(sorted({*earlier, *surface()})) + "\n", encoding="utf-8")
