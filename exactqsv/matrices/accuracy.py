"""Sizes of errors, as logarithms to base 2, and the warnings that a rounded result gets."""

import contextlib
import math
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from flint import acb, arb

from exactqsv.errors import AccuracyWarning, PrecisionError
from exactqsv.fields.contract import Array, Field
from exactqsv.results.result import Result, storage_of
from exactqsv.results.storage import Storage
from exactqsv.scalars.rounding import log2_magnitude


def too_large(K: Field, error: float) -> bool:
    """Return whether an error has taken more than half of the bits."""
    return not error <= -(K.precision or 0) / 2


def relative(K: Field, errors: Array, values: Array) -> float:
    """Return the greatest size of an item of `errors`, relative to that of the same item of `values`."""
    if errors.dtype != object and values.dtype != object and errors.shape == values.shape:
        above, below = (np.abs(a).reshape(len(a), -1).max(axis=1) for a in (errors, values))
        if np.isfinite(above).all() and above.all() and below.all():
            return float((np.log2(above, dtype=float) - np.log2(below, dtype=float)).max())
    ratios = [
        size if abs(size := log_size(K, error)) == math.inf else size - log_size(K, value)
        for error, value in zip(errors, values, strict=False)
    ]
    return max(ratios)


def log_size(K: Field, elements: Array) -> float:
    """Return log₂ of the largest entry, or infinity if one is not finite."""
    if elements.dtype != object:
        largest = float(np.abs(elements).max())
        return math.inf if math.isnan(largest) else math.log2(largest) if largest else -math.inf
    if not is_finite(K, elements):
        return math.inf
    at = K.pivot(elements.reshape(-1))
    return -math.inf if at < 0 else log2_magnitude(K.export(elements.flat[at]))


def is_finite(K: Field, storage: Storage) -> bool:
    if K.precision is None:
        return True
    elements: Array = storage[...]
    if elements.dtype != object:
        return bool(np.isfinite(elements).all())
    if K.repairable and elements.size:  # Multiprecision has the range for the sum, which any nan spoils.
        with K.arithmetic():
            elements = np.array([elements.sum()], object)
    values = map(K.export, elements.flat)
    return all(
        a.is_finite() if isinstance(a, arb | acb) else not isinstance(a, float | complex) for a in values
    )


def reported(result: Result, error: float, what: str, method: str = "auto") -> Result:
    """Return the result, after a warning if it has overflowed or has too large an error."""
    K = result.field
    if not is_finite(K, storage_of(result)):
        return finite(result, what)
    if too_large(K, error):
        warn_of_loss(K, what, error, method)
    return result


def finite(result: Result, what: str) -> Result:
    """Return the result, after a warning if it has overflowed."""
    K = result.field
    if not is_finite(K, storage_of(result)):
        if K.rigorous:
            raise PrecisionError(f"{what} cannot be enclosed in {K}; use more bits, or ask for digits")
        warn(f"{what} has overflowed in {K}; use the field mp:53, which has no bounds, or an exact field")
    return result


@contextlib.contextmanager
def underflow_reported(K: Field) -> Iterator[None]:
    """Some arithmetics raise an error of their own when a divisor has been rounded to zero."""
    try:
        yield
    except ZeroDivisionError:
        if K.precision is None:
            raise
        raise PrecisionError(
            f"a divisor was rounded to zero in {K}; use more bits, or an exact field"
        ) from None


def digits_left(error: float) -> str:
    """Put log₂ of a relative error in words."""
    if not error < -3:
        return "no correct digit"
    digits = round(-error * math.log10(2))
    return f"only about {digits} correct digit{'' if digits == 1 else 's'}"


def warn_of_loss(K: Field, what: str, error: float, method: str = "auto") -> None:
    other = "method='auto', " if str(method).lower() != "auto" else ""
    warn(
        f"{what} may have {digits_left(error)} in {K}; use {other}digits= for a certified result, more "
        f"precision such as field='mp:{4 * (K.precision or 0)}', or an exact field"
    )


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Warn, and blame the first caller outside this package and its decorators."""
    ours = str(Path(__file__).parents[1]), contextlib.__file__
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(ours):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
