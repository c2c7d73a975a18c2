"""The errors and warnings that users see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake in what the user gave. The message names the place, the cause and the fix."""


class AccuracyWarning(UserWarning):
    """A result was computed, but may be less accurate than the user expects."""


class RepairWarning(UserWarning):
    """The user's input was changed so that it could be used."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a `name` that is not among the `known` names of its `kind` ("dof", "chamber", "key")."""
    names = [str(each) for each in known]
    if not names:
        return InputError(f"unknown {kind} {name!r}: there are none here.")
    lower = {each.lower(): each for each in names}
    close = get_close_matches(name.lower(), lower, n=1)
    hint = f" Did you mean {lower[close[0]]!r}?" if close else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Known: {', '.join(names)}.")
