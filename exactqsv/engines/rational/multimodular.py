"""Exact answers from the compiled elimination, run modulo many primes on every core.

`heights` finds an integer matrix R̃ = diag(r)·R·diag(s), and a divisor d of its large minors. Then
Δ = det R̃/d and Δ·R̃⁻¹b are integers, for integer b. We take primes until their product passes twice the
bound on them. So nothing is merely probable: R is singular only if Δ vanishes modulo primes whose
product exceeds its bound.
"""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpz

from exactqsv.bases.normal_form import NormalForm
from exactqsv.engines.rational import chinese_remainders as remainders
from exactqsv.engines.rational.chinese_remainders import PRIME_BITS, integers_from
from exactqsv.engines.rational.heights import Scaling, log2
from exactqsv.engines.rational.integer_rows import (
    IntegerGenerators,
    content,
    denominators,
    numerators,
    product,
)
from exactqsv.engines.rational.modular import SINGULAR, SOLVED, Job, Rationals, solve_modulo
from exactqsv.errors import SingularMatrixError
from exactqsv.fields.contract import Array
from exactqsv.kernels.factors import Factors
from exactqsv.limiting import require_memory
from exactqsv.problem import Problem
from exactqsv.progress import report
from exactqsv.results.storage import Unreduced
from exactqsv.runners.compiled import modulo
from exactqsv.runners.runner import cores


class Solutions(NamedTuple):
    """The rows integers·factors/denominator. Each factor is a rational, and belongs to a column."""

    integers: Array
    factors: Array
    denominator: fmpz

    def stored(self) -> Unreduced:
        tops = self.integers * numerators(self.factors)
        return Unreduced(tops, np.full((len(tops), 1), self.denominator), denominators(self.factors)[None])


class Multimodular:
    """For a matrix in Sylvester form, with real rational data."""

    def __init__(self, problem: Problem, scaling: Scaling) -> None:
        self.problem, self.scaling = problem, scaling
        self.scale = product([*scaling.rows, *scaling.columns]) / scaling.divisor
        self.none = np.empty((0, problem.n), object)

    def determinant(self) -> fmpq:
        return self._integers(self.none, self.none, False, may_be_singular=True)[0] / self.scale

    def solve(self, rows: Array, transposed: bool) -> Unreduced:
        """Return R⁻¹b, or R⁻ᵀb, for each b among `rows`."""
        if transposed:
            return self._integers(self.none, rows, False)[2].stored()
        return self._integers(rows, self.none, False)[1].stored()

    def generators(self) -> tuple[Unreduced, Unreduced, IntegerGenerators]:
        """Return X = R⁻¹G and Y = BR⁻¹, and the same in the form that the integer assembly takes."""
        problem = self.problem
        delta, X, Y = self._integers(problem.G, problem.B, True)
        X, Y = _cancelled(X), _cancelled(Y)

        # XY = R⁻¹D⁻¹ − WR⁻¹. So Δ·XY is whole, but for primes that divide some number of the input.
        # All the rest of the two denominators, beyond Δ, must divide each product of the integers.
        c, both = problem.c, X.denominator * Y.denominator
        numbers = {*problem.x, *c.delta, *c.forward.flat, *self.scaling.rows, *self.scaling.columns}
        parts = {part for a in (*numbers, *X.factors, *Y.factors) if a != 0 for part in (abs(a.p), a.q)}
        divisor = _coprime_part(both // both.gcd(delta), reduce(fmpz.lcm, parts))
        integers = IntegerGenerators(
            X.integers.T, Y.integers, X.factors / (both // divisor), Y.factors, divisor
        )
        return X.stored().T, Y.stored(), integers

    def _integers(
        self, right: Array, left: Array, generators: bool, may_be_singular: bool = False
    ) -> tuple[fmpz, Solutions, Solutions]:
        """Return Δ, with R⁻¹b for each row of `right` and R⁻ᵀb for each row of `left`."""
        n, (r, s, _, bits) = self.problem.n, self.scaling
        # R⁻¹b = s·R̃⁻¹(r·b) and R⁻ᵀb = r·R̃⁻ᵀ(s·b). An entry of Δ·R̃⁻¹b is a sum of n minors times entries of b.
        factors, longest = [], 0.0
        for rows, inner, outer in ((right, r, s), (left, s, r)):
            scaled = (rows * inner).ravel()
            unit = content(scaled) or fmpq(1)
            factors.append(outer * unit)
            longest = max(longest, log2(n * max(abs(scaled), default=0) / unit))
        weights = 1 / np.array(factors)
        wanted = math.ceil((bits + longest + 1) / PRIME_BITS)
        count = 1 + right.size + left.size
        require_memory(
            16 * wanted * count, f"the exact answer for n = {n:,}", "Use fewer nodes or another field"
        )

        work = _Work(self.problem, self.scale, right, left, weights, generators)
        moduli: list[int] = []
        words, zeros, tried = [], 0, 0
        while len(moduli) < wanted:
            batch = remainders.primes(tried, tried := tried + wanted - len(moduli))
            for p, (status, out) in zip(batch, work.modulo_each(batch), strict=True):
                zeros += status == SINGULAR
                if status == SOLVED or (status == SINGULAR and may_be_singular):
                    moduli.append(p)
                    words.append(out)
            if zeros * PRIME_BITS > bits and not may_be_singular:
                raise SingularMatrixError(
                    "the matrix is singular: its determinant is exactly zero; check the nodes and generators"
                )
        found = integers_from(moduli, words)
        delta, solutions = found[0], found[1:].reshape(-1, n) * (-1 if found[0] < 0 else 1)
        sides = solutions[: len(right)], solutions[len(right) :]
        return delta, Solutions(sides[0], factors[0], abs(delta)), Solutions(sides[1], factors[1], abs(delta))


class _Work:
    """One job's input as words, and each thread's working arrays."""

    def __init__(
        self, problem: Problem, scale: fmpq, right: Array, left: Array, weights: Array, generators: bool
    ) -> None:
        self.n, self.generators, self.count = problem.n, generators, 1 + right.size + left.size
        # 1/x is here only so that a prime that divides a node counts as unlucky.
        self.inputs = [
            *problem.c,
            problem.x,
            problem.G,
            problem.B,
            np.array([scale]),
            right,
            left,
            weights,
            1 / problem.x,
        ]
        self.table = _as_words([a for array in self.inputs for a in array.flat])
        self.local = threading.local()

    def modulo_each(self, primes: list[int]) -> Iterator[tuple[int, Array]]:
        size = max(1, 400_000 // self.n**2)
        pool = ThreadPoolExecutor(cores())
        try:
            yield from self._modulo(primes[:1])  # Any compiling happens here, where Ctrl-C can reach it.
            done, parts = 1, (primes[i : i + size] for i in range(1, len(primes), size))
            for results in pool.map(self._modulo, parts):
                yield from results
                report("Eliminating modulo primes", done := done + len(results), len(primes))
        finally:
            pool.shutdown(cancel_futures=True)

    def _modulo(self, primes: list[int]) -> list[tuple[int, Array]]:
        if not hasattr(self.local, "job"):
            self.local.job = self._job()
        outs = np.zeros((len(primes), self.count), np.int64)
        arguments = self.table, self.local.job, self.generators
        return [(modulo(p, solve_modulo, *arguments, out), out) for p, out in zip(primes, outs, strict=True)]

    def _job(self) -> Job:
        n, words = self.n, np.zeros(len(self.table.which), np.uint64)
        parts = np.split(words, np.cumsum([array.size for array in self.inputs[:-1]]))
        *c, x, G, B, scale, right, left, weights, _ = (
            part.reshape(a.shape) for part, a in zip(parts, self.inputs, strict=True)
        )
        lower, upper = np.zeros((2, n * (n + 1) // 2), np.uint64)
        F = Factors(lower, upper, np.zeros(n, np.uint64), np.arange(n))
        return Job(
            words, NormalForm(*c), x, G, B, F, scale, *((G, B) if self.generators else (right, left)), weights
        )


def _as_words(values: list[fmpq]) -> Rationals:
    positions: dict[tuple[int, int], int] = {}
    index = [positions.setdefault((int(a.p), int(a.q)), len(positions)) for a in values]
    integers = [abs(part) for fraction in positions for part in fraction]
    lengths = [(a.bit_length() + 63) // 64 for a in integers]
    limbs = np.frombuffer(
        b"".join(a.to_bytes(8 * size) for a, size in zip(integers, lengths, strict=True)), ">i8"
    )
    negative = np.array([top < 0 for top, _ in positions])
    return Rationals(limbs.astype(np.int64), np.cumsum(lengths), negative, np.array(index))


def _cancelled(solutions: Solutions) -> Solutions:
    """Divide out what the denominator shares with every integer. It is often a good part of their length."""
    integers, factors, denominator = solutions
    common = denominator
    for a in integers.flat:
        if common == 1:
            return solutions
        common = common.gcd(a)
    return Solutions(integers // common, factors, denominator // common)


def _coprime_part(value: fmpz, other: fmpz) -> fmpz:
    """Return the greatest divisor of `value` that has no prime in common with `other`."""
    while (other := value.gcd(other)) != 1:
        value, other = value // other, other * other
    return value
