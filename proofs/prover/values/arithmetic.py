"""The field in which a claim runs. It wraps another, and watches what is done there.

One function serves as a proof, a sample and a search for a counterexample: only the wrapped field,
and the values drawn for the symbols, change from run to run.
"""

import numbers
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from flint import fmpq

from exactqsv.errors import brief
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.fields.rational import RationalField
from exactqsv.proofs.prover.outcomes import ClaimError
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.scalar import Scalar


class Number:
    """An exact value. It mixes with ints and Fractions, and sits in NumPy arrays of objects."""

    __slots__ = ("K", "value")

    def __init__(self, K: "Arithmetic", value: Element) -> None:
        self.K, self.value = K, value

    def __add__(self, other: Any) -> Any:
        if (b := self.K.operand(other)) is None:
            return NotImplemented
        return Number(self.K, self.value + b)

    def __sub__(self, other: Any) -> Any:
        if (b := self.K.operand(other)) is None:
            return NotImplemented
        return Number(self.K, self.value - b)

    def __mul__(self, other: Any) -> Any:
        if (b := self.K.operand(other)) is None:
            return NotImplemented
        return Number(self.K, self.value * b)

    def __truediv__(self, other: Any) -> Any:
        if (b := self.K.operand(other)) is None:
            return NotImplemented
        if self.K.decide_zero(b):
            raise ZeroDivisionError
        return Number(self.K, self.value / b)

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __rtruediv__(self, other: Any) -> Any:
        return (self.K.one / self).__mul__(other)

    def __neg__(self) -> "Number":
        return Number(self.K, -self.value)

    def __pow__(self, exponent: Any) -> Any:
        count = exponent.__index__()
        return Number(self.K, self.value**count) if count >= 0 else self.K.one / self**-count

    def __eq__(self, other: Any) -> bool:
        if not self.K.watching and isinstance(other, Number):
            return bool(self.value == other.value)
        difference = self.__sub__(other)
        return difference is not NotImplemented and self.K.is_zero(difference)

    def __bool__(self) -> bool:
        return not self.K.is_zero(self)

    def __repr__(self) -> str:
        return str(self.K.export(self))


class Symbol(Number):
    """A named value. A hypothesis may replace the value until something has been computed from it."""

    __slots__ = ("_value", "used")

    def __init__(self, K: "Arithmetic", value: Element) -> None:
        self.K, self._value, self.used = K, value, False

    @property
    def value(self) -> Element:
        self.used = True
        return self._value

    def fix(self, value: Number) -> None:
        self._value, self.used = value.value, True


class Arithmetic(Field):
    """`base`, with named symbols, a count of the operations, and a record of what was taken as nonzero."""

    name = "proof"

    def __init__(self, base: Field, draw: Callable[[str], Scalar]) -> None:
        self.base, self.characteristic, self._draw = base, base.characteristic, draw
        self.symbols: dict[str, Symbol] = {}
        self.divisors: list[Element] = []
        self.operations = 0  # additions, subtractions, multiplications and divisions
        self.watching = True
        self.may_branch = True  # Once an index stands for every integer, a branch could hide one of them.

    def symbol(self, name: str) -> Symbol:
        if name not in self.symbols:
            self.symbols[name] = Symbol(self, self.base.element(self._draw(name)))
        return self.symbols[name]

    def operand(self, other: Any) -> Element | None:
        """Count one operation, and return its other operand in `base`; or None if that is no number."""
        if not isinstance(other, Number) and (other := self.lift(other)) is None:
            return None
        self.operations += 1
        return other.value

    def lift(self, value: Any) -> Number | None:
        """Return `value` as a Number, or None if it is not one number."""
        if isinstance(value, Number):
            return value
        if isinstance(value, numbers.Rational | fmpq):
            return self.convert(scalar(value))
        if isinstance(value, numbers.Number):
            raise ClaimError(
                f"{brief(value)} is not an exact rational; write an int or a Fraction, as in Fraction(1, 3)"
            )
        return value.number() if hasattr(value, "number") else None

    def decide_zero(self, value: Element) -> bool:
        """Return whether an element of `base` is zero. What follows a "no" holds where it is not."""
        if self.base.is_zero(value):
            return True
        if self.watching:
            self.divisors.append(value)
        return False

    @contextmanager
    def unwatched(self) -> Iterator[None]:
        """Record no divisors inside a `with` block, whose results do not depend on them."""
        before, self.watching = self.watching, False
        try:
            yield
        finally:
            self.watching = before

    def vanishes(self, a: Number) -> bool:
        """Return whether `a` is zero, for a check: nothing is assumed by asking."""
        return self.base.is_zero(a.value)

    # The Field contract

    def element(self, value: object) -> Element:
        lifted = self.lift(value)
        return self.convert(scalar(value)) if lifted is None else lifted

    def convert(self, value: Scalar) -> Number:
        return Number(self, self.base.convert(value))

    def export(self, a: Element) -> Scalar:
        return self.base.export(a.value)

    def present(self, a: Element) -> Any:
        return a

    def is_zero(self, a: Element) -> bool:
        zero = self.decide_zero(a.value)
        if not zero and not self.may_branch:
            raise ClaimError(
                "a proof for every n cannot branch on a value, since the answer may change with the index; "
                "do not write == or if, but give both sides to p.equal, or return them as a pair"
            )
        return zero

    def pivot(self, column: Array) -> int:
        """Among rationals, take the largest magnitude, as Algorithm 1 does."""
        if not isinstance(self.base, RationalField):
            return self.base.pivot(self._unwrapped(column))
        sizes = [abs(a.value) for a in column]
        return sizes.index(max(sizes)) if max(sizes) != 0 else -1

    def scale(self, out: Array, a: Element, v: Array) -> None:
        with self.unwatched():  # Its comparisons only choose among equal results.
            super().scale(out, a, v)

    def axpy(self, out: Array, a: Element, v: Array) -> None:
        with self.unwatched():
            super().axpy(out, a, v)

    def product(self, A: Array, B: Array) -> Array:
        """Return the product of two matrices by `base`'s own fast routine, uncounted: for references."""
        raw = self.base.matmul(self._unwrapped(A), self._unwrapped(B))
        return np.fromiter((Number(self, a) for a in raw.flat), object, raw.size).reshape(raw.shape)

    def __eq__(self, other: object) -> bool:
        return other is self

    def __hash__(self) -> int:
        return id(self)

    def _unwrapped(self, elements: Array) -> Array:
        values = ((a if type(a) is Number else self.element(a)).value for a in elements.flat)
        return np.fromiter(values, object, elements.size).reshape(elements.shape)
