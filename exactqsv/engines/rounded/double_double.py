"""Double-double arithmetic on whole NumPy arrays, real or complex, for jobs that must not wait for Numba.

A number is high + low. Sums and products lose only about 2⁻¹⁰⁶ of their terms. An overflow gives nan.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from exactqsv.fields.contract import Array

BITS = 53
SOURCE_BITS = 128  # of the numbers that are split into two words
_SPLITTER = 2.0**27 + 1


@dataclass(slots=True)
class DoubleDouble:
    high: Array
    low: Array | None = None  # None stands for zeros, and saves their arithmetic.

    @classmethod
    def of(cls, elements: Array, dtype: np.dtype[Any]) -> "DoubleDouble":
        """Split machine floats, or multiprecision numbers inside their field's arithmetic."""
        high = elements.astype(dtype)
        if elements.dtype != object:
            return cls(high)
        low, some = np.zeros_like(high), np.nonzero(high)  # A recurrence has many zeros.
        low[some] = elements[some] - high[some]
        return cls(high, low if low.any() else None)

    def __getitem__(self, key: Any) -> "DoubleDouble":
        return DoubleDouble(self.high[key], None if self.low is None else self.low[key])

    @property
    def T(self) -> "DoubleDouble":
        return DoubleDouble(self.high.T, None if self.low is None else self.low.T)

    def __neg__(self) -> "DoubleDouble":
        return DoubleDouble(-self.high, None if self.low is None else -self.low)

    def __add__(self, other: "DoubleDouble") -> "DoubleDouble":
        """Knuth's two-sum finds what the sum of the high words loses."""
        high = self.high + other.high
        part = high - self.high
        lost = self.high - (high - part)
        lost += other.high - part
        for low in (self.low, other.low):
            if low is not None:
                lost += low
        return DoubleDouble(high, lost)

    def __mul__(self, other: "DoubleDouble") -> "DoubleDouble":
        """It is fastest with the smaller array on the left."""
        if self.low is None and _only_shifts(self.high):
            return DoubleDouble(self.high * other.high, None if other.low is None else self.high * other.low)
        halves = _halves(other.high)
        product = _exact_product(self.high.real, other.high, halves)
        if self.high.dtype.kind == "c" and self.high.imag.any():
            product += _exact_product(1j * self.high.imag, other.high, halves)
        assert product.low is not None
        if self.low is not None:
            product.low += self.low * other.high
        if other.low is not None:
            product.low += self.high * other.low
        return product

    def rounded(self) -> Array:
        return self.high if self.low is None else self.high + self.low

    def minus(self, near: Array) -> Array:
        """Return the difference from floats that are near, in float64."""
        difference: Array = self.high - near
        return difference if self.low is None else difference + self.low


def _only_shifts(a: Array) -> bool:
    """Return whether each number is zero or ±2ᵏ, so that multiplying by it is exact."""
    if a.dtype.kind == "c" and a.imag.any():
        return False
    doubled = 2 * np.frexp(a.real)[0]
    return bool((doubled == doubled.round()).all())


def _halves(a: Array) -> tuple[Array, Array]:
    """Veltkamp's split, into two numbers of 26 bits."""
    upper = _SPLITTER * a
    upper -= upper - a
    return upper, a - upper


def _exact_product(a: Array, b: Array, halves_of_b: tuple[Array, Array]) -> DoubleDouble:
    """Dekker's product, for an `a` that is real or imaginary."""
    a = a.astype(np.result_type(a, b))  # NumPy would convert it again for each row of b.
    (a1, a2), (b1, b2) = _halves(a), halves_of_b
    high = a * b
    lost = a1 * b1
    lost -= high
    lost += a1 * b2
    lost += a2 * b1
    lost += a2 * b2
    return DoubleDouble(high, lost)


def powers_of_two(A: Array, axis: int) -> Array:
    """Return the least power of two above each column (axis 0) or row (axis 1), keeping the axes."""
    powers: Array = np.ldexp(1.0, np.frexp(np.abs(A).max(axis=axis, keepdims=True))[1])
    return powers


def spare_bits(n: int) -> int:
    """Return how short two factors must be for float64 to hold a sum of n complex products exactly."""
    return (BITS - 2 - n.bit_length()) // 2


def head(A: Array, bound: Array | float, bits: int) -> Array:
    """Round entries below `bound`, a power of two, to multiples of bound/2^bits."""
    offset = bound * 1.5 * 2.0 ** (BITS - 1 - bits) * (1 + 1j if A.dtype.kind == "c" else 1)
    rounded: Array = A + offset
    rounded -= offset
    return rounded
