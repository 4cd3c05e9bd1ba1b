"""Which engine does a job, and whether its kernels run compiled. Nothing else decides what runs."""

from dataclasses import replace
from typing import NamedTuple, get_args

from exactqsv.engines.contract import Engine, Job, Method, Operation
from exactqsv.engines.elimination import Dense, Direct, Paper
from exactqsv.engines.finite.dense import DenseResidues
from exactqsv.engines.finite.interpolation import ProductTree
from exactqsv.engines.infinity import AtInfinity, finite_part
from exactqsv.engines.plain import BjorckPereyra, Differences, Traub, TwoSided
from exactqsv.engines.rational.costs import compiler_delay
from exactqsv.engines.rational.exact import IntegerTraub, InterpretedPrimes, ModuloPrimes
from exactqsv.engines.rational.small import Flint
from exactqsv.engines.rounded import residuals
from exactqsv.engines.rounded.lapack import Lapack
from exactqsv.engines.rounded.refinement import Refined
from exactqsv.engines.shifts import no_sylvester_form
from exactqsv.errors import InputError, choose
from exactqsv.fields.contract import Field
from exactqsv.problem import Options, Problem
from exactqsv.runners.compiled import FloatRunner, ResidueRunner, compiler_loaded
from exactqsv.runners.runner import Runner

METHODS: tuple[Method, ...] = get_args(Method)
OPERATIONS: tuple[Operation, ...] = get_args(Operation)

# `auto` takes the first that serves the operation, does not refuse the job, and pays at its size.
ENGINES: tuple[Engine, ...] = (
    Differences(),
    Flint(),
    IntegerTraub(),
    ModuloPrimes(),
    InterpretedPrimes(),
    ProductTree(),
    DenseResidues(),
    Lapack(),
    TwoSided(),
    BjorckPereyra(),
    Traub(),
    Refined(lambda job: residual_for(job)),
    Direct(),
    Dense(),
    Paper(),
)

# Modulo a prime, FLINT and the interpreter take less time up to this size than Numba's first call does. Once
# that has been paid for, the compiled kernels win from the second size (`benchmarks/run.py finite`).
INTERPRETED_RESIDUES_UP_TO = 1000
COMPILED_FROM = 128
# The named methods of cubic cost would take longer to interpret than to compile, from these sizes.
_CUBIC_COMPILED_FROM = {"dense": 400, "bjorck-pereyra": 128}
# Up to this size LAPACK and NumPy take less time than loading Numba does (`benchmarks/run.py first`).
INTERPRETED_FLOATS_UP_TO = 1000


class Plan(NamedTuple):
    """The name of the engine that will do a job, and why."""

    engine: str
    reason: str


def job_for(
    problem: Problem, operation: Operation, method: str = "auto", options: Options | None = None
) -> Job:
    """Return the job, for a method as a user may spell it."""
    chosen = choose(method, METHODS, "method")
    cubic = chosen == "dense" or (chosen == "bjorck-pereyra" and operation == "inverse")
    if cubic and problem.K.machine_form == "residues" and problem.n >= _CUBIC_COMPILED_FROM[chosen]:
        problem = replace(problem, run=ResidueRunner(problem.K))
    return Job(problem, operation, chosen, options or Options(), compiler_loaded(), compiler_delay)


def engine_for(job: Job) -> Engine:
    """Return the engine for a job, or raise InputError if there is none. Call it inside the arithmetic."""
    if job.operation == "compressed_inverse" and (refusal := no_sylvester_form(job.problem)):
        raise InputError(refusal)
    if job.problem.infinite is not None and job.problem.n > 1 and job.operation in AtInfinity.operations:
        return AtInfinity(engine_for(finite_part(job)))
    serving = [engine for engine in ENGINES if job.operation in engine.operations]
    if job.method != "auto":
        return _named(job, serving)
    if job.problem.entries is not None and (job.repairing or job.problem.K.rigorous):
        serving = [engine for engine in serving if engine.name == "dense"] or serving  # It alone reads them.
    return next(engine for engine in serving if engine.refusal(job) is None and engine.pays(job))


def _named(job: Job, serving: list[Engine]) -> Engine:
    by_name = {engine.name: engine for engine in serving}
    if job.method not in by_name:
        able = ", ".join(method for method in METHODS if method == "auto" or method in by_name)
        raise InputError(f"the method {job.method} has no {job.operation}; choose from: {able}")
    refusal = by_name[job.method].refusal(job)
    if refusal is None:
        return by_name[job.method]
    if job.method == "direct" and job.operation == "solve":  # Without generators, it eliminates on entries.
        return by_name["dense"]
    raise InputError(refusal)


def plan(job: Job) -> Plan:
    engine = engine_for(job)
    reason = engine.reason if job.method != engine.name else "it is the method that was asked for"
    return Plan(engine.name, reason)


def runner_for(K: Field, n: int) -> Runner:
    """Return the runner for the kernels of an n×n matrix. Where K rounds, it depends on nothing else."""
    if n > INTERPRETED_FLOATS_UP_TO and K.machine_form == "floats":
        return FloatRunner(K)
    worth_compiling = n > INTERPRETED_RESIDUES_UP_TO or (n >= COMPILED_FROM and compiler_loaded())
    if worth_compiling and K.machine_form == "residues":
        return ResidueRunner(K)
    run = Runner(K)
    if K.swells:  # One step may take seconds, so each is reported.
        run.stride = 1
    return run


def residual_for(job: Job) -> residuals.Residual:
    """Return the way to take residuals at more precision, for a field that rounds."""
    problem, K = job.problem, job.problem.K
    if isinstance(problem.run, FloatRunner) and problem.entries is None:
        return job.once("residual", lambda: residuals.Compiled(job))
    if K.machine_form == "floats" and K.repairable:  # It uses BLAS, which strict floats must not.
        on_entries = job.once("on entries", lambda: residuals.OnEntries(job))
        if on_entries.gain > 0:  # If not, the entries cancel or overflow.
            return on_entries
    return job.once("residual", lambda: residuals.Multiprecision(job))
