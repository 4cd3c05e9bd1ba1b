"""Residuals b − R·y against the input as it was given, at more precision than y has.

At the working precision a residual can round to zero, and it cannot see that the input was rounded.
"""

from abc import ABC, abstractmethod

import numpy as np

from exactqsv.engines.contract import Job
from exactqsv.engines.rounded import entries
from exactqsv.engines.rounded.double_double import BITS, SOURCE_BITS, DoubleDouble
from exactqsv.fields.contract import Array
from exactqsv.fields.selection import field
from exactqsv.runners.compiled import DoubleDoubleRunner

Sides = tuple[Array, Array]

_GUARD = 64  # bits


class Residual(ABC):
    """Call it inside the field's arithmetic."""

    gain: float
    """How many bits it has beyond the field's."""

    def __init__(self, job: Job) -> None:
        self.problem = job.problem

    @abstractmethod
    def __call__(self, y: Array, b: Array, transposed: bool) -> Array:
        """Return b − R·y, or b − Rᵀ·y, by rows. y and the answer are elements; b is a table's values."""

    def both(self, y: Sides, b: Sides) -> Sides:
        """Return b − R·y for the first of each pair, and b − Rᵀ·y for the second."""
        return self(y[0], b[0], False), self(y[1], b[1], True)


class Multiprecision(Residual):
    """Interprets the kernels with more bits. It suits every field that rounds."""

    gain = _GUARD

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        problem = job.problem
        self.finer = problem.finer(
            (problem.K.precision or 0) + _GUARD + problem.input_bits(generators_only=True)
        )

    def __call__(self, y: Array, b: Array, transposed: bool) -> Array:
        K, L = self.problem.K, self.finer.K
        with L.arithmetic():
            residuals = L.array(b) - self.finer.times(K.rounded_to(L, y), transposed)
        return L.rounded_to(K, residuals)


class OnEntries(Residual):
    """Keeps the n² entries of a matrix over machine floats, so that many residuals are cheap."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        problem = job.problem
        self.matrix = entries.of(job)
        self.gain = self.matrix.gain + BITS - (problem.K.precision or 0)

    def __call__(self, y: Array, b: Array, transposed: bool) -> Array:
        dtype = self.problem.K.dtype
        word = np.result_type(dtype, float)
        if b.dtype == object:
            L = field(f"mp:{SOURCE_BITS}")
            with L.arithmetic():
                given = DoubleDouble.of(L.array(b), word)
        else:
            given = DoubleDouble.of(b, word)
        return (given + -self.matrix.times(y, transposed)).rounded().astype(dtype)


class Compiled(Residual):
    """Runs the kernels on compiled double-doubles, for machine floats."""

    gain = 40  # The rest of the low word's 53 bits is left for the recurrence to lose.

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        problem = job.problem
        self.given = problem if problem.faithful else problem.finer(SOURCE_BITS)

    def __call__(self, y: Array, b: Array, transposed: bool) -> Array:
        if transposed:
            return self.both((y[:0], y), (y[:0], b))[1]
        return self.both((y, y[:0]), (b, y[:0]))[0]

    def both(self, y: Sides, b: Sides) -> Sides:
        """One sweep serves both sides."""
        L, dtype = field(f"mp:{SOURCE_BITS}"), self.problem.K.dtype
        with L.arithmetic():
            right, left = (L.array(rows) if rows.dtype == object else rows for rows in b)
            found = self.given.residuals(
                DoubleDoubleRunner(self.given.K, np.result_type(dtype, float)), y, (right, left)
            )
        return -found[0].astype(dtype), -found[1].astype(dtype)
