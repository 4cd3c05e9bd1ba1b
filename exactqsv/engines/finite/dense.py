"""Any matrix modulo a small prime: NumPy forms its entries, and FLINT eliminates on them.

Modulo a larger prime, forming the entries alone takes as long as the interpreted Algorithm 1.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from flint import nmod_mat

from exactqsv.engines.contract import Engine, Job, Solver
from exactqsv.engines.elimination import no_pivot
from exactqsv.engines.shifts import no_sylvester_form
from exactqsv.fields.contract import Array, Field
from exactqsv.limiting import require_memory
from exactqsv.problem import Problem
from exactqsv.results.storage import Storage
from exactqsv.runners.runner import Runner
from exactqsv.runners.vectorised import VectorisedRunner

_ELEMENT_BYTES = 40  # a Python object, and the pointer to it


class DenseResidues(Engine):
    name = "FLINT modulo p"
    operations = ("inverse", "solve", "det", "compressed_inverse")
    reason = "at this size FLINT's O(n³) elimination takes less time than interpreting or compiling ours"

    def refusal(self, job: Job) -> str | None:
        K = job.problem.K
        small_prime = K.size == K.characteristic and K.integer_arithmetic
        return None if small_prime else "it is for the field gf:P, with P² below 2⁶³"

    def pays(self, job: Job) -> bool:
        problem = job.problem
        interpreted = type(problem.run) is Runner
        return interpreted or (not problem.plain and no_sylvester_form(problem) is not None)

    def inverse(self, job: Job) -> Storage:
        A = _matrix(job.problem)
        with _singular_reported(job.problem.K, A):
            return _elements(A.inv())

    def solver(self, job: Job) -> Solver:
        K, A = job.problem.K, _matrix(job.problem)

        def solve(rows: Array, transposed: bool) -> Array:
            columns = K.residue_matrix(rows.T.tolist())
            with _singular_reported(K, A):
                return _elements((A.transpose() if transposed else A).solve(columns)).T

        return solve

    def det(self, job: Job) -> Array:
        return np.fromiter([_matrix(job.problem).det()], object)


def _matrix(problem: Problem) -> nmod_mat:
    K, n = problem.K, problem.n
    require_memory(2 * _ELEMENT_BYTES * n * n, f"the elimination for n = {n:,}", "Use fewer nodes")
    columns = replace(problem.in_pencil_form, run=VectorisedRunner(K)).transposed().work()
    return K.residue_matrix(columns.T.tolist())


def _elements(A: nmod_mat) -> Array:
    return np.fromiter(A.entries(), object).reshape(A.nrows(), A.ncols())


@contextmanager
def _singular_reported(K: Field, A: nmod_mat) -> Iterator[None]:
    try:
        yield
    except ZeroDivisionError:
        echelon, rank = A.rref()
        raise no_pivot(K, next((k for k in range(rank) if echelon[k, k] == 0), rank)) from None
