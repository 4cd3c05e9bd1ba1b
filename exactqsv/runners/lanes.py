"""Runs a kernel modulo many primes at once. Each element has one lane for each prime.

All the lanes take the same steps. An element counts as zero only if every lane is, and dividing gives zero
in a lane where the divisor is. Beside the kernels' usual K, there is `K.residue(integer)`, for 48 bits.
"""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Protocol

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.runners.compiled import call_compiled, converted
from exactqsv.runners.runner import CACHE_LINE, LANE_COUNT, LANE_PRIME_BITS, LANE_RESIDUES
from exactqsv.scalars import gmp


class LaneRunner(Protocol):
    """A working array's field "lanes" has the residues along its last axis, each smaller than its prime."""

    prime_bits: ClassVar[int]
    threaded: ClassVar[bool]

    @property
    def width(self) -> int: ...

    def zeros(self, size: int) -> Array: ...

    def call(self, primes: Sequence[int], kernel: Callable[..., Any], *arguments: Any) -> Any: ...


class CompiledLanes:
    """Compiled by Numba, for the processor's vector unit."""

    arithmetic = "lanes"
    prime_bits: ClassVar[int] = LANE_PRIME_BITS
    threaded: ClassVar[bool] = True
    width, dtype = LANE_COUNT, LANE_RESIDUES

    def zeros(self, size: int) -> Array:
        """A vector that straddled two cache lines would take twice as long to read."""
        raw = np.zeros(size * self.dtype.itemsize + CACHE_LINE, np.uint8)
        start = -raw.ctypes.data % CACHE_LINE
        return raw[start : start - CACHE_LINE].view(self.dtype)

    def call(self, primes: Sequence[int], kernel: Callable[..., Any], *arguments: Any) -> Any:
        return call_compiled(kernel, self.arithmetic, np.array(primes, float).view(self.dtype), arguments)


class InterpretedLanes:
    """Interpreted, on NumPy's integers. Hundreds of primes then share the cost of each step in Python."""

    prime_bits: ClassVar[int] = 32  # so that a·b + c fits in 64 bits
    threaded: ClassVar[bool] = False

    def __init__(self, width: int) -> None:
        self.width, self.dtype = width, np.dtype([("lanes", np.uint32, (width,))])

    def zeros(self, size: int) -> Array:
        return np.zeros(size, self.dtype)

    def call(self, primes: Sequence[int], kernel: Callable[..., Any], *arguments: Any) -> Any:
        K = _Residues(np.array(primes, np.uint64))
        return kernel(K, *converted(arguments, self.dtype, lambda work: _Lanes(work["lanes"], K.primes)))


class _Lanes:
    """One element, or an array of them."""

    __slots__ = ("primes", "words")

    def __init__(self, words: Array, primes: Array) -> None:
        self.words, self.primes = words, primes

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, index: Any) -> "_Lanes":
        words = self.words[index]
        return _Lanes(words.astype(np.uint64) if words.ndim == 1 else words, self.primes)

    def __setitem__(self, index: Any, value: "_Lanes") -> None:
        self.words[index] = value.words

    def __add__(self, other: "_Lanes") -> "_Lanes":
        total = self.words + other.words
        return _Lanes(np.minimum(total, total - self.primes), self.primes)  # Below p, the second wraps.

    def __sub__(self, other: "_Lanes") -> "_Lanes":
        difference = self.words - other.words
        return _Lanes(np.minimum(difference, difference + self.primes), self.primes)

    def __neg__(self) -> "_Lanes":
        return _Lanes((self.primes - self.words) % self.primes, self.primes)

    def __mul__(self, other: "_Lanes") -> "_Lanes":
        return _Lanes(self.words * other.words % self.primes, self.primes)

    def __truediv__(self, other: "_Lanes") -> "_Lanes":
        pairs = zip(other.words.tolist(), self.primes.tolist(), strict=True)
        reciprocals = [a and int(gmp.invert(a, p)) for a, p in pairs]
        return self * _Lanes(np.array(reciprocals, np.uint64), self.primes)


class _Residues:
    """The K for `_Lanes`."""

    def __init__(self, primes: Array) -> None:
        self.primes = primes
        self.zero, self.one = self.residue(0), self.residue(1)

    def residue(self, integer: int) -> _Lanes:
        return _Lanes((integer % self.primes.view(np.int64)).view(np.uint64), self.primes)

    def zeros(self, n: int) -> _Lanes:
        return _Lanes(np.zeros((n, len(self.primes)), np.uint32), self.primes)

    def is_zero(self, a: _Lanes) -> bool:
        return not a.words.any()

    def pivot(self, column: _Lanes) -> int:
        return next((i for i, words in enumerate(column.words) if words.any()), -1)

    def scale(self, out: _Lanes, a: _Lanes, v: _Lanes) -> None:
        out.words[:] = a.words * v.words % self.primes

    def axpy(self, out: _Lanes, a: _Lanes, v: _Lanes) -> None:
        out.words[:] = (a.words * v.words + out.words) % self.primes

    def multiply(self, out: _Lanes, u: _Lanes, v: _Lanes) -> None:
        out.words[:] = u.words.astype(np.uint64) * v.words % self.primes

    def dot(self, u: _Lanes, v: _Lanes) -> _Lanes:
        terms = u.words.astype(np.uint64) * v.words % self.primes
        return _Lanes(terms.sum(axis=0) % self.primes, self.primes)
