"""The runners whose kernels Numba compiles. Making one loads nothing; its first call loads Numba.

If Numba fails, they warn once, and interpret the kernels from then on.
"""

import gc
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, Literal

import numpy as np

from exactqsv.fields.contract import WORD, Array, Field
from exactqsv.fields.selection import field
from exactqsv.parallel import cores, start
from exactqsv.results.storage import Words
from exactqsv.runners import cache, words
from exactqsv.runners.runner import Runner, double_double_dtype
from exactqsv.threads import Lock

# What a kernel's first call must do: nothing; load its code; compile it; or interpret it.
CodeState = Literal["loaded", "cached", "cold", "unavailable"]

_loaded: set[tuple[Callable[..., Any], str]] = set()
_failures: list[str] = []
_first_calls = Lock(undo=gc.enable)


class CompilerError(Exception):
    """Numba cannot be imported, or cannot compile. The kernel has not run."""


def compiler_loaded() -> bool:
    """Return whether this process has already paid for compiled code over a finite field."""
    return any(arithmetic == ResidueRunner.arithmetic for _, arithmetic in _loaded.copy())


def code_state(kernel: Callable[..., Any], arithmetic: str) -> CodeState:
    if _failures:
        return "unavailable"
    if (kernel, arithmetic) in _loaded:
        return "loaded"
    return "cached" if cache.holds(cache.name_of(kernel, arithmetic)) else "cold"


def call_compiled(kernel: Callable[..., Any], arithmetic: str, seed: Any, arguments: tuple[Any, ...]) -> Any:
    """Call a kernel with the K that `numba.field.field_from` makes of the seed, or raise CompilerError."""
    if not _failures:
        try:
            with nullcontext() if (kernel, arithmetic) in _loaded else _without_collection():
                from exactqsv.runners.numba.compiler import compiled

                result = compiled(kernel, arithmetic)(seed, arguments)
        except MemoryError:  # A running kernel raises nothing else.
            raise
        except Exception as error:
            _give_up(error)
        else:
            _loaded.add((kernel, arithmetic))
            return result
    raise CompilerError(_failures[0])


@contextmanager
def _without_collection() -> Iterator[None]:
    """Numba makes so many objects that Python's collector would add a sixth to the time it takes to start."""
    with _first_calls:
        enabled = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if enabled:
                gc.enable()


def _give_up(error: Exception) -> None:
    cause = f"{type(error).__name__}: {error}".splitlines()[0]
    with _first_calls:
        _failures.append(cause)
        if len(_failures) == 1:
            message = f"Numba cannot compile ({cause}), so large jobs will run interpreted, and more slowly"
            warnings.warn(message, RuntimeWarning, stacklevel=2)


def converted(argument: Any, dtype: Any, convert: Callable[[Array], Any]) -> Any:
    """Return a kernel's argument, or a tuple of them, with each working array of this dtype converted."""
    if isinstance(argument, tuple):
        parts = [converted(part, dtype, convert) for part in argument]
        return tuple(parts) if type(argument) is tuple else type(argument)(*parts)
    return convert(argument) if isinstance(argument, np.ndarray) and argument.dtype == dtype else argument


class _CompiledRunner(Runner, ABC):
    stride = 4_000_000
    dtype: Any
    arithmetic: str
    seed: Any

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        with suppress(CompilerError):
            return call_compiled(kernel, self.arithmetic, self.seed, arguments)
        return self.interpret(kernel, arguments)

    @abstractmethod
    def interpret(self, kernel: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """Do what `call` does, without Numba."""

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        return np.zeros(shape, self.dtype)

    def empty(self, shape: int | tuple[int, ...]) -> Array:
        return np.empty(shape, self.dtype)  # Unlike zeros, this gets large pages, and so far fewer faults.

    def each(self, function: Callable[[Any], Any], items: Sequence[Any], n: int) -> list[Any]:
        if n < self.threaded_from or _failures or (count := min(cores(), len(items))) < 2:
            return super().each(function, items, n)
        own = len(items) // count
        others = [start(function, item) for item in items[own:]]
        return [*map(function, items[:own]), *(task.result() for task in others)]

    def _on_copies(
        self,
        kernel: Callable[..., Any],
        K: Field,
        arguments: tuple[Any, ...],
        decode: Callable[[Array], Array],
        encode: Callable[[Array], Array],
    ) -> Any:
        """Interpret a kernel on elements of K that stand for the working arrays, and write those back."""
        copies = []

        def copied(work: Array) -> Array:
            copies.append((work, elements := decode(work)))
            return elements

        with K.arithmetic():
            result = kernel(K, *converted(arguments, self.dtype, copied))
            for work, elements in copies:
                work[...] = encode(elements)
        return result


class FloatRunner(_CompiledRunner):
    """Machine floats need no conversion."""

    threaded_from = 1024  # Their steps are so light that a thread pays later.

    def __init__(self, K: Any) -> None:
        super().__init__(K)
        self.dtype, self.arithmetic = K.dtype, K.dtype.name
        self.seed = K.dtype.type(0), K.dtype.type(1), K.strict

    def interpret(self, kernel: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        with self.K.arithmetic():
            return kernel(self.K, *arguments)


class DoubleDoubleRunner(_CompiledRunner):
    """Works in double-double arithmetic. It loads multiprecision numbers too, and unloads floats."""

    def __init__(self, K: Field, word: type | np.dtype[Any] = float) -> None:
        super().__init__(K)
        self.word = np.dtype(word)
        self.dtype, self.seed = double_double_dtype(self.word), self.word.type(1)
        self.arithmetic = f"double_{self.word.name}"

    def load(self, elements: Array) -> Array:
        work = self.zeros(elements.shape)
        work["high"] = elements
        if elements.dtype == object:
            work["low"] = elements - work["high"]
        return work

    def unload(self, work: Array) -> Array:
        total: Array = work["high"] + work["low"]
        return total

    def interpret(self, kernel: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        K = field("mp:106")

        def decode(work: Array) -> Array:
            elements: Array = K.one * work["high"].astype(object) + work["low"]
            return elements

        return self._on_copies(kernel, K, arguments, decode, self.load)


class ResidueRunner(_CompiledRunner):
    """Working arrays hold a·2⁶⁴ mod p for a, which is Montgomery's form. Results hold plain words."""

    dtype, arithmetic = np.uint64, "residues"

    def __init__(self, K: Field) -> None:
        super().__init__(K)
        self.seed = np.uint64(K.characteristic)

    def load(self, elements: Array) -> Array:
        work = np.fromiter(map(int, elements.flat), np.uint64, elements.size)
        self.call(words.rescale, np.array([WORD**2 % self.K.characteristic], np.uint64), work)
        return work.reshape(elements.shape)

    def unload(self, work: Array) -> Array:
        elements: Array = self.store(work.copy())[...]
        return elements

    def store(self, work: Array) -> Words:
        self.call(words.rescale, np.ones(1, np.uint64), work.reshape(-1))
        return Words(work, self.K)

    def interpret(self, kernel: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        radix = self.K.element(WORD)
        over_radix = self.K.one / radix
        decode = np.frompyfunc(lambda word: over_radix * word, 1, 1)
        encode = np.frompyfunc(lambda element: int(element * radix), 1, 1)
        return self._on_copies(kernel, self.K, arguments, decode, encode)
