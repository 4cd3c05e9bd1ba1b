"""A stored rational, as the entries and the expression trees of a JSON result both hold it."""

import re

from flint import fmpq, fmpz

from exactqsv.errors import brief

_RATIONAL = re.compile(r"(-?[0-9]++)(?:/([1-9][0-9]*+))?")


def read_rational(text: str) -> fmpq:
    """Return p/q. Its length is bounded by the file's, so the limit on the digits of input does not apply."""
    if not (match := _RATIONAL.fullmatch(text)):
        raise ValueError(f"{brief(text)!r} is not a fraction")
    return fmpq(fmpz(match[1]), fmpz(match[2] or 1))
