"""`mp:BITS` on MPFR and MPC, through gmpy2."""

import threading
from collections.abc import Hashable
from contextlib import AbstractContextManager
from typing import Any

import gmpy2
import numpy as np
from flint import fmpq

from exactqsv.fields.contract import Array, Element, Field
from exactqsv.fields.multiprecision import MultiprecisionField
from exactqsv.scalars.scalar import Scalar


class MpfrField(MultiprecisionField):
    """Operators round to this precision inside `arithmetic()`, which affects the calling thread alone.

    Exponents reach about ±10⁹ bits. Every result of a vector operation replaces an old number at once,
    because gmpy2 recycles up to a hundred freed numbers and must allocate any more.
    """

    def __init__(self, bits: int) -> None:
        self.name, self.precision = f"mp:{bits}", bits
        self._context = gmpy2.context(precision=bits)
        self._minus_one = self._number(-1, 0)
        self._local = threading.local()

    def arithmetic(self) -> AbstractContextManager[object]:
        context: AbstractContextManager[object] = self._context.copy()  # One context cannot be entered twice.
        return context

    def _number(self, mantissa: int, exponent: int) -> Element:
        x = gmpy2.mpfr(mantissa, self.precision, self._context)
        return self._context.mul_2exp(x, exponent) if exponent >= 0 else self._context.div_2exp(x, -exponent)

    def _complex(self, re: Element, im: Element) -> Element:
        with self.arithmetic():
            return gmpy2.mpc(re, im)

    def _dyadics(self, a: Element) -> list[tuple[int, int]] | None:
        if not isinstance(a, gmpy2.mpc):
            return dyadics(a)
        with self.arithmetic():  # Taking a part rounds it to the current context, which may be the user's.
            return dyadics(a.real, a.imag)

    def convert(self, value: Scalar) -> Element:
        if type(value) is fmpq:
            return gmpy2.mpfr(gmpy2.mpq(int(value.p), int(value.q)), self.precision, self._context)
        return super().convert(value)

    def array(self, values: Any) -> Array:
        if not _are_finite_doubles(values):
            return super().array(values)
        distinct, where = np.unique(values, return_inverse=True)  # Coefficients are often constant.
        with self.arithmetic():  # A product rounds as gmpy2's constructors do, in a tenth of the time.
            elements = [self.one * (x if x.imag else x.real) for x in distinct.tolist()]
        return np.fromiter(elements, object, len(elements))[where].reshape(values.shape)

    def key(self, a: Element) -> Hashable:
        key: Hashable = a
        return key

    def rounded_to(self, other: Field, elements: Array) -> Array:
        """Past the range of machine floats they overflow, or underflow."""
        with self.arithmetic(), other.arithmetic():
            if other.machine_form == "floats":
                return elements.astype(other.dtype)
            if isinstance(other, MpfrField):
                rounded: Array = +elements
                return rounded
        return super().rounded_to(other, elements)

    def scale(self, out: Array, a: Element, v: Array) -> None:
        if a == self.one:
            out[:] = v
        elif a == self.zero:
            out.fill(self.zero)
        elif a == self._minus_one:
            np.negative(v, out)
        else:
            np.multiply(v, a, out)

    def axpy(self, out: Array, a: Element, v: Array) -> None:
        if a == self.one:
            np.add(out, v, out)
        elif a == self._minus_one:
            np.subtract(out, v, out)
        elif a != self.zero:
            if len(getattr(self._local, "products", ())) <= len(v):
                self._local.products = np.empty(2 * len(v) + 1, object)
            np.add(out, np.multiply(v, a, self._local.products[: len(v)]), out)


def _are_finite_doubles(values: object) -> bool:
    """Return whether Python's own numbers hold an array's entries, which gmpy2 then reads directly."""
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "ifc":
        return False
    return values.real.itemsize <= 8 and bool(np.isfinite(values).all())


def dyadics(*reals: Any) -> list[tuple[int, int]] | None:
    """Return (mantissa, exponent) for each of these mpfr numbers, or None unless all are finite."""
    if not all(x.is_finite() for x in reals):
        return None
    return [(int(m), int(e)) for m, e in (x.as_mantissa_exp() for x in reals)]
