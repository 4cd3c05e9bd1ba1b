"""Long integers, real and Gaussian, for the exact engines. Unlike FLINT's, gmpy2's let other threads run."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from exactqsv.scalars import gmp
from exactqsv.scalars.gaussian import Gaussian, gaussian

Integer: TypeAlias = "gmp.mpz | GaussianInteger"
Exact: TypeAlias = "fmpq | Gaussian"  # an element of the rational field
Factor = TypeVar("Factor", bound=Any)


class GaussianInteger:
    """real + imag·i. It mixes with gmpy2's integers, which have the same two attributes."""

    __slots__ = ("imag", "real")

    def __init__(self, real: gmp.mpz, imag: gmp.mpz) -> None:
        self.real, self.imag = real, imag

    def __add__(self, other: Integer) -> GaussianInteger:
        return GaussianInteger(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Integer) -> GaussianInteger:
        return GaussianInteger(self.real - other.real, self.imag - other.imag)

    def __rsub__(self, other: gmp.mpz) -> GaussianInteger:
        return GaussianInteger(other - self.real, -self.imag)

    def __mul__(self, other: Integer) -> GaussianInteger:
        a, b = self.real, self.imag
        if type(other) is not GaussianInteger:
            return GaussianInteger(a * other, b * other)
        c, d = other.real, other.imag
        shared = c * (a + b)  # Gauss's way takes three multiplications.
        return GaussianInteger(shared - b * (c + d), shared + a * (d - c))

    __radd__, __rmul__ = __add__, __mul__

    def __floordiv__(self, divisor: gmp.mpz) -> GaussianInteger:
        return GaussianInteger(self.real // divisor, self.imag // divisor)

    def __mod__(self, divisor: gmp.mpz) -> GaussianInteger:
        return GaussianInteger(self.real % divisor, self.imag % divisor)

    def __neg__(self) -> GaussianInteger:
        return GaussianInteger(-self.real, -self.imag)

    def __lshift__(self, bits: int) -> GaussianInteger:
        return GaussianInteger(self.real << bits, self.imag << bits)

    def __rshift__(self, bits: int) -> GaussianInteger:
        return GaussianInteger(self.real >> bits, self.imag >> bits)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def bit_length(self) -> int:
        """Return a b such that the modulus is below 2ᵇ."""
        return int(max(self.real.bit_length(), self.imag.bit_length())) + 1

    def __reduce__(self) -> tuple[Any, ...]:
        return GaussianInteger, (self.real, self.imag)


def filled(shape: int | tuple[int, ...], value: object) -> NDArray[Any]:
    """Like `np.full`, which would make one of gmpy2's integers a Python int, or even a word."""
    out = np.empty(shape, object)
    out.fill(value)
    return out


def boxed(value: Integer) -> NDArray[Any]:
    """Return an integer ready to meet an array. Bare, it would be converted again for every entry."""
    return filled((), value)


def gaussian_integer(real: gmp.mpz, imag: gmp.mpz) -> Integer:
    """Return real + imag·i, as a plain integer if it is real."""
    return GaussianInteger(real, imag) if imag else real


gmpy_integers = np.frompyfunc(lambda a: gmp.mpz(int(a)) if isinstance(a, fmpz) else a, 1, 1)
"""Convert any of FLINT's integers in an array."""


def as_fraction(value: Exact) -> tuple[Integer, gmp.mpz]:
    """Return the numerator of a rational or a Gaussian rational, over the least positive denominator."""
    if not isinstance(value, Gaussian):
        return gmp.mpz(int(value.p)), gmp.mpz(int(value.q))
    (a, p), (b, q) = as_fraction(value.re), as_fraction(value.im)
    bottom = gmp.lcm(p, q)
    return gaussian_integer(a * (bottom // p), b * (bottom // q)), bottom


fractions_of = np.frompyfunc(as_fraction, 1, 2)


def quotient(top: Integer, bottom: gmp.mpz) -> Exact:
    """Undo `as_fraction`, in any terms."""
    if isinstance(top, GaussianInteger):
        return gaussian(quotient(top.real, bottom), quotient(top.imag, bottom))
    return fmpq(int(top), int(bottom))


def reciprocal(value: Integer) -> tuple[Integer, gmp.mpz]:
    """Return 1/value as a numerator over a positive denominator."""
    if value.imag:
        return GaussianInteger(value.real, -value.imag), value.real**2 + value.imag**2
    return gmp.mpz(gmp.sign(value.real)), abs(value.real)


def common_divisor(values: Iterable[Integer], start: gmp.mpz | int = 0) -> gmp.mpz:
    """Return the greatest plain integer that divides `start` and every value."""
    common = gmp.mpz(start)
    for value in values:
        if common == 1:
            break
        common = gmp.gcd(common, value.real, value.imag)
    return common


def content(values: Iterable[Exact]) -> fmpq:
    """Return the greatest rational of which every value is a whole multiple; 0 if all are zero."""
    top, bottom = fmpz(0), fmpz(1)
    for value in values:
        for part in (value.re, value.im) if isinstance(value, Gaussian) else (value,):
            top, bottom = top.gcd(part.p), bottom.lcm(part.q)
    return fmpq(top, bottom)


def product(factors: Sequence[Factor]) -> Factor:
    """Multiply in a balanced tree, which suits numbers and polynomials that grow."""
    half = len(factors) // 2
    total: Factor = product(factors[:half]) * product(factors[half:]) if half else factors[0]
    return total
