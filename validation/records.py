"""What is kept of each study: its method, its findings, its figures, and the machine that timed it."""

import ast
import json
import os
import platform
from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import psutil

from validation.findings import ROOT, Finding

STUDIES = ROOT / "validation" / "studies"
RESULTS = ROOT / "validation" / "results"
NAMES = sorted(path.stem for path in STUDIES.glob("[!_]*.py"))


def is_speed(name: str) -> bool:
    return name.startswith("speed_")


def method(name: str) -> tuple[str, str]:
    """The title and the rest of a study's docstring, read without importing it."""
    text = ast.get_docstring(ast.parse((STUDIES / f"{name}.py").read_text(encoding="utf-8"))) or name
    title, _, rest = text.partition("\n")
    return title, rest.strip()


def figures(name: str) -> list[Path]:
    """The figures named after this study, and not after one whose name begins like it."""

    def owner(stem: str) -> str:
        return max((each for each in NAMES if f"{stem}_".startswith(f"{each}_")), key=len, default="")

    return [path for path in sorted((ROOT / "docs" / "figures").glob("*.png")) if owner(path.stem) == name]


def keep(name: str, findings: Sequence[Finding]) -> None:
    rows = json.dumps([asdict(each) for each in findings], indent=1, ensure_ascii=False, default=float)
    (RESULTS / f"{name}.json").write_text(rows + "\n", encoding="utf-8")
    if is_speed(name):
        (RESULTS / f"{name}.machine.txt").write_text(_this_machine() + "\n", encoding="utf-8")


def kept(name: str) -> list[Finding]:
    """A study's findings; none if it has not been run."""
    path = RESULTS / f"{name}.json"
    return [Finding(**row) for row in json.loads(path.read_text(encoding="utf-8"))] if path.exists() else []


def machine(name: str) -> str:
    path = RESULTS / f"{name}.machine.txt"
    return path.read_text(encoding="utf-8").strip() if path.exists() else "not recorded"


def _this_machine() -> str:
    import numba

    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    processor = next(models, platform.processor() or platform.machine())
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "Numba", "Capytaine"))
    return (
        f"{processor}, {numba.config.NUMBA_NUM_THREADS} of {cores} cores used, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB; {platform.system()}, Python {platform.python_version()}, "
        f"{libraries}"
    )
