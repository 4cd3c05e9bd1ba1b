"""The plain V over a finite field, by product trees."""

import numpy as np

from exactqsv.engines.contract import Engine, Job, Solver
from exactqsv.engines.finite.trees import BasisTree, Monomials, NodeTree
from exactqsv.engines.ordering import is_monomial
from exactqsv.fields.contract import Array
from exactqsv.kernels.traub import quotient_rows
from exactqsv.problem import Problem
from exactqsv.results.storage import Storage
from exactqsv.runners.runner import Runner
from exactqsv.runners.stream import Blocks
from exactqsv.runners.vectorised import VectorisedRunner

# The sizes from which the trees solve sooner than the Traub-like method does: interpreted, and then compiled
# and loaded (`benchmarks/run.py finite`).
_INTERPRETED_FROM = 8
_MONOMIALS_FROM = 250
_FROM_PER_ROW_OF_T = 500


class ProductTree(Engine):
    name = "product tree"
    operations = ("inverse", "solve", "compressed_inverse")
    reason = "over a finite field, FLINT's fast products of polynomials interpolate in O(M(n) log n)"

    def refusal(self, job: Job) -> str | None:
        problem = job.problem
        if problem.plain and not problem.confluent and problem.K.polynomial_ring:
            return None
        return "product trees are for a plain V without derivatives, over a built-in finite field"

    def pays(self, job: Job) -> bool:
        problem = job.problem
        if type(problem.run) is Runner:
            return problem.n >= _INTERPRETED_FROM
        if job.operation == "inverse":
            return False
        least = _MONOMIALS_FROM if is_monomial(problem) else _FROM_PER_ROW_OF_T * problem.c.forward.shape[1]
        return problem.n >= least or not job.compiler_loaded

    def solver(self, job: Job) -> Solver:
        nodes, basis = _trees(job.problem)

        def solve_one(b: Array, transposed: bool) -> Array:
            return nodes.rule(basis.moments(b)) if transposed else basis.coefficients(nodes.interpolant(b))

        return lambda rows, transposed: np.stack([solve_one(b, transposed) for b in rows])

    def inverse(self, job: Job) -> Storage:
        """The Traub-like method, with the master polynomial and the weights from the trees."""
        problem = job.problem
        K, n, (nodes, basis) = problem.K, problem.n, _trees(problem)
        P = K.zeros(n + 1)
        P[n] = K.one / basis.last[n]
        P[:n] = basis.coefficients(nodes.root - basis.last * P[n])
        run = VectorisedRunner(K) if K.integer_arithmetic else problem.run
        arguments = run.load_basis(problem.c), *map(run.load, (problem.x, problem.orders, P, nodes.weights))
        return Blocks(run, "Inverting", quotient_rows, arguments, (n, n)).full()


def _trees(problem: Problem) -> tuple[NodeTree, BasisTree | Monomials]:
    basis = Monomials if is_monomial(problem) else BasisTree
    return NodeTree(problem.K, problem.x), basis(problem.K, problem.c)
