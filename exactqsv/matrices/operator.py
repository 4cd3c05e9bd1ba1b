"""What a structured matrix and a compressed inverse share: products, in O(n²) time and O(n) memory."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from exactqsv.errors import InputError
from exactqsv.fields.contract import Array, Field
from exactqsv.results.result import Result, table_of
from exactqsv.results.storage import Storage, only_row
from exactqsv.scalars.intake import Table, all_real_rationals, table


class Operator(ABC):
    """A square matrix that is never formed. `scipy.sparse.linalg.aslinearoperator` accepts it."""

    __array_ufunc__ = None  # So that `array @ operator` comes here.
    _op_priority = 100.0  # The same for SymPy.

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]: ...

    @abstractmethod
    def dense(self) -> Result:
        """Return every entry."""

    @abstractmethod
    def _apply(self, given: Table, transposed: bool) -> tuple[Field, Storage]:
        """Multiply each row of a table by this matrix or its transpose. Return the field, and the rows."""

    @abstractmethod
    def _is_real(self) -> bool: ...

    def __matmul__(self, other: Any) -> Result:
        given = columns_as_rows(other, self.shape[0], "the right factor")
        return shaped_like(given, *self._apply(as_matrix(given), False))

    def __rmatmul__(self, other: Any) -> Result:
        given = table(other, "the left factor")
        if given.values.shape[-1] != self.shape[0] or not given.values.size:
            raise InputError(f"cannot multiply shapes {given.values.shape} and {self.shape}")
        return shaped_like(given, *self._apply(as_matrix(given), True)).T

    def __table__(self) -> Table:
        return table_of(self.dense())

    @property
    def dtype(self) -> Any:
        """The NumPy type in which `matvec` answers for a real vector."""
        return np.dtype(float if self._is_real() else complex)

    def matvec(self, v: Any) -> Array:
        """Return the product with a vector, computed in the field and then rounded to a NumPy array."""
        return self.__matmul__(v).to_numpy()

    def rmatvec(self, v: Any) -> Array:
        """Like `matvec`, for the conjugate transpose."""
        product: Array = (np.conj(v).T @ self).to_numpy()
        return product.conj().T


def columns_as_rows(data: Any, n: int, name: str) -> Table:
    """Read n numbers, or an n×k matrix, and return the transpose."""
    values, kind = table(data, name)
    if len(values) != n or not values.size:
        found = f"{len(values)} entries" if values.ndim == 1 else "shape {}×{}".format(*values.shape)
        raise InputError(
            f"{name} has {found}, but the matrix is {n}×{n}; give {n} numbers, or {n} rows of them"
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
