"""Many unreduced rationals in lowest terms, on every core, with one long gcd for a whole block of them.

The entries of an inverse share a long denominator D. Let g be the gcd of D and the product of their
numerators. No entry can cancel more of D than g, which is short. FLINT's rationals would take the long gcd
again, so these become Fractions or text.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, TypeGuard

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.parallel import LONG_BITS, in_parallel, long_arithmetic
from exactqsv.progress import report
from exactqsv.results.storage import Storage, Unreduced, mirrored
from exactqsv.scalars import gmp
from exactqsv.scalars.gaussian import to_fraction
from exactqsv.scalars.integers import boxed, fractions_of, gmpy_integers

_BLOCK = 64  # the fewest entries that share one long gcd
_SHARED_FROM = 1_500  # bits of D from which a product modulo D is the quicker (`benchmarks/run.py like`)
_EXACTLY = decimal.Context(decimal.MAX_PREC, Emax=decimal.MAX_EMAX, clamp=0)


class _Reduced(NamedTuple):
    """p/q, in lowest terms."""

    p: int
    q: int


class Digits(NamedTuple):
    """The same, as text. It prints as FLINT's rationals do."""

    p: str
    q: str

    def __str__(self) -> str:
        return self.p if self.q == "1" else f"{self.p}/{self.q}"


def applies(storage: Storage) -> TypeGuard[Unreduced]:
    return isinstance(storage, Unreduced) and storage.is_real


def fraction_rows(storage: Unreduced, cls: type[Fraction]) -> Iterator[list[Fraction]]:
    """Yield the entries row by row, as Fractions or as a subclass. Each entry of a vector is a row."""
    for rows, shared in _blocks(storage):
        bottoms = {own: int(own * shared) for own in {a.denominator for a in rows.flat}}
        for row in rows:
            yield [
                to_fraction(_Reduced(int(a.numerator), bottoms[a.denominator] if a else 1), cls) for a in row
            ]


def text_rows(storage: Unreduced) -> Iterator[list[Digits]]:
    """Like `fraction_rows`, for the digits of each numerator and denominator."""
    for rows, shared in _blocks(storage):
        # Finding the digits of a long number costs far more than multiplying it, in decimal, by a short one.
        digits = decimal.Decimal(str(shared))
        bottoms = {
            own: str(own) if shared == 1 else str(_EXACTLY.multiply(digits, decimal.Decimal(str(own))))
            for own in {a.denominator for a in rows.flat}
        }
        for row in rows:
            yield [Digits(str(a.numerator), bottoms[a.denominator] if a else "1") for a in row]


def _blocks(storage: Unreduced) -> Iterator[tuple[Array, gmp.mpz]]:
    """Yield a few rows at a time, with a further denominator that none of their nonzero entries cancels."""
    integers, rows, columns = (
        array.reshape(len(array), -1) for array in (storage.integers, storage.rows, storage.columns)
    )
    (rows, in_rows), (columns, in_columns) = _without_shared(rows), _without_shared(columns)
    D, height = in_rows * in_columns, math.ceil(_BLOCK / integers.shape[1])
    in_factors = gmp.lcm(*(a.numerator for a in (*rows.flat, *columns.flat) if a)) % D
    bits = max(a.bit_length() for a in integers[len(integers) // 2])

    def block(first: int) -> tuple[Array, gmp.mpz]:
        numerators = gmpy_integers(integers[first : first + height])
        own_rows, own_columns = (a if len(a) == 1 else a[first : first + height] for a in (rows, columns))
        with long_arithmetic(bits):
            g = _cancellable(numerators, in_factors, D)
            parts = np.broadcast_arrays(numerators, own_rows / boxed(g), own_columns)
            return mirrored(lambda a, row, column: a * column * row, *parts), D // g

    starts = range(0, len(integers), height)
    for first, found in zip(starts, in_parallel(block, starts, pays=bits >= LONG_BITS), strict=True):
        yield found
        report("Converting", min(first + height, len(integers)), len(integers))


def _without_shared(factors: Array) -> tuple[Array, gmp.mpz]:
    """Return the factors times the greatest denominator that they share, and that denominator."""
    tops, bottoms = fractions_of(factors)
    shared = gmp.gcd(*bottoms[tops != 0]) or gmp.mpz(1)
    return np.frompyfunc(lambda top, bottom: gmp.mpq(top * shared, bottom), 2, 1)(tops, bottoms), shared


def _cancellable(numerators: Array, start: gmp.mpz, D: gmp.mpz) -> gmp.mpz:
    """Return a divisor of D, beyond which no nonzero numerator times `start` can cancel any of D."""
    if D.bit_length() < _SHARED_FROM:
        return D
    for numerator in filter(None, numerators.flat):
        start = start * numerator % D
    return gmp.gcd(start, D)
