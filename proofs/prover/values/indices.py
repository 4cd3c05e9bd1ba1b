"""Symbolic indices such as n − k + 1, and sequences that accept them.

Entries at different index expressions are independent symbols. An identity among those still holds
where two of the indices coincide, so it holds for every value of the indices.
"""

import numbers
from collections.abc import Callable
from typing import Any

from exactqsv.errors import brief
from exactqsv.proofs.prover.outcomes import OpenComparisonError
from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Generic, Number, Symbol, refusing
from exactqsv.proofs.prover.values.terms import Affine, Name, Term


class Index(Generic):
    """An integer that may be symbolic. In a product or a quotient it becomes a Number.

    It never guesses: a comparison that the variables' bounds do not settle is an error.
    """

    __hash__ = Generic.__hash__

    def __init__(self, K: Arithmetic, form: Affine) -> None:
        self.K, self.form = K, form

    def number(self) -> Number:
        total: Number = self.K.element(self.form.constant)
        for variable, c in self.form.coefficients:
            symbol = self.K.symbol(Name(variable.name, real=True))
            symbol.term = Term("index", (variable,))
            total += symbol * c
        return total

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Index | numbers.Integral):
            return Index(self.K, self.form + as_index(self.K, other).form)
        return self.number() + other

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, numbers.Integral):
            return Index(self.K, self.form * int(other))
        return self.number() * other

    __radd__, __rmul__ = __add__, __mul__

    def __pos__(self) -> "Index":
        return self

    conjugate = conj = __pos__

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
        count = self.__index__()
        return self.K.element(base) ** count

    def __index__(self) -> int:
        if self.form.coefficients:
            self.K.refuse(
                f"{self} stands for every index, so it cannot count a loop, be an exponent or index a list; "
                "carry that quantity in the induction's state"
            )
        return self.form.constant

    __int__ = __index__

    def _holds(self, other: Any, yes: Callable[[Affine], bool], no: Callable[[Affine], bool]) -> bool:
        """Decide a comparison by whichever of the two tests the difference of its sides passes."""
        difference = self.form - as_index(self.K, other).form
        self.K.index_compared |= bool(self.form.coefficients or difference.coefficients)
        if not (yes(difference) or no(difference)):
            remedy = "start the induction later, and check the first cases by themselves"
            self.K.fail(
                OpenComparisonError(
                    f"{self} stands for every index, so it cannot be compared with {other}; {remedy}"
                )
            )
        return yes(difference)

    def __ge__(self, other: Any) -> bool:
        return self._holds(other, Affine.never_negative, _negative)

    def __gt__(self, other: Any) -> bool:
        return self._holds(other, _positive, lambda d: _negative(d - 1))

    def __lt__(self, other: Any) -> bool:
        return not self.__ge__(other)

    def __le__(self, other: Any) -> bool:
        return not self.__gt__(other)

    def __eq__(self, other: Any) -> Any:
        if not isinstance(other, Index | numbers.Integral):
            return self.number() == other
        return self._holds(other, lambda d: d == Affine(0), lambda d: _positive(d) or _negative(d))

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __repr__(self) -> str:
        return str(self.form)


def _positive(form: Affine) -> bool:
    return (form - 1).never_negative()


def _negative(form: Affine) -> bool:
    return _positive(form * -1)


def as_index(K: Arithmetic, i: Any) -> Index:
    if isinstance(i, Index):
        K.require_own(i)
        return i
    if not isinstance(i, int | numbers.Integral):  # The first is the quicker test.
        K.refuse(f"an index is a whole number or a sum such as n - 2*k + 1, not {brief(repr(i))}")
    return Index(K, Affine(int(i)))


class Indexed:
    """A sequence given by a formula. It stands in for a coefficient array of the library's recurrences."""

    __iter__ = None  # It has no end.
    __eq__ = __bool__ = __contains__ = refusing("a sequence has no end; take an entry of it, as in a[k]")

    def __init__(self, K: Arithmetic, formula: Callable[..., Any]) -> None:
        self.K, self.formula = K, formula

    def __getitem__(self, at: Any) -> Any:
        return self.formula(*(as_index(self.K, i) for i in (at if isinstance(at, tuple) else [at])))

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

    def __setitem__(self, i: int, value: Any) -> None:
        entry, number = self[self.K.whole(i)], self.K.element(value)
        if isinstance(entry, Symbol) and not entry.used and entry is not number:
            entry.fix(number, conventional=True)
        elif not self.K.vanishes(self.K.element(entry) - number):
            self.K.refuse(f"entry {i} of a sequence has been used already; set it first, and only once")
