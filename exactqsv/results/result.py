"""The result of a computation: a vector or a matrix over one field."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias, overload

import numpy as np
from flint import fmpq_mat
from numpy.typing import DTypeLike, NDArray

from exactqsv.errors import InputError
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.rational import is_real
from exactqsv.fields.selection import field_for
from exactqsv.fields.widening import wider
from exactqsv.progress import report, working
from exactqsv.results import arithmetic, conversion, display, lowest_terms, portable
from exactqsv.results.entries import Entry, formatted_entry, presented
from exactqsv.results.storage import Storage, Unreduced
from exactqsv.scalars.containers import is_sequence
from exactqsv.scalars.gaussian import Rational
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

if TYPE_CHECKING:
    import flint
    import mpmath
    import sympy

_READ_AT_ONCE = 2_000  # entries; a compact storage takes some steps in Python for each part that is read

# Where the shapes decide which it is. A type checker holds what follows to the members of a Result.
ResultOrEntry: TypeAlias = "Result | Entry"

# NumPy's functions behind the operators, and the methods that serve them for a result on either side.
_UFUNCS = {
    np.add: ("__add__", "__radd__"),
    np.subtract: ("__sub__", "__rsub__"),
    np.multiply: ("__mul__", "__rmul__"),
    np.divide: ("__truediv__", "__rtruediv__"),
    np.matmul: ("__matmul__", "__rmatmul__"),
    np.equal: ("__eq__", "__eq__"),
    np.not_equal: ("__ne__", "__ne__"),
    np.negative: ("__neg__", ""),
    np.absolute: ("__abs__", ""),
}
_CONVERSIONS = "to_numpy() for rounded numbers, to_sympy() for exact ones, or elements() to stay in the field"


class Result:
    """An immutable vector or matrix. It indexes like a NumPy array, and computes in its own field.

    An entry is a Fraction or `Gaussian` (rational), an int (gf), a float or complex (machine floats),
    an mpmath number (mp), a FLINT ball (ball) or a SymPy expression (symbolic).

    >>> from exactqsv import vandermonde
    >>> A = vandermonde([0, 3]).inverse()
    >>> (2 * A - A.T).tolist(), abs(A).sum()
    ([[1, 1/3], [-2/3, 1/3]], 5/3)
    """

    _op_priority = 100.0  # So that `expression * result` comes here, and not to SymPy.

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

    @overload
    def __getitem__(self, key: slice | tuple[slice, int | slice] | tuple[int, slice]) -> "Result": ...
    @overload
    def __getitem__(self, key: Any) -> Entry: ...
    def __getitem__(self, key: Any) -> Any:
        part = self._storage[key]
        return Result(self.field, part) if isinstance(part, np.ndarray) else presented(self.field, part)

    def __iter__(self) -> Iterator[Entry]:
        return (self[i] for i in range(len(self)))

    # Arithmetic. The other operand is a number, or any vector or matrix.

    def __add__(self, other: object) -> "Result":
        return _entrywise(operator.add, self, other)

    def __radd__(self, other: object) -> "Result":
        return _entrywise(operator.add, other, self)

    def __sub__(self, other: object) -> "Result":
        return _entrywise(operator.sub, self, other)

    def __rsub__(self, other: object) -> "Result":
        return _entrywise(operator.sub, other, self)

    def __mul__(self, other: object) -> "Result":
        return _entrywise(operator.mul, self, other)

    def __rmul__(self, other: object) -> "Result":
        return _entrywise(operator.mul, other, self)

    def __truediv__(self, other: object) -> "Result":
        return _entrywise(operator.truediv, self, other)

    def __rtruediv__(self, other: object) -> "Result":
        return _entrywise(operator.truediv, other, self)

    def __matmul__(self, other: object) -> ResultOrEntry:
        if hasattr(other, "matvec"):  # a structured matrix, which multiplies without its dense form
            return NotImplemented
        return _product(self, other)

    def __rmatmul__(self, other: object) -> ResultOrEntry:
        return _product(other, self)

    def __neg__(self) -> "Result":
        with self.field.arithmetic():
            return Result(self.field, -elements_of(self))

    def __pos__(self) -> "Result":
        return self

    def __abs__(self) -> "Result":
        return Result(*arithmetic.magnitudes(self.field, elements_of(self)))

    def sum(self, axis: int | None = None, *, out: None = None) -> ResultOrEntry:
        """Return the sum of all entries, or the sums along an axis. (`np.sum` passes `out`.)"""
        return _result_or_entry(self.field, arithmetic.total(self.field, elements_of(self), axis))

    @working("Substituting")
    def subs(
        self, values: Mapping[Any, object] | Iterable[tuple[Any, object]] | str, value: object = None
    ) -> "Result":
        """Return the result with values in place of symbols, as in `subs({"a": 3})` or `subs(a, 3)`."""
        pairs: Any = values if value is None else {values: value}
        return Result(*arithmetic.substituted(self.field, elements_of(self), pairs))

    def __eq__(self, other: object) -> bool:
        """Whether the shapes agree and every entry has exactly the same value."""
        if other is self:
            return True
        exact = [A.field for A in (self, other) if isinstance(A, Result) and A.field.precision is None]
        try:
            ours, theirs = table_of(self), table(other, "the other matrix")
            if ours.values.shape != theirs.values.shape:
                return False
            if exact:
                K = arithmetic.common_field(exact[0], ours, theirs)
                return all(map(K.is_zero, (K.array(ours.values) - K.array(theirs.values)).flat))
        except InputError:
            return False
        if object not in (ours.values.dtype, theirs.values.dtype):
            return np.array_equal(ours.values, theirs.values)
        return all(map(portable.same, scalars(ours.values).flat, scalars(theirs.values).flat))

    # Conversion

    def elements(self) -> NDArray[np.object_]:
        """Return a new array of objects whose operators compute as the field does.

        Use them inside `with result.field.arithmetic():`.
        """
        elements = elements_of(self)
        return np.fromiter(elements.flat, object, elements.size).reshape(self.shape)

    def tolist(self) -> list[Entry]:
        """Return the entries in nested lists."""
        return self._mapped(lambda a: presented(self.field, a), Rational)

    def to_fractions(self) -> list[Fraction | Any]:
        """Return the exact values as Fractions in nested lists. The entries must be real rationals."""
        return self._mapped(lambda a: conversion.fraction(self.field.export(a)), Fraction)

    @working("Converting")
    def to_flint(
        self,
    ) -> "flint.fmpq_mat | flint.nmod_mat | flint.fmpz_mod_mat | flint.arb_mat | flint.acb_mat":
        """Return the FLINT matrix that suits the field. A vector is a column."""
        storage, (height, width) = self._storage, (*self.shape, 1)[:2]
        if isinstance(storage, Unreduced) and (matrix := storage.as_flint_directly()) is not None:
            return matrix
        if self.field.machine_form == "rationals" and isinstance(storage, np.ndarray) and is_real(storage):
            return fmpq_mat(height, width, storage.ravel().tolist())
        return conversion.flint_matrix(self.field, rows_of(self), (height, width))

    @working("Converting")
    def to_sympy(self) -> "sympy.Matrix":
        """Return a SymPy Matrix. A vector is a column."""
        return conversion.sympy_matrix(self.field, rows_of(self))

    @working("Converting")
    def to_mpmath(self, bits: int | None = None) -> "mpmath.matrix":
        """Return an mpmath matrix. A vector is a column.

        Floating entries keep every bit. Exact ones are rounded to `bits`, or to mpmath's precision.
        """
        return conversion.mpmath_matrix(self.field, rows_of(self), bits)

    def to_numpy(self, dtype: DTypeLike | None = None) -> Array:
        """Return a new NumPy array, each entry correctly rounded to `dtype` (float64 or complex128)."""
        with working("Converting"):
            return conversion.numpy_array(self.field, self._storage, dtype)

    # What other libraries call

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if dtype is None and conversion.is_asked_by_sympy():
            return np.array(list(self.to_sympy()), object).reshape(self.shape)
        if dtype is not None and np.dtype(dtype) == np.object_:
            return np.array(self.tolist(), object)
        return self.to_numpy(dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: object) -> Any:
        """Keep `array - result` and its kin in the field. Any other function would round in silence."""
        if ufunc not in _UFUNCS or method != "__call__" or options:
            raise TypeError(f"NumPy's {ufunc.__name__} does not apply to a Result here; use {_CONVERSIONS}")
        forward, reflected = _UFUNCS[ufunc]
        return (
            getattr(self, forward)(*inputs[1:]) if inputs[0] is self else getattr(self, reflected)(inputs[0])
        )

    def _sympy_(self) -> "sympy.ImmutableMatrix":
        return self.to_sympy().as_immutable()

    def _latex(self, printer: Any) -> Any:
        return printer._print(self.to_sympy())

    _pretty = _latex

    @working("Writing")
    def __repr__(self) -> str:
        return display.text(self.field, self._storage)

    @working("Writing")
    def __format__(self, spec: str) -> str:
        """Apply a format such as `.3f` to every entry."""
        if not spec:
            return repr(self)
        cells = self._mapped(lambda a: formatted_entry(self.field, a, spec))
        return display.aligned(cells if len(self.shape) == 2 else [cells])

    @working("Writing")
    def _repr_html_(self) -> str:
        return display.html(self.field, self._storage)

    @working("Writing")
    def _repr_latex_(self) -> str:
        return display.latex(self.field, self._storage)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.field, portable.pack(self.field, self._storage))

    def __table__(self) -> Table:
        """Return the result as input for another computation."""
        return as_table(self.field, elements_of(self))

    @working("Converting")
    def _mapped(self, function: Callable[[Any], Any], fraction: type[Fraction] | None = None) -> list[Any]:
        """Apply a function to each entry. If it makes a real rational a `fraction`, there is a faster way."""
        if fraction and lowest_terms.applies(self._storage):
            rows = list(lowest_terms.fraction_rows(self._storage, fraction))
        else:
            rows = [[function(a) for a in row] for row in rows_of(self)]
        return rows if len(self.shape) == 2 else [row[0] for row in rows]

    if not TYPE_CHECKING:  # These only explain, so a type checker should go on refusing them.

        def __getattr__(self, name: str) -> NoReturn:
            raise AttributeError(
                f"a Result has no attribute {name!r}; use {_CONVERSIONS}", name=name, obj=self
            )

        def __setitem__(self, key: object, value: object) -> NoReturn:
            raise TypeError(f"a Result cannot be changed; change a copy from {_CONVERSIONS}")

        def _refuse(self, other: object = None) -> NoReturn:
            raise TypeError(f"this is not defined for a whole Result; use one entry, or {_CONVERSIONS}")

        __round__ = __pow__ = __rpow__ = __mod__ = __floordiv__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse


def _preferred(left: object, right: object) -> Field:
    fields = [operand.field for operand in (left, right) if isinstance(operand, Result)]
    return wider(fields[0], fields[-1])


def _operand(value: object, name: str) -> Table:
    if is_sequence(value) or hasattr(value, "__table__"):
        return table(value, name)
    values, kind = table([value], name)
    return Table(values.reshape(()), kind)


def _entrywise(operation: Callable[[Any, Any], Any], left: object, right: object) -> Result:
    a, b = _operand(left, "the left operand"), _operand(right, "the right operand")
    axes = a.values.ndim, b.values.ndim
    # NumPy and SymPy disagree on what these mean.
    if operation in (operator.mul, operator.truediv) and 2 in axes and 0 not in axes:
        raise TypeError(
            "* and / scale a matrix by a number; use @ for its product, or elements() entry by entry"
        )
    if operation is operator.truediv and axes[1] == 2:
        raise TypeError("a number cannot be divided by a matrix; use inverse(), or elements() entry by entry")
    with working("Computing"):
        return Result(*arithmetic.entrywise(operation, _preferred(left, right), a, b))


def _product(left: object, right: object) -> ResultOrEntry:
    a, b = table(left, "the left factor"), table(right, "the right factor")
    with working("Multiplying"):
        return _result_or_entry(*arithmetic.product(_preferred(left, right), a, b))


def _result_or_entry(K: Field, elements: Array) -> ResultOrEntry:
    return Result(K, elements) if elements.ndim else presented(K, elements[()])


def storage_of(result: Result) -> Storage:
    return result._storage


def elements_of(result: Result) -> Array:
    """Return all of the field's elements, without a copy. The array must not be changed."""
    elements: Array = result._storage[...]
    return elements


def rows_of(result: Result) -> Iterator[Array]:
    """Yield the elements row by row; each entry of a vector is a row."""
    count, width = (*result.shape, 1)[:2]
    height = math.ceil(_READ_AT_ONCE / (width or 1))
    for first in range(0, count, height):
        block = result._storage[first : first + height]
        for done, row in enumerate(block.reshape(len(block), width), first + 1):
            yield row
            report("Converting", done, count)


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
