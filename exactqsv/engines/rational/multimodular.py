"""Exact answers from the elimination modulo many primes.

`heights` finds an integer matrix R̃ = diag(r)·R·diag(s), and a divisor d of its large minors. Then
Δ = det R̃/d and Δ·R̃⁻¹b are integers, for integer b. We take primes until their product passes twice the
bound on them. So nothing is merely probable: R is singular only if Δ vanishes modulo primes whose
product exceeds its bound. With complex data, all of these are Gaussian integers.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactqsv.engines.rational.chinese_remainders import Combiner
from exactqsv.engines.rational.heights import Scaling, log2
from exactqsv.engines.rational.integer_rows import IntegerGenerators
from exactqsv.engines.rational.primes import bits_of
from exactqsv.engines.rational.residues import Elimination
from exactqsv.fields.contract import Array
from exactqsv.limiting import require_memory
from exactqsv.problem import Problem
from exactqsv.results.storage import Unreduced
from exactqsv.scalars import gmp
from exactqsv.scalars.integers import (
    Exact,
    Integer,
    as_fraction,
    boxed,
    common_divisor,
    content,
    filled,
    gaussian_integer,
    product,
    quotient,
    reciprocal,
)

_SUMS = 7  # sums of entries, from which the common factor and the length of them all are guessed
_SPARE_BITS = 64  # by which an entry may exceed those sums
_BYTES_PER_BIT = 0.4  # of an integer, held as its remainders and then as itself


class Solutions(NamedTuple):
    """The rows integers·factors/denominator. Each factor is a rational, and belongs to a column."""

    integers: Array
    factors: Array
    denominator: Integer
    cancelled: gmp.mpz  # Δ/denominator

    def stored(self) -> Unreduced:
        above, below = reciprocal(self.denominator)
        rows = np.full((len(self.integers), 1), quotient(1, below))
        return Unreduced(self.integers, rows, (self.factors * quotient(above, 1))[None])


class _Side(NamedTuple):
    """Right-hand sides b, for R⁻¹b = s·R̃⁻¹(r·b) or for R⁻ᵀb = r·R̃⁻ᵀ(s·b)."""

    size: int
    factors: Array  # the s or r in front, times what was divided out to make the b in brackets whole
    bits: float  # of the longest entry of that whole b

    @classmethod
    def of(cls, rows: Array, inner: Array, outer: Array) -> _Side:
        scaled = (rows * inner).ravel()
        unit = content(scaled) or fmpq(1)
        return cls(rows.size, outer * unit, max([0, *map(log2, scaled / unit)]))


class Multimodular:
    """For a matrix in Sylvester form, over the rationals."""

    def __init__(self, problem: Problem, scaling: Scaling, compiled: bool) -> None:
        self.problem, self.scaling, self.compiled = problem, scaling, compiled
        self.scale = product([*scaling.rows, *scaling.columns]) / int(scaling.divisor)
        self.none = np.empty((0, problem.n), object)

    def determinant(self) -> Exact:
        elimination = Elimination(self.problem, self.scale, self.none, (self.none, self.none))
        primes, words = elimination.residues(self.scaling.bits + 1, self.scaling.bits, self.compiled)
        return quotient(_rebuilt(Combiner(primes), words)[0], 1) / self.scale

    def solve(self, rows: Array, transposed: bool) -> Unreduced:
        """Return R⁻¹b, or R⁻ᵀb, for each b among `rows`."""
        return self._solutions((self.none, rows) if transposed else (rows, self.none))[0].stored()

    def generators(self) -> tuple[Unreduced, Unreduced, IntegerGenerators]:
        """Return X = R⁻¹G and Y = BR⁻¹, and the same in the form that the integer assembly takes.

        XY = R⁻¹D⁻¹ − WR⁻¹, so Δ·XY is whole but for primes that divide some number of the input. Δ is Y's
        denominator times what was cancelled there. So X's denominator divides each product of the integers,
        once it is given its own share of those primes and of what was cancelled.
        """
        X, Y = self._solutions(None)
        problem, c, scaling = self.problem, self.problem.c, self.scaling
        numbers = [*problem.x, *c.delta, *c.forward.flat, *scaling.rows, *scaling.columns]
        fractions = map(as_fraction, [*numbers, *X.factors, *Y.factors])
        suspects = {reciprocal(part)[1] for fraction in fractions for part in fraction if part}
        suspect = gmp.lcm(*suspects, Y.cancelled)

        plain_share = _share(common_divisor([X.denominator]), suspect)
        divisor = X.denominator // plain_share
        complex_share = _share(reciprocal(divisor)[1], suspect)
        above, below = reciprocal(Y.denominator)
        integers = IntegerGenerators(
            X.integers.T if complex_share == 1 else X.integers.T * boxed(complex_share),
            Y.integers,
            X.factors * quotient(1, plain_share * complex_share * below),
            Y.factors * quotient(above, 1),
            divisor,
        )
        return X.stored().T, Y.stored(), integers

    def _solutions(self, given: tuple[Array, Array] | None) -> list[Solutions]:
        """Solve with R for the first rows and with Rᵀ for the second, by default G and B, if not empty."""
        problem, scaling, n = self.problem, self.scaling, self.problem.n
        right, left = given or (problem.G, problem.B)
        sides = _Side.of(right, scaling.rows, scaling.columns), _Side.of(left, scaling.columns, scaling.rows)
        # An entry of Δ·R̃⁻¹b is a sum of n minors times entries of b. A sample is a sum of entries.
        count = 1 + right.size + left.size
        bits = scaling.bits + max(side.bits for side in sides) + math.log2(n * count) + 1
        require_memory(
            _BYTES_PER_BIT * bits * count,
            f"the exact answer for n = {n:,}",
            "Use fewer nodes or another field",
        )

        weights = 1 / np.array([side.factors for side in sides])
        elimination = Elimination(problem, self.scale, weights, given)
        primes, words = elimination.residues(bits, scaling.bits, self.compiled)
        delta, *entries = np.split(words, [1, 1 + right.size], axis=1)
        combiner = Combiner(primes)
        return [
            self._cancelled(combiner, own, delta, side)
            for side, own in zip(sides, entries, strict=True)
            if side.size
        ]

    def _cancelled(self, combiner: Combiner, words: Array, delta_words: Array, side: _Side) -> Solutions:
        """Rebuild the integers Δ·R̃⁻¹b over a factor g that they share with Δ, often a third of their length.

        Samples suggest g, and how many primes the quotients y then need. Modulo their product, R̃y = (Δ/g)·b.
        If each side is below half of it, the equation is exact, which proves y. A solution with an entry too
        long for that is rebuilt from all of the primes, and then g is corrected.
        """
        primes, n = np.array(combiner.primes), self.problem.n
        # Every entry is in one of the sums. One that wraps around makes a poor guess, and does no other harm.
        sums = [words[:, k::_SUMS].sum(axis=1, keepdims=True) % primes for k in range(_SUMS)]
        singles = words[:, [0, side.size // 2, -1]]
        delta, *samples = _rebuilt(combiner, np.concatenate([delta_words, singles, *sums], axis=1))
        common = common_divisor([delta, *samples])

        growth = self.scaling.entry_bits + math.log2(n)  # from y to R̃y
        left_bits = max((a // common).bit_length() for a in samples) + _SPARE_BITS + growth
        right_bits = (delta // common).bit_length() + side.bits
        enough = np.searchsorted(np.cumsum(np.log2(primes)), max(left_bits, right_bits) + 2) + 1
        room = bits_of(primes[:enough]) - 1

        if enough < len(primes) and right_bits < room:
            integers = _rebuilt(combiner, words[:, :, :enough], common)
            longest = np.reshape([y.bit_length() for y in integers], (-1, n)).max(axis=1)
            unproved = np.repeat(longest + growth >= room, n)
        else:
            integers, unproved = filled(side.size, gmp.mpz(0)), np.ones(side.size, bool)
        if unproved.any():
            whole = _rebuilt(combiner, words if unproved.all() else words[:, unproved])
            shared = common_divisor(whole, common)
            integers = integers * boxed(common // shared)
            integers[unproved], common = whole // boxed(shared), shared
        return Solutions(integers.reshape(-1, n), side.factors, delta // common, common)


def _rebuilt(combiner: Combiner, words: Array, divisor: gmp.mpz | int = 1) -> Array:
    """Like `Combiner.integers`, for integers of one part or of two."""
    parts = combiner.integers(words.reshape(-1, words.shape[-1]), divisor).reshape(len(words), -1)
    integers: Array = parts[0] if len(parts) == 1 else np.frompyfunc(gaussian_integer, 2, 1)(*parts)
    return integers


def _share(value: gmp.mpz, other: gmp.mpz) -> gmp.mpz:
    """Return the greatest divisor of `value` whose primes all divide `other`."""
    rest = value
    while (other := gmp.gcd(rest, other)) != 1:
        rest, other = rest // other, other * other
    return value // rest
