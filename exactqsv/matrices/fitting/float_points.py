"""Numbers in float64 with the errors of their rounding, so that their differences keep every digit."""

import numpy as np

from exactqsv.engines.rounded.double_double import DoubleDouble
from exactqsv.fields.contract import Array
from exactqsv.scalars.intake import scalars
from exactqsv.scalars.rounding import approximate, to_machine


def in_floats(values: Array) -> Array:
    """Return a table's values in float64 or complex128, perhaps without a copy. They may be infinite."""
    if values.dtype != object:
        return values.astype(np.result_type(values, float), copy=False)
    return np.array([to_machine(a, float, "float64") for a in values.flat]).reshape(values.shape)


def in_two_words(values: Array) -> DoubleDouble:
    """Like `in_floats`, with what that rounds away."""
    if values.dtype != object:
        return DoubleDouble(in_floats(values))
    near = np.frompyfunc(lambda a: approximate(a, 106, "float64"), 1, 1)(values)
    high = in_floats(near)
    if not np.isfinite(high).all():
        return DoubleDouble(high)
    low = in_floats(near - scalars(high))
    return DoubleDouble(high, low if low.any() else None)


def gaps(a: DoubleDouble, b: DoubleDouble) -> Array:
    """Return a − b in float64."""
    if a.low is None and b.low is None:
        return np.asarray(a.high - b.high)
    return np.asarray((a.high - b.high) + ((0 if a.low is None else a.low) - (0 if b.low is None else b.low)))
