"""The m×(d + 1) matrix V[i, j] = Qⱼ(xᵢ) of a least-squares fit."""

from collections.abc import Iterable, Iterator
from functools import partial, reduce
from types import SimpleNamespace
from typing import Any

import numpy as np

from exactqsv.bases.basis import Basis, FieldSpec, coefficient_tables, recurrence_over
from exactqsv.bases.variables import at_points, polynomials
from exactqsv.errors import InputError
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.machine import any_complex
from exactqsv.fields.selection import field_for
from exactqsv.fields.widening import kept_or_widened
from exactqsv.limiting import require_memory
from exactqsv.matrices import accuracy
from exactqsv.matrices.conditioning import Norm, condition_number
from exactqsv.matrices.fitting.normal_equations import (
    LeastSquares,
    pseudo_inverse,
    require_enough_nodes,
    require_suitable_field,
    size_of_fit,
)
from exactqsv.matrices.operator import Operator
from exactqsv.matrices.rounded_once import Size, computed, computed_rows, field_of_job, finished
from exactqsv.progress import working
from exactqsv.results import portable
from exactqsv.results.entries import Entry
from exactqsv.results.result import Result, elements_of
from exactqsv.results.storage import Storage
from exactqsv.scalars.given import Matrix, Numbers
from exactqsv.scalars.intake import Table, table
from exactqsv.threads import cached_property

_ALWAYS_IN_BALLS = 10_000  # entries, which take some 20 ms
_SAMPLED_ROWS = 32
_BITS_TO_LOSE = 12  # in a large matrix of machine floats, or in a product with it


class RectangularMatrix(Operator):
    """A polynomial Vandermonde matrix with a row for each node, and a column for each degree up to d.

    Make one with `exactqsv.vandermonde(nodes, basis, degree=d)`. Its nodes may repeat.
    """

    def __init__(self, nodes: Table, basis: Basis, degree: int, field: FieldSpec) -> None:
        self._nodes, self.basis, self.degree, self._spec = nodes, basis, degree, field
        self._coefficients = coefficient_tables(basis, degree + 1)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self._nodes.values), self.degree + 1

    @cached_property
    def field(self) -> Field:
        return field_for(self._spec, self._nodes, *self._coefficients)

    @property
    def nodes(self) -> Result:
        """The node of each row."""
        with self.field.arithmetic():
            return Result(self.field, self.field.array(self._nodes.values))

    @working("Building the matrix")
    def dense(self) -> Result:
        """Return every entry."""
        K, (m, n) = self.field, self.shape
        require_memory(
            K.entry_bytes * m * n, f"the {m:,}×{n:,} matrix", "Use lstsq or @, which never form it"
        )
        if self._floats_suffice:
            return accuracy.finite(raw_entries(self), "the matrix")
        return finished(
            K, computed_rows(K, m, lambda W: partial(self._entries, W), "the matrix"), "the matrix"
        )

    @working("Fitting")
    def lstsq(self, b: Numbers | Matrix, *, digits: int | None = None) -> Result:
        """Return the c that minimises ‖Vc − b‖₂. b is flat, or has a column for each problem."""
        given, (m, n) = table(b, "the right-hand side"), self.shape
        if len(given.values) != m or not given.values.size:
            raise InputError(
                f"the right-hand side has shape {given.values.shape}, but the matrix is {m}×{n}; give {m} "
                f"numbers, or {m} rows of them"
            )
        columns = Table(given.values.reshape(m, -1), given.kind)
        K = self._field_of_fit(digits, size_of_fit(m, n, columns.values.shape[1]), given)
        problem = LeastSquares(self._nodes, columns, None, self.degree, K.machine_form == "floats")
        solution = problem.coefficients(K, self.basis)
        return finished(K, solution[:, 0] if given.values.ndim == 1 else solution, "the solution", digits)

    @working("Inverting")
    def pinv(self, *, digits: int | None = None) -> Result:
        """Return the pseudo-inverse (VᴴV)⁻¹Vᴴ."""
        (m, n), what = self.shape, "the pseudo-inverse"
        K = self._field_of_fit(digits, Size(f"{what} of a {m:,}×{n:,} matrix", 3 * m * n, m * n * n))
        return finished(K, computed(K, lambda W: pseudo_inverse(W, self._entries(W)), what), what, digits)

    @working("Finding the condition number")
    def cond(self, norm: Norm = 2, *, digits: int | None = None) -> Entry:
        """Return ‖V‖·‖V⁺‖ in the norm 1, 2, "inf" or "fro". Exact fields round only the 2-norm."""
        if digits is not None:
            K = self._field_of_fit(digits, Size("the condition number", 1, self.shape[0]))
            in_balls = RectangularMatrix(self._nodes, self.basis, self.degree, K).cond(norm)
            return finished(K, np.array([in_balls], object), "the condition number", digits)[0]
        # The transpose has the same 2-norm, and a Gram matrix that is small.
        inverse = (lambda: self.pinv().T) if str(norm) == "2" else self.pinv
        return condition_number(SimpleNamespace(field=self.field, dense=self.dense, inverse=inverse), norm)

    def __repr__(self) -> str:
        return "<{}×{} Vandermonde matrix, basis {}, over {}>".format(
            *self.shape, self.basis.name, self.field
        )

    def __reduce__(self) -> tuple[Any, ...]:
        nodes = Table(portable.each(portable.freeze, self._nodes.values), self._nodes.kind)
        return _unpickle, (nodes, self.basis, self.degree, self._spec)

    def _apply(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        K = self._field_with(given)

        def job(W: Field) -> Array:
            return _product(W, W.array(given.values), self._columns(W), transposed)

        if K.machine_form == "floats" and self._floats_suffice:
            with K.arithmetic():
                sizes = _product(K, np.abs(K.array(given.values)), map(np.abs, self._columns(K)), transposed)
                if accuracy.relative(K, sizes, product := job(K)) <= _BITS_TO_LOSE:
                    return K, product
        result = finished(K, computed(K, job, "the product"), "the product")
        return K, elements_of(result)

    @cached_property
    def _floats_suffice(self) -> bool:
        """Whether the matrix is too large for balls, and machine floats get a sample of its rows right."""
        K, (m, n) = self.field, self.shape
        if K.machine_form != "floats" or m * n <= _ALWAYS_IN_BALLS:
            return False
        sample = np.linspace(0, m - 1, _SAMPLED_ROWS).astype(int)
        truth = computed(K, lambda W: self._entries(W, sample), "the matrix")
        with K.arithmetic():
            error = accuracy.relative(K, self._entries(K, sample) - truth, truth)
        return error <= _BITS_TO_LOSE - (K.precision or 0)

    def _is_real(self) -> bool:
        return not any_complex((given.values for given in (self._nodes, *self._coefficients)), "float64")

    def _columns(self, K: Field, rows: Array | slice = slice(None)) -> Iterator[Array]:
        x = at_points(K, K.array(self._nodes.values[rows]))
        return polynomials(recurrence_over(self.basis, K, self._coefficients), x)

    def _entries(self, K: Field, rows: Array | slice = slice(None)) -> Array:
        return np.stack(list(self._columns(K, rows)), axis=1)

    def _field_with(self, *others: Table) -> Field:
        kept = kept_or_widened(self.field, *others) if self._spec is None else self.field
        return field_for(kept, self._nodes, *self._coefficients, *others)

    def _field_of_fit(self, digits: int | None, size: Size, *others: Table) -> Field:
        require_enough_nodes(self._nodes, self.degree)
        K = field_of_job(self._spec, digits, size, self._nodes, *self._coefficients)
        require_suitable_field(K, self._nodes, self.degree)
        return self._field_with(*others) if digits is None else K


def raw_entries(V: RectangularMatrix) -> Result:
    """Return the entries as the recurrence gives them at the working precision."""
    with V.field.arithmetic():
        return Result(V.field, V._entries(V.field))


def _product(K: Field, rows: Array, columns: Iterable[Array], transposed: bool) -> Array:
    """Return V·v, or Vᵀ·v, for each v among `rows`, from one column of V at a time."""
    if transposed:
        return np.concatenate([K.matmul(rows, Q[:, None]) for Q in columns], axis=1)
    terms = (factors[:, None] * Q for factors, Q in zip(rows.T, columns, strict=True))
    return np.asarray(reduce(np.add, terms))


def _unpickle(frozen: Table, basis: Basis, degree: int, field: FieldSpec) -> RectangularMatrix:
    nodes = Table(portable.each(portable.thaw, frozen.values), frozen.kind)
    return RectangularMatrix(nodes, basis, degree, field)
