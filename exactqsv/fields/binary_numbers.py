"""Simulated floats: a binary format with a rounding mode, and real and complex numbers in it."""

import numbers
import operator
import random
from collections.abc import Callable
from functools import reduce, total_ordering
from typing import Any

import gmpy2

_DIRECTIONS = {
    "nearest": gmpy2.RoundToNearest,
    "zero": gmpy2.RoundToZero,
    "up": gmpy2.RoundUp,
    "down": gmpy2.RoundDown,
    "away": gmpy2.RoundAwayZero,
}


def rounding_context(precision: int, emax: int | None, mode: str) -> Any:
    """Return the gmpy2 context of an IEEE 754 format. MPFR's exponents are one above the standard's."""
    context = gmpy2.context(precision=precision, round=_DIRECTIONS[mode])
    if emax is not None:
        context.emax, context.emin, context.subnormalize = emax + 1, 3 - emax - precision, True
    return context


class Directed:
    """The four operations and the square root, each rounded as a gmpy2 context rounds."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self.add, self.sub, self.mul, self.abs = context.add, context.sub, context.mul, context.abs

    def div(self, a: Any, b: Any) -> Any:
        with self._context.copy():  # In gmpy2 2.2, a context's own `div` ignores that context.
            return a / b

    def sqrt(self, a: Any) -> Any:
        return self._context.sqrt(a)

    def constant(self, x: Any) -> Any:
        """Round a number that stands in a user's code, as NumPy does beside a float16."""
        return gmpy2.mpfr(x, self._context.precision, self._context)


class Stochastic:
    """Rounds to either neighbour, the nearer the likelier, so that the expected error is zero.

    It has the same operations. The odds are right to 53 bits.
    """

    def __init__(self, precision: int, emax: int | None, seed: int) -> None:
        wide = rounding_context(precision + 64, None, "zero")
        self._wide = Directed(wide)
        self._inward, self._outward = (rounding_context(precision, emax, way) for way in ("zero", "away"))
        self._overflow = wide.exp2((emax or 0) + 1)  # where the next number would be, past the last
        self.constant = Directed(rounding_context(precision, emax, "nearest")).constant
        self._draw = random.Random(seed).random

    def add(self, a: Any, b: Any) -> Any:
        return self._rounded(self._wide.add(a, b))

    def sub(self, a: Any, b: Any) -> Any:
        return self._rounded(self._wide.sub(a, b))

    def mul(self, a: Any, b: Any) -> Any:
        return self._rounded(self._wide.mul(a, b))

    def div(self, a: Any, b: Any) -> Any:
        return self._rounded(self._wide.div(a, b))

    def sqrt(self, a: Any) -> Any:
        return self._rounded(self._wide.sqrt(a))

    def _rounded(self, x: Any) -> Any:
        wide, inner, outer = self._wide, self._inward.mul(x, 1), self._outward.mul(x, 1)
        if inner == outer or not x.is_finite():
            return inner
        gap = wide.sub(wide.abs(outer) if outer.is_finite() else self._overflow, wide.abs(inner))
        return outer if self._draw() < wide.div(wide.abs(wide.sub(x, inner)), gap) else inner


class _Number:
    """What ordinary code expects beyond + - * /. Python's own numbers mix in, and are rounded first."""

    __slots__ = ()
    real: "Real"
    imag: "Real"

    def _mixed(self, operation: Callable[[Any, Any], Any], b: object, reflected: bool = False) -> Any:
        if not isinstance(b, numbers.Complex | _Number) or (isinstance(self, Real) and type(b) is Complex):
            return NotImplemented
        other = b if isinstance(b, _Number) else self._constant(b)
        if reflected and isinstance(self, Complex) and isinstance(other, Real):
            other = Complex(other, other.imag)
        return operation(other, self) if reflected else operation(self, other)

    def _constant(self, b: Any) -> "Real | Complex":
        rounding = self.real.rounding
        if not isinstance(b, numbers.Real):
            return Complex(
                Real(rounding.constant(b.real), rounding), Real(rounding.constant(b.imag), rounding)
            )
        return Real(rounding.constant(b.item() if hasattr(b, "item") else b), rounding)

    def __radd__(self, b: object) -> Any:
        return self._mixed(operator.add, b)

    def __rmul__(self, b: object) -> Any:
        return self._mixed(operator.mul, b)

    def __rsub__(self, b: object) -> Any:
        return (-self).__add__(b)  # type: ignore[operator]

    def __rtruediv__(self, b: object) -> Any:
        return self._mixed(operator.truediv, b, reflected=True)

    def __pos__(self) -> "_Number":
        return self

    def __pow__(self, exponent: Any) -> Any:
        """A whole power is a product from the left, and rounds at each step."""
        if isinstance(self, Real) and exponent == 0.5:
            return self.sqrt()
        count = operator.index(exponent)
        power = reduce(operator.mul, [self] * abs(count)) if count else self._constant(1)
        return power if count >= 0 else power.__rtruediv__(1)

    def __bool__(self) -> bool:
        return not (self.real.value.is_zero() and self.imag.value.is_zero())

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))


@total_ordering
class Real(_Number):
    """An MPFR number, with the `Directed` or `Stochastic` that rounds each operation on it."""

    __slots__ = ("rounding", "value")

    def __init__(self, value: Any, rounding: Any) -> None:
        self.value, self.rounding = value, rounding

    def __add__(self, b: object) -> Any:
        r = self.rounding
        return Real(r.add(self.value, b.value), r) if type(b) is Real else self._mixed(operator.add, b)

    def __sub__(self, b: object) -> Any:
        r = self.rounding
        return Real(r.sub(self.value, b.value), r) if type(b) is Real else self._mixed(operator.sub, b)

    def __mul__(self, b: object) -> Any:
        r = self.rounding
        return Real(r.mul(self.value, b.value), r) if type(b) is Real else self._mixed(operator.mul, b)

    def __truediv__(self, b: object) -> Any:
        r = self.rounding
        return Real(r.div(self.value, b.value), r) if type(b) is Real else self._mixed(operator.truediv, b)

    def __neg__(self) -> "Real":
        return Real(self.rounding.mul(self.value, -1), self.rounding)

    def __abs__(self) -> "Real":
        return -self if self.value.is_signed() else self

    def sqrt(self) -> "Real":
        return Real(self.rounding.sqrt(self.value), self.rounding)

    @property
    def real(self) -> "Real":  # type: ignore[override]
        return self

    @property
    def imag(self) -> "Real":  # type: ignore[override]
        return Real(self.rounding.constant(0), self.rounding)

    def conjugate(self) -> "Real":
        return self

    def __eq__(self, b: object) -> bool:
        if type(b) is Real:
            return bool(self.value == b.value)
        return bool(self.value == b) if isinstance(b, numbers.Complex) else NotImplemented

    def __lt__(self, b: object) -> bool:
        return bool(self.value < (b.value if type(b) is Real else b))

    def __float__(self) -> float:
        with gmpy2.context():  # The user's own context might round it another way.
            return float(self.value)

    def __number__(self) -> Any:
        return self.value

    def __repr__(self) -> str:
        return str(self.value)


class Complex(_Number):
    """Two simulated reals. Each real operation rounds, as it would in hardware."""

    __slots__ = ("imag", "real")

    def __init__(self, real: Real, imag: Real) -> None:
        self.real, self.imag = real, imag

    def __add__(self, b: object) -> Any:
        if isinstance(b, Complex):
            return Complex(self.real + b.real, self.imag + b.imag)
        return Complex(self.real + b, self.imag) if isinstance(b, Real) else self._mixed(operator.add, b)

    def __sub__(self, b: object) -> Any:
        return self + -b if isinstance(b, Real | Complex) else self._mixed(operator.sub, b)

    def __mul__(self, b: object) -> Any:
        re, im = self.real, self.imag
        if isinstance(b, Complex):
            return Complex(re * b.real - im * b.imag, re * b.imag + im * b.real)
        return Complex(re * b, im * b) if isinstance(b, Real) else self._mixed(operator.mul, b)

    def __truediv__(self, b: object) -> Any:
        re, im = self.real, self.imag
        if not isinstance(b, Complex):
            return Complex(re / b, im / b) if isinstance(b, Real) else self._mixed(operator.truediv, b)
        # Smith's method: |b|² would overflow in float16 from |b| = 256 on.
        if gmpy2.cmp_abs(b.real.value, b.imag.value) < 0:
            return Complex(im, -re) / Complex(b.imag, -b.real)
        if b.imag.value == 0:
            return self / b.real
        ratio = b.imag / b.real
        return Complex(re + im * ratio, im - re * ratio) / (b.real + b.imag * ratio)

    def __neg__(self) -> "Complex":
        return Complex(-self.real, -self.imag)

    def __abs__(self) -> Real:
        """Like the quotient, the modulus is scaled so that no square overflows."""
        small, large = sorted([abs(self.real), abs(self.imag)])
        modulus: Real = large * (1 + (small / large) ** 2).sqrt() if small else large
        return modulus

    def conjugate(self) -> "Complex":
        return Complex(self.real, -self.imag)

    def __eq__(self, b: object) -> bool:
        if not isinstance(b, _Number | numbers.Complex):
            return NotImplemented
        return self.real == b.real and self.imag == b.imag

    def __number__(self) -> Any:
        with gmpy2.context(precision=self.real.value.precision):
            return gmpy2.mpc(self.real.value, self.imag.value)

    def __repr__(self) -> str:
        return f"({self.real} + {self.imag}i)"
