"""The plain V needs no elimination: the Traub-like and Björck–Pereyra-like methods, and its determinant."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from operator import mul
from typing import Any

import numpy as np

from exactqsv.engines import ordering
from exactqsv.engines.contract import Engine, Job, Solver
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.fields.rough import log_sizes
from exactqsv.kernels import bjorck_pereyra, traub
from exactqsv.kernels.traub import Nodes
from exactqsv.problem import Options, Problem
from exactqsv.progress import report
from exactqsv.results.storage import Storage
from exactqsv.runners.compiled import FloatRunner
from exactqsv.runners.runner import Runner
from exactqsv.runners.stream import Blocks

_IN_LANES_FROM = 4  # right-hand sides


class PlainEngine(Engine):
    """An engine for the plain V alone."""

    def refusal(self, job: Job) -> str | None:
        if job.problem.plain:
            return None
        return f"the method {self.name} is for a plain Vandermonde matrix; use auto, direct, paper or dense"


class Differences(PlainEngine):
    name = "differences"
    operations = ("det",)
    reason = "the determinant of a plain V is a product of the differences of its nodes"

    def det(self, job: Job) -> Array:
        return determinant_factors(job.problem)


class Traub(PlainEngine):
    name = "traub"
    operations = ("inverse", "solve", "compressed_inverse")
    reason = "a plain V needs no elimination: the columns of its inverse are the Lagrange polynomials"

    def pays(self, job: Job) -> bool:
        """With rounding, X and Y must come from one elimination, or the assembly magnifies their errors."""
        return job.operation != "compressed_inverse" or job.problem.K.precision is None

    def inverse(self, job: Job) -> Storage:
        return traub_inverse(job.problem, job.options).full()

    def solver(self, job: Job) -> Solver:
        return traub_inverse(job.problem, job.options).times


class TwoSided(PlainEngine):
    name = "two-sided traub"
    operations = ("inverse",)
    reason = "for the monomials in floating point, dividing from both ends cancels least"

    def refusal(self, job: Job) -> str | None:
        problem = job.problem
        suits = problem.plain and not problem.K.rigorous and ordering.is_monomial(problem)
        return None if suits else "it is for the plain V of the monomials, in a field that rounds"

    def inverse(self, job: Job) -> Storage:
        return two_sided_inverse(job.problem, job.options)


class BjorckPereyra(PlainEngine):
    name = "bjorck-pereyra"
    operations = ("inverse", "solve")
    reason = "divided differences solve with a plain V in O(n²) time and O(n) memory"

    def pays(self, job: Job) -> bool:
        """An exact field divides slowly, and differences of derivatives lose digits that Traub's keeps."""
        problem = job.problem
        return job.operation == "solve" and problem.K.precision is not None and not problem.confluent

    def solver(self, job: Job) -> Solver:
        return NewtonSolver(job.problem, job.options).solve


def traub_inverse(problem: Problem, options: Options) -> Blocks:
    """Return V⁻¹, a few rows at a time."""
    run, n, counts = problem.run, problem.n, _counts(problem)
    order, growth = _order(problem, options)
    # A repeated node enters the master polynomial once in each round, which keeps its partial products small.
    rounds = np.concatenate([np.flatnonzero(counts[order] > r) for r in range(counts.max())])
    turns, scales = _starts(counts)[order[rounds]], run.load(ordering.scales(problem.K, growth[rounds]))
    c, nodes = run.load_basis(problem.c), _nodes(problem, problem.x, counts)
    P, weights = run.zeros(n + 1), run.zeros(n)
    run.call(traub.master_polynomial, c, nodes.x[turns], scales, P)
    run.call(traub.barycentric_weights, nodes, turns, scales, weights)
    if options.observe:
        options.observe("master polynomial", run.unload(P))
        options.observe("weights", run.unload(weights))
    arguments = (c, nodes.x, run.load(problem.orders), P, weights)
    return Blocks(run, "Inverting", traub.quotient_rows, arguments, (n, n))


def two_sided_inverse(problem: Problem, options: Options) -> Array:
    """Return V⁻¹ for the monomials in floating point, dividing P by t − xⱼ from both ends.

    From either end the division is stable until it meets the largest term of P(xⱼ). Dividing from the
    bottom is the same kernel on the reversed polynomial, whose root is 1/xⱼ.
    """
    K, n = problem.K, problem.n
    from_top = traub_inverse(problem, options)
    c, x, orders, P, weights = from_top.arguments
    with np.errstate(all="ignore"):
        terms, nodes = log_sizes(K, P), log_sizes(K, x)
    split = np.array([np.argmax(terms + np.arange(n + 1) * size) if size > -np.inf else 0 for size in nodes])
    inverse, some = from_top.work(), np.flatnonzero(split)
    if len(some):
        over_x = K.array([1]) / x[some]
        arguments = (c, over_x, orders, P[::-1].copy(), -weights[some] * over_x)
        from_bottom = replace(from_top, arguments=arguments, shape=(n, len(some))).work()[::-1]
        for k, row in enumerate(from_bottom):
            inverse[k, some[split[some] > k]] = row[split[some] > k]
    return inverse


class NewtonSolver:
    """The Björck–Pereyra-like solver, with the nodes in a stable order."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.run, counts = problem.run, _counts(problem)
        order, growth = _order(problem, options)
        if (
            options.reorder
            and problem.K.precision
            and (by_size := ordering.totally_positive_order(problem)) is not None
        ):
            order = by_size
        starts, counts = _starts(counts)[order], counts[order]
        self.rows = np.arange(problem.n) + np.repeat(starts - _starts(counts), counts)
        scales = self.run.load(ordering.scales(problem.K, np.repeat(growth, counts)))
        self.arguments = self.run.load_basis(problem.c), _nodes(problem, problem.x[self.rows], counts), scales

    def solve(self, rows: Array, transposed: bool) -> Array:
        """Return V⁻¹b, or V⁻ᵀb, for each b among `rows`."""
        kernel = bjorck_pereyra.interpolate_transposed if transposed else bjorck_pereyra.interpolate
        work = self.run.load(rows if transposed else rows[:, self.rows])
        if len(work) >= _IN_LANES_FROM and _Lanes.suit(self.run):
            work = _Lanes(self.run.K).call(kernel, self.arguments, work)
            return work[:, np.argsort(self.rows)] if transposed else work
        for first, last in self.run.spans("Solving", len(work), len(self.rows) ** 2):
            self.run.call(kernel, *self.arguments, work[first:last])
        return self.run.unload(work[:, np.argsort(self.rows)] if transposed else work)


class _Lanes:
    """The vector operations of the Field contract, on elements that hold a float for each right-hand side.

    The divided differences go an entry at a time, so the interpreter would take n³ steps over an inverse.
    """

    def __init__(self, K: Field) -> None:
        self.zero, self.one = K.zero, K.one

    @staticmethod
    def suit(run: Runner) -> bool:
        return run.K.machine_form == "floats" and not isinstance(run, FloatRunner) and run.K.dtype.kind == "f"

    def call(self, kernel: Callable[..., None], arguments: tuple[Any, ...], rows: Array) -> Array:
        lanes = np.fromiter(rows.T.copy(), object)[None]
        kernel(self, *arguments, lanes)
        return np.stack(list(lanes[0]), axis=1)

    def zeros(self, n: int) -> Array:
        return np.fromiter([self.zero] * n, object)

    def scale(self, out: Array, a: Element, v: Array) -> None:
        out[:] = v if a == self.one else v * a

    def axpy(self, out: Array, a: Element, v: Array) -> None:
        out += v * a

    def multiply(self, out: Array, u: Array, v: Array) -> None:
        out[:] = u * v


def determinant_factors(problem: Problem) -> Array:
    """Return numbers whose product is det V.

    That is Π(xⱼ − xᵢ) over the rows i < j of different nodes, times each row's r! and each Qₖ's lead.
    """
    K, x, counts = problem.K, problem.x, _counts(problem)
    out, lead = K.zeros(problem.n), K.one
    for j, begin in enumerate(np.repeat(_starts(counts), counts)):
        lead = lead * problem.c.delta[j]
        out[j] = reduce(mul, x[j : j + 1] - x[:begin], lead * K.constant(math.factorial(j - begin)))
        report("Multiplying", j + 1, problem.n)
    return out


def _counts(problem: Problem) -> Array:
    assert problem.multiplicities is not None
    return problem.multiplicities


def _starts(counts: Array) -> Array:
    """Return the first row of each node."""
    starts: Array = np.cumsum(counts) - counts
    return starts


def _nodes(problem: Problem, x: Array, counts: Array) -> Nodes:
    begin, end = np.repeat(_starts(counts), counts), np.repeat(np.cumsum(counts), counts)
    integers = problem.K.constants(np.arange(counts.max() + 1))
    return Nodes(problem.run.load(x), begin, end, problem.run.load(integers))


def _order(problem: Problem, options: Options) -> tuple[Array, Array]:
    """Return the order in which to take the distinct nodes, and log₂ of the growth that each brings."""
    x = problem.x[_starts(_counts(problem))]
    if problem.K.precision is None:
        return np.arange(len(x)), np.zeros(len(x))
    points, exponent = ordering.spread_out(problem.K, x)
    order, growth = ordering.leja(points)
    return order if options.reorder else np.arange(len(x)), growth + exponent
