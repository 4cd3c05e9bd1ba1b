"""LAPACK, on entries that are rounded once from the input as it was given."""

import math

import numpy as np

from exactqsv.engines.contract import Engine, Job, Solver
from exactqsv.engines.rounded import entries
from exactqsv.errors import ZeroPivotError
from exactqsv.fields.contract import Array
from exactqsv.runners.compiled import FloatRunner

_LARGEST_STEP = 100  # a power of two that every machine float holds


class Lapack(Engine):
    name = "lapack"
    operations = ("inverse", "solve", "det")
    reason = "at this size LAPACK's O(n³) takes less time than interpreting O(αn²), or than loading Numba"

    def refusal(self, job: Job) -> str | None:
        K = job.problem.K
        if K.machine_form != "floats" or not K.repairable:
            return "it is for machine floats, and its rounding differs between processors"
        return "it has its own pivots and order" if job.options.steered else None

    def pays(self, job: Job) -> bool:
        return not isinstance(job.problem.run, FloatRunner)

    def inverse(self, job: Job) -> Array:
        return _inverse(job).astype(job.problem.K.dtype, copy=False)

    def solver(self, job: Job) -> Solver:
        """NumPy keeps no factors, and refinement needs several solves. So this multiplies by the inverse."""
        A, dtype = _inverse(job), job.problem.K.dtype
        return lambda rows, transposed: (rows @ (A if transposed else A.T)).astype(dtype)

    def det(self, job: Job) -> Array:
        R = entries.of(job)
        sign, logarithm = np.linalg.slogdet(R.scaled)
        if not math.isfinite(logarithm):
            raise _singular(job)
        exponent = round(logarithm / math.log(2))
        mantissa = sign * math.exp(logarithm - exponent * math.log(2))
        exponent += int(np.log2(R.rows).sum() + np.log2(R.columns).sum())
        steps, rest = divmod(abs(exponent), _LARGEST_STEP)
        powers = 2.0 ** (np.sign(exponent) * np.array([rest] + [_LARGEST_STEP] * steps))
        return np.append(mantissa, powers).astype(job.problem.K.dtype)


def _inverse(job: Job) -> Array:
    R = entries.of(job)
    try:
        inverse: Array = np.linalg.inv(R.scaled)
    except np.linalg.LinAlgError:
        raise _singular(job) from None
    inverse /= R.columns.T
    inverse /= R.rows.T
    return inverse


def _singular(job: Job) -> ZeroPivotError:
    return ZeroPivotError(
        f"the matrix is singular to the precision of {job.problem.K}; "
        "an exact field such as rational can decide"
    )
