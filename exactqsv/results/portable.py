"""Results in a form that pickles. Several libraries' own elements do not."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from exactqsv.fields.contract import Array, Field
from exactqsv.results.storage import Storage
from exactqsv.scalars.scalar import Scalar, arb_precision


class Ball(NamedTuple):
    """A real ball: its centre and its radius, each as (mantissa, exponent). None if it is not finite."""

    centre: tuple[int, int] | None
    radius: tuple[int, int] | None


def freeze(value: Scalar) -> Any:
    """Return a scalar in a form that pickles, and that compares by its exact contents."""
    if isinstance(value, acb):
        return [freeze(value.real), freeze(value.imag)]
    if not isinstance(value, arb):
        return value
    if not value.is_finite():
        return Ball(None, None)
    return Ball(*((int(m), int(e)) for m, e in (value.mid().man_exp(), value.rad().man_exp())))


def thaw(value: Any) -> Scalar:
    """Undo `freeze`."""
    if isinstance(value, list):
        return acb(*map(thaw, value))
    if not isinstance(value, Ball):
        return value
    if value.centre is None or value.radius is None:
        return arb("nan")
    with arb_precision(max(value.centre[0].bit_length(), 64)):
        # Arb adds one unit in the last of a radius's 30 bits as it reads it, so give it one less.
        m, e = value.radius
        spare = 30 - m.bit_length()
        for radius in ((m, e), ((m << spare) - 1, e - spare), ((m << spare + 1) - 1, e - spare - 1)):
            if freeze(ball := arb(value.centre, radius)) == value:
                return ball
        return arb(value.centre, value.radius)


def each(function: Callable[[Any], Any], values: Array) -> Array:
    """Freeze or thaw each of a table's values. Machine numbers need neither."""
    if values.dtype != object:
        return values
    return np.fromiter(map(function, values.flat), object, values.size).reshape(values.shape)


def same(a: Scalar, b: Scalar) -> bool:
    """Return whether two scalars are the same number, or the same ball."""
    return bool(freeze(a) == freeze(b))


def pack(K: Field, storage: Storage) -> Any:
    if not isinstance(storage, np.ndarray) or storage.dtype != object:
        return storage
    return storage.shape, [freeze(K.export(a)) for a in storage.flat]


def unpack(K: Field, packed: Any) -> tuple[Field, Storage]:
    if not isinstance(packed, tuple):
        return K, packed
    shape, frozen = packed
    values = np.fromiter(map(thaw, frozen), object, len(frozen))
    K = K.fitted([values])
    return K, np.fromiter(map(K.convert, values), object, len(values)).reshape(shape)
