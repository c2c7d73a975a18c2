"""Run studies, print their findings, and keep them in `validation/results`."""

import json
import pkgutil
from dataclasses import asdict
from importlib import import_module
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table

from bem.errors import unknown_name
from validation import studies
from validation.findings import ROOT
from validation.references import Unavailable

NAMES = [module.name for module in pkgutil.iter_modules(studies.__path__)]


def main(names: Annotated[list[str] | None, typer.Argument(help=f"Any of: {', '.join(NAMES)}.")] = None) -> None:
    """Run the named studies, or all of them. Exits 1 if a finding misses its target."""
    console, missed = Console(), 0
    for name in names or NAMES:
        if name not in NAMES:
            raise typer.BadParameter(str(unknown_name("study", name, NAMES)))
        try:
            findings = list(import_module(f"validation.studies.{name}").run())
        except Unavailable as reason:
            console.print(f"{name}: skipped, because {reason}")
            continue
        table = Table("What", "Measured", "Target", "", title=name)
        for each in findings:
            target = " ".join(
                f"{sign} {limit:g}" for sign, limit in (("≥", each.at_least), ("≤", each.at_most)) if limit is not None
            )
            table.add_row(each.what, f"{each.value:.3g} {each.unit}", target, "" if each.met else "missed")
        console.print(table)
        missed += sum(not each.met for each in findings)
        rows = json.dumps([asdict(each) for each in findings], indent=1, ensure_ascii=False, default=float)
        (ROOT / "validation" / "results" / f"{name}.json").write_text(rows + "\n")
    raise typer.Exit(int(missed > 0))


typer.run(main)
