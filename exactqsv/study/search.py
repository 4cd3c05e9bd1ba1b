"""What precision is enough: the bits at which a method gives so many correct digits."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from itertools import count

from exactqsv.fields.selection import field
from exactqsv.limiting import limit
from exactqsv.scalars.scalar import arb_precision
from exactqsv.study.cases import Case, Row
from exactqsv.study.methods import NoAnswer
from exactqsv.study.norms import Matrix, Size, held, log10, relative_error, resolution
from exactqsv.study.references import Reference, as_held, job, normwise

_MOST_LOST = 2**15  # bits; a method that loses more is given up
_GUESSES = 6
_AMPLE = 256  # bits; a method that ignores the working precision shows it here


def search(case: Case, reference: Reference) -> Row:
    """Return a row with bits that are enough, where one bit fewer is not. A run confirms each of the two."""
    row = {key: value for key, value in case.labels.items() if key != "precision"}
    row |= {"digits": case.digits, "bits": None, "status": "ok", "forward_error": None, "note": None}
    try:
        row["bits"], row["forward_error"] = _required(case, reference[case.goal])
        if case.method.function and row["forward_error"]:
            row["note"] = case.at(field(f"mp:{row['bits']}")).answer().note
    except NoAnswer as failure:
        row["status"], row["note"] = failure.args
        if case.method.function and row["status"] == "not reached":
            with suppress(NoAnswer):
                row["note"] = case.at(field(f"mp:{_AMPLE}")).answer().note or row["note"]
    return row


def _required(case: Case, unrounded_truth: Matrix) -> tuple[int, Size]:
    """The digits must be those of the user's own input, and those of its rounded copy too."""
    assert case.digits is not None
    digits, least = case.digits, math.ceil(case.digits * math.log2(10))

    @lru_cache(_GUESSES)
    def answer(bits: int) -> Matrix | None:
        try:
            as_held(case, K := field(f"mp:{bits}"))
            found = case.at(K).answer()
        except NoAnswer as failure:
            if failure.args[0] in ("unsuitable", "failed"):
                raise
            return None
        with arb_precision(resolution(bits + least)):
            return held(found.K, found.elements)

    def error(bits: int, truth: Matrix = unrounded_truth) -> Size:
        with arb_precision(resolution(least)):
            return relative_error(answer(bits), truth)

    bits, most = 1, min(least + _MOST_LOST, limit("precision"))
    while True:
        bits = _crossing(lambda b: (log10(error(b)) + digits) * math.log2(10), bits, least + 16, most)
        definition, b = as_held(case, field(f"mp:{bits}"))
        rounded_truth = normwise(definition, job(case.labels["task"], b), resolution(least))
        if log10(worse := max(error(bits), error(bits, rounded_truth))) <= -digits:
            return bits, worse


def _crossing(missing: Callable[[int], float], low: int, first: int, most: int) -> int:
    """Return bits above `low` at which none is missing, though some are at one bit fewer.

    Each further bit should halve the error. That gives the first guesses, and bisection does the rest.
    """
    high, guess = most + 1, first
    for turn in count():
        if high - low == 1:
            break
        bits = min(max(guess, low + 1), high - 1)
        short = missing(bits)
        low, high = (bits, high) if short > 0 else (low, bits)
        if turn < _GUESSES and math.isfinite(short):
            guess = bits + math.ceil(short)
        else:
            guess = 2 * low if high > most else (low + high) // 2
    if high > most:
        raise NoAnswer("not reached", f"{most:,} bits are not enough")
    return high
