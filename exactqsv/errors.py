"""What can go wrong. Every message names the cause and, where there is one, the remedy."""

import operator
from collections.abc import Iterable
from difflib import SequenceMatcher
from typing import SupportsIndex, TypeVar

Name = TypeVar("Name", bound=str)


class Error(Exception):
    """The base of every error that exactqsv raises."""


class InputError(Error, ValueError):
    """The input is malformed, or the chosen field cannot hold it."""


class SingularMatrixError(Error):
    """The matrix has no inverse."""


class PrecisionError(Error):
    """The question cannot be decided at this precision."""


class LimitError(Error):
    """The job is past a limit; see `exactqsv.limits`."""


class RepeatedNodesError(InputError, SingularMatrixError):
    """Two nodes of a plain Vandermonde matrix are equal. That is bad input, and makes it singular."""


class ZeroPivotError(SingularMatrixError, PrecisionError):
    """The elimination met a zero, but that does not prove the matrix singular."""


class AccuracyWarning(UserWarning):
    """A floating-point result has overflowed, or has lost more than half of its digits."""


def choose(name: object, choices: Iterable[Name], what: str) -> Name:
    """Return the choice that `name` spells, in any letter case and with - or _ between words."""

    def fold(text: object) -> str:
        return str(text).strip().casefold().replace("_", "-").replace("ö", "o").replace("ő", "o")

    choices = tuple(choices)
    if type(name) is str and name in choices:
        return name
    known = {fold(choice): choice for choice in choices}
    if fold(name) in known:
        return known[fold(name)]
    meant = likeliest(fold(name)[:80], list(known))
    hint = f" Did you mean {known[meant]!r}?" if meant else ""
    raise InputError(f"unknown {what} {brief(name)!r}.{hint} Choose from: {', '.join(known.values())}")


def likeliest(typed: str, choices: list[str]) -> str | None:
    """Prefer a choice that `typed` begins. Of choices that are as near, the earlier is the more usual."""

    def likeness(choice: str) -> float:
        return SequenceMatcher(None, choice, typed).ratio()

    begun = [choice for choice in choices if len(typed) > 2 and choice.startswith(typed)]
    near = [choice for choice in choices if likeness(choice) >= 0.6]
    return begun[0] if begun else max(near, key=likeness, default=None)


def no_attribute(owner: object, name: str, otherwise: str) -> AttributeError:
    """Return the error for a `__getattr__`, with the public name that was likely meant, or other advice."""
    if hasattr(type(owner), name):  # A property has failed, so let its own error be seen.
        object.__getattribute__(owner, name)
    meant = likeliest(name, [own for own in dir(type(owner)) if not own.startswith("_")])
    advice = f"did you mean {meant!r}?" if meant else otherwise
    return AttributeError(f"a {type(owner).__name__} has no attribute {name!r}; {advice}")


def whole_number(value: object, what: str, least: int = 0) -> int:
    """Return `value` as an int, if it is an integer of any library and at least `least`."""
    if isinstance(value, bool) or not isinstance(value, SupportsIndex) or operator.index(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {brief(repr(value))}")
    return operator.index(value)


def brief(value: object, width: int = 60) -> str:
    """Return `value` as text that is short enough for a message."""
    try:
        text = str(value)
    except ValueError:  # Python refuses to print integers past 4,300 digits.
        return "a very long number"
    return text if len(text) <= width else f"{text[: width // 2]}...{text[-width // 4 :]}"
