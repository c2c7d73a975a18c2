import pytest
from typer import Typer
from typer.testing import CliRunner

from validation import __main__ as command
from validation import pages, records
from validation.findings import Finding


def test_a_near_miss_is_not_rounded_onto_its_target():
    assert pages.measured(Finding("", 1.00004, "%", at_most=1)) == "1.00004 %"
    assert pages.measured(Finding("", 0.123456, at_most=1)) == "0.123"


def test_misses_lead_the_page_and_timings_name_their_machine(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "RESULTS", tmp_path)
    records.keep("green_function", [Finding("|G|", float("nan"), at_most=1), Finding("Fine", 1, at_least=1)])
    records.keep("speed_demo", [Finding("The demo", 12.3, "s", at_most=60)])
    written = {path.name: text for path, text in pages.pages().items()}
    summary = written["validation.md"].split("\n## ")[1]
    assert "1 meet it and **1 miss**" in summary
    assert "| &#124;G&#124; | nan | ≤ 1 |" in summary
    assert "**not run**" in summary
    assert "cores used" in written["performance.md"]
    assert "| 12 s |" in written["README.md"]


@pytest.mark.parametrize(
    ("flags", "kinds"), [([], {True, False}), (["--speed"], {True}), (["--accuracy"], {False}), (["--pages"], set())]
)
def test_studies_are_chosen_by_kind_and_one_failure_stops_no_other(flags, kinds, monkeypatch):
    started, app = [], Typer()
    app.command()(command.main)
    monkeypatch.setattr(pages, "pages", dict)
    monkeypatch.setattr(command.subprocess, "call", lambda words, **_: started.append(words[-1]) or 1)
    assert CliRunner().invoke(app, flags).exit_code == bool(kinds)
    assert started == [name for name in records.NAMES if name.startswith("speed_") in kinds]
