"""More bits, from the input as it was given: the answer where `auto` may mend, and else the truth."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from exactqsv.engines.choice import engine_for, job_for
from exactqsv.engines.contract import Job
from exactqsv.errors import InputError, LimitError, PrecisionError, SingularMatrixError, ZeroPivotError
from exactqsv.fields.contract import Array
from exactqsv.limiting import limit
from exactqsv.matrices.accuracy import is_finite, relative
from exactqsv.matrices.rounded.estimates import Answer
from exactqsv.problem import Problem

Compute = Callable[[Job], Array]  # the raw answer to a job, in its field

BREAKDOWNS = (ZeroPivotError, ZeroDivisionError, OverflowError)

_GUARD, _MOST_EXTRA_BITS = 64, 20_000
_AGREEING_BITS = 16  # With this many, the difference of two answers is the error of the coarser.

# Work is counted in entries of an O(n²) job at a few hundred bits. One takes some microseconds.
_BUDGET = 2.5e6
_TIMES_THE_JOB = 4  # A job in multiprecision may always spend this many times its own work.
_DECIDED_EXACTLY_UP_TO = 16


def mends(job: Job) -> bool:
    """Return whether the answer may be improved. Named methods and simulated formats stay raw."""
    return job.method == "auto" and job.problem.K.repairable and not job.options.steered


def finer_jobs(job: Job, columns: int = 1, at_least: int = 1) -> Iterator[Job]:
    """Yield the job at ever more bits, while that is affordable; none unless `at_least` so many are."""
    problem = job.problem
    precision = problem.K.precision or 0
    budget = (
        _BUDGET if problem.K.machine_form else max(_BUDGET, _TIMES_THE_JOB * _work(job, precision, columns))
    )
    extra = _GUARD
    while extra <= _MOST_EXTRA_BITS + 2 * precision and precision + extra <= limit("precision"):
        work = _work(job, precision + extra, columns)
        if at_least * work > budget:
            return
        yield replace(job_for(problem.finer(precision + extra), job.operation), repairing=True)
        # Two precisions could round a long input alike, and agree on the answer to the wrong question.
        extra = 2 * extra + (_GUARD + problem.input_bits() if extra == _GUARD else 0)
        budget, at_least = budget - work, max(at_least - 1, 1)


def _work(job: Job, bits: int, columns: int) -> float:
    n, problem = job.problem.n, job.problem
    on_entries = problem.entries is not None or (problem.confluent and job.operation == "lu")
    passes = n / 50 if on_entries else len(problem.G) / 10
    return float(n * n * (0.75 + passes + columns / 20) * (1 + (bits / 2000) ** 1.6))


def settled(job: Job, compute: Compute, columns: int = 1) -> Answer | None:
    """Return the answer at a precision that a lower one bears out, or the best found, or None."""
    wanted = -(job.problem.K.precision or 0) - _AGREEING_BITS
    coarse = None
    for finer in finer_jobs(job, columns, at_least=2):
        L = finer.problem.K
        try:
            with L.arithmetic():
                fine = Answer(L, compute(finer), math.inf, trusted=False)
                coarse = fine if coarse is None else _compared(coarse, fine)
        except BREAKDOWNS:
            continue
        if coarse.error <= wanted:
            break
    return coarse


def _compared(coarse: Answer, fine: Answer) -> Answer:
    """Errors shrink as the rounding does, so that of the coarser answer gives that of the finer."""
    L, gained = fine.K, (fine.K.precision or 0) - (coarse.K.precision or 0)
    differences = fine.elements - coarse.elements
    error = relative(L, differences, fine.elements)
    if not error < -_AGREEING_BITS:
        return fine
    # An entry that has shrunk by as much is nothing but rounding, and stands for zero.
    rounding = np.abs(differences) * L.element(2) ** (_AGREEING_BITS - gained)
    return Answer(L, np.where(np.abs(fine.elements) <= rounding, L.zero, fine.elements), error - gained)


def error_against(found: Answer, truth: Answer) -> Answer:
    """Return `found` with the error that a better answer shows it to have."""
    if not is_finite(found.K, found.elements):
        return found
    L = truth.K
    with L.arithmetic():
        error = relative(L, found.K.rounded_to(L, found.elements) - truth.elements, truth.elements)
    return found._replace(error=max(error, truth.error), trusted=True)


def is_singular(problem: Problem) -> bool:
    """Return whether exact arithmetic shows, at little cost, that the matrix as given is singular."""
    if problem.plain or problem.n > _DECIDED_EXACTLY_UP_TO or problem.source is None:
        return False
    with suppress(InputError, LimitError, PrecisionError):  # The input is not rational.
        job = job_for(problem.source("rational"), "det")
        try:
            return any(map(job.problem.K.is_zero, engine_for(job).det(job)))
        except SingularMatrixError:
            return True
    return False
