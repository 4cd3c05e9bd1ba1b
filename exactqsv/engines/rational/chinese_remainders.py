"""Word-size primes, and integers from their remainders."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
from flint import fmpz, fmpz_mat

from exactqsv.engines.rational.integer_rows import product
from exactqsv.engines.rational.modular import cofactor
from exactqsv.fields.contract import Array
from exactqsv.progress import report
from exactqsv.runners.compiled import modulo
from exactqsv.threads import Lock

PRIME_BITS = 61.99  # Every prime is above 2 to this power. Below 2⁶², FLINT holds a remainder in place.

_LEAF = 96  # primes that are combined by one matrix product
_BATCH = 128  # integers that are rebuilt together
_primes: list[int] = []
_lock = Lock()


def primes(first: int, last: int) -> list[int]:
    """Return part of the list of primes that falls from 2⁶². FLINT's test is exact for a word."""
    with _lock:
        candidates = count(_primes[-1] - 2 if _primes else 2**62 - 1, -2)
        while len(_primes) < last:
            _primes.append(next(p for p in candidates if fmpz(p).is_prime()))
        return _primes[first:last]


def integers_from(moduli: Sequence[int], remainders: Sequence[Array]) -> Array:
    """Return the integers of least magnitude with these remainders, one array of which belongs to each prime.

    With M the product of the primes, each is Σ vⱼ·M/pⱼ mod M, where vⱼ is its remainder over M/pⱼ, mod pⱼ.
    The remainders are overwritten.
    """
    every = np.array(moduli, np.int64)
    for j, (p, words) in enumerate(zip(moduli, remainders, strict=True)):
        modulo(p, cofactor, every, j, words)
    tree = _tree([fmpz(p) for p in moduli], 0)
    total = len(remainders[0])
    out, M = np.empty(total, object), tree[0]
    for first in range(0, total, _BATCH):
        words = np.stack([row[first : first + _BATCH] for row in remainders], axis=1)
        out[first : first + _BATCH] = _sum(tree, words).entries()
        report("Combining the primes", min(first + _BATCH, total), total)
    half = M >> 1
    for i, value in enumerate(out):
        out[i] = (value + half) % M - half
    return out


def _tree(moduli: list[fmpz], first: int) -> tuple[Any, ...]:
    """Return (M, left, right) for a branch, and (M, its columns, the column of M/pⱼ) for a leaf."""
    if len(moduli) <= _LEAF:
        M = product(moduli)
        return M, slice(first, first + len(moduli)), fmpz_mat([[M // p] for p in moduli])
    half = len(moduli) // 2
    left, right = _tree(moduli[:half], first), _tree(moduli[half:], first + half)
    return left[0] * right[0], left, right


def _sum(tree: tuple[Any, ...], words: Array) -> Any:
    _, left, right = tree
    if isinstance(left, slice):
        return fmpz_mat(words[:, left].tolist()) * right
    return _sum(left, words) * right[0] + _sum(right, words) * left[0]
