"""Integers from their remainders, on every core.

With M the product of the primes, each integer is Σ vⱼ·M/pⱼ mod M, where vⱼ is its remainder over M/pⱼ,
mod pⱼ. A tree adds those terms up. At a leaf, the sums for many integers are one product of float matrices.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from exactqsv.engines.rational.primes import times
from exactqsv.fields.contract import Array
from exactqsv.parallel import LONG_BITS, in_parallel, long_arithmetic
from exactqsv.progress import report
from exactqsv.scalars import gmp
from exactqsv.scalars.integers import boxed

# At a leaf, pieces of the vⱼ meet digits of the M/pⱼ. A sum has 64·4 terms below 2¹³⁺³², so float64 is exact.
_LEAF_PRIMES, _PIECES, _PIECE_BITS, _DIGIT_BITS = 64, 4, 13, 32
_SHIFTS = _PIECE_BITS * np.arange(_PIECES)[:, None]
_BLOCK = 8  # integers in one product; with more, BLAS would start threads that compete with ours
_BATCH = 32  # integers in one task


class Combiner:
    """For some primes below 2⁵⁰."""

    def __init__(self, primes: Sequence[int]) -> None:
        self.primes = primes
        self._leaves = [self._leaf(first, len(primes)) for first in range(0, len(primes), _LEAF_PRIMES)]

    def integers(self, remainders: Array, divisor: gmp.mpz | int = 1) -> Array:
        """Return for each row of remainders the y of least magnitude such that divisor·y has them.

        A row may stop short of the last primes. Its entries are below 2⁵¹ in magnitude. No prime divides
        the divisor.
        """
        total, used = remainders.shape
        whole, rest = divmod(used, _LEAF_PRIMES)
        tree = _tree(self._leaves[:whole] + ([self._leaf(used - rest, used)] if rest else []))
        primes, weights = np.array(self.primes[:used]), np.array(tree.weights(gmp.mpz(divisor)))
        M, half = tree.modulus, boxed(tree.modulus >> 1)

        def batch(first: int) -> Array:
            sums = tree.sums(times(remainders[first : first + _BATCH], weights, primes))
            integers: Array = (sums + half) % boxed(M) - half
            return integers

        out, starts = np.empty(total, object), range(0, total, _BATCH)
        batches = in_parallel(batch, starts, pays=M.bit_length() > 2 * LONG_BITS)
        for first, found in zip(starts, batches, strict=True):
            out[first : first + _BATCH] = found
            report("Combining the primes", first + len(found), total)
        return out

    def _leaf(self, first: int, limit: int) -> _Leaf:
        return _Leaf(self.primes[first : min(first + _LEAF_PRIMES, limit)], first)


def _tree(leaves: list[_Leaf]) -> _Leaf | _Branch:
    half = len(leaves) // 2
    return _Branch(_tree(leaves[:half]), _tree(leaves[half:])) if half else leaves[0]


class _Branch:
    def __init__(self, left: _Leaf | _Branch, right: _Leaf | _Branch) -> None:
        self.left, self.right = left, right
        self.modulus: gmp.mpz = left.modulus * right.modulus

    def weights(self, others: gmp.mpz) -> list[int]:
        """Return 1/(others·M/pⱼ) mod pⱼ, for each of its primes."""
        left, right, others = self.left, self.right, others % self.modulus
        return left.weights(others * right.modulus) + right.weights(others * left.modulus)

    def sums(self, v: Array) -> Array:
        """Return Σ vⱼ·M/pⱼ over its primes, for each row v."""
        left, right = self.left.sums(v), self.right.sums(v)
        with long_arithmetic(self.left.modulus.bit_length()):
            left, right = left * boxed(self.right.modulus), right * boxed(self.left.modulus)
        total: Array = left + right
        return total


class _Leaf:
    def __init__(self, moduli: Sequence[int], first: int) -> None:
        self.primes, self.columns = moduli, slice(first, first + len(moduli))
        self.modulus: gmp.mpz = gmp.mpz(math.prod(moduli))
        cofactors = [self.modulus // p for p in moduli]
        self.own = [cofactor % p for cofactor, p in zip(cofactors, moduli, strict=True)]
        self.words = self.modulus.bit_length() // 64 + 2  # Each sum fits in so many, with room to spare.

        raw = b"".join(int(cofactor).to_bytes(8 * self.words, "little") for cofactor in cofactors)
        digits = np.frombuffer(raw, "<u4")
        shifted = np.empty((_PIECES, len(digits)))
        for piece in shifted:  # the digits of each M/pⱼ times 1, 2¹³, 2²⁶ and 2³⁹
            piece[:] = digits
            carries = digits[:-1] >> _DIGIT_BITS - _PIECE_BITS
            digits = digits << _PIECE_BITS
            digits[1:] += carries
        self.digits = shifted.reshape(-1, 2 * self.words)

    def weights(self, others: gmp.mpz) -> list[int]:
        others %= self.modulus
        return [int(gmp.invert(others * own, p)) for own, p in zip(self.own, self.primes, strict=True)]

    def sums(self, v: Array) -> Array:
        count, terms = len(v), len(self.digits)
        pieces = np.zeros((count + -count % _BLOCK, terms))
        pieces[:count] = (v[:, None, self.columns] >> _SHIFTS & (1 << _PIECE_BITS) - 1).reshape(count, terms)
        wide_digits = (pieces.reshape(-1, _BLOCK, terms) @ self.digits).astype("<u8").ravel()

        # Every second digit has 64 bits to itself. All of the sums, end to end, are then one long integer.
        even, odd = (int.from_bytes(wide_digits[start::2].tobytes(), "little") for start in (0, 1))
        sums = gmp.unpack(even + (odd << _DIGIT_BITS), 64 * self.words)
        return np.fromiter(sums + [gmp.mpz(0)] * count, object, count)
