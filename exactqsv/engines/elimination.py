"""The engines that eliminate: Algorithm 1 with the direct assembly, Algorithm 2, and the dense baseline."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from exactqsv.engines.contract import Engine, Job, Operation, Solver
from exactqsv.engines.generators import InverseGenerators
from exactqsv.engines.shifts import no_sylvester_form, sylvester_form
from exactqsv.errors import SingularMatrixError, ZeroPivotError
from exactqsv.fields.contract import Array, Field
from exactqsv.kernels import factors, paper
from exactqsv.kernels.dense import eliminate_dense
from exactqsv.kernels.elimination import eliminate
from exactqsv.kernels.factors import Factors
from exactqsv.limiting import require_memory
from exactqsv.problem import Options, Problem
from exactqsv.results.storage import Storage
from exactqsv.runners.runner import Runner

# Up to this size, choosing a shift costs more than eliminating balls does (`benchmarks/run.py grid`).
_DENSE_BALLS_UP_TO = 16


@dataclass(frozen=True)
class Factored:
    """R = P·L·U, in a runner's working arrays."""

    run: Runner
    F: Factors
    halfway: tuple[Array, Array] | None = None  # G and B after forward substitution

    def solve(self, rows: Array, transposed: bool) -> Array:
        """Return R⁻¹b, or R⁻ᵀb, for each b among `rows`."""
        return self.run.unload(self.solve_in_place(self.run.load(rows), transposed))

    def solve_in_place(self, work: Array, transposed: bool) -> Array:
        for first, last in self.run.spans("Solving", len(work), len(self.F.swaps) ** 2 // 8 + 1):
            self.run.call(factors.solve, self.F, transposed, work[first:last])
        return work

    def generators(self) -> tuple[Array, Array]:
        """Return Xᵀ and Y, for X = R⁻¹G and Y = BR⁻¹. The elimination has done half of that work."""
        assert self.halfway is not None
        X, Y = (rows.copy() for rows in self.halfway)
        sides = ((self.F, False, X), (self.F, True, Y))
        self.run.each(lambda side: self.run.call(factors.back_substitute, *side), sides, len(self.F.swaps))
        return self.run.unload(X), self.run.unload(Y)

    def signed_pivots(self) -> Array:
        """Return numbers whose product is det R."""
        n = len(self.F.swaps)
        pivots = self.run.unload(np.concatenate([factors.part(self.F.upper, n, k)[:1] for k in range(n)]))
        return np.where(self.F.swaps != np.arange(n), -pivots, pivots)

    def elements(self) -> Factors:
        lower, upper, reciprocals = map(self.run.unload, self.F[:3])
        return Factors(lower, upper, reciprocals, self.F.swaps)


class _Elimination(Engine):
    """An engine that finds R = P·L·U."""

    @abstractmethod
    def factor(self, job: Job) -> Factored: ...

    def solver(self, job: Job) -> Solver:
        return job.once("factors", lambda: self.factor(job)).solve

    def det(self, job: Job) -> Array:
        return job.once("factors", lambda: self.factor(job)).signed_pivots()

    def lu(self, job: Job) -> Factors:
        return self.factor(job).elements()


class Direct(_Elimination):
    name = "direct"
    operations: ClassVar[tuple[Operation, ...]] = ("inverse", "solve", "det", "lu", "compressed_inverse")
    reason = "Algorithm 1 takes O(αn²) operations in any field"

    def refusal(self, job: Job) -> str | None:
        return no_sylvester_form(job.problem)

    def pays(self, job: Job) -> bool:
        K = job.problem.K
        few_balls = K.rigorous and K.precision is not None and job.problem.n <= _DENSE_BALLS_UP_TO
        return not few_balls or job.operation == "compressed_inverse" or job.options.steered

    def factor(self, job: Job) -> Factored:
        _, shifted = sylvester_form(job.problem, job.options)
        return factor_sylvester(shifted, job.options)

    def inverse(self, job: Job) -> Storage:
        return self.compressed_inverse(job).inverse().full()

    def compressed_inverse(self, job: Job) -> InverseGenerators:
        sigma, shifted = sylvester_form(job.problem, job.options)
        X, Y = self.generators(shifted, factor_sylvester(shifted, job.options))
        job.options.show("X and Y", (X, Y))
        return InverseGenerators.of(shifted, sigma, X.T, Y)

    def generators(self, shifted: Problem, factored: Factored) -> tuple[Array, Array]:
        """Return the α×n arrays Xᵀ and Y."""
        return factored.generators()


class Dense(_Elimination):
    name = "dense"
    operations = ("inverse", "solve", "det", "lu")
    reason = "the matrix has no Sylvester form, or is so small that the O(n³) elimination of its entries wins"

    def factor(self, job: Job) -> Factored:
        return factor_dense(job.problem, job.options)

    def inverse(self, job: Job) -> Storage:
        run, factored = job.problem.run, self.factor(job)
        identity = run.load(run.K.identity(job.problem.n))
        return run.store(factored.solve_in_place(identity, False)).T


class Paper(Engine):
    name = "paper"
    operations = ("inverse", "solve")
    reason = "Algorithm 2 loses every digit in floating point, so it runs only when it is asked for"

    def refusal(self, job: Job) -> str | None:
        return no_sylvester_form(job.problem)

    def pays(self, job: Job) -> bool:
        return False

    def inverse(self, job: Job) -> Array:
        """As the paper has it: the variable is shifted only if a node is zero."""
        _, shifted = sylvester_form(job.problem, job.options, only_if_needed=True)
        X, Y = factor_sylvester(shifted, job.options).generators()
        job.options.show("X and Y", (X, Y))
        return paper.invert(shifted.K, shifted.basis, shifted.x, X, Y, job.options.show)

    def solver(self, job: Job) -> Solver:
        K, A = job.problem.K, self.inverse(job)
        return lambda rows, transposed: K.matmul(rows, A if transposed else A.T)


def factor_sylvester(problem: Problem, options: Options) -> Factored:
    """Algorithm 1."""
    run = problem.run
    c, (x, G, B) = run.load_basis(problem.c), map(run.load, (problem.x, problem.G, problem.B))

    def steps(F: Factors, pivoting: bool, first: int, last: int) -> int:
        if options.observe:
            options.observe("step", (first, run.unload(G[:, first:]), run.unload(B[:, first:])))
        return int(run.call(eliminate, c, x, G, B, F, pivoting, first, last))

    return Factored(run, _run_steps(problem, options, steps, problem.n), (G, B))


def factor_dense(problem: Problem, options: Options) -> Factored:
    """The O(n³) baseline."""
    run = problem.run
    columns = problem.transposed().work() if problem.entries is None else run.load(problem.entries.T)

    def steps(F: Factors, pivoting: bool, first: int, last: int) -> int:
        return int(run.call(eliminate_dense, columns, F, pivoting, first, last))

    return Factored(run, _run_steps(problem, options, steps, problem.n**2 // 4 + 1))


def _run_steps(problem: Problem, options: Options, steps: Callable[..., int], cost: int) -> Factors:
    run, n = problem.run, problem.n
    require_memory(problem.K.entry_bytes * n * n, f"the elimination for n = {n:,}", "Use fewer nodes")
    swaps = np.arange(n) if options.swaps is None else np.array(options.swaps, np.int64)
    F = Factors(run.empty(n * (n + 1) // 2), run.empty(n * (n + 1) // 2), run.zeros(n), swaps)
    pivoting = options.pivoting and options.swaps is None
    for first, last in run.spans("Eliminating", n, run.stride if options.observe else cost):
        if (done := steps(F, pivoting, first, last)) < last:
            raise no_pivot(problem.K, done, pivoting)
    if options.observe:
        options.observe("elimination", Factored(run, F).elements())
    return F


def no_pivot(K: Field, k: int, pivoting: bool = True) -> SingularMatrixError:
    """Return the error for an elimination that stopped at column k, counted from 0."""
    if not pivoting:
        return ZeroPivotError(f"the pivot of step {k + 1} is zero; use partial pivoting")
    cause = f"column {k} is a combination of those before it" if k else "column 0 is zero"
    if K.rigorous:
        where = f" over {K}" if K.characteristic else ""
        return SingularMatrixError(f"the matrix is singular{where}: {cause}; check the nodes and generators")
    return ZeroPivotError(
        f"the matrix is singular to the precision of {K}: {cause}; an exact field such as rational can decide"
    )
