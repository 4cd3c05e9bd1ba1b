"""Proven bounds on the size of an exact answer, in O(αn) operations and before any of the work.

Scaled by rows and columns, R becomes an integer matrix. Its minors are bounded by Hadamard's inequality,
and its columns by running the basis's own recurrence on heights in place of numbers. A good part of
each large minor is known beforehand, from the nodes' differences. With complex data, "whole" and
"integer" mean Gaussian integers, and a size is a modulus.
"""

import math
from collections import Counter
from collections.abc import Callable
from functools import reduce
from statistics import median_high
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpz

from exactqsv.bases.normal_form import NormalForm
from exactqsv.fields.contract import Array
from exactqsv.kernels.sweeps import columns
from exactqsv.problem import Problem
from exactqsv.scalars.gaussian import Gaussian
from exactqsv.scalars.integers import Integer, as_fraction, content

_SLACK = 1e-6  # Added to each logarithm, this is far more than float64 can lose in computing it.
_LEAST_SIZE = -1e9  # stands for the logarithm of a node that is zero
_MOST_POWERS = 64  # of one prime, that are tried for the known divisor


class Height(NamedTuple):
    """Stands for every whole multiple of `unit` whose magnitude is at most 2^size."""

    unit: fmpq
    size: float

    def times(self, other: "Height") -> "Height":
        return Height(self.unit * other.unit, self.size + other.size + _SLACK)

    def plus(self, other: "Height") -> "Height":
        if self.size == -math.inf or other.size == -math.inf:
            return self if other.size == -math.inf else other
        high, low = max(self.size, other.size), min(self.size, other.size)
        return Height(content((self.unit, other.unit)), high + math.log2(1 + 2 ** (low - high)) + _SLACK)


ZERO = Height(fmpq(0), -math.inf)


def log2(value: Any) -> float:
    """Return log₂|value| for an integer or a rational, or a little more."""
    if isinstance(value, Gaussian):
        return log2(value.re**2 + value.im**2) / 2
    value = fmpq(value)
    return math.log2(abs(int(value.p))) - math.log2(int(value.q)) + _SLACK if value != 0 else -math.inf


class _Heights:
    """The vector operations of the Field contract, on lists of one height."""

    one = Height(fmpq(1), 0.0)

    def zeros(self, n: int) -> list[Height]:
        return [ZERO]

    def scale(self, out: list[Height], a: Any, v: list[Height]) -> None:
        out[0] = ZERO
        self.axpy(out, a, v)

    def axpy(self, out: list[Height], a: Any, v: list[Height]) -> None:
        if a is self.one:
            out[0] = out[0].plus(v[0])
        elif a != 0:
            out[0] = out[0].plus(v[0].times(Height(content([a]), log2(a))))

    def multiply(self, out: list[Height], u: list[Height], v: list[Height]) -> None:
        out[0] = u[0].times(v[0])


class Scaling(NamedTuple):
    """diag(rows)·R·diag(columns) has integer entries, which do not exceed 2^entry_bits.

    Each of its minors of order n − 1 or n is `divisor` times an integer that does not exceed 2^bits.
    """

    rows: Array
    columns: Array
    divisor: fmpz
    bits: float
    entry_bits: float


def integer_scaling(problem: Problem) -> Scaling:
    """Scale a matrix with rational data.

    Row i is a polynomial of degree below n in xᵢ. A denominator or a size that most nodes share is charged
    to the columns, once for each degree. What only a few nodes have is charged to their rows, n − 1 times.
    """
    n, pencil = problem.n, problem.in_pencil_form
    q = [content([x]).q for x in pencil.x]
    sizes = [max(log2(x), _LEAST_SIZE) for x in pencil.x]

    def cheaper(choices: tuple[Any, Any], shared: Callable[[Any], float], own: Callable[[Any], float]) -> Any:
        return min(choices, key=lambda choice: n * shared(choice) / 2 + own(choice))

    common = cheaper(
        (reduce(fmpz.lcm, q), reduce(fmpz.gcd, q)), log2, lambda L: sum(log2(a // a.gcd(L)) for a in q)
    )
    size = cheaper(
        (max(sizes), max(median_high(sizes), 0)), float, lambda s: sum(max(a - s, 0) for a in sizes)
    )

    rows, row_bits = np.empty(n, object), []
    for i, g in enumerate(pencil.G.T):
        rows[i] = (q[i] // q[i].gcd(common)) ** (n - 1) / (content(g) or fmpq(1))
        own_size = max(sizes[i] - size + _SLACK, 0)
        row_bits.append(max(0, *map(log2, g * rows[i])) + (n - 1) * own_size)
    heights = _column_heights(pencil.c, Height(fmpq(1, common), size), pencil.B)
    scales = np.array([1 / (height.unit or fmpq(1)) for height in heights])
    column_bits = [max(height.size + log2(scale), 0) for height, scale in zip(heights, scales, strict=True)]

    hadamard = n * math.log2(n) / 2 + sum(row_bits) + sum(column_bits) + 1
    whole_nodes = [top for top, bottom in map(as_fraction, pencil.x * common) if bottom == 1]
    divisor = _known_divisor(whole_nodes, len(pencil.G))
    bits = max(hadamard - divisor.bit_length() + 1, 0)
    return Scaling(rows, scales, divisor, bits, max(row_bits) + max(column_bits))


def _known_divisor(nodes: list[Integer], alpha: int) -> fmpz:
    """Return a divisor of every minor that leaves out at most one row. Some rows have these integer nodes.

    Such a row is Σₐ gₐ·Pₐ(x), with integers gₐ and rows Pₐ of integer polynomials. Expand the minor by
    picking one a for each row. A term is then a multiple of xᵢ − xⱼ for all the pairs that pick alike.
    Of m nodes that agree modulo a prime power, at least Σ ⌊j/α⌋ pairs do, summed over j < m.
    """
    divisor, points = fmpz(1), [(int(x.real), int(x.imag)) for x in nodes]
    for p in (p for p in range(2, len(nodes)) if fmpz(p).is_prime()):
        for modulus in (p**power for power in range(1, _MOST_POWERS)):
            classes = Counter([(real % modulus, imag % modulus) for real, imag in points]).values()
            pairs = [j // alpha for m in classes if m > alpha for j in range(alpha, m)]
            if len(pairs) < 2:
                break
            divisor *= fmpz(p) ** (sum(pairs) - max(pairs))
    return divisor


def _column_heights(c: NormalForm, node: Height, B: Array) -> list[Height]:
    K: Any = _Heights()
    sweep: Any = columns
    state = [[K.zeros(1) for _ in c.forward[0]] for _ in range(2)]
    out = [K.zeros(1) for _ in B[0]]
    sweep(K, c, [node], [], [[K.one]] * len(B), B, state, 0, out)
    return [height for (height,) in out]
