"""The m×(d + 1) matrix V[i, j] = Qⱼ(xᵢ) of a least-squares fit."""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from exactqsv.bases.basis import Basis, FieldSpec, coefficient_tables, recurrence_over
from exactqsv.bases.variables import at_points, from_powers, polynomials
from exactqsv.errors import InputError
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.machine import any_complex
from exactqsv.fields.selection import field_for
from exactqsv.limiting import require_memory
from exactqsv.matrices import accuracy
from exactqsv.matrices.conditioning import condition_number
from exactqsv.matrices.fitting.normal_equations import (
    LeastSquares,
    pseudo_inverse,
    require_enough_nodes,
    require_sizes,
)
from exactqsv.matrices.operator import Operator, as_matrix, shaped_like
from exactqsv.matrices.rounded_once import computed, field_of_job, finished, require_room
from exactqsv.results import portable
from exactqsv.results.result import Result, needs_wider_field
from exactqsv.results.storage import Storage
from exactqsv.scalars.given import Matrix, Numbers
from exactqsv.scalars.intake import Table, table
from exactqsv.threads import cached_property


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

    def dense(self) -> Result:
        """Return every entry."""
        K, (m, n) = self.field, self.shape
        require_memory(
            K.entry_bytes * m * n, f"the {m:,}×{n:,} matrix", "Use lstsq or @, which never form it"
        )
        with K.arithmetic():
            return accuracy.finite(Result(K, self._entries(K)), "the matrix")

    def lstsq(self, b: Numbers | Matrix, *, digits: int | None = None) -> Result:
        """Return the c that minimises ‖Vc − b‖₂. b is flat, or has a column for each problem."""
        given = self._fitting(b, 0, "the right-hand side")
        K = self._field_of_fit(digits, given)
        columns = Table(given.values.reshape(self.shape[0], -1), given.kind)
        require_room(K, (self.degree + 1, self.degree + 1 + columns.values.shape[1]), "the fit")
        problem = LeastSquares(self._nodes, columns, None, self.degree, K.machine_form == "floats")

        def job(W: Field) -> Array:
            return from_powers(recurrence_over(self.basis, W, self._coefficients), problem.powers(W))

        solution = computed(K, job, "the solution")
        return finished(K, solution[:, 0] if given.values.ndim == 1 else solution, "the solution", digits)

    def pinv(self, *, digits: int | None = None) -> Result:
        """Return the pseudo-inverse (VᴴV)⁻¹Vᴴ."""
        K, what = self._field_of_fit(digits), "the pseudo-inverse"
        require_room(K, (3, *self.shape), what)
        return finished(K, computed(K, lambda W: pseudo_inverse(W, self._entries(W)), what), what, digits)

    def cond(self, norm: int | float | str = 2) -> Any:
        """Return ‖V‖·‖V⁺‖ in the norm 1, 2, "inf" or "fro". Exact fields round only the 2-norm."""
        # The transpose has the same 2-norm, and a Gram matrix that is small.
        inverse = (lambda: self.pinv().T) if str(norm) == "2" else self.pinv
        return condition_number(SimpleNamespace(field=self.field, dense=self.dense, inverse=inverse), norm)

    def __matmul__(self, other: Any) -> Result:
        values, kind = self._fitting(other, 1, "the right factor")
        rows = Table(values.T, kind)
        return shaped_like(rows, *self._apply(as_matrix(rows), False))

    def __repr__(self) -> str:
        return "<{}×{} Vandermonde matrix, basis {}, over {}>".format(
            *self.shape, self.basis.name, self.field
        )

    def __reduce__(self) -> tuple[Any, ...]:
        nodes = Table(portable.each(portable.freeze, self._nodes.values), self._nodes.kind)
        return _unpickle, (nodes, self.basis, self.degree, self._spec)

    def _apply(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        K = self._field_with(given)
        with K.arithmetic():
            rows = K.array(given.values)
            if transposed:
                product = np.concatenate([K.matmul(rows, Q[:, None]) for Q in self._columns(K)], axis=1)
            else:
                product = K.zeros((len(rows), self.shape[0]))
                for factors, Q in zip(rows.T, self._columns(K), strict=True):
                    product += factors[:, None] * Q
        accuracy.finite(Result(K, product), "the product")
        return K, product

    def _is_real(self) -> bool:
        return not any_complex((given.values for given in (self._nodes, *self._coefficients)), "float64")

    def _columns(self, K: Field) -> Iterator[Array]:
        x = at_points(K, K.array(self._nodes.values))
        return polynomials(recurrence_over(self.basis, K, self._coefficients), x)

    def _entries(self, K: Field) -> Array:
        return np.stack(list(self._columns(K)), axis=1)

    def _fitting(self, data: object, axis: int, name: str) -> Table:
        """Read a vector or a matrix that has as many rows as this matrix has along the axis."""
        given, (m, n) = table(data, name), self.shape
        if len(given.values) != self.shape[axis] or not given.values.size:
            raise InputError(
                f"{name} has shape {given.values.shape}, but the matrix is {m}×{n}; give "
                f"{self.shape[axis]} numbers, or {self.shape[axis]} rows of them"
            )
        return given

    def _field_with(self, *others: Table) -> Field:
        widen = self._spec is None and any(needs_wider_field(self.field, other) for other in others)
        return field_for(None if widen else self.field, self._nodes, *self._coefficients, *others)

    def _field_of_fit(self, digits: int | None, *others: Table) -> Field:
        require_enough_nodes(self._nodes, self.degree)
        if digits is not None:
            return field_of_job(self._spec, digits, self._nodes, *self._coefficients, *others)
        require_sizes(self.field)
        return self._field_with(*others)


def _unpickle(frozen: Table, basis: Basis, degree: int, field: FieldSpec) -> RectangularMatrix:
    nodes = Table(portable.each(portable.thaw, frozen.values), frozen.kind)
    return RectangularMatrix(nodes, basis, degree, field)
