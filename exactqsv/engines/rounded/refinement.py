"""Algorithm 1 for machine floats, with one step of iterative refinement for X and Y.

The generators of the Schur complements can grow although the pivots do not, which costs the elimination
two or three digits by n = 1,000. A residual in the working precision would not do: it leaves unrelated
errors in X and Y, and the assembly magnifies those up to n times.
"""

from collections.abc import Callable

import numpy as np

from exactqsv.engines.contract import Job
from exactqsv.engines.elimination import Direct, Factored
from exactqsv.engines.rounded.residuals import Residual
from exactqsv.fields.contract import Array
from exactqsv.problem import Problem


class Refined(Direct):
    name = "refined direct"
    operations = ("inverse", "compressed_inverse")
    reason = "one step of refinement wins back the digits that Algorithm 1 loses in machine floats"

    def __init__(self, residual_for: Callable[[Job], Residual]) -> None:
        self.residual_for = residual_for

    def refusal(self, job: Job) -> str | None:
        return super().refusal(job) if job.problem.K.machine_form == "floats" else "it is for machine floats"

    def generators(self, shifted: Problem, factored: Factored) -> tuple[Array, Array]:
        X, Y = factored.generators()
        if not (np.isfinite(X).all() and np.isfinite(Y).all()):
            return X, Y
        residuals = self.residual_for(Job(shifted, "solve")).both((X, Y), (shifted.G, shifted.B))
        dX, dY = shifted.run.each(
            lambda side: factored.solve(residuals[side], bool(side)), range(2), shifted.n
        )
        return _corrected(X, dX), _corrected(Y, dY)


def _corrected(y: Array, corrections: Array) -> Array:
    """Refinement converges only if the corrections are smaller than y. Elsewhere y is left alone."""
    converging = np.abs(corrections).max(axis=1) < np.abs(y).max(axis=1) / 2
    return np.where(converging[:, None], y + corrections, y)
