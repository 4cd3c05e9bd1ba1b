"""The assembly of an exact inverse, in integers.

A rational operation pays for a gcd, which costs ten times its multiplication. So the kernels' row steps
run here on whole rows of integers that share one rational factor, and no entry is reduced until it is read.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly, fmpz

from exactqsv.bases.normal_form import NormalForm
from exactqsv.fields.contract import Array
from exactqsv.kernels.assembly import inverse_row
from exactqsv.kernels.traub import quotient_row
from exactqsv.problem import Problem
from exactqsv.progress import report
from exactqsv.results.storage import Unreduced

numerators = np.frompyfunc(fmpq.numer, 1, 1)
denominators = np.frompyfunc(fmpq.denom, 1, 1)
_gcds = np.frompyfunc(fmpz.gcd, 2, 1)


def content(values: Any) -> fmpq:
    """Return the greatest rational of which every value is a whole multiple; 0 if all are zero."""
    top, bottom = fmpz(0), fmpz(1)
    for value in values:
        top, bottom = top.gcd(value.p), bottom.lcm(value.q)
    return fmpq(top, bottom)


class Row:
    """The vector factor·integers. The array is shared between rows, and never changed."""

    def __init__(self, integers: Any = None, factor: Any = 0) -> None:
        self.integers, self.factor = integers, fmpq(factor)

    @classmethod
    def of(cls, values: Array) -> "Row":
        factor = content(values)
        return cls(numerators(values / (factor or 1)), factor)

    def times(self, multiple: fmpz) -> Array:
        integers: Array = self.integers if multiple == 1 else self.integers * multiple
        return integers


class RowArithmetic:
    """The vector operations of the Field contract, on rows. That is all that a row step asks for."""

    one = fmpq(1)

    def scale(self, out: Row, a: fmpq, v: Row) -> None:
        out.integers, out.factor = v.integers, a * v.factor

    def axpy(self, out: Row, a: fmpq, v: Row) -> None:
        added = a * v.factor
        if out.factor == 0:
            out.integers, out.factor = v.integers, added
        elif added != 0:
            common = content((out.factor, added)) * (1 if out.factor > 0 else -1)
            left, right = out.times((out.factor / common).p), (added / common).p
            out.integers = left + v.times(right) if right > 0 else left - v.times(-right)
            out.factor = common

    def multiply(self, out: Row, x: tuple[Array, Array | None], v: Row) -> None:
        """x is the nodes' numerators and denominators. The factor takes only what does not divide out."""
        p, q = x
        if v.factor == 0:
            out.factor = v.factor
        elif q is None:
            out.integers, out.factor = v.integers * p, v.factor
        else:
            missing = reduce(fmpz.lcm, q // _gcds(q, v.integers))
            out.integers, out.factor = v.integers * (p * missing) // q, v.factor / missing


@dataclass(frozen=True)
class IntegerRows:
    """The stream of a matrix whose entry (k, j) is that of a row from `produce`, times weights[j].

    `produce` yields the rows from the last to the first.
    """

    n: int
    produce: Callable[[], Iterator[Row]]
    weights: Array

    def full(self) -> Unreduced:
        tops, bottoms = np.empty((self.n, len(self.weights)), object), np.empty((self.n, 1), object)
        above = numerators(self.weights)
        plain = all(a == 1 for a in above)
        for k, row in self._rows():
            if row.factor == 0:
                tops[k] = fmpz(0)
            else:
                tops[k] = row.times(row.factor.p) if plain else row.integers * (above * row.factor.p)
            bottoms[k] = row.factor.q
        return Unreduced(tops, bottoms, denominators(self.weights)[None])

    def row(self, k: int) -> Array:
        row = next(row for i, row in self._rows() if i == k)
        return self._values(row)

    def times(self, rows: Array, transposed: bool) -> Array:
        if transposed:
            sums, arithmetic = [Row() for _ in rows], RowArithmetic()
            for k, row in self._rows():
                for total, a in zip(sums, rows[:, k], strict=True):
                    arithmetic.axpy(total, a, row)
            return np.stack([self._values(total) for total in sums])
        out, given = np.full((len(rows), self.n), fmpq(0)), [Row.of(v * self.weights) for v in rows]
        for k, row in self._rows():
            if row.factor != 0:
                out[:, k] = [row.factor * v.factor * np.dot(row.integers, v.integers) for v in given]
        return out

    def _values(self, row: Row) -> Array:
        values: Array = self.weights * row.factor
        return values if row.factor == 0 else values * row.integers

    def _rows(self) -> Iterator[tuple[int, Row]]:
        for done, row in enumerate(self.produce(), 1):
            yield self.n - done, row
            report("Assembling", done, self.n)


def _states(c: NormalForm) -> list[list[Row]]:
    return [[Row() for _ in c.forward[0]] for _ in range(2)]


def _split(x: Array) -> tuple[Array, Array | None]:
    q = denominators(x)
    return numerators(x), None if all(a == 1 for a in q) else q


def lagrange(problem: Problem) -> IntegerRows:
    """Return the inverse of a plain V at distinct real nodes, by the Traub-like method.

    FLINT's polynomials give the master polynomial and the weights. The kernels for those two take longer
    on rationals than all the rest does here.
    """
    n, c, x = problem.n, problem.c, _split(problem.x)
    master = product([fmpq_poly([-node.p, node.q]) for node in problem.x])
    slope = master.derivative()
    slopes = Row.of(np.array([slope(node) for node in problem.x]))
    P = _expanded(master / slopes.factor, problem)
    signs = Row(np.where(slopes.integers < 0, fmpz(-1), fmpz(1)), 1)

    def produce() -> Iterator[Row]:
        K: Any = RowArithmetic()
        step: Any = quotient_row
        old, new = _states(c)
        for k in reversed(range(n)):
            step(K, c, k, x, P, signs, Row(), old, new, row := Row())
            yield row
            old, new = new, old

    return IntegerRows(n, produce, fmpq(1) / abs(slopes.integers))


def product(factors: list[Any]) -> Any:
    """Multiply in a balanced tree, which suits numbers and polynomials that grow."""
    half = len(factors) // 2
    return product(factors[:half]) * product(factors[half:]) if half else factors[0]


def _expanded(polynomial: Any, problem: Problem) -> list[fmpq]:
    """Return the coefficients of a polynomial of degree n in Q₀ … Qₙ, by cancelling its leading terms."""
    basis = problem.basis
    states = [basis.start(fmpq_poly([basis.q0]))]
    for k in range(1, problem.n + 1):
        states.append(basis.step(k, states[-1], lambda Q: Q.left_shift(1)))
    coefficients = []
    for k in reversed(range(problem.n + 1)):
        Q = states.pop()[0]
        coefficients.append(a := polynomial[k] / Q[k])
        if a != 0:
            polynomial = polynomial.truncate(k) if Q.truncate(k) == 0 else polynomial - Q * a
    return coefficients[::-1]


class IntegerGenerators(NamedTuple):
    """XY, whose entry (k, j) is rows[k]·columns[j]·(X[k, :]·Y[:, j])/divisor, and the division is exact."""

    X: Array
    Y: Array
    rows: Array
    columns: Array
    divisor: fmpz


def assembled(c: NormalForm, x: Array, XY: IntegerGenerators, columns: Any) -> IntegerRows:
    """Return these columns of R⁻¹, by the direct assembly."""
    n, nodes = len(x), _split(x[columns])

    def produce() -> Iterator[Row]:
        K: Any = RowArithmetic()
        step: Any = inverse_row
        old, new = _states(c)
        products = _exact_quotients(XY.X[::-1], XY.Y[:, columns], XY.divisor)
        for k, integers in zip(reversed(range(n)), products, strict=True):
            step(K, c, k, nodes, Row(integers, XY.rows[k]), old, new, row := Row())
            yield row
            old, new = new, old

    return IntegerRows(n, produce, XY.columns[columns])


def _exact_quotients(X: Array, Y: Array, divisor: fmpz) -> Iterator[Array]:
    """Yield the rows of XY/divisor, which are known to be integers, with α/2 multiplications an entry.

    Each row u of X is divided first, in fixed point, with enough bits for the product to round correctly.
    Then Winograd's identity pairs the terms: u₀y₀ + u₁y₁ = (u₀ + y₁)(u₁ + y₀) − u₀u₁ − y₀y₁.
    """
    point = max(y.bit_length() for y in Y.flat) + len(Y).bit_length() + 1
    pairs = range(0, len(Y) - 1, 2)
    start = (fmpz(1) << point - 1) - sum(Y[a] * Y[a + 1] for a in pairs)
    for row in X:
        u = (row << point) // divisor
        total = start - sum(u[a] * u[a + 1] for a in pairs)
        for a in pairs:
            total = total + (Y[a + 1] + u[a]) * (Y[a] + u[a + 1])
        yield (total + Y[-1] * u[-1] if len(Y) % 2 else total) >> point
