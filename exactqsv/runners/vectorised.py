"""The runner for a small finite field: NumPy computes on the integers that stand for its elements."""

from collections.abc import Callable
from typing import Any

import numpy as np

from exactqsv.fields.contract import Array, Field
from exactqsv.results.storage import Words
from exactqsv.runners.runner import Runner


class VectorisedRunner(Runner):
    """It suits only the kernels that leave all arithmetic to K's vector operations: those of a stream.

    An entry of a working array is an integer, so Python's operators must never meet one.
    """

    stride = 1_000_000

    def __init__(self, K: Field) -> None:
        super().__init__(K)
        self._vectors = _Vectors(K)

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        return kernel(self._vectors, *arguments)

    def load(self, elements: Array) -> Array:
        integers = map(self.K.to_integer, elements.flat)
        return np.fromiter(integers, np.int64, elements.size).reshape(elements.shape)

    def unload(self, work: Array) -> Array:
        elements: Array = self.store(work)[...]
        return elements

    def store(self, work: Array) -> Words:
        return Words(work.view(np.uint64), self.K)

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        return self._vectors.zeros(shape)


class _Vectors:
    """What such a kernel sees in place of the field."""

    one = 1

    def __init__(self, K: Field) -> None:
        assert K.integer_arithmetic is not None
        self.plus, self.times = K.integer_arithmetic

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        return np.zeros(shape, np.int64)

    def scale(self, out: Array, a: int, v: Array) -> None:
        out[:] = a * v if a <= 1 else self.times(v, a)

    def axpy(self, out: Array, a: int, v: Array) -> None:
        if a:
            out[:] = self.plus(out, v if a == 1 else self.times(v, a))

    def multiply(self, out: Array, u: Array, v: Array) -> None:
        out[:] = self.times(u, v)
