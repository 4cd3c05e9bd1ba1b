"""The two engines for real rational data, and the size of their answers."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from exactqsv.engines.contract import Engine, Job, Solver
from exactqsv.engines.generators import InverseGenerators
from exactqsv.engines.rational.heights import Scaling, integer_scaling
from exactqsv.engines.rational.integer_rows import lagrange
from exactqsv.engines.rational.multimodular import Multimodular
from exactqsv.engines.shifts import sylvester_form
from exactqsv.fields.contract import Array
from exactqsv.fields.rational import is_real
from exactqsv.problem import Problem
from exactqsv.results.storage import Storage
from exactqsv.scalars.gaussian import gaussian, parts

# Values of n²·bits from which primes beat fractions (`benchmarks/run.py small` and `starting`).
_WORTH_RUNNING, _WORTH_LOADING = 1e5, 1.2e7
# A few very long numbers would take longer to reduce modulo every prime than to eliminate.
_LEAST_SIZE, _MOST_BITS_PER_ENTRY = 8, 4_000


class _RationalEngine(Engine):
    def refusal(self, job: Job) -> str | None:
        problem = job.problem
        arrays = (problem.x, problem.G, problem.B, problem.c.delta, problem.c.forward)
        if problem.K.machine_form != "rationals" or problem.confluent or not all(map(is_real, arrays)):
            return "it is for real rational data, without derivative rows"
        return None


class IntegerTraub(_RationalEngine):
    name = "integer traub"
    operations = ("inverse", "solve", "compressed_inverse")
    reason = "the Lagrange polynomials of rational nodes can be found in integers, with no gcd"

    def refusal(self, job: Job) -> str | None:
        return super().refusal(job) if job.problem.plain else "it is for a plain Vandermonde matrix"

    def inverse(self, job: Job) -> Storage:
        return lagrange(job.problem).full()

    def solver(self, job: Job) -> Solver:
        return by_parts(lagrange(job.problem).times)


class ModuloPrimes(_RationalEngine):
    name = "multimodular"
    operations = ("inverse", "solve", "det", "compressed_inverse")
    reason = "at this size Algorithm 1 is faster modulo many primes than on fractions"

    def pays(self, job: Job) -> bool:
        n = job.problem.n
        if n < _LEAST_SIZE:
            return False
        bits = _scaling(job.problem).bits
        enough = _WORTH_RUNNING if job.compiler_loaded else _WORTH_LOADING
        return n**2 * bits >= enough and bits <= _MOST_BITS_PER_ENTRY * n**2

    def inverse(self, job: Job) -> Storage:
        return self.compressed_inverse(job).inverse().full()

    def compressed_inverse(self, job: Job) -> InverseGenerators:
        sigma, shifted = sylvester_form(job.problem, job.options)
        return InverseGenerators.of(
            shifted, sigma, *Multimodular(shifted, _scaling(job.problem)).generators()
        )

    def solver(self, job: Job) -> Solver:
        return by_parts(self._prepared(job).solve)

    def det(self, job: Job) -> Array:
        return np.array([self._prepared(job).determinant()])

    def _prepared(self, job: Job) -> Multimodular:
        _, shifted = sylvester_form(job.problem, job.options)
        return Multimodular(shifted, _scaling(job.problem))


_scalings: WeakKeyDictionary[Problem, Scaling] = WeakKeyDictionary()


def _scaling(problem: Problem) -> Scaling:
    """The choice and the work both need the bound, so it is kept as long as the matrix is."""
    if problem not in _scalings:
        _scalings[problem] = integer_scaling(problem)
    return _scalings[problem]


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
