"""The field in which a claim runs. It wraps another, and watches what is done there.

One function serves as a proof, a sample and a search for a counterexample: only the wrapped field,
and the values drawn for the symbols, change from run to run.
"""

import numbers
import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import reduce
from typing import Any, NoReturn, Self, cast

import numpy as np
from flint import fmpq
from sympy import SympifyError

from exactqsv.errors import brief
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.proofs.prover.outcomes import ClaimError, Conjugated
from exactqsv.proofs.prover.values.terms import UNTRACED, Name, Term, nodes
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.scalar import Scalar, is_sympy, to_sympy

NO_PARTS = (
    "a symbol has no real or imaginary part here, and NumPy would hand back an array of symbols unchanged; "
    "write (z + z.conjugate())/2, or declare the symbol with real=True"
)
ONLY_ARITHMETIC = "a claim can add, subtract, multiply, divide, conjugate and take whole powers"
_NOT_RATIONAL = (
    "{} is not an exact rational; write an int or a Fraction, as in Fraction(1, 3), or use p.symbol"
)

_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "**": operator.pow,
}
_allocate = object.__new__


def refusing(message: str) -> Callable[..., Any]:
    """Return a method that only says why it cannot be done."""
    return lambda self, *arguments: self.K.refuse(message)


def _arithmetic(op: str) -> Callable[["Number", Any], Any]:
    """Return the method for +, −, × or ÷. A full run calls these ten million times, so each is one call."""
    apply, divides = _OPERATORS[op], op == "/"

    def method(a: "Number", other: Any) -> Any:
        K = a.K
        b = other if type(other) in (Number, Symbol) and other.K is K else K.lift(other)
        if b is None:
            return K.refuse(_NOT_RATIONAL.format(brief(other))) if is_sympy(other) else NotImplemented
        K.operations += 1
        if divides:
            K.divide_by(b)
        result = _allocate(Number)
        result.K, result.value = K, apply(a.value, b.value)
        result.term = Term(op, (a.term, b.term)) if K.tracing else UNTRACED
        return result

    return method


class Generic:
    """Something that stands for many values at once. It refuses what would depend on which one."""

    __slots__ = ()
    K: "Arithmetic"

    __float__ = __complex__ = __int__ = refusing(f"a symbol is no int or float; {ONLY_ARITHMETIC}")
    __round__ = __floor__ = __ceil__ = __trunc__ = refusing(f"a symbol cannot be rounded; {ONLY_ARITHMETIC}")
    __abs__ = refusing("a symbol has no absolute value; for its square, write z * z.conjugate()")
    __lt__ = __le__ = __gt__ = __ge__ = refusing("symbols have no order, so a claim cannot compare them")
    __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = __divmod__ = __rdivmod__ = refusing(
        "a symbol or an index has no // or %; write / for an exact quotient, and carry a sign such as "
        "(-1)^k in the induction's state"
    )
    __index__ = __rpow__ = refusing("this cannot be an exponent, a count or a subscript; use a whole number")
    __hash__ = refusing("a symbol or an index cannot be the key of a dict, a set or a cache; use p.sequence")
    numerator = denominator = property(refusing(f"a symbol is no fraction; {ONLY_ARITHMETIC}"))
    bit_length = bit_count = is_integer = as_integer_ratio = numerator
    real = imag = property(refusing(NO_PARTS))

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` asks this before it says no, which lets `inspection` hear of the question."""
        return type(self)

    def number(self) -> "Number | None":
        """Return this as a Number, if it is one."""
        return None

    def _sympy_(self) -> NoReturn:
        """This makes SymPy's numbers hand a product or a comparison over to us, and not try `float`."""
        raise SympifyError(self)

    def __deepcopy__(self, memo: object = None) -> Self:
        return self  # It never changes, and a copy of its field would go unwatched.

    __copy__ = __deepcopy__


class Number(Generic):
    """An exact value. It mixes with ints and Fractions, and sits in NumPy arrays of objects."""

    __slots__ = ("K", "term", "value")
    __hash__ = Generic.__hash__

    def __init__(self, K: "Arithmetic", value: Element, term: Term = UNTRACED) -> None:
        self.K, self.value, self.term = K, value, term

    def number(self) -> "Number":
        return self

    def _result(self, value: Element, op: str, *others: object) -> "Number":
        return Number(self.K, value, Term(op, (self.term, *others)) if self.K.tracing else UNTRACED)

    __add__ = __radd__ = _arithmetic("+")
    __mul__ = __rmul__ = _arithmetic("*")
    __sub__, __truediv__ = _arithmetic("-"), _arithmetic("/")

    def __rsub__(self, other: object) -> Any:
        return (-self).__add__(other)

    def __rtruediv__(self, other: object) -> Any:
        return (self.K.one / self).__mul__(other)

    def __pos__(self) -> "Number":
        return self

    def __neg__(self) -> "Number":
        return self._result(-self.value, "neg")

    def __pow__(self, exponent: Any) -> Any:
        if isinstance(exponent, np.ndarray):
            return NotImplemented
        count = self.K.whole(exponent)
        return self._result(self.value**count, "**", count) if count >= 0 else self.K.one / self**-count

    def conjugate(self) -> "Number":
        return self.K.conjugate(self)

    conj = conjugate

    def __eq__(self, other: object) -> Any:
        if self.K.in_shortcut:
            return bool(self.value == (other if type(other) is Number else self.K.element(other)).value)
        if other is None or isinstance(other, str | tuple | list | np.ndarray):
            return NotImplemented
        return self.K.branch(self - self.K.element(other))

    def __bool__(self) -> bool:
        return not self.K.branch(self)

    def expression(self) -> Any:
        """Return the value, simplified, as a SymPy expression."""
        return to_sympy(self.K.export(self))

    def __repr__(self) -> str:
        return str(self.K.export(self))


class Symbol(Number):
    """A named value. A hypothesis may replace the value until something has been computed from it."""

    __slots__ = ("_value", "conventional", "given", "name", "used")

    def __init__(self, K: "Arithmetic", name: Name, value: Element) -> None:
        self.K, self.name, self._value, self.term = K, name, value, Term("symbol", (name,))
        self.given: Number | None = None
        self.used = self.conventional = False

    @property
    def value(self) -> Element:
        self.used = True
        return self._value

    def fix(self, value: Number, conventional: bool = False) -> None:
        self._value, self.given, self.conventional = value.value, value, conventional


class Arithmetic(Field):
    """`base`, with named symbols, a count of the operations, and a record of what was taken as nonzero.

    With `tracing`, each number keeps its term. With `conjugates`, each symbol has a second one beside it.
    """

    name = "proof"

    def __init__(
        self, base: Field, draw: Callable[[Name], Scalar], tracing: bool = False, conjugates: bool = False
    ) -> None:
        self.base, self.characteristic, self.draw = base, base.characteristic, draw
        self.tracing, self.conjugates = tracing or conjugates, conjugates
        self.symbols: dict[str, Symbol] = {}
        self.divisors: list[Number] = []
        self.branches: list[Number] = []  # what the function found not to be zero, and may have acted on
        self.operations = 0  # additions, subtractions, multiplications and divisions
        self.divisions = 0
        self.failing_division = 0  # Setting this makes that division fail, to see if the error is caught.
        self.watching = True
        self.in_shortcut = False  # whether a comparison only chooses among equal results
        self.may_branch = True  # Once an index stands for every integer, a branch could hide one of them.
        self.may_catch = False  # whether the function has an `except`, which makes a branch of a division
        self.index_compared = False
        self.failure: BaseException | None = None
        self._conjugated: dict[Term, Number] = {}

    def fail(self, failure: BaseException) -> NoReturn:
        """Raise this, and keep the first such for the runner, since the claim's own code may catch it."""
        self.failure = self.failure or failure
        raise failure

    def refuse(self, message: str) -> NoReturn:
        self.fail(ClaimError(message))

    def symbol(self, name: Name) -> Symbol:
        text = str(name)
        if text not in self.symbols:
            self.symbols[text] = Symbol(self, name, self.base.element(self.draw(name)))
            if self.conjugates:
                self.symbol(name.conjugate())
        return self.symbols[text]

    def lift(self, value: Any) -> Number | None:
        """Return `value` as a Number, or None if it is not one number."""
        if type(value) in (Number, Symbol) and value.K is self:
            return cast(Number, value)
        if isinstance(value, Generic):
            self.require_own(value)
            return value.number()
        if type(value) is int or isinstance(value, numbers.Rational | fmpq):
            number: Number = self.convert(fmpq(value) if type(value) is int else scalar(value))
            return number
        if isinstance(value, numbers.Number):
            self.refuse(_NOT_RATIONAL.format(brief(value)))
        return None

    def require_own(self, value: Generic) -> None:
        if value.K is not self:
            self.refuse("a value has been kept from an earlier run of the function; remove the cache")

    def whole(self, value: Any) -> int:
        """Return an exponent or a subscript as an int."""
        if not hasattr(value, "__index__"):
            self.refuse(f"an exponent or a subscript must be a whole number, not {brief(repr(value))}")
        return operator.index(value)

    # What is taken as nonzero

    def vanishes(self, a: Number) -> bool:
        """Return whether `a` is zero, for a check: nothing is assumed by asking."""
        return self.base.is_zero(a.value)

    def divide_by(self, a: Number) -> None:
        self.divisions += 1
        if self.vanishes(a) or self.divisions == self.failing_division:
            raise ZeroDivisionError
        if self.watching:
            self.divisors.append(a)

    def branch(self, a: Number) -> bool:
        """Return whether `a` is zero, to code that may act on it. A "no" leaves a case to be checked."""
        if self.vanishes(a):
            return True
        if not self.may_branch:
            self.refuse(
                "a proof for every n cannot branch on a value, since the answer may change with the index; "
                "do not write == or if, but give both sides to p.equal, or return them as a pair"
            )
        self.branches.append(a)
        return False

    @contextmanager
    def unwatched(self) -> Iterator[None]:
        """Record no divisors inside a `with` block, whose results do not depend on them."""
        before, self.watching = self.watching, False
        try:
            yield
        finally:
            self.watching = before

    def with_shortcuts(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call a function of the library whose comparisons lead, on a "no", to the general formula."""
        before, self.in_shortcut = self.in_shortcut, True
        try:
            return function(*arguments)
        finally:
            self.in_shortcut = before

    # The same computation on other leaves

    def conjugate(self, a: Number) -> Number:
        if not self.conjugates:
            self.fail(Conjugated())

        def of(symbol: Symbol) -> Number:
            symbol.used = True
            if symbol.given is None:
                return self.symbol(symbol.name.conjugate())
            conjugate = symbol.given.conjugate()
            if symbol.name.real and not self.vanishes(conjugate - symbol):
                self.refuse(f"{symbol.name} is real, but is given a complex value; declare that real too")
            return conjugate

        return self._recomputed(a, of, self._conjugated)

    def replacing(self, values: Mapping[str, Number]) -> Callable[[Number], Number]:
        """Return the function that gives symbols these values, and their conjugates the conjugates."""
        known: dict[Term, Number] = {}

        def leaf(symbol: Symbol) -> Number:
            if symbol.name.conjugated and (text := str(symbol.name.conjugate())) in values:
                return values[text].conjugate()
            return values.get(str(symbol.name), symbol)

        return lambda a: self._recomputed(a, leaf, known)

    def _recomputed(self, a: Number, leaf: Callable[[Symbol], Number], known: dict[Term, Number]) -> Number:
        """Return `a` with each symbol replaced as `leaf` says. `known` keeps the parts for later calls."""
        for term in nodes([a.term], known):
            if term.op == "const":
                known[term] = self.convert(term.args[0])
            elif term.op in ("symbol", "index"):
                text = str(term.args[0]) if term.op == "symbol" else term.args[0].name
                known[term] = leaf(self.symbols[text])
            else:
                operands = (known[part] if isinstance(part, Term) else part for part in term.args)
                known[term] = _OPERATORS[term.op](*operands)
        return known[a.term]

    # The Field contract

    def element(self, value: object) -> Element:
        if (lifted := self.lift(value)) is not None:
            return lifted
        if isinstance(value, Generic):
            self.refuse("a block is no number; multiply blocks with @, and divide by one with .inverse()")
        return self.convert(scalar(value))

    def convert(self, value: Scalar) -> Element:
        if self.tracing and not isinstance(value, fmpq):
            with self.unwatched():
                return self._read(value)
        return Number(self, self.base.convert(value), Term("const", (value,)) if self.tracing else UNTRACED)

    def _read(self, e: Any) -> Any:
        """Undo `export`, for what has been through the library's public interface."""
        if is_sympy(e) and (e.is_Add or e.is_Mul):
            return reduce(operator.add if e.is_Add else operator.mul, map(self._read, e.args))
        if is_sympy(e) and e.is_Pow and e.exp.is_Integer:
            return self._read(e.base) ** int(e.exp)
        if is_sympy(e) and e.is_Rational:
            return self.convert(scalar(e))
        if self.base.machine_form or str(e) not in self.symbols:
            self.refuse(_NOT_RATIONAL.format(brief(e)))
        return self.symbols[str(e)]

    def export(self, a: Element) -> Scalar:
        return self.base.export(a.value)

    def present(self, a: Element) -> Any:
        return a

    def is_zero(self, a: Element) -> bool:
        """The library asks this before it divides, so a "no" is recorded as a divisor."""
        if self.vanishes(a):
            return True
        if not self.may_branch:
            return self.branch(a)
        self.divide_by(a)
        return False

    def pivot(self, column: Array) -> int:
        """Among rationals, take the largest magnitude, as Algorithm 1 does."""
        if self.base.machine_form != "rationals":
            return self.base.pivot(self._unwrapped(column))
        sizes = [abs(a.value) for a in column]
        return sizes.index(max(sizes)) if max(sizes) != 0 else -1

    def scale(self, out: Array, a: Element, v: Array) -> None:
        self.with_shortcuts(super().scale, out, a, v)

    def axpy(self, out: Array, a: Element, v: Array) -> None:
        self.with_shortcuts(super().axpy, out, a, v)

    def product(self, A: Array, B: Array) -> Array:
        """Return the product of two matrices, for references: by `base`'s own fast routine, if possible."""
        if self.tracing:
            return self.matmul(self.array(A), self.array(B))
        return self.wrapped(self.base.matmul(self._unwrapped(A), self._unwrapped(B)))

    def wrapped(self, elements: Array) -> Array:
        """Return an array of `base`'s elements as Numbers, which have no terms."""
        numbers = (Number(self, a) for a in elements.flat)
        return np.fromiter(numbers, object, elements.size).reshape(elements.shape)

    def __eq__(self, other: object) -> bool:
        return other is self

    def __hash__(self) -> int:
        return id(self)

    def _unwrapped(self, elements: Array) -> Array:
        values = ((a if type(a) is Number else self.element(a)).value for a in elements.flat)
        return np.fromiter(values, object, elements.size).reshape(elements.shape)
