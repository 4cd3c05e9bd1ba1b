"""The elimination, run to its end, and what follows from its factors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exactqsv.engines.planning import exact_shift, rounded_shift
from exactqsv.errors import InputError, SingularMatrixError, ZeroPivotError
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.kernels import factors
from exactqsv.kernels.dense import eliminate_dense
from exactqsv.kernels.elimination import eliminate
from exactqsv.kernels.factors import Factors
from exactqsv.limiting import require_memory
from exactqsv.problem import Options, Problem
from exactqsv.runners.runner import Runner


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


def choose_shift(problem: Problem, options: Options, only_if_needed: bool = False) -> Element | None:
    """Return the σ for the Sylvester form, or None if the field has none."""
    if options.shift is not None:
        return problem.K.element(options.shift)
    if problem.K.precision is None:
        return exact_shift(problem) if problem.pencil else problem.K.zero
    if only_if_needed and not any(x == problem.K.zero for x in problem.x):
        return problem.K.zero
    return rounded_shift(problem)


def required_shift(problem: Problem, options: Options, only_if_needed: bool = False) -> Element:
    """Like `choose_shift`, for jobs that cannot do without the Sylvester form."""
    if problem.confluent:
        raise InputError(
            "a matrix with derivative rows has no displacement equation with a diagonal D; use inverse() or "
            "solve() with the method auto, traub, bjorck-pereyra or dense"
        )
    sigma = choose_shift(problem, options, only_if_needed)
    if sigma is None:
        raise InputError(
            f"every element of {problem.K} is a node, so the matrix has no Sylvester form; "
            "use inverse() or solve() with the method auto or dense"
        )
    options.show("shift", sigma)
    return sigma


def factor(problem: Problem, options: Options) -> Factored:
    """Run the fast elimination if the matrix has a Sylvester form, and otherwise the dense one."""
    sigma = None if problem.confluent else choose_shift(problem, options)
    if sigma is None:
        return factor_dense(problem, options)
    options.show("shift", sigma)
    return factor_sylvester(problem.in_sylvester_form(sigma), options)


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
    columns = problem.transposed().work()

    def steps(F: Factors, pivoting: bool, first: int, last: int) -> int:
        return int(run.call(eliminate_dense, columns, F, pivoting, first, last))

    return Factored(run, _run_steps(problem, options, steps, problem.n**2 // 4 + 1))


def _run_steps(problem: Problem, options: Options, steps: Callable[..., int], cost: int) -> Factors:
    run, n = problem.run, problem.n
    require_memory(entry_bytes(problem.K) * n * n, f"the elimination for n = {n:,}", "Use fewer nodes")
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


def entry_bytes(K: Field) -> int:
    """Return the least memory that one entry of a result takes."""
    if K.dtype is not object:
        return int(np.dtype(K.dtype).itemsize)
    if K.characteristic:
        return 8 if K.characteristic < 2**64 else 64 + K.characteristic.bit_length() // 8
    return 64 + (K.precision or 0) // 8
