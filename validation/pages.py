"""The manual's validation and performance pages, and the README's headline figures, from the studies' kept results."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from validation import records
from validation.findings import ROOT, Finding

_VALIDATION = """\
Each study sets owcbem against something independent: an exact solution, another program, a tank test or a law of
conservation. An error "of peak" is the largest difference over a band, as a percentage of the curve's largest
magnitude.

`python -m validation --accuracy` runs these studies, and `python -m validation NAME` one of them. Those that read other
people's meshes and results need the folder named by `BEM_REFERENCE_DATA`, and are skipped without it.
`python -m validation --pages` writes this page from `validation/results`, so edit the studies, not the page."""
_PERFORMANCE = """\
Times depend on the machine, which is named under each study. Run them on one that is otherwise idle, with
`python -m validation --speed` or `python -m validation NAME`. `python -m validation --pages` writes this page from
`validation/results`, so edit the studies, not the page."""
# A label, a study, and a pattern for the findings whose range is quoted.
_HEADLINES = (
    (
        "Speed to 0.1 % on a cylinder, over Capytaine's with mirror planes (whose time is extrapolated)",
        "speed_accuracy",
        "Cylinder: faster than Capytaine$",
    ),
    ("Error by default on a dozen hard problems that it was not tuned on", "error_estimate", r".*\. By default: error"),
    ("Error of 1, 2 and 4 chambers in an endless wall, against exact solutions", "breakwater_endless", ".*in a row"),
    ("Difference from WAMIT on its meshes: spheres, RM3 in heave, OSWEC's flap", "wamit_bodies", r".*(heave|flap).*: "),
    ("Time for 100 positions in a 500 m breakwater, over that for one", "speed_placement", "100 positions over one"),
    ("Time for the demo, once compiled", "speed_demo", "The demo"),
)
_IN_README = re.compile(r"(?<=by `make docs`\. -->\n).*(?=<!-- End of the figures)", re.DOTALL)


def pages() -> dict[Path, str]:
    """The text of each page, by its path."""
    speed = [name for name in records.NAMES if records.is_speed(name)]
    accuracy = [name for name in records.NAMES if name not in speed]
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    return {
        ROOT / "README.md": _IN_README.sub(lambda _: _headlines(), readme),
        ROOT / "docs" / "validation.md": "\n\n".join(_page("Validation", _VALIDATION, accuracy)) + "\n",
        ROOT / "docs" / "performance.md": "\n\n".join(_page("Performance", _PERFORMANCE, speed)) + "\n",
    }


def measured(finding: Finding) -> str:
    """The value to three figures, or to as many as show on which side of its target it is."""
    limits = {finding.at_most, finding.at_least} - {finding.value}
    digits = next((count for count in range(3, 17) if float(f"{finding.value:.{count}g}") not in limits), 17)
    text = f"{finding.value:,.0f}" if 1e3 <= abs(finding.value) < 1e9 else f"{finding.value:.{digits}g}"
    return f"{text} {finding.unit}".strip()


def target(finding: Finding) -> str:
    limits = (("≥", finding.at_least), ("≤", finding.at_most))
    return ", ".join(f"{sign} {limit:g}" for sign, limit in limits if limit is not None)


def anchor(heading: str) -> str:
    """The name by which GitHub links to a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    cells = ([" ".join(cell.split()).replace("|", "&#124;") for cell in row] for row in lines)
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def _headlines() -> str:
    rows = []
    for label, name, pattern in _HEADLINES:
        quoted = [each for each in records.kept(name) if target(each) and re.match(pattern, each.what)]
        ends = (
            dict.fromkeys(f"{float(f'{end(each.value for each in quoted):.2g}'):g}" for end in (min, max))
            if quoted
            else {}
        )
        page = "performance" if records.is_speed(name) else "validation"
        link = f"[{label}](docs/{page}.md#{anchor(records.method(name)[0])})"
        rows.append([link, f"{' to '.join(ends)} {quoted[0].unit}" if quoted else "not run"])
    judged = [each for name in records.NAMES for each in records.kept(name) if target(each)]
    missed = sum(not each.met for each in judged)
    return (
        f"\n{table(['What', 'Measured'], rows)}\n\nOf {len(judged)} figures that have a target, {missed} miss it. "
        "[Validation](docs/validation.md) and [performance](docs/performance.md) list those first.\n\n"
    )


def _page(heading: str, introduction: str, names: Sequence[str]) -> Iterator[str]:
    findings = {name: records.kept(name) for name in names}
    titles = {name: records.method(name)[0] for name in names}
    links = {name: f"[{title}](#{anchor(title)})" for name, title in titles.items()}
    judged = [each for name in names for each in findings[name] if target(each)]
    misses = [(links[name], each) for name in names for each in findings[name] if not each.met]
    yield from (f"# {heading}", introduction, "## Summary")
    met = len(judged) - len(misses)
    yield f"Of {len(judged)} figures that have a target, {met} meet it and **{len(misses)} miss**."
    if misses:
        rows = ([link, each.what, measured(each), target(each)] for link, each in misses)
        yield table(["Missed in", "What", "Measured", "Target"], rows)
    yield table(["Study", "Name", "Targets"], ([links[name], f"`{name}`", _verdict(findings[name])] for name in names))
    for name in names:
        yield from (f"## {titles[name]}", records.method(name)[1])
        yield _findings(findings[name]) if findings[name] else "**Not run:** there are no results."
        yield from (f"![{titles[name]}](figures/{path.name})" for path in records.figures(name))
        machine = f" Machine: {records.machine(name)}." if records.is_speed(name) and findings[name] else ""
        yield f"Command: `python -m validation {name}`.{machine}"


def _verdict(findings: Sequence[Finding]) -> str:
    judged, missed = sum(bool(target(each)) for each in findings), sum(not each.met for each in findings)
    if not findings:
        return "**not run**"
    return f"**{missed} of {judged} missed**" if missed else f"{judged} met" if judged else "none set"


def _findings(findings: Sequence[Finding]) -> str:
    columns = 4 + any(each.note for each in findings)
    rows = (
        [each.what, measured(each), target(each), target(each) and ("met" if each.met else "**missed**"), each.note]
        for each in findings
    )
    return table(["What", "Measured", "Target", "", "Note"][:columns], (row[:columns] for row in rows))
