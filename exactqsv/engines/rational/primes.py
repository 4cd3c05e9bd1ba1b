"""The primes of the multimodular engine, and arrays of residues modulo them.

Each prime is 5 modulo 8, so that 2 is no square, and a square root of −1 is a power of 2.
"""

import math
from collections.abc import Iterable
from itertools import count

import numpy as np
from flint import fmpz

from exactqsv.fields.contract import Array
from exactqsv.scalars import gmp
from exactqsv.threads import Lock

_found: dict[int, list[int]] = {}
_lock = Lock()


def primes(bits: int, first: int, last: int) -> list[int]:
    """Return part of the list of primes that falls from 2^bits. FLINT's test is exact for a word."""
    with _lock:
        found = _found.setdefault(bits, [])
        candidates = count(found[-1] - 8 if found else 2**bits - 3, -8)
        while len(found) < last:
            found.append(next(p for p in candidates if fmpz(p).is_prime()))
        return found[first:last]


def bits_of(moduli: Iterable[int]) -> float:
    """Return log₂ of the product, or a little less."""
    return math.fsum(map(math.log2, moduli)) * (1 - 1e-12)


def root_of_minus_one(p: int) -> int:
    return int(gmp.powmod(2, p // 4, p))


def times(a: Array, b: Array, p: Array) -> Array:
    """Return a·b mod p, for |a| < 2⁵¹ and 0 ≤ b < p < 2⁵⁰.

    A float finds the quotient to within a few units. What remains is short, so the products may wrap around.
    """
    rough_quotient = (a * (b / p)).astype(np.int64)
    remainder: Array = (a * b - rough_quotient * p) % p
    return remainder
