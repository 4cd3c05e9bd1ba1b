"""The field `symbolic`."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import sympy
from flint import fmpq

from exactqsv.errors import PrecisionError
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.symbolic.elements import Quotient
from exactqsv.fields.symbolic.reader import Reader, expression
from exactqsv.fields.symbolic.ring import Generator, Polynomial, Ring, RingFullError
from exactqsv.fields.symbolic.writer import Writer
from exactqsv.scalars.intake import scalar, scalars
from exactqsv.scalars.scalar import Scalar
from exactqsv.threads import Lock

_FIRST_CAPACITY = 16
_SPARE = 4  # generators that a fitted field can still learn


class SymbolicField(Field):
    """Rational functions of symbols and exact constants. Zero means identically zero.

    FLINT fixes the number of variables in advance, so the field has room for `capacity` generators.
    It learns them as it meets them; `fitted` returns a field that is as large as the input needs.
    """

    name = "symbolic"
    swells = True

    def __init__(self, capacity: int = 64) -> None:
        self._ring = Ring(capacity)
        self._reader = Reader(self._ring)
        self._writer = Writer(self._reader)
        self._lock = Lock()

    def fitted(self, inputs: Iterable[Array]) -> Field:
        arrays = (scalars(a) for a in inputs if a.dtype == object or a.dtype.kind == "c")
        values = [value for a in arrays for value in a.flat if type(value) is not fmpq]
        capacity = _FIRST_CAPACITY
        while True:
            K = SymbolicField(capacity)
            with suppress(RingFullError):
                K._reader.learn(values)
                if len(K._ring.generators) + _SPARE <= capacity:
                    return K
            capacity *= 2

    def convert(self, value: Scalar) -> Quotient:
        if isinstance(value, fmpq):
            return Quotient(self._ring, self._ring.one * value)
        with self._lock:
            return self._reader.read(expression(value))

    def export(self, a: Quotient) -> Scalar:
        if a.polynomial.is_constant() and not a.powers:
            return a.polynomial.leading_coefficient() if len(a.polynomial) else fmpq(0)
        written = self.present(a)
        return scalar(written) if written.is_number else written

    def present(self, a: Quotient) -> sympy.Expr:
        with self._lock:
            return self._writer.write(a)

    def is_zero(self, a: Quotient) -> bool:
        return bool(a.is_zero())

    def key(self, a: Quotient) -> str | None:
        return str(a.polynomial) if self._ring.canonical and not a.powers else None

    def terms(self, a: Quotient) -> int:
        return max(map(len, _polynomials(a)))

    def unknowns(self, a: Quotient) -> list[Generator]:
        return [g for p in _polynomials(a) if not p.is_constant() for g in self._ring.involved(p)]

    def pivot(self, column: Array) -> int:
        """Take the shortest entry that is known not to be zero: it becomes a denominator."""
        undecided = None
        for _, i in sorted((len(a.polynomial), i) for i, a in enumerate(column)):
            try:
                if not column[i].is_zero():
                    return i
            except PrecisionError as error:
                undecided = error
        if undecided:
            raise undecided
        return -1

    def __reduce__(self) -> tuple[Any, ...]:
        return SymbolicField, (self._ring.capacity,)


def _polynomials(a: Quotient) -> list[Polynomial]:
    return [a.polynomial, *(factor.polynomial for factor in a.powers)]
