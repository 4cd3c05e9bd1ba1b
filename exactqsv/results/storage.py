"""How a result keeps its entries. The fast engines leave theirs in a compact form."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from flint import fmpq

from exactqsv.fields.contract import Array, Field


class Storage(Protocol):
    """Indexed like a NumPy array, it gives field elements. A NumPy array of elements is one."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def T(self) -> "Storage": ...

    def __getitem__(self, key: Any, /) -> Any: ...


@dataclass(frozen=True)
class Unreduced:
    """Rationals numerators / (rows·columns), brought to lowest terms only when read.

    The three arrays have as many axes, and the last two are broadcast: one denominator a row or column.
    """

    numerators: Array
    rows: Array
    columns: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return self.numerators.shape

    @property
    def T(self) -> "Unreduced":
        return Unreduced(self.numerators.T, self.columns.T, self.rows.T)

    def __getitem__(self, key: Any) -> Any:
        tops, bottoms = self.fractions(key)
        if not isinstance(tops, np.ndarray):
            return fmpq(tops, bottoms)
        out = np.empty(tops.shape, object)
        for line in np.ndindex(tops.shape[:-1]):
            out[line] = np.fromiter(_reduced(tops[line].tolist(), bottoms[line].tolist()), object)
        return out

    def fractions(self, key: Any) -> tuple[Any, Any]:
        """Return the numerators and the denominators of some entries, as they stand."""
        rows, columns = (np.broadcast_to(part, self.shape) for part in (self.rows, self.columns))
        return self.numerators[key], rows[key] * columns[key]


def _reduced(tops: list[Any], bottoms: list[Any]) -> list[Any]:
    """Symmetric nodes make a row its own mirror image, up to sign, and then half of the gcds are enough."""
    half = len(tops) // 2
    values = list(map(fmpq, tops[: len(tops) - half], bottoms))
    for j in reversed(range(half)):
        top, bottom = tops[-1 - j], bottoms[-1 - j]
        if bottom == bottoms[j] and top == tops[j]:
            values.append(values[j])
        else:
            values.append(-values[j] if bottom == bottoms[j] and -top == tops[j] else fmpq(top, bottom))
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
        return Unreduced(storage.numerators[0], storage.rows[0], storage.columns[0])
    row: Array = storage[0]
    return row
