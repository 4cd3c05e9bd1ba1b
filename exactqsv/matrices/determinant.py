"""The determinant, as a product of pivots or of the nodes' differences."""

import math

from exactqsv.engines.choice import engine_for, job_for
from exactqsv.engines.contract import Job
from exactqsv.errors import InputError, SingularMatrixError
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.selection import field
from exactqsv.matrices import accuracy
from exactqsv.matrices.rounded.estimates import Answer, Estimator
from exactqsv.matrices.rounded.operations import judged
from exactqsv.matrices.rounded.repair import BREAKDOWNS, error_against, is_singular, mends, settled
from exactqsv.problem import Problem
from exactqsv.results.result import Result
from exactqsv.scalars.integers import product
from exactqsv.scalars.rounding import log2_magnitude
from exactqsv.scalars.scalar import dyadic

_GUARD = 64  # bits
_ROUNDED_ONCE_UP_TO = 100  # Up to this size, more bits take some tens of milliseconds.
_FAR_OUT_OF_RANGE = 40_000  # doublings or halvings that take any bounded format to infinity or to zero


def determinant(problem: Problem) -> Result:
    """Return det R as a vector of one entry."""
    K, job = problem.K, job_for(problem, "det")
    with K.arithmetic():
        if not K.rigorous:
            return _narrowed(K, _wide(job))
        try:
            return Result(K, _computed(job)[0])
        except SingularMatrixError:
            return Result(K, K.zeros(1))


def _computed(job: Job) -> Array:
    return _product(job.problem.K, engine_for(job).det(job))


def _product(K: Field, factors: Array) -> Array:
    """Return the product as a 1×1 array."""
    out = K.zeros((1, 1))
    with K.arithmetic():
        out[0, 0] = product(list(factors))
    return out


def _wide(job: Job) -> Answer:
    """Multiply where exponents have no bounds, since partial products overflow long before det R does."""
    problem, K = job.problem, job.problem.K
    L = field(f"mp:{2 * (K.precision or 0) + _GUARD}")
    if problem.plain:  # A difference loses no more bits than it takes to write the nodes, or to part them.
        finer = problem.finer((L.precision or 0) + problem.input_bits())
        with finer.K.arithmetic():
            return Answer(finer.K, _computed(job_for(finer, "det")), -math.inf)

    def attempt() -> Answer:
        engine = engine_for(job)
        factors = engine.det(job)
        if not accuracy.is_finite(K, factors):
            raise OverflowError
        # det R is off by about the trace of I − R·R⁻¹, a sum of n terms like those that the probe shows.
        error = Estimator(job, engine.solver(job)).defect
        sure = not accuracy.too_large(K, error + math.log2(problem.n))
        if mends(job):
            sure &= problem.n > _ROUNDED_ONCE_UP_TO
            error -= math.log2(problem.n)  # Even LAPACK loses that much, so it is no cause for more bits.
        return Answer(L, _product(L, K.rounded_to(L, factors)), error, sure)

    try:
        return judged(job, attempt, _computed)
    except BREAKDOWNS:
        if is_singular(problem):
            return Answer(L, L.zeros((1, 1)), -math.inf)
        return settled(job, _computed) or Answer(L, L.zeros((1, 1)), math.inf)


def _narrowed(K: Field, wide: Answer) -> Result:
    """Round to K. Past its range the result is infinite or zero, with a warning that gives the true size."""
    value = wide.K.export(wide.elements[0, 0])
    size = log2_magnitude(value)
    try:
        narrow = K.array([value])
        if not accuracy.too_large(
            K, error_against(Answer(K, narrow[None], 0), wide._replace(error=-math.inf)).error
        ):
            return accuracy.reported(Result(K, narrow), wide.error, "the determinant")
    except InputError:
        narrow = K.array([value * dyadic(1, -math.floor(size))])
        step = K.element(2 if size > 0 else "1/2")
        for _ in range(min(abs(math.floor(size)), _FAR_OUT_OF_RANGE)):
            narrow = narrow * step
    if accuracy.too_large(K, wide.error):
        accuracy.warn_of_loss(K, "the determinant", wide.error)
    else:
        accuracy.warn(
            f"the determinant is about 1e{size * math.log10(2):+.0f}, outside the range of {K}; "
            "use the field mp:53, which has no bounds"
        )
    return Result(K, narrow)
