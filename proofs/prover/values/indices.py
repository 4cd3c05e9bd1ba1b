"""Symbolic indices such as n − k + 1, and sequences that accept them.

Entries at different index expressions are independent symbols. An identity among those still holds
where two of the indices coincide, so it holds for every value of the indices.
"""

import numbers
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from exactqsv.proofs.prover.outcomes import ClaimError
from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Number


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    age: int  # The lower bound of a variable refers to older ones only.
    least: "Index | None"


class Index:
    """An integer combination of variables. In a product or a quotient it becomes a Number.

    It never guesses: a comparison that the variables' lower bounds do not settle is an error.
    """

    def __init__(self, K: Arithmetic, constant: int, terms: dict[Variable, int] | None = None) -> None:
        self.K, self.constant = K, constant
        self.terms = {variable: c for variable, c in (terms or {}).items() if c}

    def number(self) -> Number:
        total: Number = self.K.element(self.constant)
        for variable, c in self.terms.items():
            total += self.K.symbol(variable.name) * c
        return total

    def __add__(self, other: Any) -> Any:
        if isinstance(other, numbers.Integral):
            return Index(self.K, self.constant + int(other), self.terms)
        if not isinstance(other, Index):
            return self.number() + other
        terms = {v: self.terms.get(v, 0) + other.terms.get(v, 0) for v in self.terms | other.terms}
        return Index(self.K, self.constant + other.constant, terms)

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, numbers.Integral):
            return self.number() * other
        return Index(self.K, self.constant * int(other), {v: c * int(other) for v, c in self.terms.items()})

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self.number() / other

    def __rtruediv__(self, other: Any) -> Any:
        return other / self.number()

    def __pow__(self, exponent: Any) -> Any:
        return self.number() ** exponent

    def __rpow__(self, base: Any) -> Any:
        return self.K.element(base) ** self

    def __index__(self) -> int:
        if self.terms:
            raise ClaimError(
                f"{self} stands for every index, so it cannot count a loop, be an exponent or index a list; "
                "carry that quantity in the induction's state"
            )
        return self.constant

    def __ge__(self, other: Any) -> bool:
        if _never_negative(self - other):
            return True
        if _never_negative(other - self - 1):
            return False
        raise ClaimError(
            f"{self} stands for every index, so it cannot be compared with {other}; "
            "start the induction later, and check the first cases by themselves"
        )

    def __gt__(self, other: Any) -> bool:
        return self.__ge__(other + 1)

    def __lt__(self, other: Any) -> bool:
        return not self.__ge__(other)

    def __le__(self, other: Any) -> bool:
        return not self.__gt__(other)

    def __eq__(self, other: Any) -> bool:
        if not isinstance(other, Index | numbers.Integral):
            return bool(self.number() == other)
        return not _never_negative(self - other - 1) and self >= other and self <= other

    def __bool__(self) -> bool:
        return self != 0

    def __repr__(self) -> str:
        ordered = sorted(self.terms.items(), key=lambda term: (term[1] < 0, term[0].age))
        text = "".join(f"{'-' if c < 0 else '+'}{abs(c) if abs(c) > 1 else ''}{v.name}" for v, c in ordered)
        return (text + (f"{self.constant:+}" if self.constant or not text else "")).removeprefix("+")


def _never_negative(index: Index) -> bool:
    """Return whether the lower bounds show that index ≥ 0."""
    while index.terms:
        variable = max(index.terms, key=lambda v: v.age)
        c = index.terms[variable]
        if c < 0 or variable.least is None:
            return False
        index += (variable.least - Index(index.K, 0, {variable: 1})) * c
    return index.constant >= 0


def as_index(K: Arithmetic, i: Any) -> Index:
    return i if isinstance(i, Index) else Index(K, operator.index(i))


class Indexed:
    """A sequence given by a formula. It stands in for a coefficient array of the library's recurrences."""

    __iter__ = None  # It has no end.

    def __init__(self, K: Arithmetic, formula: Callable[[Index], Any]) -> None:
        self.K, self._formula = K, formula

    def __getitem__(self, i: Any) -> Any:
        return self._formula(as_index(self.K, i))

    def __add__(self, other: "Indexed") -> "Indexed":
        return Indexed(self.K, lambda i: self[i] + other[i])

    def __sub__(self, other: "Indexed") -> "Indexed":
        return Indexed(self.K, lambda i: self[i] - other[i])

    def __mul__(self, factor: Number) -> "Indexed":
        return Indexed(self.K, lambda i: self[i] * factor)


class Free(Indexed):
    """A sequence of symbols, in which a convention such as β₁ = 0 can be set.

    A symbolic index still gets a symbol, which covers that value along with every other.
    """

    def __init__(self, K: Arithmetic, symbols: Callable[[Index], Any]) -> None:
        self._conventions: dict[str, Number] = {}
        super().__init__(
            K, lambda i: self._conventions[str(i)] if str(i) in self._conventions else symbols(i)
        )

    def __setitem__(self, i: int, value: Any) -> None:
        self._conventions[str(operator.index(i))] = self.K.element(value)
