"""A user's method is held to the precision of the study, and we say so if it has evidently slipped out."""

from collections.abc import Iterator
from contextlib import contextmanager

import gmpy2
import numpy as np
from flint import fmpq

from exactqsv.fields.contract import Array, Field
from exactqsv.scalars.gaussian import parts
from exactqsv.scalars.intake import scalars
from exactqsv.scalars.scalar import arb_precision, is_rational

_UNUSED_BITS = 8  # By chance, one rounded entry in 256 ends in this many zero bits.
_ENOUGH_ENTRIES = 3


@contextmanager
def working_at(K: Field) -> Iterator[None]:
    """Give the field's precision to mpmath, gmpy2 and Arb inside a `with` block, and then restore theirs."""
    import mpmath

    assert K.precision is not None
    bits = K.precision
    with mpmath.workprec(bits), gmpy2.context(precision=bits), arb_precision(bits), K.arithmetic():
        yield


def other_precision(working: Field, K: Field, elements: Array) -> str | None:
    """Return a note if the entries of an answer over K are too long or too short for the working field."""
    assert working.precision is not None
    values = K.exported(elements) if elements.dtype == object else elements
    if elements.dtype != object and not np.isfinite(elements).all():
        return None
    numbers = [part for value in scalars(values).flat if is_rational(value) for part in parts(value)]
    if any(_odd_bits(fmpq(q.q)) > 1 for q in numbers):
        found = "the answer has exact fractions"
    else:
        lengths = [_odd_bits(q) for q in numbers]
        longest = max(lengths, default=0)
        is_rounded = sum(length > max(longest - _UNUSED_BITS, 4) for length in lengths) >= _ENOUGH_ENTRIES
        is_machine = elements.dtype.kind in "fc" and working.precision > 53
        is_short = is_machine or (is_rounded and longest <= working.precision - _UNUSED_BITS)
        if longest <= working.precision and not is_short:
            return None
        found = f"the answer has {53 if is_machine else longest} bits"
    return f"computed at another precision: {found}; use R.dense().elements() to round as the study does"


def _odd_bits(q: fmpq) -> int:
    """Return the length of the numerator, without the zero bits at its end."""
    top = abs(int(q.p))
    return (top // (top & -top)).bit_length() if top else 0
