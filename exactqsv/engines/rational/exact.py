"""The engines for rational data, real or Gaussian."""

import numpy as np

from exactqsv.engines.contract import Engine, Job, Solver
from exactqsv.engines.generators import InverseGenerators
from exactqsv.engines.rational import costs
from exactqsv.engines.rational.lagrange import has_monomials, in_monomials, lagrange
from exactqsv.engines.rational.multimodular import Multimodular
from exactqsv.engines.shifts import no_sylvester_form, sylvester_form
from exactqsv.fields.contract import Array
from exactqsv.problem import Problem
from exactqsv.results.storage import Storage

_NOT_RATIONAL = "it is for the rational field"


class IntegerTraub(Engine):
    name = "integer traub"
    operations = ("inverse", "solve", "compressed_inverse")
    reason = "the Lagrange polynomials of rational nodes can be found in integers, with no gcd"

    def refusal(self, job: Job) -> str | None:
        if job.problem.K.machine_form != "rationals":
            return _NOT_RATIONAL
        return None if job.problem.plain else "it is for a plain Vandermonde matrix"

    def pays(self, job: Job) -> bool:
        return not costs.is_small_plain(job)

    def inverse(self, job: Job) -> Storage:
        return in_monomials(job.problem.x) if has_monomials(job.problem) else lagrange(job.problem).full()

    def solver(self, job: Job) -> Solver:
        return lagrange(job.problem).unreduced_times


class ModuloPrimes(Engine):
    name = "multimodular"
    operations = ("inverse", "solve", "det", "compressed_inverse")
    reason = "at this size Algorithm 1 is faster modulo many primes than on fractions"
    compiled = True

    def refusal(self, job: Job) -> str | None:
        return no_sylvester_form(job.problem) if job.problem.K.machine_form == "rationals" else _NOT_RATIONAL

    def pays(self, job: Job) -> bool:
        return costs.fastest(job) == ("compiled" if self.compiled else "interpreted")

    def inverse(self, job: Job) -> Storage:
        return self.compressed_inverse(job).inverse().full()

    def compressed_inverse(self, job: Job) -> InverseGenerators:
        sigma, shifted = sylvester_form(job.problem, job.options)
        return InverseGenerators.of(shifted, sigma, *self._prepared(job, shifted).generators())

    def solver(self, job: Job) -> Solver:
        _, shifted = sylvester_form(job.problem, job.options)
        return self._prepared(job, shifted).solve

    def det(self, job: Job) -> Array:
        _, shifted = sylvester_form(job.problem, job.options)
        return np.array([self._prepared(job, shifted).determinant()])

    def _prepared(self, job: Job, shifted: Problem) -> Multimodular:
        costs.count_loss(job)
        return Multimodular(shifted, costs.scaling_of(job.problem), self.compiled)


class InterpretedPrimes(ModuloPrimes):
    name = "interpreted multimodular"
    reason = "Algorithm 1 modulo many primes, on NumPy's integers, finishes before compiled code would start"
    compiled = False
