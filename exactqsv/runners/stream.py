"""A matrix that a kernel produces a few rows at a time. Products with it need only O(n) memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.kernels.sweeps import block_times, times_block
from exactqsv.results.storage import Storage
from exactqsv.runners.runner import Runner

_BLOCK = 60_000  # entries that stay in the processor's cache


class Stream(Protocol):
    def full(self) -> Storage:
        """Return the whole matrix A."""

    def row(self, k: int) -> Array:
        """Return one row."""

    def times(self, rows: Array, transposed: bool) -> Array:
        """Return A·v, or Aᵀ·v, for each v among `rows`."""


@dataclass(frozen=True)
class Blocks:
    """The stream from `kernel(K, c, *others, state, first, out)`, which runs a recurrence of the basis c."""

    run: Runner
    task: str
    kernel: Callable[..., None]
    arguments: tuple[Any, ...]
    shape: tuple[int, int]
    rising: bool = False

    def full(self) -> Storage:
        return self.run.store(self.work())

    def work(self) -> Array:
        """Return the whole matrix as a working array."""
        out = self.run.empty(self.shape)
        for _ in self._blocks(out):
            pass
        return out

    def row(self, k: int) -> Array:
        first, block = next((first, block) for first, block in self._blocks() if 0 <= k - first < len(block))
        return self.run.unload(block[k - first].copy())

    def times(self, rows: Array, transposed: bool) -> Array:
        rows, out = self.run.load(rows), self.run.zeros((len(rows), self.shape[transposed]))
        for first, block in self._blocks():
            self.run.call(times_block if transposed else block_times, block, first, rows, out)
        return self.run.unload(out)

    def _blocks(self, out: Array | None = None) -> Iterator[tuple[int, Array]]:
        """Yield each block with the index of its first row. Without `out`, the next overwrites it."""
        count, width = self.shape
        state = self.run.zeros((2, self.arguments[0].forward.shape[1], width))
        height = max(1, min(count, _BLOCK // width))
        spare = self.run.zeros((height, width)) if out is None else np.empty(0)
        cost = width if out is not None else max(width, -(-self.run.stride // height))
        for first, last in self.run.spans(self.task, count, cost):
            first, last = (first, last) if self.rising else (count - last, count - first)
            block = spare[: last - first] if out is None else out[first:last]
            self.run.call(self.kernel, *self.arguments, state, first, block)
            yield first, block
