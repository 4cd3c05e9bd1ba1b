"""The processor's own floats: float64 and float32, real and complex."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from flint import fmpq

from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.scalars.gaussian import parts, to_float
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.rounding import approximate, to_machine
from exactqsv.scalars.scalar import Irrational, Scalar


def any_complex(inputs: Iterable[Array], field: str) -> bool:
    """Return whether some value in these tables is not real."""

    def is_complex(value: Scalar) -> bool:
        if type(value) is fmpq:
            return False
        if isinstance(value, Irrational):
            return not value.real
        return bool(parts(approximate(value, 53, field))[1] != 0)

    return any(any(map(is_complex, a.flat)) if a.dtype == object else a.dtype.kind == "c" for a in inputs)


class MachineField(Field):
    """IEEE 754 arithmetic in NumPy arrays. Large jobs run compiled.

    By default a long sum is split into interleaved partial sums, so that it vectorises. In strict
    mode every sum runs from the left and every real operation rounds once, on any processor.
    """

    rigorous = False
    machine_form = "floats"

    def __init__(self, format: str = "float64", strict: bool = False, complex: bool = False) -> None:
        self.format, self.strict, self.repairable = format, strict, not strict
        self.name = f"{format}:strict" if strict else format
        self.dtype = np.result_type(format, np.complex64) if complex else np.dtype(format)
        self.precision = np.finfo(self.dtype).nmant + 1

    def fitted(self, inputs: Iterable[Array]) -> Field:
        return MachineField(self.format, self.strict, any_complex(inputs, self.name))

    def convert(self, value: Scalar) -> Element:
        number = to_machine(value, self.dtype, self.name)
        if not np.isfinite(number) or (number == 0 and approximate(value, 53, self.name) != 0):
            raise InputError(
                f"{brief(value)} is outside the range of {self.format}; use mp:53, which has no bounds"
            )
        if isinstance(number, complex) and self.dtype.kind != "c":
            return np.result_type(self.dtype, np.complex64).type(number)
        return self.dtype.type(number)

    def element(self, value: object) -> Element:
        return self.dtype.type(value) if type(value) is int and abs(value) < 2**24 else super().element(value)

    def array(self, values: Any) -> Array:
        if isinstance(values, np.ndarray) and values.dtype.kind == "i":  # Each is within the range.
            return values.astype(self.dtype)
        if isinstance(values, np.ndarray) and np.can_cast(values.dtype, self.dtype, "same_kind"):
            with self.arithmetic():
                rounded = values.astype(self.dtype)
            if np.isfinite(rounded).all() and np.count_nonzero(rounded) == np.count_nonzero(values):
                return rounded
        if (
            isinstance(values, np.ndarray)
            and self.precision == 53
            and all(type(a) is fmpq for a in values.flat)
        ):
            rounded = np.fromiter(map(to_float, values.flat), self.dtype, values.size).reshape(values.shape)
            if np.isfinite(rounded).all() and not values[rounded == 0].any():
                return rounded
        return super().array(values)

    def export(self, a: Element) -> Scalar:
        return scalar(a.item()) if np.isfinite(a) else a.item()

    def present(self, a: Element) -> Any:
        return a.item()

    def arithmetic(self) -> AbstractContextManager[object]:
        return np.errstate(all="ignore")  # Overflow is reported once, by the check of the result.

    def is_zero(self, a: Element) -> bool:
        return bool(a == 0)

    def pivot(self, column: Array) -> int:
        best = int(np.argmax(np.abs(column.real) + np.abs(column.imag)))
        return -1 if column[best] == 0 else best

    def scale(self, out: Array, a: Element, v: Array) -> None:
        self.multiply(out, v, a)

    def axpy(self, out: Array, a: Element, v: Array) -> None:
        if a != 0:
            out += self._product(v, a)

    def multiply(self, out: Array, u: Array, v: Array) -> None:
        out[:] = self._product(u, v)

    def dot(self, u: Array, v: Array) -> Element:
        return np.cumsum(self._product(u, v))[-1] if self.strict and len(u) else np.dot(u, v)

    def _product(self, u: Array, v: Any) -> Any:
        if not (self.strict and self.dtype.kind == "c"):
            return u * v
        product = np.empty_like(u)  # NumPy's complex product fuses operations on some processors.
        product.real = u.real * v.real - u.imag * v.imag
        product.imag = u.real * v.imag + u.imag * v.real
        return product
