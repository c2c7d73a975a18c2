"""What a run's answer is made of, as plain text that the terminal and the page both show."""

from collections.abc import Sequence
from typing import NamedTuple, SupportsFloat

import numpy as np


class Fact(NamedTuple):
    label: str
    value: str
    detail: str = ""


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    leading: bool = False
    """Whether it belongs at the top of the page."""


class Summary(NamedTuple):
    """A few headline figures, and the tables behind them. A table may have no rows."""

    facts: list[Fact]
    tables: list[Table]


def number(value: SupportsFloat) -> str:
    """Four significant figures."""
    rounded = float(f"{float(value):.4g}")
    return f"{rounded:,.0f}" if 1e3 <= abs(rounded) < 1e7 else f"{rounded:.4g}"


def scaled(value: SupportsFloat, unit: str) -> str:
    """A value with the SI prefix that suits it."""
    size = int(np.clip(np.log10(abs(float(value)) + 1e-300) // 3, 0, 4))
    return f"{number(float(value) / 1000**size)} {('', 'k', 'M', 'G', 'T')[size]}{unit}"
