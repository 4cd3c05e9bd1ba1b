"""The error of a solution y is R⁻¹(b − Ry). With the solver in place of R⁻¹, that is an O(n²) estimate.

It holds only if the solver is near R⁻¹, which a probe shows: a fixed right-hand side with no structure.
"""

import math
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from exactqsv.engines.choice import residual_for
from exactqsv.engines.contract import Job, Solver
from exactqsv.errors import InputError
from exactqsv.fields.contract import Array, Field
from exactqsv.matrices.accuracy import is_finite, log_size, relative
from exactqsv.threads import cached_property

_GUARD, _SAMPLED_FROM, _SAMPLED_ROWS = 64, 128, 4
_MOST_STEPS = 4  # of refinement; each gains at least a quarter of the bits


class Answer(NamedTuple):
    """Elements of K, with their error. Each item along the first axis is judged by its own largest entry."""

    K: Field
    elements: Array
    error: float
    trusted: bool = True  # If not, the error may be far smaller, or far larger.


@lru_cache(4)
def probe(n: int) -> Array:
    """Return one row that is unlikely to be orthogonal to an error, and that every format holds."""
    draw = np.random.default_rng(n)
    row: Array = (draw.integers(32, 128, (1, n)) * draw.choice((-1, 1), (1, n))) / 128
    return row


def good_enough(K: Field) -> float:
    """Return the error that `auto` does not try to mend: an eighth of the bits, or 1e-14 in float64."""
    return -(K.precision or 0) * 7 / 8


class Estimator:
    """Judges what a solver returns. Use it inside the field's arithmetic."""

    def __init__(self, job: Job, solve: Solver, transposed: bool = False) -> None:
        self.K, self.solve, self.transposed = job.problem.K, solve, transposed
        self.residual = residual_for(job)
        b = probe(job.problem.n)
        self._probed = solve(self.K.array(b), transposed)[...]
        self.trusted = True
        self._left = self._residuals(self._probed, b)
        self.defect = relative(self.K, self._left, self.K.array(b))
        """How far R times the solver is from the identity."""
        self.trusted &= self.defect < -(self.K.precision or 0) / 4 and self.residual.gain > 0

    @cached_property
    def error(self) -> float:
        """That of the probe's solution, which stands for that of the inverse."""
        return self._error(self._probed, self._corrections(self._left))

    def judged(self, y: Array, b: Array) -> Answer:
        """Estimate the error of the solutions y, for a table's rows b."""
        return Answer(self.K, y, self._error(y, self._corrections(self._residuals(y, b))), self.trusted)

    def refined(self, y: Array, b: Array) -> Answer:
        """Return better solutions, by iterative refinement."""
        for _ in range(_MOST_STEPS):
            corrections = self._corrections(self._residuals(y, b))
            error = self._error(y, corrections)
            if not (self.trusted and error < 0):
                return Answer(self.K, y, error, self.trusted)
            y = y + corrections
            error = max(error + self.defect, self._noise())  # Each step multiplies the error by the defect.
            if error <= max(-(self.K.precision or 0), self._noise()):
                break
        return Answer(self.K, y, error)

    def _residuals(self, y: Array, b: Array) -> Array:
        """Return b − R·y, or nan if that leaves the field's range."""
        with suppress(InputError, OverflowError):
            if is_finite(self.K, y) and not any(_near_underflow(self.K, rows) for rows in (y, b)):
                residuals = self.residual(y, b, self.transposed)
                if not _vanished(self.K, y, residuals):
                    return residuals
        self.trusted = False
        return _UNKNOWN

    def _corrections(self, residuals: Array) -> Array:
        if residuals is _UNKNOWN:
            return residuals
        corrections: Array = self.solve(residuals, self.transposed)[...]
        return corrections

    def _error(self, y: Array, corrections: Array) -> float:
        # A solver that returns too little makes its own error look small, but leaves most of b behind.
        left_behind = self.defect if self.defect > -2 else -math.inf
        return max(relative(self.K, corrections, y), self._noise(), left_behind)

    def _noise(self) -> float:
        """Return the error that rounding in the residual could hide."""
        return self.defect - self.residual.gain if self.residual.gain > 0 else math.inf


_UNKNOWN = np.full((1, 1), np.nan)


def _near_underflow(K: Field, rows: Array) -> bool:
    """Return whether the residual or the correction of some row would fall below the normal floats."""
    if K.machine_form != "floats" or rows.dtype == object:
        return False
    sizes, info = np.abs(rows).max(axis=1), np.finfo(K.dtype)
    return bool(((sizes > 0) & (sizes < info.tiny / info.eps**2)).any())


def _vanished(K: Field, images: Array, rows: Array) -> bool:
    """Return whether a row that is not zero has an image that is. That may be all rounding, or underflow."""
    if images.dtype != object and rows.dtype != object:
        return bool((rows.any(axis=1) & ~images.any(axis=1)).any())
    return any(K.pivot(image) < 0 <= K.pivot(row) for image, row in zip(images, rows, strict=True))


def sampled_defect(job: Job, A: Array) -> float:
    """Return the size of a few rows of R·A − I, for a fraction of the cost of a whole residual.

    That bounds the error only if the other rows are alike. So it is for multiprecision, where an inverse that
    passes has 48 bits or more to spare before it would be warned of. Elsewhere it is infinite.
    """
    problem, K = job.problem, job.problem.K
    precision, n = K.precision or 0, problem.n
    if precision < _SAMPLED_FROM or not K.repairable or problem.confluent or problem.entries is not None:
        return math.inf
    if problem.input_bits(generators_only=True) > precision:  # One row's terms could cancel unseen.
        return math.inf
    finer, chosen = problem.finer(precision + _GUARD), np.linspace(0, n - 1, _SAMPLED_ROWS).astype(int)
    L = finer.K
    with L.arithmetic():
        rows, weights = finer.rows(chosen), L.array(probe(_SAMPLED_ROWS))
        residual = L.matmul(L.matmul(weights, rows), A if type(K) is type(L) else K.rounded_to(L, A))[0]
        np.subtract.at(residual, chosen, weights[0])
        return log_size(L, residual)


def product_error(job: Job, v: Array, found: Array, transposed: bool = False) -> float:
    """Return the error of rows that should be R·v, or Rᵀ·v, for the elements v."""
    K, residual = job.problem.K, residual_for(job)
    try:
        if not is_finite(K, found) or _near_underflow(K, found) or _vanished(K, found, v):
            return math.inf
        given = found if found.dtype != object else K.exported(found)
        error = relative(K, residual(v, given, transposed), found)
    except (InputError, OverflowError):
        return math.inf
    return error if residual.gain > 0 else math.inf
