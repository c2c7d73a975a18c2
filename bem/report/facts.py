"""The figures and tables that an answer is made of, and how their numbers are written."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, SupportsFloat

import numpy as np

from bem.report.remarks import Remark
from bem.response.margins import in_percent


class Fact(NamedTuple):
    label: str
    value: str
    detail: str = ""
    remarks: tuple[Remark, ...] = ()
    margin: float | None = None
    """The value's error as a share of it, if there is an estimate."""

    @property
    def with_margin(self) -> str:
        return self.value + plus_minus(self.margin)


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
    validity: Table | None = None
    accuracy: str = ""
    """How large the numerical error is, and what each "±" includes."""


def number(value: SupportsFloat) -> str:
    """Four significant figures."""
    rounded = float(f"{float(value):.4g}")
    return f"{rounded:,.0f}" if 1e3 <= abs(rounded) < 1e7 else f"{rounded:.4g}"


def distance_text(value: SupportsFloat) -> str:
    """A distance or a coordinate in m, to a tenth of a metre at least, however large it is."""
    return f"{float(value):.4g}" if abs(float(value)) < 1e3 else f"{float(value):.1f}"


def place_text(point: Iterable[SupportsFloat]) -> str:
    """A point as a chamber's `at` takes it."""
    return f"[{', '.join(distance_text(round(float(each), 3) + 0) for each in point)}]"


def plus_minus(share: float | None) -> str:
    """What follows a figure that has an error, which is a `share` of it."""
    return "" if share is None else f" ± {in_percent(share)}"


def scaled(value: SupportsFloat, unit: str) -> str:
    """A value with the SI prefix that suits it."""
    size = int(np.clip(np.log10(abs(float(value)) + 1e-300) // 3, 0, 4))
    return f"{number(float(value) / 1000**size)} {('', 'k', 'M', 'G', 'T')[size]}{unit}"
