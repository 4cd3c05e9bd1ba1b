"""Small rational jobs go to FLINT, whose loops in C cost less than our steps in Python."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly

from exactqsv.engines.contract import Engine, Job, Solver
from exactqsv.engines.rational import costs
from exactqsv.engines.rational.lagrange import basis_polynomials, expanded, has_monomials
from exactqsv.engines.rational.residues import singular
from exactqsv.fields.contract import Array
from exactqsv.fields.rational import is_real
from exactqsv.problem import Problem
from exactqsv.scalars.gaussian import gaussian, parts


class Flint(Engine):
    name = "FLINT"
    operations = ("inverse", "solve", "det", "compressed_inverse")
    reason = "for a job this small FLINT's own routines are the fastest"

    def refusal(self, job: Job) -> str | None:
        if job.problem.K.machine_form == "rationals" and costs.has_real_data(job.problem):
            return None
        return "it is for real rational data"

    def pays(self, job: Job) -> bool:
        return costs.is_small_plain(job) if job.problem.plain else costs.fastest(job) == "fractions"

    def inverse(self, job: Job) -> Array:
        problem = job.problem
        if problem.plain and not problem.confluent:
            return _lagrange(problem)
        with _singular_reported():
            return _entries(fmpq_mat(_dense(job).tolist()).inv())

    def solver(self, job: Job) -> Solver:
        R, n = _dense(job), job.problem.n

        def solve(rows: Array, transposed: bool) -> Array:
            if not is_real(rows):
                real, imaginary = (solve(part, transposed) for part in np.frompyfunc(parts, 1, 2)(rows))
                joined: Array = np.frompyfunc(gaussian, 2, 1)(real, imaginary)
                return joined
            if not transposed:
                return _solved(R, rows)
            # FLINT gives each row one denominator. In Rᵀ that would collect those of all the nodes.
            scales = np.array([fmpq(x.q ** (n - 1)) for x in job.problem.x])
            solutions: Array = _solved(R.T * scales, rows) * scales
            return solutions

        return solve

    def det(self, job: Job) -> Array:
        return np.array([fmpq_mat(_dense(job).tolist()).det()])


@contextmanager
def _singular_reported() -> Iterator[None]:
    try:
        yield
    except ZeroDivisionError:
        raise singular() from None


def _dense(job: Job) -> Array:
    costs.count_loss(job)
    return job.problem.transposed().work().T


def _solved(A: Array, rows: Array) -> Array:
    with _singular_reported():
        return _entries(fmpq_mat(A.tolist()).solve(fmpq_mat(rows.T.tolist()))).T


def _entries(matrix: fmpq_mat) -> Array:
    return np.fromiter(matrix.entries(), object).reshape(matrix.nrows(), matrix.ncols())


def _lagrange(problem: Problem) -> Array:
    """Return V⁻¹, whose columns are the Lagrange polynomials."""
    n, nodes = problem.n, problem.x.tolist()
    factors = [fmpq_poly([-x, 1]) for x in nodes]
    P = math.prod(factors[1:], start=factors[0])
    quotients = [P // factor for factor in factors]
    polynomials = [quotient / quotient(x) for quotient, x in zip(quotients, nodes, strict=True)]
    if has_monomials(problem):
        columns = [polynomial.coeffs() for polynomial in polynomials]
    else:
        Q = basis_polynomials(problem.basis, n - 1)
        columns = [expanded(polynomial, Q) for polynomial in polynomials]
    return np.fromiter(chain.from_iterable(columns), object, n * n).reshape(n, n).T
