"""Compiles the kernels with Numba, from their own source, and runs them without the interpreter's lock."""

import hashlib
import inspect
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np

from exactqsv.bases import normal_form
from exactqsv.engines.rational import modular
from exactqsv.fields.contract import Array
from exactqsv.kernels import assembly, bjorck_pereyra, dense, elimination, factors, sweeps, traub
from exactqsv.progress import report
from exactqsv.results.storage import Words
from exactqsv.runners.numba.double_double import WORDS
from exactqsv.runners.numba.field import borrowed, field_from
from exactqsv.runners.numba.jit import OPTIONS, jitable
from exactqsv.runners.runner import Runner, cores

_MODULES = (normal_form, assembly, bjorck_pereyra, dense, elimination, factors, sweeps, traub, modular)

for _module in _MODULES:  # This lets compiled code call them. Python still gets the plain functions.
    for _, _function in inspect.getmembers(_module, inspect.isfunction):
        if _function.__module__ == _module.__name__:
            jitable(_function)


@cache
def _fingerprint() -> str:
    """Numba would only notice a change to this file, so the cache is keyed on all that gets compiled."""
    ours = [
        Path(__file__).with_name(name) for name in ("field.py", "jit.py", "double_double.py", "montgomery.py")
    ]
    sources = [*ours, *(Path(inspect.getfile(module)) for module in _MODULES)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


@cache
def _compiled(kernel: Callable[..., Any], dtype: Any) -> Any:
    def entry(seed: Any, arguments: Any) -> Any:
        K = field_from(seed)
        return kernel(K, *borrowed(K, arguments))

    # The name is that of the cache's files. Processes that shared one could mix up its entries.
    entry.__name__ = entry.__qualname__ = f"{kernel.__name__}_{dtype}_{_fingerprint()}"
    try:
        return numba.njit(entry, nogil=True, cache=True, **OPTIONS)
    except RuntimeError:  # Neither the installation nor the user's cache folder can be written.
        return numba.njit(entry, nogil=True, **OPTIONS)


def _call(kernel: Callable[..., Any], dtype: Any, seed: Any, arguments: tuple[Any, ...]) -> Any:
    function = _compiled(kernel, dtype)
    if function.overloads:
        return function(seed, arguments)
    report("Compiling, for the first time only", 0, 1)
    with suppress(OSError):  # The code is then compiled, but could not be saved.
        function.compile((numba.typeof(seed), numba.typeof(arguments)))
    report("Compiling, for the first time only", 1, 1)
    return function(seed, arguments)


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


class WideningRunner(FloatRunner):
    """Works in float64 or complex128, on machine floats in and out."""

    def __init__(self, K: Any) -> None:
        super().__init__(K)
        self.dtype = np.result_type(K.dtype, float)

    def load(self, elements: Array) -> Array:
        return np.array(elements, self.dtype, order="C")

    def unload(self, work: Array) -> Array:
        return work.astype(self.K.dtype)


class PairRunner(_CompiledRunner):
    """Works in double words, on float64 in and out."""

    dtype = WORDS

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        return _call(kernel, "pairs", None, arguments)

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
        self.call(modular.from_words, work.view(np.int64), work)
        return work.reshape(elements.shape)

    def unload(self, work: Array) -> Array:
        elements: Array = self.store(work.copy())[...]
        return elements

    def store(self, work: Array) -> Words:
        self.call(modular.to_words, work.reshape(-1), work.reshape(-1).view(np.int64))
        K: Any = self.K
        return Words(work, K)
