"""Rough copies of a field's elements in float64, for choices and estimates that need no more."""

from contextlib import suppress

import numpy as np

from exactqsv.fields.contract import Array, Field
from exactqsv.scalars.rounding import approximate, log2_magnitude, to_machine
from exactqsv.scalars.scalar import dyadic


def rough(K: Field, elements: Array, exponent: int = 0) -> Array:
    """Return elements·2^exponent in float64 or complex128, where they may overflow."""
    if elements.dtype != object:
        wide: Array = elements.astype(np.result_type(elements, float))
        for half in (exponent // 2, -(-exponent // 2)):  # The whole power may be out of range.
            wide *= 2.0**half
        return wide
    if K.repairable and not exponent:
        with K.arithmetic(), suppress(TypeError, OverflowError):  # Some are complex, or out of range.
            return elements.astype(float)
    values = K.exported(elements).ravel()
    if exponent:
        values = np.array([approximate(a, 53, K.name) * dyadic(1, exponent) for a in values], object)
    return np.array([to_machine(a, float, K.name) for a in values]).reshape(elements.shape)


def log_sizes(K: Field, elements: Array) -> Array:
    """Return log₂ of each element's magnitude."""
    if elements.dtype == object:
        return np.array([log2_magnitude(value) for value in K.exported(elements)])
    sizes: Array = np.log2(np.abs(elements), dtype=float)
    return sizes
