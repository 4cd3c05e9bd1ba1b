"""The determinant, as a product of pivots or of the nodes' differences."""

import math

from exactqsv.engines.choice import engine_for, job_for
from exactqsv.engines.elimination import Direct
from exactqsv.engines.rational.integer_rows import product
from exactqsv.errors import InputError, PrecisionError, SingularMatrixError
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.fields.selection import field_for
from exactqsv.matrices import accuracy
from exactqsv.matrices.definition import Definition
from exactqsv.problem import Problem
from exactqsv.results.result import Result, as_table, elements_of
from exactqsv.scalars.rounding import log2_magnitude
from exactqsv.scalars.scalar import dyadic


def determinant(definition: Definition, problem: Problem) -> Result:
    """Return det R as a vector of one entry."""
    K = problem.K
    if not K.rigorous:
        return _rounded(definition, problem)
    with K.arithmetic():
        return Result(K, _vector(K, _product(problem)))


def _product(problem: Problem) -> Element:
    job = job_for(problem, "det")
    try:
        return product(list(engine_for(job).det(job)))
    except SingularMatrixError:
        return problem.K.zero


def _vector(K: Field, element: Element) -> Array:
    out = K.zeros(1)
    out[0] = element
    return out


def _rounded(definition: Definition, problem: Problem) -> Result:
    """Multiply where exponents have no bounds, since partial products overflow long before det R does."""
    K = problem.K
    finer = accuracy.finer_field(K)
    if problem.plain:
        return _narrowed(K, _wide(definition.over(finer)))
    try:
        with K.arithmetic():
            factored = Direct().factor(job_for(problem, "det"))
            pivots = factored.signed_pivots()
            error = accuracy.elimination_error(problem, factored.solve)
        given = as_table(K, pivots)
    except (InputError, PrecisionError):  # The pivots overflowed, or one of them was zero.
        accuracy.warn_of_loss(K, "the determinant", math.inf)
        return (
            _narrowed(K, _wide(definition.over(finer)))
            if problem.n <= accuracy.CONFIRMED_UP_TO
            else Result(K, K.zeros(1))
        )
    L = field_for(finer, given)
    with L.arithmetic():
        value = Result(L, _vector(L, product(list(L.array(given.values)))))
    if accuracy.too_large(K, error) and problem.n <= accuracy.CONFIRMED_UP_TO:
        error = accuracy.relative_difference(value, _wide(definition.over(finer)))
    if accuracy.too_large(K, error):
        accuracy.warn_of_loss(K, "the determinant", error)
    return _narrowed(K, value)


def _wide(problem: Problem) -> Result:
    with problem.K.arithmetic():
        return Result(problem.K, _vector(problem.K, _product(problem)))


def _narrowed(K: Field, wide: Result) -> Result:
    """Round to K. Past its range the result is infinite or zero, with a warning that gives the true size."""
    value = wide.field.export(elements_of(wide)[0])
    size = log2_magnitude(value)
    with K.arithmetic():
        try:
            narrow = Result(K, K.array([value]))
            if value == 0 or not accuracy.too_large(K, accuracy.relative_difference(narrow, wide)):
                return narrow
        except InputError:
            mantissa = K.array([value * dyadic(1, -math.floor(size))])
            step = K.element(2 if size > 0 else "1/2")
            for _ in range(min(abs(math.floor(size)), 40_000)):
                mantissa = mantissa * step
            narrow = Result(K, mantissa)
    accuracy.warn(
        f"the determinant is about 1e{size * math.log10(2):+.0f}, outside the range of {K}; "
        "use the field mp:53, which has no bounds"
    )
    return narrow
