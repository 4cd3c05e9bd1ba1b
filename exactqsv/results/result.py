"""The result of a computation: a vector or a matrix over one field."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from exactqsv.errors import InputError
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.selection import field_for
from exactqsv.progress import report
from exactqsv.results import conversion, display, portable
from exactqsv.results.storage import Storage
from exactqsv.scalars.intake import (
    EXACT,
    FLOATING,
    SYMBOLIC,
    Category,
    Kind,
    Table,
    all_real_rationals,
    scalars,
    table,
)
from exactqsv.scalars.scalar import is_rational


class Result:
    """An immutable vector or matrix. It indexes like a NumPy array.

    An entry is a Fraction or `Gaussian` (rational), an int (gf), a float or complex (machine floats),
    an mpmath number (mp), a FLINT ball (ball) or a SymPy expression (symbolic).
    """

    __array_ufunc__ = None  # So that `array @ result` and `array == result` come here, and stay exact.
    _op_priority = 100.0  # The same for SymPy.

    def __init__(self, field: Field, storage: Storage) -> None:
        self.field, self._storage = field, storage

    @property
    def shape(self) -> tuple[int, ...]:
        return self._storage.shape

    @property
    def T(self) -> "Result":
        """The transpose, without conjugation."""
        return Result(self.field, self._storage.T)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> Any:
        part = self._storage[key]
        return Result(self.field, part) if isinstance(part, np.ndarray) else self.field.present(part)

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __matmul__(self, other: Any) -> Any:
        return _product(self, other, self.field)

    def __rmatmul__(self, other: Any) -> Any:
        return _product(other, self, self.field)

    def __eq__(self, other: object) -> bool:
        """Whether the shapes agree and every entry has exactly the same value."""
        if other is self:
            return True
        try:
            ours, theirs = table_of(self), table(other, "the other matrix")
            if ours.values.shape != theirs.values.shape:
                return False
            if self.field.precision is None or (isinstance(other, Result) and other.field.precision is None):
                K = _common_field(ours, theirs, self.field if self.field.precision is None else other.field)  # type: ignore[attr-defined]
                return all(map(K.is_zero, (K.array(ours.values) - K.array(theirs.values)).flat))
        except InputError:
            return False
        if object not in (ours.values.dtype, theirs.values.dtype):
            return np.array_equal(ours.values, theirs.values)
        return all(map(portable.same, scalars(ours.values).flat, scalars(theirs.values).flat))

    def tolist(self) -> list[Any]:
        """Return the entries in nested lists."""
        return self._mapped(self.field.present)

    def to_fractions(self) -> list[Any]:
        """Return the exact values as Fractions in nested lists. The entries must be real rationals."""
        return self._mapped(lambda a: conversion.fraction(self.field.export(a)))

    def to_flint(self) -> Any:
        """Return an fmpq_mat, nmod_mat, fmpz_mod_mat, arb_mat or acb_mat. A vector is a column."""
        return conversion.flint_matrix(self.field, rows_of(self), (*self.shape, 1)[:2])

    def to_sympy(self) -> Any:
        """Return a SymPy Matrix. A vector is a column."""
        return conversion.sympy_matrix(self.field, rows_of(self))

    def to_mpmath(self, bits: int | None = None) -> Any:
        """Return an mpmath matrix. A vector is a column.

        Floating entries keep every bit. Exact ones are rounded to `bits`, or to mpmath's precision.
        """
        return conversion.mpmath_matrix(self.field, rows_of(self), bits)

    def to_numpy(self, dtype: Any = None) -> Array:
        """Return a new NumPy array, each entry correctly rounded to `dtype` (float64 or complex128)."""
        return conversion.numpy_array(self.field, self._storage, dtype)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return (
            np.array(self.tolist(), object)
            if dtype is not None and dtype == np.object_
            else self.to_numpy(dtype)
        )

    def __repr__(self) -> str:
        return display.text(self.field, self._storage)

    def _repr_html_(self) -> str:
        return display.html(self.field, self._storage)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.field, portable.pack(self.field, self._storage))

    def _mapped(self, function: Any) -> list[Any]:
        rows = [[function(a) for a in row] for row in rows_of(self)]
        return rows if len(self.shape) == 2 else [row[0] for row in rows]

    def __table__(self) -> Table:
        """Return the result as input for another computation."""
        return as_table(self.field, elements_of(self))


def storage_of(result: Result) -> Storage:
    return result._storage


def elements_of(result: Result) -> Array:
    """Return all of the field's elements, without a copy. The array must not be changed."""
    elements: Array = result._storage[...]
    return elements


def rows_of(result: Result) -> Iterator[Array]:
    """Yield the elements row by row; each entry of a vector is a row."""
    for i in range(len(result)):
        yield result._storage[i : i + 1].reshape(-1)
        report("Converting", i + 1, len(result))


def table_of(result: Result) -> Table:
    return result.__table__()


def as_table(K: Field, elements: Array) -> Table:
    """Return a field's elements as input, of the kind from which that field would be inferred."""
    if K.machine_form == "floats" and elements.dtype != object and np.isfinite(elements).all():
        return Table(elements.astype(np.result_type(elements, float)), FLOATING)
    values = K.exported(elements)
    if K.characteristic:
        residues = K.size == K.characteristic or (K.reads_residues and all_real_rationals(values))
        return Table(
            values, Kind(Category.MODULAR, modulus=K.characteristic, extension=None if residues else K)
        )
    if K.precision is None:
        return Table(values, EXACT if all(map(is_rational, values.flat)) else SYMBOLIC)
    if any(isinstance(value, float | complex) for value in values.flat):
        raise InputError(
            "the result has overflowed, and holds entries that are not finite; use a field such as mp:53"
        )
    return Table(values, Kind(Category.BALL if K.rigorous else Category.MP, K.precision))


def _unpickle(field: Field, packed: Any) -> Result:
    return Result(*portable.unpack(field, packed))


def single(value: Any) -> Result:
    """Return a number as a vector of one entry, over the field that it infers."""
    given = table([value], "the value")
    K = field_for(None, given)
    with K.arithmetic():
        return Result(K, K.array(given.values))


def needs_wider_field(K: Field, given: Table) -> bool:
    """Return whether K cannot hold the table, though the field inferred from both can."""
    if K.machine_form == "rationals":
        return given.kind.category not in (Category.RATIONAL, Category.FLOAT, Category.MP)
    return given.kind.category == Category.SYMBOLIC and any(
        getattr(a, "free_symbols", None) for a in given.values.flat
    )


def _common_field(left: Table, right: Table, preferred: Field) -> Field:
    widen = not preferred.characteristic and (
        needs_wider_field(preferred, left) or needs_wider_field(preferred, right)
    )
    return field_for(None if widen else preferred, left, right)


def _product(left: Any, right: Any, preferred: Field) -> Any:
    if hasattr(right, "matvec"):  # a structured matrix, which multiplies without its dense form
        return NotImplemented
    a, b = table(left, "the left factor"), table(right, "the right factor")
    if a.values.shape[-1] != len(b.values) or not len(b.values):
        raise InputError(f"cannot multiply shapes {a.values.shape} and {b.values.shape}")
    if isinstance(right, Result) and (
        preferred.machine_form == "rationals" or right.field.name == "symbolic"
    ):
        preferred = right.field
    K = _common_field(a, b, preferred)
    with K.arithmetic():
        inner = len(b.values)
        product = K.matmul(K.array(a.values).reshape(-1, inner), K.array(b.values).reshape(inner, -1))
    shape = a.values.shape[:-1] + b.values.shape[1:]
    return Result(K, product.reshape(shape)) if shape else K.present(product[0, 0])
