"""The entries of R to about 106 bits, from the input as it was given, at NumPy's speed.

This is the recurrence of `kernels.sweeps.columns` a second time. Interpreted on double-doubles, that kernel
would make a hundred NumPy calls for each column. Here the recurrence runs in float64, with two calls. What
each step lost is then found for many columns at once, and a second run carries those losses forward.
"""

import math
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from exactqsv.engines.contract import Job
from exactqsv.engines.rounded.double_double import (
    BITS,
    SOURCE_BITS,
    DoubleDouble,
    head,
    powers_of_two,
    spare_bits,
)
from exactqsv.fields.contract import Array
from exactqsv.problem import Problem
from exactqsv.progress import report

_BLOCK = 12_000  # entries whose working arrays stay in the processor's cache
_SAFE_RANGE = 2.0**800  # Past this scale, or its reciprocal, a low word could underflow.


class Columns(NamedTuple):
    """The columns of R, as rows. `doubt` is how far float64 alone was off; we are off by about its square."""

    entries: DoubleDouble
    doubt: Array


def _columns(problem: Problem) -> Columns:
    n, dtype = problem.n, np.result_type(problem.K.dtype, float)
    if problem.entries is not None:
        given = problem if problem.faithful else problem.finer(SOURCE_BITS)
        with given.K.arithmetic():
            return Columns(DoubleDouble.of(given.dense().T, dtype), np.zeros((n, n)))
    sweep, height = _Sweep(problem), max(1, _BLOCK // n)
    if n <= height:
        high, low, doubt = sweep.block(slice(0, n))
        return Columns(DoubleDouble(high, low), doubt)
    high, low, doubt = np.empty((n, n), dtype), np.empty((n, n), dtype), np.empty((n, n))
    for first in range(0, n, height):
        ks = slice(first, min(first + height, n))
        high[ks], low[ks], doubt[ks] = sweep.block(ks)
        report("Evaluating", ks.stop, n)
    return Columns(DoubleDouble(high, low), doubt)


class _Sweep:
    def __init__(self, problem: Problem) -> None:
        dtype = np.result_type(problem.K.dtype, float)
        given = problem if problem.faithful and problem.pencil else problem.finer(SOURCE_BITS)
        with given.K.arithmetic():
            pencil = given.in_pencil_form
            arrays = pencil.x, pencil.G, pencil.B, pencil.c.delta, pencil.c.forward
            self.x, self.G, self.B, self.delta, self.T = (DoubleDouble.of(a, dtype) for a in arrays)
        self.orders = problem.orders[1:].astype(dtype)
        self.width = width = self.T.high.shape[1]

        # The state at k is steps[k] times the rows (state at k − 1, x·Qₖ₋₁, what is added to the state).
        self.steps = np.zeros((problem.n + 1, width, 2 * width + 1), dtype)
        self.steps[:, :, :width], self.steps[:, 0, width] = self.T.high, self.delta.high
        self.steps[:, :, width + 1 :] = np.eye(width)
        self.state, self.correction = np.zeros((2, width, problem.n), dtype)

    def block(self, ks: slice) -> tuple[Array, Array, Array]:
        """Return the high words, the low words and the doubt of the next columns."""
        width, B = self.width, self.B[:, ks]
        work = np.zeros((ks.stop - ks.start + 1, 2 * width + 1, self.state.shape[1]), self.state.dtype)
        states, added = work[:, :width], work[:-1, width + 1 :]
        forced = np.flatnonzero(B.high.any(axis=0))  # For the plain V, that is column 0 alone.
        added[forced, 0] = B.high[:, forced].T @ self.G.high
        self.state = self._run(ks, work, self.state)
        rough = states[1:, 0].copy()

        # For the monomials, all of the state but Q stays zero.
        live = [b for b in range(width) if b == 0 or self.T.high[:, b].any()]
        before = {b: DoubleDouble(states[:-1, b].copy()) for b in live}
        for a in live:
            terms = [self.T[ks, a, b, None] * before[b] for b in live if self.T.high[ks, a, b].any()]
            if a == 0:
                terms.append(self.delta[ks, None] * self._times_x(before[0]))
            exact = reduce(add, terms) if terms else DoubleDouble(states[1:, a])
            added[:, a] = exact.minus(states[1:, a])
            if a == 0 and len(forced):
                products = (B[i, forced, None] * self.G[i] for i in range(len(B.high)))
                added[forced, 0] = reduce(add, products, exact[forced]).minus(rough[forced])
        self.correction = self._run(ks, work, self.correction)

        correction = states[1:, 0]
        high, doubt = rough + correction, np.abs(correction)
        doubt[forced] += 2.0**-BITS * (np.abs(B.high[:, forced]).T @ np.abs(self.G.high))
        return high, correction - (high - rough), doubt

    def _run(self, ks: slice, work: Array, start: Array) -> Array:
        """Fill in the states of `work`, and return the last."""
        width, x, orders = self.width, self.x.high, self.orders
        work[0, :width] = start
        views = self.steps[ks], work, work[:, 0], work[:, width], work[1:, :width]
        for step, rows, Q, xQ, state in zip(*views, strict=False):
            np.multiply(x, Q, xQ)
            if len(orders):
                xQ[1:] += orders * Q[:-1]
            step.dot(rows, state)
        last: Array = work[-1, :width].copy()
        return last

    def _times_x(self, Q: DoubleDouble) -> DoubleDouble:
        """(xQ)⁽ʳ⁾ = xQ⁽ʳ⁾ + rQ⁽ʳ⁻¹⁾"""
        if not len(self.orders):
            return self.x * Q
        return self.x * Q + DoubleDouble(np.append(0, self.orders)) * DoubleDouble(np.roll(Q.high, 1, axis=1))


class Balanced:
    """A matrix diag(rows)·(head + tail)·diag(columns), whose scales are powers of two.

    The entries of head + tail are below 1. Those of `head` are so short that BLAS multiplies them without
    rounding, in any order, which gives a product about `gain` bits more than float64 has (Ozaki's splitting).
    """

    def __init__(self, found: Columns) -> None:
        entries = found.entries.T
        self.high = entries.high
        self.columns = powers_of_two(entries.high, 0)
        self.scaled = entries.high / self.columns
        self.rows = powers_of_two(self.scaled, 1)
        self.scaled /= self.rows
        scales = (1 / self.rows.T / self.columns.T).T  # laid out as the entries are
        self._bits = spare_bits(max(self.scaled.shape))
        self.head = head(self.scaled, 1.0, self._bits)
        self.tail = self.scaled - self.head
        if entries.low is not None:
            self.tail += entries.low * scales

        doubt = float((found.doubt.T * scales).max())
        in_range = all(a.min() > 1 / _SAFE_RANGE and a.max() < _SAFE_RANGE for a in (self.rows, self.columns))
        self.gain = -math.inf
        if in_range and doubt < 1:  # A nan fails this too.
            self.gain = min(self._bits, -2 * math.log2(max(doubt, 2.0**-BITS)) - BITS)

    def times(self, rows: Array, transposed: bool) -> DoubleDouble:
        """Return A·v, or Aᵀ·v, for each v among `rows`."""
        inner, outer = (self.rows.T, self.columns) if transposed else (self.columns, self.rows.T)
        A_head, A_tail = (self.head, self.tail) if transposed else (self.head.T, self.tail.T)
        v = rows * inner  # A is outer·(head + tail)·inner, with powers of two on both sides.
        v_head = head(v, powers_of_two(v, 1), self._bits)
        exact = v_head @ A_head
        rest = (v - v_head) @ A_head + v @ A_tail
        return DoubleDouble(exact * outer, rest * outer)


def of(job: Job) -> Balanced:
    """Return the whole matrix."""
    return job.once("entries", lambda: Balanced(_columns(job.problem)))
