"""How a result keeps its entries. The fast engines leave theirs in a compact form."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import starmap
from typing import Any, Protocol

import numpy as np
from flint import fmpq, fmpz
from gmpy2 import mpz

from exactqsv.fields.contract import Array, Field
from exactqsv.fields.rational import is_real
from exactqsv.scalars.integers import Exact, GaussianInteger, Integer, as_fraction, fractions_of, quotient
from exactqsv.threads import cached_property


class Storage(Protocol):
    """Indexed like a NumPy array, it gives field elements. A NumPy array of elements is one."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def T(self) -> "Storage": ...

    def __getitem__(self, key: Any, /) -> Any: ...


gmpy_integers = np.frompyfunc(lambda a: mpz(int(a)) if isinstance(a, fmpz) else a, 1, 1)
"""The first release pickled FLINT's integers where we now keep gmpy2's."""


@dataclass(frozen=True)
class Unreduced:
    """The numbers integers·rows·columns, brought to lowest terms only when read.

    The three arrays have as many axes. The last two are broadcast: one rational factor a row or a column.
    Any of the three may be complex.
    """

    integers: Array
    rows: Array
    columns: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return self.integers.shape

    @property
    def T(self) -> "Unreduced":
        return Unreduced(self.integers.T, self.columns.T, self.rows.T)

    @cached_property
    def is_real(self) -> bool:
        factors_are_real = is_real(self.rows) and is_real(self.columns)
        return factors_are_real and GaussianInteger not in map(type, self.integers.flat)

    def __getitem__(self, key: Any) -> Any:
        integers = self.integers[key]
        rows, columns = (np.broadcast_to(part, self.shape)[key] for part in (self.rows, self.columns))
        if not isinstance(integers, np.ndarray):
            return _entry(integers, rows, columns)
        out = np.empty(integers.shape, object)
        for line in np.ndindex(integers.shape[:-1]):
            out[line] = np.fromiter(mirrored(_entry, integers[line], rows[line], columns[line]), object)
        return out

    def fractions(self) -> Iterator[tuple[Any, Any]]:
        """Yield the numerators and the denominators as they stand, along the first axis."""
        factors = np.broadcast_arrays(self.integers, *fractions_of(self.rows), *fractions_of(self.columns))
        for integers, a, p, b, q in zip(*factors, strict=True):
            yield integers * (a * b), p * q

    def __getstate__(self) -> dict[str, Array]:
        return {"integers": self.integers, "rows": self.rows, "columns": self.columns}

    def __setstate__(self, state: dict[str, Array]) -> None:
        if "numerators" in state:  # The first release kept denominators in place of factors.
            rows, columns = fmpq(1) / state["rows"], fmpq(1) / state["columns"]
            state = {"integers": gmpy_integers(state["numerators"]), "rows": rows, "columns": columns}
        vars(self).update(state)


def _entry(integer: Integer, row: Exact, column: Exact) -> Exact:
    if type(row) is type(column) is fmpq and not isinstance(integer, GaussianInteger):
        return column * int(integer) * row
    (a, p), (b, q) = as_fraction(row), as_fraction(column)
    return quotient(integer * a * b, p * q)


def mirrored(entry: Callable[..., Any], integers: Array, rows: Array, columns: Array) -> list[Any]:
    """Return entry(integer, row, column) along a line of `Unreduced`, where that is their product.

    Symmetric nodes make a row its own mirror image, up to sign, and then half of the gcds are enough.
    """
    factors = list(zip(integers.tolist(), rows.tolist(), columns.tolist(), strict=True))
    half = len(factors) // 2
    values = list(starmap(entry, factors[: len(factors) - half]))
    for j in reversed(range(half)):
        sign = 1
        for a, b in zip(factors[j], factors[-1 - j], strict=True):
            if not (sign := sign if a == b else -sign if a == -b else 0):
                break
        values.append(values[j] if sign > 0 else -values[j] if sign else entry(*factors[-1 - j]))
    return values


@dataclass(frozen=True)
class Words:
    """Elements of a finite field, as the unsigned integers that users write for them."""

    words: Array
    field: Field

    @property
    def shape(self) -> tuple[int, ...]:
        return self.words.shape

    @property
    def T(self) -> "Words":
        return Words(self.words.T, self.field)

    def __getitem__(self, key: Any) -> Any:
        return np.frompyfunc(lambda word: self.field.from_integer(int(word)), 1, 1)(self.words[key])


def only_row(storage: Storage) -> Storage:
    """Return a matrix of one row as a vector."""
    if isinstance(storage, Unreduced):
        return Unreduced(storage.integers[0], storage.rows[0], storage.columns[0])
    row: Array = storage[0]
    return row
