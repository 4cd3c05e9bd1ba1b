"""Arithmetic on results. The operands come as tables, and the answer is a field with an array of elements."""

import operator
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from flint import acb, arb, fmpq

from exactqsv.errors import AccuracyWarning, InputError, brief
from exactqsv.fields.contract import Array, Field, first_zero
from exactqsv.fields.selection import field_for
from exactqsv.fields.widening import kept_or_widened
from exactqsv.scalars.gaussian import Gaussian
from exactqsv.scalars.intake import Table, scalar, table
from exactqsv.scalars.scalar import Scalar, is_sympy, surd, to_sympy

Answer = tuple[Field, Array]


def common_field(preferred: Field, *operands: Table) -> Field:
    return field_for(kept_or_widened(preferred, *operands), *operands)


def entrywise(operation: Callable[[Any, Any], Any], preferred: Field, left: Table, right: Table) -> Answer:
    """Combine entry with entry. Shapes are broadcast as in NumPy."""
    try:
        np.broadcast_shapes(left.values.shape, right.values.shape)
    except ValueError:
        raise InputError(f"the shapes {left.values.shape} and {right.values.shape} do not agree") from None
    K = common_field(preferred, left, right)
    with K.arithmetic():
        a, b = K.array(np.atleast_1d(left.values)), K.array(np.atleast_1d(right.values))
        if operation is operator.truediv and first_zero(K, b.ravel()) >= 0:
            raise ZeroDivisionError(f"division by zero in {K}")
        return K, _checked(K, operation(a, b))


def product(preferred: Field, left: Table, right: Table) -> Answer:
    """Return the matrix product. That of two vectors is an array without axes."""
    a, b = left.values, right.values
    if a.shape[-1] != len(b) or not len(b):
        raise InputError(f"cannot multiply shapes {a.shape} and {b.shape}")
    K = common_field(preferred, left, right)
    with K.arithmetic():
        matrix = K.matmul(K.array(a).reshape(-1, len(b)), K.array(b).reshape(len(b), -1))
    return K, _checked(K, matrix.reshape(a.shape[:-1] + b.shape[1:]))


def total(K: Field, elements: Array, axis: int | None) -> Array:
    with K.arithmetic():
        return _checked(K, np.asarray(np.add.reduce(elements, axis, initial=K.zero), K.dtype))


def magnitudes(K: Field, elements: Array) -> Answer:
    """Return each |a|. That of a Gaussian rational is a square root, which makes the field symbolic."""
    if K.characteristic:
        raise InputError(f"the elements of {K} have no magnitude; use to_numpy() for the integers")
    if elements.dtype != object:
        sizes = np.abs(elements)
        return K.fitted([sizes]), sizes

    def magnitude(value: Scalar) -> Scalar:
        return surd(fmpq(1), value.re**2 + value.im**2) if isinstance(value, Gaussian) else abs(value)

    with K.arithmetic():
        values = [magnitude(K.export(a)) for a in elements.flat]
        if K.precision is not None:
            return K, np.fromiter(map(K.convert, values), object, len(values)).reshape(elements.shape)
    return _held(K, values, elements.shape)


def substituted(K: Field, elements: Array, values: Mapping[Any, Any] | Iterable[tuple[Any, Any]]) -> Answer:
    """Put values for symbols, all at once. A symbol is known by its name."""
    named = {}
    for symbol, value in dict(values).items():
        if not isinstance(symbol, str) and not getattr(symbol, "is_Symbol", False):
            raise InputError(f"subs replaces symbols, not {brief(symbol)}; use to_sympy().subs(...)")
        if isinstance(number := scalar(value), arb | acb):
            raise InputError(
                f"the ball {brief(value)} is not exact; give its centre, or build the matrix anew"
            )
        named[str(symbol)] = to_sympy(number)
    if K.precision is not None:
        return K, elements

    def replaced(entry: Scalar) -> Scalar:
        if not is_sympy(entry):
            return entry
        found = entry.xreplace({s: named[str(s)] for s in entry.free_symbols if str(s) in named})
        try:
            return scalar(found)
        except InputError:
            raise InputError(f"the entry {brief(entry)} has a pole at these values; choose others") from None

    return _held(K, [replaced(K.export(a)) for a in elements.flat], elements.shape)


def _held(preferred: Field, values: list[Scalar], shape: tuple[int, ...]) -> Answer:
    given = table(values, "the result")
    K = common_field(preferred, given)
    with K.arithmetic():
        return K, K.array(given.values).reshape(shape)


def _checked(K: Field, elements: Array) -> Array:
    if elements.dtype != object:
        overflowed = not np.isfinite(elements).all()
    else:
        overflowed = not K.rigorous and any(isinstance(K.export(a), float | complex) for a in elements.flat)
    if overflowed:
        message = f"the result has overflowed in {K}; use the field mp:53, which has no bounds"
        warnings.warn(message, AccuracyWarning, stacklevel=5)
    return elements
