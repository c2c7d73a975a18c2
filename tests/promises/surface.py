"""Everything public, as lines of text. `python -m tests.promises.surface` adds any new lines to `promised.txt`."""

import inspect
import json
import tomllib
import warnings
from collections import ChainMap
from collections.abc import Iterator
from importlib import import_module
from itertools import takewhile
from math import inf
from pathlib import Path

import typer.main
import xarray as xr
from pydantic import BaseModel

import bem
from bem.cli import app
from bem.database.schema import VARIABLES
from bem.examples import EXAMPLES
from docs.case_reference import case_schema, tables_of
from docs.dataset_reference import datasets, full_case, with_drift

PROMISED = Path(__file__).with_name("promised.txt")
PACKAGES = ("", ".database", ".green", ".mesh", ".report", ".response", ".simulation", ".waves")
IN_THE_MANUAL = ("bem.database.checks.check_database", "bem.report.comparison.plot_comparison")


def surface() -> set[str]:
    """An addition only adds lines. A removal, a change, or a new thing that users must give takes one away."""
    variables = (f"variable {name}({', '.join(each.dims)}) in {each.units}" for name, each in VARIABLES.items())
    return {*_python(), *_commands(), *_keys(), *variables, *_results()}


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


def broken(promised: set[str], present: set[str]) -> list[str]:
    """The promised lines that no longer hold. Requiring less than was promised breaks nobody."""
    required = dict(filter(None, map(_requirement, present)))
    once_required = {f"{name} {key}" for name, keys in filter(None, map(_requirement, promised)) for key in keys}

    def eased(line: str) -> bool:
        name, before = _requirement(line) or ("", set())
        # A key that was optional already would change its meaning by gaining a default.
        gained_default = line in once_required and any(each.startswith(f"{line} = ") for each in present)
        return gained_default or (name in required and required[name] <= before)

    return sorted(line for line in promised - present if not eased(line))


def _requirement(line: str) -> tuple[str, set[str]] | None:
    name, found, listed = line.partition(" requires (")
    return (name, set(filter(None, listed.removesuffix(")").split(", ")))) if found else None


def _results() -> Iterator[str]:
    database, response, placement, simulation = datasets()
    regular = full_case().model_copy(update={"sea": None, "site": None})
    with warnings.catch_warnings(action="ignore"):
        others = [("response", bem.respond(database, regular)), *(("simulation", each) for each in _machines())]
        others += _of_a_caisson()
        others.append(("response", with_drift()))
    for kind, dataset in [("response", response), ("placement", placement), ("simulation", simulation), *others]:
        for name, each in dataset.variables.items():
            yield f"{kind} variable {name}({', '.join(each.dims)}) in {each.attrs.get('units', '1')}"


def _of_a_caisson() -> Iterator[tuple[str, xr.Dataset]]:
    """What a turbine, wall loads, a tide and a design add."""
    turbine = {"kind": "turbine", "curves": "wells", "diameter": 1.8, "speed": 130}
    sizes = {"width": 6, "length": 8, "lip_draft": 3, "air_height": 5}
    chamber = {"name": "c", "y": 0, **sizes, "loss_coefficient": 1.5, "pto": turbine}
    wall = {"extent": [-inf, inf], "loads": True, "chamber": [chamber]}
    regular = {"water": {"depth": 10}, "waves": {"omegas": [0.8, 1.2]}, "mesh": {"refinement": 0.3}, "breakwater": wall}
    in_seas = regular | {"sea": full_case().sea, "site": full_case().site}

    def responding(tables: dict) -> xr.Dataset:
        case = bem.Case(**tables)
        return bem.respond(bem.solve(case), case)

    response = responding(in_seas)
    yield "response", response
    yield "response", responding(regular)
    tidal = responding(in_seas | {"tide": {"levels": [-1, 1]}}).reset_coords(drop=True)
    yield "tidal response", tidal[["tide_share", "chamber_dry", "power", "annual_energy", "annual_electricity"]]
    swept = {"diameter": [1.5, 2], "optimise": False}
    design = bem.design(bem.Case(**in_seas, design=swept, placement={"chambers": ["c"], "y": [0, 10]}))
    yield "design", design.drop_vars(response.variables, errors="ignore")


def _machines() -> Iterator[xr.Dataset]:
    """Brief runs of the machines that the manual's page of variables does not show."""
    brief = {"duration": 1, "settling": 0}
    for name in ("ball-screw", "weathervane"):
        tables = tomllib.loads(EXAMPLES[name].read_text(encoding="utf-8"))
        tables.pop("friction", None)  # as released
        band = {"omegas": [0, {"from": 0.4, "to": 4, "count": 19}]}
        wave = {"omega": 1.2} if name == "ball-screw" else {}
        rough = {"order": 1, "refinement": 0.3}
        changes = {"mesh": rough, "waves": band, "simulation": tables["simulation"] | brief | wave}
        case = bem.Case(**tables | changes)
        yield bem.simulate(bem.solve(case), case)
    chamber = {"name": "c", "y": 0, "width": 6, "length": 8, "lip_draft": 3, "air_height": 5}
    valves = {"name": "r", "chambers": ["c"], "duct_volume": 50, "pto": {"kind": "linear", "conductance": 0.01}}
    case = bem.Case(
        water={"depth": 10},
        waves={"omegas": {"from": 0.3, "to": 1.9, "count": 17}},
        mesh={"refinement": 0.3},
        breakwater={"extent": [-inf, inf], "chamber": [chamber]},
        simulation=brief | {"omega": 0.8, "rectifier": [valves]},
    )
    yield bem.simulate(bem.solve(case), case)


def _python() -> Iterator[str]:
    for name in IN_THE_MANUAL:
        module, _, function = name.rpartition(".")
        yield from signature_lines(name, getattr(import_module(module), function))
    for package in (import_module(f"bem{each}") for each in PACKAGES):
        for short in package.__all__:
            name, thing = f"{package.__name__}.{short}", getattr(package, short)
            yield name
            if inspect.isfunction(thing):
                yield from signature_lines(name, thing)
            elif inspect.isclass(thing) and not issubclass(thing, Exception | BaseModel):
                yield from signature_lines(name, thing)
                for member, value in _members(thing, package.__all__).items():
                    if not member.startswith("_"):
                        yield f"{name}.{member}"
                        if inspect.isfunction(value) or isinstance(value, classmethod | staticmethod):
                            yield from signature_lines(f"{name}.{member}", getattr(thing, member))


def _members(thing: type, public: list[str]) -> dict:
    """A class's own, and those that it has from bases of ours which are not public themselves."""
    bases = takewhile(lambda base: base.__module__.startswith("bem") and base.__name__ not in public, thing.__mro__[1:])
    return dict(ChainMap(*(dict(vars(each)) for each in (thing, *bases))))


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
