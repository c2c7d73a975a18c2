"""The folder that a command writes its results in. It serves one command at a time, and holds one case's results."""

import json
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from bem._io.atomic import discard, naming_failure, overwriting
from bem._io.locking import locked
from bem._io.ownership import (
    Receipt,
    digest_of,
    is_marked,
    netcdf_attributes,
    receipt_of,
    receipt_path,
    receipts_in,
    set_aside,
)
from bem.cli.reporting import say
from bem.errors import InputError, warn

if TYPE_CHECKING:
    import xarray as xr

    from bem.case.tables.case import Case

# Each result, with the files that are made from it alone.
_RESULTS = {
    "hydrodynamics.nc": (),
    "response.nc": ("drift.csv",),
    "placement.nc": ("placement.png",),
    "design.nc": (),
    "simulation.nc": ("statistics.csv",),
}
# Tables that only some results depend on, so that adding one to a case outdates none of the others.
_OWN_TABLES = {"placement": ("placement.nc", "design.nc"), "design": ("design.nc",), "simulation": ("simulation.nc",)}


@dataclass(frozen=True)
class ResultsFolder:
    """A folder, the key of the case being run for each result's name, and the database that the run reads, if any."""

    path: Path
    keys: dict[str, str]
    source: Path | None = None

    @property
    def checkpoint(self) -> Path:
        """The folder for finished frequencies."""
        return self.path / "checkpoint"

    def save(self, dataset: "xr.Dataset", name: str) -> None:
        """Write a result. Those of any other case go only then, so that a run that fails before it loses nothing."""
        from bem.database import save_database

        outdated = [each for each in _RESULTS if self._is_outdated(each)]
        path = self.path / name
        if _saved_from_python(path):
            warn(f"{path} was saved from Python, so it is kept as {set_aside(path)}.", UserWarning)
        save_database(dataset, path)
        if outdated:
            self._clear(outdated, name)
        with naming_failure(path), overwriting(receipt_path(path)) as scratch:
            scratch.write_bytes(Receipt(digest_of(path), case=self.keys[name]).as_bytes())
        say(f"Wrote {path}")  # last, since it ends the command if the output goes to a closed pipe

    def _is_outdated(self, name: str) -> bool:
        path = self.path / name
        if not path.is_file() or self._is_source(path):
            return False
        receipt = receipt_of(path)
        if receipt and receipt.case and receipt.digest == digest_of(path):
            return receipt.case != self.keys[name]
        if not is_marked(path):
            return False
        if key := _recorded_key(path):
            return key != self.keys[name]
        # A simulation records no case, so it goes with the database beside it.
        database = "hydrodynamics.nc"
        return name == database or not is_marked(self.path / database) or self._is_outdated(database)

    def _is_source(self, path: Path) -> bool:
        if self.source is None:
            return False
        file = self.source / "hydrodynamics.nc" if self.source.is_dir() else self.source
        return file.exists() and file.samefile(path)

    def _clear(self, outdated: list[str], written: str) -> None:
        """Discard the `outdated` results, but for the one just `written`, and all that was made from them."""
        names = [each for name in outdated for each in (name, *_RESULTS[name]) if each != written]
        report = self.path / "report.html"
        if receipt_of(report) or is_marked(report):
            names.append(report.name)
        paths = filter(Path.is_file, (self.path / name for name in names))
        fates = {path: set_aside(path) if _saved_from_python(path) else discard(path) for path in paths}
        for path, kept in fates.items():
            if kept:
                warn(f"{path} was of another case. You may have edited it, so it is kept as {kept}.", UserWarning)
        if removed := [path.name for path, kept in fates.items() if not kept]:
            say(f"Removed the results of another case from {self.path}: {', '.join(removed)}.")
        if exports := [path.name for path, receipt in receipts_in(self.path).items() if receipt.batch]:
            warn(f"{self.path} also holds exports from before this case: {', '.join(exports)}.", UserWarning)


@contextmanager
def results_folder(path: Path, case: "Case", source: Path | None = None) -> Iterator[ResultsFolder]:
    """Hold `path` for the results of `case`. It is made now, so that a bad one is found before any work."""
    with ExitStack() as stack:
        try:
            stack.enter_context(locked(path))
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            raise InputError(
                f"{path}: cannot be a folder for the results ({error.strerror}). Give -o another."
            ) from None
        yield ResultsFolder(path, _keys(case), source)


def _saved_from_python(path: Path) -> bool:
    """Whether a script saved the result at `path`, which may then hold changes that no command could make again."""
    receipt = receipt_of(path)
    return path.name in _RESULTS and path.is_file() and receipt is not None and not receipt.case


def _keys(case: "Case") -> dict[str, str]:
    """What stands for all that each result depends on. A file that the case names counts by its content."""
    dumped = case.model_dump(exclude_none=True, warnings=False)
    tables = json.loads(json.dumps(dumped, default=_as_text))  # each file is read once, for all the results
    keys = {}
    for result in _RESULTS:
        used = {name: table for name, table in tables.items() if result in _OWN_TABLES.get(name, _RESULTS)}
        keys[result] = sha256(json.dumps(used).encode()).hexdigest()
    return keys


def _as_text(value: object) -> str:
    return digest_of(value) if isinstance(value, Path) and value.is_file() else str(value)


def _recorded_key(path: Path) -> str | None:
    """The key of the case that a result records, for one that was saved from Python or by an earlier version."""
    from bem.case.tables.case import Case

    try:
        with warnings.catch_warnings(action="ignore"):
            return _keys(Case(**json.loads(netcdf_attributes(path)["case"])))[path.name]
    except (KeyError, TypeError, ValueError):
        return None
