"""`digits=`: raise the precision of ball arithmetic until every entry is certified."""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from flint import arb

from exactqsv.errors import InputError, PrecisionError, SingularMatrixError, brief
from exactqsv.limiting import limit, require
from exactqsv.matrices.definition import Definition
from exactqsv.results.result import Result, elements_of
from exactqsv.scalars.intake import Category, joined
from exactqsv.scalars.rounding import enclose
from exactqsv.scalars.scalar import arb_precision

_SYMBOLIC_UP_TO = 8  # the size up to which an exact test of singularity is quick, even with irrationals


def certified(
    matrix_in: Callable[[str], Any], job: Callable[[Any], Result], digits: Any, definition: Definition
) -> Result:
    """Return `job(matrix)` in balls whose radii are below 10^−digits times the largest entry."""
    if isinstance(digits, bool) or not hasattr(digits, "__index__") or digits < 1:
        raise InputError(f"digits must be a positive whole number, not {brief(digits)!r}")
    require(
        "precision", 4 * operator.index(digits) - digits * 2 // 3, f"{brief(digits)} digits are asked for"
    )
    wanted = math.ceil(digits * math.log2(10)) + 1
    # Radii grow through each recurrence, by a bit or two a step even where the errors do not.
    bits = first = min(wanted + 64 + 4 * definition.n, limit("precision"))
    found, tested = -math.inf, False
    while True:
        before, found = found, -math.inf
        with suppress(PrecisionError):
            result = job(matrix_in(f"ball:{bits}"))
            if (found := _accuracy(result)) >= wanted:
                return result
        if before > 0 and found < before + 8:
            raise PrecisionError(
                f"only about {int(found * math.log10(2))} digits can be certified, because the input has "
                "radii; give narrower balls or exact numbers, or ask for fewer digits"
            )
        if found <= 0 and bits >= 4 * first and not tested:
            tested = _refuse_singular(matrix_in, definition)
        if found <= 0 and not tested and bits >= max(32 * first, 40_000 // definition.n):
            raise PrecisionError(
                f"nothing could be certified with {bits:,} bits, so the matrix may be singular; the field "
                "symbolic can decide that, and ball:BITS can try more bits"
            )
        bits = bits + math.ceil(wanted - found) + 32 if found > 0 else 2 * bits
        require("precision", bits, f"certifying {digits} digits needs {bits:,} bits or more")


def _accuracy(result: Result) -> float:
    """Return a lower bound on log₂ of the largest entry over the largest radius."""
    K = result.field
    with arb_precision(64):
        balls = [
            enclose(K.export(a), K.name) if not hasattr(a, "rad") else a for a in elements_of(result).flat
        ]
        radius = max(ball.rad() for ball in balls)
        largest = max(ball.abs_lower() for ball in balls)
        if radius == 0:
            return math.inf
        return float(((largest / radius).log() / arb(2).log()).lower()) - 1e-6 if largest > 0 else -math.inf


def _refuse_singular(matrix_in: Callable[[str], Any], definition: Definition) -> bool:
    """Raise an error if exact arithmetic finds the matrix singular. Return whether it could decide."""
    rank = joined(table.kind for table in definition.tables).category
    for field in ("rational", "symbolic")[: 1 + (definition.n <= _SYMBOLIC_UP_TO and rank != Category.BALL)]:
        try:
            determinant = matrix_in(field).det()
        except SingularMatrixError:
            raise
        except (InputError, PrecisionError):
            continue
        if determinant == 0:
            raise SingularMatrixError("the matrix is singular: its determinant is exactly zero")
        return True
    return False
