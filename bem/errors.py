"""The errors and warnings that users see."""

import inspect
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake in what the user gave. The message names the place, the cause and the fix."""


class AccuracyWarning(UserWarning):
    """A result was computed, but may be less accurate than the user expects."""


class ValidityWarning(AccuracyWarning):
    """A result lies where the model does not hold: water passes a chamber's lip or roof, or the waves break."""


class StepWarning(AccuracyWarning):
    """A sum over a sea has frequencies or directions too far apart to follow the response."""


class DriftWarning(AccuracyWarning):
    """Part of the mean drift, or of the offset that it causes, is unknown or doubtful."""


class RepairWarning(UserWarning):
    """The user's input was changed so that it could be used."""


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Give a warning that points at the caller's own line, however deep in the package it arises."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("bem", "contextlib"):
        level = level + 1
        frame = frame.f_back
    warnings.warn(message, category, stacklevel=level)


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a `name` that is not among the `known` names of its `kind` ("dof", "chamber", "key")."""
    names = [str(each) for each in known]
    if not names:
        return InputError(f"unknown {kind} {name!r}: there are none here.")
    lower = {each.lower(): each for each in names}
    close = get_close_matches(name.lower(), lower, n=1)
    hint = f" Did you mean {lower[close[0]]!r}?" if close else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Known: {', '.join(names)}.")


def require_known(kind: str, names: Iterable[str], known: Collection[str], place: str = "") -> None:
    """Refuse any of `names` that is not `known`. `place` says where it was given."""
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"{place}: {unknown_name(kind, unknown[0], known)}".removeprefix(": "))


def require_unique(kind: str, names: Iterable[str]) -> None:
    """Refuse a name that two things of a `kind` ("bodies", "cuts") share."""
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {kind} are named {name!r}. Give each a `name` of its own.")


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put `place`, such as a file or a part of the device, before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Drop the repeats among the warnings of several steps, which may each say the same of their input."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for message, category in {str(each.message): each.category for each in caught}.items():
        warn(message, category)
