"""The rationals on FLINT, with Gaussian rationals where the input is complex."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
from flint import acb, arb, fmpq, fmpq_mat

from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.scalars.gaussian import Gaussian, Rational, gaussian, parts, to_fraction
from exactqsv.scalars.scalar import Scalar, is_rational

_FEW = 100  # integers, among which it does not pay to look for equal ones


class RationalField(Field):
    """Exact fractions. Elements are `fmpq` or `Gaussian`, and the two mix."""

    name = "rational"
    machine_form = "rationals"

    def convert(self, value: Scalar) -> Element:
        if is_rational(value):
            return value
        raise not_rational(value, self.name)

    def array(self, values: Any) -> Array:
        if isinstance(values, np.ndarray) and values.dtype == object and is_real(values):
            return values.copy()
        if isinstance(values, np.ndarray) and values.dtype.kind == "i" and values.size < _FEW:
            return np.fromiter(map(fmpq, values.ravel().tolist()), object, values.size).reshape(values.shape)
        return super().array(values)

    def key(self, a: Element) -> Hashable:
        """FLINT hashes a rational slowly, as a Fraction."""
        if isinstance(a, Gaussian):
            return (self.key(a.re), self.key(a.im)) if a.im else self.key(a.re)
        return a.p, a.q

    def export(self, a: Element) -> Scalar:
        return gaussian(*parts(a)) if isinstance(a, Gaussian) else a

    def present(self, a: Element) -> Any:
        a = self.export(a)
        return a if isinstance(a, Gaussian) else to_fraction(a, Rational)

    def generators(self) -> Iterator[Element]:
        yield gaussian(fmpq(0), fmpq(1))

    def is_zero(self, a: Element) -> bool:
        return bool(a == 0)

    def matmul(self, A: Array, B: Array) -> Array:
        if not (is_real(A) and is_real(B)):
            return super().matmul(A, B)
        product = fmpq_mat(A.tolist()) * fmpq_mat(B.tolist())
        return np.fromiter(product.entries(), object).reshape(len(A), -1)


def is_real(elements: Array) -> bool:
    """Return whether an array of this field's elements holds no Gaussian rational."""
    return set(map(type, elements.flat)) <= {fmpq}


def not_rational(value: Scalar, field: str) -> InputError:
    """Return the error for a scalar that is not rational, which names the fields that can hold it."""
    if isinstance(value, arb | acb):
        able = "ball:256"
    elif getattr(value, "free_symbols", None):
        able = "symbolic"
    else:
        able = "symbolic for an exact answer, mp:256 or float64 for a rounded one, or ask for digits"
    return InputError(f"the field {field} cannot hold {brief(value)}; use {able}")
