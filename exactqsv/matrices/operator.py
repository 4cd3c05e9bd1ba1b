"""What every matrix that is never formed shares: products, its transpose, and a way to its entries."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, NoReturn, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from exactqsv.errors import InputError, no_attribute
from exactqsv.fields.contract import Array, Field
from exactqsv.progress import working
from exactqsv.results.entries import Entry
from exactqsv.results.result import Result, table_of
from exactqsv.results.storage import Storage, only_row
from exactqsv.scalars.intake import Table, all_real_rationals, table
from exactqsv.threads import cached_property

_ELSEWHERE = {
    "solve": "lstsq() solves with a rectangular matrix",
    "inverse": "pinv() inverts a rectangular matrix",
    "lstsq": "it belongs to vandermonde(..., degree=d), and solve() to a square matrix",
    "pinv": "it belongs to vandermonde(..., degree=d), and inverse() to a square matrix",
}


class Operator(ABC):
    """A matrix that is never formed. `scipy.sparse.linalg.aslinearoperator` accepts it.

    `@` needs only O(n) memory. Sums, multiples and `np.asarray` go through `dense()`, and give its results.
    """

    __array_ufunc__ = None  # So that `array @ operator` comes here.
    _op_priority = 100.0  # The same for SymPy.

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]: ...

    @property
    @abstractmethod
    def field(self) -> Field: ...

    @abstractmethod
    def dense(self) -> Result:
        """Return every entry."""

    @abstractmethod
    def _apply(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        """Multiply each row of a table by this matrix or its transpose. Return the field, and the rows."""

    def _apply_unchecked(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        """Like `_apply`, for an iterative solver, which calls it often and allows for its rounding."""
        return self._apply(given, transposed)

    @abstractmethod
    def _is_real(self) -> bool: ...

    @property
    def T(self) -> "Transposed":
        """The transpose, without conjugation. It is not formed either."""
        return Transposed(self)

    @working("Multiplying")
    def __matmul__(self, other: object) -> Result:
        given = columns_as_rows(other, self.shape, "the right factor")
        return shaped_like(given, *self._apply(as_matrix(given), False))

    @working("Multiplying")
    def __rmatmul__(self, other: object) -> Result:
        given = table(other, "the left factor")
        if given.values.shape[-1] != self.shape[0] or not given.values.size:
            raise InputError(f"cannot multiply shapes {given.values.shape} and {self.shape}")
        return shaped_like(given, *self._apply(as_matrix(given), True)).T

    # What SciPy calls

    @property
    def dtype(self) -> np.dtype[Any]:
        """The NumPy type in which `matvec` answers for a real vector."""
        return np.dtype(float if self._is_real() else complex)

    def matvec(self, v: ArrayLike) -> Array:
        """Return the product with a vector, computed in the field and then rounded to a NumPy array."""
        given = columns_as_rows(v, self.shape, "the vector")
        return shaped_like(given, *self._apply_unchecked(as_matrix(given), False)).to_numpy()

    def rmatvec(self, v: ArrayLike) -> Array:
        """Like `matvec`, for the conjugate transpose."""
        product: Array = self.T.matvec(np.conj(v)).conj()
        return product

    # What needs the entries

    @overload
    def __getitem__(self, key: int | slice | tuple[slice, int | slice] | tuple[int, slice]) -> Result: ...
    @overload
    def __getitem__(self, key: Any) -> Entry: ...
    def __getitem__(self, key: Any) -> Any:
        """Index as in NumPy. Entries that must be formed for that are kept."""
        indices = key if isinstance(key, tuple) else (key, slice(None))
        if len(indices) == 2 and all(isinstance(index, int | np.integer | slice) for index in indices):
            return self._part(*indices)
        return self._formed[key]

    def _part(self, rows: int | slice, columns: int | slice) -> Result | Entry:
        return self._formed[rows, columns]

    @cached_property
    def _formed(self) -> Result:
        return self.dense()

    def __add__(self, other: object) -> Result:
        return self.dense() + other

    def __sub__(self, other: object) -> Result:
        return self.dense() - other

    def __rsub__(self, other: object) -> Result:
        return -self.dense() + other

    def __mul__(self, other: object) -> Result:
        return self.dense() * other

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: object) -> Result:
        return self.dense() / other

    def __neg__(self) -> Result:
        return -self.dense()

    def __abs__(self) -> Result:
        return abs(self.dense())

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return self.dense().__array__(dtype)

    def __table__(self) -> Table:
        return table_of(self.dense())

    def __format__(self, spec: str) -> str:
        return format(self.dense(), spec) if spec else repr(self)

    def _latex(self, printer: Any) -> Any:
        return printer._print(self.dense().to_sympy())

    _pretty = _latex

    if not TYPE_CHECKING:  # These only explain, so a type checker should go on refusing them.

        def __getattr__(self, name: str) -> NoReturn:
            if hasattr(Result, name) and not hasattr(type(self), name):
                raise AttributeError(f"a {type(self).__name__} has no attribute {name!r}; use dense().{name}")
            raise no_attribute(self, name, _ELSEWHERE.get(name, "dense() gives its entries"))

        def __pow__(self, other: object) -> NoReturn:
            raise TypeError("a structured matrix has no powers; use inverse(), or @ for a product")


class Transposed(Operator):
    """The transpose of a matrix that is never formed."""

    def __init__(self, matrix: Operator) -> None:
        self._matrix = matrix

    @property
    def shape(self) -> tuple[int, int]:
        return self._matrix.shape[1], self._matrix.shape[0]

    @property
    def field(self) -> Field:
        return self._matrix.field

    @property
    def T(self) -> Any:
        return self._matrix

    def dense(self) -> Result:
        return self._matrix.dense().T

    def _part(self, rows: int | slice, columns: int | slice) -> Result | Entry:
        part = self._matrix._part(columns, rows)
        return part.T if isinstance(part, Result) else part

    def __repr__(self) -> str:
        return f"<the transpose of {repr(self._matrix)[1:]}"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._matrix,)

    def _apply(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        return self._matrix._apply(given, not transposed)

    def _apply_unchecked(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        return self._matrix._apply_unchecked(given, not transposed)

    def _is_real(self) -> bool:
        return self._matrix._is_real()


def columns_as_rows(data: object, shape: int | tuple[int, int], name: str) -> Table:
    """Read what a matrix of this size or shape can multiply, and return its transpose."""
    values, kind = table(data, name)
    m, n = shape if isinstance(shape, tuple) else (shape, shape)
    if len(values) != n or not values.size:
        found = f"{len(values)} entries" if values.ndim == 1 else "shape {}×{}".format(*values.shape)
        raise InputError(
            f"{name} has {found}, but the matrix is {m}×{n}; give {n} numbers, or {n} rows of them"
        )
    return Table(values.T, kind)


def as_matrix(given: Table) -> Table:
    return Table(np.atleast_2d(given.values), given.kind)


def shaped_like(given: Table, K: Field, rows: Storage) -> Result:
    """Undo `columns_as_rows` and `as_matrix`."""
    return Result(K, only_row(rows) if given.values.ndim == 1 else rows.T)


def fits_any_field(given: Table) -> bool:
    """Return whether a table can join a computation without changing its field."""
    return not given.kind.modulus and all_real_rationals(given.values)
