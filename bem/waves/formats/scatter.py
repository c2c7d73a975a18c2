"""Scatter tables: how often each pair of significant height and period occurs."""

import re
from math import inf
from typing import cast, get_args

import numpy as np

from bem._io.delimited import Sheet
from bem.arrays import Real
from bem.errors import InputError, RepairWarning, naming
from bem.waves.account import Account, quoted
from bem.waves.formats.choices import Choices
from bem.waves.formats.scatter_bins import Bin, centres
from bem.waves.formats.scatter_layout import Layout, layout_of
from bem.waves.formats.sea_checks import TOO_STEEP, breaking_share, doubt_steepness, marked_occurrences, share_of_year
from bem.waves.formats.sea_units import METRE, Unit, only_unit, unit_in_titles, unit_of
from bem.waves.formats.vocabulary import NameFit, mentions
from bem.waves.seas import Scatter
from bem.waves.spectra import PeriodKind, period_name

OPEN_ENERGY = 0.1  # the share of the energy in bins with no upper end, past which their assumed width matters
_WAYS = ("down the rows", "across the columns")
_NOT_HS = r"max|1/10|rms|h_?(?:mean|avg)"
_NOT_OCCURRENCES = re.compile(r"(?:[(\[]|\bin )[kmg]wh?\b|cumulative|exceedance")
_CALMS = re.compile(r"\bcalm(?:s|as?)?\W+[\d.,]*[1-9]|[1-9][\d.,]* ?% calm|静穏率?\W*[\d.]*[1-9]")


def read_scatter(sheet: Sheet, index: int, choices: Choices, account: Account) -> tuple[Scatter, float]:
    """The table whose header is row `index`, and the share of the year that it fills."""
    header = sheet.row(index)
    layout = layout_of(sheet, index, account)
    counts = _without_missing(sheet, layout, account)
    bins = [layout.down, layout.across]
    values = [centres(sheet, header, each, account) for each in bins]
    with naming(f"{sheet.path}, line {header.line}"):
        _check_words(layout, account)
        kind = choices.period_kind(_stated_period(layout), account)
        if kind is None:
            raise InputError(
                "nothing says which period this table uses. Write Hs/Te, Hs/Tp or Hs/Tz in its corner, or give "
                "`period` in [site]."
            )
        unit = _height_unit(layout, account)
        axis = _axis_of_heights(layout, values, counts, unit or METRE, account)
        heights = values[axis] * (unit or METRE).size
        periods = values[1 - axis]
        counts = counts.T if axis else counts
        scatter = Scatter.of(heights, periods, kind, counts)

        in_unit = f"in {unit.name}" if unit else "taken to be in m"
        account.say("Height", f"{_extent(values[axis])} {_WAYS[axis]}, {in_unit}")
        account.say("Period", f"{_extent(periods)} {_WAYS[1 - axis]}, in s: the {period_name(kind)}")
        doubt_steepness(heights[:, None], periods, counts, account)
        _doubt_open_ends(bins[axis], bins[1 - axis], counts * heights[:, None] ** 2 * periods, account)
        calms = [note for note in layout.notes if _CALMS.search(note.lower())]
        if calms and choices.whole_year is None:
            account.doubt(f"{quoted(calms[0])} is not counted. To leave part of the year calm, give `whole_year`.")
        in_percent = any("%" in cell for cell in (layout.corner, *layout.rows[0].cells))
        return scatter, share_of_year(counts, unit_of("%") if in_percent else None, choices.whole_year, account)


def _extent(values: Real) -> str:
    return f"{len(values)} bins from {values.min():g} to {values.max():g}"


def _check_words(layout: Layout, account: Account) -> None:
    labels = f"{layout.corner} {layout.side}".strip()
    roles = {each.measure.role for each in mentions(labels)}
    if "direction" in roles or ("other" in roles and "height" not in roles and re.search(_NOT_HS, labels.lower())):
        raise InputError(f"a table of {quoted(labels)} is not one of significant height against period. Give that.")
    nearest = " ".join([labels, *layout.notes[:1]]).lower()
    is_other_table = "power matrix" in " ".join(layout.notes).lower() or _NOT_OCCURRENCES.search(nearest)
    if is_other_table or ("other" in roles and re.search("max|swell|wind|power", labels.lower())):
        account.doubt("by its words this may not be a table of how often the whole sea has each Hs. Check that it is.")
    if re.search(r"(?:upper|lower) (?:limit|bound|edge)", " ".join([labels, *layout.notes]).lower()) and any(
        each.low == each.high for each in layout.down + layout.across
    ):
        account.doubt("a bin that is one number is read as its centre, not as its end. Write its ends as 1-2.")


def _stated_period(layout: Layout) -> PeriodKind | None:
    """The kind of period that the nearest words name, unless they name several."""
    for text in (f"{layout.corner} {layout.side}", *layout.notes):
        named = [each for each in mentions(text) if each.measure.role == "period"]
        # Of loose names only "mean period" is safe in a title, and "mean wave period" is ERA5's energy period.
        kinds = {each.measure.kind for each in named if each.fit == NameFit.EXACT}
        if not kinds and "mean period" in text.lower():
            kinds = {"mean"}
        if not kinds and re.search(r"\bT_?s\b", text):
            kinds = {"significant"}
        if kinds := kinds & set(get_args(PeriodKind)):
            return cast(PeriodKind, kinds.pop()) if len(kinds) == 1 else None
    return None


def _height_unit(layout: Layout, account: Account) -> Unit | None:
    words = re.findall(r"(?<![^\W_])[^\W\d_]+(?![^\W_])", f"{layout.corner} {layout.side}")
    units = [unit_of(word) for word in words if word != "in"] + [each.unit for each in layout.down + layout.across]
    if any(unit and unit.dimension == "frequency" for unit in units):
        raise InputError("a scatter table's bins must be of periods in s, not of frequencies. Convert them.")
    unit = only_unit(each for each in units if each and each.dimension == "length")
    if unit is None:
        unit = unit_in_titles(layout.notes, "length")
        if unit not in (None, METRE):
            account.doubt(f"the heights are read in {unit.name}, as a title says.", RepairWarning)
    return unit


def _labelled_axis(layout: Layout) -> int:
    """0 if the labels put the heights down the rows, or say nothing; 1 if they put them across."""
    for axis, bins in enumerate((layout.down, layout.across)):
        if any(each.unit and each.unit.dimension == "length" for each in bins):
            return axis
    side = [each.measure.role for each in mentions(layout.side) if each.measure.role in ("height", "period")]
    if len(set(side)) == 1:
        return int(side[0] == "period")
    corner = [each.measure.role for each in mentions(layout.corner) if each.measure.role in ("height", "period")]
    above = [each.measure.role for text in layout.notes[:1] for each in mentions(text)]
    return int(corner[:1] == ["period"] and ("height" in corner or above == ["height"]))


def _axis_of_heights(layout: Layout, values: list[Real], counts: Real, unit: Unit, account: Account) -> int:
    """As the labels say, unless the waves could exist only the other way round."""
    down = values[0][:, None]
    steep = [breaking_share(down * unit.size, values[1], counts), breaking_share(values[1] * unit.size, down, counts)]
    axis = _labelled_axis(layout)
    if steep[axis] <= TOO_STEEP or steep[1 - axis] > TOO_STEEP:
        return axis
    account.doubt(
        f"the heights are read {_WAYS[1 - axis]} and the periods {_WAYS[axis]}, since the other way round "
        f"{steep[axis]:.0%} of the seas would be steeper than waves can be. To confirm it, write "
        f"{('Hs/T', 'T/Hs')[1 - axis]} in the corner, with the kind of period for T.",
        RepairWarning,
    )
    return 1 - axis


def _doubt_open_ends(heights: list[Bin], periods: list[Bin], energy: Real, account: Account) -> None:
    is_open = np.logical_or.outer(*([each.high == inf for each in bins] for bins in (heights, periods)))
    if energy[is_open].sum() > OPEN_ENERGY * energy.sum():
        account.doubt(
            f"{energy[is_open].sum() / energy.sum():.0%} of the energy is in bins with no upper end, which are taken "
            "to be as wide as their neighbours. Give their ends if you know them."
        )


def _without_missing(sheet: Sheet, layout: Layout, account: Account) -> Real:
    """99 and 999 mark empty cells in a table of shares; in a table of counts they could be meant."""
    marks, doubtful = marked_occurrences(layout.counts)
    counts = np.where(marks, 0.0, layout.counts)
    if (counts < 0).any():
        raise sheet.error(
            layout.rows[(counts < 0).any(axis=1).argmax()], "an occurrence cannot be negative. Correct it."
        )
    if marks.any():
        account.say(
            "Cells", f"{np.count_nonzero(marks)} marked as missing, such as {layout.counts[marks][0]:g}, are empty"
        )
    if doubtful.any():
        row = layout.rows[doubtful.any(axis=1).argmax()]
        value = counts[doubtful][0]
        rest = np.where(doubtful, 0.0, counts)
        is_lost_among_others = doubtful.sum() <= 2 and value < rest.max() / 2
        if not is_lost_among_others and ((counts % 1).any() or doubtful.sum() > 2 or value > 2 * rest.max()):
            raise sheet.error(
                row, f"{value:g} looks like a mark for a missing value. Put 0 there, or the true occurrence."
            )
        account.doubt(f"{value:g} on line {row.line} is read as a count, not as missing.", RepairWarning)
    return counts
