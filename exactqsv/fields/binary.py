"""Simulated binary formats, such as float16 and bfloat16, with a choice of rounding."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import gmpy2
from flint import fmpq

from exactqsv.errors import InputError, brief
from exactqsv.fields.binary_numbers import Complex, Directed, Real, Stochastic, rounding_context
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.fields.mpfr import dyadics
from exactqsv.fields.multiprecision import mpmath_number
from exactqsv.scalars.gaussian import gaussian, parts
from exactqsv.scalars.rounding import approximate
from exactqsv.scalars.scalar import Scalar, dyadic


class BinaryField(Field):
    """IEEE 754 arithmetic with `precision` bits and exponents from 1 − emax to emax, or unbounded.

    Input is rounded in the field's direction. A stochastic field rounds it to nearest, so that equal
    numbers stay equal, and draws from a stream that starts again at each call of `fitted`.
    """

    precision: int
    rigorous = False

    def __init__(self, name: str, precision: int, emax: int | None, mode: str, seed: int = 0) -> None:
        self.name, self.precision, self.emax, self.mode, self.seed = name, precision, emax, mode, seed
        self._nearest = rounding_context(precision, emax, "nearest")
        self._wide = rounding_context(precision + 64, None, "nearest")
        self._input = self._nearest if mode == "stochastic" else rounding_context(precision, emax, mode)
        self._rounding = Stochastic(precision, emax, seed) if mode == "stochastic" else Directed(self._input)

    def fitted(self, inputs: Iterable[Array]) -> Field:
        return BinaryField(self.name, self.precision, self.emax, self.mode, self.seed)

    def convert(self, value: Scalar) -> Element:
        if isinstance(value, float | complex):  # what `export` made of an overflow
            re, im = (gmpy2.mpfr(x, self.precision, self._nearest) for x in (value.real, value.imag))
        else:
            exact = [_mpq(part) for part in parts(approximate(value, self.precision, self.name))]
            near = [gmpy2.mpfr(q, self.precision, self._nearest) for q in exact]
            if not all(x.is_finite() for x in near) or (any(exact) and not any(near)):
                raise InputError(
                    f"{brief(value)} is outside the range of {self.name}; "
                    f"use binary:{self.precision}, which has no bounds"
                )
            re, im = (gmpy2.mpfr(q, self.precision, self._input) for q in exact)
        real = Real(re, self._rounding)
        return real if im == 0 else Complex(real, Real(im, self._rounding))

    def export(self, a: Element) -> Scalar:
        if (pairs := dyadics(*_values(a))) is None:
            return self._machine(a)
        return dyadic(*pairs[0]) if len(pairs) == 1 else gaussian(dyadic(*pairs[0]), dyadic(*pairs[1]))

    def present(self, a: Element) -> Any:
        """Return a Python float or complex if float64 holds the whole format, or else an mpmath number."""
        if self.precision <= 53 and self.emax is not None and self.emax <= 1023:
            return self._machine(a)
        return mpmath_number(dyadics(*_values(a)) or self._machine(a))

    def _machine(self, a: Element) -> float | complex:
        return float(a) if isinstance(a, Real) else complex(a)

    def is_zero(self, a: Element) -> bool:
        return all(x == 0 for x in _values(a))

    def pivot(self, column: Array) -> int:
        """Take the first entry of the largest |re| + |im|. A nan wins, so that it is not taken for zero."""
        sizes = [reduce(self._wide.add, map(self._wide.abs, _values(a))) for a in column]
        best = max(range(len(sizes)), key=lambda i: (sizes[i].is_nan(), sizes[i]))
        return -1 if sizes[best] == 0 else best

    def __reduce__(self) -> tuple[Any, ...]:
        return BinaryField, (self.name, self.precision, self.emax, self.mode, self.seed)


def _values(a: Element) -> tuple[Any, ...]:
    return (a.value,) if isinstance(a, Real) else (a.real.value, a.imag.value)


def _mpq(q: fmpq) -> Any:
    return gmpy2.mpq(int(q.p), int(q.q))
