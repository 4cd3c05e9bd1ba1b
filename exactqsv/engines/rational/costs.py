"""Which way does a rational job soonest, from estimates of the time that each would take.

The estimates are in seconds, fitted to `benchmarks/run.py grid` and `starting`. Only their ratios matter.
With b for the bits of the answer, a product of two long numbers costs about b^1.5.
"""

from itertools import chain
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

from flint import fmpq

from exactqsv.engines.contract import Job
from exactqsv.engines.rational.heights import Scaling, integer_scaling
from exactqsv.engines.rational.modular import solve_modulo
from exactqsv.engines.rational.residues import INTERPRETED_ENTRIES
from exactqsv.fields.contract import Array
from exactqsv.fields.rational import is_real
from exactqsv.problem import Problem
from exactqsv.runners.compiled import code_state
from exactqsv.runners.lanes import CompiledLanes, InterpretedLanes
from exactqsv.scalars.gaussian import parts

Way = Literal["compiled", "interpreted", "fractions"]

_STARTING = {"loaded": 0.0, "cached": 0.4, "cold": 2.5, "unavailable": float("inf")}
_LEAST_MODULAR = 1.5e-3  # what the multimodular engine takes for any job, its bound included
# On a plain V with entries of up to so many bits, fractions beat rows of integers up to these sizes.
_SHORT_ENTRIES = 1_000
_SMALL_PLAIN, _SMALL_PLAIN_SOLVE, _SMALL_PLAIN_COMPLEX = 12, 20, 5

_scalings: WeakKeyDictionary[Problem, Scaling] = WeakKeyDictionary()
_lost = 0.0  # by this process, in all of the jobs for which it did not start the compiled code


class _Seconds(NamedTuple):
    compiled: float
    interpreted: float
    fractions: float  # with FLINT's dense matrices, or with Algorithm 1 if the data are complex


def compiler_delay() -> float:
    """Return how long a job would wait for compiled code, less what earlier jobs have lost without it.

    So one job starts the compiler only to finish sooner, and many small ones lose at most as much again.
    """
    return max(_STARTING[code_state(solve_modulo, CompiledLanes.arithmetic)] - _lost, 0)


def count_loss(job: Job) -> None:
    """Note that a job is being done in the fastest way that it has."""
    global _lost
    if seconds := _estimates(job):
        _lost += max(getattr(seconds, fastest(job)) - seconds.compiled, 0)


def fastest(job: Job) -> Way:
    """Return the way for a Vandermonde-like matrix."""
    if (seconds := _estimates(job)) is None:
        return "fractions"
    otherwise = min(seconds.interpreted, seconds.fractions)
    if seconds.compiled < otherwise and seconds.compiled + job.compiler_delay() < otherwise:
        return "compiled"
    return "interpreted" if seconds.interpreted < seconds.fractions else "fractions"


def is_small_plain(job: Job) -> bool:
    problem = job.problem
    largest = _SMALL_PLAIN_SOLVE if job.operation == "solve" and job.columns == 1 else _SMALL_PLAIN
    if problem.n > largest or entry_bits(problem) > _SHORT_ENTRIES:
        return False
    return problem.n <= _SMALL_PLAIN_COMPLEX or has_real_data(problem)


def has_real_data(problem: Problem) -> bool:
    return all(map(is_real, (problem.x, problem.G, problem.B, problem.c.delta, problem.c.forward)))


def scaling_of(problem: Problem) -> Scaling:
    """The choice and the work both need the bound, so it is kept as long as the matrix is."""
    if problem not in _scalings:
        _scalings[problem] = integer_scaling(problem)
    return _scalings[problem]


def entry_bits(problem: Problem) -> float:
    """Estimate the length of one entry of a rational inverse or solution, as it is stored."""

    def bits(values: Array) -> int:
        nonzero = list(filter(None, values.flat))
        return sum(map(fmpq.height_bits, nonzero if is_real(values) else chain(*map(parts, nonzero))))

    if problem.plain:
        return bits(problem.x) + bits(problem.c.delta) + bits(problem.c.forward) / 2
    # Entry (i, k) of R has about k times the bits of one node and one step, and a minor has n such entries.
    steps = bits(problem.x) + bits(problem.c.delta) / 2 + bits(problem.c.forward) / 4
    return problem.n * steps / 2 + (bits(problem.G) + bits(problem.B)) / len(problem.G)


def _estimates(job: Job) -> _Seconds | None:
    """Return None if the job is plain, or so small that even finding its bound would not pay."""

    def estimate() -> _Seconds | None:
        if job.problem.plain or _seconds(job, entry_bits(job.problem)).fractions < _LEAST_MODULAR:
            return None
        return _seconds(job, scaling_of(job.problem).bits)

    return job.once("seconds", estimate)


def _seconds(job: Job, bits: float) -> _Seconds:
    n, alpha, real = job.problem.n, len(job.problem.G), has_real_data(job.problem)
    product, images = bits**1.5, 1 if real else 2
    vectors = {"det": 1 / n, "solve": job.columns}.get(job.operation, 2 * alpha)

    overhead = 1e-3 + 1e-4 * n + 4e-7 * bits
    rebuilding = 8e-11 * vectors * n * product * images
    assembly = 4e-12 * alpha * n**2 * product * images**2 if job.operation == "inverse" else 0
    reduction = 1.2e-12 * bits**2 * images  # of the long numbers in the input, modulo every prime
    elimination = 1e-11 * (alpha + 3) * n**2 * bits * images
    compiled = overhead + rebuilding + assembly + reduction + elimination

    batches = 1 + n**2 * bits * images / InterpretedLanes.prime_bits // INTERPRETED_ENTRIES
    steps_in_python = (1.4e-5 * n**2 + 4e-5 * alpha * n + 3e-7 * bits) * batches
    interpreted = compiled + steps_in_python + 10 * reduction + 20 * elimination

    if not real:
        return _Seconds(compiled, interpreted, alpha * n**2 * (2e-5 + 7e-9 * product))
    # For FLINT, each operation costs what solving for so many vectors does. X and Y count for more than
    # their own, because in fractions they are slow to use afterwards.
    alike = {"inverse": n, "det": n / 16, "solve": vectors, "compressed_inverse": max(vectors, n / 4)}
    dense_vectors = max(min(alike[job.operation], 0.7 * n), 1)
    entries = 4e-7 * (alpha + 2) * n**2
    return _Seconds(compiled, interpreted, entries + 6e-10 * dense_vectors * n * product)
