"""The structured matrix that users hold."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
from flint import arb

from exactqsv.bases.basis import Basis, FieldSpec
from exactqsv.engines import choice
from exactqsv.engines.choice import OPERATIONS, Plan, engine_for, job_for
from exactqsv.engines.contract import Job, Method, Operation
from exactqsv.errors import InputError, SingularMatrixError, choose
from exactqsv.fields.contract import Field
from exactqsv.fields.machine import any_complex
from exactqsv.fields.selection import field as named_field
from exactqsv.fields.widening import kept_or_widened
from exactqsv.kernels.factors import unpacked
from exactqsv.matrices import accuracy, pricing
from exactqsv.matrices.certified import certified
from exactqsv.matrices.compressed import CompressedInverse
from exactqsv.matrices.conditioning import Norm, condition_number
from exactqsv.matrices.definition import Definition
from exactqsv.matrices.determinant import determinant
from exactqsv.matrices.operator import (
    Operator,
    Transposed,
    as_matrix,
    columns_as_rows,
    fits_any_field,
    shaped_like,
)
from exactqsv.matrices.rounded import operations as rounded
from exactqsv.matrices.rounded.repair import mends
from exactqsv.problem import Options, Problem
from exactqsv.progress import working
from exactqsv.results.entries import Entry
from exactqsv.results.result import Result, single
from exactqsv.results.storage import Storage
from exactqsv.scalars.given import Matrix, Numbers
from exactqsv.scalars.intake import Table
from exactqsv.threads import cached_property

_FORMED_UP_TO = 500  # Up to this size, indexing forms the whole matrix once.


class StructuredMatrix(Operator):
    """A polynomial Vandermonde or Vandermonde-like matrix, held as nodes, a basis and generators.

    Make one with `exactqsv.vandermonde`, `exactqsv.vandermonde_like` or `exactqsv.from_dense`.
    """

    def __init__(self, definition: Definition, field: FieldSpec) -> None:
        self._definition, self._spec = definition, field

    @property
    def shape(self) -> tuple[int, int]:
        return self._definition.n, self._definition.n

    @property
    def field(self) -> Field:
        return self._problem.K

    @property
    def basis(self) -> Basis:
        return self._definition.basis

    @property
    def nodes(self) -> Result:
        """The node of each row. No field holds infinity, so with that node they come in a NumPy array."""
        nodes = Result(self.field, self._problem.x)
        if (at := self._definition.infinite) is None:
            return nodes
        import sympy

        listed = np.fromiter(nodes, object)
        listed[at] = sympy.oo
        return cast(Result, listed)

    @property
    def T(self) -> "TransposedMatrix":
        """The transpose, without conjugation."""
        return TransposedMatrix(self)

    @property
    def form(self) -> str:
        """The equation that G and B satisfy: "sylvester" or "pencil"."""
        return "pencil" if self._definition.pencil else "sylvester"

    @property
    def G(self) -> Result:
        """The left generator, n×α."""
        return Result(self.field, self._problem.G.T)

    @property
    def B(self) -> Result:
        """The right generator, α×n."""
        return Result(self.field, self._problem.B)

    @working("Evaluating")
    def dense(self) -> Result:
        """Return every entry."""
        self._require_room(None, self.shape[0])
        K, problem = self.field, self._problem
        with K.arithmetic():
            if K.rigorous:
                return accuracy.finite(Result(K, problem.dense()), "the matrix")
            found = rounded.dense(self._job("inverse"))
        return accuracy.reported(Result(K, found.elements[0]), found.error, "the matrix")

    @working("Inverting")
    def inverse(self, method: Method = "auto", *, digits: int | None = None) -> Result:
        """Return the inverse.

        The methods are "auto", "direct", "paper" (Algorithm 2), "dense" and, for the plain V, "traub" and
        "bjorck-pereyra". With `digits`, the entries are balls that are certified to that many digits,
        relative to the largest.
        """
        if digits is not None:
            return self._certified(lambda R: R.inverse(method), digits)
        return inverse_of(self, method, Options(), check=True)

    @working("Solving")
    def solve(
        self,
        b: Numbers | Matrix,
        transpose: bool = False,
        *,
        method: Method = "auto",
        digits: int | None = None,
    ) -> Result:
        """Return R⁻¹b, or R⁻ᵀb without conjugation. b is flat or n×k, and the result has its shape."""
        given = columns_as_rows(b, self.shape[0], "the right-hand side")
        if digits is not None:
            b = Table(given.values.T, given.kind)
            return self._certified(lambda R: R.solve(b, transpose, method=method), digits)
        return solution(self, given, bool(transpose), method, Options(), check=True)

    def det(self, *, digits: int | None = None) -> Entry:
        """Return the determinant. It is zero for a singular matrix. With `digits` it is a certified ball."""
        return determinant_of(self, digits)[0]

    @working("Factoring")
    def lu(self) -> tuple[Result, Result, Result]:
        """Return P, L and U with R == P @ L @ U, by Algorithm 1. L has a unit diagonal."""
        self._require_room("lu", 2 * self.shape[0])
        K, job = self.field, self._job("lu")
        with K.arithmetic():
            if K.rigorous:
                P, L, U = unpacked(K, engine_for(job).lu(job))
                accuracy.finite(Result(K, np.concatenate([L, U])), "the factorisation")
            else:
                with accuracy.underflow_reported(K):
                    found = rounded.lu(job)
                accuracy.reported(Result(K, np.concatenate(found.elements)), found.error, "the factorisation")
                P, L, U = found.elements
        return Result(K, P), Result(K, L), Result(K, U)

    @working("Inverting")
    def compressed_inverse(self) -> CompressedInverse:
        """Return the inverse as 2αn numbers, from which any entry, row, column or product follows."""
        self._require_room("compressed_inverse", 2 * self._definition.alpha)
        job = self._job("compressed_inverse")
        with self.field.arithmetic():
            if self.field.rigorous:
                return CompressedInverse(engine_for(job).compressed_inverse(job))
            generators, probed = rounded.compressed_inverse(job)
        accuracy.reported(Result(self.field, probed.elements), probed.error, "the inverse")
        return CompressedInverse(generators)

    @working("Finding the condition number")
    def cond(self, norm: Norm = 2, *, digits: int | None = None) -> Entry:
        """Return ‖R‖·‖R⁻¹‖ in the norm 1, 2, "inf" or "fro". Exact fields round only the 2-norm."""
        if digits is not None:
            return self._certified(lambda R: single(R.cond(norm)), digits)[0]
        pricing.require_feasible(self._definition, self._spec, "inverse", self.shape[0])
        return condition_number(self, norm)

    def plan(self, operation: Operation = "inverse", *, method: Method = "auto") -> Plan:
        """Return the name of the `engine` that the operation would use, and the `reason`. It runs nothing.

        >>> from exactqsv import vandermonde
        >>> vandermonde([0, 1, 2]).plan("det").engine
        'differences'
        """
        with self.field.arithmetic():
            return choice.plan(self._job(operation, method))

    def __repr__(self) -> str:
        n, generators = self.shape[0], self._definition.generators
        kind = (
            f"Vandermonde-like matrix with α = {len(generators[1].values)}"
            if generators
            else "Vandermonde matrix"
        )
        return f"<{n}×{n} {kind}, basis {self.basis.name}, over {self.field}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return StructuredMatrix, (self._definition, self._spec)

    def _job(self, operation: str, method: str = "auto") -> Job:
        return job_for(self._problem, choose(operation, OPERATIONS, "operation"), method)

    @cached_property
    @working("Reading the matrix")
    def _problem(self) -> Problem:
        return self._definition.over(self._spec)

    def _problem_with(self, given: Table) -> Problem:
        """Return the matrix over a field that holds the table too."""
        if fits_any_field(given):
            return self._problem
        K = kept_or_widened(self.field, given) if self._spec is None else self.field
        return self._definition.over(K, given)

    def _certified(self, job: Callable[["StructuredMatrix"], Result], digits: int) -> Result:
        if self._spec is not None and (K := named_field(self._spec)).characteristic:
            raise InputError(
                f"the elements of {K} have no digits to certify; leave out the field or the digits"
            )
        return certified(partial(StructuredMatrix, self._definition), job, digits, self._definition)

    def _apply(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        problem = self._problem_with(given)
        K = problem.K
        with K.arithmetic():
            if K.rigorous:
                rows, error = problem.times(K.array(given.values), transposed), -math.inf
            else:
                _, rows, error, _ = rounded.product(job_for(problem, "solve"), given.values, transposed)
        accuracy.reported(Result(K, rows), error, "the product")
        return K, rows

    def _apply_unchecked(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        problem = self._problem_with(given)
        with problem.K.arithmetic():
            rows = problem.times(problem.K.array(given.values), transposed)
        accuracy.finite(Result(problem.K, rows), "the product")
        return problem.K, rows

    def _part(self, rows: int | slice, columns: int | slice) -> Result | Entry:
        """Each row follows from its own node and generators, so a few rows need none of the others."""
        problem, n = self._problem, self.shape[0]
        chosen = np.atleast_1d(np.arange(n)[rows])
        if n <= _FORMED_UP_TO or not 0 < len(chosen) < n or problem.confluent or problem.entries is not None:
            return super()._part(rows, columns)
        K = problem.K
        if K.repairable:
            problem = problem.finer(2 * (K.precision or 0) + problem.input_bits(generators_only=True))
        with problem.K.arithmetic():
            elements = problem.rows(chosen)
        found = accuracy.finite(
            Result(K, problem.K.rounded_to(K, elements) if K.repairable else elements), "the matrix"
        )
        return found[slice(None) if isinstance(rows, slice) else 0, columns]

    def _is_real(self) -> bool:
        return not any_complex((table.values for table in self._definition.tables), "float64")

    def _require_room(self, operation: Operation | None, columns: int) -> None:
        """Refuse a hopeless job with a result of n×columns entries. With no operation that is R itself."""
        pricing.require_feasible(self._definition, self._spec, operation, columns)
        pricing.require_short_fractions(self._problem, operation, columns)
        if operation not in (None, "solve"):  # A solve is priced with its right-hand side.
            pricing.require_tame_growth(self._problem, operation)


class TransposedMatrix(Transposed):
    """The transpose of a structured matrix, which does its work."""

    T: StructuredMatrix

    def inverse(self, method: Method = "auto", *, digits: int | None = None) -> Result:
        return self.T.inverse(method, digits=digits).T

    def solve(
        self,
        b: Numbers | Matrix,
        transpose: bool = False,
        *,
        method: Method = "auto",
        digits: int | None = None,
    ) -> Result:
        return self.T.solve(b, not transpose, method=method, digits=digits)

    def det(self, *, digits: int | None = None) -> Entry:
        return self.T.det(digits=digits)

    def cond(self, norm: Norm = 2, *, digits: int | None = None) -> Entry:
        swapped: dict[str, Norm] = {"1": "inf", "inf": 1}
        return self.T.cond(swapped.get(str(norm).lower(), norm), digits=digits)


# The command line and the studies come in here.


def definition_of(R: StructuredMatrix) -> Definition:
    return R._definition


def problem_of(R: StructuredMatrix) -> Problem:
    return R._problem


def inverse_of(R: StructuredMatrix, method: str, options: Options, check: bool = False) -> Result:
    """Like `inverse`. Without `check` it gives no warning, and spends no time on a raw method's error."""
    R._require_room("inverse", R.shape[0])
    K, job = R.field, job_for(R._problem, "inverse", method, options)
    with K.arithmetic(), accuracy.underflow_reported(K):
        if K.rigorous or not (check or mends(job)):
            result, error = Result(K, engine_for(job).inverse(job)), -math.inf
        else:
            found = rounded.inverse(job)
            result, error = Result(K, found.elements[0]), found.error
    if check and (K.rigorous or accuracy.too_large(K, error)):  # Otherwise the probe has met every entry.
        accuracy.reported(result, error, "the inverse", method)
    return result


def solution(
    R: StructuredMatrix, given: Table, transposed: bool, method: str, options: Options, check: bool = False
) -> Result:
    """Like `solve` as `inverse_of` is like `inverse`, for a table from `columns_as_rows`."""
    rows = as_matrix(given)
    R._require_room("solve", len(rows.values))
    problem = R._problem_with(rows)
    K, job = problem.K, replace(job_for(problem, "solve", method, options), columns=len(rows.values))
    with K.arithmetic(), accuracy.underflow_reported(K):
        if K.rigorous or not (check or mends(job)):
            pricing.require_tame_growth(problem, "solve", b := K.array(rows.values), transposed)
            solutions, error = engine_for(job).solver(job)(b, transposed), -math.inf
        else:
            _, solutions, error, _ = rounded.solution(job, rows.values, transposed)
    result = shaped_like(given, K, solutions)
    return accuracy.reported(result, error, "the solution", method) if check else result


@working("Finding the determinant")
def determinant_of(R: StructuredMatrix, digits: int | None = None) -> Result:
    """Return det R as a vector of one entry, which keeps its field."""
    if digits is None:
        R._require_room("det", 1)
        return determinant(R._problem)
    try:
        return R._certified(determinant_of, digits)
    except SingularMatrixError:
        if R._definition.generators is None:  # Repeated nodes are bad input.
            raise
        return single(arb(0))
