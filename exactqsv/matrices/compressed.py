"""The inverse of a structured matrix, held as 2αn numbers."""

import operator
from typing import Any

import numpy as np

from exactqsv.bases.normal_form import NormalForm
from exactqsv.engines.choice import runner_for
from exactqsv.engines.generators import InverseGenerators
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.machine import any_complex
from exactqsv.fields.selection import field_for
from exactqsv.fields.widening import is_too_narrow
from exactqsv.limiting import require_memory
from exactqsv.matrices import accuracy
from exactqsv.matrices.operator import Operator, fits_any_field
from exactqsv.matrices.rounded.estimates import probe
from exactqsv.progress import working
from exactqsv.results import lowest_terms
from exactqsv.results.entries import Entry, presented
from exactqsv.results.result import Result, storage_of, table_of
from exactqsv.results.storage import Storage
from exactqsv.scalars.intake import Table


class CompressedInverse(Operator):
    """R⁻¹ as X and Y with R⁻¹D⁻¹ − WR⁻¹ = XY. An entry or a column costs O(αn), a row or a product O(αn²).

    If `shift` is zero and R has the Sylvester form, X = R⁻¹G and Y = BR⁻¹. Otherwise D and W are those of the
    variable x − shift, and G and B are the generators of the Sylvester form in that variable.
    """

    def __init__(self, generators: InverseGenerators) -> None:
        self._generators = generators

    @property
    def field(self) -> Field:
        return self._generators.K

    @property
    def shape(self) -> tuple[int, int]:
        return len(self._generators.x), len(self._generators.x)

    @property
    def X(self) -> Result:
        return Result(self.field, self._generators.X)

    @property
    def Y(self) -> Result:
        return Result(self.field, self._generators.Y)

    @property
    def shift(self) -> Entry:
        return presented(self.field, self._generators.sigma)

    @working("Assembling")
    def dense(self) -> Result:
        """Return every entry."""
        n, integers = self.shape[0], self._generators.integers
        size = self.field.entry_bytes + (integers.divisor.bit_length() // 8 if integers else 0)
        require_memory(size * n * n, f"the inverse for n = {n:,}", "Ask for its entries, rows or columns")
        with self.field.arithmetic():
            return Result(self.field, self._generators.inverse().full())

    def row(self, i: int) -> Result:
        """Return row i."""
        row: Result = self[operator.index(i), :]
        return row

    def column(self, j: int) -> Result:
        """Return column j."""
        column: Result = self[:, operator.index(j)]
        return column

    def _part(self, i: int | slice, j: int | slice) -> Result | Entry:
        rows, columns = (range(self.shape[0])[index] for index in (i, j))
        chosen = np.atleast_1d(np.array(columns, int))
        K, shape = self.field, (*np.shape(rows), *np.shape(columns))
        if 0 in shape:
            return Result(K, K.zeros(shape))
        with K.arithmetic():
            stream = self._generators.inverse(chosen)
            part = stream.row(rows) if isinstance(rows, int) else stream.full()[i]
        return Result(K, part.reshape(shape)) if shape else presented(K, part[0])

    def __repr__(self) -> str:
        n = self.shape[0]
        return f"<{n}×{n} compressed inverse with α = {len(self.Y)}, over {self.field}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.field, self._parts(), self._generators.integers)

    def _parts(self) -> list[Result]:
        K, held = self.field, self._generators
        sigma = K.zeros(1)
        sigma[0] = held.sigma
        return [Result(K, part) for part in (sigma, held.x, held.X, held.Y, *held.c)]

    def _times(self, rows: Array, transposed: bool) -> Storage:
        return self._generators.inverse().times(rows, transposed)

    def _holding(self, given: Table) -> "CompressedInverse":
        """Return the inverse over a field that holds the table too."""
        wider = is_too_narrow(self.field, given)
        if fits_any_field(given) or (self.field.machine_form == "rationals" and not wider):
            return self
        tables = [table_of(part) for part in self._parts()]
        return _converted(field_for(None if wider else self.field, *tables, given), tables)

    def _apply_unchecked(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        inverse = self._holding(given)
        with inverse.field.arithmetic():
            return inverse.field, inverse._times(inverse.field.array(given.values), transposed)

    def _apply(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        """X and Y are rounded, so a product that cancels cannot be mended. The probe shows the scale."""
        K, product = self._apply_unchecked(given, transposed)
        if not K.rigorous:
            with K.arithmetic():
                typical = self._holding(given)._times(K.array(probe(self.shape[0])), transposed)[...]
                shrinkage = accuracy.relative(K, K.array(given.values), product[...])
                error = accuracy.log_size(K, typical) + shrinkage - (K.precision or 0)
            if not accuracy.is_finite(K, product):
                accuracy.finite(Result(K, product), "the product")
            elif accuracy.too_large(K, error):
                accuracy.warn(f"the product cancels most of the digits of {K}; use the matrix's solve()")
        return K, product

    def _is_real(self) -> bool:
        # Where X and Y are known to be real, they need not be brought to lowest terms.
        parts = [part for part in self._parts() if not lowest_terms.applies(storage_of(part))]
        return not any_complex([table_of(part).values for part in parts], "float64")


def _converted(K: Field, tables: list[Table]) -> CompressedInverse:
    with K.arithmetic():
        sigma, x, X, Y, *c = (K.array(table.values) for table in tables)
    return CompressedInverse(InverseGenerators(runner_for(K, x.shape[0]), sigma[0], NormalForm(*c), x, X, Y))


def _unpickle(K: Field, parts: list[Result], integers: Any) -> CompressedInverse:
    if integers is None:
        tables = [table_of(part) for part in parts]
        return _converted(field_for(K, *tables), tables)
    sigma, x, X, Y, *c = (storage_of(part) for part in parts)
    return CompressedInverse(
        InverseGenerators(
            runner_for(K, x.shape[0]), sigma[0], NormalForm(*(a[...] for a in c)), x[...], X, Y, integers
        )
    )
