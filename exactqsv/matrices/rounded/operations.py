"""Each operation in a field that rounds: the answer, and its error. Call these inside the arithmetic."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from exactqsv.engines.choice import engine_for, residual_for
from exactqsv.engines.contract import Job, Solver
from exactqsv.engines.generators import InverseGenerators
from exactqsv.engines.rounded.residuals import Compiled, OnEntries
from exactqsv.engines.shifts import sylvester_form
from exactqsv.errors import ZeroPivotError
from exactqsv.fields.contract import Array, Field
from exactqsv.kernels.factors import unpacked
from exactqsv.matrices.accuracy import is_finite, log_size, too_large
from exactqsv.matrices.rounded.estimates import (
    Answer,
    Estimator,
    good_enough,
    probe,
    product_error,
    sampled_defect,
)
from exactqsv.matrices.rounded.repair import (
    BREAKDOWNS,
    Compute,
    error_against,
    finer_jobs,
    is_singular,
    mends,
    settled,
)
from exactqsv.problem import Options

# Up to this size a millisecond or ten buys accuracy entry by entry, and exact zeros.
SMALL = 32
_TINY = 2.0**-16  # Beside the largest entry, one below this could be wrong after refinement.
_MOST_TRIES = 4
_MARGIN = 3  # bits by which a lucky probe may flatter an inverse
_TYPICAL_DEFECT = 4  # bits by which the defect of a good inverse exceeds its error


def judged(job: Job, attempt: Callable[[], Answer], compute: Compute, columns: int = 1) -> Answer:
    """Return the attempt if it will do. If not, `compute` with more bits mends it, or settles its error."""
    K, mending = job.problem.K, mends(job)
    try:
        found = attempt()
    except BREAKDOWNS:
        truth = settled(job, compute, columns) if mending and not is_singular(job.problem) else None
        if truth is None or not (truth.trusted or job.problem.plain):
            raise
        return truth
    if found.trusted and not (mending and found.error > good_enough(K)):
        return found
    truth = settled(job, compute, columns)
    if truth is not None and truth.trusted:
        return truth if mending else error_against(found, truth)
    if mending and is_singular(job.problem):
        raise ZeroPivotError(
            "the matrix is singular: its determinant is exactly zero; check the nodes and generators"
        )
    return found


def narrowed(answer: Answer, K: Field) -> Answer:
    """Round an answer to K, which may lack the range for it."""
    if answer.K is K:
        return answer
    error = answer.error
    if K.machine_form == "floats":
        sizes = [size for item in answer.elements if (size := log_size(answer.K, item)) > -math.inf]
        error = max(error, math.log2(np.finfo(K.dtype).smallest_subnormal) - min(sizes, default=math.inf))
    elements = answer.K.rounded_to(K, answer.elements)
    return Answer(K, elements, error if is_finite(K, elements) else math.inf, answer.trusted)


def _entry_by_entry(job: Job, found: Answer) -> Answer:
    """Send a small answer on to more bits if it has tiny entries, whose errors a norm cannot see."""
    if job.problem.n > SMALL or not mends(job) or found.elements.dtype == object:
        return found
    sizes = np.abs(found.elements).reshape(len(found.elements), -1)
    return found._replace(trusted=False) if (sizes < _TINY * sizes.max(axis=1)[:, None]).any() else found


def _multiplying_by(K: Field, A: Array) -> Solver:
    return lambda rows, transposed: K.matmul(rows, A if transposed else A.T)


def inverse(job: Job) -> Answer:
    K, n = job.problem.K, job.problem.n

    def compute(job: Job) -> Array:
        A: Array = engine_for(job).inverse(job)[...]
        return A[None]

    def attempt() -> Answer:
        (A,) = compute(job)
        if (defect := sampled_defect(job, A)) <= good_enough(K):
            return Answer(K, A[None], defect)
        estimator = Estimator(job, _multiplying_by(K, A))
        on_entries = isinstance(estimator.residual, OnEntries)
        if isinstance(estimator.residual, Compiled) and not too_large(K, estimator.defect + _MARGIN):
            return Answer(K, A[None], estimator.defect)  # That bounds the error, and saves a pass over A.
        error = max(estimator.error, estimator.defect - _TYPICAL_DEFECT)
        if mends(job) and estimator.trusted and on_entries and (n <= SMALL or error > good_enough(K)):
            columns = estimator.refined(A.T, np.eye(n))
            return _entry_by_entry(job, columns._replace(elements=columns.elements.T[None]))
        return Answer(K, A[None], estimator.error, estimator.trusted)

    return narrowed(judged(job, attempt, compute), K)


def solution(job: Job, b: Array, transposed: bool) -> Answer:
    """Return R⁻¹b, or R⁻ᵀb, for each of a table's rows."""
    K = job.problem.K

    def attempt() -> Answer:
        solve = engine_for(job).solver(job)
        y = solve(K.array(b), transposed)[...]
        estimator = Estimator(job, solve, transposed)
        if mends(job) or (job.method == "auto" and K.machine_form == "floats"):
            return _entry_by_entry(job, estimator.refined(y, b))
        return estimator.judged(y, b)

    return narrowed(judged(job, attempt, _solving(b, transposed), len(b)), K)


def _solving(b: Array, transposed: bool) -> Compute:
    def compute(job: Job) -> Array:
        job = replace(job, operation="solve")
        y: Array = engine_for(job).solver(job)(job.problem.K.array(b), transposed)[...]
        return y

    return compute


def compressed_inverse(job: Job) -> tuple[InverseGenerators, Answer]:
    """Return X and Y, and what they make of the probe. Even rounded once, they can lose digits in that."""
    K, b = job.problem.K, probe(job.problem.n)

    def checked(found: InverseGenerators) -> tuple[InverseGenerators, Answer]:
        estimator = Estimator(job, found.inverse().times)
        answer = Answer(K, found.inverse().times(K.array(b), False), estimator.error, estimator.trusted)
        if not answer.trusted and (truth := settled(job, _solving(b, False))) and truth.trusted:
            answer = error_against(answer, truth)
        return found, answer

    try:
        first = checked(engine_for(job).compressed_inverse(job))
    except BREAKDOWNS:
        if not mends(job) or is_singular(job.problem) or not (mended := _finer_generators(job)):
            raise
        return checked(mended)
    # The assembly alone loses a factor of about n, so only a greater loss can be mended.
    if mends(job) and first[1].error > -(K.precision or 0) * 2 / 3 and (mended := _finer_generators(job)):
        return min(first, checked(mended), key=lambda both: both[1].error)
    return first


def _finer_generators(job: Job) -> InverseGenerators | None:
    K = job.problem.K
    sigma, shifted = sylvester_form(job.problem, job.options)

    def compute(finer: Job) -> Array:
        found = engine_for(finer).compressed_inverse(replace(finer, options=Options(shift=K.export(sigma))))
        return np.concatenate([found.X[...].T, found.Y[...]])

    if (truth := settled(job, compute)) is None:
        return None
    X, Y = np.split(truth.K.rounded_to(K, truth.elements), 2)
    return InverseGenerators.of(shifted, sigma, X.T, Y)


def lu(job: Job) -> Answer:
    """Return P, L and U. Their error is that of their product, which can be small for any matrix."""
    K, n = job.problem.K, job.problem.n

    def attempt(finer: Job) -> Answer:
        with finer.problem.K.arithmetic():
            factors = np.stack(unpacked(finer.problem.K, engine_for(finer).lu(finer)))
        P, L, U = factors = factors if finer is job else finer.problem.K.rounded_to(K, factors)
        if not is_finite(K, factors):
            return Answer(K, factors, math.inf)
        v = _weighted_probe(K, U)
        return Answer(K, factors, product_error(job, v, K.matmul(P, K.matmul(L, K.matmul(U, v.T))).T))

    if not mends(job):
        return attempt(job)
    found: Answer | None
    try:
        found = attempt(job)
    except BREAKDOWNS:
        if is_singular(job.problem) or (found := _first_good(job, attempt)) is None:
            raise
        return found
    if n > SMALL and found.error <= good_enough(K):
        return found
    return _first_good(job, attempt) or found


def _first_good(job: Job, attempt: Callable[[Job], Answer]) -> Answer | None:
    """Two precisions may pivot differently, and never agree. So each is judged by itself."""
    for finer in islice(finer_jobs(job), _MOST_TRIES):
        with suppress(*BREAKDOWNS):
            if not too_large(job.problem.K, (found := attempt(finer)).error):
                return found
    return None


def _weighted_probe(K: Field, A: Array) -> Array:
    """Return the probe, scaled so that no column of A is hidden by larger ones."""
    v = K.array(probe(len(A)))
    if K.repairable:
        sizes = np.abs(A).max(axis=0)
        v = v / np.where(sizes == 0, K.one, sizes)
    return v


def dense(job: Job) -> Answer:
    K = job.problem.K

    def compute(job: Job) -> Array:
        return job.problem.dense()[None]

    def attempt() -> Answer:
        residual = residual_for(job)
        if mends(job) and isinstance(residual, OnEntries):
            return Answer(K, residual.matrix.high.astype(K.dtype)[None], -math.inf, residual.gain > 0)
        A = compute(job)
        v = _weighted_probe(K, A[0])
        return _of_product(K, A, product_error(job, v, K.matmul(v, A[0].T)))

    return narrowed(judged(job, attempt, compute), K)


def product(job: Job, v: Array, transposed: bool) -> Answer:
    """Return R·v, or Rᵀ·v, for each of a table's rows."""
    K = job.problem.K

    def compute(job: Job) -> Array:
        return job.problem.times(job.problem.K.array(v), transposed)

    def attempt() -> Answer:
        rows, found = K.array(v), compute(job)
        error = product_error(job, rows, found, transposed)
        if mends(job) and K.machine_form == "floats" and not too_large(K, error):
            residual = residual_for(job)
            found, error = found - residual(rows, found, transposed), error - residual.gain
        return _of_product(K, found, error)

    return narrowed(judged(job, attempt, compute, len(v)), K)


def _of_product(K: Field, elements: Array, error: float) -> Answer:
    return Answer(K, elements, error, trusted=not too_large(K, error))
