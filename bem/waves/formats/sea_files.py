"""Sea-state files, told apart by what they hold."""

from os import PathLike
from pathlib import Path

from bem._io.delimited import is_number, read_table
from bem.errors import InputError
from bem.waves.formats import records, scatter
from bem.waves.formats.records import Records, SpectralRecords
from bem.waves.seas import Scatter
from bem.waves.spectra import PeriodKind


def read_seas(path: str | PathLike[str], period: PeriodKind | None = None) -> Scatter | Records | SpectralRecords:
    """Read a scatter table, an NDBC file, a list of sea states or a spectrum. `period` says which the file uses."""
    table = read_table(Path(path))
    # Titles may use the same words as headers, so the header is the last candidate above the values.
    start = next((index for index, row in enumerate(table.rows) if _is_values(row.cells)), len(table.rows))
    for index in reversed(range(min(start, 200))):
        row = table.rows[index]
        if records.is_ndbc_spectral(row):
            return records.read_ndbc_spectral(table, index)
        if scatter.is_header(table, index):
            return scatter.read_scatter(table, index, period)
        if records.is_list(row):
            return records.read_list(table, index, period)
        if records.is_spectrum(row):
            return records.read_spectrum(table, index)
    raise InputError(
        f"{path}: no header that names its columns was found above the values. A scatter table starts with a row such "
        "as 'Hs/Te, 5, 6, 7'; a list of sea states with 'Hs, Tp'; a spectrum with 'frequency (Hz), density (m2/Hz)'; "
        "and an NDBC file with 'YY MM DD hh'."
    )


def _is_values(cells: list[str]) -> bool:
    return cells[0][:1] in tuple("0123456789.,") and sum(map(is_number, cells)) >= max(2, len(cells) / 2)
