"""The O(n²) check that a rounded result has kept at least half of its digits.

If y should solve Ry = b, then its error is about R⁻¹(Ry − b). Rounding in that residual makes the estimate
too gloomy for an ill-conditioned matrix. So when in doubt, we solve once more with over twice the bits,
unless the matrix is large.
"""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from sys import _getframe
from typing import Any

import numpy as np
from flint import acb, arb

from exactqsv.engines.choice import engine_for, job_for
from exactqsv.engines.contract import Solver
from exactqsv.errors import AccuracyWarning, PrecisionError, SingularMatrixError
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.selection import field_for
from exactqsv.matrices.definition import Definition
from exactqsv.matrices.operator import Operator
from exactqsv.problem import Problem
from exactqsv.results.result import Result, elements_of, storage_of, table_of
from exactqsv.results.storage import Storage
from exactqsv.scalars.intake import FLOATING, Table
from exactqsv.scalars.rounding import log2_magnitude

CONFIRMED_UP_TO = 400
_MARGIN = 10  # bits by which a lucky residual may flatter the estimate

# Errors are kept as logarithms to base 2, because at high precision they leave the range of a float.


def check_inverse(definition: Definition, problem: Problem, inverse: Result | Operator, method: str) -> None:
    K = problem.K
    if isinstance(inverse, Result) and K.rigorous:
        finite(inverse, "the inverse")
    if K.rigorous:
        return

    def solve(rows: Array, transposed: bool) -> Array:
        if isinstance(inverse, Result):
            return np.stack([K.matmul(elements_of(inverse), v[:, None])[:, 0] for v in rows])
        elements: Array = inverse._times(rows, transposed)  # type: ignore[attr-defined]
        return elements

    with K.arithmetic():
        if isinstance(inverse, Result) and _plainly_accurate(problem, inverse):
            return
        probe = _probe(problem.n)
        solutions = solve(K.array(probe.values), False)
        check_solutions(definition, problem, solve, probe, solutions, False, method, "the inverse")


def check_solutions(
    definition: Definition,
    problem: Problem,
    solve: Solver,
    given: Table,
    solutions: Storage,
    transposed: bool,
    method: str,
    what: str = "the solution",
) -> None:
    """Check the rows that `solve` made of the given ones. Call it inside the field's arithmetic."""
    K = problem.K
    if not _is_finite(K, solutions):
        finite(Result(K, solutions), what)
    elif not K.rigorous:
        error = _estimate(problem, solve, K.array(given.values), solutions[...], transposed)
        # The dense method starts from the same rounded entries as the residual, which hides their errors.
        doubtful = too_large(K, error + _MARGIN) or str(method).lower() == "dense"
        if doubtful and problem.n**2 * max(len(given.values), 4) <= 4 * CONFIRMED_UP_TO**2:
            error = _confirmed(definition, given, Result(K, solutions), transposed)
        if too_large(K, error):
            warn_of_loss(K, what, error, method)


def check_factors(problem: Problem, P: Array, L: Array, U: Array) -> None:
    """Check that P·L·U is R, which it can be however ill-conditioned R is."""
    K = problem.K
    if not (_is_finite(K, L) and _is_finite(K, U)):
        finite(Result(K, np.concatenate([L, U])), "the factorisation")
    elif not K.rigorous:
        with K.arithmetic():
            v = K.array(_probe(problem.n).values)
            wanted, found = problem.times(v, False), K.matmul(P, K.matmul(L, K.matmul(U, v.T))).T
            if too_large(K, error := _relative(K, found - wanted, wanted)):
                warn_of_loss(K, "the factorisation", error)


def elimination_error(problem: Problem, solve: Solver) -> float:
    """Estimate the error of a solve. That of the product of the pivots is of the same order."""
    b = problem.K.array(_probe(problem.n).values)
    return _estimate(problem, solve, b, solve(b, False)[...], False)


def relative_difference(found: Result, wanted: Result) -> float:
    """Return the greatest error of a row, relative to the largest entry of that row in `wanted`."""
    tables = table_of(found), table_of(wanted)
    K = field_for(wanted.field, *tables)
    with K.arithmetic():
        ours, theirs = (np.atleast_2d(K.array(table.values)) for table in tables)
        return _relative(K, ours - theirs, theirs)


def finer_field(K: Field) -> str:
    return f"mp:{2 * (K.precision or 0) + 64}"


def too_large(K: Field, error: float) -> bool:
    return not error <= -(K.precision or 0) / 2


def finite(result: Result, what: str) -> Result:
    """Return the result, after a warning if it has overflowed."""
    K = result.field
    if not _is_finite(K, storage_of(result)):
        if K.rigorous:
            raise PrecisionError(f"{what} cannot be enclosed in {K}; use more bits, or ask for digits")
        warn(f"{what} has overflowed in {K}; use the field mp:53, which has no bounds, or an exact field")
    return result


@contextmanager
def underflow_reported(K: Field) -> Iterator[None]:
    """Some arithmetics raise an error of their own when a divisor has been rounded to zero."""
    try:
        yield
    except ZeroDivisionError:
        if K.precision is None:
            raise
        raise PrecisionError(
            f"a divisor was rounded to zero in {K}; use more bits, or an exact field"
        ) from None


def warn_of_loss(K: Field, what: str, error: float, method: str = "auto") -> None:
    size = (
        "no correct digit" if not error < -3 else f"only about {round(-error * math.log10(2))} correct digits"
    )
    other = "method='auto', " if str(method).lower() != "auto" else ""
    warn(
        f"{what} may have {size} in {K}; use {other}digits= for a certified result, more precision such as "
        f"field='mp:{4 * (K.precision or 0)}', or an exact field"
    )


def warn(message: str) -> None:
    """Warn, and blame the first caller outside this package."""
    package, level = str(Path(__file__).parents[1]), 1
    while (caller := _getframe(level - 1)).f_back and caller.f_code.co_filename.startswith(package):
        level += 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)


@lru_cache(4)
def _probe(n: int) -> Table:
    """Return one row that is unlikely to be orthogonal to an error, and that every format holds."""
    draw = np.random.default_rng(n)
    return Table((draw.integers(32, 128, (1, n)) * draw.choice((-1, 1), (1, n))) / 128, FLOATING)


def _estimate(problem: Problem, solve: Solver, b: Array, y: Array, transposed: bool) -> float:
    residuals = problem.times(y, transposed) - b
    errors = solve(residuals, transposed)[...]
    error, residual = _relative(problem.K, errors, y), _relative(problem.K, residuals, b)
    # A solver that returns too little makes its own error look small, but leaves most of b in the residual.
    return max(error, residual) if residual > -2 else error


def _plainly_accurate(problem: Problem, inverse: Result) -> bool:
    """A quick pass for high precisions: a few rows of R·A − I, which bounds the error, are tiny."""
    K = problem.K
    if (K.precision or 0) < 128 or problem.confluent:
        return False
    pencil, chosen = problem.in_pencil_form, np.linspace(0, problem.n - 1, 4).astype(int)
    weights = K.array(_probe(len(chosen)).values)
    rows = replace(pencil, x=pencil.x[chosen], G=pencil.G[:, chosen]).transposed().work()
    residual = K.matmul(K.matmul(rows, weights.T).T, elements_of(inverse))
    np.subtract.at(residual[0], chosen, weights[0])
    return _size(K, residual[0]) < -0.75 * (K.precision or 0)


def _confirmed(definition: Definition, given: Table, found: Result, transposed: bool) -> float:
    problem = definition.over(finer_field(found.field), given)
    K = problem.K
    try:
        with K.arithmetic():
            job = job_for(problem, "solve")
            wanted = engine_for(job).solver(job)(K.array(given.values), transposed)
    except (SingularMatrixError, ZeroDivisionError):
        return math.inf
    return relative_difference(found, Result(K, wanted))


def _relative(K: Field, errors: Array, values: Array) -> float:
    ratios = [
        -math.inf if (error := _size(K, e)) == -math.inf else error - _size(K, v)
        for e, v in zip(errors, values, strict=True)
    ]
    return math.inf if any(map(math.isnan, ratios)) else max(ratios)


def _size(K: Field, v: Array) -> float:
    if not _is_finite(K, v):
        return math.inf
    if v.dtype.kind == "f":
        return math.log2(largest) if (largest := np.abs(v).max()) else -math.inf
    return -math.inf if (at := K.pivot(v)) < 0 else log2_magnitude(K.export(v[at]))


def _is_finite(K: Field, storage: Storage) -> bool:
    if K.precision is None:
        return True
    elements: Any = storage[...]
    if elements.dtype != object:
        return bool(np.isfinite(elements).all())
    values = map(K.export, elements.flat)
    return all(
        a.is_finite() if isinstance(a, arb | acb) else not isinstance(a, float | complex) for a in values
    )
