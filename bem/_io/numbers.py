"""Numbers as programs print them. Decimal commas and thousands are for `delimited` to settle, by the whole file."""

import re

# Fortran writes D for a double's exponent, and drops the letter before an exponent of three digits.
_FORTRAN = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))[Dd]([+-]?\d+)|([+-]?\d*\.\d+)([+-]\d{3})")


def parse_number(word: str) -> float:
    """The value of `word`, which may be nan or inf. Anything else that is no number raises `ValueError`."""
    try:
        return float(word)
    except ValueError:
        if found := _FORTRAN.fullmatch(word.strip()):
            return float("e".join(filter(None, found.groups())))
        raise
