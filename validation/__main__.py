"""`python -m validation`: run studies, keep their findings, and write the manual's pages of results."""

import subprocess
import sys
from importlib import import_module
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bem.errors import unknown_name
from validation import pages, records
from validation.findings import ROOT
from validation.references import Unavailable

console = Console(highlight=False)


def main(
    names: Annotated[list[str] | None, typer.Argument(help=f"Any of: {', '.join(records.NAMES)}.")] = None,
    accuracy: Annotated[bool, typer.Option("--accuracy", help="Run the studies of docs/validation.md.")] = False,
    speed: Annotated[bool, typer.Option("--speed", help="Run the studies of docs/performance.md.")] = False,
    only_pages: Annotated[
        bool, typer.Option("--pages", help="Run nothing: write the pages from kept results.")
    ] = False,
) -> None:
    """Run the named studies, or all of them, and write both pages. Exits 1 if one fails or misses a target."""
    for name in names or ():
        if name not in records.NAMES:
            raise typer.BadParameter(str(unknown_name("study", name, records.NAMES)))
    kind = [name for name in records.NAMES if (speed if records.is_speed(name) else accuracy)]
    chosen = list(dict.fromkeys([*(names or ()), *kind]))
    if only_pages and chosen:
        raise typer.BadParameter("--pages runs no study. Leave it out: the pages are written after any run.")
    if len(chosen) == 1:
        poor = [] if _run(chosen[0]) else chosen
    else:
        # Each has a process of its own, so that neither its memory nor its failure tells on the next.
        command, chosen = [sys.executable, "-m", "validation"], [] if only_pages else chosen or records.NAMES
        poor = [name for name in chosen if subprocess.call([*command, name], cwd=ROOT)]
    for path, text in pages.pages().items():
        path.write_text(text, encoding="utf-8")
    if poor:
        console.print(f"[red]Failed, or missed a target:[/] {', '.join(poor)}")
    raise typer.Exit(int(bool(poor)))


def _run(name: str) -> bool:
    """Run one study, and say whether it missed nothing."""
    try:
        findings = list(import_module(f"validation.studies.{name}").run())
    except Unavailable as reason:
        console.print(Text(f"{name}: skipped, and its earlier results kept, because {reason}"))
        return True
    records.keep(name, findings)
    table = Table("What", "Measured", "Target", "", title=name)
    for each in findings:
        table.add_row(Text(each.what), pages.measured(each), pages.target(each), "" if each.met else "[red]missed")
    console.print(table)
    return all(each.met for each in findings)


if __name__ == "__main__":
    typer.run(main)
