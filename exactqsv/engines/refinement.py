"""One step of iterative refinement for machine floats, with the residual in twice the precision.

The generators of the Schur complements can grow although the pivots do not, which costs the elimination
two or three digits by n = 1,000. A residual in the working precision would not do for the inverse: it
leaves unrelated errors in X and Y, and the assembly magnifies those up to n times.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from exactqsv.engines.contract import Job, Solver
from exactqsv.engines.elimination import Direct, Factored
from exactqsv.fields.contract import Array
from exactqsv.fields.rough import rough
from exactqsv.fields.selection import field
from exactqsv.problem import Problem
from exactqsv.runners.compiled import DoubleDoubleRunner, FloatRunner, WideningRunner
from exactqsv.runners.runner import Runner


class Refined(Direct):
    name = "refined direct"
    operations = ("inverse", "solve", "compressed_inverse")
    reason = "one step of refinement wins back the digits that Algorithm 1 loses in machine floats"

    def pays(self, job: Job) -> bool:
        return job.problem.K.machine_form == "floats"

    def solver(self, job: Job) -> Solver:
        return partial(refined_solution, job.problem, self.factor(job).solve)

    def generators(self, shifted: Problem, factored: Factored) -> tuple[Array, Array]:
        return refined_generators(shifted, factored, *factored.generators())


def refined_solution(
    problem: Problem, solve: Callable[[Array, bool], Array], rows: Array, transposed: bool
) -> Array:
    """Return R⁻¹b, or R⁻ᵀb, for each b among `rows`."""
    y = solve(rows, transposed)
    if not np.isfinite(y).all():
        return y
    sides = ((y[:0], y), (y[:0], rows)) if transposed else ((y, y[:0]), (rows, y[:0]))
    return _corrected(y, solve(problem.residuals(_finer(problem), *sides)[transposed], transposed))


def refined_generators(shifted: Problem, factored: Factored, X: Array, Y: Array) -> tuple[Array, Array]:
    """From the α×n arrays Xᵀ and Y, return more accurate ones."""
    if not (np.isfinite(X).all() and np.isfinite(Y).all()):
        return X, Y
    residuals = shifted.residuals(_finer(shifted), (X, Y), (shifted.G, shifted.B))
    dX, dY = shifted.run.each(lambda side: factored.solve(residuals[side], bool(side)), range(2), shifted.n)
    return _corrected(X, dX), _corrected(Y, dY)


def _corrected(y: Array, errors: Array) -> Array:
    """Refinement converges only if the errors are smaller than y. Where they are not, y is left alone."""
    converging = np.abs(errors).max(axis=1) < np.abs(y).max(axis=1) / 2
    return np.where(converging[:, None], y - errors, y)


def _finer(problem: Problem) -> Runner:
    if not isinstance(problem.run, FloatRunner):
        return _MultiprecisionRunner(problem.K)
    return DoubleDoubleRunner(problem.K) if problem.K.dtype == np.float64 else WideningRunner(problem.K)


class _MultiprecisionRunner(Runner):
    """Interprets the kernels with 128 bits, on machine floats in and out."""

    def __init__(self, K: Any) -> None:
        self.dtype = K.dtype
        super().__init__(field("mp:128").fitted([K.zeros(1)]))

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        with self.K.arithmetic():
            return kernel(self.K, *arguments)

    def load(self, elements: Array) -> Array:
        with self.K.arithmetic():
            return self.K.array(elements)

    def unload(self, work: Array) -> Array:
        return rough(self.K, work).astype(self.dtype)
