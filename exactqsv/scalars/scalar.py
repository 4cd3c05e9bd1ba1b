"""Scalars: numbers that belong to no field yet, and that have not been rounded.

Every number that a user gives becomes one of five kinds, so a field converts from these alone:

    fmpq          a rational; a float is its binary value
    Gaussian      a complex rational whose imaginary part is not zero
    Irrational    a constant of ours, such as a Chebyshev point, that is computed on demand
    sympy.Expr    anything else that is exact, with or without symbols
    arb, acb      a ball whose radius is not zero
"""

import math
import operator
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Number
from typing import Any, TypeAlias

from flint import acb, arb, ctx, fmpq, fmpz

from exactqsv.limiting import require
from exactqsv.scalars.gaussian import Gaussian, gaussian, parts
from exactqsv.threads import Lock

Scalar: TypeAlias = Any

_outer_precisions: list[int] = []  # Arb's, before each `arb_precision` that is still open


def _restore_precision() -> None:
    while _outer_precisions:
        ctx.prec = _outer_precisions.pop()


_arb_lock = Lock(undo=_restore_precision)


@contextmanager
def arb_precision(bits: int) -> Iterator[None]:
    """Set Arb's precision inside a `with` block. All threads share that setting, so they take turns."""
    with _arb_lock:
        _outer_precisions.append(ctx.prec)
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = _outer_precisions.pop()


def _in_sympy(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[[Any, Any], Any]:
    """Return an operator of `Irrational`. An operand that is no number gets its own turn."""

    def method(self: Any, other: Any) -> Any:
        if not isinstance(other, Number | fmpq | Gaussian | Irrational):
            return NotImplemented
        a, b = self.expression(), to_sympy(other)
        return operation(b, a) if reflected else operation(a, b)

    return method


def _ordering(relation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], bool]:
    """Return a comparison of `Irrational`. Floats settle all but a near tie, which is left to SymPy."""

    def method(self: Any, other: Any) -> bool:
        a, b = float(self), float(other)
        return bool(relation(self.expression(), to_sympy(other)) if math.isclose(a, b) else relation(a, b))

    return method


class Irrational(ABC):
    """An exact constant that floating-point fields can round without loading SymPy. It pickles.

    Users meet it as a node of a family. Their arithmetic with it gives SymPy expressions.
    """

    real: bool = True

    @property
    def exact_seconds(self) -> float:
        """About how long one entry of an exact inverse takes, on a family of nodes like this one."""
        return 0

    @abstractmethod
    def enclosure(self) -> Any:
        """Return a ball around the constant, at Arb's current precision: arb if it is real, else acb."""

    @abstractmethod
    def expression(self) -> Any:
        """Return the constant as a SymPy expression."""

    def __str__(self) -> str:
        with arb_precision(40):
            return f"{self.enclosure().str(8, radius=False)}..."

    def __repr__(self) -> str:
        return str(self)

    def __complex__(self) -> complex:
        for bits in (128, 1280):  # At the second, what is zero in disguise underflows.
            with arb_precision(bits):
                ball = acb(self.enclosure())
            if ball.real.rel_accuracy_bits() > 80 and ball.imag.rel_accuracy_bits() > 80:
                break
        return complex(ball)

    def __float__(self) -> float:
        if not self.real:
            raise TypeError(f"{self} is not real; use complex()")
        return complex(self).real

    def __format__(self, spec: str) -> str:
        return format(float(self) if self.real else complex(self), spec) if spec else str(self)

    def _sympy_(self) -> Any:
        return self.expression()

    def __neg__(self) -> Any:
        return -self.expression()

    def __abs__(self) -> Any:
        return abs(self.expression())

    __add__, __radd__ = _in_sympy(operator.add), _in_sympy(operator.add, reflected=True)
    __sub__, __rsub__ = _in_sympy(operator.sub), _in_sympy(operator.sub, reflected=True)
    __mul__, __rmul__ = _in_sympy(operator.mul), _in_sympy(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _in_sympy(operator.truediv), _in_sympy(operator.truediv, reflected=True)
    __pow__, __rpow__ = _in_sympy(operator.pow), _in_sympy(operator.pow, reflected=True)
    __lt__, __le__, __gt__, __ge__ = map(_ordering, (operator.lt, operator.le, operator.gt, operator.ge))


def seconds_in_one_extension(degree: float) -> float:
    """`exact_seconds` for nodes that are polynomials of this degree in one number, as cosines are."""
    return 5e-10 * degree**3


def seconds_in_a_tower(height: int) -> float:
    """`exact_seconds` for nodes that take this many unrelated roots, each of which doubles an entry."""
    return math.ldexp(1.3e-6, min(height, 100))


@dataclass(frozen=True)
class Surd(Irrational):
    """factor·√radicand, for a rational or Gaussian factor and a positive rational radicand."""

    factor: Any
    radicand: fmpq

    @property
    def real(self) -> bool:  # type: ignore[override]
        return not isinstance(self.factor, Gaussian)

    def enclosure(self) -> Any:
        return (arb(self.factor) if self.real else acb(*parts(self.factor))) * arb(self.radicand).sqrt()

    def expression(self) -> Any:
        import sympy

        return to_sympy(self.factor) * sympy.sqrt(to_sympy(self.radicand))

    def __str__(self) -> str:
        return f"({self.factor})*sqrt({self.radicand})"


def surd(factor: Scalar, radicand: Scalar) -> Scalar:
    """Return factor·√radicand, as a rational where it is one."""
    if not (is_rational(factor) and isinstance(radicand, fmpq) and radicand > 0):
        import sympy

        return to_sympy(factor) * sympy.sqrt(to_sympy(radicand))
    if factor == 0 or (radicand.p.is_square() and radicand.q.is_square()):
        return factor * fmpq(radicand.p.isqrt(), radicand.q.isqrt())
    return Surd(factor, radicand)


def is_rational(value: Scalar) -> bool:
    """Return whether a scalar is a rational or a Gaussian rational."""
    return isinstance(value, fmpq | Gaussian)


def is_sympy(value: object) -> bool:
    """Return whether `value` is a SymPy object, without loading SymPy to find out."""
    return isinstance(value, getattr(sys.modules.get("sympy"), "Basic", ()))


def dyadic(mantissa: Any, exponent: Any) -> fmpq:
    """Return mantissa·2^exponent."""
    if not isinstance(mantissa, fmpz):
        mantissa = fmpz(int(mantissa))
    exponent = int(exponent)
    if abs(exponent) > 10_000:
        decimal = abs(exponent + mantissa.bit_length()) * 3 // 10
        require("exponent", decimal, "a number has a very large or very small exponent")
    return fmpq(mantissa << exponent) if exponent >= 0 else fmpq(mantissa, fmpz(1) << -exponent)


def midpoint(ball: Any) -> Scalar:
    """Return the centre of a finite real or complex ball, exactly."""
    return gaussian(dyadic(*ball.real.mid().man_exp()), dyadic(*ball.imag.mid().man_exp()))


def ball_text(ball: Any, most_digits: int | None = None) -> str:
    """Return a ball with its certain digits. FLINT would show only those of its global precision."""
    digits = max(math.ceil(ball.bits() * math.log10(2)), ctx.dps)
    return str(ball.str(min(digits, most_digits or digits)))


def to_sympy(value: Scalar) -> Any:
    """Return a scalar as a SymPy expression. A ball gives its centre."""
    import sympy

    if isinstance(value, fmpq):
        return sympy.Rational.from_coprime_ints(int(value.p), int(value.q))
    if isinstance(value, Gaussian):
        return to_sympy(value.re) + sympy.I * to_sympy(value.im)
    if isinstance(value, Irrational):
        return value.expression()
    if isinstance(value, arb | acb):
        return to_sympy(midpoint(value))
    return sympy.sympify(value, strict=True)


def alike(*values: Scalar) -> list[Scalar]:
    """Return the scalars in one arithmetic, so that Python's operators combine them exactly."""
    return list(values) if all(map(is_rational, values)) else [to_sympy(value) for value in values]
