"""Many unreduced rationals in lowest terms, on every core, with one long gcd for a whole block of them.

The entries of an inverse share a long denominator D. Let g be the gcd of D and the product of their
numerators. No entry can cancel more of D than g, which is short. FLINT's rationals would take the long gcd
again, so these become Fractions or text.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple, TypeGuard, TypeVar

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.parallel import LONG_BITS, in_parallel, long_arithmetic
from exactqsv.progress import report
from exactqsv.results.storage import Storage, Unreduced, mirrored
from exactqsv.scalars import gmp
from exactqsv.scalars.gaussian import to_fraction
from exactqsv.scalars.integers import boxed, fractions_of, gmpy_integers

Entry = TypeVar("Entry")
_parts = np.frompyfunc(lambda a: (a.numerator, a.denominator), 1, 2)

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

    def fraction_over(shared: gmp.mpz) -> Callable[[gmp.mpq], Fraction]:
        return lambda a: to_fraction(_Reduced(int(a.numerator), int(a.denominator * shared) if a else 1), cls)

    return _rows(storage, fraction_over)


def text_rows(storage: Unreduced) -> Iterator[list[Digits]]:
    """Like `fraction_rows`, for the digits of each numerator and denominator."""
    return _rows(storage, _digits_over)


def _digits_over(shared: gmp.mpz) -> Callable[[gmp.mpq], Digits]:
    if shared == 1:
        return lambda a: Digits(str(a.numerator), str(a.denominator))
    in_decimal = decimal.Decimal(str(shared))
    half = in_decimal.adjusted() // 2 + 1
    power = gmp.mpz(10) ** half

    def digits(a: gmp.mpq) -> Digits:
        if not a:
            return Digits("0", "1")
        # Other threads may run during a division, and not during `str`. So we take its first step for it.
        with long_arithmetic(shared.bit_length()):
            upper, lower = divmod(abs(a.numerator), power)
        top = str(upper) + str(lower).zfill(half) if upper else str(lower)
        # Multiplying by a short number in decimal costs far less than finding the digits of a long one.
        bottom = _EXACTLY.multiply(in_decimal, decimal.Decimal(str(a.denominator)))
        return Digits("-" + top if a < 0 else top, str(bottom))

    return digits


def _rows(storage: Unreduced, over: Callable[[gmp.mpz], Callable[[gmp.mpq], Entry]]) -> Iterator[list[Entry]]:
    """Yield the rows of entries over(shared)(a), each for a/shared. Only zero cancels any of `shared`."""
    integers, rows, columns = (
        array.reshape(len(array), -1) for array in (storage.integers, storage.rows, storage.columns)
    )
    (rows, in_rows), (columns, in_columns) = _without_shared(rows), _without_shared(columns)
    D, height = in_rows * in_columns, math.ceil(_BLOCK / integers.shape[1])
    in_factors = gmp.lcm(*(a.numerator for a in (*rows.flat, *columns.flat) if a)) % D
    bits = max(a.bit_length() for a in integers[len(integers) // 2])

    def block(first: int) -> list[list[Entry]]:
        numerators = gmpy_integers(integers[first : first + height])
        own_rows, own_columns = (a if len(a) == 1 else a[first : first + height] for a in (rows, columns))
        with long_arithmetic(bits):
            g = _cancellable(numerators, in_factors, D)
            values = mirrored(_product, numerators, own_rows / boxed(g), own_columns)
        entry = over(D // g)
        return [list(map(entry, row)) for row in values.tolist()]

    starts = range(0, len(integers), height)
    for first, found in zip(starts, in_parallel(block, starts, pays=bits >= LONG_BITS), strict=True):
        yield from found
        report("Converting", first + len(found), len(integers))


def _product(integers: Array, rows: Array, columns: Array) -> Array:
    """Only the last multiplication takes a gcd, and unlike `mpq(p, q)` it lets other threads run."""
    (a, p), (b, q) = _parts(rows), _parts(columns)
    values: Array = integers * (a * b) * np.frompyfunc(gmp.mpq, 2, 1)(1, p * q)
    return values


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
