"""Which column holds each quantity: the one that the case names, or else the one whose name fits best."""

import numpy as np

from bem._io.delimited import is_number
from bem.errors import InputError
from bem.waves.account import Account, listed, quoted
from bem.waves.formats.choices import Choices
from bem.waves.formats.column_values import DIMENSIONS, periods_in
from bem.waves.formats.named_columns import Column, NamedColumns
from bem.waves.formats.vocabulary import MEASURES, NameFit, label_of, words_of
from bem.waves.seas import HOURS_A_YEAR, LONGEST
from bem.waves.spectra import PeriodKind, period_name

SHORTEST = 0.05  # s: a period below those of a model basin
SAME_SHARES = 1e-3  # how closely counts and their rounded percentages agree
CLOCK_STEPS = (0.5, 1, 2, 3, 4, 6, 12)  # hours between records
_WANTED = {"height": "significant wave height", "period": "wave period", "direction": "direction", "weight": "weight"}
_WANTED |= {"tide": "tide"}
_KINDS: dict[str, PeriodKind] = {
    "energy": "energy",
    "peak": "peak",
    "peak frequency": "peak",
    "significant": "significant",
    "zero_crossing": "zero_crossing",
    "mean": "mean",
}


def named_column(table: NamedColumns, role: str, choices: Choices) -> Column | None:
    """The column that the case gives for a role, by its name with or without its unit, or by its number."""
    wanted = choices.columns.get(role)
    if wanted is None:
        return None
    if isinstance(wanted, int):
        found = table.columns[wanted - 1 : wanted]
    else:
        found = [each for each in table.columns if each.name == wanted]
        found = found or [each for each in table.columns if is_named(each.name, wanted)]
    if len(found) != 1:
        problem = f"{len(found)} columns are. Give the number of one" if found else "no column is"
        names = listed(each.name for each in table.columns)
        raise InputError(f"`columns.{role}` is {wanted!r}, but {problem}. The columns are {names}.")
    return found[0]


def is_named(name: str, wanted: str) -> bool:
    return wanted.strip().casefold() in (name.casefold(), label_of(name).name.casefold())


def _candidates(table: NamedColumns, role: str, choices: Choices) -> list[Column]:
    """The columns with a name for the role and no other quantity's unit: ERA5's `tp`, in m, is rain."""
    taken = [named_column(table, each, choices) for each in choices.columns]
    columns = [each for each in table.columns if each.role == role and each not in taken]
    dimensions = {"peak frequency": ("frequency",)}
    return [
        each
        for each in columns
        if not each.units or any(unit.dimension in dimensions.get(each.kind, DIMENSIONS[role]) for unit in each.units)
    ]


def _rank(column: Column) -> tuple[NameFit, int]:
    return column.fit, MEASURES.index(column.meaning.measure) if column.meaning else len(MEASURES)


def _only(columns: list[Column], role: str) -> Column:
    """The best of some columns. Equally good ones must hold the same."""
    best = min(columns, key=_rank)
    tied = [each for each in columns if _rank(each) == _rank(best)]
    if not all(_same(each, best, role) for each in tied if each is not best):
        raise InputError(
            f"{len(tied)} columns could be the {_WANTED[role]}: {listed(each.name for each in tied)}. Choose one in "
            f'[site], with `columns = {{ {role} = "..." }}`.'
        )
    return best


def _same(one: Column, other: Column, role: str) -> bool:
    if not (one.holds_numbers and other.holds_numbers):
        return False
    if role == "weight":
        shares = [each.values / (np.nansum(each.values) or 1) for each in (one, other)]
        return np.allclose(shares[0], shares[1], rtol=0, atol=SAME_SHARES, equal_nan=True)
    sizes = [each.units[0].size if each.units else 1.0 for each in (one, other)]
    tolerance = 0 if sizes[0] == sizes[1] else 0.05  # one was converted from the other, and rounded
    return np.allclose(sizes[0] * one.values, sizes[1] * other.values, rtol=0, atol=tolerance, equal_nan=True)


def _lacking(table: NamedColumns, role: str, wanted: str) -> InputError:
    names = listed(each.name for each in table.columns)
    return InputError(
        f"no column is known as the {wanted}. The columns are {names}. If one of them is, name it in [site], with "
        f'`columns = {{ {role} = "..." }}`.'
    )


def height_column(table: NamedColumns, choices: Choices) -> Column:
    if named := named_column(table, "height", choices):
        return named
    columns = _candidates(table, "height", choices)
    if not columns:
        raise _lacking(table, "height", _WANTED["height"])
    return _only([each for each in columns if each.glance] or columns, "height")


def period_column(table: NamedColumns, choices: Choices, account: Account) -> tuple[Column, PeriodKind]:
    """Of several kinds of period, that which the case asks for, or else that with the most values."""
    column = named_column(table, "period", choices)
    if column is None:
        columns = _candidates(table, "period", choices)
        asked = [each for each in columns if choices.period and _KINDS.get(each.kind) == choices.period]
        if choices.period and not asked:
            asked = [each for each in columns if not each.kind]
            if not asked:
                raise _lacking(table, "period", f"{period_name(choices.period)}, which `period` asks for")
        if not columns:
            raise _lacking(table, "period", _WANTED["period"])
        column = _fullest(asked or [each for each in columns if each.kind] or columns, table)
    kind = choices.period_kind(_KINDS.get(column.kind), account)
    if kind is None:
        raise InputError(
            f"nothing says which period {quoted(column.name)} is. Name it Te, Tp, Tz, Tm01 or T1/3, or give `period` "
            "in [site]."
        )
    return column, kind


def _fullest(columns: list[Column], table: NamedColumns) -> Column:
    if len(columns) == 1:
        return columns[0]
    counts: dict[Column, int] = {}
    for column in sorted(columns, key=_rank):
        if any(counts.values()) and column.fit > max(counts, key=counts.__getitem__).fit:
            break
        periods = periods_in(column, table, Account("")).values
        counts[column] = int(np.count_nonzero((periods >= SHORTEST) & (periods <= LONGEST)))
    best = max(counts, key=counts.__getitem__)
    return _only([each for each in counts if each.kind == best.kind and counts[each]] or [best], "period")


def direction_column(table: NamedColumns, choices: Choices) -> Column | None:
    if named := named_column(table, "direction", choices):
        return named
    columns = [each for each in _candidates(table, "direction", choices) if each.glance]
    if not columns and choices.needs_directions:
        raise _lacking(table, "direction", "waves' direction, which `bearing` needs")
    return _only(columns, "direction") if columns else None


def tide_column(table: NamedColumns, choices: Choices) -> Column | None:
    """That of the water's level, if the case uses one."""
    if choices.tides == "unused":
        return None
    if named := named_column(table, "tide", choices):
        return named
    columns = [each for each in _candidates(table, "tide", choices) if any(map(is_number, each.glance))]
    if not columns and choices.tides == "needed":
        raise _lacking(table, "tide", "tide, which [tide] needs")
    return _only(columns, "tide") if columns else None


def weight_column(table: NamedColumns, choices: Choices) -> Column | None:
    """In a time series "N" or "percent good" is something else. Anywhere, "N" or "hours" may just run with the rows."""
    if named := named_column(table, "weight", choices):
        return named
    is_series = has_times(table)
    columns = []
    for column in _candidates(table, "weight", choices):
        word = "".join(words_of(column.name)[:1])
        if column.fit == NameFit.EXACT or (column.fit == NameFit.NEAR and not is_series):
            columns.append(column)
        elif column.holds_numbers and not (word in ("n", "hours", "hrs") and is_counter(column)):
            is_duration = word in ("hours", "hrs") and np.nanmax(column.values) > 24
            columns += [column] if is_duration or not is_series else []
    return _only(columns, "weight") if columns else None


def is_counter(column: Column) -> bool:
    """Whether a column numbers the records, or tells their hour: it rises in equal steps from about zero."""
    steps = np.diff(column.values)
    if len(steps) < 2 or not np.isfinite(steps).all():
        return False
    is_clock = column.values.max() <= 24 and (steps % 24 == steps[0] % 24).all() and steps[0] % 24 in CLOCK_STEPS
    is_count = (steps == steps[0]).all() and steps[0] > 0 and column.values[0] <= 1
    return bool(is_clock or is_count)


def has_times(table: NamedColumns) -> bool:
    """Whether the records are a time series, in which each counts equally."""
    for column in table.columns:
        if column.holds_dates:
            return True
        if column.kind == "date" and not _could_be_time_spent(column):
            return True
    return False


def _could_be_time_spent(column: Column) -> bool:
    """Whether a column such as "Time (h)" has numbers that are neither in even steps nor large enough for dates."""
    if "time" not in words_of(column.name) or not column.holds_numbers or not isinstance(column.cells, list):
        return False
    steps = np.diff(column.values)
    is_even = len(steps) > 1 and np.mean(np.isclose(steps, np.median(steps), rtol=0.05)) > 0.7
    return bool(not is_even and np.nanmin(column.values) <= HOURS_A_YEAR)
