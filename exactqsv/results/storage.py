"""How a result keeps its entries. The fast engines leave theirs in a compact form."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from flint import fmpq, fmpq_mat, fmpz

from exactqsv.fields.contract import Array, Field
from exactqsv.fields.rational import is_real
from exactqsv.progress import report
from exactqsv.scalars.integers import GaussianInteger, filled, fractions_of, gmpy_integers, quotient
from exactqsv.threads import cached_property


class Storage(Protocol):
    """Indexed like a NumPy array, it gives field elements. A NumPy array of elements is one."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def T(self) -> "Storage": ...

    def __getitem__(self, key: Any, /) -> Any: ...


_ints, _fractions = np.frompyfunc(int, 1, 1), np.frompyfunc(fmpq, 2, 1)
_flints, _quotients = np.frompyfunc(lambda a: fmpz(int(a)), 1, 1), np.frompyfunc(quotient, 2, 1)


@dataclass(frozen=True)
class Unreduced:
    """The numbers integers·rows·columns, brought to lowest terms only when read.

    The three arrays have as many axes. The last two are broadcast: one rational factor a row or a column.
    Any of the three may be complex. The integers are FLINT's or gmpy2's.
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
        if isinstance(integers, np.ndarray):
            return mirrored(self._entries, integers, _unrepeated(rows), _unrepeated(columns))
        return self._entries(*(filled(1, part) for part in (integers, rows, columns)))[0]

    def _entries(self, integers: Array, rows: Array, columns: Array) -> Array:
        entries: Array
        if self._scales_flints_columns:
            entries = columns * integers
        else:
            (a, p), (b, q) = fractions_of(rows), fractions_of(columns)
            tops = (gmpy_integers(integers) if isinstance(self.integers.flat[0], fmpz) else integers) * (
                a * b
            )
            bottoms = _flints(p) * _flints(q)
            entries = _fractions(_ints(tops), bottoms) if self.is_real else _quotients(tops, bottoms)
        return entries

    def as_flint_directly(self) -> fmpq_mat | None:
        """Return FLINT's matrix if these are its integers, times a factor to each column, with no symmetry.

        The gcds are then so short that the arrays of `__getitem__` would add a fifth to their time.
        """
        integers = self.integers
        if integers.ndim != 2 or self.columns.shape[1] != len(integers.T) or not self._scales_flints_columns:
            return None
        middle = integers[len(integers) // 2]
        if abs(middle[0]) == abs(middle[-1]):
            return None
        matrix = fmpq_mat(*self.shape)
        for j, factor in enumerate(self.columns[0]):
            for i, integer in enumerate(integers[:, j].tolist()):
                matrix[i, j] = factor * integer
            report("Converting", j + 1, self.shape[1])
        return matrix

    @cached_property
    def _scales_flints_columns(self) -> bool:
        return isinstance(self.integers.flat[0], fmpz) and self.is_real and bool((self.rows == 1).all())

    def fractions(self) -> Iterator[tuple[Array, Array]]:
        """Yield the numerators and the denominators as they stand, for one row at a time."""
        factors = np.broadcast_arrays(self.integers, *fractions_of(self.rows), *fractions_of(self.columns))
        for i in range(len(self.integers)):
            integers, a, p, b, q = (factor[i : i + 1] for factor in factors)
            yield gmpy_integers(integers) * (a * b), p * q

    def __getstate__(self) -> dict[str, Array]:
        return {"integers": self.integers, "rows": self.rows, "columns": self.columns}

    def __setstate__(self, state: dict[str, Array]) -> None:
        if "numerators" in state:  # The first release kept denominators in place of factors.
            rows, columns = fmpq(1) / state["rows"], fmpq(1) / state["columns"]
            state = {"integers": state["numerators"], "rows": rows, "columns": columns}
        vars(self).update(state)


def _unrepeated(part: Array) -> Array:
    """Undo broadcasting."""
    return part[tuple(slice(None) if stride else slice(1) for stride in part.strides)]


def mirrored(product: Callable[..., Array], integers: Array, rows: Array, columns: Array) -> Array:
    """Return product(integers, rows, columns), for three parts of `Unreduced`.

    Symmetric nodes make each row its own mirror image, up to signs, and then half of the gcds are enough.
    """
    parts, width = (columns, rows, integers), integers.shape[-1]
    half = width // 2
    flipped = np.zeros((*integers.shape[:-1], half), bool)
    if not flipped.size:
        return product(integers, rows, columns)
    for part in (part for part in parts if part.shape[-1] > 1):
        front, back = part[..., :half], part[..., ::-1][..., :half]
        if front.flat[0] not in (
            back.flat[0],
            -back.flat[0],
        ):
            return product(integers, rows, columns)
        differ = front != back
        if (front[differ] != -back[differ]).any():
            return product(integers, rows, columns)
        flipped ^= differ
    values = product(*(part[..., : width - half] for part in reversed(parts)))
    image = np.negative(values[..., :half], out=values[..., :half].copy(), where=flipped)
    return np.concatenate([values, image[..., ::-1]], axis=-1)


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
