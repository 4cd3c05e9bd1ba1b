"""When the tuned exact paths apply, and whether their answer can fit in memory."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from exactqsv.engines.planning import exact_shift
from exactqsv.engines.rational.heights import integer_scaling
from exactqsv.fields.contract import Array
from exactqsv.fields.rational import RationalField, is_real
from exactqsv.problem import Problem
from exactqsv.results.storage import Storage
from exactqsv.scalars.gaussian import gaussian, parts

if TYPE_CHECKING:
    from exactqsv.engines.rational.multimodular import Multimodular

# Values of n²·bits from which the multimodular engine wins: if it is loaded, and if it must be loaded first.
_WORTH_RUNNING, _WORTH_LOADING = 1e5, 1.2e7


def suits(problem: Problem) -> bool:
    """Return whether all of the matrix's data are real rationals, and no row holds a derivative."""
    arrays = (problem.x, problem.G, problem.B, problem.c.delta, problem.c.forward)
    return type(problem.K) is RationalField and not problem.confluent and all(map(is_real, arrays))


def multimodular(problem: Problem, shifted: Problem | None = None) -> "Multimodular | None":
    """Return the multimodular engine for this matrix, unless rational arithmetic is the faster."""
    if problem.n < 8 or not suits(problem):
        return None
    scaling = integer_scaling(problem)
    enough = _WORTH_RUNNING if "exactqsv.engines.rational.multimodular" in sys.modules else _WORTH_LOADING
    # A few very long numbers would take longer to reduce modulo every prime than to eliminate.
    if problem.n**2 * scaling.bits < enough or scaling.bits > 4_000 * problem.n**2:
        return None
    from exactqsv.engines.rational.multimodular import Multimodular

    return Multimodular(shifted or problem.in_sylvester_form(exact_shift(problem)), scaling)


def by_parts(apply: Callable[[Array, bool], Storage]) -> Callable[[Array, bool], Storage]:
    """Extend a real linear map from rationals to Gaussian rationals."""

    def extended(rows: Array, transposed: bool) -> Storage:
        if is_real(rows):
            return apply(rows, transposed)
        both = apply(np.concatenate(np.frompyfunc(parts, 1, 2)(rows)), transposed)
        joined: Array = np.frompyfunc(gaussian, 2, 1)(both[: len(rows)], both[len(rows) :])
        return joined

    return extended


def entry_bits(problem: Problem) -> float:
    """Estimate the length of one entry of a rational inverse or solution, as it is stored."""

    def bits(values: Array) -> int:
        return sum(part.height_bits() for value in values.flat for part in parts(value) if part != 0)

    if problem.plain:
        return bits(problem.x) + bits(problem.c.delta) + bits(problem.c.forward) / 2
    # Entry (i, k) of R has about k times the bits of one node and one step, and a minor has n such entries.
    steps = bits(problem.x) + bits(problem.c.delta) / 2 + bits(problem.c.forward) / 4
    return problem.n * steps / 2 + (bits(problem.G) + bits(problem.B)) / len(problem.G)
