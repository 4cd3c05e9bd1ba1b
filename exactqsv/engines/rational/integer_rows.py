"""The assembly of an exact inverse, in integers.

A rational operation pays for a gcd, which costs ten times its multiplication. So the kernels' row steps
run here on whole rows of integers that share one rational factor, and no entry is reduced until it is read.
With complex data the integers are Gaussian, and the factor stays real.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from exactqsv.bases.normal_form import NormalForm
from exactqsv.fields.contract import Array
from exactqsv.kernels.assembly import inverse_row
from exactqsv.parallel import LONG_BITS, in_parallel, long_arithmetic
from exactqsv.progress import report
from exactqsv.results.storage import Unreduced
from exactqsv.scalars import gmp
from exactqsv.scalars.integers import (
    Exact,
    GaussianInteger,
    Integer,
    as_fraction,
    boxed,
    common_divisor,
    content,
    filled,
    fractions_of,
    gmpy_integers,
    quotient,
    reciprocal,
)

_NEAR_BITS = 4  # Nodes share one denominator if that lengthens theirs by no more than this, on average.


class Row:
    """The vector factor·integers. The array is shared between rows, and never changed."""

    def __init__(self, integers: Any = None, factor: gmp.mpq = 0) -> None:
        self.integers, self.factor = integers, factor

    @classmethod
    def of(cls, values: Array) -> Row:
        factor = content(values)
        return cls(fractions_of(values / (factor or 1))[0], gmp.mpq(*as_fraction(factor)))

    def times(self, multiple: Integer) -> Array:
        integers: Array = self.integers
        if multiple.imag:  # A Gaussian integer goes first, since gmpy2 is slow to decline it.
            integers = boxed(multiple) * integers
        elif multiple != 1:
            integers = integers * boxed(multiple)
        return integers

    def scaled(self, a: Exact) -> Row:
        if not self.factor or a == 0:
            return Row()
        top, bottom = as_fraction(a)
        if not top.imag:
            return Row(self.integers, self.factor * top / bottom)
        common = common_divisor([top])
        return Row(self.times(top // common), self.factor * common / bottom)

    def exact_factor(self) -> fmpq:
        return quotient(self.factor.numerator, self.factor.denominator)


class Nodes(NamedTuple):
    """The numbers tops/(bottoms·shared). Where the denominators are much alike, there are no `bottoms`."""

    tops: Array
    bottoms: Array | None
    shared: gmp.mpz

    @classmethod
    def of(cls, x: Array) -> Nodes:
        tops, bottoms = fractions_of(x)
        every = gmp.lcm(*bottoms)
        if every.bit_length() <= fmean(q.bit_length() for q in bottoms) + _NEAR_BITS:
            return cls(tops * (boxed(every) // bottoms), None, every)
        shared = gmp.gcd(*bottoms)
        return cls(tops, bottoms // boxed(shared), shared)


class RowArithmetic:
    """The vector operations of the Field contract, on rows. That is all that a row step asks for."""

    one = fmpq(1)

    def scale(self, out: Row, a: Exact, v: Row) -> None:
        scaled = v.scaled(a)
        out.integers, out.factor = scaled.integers, scaled.factor

    def axpy(self, out: Row, a: Exact, v: Row) -> None:
        added = v.scaled(a)
        if not out.factor:
            out.integers, out.factor = added.integers, added.factor
        elif added.factor:
            ratio = added.factor / out.factor
            left, right = out.times(ratio.denominator), added.times(abs(ratio.numerator))
            out.integers = left + right if ratio > 0 else left - right
            out.factor = out.factor / ratio.denominator

    def multiply(self, out: Row, x: Nodes, v: Row) -> None:
        """The factor takes only as much of the nodes' own denominators as does not divide out."""
        if not v.factor:
            out.factor = 0
            return
        integers, out.factor = v.integers, v.factor / x.shared
        if x.bottoms is not None:
            if (remainders := integers % x.bottoms).any():
                pairs = zip(remainders.tolist(), x.bottoms.tolist(), strict=True)
                missing = gmp.lcm(*{q // gmp.gcd(q, r.real, r.imag) for r, q in pairs if r})
                integers, out.factor = integers * boxed(missing), out.factor / missing
            integers = integers // x.bottoms
        out.integers = integers * x.tops


def starting_states(c: NormalForm) -> list[list[Row]]:
    """Return the old state and the new one of a backward sweep, both zero."""
    return [[Row() for _ in c.forward[0]] for _ in range(2)]


@dataclass(frozen=True)
class IntegerRows:
    """The stream of a matrix whose entry (k, j) is that of a row from `produce`, times weights[j].

    `produce` yields the rows from the last to the first.
    """

    n: int
    produce: Callable[[], Iterator[Row]]
    weights: Array

    def full(self) -> Unreduced:
        return self._stored([row for _, row in self._rows()][::-1])

    def row(self, k: int) -> Array:
        values: Array = self._stored([next(row for i, row in self._rows() if i == k)])[0]
        return values

    def times(self, rows: Array, transposed: bool) -> Array:
        products: Array = self.unreduced_times(rows, transposed)[...]
        return products

    def unreduced_times(self, rows: Array, transposed: bool) -> Unreduced:
        if transposed:
            sums, arithmetic = [Row() for _ in rows], RowArithmetic()
            for k, row in self._rows():
                for total, a in zip(sums, rows[:, k], strict=True):
                    arithmetic.axpy(total, a, row)
            return self._stored(sums)
        given = [Row.of(v * self.weights) for v in rows]
        integers, factors = filled((len(rows), self.n), gmp.mpz(0)), np.empty((1, self.n), object)
        columns = np.array([v.integers for v in given]).T
        for k, row in self._rows():
            factors[0, k] = row.exact_factor()
            if row.factor:
                integers[:, k] = np.dot(row.integers, columns)
        return Unreduced(integers, np.array([[v.exact_factor()] for v in given]), factors)

    def _stored(self, rows: list[Row]) -> Unreduced:
        integers = filled((len(rows), len(self.weights)), gmp.mpz(0))
        for line, row in zip(integers, rows, strict=True):
            if row.factor:
                line[:] = row.integers
        return Unreduced(integers, np.array([[row.exact_factor()] for row in rows]), self.weights[None])

    def _rows(self) -> Iterator[tuple[int, Row]]:
        for done, row in enumerate(self.produce(), 1):
            yield self.n - done, row
            report("Assembling", done, self.n)


class IntegerGenerators(NamedTuple):
    """XY, whose entry (k, j) is rows[k]·columns[j]·(X[k, :]·Y[:, j])/divisor, and the division is exact.

    The `rows` are real.
    """

    X: Array
    Y: Array
    rows: Array
    columns: Array
    divisor: Integer


def assembled(c: NormalForm, x: Array, XY: IntegerGenerators, columns: Any) -> IntegerRows:
    """Return these columns of R⁻¹, by the direct assembly."""
    n, nodes = len(x), Nodes.of(x[columns])
    X, Y = gmpy_integers(XY.X[::-1]), gmpy_integers(XY.Y[:, columns])
    divisor = gmpy_integers(boxed(XY.divisor))

    def produce() -> Iterator[Row]:
        K: Any = RowArithmetic()
        step: Any = inverse_row
        old, new = starting_states(c)
        for k, integers in zip(reversed(range(n)), exact_quotients(X, Y, divisor), strict=True):
            step(K, c, k, nodes, Row(integers, gmp.mpq(*as_fraction(XY.rows[k]))), old, new, row := Row())
            yield row
            old, new = new, old

    return IntegerRows(n, produce, XY.columns[columns])


def exact_quotients(X: Array, Y: Array, divisor: Integer) -> Iterator[Array]:
    """Yield the rows of XY/divisor, which are known to be integers, with α/2 multiplications an entry.

    Each row u of X is divided first, in fixed point, with enough bits for the product to round correctly.
    Then Winograd's identity pairs the terms: u₀y₀ + u₁y₁ = (u₀ + y₁)(u₁ + y₀) − u₀u₁ − y₀y₁.
    """
    point = max(y.bit_length() for y in Y.flat) + len(Y).bit_length() + 2
    paired = len(Y) - len(Y) % 2
    even, odd = slice(0, paired, 2), slice(1, paired, 2)
    above, below = map(boxed, reciprocal(divisor))
    half = gmp.mpz(1) << point - 1
    if any(a.imag for a in (*X.flat, *Y.flat, divisor)):
        half = GaussianInteger(half, half)
    start = boxed(half) - (Y[even] * Y[odd]).sum(axis=0)

    def quotients(row: Array) -> Array:
        with long_arithmetic(point):
            u = (row * above << point) // below
            own = boxed((u[even] * u[odd]).sum())
        left = np.concatenate([Y[odd] + u[even, None], Y[paired:]])
        right = np.concatenate([Y[even] + u[odd, None], np.broadcast_to(u[paired:, None], Y[paired:].shape)])
        with long_arithmetic(point):
            products = left * right
        rounded: Array = (products.sum(axis=0) + start - own) >> point
        return rounded

    return in_parallel(quotients, list(X), pays=point >= LONG_BITS)
