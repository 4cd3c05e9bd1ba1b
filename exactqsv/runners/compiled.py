"""The runners whose kernels Numba compiles. Making one loads nothing; its first call loads Numba."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.results.storage import Words
from exactqsv.runners import words
from exactqsv.runners.runner import DOUBLE_DOUBLE, Runner, cores

_loaded = threading.Event()


def compiler_loaded() -> bool:
    """Return whether this process has already paid for loading Numba."""
    return _loaded.is_set()


def _call(kernel: Callable[..., Any], dtype: Any, seed: Any, arguments: tuple[Any, ...]) -> Any:
    from exactqsv.runners.numba.compiler import call

    _loaded.set()
    return call(kernel, dtype, seed, arguments)


def modulo(p: int, kernel: Callable[..., Any], *arguments: Any) -> Any:
    """Call a kernel modulo an odd prime. Arrays of uint64 are its residues, in Montgomery's form."""
    return _call(kernel, "residues", np.uint64(p), arguments)


@cache
def _threads(process: int, count: int) -> ThreadPoolExecutor:
    """Starting a thread would cost a middling job a tenth of its time. A forked process needs its own."""
    return ThreadPoolExecutor(count, "exactqsv")


class _CompiledRunner(Runner):
    stride = 4_000_000
    dtype: Any

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        return np.zeros(shape, self.dtype)

    def empty(self, shape: int | tuple[int, ...]) -> Array:
        return np.empty(shape, self.dtype)  # Unlike zeros, this gets large pages, and so far fewer faults.

    def each(self, function: Callable[[Any], Any], items: Sequence[Any], n: int) -> list[Any]:
        if n < self.threaded_from or (count := min(cores(), len(items))) < 2:
            return super().each(function, items, n)
        own = len(items) // count
        others = _threads(os.getpid(), cores() - 1).map(function, items[own:])
        return [*map(function, items[:own]), *others]


class FloatRunner(_CompiledRunner):
    """Machine floats need no conversion."""

    threaded_from = 1024  # Their steps are so light that a thread pays later.

    def __init__(self, K: Any) -> None:
        super().__init__(K)
        self.dtype, self.strict = K.dtype, K.strict

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        return _call(kernel, self.dtype, (self.dtype.type(0), self.dtype.type(1), self.strict), arguments)


class DoubleDoubleRunner(_CompiledRunner):
    """Works in double-double arithmetic, on float64 in and out."""

    dtype = DOUBLE_DOUBLE

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        return _call(kernel, "double_double", None, arguments)

    def load(self, elements: Array) -> Array:
        work = self.zeros(elements.shape)
        work["high"] = elements
        return work

    def unload(self, work: Array) -> Array:
        total: Array = work["high"] + work["low"]
        return total


class ResidueRunner(_CompiledRunner):
    """Working arrays hold words in Montgomery's form, and results hold plain words."""

    dtype = np.uint64

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        return modulo(self.K.characteristic, kernel, *arguments)

    def load(self, elements: Array) -> Array:
        work = np.fromiter(map(int, elements.flat), np.uint64, elements.size)
        self.call(words.from_words, work.view(np.int64), work)
        return work.reshape(elements.shape)

    def unload(self, work: Array) -> Array:
        elements: Array = self.store(work.copy())[...]
        return elements

    def store(self, work: Array) -> Words:
        self.call(words.to_words, work.reshape(-1), work.reshape(-1).view(np.int64))
        K: Any = self.K
        return Words(work, K)
