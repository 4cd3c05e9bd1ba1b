"""The plain V with a node at infinity, whose row r holds the leading coefficient ℓ of Qₙ₋₁ in its last place.

Since rM = r and rN = 0, that row satisfies r(M − sN) = r for any s. So V is Vandermonde-like with α = 2, and
all that serves such a matrix serves it. But with that row last it is block triangular,

    ⎡V′  q⎤        V′ is the plain matrix of the finite nodes,
    ⎣0   ℓ⎦        and q holds Qₙ₋₁ at them

so the faster engines for V′ give its inverse, its solutions and its determinant.
"""

from dataclasses import replace
from functools import reduce
from operator import mul

import numpy as np

from exactqsv.bases.normal_form import NormalForm
from exactqsv.engines.contract import Engine, Job, Solver
from exactqsv.errors import InputError
from exactqsv.fields.contract import Array
from exactqsv.problem import Problem


def with_infinity(plain: Problem, at: int) -> Problem:
    """Return the matrix whose row `at` is that of infinity. Its node remains as the s of that row."""
    K, n = plain.K, plain.n
    if not K.rigorous:
        raise InputError(
            f"a node at infinity needs an exact field, not {K}; use rational, and then to_numpy()"
        )
    G, B = (np.concatenate([generator, K.zeros((1, n))]) for generator in (plain.G, plain.B))
    G[0, at], G[1, at], B[1, -1] = K.zero, K.one, reduce(mul, plain.c.delta[:n])
    return replace(plain, G=G, B=B, multiplicities=None, infinite=at)


def finite_part(job: Job) -> Job:
    """Return the same job on V′."""
    V = job.problem
    rows, c = np.arange(V.n) != V.infinite, NormalForm(*(letter[:-1] for letter in V.c))
    counts = np.ones(V.n - 1, np.int64)
    plain = replace(
        V, c=c, x=V.x[rows], G=V.G[:1, rows], B=V.B[:1, :-1], multiplicities=counts, infinite=None
    )
    return replace(job, problem=plain)


class AtInfinity(Engine):
    name = "finite part"
    operations = ("inverse", "solve", "det")
    reason = "the row of infinity has one entry, so the engine for the finite nodes does the work"

    def __init__(self, finite: Engine) -> None:
        self.finite = finite

    def solver(self, job: Job) -> Solver:
        K, solve_finite = job.problem.K, self.finite.solver(finite_part(job))
        at, q, lead = _last_column(job.problem)

        def solve(rows: Array, transposed: bool) -> Array:
            if transposed:
                finite = solve_finite(rows[:, :-1], True)[...]
                return _inserted(finite, at, (rows[:, -1:] - K.matmul(finite, q[:, None])) / lead)
            top = rows[:, at : at + 1] / lead
            return np.hstack([solve_finite(np.delete(rows, at, axis=1) - top * q, False)[...], top])

        return solve

    def inverse(self, job: Job) -> Array:
        K, finite = job.problem.K, self.finite.inverse(finite_part(job))[...]
        at, q, lead = _last_column(job.problem)
        column = np.vstack([-K.matmul(finite, q[:, None]), K.identity(1)]) / lead
        return _inserted(np.vstack([finite, K.zeros((1, len(q)))]), at, column)

    def det(self, job: Job) -> Array:
        V = job.problem
        assert V.infinite is not None
        lead, swaps = V.B[1, -1:], V.n - 1 - V.infinite
        return np.concatenate([self.finite.det(finite_part(job)), -lead if swaps % 2 else lead])


def _last_column(V: Problem) -> tuple[int, Array, Array]:
    """Return the row of infinity, q, and ℓ in an array."""
    assert V.infinite is not None
    column = V.transposed().row(V.n - 1)
    return V.infinite, np.delete(column, V.infinite), V.B[1, -1:]


def _inserted(A: Array, at: int, column: Array) -> Array:
    return np.hstack([A[:, :at], column, A[:, at:]])
