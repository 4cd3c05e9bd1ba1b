"""A runner calls kernels on working arrays, which hold elements in whatever form is fastest."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from exactqsv.bases.normal_form import NormalForm
from exactqsv.fields.contract import Array, Field
from exactqsv.progress import report
from exactqsv.results.storage import Storage

# How a compiled runner's working arrays hold the residues modulo a batch of primes.
LANE_COUNT, LANE_PRIME_BITS = 8, 50
LANE_RESIDUES = np.dtype([("lanes", float, LANE_COUNT)], align=True)
CACHE_LINE = 64  # bytes


def double_double_dtype(word: type | np.dtype[Any]) -> np.dtype[Any]:
    """Return how a working array holds the sum of two floats, real or complex."""
    return np.dtype([("high", word), ("low", word)], align=True)


class Runner:
    """Interprets the kernels on the field's own elements. It suits every field."""

    stride = 4_000
    """How many entries one call should visit, so that progress shows and Ctrl-C is heard."""

    threaded_from = 400
    """The size from which it pays to split a job, and to wake a thread."""

    def __init__(self, K: Field) -> None:
        self.K = K

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        return kernel(self.K, *arguments)

    def load(self, elements: Array) -> Array:
        """Return a new working array."""
        return np.array(elements, order="C")

    def unload(self, work: Array) -> Array:
        """Return the elements of a working array."""
        return work

    def store(self, work: Array) -> Storage:
        """Give up a working array, to be kept as a result."""
        return work

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        return self.K.zeros(shape)

    def empty(self, shape: int | tuple[int, ...]) -> Array:
        """Return a working array that the caller will fill."""
        return self.zeros(shape)

    def each(self, function: Callable[[Any], Any], items: Sequence[Any], n: int) -> list[Any]:
        """Map a function over independent parts of a job of size n."""
        return [function(item) for item in items]

    def load_basis(self, c: NormalForm) -> NormalForm:
        return NormalForm(*map(self.load, c))

    def spans(self, task: str, count: int, cost: int) -> Iterator[tuple[int, int]]:
        """Split `count` steps, each of which visits `cost` entries, into calls, and report on them."""
        size = max(1, self.stride // cost)
        for first in range(0, count, size):
            yield first, (last := min(first + size, count))
            report(task, last, count)
