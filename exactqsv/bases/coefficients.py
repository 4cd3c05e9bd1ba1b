"""Coefficients as users give them: a sequence that starts at k = 1, a function of k, or a constant."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from exactqsv.errors import InputError
from exactqsv.scalars.containers import is_sequence, listed
from exactqsv.scalars.given import Matrix, Number, Numbers
from exactqsv.scalars.intake import Table, joined, scalars, table, vector
from exactqsv.scalars.scalar import is_sympy

Value: TypeAlias = Number | Numbers | Matrix
Coefficients: TypeAlias = Value | Iterable[Value] | Callable[[int], Value]
"""A constant, a sequence that starts at k = 1, or a function of k."""


@dataclass(frozen=True)
class Coefficient:
    """One letter of a recurrence. Each of its values has `shape`: a number, a vector or a matrix."""

    name: str
    source: Any  # a function of k, or a Table whose first axis is k
    shape: tuple[int, ...] = ()
    constant: bool = False

    @property
    def length(self) -> float:
        """The last k that has a value."""
        return math.inf if self.constant or callable(self.source) else len(self.source.values)

    def first(self, count: int) -> Table:
        """Return the values for k = 1 … count."""
        if count > self.length:
            raise InputError(
                f"too few coefficients: {self.name} has {self.length}, but degree {count} needs {count}, "
                f"for k = 1 … {count}; give more, or a function of k, or a constant"
            )
        if callable(self.source):
            return _stack([self.source(k) for k in range(1, count + 1)], self.name, self.shape)
        values, kind = self.source
        return Table(np.repeat(values, count, axis=0) if self.constant else values[:count], kind)


def coefficient(name: str, given: Any, shape: tuple[int, ...] = ()) -> Coefficient:
    if isinstance(given, Table):
        return Coefficient(name, given, shape)
    if _is_function(given):
        return Coefficient(name, given, shape)
    if not is_sequence(given):
        return Coefficient(name, _stack([given], name, shape), shape, constant=True)
    if not shape:
        return Coefficient(name, vector(given, name))
    items = listed(given, name)
    found = _shape(items)
    is_vector = len(shape) == 1 and shape[0] > 1  # It may be written as a row or a column.
    one_value = found == shape or (is_vector and found in ((1, *shape), (*shape, 1)))
    return Coefficient(name, _stack([items] if one_value else items, name, shape), shape, one_value)


def order_of(alpha: Any) -> int | None:
    """Return m if α is given as m×m matrices, or None if it is given as numbers."""
    found = _shape(alpha(1) if _is_function(alpha) else alpha)
    is_matrix = len(found) == 3 or (len(found) == 2 and found[0] == found[1])
    return found[-1] if is_matrix else None


def _stack(items: list[Any], name: str, shape: tuple[int, ...]) -> Table:
    if not shape:
        if any(is_sequence(item) for item in items[:1]):
            raise InputError(f"{name} must be one number for each k")
        return table(items, name)
    tables = [
        table(item if is_sequence(item) else [item], f"{name} at k = {k}") for k, item in enumerate(items, 1)
    ]
    values = np.empty((len(items), *shape), object)
    for k, (item, _) in enumerate(tables):
        if item.size != math.prod(shape) or (len(shape) == 1 and item.size not in item.shape):
            raise InputError(
                f"{name} at k = {k + 1} has shape {item.shape}, but order {shape[0]} needs {shape}"
            )
        values[k] = scalars(item).reshape(shape)
    return Table(values, joined(item.kind for item in tables))


def _is_function(given: Any) -> bool:
    is_expression = is_sympy(given) and not hasattr(given, "variables")  # A symbol may be callable too.
    return callable(given) and not is_expression and not is_sequence(given)


def _shape(given: Any) -> tuple[int, ...]:
    if not is_sequence(given):
        return ()
    items = listed(given, "a coefficient")
    return (len(items), *_shape(items[0])) if items else (0,)
