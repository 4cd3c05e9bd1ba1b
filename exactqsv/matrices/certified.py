"""`digits=`: raise the precision of ball arithmetic until every entry is certified."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from flint import arb

from exactqsv.errors import InputError, PrecisionError, SingularMatrixError, brief, whole_number
from exactqsv.limiting import limit, require
from exactqsv.matrices.definition import Definition
from exactqsv.results.result import Result, elements_of
from exactqsv.scalars.intake import Category, joined
from exactqsv.scalars.rounding import enclose
from exactqsv.scalars.scalar import arb_precision

_GUARD = 64  # bits
_BITS_A_STEP = 4  # Radii grow through each recurrence, even where the errors do not.
_LEAST_PROGRESS = 8  # bits; if more precision gains fewer, the radii are the input's own
_TEST_AT, _GIVE_UP_AT = 4, 32  # multiples of the first precision, with nothing certified yet
_SMALL_JOB = 40_000  # n times the bits; up to here another try costs little
_SYMBOLIC_UP_TO = 8  # the size up to which an exact test of singularity is quick, even with irrationals


def certified(
    matrix_in: Callable[[str], Any], job: Callable[[Any], Result], digits: int, definition: Definition
) -> Result:
    """Return `job(matrix)` in balls whose radii are below 10^−digits times the largest entry."""
    digits = whole_number(digits, "digits", least=1)
    require("precision", digits * 10 // 3, f"{brief(digits)} digits are asked for")  # in bits, at any length
    wanted = math.ceil(digits * math.log2(10)) + 1
    bits = first = min(wanted + _GUARD + _BITS_A_STEP * definition.n, limit("precision"))
    found, tested = -math.inf, False
    while True:
        before, found = found, -math.inf
        with suppress(PrecisionError):
            result = job(matrix_in(f"ball:{bits}"))
            if (found := _accuracy(result)) >= wanted:
                return result
        if before > 0 and found < before + _LEAST_PROGRESS:
            raise PrecisionError(
                f"only about {int(found * math.log10(2))} digits can be certified, because the input has "
                "radii; give narrower balls or exact numbers, or ask for fewer digits"
            )
        if found <= 0 and bits >= _TEST_AT * first and not tested:
            tested = _refuse_singular(matrix_in, definition)
        if found <= 0 and not tested and bits >= max(_GIVE_UP_AT * first, _SMALL_JOB // definition.n):
            raise PrecisionError(
                f"nothing could be certified with {bits:,} bits, so the matrix may be singular; the field "
                "symbolic can decide that, and ball:BITS can try more bits"
            )
        bits = bits + math.ceil(wanted - found) + _GUARD // 2 if found > 0 else 2 * bits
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
    exact_fields = ["rational"]
    has_radii = joined(table.kind for table in definition.tables).category == Category.BALL
    if definition.n <= _SYMBOLIC_UP_TO and not has_radii:
        exact_fields.append("symbolic")
    for field in exact_fields:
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
